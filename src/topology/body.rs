//! Tells the walls from the far field in a mesh round one or more bodies.

use std::collections::BTreeMap;

use glam::DVec2;

use super::nodes::Sets;
use super::{Mesh, Nodes, Role, Span};
use crate::grid::Block;

/// An outer rim less than this many bodies wide is more likely a duct's wall, or a blade passage.
const LEAST_WIDTH: f64 = 3.0;

/// A closed run of open faces.
#[derive(Default)]
struct Outline {
    spans: Vec<Span>,
    /// Positive where the mesh is inside, negative round a hole.
    area: f64,
}

/// Walls round the holes of a mesh and a far field round its outside. `None` where that does not describe it.
pub fn infer_roles(mesh: &Mesh) -> Option<Vec<(Span, Role)>> {
    let (outer, holes): (Vec<_>, Vec<_>) = outlines(mesh).into_iter().partition(|outline| outline.area > 0.0);
    let [outer] = outer.as_slice() else { return None };
    let walls: Vec<Span> = holes.into_iter().flat_map(|hole| hole.spans).collect();
    if walls.is_empty() || size(mesh, &outer.spans).min_element() < LEAST_WIDTH * size(mesh, &walls).max_element() {
        return None;
    }
    let far = outer.spans.iter().map(|&span| (span, Role::Farfield));
    Some(walls.into_iter().map(|span| (span, Role::Wall)).chain(far).collect())
}

fn outlines(mesh: &Mesh) -> Vec<Outline> {
    let (open, nodes) = (mesh.open_spans(&[]), Nodes::of(mesh));
    let mut loops = Sets::new(nodes.positions.len());
    for &span in &open {
        for [from, to] in span.faces().map(|k| nodes.of_face(mesh, span, k)) {
            loops.merge(from, to);
        }
    }
    let handedness: Vec<f64> = mesh.blocks.iter().map(Block::handedness).collect();
    let mut outlines = BTreeMap::<usize, Outline>::new();
    for span in open {
        let block = &mesh.blocks[span.block];
        let origin = loops.first(nodes.of_face(mesh, span, span.start)[0]);
        let outline = outlines.entry(origin).or_default();
        outline.spans.push(span);
        for k in span.faces() {
            let arm = span.side.point(block, k) - nodes.positions[origin];
            outline.area += 0.5 * arm.dot(span.side.outward(block, handedness[span.block], k));
        }
    }
    outlines.into_values().collect()
}

/// The width and height of the box round some spans.
fn size(mesh: &Mesh, spans: &[Span]) -> DVec2 {
    let points = spans.iter().flat_map(|s| (s.start..=s.end).map(|k| s.side.point(&mesh.blocks[s.block], k)));
    let (low, high) = points.fold((DVec2::INFINITY, DVec2::NEG_INFINITY), |(low, high), p| (low.min(p), high.max(p)));
    high - low
}
