//! A generated mesh: its generator, and what the rest of a case needs to know of it.

use std::sync::Arc;

use glam::DVec2;

use crate::error::Result;
use crate::mesh::{Chord, Domain};
use crate::meshgen::layer::Layer;
use crate::meshgen::section::Section;
use crate::problem::Reference;

type Generator = dyn Fn([usize; 2], Option<Layer>) -> Result<Domain> + Send + Sync;

/// Lengths are in the shape's own unit, before `mesh.scale`.
#[derive(Clone)]
pub struct Shape {
    /// From the cell counts, and the boundary layer to resolve.
    pub generate: Arc<Generator>,
    pub usual_cells: [usize; 2],
    pub form: Form,
    pub section: Option<Arc<Section>>,
    /// The chord and its quarter point, where the shape knows them.
    pub chord: Option<Reference>,
    /// The name and size of a curved feature that too few cells would lose.
    pub feature: Option<(&'static str, f64)>,
    /// The length of a channel or a box, and otherwise 1.
    pub size: f64,
    /// Whether the generator itself draws its lines towards the walls.
    pub resolves_layer: bool,
}

/// The shapes that an exact solution, a boundary's name or a default depends on.
#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Airfoil,
    /// Beside the ground or in a tunnel. The walls lie along the stream, which comes at this angle.
    Confined(f64),
    Cascade,
    /// A plate or a blunt nose.
    Forebody,
    /// With its angle.
    Ramp(f64),
    Cone(f64),
    /// With its extent.
    UprightBox([f64; 4]),
    /// With its inner radius.
    Annulus(f64),
    Step,
    Other,
}

impl Shape {
    pub fn new(
        form: Form,
        usual_cells: [usize; 2],
        generate: impl Fn([usize; 2], Option<Layer>) -> Result<Domain> + Send + Sync + 'static,
    ) -> Self {
        let generate = Arc::new(generate);
        Self {
            generate,
            usual_cells,
            form,
            section: None,
            chord: None,
            feature: None,
            size: 1.0,
            resolves_layer: false,
        }
    }

    /// The chord lies on the x axis.
    pub fn with_chord(self, nose: f64, tail: f64) -> Self {
        Self { chord: Some(Chord { nose: nose * DVec2::X, tail: tail * DVec2::X }.into()), ..self }
    }

    pub fn with_feature(self, name: &'static str, size: f64) -> Self {
        Self { feature: Some((name, size)), ..self }
    }

    pub fn resolving_layer(self) -> Self {
        Self { resolves_layer: true, ..self }
    }
}
