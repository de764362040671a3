//! A mesh with its multigrid levels, and their metrics.

use std::sync::Arc;

use glam::DVec2;

use super::coarsen::{Coarsener, Lines};
use super::layout::BlockLayout;
use super::level::{Level, Nesting, for_each_row};
use super::{Block, Mesh, Side, Span, signed_area};

/// A level this small is the coarsest.
const FEWEST_CELLS: usize = 16;
/// Cells this much longer than wide are coarsened only across their length.
const LONG_ASPECT: f64 = 2.5;

/// With full coarsening a level this small is the coarsest: on a smaller one, a boundary layer is lost.
const FEWEST_FULLY_COARSENED_CELLS: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coarsening {
    /// There is only the finest level.
    None,
    /// Long cells are coarsened across their length first, for a smoother that works cell by cell.
    Directional,
    /// Along both axes alike, for a smoother that solves lines.
    Full { multigrid: bool },
}

pub struct Hierarchy {
    pub mesh: Arc<Mesh>,
    /// The finest first.
    pub levels: Vec<Level>,
    /// The unit of length, a typical cell's size, which keeps areas and their squares well inside f32.
    pub length: f64,
    pub handedness: Vec<f64>,
    /// Whether areas and volumes are those swept about the x axis, for each radian.
    pub is_axisymmetric: bool,
    pub coarsening: Coarsening,
}

impl Hierarchy {
    /// The ends of `boundaries` stay on grid lines of every level.
    pub fn new(mesh: Arc<Mesh>, boundaries: &[Span], coarsening: Coarsening, is_axisymmetric: bool) -> Self {
        let every_line = |block: &Block| [(0..=block.ni).collect(), (0..=block.nj).collect()];
        let mut levels = vec![Level::new(mesh.blocks.iter().map(every_line).collect(), &mesh.joins)];
        if matches!(coarsening, Coarsening::Directional | Coarsening::Full { multigrid: true }) {
            let coarsener = Coarsener::new(&mesh, boundaries);
            while let Some(coarse) = levels.last_mut().and_then(|fine| coarser(fine, &mesh, &coarsener, coarsening)) {
                levels.push(coarse);
            }
        }
        // By the divergence theorem, which needs only the perimeter.
        let twice_area = |block: &Block| {
            let faces = Side::ALL.into_iter().flat_map(|side| (0..side.faces(block)).map(move |k| (side, k)));
            faces
                .map(|(side, k)| (side.point(block, k) - block.points[0]).dot(side.outward(block, 1.0, k)))
                .sum::<f64>()
                .abs()
        };
        let length = (0.5 * mesh.blocks.iter().map(twice_area).sum::<f64>() / mesh.cells() as f64).sqrt();
        Self {
            handedness: mesh.blocks.iter().map(Block::handedness).collect(),
            length,
            mesh,
            levels,
            is_axisymmetric,
            coarsening,
        }
    }

    /// Whether one iteration does enough to be measured and extrapolated, as a single explicit step does not.
    pub fn has_cycles(&self) -> bool {
        self.levels.len() > 1 || matches!(self.coarsening, Coarsening::Full { .. })
    }

    /// A grid point of a level.
    #[inline]
    pub fn point(&self, level: usize, block: usize, [i, j]: [usize; 2]) -> DVec2 {
        let lines = &self.levels[level].blocks[block].lines;
        self.mesh.blocks[block].point(lines[0][i], lines[1][j])
    }

    /// The points of a level's grid line `j`, by i.
    pub fn grid_line(&self, level: usize, block: usize, j: usize) -> impl Fn(usize) -> DVec2 {
        let ([along_i, along_j], block) = (&self.levels[level].blocks[block].lines, &self.mesh.blocks[block]);
        let (along_i, points) = (&along_i[..], &block.points[along_j[j] * (block.ni + 1)..]);
        move |i| points[along_i[i]]
    }

    /// The sums, in each cell of `level`, of a value in each slot of the level above.
    pub fn summed(&self, level: usize, finer: impl Fn(usize) -> f64 + Sync) -> Vec<f64> {
        let (this, above) = (&self.levels[level], &self.levels[level - 1]);
        let mut sums = vec![0.0; this.slots];
        for_each_row(&mut sums, 0, this.rows(), |&(block, j, _), row| {
            let [along_i, along_j] = &above.nesting[block];
            for fine_j in along_j.first_child[j]..along_j.first_child[j + 1] {
                let children = (above.blocks[block].slot(0, fine_j)..).zip(&along_i.parent);
                children.for_each(|(slot, &(parent, _))| row[parent] += finer(slot));
            }
        });
        sums
    }

    /// What an area of 1 is worth: for each metre of span, or round the whole axis.
    pub fn area_unit(&self) -> f64 {
        self.length * if self.is_axisymmetric { std::f64::consts::TAU * self.length } else { 1.0 }
    }

