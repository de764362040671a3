//! What a back end needs of the mesh for viscous terms, sources, an axis or the implicit smoother. The planar Euler
//! equations with explicit stages need none of it.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;
use rayon::prelude::*;

use super::fields::Needs;
use super::halo::{Ghost, face_kind, ghosts};
use crate::mesh::wall_distance::WallDistance;
use crate::mesh::{Hierarchy, SLOTS_PER_TASK, Side, center, for_each_row};
use crate::physics::constants::{INTERIOR_FACE, TINY};
use crate::physics::metrics::{CellMetrics, FaceMetrics};
use crate::physics::source::CellSource;
use crate::problem::{Boundary, Kind, Problem, Sources};

/// The wall distance where there is no wall, in solver units. Its square still fits f32.
const FAR: f64 = 1e9;
/// Where the two directions of a face's stencil are nearer than this to parallel, only the normal difference is used.
const LEAST_SINE: f64 = 0.05;

/// The faces of this many slots stay in a core's cache on their way to a back end's arrays.
pub const FACE_CHUNK: usize = 1 << 11;

/// It serves every problem that has the same mesh, kinds of boundary and sources.
pub struct Stencils {
    pub hierarchy: Arc<Hierarchy>,
    pub needs: Needs,
    boundaries: Vec<Boundary>,
    sources: Option<Sources>,
    /// For each level.
    pub ghosts: Vec<Vec<Ghost>>,
    /// For each slot of the finest level, in solver units.
    pub wall_distances: Vec<f64>,
}

/// One level's values for each slot.
pub struct LevelMetrics {
    pub cells: Vec<CellMetrics>,
    /// Empty if there are none.
    pub sources: Vec<CellSource>,
    /// Of cells and of the ghosts next to them.
    centers: Vec<DVec2>,
}

impl Stencils {
    pub fn new(problem: &Problem, hierarchy: &Arc<Hierarchy>) -> Option<Arc<Self>> {
        let needs = Needs::of(&problem.terms, &problem.method)?;
        let walls = problem.boundaries.iter().filter(|boundary| boundary.condition.kind() == Kind::NoSlipWall);
        let tree = WallDistance::new(&problem.mesh, &walls.map(|wall| wall.span).collect::<Vec<_>>());
        let mut wall_distances = vec![FAR; hierarchy.levels[0].slots];
        for_each_row(&mut wall_distances, 0, hierarchy.levels[0].rows(), |&(block, j, _), row| {
            tree.fill(row, problem.mesh.blocks[block].corners_in_row(j).map(center));
            row.iter_mut().for_each(|distance| *distance = (*distance / hierarchy.length).min(FAR));
        });
        Some(Arc::new(Self {
            hierarchy: hierarchy.clone(),
            needs,
            boundaries: problem.boundaries.clone(),
            sources: problem.terms.sources.clone(),
            ghosts: (0..hierarchy.levels.len()).map(|level| ghosts(hierarchy, level, &problem.boundaries)).collect(),
            wall_distances,
        }))
    }

    /// Those of `level`, given those of the level above. They are made when a back end asks, and not kept.
    pub fn metrics(&self, level: usize, finer: Option<&LevelMetrics>) -> LevelMetrics {
        let (hierarchy, this) = (&*self.hierarchy, &self.hierarchy.levels[level]);
        let mut centers = vec![DVec2::ZERO; this.slots];
        for_each_row(&mut centers, 0, this.rows(), |&(block, j, _), row| {
            let [low, high] = [j, j + 1].map(|j| hierarchy.grid_line(level, block, j));
            (0..).zip(row).for_each(|(i, slot)| *slot = center([low(i), low(i + 1), high(i + 1), high(i)]));
        });
        self.ghosts[level].iter().for_each(|ghost| centers[ghost.slot] = ghost.position);

        let (volumes, distances, sources) = match finer {
            None => (hierarchy.volumes(0, &[]), self.wall_distances.clone(), self.finest_sources()),
            Some(LevelMetrics { cells, sources, .. }) => {
                let volumes = hierarchy.summed(level, |slot| cells[slot].volume);
                let mean = |value: &(dyn Fn(usize) -> f64 + Sync)| -> Vec<f64> {
                    let sums = hierarchy.summed(level, |slot| cells[slot].volume * value(slot));
                    sums.iter().zip(&volumes).map(|(sum, volume)| sum / volume.max(f64::MIN_POSITIVE)).collect()
                };
                let sources = (!sources.is_empty()).then(|| {
                    let [x, y] = [0, 1].map(|axis| mean(&|slot| DVec2::from(sources[slot].acceleration)[axis]));
                    let source = |(slot, heat)| CellSource {
                        acceleration: DVec2::new(x[slot], y[slot]).into(),
                        heat,
                        padding: 0.0,
                    };
                    mean(&|slot| sources[slot].heat).into_iter().enumerate().map(source).collect()
                });
                let distances = mean(&|slot| cells[slot].wall_distance);
                (volumes, distances, sources.unwrap_or_default())
            }
        };
        let cell = |slot: usize| CellMetrics {
            volume: volumes[slot],
            wall_distance: distances[slot],
            inverse_radius: self.inverse_radius(centers[slot]),
            padding: 0.0,
        };
        LevelMetrics {
            cells: (0..this.slots).into_par_iter().with_min_len(SLOTS_PER_TASK).map(cell).collect(),
            sources,
            centers,
        }
    }

