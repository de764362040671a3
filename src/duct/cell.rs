//! The gas in one cell or on one face, with what the fluxes need worked out once.

use glam::{DVec2, DVec3};

use crate::gas::{Gas, Primitive};

#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// Density, momentum and total energy, each per volume.
    pub conserved: DVec3,
    pub velocity: f64,
    pub pressure: f64,
    pub sound: f64,
}

impl Cell {
    pub fn new(gas: &Gas, conserved: DVec3) -> Self {
        let state = gas.primitive(&[conserved.x, conserved.y, 0.0, conserved.z]);
        Self { conserved, velocity: state.velocity.x, pressure: state.pressure, sound: gas.sound_speed(&state) }
    }

    pub fn of(gas: &Gas, state: &Primitive) -> Self {
        let [density, momentum, _, energy] = gas.conserved(state);
        let conserved = DVec3::new(density, momentum, energy);
        Self { conserved, velocity: state.velocity.x, pressure: state.pressure, sound: gas.sound_speed(state) }
    }

    pub fn primitive(&self) -> Primitive {
        Primitive { density: self.density(), velocity: DVec2::new(self.velocity, 0.0), pressure: self.pressure }
    }

    pub fn density(&self) -> f64 {
        self.conserved.x
    }

    /// The conserved state with ρH in place of ρE.
    pub fn with_enthalpy(&self) -> DVec3 {
        self.conserved + DVec3::Z * self.pressure
    }

    pub fn flux(&self) -> DVec3 {
        self.velocity * self.with_enthalpy() + DVec3::Y * self.pressure
    }

    pub fn wave_speed(&self) -> f64 {
        self.velocity.abs() + self.sound
    }

    pub fn is_physical(&self) -> bool {
        self.density() > 0.0 && self.pressure > 0.0 && self.wave_speed().is_finite()
    }
}
