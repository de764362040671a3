// Moves a field between levels, one coarse cell to a thread.

struct FineLevel {
    fine_origin: u32,
    fine_slots: u32,
}

var<uniform> fine_level: FineLevel;
// A coarse column's first and last fine column; a coarse row's first and last fine row, as slots.
var<storage> children: array<vec2<u32>>;

struct Family {
    present: bool,
    slot: u32,
    stride: u32,
    columns: vec2<u32>,
    rows: vec2<u32>,
}

fn family(group: u32, local: vec2<u32>) -> Family {
    let tile = tile_of(group);
    let cell = vec2(tile.i, tile.j) + local;
    if cell.x >= tile.ni || cell.y >= tile.nj {
        return Family();
    }
    let slot = own_slots() + tile.slot + local.y * tile.stride + local.x;
    let rows = children[tile.children + tile.ni + cell.y] - fine_level.fine_origin;
    return Family(true, slot, tile.stride, children[tile.children + cell.x], rows);
}

var<storage> fine_state: array<Carried>;
var<storage> fine_work: array<Flux>;
var<storage> fine_volume: array<real>;
var<storage, read_write> start: array<Carried>;
var<storage, read_write> forcing: array<Flux>;

struct Sums {
    content: Carried,
    residual: Flux,
    volume: real,
}

fn added(a: Sums, b: Sums) -> Sums {
    return Sums(a.content + b.content, a.residual + b.residual, a.volume + b.volume);
}

fn child(slot: u32) -> Sums {
    let own = point * fine_level.fine_slots + slot;
    var sums = Sums(fine_state[own] * fine_volume[slot], Flux(), fine_volume[slot]);
    if IS_FLOW {
        sums.residual = fine_work[own];
    }
    return sums;
}

fn column(i: u32, rows: vec2<u32>) -> Sums {
    if rows.x == rows.y {
        return child(rows.x + i);
    }
    return added(child(rows.x + i), child(rows.y + i));
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn restrict_level(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let parent = family(group.x, local.xy);
    if !parent.present {
        return;
    }
    var sums = column(parent.columns.x, parent.rows);
    if parent.columns.x != parent.columns.y {
        sums = added(sums, column(parent.columns.y, parent.rows));
    }
    start[parent.slot] = sums.content / sums.volume;
    if IS_FLOW {
        forcing[parent.slot] = sums.residual;
    }
}

struct Job {
    // Whether to add `weight` times the coarse change as a correction, or else to set the state.
    corrects: u32,
    weight: real,
}

var<uniform> job: Job;
var<storage> state: array<Carried>;
var<storage> coarse_start: array<Carried>;
var<storage, read_write> result: array<Carried>;

fn coarse(slot: u32) -> Carried {
    if bool(job.corrects) {
        return state[slot] - coarse_start[slot];
    }
    return state[slot];
}

fn put(cell: u32, centre: Carried, slope: Carried) {
    let slot = point * fine_level.fine_slots + cell;
    let corrects = bool(job.corrects);
    result[slot] = updated(select(centre, result[slot], corrects), select(slope, (centre + slope) * job.weight, corrects));
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn prolong(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let parent = family(group.x, local.xy);
    if !parent.present {
        return;
    }
    let split = vec2(parent.columns.x != parent.columns.y, parent.rows.x != parent.rows.y);
    let offset = select(Vec2(0.0), Vec2(0.25), split);
    let centre = coarse(parent.slot);
    let left = (coarse(parent.slot - 1u) - centre) * offset.x;
    let right = (coarse(parent.slot + 1u) - centre) * offset.x;
    let below = (coarse(parent.slot - parent.stride) - centre) * offset.y;
    let above = (coarse(parent.slot + parent.stride) - centre) * offset.y;
    put(parent.rows.x + parent.columns.x, centre, below + left);
    if split.x {
        put(parent.rows.x + parent.columns.y, centre, below + right);
    }
    if split.y {
        put(parent.rows.y + parent.columns.x, centre, above + left);
    }
    if all(split) {
        put(parent.rows.y + parent.columns.y, centre, above + right);
    }
}
