//! Each generated mesh with its arguments, and the generator that makes it.

use std::sync::Arc;

use glam::DVec2;

use crate::error::Result;
use crate::mesh::{Chord, Domain};
use crate::meshgen::airfoil::Spacing;
use crate::meshgen::between_walls::Channel;
use crate::meshgen::blunt::{self, Body};
use crate::meshgen::confined::{self, Confinement};
use crate::meshgen::layer::Layer;
use crate::meshgen::section::Section;
use crate::meshgen::{airfoil, cascade, channel, classic, shapes};
use crate::problem::Reference;

#[derive(Clone)]
pub enum Shape {
    ArcBump {
        thickness: f64,
    },
    GaussianBump {
        thickness: f64,
    },
    Airfoil {
        section: Arc<Section>,
        farfield: f64,
        spacing: Spacing,
    },
    NasaBump {
        thickness: f64,
    },
    Ramp {
        angle: f64,
    },
    Box {
        extent: [f64; 4],
        rotation: f64,
        waviness: f64,
    },
    Plate,
    Cylinder {
        farfield: f64,
    },
    Cone {
        angle: f64,
    },
    Annulus {
        radii: [f64; 2],
    },
    Step,
    Cascade {
        section: Arc<Section>,
        pitch: f64,
        stagger: f64,
    },
    Nozzle {
        throat: f64,
    },
    Channel(Arc<Channel>),
    /// Its walls lie along the stream, which comes at `alpha`.
    Confined {
        section: Arc<Section>,
        farfield: f64,
        walls: Confinement,
        alpha: f64,
    },
    Blunt {
        body: Body,
        stream: blunt::Stream,
    },
}

impl Shape {
    pub fn generate(&self, cells: [usize; 2], layer: Option<Layer>) -> Result<Domain> {
        match *self {
            Self::ArcBump { thickness } => channel::arc_bump(thickness, cells),
            Self::GaussianBump { thickness } => channel::gaussian_bump(thickness, cells),
            Self::Airfoil { ref section, farfield, spacing } => {
                airfoil::o_grid(section, cells, Some(farfield), spacing)
            }
            Self::Ramp { angle } => channel::ramp(angle, cells),
            Self::Box { extent, rotation, waviness } => shapes::rectangle(extent, rotation, waviness, cells),
            Self::NasaBump { thickness } => classic::nasa_bump(thickness, layer, cells),
            Self::Plate => classic::plate(layer, cells),
            Self::Cylinder { farfield } => classic::cylinder(layer, farfield, cells),
            Self::Cone { angle } => classic::cone(angle, cells),
            Self::Annulus { radii } => shapes::quarter_annulus(radii, cells),
            Self::Step => shapes::forward_step(cells),
            Self::Cascade { ref section, pitch, stagger } => cascade::passage(section, pitch, stagger, cells),
            Self::Nozzle { throat } => channel::nozzle(throat, cells),
            Self::Channel(ref channel) => channel.mesh(cells),
            Self::Confined { ref section, farfield, walls, alpha } => {
                confined::mesh(section, walls, alpha, farfield, layer.is_some(), cells)
            }
            Self::Blunt { ref body, stream } => blunt::forebody(body, stream, cells),
        }
    }

    /// The chord and its quarter point, where the shape knows them. `scale` is in metres per unit of the shape.
    pub fn chord(&self, scale: f64) -> Option<Reference> {
        let unit_chord = |x| Chord { nose: DVec2::new(x, 0.0), tail: DVec2::new(x + 1.0, 0.0) };
        let chord = match self {
            Self::ArcBump { .. } => unit_chord(1.0),
            Self::GaussianBump { .. } | Self::Cylinder { .. } => unit_chord(-0.5),
            Self::Plate => unit_chord(0.0),
            Self::NasaBump { .. } => Chord { nose: DVec2::ZERO, tail: classic::BUMP_LENGTH * DVec2::X },
            Self::Airfoil { section, .. } | Self::Confined { section, .. } => section.chord,
            Self::Blunt { body, .. } => {
                let [lower, upper] = body.shoulders().map(|shoulder| shoulder * scale);
                return Some(Reference { length: upper.y - lower.y, moment_center: lower.midpoint(upper) });
            }
            _ => return None,
        };
        Some(Reference { length: chord.length() * scale, moment_center: chord.quarter() * scale })
    }
}
