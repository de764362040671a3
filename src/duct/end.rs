//! The state on an end face: the waves that leave come from inside, and the condition supplies the rest.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::DVec2;

use crate::exact::nozzle::Supply;
use crate::exact::riemann::{Riemann, Wave, mirror};
use crate::gas::{Gas, Primitive};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum End {
    Closed,
    Piston(Piston),
    /// Open to gas at rest, which may flow in or out. With a Mach number it is a supersonic inlet.
    Reservoir(Supply),
    PressureOutlet(f64),
    /// Imposes nothing.
    Transmissive,
}

/// A piston whose stroke is small against the duct, so that it is a velocity at a fixed face.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Piston {
    pub frequency: f64,
    /// From one dead centre to the other.
    pub stroke: f64,
    /// The periods over which the stroke grows from nothing.
    pub ramp_periods: f64,
}

impl Piston {
    /// Into the duct.
    pub fn velocity(&self, time: f64) -> f64 {
        let periods = time * self.frequency;
        let ramp = if periods < self.ramp_periods { (FRAC_PI_2 * periods / self.ramp_periods).sin() } else { 1.0 };
        ramp * ramp * 0.5 * self.stroke * TAU * self.frequency * (TAU * periods).sin()
    }
}

impl End {
    /// The state on the face of the left (0) or right (1) end, given that just inside it.
    pub(super) fn face(&self, gas: &Gas, side: usize, inside: Primitive, time: f64) -> Primitive {
        if side == 0 { self.left_face(gas, inside, time) } else { mirror(self.left_face(gas, mirror(inside), time)) }
    }

    fn left_face(&self, gas: &Gas, inside: Primitive, time: f64) -> Primitive {
        let moving_at = |speed| {
            let behind = Wave::driven(gas, &inside, speed).at(f64::NEG_INFINITY);
            Primitive { velocity: speed * DVec2::X, ..behind }
        };
        // The whole wave, and not its linearisation, so that an exit can choke, or push a shock into supersonic flow.
        let leaving_to = |star_pressure| Wave { gas: *gas, ahead: inside, star_pressure }.at(0.0);
        match *self {
            Self::Closed => moving_at(0.0),
            Self::Piston(piston) => moving_at(piston.velocity(time)),
            Self::Reservoir(supply @ Supply { mach: Some(mach), .. }) => {
                let jet = supply.expanded(gas, mach);
                let swept_in = inside.velocity.x > gas.sound_speed(&inside);
                if swept_in { jet } else { Riemann::new(gas, &jet, &inside).at(0.0) }
            }
            Self::Reservoir(supply) => {
                let outflow = leaving_to(supply.total_pressure);
                if outflow.velocity.x <= 0.0 { outflow } else { inflow(gas, &supply, &inside) }
            }
            Self::PressureOutlet(pressure) => leaving_to(pressure),
            Self::Transmissive => inside,
        }
    }
}

/// Where the expansion from the reservoir meets the invariant u − 2c/(γ − 1) of the gas inside, or else chokes.
fn inflow(gas: &Gas, supply: &Supply, inside: &Primitive) -> Primitive {
    let half = 0.5 * (gas.gamma - 1.0);
    let total_sound = (gas.gamma * gas.gas_constant * supply.total_temperature).sqrt();
    // Speeds are over `total_sound`. The gas inside has its own entropy, so u = invariant + slope · c on the face.
    let sound = gas.sound_speed(inside) / total_sound;
    let invariant = inside.velocity.x / total_sound - sound / half;
    let slope = sound / half * (supply.total_pressure / inside.pressure).powf(half / gas.gamma);
    let leading = 1.0 + half * slope * slope;
    let face_sound = ((leading - half * invariant * invariant).sqrt() - half * invariant * slope) / leading;
    let mach = invariant / face_sound + slope;
    supply.expanded(gas, if face_sound > 0.0 { mach.min(1.0) } else { 1.0 })
}
