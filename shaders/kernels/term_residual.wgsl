// The viscous fluxes and the sources, alone or with the preconditioned flux. A thread computes all four faces of a cell.

struct Job {
    floors: WaveFloors,
    jst: JstCoefficients,
    // Whether the residual has the preconditioned flux, and that flux a sensor.
    @align(16) convects: u32,
    senses: u32,
    defines_forcing: u32,
    applies_forcing: u32,
    stores_time_step: u32,
    shortens_time_step: u32,
    has_sources: u32,
    has_past: u32,
}

var<uniform> job: Job;
var<storage> gases: array<Properties>;
var<storage, read_write> perimeter: array<PerimeterFace>;
var<storage, read_write> result: array<Flux>;
// On the finest level, which has no forcing, the past of the time derivative.
var<storage, read_write> forcing: array<Flux>;
var<storage, read_write> time_step: array<real>;

// The largest of the four cells about the face behind `right`.
fn sensor(right: u32, along: u32) -> real {
    var largest = real(0.0);
    var before = gases[right - 3u * along].variables.x;
    var here = gases[right - 2u * along].variables.x;
    for (var k = 0u; k < 4u; k++) {
        let after = gases[right + k * along - along].variables.x;
        largest = max(largest, shock_sensor(stream.pressure, before, here, after));
        before = here;
        here = after;
    }
    return largest;
}

// The flux out of a cell through the face behind `right`. `outward` is 1 on the cell's high side, else −1.
fn outflow(face: FaceMetrics, right: u32, steps: vec2<u32>, outward: real, on_perimeter: u32) -> Flux {
    let left = right - steps.x;
    var flux = Flux();
    if stream.viscosity > 0.0 {
        let high = gases[left + steps.y].variables + gases[right + steps.y].variables;
        let low = gases[left - steps.y].variables + gases[right - steps.y].variables;
        flux = viscous_flux(face, gases[left], gases[right], high - low) * outward;
    }
    if is_boundary(face) {
        perimeter[on_perimeter].viscous = flux;
        return flux + select(Flux(), perimeter[on_perimeter].flux, bool(job.convects));
    }
    if !bool(job.convects) {
        return flux;
    }
    var sensed = real(0.0);
    var outer_jump = Variables();
    if bool(job.senses) {
        sensed = sensor(right, steps.x);
        outer_jump = gases[right + steps.x].variables - gases[left - steps.x].variables;
    }
    return flux + preconditioned_flux(job.jst, job.floors, face, gases[left], gases[right], outer_jump, sensed) * outward;
}

fn own_terms(slot: u32, cell: CellMetrics, flank: real, dilatation: real) -> Flux {
    let gas = gases[own_slots() + slot];
    var sum = Flux();
    if stream.is_axisymmetric > 0.0 {
        sum += axis_source(gas, cell, flank, dilatation);
    }
    if bool(job.has_sources) {
        sum += body_source(gas, cell.volume, extras[slot].source);
    }
    if bool(job.has_past) {
        sum += time_derivative(gas, cell.volume, forcing[own_slots() + slot]);
    } else if stream.time_rate > 0.0 {
        sum += time_derivative(gas, cell.volume, Conserved());
    }
    return sum;
}

fn store(slot: u32, own: Flux) {
    if bool(job.defines_forcing) {
        result[slot] = select(result[slot], forcing[slot], bool(job.convects));
        forcing[slot] -= own;
    } else if !bool(job.convects) {
        result[slot] += own;
    } else if bool(job.applies_forcing) {
        result[slot] = own + forcing[slot];
    } else {
        result[slot] = own;
    }
}

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn term_residual(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let tile = tile_of(group.x);
    let at = vec2(tile.i, tile.j) + local.xy;
    if at.x >= tile.ni || at.y >= tile.nj {
        return;
    }
    let slot = tile.slot + local.y * tile.stride + local.x;
    let own = own_slots() + slot;
    var sum = Flux();
    // The radial area, Σ u·S, the waves' rate and the conductance.
    var over_faces = Four();
    for (var link = 0u; link < 4u; link++) {
        let is_along_j = link >= 2u;
        let high = link % 2u;
        let steps = select(vec2(1u, tile.stride), vec2(tile.stride, 1u), is_along_j);
        let face = face_at(slot + high * steps.x, is_along_j);
        let outward = real(2u * high) - 1.0;
        sum += outflow(face, own + high * steps.x, steps, outward, perimeter_face(tile, at, is_along_j, high));
        let velocity = (gases[own].variables.yz + gases[own + 2u * high * steps.x - steps.x].variables.yz) * 0.5;
        over_faces += Four(face.area.y * outward, dot(velocity, face.area) * outward, half_wave_rate(gases[own], face.area), conductance(face));
    }
    let cell = cell_at(slot);
    if bool(job.stores_time_step) {
        let inviscid = select(over_faces.z + stream.time_rate * cell.volume, 1.0 / time_step[own], bool(job.shortens_time_step));
        time_step[own] = 1.0 / (inviscid + diffusivity(gases[own]) * over_faces.w * DIFFUSION_WEIGHT);
    }
    store(own, sum + own_terms(slot, cell, over_faces.x, over_faces.y));
}
