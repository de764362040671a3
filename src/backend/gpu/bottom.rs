//! The tables and the program of the kernel that runs the bottom of a V-cycle in one workgroup.

use std::collections::HashMap;
use std::ops::Range;

use super::layout::*;
use super::memory::{Array, Memory};
use crate::mesh::{BlockLayout, Hierarchy, Side};
use crate::physics::{FluxKind, JstCoefficients, Real};
use crate::scheme::{Forcing, Op, Sweep};

/// A level of up to four cells a thread is done sooner by one workgroup than by a fill and a sweep of its own.
const MOST_CELLS: usize = 4 * BOTTOM_GROUP;

pub struct Bottom {
    /// The first level that is small enough, which is never the finest.
    pub level: usize,
    /// For each level from that one on: its cells in the table, and where its perimeter begins in `boundary`.
    places: Vec<(Range<usize>, usize)>,
    pub cells: Array,
    /// An entry for each perimeter face of these levels, for each point.
    pub boundary: Array,
    pub faces: usize,
    pub scratch: Array,
    pub scratch_cells: usize,
}

impl Bottom {
    pub fn first_level(hierarchy: &Hierarchy) -> usize {
        hierarchy.levels.iter().filter(|level| level.cells > MOST_CELLS).count().max(1)
    }

    /// `volumes` are those of each level from the first.
    pub fn new<T: Real>(memory: &Memory, hierarchy: &Hierarchy, volumes: &[Vec<f64>], points: usize) -> Self {
        let (level, mut places, mut count, mut faces) = (Self::first_level(hierarchy), Vec::new(), 0, 0);
        for level in &hierarchy.levels[level..] {
            places.push((count..count + level.cells, faces));
            (count, faces) = (count + level.cells, faces + level.perimeter_faces);
        }
        Self {
            cells: memory.table(&cells::<T>(hierarchy, level, &places, volumes)),
            boundary: memory.array::<BoundaryEntry<T>>(points * faces),
            scratch: memory.array::<[T; 4]>(points * SCRATCH_FIELDS * count),
            scratch_cells: count,
            level,
            places,
            faces,
        }
    }

    /// Puts a level's boundary entries in their places in one point's table.
    pub fn place<T: Real>(&self, level: usize, entries: &[BoundaryEntry<T>], table: &mut [BoundaryEntry<T>]) {
        if let Some((_, first)) = level.checked_sub(self.level).map(|index| &self.places[index]) {
            entries.iter().for_each(|entry| table[first + entry.perimeter as usize] = *entry);
        }
    }

    /// The program for the operations between a restriction to one of these levels and the correction from it, and
    /// the dissipation that they share. `None` if the kernel cannot do one of them.
    pub fn program<T: Real>(&self, ops: &[Op]) -> Option<(Vec<BottomOp<T>>, JstCoefficients)> {
        let (mut program, mut jst, mut linear) = (Vec::new(), None, 0);
        for op in ops {
            let on = |level: usize, flags, coefficient| {
                let cells = &self.places[level - self.level].0;
                let (first, count) = (cells.start as u32, cells.len() as u32);
                BottomOp { coefficient: T::narrow(coefficient), flags, first, count, ..BottomOp::default() }
            };
            let sweep = match *op {
                Op::Fill { is_linear, .. } => {
                    linear = if is_linear { IS_LINEAR } else { 0 };
                    continue;
                }
                Op::Restrict { level } => {
                    program.push(on(level + 1, RESTRICTS, 0.0));
                    continue;
                }
                Op::Correct { level, weight } if linear == 0 => {
                    program.push(on(level, CORRECTS, weight));
                    continue;
                }
                Op::Residual { residual, stage: None, target } => {
                    Sweep { residual, stage: None, is_fused: false, target }
                }
                Op::Stage(stage) => stage.into(),
                _ => return None,
            };
            let Sweep { residual, stage, is_fused, target } = sweep;
            let is_coarse = residual.flux == FluxKind::FirstOrderMatrix && residual.forcing != Forcing::None;
            if !is_coarse || *jst.get_or_insert(residual.jst) != residual.jst {
                return None;
            }
            let flags = linear | flag(DEFINES_FORCING, residual.forcing == Forcing::Define) | flag(IS_FUSED, is_fused);
            let (base, coefficient) = stage.map_or((residual.source, 0.0), |stage| (stage.base, stage.coefficient));
            let [source, base, result] = [residual.source, base, target].map(|field| field as u32);
            program.push(BottomOp { source, base, result, ..on(residual.level, flags, coefficient) });
        }
        Some((program, jst?))
    }
}

