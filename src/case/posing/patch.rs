//! A piece of a mesh's boundary, and where its condition comes from.

use crate::mesh::{Role, Span};

#[derive(Clone, Copy, Debug)]
pub struct BoundaryPatch {
    pub span: Span,
    pub role: Role,
    /// The index of the `[[boundary]]` entry that it comes from.
    pub(super) entry: Option<usize>,
    /// The condition, where the mesh tells more of it than its role.
    pub(super) special: Option<Special>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Special {
    SlipWall,
    Axis,
}

impl BoundaryPatch {
    pub(super) fn on_axis(span: Span) -> Self {
        Self { span, role: Role::Symmetry, entry: None, special: Some(Special::Axis) }
    }
}
