//! The flux through a face, f dy − g dx with JST dissipation. The twin of `shaders/flux.wgsl`.
//!
//! Fluxes are less the stream's, which sums to zero round any cell. One text serves i and j.

use super::algebra::{Pair, Quad};
use super::number::Number;
use super::state::{Cell, Stream, from_conserved, internal_change, safe_share};
use crate::scheme::op::{self, Form};

/// The least size of the acoustic and of the convective eigenvalues in matrix dissipation, over the largest.
const ACOUSTIC_FLOOR: f64 = 0.25;
const CONVECTIVE_FLOOR: f64 = 0.1;
/// Both, on coarse levels.
const COARSE_FLOOR: f64 = 0.07;
/// A step is limited by this many times the damping, where that is more than the waves.
pub const DAMPING_WEIGHT: f64 = 5.0;

#[derive(Clone, Copy)]
pub struct Blend<N> {
    floor: N,
    k2: N,
    k4: N,
    pub form: Form,
}

impl<N: Number> Blend<N> {
    #[inline(always)]
    pub fn new(blend: &op::Blend) -> Self {
        let op::Blend { floor, k2, k4, form } = *blend;
        Self { floor: N::splat(floor), k2: N::splat(k2), k4: N::splat(k4), form }
    }

    #[inline(always)]
    fn second(&self, sensor: N) -> N {
        self.k2.mul_add(sensor, self.floor).at_most(0.5)
    }

    #[inline(always)]
    fn fourth(&self, sensor: N) -> N {
        sensor.mul_add(N::splat(-2.0), self.k4).at_least(0.0)
    }

    /// How fast the dissipation damps the shortest wave, over four times the wave's speed.
    #[inline(always)]
    pub fn damping(&self, sensor: N) -> N {
        self.second(sensor) + self.fourth(sensor) * 4.0
    }

    /// The least sizes of the acoustic and of the convective eigenvalues, over the largest.
    #[inline(always)]
    pub fn floors(&self, mach_squared: N) -> [N; 2] {
        if self.form == Form::Coarse {
            return [N::splat(COARSE_FLOOR); 2];
        }
        // Strong shocks and fast flow along walls break up without more, so the floors rise as ½(M² − 1) to 1.
        let least = ((mach_squared - 1.0) * 0.5).at_most(1.0);
        [least.at_least(ACOUSTIC_FLOOR), least.at_least(CONVECTIVE_FLOOR)]
    }
}

/// The relative curvature of a positive quantity, from three departures from `level`.
#[inline(always)]
pub fn sensor<N: Number>(level: N, before: N, here: N, after: N) -> N {
    let (outer, inner) = (before + after, here + here);
    (outer - inner).abs() / level.mul_add(N::splat(4.0), outer + inner)
}

/// The physical flux of one state.
#[inline(always)]
pub fn convected<N: Number>(stream: &Stream<N>, area: Pair<N>, cell: Cell<N>) -> Quad<N> {
    let extra = cell.velocity.dot(area);
    let flux = cell.carried * (stream.velocity.dot(area) + extra) + stream.carried() * extra;
    Quad::new(flux.mass, flux.middle().plus(area, cell.pressure), flux.last)
}

/// The flux from `left` to `right`. `outer` is the difference of the next two cells out, right less left.
#[inline(always)]
pub fn face_flux<N: Number>(
    stream: &Stream<N>,
    blend: &Blend<N>,
    area: Pair<N>,
    [left, right]: [Cell<N>; 2],
    outer: Quad<N>,
    sensor: N,
) -> Quad<N> {
    let half = area * N::splat(0.5);
    let steady = stream.velocity.dot(half);
    let (extra_left, extra_right) = (left.velocity.dot(half), right.velocity.dot(half));
    let (from_left, from_right) = (steady + extra_left, steady + extra_right);
    let (mass, push) = (extra_left + extra_right, half * (left.pressure + right.pressure));
    let streamed = Quad::new(mass, push.plus(stream.velocity, mass), stream.enthalpy * mass);

    let sound_squared = (left.sound_squared + right.sound_squared) * 0.5;
    let (drift, acoustic) = (from_left + from_right, (sound_squared * area.dot(area)).sqrt());
    let fourth = blend.fourth(sensor);
    let inner = fourth.mul_add(N::splat(3.0), blend.second(sensor));
    if blend.form != Form::Scalar {
        let jump = right.carried - left.carried;
        let jump = if blend.form == Form::Coarse { jump * blend.floor } else { (jump * inner).plus(outer, -fourth) };
        let velocity = stream.velocity.plus(left.velocity + right.velocity, N::splat(0.5));
        let central = streamed.plus(left.carried, from_left).plus(right.carried, from_right);
        return central - wave_weighted(stream, blend, &Waves { area, velocity, sound_squared, drift, acoustic }, jump);
    }
    // The dissipation joins the weights of the two cells, so that each value is used once.
    let radius = drift.abs() + acoustic;
    let (left_weight, right_weight) = (inner.mul_add(radius, from_left), (-inner).mul_add(radius, from_right));
    streamed.plus(outer, fourth * radius).plus(left.carried, left_weight).plus(right.carried, right_weight)
}

/// The mean gas at a face. `drift` and `acoustic` are its normal velocity and speed of sound, times the area.
struct Waves<N> {
    area: Pair<N>,
    velocity: Pair<N>,
    sound_squared: N,
    drift: N,
    acoustic: N,
}

/// The eigenvalues of |A|: the convective one, the mean of the acoustic ones less that, and half their difference.
#[derive(Clone, Copy)]
pub struct WaveSizes<N> {
    pub drifting: N,
    pub mean: N,
    pub skew: N,
}

