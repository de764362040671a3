// The parts of `lines.wgsl` that belong to the flow's four equations.

alias Block = Mat4;
alias Unknown = Vec4;

@group(0) @binding(9) var<storage> boundary_jacobians: array<Mat4>;

@compute @workgroup_size(GROUP)
fn assemble(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x >= job.count {
        return;
    }
    let cell = line_cells[job.first + id.x];
    let own = own_cell(job.first + id.x);
    let here = gases[own_slots() + cell.slot];
    var diagonal = Mat4();
    var rates = Vec2();
    var open_area = Vec2();
    var flank = real(0.0);
    for (var link = 0u; link < 4u; link++) {
        let next = beyond(cell, link);
        let damped = face_damping(job.floors, next.face, here, next.gas);
        diagonal += damped;
        if is_boundary(next.face) {
            diagonal += boundary_jacobians[point * job.faces + (cell.links[link] & ~BOUNDARY)];
            couplings[4u * own + link] = Mat4();
        } else {
            couplings[4u * own + link] = equilibrated(flux_jacobian(next.gas, next.outward * 0.5) - damped);
            open_area += next.outward * 0.5;
        }
        rates += wave_rates(here, link, next.outward);
        flank += next.outward.y;
    }
    let pseudo_rate = pseudo_time_rate(rates, Vec2(job.coefficient, job.cfl));
    pivots[own] = equilibrated(diagonal + (flux_jacobian(here, open_area) + cell_block(here, cells[cell.slot], pseudo_rate, flank)));
}

fn inverted_pivot(pivot: Block) -> Block {
    return inverse(pivot);
}

@group(0) @binding(7) var<storage> residuals: array<Flux>;

fn residual_of(number: u32) -> Unknown {
    return equations(residuals[own_slots() + line_cells[number].slot]);
}

@group(0) @binding(3) var<storage, read_write> result: array<Conserved>;
@group(0) @binding(4) var<storage> base: array<Conserved>;
@group(0) @binding(6) var<uniform> globals: array<Globals, MOST_POINTS>;

@compute @workgroup_size(GROUP)
fn finish(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.count {
        let slot = own_slots() + line_cells[job.first + id.x].slot;
        let state = select(base[slot], result[slot], job_has(BASE_IN_RESULT));
        let missing_mass = select(0.0, globals[point].missing_mass, job_has(KEEPS_MASS));
        result[slot] = with_more_mass(cautiously_changed(state, solved_change(vectors[unknown(job.first + id.x, true)])), missing_mass);
    }
}
