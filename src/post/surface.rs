//! The flow along the walls.

use std::collections::BTreeMap;

use glam::DVec2;

use super::friction::{LayerFace, shear_stress};
use super::passage::{faces, outflow, supply_pressure};
use super::wall_flow::{Spot, Track, tracks};
use crate::mesh::{Role, Side};
use crate::problem::Problem;
use crate::solve::{BoundaryFace, Solution};

/// Less than this share of an outlet's flow may enter it unremarked.
const LEAST_BACKFLOW: f64 = 1e-3;
/// From here on a bow shock may take over 1 % of the total pressure.
const STRONG_SHOCK_MACH: f64 = 1.22;

pub struct Wall {
    /// The grid file's, or else such as `jmin`, with the block in front where there are several, and a number behind where a side has two.
    pub name: String,
    /// The centre of each face, in order along the wall.
    pub points: Vec<SurfacePoint>,
    /// Per unit span or of the whole body, from friction and the pressure above the stream's.
    pub force: DVec2,
    /// The x of each, in rising order, like `separations`.
    pub shocks: Vec<f64>,
    pub separations: Vec<f64>,
    pub reattachments: Vec<f64>,
    /// Conducted into the gas, in the same measure as `force`.
    pub heat: f64,
}

/// The flow at the centre of a wall face: a row of `surface.csv`.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SurfacePoint {
    /// Which wall it lies on, counted from 0.
    pub wall: usize,
    /// x and y.
    pub position: [f64; 2],
    /// The pressure coefficient; NaN when the stream is at rest.
    pub cp: f64,
    /// The Mach number.
    pub mach: f64,
    /// The static pressure.
    pub pressure: f64,
    /// The skin friction coefficient, positive where the gas beside the wall runs towards +x; NaN like `cp`.
    pub cf: f64,
    /// y⁺ of the centre of the first cell; 0 on a wall that slips.
    pub y_plus: f64,
    /// The temperature of the gas on the wall.
    pub temperature: f64,
    /// The heat that is conducted into the gas, for each unit of area.
    pub heat_flux: f64,
}

pub fn walls(problem: &Problem, solution: &Solution) -> Vec<Wall> {
    let stream = problem.stream;
    let dynamic_pressure = Some(stream.dynamic_pressure()).filter(|&it| it > 0.0).unwrap_or(f64::NAN);
    let point = |wall: usize, layer @ LayerFace { face, .. }: LayerFace| SurfacePoint {
        wall,
        position: face.center.into(),
        cp: (face.state.pressure - stream.pressure) / dynamic_pressure,
        mach: problem.gas.mach(&face.state),
        pressure: face.state.pressure,
        cf: shear_stress(face) / dynamic_pressure,
        y_plus: layer.y_plus(problem),
        temperature: problem.gas.temperature(&face.state),
        heat_flux: face.heat_flux,
    };
    let (tracks, names) = (tracks(problem, solution), names(problem));
    let [mut shocks, mut separations, mut reattachments] = [Track::shocks, Track::separations, Track::reattachments]
        .map(|find: fn(&Track) -> Vec<Spot>| {
            let mut places = vec![Vec::new(); names.len()];
            tracks.iter().flat_map(find).for_each(|spot| places[spot.boundary].push(spot.position.x));
            places.iter_mut().for_each(|xs| xs.sort_by(f64::total_cmp));
            places
        });
    let wall = |(number, (index, name)): (usize, (usize, String))| {
        let (span, faces) = (problem.boundaries[index].span, &solution.boundaries[index]);
        let push = |face: &BoundaryFace| {
            (face.state.pressure - stream.pressure) * face.normal + face.stress * face.normal.length()
        };
        let force: DVec2 = faces.iter().map(push).sum();
        Wall {
            name,
            points: span.faces().zip(faces).map(|(k, face)| point(number, LayerFace { span, k, face })).collect(),
            // Radial forces cancel round the ring.
            force: if problem.terms.is_axisymmetric { force.with_y(0.0) } else { force },
            shocks: std::mem::take(&mut shocks[index]),
            separations: std::mem::take(&mut separations[index]),
            reattachments: std::mem::take(&mut reattachments[index]),
            heat: faces.iter().map(|face| face.heat_flux * face.normal.length()).sum(),
        }
    };
    names.into_iter().enumerate().filter_map(|(index, name)| Some((index, name?))).enumerate().map(wall).collect()
}

/// One for each boundary that is a wall.
fn names(problem: &Problem) -> Vec<Option<String>> {
    let mut on_sides = BTreeMap::<(usize, Side), Vec<(usize, usize)>>::new();
    for (index, (span, _)) in problem.roles().into_iter().enumerate().filter(|(_, entry)| entry.1 == Role::Wall) {
        on_sides.entry((span.block, span.side)).or_default().push((span.start, index));
    }
    let mut names = vec![None; problem.boundaries.len()];
    for ((block, side), mut walls) in on_sides {
        walls.sort_unstable();
        let block = if problem.mesh.blocks.len() > 1 { format!("block{}_", block + 1) } else { String::new() };
        for (rank, &(_, index)) in walls.iter().enumerate() {
            let number = if walls.len() > 1 { format!("_{}", rank + 1) } else { String::new() };
            names[index] = Some(format!("{block}{}{number}", side.name()));
        }
    }
    let mut named = BTreeMap::<&str, Vec<usize>>::new();
    for (index, name) in problem.names.iter().enumerate().filter(|(index, _)| names[*index].is_some()) {
        name.iter().for_each(|name| named.entry(name).or_default().push(index));
    }
    for (name, walls) in named {
        for (&index, number) in walls.iter().zip(1..) {
            names[index] = Some(if walls.len() > 1 { format!("{name}_{number}") } else { name.into() });
        }
    }
    names
}

/// The share of the flow across the outlets that enters by them, if there is any to speak of.
pub fn backflow_share(problem: &Problem, solution: &Solution) -> Option<f64> {
    let flows = faces(problem, solution, Role::Outlet).map(|(_, face)| outflow(face));
    let sums: DVec2 = flows.map(|flow| DVec2::new((-flow).max(0.0), flow.abs())).sum();
    (sums.x > LEAST_BACKFLOW * sums.y).then(|| sums.x / sums.y)
}

/// The Mach number that the lowest wall pressure gives without loss. The entropy that a coarse grid makes along a wall
/// hardly disturbs the pressure.
pub fn peak_isentropic_mach(problem: &Problem, solution: &Solution) -> f64 {
    let total = supply_pressure(problem, solution);
    let lowest = faces(problem, solution, Role::Wall).fold(total, |lowest, (_, face)| lowest.min(face.state.pressure));
    problem.gas.isentropic_mach(lowest, total)
}

/// The pressure at which the gas on the walls turns sonic, unless a shock ahead of them may have changed it.
pub fn sonic_pressure(problem: &Problem, solution: &Solution) -> Option<f64> {
    let inlets = faces(problem, solution, Role::Inlet).map(|(_, face)| problem.gas.mach(&face.state));
    let mach = inlets.reduce(f64::max).unwrap_or(problem.gas.mach(&problem.stream));
    (mach > 0.0 && mach < STRONG_SHOCK_MACH).then(|| problem.gas.sonic_pressure(supply_pressure(problem, solution)))
}