/// The table of cells, level after level.
fn cells<T: Real>(
    hierarchy: &Hierarchy,
    first: usize,
    places: &[(Range<usize>, usize)],
    volumes: &[Vec<f64>],
) -> Vec<BottomCell<T>> {
    let levels = &hierarchy.levels[first..];
    // For each level, the cell that a slot is, or is a copy of.
    let indices = levels.iter().zip(places).map(|(level, (cells, _))| {
        let mut indices: HashMap<usize, u32> =
            level.rows().flat_map(|(_, _, slots)| slots).zip(cells.start as u32..).collect();
        let ghosts: Vec<_> =
            level.copies.iter().map(|&[ghost, donor]| (ghost as usize, indices[&(donor as usize)])).collect();
        indices.extend(ghosts);
        indices
    });
    let (indices, mut table) = (indices.collect::<Vec<_>>(), Vec::new());
    for (depth, level) in levels.iter().enumerate() {
        for (block, j, slots) in level.rows() {
            let layout = &level.blocks[block];
            let [here, above] = [j, j + 1].map(|j| {
                let mut row = vec![[0.0; 4]; layout.ni + 1];
                hierarchy.face_vectors(first + depth, block, j, &mut row);
                row
            });
            for (i, slot) in slots.enumerate() {
                let areas = |axis: usize| {
                    [here[i][axis], here[i + 1][axis], here[i][2 + axis], above[i][2 + axis]].map(T::narrow)
                };
                let neighbours = neighbours(layout, [i, j]).map(|(slot, face)| {
                    indices[depth].get(&slot).copied().unwrap_or((BOUNDARY + places[depth].1 + face) as u32)
                });
                let mut cell = BottomCell {
                    area_x: areas(0),
                    area_y: areas(1),
                    neighbours,
                    slot: slot as u32,
                    ..Default::default()
                };
                if let Some(finer) = depth.checked_sub(1) {
                    let [columns, rows] = levels[finer].nesting[block].each_ref().map(|nesting| &nesting.first_child);
                    let rows = rows[j]..rows[j + 1];
                    let children = rows.flat_map(|j| {
                        (columns[i]..columns[i + 1]).map(move |i| levels[finer].blocks[block].slot(i, j))
                    });
                    let (mut shares, mut places) = ([T::default(); 4], [0; 4]);
                    for (k, child) in children.enumerate() {
                        (shares[k], places[k]) =
                            (T::narrow(volumes[finer][child] / volumes[depth][slot]), indices[finer][&child]);
                    }
                    (cell.child_shares, cell.children) = (shares, places);
                }
                if let Some([along_i, along_j]) = level.nesting.get(block) {
                    let (coarse, [(i, i_offset), (j, j_offset)]) =
                        (&levels[depth + 1].blocks[block], [along_i.parent[i], along_j.parent[j]]);
                    let (parent, index) = (coarse.slot(i, j), &indices[depth + 1]);
                    let beside_parent = |offset: f64, along: usize| {
                        let slot = parent.wrapping_add_signed((4.0 * offset) as isize * along as isize);
                        index.get(&slot).copied().unwrap_or(index[&parent])
                    };
                    (cell.parent, cell.beside_parent_i, cell.beside_parent_j) =
                        (index[&parent], beside_parent(i_offset, 1), beside_parent(j_offset, coarse.stride));
                }
                table.push(cell);
            }
        }
    }
    table
}

/// The slot beyond each face of a cell, with the perimeter face that it would be on that side of the block.
fn neighbours(layout: &BlockLayout, [i, j]: [usize; 2]) -> [(usize, usize); 4] {
    let slot = layout.slot(i, j);
    [
        (slot - 1, Side::IMin, j),
        (slot + 1, Side::IMax, j),
        (slot - layout.stride, Side::JMin, i),
        (slot + layout.stride, Side::JMax, i),
    ]
    .map(|(slot, side, k)| (slot, layout.perimeter_face(side, k)))
}
