// A model for tests, with a passive second scalar.

fn eddy_viscosity(here: TurbulentGas) -> real {
    return max(here.scalars.x, 0.0) * stream.viscosity;
}

fn scalar_sources(here: TurbulentGas, vorticity: real, cell: CellMetrics) -> array<Scalars, 2> {
    let mixing_length = cell.wall_distance * KARMAN;
    let settled = min(mixing_length * mixing_length * vorticity / stream.viscosity, MOST_RATIO);
    return array((Scalars(1.0, DYE) * settled - here.scalars) * vorticity, Scalars(vorticity));
}

fn scalar_diffusivities(nu: real, here: TurbulentGas, there: TurbulentGas) -> Scalars {
    return Scalars(nu);
}

fn scalars_at_wall(inside: TurbulentGas, distance: real) -> Scalars {
    return Scalars(1.0, DYE) * 0.25;
}

fn updated_scalars(scalars: Scalars, change: Scalars) -> Scalars {
    let most = (abs(scalars) + stream.scalars) * MOST_SHARE;
    return scalars + min(max(change, -most), most);
}
