//! The Spalart–Allmaras model (Recherche Aérospatiale 1, 1994) with the negative extension of Allmaras, Johnson and
//! Spalart (ICCFD7-1902), as NASA's Turbulence Modeling Resource defines it: "SA-neg".

use super::scalars::{Scalars, TurbulentGas, Variable};
use crate::physics::constants::{DERIVATIVE_STEP, KARMAN, TINY, TINY_AREA, constants};
use crate::physics::metrics::CellMetrics;
use crate::physics::{FreeStream, Number};

/// ν̃ is stored over ν∞.
pub const SCALARS: [Variable; 1] = [Variable { name: "nu_tilde", unit: |nu, _| nu, in_layer: |ratio| ratio }];
pub const SHADER: &str = include_str!("../../../shaders/physics/turbulence/spalart_allmaras.wgsl");

constants! {
    CONSTANTS: f64;

    CB1 = 0.1355;
    CB2 = 0.622;
    SIGMA = 2.0 / 3.0;
    CW1 = CB1 / (KARMAN * KARMAN) + (1.0 + CB2) / SIGMA;
    CW2 = 0.3;
    CW3 = 2.0;
    CV1 = 7.1;
    CV2 = 0.7;
    CV3 = 0.9;
    CT3 = 1.2;
    CT4 = 0.5;
    CN1 = 16.0;
    MOST_R = 10.0;
    /// The most that one update may lower and raise ν̃ by, over its size.
    MOST_NU_TILDE_FALL = 0.7;
    MOST_NU_TILDE_RISE = 10.0;
    /// Keeps those limits from closing as ν̃ passes zero, in units of ν∞.
    LEAST_NU_TILDE_SIZE = 0.01;
}

#[inline(always)]
fn cube<N: Number>(x: N) -> N {
    x * x * x
}

#[inline(always)]
fn fv1<N: Number>(chi: N) -> N {
    cube(chi) / (cube(chi) + CV1 * CV1 * CV1)
}

/// μt. The gas has none yet.
#[inline(always)]
pub fn eddy_viscosity<N: Number>(stream: &FreeStream<N>, TurbulentGas { gas, scalars }: &TurbulentGas<N>) -> N {
    let positive = ((gas.density + 1.0) * scalars[0] * stream.viscosity).at_least(0.0);
    positive * fv1(positive / gas.viscosity.at_least(TINY_AREA))
}

/// exp(−x) for x ≥ 0, since GPUs have none in f64: the series of a 64th of x, squared six times.
#[inline(always)]
fn decay<N: Number>(x: N) -> N {
    let part = x.at_most(40.0) * (1.0 / 64.0);
    let mut growth = N::splat(0.0);
    for k in (1..7).rev() {
        growth = (growth + 1.0) * part * (1.0 / f64::from(k));
    }
    for _ in 0..6 {
        growth = growth * (growth + 2.0);
    }
    (growth + 1.0).recip()
}

/// x^(−1/6) for x from 1 to 2, by Newton's method.
#[inline(always)]
fn inverse_sixth_root<N: Number>(x: N) -> N {
    let mut root = (x - 1.0) * -0.115 + 0.995;
    for _ in 0..3 {
        root = root * (N::splat(7.0) - x * cube(root * root)) * (1.0 / 6.0);
    }
    root
}

/// g [(1 + cw3⁶)/(g⁶ + cw3⁶)]^(1/6), arranged so that no power overflows.
#[inline(always)]
fn fw<N: Number>(r: N) -> N {
    let g = r + (cube(r * r) - r) * CW2;
    let inverse = g.at_least(CW3).recip();
    let ratio = g.at_most(CW3) * inverse;
    g * inverse * inverse_sixth_root(cube(ratio * ratio) + 1.0) * CW3 / inverse_sixth_root(N::splat(1.0 + CW3.powi(-6)))
}

