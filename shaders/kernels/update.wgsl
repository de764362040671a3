// A stage's update from a stored residual: the unfused form of what ends a sweep. It is compiled for one `STEP`.

struct Job {
    jst: JstCoefficients,
    @align(16) coefficient: real,
    // As in a sweep.
    base_in_result: u32,
    residual_in_result: u32,
}

var<uniform> job: Job;
var<storage> source: array<Conserved>;
var<storage> base: array<Conserved>;
var<storage> residuals: array<Flux>;
// A global step takes each cell's volume from it, and a local one its Δt/V.
var<storage> cell_step: array<real>;
var<storage, read_write> result: array<Conserved>;

// The largest sensor of a cell and its two neighbours that lie `along` slots away.
fn sensor(slot: u32, along: u32) -> real {
    var largest = real(0.0);
    for (var middle = slot - along; middle <= slot + along; middle += along) {
        let before = from_conserved(source[middle - along]).pressure;
        let after = from_conserved(source[middle + along]).pressure;
        largest = max(largest, shock_sensor(stream.pressure, before, from_conserved(source[middle]).pressure, after));
    }
    return largest;
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn update(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let tile = tile_of(group.x);
    if tile.i + local.x >= tile.ni || tile.j + local.y >= tile.nj || (STEP == GLOBAL && globals[point].time_step == 0.0) {
        return;
    }
    let cell = tile.slot + local.y * tile.stride + local.x;
    let slot = own_slots() + cell;
    let state = select(base[slot], result[slot], bool(job.base_in_result));
    let residual = select(residuals[slot], result[slot], bool(job.residual_in_result));
    if STEP == GLOBAL {
        result[slot] = state - residual * (job.coefficient * globals[point].time_step / cell_step[cell]);
    } else if STEP == LOCAL {
        result[slot] = clipped_update(state, residual * -(job.coefficient * cell_step[slot]));
    } else {
        let i_faces = FacePair(face_vectors[cell].i, face_vectors[cell + 1u].i);
        let j_faces = FacePair(face_vectors[cell].j, face_vectors[cell + tile.stride].j);
        let largest = max(sensor(slot, 1u), sensor(slot, tile.stride));
        let change = point_implicit_change(job.jst, from_conserved(source[slot]), i_faces, j_faces, largest, residual);
        result[slot] = clipped_update(state, change * -job.coefficient);
    }
}
