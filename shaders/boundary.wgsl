// Boundary conditions. The twin of `src/backend/cpu/boundary.rs`, which explains the arithmetic.
// States here are δρ, δu, δv, δp, and normals point out.

const TAU = 6.283185307179586;

struct Inside {
    state: Quad,
    normal: Pair,
    outward: real,
    sound: real,
    impedance: real,
}

struct Ghosts {
    near: Quad,
    far: Quad,
    flux: Quad,
    face: Quad,
}

fn power_less_one(x: real, exponent: real) -> real {
    let root = x / (sqrt(x + 1.0) + 1.0);
    let z = root / (root + 2.0);
    var series = real(0.0);
    for (var k = 9; k >= 0; k--) {
        series = series * z * z + 1.0 / real(2 * k + 1);
    }
    let sixteenth = z * series * exponent * 0.25;
    var grown = real(0.0);
    for (var k = 10; k >= 1; k--) {
        grown = (grown + 1.0) * (sixteenth / real(k));
    }
    for (var k = 0; k < 4; k++) {
        grown *= grown + 2.0;
    }
    return grown;
}

fn far_state(circulation: real, offset: Pair) -> Quad {
    let velocity = stream.velocity + stream.turn;
    let across = dot(perp(velocity), offset);
    let squeeze = sqrt(max(1.0 - dot(velocity, velocity), 0.0));
    let spread = max(dot(offset, offset) - across * across, 1e-20) * TAU;
    let swirl = perp(offset) * -(circulation * squeeze / spread);
    let heating = min(max(-stream.gamma_less_one * dot(swirl, velocity + swirl * 0.5), -0.2), 0.2);
    let exponent = 1.0 / stream.gamma_less_one;
    let density = exponent * heating * ((exponent - 1.0) * heating * 0.5 * ((exponent - 2.0) * heating / 3.0 + 1.0) + 1.0);
    return Quad(density, stream.turn + swirl, (density + heating + density * heating) * stream.pressure);
}

fn at_pressure(inside: Inside, state: Quad, pressure: real, direction: real) -> Quad {
    let rise = pressure - state.w;
    let density = max(state.x + rise / (inside.sound * inside.sound), state.x * 0.1 - 0.9);
    return Quad(density, state.yz - inside.normal * (rise / inside.impedance * direction), pressure);
}

fn braked(inside: Inside, braking: real) -> real {
    return max(inside.state.w + inside.impedance * braking, inside.state.w * 0.1 - stream.pressure * 0.9);
}

fn outward(inside: Inside, state: Quad) -> real {
    return dot(stream.velocity + state.yz, inside.normal);
}

fn enters_supersonic(inside: Inside, state: Quad) -> bool {
    let inward = max(-outward(inside, state), 0.0);
    return inward * inward * (state.x + 1.0) > stream.gamma * state.w + 1.0;
}

fn as_warm_as(state: Quad, model: Quad) -> Quad {
    return Quad(model.x + (model.x + 1.0) * (state.w - model.w) / (stream.pressure + model.w), state.yzw);
}

fn isenthalpic(state: Quad, model: Quad) -> Quad {
    let mean = stream.velocity + (state.yz + model.yz) * 0.5;
    let before = (stream.gamma * model.w - model.x) / (model.x + 1.0);
    let warmth = max(before - stream.gamma_less_one * dot(mean, state.yz - model.yz), before * 0.5 - 0.5);
    return Quad((stream.gamma * state.w - warmth) / (warmth + 1.0), state.yzw);
}

fn wall(inside: Inside) -> Quad {
    let stopped = at_pressure(inside, inside.state, braked(inside, inside.outward), 1.0);
    return Quad(stopped.x, inside.state.yz - inside.normal * inside.outward, stopped.w);
}

fn farfield(inside: Inside, outside: Quad) -> Quad {
    let excess = inside.state - outside;
    let pressure = braked(inside, (dot(excess.yz, inside.normal) - excess.w / inside.impedance) * 0.5);
    let leaving = at_pressure(inside, inside.state, pressure, 1.0);
    let leaves = outward(inside, leaving) > 0.0;
    var state = select(at_pressure(inside, outside, pressure, -1.0), leaving, leaves);
    if stream.steady > 0.0 {
        state = isenthalpic(state, select(outside, inside.state, leaves));
    }
    state = select(state, inside.state, inside.outward > inside.sound);
    return select(state, outside, enters_supersonic(inside, outside));
}

fn pressure_outlet(inside: Inside, pressure: real) -> Quad {
    let sonic = braked(inside, (inside.outward - inside.sound) * 2.0 / (stream.gamma + 1.0));
    let leaving = at_pressure(inside, inside.state, max(pressure, sonic), 1.0);
    let speed = outward(inside, leaving);
    let drawn = min(max(-speed / inside.sound, 0.0), 1.5);
    let inflow = inside.sound * drawn * 2.0 / (sqrt(drawn * 2.0 + 1.0) + 1.0);
    let suction = min(inside.impedance * (inside.sound * drawn - inflow), (stream.pressure + leaving.w) * 0.5);
    let back = inside.normal * -inflow - stream.velocity;
    let subsonic = select(as_warm_as(Quad(leaving.x, back, leaving.w - suction), Quad()), leaving, speed > 0.0);
    let excess = inside.outward * inside.outward - inside.sound * inside.sound;
    let standing_shock = inside.state.w + (inside.state.x + 1.0) * excess * 2.0 / (stream.gamma + 1.0);
    return select(subsonic, inside.state, inside.outward > inside.sound && pressure < standing_shock);
}

