// The ghost that gradients see beyond a boundary.

fn conducting_rise(mirror: Mirror, viscosity: real) -> real {
    return mirror.thermal * mirror.distance * stream.gamma_less_one / (viscosity * stream.inverse_prandtl);
}

fn mirrored(mirror: Mirror, inside: Properties, pressure: real) -> Properties {
    if !is_after(mirror.kind, INTERIOR_FACE) {
        return inside;
    }
    let velocity = inside.variables.yz;
    let temperature = inside.variables.w;
    if !is_after(mirror.kind, SLIP_FACE) {
        let outflow = dot(stream.velocity + velocity, mirror.normal);
        let is_slip = is_after(mirror.kind, OPEN_FACE);
        var ghost = inside;
        ghost.variables = Variables(pressure, select(velocity, velocity + mirror.normal * (outflow * -2.0), is_slip), temperature);
        return ghost;
    }
    let is_isothermal = is_after(mirror.kind, NO_SLIP_FACE);
    let heated = temperature + conducting_rise(mirror, inside.viscosity) * 0.5;
    let viscosity = laminar_viscosity(select(heated, mirror.thermal, is_isothermal));
    let rise = select(conducting_rise(mirror, viscosity), (mirror.thermal - temperature) * 2.0, is_isothermal);
    let beyond = temperature + max(rise, (COLDEST - 1.0 - temperature) * 2.0);
    let own = Variables(pressure, mirror.velocity + mirror.velocity - velocity, beyond);
    return Properties(own, inside.density, viscosity + viscosity - inside.viscosity, -inside.eddy_viscosity);
}