#[inline(always)]
pub fn wave_sizes<N: Number>(drift: N, acoustic: N, floors: [N; 2]) -> WaveSizes<N> {
    let radius = drift.abs() + acoustic;
    let forward = (drift + acoustic).abs().max(radius * floors[0]);
    let backward = (drift - acoustic).abs().max(radius * floors[0]);
    let drifting = drift.abs().max(radius * floors[1]);
    WaveSizes {
        drifting,
        mean: (forward + backward).mul_add(N::splat(0.5), -drifting),
        skew: (forward - backward) * 0.5,
    }
}

/// |A| times a difference of carried quantities, with the energy row formed so that uniform total enthalpy stays so.
#[inline(always)]
fn wave_weighted<N: Number>(stream: &Stream<N>, blend: &Blend<N>, waves: &Waves<N>, jump: Quad<N>) -> Quad<N> {
    let Waves { area, velocity, sound_squared, drift, acoustic } = *waves;
    let inverse = (acoustic * sound_squared).at_least(1e-30).recip();
    let kinetic = velocity.dot(velocity) * 0.5;
    let floors = blend.floors(velocity.dot(velocity) * (acoustic * inverse));
    let WaveSizes { drifting, mean, skew } = wave_sizes(drift, acoustic, floors);

    let heat = internal_change(velocity, jump);
    let compression = heat * (stream.gamma_less_one / stream.gamma) * (acoustic * inverse);
    let momentum = (-drift).mul_add(jump.mass, area.dot(jump.middle())) * (sound_squared * inverse);
    let mass = mean.mul_add(compression, skew * momentum);
    let push = skew.mul_add(compression, mean * momentum) * (sound_squared * sound_squared * inverse);
    let enthalpy = sound_squared.mul_add(stream.gamma_less_one.recip(), kinetic);
    Quad::new(mass, (velocity * mass).plus(area, push), enthalpy * mass).plus(jump, drifting)
}

/// Whether a face of a time-accurate run is rough enough for [`kept_positive`] to look at.
#[inline(always)]
pub fn is_rough<N: Number>([left, right]: [Cell<N>; 2], sensor: N) -> N::Mask {
    let slip = right.velocity - left.velocity;
    sensor.above(N::splat(0.01)) | slip.dot(slip).above(left.sound_squared.min(right.sound_squared) * 0.01)
}

/// Moves `flux` towards the first-order flux of the step's first states, as far as it takes to keep both
/// cells positive. Each face answers for a quarter of a cell; `reach` is the stage's time over each volume.
#[inline(always)]
pub fn kept_positive<N: Number>(
    stream: &Stream<N>,
    area: Pair<N>,
    states: [Quad<N>; 2],
    reach: [N; 2],
    flux: Quad<N>,
) -> Quad<N> {
    let (left, right) = (from_conserved(stream, states[0]), from_conserved(stream, states[1]));
    let (from_left, from_right) = (convected(stream, area, left), convected(stream, area, right));
    let share_left = safe_share(stream, left, (from_left - flux) * (reach[0] * 4.0), 0.9, 0.0);
    let share_right = safe_share(stream, right, (flux - from_right) * (reach[1] * 4.0), 0.9, 0.0);
    let radius = wave_speed(stream, left, [area, area]).max(wave_speed(stream, right, [area, area]));
    let first_order = (from_left + from_right - (states[1] - states[0]) * radius) * N::splat(0.5);
    flux + (first_order - flux) * (N::splat(1.0) - share_left.min(share_right))
}

#[inline(always)]
fn drift<N: Number>(stream: &Stream<N>, cell: Cell<N>, [low, high]: [Pair<N>; 2]) -> N {
    let velocity = stream.velocity + cell.velocity;
    (velocity.dot(low).abs() + velocity.dot(high).abs()) * 0.5
}

#[inline(always)]
pub fn mean_square<N: Number>([low, high]: [Pair<N>; 2]) -> N {
    (low.dot(low) + high.dot(high)) * 0.5
}

/// |q| + c|S| over two opposite faces.
#[inline(always)]
fn wave_speed<N: Number>(stream: &Stream<N>, cell: Cell<N>, faces: [Pair<N>; 2]) -> N {
    drift(stream, cell, faces) + (cell.sound_squared * mean_square(faces)).sqrt()
}

/// A cell's time step at CFL 1, over its volume. In a strong shock the dissipation sets it, not the waves.
#[inline(always)]
pub fn local_step<N: Number>(
    stream: &Stream<N>,
    blend: &Blend<N>,
    cell: Cell<N>,
    [i, j]: [[Pair<N>; 2]; 2],
    sensors: [N; 2],
    transient: bool,
) -> N {
    let (along_i, along_j) = (wave_speed(stream, cell, i), wave_speed(stream, cell, j));
    let skew = (i[0] + i[1]).dot(j[0] + j[1]).abs() * 0.5;
    // The largest wave speed in any direction, which is less than the sum of those along i and j.
    let waves = drift(stream, cell, i)
        + drift(stream, cell, j)
        + (cell.sound_squared * (mean_square(i) + mean_square(j) + skew)).sqrt();
    let damping = along_i * blend.damping(sensors[0]) + along_j * blend.damping(sensors[1]);
    // A moving shock needs more margin, since its sensor feeds back on it from one stage to the next.
    waves.max(damping * if transient { 2.0 * DAMPING_WEIGHT } else { DAMPING_WEIGHT }).recip()
}