fn total_inlet(inside: Inside, given: Quad) -> Quad {
    let total = given.x;
    let halved = stream.gamma_less_one * 0.5;
    let supersonic = sqrt(dot(given.yz, given.yz));
    let direction = given.yz / supersonic;
    let cosine = max(-dot(direction, inside.normal), 0.0);
    let expansion = max((inside.state.w + (stream.pressure - given.w)) / given.w, -0.99);
    let shortfall = -(sqrt(total) * power_less_one(expansion, halved / stream.gamma) + halved * inside.outward);
    let leaving_invariant = sqrt(total) - shortfall;
    let square = halved * (halved * cosine * cosine + 1.0);
    let straight = halved * cosine * leaving_invariant;
    let surplus = max(shortfall * (sqrt(total) + leaving_invariant), 0.0);
    let subsonic = surplus / max(straight + sqrt(straight * straight + square * surplus), 1e-20);
    let choked = max(sqrt(total / max(cosine * cosine + halved, 0.5)), supersonic);
    let speed = select(min(subsonic, choked), choked, -inside.outward > inside.sound);

    let cooling = -halved * speed * speed / total;
    let pressure = given.w * (power_less_one(cooling, stream.gamma / stream.gamma_less_one) + 1.0);
    let density = stream.gamma * pressure / (total * (cooling + 1.0));
    let entering = Quad(density - 1.0, direction * speed - stream.velocity, pressure - stream.pressure);
    let leaving = at_pressure(inside, inside.state, entering.w, 1.0);
    return select(entering, leaving, speed < 1e-20 && outward(inside, leaving) > 0.0);
}

fn speed_inlet(inside: Inside, given: Quad) -> Quad {
    let velocity = stream.velocity + given.yz;
    let tangent = perp(inside.normal);
    let leaving = at_pressure(inside, inside.state, given.w, 1.0);
    let speed = sqrt(dot(velocity, velocity));
    let normal = max(outward(inside, leaving), -speed);
    let rest = sqrt(max((speed + normal) * (speed - normal), 0.0));
    let along = select(-rest, rest, dot(velocity, tangent) > 0.0);
    let entering = Quad(given.x, inside.normal * normal + tangent * along - stream.velocity, given.w);
    return select(select(entering, leaving, normal > 0.0), given, enters_supersonic(inside, given));
}

fn velocity_inlet(inside: Inside, given: Quad) -> Quad {
    let pressure = braked(inside, dot((inside.state - given).yz, inside.normal));
    return select(as_warm_as(Quad(given.xyz, pressure), given), given, enters_supersonic(inside, given));
}

fn velocity_outlet(inside: Inside, speed: real) -> Quad {
    return pressure_outlet(inside, braked(inside, inside.outward - speed));
}

fn extrapolated(first: Cell, next: Cell, slope: real) -> Cell {
    let density = first.carried.x + 1.0;
    let pressure = stream.pressure + first.pressure;
    let fall = max((next.carried.x - first.carried.x) / density, (next.pressure - first.pressure) / pressure);
    let carried = first.carried + (first.carried - next.carried) * (0.4 * slope / max(fall, 0.4));
    let seen = from_conserved(carried);
    let lowest = first.pressure - pressure * 0.75;
    return from_primitive(Quad(carried.x, seen.velocity, max(seen.pressure / stream.gamma, lowest)));
}

fn ghosts(face: Face, circulation: real, near: Quad, far: Quad, slope: real) -> Ghosts {
    let first = from_conserved(near);
    var ghost = first;
    if slope > 0.0 {
        ghost = extrapolated(first, from_conserved(far), slope);
    }
    let onward = to_primitive(ghost) + to_primitive(ghost) - to_primitive(first);
    let beyond = from_primitive(Quad(onward.x, ghost.velocity, onward.w));

    let closed = face.kind <= SYMMETRY;
    let at_face = (to_primitive(first) + to_primitive(ghost)) * 0.5;
    let state = select(to_primitive(first), at_face, closed);
    let normal = face.area / max(sqrt(dot(face.area, face.area)), 1e-30);
    let sound = sqrt(first.sound_squared);
    let inside = Inside(state, normal, dot(stream.velocity + state.yz, normal), sound, (first.carried.x + 1.0) * sound);
    var found: Quad;
    switch face.kind {
        case WALL, SYMMETRY: { found = wall(inside); }
        case FARFIELD: { found = farfield(inside, far_state(circulation, face.given.yz)); }
        case GIVEN_FARFIELD, SUPERSONIC_INLET: { found = farfield(inside, face.given); }
        case TOTAL_INLET: { found = total_inlet(inside, face.given); }
        case SPEED_INLET: { found = speed_inlet(inside, face.given); }
        case VELOCITY_INLET: { found = velocity_inlet(inside, face.given); }
        case PRESSURE_OUTLET: { found = pressure_outlet(inside, face.given.w); }
        case VELOCITY_OUTLET: { found = velocity_outlet(inside, face.given.w); }
        case SUPERSONIC_OUTLET, default: { found = select(state, at_face, inside.outward > sound); }
    }
    let pushed = Quad(0.0, face.area * found.w, 0.0) - stream_carried() * dot(stream.velocity, face.area);
    let flux = select(convected(face.area, from_primitive(found)), pushed, closed);
    return Ghosts(to_conserved(ghost), to_conserved(beyond), flux, found);
}
