// Sums over cells and boundary faces.

const LEAST = vec4(true);

struct Sums {
    // What each point has of partial sums.
    partial_sums: u32,
}

var<uniform> summing: Sums;
// Two for each chunk: its sums, and its least values.
var<storage, read_write> partials: array<Four>;
var<storage> state: array<Conserved>;
var<storage> work: array<Flux>;
var<storage> time_step: array<real>;

@compute @workgroup_size(GROUP)
fn sum_cells(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    var sums = Four();
    var least = Four(HUGE);
    for (var slot = group.x * CHUNK + thread; slot < min((group.x + 1u) * CHUNK, scope.count); slot += GROUP) {
        if is_cell(slot) {
            let own = own_slots() + slot;
            let duration = time_step[own] * volume[slot];
            var rates = vec3(work[own].x * time_step[own], norm_1(state[own]), 1.0) / duration;
            if stream.is_implicit > 0.0 {
                rates = vec3(relative_change(work[own], time_step[own]), norm_1(state[own]) / stream.speed_scale, 1.0);
            }
            let ratio = min(state[own].x, stream.gamma * from_conserved(state[own]).pressure) + 1.0;
            sums += Four(rates * rates, state[own].x * volume[slot]);
            least = min(least, Four(ratio, duration, 0.0, 0.0));
        }
    }
    sums = summed(thread, sums);
    least = reduced(thread, least, LEAST);
    if thread == 0u {
        let chunk = scope.origin / CHUNK + group.x;
        partials[point * summing.partial_sums + 2u * chunk] = sums;
        partials[point * summing.partial_sums + 2u * chunk + 1u] = least;
    }
}

struct Job {
    cfl: real,
    keeps_best: u32,
    // The chunks of slots that have been summed.
    chunks: u32,
}

var<uniform> job: Job;
var<storage> perimeter: array<PerimeterFace>;
var<storage, read_write> new_globals: array<Globals, MOST_POINTS>;
var<storage, read_write> monitor_log: array<LogEntry>;

// Fast maths may fold a comparison with NaN away, but not a test of the exponent's bits.
fn is_finite(value: real) -> bool {
    return (bitcast<u32>(f32(value)) & 0x7f800000u) != 0x7f800000u;
}

fn rounded_down(time_step: real) -> real {
    return real(bitcast<f32>(bitcast<u32>(f32(time_step)) & TIME_STEP_BITS));
}

fn circulation(force: Vec2) -> real {
    let velocity = stream.velocity + stream.turn;
    return stream.has_vortex * dot(perp(velocity), force) / max(dot(velocity, velocity), TINY);
}

// Logs the monitors, and sets what the next operations take from them.
fn conclude(sums: Four, least: Four, loads: Four, flows: Four) {
    let is_physical = least.x > 0.0 && is_finite(sums.x + sums.y);
    let time_left = new_globals[point].time_left;
    let time_step = select(0.0, min(rounded_down(job.cfl * least.y), time_left), is_physical);
    new_globals[point].circulation = select(0.0, circulation(loads.xy), is_physical);
    new_globals[point].missing_mass = select(0.0, (stream.kept_mass - sums.w) * stream.inverse_mass, is_physical);
    let is_best = bool(job.keeps_best) && is_physical && sums.x < new_globals[point].best_residual;
    new_globals[point].best_residual = select(new_globals[point].best_residual, sums.x, is_best);
    new_globals[point].is_best = u32(is_best);
    new_globals[point].time_step = time_step;
    new_globals[point].time_left = time_left - time_step;
    let count = new_globals[point].logged;
    new_globals[point].logged = count + 1u;
    let monitors = Monitors(sums.x, sums.y, sums.z, least.x, loads.x, loads.y, loads.z, flows.x, flows.y, time_left, time_step, sums.w);
    monitor_log[point * LOG_LENGTH + count % LOG_LENGTH] = LogEntry(monitors, count + 1u, 0u);
}

// Its items are the boundary faces.
@compute @workgroup_size(GROUP)
fn sum_faces(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    var sums = Four();
    var least = Four(HUGE);
    for (var chunk = thread; chunk < job.chunks; chunk += GROUP) {
        sums += partials[point * summing.partial_sums + 2u * chunk];
        least = min(least, partials[point * summing.partial_sums + 2u * chunk + 1u]);
    }
    var loads = Four();
    var flows = Four();
    for (var k = thread; k < scope.count; k += GROUP) {
        let entry = boundary[point * scope.faces + k];
        let found = perimeter[point * scope.faces + entry.perimeter];
        let outflow = found.flux.x + dot(stream.velocity, entry.face.area);
        if entry.is_loaded != 0u {
            let force = found.state.w * entry.face.area + found.viscous.yz;
            loads += Four(force, dot(perp(entry.face.position), force), 0.0);
        } else if is_among(entry.kind, INLETS) {
            flows.x -= outflow;
        } else if is_among(entry.kind, OUTLETS) {
            flows.y += outflow;
        }
    }
    sums = summed(thread, sums);
    least = reduced(thread, least, LEAST);
    loads = summed(thread, loads);
    flows = summed(thread, flows);
    if thread == 0u {
        conclude(sums, least, loads, flows);
    }
}
