//! How a boundary's flux depends on the cell behind it. Differences serve every kind of boundary alike.

use super::conditions::BoundaryFace;
use super::face::boundary_values;
use crate::physics::algebra::Vec4;
use crate::physics::constants::BOUNDARY_DERIVATIVE_STEP;
use crate::physics::jacobian::equations;
use crate::physics::properties::{Variables, with_change};
use crate::physics::{Conserved, FreeStream, Number, Vec2};
use crate::problem::Kind;

/// The columns of ∂F/∂w, in the implicit operator's equations.
#[inline(always)]
pub fn boundary_jacobian<N: Number>(
    stream: &FreeStream<N>,
    kind: Kind,
    face: &BoundaryFace<N>,
    circulation: N,
    cell: Conserved<N>,
) -> [Vec4<N>; 4] {
    let (step, speed) = (N::splat(BOUNDARY_DERIVATIVE_STEP), stream.speed_scale);
    let steps = [step * speed * speed, step * speed, step * speed, step];
    // The last is the flux of the cell as it is.
    let mut fluxes = [Vec4::splat(0.0); 5];
    for (column, flux) in fluxes.iter_mut().enumerate() {
        let mut change = [N::splat(0.0); 4];
        if column < 4 {
            change[column] = steps[column];
        }
        let [pressure, x, y, temperature] = change;
        let moved = with_change(stream, cell, Variables { pressure, velocity: Vec2 { x, y }, temperature });
        *flux = equations(stream, boundary_values(stream, kind, face, circulation, [moved; 2], false).flux);
    }
    let [p, u, v, t, own] = fluxes;
    [
        (p - own) * steps[0].recip(),
        (u - own) * steps[1].recip(),
        (v - own) * steps[2].recip(),
        (t - own) * steps[3].recip(),
    ]
}
