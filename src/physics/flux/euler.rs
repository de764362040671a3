//! The physical flux of the Euler equations, and the speeds of its waves.

use crate::physics::algebra::mean_square;
use crate::physics::{Cell, FacePair, Flux, FreeStream, Number, Vec2};

/// The free stream's W advected by `volume_flux`, with a pressure force added.
#[inline(always)]
pub fn stream_flux<N: Number>(stream: &FreeStream<N>, volume_flux: N, force: Vec2<N>) -> Flux<N> {
    Flux {
        mass: volume_flux,
        momentum: force.plus(stream.velocity, volume_flux),
        energy: stream.enthalpy * volume_flux,
    }
}

/// F·S = W u·S + (0, pS, 0), less the free stream's: δW u·S + W∞ δu·S + (0, δp S, 0).
#[inline(always)]
pub fn euler_flux<N: Number>(stream: &FreeStream<N>, area: Vec2<N>, cell: Cell<N>) -> Flux<N> {
    let volume_departure = cell.velocity.dot(area);
    stream_flux(stream, volume_departure, area * cell.pressure)
        .advecting(cell.advected, stream.velocity.dot(area) + volume_departure)
}

/// The size of the contravariant velocity u·S, as a mean over two opposite faces.
#[inline(always)]
pub fn contravariant_speed<N: Number>(stream: &FreeStream<N>, cell: Cell<N>, faces: FacePair<N>) -> N {
    let velocity = stream.velocity + cell.velocity;
    (velocity.dot(faces.low).abs() + velocity.dot(faces.high).abs()) * 0.5
}

/// |u·S| + c|S|, as a mean over two opposite faces.
#[inline(always)]
pub fn spectral_radius<N: Number>(stream: &FreeStream<N>, cell: Cell<N>, faces: FacePair<N>) -> N {
    contravariant_speed(stream, cell, faces) + (cell.sound_squared * mean_square(faces)).sqrt()
}

/// The square of the speed that the preconditioner slows sound to.
#[inline(always)]
pub fn slowed_sound_squared<N: Number>(stream: &FreeStream<N>, speed_squared: N, sound_squared: N) -> N {
    speed_squared.max(stream.least_mach_squared * sound_squared).min(sound_squared)
}
