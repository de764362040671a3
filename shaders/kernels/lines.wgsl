// Factors and solves block-tridiagonal systems along lines. `flow_lines.wgsl` or `turbulence_lines.wgsl` completes it.
//
// A workgroup takes one line. Its threads fetch a run of cells together and do all that does not depend on the cell
// before. One thread then runs the recurrence in workgroup memory, where a step does not wait for a load.

struct Operator {
    floors: WaveFloors,
    pseudo_time: Vec2,
    has_past: u32,
}

var<uniform> factoring: Operator;

struct Job {
    weight: real,
    is_first_sweep: u32,
    is_odd_sweep: u32,
    keeps_mass: u32,
    base_in_result: u32,
}

var<uniform> job: Job;

struct Lines {
    cells: u32,
}

var<uniform> lines: Lines;
var<storage> line_cells: array<LineCell>;
// Four for each cell, in the order of its links. Once factored, each is multiplied by the pivot's inverse.
var<storage, read_write> couplings: array<Block>;
// The diagonal blocks, and once factored the pivots' inverses.
var<storage, read_write> pivots: array<Block>;
// The right sides, and the unknowns of even and of odd sweeps. Two lines of one colour may be neighbours, so a sweep
// must not overwrite the unknowns of the one before.
var<storage, read_write> vectors: array<Unknown>;
var<storage> starts: array<u32>;

fn own_cell(number: u32) -> u32 {
    return point * lines.cells + number;
}

fn right_side(number: u32) -> u32 {
    return 3u * point * lines.cells + number;
}

// The place of a cell's unknown of this sweep, or of the one before.
fn unknown(number: u32, is_new: bool) -> u32 {
    return right_side(number) + lines.cells * select(1u, 2u, bool(job.is_odd_sweep) == is_new);
}

// The newest value beyond a link that is safe to read.
fn linked(link: u32) -> Unknown {
    let is_solved = (link & SOLVED) != 0u;
    if (link & BOUNDARY) != 0u || (bool(job.is_first_sweep) && !is_solved) {
        return Unknown();
    }
    return vectors[unknown(link & ~SOLVED, is_solved)];
}

var<workgroup> staged_previous: array<Block, LINE_GROUP>;
var<workgroup> staged_next: array<Block, LINE_GROUP>;
var<workgroup> staged_pivots: array<Block, LINE_GROUP>;
var<workgroup> staged: array<Unknown, LINE_GROUP>;

@compute @workgroup_size(LINE_GROUP)
fn eliminate(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    let end = starts[scope.first + group.x + 1u];
    var last_backward = Block();
    for (var first = starts[scope.first + group.x]; first < end; first += LINE_GROUP) {
        let cell = own_cell(first + thread);
        if first + thread < end {
            staged_previous[thread] = couplings[4u * cell];
            staged_next[thread] = couplings[4u * cell + 1u];
            staged_pivots[thread] = pivots[cell];
        }
        workgroupBarrier();
        if thread == 0u {
            for (var k = 0u; k < min(end - first, LINE_GROUP); k++) {
                let inverted = inverted_pivot(staged_pivots[k] - product(staged_previous[k], last_backward));
                last_backward = product(inverted, staged_next[k]);
                staged_pivots[k] = inverted;
            }
        }
        workgroupBarrier();
        if first + thread < end {
            let inverted = staged_pivots[thread];
            pivots[cell] = inverted;
            for (var link = 0u; link < 4u; link++) {
                couplings[4u * cell + link] = product(inverted, couplings[4u * cell + link]);
            }
        }
    }
}

// The right side less the two sides' part.
fn side_sum(number: u32) -> Unknown {
    let cell = own_cell(number);
    if bool(job.is_first_sweep) {
        vectors[right_side(number)] = less_product(Unknown(), pivots[cell], residual_of(number));
    }
    let links = line_cells[number].links;
    let sum = less_product(vectors[right_side(number)], couplings[4u * cell + 2u], linked(links.z));
    return less_product(sum, couplings[4u * cell + 3u], linked(links.w));
}

@compute @workgroup_size(LINE_GROUP)
fn relax(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    let start = starts[scope.first + group.x];
    let end = starts[scope.first + group.x + 1u];
    var last = linked(line_cells[start].links.x);
    for (var first = start; first < end; first += LINE_GROUP) {
        if first + thread < end {
            staged[thread] = side_sum(first + thread);
            staged_previous[thread] = couplings[4u * own_cell(first + thread)];
        }
        workgroupBarrier();
        if thread == 0u {
            for (var k = 0u; k < min(end - first, LINE_GROUP); k++) {
                last = less_product(staged[k], staged_previous[k], last);
                staged[k] = last;
            }
        }
        workgroupBarrier();
        if first + thread < end {
            vectors[unknown(first + thread, true)] = staged[thread];
        }
    }
    // Each thread meets the same cells on the way back, and reads only what it wrote itself.
    last = linked(line_cells[end - 1u].links.y);
    for (var runs = (end - start + LINE_GROUP - 1u) / LINE_GROUP; runs > 0u; runs--) {
        let first = start + (runs - 1u) * LINE_GROUP;
        if first + thread < end {
            staged[thread] = vectors[unknown(first + thread, true)];
            staged_previous[thread] = couplings[4u * own_cell(first + thread) + 1u];
        }
        workgroupBarrier();
        if thread == 0u {
            for (var k = min(end - first, LINE_GROUP); k > 0u; k--) {
                last = less_product(staged[k - 1u], staged_previous[k - 1u], last);
                staged[k - 1u] = last;
            }
        }
        workgroupBarrier();
        if first + thread < end {
            let old = linked(first + thread);
            vectors[unknown(first + thread, true)] = old + (staged[thread] - old) * job.weight;
        }
    }
}

var<storage> gases: array<Properties>;
var<storage> metrics: array<SlotMetrics>;

// The face of a link, its outward area, and the gas beyond it.
struct Beyond {
    face: FaceMetrics,
    outward: Vec2,
    gas: Properties,
}

fn beyond(cell: LineCell, link: u32) -> Beyond {
    let onward = select(cell.along, i32(cell.across), link >= 2u) * (2 * i32(link % 2u) - 1);
    let neighbour = u32(i32(cell.slot) + onward);
    let face = metrics[max(cell.slot, neighbour)].faces[select(cell.axis, 1u - cell.axis, link >= 2u)];
    return Beyond(face, face.area * real(sign(onward)), gases[own_slots() + neighbour]);
}

// A face's part of the waves' rates along the line and across it.
fn wave_rates(gas: Properties, link: u32, area: Vec2) -> Vec2 {
    return select(Vec2(1.0, 0.0), Vec2(0.0, 1.0), link >= 2u) * half_wave_rate(gas, area);
}
