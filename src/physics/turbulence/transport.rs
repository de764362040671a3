//! The discrete equations of a model's scalars in one cell, and their implicit operator. Advection is upwind and of
//! first order. No scalar's operator depends on another scalar.
#![allow(clippy::needless_range_loop, reason = "counted loops unroll, and closures would lose the vector instructions")]

use super::models::of_model;
use super::scalars::{Scalars, TurbulentGas};
use crate::physics::boundary::mirror::Mirror;
use crate::physics::constants::{INTERIOR_FACE, OPEN_FACE, SLIP_FACE};
use crate::physics::metrics::{CellMetrics, FaceMetrics, conductance, is_after, is_boundary};
use crate::physics::{FreeStream, Number, Vec2};
use crate::problem::{MOST_SCALARS, Model};

/// Sums over the faces of a cell.
pub struct Transport<N> {
    pub residual: Scalars<N>,
    pub diagonal: Scalars<N>,
    /// The vorticity times the volume, by Green's theorem.
    pub circulation: N,
}

/// Whether a boundary of this kind leaves its ghost a copy of the cell, and does not give it the stream's values.
#[inline(always)]
fn is_copied<N: Number>(kind: N, outflow: N) -> N::Mask {
    outflow.positive() | is_after(kind, OPEN_FACE)
}

/// The scalars of the ghost that gradients see.
#[inline(always)]
pub fn mirrored_scalars<N: Number>(
    model: Model,
    stream: &FreeStream<N>,
    mirror: &Mirror<N>,
    inside: &TurbulentGas<N>,
) -> Scalars<N> {
    let outflow = (stream.velocity + inside.gas.variables.velocity).dot(mirror.normal);
    let at_wall = of_model!(model, it => it::scalars_at_wall(inside, mirror.distance * 0.5));
    let mut ghost = [stream.scalars.x, stream.scalars.y];
    for k in 0..MOST_SCALARS {
        let open = N::select(ghost[k], inside.scalars[k], is_copied(mirror.kind, outflow));
        let beyond = N::select(open, at_wall[k] * 2.0 - inside.scalars[k], is_after(mirror.kind, SLIP_FACE));
        ghost[k] = N::select(inside.scalars[k], beyond, is_after(mirror.kind, INTERIOR_FACE));
    }
    ghost
}

/// Adds a face's advection and diffusion, and gives the residual's dependence on the neighbour.
#[inline(always)]
pub fn add_face_fluxes<N: Number>(
    (model, stream): (Model, &FreeStream<N>),
    sums: &mut Transport<N>,
    (face, outward): (&FaceMetrics<N>, Vec2<N>),
    [here, there]: [&TurbulentGas<N>; 2],
) -> Scalars<N> {
    let (half_jump, zero) =
        ((there.gas.variables.velocity - here.gas.variables.velocity) * N::splat(0.5), N::splat(0.0));
    let outflow = (stream.velocity + here.gas.variables.velocity + half_jump).dot(outward);
    let nu = (here.gas.viscosity + there.gas.viscosity) / (here.gas.density + there.gas.density + 2.0);
    let (diffusivities, inflow) =
        (of_model!(model, it => it::scalar_diffusivities(stream, nu, [here, there])), (-outflow).at_least(0.0));
    // How the ghost beyond a boundary follows the cell.
    let response = N::select(
        N::select(zero, N::splat(1.0), is_copied(face.kind, outflow)),
        N::splat(-1.0),
        is_after(face.kind, SLIP_FACE),
    );
    let mut couplings = [zero; MOST_SCALARS];
    for k in 0..MOST_SCALARS {
        // Beside a wall, on a grid too coarse for it, a diffusivity may be negative. The operator's must not be.
        let weight = inflow + diffusivities[k].max(nu) * conductance(face);
        sums.residual[k] =
            sums.residual[k] + (inflow + diffusivities[k] * conductance(face)) * (here.scalars[k] - there.scalars[k]);
        sums.diagonal[k] = sums.diagonal[k] + weight * (N::splat(1.0) - N::select(zero, response, is_boundary(face)));
        couplings[k] = N::select(-weight, zero, is_boundary(face));
    }
    sums.circulation = sums.circulation + outward.perp().dot(half_jump);
    couplings
}

/// Adds the sources, and the steps in pseudo-time and in time. `past` is the earlier time steps' part.
#[inline(always)]
pub fn add_cell_sources<N: Number>(
    (model, stream): (Model, &FreeStream<N>),
    sums: &mut Transport<N>,
    (here, cell): (&TurbulentGas<N>, &CellMetrics<N>),
    pseudo_rate: N,
    past: Scalars<N>,
) {
    let vorticity = sums.circulation.abs() / cell.volume;
    let [production, stiffness] = of_model!(model, it => it::scalar_sources(stream, here, vorticity, cell));
    for k in 0..MOST_SCALARS {
        sums.residual[k] =
            sums.residual[k] + (stream.time_rate * (here.scalars[k] - past[k]) - production[k]) * cell.volume;
        sums.diagonal[k] = sums.diagonal[k] + pseudo_rate + (stream.time_rate + stiffness[k]) * cell.volume;
    }
}
