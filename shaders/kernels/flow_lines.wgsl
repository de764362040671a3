// The parts of `lines.wgsl` that belong to the flow's four equations.

alias Block = Mat4;
alias Unknown = Vec4;

var<storage> boundary_jacobians: array<Mat4>;

@compute @workgroup_size(GROUP)
fn assemble(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x >= scope.count {
        return;
    }
    let cell = line_cells[scope.first + id.x];
    let own = own_cell(scope.first + id.x);
    let here = gases[own_slots() + cell.slot];
    var diagonal = Mat4();
    var rates = Vec2();
    var open_area = Vec2();
    var flank = real(0.0);
    for (var link = 0u; link < 4u; link++) {
        let next = beyond(cell, link);
        let damped = face_damping(factoring.floors, next.face, here, next.gas);
        diagonal += damped;
        if is_boundary(next.face) {
            diagonal += boundary_jacobians[point * scope.faces + (cell.links[link] & ~BOUNDARY)];
            couplings[4u * own + link] = Mat4();
        } else {
            couplings[4u * own + link] = equilibrated(flux_jacobian(next.gas, next.outward * 0.5) - damped);
            open_area += next.outward * 0.5;
        }
        rates += wave_rates(here, link, next.outward);
        flank += next.outward.y;
    }
    let pseudo_rate = pseudo_time_rate(rates, factoring.pseudo_time);
    pivots[own] = equilibrated(diagonal + (flux_jacobian(here, open_area) + cell_block(here, metrics[cell.slot].cell, pseudo_rate, flank)));
}

fn inverted_pivot(pivot: Block) -> Block {
    return inverse(pivot);
}

var<storage> work: array<Flux>;

fn residual_of(number: u32) -> Unknown {
    return equations(work[own_slots() + line_cells[number].slot]);
}

var<storage, read_write> state: array<Conserved>;
var<storage> base: array<Conserved>;

@compute @workgroup_size(GROUP)
fn finish(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let slot = own_slots() + line_cells[scope.first + id.x].slot;
        let before = select(base[slot], state[slot], bool(job.base_in_result));
        let missing_mass = select(0.0, globals[point].missing_mass, bool(job.keeps_mass));
        state[slot] = with_more_mass(cautiously_changed(before, solved_change(vectors[unknown(scope.first + id.x, true)])), missing_mass);
    }
}
