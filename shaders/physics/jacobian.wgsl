// The implicit operator of the flow.

fn equations(residual: Flux) -> Vec4 {
    return Vec4(residual.xyz, residual.w - stream.enthalpy * residual.x);
}

fn pressure_unit() -> real {
    return sqrt(stream.least_mach_squared);
}

fn equilibrated(block: Mat4) -> Mat4 {
    return Mat4(block[0] * pressure_unit(), block[1], block[2], block[3]);
}

fn solved_change(unknowns: Variables) -> Variables {
    return Variables(unknowns.x * pressure_unit(), unknowns.yzw);
}

fn convected(gas: Variables) -> Vec4 {
    return Vec4(1.0, stream.velocity + gas.yz, gas.w / stream.gamma_less_one + dot(gas.yz, stream.velocity + gas.yz * 0.5));
}

fn wave_matrix(gas: Variables, density: real, rate: real, by_pressure: Vec4, by_velocity: Vec4, direction: Vec2) -> Mat4 {
    let per_mass = convected(gas);
    let per_temperature = rate / (gas.w + 1.0);
    let mass = rate * density;
    return Mat4(
        by_pressure + per_mass * (stream.gamma * per_temperature) - Vec4(0.0, 0.0, 0.0, rate),
        by_velocity * direction.x + Vec4(0.0, mass, 0.0, per_mass.y * mass),
        by_velocity * direction.y + Vec4(0.0, 0.0, mass, per_mass.z * mass),
        Vec4(0.0, 0.0, 0.0, mass / stream.gamma_less_one) - per_mass * (density * per_temperature),
    );
}

fn flux_jacobian(gas: Properties, area: Vec2) -> Mat4 {
    let volume_flux = dot(stream.velocity + gas.variables.yz, area);
    let density = gas.density + 1.0;
    return wave_matrix(gas.variables, density, volume_flux, Vec4(0.0, area, volume_flux), convected(gas.variables) * density, area);
}

fn dissipation_matrix(at: Waves) -> Mat4 {
    let half_size = at.size * 0.5;
    let scaled = convected(at.mean) * half_size;
    let pushed = Vec4(0.0, at.normal, dot(stream.velocity + at.mean.yz, at.normal)) * half_size;
    let by_pressure = scaled * at.mass.x + pushed * at.force.x;
    let by_velocity = scaled * at.mass.y + pushed * at.force.y;
    return wave_matrix(at.mean, at.density, at.convective * half_size, by_pressure, by_velocity, at.normal * at.density);
}

fn with_diffusion(block: Mat4, face: FaceMetrics, at: Waves, here: Properties, there: Properties) -> Mat4 {
    let of_fixed = conductance(face);
    let of_free = select(of_fixed * 0.5, 0.0, is_boundary(face));
    let viscosity = effective_viscosity(here) + effective_viscosity(there);
    let shear = viscosity * select(of_free, of_fixed, is_after(face.kind, SLIP_FACE));
    let normal = viscosity * select(of_free, of_fixed, is_after(face.kind, OPEN_FACE)) * (4.0 / 3.0) - shear;
    let thermal = (conductivity(here) + conductivity(there)) * select(of_free, of_fixed, is_after(face.kind, NO_SLIP_FACE));
    let velocity = stream.velocity + at.mean.yz;
    let by_u = Vec2(shear, 0.0) + at.normal * (normal * at.normal.x);
    let by_v = Vec2(0.0, shear) + at.normal * (normal * at.normal.y);
    return Mat4(
        block[0],
        block[1] + Vec4(0.0, by_u, dot(velocity, by_u)),
        block[2] + Vec4(0.0, by_v, dot(velocity, by_v)),
        block[3] + Vec4(0.0, 0.0, 0.0, thermal),
    );
}

fn face_damping(floors: WaveFloors, face: FaceMetrics, here: Properties, there: Properties) -> Mat4 {
    var at = waves(floors, face, here, there);
    at.size = select(at.size, 0.0, is_boundary(face));
    return with_diffusion(dissipation_matrix(at), face, at, here, there);
}

fn pseudo_time_rate(rates: Vec2, weights: Vec2) -> real {
    return (rates.x + rates.y) * weights.x + min(rates.x, rates.y) * weights.y;
}

fn cell_block(gas: Properties, cell: CellMetrics, pseudo_rate: real, flank: real) -> Mat4 {
    let velocity = stream.velocity + gas.variables.yz;
    let sound_squared = gas.variables.w + 1.0;
    let slowing = 1.0 / slowed_sound_squared(dot(velocity, velocity), sound_squared) - 1.0 / sound_squared;
    let radial = Vec4(0.0, 0.0, flank * stream.is_axisymmetric, 0.0);
    let by_pressure = convected(gas.variables) * (slowing * pseudo_rate) - radial;
    let hoop = Vec2(0.0, effective_viscosity(gas) * cell.inverse_radius * 2.0);
    return wave_matrix(gas.variables, gas.density + 1.0, stream.time_rate * cell.volume + pseudo_rate, by_pressure, radial, hoop);
}

fn relative_change(residual: Flux, time_step: real) -> real {
    let change = equations(residual) * time_step / Vec4(1.0, stream.speed_scale, stream.speed_scale, 1.0);
    return sqrt(dot(change, change));
}
