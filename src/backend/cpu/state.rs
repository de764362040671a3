//! The gas in one cell. The twin of `shaders/state.wgsl`.
//!
//! Everything is a departure from the stream, whose density and speed of sound are 1. Products are
//! expanded so that the stream cancels exactly, which is what lets f32 converge on fine grids.

use super::algebra::{Pair, Quad};
use super::number::Number;
use crate::scheme::scaling::Constants;

#[derive(Clone, Copy)]
pub struct Stream<N> {
    pub gamma: N,
    pub gamma_less_one: N,
    pub velocity: Pair<N>,
    pub pressure: N,
    pub enthalpy: N,
}

impl<N: Number> Stream<N> {
    #[inline(always)]
    pub fn new(constants: &Constants) -> Self {
        let Constants { gamma, velocity, .. } = *constants;
        Self {
            gamma: N::splat(gamma),
            gamma_less_one: N::splat(gamma - 1.0),
            velocity: Pair::splat(velocity),
            pressure: N::splat(1.0 / gamma),
            enthalpy: N::splat(constants.enthalpy()),
        }
    }

    /// The stream's own ρ, ρu, ρv and ρH.
    #[inline(always)]
    pub fn carried(&self) -> Quad<N> {
        Quad::new(N::splat(1.0), self.velocity, self.enthalpy)
    }
}

#[derive(Clone, Copy)]
pub struct Cell<N> {
    /// δρ, δ(ρu), δ(ρv), δ(ρH): what the flow carries, and what dissipation acts on.
    pub carried: Quad<N>,
    pub velocity: Pair<N>,
    pub pressure: N,
    /// c², not a departure.
    pub sound_squared: N,
}

/// The change of kinetic energy per volume.
#[inline(always)]
fn kinetic<N: Number>(stream: &Stream<N>, momentum: Pair<N>, velocity: Pair<N>) -> N {
    (momentum.dot(stream.velocity + velocity) + stream.velocity.dot(velocity)) * 0.5
}

#[inline(always)]
pub fn from_conserved<N: Number>(stream: &Stream<N>, state: Quad<N>) -> Cell<N> {
    let specific_volume = (state.mass + 1.0).recip();
    let velocity = state.middle().plus(stream.velocity, -state.mass) * specific_volume;
    let pressure = stream.gamma_less_one * (state.last - kinetic(stream, state.middle(), velocity));
    Cell {
        carried: Quad { last: state.last + pressure, ..state },
        velocity,
        pressure,
        sound_squared: stream.gamma.mul_add(pressure, N::splat(1.0)) * specific_volume,
    }
}

/// From δρ, δu, δv and δp.
#[inline(always)]
pub fn from_primitive<N: Number>(stream: &Stream<N>, state: Quad<N>) -> Cell<N> {
    let (velocity, pressure) = (state.middle(), state.last);
    let momentum = velocity.plus(stream.velocity + velocity, state.mass);
    let enthalpy = stream.gamma / stream.gamma_less_one * pressure + kinetic(stream, momentum, velocity);
    Cell {
        carried: Quad::new(state.mass, momentum, enthalpy),
        velocity,
        pressure,
        sound_squared: (stream.gamma * pressure + 1.0) / (state.mass + 1.0),
    }
}

#[inline(always)]
pub fn to_conserved<N: Number>(cell: Cell<N>) -> Quad<N> {
    Quad { last: cell.carried.last - cell.pressure, ..cell.carried }
}

#[inline(always)]
pub fn to_primitive<N: Number>(cell: Cell<N>) -> Quad<N> {
    Quad::new(cell.carried.mass, cell.velocity, cell.pressure)
}

/// The change of internal energy per volume, to first order, when the conserved state changes by `change`.
#[inline(always)]
pub fn internal_change<N: Number>(velocity: Pair<N>, change: Quad<N>) -> N {
    (velocity.dot(velocity) * 0.5).mul_add(change.mass, change.last) - velocity.dot(change.middle())
}

/// The share of `change` that lowers the cell's density and pressure by no more than the fraction `most`.
/// With `rise` at 1 instead of 0, it raises them by no more either.
#[inline(always)]
pub fn safe_share<N: Number>(stream: &Stream<N>, cell: Cell<N>, change: Quad<N>, most: f64, rise: f64) -> N {
    let (density, pressure) = (cell.carried.mass + 1.0, stream.pressure + cell.pressure);
    let velocity = stream.velocity + cell.velocity;
    let linear = internal_change(velocity, change);
    let slip = change.middle() - velocity * change.mass;
    let thinnest = (density + change.mass.at_most(0.0)).max(density * (1.0 - most));
    let energy = (-linear).max(linear * rise) + slip.dot(slip) * 0.5 / thinnest;
    let fraction = ((-change.mass).max(change.mass * rise) / density).max(stream.gamma_less_one * energy / pressure);
    N::splat(most) / fraction.at_least(most)
}

/// `state + change`, shrunk so that density and pressure move by at most a quarter. For steady runs only.
#[inline(always)]
pub fn limited<N: Number>(stream: &Stream<N>, state: Quad<N>, change: Quad<N>) -> Quad<N> {
    // Nearly every change is far too small to need the test.
    let large = change.size().above((state.mass + 1.0) * 2e-3);
    if !N::any(large) {
        return state + change;
    }
    let share = safe_share(stream, from_conserved(stream, state), change, 0.25, 1.0);
    state + change * N::select(N::splat(1.0), share, large)
}
