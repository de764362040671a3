//! A box, a quarter annulus and a forward-facing step.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec2;

use super::pins::spread;
use super::rows::by_points;
use crate::error::{Error, Result};
use crate::mesh::{Block, Domain, Join, Mesh, Role, Side, Span};

/// The cells of a wavy box fold at 1/2π.
const MAX_WAVINESS: f64 = 0.15;

/// A box with walls all round, on `extent` = [x0, x1, y0, y1] and then turned by `rotation` radians about the origin.
///
/// `waviness` is the amplitude, over the box's size, of one sine wave in the inner grid lines. The sides stay
/// straight and evenly divided, so opposite ones can be a periodic pair.
pub fn rectangle(extent: [f64; 4], rotation: f64, waviness: f64, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [2, 2])?;
    let [x0, x1, y0, y1] = extent;
    let (corner, size) = (DVec2::new(x0, y0), DVec2::new(x1 - x0, y1 - y0));

    if !(0.0..=MAX_WAVINESS).contains(&waviness) {
        return Err(Error::input(format!("the box's waviness must be from 0 to {MAX_WAVINESS}, not {waviness}")));
    }
    let turn = DVec2::from_angle(rotation);
    let wave = |n: usize| (0..=n).map(|k| (TAU * (k % n) as f64 / n as f64).sin()).collect::<Vec<_>>();
    let [along_i, along_j] = [ni, nj].map(wave);
    let block = by_points(ni, nj, |i, j| {
        let even = DVec2::new(i as f64 / ni as f64, j as f64 / nj as f64);
        turn.rotate(corner + size * (even + waviness * along_i[i] * along_j[j]))
    });
    Ok(single_block(block, [Role::Wall; 4]))
}

/// The first quadrant between two radii. i runs clockwise from the inlet on the y axis, and j outward.
pub fn quarter_annulus([inner, outer]: [f64; 2], [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [2, 2])?;
    if !(0.0 < inner && inner < outer && outer.is_finite()) {
        return Err(Error::input(format!("an annulus needs radii with 0 < inner < outer, not [{inner}, {outer}]")));
    }
    let radii = spread(&[(0, inner), (nj, outer)]);
    let sines: Vec<_> = (0..=ni).map(|i| (FRAC_PI_2 * i as f64 / ni as f64).sin()).collect();
    let block = by_points(ni, nj, |i, j| radii[j] * DVec2::new(sines[i], sines[ni - i]));
    Ok(single_block(block, [Role::Inlet, Role::Outlet, Role::Wall, Role::Wall]))
}

/// The tunnel [0, 3] × [0, 1] with a step 0.2 high at x = 0.6. The counts are those of the tunnel without its step.
///
/// The blocks lie before the step, above that, and over the step.
pub fn forward_step([ni, nj]: [usize; 2]) -> Result<Domain> {
    use Side::{IMax, IMin, JMax, JMin};
    require_cells([ni, nj], [4, 4])?;
    let [front, low] = [ni, nj].map(|count| (count.saturating_add(2) / 5).max(2));
    let x = spread(&[(0, 0.0), (front, 0.6), (ni, 3.0)]);
    let y = spread(&[(0, 0.0), (low, 0.2), (nj, 1.0)]);
    let patch = |x: &[f64], y: &[f64]| by_points(x.len() - 1, y.len() - 1, |i, j| DVec2::new(x[i], y[j]));
    let blocks = vec![patch(&x[..=front], &y[..=low]), patch(&x[..=front], &y[low..]), patch(&x[front..], &y[low..])];
    let side = |block, side| Span::whole(&blocks, block, side);
    let joins = [(side(0, JMax), side(1, JMin)), (side(1, IMax), side(2, IMin))];
    let mut roles = vec![(side(0, IMin), Role::Inlet), (side(1, IMin), Role::Inlet), (side(2, IMax), Role::Outlet)];
    roles.extend([(0, JMin), (0, IMax), (2, JMin), (1, JMax), (2, JMax)].map(|(b, s)| (side(b, s), Role::Wall)));
    let joins = joins.map(|(a, b)| Join { a, b, reversed: false }).to_vec();
    Ok(Domain::new(Mesh { blocks, joins }, roles, Vec::new()))
}

