//! C-grids for viscous flow round a section, with a second block behind a blunt base.

mod march;
mod surface;
#[cfg(test)]
mod tests;

use glam::DVec2;
use march::Fronts;
use surface::{Surface, WAKE_SHARE};

use super::layer::Layer;
use super::rows::by_points;
use super::section::{Base, Section};
use super::shapes::{require_cells, require_farfield, require_unfolded};
use super::spacing::Spacing;
use crate::error::Result;
use crate::mesh::{Block, Domain, Join, Mesh, Role, Side, Span};

/// Along the wake and the wall, and outward. The error of lift and drag comes mostly from the second count.
pub const DEFAULT_CELLS: [usize; 2] = [256, 128];

/// Each cell beside the wake's cut is thicker than the wall's by this much of its distance behind the section, over
/// the number of cells outward.
const WAKE_SPREAD: f64 = 0.15;
/// A laminar layer is thinnest at the nose, where it is like that of a plate of this many chords.
const LAMINAR_RUN: f64 = 0.1;

/// i runs clockwise: up the wake's lower side, round the section and down the upper side. An eighth of the cells lie
/// on each side of the wake. The wall is the middle of `jmin`, and the far field lies `farfield` chords away.
///
/// Every grid of one section and layer samples one smooth map, so doubling both counts keeps every point.
pub fn c_grid(section: &Section, layer: Layer, cells: [usize; 2], farfield: f64, keep_base: bool) -> Result<Domain> {
    require_cells(cells, [16, 8])?;
    require_farfield(farfield, "chords")?;
    let base = section.base.as_ref().filter(|_| keep_base);
    let with_base = base.and_then(|base| grid(section, Some(base), layer, cells, farfield).ok());
    with_base
        .map_or_else(|| grid(section, None, layer, cells, farfield), Ok)
        .map_err(|error| error.about(&section.name))
}

fn grid(section: &Section, base: Option<&Base>, layer: Layer, [ni, nj]: [usize; 2], farfield: f64) -> Result<Domain> {
    let chord = section.chord.length();
    let (reach, wake) = (farfield * chord, ((ni as f64 * WAKE_SHARE).round() as usize));
    let surface = Surface::new(section, base, reach);
    let fronts = Fronts::from(|share| surface.at(share).point, chord, reach);

    let run = if layer.is_turbulent || layer.y_plus.is_some() { chord } else { LAMINAR_RUN * chord };
    let slope = layer.slope(run, nj, DEFAULT_CELLS[1]);
    let heights = Spacing::outward(slope, reach, |height| cells_at_height(height / chord)).points(nj);
    let shares = surface::shares([wake, ni - 2 * wake]);
    let feet: Vec<_> = shares.iter().map(|&share| (surface.at(share), fronts.line(share))).collect();
    let mut blocks = vec![by_points(ni, nj, |i, j| {
        let (foot, line) = &feet[i];
        let spread = WAKE_SPREAD * foot.behind;
        foot.point + line.offset(heights[j] * (1.0 - spread / reach) + spread * j as f64 / nj as f64)
    })];
    if base.is_some() {
        blocks.push(behind_base(&blocks[0], wake));
    }
    blocks.iter().try_for_each(|block| require_unfolded(block, "C-grid"))?;
    Ok(domain(blocks, wake, notes(section, base)))
}

/// The relative number of cells in each decade of the distance from the wall, in chords. Most are where the layer's
/// edge, the wake and any shock lie.
fn cells_at_height(height: f64) -> f64 {
    0.5 + 0.5 / (1.0 + 0.5 * height) + 0.6 * height / ((height + 0.002) * (1.0 + height))
}

/// Fills the gap between the two sides of the wake, with cells that match those across each.
fn behind_base(outer: &Block, wake: usize) -> Block {
    let across = 2 * (3 * outer.nj / 16);
    let columns: Vec<Vec<DVec2>> = (0..=wake)
        .map(|i| {
            let sides = [wake - i, outer.ni - wake + i];
            let [lower, upper] = sides.map(|i| outer.point(i, 0));
            // The first cell less its share of the growth, which gives much the same slope on every grid of the family.
            let slope = |i: usize| {
                let rise = |j: usize| outer.point(i, j).distance(outer.point(i, 0));
                (rise(1).powi(2) / (rise(2) - rise(1))).min(rise(1)) * across as f64 / lower.distance(upper)
            };
            let shares = Spacing::between(sides.map(|i| Some(slope(i)))).points(across);
            shares.into_iter().map(|share| lower * (1.0 - share) + upper * share).collect()
        })
        .collect();
    Block::from_fn(wake, across, |i, j| columns[i][j])
}

fn notes(section: &Section, base: Option<&Base>) -> Vec<String> {
    let is_true = |note: &&String| !note.contains("inviscid") && base.is_none_or(|base| **note != base.note);
    let kept = base.map(|_| {
        format!(
            "The blunt trailing edge ({:.2} % of the chord) is meshed as it is, with a second block behind it; \
             mesh.close_base = true would close it.",
            100.0 * section.trailing_edge_gap
        )
    });
    section.notes.iter().filter(is_true).cloned().chain(kept).collect()
}

fn domain(blocks: Vec<Block>, wake: usize, notes: Vec<String>) -> Domain {
    use Side::{IMax, IMin, JMax, JMin};
    let (ni, whole) = (blocks[0].ni, |block, side| Span::whole(&blocks, block, side));
    let [lower, wall, upper] =
        [(0, wake), (wake, ni - wake), (ni - wake, ni)].map(|(start, end)| Span { start, end, ..whole(0, JMin) });
    let mut roles = vec![(wall, Role::Wall)];
    roles.extend([IMin, IMax, JMax].map(|side| (whole(0, side), Role::Farfield)));
    let joins = if blocks.len() == 1 {
        vec![Join { a: lower, b: upper, reversed: true }]
    } else {
        roles.extend([(whole(1, IMin), Role::Wall), (whole(1, IMax), Role::Farfield)]);
        vec![
            Join { a: lower, b: whole(1, JMin), reversed: true },
            Join { a: upper, b: whole(1, JMax), reversed: false },
        ]
    };
    Domain::new(Mesh { blocks, joins }, roles, notes)
}
