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
var<storage, read_write> scalars: array<Scalars>;
var<storage, read_write> donor_scalars: array<Scalars>;

fn turbulent_gas(state: Conserved, own: Scalars) -> TurbulentGas {
    var here = TurbulentGas(properties(state), own);
    if bool(terms.has_scalars) {
        here.gas.eddy_viscosity = eddy_viscosity(here);
    }
    return here;
}

fn gas_at(slot: u32) -> TurbulentGas {
    return turbulent_gas(field[slot], scalars[slot * terms.has_scalars]);
}

fn set_ghost(ghost: u32, beyond: TurbulentGas) {
    gases[ghost] = beyond.gas;
    if bool(terms.has_scalars) {
        scalars[ghost] = beyond.scalars;
    }
}

fn mirror_image(number: u32, inside: TurbulentGas, pressure: real) -> TurbulentGas {
    let mirror = mirrors[point * terms.mirror_count + number];
    return TurbulentGas(mirrored(mirror, inside.gas, pressure), mirrored_scalars(mirror, inside));
}

fn boundary_properties(entry: BoundaryEntry) {
    let values = fill_boundary(entry);
    let slot = i32(own_slots() + entry.slot - scope.origin);
    var first = TurbulentGas(properties(values.first_ghost), Scalars());
    if terms.mirror_count > 0u {
        first = mirror_image(entry.perimeter, gas_at(u32(slot)), first.gas.variables.x);
    }
    set_ghost(u32(slot - entry.inward), first);
    gases[slot - 2 * entry.inward] = properties(values.outer_ghost);
    gases[slot - 3 * entry.inward] = properties(values.outer_ghost);
}

fn copy_properties(copy: Indices, state: Conserved, donor: TurbulentGas) {
    fill_copy(copy, state);
    if copy.z == STATE_AND_GAS {
        set_ghost(copy.x, donor);
    } else if copy.z == MIRRORED_GAS {
        set_ghost(copy.x, mirror_image(copy.w, donor, donor.gas.variables.x));
    }
}

// The first workgroups take tiles.
@compute @workgroup_size(TILE_WIDTH * TILE_HEIGHT)
fn gas_properties(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    let item = (group.x - scope.count) * TILE_WIDTH * TILE_HEIGHT + thread;
    if group.x < scope.count {
        let tile = tile_of(group.x);
        let local = vec2(thread % TILE_WIDTH, thread / TILE_WIDTH);
        if tile.i + local.x < tile.ni && tile.j + local.y < tile.nj {
            let slot = own_slots() + tile.slot + local.y * tile.stride + local.x;
            gases[slot] = gas_at(slot).gas;
        }
    } else if item < job.face_count {
        boundary_properties(boundary_entry(item));
    } else if item - job.face_count < job.copy_count {
        let copy = copy_entry(item - job.face_count);
        copy_properties(copy, field[copy.y], gas_at(copy.y));
    }
}

@compute @workgroup_size(TILE_WIDTH * TILE_HEIGHT)
fn properties_bridge(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.copy_count {
        let copy = copy_entry(id.x);
        copy_properties(copy, donors[copy.y], turbulent_gas(donors[copy.y], donor_scalars[copy.y * terms.has_scalars]));
    }
}
