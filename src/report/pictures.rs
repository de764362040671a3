//! The pictures of a two-dimensional run.

mod caption;
mod charts;
mod field;
pub mod frames;
mod framing;
pub mod limits;
mod section_axes;

pub use caption::{Outcome, flow_caption, reynolds_label, stream_mach_label};
pub use charts::{history, surface};
pub use field::{Drawing, Field, Scene};
pub use section_axes::SectionAxes;

use std::path::Path;

use self::framing::Geometry;
use crate::error::Result;
use crate::folder::Written;
use crate::mesh::{Mesh, Role, Span};
use crate::plot::{self, Heading, INK, Outline, PALETTE, Pen};
use crate::problem::Problem;
use crate::solve::Solution;

/// For a title that pictures cannot show in full.
pub fn lettering_note(title: &str) -> Option<String> {
    let missing = plot::missing_letters(title);
    (!missing.is_empty()).then(|| {
        format!(
            "the pictures' font lacks \"{missing}\", so their title shows boxes there. Give another as the key `title`"
        )
    })
}

/// Mach contours in the usual window.
pub fn mach(path: &Path, title: &str, problem: &Problem, solution: &Solution) -> Result<Written> {
    let roles = problem.roles();
    let outcome = Outcome::of(problem, solution);
    Scene::of(title, problem, &roles).save(path, &Drawing::default(), &solution.snapshot, &outcome)
}

/// The whole mesh with its boundaries coloured by kind, and a closer view if the walls are small in it.
pub fn mesh(path: &Path, title: &str, mesh: &Mesh, roles: &[(Span, Role)]) -> Result<Written> {
    let geometry = Geometry { mesh, roles };
    let bold = |color| Pen::new(color, 3.5);
    let kinds = [
        ("connection", geometry.joins(false), Pen { dashed: true, ..Pen::new(PALETTE[6], 2.4) }),
        ("periodic", geometry.joins(true), bold(PALETTE[3])),
        ("far field", geometry.spans(Role::Farfield), bold(PALETTE[0])),
        ("inlet", geometry.spans(Role::Inlet), bold(PALETTE[2])),
        ("outlet", geometry.spans(Role::Outlet), bold(PALETTE[4])),
        ("symmetry", geometry.spans(Role::Symmetry), bold(PALETTE[5])),
        ("wall", geometry.spans(Role::Wall), bold(INK)),
        ("unassigned", geometry.unassigned(), bold([228, 26, 28])),
    ];
    let present = kinds.into_iter().filter(|(_, spans, _)| !spans.is_empty());
    let outlines: Vec<_> =
        present.map(|(label, spans, pen)| Outline { label, points: geometry.trace(&spans), pen }).collect();
    let whole = geometry.bounds();
    let windows = geometry.close_up().into_iter().chain([whole.grown(0.015 * whole.size().max_element())]);
    let view = |window| plot::View {
        blocks: &mesh.blocks,
        window,
        shifts: vec![glam::DVec2::ZERO],
        outlines: outlines.clone(),
    };
    let heading = Heading { title: title.into(), caption: caption::cells(mesh) };
    plot::save(&plot::mesh_picture(&heading, &windows.map(view).collect::<Vec<_>>(), geometry.axes()), path)
}
