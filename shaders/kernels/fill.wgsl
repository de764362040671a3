// Fills the ghosts of a field, and the states and fluxes of its boundary faces.

struct Job {
    is_linear: u32,
    first_copy: u32,
    copy_count: u32,
    // Where the window of `donors` begins.
    donor_origin: u32,
}

var<uniform> job: Job;
// Each is a ghost and its donor.
var<storage> copies: array<vec2<u32>>;
var<storage, read_write> field: array<Conserved>;
var<storage, read_write> perimeter: array<PerimeterFace>;

fn fill_boundary(entry: BoundaryEntry) {
    let slot = i32(own_slots() + entry.slot - scope.origin);
    let far = field[slot + entry.inward * i32(entry.has_second_cell)];
    let values = boundary_values(entry.kind, entry.face, globals[point].circulation, field[slot], far, bool(job.is_linear));
    field[slot - entry.inward] = values.first_ghost;
    field[slot - 2 * entry.inward] = values.outer_ghost;
    field[slot - 3 * entry.inward] = values.outer_ghost;
    perimeter[point * scope.faces + entry.perimeter] = PerimeterFace(values.flux, values.state, Flux(), 1.0, 0.0);
}

// The first threads take boundary faces, and the rest take copies.
@compute @workgroup_size(GROUP)
fn fill(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        fill_boundary(boundary[point * scope.faces + scope.first + id.x]);
    } else if id.x - scope.count < job.copy_count {
        let slots = copies[job.first_copy + id.x - scope.count] - scope.origin + own_slots();
        field[slots.x] = field[slots.y];
    }
}

var<storage, read_write> donors: array<Conserved>;

// Copies across joins whose two sides are too far apart for one binding. Such a mesh has only one point.
@compute @workgroup_size(GROUP)
fn bridge(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.copy_count {
        let slots = copies[job.first_copy + id.x];
        field[slots.x - scope.origin] = donors[slots.y - job.donor_origin];
    }
}
