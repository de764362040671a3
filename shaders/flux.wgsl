// The flux through a face, f dy − g dx with JST dissipation. The twin of `src/backend/cpu/flux.rs`,
// which explains the arithmetic.

const ACOUSTIC_FLOOR = 0.25;
const CONVECTIVE_FLOOR = 0.1;
const COARSE_FLOOR = 0.07;
const DAMPING_WEIGHT = 5.0;

// Two opposite faces of a cell.
struct Opposite {
    low: Pair,
    high: Pair,
}

fn second(sensed: real) -> real {
    return min(job.k2 * sensed + job.floor, 0.5);
}

fn fourth(sensed: real) -> real {
    return max(job.k4 - 2.0 * sensed, 0.0);
}

fn damping(sensed: real) -> real {
    return second(sensed) + fourth(sensed) * 4.0;
}

fn floors(mach_squared: real) -> Pair {
    if COARSE {
        return Pair(COARSE_FLOOR);
    }
    return max(Pair(ACOUSTIC_FLOOR, CONVECTIVE_FLOOR), Pair(min((mach_squared - 1.0) * 0.5, 1.0)));
}

fn sensor(level: real, before: real, here: real, after: real) -> real {
    let outer = before + after;
    let inner = here + here;
    return abs(outer - inner) / (4.0 * level + (outer + inner));
}

fn convected(area: Pair, cell: Cell) -> Quad {
    let extra = dot(cell.velocity, area);
    let flux = cell.carried * (dot(stream.velocity, area) + extra) + stream_carried() * extra;
    return Quad(flux.x, flux.yz + area * cell.pressure, flux.w);
}

fn face_flux(area: Pair, left: Cell, right: Cell, outer: Quad, sensed: real) -> Quad {
    let halved = area * 0.5;
    let steady = dot(stream.velocity, halved);
    let extra_left = dot(left.velocity, halved);
    let extra_right = dot(right.velocity, halved);
    let from_left = steady + extra_left;
    let from_right = steady + extra_right;
    let mass = extra_left + extra_right;
    let push = halved * (left.pressure + right.pressure);
    let streamed = Quad(mass, push + stream.velocity * mass, stream.enthalpy * mass);

    let sound_squared = (left.sound_squared + right.sound_squared) * 0.5;
    let drift = from_left + from_right;
    let acoustic = sqrt(sound_squared * dot(area, area));
    let inner = 3.0 * fourth(sensed) + second(sensed);
    if MATRIX {
        var jump = (right.carried - left.carried) * job.floor;
        if !COARSE {
            jump = (right.carried - left.carried) * inner - outer * fourth(sensed);
        }
        let velocity = stream.velocity + (left.velocity + right.velocity) * 0.5;
        let central = streamed + left.carried * from_left + right.carried * from_right;
        return central - wave_weighted(area, velocity, sound_squared, drift, acoustic, jump);
    }
    let radius = abs(drift) + acoustic;
    return streamed + outer * (fourth(sensed) * radius) + left.carried * (from_left + inner * radius)
        + right.carried * (from_right - inner * radius);
}

struct WaveSizes {
    drifting: real,
    mean: real,
    skew: real,
}

fn wave_sizes(drift: real, acoustic: real, shares: Pair) -> WaveSizes {
    let least = shares * (abs(drift) + acoustic);
    let forward = max(abs(drift + acoustic), least.x);
    let backward = max(abs(drift - acoustic), least.x);
    let drifting = max(abs(drift), least.y);
    return WaveSizes(drifting, (forward + backward) * 0.5 - drifting, (forward - backward) * 0.5);
}

fn wave_weighted(area: Pair, velocity: Pair, sound_squared: real, drift: real, acoustic: real, jump: Quad) -> Quad {
    let inverse = 1.0 / max(acoustic * sound_squared, 1e-30);
    let energy = dot(velocity, velocity) * 0.5;
    let sizes = wave_sizes(drift, acoustic, floors(dot(velocity, velocity) * (acoustic * inverse)));

    let heat = internal_change(velocity, jump);
    let compression = heat * (stream.gamma_less_one / stream.gamma) * (acoustic * inverse);
    let momentum = (dot(area, jump.yz) - drift * jump.x) * (sound_squared * inverse);
    let mass = sizes.mean * compression + sizes.skew * momentum;
    let push = (sizes.skew * compression + sizes.mean * momentum) * (sound_squared * sound_squared * inverse);
    let enthalpy = sound_squared / stream.gamma_less_one + energy;
    return Quad(mass, velocity * mass + area * push, enthalpy * mass) + jump * sizes.drifting;
}

fn is_rough(left: Cell, right: Cell, sensed: real) -> bool {
    let slip = right.velocity - left.velocity;
    return sensed > 0.01 || dot(slip, slip) > min(left.sound_squared, right.sound_squared) * 0.01;
}

fn kept_positive(area: Pair, left_state: Quad, right_state: Quad, reach: Pair, flux: Quad) -> Quad {
    let left = from_conserved(left_state);
    let right = from_conserved(right_state);
    let from_left = convected(area, left);
    let from_right = convected(area, right);
    let share_left = safe_share(left, (from_left - flux) * (reach.x * 4.0), 0.9, 0.0);
    let share_right = safe_share(right, (flux - from_right) * (reach.y * 4.0), 0.9, 0.0);
    let radius = max(wave_speed(left, Opposite(area, area)), wave_speed(right, Opposite(area, area)));
    let first_order = (from_left + from_right - (right_state - left_state) * radius) * 0.5;
    return flux + (first_order - flux) * (1.0 - min(share_left, share_right));
}

fn drift(cell: Cell, faces: Opposite) -> real {
    let velocity = stream.velocity + cell.velocity;
    return (abs(dot(velocity, faces.low)) + abs(dot(velocity, faces.high))) * 0.5;
}

fn mean_square(faces: Opposite) -> real {
    return (dot(faces.low, faces.low) + dot(faces.high, faces.high)) * 0.5;
}

fn wave_speed(cell: Cell, faces: Opposite) -> real {
    return drift(cell, faces) + sqrt(cell.sound_squared * mean_square(faces));
}

fn local_step(cell: Cell, i: Opposite, j: Opposite, sensors: Pair, transient: bool) -> real {
    let skew = abs(dot(i.low + i.high, j.low + j.high)) * 0.5;
    let waves = drift(cell, i) + drift(cell, j) + sqrt(cell.sound_squared * (mean_square(i) + mean_square(j) + skew));
    let damped = wave_speed(cell, i) * damping(sensors.x) + wave_speed(cell, j) * damping(sensors.y);
    return 1.0 / max(waves, damped * DAMPING_WEIGHT * select(real(1.0), real(2.0), transient));
}
