//! One level's boundary faces and ghost copies, as the tables that the fill kernel reads.

use std::ops::Range;

use super::layout::{BoundaryEntry, GROUP, MIRRORED_GAS, STATE_ALONE, STATE_AND_GAS};
use super::windows::{BindingLimits, Segment};
use crate::error::Result;
use crate::mesh::{GHOSTS, Level};
use crate::physics::{BoundaryFace, Components, Real};
use crate::scheme::BoundaryPatch;
use crate::scheme::halo::HaloEntry;

/// The entries of each dispatch over the table of copies.
#[derive(Default)]
pub struct Copies {
    pub near: Vec<Segment>,
    /// The entries, after those, whose ghost and donor lie in separate windows.
    pub bridges: Vec<Segment>,
}

impl Copies {
    /// With the table, in the order of the dispatches. `halo` is empty in inviscid flow.
    pub fn new(limits: BindingLimits, level: &Level, halo: &[HaloEntry]) -> Result<(Self, Vec<[u32; 4]>)> {
        // Windows a quarter as wide cannot overlap across a gap of a half, and two that are written must not.
        let narrow = BindingLimits { slots: limits.slots / 4, ..limits };
        let is_far = |&[ghost, donor, ..]: &[u32; 4]| {
            level.slots > limits.slots && ghost.abs_diff(donor) as usize > limits.slots / 2
        };
        let mut copies: Vec<_> =
            level.copies.iter().map(|&[ghost, donor]| [ghost, donor, STATE_AND_GAS as u32, 0]).collect();
        for (mirror, corner) in halo.iter().enumerate().skip(level.perimeter_faces) {
            copies[level.copies.partition_point(|copy| (copy[0] as usize) < corner.ghost)][2] = STATE_ALONE as u32;
            copies.push([corner.ghost, corner.cell, MIRRORED_GAS, mirror].map(|it| it as u32));
        }
        copies.sort_by_key(|copy| {
            (is_far(copy).then(|| [copy[0], copy[1]].map(|slot| slot as usize / narrow.slots)), copy[0].min(copy[1]))
        });
        let (near, far) = copies.split_at(copies.partition_point(|copy| !is_far(copy)));
        let touched = near.iter().map(|&[a, b, ..]| [a.min(b) as usize..a.max(b) as usize + 1, 0..0]);
        let ends = far.iter().map(|copy| [copy[0], copy[1]].map(|slot| slot as usize..slot as usize + 1));
        let mut bridges = narrow.segments(ends, GROUP)?;
        bridges
            .iter_mut()
            .for_each(|bridge| bridge.items = bridge.items.start + near.len()..bridge.items.end + near.len());
        Ok((Self { near: limits.segments(touched, GROUP)?, bridges }, copies))
    }
}

/// The entries of a level's boundary faces, and those of each dispatch.
pub fn entries<T: Real>(
    limits: BindingLimits,
    level: &Level,
    patches: &[BoundaryPatch],
) -> Result<(Vec<BoundaryEntry<T>>, Vec<Segment>)> {
    let mut entries = Vec::new();
    for patch in patches {
        entries.extend(patch.faces.iter().enumerate().map(|(k, &face)| BoundaryEntry {
            face: BoundaryFace::converted(face, T::narrow),
            slot: (patch.first + k * patch.along) as u32,
            inward: patch.inward as i32,
            has_second_cell: patch.has_second_cell.into(),
            kind: patch.kind as u32,
            perimeter: (patch.perimeter + k) as u32,
            is_loaded: patch.is_loaded.into(),
            padding: [0; 2],
        }));
    }
    // Patch by patch, neighbouring threads take the same branch, so that order stays where one window holds the level.
    if level.slots > limits.slots {
        entries.sort_by_key(|entry| touched(entry).start);
    }
    let segments = limits.segments(entries.iter().map(|entry| [touched(entry), 0..0]), GROUP)?;
    Ok((entries, segments))
}

fn touched<T>(entry: &BoundaryEntry<T>) -> Range<usize> {
    let [outer, inner] =
        [-(GHOSTS as isize), 1].map(|depth| (entry.slot as usize).wrapping_add_signed(depth * entry.inward as isize));
    outer.min(inner)..outer.max(inner) + 1
}
