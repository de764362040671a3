//! What every model is written in.

use crate::physics::properties::Properties;
use crate::problem::MOST_SCALARS;

/// A model's scalars, each in its own unit. Those past the model's last are never stored.
pub type Scalars<N = f64> = [N; MOST_SCALARS];

#[derive(Clone, Copy)]
pub struct TurbulentGas<N> {
    pub gas: Properties<N>,
    pub scalars: Scalars<N>,
}

/// What the host knows of a transported scalar.
pub struct Variable {
    pub name: &'static str,
    /// What a stored 1 is worth in SI units, from the stream's kinematic viscosity and speed.
    pub unit: fn(f64, f64) -> f64,
    /// What the boundary layer that a run starts from adds to the stream's value, from its νt/ν∞.
    pub in_layer: fn(f64) -> f64,
}
