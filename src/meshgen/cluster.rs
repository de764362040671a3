//! Draws the lines of a generated mesh towards its walls without slip. Counts, joins and boundaries stay as they are.

use std::collections::BTreeMap;

use glam::DVec2;

use super::layer::Layer;
use super::rows::by_points;
use super::sampled::cubic_weights;
use super::spacing::Spacing;
use crate::mesh::{Block, Mesh, Segment, Side, Span, families};

/// A laminar layer is resolved by cells up to this many times the first cell that it would be given.
const LAMINAR_SLACK: f64 = 3.5;
/// Cells that grow faster than this from one to the next are worth a note.
const FASTEST_GROWTH: f64 = 1.45;

/// A grid line: its block, the axis that counts it, and its index.
type Line = (usize, usize, usize);

/// `boundaries` are all the bounded spans, whose ends stay where they are. Returns a note if cells are too few.
pub fn cluster(mesh: &mut Mesh, walls: &[Span], boundaries: &[Span], layer: Layer) -> Option<String> {
    let mut shrink = BTreeMap::new();
    for &wall in walls {
        if let Some(ratio) = wanted_ratio(mesh, wall, layer) {
            tighten(&mut shrink, line_of(mesh, wall), ratio);
        }
    }
    let families = families(mesh, boundaries);
    spread(mesh, &families, &mut shrink);

    let mut growth: f64 = 1.0;
    for family in &families {
        let Segment { block, axis, from, to } = family[0];
        let ratios = [from, to].map(|k| shrink.get(&(block, axis, k)).copied());
        if ratios == [None; 2] {
            continue;
        }
        // An end that more cells follow keeps its spacing, to match them.
        let kept = |end: usize| family.iter().any(|part| is_inner(mesh, part, end)).then_some(1.0);
        let places = places([0, 1].map(|end| ratios[end].or(kept(end))), from.abs_diff(to));
        let ratio = |three: &[f64]| (three[2] - three[1]) / (three[1] - three[0]);
        growth = places.windows(3).map(ratio).fold(growth, |most, ratio| most.max(ratio).max(ratio.recip()));
        family.iter().for_each(|part| resample(&mut mesh.blocks[part.block], part, &places));
    }
    (growth > FASTEST_GROWTH).then(|| {
        format!(
            "The cells grow {growth:.1} times from each to the next away from the wall, which is too fast for an \
             accurate boundary layer. Give more across it, with mesh.cells."
        )
    })
}

/// Points from 0 to 1, whose end cells are these multiples of an even one.
fn places(ratios: [Option<f64>; 2], count: usize) -> Vec<f64> {
    // Where cells grow fast, the first is well above what the slope at its foot would make it.
    let corrected = |slopes: [Option<f64>; 2], _| {
        let places = Spacing::between(slopes).points(count);
        let cells = [places[1], 1.0 - places[count - 1]].map(|cell| cell * count as f64);
        [0, 1].map(|end| Some(slopes[end]? * (ratios[end]? / cells[end]).clamp(0.5, 1.0)))
    };
    Spacing::between((0..3).fold(ratios, corrected)).points(count)
}

/// The first cell that a wall needs over the highest that it has; `None` if it has what it needs.
fn wanted_ratio(mesh: &Mesh, wall: Span, layer: Layer) -> Option<f64> {
    let block = &mesh.blocks[wall.block];
    let face = |k: usize| wall.side.outward(block, 1.0, k).length();
    let height = |k: usize| {
        let [i, j] = wall.side.first_cell(block, k);
        block.area(i, j) / face(k)
    };
    let ratio = layer.first_cell(wall.faces().map(face).sum()) / wall.faces().map(height).fold(0.0, f64::max);
    let slack = match layer.is_turbulent || layer.y_plus.is_some() {
        true => 1.0,
        false if is_endless(mesh, wall) => return None,
        false => LAMINAR_SLACK,
    };
    (ratio * slack < 1.0).then_some(ratio)
}

/// Whether a wall runs from one side of a periodic pair to the other, so that a laminar layer fills the passage.
fn is_endless(mesh: &Mesh, wall: Span) -> bool {
    let is_across = |span: Span| span.block == wall.block && span.side.axis() != wall.side.axis();
    wall == Span::whole(&mesh.blocks, wall.block, wall.side)
        && mesh.joins.iter().any(|join| is_across(join.a) && is_across(join.b) && join.is_periodic(&mesh.blocks))
}

fn line_of(mesh: &Mesh, span: Span) -> Line {
    let (block, axis) = (&mesh.blocks[span.block], 1 - span.side.axis());
    (span.block, axis, if matches!(span.side, Side::IMin | Side::JMin) { 0 } else { [block.ni, block.nj][axis] })
}

/// Whether that made a line's cells finer.
fn tighten(shrink: &mut BTreeMap<Line, f64>, line: Line, ratio: f64) -> bool {
    let known = shrink.entry(line).or_insert(f64::INFINITY);
    let is_finer = ratio < *known;
    *known = known.min(ratio);
    is_finer
}

