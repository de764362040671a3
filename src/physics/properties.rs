//! The gas in the variables that viscous terms and the implicit smoother work in.

use super::algebra::vector;
use super::components::record;
use super::constants::{COLDEST, MOST_RELATIVE_CHANGE, MOST_VELOCITY_CHANGE};
use super::state::{from_conserved, from_primitive};
use super::{Cell, Conserved, FreeStream, Number, Primitive, Vec2};

vector! {
    /// δw = δ(p, u, v, T). The free stream's temperature is 1, so T is c².
    pub struct Variables<N> {
        pub pressure: N,
        pub velocity: Vec2<N>,
        pub temperature: N,
    }
}

record! {
    pub struct Properties<N> {
        pub variables: Variables<N>,
        /// A departure. The rest are whole values.
        pub density: N,
        pub viscosity: N,
        pub eddy_viscosity: N,
    }
}

/// μ at a departure of temperature, by Sutherland's law (Phil. Mag. 36, 1893) or as a constant.
#[inline(always)]
pub fn laminar_viscosity<N: Number>(stream: &FreeStream<N>, temperature: N) -> N {
    let whole = (temperature + 1.0).at_least(COLDEST);
    let by_law = whole * whole.sqrt() * (stream.sutherland + 1.0) / (whole + stream.sutherland);
    stream.viscosity * N::select(N::splat(1.0), by_law, stream.is_sutherland.positive())
}

#[inline(always)]
pub fn variables<N: Number>(stream: &FreeStream<N>, state: Conserved<N>) -> Variables<N> {
    let Cell { velocity, pressure, .. } = from_conserved(stream, state);
    Variables {
        pressure,
        velocity,
        temperature: (stream.gamma * pressure - state.density) * (state.density + 1.0).recip(),
    }
}

/// With no eddy viscosity.
#[inline(always)]
pub fn properties<N: Number>(stream: &FreeStream<N>, state: Conserved<N>) -> Properties<N> {
    let variables = variables(stream, state);
    let viscosity = laminar_viscosity(stream, variables.temperature);
    Properties { variables, density: state.density, viscosity, eddy_viscosity: N::splat(0.0) }
}

#[inline(always)]
pub fn to_cell<N: Number>(stream: &FreeStream<N>, gas: &Properties<N>) -> Cell<N> {
    let Variables { pressure, velocity, .. } = gas.variables;
    from_primitive(stream, Primitive { density: gas.density, velocity, pressure })
}

/// `state` after a change of w. The increments are exact: at low speed a linear one would spoil the pressure.
#[inline(always)]
pub fn with_change<N: Number>(stream: &FreeStream<N>, state: Conserved<N>, change: Variables<N>) -> Conserved<N> {
    let (before, old_density) = (variables(stream, state), state.density + 1.0);
    let density = (stream.gamma * change.pressure - old_density * change.temperature)
        / (before.temperature + change.temperature + 1.0);
    let (velocity, impulse) = (stream.velocity + before.velocity, change.velocity * (old_density + density));
    let kinetic = density * velocity.dot(velocity) * 0.5 + impulse.dot(velocity.plus(change.velocity, N::splat(0.5)));
    state
        + Conserved {
            density,
            momentum: impulse.plus(velocity, density),
            energy: change.pressure / stream.gamma_less_one + kinetic,
        }
}

/// The same, with the change scaled down where it is too large for the linearisation that gave it.
#[inline(always)]
pub fn with_limited_change<N: Number>(
    stream: &FreeStream<N>,
    state: Conserved<N>,
    change: Variables<N>,
) -> Conserved<N> {
    let before = variables(stream, state);
    let of_pressure = change.pressure / (stream.pressure + before.pressure);
    let of_temperature = change.temperature / (before.temperature + 1.0);
    let thermal = of_pressure.abs().max(of_temperature.abs()).max((of_pressure - of_temperature).abs());
    let speed = stream.speed_scale.max((stream.velocity + before.velocity).length());
    let kinematic = (change.velocity.x.abs() + change.velocity.y.abs()) / (speed * MOST_VELOCITY_CHANGE);
    with_change(stream, state, change * (thermal * (1.0 / MOST_RELATIVE_CHANGE)).max(kinematic).at_least(1.0).recip())
}

/// `state` with a share more gas, of the same velocity and temperature.
#[inline(always)]
pub fn with_more_mass<N: Number>(stream: &FreeStream<N>, state: Conserved<N>, share: N) -> Conserved<N> {
    let of_stream =
        Conserved { density: N::splat(1.0), momentum: stream.velocity, energy: stream.enthalpy - stream.pressure };
    state.plus(state + of_stream, share)
}
