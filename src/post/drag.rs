//! Splits the drag of a steady flow into the part that shocks make and the part that the scheme makes.
//!
//! Gas that has gained entropy regains less speed when it returns to the stream's pressure, and that deficit times
//! its mass flow is a drag (Oswatitsch, 1945). The deficit's flux out of the cells round the shocks is the wave drag
//! (Paparone and Tognaccini, AIAA J. 41(9), 2003). Shocks are found as by Lovely and Haimes (AIAA 99-3285).

use glam::DVec2;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::passage::{Station, faces, outflow};
use crate::gas::{Conserved, Gas, Primitive};
use crate::mesh::{Block, Mesh, Role, Span};
use crate::problem::{Goal, Problem};
use crate::solve::{BlockField, Solution};

/// A compression is a shock where the Mach number normal to it exceeds this.
const NORMAL_MACH: f64 = 0.95;
/// The cells added round those, so that the flux is taken clear of the wiggles of a captured shock.
const LAYERS: usize = 6;

/// Its fields are keys of `summary.json`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct DragParts {
    pub cd_wave: f64,
    /// The part of CD that is numerical error.
    pub cd_spurious: f64,
}

/// For each block, whether each cell lies in or beside a shock.
type Mask = Vec<Vec<bool>>;

impl DragParts {
    /// `None` in a time-accurate run, one without coefficients, or one in which more than shocks make entropy.
    pub fn of(problem: &Problem, solution: &Solution) -> Option<Self> {
        let (cd, downstream) = (solution.forces?.cd, solution.snapshot.stream.velocity.normalize());
        let per_newton = solution.coefficients(problem, downstream, DVec2::ZERO)?.cd;
        if problem.terms.viscosity.is_some() || problem.terms.sources.is_some() {
            return None;
        }
        let Goal::Steady { .. } = problem.goal else { return None };
        let deficit = Deficit::new(problem, solution);
        let open = [Role::Inlet, Role::Outlet, Role::Farfield].map(|role| faces(problem, solution, role));
        let fluxes = open.into_iter().flatten().map(|(_, face)| outflow(face) * deficit.of(&face.state));
        let of_all_entropy = fluxes.sum::<f64>() * per_newton;
        let supersonic = problem.gas.mach(&problem.stream) > 1.0;
        let of_shocks = shock_cells(problem, solution, supersonic).map(|mask| deficit.flux(problem, solution, &mask));
        let wave = of_shocks.map_or(0.0, |flux| (flux * per_newton).max(0.0));
        let is_confined = faces(problem, solution, Role::Farfield).next().is_none();
        let (only_waves, spurious) = (has_no_other_drag(problem, solution), of_all_entropy - wave);
        let parts = match of_shocks {
            // Waves that leave the mesh carry drag out with them, and make their entropy beyond it. And a channel keeps
            // its gas from expanding freely, which changes the force that a given loss makes.
            Some(_) if supersonic && !problem.is_periodic() || is_confined && only_waves => {
                [(cd - spurious).max(0.0), spurious]
            }
            _ if only_waves => [wave, cd - wave],
            _ => [wave, spurious],
        };
        parts.iter().all(|part| part.is_finite()).then_some(Self { cd_wave: parts[0], cd_spurious: parts[1] })
    }
}

/// Whether d'Alembert's paradox holds. A cascade, walls that change the stream's area or direction, and a body beside
/// walls that face the stream may all feel a drag without any loss.
fn has_no_other_drag(problem: &Problem, solution: &Solution) -> bool {
    let direction = solution.snapshot.stream.velocity.normalize();
    let (mut net, mut others, mut all) = (0.0, 0.0, 0.0);
    for ((boundary, faces), loaded) in problem.boundaries.iter().zip(&solution.boundaries).zip(problem.loaded_walls()) {
        for frontal in faces.iter().filter(|_| boundary.condition.is_wall()).map(|face| face.normal.dot(direction)) {
            all += frontal.abs();
            if loaded { net += frontal } else { others += frontal.abs() }
        }
    }
    f64::abs(net) + others <= 1e-3 * all && !problem.is_periodic()
}

