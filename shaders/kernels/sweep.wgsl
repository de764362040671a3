// The residual, alone or fused with a stage's update. `steady.wgsl` or `transient.wgsl` completes it.
//
// A thread walks up a column of `ROWS` cells, and keeps what one cell shares with the next. Faces between
// threads are computed twice: that spares barriers and workgroup memory, and neighbours' loads meet in the cache. On
// the one card that has been measured, an H200, arithmetic is the limit.

struct Job {
    jst: JstCoefficients,
    @align(16) coefficient: real,
    defines_forcing: u32,
    applies_forcing: u32,
    stores_time_step: u32,
    // Whether the residual is for a stage, and whether the sweep also completes that stage.
    is_for_stage: u32,
    is_fused: u32,
    // One buffer cannot be bound both to read and to write, so the base may have to be read from the result.
    base_in_result: u32,
}

var<uniform> job: Job;
var<storage> source: array<Conserved>;
var<storage> perimeter: array<PerimeterFace>;
var<storage> base: array<Conserved>;
// The new state, or the residual.
var<storage, read_write> result: array<vec4<real>>;
var<storage, read_write> time_step: array<real>;

// The flux between the cells in `slots`.
fn face_flux(area: Vec2, slots: vec2<u32>, left: Cell, right: Cell, outer_jump: Advected, sensor: real) -> Flux {
    return limited_flux(area, slots, left, right, sensor, jst_flux(job.jst, area, left, right, outer_jump, sensor));
}

// `flux`, unless the face is on a block's perimeter and is not a join. `outward` is 1 on a high side, else −1.
fn with_boundary(flux: Flux, is_on_perimeter: bool, face: u32, outward: real) -> Flux {
    if is_on_perimeter && perimeter[face].is_boundary != 0.0 {
        return perimeter[face].flux * outward;
    }
    return flux;
}

// What two opposite faces take from a cell, and the largest sensor of the cell and its two neighbours.
struct Across {
    outflow: Flux,
    sensor: real,
}

fn across_i(tile: Tile, at: vec2<u32>, slot: u32, here: Cell, areas: FacePair) -> Across {
    // In this order each cell is done with soon after it is loaded, which saves registers.
    let left = from_conserved(source[slot - 1u]);
    let far_left = from_conserved(source[slot - 2u]);
    let low_sensor = sense(from_conserved(source[slot - 3u]), far_left, left);
    let right = from_conserved(source[slot + 1u]);
    var sensor = max(sense(far_left, left, here), sense(left, here, right));
    let low_jump = right.advected - far_left.advected;
    let far_right = from_conserved(source[slot + 2u]);
    sensor = max(sensor, sense(here, right, far_right));
    let high_jump = far_right.advected - left.advected;
    var low = face_flux(areas.low, vec2(slot - 1u, slot), left, here, low_jump, max(sensor, low_sensor));
    low = with_boundary(low, at.x == 0u, tile.perimeter + at.y, -1.0);
    let high_sensor = max(sensor, sense(right, far_right, from_conserved(source[slot + 3u])));
    var high = face_flux(areas.high, vec2(slot, slot + 1u), here, right, high_jump, high_sensor);
    high = with_boundary(high, at.x + 1u == tile.ni, tile.perimeter + tile.nj + at.y, 1.0);
    return Across(high - low, sensor);
}

// What a thread carries up its column: four cells, the sensors of the lower three, and the face under `here`.
struct Column {
    below: Conserved,
    here: Conserved,
    above: Conserved,
    beyond: Conserved,
    sensors: vec3<real>,
    area: Vec2,
    flux: Flux,
}

fn sense_states(a: Conserved, b: Conserved, c: Conserved) -> real {
    return sense(from_conserved(a), from_conserved(b), from_conserved(c));
}

fn largest(sensors: vec3<real>) -> real {
    return max(max(sensors.x, sensors.y), sensors.z);
}

// The column at `slot`, from the four cells about the face under it, the next cell up, and the lowest three's sensors.
fn column_at(slot: u32, up: u32, lower: Conserved, below: Conserved, here: Conserved, above: Conserved, lower_sensors: vec3<real>) -> Column {
    let beyond = source[slot + 2u * up];
    let sensors = vec3(lower_sensors.yz, sense_states(here, above, beyond));
    let area = face_vectors[slot - own_slots()].j;
    let outer_jump = from_conserved(above).advected - from_conserved(lower).advected;
    let sensor = max(largest(lower_sensors), sensors.z);
    let flux = face_flux(area, vec2(slot - up, slot), from_conserved(below), from_conserved(here), outer_jump, sensor);
    return Column(below, here, above, beyond, sensors, area, flux);
}

fn first_column(tile: Tile, at: vec2<u32>, slot: u32) -> Column {
    let up = tile.stride;
    let lower = source[slot - 2u * up];
    let below = source[slot - up];
    let here = source[slot];
    let above = source[slot + up];
    let sensors = vec3(
        sense_states(source[slot - 3u * up], lower, below),
        sense_states(lower, below, here),
        sense_states(below, here, above),
    );
    var column = column_at(slot, up, lower, below, here, above, sensors);
    column.flux = with_boundary(column.flux, at.y == 0u, tile.perimeter + 2u * tile.nj + at.x, -1.0);
    return column;
}

// The column one row up from the cell at `slot`.
fn next_column(tile: Tile, at: vec2<u32>, slot: u32, last: Column) -> Column {
    var column = column_at(slot + tile.stride, tile.stride, last.below, last.here, last.above, last.beyond, last.sensors);
    column.flux = with_boundary(column.flux, at.y + 1u == tile.nj, tile.perimeter + 2u * tile.nj + tile.ni + at.x, 1.0);
    return column;
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT / ROWS)
fn sweep(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let tile = tile_of(group.x);
    let first = vec2(tile.i + local.x, tile.j + local.y * ROWS);
    if first.x >= tile.ni || first.y >= tile.nj || is_idle() {
        return;
    }
    var slot = own_slots() + tile.slot + local.y * ROWS * tile.stride + local.x;
    var column = first_column(tile, first, slot);
    for (var row = 0u; row < ROWS; row++) {
        let at = vec2(first.x, first.y + row);
        let cell = from_conserved(column.here);
        let i_faces = FacePair(face_vectors[slot - own_slots()].i, face_vectors[slot - own_slots() + 1u].i);
        let along_i = across_i(tile, at, slot, cell, i_faces);
        let next = next_column(tile, at, slot, column);
        let j_faces = FacePair(column.area, next.area);
        let sensors = Vec2(along_i.sensor, largest(column.sensors));
        if FLUX != FIRST_ORDER_MATRIX && bool(job.stores_time_step) {
            time_step[slot] = local_time_step(job.jst, cell, i_faces, j_faces, sensors, IS_TRANSIENT);
        }
        result[slot] = finished(slot, cell, i_faces, j_faces, sensors, along_i.outflow + (next.flux - column.flux));
        if at.y + 1u == tile.nj {
            break;
        }
        column = next;
        slot += tile.stride;
    }
}

// Reads and writes what a stage does, with next to no arithmetic: the yardstick for its speed.
@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn touch(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let tile = tile_of(group.x);
    if tile.i + local.x < tile.ni && tile.j + local.y < tile.nj {
        let slot = tile.slot + local.y * tile.stride + local.x;
        result[slot] = source[slot] + base[slot] + vec4(face_vectors[slot].i, face_vectors[slot].j) * time_step[slot];
    }
}
