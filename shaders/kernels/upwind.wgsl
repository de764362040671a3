// The sweep of the upwind fluxes. It has the bindings of `sweep.wgsl`, and its threads walk up their columns likewise.

// How a cell varies along the axis of a face, and across it.
struct Flank {
    cell: Cell,
    slope: Primitive,
    along: Contrast,
    across: Contrast,
}

// The cell's neighbours lie `along` and `across` slots away. `turn` is 1 if the second way is anticlockwise from the
// first, else −1.
fn flank(slot: u32, along: u32, across: u32, turn: real) -> Flank {
    let before = from_conserved(source[slot - along]);
    let here = from_conserved(source[slot]);
    let after = from_conserved(source[slot + along]);
    let sideways = contrast(from_conserved(source[slot - across]), from_conserved(source[slot + across]));
    return Flank(here, muscl_slope(before, here, after), contrast(before, after), sideways * Contrast(turn, turn, 1.0));
}

// The flux between the cells in `slots`. The last three arguments are those of `with_boundary`.
fn upwind_face(area: Vec2, slots: vec2<u32>, left: Flank, right: Flank, is_on_perimeter: bool, face: u32, outward: real) -> Flux {
    let along = left.along + right.along;
    var across = left.across + right.across;
    if is_on_perimeter && perimeter[face].ends_join != 0.0 {
        across = Contrast(0.0);
    }
    let steep = steepness(area, left.cell, right.cell, along, across);
    let flux = upwind_flux(area, to_primitive(left.cell), to_primitive(right.cell), left.slope, right.slope, steep);
    let limited = limited_flux(area, slots, left.cell, right.cell, roughness(left.cell, right.cell, along), flux);
    return with_boundary(limited, is_on_perimeter, face, outward);
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT / ROWS)
fn sweep_upwind(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let tile = tile_of(group.x);
    var at = vec2(tile.i + local.x, tile.j + local.y * ROWS);
    if at.x >= tile.ni || at.y >= tile.nj || is_idle() {
        return;
    }
    let up = tile.stride;
    let bottom_face = tile.perimeter + 2u * tile.nj + at.x;
    var slot = own_slots() + tile.slot + local.y * ROWS * up + local.x;
    let first = slot - own_slots();
    let orientation = dot(perp(face_vectors[first].i + face_vectors[first + 1u].i), face_vectors[first].j + face_vectors[first + up].j);
    let hand = select(real(-1.0), real(1.0), orientation > 0.0);
    var here = flank(slot, up, 1u, -hand);
    var below = upwind_face(face_vectors[first].j, vec2(slot - up, slot), flank(slot - up, up, 1u, -hand), here, at.y == 0u, bottom_face, -1.0);
    for (var row = 0u; row < ROWS; row++) {
        let own = slot - own_slots();
        let i_faces = FacePair(face_vectors[own].i, face_vectors[own + 1u].i);
        let j_faces = FacePair(face_vectors[own].j, face_vectors[own + up].j);
        let next = flank(slot + up, up, 1u, -hand);
        let above = upwind_face(j_faces.high, vec2(slot, slot + up), here, next, at.y + 1u == tile.nj, bottom_face + tile.ni, 1.0);
        let middle = flank(slot, 1u, up, hand);
        let left_face = tile.perimeter + at.y;
        let low = upwind_face(i_faces.low, vec2(slot - 1u, slot), flank(slot - 1u, 1u, up, hand), middle, at.x == 0u, left_face, -1.0);
        let high = upwind_face(i_faces.high, vec2(slot, slot + 1u), middle, flank(slot + 1u, 1u, up, hand), at.x + 1u == tile.ni, left_face + tile.nj, 1.0);
        if bool(job.stores_time_step) {
            time_step[slot] = local_time_step(job.jst, middle.cell, i_faces, j_faces, Vec2(0.0), IS_TRANSIENT);
        }
        result[slot] = finished(slot, middle.cell, i_faces, j_faces, Vec2(0.0), (high - low) + (above - below));
        at.y++;
        if at.y == tile.nj {
            break;
        }
        here = next;
        below = above;
        slot += up;
    }
}
