// The parts of `sweep.wgsl` that belong to a time-accurate run.

const IS_TRANSIENT = true;

// Steps queued past the end time or past a failure leave the state as it is.
fn is_idle() -> bool {
    return bool(job.is_for_stage) && globals[point].time_step == 0.0;
}

// Pressure sees shocks, and only density sees contacts.
fn sense(a: Cell, b: Cell, c: Cell) -> real {
    let contact = shock_sensor(1.0, a.advected.x, b.advected.x, c.advected.x);
    return max(shock_sensor(stream.pressure, a.pressure, b.pressure, c.pressure), contact);
}

fn limited_flux(area: Vec2, slots: vec2<u32>, left: Cell, right: Cell, sensor: real, flux: Flux) -> Flux {
    if bool(job.is_for_stage) && is_troubled(left, right, sensor) {
        let steps = job.coefficient * globals[point].time_step / Vec2(volume[slots.x - own_slots()], volume[slots.y - own_slots()]);
        return positivity_limiter(area, base[slots.x], base[slots.y], steps, flux);
    }
    return flux;
}

fn finished(slot: u32, cell: Cell, i_faces: FacePair, j_faces: FacePair, sensors: Vec2, residual: Flux) -> vec4<real> {
    if !bool(job.is_fused) {
        return residual;
    }
    return base[slot] - residual * (job.coefficient * globals[point].time_step / volume[slot - own_slots()]);
}
