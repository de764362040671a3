// Sums over cells and boundary faces. The twin of `src/backend/cpu/measure.rs`.

// Readings go round a log of this length, which the host copies after each submission.
const LOG_LENGTH = 64u;

struct Entry {
    residual: real,
    magnitude: real,
    stiffness: real,
    lowest: real,
    force_x: real,
    force_y: real,
    moment: real,
    inflow: real,
    outflow: real,
    remaining: real,
    step: real,
    // The count of readings up to this one, by which the host knows that the work was really done.
    stamp: u32,
    padding: u32,
}

const LEAST = vec4(true);

// Two for each chunk: its sums, and its least values.
@group(0) @binding(2) var<storage, read_write> partials: array<Quad>;
@group(0) @binding(3) var<storage> state: array<Quad>;
@group(0) @binding(4) var<storage> residual: array<Quad>;
@group(0) @binding(5) var<storage> volume: array<real>;
@group(0) @binding(6) var<storage> steps: array<real>;

@compute @workgroup_size(GROUP)
fn sum_cells(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    var sums = Quad();
    var least = Quad(HUGE);
    for (var slot = group.x * CHUNK + thread; slot < min((group.x + 1u) * CHUNK, job.count); slot += GROUP) {
        if volume[slot] > 0.0 {
            let time = steps[slot] * volume[slot];
            let rates = vec3(residual[slot].x * steps[slot], size(state[slot]), 1.0) / time;
            let thinnest = min(state[slot].x, stream.gamma * from_conserved(state[slot]).pressure) + 1.0;
            sums += Quad(rates * rates, 0.0);
            least = min(least, Quad(thinnest, time, 0.0, 0.0));
        }
    }
    sums = summed(thread, sums);
    least = reduced(thread, least, LEAST);
    if thread == 0u {
        let chunk = job.origin / CHUNK + group.x;
        partials[2u * chunk] = sums;
        partials[2u * chunk + 1u] = least;
    }
}

@group(0) @binding(3) var<storage> rim: array<Face>;
@group(0) @binding(4) var<storage> face_states: array<Quad>;
@group(0) @binding(5) var<storage, read_write> globals: Globals;
@group(0) @binding(6) var<storage, read_write> entries: array<Entry, LOG_LENGTH>;

// Fast maths may fold a comparison with NaN away, but not a test of its bits.
fn is_finite(value: real) -> bool {
    return (bitcast<u32>(f32(value)) & 0x7f800000u) != 0x7f800000u;
}

fn rounded_down(time: real) -> real {
    return real(bitcast<f32>(bitcast<u32>(f32(time)) & 0xfffc0000u));
}

fn circulation(force: Pair) -> real {
    let velocity = stream.velocity + stream.turn;
    return stream.vortex * dot(perp(velocity), force) / max(dot(velocity, velocity), 1e-20);
}

// `job.first` is the number of chunks, and `job.count` of entries in the rim's table.
@compute @workgroup_size(GROUP)
fn sum_faces(@builtin(local_invocation_index) thread: u32) {
    var sums = Quad();
    var least = Quad(HUGE);
    for (var chunk = thread; chunk < job.first; chunk += GROUP) {
        sums += partials[2u * chunk];
        least = min(least, partials[2u * chunk + 1u]);
    }
    var loads = Quad();
    var flows = Quad();
    for (var k = thread; k < job.count; k += GROUP) {
        let face = rim[k];
        let found = face_states[face.index];
        let outflow = (1.0 + found.x) * dot(stream.velocity + found.yz, face.area);
        if face.kind == WALL {
            loads += found.w * Quad(face.area, dot(perp(face.arm), face.area), 0.0);
        } else if face.kind >= TOTAL_INLET && face.kind <= SUPERSONIC_INLET {
            flows.x -= outflow;
        } else if face.kind >= PRESSURE_OUTLET && face.kind <= SUPERSONIC_OUTLET {
            flows.y += outflow;
        }
    }
    sums = summed(thread, sums);
    least = reduced(thread, least, LEAST);
    loads = summed(thread, loads);
    flows = summed(thread, flows);
    if thread != 0u {
        return;
    }
    let sound = least.x > 0.0 && is_finite(sums.x + sums.y);
    let remaining = globals.remaining;
    let next_step = select(0.0, min(rounded_down(job.factor * least.y), remaining), sound);
    globals.circulation = select(0.0, circulation(loads.xy), sound);
    globals.last = select(HUGE, sums.x, sound);
    globals.step = next_step;
    globals.remaining = remaining - next_step;
    let count = globals.readings;
    globals.readings = count + 1u;
    entries[count % LOG_LENGTH] = Entry(
        sums.x, sums.y, sums.z, least.x, loads.x, loads.y, loads.z, flows.x, flows.y, remaining, next_step, count + 1u, 0u,
    );
}
