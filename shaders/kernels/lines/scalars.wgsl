// The parts of the line solver that belong to the transported scalars.

alias Block = real;
alias Unknown = real;

struct Row {
    blocks: array<Block, 5>,
    residual: Unknown,
}

// The blocks of a cell's four links, times its pivot's inverse.
var<storage, read_write> couplings: array<Short>;
var<storage> past: array<real>;
var<storage, read_write> state: array<real>;

fn unit_block() -> Block {
    return Block(1.0);
}

fn inverted(block: Block) -> Block {
    return 1.0 / block;
}

fn assemble_row(cell: LineCell, row: u32) {
    let here = gases[own_slots() + cell.slot];
    var sums = Transport();
    var rates = Vec2();
    for (var link = 0u; link < 4u; link++) {
        let next = beyond(cell, link);
        sums = with_face(sums, next.face, next.outward, here, next.gas);
        assembled[row].blocks[link] = sums.coupling;
        rates += wave_rates(here, link, next.outward);
    }
    var earlier = real(0.0);
    if bool(job.has_past) {
        earlier = past[own_slots() + cell.slot];
    }
    sums = with_cell(sums, here, cell_at(cell.slot), pseudo_time_rate(rates, job.pseudo_time), earlier);
    assembled[row].blocks[4] = sums.diagonal;
    assembled[row].residual = sums.residual;
}

// The factors serve one step only, so the pivot goes into the right side at once.
fn keep_factors(stretch: u32, k: u32, pivot: Block) {
    let links = Vec4(block_of(stretch, k, 0u), block_of(stretch, k, 1u), block_of(stretch, k, 2u), block_of(stretch, k, 3u));
    couplings[factor_of(number_of(stretch, k), 0u, 1u)] = shortened(links * pivot);
    vectors[right_side(number_of(stretch, k))] = -pivot * assembled[row_of(stretch, k)].residual;
}

fn coupling(number: u32, link: u32) -> Block {
    return widened(couplings[factor_of(number, 0u, 1u)])[link];
}

fn begin_cell(number: u32, slot: u32) {}

fn finish_cell(slot: u32, change: Unknown) {
    state[slot] = changed_nu_tilde(state[slot], change);
}
