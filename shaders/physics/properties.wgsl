// The gas in the variables that viscous terms and the implicit smoother work in.

fn laminar_viscosity(temperature: real) -> real {
    let whole = max(temperature + 1.0, COLDEST);
    let by_law = whole * sqrt(whole) * (stream.sutherland + 1.0) / (whole + stream.sutherland);
    return stream.viscosity * select(1.0, by_law, stream.is_sutherland > 0.0);
}

fn variables(state: Conserved) -> Variables {
    let cell = from_conserved(state);
    return Variables(cell.pressure, cell.velocity, (stream.gamma * cell.pressure - state.x) / (state.x + 1.0));
}

fn properties(state: Conserved) -> Properties {
    let own = variables(state);
    return Properties(own, state.x, laminar_viscosity(own.w), 0.0);
}

fn to_cell(gas: Properties) -> Cell {
    return from_primitive(Primitive(gas.density, gas.variables.yz, gas.variables.x));
}

fn with_change(state: Conserved, change: Variables) -> Conserved {
    let before = variables(state);
    let density = (stream.gamma * change.x - (state.x + 1.0) * change.w) / (before.w + change.w + 1.0);
    let velocity = stream.velocity + before.yz;
    let impulse = change.yz * (state.x + 1.0 + density);
    let kinetic = density * dot(velocity, velocity) * 0.5 + dot(impulse, velocity + change.yz * 0.5);
    return state + Conserved(density, impulse + velocity * density, change.x / stream.gamma_less_one + kinetic);
}

fn with_limited_change(state: Conserved, change: Variables) -> Conserved {
    let before = variables(state);
    let of_pressure = change.x / (stream.pressure + before.x);
    let of_temperature = change.w / (before.w + 1.0);
    let thermal = max(max(abs(of_pressure), abs(of_temperature)), abs(of_pressure - of_temperature));
    let velocity = stream.velocity + before.yz;
    let speed = max(stream.speed_scale, sqrt(dot(velocity, velocity)));
    let kinematic = (abs(change.y) + abs(change.z)) / (speed * MOST_VELOCITY_CHANGE);
    return with_change(state, change / max(max(thermal / MOST_RELATIVE_CHANGE, kinematic), 1.0));
}

fn with_more_mass(state: Conserved, share: real) -> Conserved {
    return state + (state + Conserved(1.0, stream.velocity, stream.enthalpy - stream.pressure)) * share;
}