/// The speed that gas lacks once it has expanded to the pressure far downstream.
struct Deficit {
    gas: Gas,
    /// The state there without any loss.
    ideal: Primitive,
    is_axisymmetric: bool,
}

impl Deficit {
    fn new(problem: &Problem, solution: &Solution) -> Self {
        let (gas, station) = (problem.gas, |role| Station::of(problem, solution, role));
        let ideal = match station(Role::Inlet).zip(station(Role::Outlet)) {
            Some((inlet, outlet)) if gas.mach(&problem.stream) <= 1.0 => {
                let mach = gas.isentropic_mach(outlet.pressure, inlet.total_pressure);
                gas.stream(mach, 0.0, outlet.pressure, inlet.total_temperature / gas.total_temperature_ratio(mach))
            }
            _ => problem.stream,
        };
        Self { gas, ideal, is_axisymmetric: problem.terms.is_axisymmetric }
    }

    fn of(&self, state: &Primitive) -> f64 {
        let Self { gas, ideal, .. } = self;
        let warming = (1.0 + gas.entropy_rise(state, ideal)).powf(gas.gamma.recip()) - 1.0;
        let lost = 2.0 * gas.heat_capacity() * gas.temperature(ideal) * warming;
        ideal.velocity.length() - (ideal.velocity.length_squared() - lost).max(0.0).sqrt()
    }

    /// Through a face between two cells.
    fn through(&self, area: DVec2, middle: DVec2, cells: [&Conserved; 2]) -> f64 {
        let area = if self.is_axisymmetric { std::f64::consts::TAU * middle.y * area } else { area };
        let states = cells.map(|cell| self.gas.primitive(cell));
        0.5 * states.iter().map(|state| state.density * state.velocity.dot(area) * self.of(state)).sum::<f64>()
    }

    /// Out of the cells of the mask. Rows are added in order, so that the sum does not depend on the threads.
    fn flux(&self, problem: &Problem, solution: &Solution, mask: &Mask) -> f64 {
        let (mesh, fields) = (&*problem.mesh, &solution.snapshot.blocks);
        let handedness: Vec<f64> = mesh.blocks.iter().map(Block::handedness).collect();
        let mut flux = 0.0;
        for (number, block) in mesh.blocks.iter().enumerate() {
            let in_row = |j| self.flux_in_row(block, &fields[number].cells, &mask[number], j);
            flux +=
                handedness[number] * (0..block.nj).into_par_iter().map(in_row).collect::<Vec<_>>().iter().sum::<f64>();
        }
        for join in mesh.joins.iter().flat_map(|join| join.both_ways()) {
            let Span { block, side, .. } = join.a;
            for k in join.a.faces() {
                let (here, there) =
                    (join.a.cell_behind(&mesh.blocks, k), join.b.cell_behind(&mesh.blocks, join.face_across(k)));
                if mask[block][here] && !mask[join.b.block][there] {
                    let area = side.outward(&mesh.blocks[block], handedness[block], k);
                    let middle = join.a.point(&mesh.blocks, k).midpoint(join.a.point(&mesh.blocks, k + 1));
                    flux +=
                        self.through(area, middle, [&fields[block].cells[here], &fields[join.b.block].cells[there]]);
                }
            }
        }
        for (boundary, faces) in problem.boundaries.iter().zip(&solution.boundaries) {
            let span = boundary.span;
            let inside = span.faces().zip(faces).filter(|(k, _)| mask[span.block][span.cell_behind(&mesh.blocks, *k)]);
            flux += inside.map(|(_, face)| outflow(face) * self.of(&face.state)).sum::<f64>();
        }
        flux
    }

