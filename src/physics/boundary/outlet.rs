//! Outlets, which may choke, hold a shock, or draw gas back in.

use super::characteristic::{Interior, at_temperature_of, normal_velocity, outgoing_pressure, outgoing_state};
use crate::physics::constants::{MOST_BACKFLOW_MACH, MOST_SUCTION, SHOCK_ONSET_MACH};
use crate::physics::{FreeStream, Number, Primitive, Vec2};

/// The pressure that makes the exit sonic. A lower one cannot be felt upstream.
#[inline(always)]
fn choking_pressure<N: Number>(stream: &FreeStream<N>, interior: &Interior<N>) -> N {
    outgoing_pressure(stream, interior, (interior.normal_velocity - interior.sound) * 2.0 / (stream.gamma + 1.0))
}

/// The pressure behind a normal shock that stands at the exit. A higher one drives the shock upstream.
#[inline(always)]
fn normal_shock_pressure<N: Number>(stream: &FreeStream<N>, interior: &Interior<N>) -> N {
    let beyond_sonic = interior.normal_velocity * interior.normal_velocity - interior.sound * interior.sound;
    interior.state.pressure + (interior.state.density + 1.0) * beyond_sonic * 2.0 / (stream.gamma + 1.0)
}

/// The state behind the wave that `pressure` sends upstream. Towards a sonic exit a compression turns from a linear wave
/// into a Rankine–Hugoniot shock. Only that has the interior's flux when it stands still, so that the flux does not jump
/// where the exit begins to feel the pressure.
#[inline(always)]
fn behind_wave<N: Number>(stream: &FreeStream<N>, interior: &Interior<N>, pressure: N) -> Primitive<N> {
    let share = (interior.normal_velocity / interior.sound - SHOCK_ONSET_MACH) * (1.0 / (1.0 - SHOCK_ONSET_MACH));
    let compression = (pressure - interior.state.pressure).at_least(0.0) / (interior.impedance * interior.sound);
    let strength = share.at_least(0.0).at_most(1.0) * compression * 0.5;
    let sound = interior.sound * (stream.gamma_less_one * strength + 1.0).sqrt();
    let impedance = interior.impedance * ((stream.gamma + 1.0) * strength + 1.0).sqrt();
    outgoing_state(&Interior { sound, impedance, ..*interior }, pressure)
}

/// Gas that comes in normally, from rest at the pressure of `outgoing` and the free stream's temperature. Entering at
/// that static pressure, it would gain total pressure with its speed, and drive itself.
#[inline(always)]
fn backflow<N: Number>(stream: &FreeStream<N>, interior: &Interior<N>, outgoing: Primitive<N>) -> Primitive<N> {
    // The outgoing characteristic meets Bernoulli's law where M + ½M² is the Mach number of `outgoing`.
    let mach =
        (-normal_velocity(stream, interior, outgoing) / interior.sound).at_least(0.0).at_most(MOST_BACKFLOW_MACH);
    let speed = interior.sound * mach * 2.0 / ((mach * 2.0 + 1.0).sqrt() + 1.0);
    let suction = interior.impedance * (interior.sound * mach - speed);
    let pressure = outgoing.pressure - suction.min((stream.pressure + outgoing.pressure) * MOST_SUCTION);
    at_temperature_of(stream, interior.normal * -speed - stream.velocity, pressure, Primitive::splat(0.0))
}

#[inline(always)]
pub fn pressure_outlet<N: Number>(stream: &FreeStream<N>, interior: &Interior<N>, pressure: N) -> Primitive<N> {
    let outgoing = behind_wave(stream, interior, pressure.max(choking_pressure(stream, interior)));
    let is_outflow = normal_velocity(stream, interior, outgoing).positive();
    let subsonic = Primitive::select(backflow(stream, interior, outgoing), outgoing, is_outflow);
    let is_supersonic = interior.normal_velocity.above(interior.sound);
    Primitive::select(subsonic, interior.state, is_supersonic & pressure.below(normal_shock_pressure(stream, interior)))
}

/// A pressure outlet at the pressure that gives the normal part of the whole velocity `velocity`.
#[inline(always)]
pub fn velocity_outlet<N: Number>(stream: &FreeStream<N>, interior: &Interior<N>, velocity: Vec2<N>) -> Primitive<N> {
    let deceleration = interior.normal_velocity - velocity.dot(interior.normal);
    pressure_outlet(stream, interior, outgoing_pressure(stream, interior, deceleration))
}
