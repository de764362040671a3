// What every kernel shares. Each has a twin of the same name in `src/backend/cpu`.
//
// The host numbers the bindings, and fills each array and each member of a uniform struct by its name: from the
// dispatch's own arguments, or else from those of its level. A name that begins with `fine_` is the level above's.

// The items of a dispatch are `count` from the `first`. Arrays of slots are bound as windows that begin at `origin`.
struct Scope {
    first: u32,
    count: u32,
    origin: u32,
    // What each point has on the level, of slots and of perimeter faces.
    slots: u32,
    faces: u32,
    // Half of the least power of two that covers the table of blocks.
    block_step: u32,
}

var<uniform> scope: Scope;
// A dispatch solves several flows on one mesh side by side: its y axis counts these.
var<uniform> points: array<Point, MOST_POINTS>;
var<uniform> globals: array<Globals, MOST_POINTS>;
var<uniform> blocks: array<BlockEntry, MOST_BLOCKS>;
var<storage> boundary: array<BoundaryEntry>;
var<storage> cell_flags: array<u32>;
var<storage> face_vectors: array<FaceVectors>;
var<storage> volume: array<real>;

var<private> stream: FreeStream;
var<private> point: u32;

// Every entry point calls this first.
fn enter(y: u32) {
    stream = points[y].stream;
    point = points[y].index.x;
}

// Where this point's part begins in a field. The mesh's arrays are shared.
fn own_slots() -> u32 {
    return point * scope.slots;
}

// The cells of one workgroup, from cell (i, j) of a block of ni by nj. `slot` is that cell's, in the window.
struct Tile {
    slot: u32,
    stride: u32,
    i: u32,
    j: u32,
    ni: u32,
    nj: u32,
    children: u32,
    // Where this point's perimeter faces of the block begin.
    perimeter: u32,
}

fn tile_of(group: u32) -> Tile {
    let number = scope.first + group;
    var index = 0u;
    for (var step = scope.block_step; step > 0u; step /= 2u) {
        index += select(0u, step, blocks[index + step].first_tile <= number);
    }
    let block = blocks[index];
    let across = (block.ni + TILE_WIDTH - 1u) / TILE_WIDTH;
    let i = (number - block.first_tile) % across * TILE_WIDTH;
    let j = (number - block.first_tile) / across * TILE_HEIGHT;
    let slot = block.slot - scope.origin + j * block.stride + i;
    return Tile(slot, block.stride, i, j, block.ni, block.nj, block.children, point * scope.faces + block.perimeter);
}

// The perimeter face that a cell's low or high face is, if the cell lies on that side of its block.
fn perimeter_face(tile: Tile, at: vec2<u32>, is_along_j: bool, high: u32) -> u32 {
    return tile.perimeter + select(high * tile.nj + at.y, 2u * tile.nj + high * tile.ni + at.x, is_along_j);
}

// Whether a slot of the window is a cell.
fn is_cell(slot: u32) -> bool {
    return ((cell_flags[slot / 32u] >> (slot % 32u)) & 1u) != 0u;
}

// `kinds` is one of the host's sets of boundary kinds, such as `WALLS`.
fn is_among(kind: u32, kinds: u32) -> bool {
    return ((kinds >> kind) & 1u) != 0u;
}
