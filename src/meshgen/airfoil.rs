//! O-grids of nearly orthogonal cells around a section.

pub(super) mod near_circle;
mod spacing;
#[cfg(test)]
mod tests;

use std::f64::consts::{PI, TAU};

use glam::dvec2;
use near_circle::{NearCircle, Ray};
use spacing::FittedSpacing;
pub use spacing::Spacing;

use super::rows::by_rows;
use super::section::{Outline, Section};
use super::shapes::{self, require_farfield, require_unfolded};
use crate::error::{Error, Result};
use crate::mesh::Domain;

/// The radius of the far field in chords, where none is given.
pub const DEFAULT_FARFIELD: f64 = 150.0;

const FEWEST_CELLS: [usize; 2] = [8, 4];
/// Around a section with corners, grids with fewer cells than this do not share all their points with finer ones.
const COARSEST_NESTED: usize = 32;
/// The nose is measured over this bearing each way.
const NOSE_ARC: f64 = 0.1;

/// The grid with `cells` around the section and out from it, and a far field `farfield` chords away.
///
/// i runs clockwise from the trailing edge, lower surface first, and the wall is `jmin`. The far field does not depend
/// on the counts, and doubling both keeps every point.
pub fn o_grid(section: &Section, cells: [usize; 2], farfield: Option<f64>, spacing: Spacing) -> Result<Domain> {
    let farfield = farfield.unwrap_or(DEFAULT_FARFIELD);
    check_request(cells, farfield)?;
    let [ni, nj] = cells;
    let outline = &section.outline;
    let circle = NearCircle::new(outline);
    let on_wall = |bearing: f64| circle.point(&circle.ray(circle.parameter_at(bearing)), 0.0);
    let nose_scale =
        on_wall(PI - NOSE_ARC).distance(on_wall(PI + NOSE_ARC)) / (2.0 * NOSE_ARC * section.chord.length());
    let spacing = FittedSpacing::new(spacing, (!outline.corners.contains(&outline.nose)).then_some(nose_scale));
    let rays: Vec<Ray> = wall_parameters(outline, &circle, ni, spacing).into_iter().map(|at| circle.ray(at)).collect();
    let mirrored = outline.symmetric && (ni.is_multiple_of(2) || !outline.corners.contains(&outline.nose));
    let axis = outline.tail().y;

    let radii: Vec<f64> = spacing.ring_radii(cells, farfield * section.chord.length() / circle.far_scale()).collect();
    let block = by_rows(ni, nj, |j, ring| {
        for (i, ray) in rays.iter().enumerate() {
            ring[i] = if mirrored && 2 * i > ni {
                dvec2(ring[ni - i].x, 2.0 * axis - ring[ni - i].y)
            } else {
                circle.point(ray, (radii[j] - 1.0) * circle.radius)
            };
            if mirrored && (i == 0 || 2 * i == ni) {
                ring[i].y = axis;
            }
        }
        ring[ni] = ring[0];
    });
    require_unfolded(&block, "O-grid").map_err(|error| error.about(&section.name))?;
    Ok(shapes::ring(block, section.notes.clone()))
}

fn check_request([ni, nj]: [usize; 2], farfield: f64) -> Result<()> {
    let [around, out] = FEWEST_CELLS;
    if ni < around || nj < out {
        return Err(Error::input(format!(
            "mesh.cells is {ni}x{nj}, but an airfoil needs at least {around} cells around it and {out} outward. \
             Try 128x128."
        )));
    }
    require_farfield(farfield, &format!("chords. The default is {DEFAULT_FARFIELD}"))
}

/// Where each of `ni` rays leaves the outline: at the bearings of `spacing`, shifted a little so that one meets each corner.
fn wall_parameters(outline: &Outline, circle: &NearCircle, ni: usize, spacing: FittedSpacing) -> Vec<f64> {
    // Corners go on the points of the coarsest grid of the family, so that all its members shift their rays alike.
    let mut coarsest = ni;
    while coarsest.is_multiple_of(2) && coarsest / 2 >= COARSEST_NESTED {
        coarsest /= 2;
    }
    let even = |ray: usize| TAU * (ray as f64 / ni as f64);
    let mut pins =
        vec![Pin { ray: 0, parameter: 0.0, shift: 0.0 }, Pin { ray: ni, parameter: outline.end(), shift: 0.0 }];
    let nose_first = outline.corners.iter().filter(|&&knot| knot == outline.nose).chain(&outline.corners);
    for parameter in nose_first.map(|&knot| knot as f64) {
        let bearing = spacing.even_bearing(circle.bearing_of(parameter));
        let ray = ((bearing / TAU * coarsest as f64).round() as usize).min(coarsest) * (ni / coarsest);
        let shift = bearing - even(ray);
        // A corner that crowds another is left between two rays, rather than squeeze the cells beside it.
        if pins.iter().all(|pin| (shift - pin.shift).abs() < 0.3 * even(ray.abs_diff(pin.ray))) {
            pins.push(Pin { ray, parameter, shift });
        }
    }
    pins.sort_by_key(|pin| pin.ray);

    let between = |from: Pin, to: Pin| {
        let rest = (from.ray + 1..to.ray).map(move |ray| {
            let share = (ray - from.ray) as f64 / (to.ray - from.ray) as f64;
            circle.parameter_at(spacing.bearing(even(ray) + from.shift + share * (to.shift - from.shift)))
        });
        std::iter::once(from.parameter).chain(rest)
    };
    pins.windows(2).flat_map(|pair| between(pair[0], pair[1])).collect()
}

/// A ray that is turned by `shift` from its even bearing, to leave the outline at `parameter`.
#[derive(Clone, Copy)]
struct Pin {
    ray: usize,
    parameter: f64,
    shift: f64,
}
