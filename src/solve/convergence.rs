//! Tells from the residuals and forces of a steady run whether it has converged, stalled or diverged.

use super::solution::Sample;
use crate::problem::Method;
use crate::scheme::{Monitors, rre};

/// A residual within this many times the estimate of rounding noise may be the floor.
const FLOOR_MARGIN: f64 = 4.0;
/// Within this many times the estimate, the residual of f32 may begin to lag behind that of f64.
const NEAR_MARGIN: f64 = 2.0;
/// A lag shows as a cycle that leaves more than this share of the residual.
const LAGGING_FALL: f64 = 0.9;
/// A first residual is small if this share of it would be rounding.
const SMALL_RESIDUAL: f64 = 1e-2;
/// A run has settled when, over one period of the extrapolation, its lift moves by less than this, its drag by a
/// tenth of that, and its mass flow by that share of itself. A run that asks for fewer orders than usual gets as much
/// more room.
const SETTLED: f64 = 1e-4;
const USUAL_ORDERS: f64 = 6.0;
/// Near its floor the residual says little, so a run ends there once it has settled this much more closely.
const SETTLED_NEAR_FLOOR: f64 = 0.1 * SETTLED;
/// A floor above this residual is too high to trust without a word.
const TRUSTED_FLOOR: f64 = 1e-3;
/// Forces count as settled at the floor when they move by less than this.
const FLOOR_FORCE_TOLERANCE: f64 = 1e-4;
/// And the mass flow, by less than this share of itself.
const FLOOR_FLOW_TOLERANCE: f64 = 2e-6;
/// Drag is much smaller than lift, so it is held to this share of the same tolerance.
const DRAG_SHARE: f64 = 0.1;
/// Settled forces end a run only below this residual.
const FORCE_RESIDUAL: f64 = 1e-3;
/// Without turbulence, smooth errors can stand still between two extrapolations, and forces go on to move by this many
/// times their recent range.
const STILL_TO_COME: f64 = 4.0;
/// Turbulent forces settle in swings, and this is half a period of them.
const SWING_CYCLES: usize = 4;
/// While the residual falls slowly, they may go on to move by this many times the rest of its geometric series.
const TAIL_MARGIN: f64 = 2.0;
/// A residual this many times its first value is a divergence, and so is a density or pressure this near a vacuum.
const DIVERGED_GROWTH: f64 = 100.0;
const VACUUM: f64 = 1e-8;
/// But no residual is a divergence until it changes a typical density by this share in one step.
const DIVERGED_CHANGE: f64 = 1e-2;
/// Progress is a residual this much below that of the last progress.
const PROGRESS: f64 = 0.8;
/// This many multigrid cycles without progress are a stall, or the longer count while the flow is still drifting.
const PATIENCE: usize = 48;
const LONG_PATIENCE: usize = 4 * PATIENCE;
/// The cycles that it takes to see a trend, and without multigrid the least number of samples.
const TREND_CYCLES: usize = 10;
const TREND_SAMPLES: usize = 50;
/// After this many such spans on the floor, a run ends even if its forces still wander.
const FLOOR_SPANS: usize = 10;
/// The limit on each update keeps an unstable run finite. It shows by asking, several samples in a row, to change
/// the density of a typical cell by this share in one step.
const UNSTABLE_CHANGE: f64 = 0.4;
const UNSTABLE_SAMPLES: usize = 3;

#[derive(Clone, Copy)]
pub struct StoppingRule {
    pub orders: f64,
    pub force_tolerance: Option<f64>,
}

/// What one sample of a run comes after.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Iteration {
    Steps,
    Cycle,
    /// A line-implicit one, with a turbulence model.
    TurbulentCycle,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Continue,
    Converged,
    /// Rounding keeps the residual from falling further.
    Floor,
    Stalled,
    Unstable,
}

/// How large the residual would be from rounding alone.
#[derive(Clone, Copy)]
pub struct Rounding {
    pub epsilon: f64,
    /// Whether no finer precision is to follow.
    pub is_last: bool,
    /// The share of cells that lie behind a total inlet, times the squared size of the values that it rounds.
    pub inlet_share: f64,
}

impl Rounding {
    fn noise(&self, monitors: &Monitors) -> f64 {
        self.epsilon * (monitors.state_rate_squared + self.inlet_share * monitors.unit_rate_squared).sqrt()
    }

    /// Whether rounding is about to slow the fall of the residual.
    fn is_near(&self, monitors: &Monitors) -> bool {
        monitors.residual() <= NEAR_MARGIN * self.noise(monitors)
    }

    /// Whether a first residual is too close to the rounding of whole values for orders to be counted from it.
    pub fn is_small(&self, monitors: &Monitors) -> bool {
        self.is_negligible(monitors.residual() * SMALL_RESIDUAL, monitors)
    }

    /// Whether a residual is no more than a uniform flow's would be, if its state were rounded.
    pub fn is_negligible(&self, residual: f64, monitors: &Monitors) -> bool {
        residual <= self.epsilon * monitors.unit_rate_squared.sqrt()
    }
}

