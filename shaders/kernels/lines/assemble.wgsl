// Assembles the implicit operator of a batch of lines, with a thread to a cell of a tile.

struct Batch {
    // Cells are counted along the lines of the whole level.
    first_cell: u32,
    batch_cells: u32,
}

struct Operator {
    floors: WaveFloors,
    pseudo_time: Vec2,
    has_past: u32,
}

var<uniform> batch: Batch;
var<uniform> job: Operator;
// Each slot's count along the lines, with the bits `ALONG_J` and `FALLING`.
var<storage> line_places: array<u32>;
var<storage> gases: array<Properties>;
var<storage, read_write> assembled: array<Row>;

struct LineCell {
    tile: Tile,
    at: vec2<u32>,
    slot: u32,
    place: u32,
}

// The face of a link, its outward area, the slot and the gas beyond it, and the perimeter face that it may be.
struct Beyond {
    face: FaceMetrics,
    outward: Vec2,
    slot: u32,
    gas: Properties,
    perimeter: u32,
}

// The links are to the previous cell, the next, and those on the low and the high side.
fn beyond(cell: LineCell, link: u32) -> Beyond {
    let is_along_j = ((cell.place & ALONG_J) != 0u) == (link < 2u);
    let high = (link % 2u) ^ u32(link < 2u && (cell.place & FALLING) != 0u);
    let step = select(1u, cell.tile.stride, is_along_j);
    let face = face_at(cell.slot + high * step, is_along_j);
    let slot = own_slots() + cell.slot + 2u * high * step - step;
    return Beyond(face, face.area * (real(2u * high) - 1.0), slot, gases[slot], perimeter_face(cell.tile, cell.at, is_along_j, high));
}

// A face's part of the waves' rates along the line and across it.
fn wave_rates(gas: Properties, link: u32, area: Vec2) -> Vec2 {
    return select(Vec2(1.0, 0.0), Vec2(0.0, 1.0), link >= 2u) * half_wave_rate(gas, area);
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn assemble(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let tile = tile_of(group.x);
    let at = vec2(tile.i, tile.j) + local.xy;
    if at.x >= tile.ni || at.y >= tile.nj {
        return;
    }
    let slot = tile.slot + local.y * tile.stride + local.x;
    let row = (line_places[slot] & ~(ALONG_J | FALLING)) - batch.first_cell;
    if row < batch.batch_cells {
        assemble_row(LineCell(tile, at, slot, line_places[slot]), point * batch.batch_cells + row);
    }
}
