//! The point-implicit (block-Jacobi) step that goes with matrix dissipation. The twin of `shaders/implicit.wgsl`.
//!
//! A scalar time step suits the fastest wave and leaves slow ones standing. Dividing the residual by the
//! matrix |A_i| + |A_j| moves every wave about as far.

use super::algebra::{Pair, Quad};
use super::flux::{Blend, DAMPING_WEIGHT, WaveSizes, mean_square, wave_sizes};
use super::number::Number;
use super::state::{Cell, Stream, internal_change};
use crate::scheme::op::Form;

/// The least convective eigenvalue, over the largest. Much less is unstable at a stagnation point, where the wall
/// is stiffer than the flow.
const STAGNATION_FLOOR: f64 = 0.18;

/// The waves through two opposite faces.
#[derive(Clone, Copy)]
struct Direction<N> {
    area: Pair<N>,
    acoustic: N,
    sizes: WaveSizes<N>,
}

#[inline(always)]
fn direction<N: Number>(velocity: Pair<N>, sound_squared: N, faces: [Pair<N>; 2], floors: [N; 2]) -> Direction<N> {
    let (area, acoustic) = ((faces[0] + faces[1]) * N::splat(0.5), (sound_squared * mean_square(faces)).sqrt());
    Direction { area, acoustic, sizes: wave_sizes(velocity.dot(area), acoustic, floors) }
}

/// Solves (|A_i| + |A_j|) change = `residual`. In a shock, which `sensor` shows, the change is less.
#[inline(always)]
pub fn implicit_change<N: Number>(
    stream: &Stream<N>,
    blend: &Blend<N>,
    cell: Cell<N>,
    [i_faces, j_faces]: [[Pair<N>; 2]; 2],
    sensor: N,
    mut residual: Quad<N>,
) -> Quad<N> {
    if blend.form != Form::Coarse {
        residual = residual * (blend.damping(sensor) * DAMPING_WEIGHT).at_least(1.0).recip();
    }
    let (velocity, sound_squared) = (stream.velocity + cell.velocity, cell.sound_squared);
    let [acoustic_floor, convective_floor] = blend.floors(velocity.dot(velocity) / sound_squared);
    let floors = [acoustic_floor, convective_floor.at_least(STAGNATION_FLOOR)];
    let i = direction(velocity, sound_squared, i_faces, floors);
    let j = direction(velocity, sound_squared, j_faces, floors);
    let inverse = (i.acoustic * j.acoustic * sound_squared).recip();
    // Each normal over the speed of sound.
    let (i_normal, j_normal) =
        (i.area * (j.acoustic * sound_squared * inverse), j.area * (i.acoustic * sound_squared * inverse));

    // In the variables δp/c², ρ δu and δρ − δp/c², the last stands alone and the first can be eliminated.
    let kinetic = velocity.dot(velocity) * 0.5;
    let heat = internal_change(velocity, residual);
    let compression = heat * stream.gamma_less_one * (i.acoustic * j.acoustic * inverse);
    let drifting = i.sizes.drifting + j.sizes.drifting;
    let softness = (drifting + i.sizes.mean + j.sizes.mean).recip();
    let coupling = (i_normal * i.sizes.skew).plus(j_normal, j.sizes.skew);
    let push = coupling * (sound_squared * softness);
    let slip = residual.middle().plus(velocity, -residual.mass).plus(push, -compression);

    let (i_part, j_part) = (i_normal * (i.sizes.mean * sound_squared), j_normal * (j.sizes.mean * sound_squared));
    let row = (i_normal * i_part.x).plus(j_normal, j_part.x).plus(coupling, -push.x);
    let (xx, xy) = (drifting + row.x, row.y);
    let yy = i_part.y.mul_add(i_normal.y, j_part.y.mul_add(j_normal.y, (-push.y).mul_add(coupling.y, drifting)));
    let determinant = xx.mul_add(yy, -(xy * xy));
    let inverse = (determinant * drifting).recip();
    let slip = Pair { x: yy.mul_add(slip.x, -(xy * slip.y)), y: xx.mul_add(slip.y, -(xy * slip.x)) };
    let slip = slip * (drifting * inverse);

    let entropy = (residual.mass - compression) * (determinant * inverse);
    let compression = (compression - coupling.dot(slip)) * softness;
    let mass = entropy + compression;
    let internal = compression * sound_squared * stream.gamma_less_one.recip();
    Quad::new(mass, slip.plus(velocity, mass), kinetic.mul_add(mass, internal + velocity.dot(slip)))
}

#[cfg(test)]
mod tests {
    use glam::DVec2;

    use super::super::flux::convected;
    use super::super::number::Scalar;
    use super::super::state::from_conserved;
    use super::*;
    use crate::scheme::op;
    use crate::scheme::scaling::Constants;

    /// Where every wave leaves through both faces, |A| is the flux's own Jacobian.
    #[test]
    fn in_supersonic_flow_the_step_inverts_the_flux_jacobian() {
        let number = Scalar::<f64>::splat;
        let quad = |[mass, x, y, last]: [f64; 4]| Quad::new(number(mass), Pair::splat(DVec2::new(x, y)), number(last));
        let stream = Stream::new(&Constants { gamma: 1.4, velocity: DVec2::new(2.0, 2.5), ..Constants::default() });
        let blend = Blend::new(&op::Blend { floor: 0.16, k2: 0.0, k4: 0.0, form: Form::Coarse });
        let [i, j] = [DVec2::new(0.9, 0.2), DVec2::new(-0.05, 0.4)].map(Pair::splat);
        let (state, residual) = (quad([0.1, 0.3, -0.1, 0.4]), quad([0.3, -0.7, 0.2, 1.1]));
        let cell = from_conserved(&stream, state);
        let change = implicit_change(&stream, &blend, cell, [[i, i], [j, j]], number(0.0), residual);

        let flux = |share: f64| convected(&stream, i + j, from_conserved(&stream, state.plus(change, number(share))));
        let derivative = (flux(1e-6) - flux(-1e-6)) * number(0.5e6);
        assert!((derivative - residual).size().sum() < 1e-7);
    }
}