    /// Through the faces that follow the cells of row `j` in i and in j, as if the block were right-handed.
    fn flux_in_row(&self, block: &Block, cells: &[Conserved], mask: &[bool], j: usize) -> f64 {
        let mut flux = 0.0;
        for i in 0..block.ni {
            let here = j * block.ni + i;
            let neighbors =
                [(i + 1 < block.ni, here + 1, [i + 1, j], -1.0), (j + 1 < block.nj, here + block.ni, [i, j + 1], 1.0)];
            for (exists, there, from, turn) in neighbors {
                if exists && mask[here] != mask[there] {
                    let area = turn * (block.point(i + 1, j + 1) - block.point(from[0], from[1])).perp();
                    let middle = block.point(i + 1, j + 1).midpoint(block.point(from[0], from[1]));
                    flux += self.through(if mask[here] { area } else { -area }, middle, [&cells[here], &cells[there]]);
                }
            }
        }
        flux
    }
}

/// `None` without a shock. In a supersonic stream every supersonic cell counts: the waves that a coarse outer grid
/// damps would otherwise have run into the shocks, and made the same entropy there.
fn shock_cells(problem: &Problem, solution: &Solution, supersonic: bool) -> Option<Mask> {
    let (gas, mesh) = (problem.gas, &*problem.mesh);
    let in_block = |(block, field): (&Block, &BlockField)| {
        let is_marked = |(index, cell)| gas.is_supersonic(cell) && (supersonic || is_shock(&gas, block, field, index));
        field.cells.par_iter().enumerate().map(is_marked).collect()
    };
    let mask: Mask = mesh.blocks.par_iter().zip(&solution.snapshot.blocks).map(in_block).collect();
    mask.iter().any(|cells| cells.contains(&true)).then(|| (0..LAYERS).fold(mask, |mask, _| widened(mesh, &mask)))
}

fn is_shock(gas: &Gas, block: &Block, field: &BlockField, index: usize) -> bool {
    let (i, j) = (index % block.ni, index / block.ni);
    let pressure = |(i, j): (usize, usize)| gas.primitive(&field.cells[j * block.ni + i]).pressure;
    let change = |from: (usize, usize), to: (usize, usize)| {
        (block.center(to.0, to.1) - block.center(from.0, from.1), pressure(to) - pressure(from))
    };
    let (along_i, rise_i) = change((i.saturating_sub(1), j), ((i + 1).min(block.ni - 1), j));
    let (along_j, rise_j) = change((i, j.saturating_sub(1)), (i, (j + 1).min(block.nj - 1)));
    let gradient = (rise_j * along_i.perp() - rise_i * along_j.perp()) / along_i.perp_dot(along_j);
    let state = gas.primitive(&field.cells[index]);
    state.velocity.dot(gradient) > NORMAL_MACH * gas.sound_speed(&state) * gradient.length()
}

/// With one more layer of cells.
fn widened(mesh: &Mesh, mask: &Mask) -> Mask {
    let in_block = |(block, old): (&Block, &Vec<bool>)| {
        let (ni, mut new) = (block.ni, old.clone());
        new.par_chunks_mut(ni).enumerate().for_each(|(j, row)| {
            let old_row = |j: usize| &old[j * ni..][..ni];
            let add = |row: &mut [bool], from: &[bool]| row.iter_mut().zip(from).for_each(|(it, other)| *it |= other);
            add(row, old_row(j.saturating_sub(1)));
            add(row, old_row((j + 1).min(block.nj - 1)));
            add(row, &old_row(j)[1..]);
            add(&mut row[1..], old_row(j));
        });
        new
    };
    let mut new: Mask = mesh.blocks.par_iter().zip(mask).map(in_block).collect();
    for join in mesh.joins.iter().flat_map(|join| join.both_ways()) {
        for k in join.a.faces() {
            new[join.a.block][join.a.cell_behind(&mesh.blocks, k)] |=
                mask[join.b.block][join.b.cell_behind(&mesh.blocks, join.face_across(k))];
        }
    }
    new
}
