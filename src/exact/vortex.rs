//! Two smooth vortices of uniform entropy.

use std::f64::consts::TAU;

use glam::DVec2;

use crate::gas::{Gas, Primitive};

/// Steady clockwise flow round the origin, with speed inversely proportional to the radius. It has the density,
/// pressure and speed of `inner` at `inner_radius`.
pub fn free_vortex(gas: &Gas, inner: &Primitive, inner_radius: f64, point: DVec2) -> Primitive {
    let slowing = inner_radius / point.length();
    let warming = 1.0 + 0.5 * (gas.gamma - 1.0) * gas.mach(inner).powi(2) * (1.0 - slowing * slowing);
    gas.isentropic(inner, warming, -inner.velocity.length() * slowing * point.perp().normalize())
}

/// A Gaussian vortex of unit radius that `stream` carries along unchanged, at `offset` from its centre.
/// `strength` is in units of √(p/ρ) of the stream; the usual test has 5.
pub fn carried_vortex(gas: &Gas, stream: &Primitive, strength: f64, offset: DVec2) -> Primitive {
    let swirl = strength / TAU * (0.5 * (1.0 - offset.length_squared())).exp();
    let warming = 1.0 - 0.5 * (gas.gamma - 1.0) / gas.gamma * swirl * swirl;
    let velocity = stream.velocity + (stream.pressure / stream.density).sqrt() * swirl * offset.perp();
    gas.isentropic(stream, warming, velocity)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// dp/dr over ρv²/r on the x axis, which is 1 in a steady vortex.
    fn radial_balance(state: impl Fn(DVec2) -> Primitive, radius: f64) -> f64 {
        let at = |r: f64| state(r * DVec2::X);
        let gradient = (at(radius + 1e-5).pressure - at(radius - 1e-5).pressure) / 2e-5;
        gradient * radius / (at(radius).density * at(radius).velocity.y.powi(2))
    }

    #[test]
    fn pressure_holds_each_vortex_together() {
        let (gas, stream) = (Gas::AIR, Gas::AIR.stream(2.25, 0.0, 101325.0, 288.15));
        assert!((radial_balance(|at| free_vortex(&gas, &stream, 1.0, at), 1.2) - 1.0).abs() < 1e-8);
        assert!((radial_balance(|at| carried_vortex(&gas, &stream, 5.0, at), 0.7) - 1.0).abs() < 1e-8);
        assert!(free_vortex(&gas, &stream, 2.0, 2.0 * DVec2::Y).velocity.distance(stream.velocity) < 1e-10);
    }
}
