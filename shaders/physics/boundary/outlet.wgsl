// Outlets, which may choke, hold a shock, or draw gas back in.

fn choking_pressure(interior: Interior) -> real {
    return outgoing_pressure(interior, (interior.normal_velocity - interior.sound) * 2.0 / (stream.gamma + 1.0));
}

fn normal_shock_pressure(interior: Interior) -> real {
    let beyond_sonic = interior.normal_velocity * interior.normal_velocity - interior.sound * interior.sound;
    return interior.state.w + (interior.state.x + 1.0) * beyond_sonic * 2.0 / (stream.gamma + 1.0);
}

fn behind_wave(interior: Interior, pressure: real) -> Primitive {
    let share = (interior.normal_velocity / interior.sound - SHOCK_ONSET_MACH) * (1.0 / (1.0 - SHOCK_ONSET_MACH));
    let compression = max(pressure - interior.state.w, 0.0) / (interior.impedance * interior.sound);
    let strength = min(max(share, 0.0), 1.0) * compression * 0.5;
    var steepened = interior;
    steepened.sound *= sqrt(stream.gamma_less_one * strength + 1.0);
    steepened.impedance *= sqrt((stream.gamma + 1.0) * strength + 1.0);
    return outgoing_state(steepened, pressure);
}

fn backflow(interior: Interior, outgoing: Primitive) -> Primitive {
    let mach = min(max(-normal_velocity(interior, outgoing) / interior.sound, 0.0), MOST_BACKFLOW_MACH);
    let speed = interior.sound * mach * 2.0 / (sqrt(mach * 2.0 + 1.0) + 1.0);
    let suction = interior.impedance * (interior.sound * mach - speed);
    let pressure = outgoing.w - min(suction, (stream.pressure + outgoing.w) * MOST_SUCTION);
    return at_temperature_of(interior.normal * -speed - stream.velocity, pressure, Primitive());
}

fn pressure_outlet(interior: Interior, pressure: real) -> Primitive {
    let outgoing = behind_wave(interior, max(pressure, choking_pressure(interior)));
    let subsonic = select(backflow(interior, outgoing), outgoing, normal_velocity(interior, outgoing) > 0.0);
    let is_supersonic = interior.normal_velocity > interior.sound;
    return select(subsonic, interior.state, is_supersonic && pressure < normal_shock_pressure(interior));
}

fn velocity_outlet(interior: Interior, velocity: Vec2) -> Primitive {
    let deceleration = interior.normal_velocity - dot(velocity, interior.normal);
    return pressure_outlet(interior, outgoing_pressure(interior, deceleration));
}