    fn inverse_radius(&self, point: DVec2) -> f64 {
        Some(self.hierarchy.radius(point)).filter(|&radius| radius > TINY).map_or(0.0, f64::recip)
    }

    fn finest_sources(&self) -> Vec<CellSource> {
        let (Some(Sources { in_cell, .. }), level) = (&self.sources, &self.hierarchy.levels[0]) else {
            return Vec::new();
        };
        let mut sources = vec![CellSource::default(); level.slots];
        for_each_row(&mut sources, 0, level.rows(), |&(block, j, _), row| {
            for (i, slot) in row.iter_mut().enumerate() {
                let source = in_cell(self.hierarchy.mesh.blocks[block].corners(i, j));
                *slot = CellSource { acceleration: source.acceleration.into(), heat: source.heat, padding: 0.0 };
            }
        });
        sources
    }

    /// The face on the low side of each of some slots, along `axis`. Ask for about a [`FACE_CHUNK`] at a time.
    pub fn faces(&self, level: usize, metrics: &LevelMetrics, axis: usize, chunk: Range<usize>) -> Vec<FaceMetrics> {
        let (hierarchy, this) = (&*self.hierarchy, &self.hierarchy.levels[level]);
        let mut faces = vec![FaceMetrics::default(); chunk.len()];
        for (block, j, slots) in this.face_rows_in(chunk.clone()) {
            let layout = &this.blocks[block];
            let (steps, counts) = ([1, layout.stride], [layout.ni, layout.nj]);
            let [low, high] = [j, layout.nj.min(j + 1)].map(|j| hierarchy.grid_line(level, block, j));
            let scale = hierarchy.length.recip();
            for (i, right) in (slots.start - layout.slot(0, j)..).zip(slots) {
                let (at, left, sideways) = ([i, j], right - steps[axis], steps[1 - axis]);
                if at[1 - axis] == counts[1 - axis] {
                    continue;
                }
                let (start, end) = if axis == 0 { (high(i), low(i)) } else { (low(i), low(i + 1)) };
                let planar = (end - start).perp() * (hierarchy.handedness[block] * scale);
                let side = (at[axis] == 0 || at[axis] == counts[axis]).then(|| Side::at_end(axis, at[axis] > 0));
                let ghost = side.map(|side| &self.ghosts[level][layout.perimeter_face(side, at[1 - axis])]);
                let condition = ghost.and_then(|it| it.reflection).map(|it| &self.boundaries[it.boundary].condition);
                let difference = |from: usize, to: usize| (metrics.centers[to] - metrics.centers[from]) * scale;
                let along =
                    difference(left - sideways, left + sideways) + difference(right - sideways, right + sideways);
                // Along a curved wall with slip, the tangential difference would give a false shear.
                let has_slip = condition.is_some_and(|condition| condition.kind() == Kind::Wall);
                let [normal_weight, tangent_weight] =
                    gradient_weights(planar, difference(left, right), (!has_slip).then_some(along));
                faces[right - chunk.start] = FaceMetrics {
                    area: (planar * hierarchy.radius(start.midpoint(end))).into(),
                    normal_weight: normal_weight.into(),
                    tangent_weight: tangent_weight.into(),
                    inverse_radius: self.inverse_radius(start.midpoint(end)),
                    kind: condition.map_or(INTERIOR_FACE, face_kind),
                };
            }
        }
        faces
    }
}

/// The basis that is dual to `across` and `along`.
fn gradient_weights(area: DVec2, across: DVec2, along: Option<DVec2>) -> [DVec2; 2] {
    let is_well_conditioned = |along: &DVec2| {
        let sine = across.perp_dot(*along) * area.perp_dot(*along).signum();
        sine > 0.0 && sine * sine > LEAST_SINE * LEAST_SINE * across.length_squared() * along.length_squared()
    };
    let Some(along) = along.filter(is_well_conditioned) else {
        let normal = area.normalize_or_zero();
        return [normal / across.dot(normal).max(LEAST_SINE * across.length()), DVec2::ZERO];
    };
    let inverse = across.perp_dot(along).recip();
    [-inverse * along.perp(), inverse * across.perp()]
}
