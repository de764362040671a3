//! Axes in chords, for the pictures of a section.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::mesh::Role;
use crate::mesh::contour::{contours, loaded_spans};
use crate::plot::Rect;
use crate::problem::Problem;

/// It is the summary's `section`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SectionAxes {
    /// The point that has x/c = y/c = 0.
    pub origin: [f64; 2],
    pub chord: f64,
}

impl SectionAxes {
    /// For a slender body in a far field, whose length is about the reference length.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (mesh, roles, chord) = (&problem.mesh, problem.roles(), problem.reference?.length);
        let points = loaded_spans(mesh, &roles).into_iter().flat_map(|span| span.points(&mesh.blocks));
        let (nose, size) = (points.clone().min_by(|a, b| a.x.total_cmp(&b.x))?, Rect::around(points)?.size() / chord);
        let is_section = problem.has_role(Role::Farfield)
            && contours(mesh, &roles).iter().any(|contour| contour.is_body)
            && (0.8..1.5).contains(&size.x)
            && size.y < 0.6;
        // A section that is drawn from the origin keeps it, although its foremost point may lie a little off.
        let kept = |value: f64, near: f64| if value.abs() < near * chord { 0.0 } else { value };
        is_section
            .then(|| Self { origin: [kept(nose.x, if size.x > 1.05 { 0.3 } else { 0.01 }), kept(nose.y, 0.3)], chord })
    }

    pub fn place(&self, point: DVec2) -> DVec2 {
        (point - DVec2::from(self.origin)) / self.chord
    }
}
