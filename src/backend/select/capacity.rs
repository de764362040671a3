//! How much memory a grid needs, and how much there is.

use sysinfo::System;

use crate::backend::Precision;
use crate::exact::root::bisect;
use crate::mesh::hierarchy::Hierarchy;
use crate::mesh::layout::GHOSTS;
use crate::mesh::level::ROW_ALIGNMENT;
use crate::scheme::fields::{Field, Needs};
use crate::scheme::rre;

/// Slots are numbered in 32 bits, and stepped through with signed offsets.
const MOST_SLOTS: f64 = i32::MAX as f64;
/// The mesh's points, and the solution in f64 on its way to the files.
const HOST_BYTES_PER_CELL: f64 = 16.0 + 32.0;

/// The size of a grid, in slots.
#[derive(Clone, Copy, Debug)]
pub struct Footprint {
    pub fine: f64,
    pub coarse: f64,
    pub needs: Option<Needs>,
}

impl Footprint {
    /// For one block with multigrid.
    pub fn estimate([ni, nj]: [usize; 2]) -> Self {
        let fine = (ni as f64 + (2 * GHOSTS + ROW_ALIGNMENT) as f64) * (nj as f64 + (2 * GHOSTS) as f64);
        Self { fine, coarse: fine / 3.0, needs: None }
    }

    pub fn of(hierarchy: &Hierarchy, needs: Option<Needs>) -> Self {
        let coarse = hierarchy.levels[1..].iter().map(|level| level.slots as f64).sum();
        Self { fine: hierarchy.levels[0].slots as f64, coarse, needs }
    }

    /// The fields of every level and, with multigrid, the extrapolation's history.
    pub fn device_bytes(self, precision: Precision) -> f64 {
        let history = if self.coarse > 0.0 { rre::DEPTH * Field::State.components(0) } else { 0 };
        // The line solver has face vectors of its own.
        let unused = if self.needs.is_some_and(|needs| needs.lines) { Field::FaceVectors.components(0) } else { 0 };
        let bytes = |level, more: usize| {
            let of_terms = self.needs.map_or(0, |needs| needs.bytes(level, precision.bytes()));
            ((Field::total_components(level) + more - unused) * precision.bytes() + of_terms) as f64
        };
        bytes(0, history) * self.fine + bytes(1, 0) * self.coarse
    }

    pub fn host_bytes(self) -> f64 {
        HOST_BYTES_PER_CELL * self.fine
    }
}

/// What a device offers, in bytes. `None` is no known limit.
pub struct MemoryLimits {
    pub precision: Precision,
    pub host: Option<f64>,
    pub device: Option<f64>,
    pub buffer: Option<f64>,
    /// Whether the device's arrays come out of the host's memory.
    pub shared: bool,
}

impl MemoryLimits {
    pub fn holds(&self, size: Footprint) -> bool {
        /// The desktop and the driver need some of a GPU's memory too.
        const USABLE: f64 = 0.9;
        let within = |bytes: f64, limit: Option<f64>| limit.is_none_or(|limit| bytes <= limit);
        let widest = if size.needs.is_some() { Needs::METRICS } else { Field::State.components(0) };
        let arrays = size.device_bytes(self.precision);
        size.fine <= MOST_SLOTS
            && within(size.host_bytes() + if self.shared { arrays } else { 0.0 }, self.host)
            && within(arrays / USABLE, self.device)
            && within(size.fine * (widest * self.precision.bytes()) as f64, self.buffer)
    }

    /// The largest block that fits, of those no larger than `cells` and in proportion to it.
    pub fn largest_like(&self, cells: [usize; 2], needs: Option<Needs>) -> [usize; 2] {
        let scaled = |scale: f64| cells.map(|count| ((count as f64 * scale) as usize).max(1));
        let fits = bisect(0.0, 1.0, |scale| self.holds(Footprint { needs, ..Footprint::estimate(scaled(scale)) }));
        // Free memory varies from one moment to the next.
        scaled(0.98 * fits)
    }
}

/// The host memory that this process can count on, or `None` where the system does not tell.
pub fn host_memory() -> Option<f64> {
    let mut system = System::new();
    system.refresh_memory();
    // Some systems count their caches as taken.
    let free = system.available_memory().max(system.total_memory() / 2);
    let allowed = system.cgroup_limits().map_or(u64::MAX, |limits| limits.total_memory);
    Some(free.min(allowed).min(process_limit()) as f64).filter(|&bytes| bytes > 0.0)
}

/// What `ulimit -v` and `ulimit -d` allow, as some job schedulers set them.
#[cfg(unix)]
fn process_limit() -> u64 {
    let limit = |resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call only fills `limit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    };
    limit(libc::RLIMIT_AS).min(limit(libc::RLIMIT_DATA)) as _
}

#[cfg(not(unix))]
fn process_limit() -> u64 {
    u64::MAX
}
