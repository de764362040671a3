//! The ghost that gradients see beyond a boundary. It stands at the cell's mirror image in the face.

use crate::physics::components::record;
use crate::physics::constants::{COLDEST, INTERIOR_FACE, NO_SLIP_FACE, OPEN_FACE, SLIP_FACE};
use crate::physics::metrics::is_after;
use crate::physics::properties::{Properties, Variables, laminar_viscosity};
use crate::physics::{FreeStream, Number, Vec2};

record! {
    pub struct Mirror<N> {
        /// Outward, of length 1.
        pub normal: Vec2<N>,
        /// A wall's, as a departure.
        pub velocity: Vec2<N>,
        /// From the cell to the ghost.
        pub distance: N,
        /// An isothermal wall's temperature as a departure, or another's heat flux into the gas.
        pub thermal: N,
        /// As a face's. Across a join it is `INTERIOR_FACE`, and the ghost is a copy.
        pub kind: N,
        /// WGSL pads to a multiple of four numbers.
        pub padding: N,
    }
}

/// The rise of temperature from the cell to the ghost that conducts a wall's heat flux.
#[inline(always)]
fn conducting_rise<N: Number>(stream: &FreeStream<N>, mirror: &Mirror<N>, viscosity: N) -> N {
    mirror.thermal * mirror.distance * stream.gamma_less_one / (viscosity * stream.inverse_prandtl)
}

/// The mean of it and `inside` is the gas on the face. `pressure` is the ghost's, which gradients do not use.
#[inline(always)]
pub fn mirrored<N: Number>(
    stream: &FreeStream<N>,
    mirror: &Mirror<N>,
    inside: &Properties<N>,
    pressure: N,
) -> Properties<N> {
    let Variables { velocity, temperature, .. } = inside.variables;
    let outflow = (stream.velocity + velocity).dot(mirror.normal);
    if !N::any(is_after(mirror.kind, SLIP_FACE)) {
        let is_slip = is_after(mirror.kind, OPEN_FACE);
        let velocity = Vec2::select(velocity, velocity.plus(mirror.normal, outflow * -2.0), is_slip);
        let is_boundary = is_after(mirror.kind, INTERIOR_FACE);
        let pressure = N::select(inside.variables.pressure, pressure, is_boundary);
        return Properties { variables: Variables { pressure, velocity, temperature }, ..*inside };
    }
    let is_isothermal = is_after(mirror.kind, NO_SLIP_FACE);
    let heated = temperature + conducting_rise(stream, mirror, inside.viscosity) * 0.5;
    let viscosity = laminar_viscosity(stream, N::select(heated, mirror.thermal, is_isothermal));
    let rise =
        N::select(conducting_rise(stream, mirror, viscosity), (mirror.thermal - temperature) * 2.0, is_isothermal);
    // The wall's own temperature must stay positive. The ghost's need not.
    let temperature = temperature + rise.max((N::splat(COLDEST - 1.0) - temperature) * 2.0);
    Properties {
        variables: Variables { pressure, velocity: mirror.velocity + mirror.velocity - velocity, temperature },
        density: inside.density,
        viscosity: viscosity + viscosity - inside.viscosity,
        eddy_viscosity: -inside.eddy_viscosity,
    }
}
