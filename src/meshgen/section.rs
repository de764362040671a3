//! Airfoil sections: a closed outline, and the figures that describe it.

mod blade;
mod contour;
mod corners;
mod faults;
mod flap;
mod listed;
mod naca;
mod outline;
mod smoothing;
mod spline;
pub(super) mod trailing_edge;

use contour::Contour;
pub use listed::{Listed, check_limits, farthest, size};
pub use outline::Outline;
pub use trailing_edge::Base;

use crate::error::Result;
use crate::mesh::Chord;

/// An airfoil with its nose to the left. Lengths are in the units of its source.
#[derive(Clone, Debug, PartialEq)]
pub struct Section {
    pub name: String,
    /// What was assumed or changed, for the user to read. The section's mesh repeats them.
    pub notes: Vec<String>,
    /// It gives the default reference length and centre of moments.
    pub chord: Chord,
    /// Over the chord, like `camber` and `trailing_edge_gap`. All three describe the section as given.
    pub thickness: f64,
    pub camber: f64,
    pub trailing_edge_gap: f64,
    pub(super) outline: Outline,
    /// What closing the outline took away, if that is a flat base.
    pub(super) base: Option<Base>,
}

impl Section {
    pub fn has_sharp_tail(&self) -> bool {
        self.outline.tail_focus == self.outline.tail()
    }

    /// The section through points that run around it, either way and from anywhere. It stays where they put it.
    pub fn through(name: String, points: Vec<Listed>, mut notes: Vec<String>) -> Result<Self> {
        let contour = Contour::arrange(points, &mut notes)?;
        faults::check(&contour)?;
        contour.describe_placement(&mut notes);

        let (closed, base) = trailing_edge::close(&contour, &mut notes)?;
        let outline = spline::outline(closed, contour.rounding(), &mut notes);
        Ok(Self { base, ..Self::measured(name, &contour, outline, notes) })
    }

    fn measured(name: String, contour: &Contour, outline: Outline, notes: Vec<String>) -> Self {
        let ((thickness, camber), trailing_edge_gap) = (contour.thickness_and_camber(), contour.gap().length());
        Self { name, notes, chord: contour.chord, thickness, camber, trailing_edge_gap, outline, base: None }
    }
}
