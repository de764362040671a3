// Fills the ghosts of a field, and the states and fluxes of its boundary faces.

struct Job {
    is_linear: u32,
    first_face: u32,
    face_count: u32,
    first_copy: u32,
    copy_count: u32,
    // Where the window of the copies' donors begins.
    donor_origin: u32,
}

var<uniform> job: Job;
// Each is a ghost, its donor, and what is copied.
var<storage> copies: array<Indices>;
var<storage, read_write> field: array<Conserved>;
var<storage, read_write> perimeter: array<PerimeterFace>;

fn boundary_entry(item: u32) -> BoundaryEntry {
    return boundary[point * scope.faces + job.first_face + item];
}

// With the ghost and the donor as places in their windows.
fn copy_entry(item: u32) -> Indices {
    let entry = copies[job.first_copy + item];
    return Indices(entry.xy - vec2(scope.origin, job.donor_origin) + own_slots(), entry.zw);
}

fn fill_boundary(entry: BoundaryEntry) -> BoundaryValues {
    let slot = i32(own_slots() + entry.slot - scope.origin);
    let far = field[slot + entry.inward * i32(entry.has_second_cell)];
    let values = boundary_values(entry.kind, entry.face, globals[point].circulation, field[slot], far, bool(job.is_linear));
    field[slot - entry.inward] = values.first_ghost;
    field[slot - 2 * entry.inward] = values.outer_ghost;
    field[slot - 3 * entry.inward] = values.outer_ghost;
    perimeter[point * scope.faces + entry.perimeter] = PerimeterFace(values.flux, values.state, Flux(), 1.0, 0.0);
    return values;
}

fn fill_copy(copy: Indices, donor: Conserved) {
    if copy.z < MIRRORED_GAS {
        field[copy.x] = donor;
    }
}

// The first threads take boundary faces, and the rest take copies.
@compute @workgroup_size(GROUP)
fn fill(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.face_count {
        fill_boundary(boundary_entry(id.x));
    } else if id.x - job.face_count < job.copy_count {
        let copy = copy_entry(id.x - job.face_count);
        fill_copy(copy, field[copy.y]);
    }
}

var<storage, read_write> donors: array<Conserved>;

// Copies across joins whose two sides are too far apart for one binding. Such a mesh has only one point.
@compute @workgroup_size(GROUP)
fn bridge(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.copy_count {
        fill_copy(copy_entry(id.x), donors[copy_entry(id.x).y]);
    }
}
