// The parts of `lines.wgsl` that belong to the turbulence model's one equation.

alias Block = real;
alias Unknown = real;

var<storage> past: array<real>;

@compute @workgroup_size(GROUP)
fn assemble(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x >= scope.count {
        return;
    }
    let cell = line_cells[scope.first + id.x];
    let own = own_cell(scope.first + id.x);
    let here = gases[own_slots() + cell.slot];
    var sums = Transport();
    var rates = Vec2();
    for (var link = 0u; link < 4u; link++) {
        let next = beyond(cell, link);
        sums = with_face(sums, next.face, next.outward, here, next.gas);
        couplings[4u * own + link] = sums.coupling;
        rates += wave_rates(here, link, next.outward);
    }
    var earlier = real(0.0);
    if bool(factoring.has_past) {
        earlier = past[own_slots() + cell.slot];
    }
    sums = with_cell(sums, here, metrics[cell.slot].cell, pseudo_time_rate(rates, factoring.pseudo_time), earlier);
    pivots[own] = sums.diagonal;
    vectors[right_side(scope.first + id.x)] = sums.residual;
}

fn inverted_pivot(pivot: Block) -> Block {
    return 1.0 / pivot;
}

fn residual_of(number: u32) -> Unknown {
    return vectors[right_side(number)];
}

var<storage, read_write> state: array<real>;

@compute @workgroup_size(GROUP)
fn finish(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < scope.count {
        let slot = own_slots() + line_cells[scope.first + id.x].slot;
        state[slot] = changed_nu_tilde(state[slot], vectors[unknown(scope.first + id.x, true)]);
    }
}
