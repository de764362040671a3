// The kernels of reduced-rank extrapolation, written out for a depth of six cycles.

struct Job {
    // What each point has of slots in the history and of partial sums, and the chunks of slots that are summed.
    history_slots: u32,
    partial_sums: u32,
    chunks: u32,
}

var<uniform> job: Job;
var<storage, read_write> start: array<Carried>;
var<storage> state: array<Carried>;
var<storage, read_write> change: array<Carried>;

@compute @workgroup_size(GROUP)
fn store_change(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let own = own_slots() + id.x;
        let newest = state[own];
        change[point * job.history_slots + id.x] = select(Carried(), newest - start[own], is_cell(id.x));
        start[own] = newest;
    }
}

var<storage> change_1: array<Carried>;
var<storage> change_2: array<Carried>;
var<storage> change_3: array<Carried>;
var<storage> change_4: array<Carried>;
var<storage> change_5: array<Carried>;
var<storage> change_0: array<Carried>;

@compute @workgroup_size(GROUP)
fn combine(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let slot = point * job.history_slots + id.x;
        let first_four = globals[point].weights;
        let taken = change_1[slot] * first_four.x + change_2[slot] * first_four.y + change_3[slot] * first_four.z
            + change_4[slot] * first_four.w + change_5[slot] * globals[point].last_weight;
        start[own_slots() + id.x] = updated(start[own_slots() + id.x], -taken);
    }
}
