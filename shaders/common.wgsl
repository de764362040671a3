// What every kernel begins with. Above it the host defines `real` as f32 or f64, and
// the stage's `TRANSIENT`, `MATRIX`, `COARSE` and `ROWS`.
// `src/backend/gpu/layout.rs` has the same structs.

alias Pair = vec2<real>;
// A state or a flux. The last part is energy, enthalpy or pressure.
alias Quad = vec4<real>;

// One dispatch. An array is bound as a window that begins at slot `origin`, or for the other
// level or side of a transfer at `second_origin`.
struct Job {
    first: u32,
    count: u32,
    origin: u32,
    second_origin: u32,
    forcing: u32,
    sets_step: u32,
    advances: u32,
    in_place: u32,
    // The operation's own number: a stage's coefficient, a slope, a weight or a CFL number.
    factor: real,
    floor: real,
    k2: real,
    k4: real,
}

struct Stream {
    velocity: Pair,
    // The far field's velocity less the stream's.
    turn: Pair,
    gamma: real,
    gamma_less_one: real,
    pressure: real,
    enthalpy: real,
    vortex: real,
    steady: real,
}

// What the operations carry from one to the next.
struct Globals {
    // The first four weights of an extrapolation, and its fifth.
    weights: Quad,
    last_weight: real,
    circulation: real,
    best: real,
    last: real,
    remaining: real,
    step: real,
    is_best: u32,
    readings: u32,
}

// Up to 32 by 8 cells from cell (i, j) of a block of ni by nj. `columns` and `rows` say where
// the block's tables of children begin.
struct Tile {
    slot: u32,
    stride: u32,
    i: u32,
    j: u32,
    ni: u32,
    nj: u32,
    columns: u32,
    rows: u32,
}

// One boundary face.
struct Face {
    given: Quad,
    area: Pair,
    arm: Pair,
    // The cell behind the face, the step from it to the next cell in, and whether there is one.
    slot: u32,
    inward: i32,
    deep: u32,
    kind: u32,
    // δρ, δu, δv and δp go to this entry of the face states.
    index: u32,
}

const TILE_WIDTH = 32u;
const TILE_HEIGHT = 8u;
const GROUP = 128u;
const HUGE = 1e37;

@group(0) @binding(0) var<uniform> job: Job;
@group(0) @binding(1) var<uniform> stream: Stream;

// Turned a quarter anticlockwise.
fn perp(v: Pair) -> Pair {
    return Pair(-v.y, v.x);
}

fn size(v: Quad) -> real {
    return (abs(v.x) + abs(v.y)) + (abs(v.z) + abs(v.w));
}
