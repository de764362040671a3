//! A steady run: the full-multigrid start, the cycles, and the fallbacks when they go wrong.

use super::convergence::{ConvergenceMonitor, Iteration, Rounding, StoppingRule, Verdict, has_diverged};
use super::lift::LiftSearch;
use super::run::Run;
use super::solution::{Request, Solution, Start, Status};
use super::stepper::Command;
use super::{diagnosis, start};
use crate::error::Result;
use crate::scheme::patches::inlet_rounding;
use crate::scheme::relaxation::has_sharp_shocks;
use crate::scheme::rre;
use crate::scheme::{Field, Monitors, Relaxation};

/// The start begins on the coarsest level with this many cells.
const FEWEST_START_CELLS: usize = 256;
/// The cycles on each of its grids.
const START_CYCLES: usize = 2 * rre::DEPTH;
/// And in a supersonic stream with an upwind flux. A shock moves a cell in a few cycles, so it must get to its place
/// while the cells are large.
const SHOCK_START_CYCLES: usize = 6 * rre::DEPTH;
/// The first two with the implicit smoother, whose cycles do more and whose coarsest grids miss a boundary layer.
const FEWEST_IMPLICIT_START_CELLS: usize = 1000;
const IMPLICIT_START_CYCLES: usize = rre::DEPTH - 1;
/// Without multigrid, the steps from one measurement to the next.
const STEPS_PER_SAMPLE: usize = 10;
/// How often the start adjusts α on each grid.
const START_ADJUSTMENTS: usize = 3;
/// Until the residual has fallen this far, even the best state may be past saving, and a fallback starts afresh.
const HEADWAY: f64 = 1e-2;
/// An implicit run is lost when its residual is above the first, and this many times its lowest.
const RUNAWAY: f64 = 10.0;

/// Why a stretch of cycles ended.
enum Pause {
    Verdict(Verdict),
    Diverged {
        level: usize,
    },
    Requested,
    CycleLimit,
    AdjustAlpha,
    /// A start in f32 has gone as far as it can, with this verdict.
    Widen(Verdict),
}

struct Steady<'a> {
    run: Run<'a>,
    start: Start<'a>,
    convergence: ConvergenceMonitor,
    lift: Option<LiftSearch>,
    max_cycles: usize,
    multigrid: bool,
    /// Whether orders count from the largest residual, since uniform flow has none.
    from_largest: bool,
    fallbacks: usize,
    /// Cycles since the extrapolation's history was last emptied.
    streak: usize,
    last: Monitors,
}

pub async fn solve<'a>(
    run: Run<'a>,
    start: Start<'a>,
    rule: StoppingRule,
    max_cycles: usize,
    lift: Option<f64>,
) -> Result<Solution> {
    let inlet_faces = inlet_rounding(run.problem, &run.scales);
    // The implicit smoother's residual is relative to the dynamic pressure.
    let inlet_share = inlet_faces / run.hierarchy.levels[0].cells as f64 / run.stream.speed_scale.powi(4);
    let rounding =
        Rounding { epsilon: run.precision.epsilon(), is_last: run.precision == run.device.precision, inlet_share };

    let (multigrid, mach) = (run.hierarchy.has_cycles(), run.problem.gas.mach(&run.problem.stream));
    let iteration = match run.relaxation.implicit {
        _ if !multigrid => Iteration::Steps,
        Some(_) if run.problem.terms.turbulence().is_some() => Iteration::TurbulentCycle,
        _ => Iteration::Cycle,
    };
    let mut steady = Steady {
        start,
        convergence: ConvergenceMonitor::new(rule, rounding, iteration),
        lift: lift.map(|target| LiftSearch::new(target, mach)),
        max_cycles,
        multigrid,
        from_largest: false,
        fallbacks: 0,
        streak: 0,
        last: Monitors::default(),
        run,
    };
    steady.measure_uniform_flow().await;
    steady.solve().await
}

