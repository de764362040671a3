//! Arrays on a device. Without a device they are only sizes, so that a whole run can be planned and counted in a test.

use std::cell::Cell;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::Pod;
use wgpu::{Buffer, BufferUsages};

use super::context::Context;
use crate::backend::Precision;

/// An array holds at least one element of any type that it may be bound as, even where a kernel does not touch it.
const FEWEST_BYTES: usize = 512;
/// A write of this size is waited for, which frees its staging memory. A small one is not worth the trip.
const LARGE_WRITE: usize = 1 << 20;

/// Some bytes of a buffer.
#[derive(Clone)]
pub struct Array {
    buffer: Option<Buffer>,
    pub bytes: Range<u64>,
    /// 0 where it is not an array of slots, and is always bound whole.
    slot_bits: u64,
    /// The bytes of all points after the first.
    later_points: u64,
}

impl Array {
    pub fn buffer(&self) -> &Buffer {
        self.buffer.as_ref().expect("a device runs only what was planned on it")
    }

    pub fn size(&self) -> u64 {
        self.bytes.end - self.bytes.start
    }

    pub fn part(&self, bytes: Range<u64>) -> Self {
        Self { bytes, slot_bits: 0, ..self.clone() }
    }

    /// Some of the first point's slots, carried on to the same slots of the last point.
    pub fn window(&self, slots: &Range<usize>) -> Self {
        let [start, end] = [slots.start, slots.end].map(|slot| (slot as u64 * self.slot_bits).div_ceil(32) * 4);
        if self.slot_bits == 0 { self.clone() } else { self.part(start..end + self.later_points) }
    }

    /// The same table, as one with a bit for each slot.
    pub fn of_bits(self) -> Self {
        Self { slot_bits: 1, ..self }
    }
}

pub struct Memory {
    pub context: Option<Arc<Context>>,
    pub precision: Precision,
    pub limits: wgpu::Limits,
    /// The bytes of all the arrays that have been made.
    pub taken: Cell<u64>,
}

impl Memory {
    pub fn on(context: Arc<Context>) -> Self {
        Self { precision: context.precision, limits: context.device.limits(), context: Some(context), taken: 0.into() }
    }

    /// A zeroed array, which may be bound as storage or as a uniform.
    pub fn array<E>(&self, length: usize) -> Array {
        let bytes = (length * size_of::<E>()).max(FEWEST_BYTES).next_multiple_of(32);
        let usage = BufferUsages::STORAGE | BufferUsages::UNIFORM | BufferUsages::COPY_SRC;
        let buffer = self.context.as_ref().map(|context| context.buffer(bytes, usage));
        self.taken.set(self.taken.get() + bytes as u64);
        Array { buffer, bytes: 0..bytes as u64, slot_bits: 0, later_points: 0 }
    }

    /// An array with `count` elements in each slot, point after point.
    pub fn slots<E>(&self, count: usize, slots: usize, points: usize) -> Array {
        let (bytes, array) = ((count * size_of::<E>()) as u64, self.array::<E>(count * slots * points));
        Array { slot_bits: 8 * bytes, later_points: bytes * (slots * (points - 1)) as u64, ..array }
    }

    pub fn table<E: Pod>(&self, entries: &[E]) -> Array {
        let array = self.array::<E>(entries.len());
        self.write(&array, 0, entries);
        array
    }

    /// Takes effect after all that has been submitted. A failure shows at the context's next check.
    pub fn write<E: Pod>(&self, array: &Array, first: usize, entries: &[E]) {
        if let Some(context) = &self.context {
            context.queue.write_buffer(array.buffer(), (first * size_of::<E>()) as u64, bytemuck::cast_slice(entries));
            if size_of_val(entries) >= LARGE_WRITE {
                _ = context.flush();
            }
        }
    }
}
