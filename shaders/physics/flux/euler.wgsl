// The physical flux of the Euler equations, and the speeds of its waves.

fn stream_flux(volume_flux: real, force: Vec2) -> Flux {
    return Flux(volume_flux, force + stream.velocity * volume_flux, stream.enthalpy * volume_flux);
}

fn euler_flux(area: Vec2, cell: Cell) -> Flux {
    let volume_departure = dot(cell.velocity, area);
    return stream_flux(volume_departure, area * cell.pressure) + cell.advected * (dot(stream.velocity, area) + volume_departure);
}

fn contravariant_speed(cell: Cell, faces: FacePair) -> real {
    let velocity = stream.velocity + cell.velocity;
    return (abs(dot(velocity, faces.low)) + abs(dot(velocity, faces.high))) * 0.5;
}

fn spectral_radius(cell: Cell, faces: FacePair) -> real {
    return contravariant_speed(cell, faces) + sqrt(cell.sound_squared * mean_square(faces));
}

fn slowed_sound_squared(speed_squared: real, sound_squared: real) -> real {
    return min(max(speed_squared, stream.least_mach_squared * sound_squared), sound_squared);
}
