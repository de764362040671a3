// Stores the Jacobian of each boundary face's flux.

var<storage> field: array<Conserved>;
var<storage, read_write> boundary_jacobians: array<Mat4>;

@compute @workgroup_size(GROUP)
fn linearise(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let entry = boundary[point * scope.faces + scope.first + id.x];
        let cell = field[own_slots() + entry.slot - scope.origin];
        boundary_jacobians[point * scope.faces + entry.perimeter] = boundary_jacobian(entry.kind, entry.face, globals[point].circulation, cell);
    }
}