/// A wall's line goes on into other blocks, and there has cells on both sides.
fn spread(mesh: &Mesh, families: &[Vec<Segment>], shrink: &mut BTreeMap<Line, f64>) {
    let mut same: Vec<[Line; 2]> =
        mesh.joins.iter().map(|join| [join.a, join.b].map(|span| line_of(mesh, span))).collect();
    for pair in families.iter().flat_map(|family| family.windows(2)) {
        same.extend(
            [0, 1].map(|end| [pair[0], pair[1]].map(|part| (part.block, part.axis, [part.from, part.to][end]))),
        );
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (from, to) in same.iter().flat_map(|&[a, b]| [(a, b), (b, a)]) {
            has_changed |= shrink.get(&from).copied().is_some_and(|ratio| tighten(shrink, to, ratio));
        }
    }
}

/// Whether cells lie beyond one end of a segment.
fn is_inner(mesh: &Mesh, part: &Segment, end: usize) -> bool {
    let (block, k) = (&mesh.blocks[part.block], [part.from, part.to][end]);
    let mut joined = mesh.joins.iter().flat_map(|join| [join.a, join.b]);
    (1..[block.ni, block.nj][part.axis]).contains(&k)
        || joined.any(|span| line_of(mesh, span) == (part.block, part.axis, k))
}

/// Moves the lines of a segment to `places`, from 0 at its start to 1 at its end, along the lines that cross them.
fn resample(block: &mut Block, part: &Segment, places: &[f64]) {
    let count = places.len() - 1;
    let weights: Vec<_> = places.iter().map(|place| cubic_weights(place * count as f64, count)).collect();
    let index = |step: usize| if part.from < part.to { part.from + step } else { part.from - step };
    *block = by_points(block.ni, block.nj, |i, j| {
        let on_line = |k: usize| if part.axis == 0 { block.point(k, j) } else { block.point(i, k) };
        let k = [i, j][part.axis];
        if k <= part.from.min(part.to) || k >= part.from.max(part.to) {
            return on_line(k);
        }
        // As offsets, so that a straight line stays exactly straight.
        let offset = |&(step, weight): &(usize, f64)| weight * (on_line(index(step)) - on_line(k));
        on_line(k) + weights[k.abs_diff(part.from)].iter().map(offset).sum::<DVec2>()
    });
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Domain, Join, Role};
    use crate::meshgen::{channel, shapes};

    fn clustered(domain: &Domain, unit_reynolds: f64, is_turbulent: bool) -> Mesh {
        let spans = |wanted: fn(Role) -> bool| -> Vec<Span> {
            domain.roles.iter().filter(|(_, role)| wanted(*role)).map(|(span, _)| *span).collect()
        };
        let (mut mesh, layer) = (domain.mesh.clone(), Layer { unit_reynolds, is_turbulent, y_plus: None });
        cluster(&mut mesh, &spans(|role| role == Role::Wall), &spans(|_| true), layer);
        mesh
    }

    #[test]
    fn first_cells_are_one_wall_unit_high() {
        let block = &clustered(&channel::arc_bump(0.0, [12, 128]).unwrap(), 5e6, true).blocks[0];
        // Schultz-Grunow's measured friction, at the end of a plate 3 long.
        let wall_unit = 1.0 / (5e6 * (0.5 * 0.37 * 1.5e7_f64.log10().powf(-2.584)).sqrt());
        for height in [block.point(3, 1).y, 1.0 - block.point(3, 127).y] {
            assert!((0.8..1.2).contains(&(height / wall_unit)), "{}", height / wall_unit);
        }
    }

    #[test]
    fn joins_still_match_and_the_step_keeps_its_area() {
        let mesh = clustered(&shapes::forward_step([120, 80]).unwrap(), 1e5, false);
        for join in &mesh.joins {
            assert!((join.a.start..=join.a.end).all(|k| join.shift_at(&mesh.blocks, k).length() < 1e-13));
        }
        let areas = mesh.blocks.iter().flat_map(|block| block.cell_indices().map(|(i, j)| block.signed_area(i, j)));
        assert!((areas.inspect(|&area| assert!(area > 0.0)).sum::<f64>() - 2.52).abs() < 1e-10);
        // The line that leads to the top of the step has thin cells on both sides.
        let (below, above) = (0.2 - mesh.blocks[0].point(0, 15).y, mesh.blocks[1].point(0, 1).y - 0.2);
        assert!(above < 1e-3 && (0.7..1.4).contains(&(below / above)), "{below} {above}");
    }

    #[test]
    fn resolved_layers_are_left_alone() {
        let mut domain = shapes::rectangle([0.0, 1.0, 0.0, 1.0], 0.0, 0.0, [64, 64]).unwrap();
        assert_eq!(clustered(&domain, 100.0, false), domain.mesh);
        assert_ne!(clustered(&domain, 1e4, false), domain.mesh);
        let [a, b] = [domain.roles.remove(0).0, domain.roles.remove(0).0];
        domain.mesh.joins.push(Join { a, b, reversed: false });
        assert_eq!(clustered(&domain, 1e4, false), domain.mesh);
    }
}
