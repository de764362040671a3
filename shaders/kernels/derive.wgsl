// The properties of the gas in every slot, and in the ghosts that gradients need.

struct Job {
    has_scalars: u32,
    halo_length: u32,
}

var<uniform> job: Job;
var<storage, read_write> gases: array<Properties>;
var<storage> field: array<Conserved>;
var<storage, read_write> scalars: array<real>;

@compute @workgroup_size(GROUP)
fn derive(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let slot = own_slots() + scope.first + id.x;
        var nu_tilde = real(0.0);
        if bool(job.has_scalars) {
            nu_tilde = scalars[slot];
        }
        gases[slot] = properties(field[slot], nu_tilde);
    }
}

var<storage> halo: array<HaloEntry>;

// Each point has `job.halo_length` entries.
@compute @workgroup_size(GROUP)
fn fill_halo(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let entry = halo[point * job.halo_length + scope.first + id.x];
        let ghost = own_slots() + entry.ghost;
        gases[ghost] = mirrored(entry.mirror, gases[own_slots() + entry.cell], gases[ghost].variables.x);
        if bool(job.has_scalars) {
            scalars[ghost] = gases[ghost].nu_tilde;
        }
    }
}
