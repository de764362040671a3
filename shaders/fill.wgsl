// Fills the ghosts of a field. The twin of `src/backend/cpu/fill.rs`.

// Marks an entry of the table that copies a cell across a join. Its `inward` leads from ghost to donor.
const JOIN = 11u;

@group(0) @binding(2) var<uniform> globals: Globals;
@group(0) @binding(3) var<storage> rim: array<Face>;
@group(0) @binding(4) var<storage, read_write> field: array<Quad>;
@group(0) @binding(5) var<storage, read_write> face_states: array<Quad>;

@compute @workgroup_size(GROUP)
fn fill(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x >= job.count {
        return;
    }
    let slot = i32(rim[job.first + id.x].slot - job.origin);
    let inward = rim[job.first + id.x].inward;
    if rim[job.first + id.x].kind == JOIN {
        field[slot] = field[slot + inward];
        return;
    }
    let face = rim[job.first + id.x];
    let beyond = ghosts(face, globals.circulation, field[slot], field[slot + inward * i32(face.deep)], job.factor);
    field[slot - inward] = beyond.near;
    field[slot - 2 * inward] = beyond.far;
    field[slot - 3 * inward] = beyond.flux;
    face_states[face.index] = beyond.face;
}

@group(0) @binding(5) var<storage, read_write> donors: array<Quad>;

// Copies across joins whose two sides are too far apart for one binding.
@compute @workgroup_size(GROUP)
fn bridge(@builtin(global_invocation_id) id: vec3<u32>) {
    if id.x < job.count {
        let slot = rim[job.first + id.x].slot;
        field[slot - job.origin] = donors[i32(slot - job.second_origin) + rim[job.first + id.x].inward];
    }
}
