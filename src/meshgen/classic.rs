//! The classic test beds of viscous flow: a flat plate, a bump in a channel, a circular cylinder and a cone.

use std::f64::consts::{FRAC_PI_2, FRAC_PI_3, PI, TAU};

use glam::{DVec2, dvec2};

use super::channel;
use super::layer::Layer;
use super::rows::by_points;
use super::shapes::{require_cells, require_farfield, ring, single_block};
use super::spacing::Spacing;
use crate::error::{Error, Result};
use crate::mesh::{Block, Domain, Role, Span};

pub const PLATE_CELLS: [usize; 2] = [128, 96];
pub const BUMP_CELLS: [usize; 2] = [256, 96];
pub const CYLINDER_CELLS: [usize; 2] = [128, 128];
/// The length of the wall of [`nasa_bump`].
pub const BUMP_LENGTH: f64 = 1.5;
/// The first cell times the number of cells outward, where there is no layer to resolve.
const INVISCID_SLOPE: f64 = 1.0;

fn heights(layer: Option<Layer>, length: f64, [nj, usual]: [usize; 2], reach: f64, weight: fn(f64) -> f64) -> Vec<f64> {
    Spacing::outward(layer.map_or(INVISCID_SLOPE, |layer| layer.slope(length, nj, usual)), reach, weight).points(nj)
}

/// A wall on 0 ≤ x ≤ 1, with a line of symmetry ahead of it that has a quarter of the cells. The inlet at x = −2 and the
/// far field at y = 4 are too far away to press on the layer.
pub fn plate(layer: Option<Layer>, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [8, 4])?;
    let (ahead, slope) = (ni / 4, 0.01);
    let mut x: Vec<f64> = Spacing::outward(slope, 2.0, |_| 1.0).points(ahead).iter().rev().map(|x| 0.0 - x).collect();
    x.extend(&Spacing::outward(3.0 * slope, 1.0, |x| 1.0 + 4.0 * x).points(ni - ahead)[1..]);
    let y = heights(layer, 1.0, [nj, PLATE_CELLS[1]], 4.0, |y| 0.3 + 1.0 / (1.0 + 10.0 * y));
    Ok(over_floor(by_points(ni, nj, |i, j| dvec2(x[i], y[j])), ahead..ni, Role::Farfield))
}

/// The bump in a channel of NASA's Turbulence Modeling Resource: [−25, 26.5] × [0, 5], with a wall on 0 ≤ x ≤ 1.5 that
/// rises to `thickness` sin⁴(πx/0.9 − π/3) between 0.3 and 1.2. The rest of the floor and the roof are lines of symmetry.
pub fn nasa_bump(thickness: f64, layer: Option<Layer>, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [16, 4])?;
    if !(0.0..=0.15).contains(&thickness) {
        return Err(Error::input(format!("the thickness of NASA's bump must be from 0 to 0.15, not {thickness}")));
    }
    let (flat, slope) = (ni * 3 / 16, 0.15);
    let beyond = Spacing::outward(slope * BUMP_LENGTH * 0.3, 25.0, |x| 0.5 + 0.5 / (1.0 + x)).points(flat);
    let wall = Spacing::new((0..=3000).map(|k| BUMP_LENGTH * f64::from(k) / 3000.0).collect(), |from, to| {
        let near = |end: f64| 0.05 / ((from.midpoint(to) - end).abs() + 0.005);
        1.0 + near(0.0) + near(BUMP_LENGTH) + (-((from.midpoint(to) - 0.75) / 0.35).powi(2)).exp()
    });
    let mut x: Vec<f64> = beyond.iter().rev().map(|x| 0.0 - x).collect();
    x.extend(&wall.points(ni - 2 * flat)[1..]);
    x.extend(beyond[1..].iter().map(|x| BUMP_LENGTH + x));
    let y = heights(layer, BUMP_LENGTH, [nj, BUMP_CELLS[1]], 5.0, |y| 0.7 + 0.6 * y / ((y + 0.002) * (1.0 + y)));
    let block = by_points(ni, nj, |i, j| {
        let (sine, cosine) = (x[i].clamp(0.3, 1.2) * PI / 0.9 - FRAC_PI_3).sin_cos();
        let (floor, rise) = (thickness * sine.powi(4), thickness * 4.0 * PI / 0.9 * sine.powi(3) * cosine);
        // Lines leave the floor at right angles, and soon turn upright.
        dvec2(x[i] - rise * y[j] * (-20.0 * y[j]).exp(), y[j] + floor * (1.0 - y[j] / 5.0))
    });
    Ok(over_floor(block, flat..ni - flat, Role::Symmetry))
}

