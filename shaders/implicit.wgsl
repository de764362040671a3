// The point-implicit (block-Jacobi) step that goes with matrix dissipation. The twin of
// `src/backend/cpu/implicit.rs`, which explains the arithmetic.

const STAGNATION_FLOOR = 0.18;

struct Direction {
    // The normal over the speed of sound.
    normal: Pair,
    sizes: WaveSizes,
}

fn direction(velocity: Pair, sound_squared: real, faces: Opposite, least: Pair) -> Direction {
    let area = (faces.low + faces.high) * 0.5;
    let acoustic = sqrt(sound_squared * mean_square(faces));
    return Direction(area / acoustic, wave_sizes(dot(velocity, area), acoustic, least));
}

fn implicit_change(cell: Cell, i_faces: Opposite, j_faces: Opposite, sensed: real, whole: Quad) -> Quad {
    var residual = whole;
    if !COARSE {
        residual /= max(damping(sensed) * DAMPING_WEIGHT, 1.0);
    }
    let velocity = stream.velocity + cell.velocity;
    let sound_squared = cell.sound_squared;
    let least = max(floors(dot(velocity, velocity) / sound_squared), Pair(0.0, STAGNATION_FLOOR));
    let i = direction(velocity, sound_squared, i_faces, least);
    let j = direction(velocity, sound_squared, j_faces, least);

    let energy = dot(velocity, velocity) * 0.5;
    let heat = internal_change(velocity, residual);
    var compression = heat * stream.gamma_less_one / sound_squared;
    let drifting = i.sizes.drifting + j.sizes.drifting;
    let softness = 1.0 / (drifting + i.sizes.mean + j.sizes.mean);
    let coupling = i.normal * i.sizes.skew + j.normal * j.sizes.skew;
    let push = coupling * (sound_squared * softness);
    var slip = residual.yz - velocity * residual.x - push * compression;

    let i_part = i.normal * (i.sizes.mean * sound_squared);
    let j_part = j.normal * (j.sizes.mean * sound_squared);
    let diagonal = drifting + i_part * i.normal + j_part * j.normal - push * coupling;
    let xy = i_part.x * i.normal.y + j_part.x * j.normal.y - push.x * coupling.y;
    slip = (diagonal.yx * slip - xy * slip.yx) / (diagonal.x * diagonal.y - xy * xy);

    let entropy = (residual.x - compression) / drifting;
    compression = (compression - dot(coupling, slip)) * softness;
    let mass = entropy + compression;
    let internal = compression * sound_squared / stream.gamma_less_one;
    return Quad(mass, slip + velocity * mass, energy * mass + internal + dot(velocity, slip));
}
