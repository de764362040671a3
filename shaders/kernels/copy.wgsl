// The kernel that only moves data.

struct Job {
    clears: u32,
    keeps_best: u32,
}

var<uniform> job: Job;
var<storage> original: array<Carried>;
var<storage, read_write> copy: array<Carried>;

@compute @workgroup_size(GROUP)
fn duplicate(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count && (globals[point].is_best != 0u || !bool(job.keeps_best)) {
        copy[own_slots() + id.x] = select(original[own_slots() + id.x], Carried(), bool(job.clears));
    }
}
