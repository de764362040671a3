// One Runge–Kutta stage: fluxes fused with the update. The twin of `src/backend/cpu/stage.rs`.
//
// A thread walks up a column of `ROWS` cells, and keeps what one cell shares with the next. Faces between
// threads are computed twice: memory limits a GPU here, not arithmetic, and neighbours' loads meet in the cache.

// The values of `job.forcing`.
const DEFINE = 1u;
const APPLY = 2u;

@group(0) @binding(2) var<uniform> globals: Globals;
@group(0) @binding(3) var<storage> tiles: array<Tile>;
@group(0) @binding(4) var<storage> source: array<Quad>;
@group(0) @binding(5) var<storage> base: array<Quad>;
// The area vectors of each cell's low i face and low j face.
@group(0) @binding(6) var<storage> faces: array<Quad>;
@group(0) @binding(7) var<storage> volume: array<real>;
@group(0) @binding(8) var<storage, read_write> result: array<Quad>;
@group(0) @binding(9) var<storage, read_write> forcing: array<Quad>;
@group(0) @binding(10) var<storage, read_write> steps: array<real>;

fn sense(a: Cell, b: Cell, c: Cell) -> real {
    let shock = sensor(stream.pressure, a.pressure, b.pressure, c.pressure);
    if TRANSIENT {
        return max(shock, sensor(1.0, a.carried.x, b.carried.x, c.carried.x));
    }
    return shock;
}

// The flux between the cells in `slots`.
fn flux(area: Pair, slots: vec2<u32>, left: Cell, right: Cell, outer: Quad, sensed: real) -> Quad {
    let plain = face_flux(area, left, right, outer, sensed);
    if TRANSIENT && job.advances != 0u && is_rough(left, right, sensed) {
        let reach = job.factor * globals.step / abs(Pair(volume[slots.x], volume[slots.y]));
        return kept_positive(area, base[slots.x], base[slots.y], reach, plain);
    }
    return plain;
}

// Beyond a boundary the volume is zero, and the third ghost holds the outward flux.
fn is_beyond_boundary(at_side: bool, ghost: u32) -> bool {
    return at_side && volume[ghost] == 0.0;
}

struct Across {
    outflow: Quad,
    sensed: real,
}