pub fn has_diverged(monitors: &Monitors, first_residual: f64) -> bool {
    let large = (DIVERGED_GROWTH * first_residual).max(DIVERGED_CHANGE * monitors.unit_rate_squared.sqrt());
    !monitors.is_physical() || monitors.lowest_ratio < VACUUM || monitors.residual() > large
}

pub struct ConvergenceMonitor {
    rule: StoppingRule,
    pub rounding: Rounding,
    iteration: Iteration,
    /// Since the last change of settings.
    samples: Vec<Sample>,
    /// The residual at the last progress, and how many samples there were then.
    progress: (f64, usize),
    clipped_samples: usize,
}

impl ConvergenceMonitor {
    pub fn new(rule: StoppingRule, rounding: Rounding, iteration: Iteration) -> Self {
        Self { rule, rounding, iteration, samples: Vec::new(), progress: (f64::INFINITY, 0), clipped_samples: 0 }
    }

    /// Begins afresh, after a change of settings.
    pub fn reset(&mut self) {
        *self = Self::new(self.rule, self.rounding, self.iteration);
    }

    fn has_cycles(&self) -> bool {
        self.iteration != Iteration::Steps
    }

    /// How many samples it takes to see a trend. Without multigrid, waves must first cross the mesh.
    fn span(&self) -> usize {
        if self.has_cycles() { TREND_CYCLES } else { (self.samples.len() / 4).max(TREND_SAMPLES) }
    }

    /// The range of a quantity over the last `span` samples, once there are as many.
    pub fn spread(&self, span: usize, quantity: impl Fn(&Sample) -> Option<f64>) -> Option<f64> {
        let recent = &self.samples[self.samples.len().checked_sub(span + 1)?..];
        let range = |(low, high): (f64, f64), sample| quantity(sample).map(|value| (low.min(value), high.max(value)));
        recent.iter().try_fold((f64::MAX, f64::MIN), range).map(|(low, high)| high - low)
    }

    /// The range of lift over `span` samples, or that of drag over its share, if that is larger.
    fn force_spread(&self, span: usize) -> Option<f64> {
        let lift = self.spread(span, |sample| Some(sample.forces?.cl))?;
        Some(lift.max(self.spread(span, |sample| Some(sample.forces?.cd))? / DRAG_SHARE))
    }

    /// A bound on how far the forces will still move, from their recent range. `benches/stopping.rs` tests it.
    fn force_error(&self) -> Option<f64> {
        if self.iteration != Iteration::TurbulentCycle {
            return Some(STILL_TO_COME * self.force_spread(self.span())?);
        }
        let residual = |back: usize| Some(self.samples.iter().rev().nth(back)?.residual);
        let fall = Some(residual(0)? / residual(SWING_CYCLES)?).filter(|&fall| fall < 1.0)?;
        Some(self.force_spread(SWING_CYCLES)? * (TAIL_MARGIN * fall / (1.0 - fall)).max(1.0))
    }

    fn flow_settled(&self, sample: &Sample) -> bool {
        let range = self.spread(self.span(), |sample| Some(sample.mass_flow?.outlet));
        sample.mass_flow.zip(range).is_none_or(|(flow, range)| range <= FLOOR_FLOW_TOLERANCE * flow.outlet.abs())
    }

    /// Whether the forces and the mass flow stand still.
    fn is_settled(&self, sample: &Sample, tolerance: f64) -> bool {
        let span = if self.has_cycles() { rre::DEPTH } else { TREND_CYCLES };
        let is_still = |quantity: fn(&Sample) -> Option<f64>, tolerance: f64| {
            self.spread(span, quantity).is_some_and(|range| range <= tolerance)
        };
        let forces = sample.forces.is_none_or(|forces| {
            // Coefficients on an unsuitable reference can be huge, and then count relative to their size.
            let tolerance = tolerance * forces.cl.hypot(forces.cd).max(1.0);
            is_still(|it| Some(it.forces?.cl), tolerance) && is_still(|it| Some(it.forces?.cd), DRAG_SHARE * tolerance)
        });
        let flow = sample.mass_flow.is_none_or(|flow| {
            // A flow that dies away is held to a share of the largest that it had.
            let largest = self.samples.iter().filter_map(|it| Some(it.mass_flow?.outlet.abs())).fold(0.0, f64::max);
            is_still(|it| Some(it.mass_flow?.outlet), DRAG_SHARE * tolerance * flow.outlet.abs().max(1e-2 * largest))
        });
        forces && flow
    }

    /// Whether a run that ends on its floor at this residual has the answer that it was asked for.
    pub fn is_good_enough(&self, relative_residual: f64) -> bool {
        let is_settled = self.samples.last().is_some_and(|sample| self.is_settled(sample, SETTLED));
        self.rule.orders <= USUAL_ORDERS && relative_residual <= TRUSTED_FLOOR && is_settled
    }

