// The parts of `sweep.wgsl` that belong to a steady run.

const IS_TRANSIENT = false;

var<storage, read_write> forcing: array<Flux>;

fn is_idle() -> bool {
    return false;
}

fn sense(a: Cell, b: Cell, c: Cell) -> real {
    return shock_sensor(stream.pressure, a.pressure, b.pressure, c.pressure);
}

fn limited_flux(area: Vec2, slots: vec2<u32>, left: Cell, right: Cell, sensor: real, flux: Flux) -> Flux {
    return flux;
}

// Only the pairs of flux and step that can be fused are, so the flux tells the step.
fn finished(slot: u32, cell: Cell, i_faces: FacePair, j_faces: FacePair, sensors: Vec2, own: Flux) -> vec4<real> {
    var residual = own;
    if bool(job.applies_forcing) {
        residual += forcing[slot];
    } else if bool(job.defines_forcing) {
        residual = forcing[slot];
        forcing[slot] = residual - own;
    }
    if !bool(job.is_fused) {
        return residual;
    }
    var state: Conserved;
    if bool(job.base_in_result) {
        state = result[slot];
    } else {
        state = base[slot];
    }
    if FLUX == JST_SCALAR || FLUX == UPWIND {
        return clipped_update(state, residual * -(job.coefficient * time_step[slot]));
    }
    let change = point_implicit_change(job.jst, cell, i_faces, j_faces, max(sensors.x, sensors.y), residual);
    return clipped_update(state, change * -job.coefficient);
}