// What the two i faces take from a cell. `ends` says whether it is its row's first and its last.
fn across_i(slot: u32, here: Cell, areas: Opposite, ends: vec2<bool>) -> Across {
    // In this order each cell is done with soon after it is loaded, which saves registers.
    let left = from_conserved(source[slot - 1u]);
    let far_left = from_conserved(source[slot - 2u]);
    var sensed_low = sense(from_conserved(source[slot - 3u]), far_left, left);
    let right = from_conserved(source[slot + 1u]);
    var sensed = max(sense(far_left, left, here), sense(left, here, right));
    let outer_low = right.carried - far_left.carried;
    let far_right = from_conserved(source[slot + 2u]);
    sensed = max(sensed, sense(here, right, far_right));
    let outer_high = far_right.carried - left.carried;
    var low = flux(areas.low, vec2(slot - 1u, slot), left, here, outer_low, max(sensed, sensed_low));
    if is_beyond_boundary(ends.x, slot - 1u) {
        low = -source[slot - 3u];
    }
    let sensed_high = max(sensed, sense(right, far_right, from_conserved(source[slot + 3u])));
    var high = flux(areas.high, vec2(slot, slot + 1u), here, right, outer_high, sensed_high);
    if is_beyond_boundary(ends.y, slot + 1u) {
        high = source[slot + 3u];
    }
    return Across(high - low, sensed);
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT / ROWS)
fn stage(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    let tile = tiles[job.first + group.x];
    let i = tile.i + local.x;
    let first_row = tile.j + local.y * ROWS;
    // Steps queued past the end time or past a failure leave the state as it is.
    if i >= tile.ni || first_row >= tile.nj || (TRANSIENT && job.advances != 0u && globals.step == 0.0) {
        return;
    }
    let up = tile.stride;
    var slot = tile.slot - job.origin + local.y * ROWS * up + local.x;

    // The face below the first cell.
    let lowest = from_conserved(source[slot - 3u * up]);
    let lower = from_conserved(source[slot - 2u * up]);
    var below = source[slot - up];
    var here = source[slot];
    var above = source[slot + up];
    var beyond = source[slot + 2u * up];
    var sensors = vec3(
        sense(lower, from_conserved(below), from_conserved(here)),
        sense(from_conserved(below), from_conserved(here), from_conserved(above)),
        sense(from_conserved(here), from_conserved(above), from_conserved(beyond)),
    );
    var low_area = faces[slot].zw;
    let sensed_low = max(max(sensors.x, sensors.y), max(sensors.z, sense(lowest, lower, from_conserved(below))));
    let outer = from_conserved(above).carried - lower.carried;
    var low = flux(low_area, vec2(slot - up, slot), from_conserved(below), from_conserved(here), outer, sensed_low);
    if is_beyond_boundary(first_row == 0u, slot - up) {
        low = -source[slot - 3u * up];
    }

    for (var row = 0u; row < ROWS; row++) {
        let j = first_row + row;
        let cell = from_conserved(here);
        let i_faces = Opposite(faces[slot].xy, faces[slot + 1u].xy);
        let across = across_i(slot, cell, i_faces, vec2(i == 0u, i + 1u == tile.ni));
        let newest = source[slot + 3u * up];
        let sensed = max(max(sensors.x, sensors.y), sensors.z);
        sensors = vec3(sensors.yz, sense(from_conserved(above), from_conserved(beyond), from_conserved(newest)));
        let j_faces = Opposite(low_area, faces[slot + up].zw);
        let outer = from_conserved(beyond).carried - from_conserved(below).carried;
        var high = flux(j_faces.high, vec2(slot, slot + up), cell, from_conserved(above), outer, max(sensed, sensors.z));
        if is_beyond_boundary(j + 1u == tile.nj, slot + up) {
            high = newest;
        }
        let across_j = high - low;

        if !COARSE && job.sets_step != 0u {
            steps[slot] = local_step(cell, i_faces, j_faces, Pair(across.sensed, sensed), TRANSIENT);
        }
        result[slot] = updated(slot, cell, i_faces, j_faces, max(across.sensed, sensed), across.outflow + across_j);
        if j + 1u == tile.nj {
            break;
        }
        below = here;
        here = above;
        above = beyond;
        beyond = newest;
        low = high;
        low_area = j_faces.high;
        slot += up;
    }
}

fn updated(slot: u32, cell: Cell, i_faces: Opposite, j_faces: Opposite, sensed: real, own: Quad) -> Quad {
    var residual = own;
    if job.forcing == APPLY {
        residual += forcing[slot];
    } else if job.forcing == DEFINE {
        residual = forcing[slot];
        forcing[slot] = residual - own;
    }
    if job.advances == 0u {
        return residual;
    }
    if TRANSIENT {
        return base[slot] - residual * (job.factor * globals.step / volume[slot]);
    }
    // One buffer cannot be bound both to read and to write.
    var start: Quad;
    if job.in_place != 0u {
        start = result[slot];
    } else {
        start = base[slot];
    }
    if MATRIX {
        return limited(start, implicit_change(cell, i_faces, j_faces, sensed, residual) * -job.factor);
    }
    return limited(start, residual * -(job.factor * steps[slot]));
}

// Reads and writes what a stage does, with next to no arithmetic: the yardstick for its speed.
@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn touch(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    let tile = tiles[job.first + group.x];
    if tile.i + local.x < tile.ni && tile.j + local.y < tile.nj {
        let slot = tile.slot - job.origin + local.y * tile.stride + local.x;
        result[slot] = source[slot] + base[slot] + faces[slot] * steps[slot];
    }
}
