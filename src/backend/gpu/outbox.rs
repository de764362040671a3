//! Submits dispatches in short pieces, and brings their readings back without stopping the device.

use std::collections::VecDeque;
use std::marker::PhantomData;

use wgpu::{Buffer, BufferUsages};

use super::context::{Context, Delivery};
use super::dispatch::Dispatch;
use super::kernel::Kernel;
use super::layout::{Entry, LOG_LENGTH};
use crate::backend::Precision;
use crate::backend::real::Real;
use crate::error::Result;
use crate::scheme::op::Reading;

/// A desktop resets a GPU that spends about two seconds on one submission. This much traffic takes
/// a tenth of that at 10 GB/s, which is slow even for an integrated GPU.
const MOST_BYTES: u64 = 2 << 30;
/// In f64 arithmetic is the limit, at up to 64 times the cost.
const MOST_BYTES_F64: u64 = MOST_BYTES / 4;
const MOST_DISPATCHES: usize = 1024;

/// A submission that logs `count` readings after the `before`th.
struct Piece {
    delivery: Delivery,
    before: u32,
    count: usize,
}

pub struct Outbox<T> {
    pub log: Buffer,
    /// The readings submitted so far.
    pub readings: u32,
    batches: VecDeque<Vec<Piece>>,
    spare: Vec<Buffer>,
    real: PhantomData<T>,
}

impl<T: Real> Outbox<T> {
    const LOG_BYTES: usize = LOG_LENGTH * size_of::<Entry<T>>();

    pub fn new(context: &Context) -> Self {
        let log = context.array::<Entry<T>>(LOG_LENGTH);
        Self { log, readings: 0, batches: VecDeque::new(), spare: Vec::new(), real: PhantomData }
    }

    /// `clock`, if given, gets the time before the first dispatch and after the last.
    pub fn submit(
        &mut self,
        context: &Context,
        dispatches: &[&Dispatch],
        clock: Option<&wgpu::QuerySet>,
    ) -> Result<()> {
        let (mut batch, parts) = (Vec::new(), split(dispatches, context.precision));
        for (index, part) in parts.iter().enumerate() {
            let (begins, ends) = (index == 0, index + 1 == parts.len());
            let timestamp_writes = clock.filter(|_| begins || ends).map(|query_set| wgpu::ComputePassTimestampWrites {
                query_set,
                beginning_of_pass_write_index: begins.then_some(0),
                end_of_pass_write_index: ends.then_some(1),
            });
            let mut encoder = context.encoder();
            let mut pass = encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
            part.iter().for_each(|dispatch| dispatch.record(&mut pass));
            drop(pass);
            let count = part.iter().filter(|dispatch| dispatch.kernel == Kernel::SumFaces).count();
            let buffer = self.spare.pop().unwrap_or_else(|| context.buffer(Self::LOG_BYTES, BufferUsages::MAP_READ));
            let delivery = context.send(encoder, &self.log, 0..Self::LOG_BYTES, buffer);
            batch.push(Piece { delivery, before: self.readings, count });
            self.readings = self.readings.wrapping_add(count as u32);
        }
        self.batches.push_back(batch);
        context.check()
    }

    pub fn collect(&mut self, context: &Context) -> Result<Vec<Reading>> {
        let mut readings = Vec::new();
        for Piece { delivery, before, count } in self.batches.pop_front().unwrap_or_default() {
            let log: Vec<Entry<T>> = context.receive(&delivery, LOG_LENGTH)?;
            for number in (0..count as u32).map(|k| before.wrapping_add(k)) {
                let entry = log[number as usize % LOG_LENGTH];
                // Some drivers drop a submission and report nothing.
                if { entry.stamp } != number.wrapping_add(1) {
                    return Err(context.lost());
                }
                readings.push(entry.reading());
            }
            self.spare.push(delivery.buffer);
        }
        Ok(readings)
    }

    /// Forgets what a run that ended in an error left in flight.
    pub fn clear(&mut self) {
        self.batches.clear();
    }
}

/// Runs of dispatches that are each short enough for a watchdog and for the log.
pub fn split<'a>(dispatches: &'a [&'a Dispatch], precision: Precision) -> Vec<&'a [&'a Dispatch]> {
    let most_bytes = if precision == Precision::F64 { MOST_BYTES_F64 } else { MOST_BYTES };
    let (mut parts, mut first, mut bytes, mut readings) = (Vec::new(), 0, 0, 0);
    for (index, dispatch) in dispatches.iter().enumerate() {
        // A fill is bound to a whole field, but touches only its rim.
        let traffic = if matches!(dispatch.kernel, Kernel::Fill | Kernel::Bridge) { 0 } else { dispatch.bytes };
        if index > first && (bytes + traffic > most_bytes || readings == LOG_LENGTH || index - first == MOST_DISPATCHES)
        {
            parts.push(&dispatches[first..index]);
            (first, bytes, readings) = (index, 0, 0);
        }
        bytes += traffic;
        readings += usize::from(dispatch.kernel == Kernel::SumFaces);
    }
    parts.push(&dispatches[first..]);
    parts
}