impl Steady<'_> {
    /// Finds the residual that orders are counted from.
    async fn measure_uniform_flow(&mut self) {
        start::clear(&mut self.run).await;
        self.last = self.run.perform(0, |builder| builder.measure()).await;
        if self.is_starting_in_f32() && self.convergence.rounding.is_small(&self.last) {
            self.widen().await;
        }
        self.run.first_residual = self.last.residual();
        self.from_largest = self.convergence.rounding.is_negligible(self.last.residual(), &self.last);
    }

    fn is_implicit(&self) -> bool {
        self.run.relaxation.implicit.is_some()
    }

    fn is_starting_in_f32(&self) -> bool {
        self.run.precision != self.run.device.precision
    }

    /// Goes on in the device's own precision, and measures the state in it.
    async fn widen(&mut self) {
        self.run.ask(Command::Widen).await;
        self.run.precision = self.run.device.precision;
        if self.is_implicit() && !self.run.history.is_empty() {
            // The factors are lost, and the first cycle of a streak makes new ones.
            (self.streak, self.run.relaxation) = (0, self.run.relaxation.near_its_end());
        }
        let epsilon = self.run.precision.epsilon();
        self.convergence.rounding = Rounding { epsilon, is_last: true, ..self.convergence.rounding };
        self.last = self.run.perform(0, |builder| builder.measure()).await;
    }

    async fn solve(mut self) -> Result<Solution> {
        let mut pending = self.begin().await?;
        let (status, failure) = loop {
            let pause = match pending.take() {
                Some(pause) => pause,
                None => self.iterate().await,
            };
            match pause {
                Pause::Diverged { level } => {
                    let place = diagnosis::worst_place(&self.run, level).await;
                    if self.is_starting_in_f32() {
                        self.widen().await;
                    }
                    if !self.fall_back(&format!("began to diverge {place}")) {
                        let failure = diagnosis::divergence(&self.run, &place);
                        self.restore().await?;
                        break (Status::Diverged, Some(failure));
                    }
                    let has_headway = self.run.history.iter().any(|sample| sample.residual < HEADWAY);
                    pending = if has_headway {
                        self.restore().await?;
                        self.relax().await
                    } else {
                        self.begin().await?
                    };
                }
                Pause::Widen(verdict) => {
                    self.widen().await;
                    if verdict == Verdict::Converged && self.is_done() {
                        break (self.converge(verdict), None);
                    }
                }
                Pause::Verdict(Verdict::Stalled) => {
                    if self.fall_back("stalled") {
                        self.restore().await?;
                        pending = self.relax().await;
                    }
                    self.convergence.reset();
                }
                Pause::Verdict(verdict) => break (self.converge(verdict), None),
                Pause::Requested if self.run.request == Request::Stop => break (Status::Interrupted, None),
                Pause::Requested => self.run.checkpoint().await?,
                Pause::CycleLimit if self.run.history.is_empty() && self.is_done() => {
                    break (self.converge(Verdict::Converged), None);
                }
                Pause::CycleLimit => break self.fall_short(),
                Pause::AdjustAlpha => {
                    if !self.adjust_alpha().await {
                        break self.fall_short();
                    }
                    self.run.perform(0, |builder| builder.copy(Field::State, Field::Start)).await;
                    pending = self.relax().await;
                }
            }
        };
        Ok(self.run.finish(status, &self.last, failure).await)
    }

    /// Brings the finest level to a measured state.
    async fn begin(&mut self) -> Result<Option<Pause>> {
        let (cycles, work) = (self.run.cycles, self.run.work);
        start::upload(&mut self.run, self.start).await?;
        (self.run.cycles, self.run.work) = (self.run.cycles.max(cycles), self.run.work.max(work));
        let stream = match self.start {
            Start::Resume(snapshot) if self.lift.is_some() => snapshot.stream,
            _ => self.run.problem.stream,
        };
        self.run.set_alpha(stream.velocity.to_angle()).await;

        let (levels, is_fresh) = (&self.run.hierarchy.levels, matches!(self.start, Start::Fresh));
        let fewest = if self.is_implicit() { FEWEST_IMPLICIT_START_CELLS } else { FEWEST_START_CELLS };
        let coarsest = levels.iter().rposition(|level| is_fresh && level.cells >= fewest).unwrap_or(0);
        if !is_fresh || self.run.problem.initial.is_some() {
            // The circulation follows from the forces, and the residual may set the orders' origin.
            let monitors = self.run.perform(0, |builder| builder.measure()).await;
            self.note_largest(monitors);
        }
        if matches!(self.start, Start::Near(_)) && self.fallbacks == 0 {
            self.run.relaxation = self.run.relaxation.warmed_up();
        }
        self.run.perform(coarsest, |builder| builder.restrict_to_top()).await;
        for level in (1..=coarsest).rev() {
            if !self.solve_coarse(level).await {
                return Ok(Some(Pause::Diverged { level }));
            }
            self.run.perform(level, |builder| builder.interpolate_up()).await;
            self.run.relaxation = Relaxation::new(self.run.problem, self.fallbacks).warmed_up();
        }
        Ok(self.relax().await)
    }

    /// Some cycles on a coarse grid. False if they diverge.
    async fn solve_coarse(&mut self, level: usize) -> bool {
        let count = if self.is_implicit() {
            IMPLICIT_START_CYCLES
        } else if has_sharp_shocks(self.run.problem) {
            SHOCK_START_CYCLES
        } else {
            START_CYCLES
        };
        for round in 0..if self.lift.is_some() { START_ADJUSTMENTS } else { 1 } {
            let cycles = self.run.perform(level, |builder| {
                if round > 0 {
                    builder.copy(Field::State, Field::Start);
                }
                builder.relax_and_measure();
                (0..count).for_each(|count| builder.cycle(count));
            });
            self.last = cycles.await;
            if has_diverged(&self.last, self.run.first_residual) {
                return false;
            }
            self.adjust_alpha().await;
        }
        self.lift.iter_mut().for_each(LiftSearch::change_grid);
        true
    }

    /// Goes on from `Start` on the finest level, with an empty history of changes.
    async fn relax(&mut self) -> Option<Pause> {
        let multigrid = self.multigrid;
        let relaxed = self.run.perform(0, |builder| {
            if multigrid {
                builder.relax_and_measure();
            } else {
                builder.copy(Field::Start, Field::State);
                builder.measure();
            }
            builder.keep_if_best();
        });
        (self.last, self.streak) = (relaxed.await, 0);
        self.convergence.reset();
        self.note_largest(self.last);
        has_diverged(&self.last, self.run.first_residual).then_some(Pause::Diverged { level: 0 })
    }

    /// Cycles until there is something to decide. Returns with nothing in flight.
    async fn iterate(&mut self) -> Pause {
        let mut pause = None;
        loop {
            let left = self.max_cycles.saturating_sub(self.run.cycles + self.run.queued_steps());
            let drain = pause.is_some() || left == 0 || self.run.request != Request::Continue;
            if !drain {
                self.submit(left).await;
            }
            for measured in self.run.collect(drain).await {
                self.run.work += measured.work;
                if !matches!(pause, Some(Pause::Diverged { .. })) {
                    self.run.cycles += measured.steps;
                    pause = self.assess(measured.monitors);
                }
            }
            if drain {
                match pause {
                    Some(pause) => return pause,
                    None if self.run.cycles >= self.max_cycles => return Pause::CycleLimit,
                    None if self.run.request != Request::Continue => return Pause::Requested,
                    // The cycles that were in flight undid the verdict.
                    None => {}
                }
            }
        }
    }

    async fn submit(&mut self, left: usize) {
        if self.multigrid {
            // One cycle is long enough to hide the trip to a GPU, and only one more is then run past the verdict.
            let count = self.streak;
            self.streak += 1;
            let cycle = self.run.submit(0, |builder| {
                builder.cycle(count);
                if count % rre::DEPTH == rre::DEPTH - 1 {
                    builder.keep_if_best();
                }
            });
            return cycle.await;
        }
        let steps = (self.run.batch_size(4 * STEPS_PER_SAMPLE, 5) * STEPS_PER_SAMPLE).min(left);
        let steps = self.run.submit(0, |builder| {
            for step in 1..=steps {
                builder.relax();
                if step % STEPS_PER_SAMPLE == 0 || step == steps {
                    builder.measure();
                }
            }
            builder.keep_if_best();
        });
        steps.await;
    }

    /// Whether the last measurement meets the goal, as that of a restart may before any cycle.
    fn is_done(&self) -> bool {
        let (convergence, residual) = (&self.convergence, self.last.residual() / self.run.first_residual);
        (convergence.is_reached(residual) || convergence.meets_force_tolerance(residual))
            && self.missed_lift().is_none()
    }

    /// The search, and the last lift, if that is not yet the one wanted.
    fn missed_lift(&self) -> Option<(&LiftSearch, f64)> {
        self.lift
            .as_ref()
            .zip(self.run.forces(&self.last).map(|forces| forces.cl))
            .filter(|(search, cl)| !search.is_met(*cl))
    }

    fn lift_wander(&self) -> Option<f64> {
        self.convergence.spread(if self.multigrid { rre::DEPTH } else { 50 }, |sample| Some(sample.forces?.cl))
    }

    fn fall_short(&self) -> (Status, Option<String>) {
        let Some((search, lift)) = self.missed_lift() else { return (Status::CycleLimit, None) };
        let (status, message) = search.shortfall(self.run.alpha(), lift, self.lift_wander());
        (status, Some(message))
    }

    fn note_largest(&mut self, monitors: Monitors) {
        if self.from_largest && !has_diverged(&monitors, f64::INFINITY) {
            self.run.first_residual = self.run.first_residual.max(monitors.residual());
        }
    }

    /// The limit on each implicit update keeps a run finite for many cycles after it is lost.
    fn is_running_away(&self, monitors: &Monitors) -> bool {
        let residual = monitors.residual() / self.run.first_residual;
        self.is_implicit() && self.can_fall_back() && residual > (RUNAWAY * self.convergence.lowest()).max(1.0)
    }

    fn assess(&mut self, monitors: Monitors) -> Option<Pause> {
        self.note_largest(monitors);
        if has_diverged(&monitors, self.run.first_residual) || self.is_running_away(&monitors) {
            return Some(Pause::Diverged { level: 0 });
        }
        self.last = monitors;
        let sample = self.run.record(&monitors);
        let cfl = if self.is_implicit() { 1.0 } else { self.run.relaxation.cfl };
        let verdict = self.convergence.assess(sample, &monitors, self.run.first_residual, cfl);
        if verdict == Verdict::Unstable {
            return Some(Pause::Diverged { level: 0 });
        }
        // Forces that settle clear of the rounding of f32 are those of f64.
        let needs_f64 = verdict != Verdict::Continue && !self.convergence.meets_force_tolerance(sample.residual);
        if self.is_starting_in_f32() && (needs_f64 || self.convergence.is_slowed_by_rounding(&monitors)) {
            return Some(Pause::Widen(verdict));
        }
        if verdict == Verdict::Stalled && self.can_fall_back() {
            return Some(Pause::Verdict(verdict));
        }
        if let Some((search, lift)) = self.missed_lift() {
            let is_known = self.lift_wander().is_some_and(|wander| search.can_move_on(lift, wander));
            return (is_known || verdict != Verdict::Continue).then_some(Pause::AdjustAlpha);
        }
        (verdict != Verdict::Continue).then_some(Pause::Verdict(verdict))
    }

    /// False if there is no search, or α can go no further.
    async fn adjust_alpha(&mut self) -> bool {
        let (alpha, forces) = (self.run.alpha(), self.run.forces(&self.last));
        let next = self.lift.as_mut().zip(forces).and_then(|(search, forces)| search.next(alpha, forces.cl));
        if let Some(alpha) = next {
            self.run.set_alpha(alpha).await;
        }
        next.is_some()
    }

    fn can_fall_back(&self) -> bool {
        self.run.problem.method.recover && self.fallbacks < Relaxation::MOST_FALLBACKS
    }

    /// Takes up safer settings, if that is allowed and there are any left.
    fn fall_back(&mut self, trouble: &str) -> bool {
        if !self.can_fall_back() {
            return false;
        }
        self.fallbacks += 1;
        self.run.relaxation = Relaxation::new(self.run.problem, self.fallbacks);
        let (cycles, settings) = (self.run.cycles, self.run.relaxation.described(self.multigrid));
        self.run.warn(format!("at cycle {cycles} the run {trouble}; it restarted from its last good state with safer settings ({settings})"));
        true
    }

    /// Puts the best state so far in `State` and `Start`, and measures it.
    async fn restore(&mut self) -> Result<()> {
        if self.run.history.is_empty() {
            let (cycles, work) = (self.run.cycles, self.run.work);
            start::upload(&mut self.run, self.start).await?;
            (self.run.cycles, self.run.work) = (cycles, work);
        } else {
            self.run.perform(0, |builder| builder.copy(Field::Spare, Field::State)).await;
        }
        let measured = self.run.perform(0, |builder| {
            builder.copy(Field::State, Field::Start);
            // The first measurement replaces a circulation that may have blown up too.
            builder.measure();
            builder.measure();
        });
        self.last = measured.await;
        Ok(())
    }

    fn converge(&mut self, verdict: Verdict) -> Status {
        if verdict == Verdict::Floor && !self.convergence.is_good_enough(self.last.residual() / self.run.first_residual)
        {
            let orders = (self.run.first_residual / self.last.residual()).log10();
            let precision = self.run.device.precision.name();
            let doubt =
                if orders < 3.0 && precision == "f32" { ". That is too few to trust: solve in f64" } else { "" };
            self.run.warn(format!(
                "the residual reached the rounding floor of {precision} at {orders:.1} orders, and can fall no further{doubt}"
            ));
        }
        if self.run.mass_flow(&self.last).is_some_and(|flow| flow.inlet < 0.0 && flow.outlet < 0.0) {
            self.run.warn("the gas flows backwards, from the outlet to the inlet. Check the pressures of both.".into());
        }
        Status::Converged
    }
}
