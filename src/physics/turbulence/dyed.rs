//! A model for tests, with a passive second scalar. The first is a mixing length's eddy viscosity that relaxes towards
//! its equilibrium. The dye obeys the same equation in a unit four times smaller, and does not act on the flow. So
//! whatever treats the two differently breaks their ratio.

use super::scalars::{Scalars, TurbulentGas, Variable};
use crate::physics::constants::{KARMAN, constants};
use crate::physics::metrics::CellMetrics;
use crate::physics::{FreeStream, Number};

pub const SCALARS: [Variable; 2] = [
    Variable { name: "undyed", unit: |nu, _| nu, in_layer: |ratio| ratio },
    Variable { name: "dye", unit: |nu, _| nu, in_layer: |ratio| DYE * ratio },
];
pub const SHADER: &str = include_str!("../../../shaders/physics/turbulence/dyed.wgsl");

constants! {
    CONSTANTS: f64;

    DYE = 4.0;
    /// The equilibrium's νt/ν∞ is at most this, and a change at most this share of the value and the stream's.
    MOST_RATIO = 30.0;
    MOST_SHARE = 0.4;
}

#[inline(always)]
pub fn eddy_viscosity<N: Number>(stream: &FreeStream<N>, here: &TurbulentGas<N>) -> N {
    here.scalars[0].at_least(0.0) * stream.viscosity
}

#[inline(always)]
pub fn scalar_sources<N: Number>(
    stream: &FreeStream<N>,
    here: &TurbulentGas<N>,
    vorticity: N,
    cell: &CellMetrics<N>,
) -> [Scalars<N>; 2] {
    let length = cell.wall_distance * KARMAN;
    let settled = (length * length * vorticity / stream.viscosity).at_most(MOST_RATIO);
    [[(settled - here.scalars[0]) * vorticity, (settled * DYE - here.scalars[1]) * vorticity], [vorticity; 2]]
}

#[inline(always)]
pub fn scalar_diffusivities<N: Number>(_: &FreeStream<N>, nu: N, _: [&TurbulentGas<N>; 2]) -> Scalars<N> {
    [nu; 2]
}

#[inline(always)]
pub fn scalars_at_wall<N: Number>(_: &TurbulentGas<N>, _: N) -> Scalars<N> {
    [N::splat(0.25), N::splat(0.25 * DYE)]
}

#[inline(always)]
pub fn updated_scalars<N: Number>(stream: &FreeStream<N>, scalars: Scalars<N>, change: Scalars<N>) -> Scalars<N> {
    let most = [(scalars[0].abs() + stream.scalars.x) * MOST_SHARE, (scalars[1].abs() + stream.scalars.y) * MOST_SHARE];
    [scalars[0] + change[0].max(-most[0]).min(most[0]), scalars[1] + change[1].max(-most[1]).min(most[1])]
}
