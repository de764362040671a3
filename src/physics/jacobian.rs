//! The implicit operator of the flow: the Jacobian of a first-order flux, with its dissipation and viscosity frozen.
//!
//! The unknowns are (p, u, v, T). The last equation is the energy's less H∞ times the mass's, which takes the large
//! terms out of it, so that the blocks can be factored in f32 at any Mach number.

use super::algebra::{Mat4, Vec4};
use super::constants::{NO_SLIP_FACE, OPEN_FACE, SLIP_FACE};
use super::flux::euler::slowed_sound_squared;
use super::flux::preconditioned::{WaveFloors, Waves, waves};
use super::flux::viscous::{conductivity, effective_viscosity};
use super::metrics::{CellMetrics, FaceMetrics, conductance, is_after, is_boundary};
use super::properties::{Properties, Variables};
use super::{Flux, FreeStream, Number, Vec2};

/// A residual, as the right side of these equations.
#[inline(always)]
pub fn equations<N: Number>(stream: &FreeStream<N>, residual: Flux<N>) -> Vec4<N> {
    Vec4::new(residual.mass, residual.momentum, residual.energy - stream.enthalpy * residual.mass)
}

/// The unit of the pressure among the unknowns: that of a preconditioned sound wave whose velocity is 1. In it the
/// factored couplings are of order 1 at any Mach number, and so fit 16 bits.
#[inline(always)]
fn pressure_unit<N: Number>(stream: &FreeStream<N>) -> N {
    stream.least_mach_squared.sqrt()
}

/// A block for unknowns whose pressure is in that unit.
#[inline(always)]
pub fn equilibrated<N: Number>(stream: &FreeStream<N>, block: Mat4<N>) -> Mat4<N> {
    Mat4 { x: block.x * pressure_unit(stream), ..block }
}

/// The change that such unknowns stand for.
#[inline(always)]
pub fn solved_change<N: Number>(stream: &FreeStream<N>, unknowns: Variables<N>) -> Variables<N> {
    Variables { pressure: unknowns.pressure * pressure_unit(stream), ..unknowns }
}

/// (1, u, v, H − H∞): what a unit of mass carries.
#[inline(always)]
fn convected<N: Number>(stream: &FreeStream<N>, gas: Variables<N>) -> Vec4<N> {
    let kinetic = gas.velocity.dot(stream.velocity.plus(gas.velocity, N::splat(0.5)));
    Vec4::new(N::splat(1.0), stream.velocity + gas.velocity, gas.temperature * stream.gamma_less_one.recip() + kinetic)
}

/// `rate` ∂U/∂w + `by_pressure` ∂p/∂w + `by_velocity` ∂(u·`direction`)/∂w. Every block here has this form.
#[inline(always)]
fn wave_matrix<N: Number>(
    stream: &FreeStream<N>,
    (gas, density): (Variables<N>, N),
    rate: N,
    by_pressure: Vec4<N>,
    (by_velocity, direction): (Vec4<N>, Vec2<N>),
) -> Mat4<N> {
    let (convected, per_temperature, mass) =
        (convected(stream, gas), rate * (gas.temperature + 1.0).recip(), rate * density);
    let (x, w) =
        (by_pressure.plus(convected, stream.gamma * per_temperature), convected * -(density * per_temperature));
    let (y, z) = (by_velocity * direction.x, by_velocity * direction.y);
    Mat4 {
        x: Vec4 { w: x.w - rate, ..x },
        y: Vec4 { y: y.y + mass, w: y.w.plus(convected.y, mass), ..y },
        z: Vec4 { z: z.z + mass, w: z.w.plus(convected.z, mass), ..z },
        w: Vec4 { w: w.w.plus(mass, stream.gamma_less_one.recip()), ..w },
    }
}

/// ∂(F·S)/∂w.
#[inline(always)]
pub fn flux_jacobian<N: Number>(stream: &FreeStream<N>, gas: &Properties<N>, area: Vec2<N>) -> Mat4<N> {
    let (volume_flux, density) = ((stream.velocity + gas.variables.velocity).dot(area), gas.density + 1.0);
    let by_velocity = (convected(stream, gas.variables) * density, area);
    wave_matrix(stream, (gas.variables, density), volume_flux, Vec4::new(N::splat(0.0), area, volume_flux), by_velocity)
}

/// ½|S| D.
#[inline(always)]
pub fn dissipation_matrix<N: Number>(stream: &FreeStream<N>, waves: &Waves<N>) -> Mat4<N> {
    let (half, convected) = (waves.size * 0.5, convected(stream, waves.mean));
    let pushed = Vec4::new(N::splat(0.0), waves.normal, (stream.velocity + waves.mean.velocity).dot(waves.normal));
    let (mass, force) = (waves.mass * half, waves.force * half);
    let by_pressure = (convected * mass.x).plus(pushed, force.x);
    let by_velocity = ((convected * mass.y).plus(pushed, force.y), waves.normal * waves.density);
    wave_matrix(stream, (waves.mean, waves.density), waves.convective * half, by_pressure, by_velocity)
}

