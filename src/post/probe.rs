//! The flow at any points.

use glam::{DMat2, DVec2};

use super::fields::part_at_points;
use crate::gas::{Gas, Primitive};
use crate::mesh::{Mesh, Span};
use crate::problem::NoSlip;
use crate::solve::BlockField;

/// How far outside a cell a point may lie, in cells. A point on a curved wall may miss the polygon of its faces.
const MARGIN: f64 = 0.1;
/// Further off than this many periods, rounding has lost a point's place in its passage.
const MOST_PERIODS: f64 = 1e9;

/// A place in a cell, and by how much it lies outside it.
#[derive(Clone, Copy)]
struct Place {
    block: usize,
    cell: [usize; 2],
    within: DVec2,
    miss: f64,
}

/// Bilinear in the values at the grid points, as contours are. `None` for a point outside the mesh and its periodic
/// copies.
pub fn states(
    mesh: &Mesh,
    walls: &[NoSlip],
    gas: &Gas,
    fields: &[BlockField],
    points: &[DVec2],
) -> Vec<Option<Primitive>> {
    let parts: [fn(&Primitive) -> f64; 4] = [|it| it.density, |it| it.velocity.x, |it| it.velocity.y, |it| it.pressure];
    let mut parts = parts.map(|part| part_at_points(mesh, gas, fields, part));
    walls.iter().for_each(|wall| impose(wall, mesh, gas, &mut parts));
    let state = |Place { block, cell: [i, j], within, .. }: Place| {
        let [density, u, v, pressure] = parts.each_ref().map(|values| {
            let value = |i: usize, j: usize| f64::from(values[block][j * (mesh.blocks[block].ni + 1) + i]);
            let row = |j: usize| value(i, j) + (value(i + 1, j) - value(i, j)) * within.x;
            row(j) + (row(j + 1) - row(j)) * within.y
        });
        Primitive { density, velocity: DVec2::new(u, v), pressure }
    };
    locate(mesh, points).into_iter().map(|place| place.map(state)).collect()
}

/// Gives a wall's grid points its own velocity and temperature, in place of values extrapolated from the cells.
fn impose(wall: &NoSlip, mesh: &Mesh, gas: &Gas, parts: &mut [Vec<Vec<f32>>; 4]) {
    let (Span { block: number, side, start, end }, block) = (wall.span, &mesh.blocks[wall.span.block]);
    let [density, u, v, pressure] = parts.each_mut().map(|part| &mut part[number]);
    for k in start..=end {
        let along = side.point(block, (k + 1).min(end)) - side.point(block, k.saturating_sub(1).max(start));
        let (along, point) = (along.normalize_or_zero(), side.point_index(block, k));
        // Adding zero turns −0 into 0.
        [u[point], v[point]] = (along * along.dot(wall.velocity) + 0.0).as_vec2().into();
        if let Some(temperature) = wall.temperature {
            density[point] = (f64::from(pressure[point]) / (gas.gas_constant * temperature)) as f32;
        }
    }
}

fn locate(mesh: &Mesh, points: &[DVec2]) -> Vec<Option<Place>> {
    let pitch = mesh.periods().next();
    let copies = |(index, &point): (usize, &DVec2)| {
        let (pitch, reach) = pitch.map_or((DVec2::ZERO, 0), |pitch| (pitch, 4));
        let nearest = ((point - mesh.blocks[0].points[0]).dot(pitch) / pitch.length_squared().max(1e-300)).round();
        // This also leaves out a point that is not finite, which would upset the search for the others.
        let copies = (-reach..=reach).filter(move |_| nearest.abs() < MOST_PERIODS);
        copies.map(move |copy| (point - (nearest + f64::from(copy)) * pitch, index))
    };
    // Sorted along a direction that a line of points is unlikely to lie across.
    let rank = |point: DVec2| point.dot(DVec2::from_angle(1.0));
    let mut sorted: Vec<(DVec2, usize)> = points.iter().enumerate().flat_map(copies).collect();
    sorted.sort_by(|a, b| rank(a.0).total_cmp(&rank(b.0)));
    let mut places: Vec<Option<Place>> = vec![None; points.len()];
    for (number, block) in mesh.blocks.iter().enumerate() {
        for (i, j) in block.cell_indices() {
            let (corners, center) = (block.corners(i, j), block.center(i, j));
            let reach = 1.5 * corners.iter().map(|corner| corner.distance_squared(center)).fold(0.0, f64::max).sqrt();
            let first = sorted.partition_point(|it| rank(it.0) < rank(center) - reach);
            let near = sorted[first..].iter().take_while(|it| rank(it.0) <= rank(center) + reach);
            for &(point, index) in near.filter(|it| it.0.distance(center) <= reach) {
                let Some(within) = within(corners, point) else { continue };
                let miss = (within - 0.5).abs().max_element() - 0.5;
                if miss < places[index].map_or(MARGIN, |best| best.miss) {
                    places[index] = Some(Place {
                        block: number,
                        cell: [i, j],
                        within: within.clamp(DVec2::ZERO, DVec2::ONE),
                        miss,
                    });
                }
            }
        }
    }
    places
}

/// The inverse of a cell's bilinear map, by Newton's method.
fn within([a, b, c, d]: [DVec2; 4], point: DVec2) -> Option<DVec2> {
    let mut at = DVec2::splat(0.5);
    (0..12).find_map(|_| {
        let slopes = DMat2::from_cols((b - a).lerp(c - d, at.y), (d - a).lerp(c - b, at.x));
        let step = slopes.inverse() * (point - a.lerp(b, at.x).lerp(d.lerp(c, at.x), at.y));
        at += step;
        (step.length() < 1e-6).then_some(at)
    })
}
