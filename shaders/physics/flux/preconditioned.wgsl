// The central flux with matrix dissipation that is preconditioned for slow flow.

struct Waves {
    mean: Variables,
    density: real,
    normal: Vec2,
    size: real,
    convective: real,
    mass: Vec2,
    force: Vec2,
}

fn waves(floors: WaveFloors, face: FaceMetrics, left: Properties, right: Properties) -> Waves {
    let mean = (left.variables + right.variables) * 0.5;
    let size = sqrt(dot(face.area, face.area));
    let normal = face.area / max(size, TINY_AREA);
    let velocity = stream.velocity + mean.yz;
    let speed_squared = dot(velocity, velocity);
    let slowed = slowed_sound_squared(speed_squared, mean.w + 1.0);
    let per_temperature = 1.0 / (mean.w + 1.0);
    let through = dot(velocity, normal);
    let convection = (slowed * per_temperature + 1.0) * through * 0.5;
    let sound = sqrt((through - convection) * (through - convection) + slowed);
    let radius = abs(convection) + sound;
    let supersonic = min((speed_squared * per_temperature - 1.0) * 0.5, 1.0);
    let least = radius * max(floors.acoustic, supersonic);
    let forward = max(abs(convection + sound), least);
    let backward = max(abs(convection - sound), least);
    let scale = min(max(aspect(face), floors.least_aspect), 1.0);
    let convective = max(abs(through), radius * max(floors.convective, supersonic) * scale);
    let b = (forward - backward) * 0.5 / sound;
    let a = (forward + backward) * 0.5 - b * convection;
    let normal_part = b * through - convective;
    let density = (stream.gamma * mean.x + 1.0) * per_temperature;
    return Waves(mean, density, normal, size, convective, Vec2(a / slowed + normal_part * per_temperature, b), Vec2(b, a + normal_part));
}

fn preconditioned_dissipation(at: Waves, jump: Variables) -> Flux {
    let velocity = stream.velocity + at.mean.yz;
    let heat_capacity = 1.0 / stream.gamma_less_one;
    let strengths = Vec2(jump.x, at.density * dot(jump.yz, at.normal));
    let density_jump = (stream.gamma * jump.x - at.density * jump.w) / (at.mean.w + 1.0);
    let mass = at.convective * density_jump + dot(at.mass, strengths);
    let momentum = jump.yz * (at.convective * at.density) + at.normal * dot(at.force, strengths);
    let enthalpy = (at.mean.w + 1.0) * heat_capacity + dot(velocity, velocity) * 0.5;
    let thermal = at.convective * (at.density * heat_capacity * jump.w - jump.x);
    return Flux(mass, momentum + velocity * mass, enthalpy * mass + dot(velocity, momentum) + thermal) * at.size;
}

fn preconditioned_flux(jst: JstCoefficients, floors: WaveFloors, face: FaceMetrics, left: Properties, right: Properties, outer_jump: Variables, sensor: real) -> Flux {
    let outer = max(jst.k4 - sensor * GENTLE_EPS4_SHUTOFF, 0.0);
    let jump = (right.variables - left.variables) * (outer * 3.0 + eps2(jst, sensor)) - outer_jump * outer;
    return euler_flux(face.area * 0.5, to_cell(left)) + euler_flux(face.area * 0.5, to_cell(right))
        - preconditioned_dissipation(waves(floors, face, left, right), jump);
}
