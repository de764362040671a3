// Does what `fill.wgsl` does, and works out the properties of the gas in every cell and ghost. A ghost's come from its
// cell's state, so no thread waits for another.

struct Terms {
    has_scalars: u32,
    // What each point has of mirrors: one for each perimeter face and each corner, or in inviscid flow none.
    mirror_count: u32,
}

var<uniform> terms: Terms;
var<storage> mirrors: array<Mirror>;
var<storage, read_write> gases: array<Properties>;
var<storage, read_write> scalars: array<real>;
var<storage, read_write> donor_scalars: array<real>;

fn gas_at(slot: u32) -> Properties {
    return properties(field[slot], scalars[slot * terms.has_scalars]);
}

fn set_ghost(ghost: u32, gas: Properties) {
    gases[ghost] = gas;
    if bool(terms.has_scalars) {
        scalars[ghost] = gas.nu_tilde;
    }
}

fn derive_boundary(entry: BoundaryEntry) {
    let values = fill_boundary(entry);
    let slot = i32(own_slots() + entry.slot - scope.origin);
    var first = properties(values.first_ghost, 0.0);
    if terms.mirror_count > 0u {
        first = mirrored(mirrors[point * terms.mirror_count + entry.perimeter], gas_at(u32(slot)), first.variables.x);
    }
    set_ghost(u32(slot - entry.inward), first);
    gases[slot - 2 * entry.inward] = properties(values.outer_ghost, 0.0);
    gases[slot - 3 * entry.inward] = properties(values.outer_ghost, 0.0);
}

fn derive_copy(copy: Indices, donor: Conserved, gas: Properties) {
    fill_copy(copy, donor);
    if copy.z == STATE_AND_GAS {
        set_ghost(copy.x, gas);
    } else if copy.z == MIRRORED_GAS {
        set_ghost(copy.x, mirrored(mirrors[point * terms.mirror_count + copy.w], gas, gas.variables.x));
    }
}

// The first workgroups take tiles.
@compute @workgroup_size(TILE_WIDTH * TILE_HEIGHT)
fn derive(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    let item = (group.x - scope.count) * TILE_WIDTH * TILE_HEIGHT + thread;
    if group.x < scope.count {
        let tile = tile_of(group.x);
        let local = vec2(thread % TILE_WIDTH, thread / TILE_WIDTH);
        if tile.i + local.x < tile.ni && tile.j + local.y < tile.nj {
            let slot = own_slots() + tile.slot + local.y * tile.stride + local.x;
            gases[slot] = gas_at(slot);
        }
    } else if item < job.face_count {
        derive_boundary(boundary_entry(item));
    } else if item - job.face_count < job.copy_count {
        let copy = copy_entry(item - job.face_count);
        derive_copy(copy, field[copy.y], gas_at(copy.y));
    }
}

@compute @workgroup_size(TILE_WIDTH * TILE_HEIGHT)
fn derive_bridge(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.copy_count {
        let copy = copy_entry(id.x);
        derive_copy(copy, donors[copy.y], properties(donors[copy.y], donor_scalars[copy.y * terms.has_scalars]));
    }
}
