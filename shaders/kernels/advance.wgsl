// The beginning of a dual time step. `start` holds the last step's result, and `spare` the one before.

struct Job {
    trend: real,
    guess: real,
}

var<uniform> job: Job;
var<storage, read_write> start: array<Carried>;
var<storage, read_write> spare: array<Carried>;
var<storage, read_write> past: array<Carried>;

@compute @workgroup_size(GROUP)
fn advance(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let slot = own_slots() + id.x;
        let value = start[slot];
        let change = value - spare[slot];
        past[slot] = value + change * job.trend;
        spare[slot] = value;
        start[slot] = updated(value, change * job.guess);
    }
}
