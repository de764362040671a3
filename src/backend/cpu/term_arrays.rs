//! One level's arrays for viscous terms, sources and the implicit smoother.

use std::sync::OnceLock;

use super::bundles::Bundles;
use super::planes::Planes;
use crate::physics::metrics::{CellMetrics, FaceMetrics};
use crate::physics::properties::Properties;
use crate::physics::source::CellSource;
use crate::physics::{Components, Real};
use crate::scheme::halo::HaloEntry;
use crate::scheme::stencils::FACE_CHUNK;
use crate::scheme::{Stencils, System, rre};

/// From this many cells, what the set-up has freed is worth the time that it takes to give it back.
const LARGE_LEVEL: usize = 1 << 17;

/// The scalars' arrays are their `State`, `Work` and `Spare`, and then these.
pub const SCALAR_PAST: usize = 3;
pub const SCALAR_HISTORY: usize = 4;

/// An array that the problem does not need has no planes.
pub struct TermArrays<T> {
    pub properties: Planes<T>,
    /// The faces along i of every slot, and then those along j.
    pub faces: Planes<T>,
    pub cells: Planes<T>,
    pub sources: Planes<T>,
    /// A plane for each scalar in each of its arrays. Below the finest level it has only the first array.
    pub scalars: Planes<T>,
    pub past: Planes<T>,
    pub halo: Vec<HaloEntry>,
    /// Made at the first factoring: a run that starts in f32 may need none in f64.
    pub lines: OnceLock<LineArrays<T>>,
}

impl<T: Real> TermArrays<T> {
    pub fn of_each_level(stencils: &Stencils) -> Vec<Self> {
        let (needs, mut finer) = (stencils.needs, None);
        let levels = stencils.hierarchy.levels.iter().enumerate().map(|(index, level)| {
            let metrics = &*finer.insert(stencils.metrics(index, finer.as_ref()));
            let planes = |count: usize, is_needed: bool| Planes::new(count * usize::from(is_needed), level.slots);
            let mut arrays = Self {
                properties: planes(<Properties>::COUNT, true),
                faces: Planes::new(<FaceMetrics>::COUNT, 2 * level.slots),
                cells: planes(<CellMetrics>::COUNT, true),
                sources: planes(<CellSource>::COUNT, needs.sources),
                scalars: planes(needs.scalars() * if index == 0 { SCALAR_HISTORY + rre::DEPTH } else { 1 }, true),
                past: planes(4, needs.past && index == 0),
                halo: Vec::new(),
                lines: OnceLock::new(),
            };
            for axis in 0..2 {
                let slots = axis * level.slots..(axis + 1) * level.slots;
                arrays.faces.write_chunks(slots, FACE_CHUNK, |chunk| stencils.faces(index, metrics, axis, chunk));
            }
            arrays.cells.write_chunks(0..level.slots, FACE_CHUNK, |chunk| &metrics.cells[chunk]);
            if needs.sources {
                arrays.sources.write_records(0, &metrics.sources);
            }
            arrays
        });
        levels.collect()
    }
}

/// One system's factors. Each plane is one vector long, and a vector's planes follow each other. The couplings are
/// shortened.
pub struct Factors<T> {
    /// The pivot's inverse times the blocks of the previous cell, and of the low and the high side.
    pub forward: Planes<T>,
    /// It times the block of the next cell.
    pub backward: Planes<T>,
    pub inverse: Planes<T>,
}

pub struct LineArrays<T> {
    pub bundles: Bundles,
    flow: Factors<T>,
    scalars: Factors<T>,
    /// Laid out as the factors are. The second holds what the forward sweep leaves for the backward one.
    pub right_sides: Planes<T>,
    pub eliminated: Planes<T>,
    pub unknowns: Planes<T>,
    /// A block for each perimeter face.
    pub boundary_jacobians: Planes<T>,
}

impl<T: Real> LineArrays<T> {
    pub fn new(stencils: &Stencils, level: usize, [lanes, short]: [usize; 2]) -> Self {
        let bundles = Bundles::new(&stencils.hierarchy, level, lanes);
        if stencils.hierarchy.levels[level].cells >= LARGE_LEVEL {
            return_freed_heap();
        }
        let vectors = |numbers: usize| Planes::with_pitch(numbers * bundles.stencils.len(), lanes);
        let couplings = |numbers: usize| Planes::with_pitch(numbers * bundles.stencils.len(), short);
        let factors = |block: usize| Factors {
            forward: couplings(3 * block),
            backward: couplings(block),
            inverse: vectors(block),
        };
        Self {
            flow: factors(16),
            scalars: factors(stencils.needs.scalars().pow(2)),
            right_sides: vectors(4),
            eliminated: vectors(4),
            unknowns: Planes::new(4, bundles.unknowns),
            boundary_jacobians: Planes::new(16, stencils.hierarchy.levels[level].perimeter_faces),
            bundles,
        }
    }

    pub fn factors(&self, system: System) -> &Factors<T> {
        if system == System::Flow { &self.flow } else { &self.scalars }
    }
}

/// glibc keeps freed blocks for reuse, and the factors, which are mapped apart from its heap, cannot use them.
fn return_freed_heap() {
    // SAFETY: it touches only memory that is free, and takes the allocator's own locks.
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    unsafe {
        libc::malloc_trim(0);
    }
}
