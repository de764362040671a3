//! What a problem adds to the planar Euler equations.

use std::sync::Arc;

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::identity::Entries;

/// In kelvin, for air: 198.6 °R, as NASA's Turbulence Modeling Resource has it.
pub const SUTHERLAND_TEMPERATURE: f64 = 198.6 / 1.8;

/// The default adds nothing.
#[derive(Clone, Default)]
pub struct Terms {
    pub viscosity: Option<Viscosity>,
    /// About the x axis. The mesh lies at y ≥ 0, and the stream runs along the axis.
    pub is_axisymmetric: bool,
    pub sources: Option<Sources>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viscosity {
    /// μ at the stream's temperature.
    pub at_stream: f64,
    pub law: ViscosityLaw,
    pub prandtl: f64,
    /// `None` is laminar flow.
    pub turbulence: Option<Turbulence>,
    /// Of the stream, on `reynolds_length`. Both are only for reports.
    pub reynolds: f64,
    pub reynolds_length: f64,
}

/// The equations that are solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum FlowModel {
    Euler,
    Laminar,
    Sa,
}

impl FlowModel {
    pub const ALL: [Self; 3] = [Self::Euler, Self::Laminar, Self::Sa];

    /// As `flow.model` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Euler => "euler",
            Self::Laminar => "laminar",
            Self::Sa => "sa",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ViscosityLaw {
    Constant,
    Sutherland,
}

/// The most scalars that a model transports.
pub const MOST_SCALARS: usize = 2;

/// The turbulence models. Each has a file in `physics::turbulence`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, strum::VariantArray)]
pub enum Model {
    #[default]
    SpalartAllmaras,
    #[cfg(test)]
    Dyed,
}

impl Model {
    /// For each of its scalars, the key of `[flow]` that gives its value in the stream and in all gas that flows in.
    pub fn keys(self) -> &'static [&'static str] {
        match self {
            Self::SpalartAllmaras => &["nu_tilde_ratio"],
            #[cfg(test)]
            Self::Dyed => &["undyed_ratio", "dye_ratio"],
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Turbulence {
    pub model: Model,
    /// The values of its keys, and then zeros.
    pub in_stream: [f64; MOST_SCALARS],
}

impl Turbulence {
    pub fn keys(self) -> impl Iterator<Item = (&'static str, f64)> {
        self.model.keys().iter().copied().zip(self.in_stream)
    }
}

/// A body force for each unit of mass, and heat for each unit of volume.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Source {
    pub acceleration: DVec2,
    pub heat: f64,
}

#[derive(Clone)]
pub struct Sources {
    /// The mean over the volume of the cell with these corners.
    pub in_cell: Arc<dyn Fn([DVec2; 4]) -> Source + Send + Sync>,
    /// What tells these sources from others.
    pub entries: Entries,
}

impl Viscosity {
    /// Sutherland's temperature over the stream's, or `None` where μ is constant.
    pub fn sutherland_ratio(&self, stream_temperature: f64) -> Option<f64> {
        (self.law == ViscosityLaw::Sutherland).then_some(SUTHERLAND_TEMPERATURE / stream_temperature)
    }

    /// μ at a temperature.
    pub fn at(&self, temperature: f64, stream_temperature: f64) -> f64 {
        let ratio = temperature / stream_temperature;
        let by_law = |sutherland: f64| ratio * ratio.sqrt() * (1.0 + sutherland) / (ratio + sutherland);
        self.at_stream * self.sutherland_ratio(stream_temperature).map_or(1.0, by_law)
    }
}

impl Terms {
    pub fn turbulence(&self) -> Option<Turbulence> {
        self.viscosity?.turbulence
    }

    pub fn model(&self) -> FlowModel {
        match self.viscosity.map(|viscosity| viscosity.turbulence) {
            None => FlowModel::Euler,
            Some(None) => FlowModel::Laminar,
            Some(Some(_)) => FlowModel::Sa,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.viscosity.is_none() && !self.is_axisymmetric && self.sources.is_none()
    }

    pub(super) fn identify(&self, flow: &mut Entries) {
        let Self { viscosity, is_axisymmetric, sources } = self;
        flow.add_unless("mesh.axisymmetric", *is_axisymmetric, false);
        if let Some(Viscosity { at_stream, law, prandtl, turbulence, reynolds: _, reynolds_length: _ }) = *viscosity {
            // Small numbers are compared as if they were larger, so μ goes in by its logarithm.
            flow.add("gas.viscosity", at_stream.ln()).add("gas.prandtl", prandtl);
            flow.add("gas.viscosity_law", if law == ViscosityLaw::Constant { "constant" } else { "sutherland" });
            if let Some(turbulence) = turbulence {
                flow.add("flow.model", self.model().name());
                turbulence.keys().for_each(|(key, value)| _ = flow.add(&format!("flow.{key}"), value));
            }
        }
        if let Some(Sources { in_cell: _, entries }) = sources {
            flow.add_under("source", entries.clone());
        }
    }
}
