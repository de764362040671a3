// The bottom of a V-cycle in one workgroup: the levels so small that a dispatch costs more than their work.
// It does what `sweep`, `fill`, `restrict_level` and `prolong` do there, on a list of cells without ghosts.

struct Job {
    jst: JstCoefficients,
    // What each point has in `scratch`, which holds five fields for each cell, and in `boundary`.
    @align(16) scratch_cells: u32,
    boundary_faces: u32,
}

var<uniform> job: Job;
var<storage> program: array<BottomOp>;
var<storage> cells: array<BottomCell>;
var<storage, read_write> scratch: array<vec4<real>>;
// The fields of the first of these levels, by which the rest of the cycle reaches them.
var<storage> start: array<Conserved>;
var<storage> forcing: array<Flux>;
var<storage, read_write> state: array<Conserved>;

fn at(field: u32, cell: u32) -> u32 {
    return (point * SCRATCH_FIELDS + field) * job.scratch_cells + cell;
}

// The flux out through one of a cell's faces: low i, high i, low j or high j.
fn outflow(op: BottomOp, index: u32, here: Conserved, face: u32) -> Flux {
    let neighbour = cells[index].neighbours[face];
    if neighbour >= BOUNDARY {
        let entry = boundary[point * job.boundary_faces + neighbour - BOUNDARY];
        let behind = cells[index].neighbours[face ^ 1u];
        let far = scratch[at(op.source, select(index, behind, entry.has_second_cell != 0u))];
        let is_linear = (op.flags & IS_LINEAR) != 0u;
        return boundary_values(entry.kind, entry.face, globals[point].circulation, here, far, is_linear).flux;
    }
    let outward = select(real(-1.0), real(1.0), (face & 1u) != 0u);
    let area = Vec2(cells[index].area_x[face], cells[index].area_y[face]) * outward;
    return jst_flux(job.jst, area, from_conserved(here), from_conserved(scratch[at(op.source, neighbour)]), Advected(), 0.0);
}

fn relax(op: BottomOp, index: u32) {
    let here = scratch[at(op.source, index)];
    var own = Flux();
    for (var face = 0u; face < 4u; face++) {
        own += outflow(op, index, here, face);
    }
    var residual = scratch[at(FORCING, index)];
    if (op.flags & DEFINES_FORCING) != 0u {
        scratch[at(FORCING, index)] = residual - own;
    } else {
        residual += own;
    }
    if (op.flags & IS_FUSED) == 0u {
        scratch[at(op.result, index)] = residual;
        return;
    }
    let x = cells[index].area_x;
    let y = cells[index].area_y;
    let i_faces = FacePair(Vec2(x[0], y[0]), Vec2(x[1], y[1]));
    let j_faces = FacePair(Vec2(x[2], y[2]), Vec2(x[3], y[3]));
    let change = point_implicit_change(job.jst, from_conserved(here), i_faces, j_faces, 0.0, residual);
    scratch[at(op.result, index)] = clipped_update(scratch[at(op.base, index)], change * -op.coefficient);
}

fn restrict_to(index: u32) {
    var mean = Conserved();
    var residual = Flux();
    for (var k = 0u; k < 4u; k++) {
        let share = cells[index].child_shares[k];
        if share > 0.0 {
            mean += scratch[at(STATE, cells[index].children[k])] * share;
            residual += scratch[at(WORK, cells[index].children[k])];
        }
    }
    scratch[at(START, index)] = mean;
    scratch[at(FORCING, index)] = residual;
}

fn change(index: u32) -> Conserved {
    return scratch[at(STATE, index)] - scratch[at(START, index)];
}

fn correct(op: BottomOp, index: u32) {
    let centre = change(cells[index].parent);
    let slope = ((change(cells[index].beside_parent_i) - centre) + (change(cells[index].beside_parent_j) - centre)) * 0.25;
    scratch[at(STATE, index)] = clipped_update(scratch[at(STATE, index)], (centre + slope) * op.coefficient);
}

@compute @workgroup_size(BOTTOM_GROUP)
fn bottom(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    // The first operation is on the first level.
    let end = program[0].first + program[0].count;
    for (var index = program[0].first + thread; index < end; index += BOTTOM_GROUP) {
        scratch[at(START, index)] = start[own_slots() + cells[index].slot];
        scratch[at(FORCING, index)] = forcing[own_slots() + cells[index].slot];
    }
    for (var next = 0u; next < scope.count; next++) {
        storageBarrier();
        let op = program[next];
        for (var index = op.first + thread; index < op.first + op.count; index += BOTTOM_GROUP) {
            if (op.flags & RESTRICTS) != 0u {
                restrict_to(index);
            } else if (op.flags & CORRECTS) != 0u {
                correct(op, index);
            } else {
                relax(op, index);
            }
        }
    }
    storageBarrier();
    for (var index = program[0].first + thread; index < end; index += BOTTOM_GROUP) {
        state[own_slots() + cells[index].slot] = scratch[at(STATE, index)];
    }
}
