//! Channels from left to right, with vertical grid lines evenly divided between floor and roof.

use std::f64::consts::PI;

use glam::DVec2;

use super::pins::spread;
use super::rows::by_points;
use super::shapes::{require_cells, single_block};
use crate::error::{Error, Result};
use crate::exact::nozzle::nparc_area;
use crate::mesh::{Block, Domain, Role};

/// Where the floor of [`ramp`] turns.
pub const RAMP_CORNER: f64 = 0.5;

const DUCT: [Role; 4] = [Role::Inlet, Role::Outlet, Role::Wall, Role::Wall];

/// Ni's channel, [0, 3] × [0, 1], with a circular arc of this height on 1 ≤ x ≤ 2.
pub fn arc_bump(thickness: f64, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [3, 2])?;
    require_below("the thickness of an arc bump", thickness, 0.5)?;
    // Written in the curvature, so that a thickness of zero is a straight channel.
    let curvature = 2.0 * thickness / (0.25 + thickness * thickness);
    let drop = |offset: f64| curvature * offset * offset / (1.0 + (1.0 - (curvature * offset).powi(2)).sqrt());
    let floor = |x: f64| drop(0.5) - drop((x - 1.5).abs().min(0.5));
    let flat = (ni + 1) / 3;
    let x = spread(&[(0, 0.0), (flat, 1.0), (ni - flat, 2.0), (ni, 3.0)]);
    Ok(single_block(between(&x, nj, floor, |_| 1.0), DUCT))
}

/// The channel [−1.5, 1.5] × [0, 0.8] over y = `thickness` exp(−25x²).
pub fn gaussian_bump(thickness: f64, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [2, 2])?;
    require_below("the thickness of a Gaussian bump", thickness, 0.8)?;
    let floor = |x: f64| thickness * (-25.0 * x * x).exp();
    Ok(single_block(between(&spread(&[(0, -1.5), (ni, 1.5)]), nj, floor, |_| 0.8), DUCT))
}

/// The channel [0, 1.5] × [0, 1], whose floor turns up by `angle` radians at x = 0.5.
pub fn ramp(angle: f64, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [2, 2])?;
    if angle.is_nan() || angle.abs() >= 0.25 * PI {
        let degrees = angle.to_degrees();
        return Err(Error::input(format!("the ramp's angle must lie between -45° and 45°, not {degrees:.6}")));
    }
    let x = spread(&[(0, 0.0), ((ni + 1) / 3, RAMP_CORNER), (ni, 1.5)]);
    Ok(single_block(between(&x, nj, |x| (x - RAMP_CORNER).max(0.0) * angle.tan(), |_| 1.0), DUCT))
}

/// The upper half of a planar nozzle on [0, 10] with the NPARC area law. `throat` is its height at x = 5.
pub fn nozzle(throat: f64, [ni, nj]: [usize; 2]) -> Result<Domain> {
    require_cells([ni, nj], [2, 2])?;

    let roof = |x: f64| throat * nparc_area(x);
    let x = spread(&[(0, 0.0), (ni / 2, 5.0), (ni, 10.0)]);
    Ok(single_block(between(&x, nj, |_| 0.0, roof), [Role::Inlet, Role::Outlet, Role::Symmetry, Role::Wall]))
}

fn require_below(what: &str, value: f64, limit: f64) -> Result<()> {
    if (0.0..limit).contains(&value) {
        return Ok(());
    }
    Err(Error::input(format!("{what} must be at least 0 and under {limit}, not {value}")))
}

fn between(x: &[f64], nj: usize, floor: impl Fn(f64) -> f64, roof: impl Fn(f64) -> f64) -> Block {
    let walls: Vec<[f64; 2]> = x.iter().map(|&x| [floor(x), roof(x)]).collect();
    by_points(x.len() - 1, nj, |i, j| {
        let up = j as f64 / nj as f64;
        DVec2::new(x[i], walls[i][0] * (1.0 - up) + walls[i][1] * up)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(domain: &Domain) -> f64 {
        let block = &domain.mesh.blocks[0];
        assert!(block.cell_indices().all(|(i, j)| block.signed_area(i, j) > 0.0));
        block.cell_indices().map(|(i, j)| block.area(i, j)).sum()
    }

    fn on_floor(domain: &Domain, point: DVec2) -> bool {
        let block = &domain.mesh.blocks[0];
        (0..=block.ni).any(|i| block.point(i, 0).distance(point) < 1e-14)
    }

    #[test]
    fn corners_are_grid_points_at_any_count() {
        for ni in 3..40 {
            let bump = arc_bump(0.1, [ni, 2]).unwrap();
            assert_eq!(bump.mesh.cells(), 2 * ni);
            assert!(on_floor(&bump, DVec2::new(1.0, 0.0)) && on_floor(&bump, DVec2::new(2.0, 0.0)));
            let wedge = area(&ramp(0.2, [ni, 3]).unwrap());
            assert!((wedge - (1.5 - 0.5 * 0.2f64.tan())).abs() < 1e-14);
        }
    }

    #[test]
    fn areas_are_those_of_the_shapes() {
        let (radius, half_angle) = (1.3, (0.5f64 / 1.3).asin());
        let segment = radius * radius * half_angle - 0.5 * (radius - 0.1);
        assert!((area(&arc_bump(0.1, [600, 2]).unwrap()) - (3.0 - segment)).abs() < 1e-5);
        assert!((area(&arc_bump(0.0, [6, 2]).unwrap()) - 3.0).abs() < 1e-14);
        assert!((area(&gaussian_bump(0.0625, [96, 2]).unwrap()) - (2.4 - 0.0125 * PI.sqrt())).abs() < 1e-12);
        assert!((area(&nozzle(0.1, [40, 2]).unwrap()) - 1.5).abs() < 1e-12);
    }

    #[test]
    fn impossible_shapes_are_refused() {
        for bad in [f64::NAN, f64::INFINITY, -1.0] {
            assert!(arc_bump(bad, [6, 2]).is_err() && gaussian_bump(bad, [6, 2]).is_err());
            assert!(ramp(bad, [6, 2]).is_err());
        }
        assert!(arc_bump(0.1, [2, 2]).is_err() && ramp(0.1, [6, 0]).is_err());
    }
}