/// `roles` are in the order of [`Side::ALL`].
pub(super) fn single_block(block: Block, roles: [Role; 4]) -> Domain {
    let blocks = vec![block];
    let roles = Side::ALL.into_iter().map(|side| Span::whole(&blocks, 0, side)).zip(roles).collect();
    Domain::new(Mesh { blocks, joins: Vec::new() }, roles, Vec::new())
}

/// A block that closes on itself along i, between a wall and the far field.
pub(super) fn ring(block: Block, notes: Vec<String>) -> Domain {
    let blocks = vec![block];
    let whole = |side| Span::whole(&blocks, 0, side);
    let joins = vec![Join { a: whole(Side::IMin), b: whole(Side::IMax), reversed: false }];
    let roles = vec![(whole(Side::JMin), Role::Wall), (whole(Side::JMax), Role::Farfield)];
    Domain::new(Mesh { blocks, joins }, roles, notes)
}

pub(super) fn require_unfolded(block: &Block, grid: &str) -> Result<()> {
    let Some((i, j)) = block.first_inverted_cell() else { return Ok(()) };
    let (DVec2 { x, y }, i, j) = (block.point(i, j), i + 1, j + 1);
    Err(Error::input(format!(
        "the {grid} folds at cell ({i}, {j}), near x = {x:.4}, y = {y:.4}. Use more cells, or check the shape there."
    )))
}

pub(super) fn require_farfield(farfield: f64, units: &str) -> Result<()> {
    if (2.0..=1e5).contains(&farfield) {
        return Ok(());
    }
    Err(Error::input(format!("mesh.farfield is {farfield}, but it must be from 2 to 100000 {units}.")))
}

pub(super) fn require_cells([ni, nj]: [usize; 2], [least_i, least_j]: [usize; 2]) -> Result<()> {
    if ni >= least_i && nj >= least_j {
        return Ok(());
    }
    Err(Error::input(format!("this mesh needs at least {least_i}x{least_j} cells, not {ni}x{nj}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(domain: &Domain) -> f64 {
        let cells = domain.mesh.blocks.iter().flat_map(|b| b.cell_indices().map(|(i, j)| b.signed_area(i, j)));
        cells.inspect(|&area| assert!(area > 0.0)).sum()
    }

    #[test]
    fn a_wavy_turned_box_keeps_its_area_and_stays_periodic() {
        let domain = rectangle([1.0, 4.0, -1.0, 1.0], 0.5, MAX_WAVINESS, [23, 14]).unwrap();
        assert!((area(&domain) - 6.0).abs() < 1e-12);
        let (block, along) = (&domain.mesh.blocks[0], DVec2::from_angle(0.5));
        assert!((0..=14).all(|j| (block.point(23, j) - block.point(0, j)).distance(3.0 * along) < 1e-14));
        assert!((0..=23).all(|i| (block.point(i, 14) - block.point(i, 0)).distance(2.0 * along.perp()) < 1e-14));
        assert!(block.area(3, 1) > 1.5 * block.area(9, 1));
    }

    #[test]
    fn the_step_and_the_annulus_have_their_areas() {
        for cells in [[4, 4], [30, 10], [47, 13]] {
            assert!((area(&forward_step(cells).unwrap()) - 2.52).abs() < 1e-12);
        }
        assert!((area(&quarter_annulus([1.0, 2.0], [400, 3]).unwrap()) - 1.5 * FRAC_PI_2).abs() < 1e-4);
    }

    #[test]
    fn impossible_shapes_are_refused() {
        let unit = [0.0, 1.0, 0.0, 1.0];
        for bad in [f64::NAN, f64::INFINITY, -1.0] {
            assert!(rectangle(unit, 0.0, bad, [4, 4]).is_err() && quarter_annulus([1.0, bad], [4, 4]).is_err());
        }
        assert!(forward_step([3, 9]).is_err());
    }
}
