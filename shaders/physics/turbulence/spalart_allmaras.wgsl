// The Spalart–Allmaras model with its negative extension.

fn cube(x: real) -> real {
    return x * x * x;
}

fn fv1(chi: real) -> real {
    return cube(chi) / (cube(chi) + CV1 * CV1 * CV1);
}

fn eddy_viscosity(here: TurbulentGas) -> real {
    let positive = max((here.gas.density + 1.0) * here.scalars * stream.viscosity, 0.0);
    return positive * fv1(positive / max(here.gas.viscosity, TINY_AREA));
}

fn decay(x: real) -> real {
    let part = min(x, 40.0) * (1.0 / 64.0);
    var growth = real(0.0);
    for (var k = 6; k > 0; k--) {
        growth = (growth + 1.0) * part / real(k);
    }
    for (var k = 0; k < 6; k++) {
        growth *= growth + 2.0;
    }
    return 1.0 / (growth + 1.0);
}

fn inverse_sixth_root(x: real) -> real {
    var root = (x - 1.0) * -0.115 + 0.995;
    for (var k = 0; k < 3; k++) {
        root *= (7.0 - x * cube(root * root)) * (1.0 / 6.0);
    }
    return root;
}

fn fw(r: real) -> real {
    let g = r + (cube(r * r) - r) * CW2;
    let per_larger = 1.0 / max(g, CW3);
    let ratio = min(g, CW3) * per_larger;
    return g * per_larger * inverse_sixth_root(cube(ratio * ratio) + 1.0) * CW3 / inverse_sixth_root(1.0 + 1.0 / cube(CW3 * CW3));
}

fn net_production(nu_tilde: real, nu: real, vorticity: real, wall_distance: real) -> real {
    let inverse_square = 1.0 / (wall_distance * wall_distance);
    let square = nu_tilde * inverse_square * nu_tilde;
    if nu_tilde <= 0.0 {
        return vorticity * nu_tilde * (CB1 * (1.0 - CT3)) + square * CW1;
    }
    let chi = nu_tilde / nu;
    let mixing = nu_tilde * inverse_square * (1.0 / (KARMAN * KARMAN));
    let s_bar = mixing * (1.0 - chi / (chi * fv1(chi) + 1.0));
    let limited_s_bar = vorticity * (vorticity * (CV2 * CV2) + s_bar * CV3) / max(vorticity * (CV3 - 2.0 * CV2) - s_bar, TINY);
    let s_tilde = vorticity + select(s_bar, limited_s_bar, s_bar < vorticity * -CV2);
    let r = mixing / max(max(s_tilde, mixing * (1.0 / MOST_R)), TINY_AREA);
    let ft2 = decay(chi * chi * CT4) * CT3;
    return (1.0 - ft2) * s_tilde * nu_tilde * CB1 - (fw(r) * CW1 - ft2 * (CB1 / (KARMAN * KARMAN))) * square;
}

fn scalar_sources(here: TurbulentGas, vorticity: real, cell: CellMetrics) -> array<Scalars, 2> {
    let nu_tilde = here.scalars * stream.viscosity;
    let nu = here.gas.viscosity / (here.gas.density + 1.0);
    let share = fv1(max(nu_tilde, 0.0) / nu);
    let rise = (abs(nu_tilde) + nu) * DERIVATIVE_STEP;
    let thickening = rise * share * (4.0 - share * 3.0) / (nu + nu_tilde * share);
    let production = net_production(nu_tilde, nu, vorticity, cell.wall_distance);
    let further = net_production(nu_tilde + rise, nu, vorticity - vorticity * thickening, cell.wall_distance);
    return array(production / stream.viscosity, max((production - further) / rise, 0.0));
}

fn scalar_diffusivities(nu: real, here: TurbulentGas, there: TurbulentGas) -> Scalars {
    let own = here.scalars * stream.viscosity;
    let mean = (own + there.scalars * stream.viscosity) * 0.5;
    let chi_cubed = cube(min(mean, 0.0) / nu);
    return (nu + mean * (chi_cubed + CN1) / (CN1 - chi_cubed) + (mean - own) * CB2) * (1.0 / SIGMA);
}

fn scalars_at_wall(inside: TurbulentGas, distance: real) -> Scalars {
    return 0.0;
}

fn updated_scalars(scalars: Scalars, change: Scalars) -> Scalars {
    let size = abs(scalars) + LEAST_NU_TILDE_SIZE;
    return scalars + min(max(change, size * -MOST_NU_TILDE_FALL), (size + stream.scalars.x) * MOST_NU_TILDE_RISE);
}