    /// What a length at this point is multiplied by to give an area: 1 in planar flow.
    #[inline]
    pub fn radius(&self, point: DVec2) -> f64 {
        if self.is_axisymmetric { point.y.abs() / self.length } else { 1.0 }
    }

    /// The area vectors [i.x, i.y, j.x, j.y] of the low faces of the slots (0..=ni, j), towards rising indices.
    pub fn face_vectors(&self, level: usize, block: usize, j: usize, row: &mut [[f64; 4]]) {
        let BlockLayout { ni, nj, .. } = self.levels[level].blocks[block];
        let ([low, high], scale) =
            ([j, nj.min(j + 1)].map(|j| self.grid_line(level, block, j)), self.handedness[block] / self.length);
        for (i, vectors) in row.iter_mut().enumerate() {
            let area = |from: DVec2, to: DVec2| (to - from).perp() * (scale * self.radius(from.midpoint(to)));
            let (across_i, across_j) = (area(high(i), low(i)), area(low(i), low(ni.min(i + 1))));
            *vectors = [across_i.x, across_i.y, across_j.x, across_j.y];
        }
    }

    /// Each slot's volume, given those of the level above. A ghost that is a copy has its donor's, and others none.
    pub fn volumes(&self, level: usize, finer: &[f64]) -> Vec<f64> {
        let this = &self.levels[level];
        let mut volumes = if level == 0 { self.finest_volumes() } else { self.summed(level, |slot| finer[slot]) };
        for &[ghost, donor] in &this.copies {
            volumes[ghost as usize] = volumes[donor as usize];
        }
        volumes
    }

    fn finest_volumes(&self) -> Vec<f64> {
        let (mut volumes, scale) = (vec![0.0; self.levels[0].slots], self.length.powi(-2));
        for_each_row(&mut volumes, 0, self.levels[0].rows(), |&(block, j, _), row| {
            let block = &self.mesh.blocks[block];
            for (i, (volume, corners)) in row.iter_mut().zip(block.corners_in_row(j)).enumerate() {
                let size =
                    if self.is_axisymmetric { block.swept_volume(i, j) / self.length } else { signed_area(corners) };
                *volume = size.abs() * scale;
            }
        });
        volumes
    }
}

/// The level below `fine`, unless too little of it would coarsen to be worth a visit.
fn coarser(fine: &mut Level, mesh: &Mesh, coarsener: &Coarsener, coarsening: Coarsening) -> Option<Level> {
    let lines: Vec<Lines> = fine.blocks.iter().map(|block| block.lines.clone()).collect();
    let held: Vec<[bool; 2]> = mesh.blocks.iter().zip(&lines).map(|(block, lines)| long_axes(block, lines)).collect();
    let worthwhile = |held: &[[bool; 2]]| {
        Some(Level::new(coarsener.coarsen(&lines, held), &mesh.joins))
            .filter(|coarse| 10 * coarse.cells <= 7 * fine.cells)
    };
    let is_full = coarsening != Coarsening::Directional;
    if fine.cells <= if is_full { FEWEST_FULLY_COARSENED_CELLS } else { FEWEST_CELLS } {
        return None;
    }
    let coarse =
        (!is_full).then(|| worthwhile(&held)).flatten().or_else(|| worthwhile(&vec![[false; 2]; held.len()]))?;
    let nest =
        |(fine, coarse): (&Lines, &BlockLayout)| [0, 1].map(|axis| Nesting::new(&fine[axis], &coarse.lines[axis]));
    fine.nesting = lines.iter().zip(&coarse.blocks).map(nest).collect();
    Some(coarse)
}

/// The axes along which a block's cells are typically long. Relaxation leaves errors rough along such an
/// axis, so it waits while the other is coarsened.
fn long_axes(block: &Block, [along_i, along_j]: &Lines) -> [bool; 2] {
    const SAMPLES: usize = 16;
    let cells = |lines: &[usize]| -> Vec<[usize; 2]> {
        (0..SAMPLES)
            .map(|k| (2 * k + 1) * (lines.len() - 1) / (2 * SAMPLES))
            .map(|k| [lines[k], lines[k + 1]])
            .collect()
    };
    let mut log_aspect = 0.0;
    for [j, next_j] in cells(along_j) {
        for [i, next_i] in cells(along_i) {
            let corner = block.point(i, j);
            log_aspect += (corner.distance(block.point(next_i, j)) / corner.distance(block.point(i, next_j))).ln();
        }
    }
    let aspect = (log_aspect / (SAMPLES * SAMPLES) as f64).exp();
    [aspect > LONG_ASPECT, aspect < 1.0 / LONG_ASPECT]
}
