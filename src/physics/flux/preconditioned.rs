//! The central flux with matrix dissipation that is preconditioned for slow flow (Weiss and Smith, AIAA J. 33, 1995).
//!
//! The dissipation acts on differences of (p, u, v, T), and is P⁻¹|PA| at the face's mean state.

use super::euler::{euler_flux, slowed_sound_squared};
use super::jst::eps2;
use crate::physics::components::record;
use crate::physics::constants::{GENTLE_EPS4_SHUTOFF, TINY_AREA};
use crate::physics::metrics::{FaceMetrics, aspect};
use crate::physics::properties::{Properties, Variables, to_cell};
use crate::physics::{Flux, FreeStream, JstCoefficients, Number, Vec2};

record! {
    /// The least eigenvalues, over the spectral radius.
    pub struct WaveFloors<N> {
        pub acoustic: N,
        pub convective: N,
        /// The convective floor is scaled by the cell's aspect, or it would swamp the viscosity across a boundary
        /// layer. This is the least that it is scaled by.
        pub least_aspect: N,
        /// WGSL pads to a multiple of four numbers.
        pub padding: N,
    }
}

/// The mean gas at a face, and the dissipation there:
/// D Δw = `convective` ΔU + (`mass` · q)(1, u, v, H) + (`force` · q)(0, nx, ny, uₙ), where q = (Δp, ρΔuₙ).
#[derive(Clone, Copy)]
pub struct Waves<N> {
    pub mean: Variables<N>,
    /// The whole density.
    pub density: N,
    pub normal: Vec2<N>,
    /// |S|.
    pub size: N,
    pub convective: N,
    pub mass: Vec2<N>,
    pub force: Vec2<N>,
}

#[inline(always)]
pub fn waves<N: Number>(
    stream: &FreeStream<N>,
    floors: &WaveFloors<N>,
    face: &FaceMetrics<N>,
    [left, right]: [&Properties<N>; 2],
) -> Waves<N> {
    let (mean, size) = ((left.variables + right.variables) * N::splat(0.5), face.area.length());
    let (normal, velocity) = (face.area * size.at_least(TINY_AREA).recip(), stream.velocity + mean.velocity);
    let (sound_squared, speed_squared) = (mean.temperature + 1.0, velocity.dot(velocity));
    let (slowed, inverse) = (slowed_sound_squared(stream, speed_squared, sound_squared), sound_squared.recip());
    // The acoustic waves move at `convection` ± `sound`.
    let normal_velocity = velocity.dot(normal);
    let convection = (slowed * inverse + 1.0) * normal_velocity * 0.5;
    let lag = normal_velocity - convection;
    let sound = lag.mul_add(lag, slowed).sqrt();
    let radius = convection.abs() + sound;
    // As in the plain matrix dissipation, strong shocks need floors that rise as ½(M² − 1) to 1.
    let supersonic = ((speed_squared * inverse - 1.0) * 0.5).at_most(1.0);
    let least = radius * floors.acoustic.max(supersonic);
    let (forward, backward) = ((convection + sound).abs().max(least), (convection - sound).abs().max(least));
    let scale = aspect(face).max(floors.least_aspect).at_most(1.0);
    let convective = normal_velocity.abs().max(radius * floors.convective.max(supersonic) * scale);
    // |λ| = a + bλ at both acoustic speeds.
    let b = (forward - backward) * 0.5 / sound;
    let a = (forward + backward) * 0.5 - b * convection;
    let normal_part = b * normal_velocity - convective;
    Waves {
        mean,
        density: (stream.gamma * mean.pressure + 1.0) * inverse,
        normal,
        size,
        convective,
        mass: Vec2 { x: a / slowed + normal_part * inverse, y: b },
        force: Vec2 { x: b, y: a + normal_part },
    }
}

/// |S| D Δw.
#[inline(always)]
pub fn preconditioned_dissipation<N: Number>(stream: &FreeStream<N>, waves: &Waves<N>, jump: Variables<N>) -> Flux<N> {
    let Waves { mean, density, normal, size, convective, .. } = *waves;
    let (velocity, heat_capacity) = (stream.velocity + mean.velocity, stream.gamma_less_one.recip());
    let strengths = Vec2 { x: jump.pressure, y: density * jump.velocity.dot(normal) };
    let density_jump = (stream.gamma * jump.pressure - density * jump.temperature) * (mean.temperature + 1.0).recip();
    let mass = convective.mul_add(density_jump, waves.mass.dot(strengths));
    let momentum = (jump.velocity * (convective * density)).plus(normal, waves.force.dot(strengths));
    let enthalpy = (mean.temperature + 1.0) * heat_capacity + velocity.dot(velocity) * 0.5;
    let thermal = convective * (density * heat_capacity * jump.temperature - jump.pressure);
    Flux { mass, momentum: momentum.plus(velocity, mass), energy: enthalpy * mass + velocity.dot(momentum) + thermal }
        * size
}

/// The flux from `left` to `right`. `outer_jump` is w_RR − w_LL, across the next two cells out.
#[inline(always)]
pub fn preconditioned_flux<N: Number>(
    stream: &FreeStream<N>,
    (jst, floors): (&JstCoefficients<N>, &WaveFloors<N>),
    face: &FaceMetrics<N>,
    [left, right]: [&Properties<N>; 2],
    outer_jump: Variables<N>,
    sensor: N,
) -> Flux<N> {
    let outer = (jst.k4 - sensor * GENTLE_EPS4_SHUTOFF).at_least(0.0);
    let jump = ((right.variables - left.variables) * (outer * 3.0 + eps2(jst, sensor))).plus(outer_jump, -outer);
    let half_area = face.area * N::splat(0.5);
    euler_flux(stream, half_area, to_cell(stream, left)) + euler_flux(stream, half_area, to_cell(stream, right))
        - preconditioned_dissipation(stream, &waves(stream, floors, face, [left, right]), jump)
}
