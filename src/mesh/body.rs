//! Tells the walls from the far field in a mesh round one or more bodies.

use std::collections::BTreeMap;

use glam::DVec2;

use super::nodes::Sets;
use super::slits::{Contact, contacts};
use super::{Domain, Mesh, Nodes, Role, Span};
use crate::mesh::{Block, bounding_box};

/// An outer boundary less than this many bodies wide is more likely a duct's wall, or a blade passage.
const LEAST_WIDTH: f64 = 3.0;
/// A hole with less area than this, over the square of its size, is a slit between blocks. So is one of few faces.
const LEAST_AREA: f64 = 1e-3;
const FEWEST_FACES: usize = 8;
/// Open faces that touch along more of the bodies' size than this are no cusp.
const LONGEST_CUSP: f64 = 0.02;

const NOTE: &str = "The grid surrounds a body, so its boundaries were inferred.";

/// A closed run of open faces.
#[derive(Default)]
struct Outline {
    spans: Vec<Span>,
    /// Positive where the mesh is inside, negative round a hole.
    area: f64,
}

/// What the shape of a mesh says about its boundary.
pub enum Inference {
    /// Walls round its holes and a far field round its outside.
    Body(Vec<(Span, Role)>),
    /// Two spans lie on each other near a point, and are not joined.
    Slit([Span; 2], DVec2),
    Nothing,
}

pub fn infer(mesh: &Mesh) -> Inference {
    let (slits, loops): (Vec<_>, Vec<_>) = outlines(mesh).into_iter().partition(|outline| outline.is_slit(mesh));
    if let Some(Outline { spans, .. }) = slits.first() {
        let (first, last) = (spans[0], spans[spans.len() - 1]);
        return Inference::Slit([first, last], first.point(&mesh.blocks, first.start));
    }
    let (outer, holes): (Vec<_>, Vec<_>) = loops.into_iter().partition(|outline| outline.area > 0.0);
    let walls: Vec<Span> = holes.into_iter().flat_map(|hole| hole.spans).collect();
    let body_size = size(mesh, &walls).max_element().max(0.0);
    let contacts = contacts(mesh);
    if contacts.iter().map(|contact| contact.length).sum::<f64>() > LONGEST_CUSP * body_size
        && let Some(&Contact { spans, at, .. }) = contacts.iter().max_by(|a, b| a.length.total_cmp(&b.length))
    {
        return Inference::Slit(spans, at);
    }
    match &outer[..] {
        [outer] if !walls.is_empty() && size(mesh, &outer.spans).min_element() >= LEAST_WIDTH * body_size => {
            let far = outer.spans.iter().map(|&span| (span, Role::Farfield));
            Inference::Body(walls.into_iter().map(|span| (span, Role::Wall)).chain(far).collect())
        }
        _ => Inference::Nothing,
    }
}

/// Tells the user what was inferred.
pub fn note(roles: &[(Span, Role)]) -> String {
    let list = |(label, wanted): (&str, Role)| {
        let spans: Vec<_> =
            roles.iter().filter(|(_, role)| *role == wanted).map(|(span, _)| span.to_string()).collect();
        if spans.is_empty() { String::new() } else { format!(" {label}: {}.", spans.join("; ")) }
    };
    let lists = [("Wall", Role::Wall), ("Far field", Role::Farfield)].map(list).concat();
    format!("{NOTE}{lists} A [[boundary]] entry overrides this.")
}

/// Keeps the note to the roles that are left, once a case has overridden some.
pub fn restate(Domain { roles, notes, .. }: &mut Domain) {
    notes.retain(|text| !(roles.is_empty() && text.starts_with(NOTE)));
    notes.iter_mut().filter(|text| text.starts_with(NOTE)).for_each(|text| *text = note(roles));
}

impl Outline {
    fn is_slit(&self, mesh: &Mesh) -> bool {
        let faces: usize = self.spans.iter().map(|span| span.faces().len()).sum();
        let extent = size(mesh, &self.spans).length_squared();
        // Rounding may give a slit any sign, but never the area of even a long, thin channel.
        self.area < 1e-9 * extent && (faces < FEWEST_FACES || -self.area < LEAST_AREA * extent)
    }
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
    let [low, high] = bounding_box(spans.iter().flat_map(|span| span.points(&mesh.blocks)));
    high - low
}
