// The gas in one cell, as departures from the stream. The twin of `src/backend/cpu/state.rs`,
// which explains the arithmetic.

struct Cell {
    // δρ, δ(ρu), δ(ρv), δ(ρH).
    carried: Quad,
    velocity: Pair,
    pressure: real,
    sound_squared: real,
}

fn stream_carried() -> Quad {
    return Quad(1.0, stream.velocity, stream.enthalpy);
}

fn kinetic(momentum: Pair, velocity: Pair) -> real {
    return (dot(momentum, stream.velocity + velocity) + dot(stream.velocity, velocity)) * 0.5;
}

fn from_conserved(state: Quad) -> Cell {
    let specific_volume = 1.0 / (state.x + 1.0);
    let velocity = (state.yz - stream.velocity * state.x) * specific_volume;
    let pressure = stream.gamma_less_one * (state.w - kinetic(state.yz, velocity));
    let sound_squared = (stream.gamma * pressure + 1.0) * specific_volume;
    return Cell(Quad(state.xyz, state.w + pressure), velocity, pressure, sound_squared);
}

fn from_primitive(state: Quad) -> Cell {
    let momentum = state.yz + (stream.velocity + state.yz) * state.x;
    let enthalpy = stream.gamma / stream.gamma_less_one * state.w + kinetic(momentum, state.yz);
    let sound_squared = (stream.gamma * state.w + 1.0) / (state.x + 1.0);
    return Cell(Quad(state.x, momentum, enthalpy), state.yz, state.w, sound_squared);
}

fn to_conserved(cell: Cell) -> Quad {
    return Quad(cell.carried.xyz, cell.carried.w - cell.pressure);
}

fn to_primitive(cell: Cell) -> Quad {
    return Quad(cell.carried.x, cell.velocity, cell.pressure);
}

fn internal_change(velocity: Pair, change: Quad) -> real {
    return dot(velocity, velocity) * 0.5 * change.x + change.w - dot(velocity, change.yz);
}

fn safe_share(cell: Cell, change: Quad, most: real, rise: real) -> real {
    let density = cell.carried.x + 1.0;
    let pressure = stream.pressure + cell.pressure;
    let velocity = stream.velocity + cell.velocity;
    let straight = internal_change(velocity, change);
    let slip = change.yz - velocity * change.x;
    let thinnest = max(density + min(change.x, 0.0), density * (1.0 - most));
    let energy = max(-straight, straight * rise) + dot(slip, slip) * 0.5 / thinnest;
    let fraction = max(max(-change.x, change.x * rise) / density, stream.gamma_less_one * energy / pressure);
    // A GPU's most / most need not be exactly 1.
    return select(1.0, most / fraction, fraction > most);
}

fn limited(state: Quad, change: Quad) -> Quad {
    if size(change) > (state.x + 1.0) * 2e-3 {
        return state + change * safe_share(from_conserved(state), change, 0.25, 1.0);
    }
    return state + change;
}