/// The ramp turned about the x axis: a cone with its tip at x = 0.5, in a free stream.
pub fn cone(angle: f64, cells: [usize; 2]) -> Result<Domain> {
    if angle <= 0.0 {
        return Err(Error::input(format!("a cone's angle must be positive, not {:.6}", angle.to_degrees())));
    }
    let block = channel::ramp(angle, cells)?.mesh.blocks.remove(0);
    let tip = (0..block.ni).take_while(|&i| block.point(i + 1, 0).y == 0.0).count();
    Ok(over_floor(block, tip..cells[0], Role::Farfield))
}

/// From an inlet to an outlet, over a floor that is a line of symmetry but for the faces of the `wall`.
fn over_floor(block: Block, wall: std::ops::Range<usize>, roof: Role) -> Domain {
    let mut domain = single_block(block, [Role::Inlet, Role::Outlet, Role::Wall, roof]);
    let floor = domain.roles[2].0;
    let wall = Span { start: wall.start, end: wall.end, ..floor };
    domain.roles[2].0 = wall;
    domain.roles.extend(floor.without(wall).map(|span| (span, Role::Symmetry)));
    domain
}

/// An O-grid round a circle of unit diameter about the origin, whose lines gather in the wake along +x. i runs
/// clockwise from the rear, and the far field lies `farfield` diameters from the wall.
pub fn cylinder(layer: Option<Layer>, farfield: f64, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [8, 4])?;
    require_farfield(farfield, "diameters")?;
    let weight = |height: f64| 0.6 + 1.5 * height / ((height + 0.5) * (1.0 + height / 10.0));
    let heights = heights(layer, FRAC_PI_2, [nj, CYLINDER_CELLS[1]], farfield, weight);
    let block = by_points(ni, nj, |i, j| {
        // Counted from the rear either way, so that the halves mirror each other exactly.
        let even = TAU * i.min(ni - i) as f64 / ni as f64;
        let gathering = 0.3 + 0.4 * heights[j] / (heights[j] + 1.0);
        let DVec2 { x, y } = (0.5 + heights[j]) * DVec2::from_angle(even - gathering * even.sin());
        dvec2(
            x,
            if 2 * i == ni {
                0.0
            } else if 2 * i < ni {
                0.0 - y
            } else {
                y
            },
        )
    });
    Ok(ring(block, Vec::new()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn areas_and_walls_are_those_of_the_shapes() {
        let layer = Some(Layer { unit_reynolds: 3e6, is_turbulent: true, y_plus: None });
        let angle = 0.3_f64;
        // The mean of sin⁴ is ⅜.
        let shapes = [
            (plate(layer, [33, 20]), 12.0, [0.0, 1.0]),
            (nasa_bump(0.05, layer, [130, 40]), 257.5 - 0.05 * 0.9 * 0.375, [0.0, BUMP_LENGTH]),
            (cone(angle, [31, 9]), 1.5 - 0.5 * angle.tan(), [0.5, 1.5]),
            (cylinder(None, 2.0, [2001, 9]), PI * 6.0, [0.5, 0.5]),
        ];
        for (domain, area, ends) in shapes {
            let Domain { mesh, roles, .. } = domain.unwrap();
            let block = &mesh.blocks[0];
            let areas = block.cell_indices().map(|(i, j)| block.signed_area(i, j)).inspect(|&area| assert!(area > 0.0));
            assert!((areas.sum::<f64>() - area).abs() < 2e-4, "{area}");
            let wall = roles.iter().find(|(_, role)| *role == Role::Wall).unwrap().0;
            assert_eq!([wall.start, wall.end].map(|k| block.point(k, 0).x), ends);
            assert!(mesh.open_spans(&roles.iter().map(|role| role.0).collect::<Vec<_>>()).is_empty());
        }
    }
}