/// P − D.
#[inline(always)]
pub fn net_production<N: Number>(nu_tilde: N, nu: N, vorticity: N, wall_distance: N) -> N {
    let (positive, inverse_square) = (nu_tilde.at_least(0.0), (wall_distance * wall_distance).recip());
    let (chi, mixing) = (positive / nu, positive * inverse_square * (1.0 / (KARMAN * KARMAN)));
    let s_bar = mixing * (N::splat(1.0) - chi / (chi * fv1(chi) + 1.0));
    // Where S̄ is far below zero, this takes its place and keeps S̃ positive.
    let limited_s_bar =
        vorticity * (vorticity * (CV2 * CV2) + s_bar * CV3) / (vorticity * (CV3 - 2.0 * CV2) - s_bar).at_least(TINY);
    let s_tilde = vorticity + N::select(s_bar, limited_s_bar, s_bar.below(vorticity * -CV2));
    let r = mixing / s_tilde.max(mixing * (1.0 / MOST_R)).at_least(TINY_AREA);
    let (ft2, square) = (decay(chi * chi * CT4) * CT3, nu_tilde * inverse_square * nu_tilde);
    let usual =
        (N::splat(1.0) - ft2) * s_tilde * nu_tilde * CB1 - (fw(r) * CW1 - ft2 * (CB1 / (KARMAN * KARMAN))) * square;
    let negative = vorticity * nu_tilde * (CB1 * (1.0 - CT3)) + square * CW1;
    N::select(negative, usual, nu_tilde.positive())
}

/// The net production, and how fast it falls as ν̃ rises. The stress stays as it is, so the vorticity falls too.
#[inline(always)]
pub fn scalar_sources<N: Number>(
    stream: &FreeStream<N>,
    here: &TurbulentGas<N>,
    vorticity: N,
    cell: &CellMetrics<N>,
) -> [Scalars<N>; 2] {
    let (nu_tilde, nu) = (here.scalars[0] * stream.viscosity, here.gas.viscosity / (here.gas.density + 1.0));
    let fv1 = fv1(nu_tilde.at_least(0.0) / nu);
    let step = (nu_tilde.abs() + nu) * DERIVATIVE_STEP;
    let thickening = step * fv1 * (N::splat(4.0) - fv1 * 3.0) / (nu + nu_tilde * fv1);
    let production = net_production(nu_tilde, nu, vorticity, cell.wall_distance);
    let further = net_production(nu_tilde + step, nu, vorticity - vorticity * thickening, cell.wall_distance);
    [[production / stream.viscosity; _], [((production - further) / step).at_least(0.0); _]]
}

/// What the difference of ν̃ across a face is multiplied by for both diffusion terms. `nu` is the face's.
#[inline(always)]
pub fn scalar_diffusivities<N: Number>(
    stream: &FreeStream<N>,
    nu: N,
    [here, there]: [&TurbulentGas<N>; 2],
) -> Scalars<N> {
    let own = here.scalars[0] * stream.viscosity;
    let mean = (own + there.scalars[0] * stream.viscosity) * 0.5;
    let chi_cubed = cube(mean.at_most(0.0) / nu);
    [(nu + mean * (chi_cubed + CN1) / (N::splat(CN1) - chi_cubed) + (mean - own) * CB2) * (1.0 / SIGMA); _]
}

/// On a wall without slip, at this distance from the cell beside it.
#[inline(always)]
pub fn scalars_at_wall<N: Number>(_inside: &TurbulentGas<N>, _distance: N) -> Scalars<N> {
    [N::splat(0.0); _]
}

/// The scalars after a change, which is limited as the flow's are.
#[inline(always)]
pub fn updated_scalars<N: Number>(stream: &FreeStream<N>, scalars: Scalars<N>, change: Scalars<N>) -> Scalars<N> {
    let size = scalars[0].abs() + LEAST_NU_TILDE_SIZE;
    [scalars[0] + change[0].max(size * -MOST_NU_TILDE_FALL).min((size + stream.scalars.x) * MOST_NU_TILDE_RISE); _]
}
