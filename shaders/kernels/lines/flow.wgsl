// The parts of the line solver that belong to the flow's four equations.

alias Block = Mat4;
alias Unknown = Vec4;

struct Row {
    blocks: array<Block, 5>,
}

struct ShortBlock {
    @align(32) columns: array<Short, 4>,
}

var<storage> boundary_jacobians: array<Mat4>;
// The pivots' inverses, and in four planes their products with the blocks of the links.
var<storage, read_write> pivots: array<Block>;
var<storage, read_write> couplings: array<ShortBlock>;
var<storage> work: array<Flux>;
var<storage> base: array<Conserved>;
var<storage, read_write> state: array<Conserved>;

fn unit_block() -> Block {
    return Mat4(1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0);
}

fn inverted(block: Block) -> Block {
    return inverse(block);
}

fn assemble_row(cell: LineCell, row: u32) {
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
            diagonal += boundary_jacobians[next.perimeter];
            assembled[row].blocks[link] = Mat4();
        } else {
            assembled[row].blocks[link] = equilibrated(flux_jacobian(next.gas, next.outward * 0.5) - damped);
            open_area += next.outward * 0.5;
        }
        rates += wave_rates(here, link, next.outward);
        flank += next.outward.y;
    }
    let own = cell_block(here, cell_at(cell.slot), pseudo_time_rate(rates, job.pseudo_time), flank);
    assembled[row].blocks[4] = equilibrated(diagonal + (flux_jacobian(here, open_area) + own));
}

fn keep_factors(stretch: u32, k: u32, pivot: Block) {
    pivots[factor_of(number_of(stretch, k), 0u, 1u)] = pivot;
    for (var link = 0u; link < 4u; link++) {
        let block = pivot * block_of(stretch, k, link);
        let columns = array(shortened(block[0]), shortened(block[1]), shortened(block[2]), shortened(block[3]));
        couplings[factor_of(number_of(stretch, k), link, 4u)] = ShortBlock(columns);
    }
}

fn coupling(number: u32, link: u32) -> Block {
    let columns = couplings[factor_of(number, link, 4u)].columns;
    return Mat4(widened(columns[0]), widened(columns[1]), widened(columns[2]), widened(columns[3]));
}

fn begin_cell(number: u32, slot: u32) {
    vectors[right_side(number)] = -(pivots[factor_of(number, 0u, 1u)] * equations(work[slot]));
}

fn finish_cell(slot: u32, unknowns: Unknown) {
    var before: Conserved;
    if bool(sweeps.base_in_result) {
        before = state[slot];
    } else {
        before = base[slot];
    }
    let missing_mass = select(0.0, globals[point].missing_mass, bool(sweeps.keeps_mass));
    state[slot] = with_more_mass(with_limited_change(before, solved_change(unknowns)), missing_mass);
}
