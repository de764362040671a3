// The parts of the line solver that belong to the transported scalars. Their blocks are diagonal, and are kept as
// vectors.

alias Block = Scalars;
alias Unknown = Scalars;

struct Row {
    blocks: array<Block, 5>,
    residual: Unknown,
}

// The blocks of a cell's four links, times its pivot's inverse. Each scalar has a plane.
var<storage, read_write> couplings: array<Short>;
var<storage> scalars: array<Scalars>;
var<storage> past: array<Scalars>;
var<storage, read_write> state: array<Scalars>;

fn unit_block() -> Block {
    return Block(1.0);
}

fn inverted(block: Block) -> Block {
    return 1.0 / block;
}

fn assemble_row(cell: LineCell, row: u32) {
    let here = TurbulentGas(gases[own_slots() + cell.slot], scalars[own_slots() + cell.slot]);
    var sums = Transport();
    var rates = Vec2();
    for (var link = 0u; link < 4u; link++) {
        let next = beyond(cell, link);
        let there = TurbulentGas(next.gas, scalars[next.slot]);
        assembled[row].blocks[link] = add_face_fluxes(&sums, next.face, next.outward, here, there);
        rates += wave_rates(here.gas, link, next.outward);
    }
    var earlier = Scalars();
    if bool(job.has_past) {
        earlier = past[own_slots() + cell.slot];
    }
    add_cell_sources(&sums, here, cell_at(cell.slot), pseudo_time_rate(rates, job.pseudo_time), earlier);
    assembled[row].blocks[4] = sums.diagonal;
    assembled[row].residual = sums.residual;
}

// The factors serve one step only, so the pivot goes into the right side at once.
fn keep_factors(stretch: u32, k: u32, pivot: Block) {
    var links: mat4x2<real>;
    for (var link = 0u; link < 4u; link++) {
        links[link] = Vec2(pivot * block_of(stretch, k, link));
    }
    for (var scalar = 0u; scalar < SCALARS; scalar++) {
        couplings[factor_of(number_of(stretch, k), scalar, SCALARS)] = shortened(transpose(links)[scalar]);
    }
    vectors[right_side(number_of(stretch, k))] = -pivot * assembled[row_of(stretch, k)].residual;
}

fn coupling(number: u32, link: u32) -> Block {
    var pair: Vec2;
    for (var scalar = 0u; scalar < SCALARS; scalar++) {
        pair[scalar] = widened(couplings[factor_of(number, scalar, SCALARS)])[link];
    }
    return scalars_of(pair);
}

fn begin_cell(number: u32, slot: u32) {}

fn finish_cell(slot: u32, change: Unknown) {
    state[slot] = updated_scalars(state[slot], change);
}