/// `block` plus the viscous flux's dependence on the difference across a face. Beyond a boundary the ghost follows
/// the cell, and doubles or cancels each difference.
#[inline(always)]
fn with_diffusion<N: Number>(
    stream: &FreeStream<N>,
    block: Mat4<N>,
    (face, waves): (&FaceMetrics<N>, &Waves<N>),
    [here, there]: [&Properties<N>; 2],
) -> Mat4<N> {
    let half = conductance(face) * 0.5;
    let of_free = N::select(half, N::splat(0.0), is_boundary(face));
    let viscosity = effective_viscosity(here) + effective_viscosity(there);
    let shear = viscosity * N::select(of_free, half + half, is_after(face.kind, SLIP_FACE));
    let normal = viscosity * N::select(of_free, half + half, is_after(face.kind, OPEN_FACE)) * (4.0 / 3.0) - shear;
    let thermal = (conductivity(stream, here) + conductivity(stream, there))
        * N::select(of_free, half + half, is_after(face.kind, NO_SLIP_FACE));
    let (velocity, n, zero) = (stream.velocity + waves.mean.velocity, waves.normal, N::splat(0.0));
    let (by_u, by_v) =
        (Vec2 { x: shear, y: zero }.plus(n, normal * n.x), Vec2 { x: zero, y: shear }.plus(n, normal * n.y));
    Mat4 {
        y: block.y + Vec4::new(zero, by_u, velocity.dot(by_u)),
        z: block.z + Vec4::new(zero, by_v, velocity.dot(by_v)),
        w: Vec4 { w: block.w.w + thermal, ..block.w },
        ..block
    }
}

/// What a face adds to its cell's diagonal block for dissipation and diffusion. The neighbour's block is the half of
/// its flux Jacobian less this. On a boundary there is only diffusion.
#[inline(always)]
pub fn face_damping<N: Number>(
    stream: &FreeStream<N>,
    floors: &WaveFloors<N>,
    face: &FaceMetrics<N>,
    cells: [&Properties<N>; 2],
) -> Mat4<N> {
    let waves = waves(stream, floors, face, cells);
    let size = N::select(waves.size, N::splat(0.0), is_boundary(face));
    with_diffusion(stream, dissipation_matrix(stream, &Waves { size, ..waves }), (face, &waves), cells)
}

/// V/Δτ. `rates` are those of the waves along the two axes. The first weight is for the start; the second leaves out
/// the short way across a stretched cell, where the step would be tiny.
#[inline(always)]
pub fn pseudo_time_rate<N: Number>(rates: [N; 2], weights: Vec2<N>) -> N {
    (rates[0] + rates[1]) * weights.x + rates[0].min(rates[1]) * weights.y
}

/// The diagonal block's part from the pseudo-time step, the real one, and the axis. `flank` is as in the axis' source.
#[inline(always)]
pub fn cell_block<N: Number>(
    stream: &FreeStream<N>,
    (gas, cell): (&Properties<N>, &CellMetrics<N>),
    pseudo_rate: N,
    flank: N,
) -> Mat4<N> {
    let (velocity, sound_squared) = (stream.velocity + gas.variables.velocity, gas.variables.temperature + 1.0);
    let slowing = slowed_sound_squared(stream, velocity.dot(velocity), sound_squared).recip() - sound_squared.recip();
    let (zero, flank) = (N::splat(0.0), flank * stream.is_axisymmetric);
    let radial = Vec4 { z: flank, ..Vec4::splat(0.0) };
    let by_pressure = convected(stream, gas.variables) * (slowing * pseudo_rate) - radial;
    let hoop = (radial, Vec2 { x: zero, y: effective_viscosity(gas) * cell.inverse_radius * 2.0 });
    wave_matrix(
        stream,
        (gas.variables, gas.density + 1.0),
        stream.time_rate.mul_add(cell.volume, pseudo_rate),
        by_pressure,
        hoop,
    )
}

/// The size of the change that a residual would make in an explicit step of `step` = Δt/V, over the flow's own scales.
#[inline(always)]
pub fn relative_change<N: Number>(stream: &FreeStream<N>, residual: Flux<N>, step: N) -> N {
    let Vec4 { x, y, z, w } = equations(stream, residual) * step;
    (x * x + w * w + (y * y + z * z) / (stream.speed_scale * stream.speed_scale)).sqrt()
}
