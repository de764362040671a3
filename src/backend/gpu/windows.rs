//! Cuts work into dispatches that each touch no more of an array than one binding holds.

use std::ops::Range;

use super::layout::{CHUNK, GROUP};
use crate::error::{Error, Remedy, Result};

/// A window may begin only at a multiple of 256 bytes.
const ALIGNMENT: usize = 64;

/// Some items in a row, and the slots that they touch in up to two arrays.
#[derive(Clone, Debug, PartialEq)]
pub struct Segment {
    pub items: Range<usize>,
    pub windows: [Range<usize>; 2],
}

/// The most that one dispatch can take.
#[derive(Clone, Copy)]
pub struct BindingLimits {
    pub bytes: usize,
    /// Of the level's widest array.
    pub slots: usize,
    pub groups: usize,
}

impl BindingLimits {
    pub fn new(limits: &wgpu::Limits, bytes_per_slot: usize) -> Self {
        let bytes = limits.max_storage_buffer_binding_size.min(limits.max_buffer_size).min(u32::MAX.into()) as usize;
        Self {
            bytes,
            slots: bytes / bytes_per_slot,
            // More would make one dispatch too long for a watchdog on a slow device.
            groups: limits.max_compute_workgroups_per_dimension.min(65535) as usize,
        }
    }

    /// Windows over all slots, for kernels that take one slot to a thread.
    pub fn pages(self, slots: usize) -> impl Iterator<Item = Segment> {
        let page = self.slots.min(self.groups * GROUP) / CHUNK * CHUNK;
        (0..slots)
            .step_by(page)
            .map(move |first| first..slots.min(first + page))
            .map(|page| Segment { items: page.clone(), windows: [page, 0..0] })
    }

    /// Groups items in order. Each is given as the slots that it touches.
    pub fn segments(self, items: impl Iterator<Item = [Range<usize>; 2]>, per_group: usize) -> Result<Vec<Segment>> {
        let fits = |windows: &[Range<usize>; 2]| windows.iter().all(|window| window.len() <= self.slots);
        let mut segments: Vec<Segment> = Vec::new();
        for (index, touched) in items.enumerate() {
            let windows = touched.map(|slots| slots.start / ALIGNMENT * ALIGNMENT..slots.end);
            if !fits(&windows) {
                return Err(Error::device("a block's rows are too long for this GPU's bindings.")
                    .remedied_by([Remedy::Do("use fewer cells along i"), Remedy::CPU]));
            }
            let grown = segments.last().map(|last| Segment {
                items: last.items.start..index + 1,
                windows: [0, 1]
                    .map(|k| last.windows[k].start.min(windows[k].start)..last.windows[k].end.max(windows[k].end)),
            });
            let grown = grown.filter(|grown| fits(&grown.windows) && grown.items.len() <= self.groups * per_group);
            if grown.is_some() {
                segments.pop();
            }
            segments.push(grown.unwrap_or(Segment { items: index..index + 1, windows }));
        }
        Ok(segments)
    }
}