    /// Whether rounding slows the fall of the residual, so that more precise cycles would be worth their cost.
    pub fn is_slowed_by_rounding(&self, monitors: &Monitors) -> bool {
        let lags = matches!(self.samples[..], [.., before, last] if last.residual > LAGGING_FALL * before.residual);
        monitors.residual() <= if lags { NEAR_MARGIN } else { 1.0 } * self.rounding.noise(monitors)
    }

    /// The lowest relative residual since the last change of settings.
    pub fn lowest(&self) -> f64 {
        self.samples.iter().map(|sample| sample.residual).fold(f64::INFINITY, f64::min)
    }

    pub fn is_reached(&self, relative_residual: f64) -> bool {
        relative_residual <= 10f64.powf(-self.rule.orders)
    }

    /// At a level residual, a long duct fills slowly, and a shock creeps along a straight one.
    fn is_drifting(&self) -> bool {
        self.moves_one_way(|sample| Some(sample.mass_flow?.outlet))
            || self.moves_one_way(|sample| Some(sample.forces?.cl))
    }

    fn moves_one_way(&self, monitor: fn(&Sample) -> Option<f64>) -> bool {
        let back = |cycles: usize| monitor(self.samples.iter().rev().nth(cycles)?);
        let net = back(0).zip(back(PATIENCE)).map(|(now, then)| (now - then).abs());
        net.zip(self.spread(PATIENCE, monitor)).is_some_and(|(net, range)| net > 0.5 * range)
    }

    /// The samples since the residual last made progress.
    fn idle(&self) -> usize {
        self.samples.len() - self.progress.1
    }

    fn observe(&mut self, sample: Sample, monitors: &Monitors, cfl: f64) {
        self.samples.push(sample);
        if monitors.residual() < PROGRESS * self.progress.0 {
            self.progress = (monitors.residual(), self.samples.len());
        }
        let is_clipped = cfl * monitors.residual() > UNSTABLE_CHANGE * monitors.unit_rate_squared.sqrt();
        self.clipped_samples = if is_clipped { self.clipped_samples + 1 } else { 0 };
    }

    /// Forces also stand still in a run that is stuck, so the residual must be low and still falling.
    pub fn meets_force_tolerance(&self, relative_residual: f64) -> bool {
        relative_residual <= FORCE_RESIDUAL
            && self.idle() < self.span()
            && self.rule.force_tolerance.zip(self.force_error()).is_some_and(|(tolerance, error)| error <= tolerance)
    }

    fn is_on_rounding_floor(&self, monitors: &Monitors) -> bool {
        self.idle() >= self.span() && monitors.residual() <= FLOOR_MARGIN * self.rounding.noise(monitors)
    }

    /// A flow with neither forces nor a mass flow has only its residual to go by, and runs on to the floor itself.
    fn has_settled_near_floor(&self, sample: &Sample) -> bool {
        (sample.forces.is_some() || sample.mass_flow.is_some())
            && self.is_good_enough(sample.residual)
            && self.is_settled(sample, SETTLED_NEAR_FLOOR)
    }

    /// On the floor, forces that still wander after a long wait are only noise themselves.
    fn has_settled_on_floor(&self, sample: &Sample) -> bool {
        let is_settled = self.force_spread(self.span()).is_none_or(|range| range <= FLOOR_FORCE_TOLERANCE)
            && self.flow_settled(sample);
        is_settled || (self.has_cycles() && self.idle() >= FLOOR_SPANS * self.span() && !self.is_drifting())
    }

    /// Without multigrid a level residual is normal, but above the usual CFL number it may be a bounded instability.
    fn has_stalled(&self, cfl: f64) -> bool {
        let is_long_idle = self.idle() >= LONG_PATIENCE;
        match self.has_cycles() {
            true => is_long_idle || (self.idle() >= PATIENCE && !self.is_drifting()),
            false => is_long_idle && cfl > Method::default().cfl,
        }
    }

    pub fn assess(&mut self, sample: Sample, monitors: &Monitors, first_residual: f64, cfl: f64) -> Verdict {
        self.observe(sample, monitors, cfl);
        let was_steady_at_once = self.rounding.is_negligible(first_residual, monitors);
        let tolerance = SETTLED * 10f64.powf((USUAL_ORDERS - self.rule.orders).max(0.0));
        let is_converged = self.is_reached(sample.residual) && self.is_settled(&sample, tolerance);
        if self.clipped_samples >= UNSTABLE_SAMPLES {
            Verdict::Unstable
        } else if is_converged || was_steady_at_once || self.meets_force_tolerance(sample.residual) {
            Verdict::Converged
        } else if self.rounding.is_last && self.rounding.is_near(monitors) && self.has_settled_near_floor(&sample) {
            Verdict::Floor
        } else if self.is_on_rounding_floor(monitors) {
            if self.has_settled_on_floor(&sample) { Verdict::Floor } else { Verdict::Continue }
        } else if self.has_stalled(cfl) {
            Verdict::Stalled
        } else {
            Verdict::Continue
        }
    }
}

#[cfg(test)]
mod tests;
