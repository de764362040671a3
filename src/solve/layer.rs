//! A rough boundary layer for a steady run to begin from. It saves a few cycles, and the shock of a sudden start.

use crate::gas::{Gas, Primitive};
use crate::physics::constants::KARMAN;
use crate::problem::Problem;

/// The friction velocity over the stream's, and the thickness over the body's length, of a typical turbulent layer.
const FRICTION_VELOCITY: f64 = 0.04;
const TURBULENT_THICKNESS: f64 = 0.005;
/// A laminar layer's thickness times √Re, at about a third of the length; and the most that it may be.
const LAMINAR_THICKNESS: f64 = 3.0;
const THICKEST: f64 = 0.1;

#[derive(Clone, Copy)]
pub struct Layer {
    gas: Gas,
    thickness: f64,
    /// y⁺ for each metre, in turbulent flow.
    wall_units: Option<f64>,
}

impl Layer {
    /// `None` unless a viscous stream passes a wall.
    pub fn of(problem: &Problem) -> Option<Self> {
        let (viscosity, length) = (problem.terms.viscosity?, problem.reference?.length);
        let per_metre = problem.stream.density * problem.stream.velocity.length() / viscosity.at_stream;
        let wall_units = viscosity.turbulence.map(|_| FRICTION_VELOCITY * per_metre);
        let laminar = (LAMINAR_THICKNESS / (per_metre * length).sqrt()).min(THICKEST);
        let thickness = length * if wall_units.is_some() { laminar.max(TURBULENT_THICKNESS) } else { laminar };
        Some(Self { gas: problem.gas, thickness, wall_units })
    }

    /// `outside`, slowed at its own pressure and total enthalpy, at this distance from the wall.
    pub fn state(&self, outside: Primitive, distance: f64) -> Primitive {
        let height = distance / self.thickness;
        let share = match self.wall_units {
            _ if height >= 1.0 => return outside,
            Some(per_metre) => (FRICTION_VELOCITY * per_metre * distance).min(height.powf(1.0 / 7.0)),
            None => height * (2.0 - height),
        };
        let heating = self.gas.total_temperature_ratio(self.gas.mach(&outside) * (1.0 - share * share).sqrt());
        Primitive { density: outside.density / heating, velocity: share * outside.velocity, ..outside }
    }

    /// νt/ν∞, by the mixing length.
    pub fn eddy_viscosity_ratio(&self, distance: f64) -> f64 {
        KARMAN * self.wall_units.unwrap_or(0.0) * distance * (1.0 - distance / self.thickness).max(0.0)
    }
}
