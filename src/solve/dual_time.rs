//! Steps in time by second-order backward differences, each solved by multigrid cycles (Jameson, AIAA 91-1596).

use super::convergence::has_diverged;
use super::diagnosis;
use super::run::Run;
use super::solution::{Request, Status};
use super::stepper::Command;
use crate::error::Result;
use crate::scheme::{Field, Monitors, Op, Relaxation};

/// A step is solved when its residual has fallen to this share of what the first smoothing left. Its guess is already
/// of second order.
const INNER_DROP: f64 = 0.03;
const MOST_INNER_CYCLES: usize = 30;
/// Or when the residual is within this many roundings of the state.
const FLOOR_MARGIN: f64 = 4.0;
/// The first steps after a sudden start begin with a small pseudo-time step. Their first smoothing does little, so
/// their residual must fall by that share twice.
const GENTLE_STEPS: usize = 3;
/// Backward differences are unstable if a step is longer than the last by more than 1 + √2.
const MOST_STEP_RATIO: f64 = 2.0;
/// A warning is given if more than this share of the steps were left unsolved.
const MOST_UNSOLVED: f64 = 0.05;

pub struct DualTime {
    longest_step: f64,
    max_steps: usize,
    /// `None` until a step has been taken. The first is of first order.
    last_step: Option<f64>,
    unsolved: usize,
}

impl DualTime {
    pub fn new(longest_step: f64, max_steps: usize) -> Self {
        Self { longest_step, max_steps, last_step: None, unsolved: 0 }
    }

    /// In equal steps. `None` once `stop` is reached; otherwise why the run must end short of it.
    pub async fn march_to(
        &mut self,
        run: &mut Run<'_>,
        last: &mut Monitors,
        stop: f64,
    ) -> Result<Option<(Status, Option<String>)>> {
        if self.last_step.is_none() {
            *last = run
                .perform(0, |builder| {
                    builder.copy(Field::State, Field::Spare);
                    builder.measure();
                })
                .await;
            run.first_residual = run.first_residual.max(last.residual());
        }
        let (from, count) = (run.time, ((stop - run.time) / self.longest_step - 1e-9).ceil() as usize);
        for taken in 1..=count {
            if run.request == Request::Stop {
                return Ok(Some((Status::Interrupted, None)));
            } else if run.cycles >= self.max_steps {
                return Ok(Some((Status::CycleLimit, None)));
            }
            run.checkpoint().await?;
            *last = self.step(run, (stop - from) / count as f64).await;
            if has_diverged(last, f64::INFINITY) {
                let failure = diagnosis::divergence(run, &diagnosis::worst_place(run, 0).await);
                *last = run
                    .perform(0, |builder| {
                        builder.copy(Field::Spare, Field::State);
                        builder.measure();
                    })
                    .await;
                return Ok(Some((Status::Diverged, Some(failure))));
            }
            (run.cycles, run.time) = (run.cycles + 1, from + (stop - from) * taken as f64 / count as f64);
            run.record(last);
        }
        run.time = stop;
        Ok(None)
    }

    async fn step(&mut self, run: &mut Run<'_>, step: f64) -> Monitors {
        // Rounded, so that equal steps list the same operations.
        let ratio = self
            .last_step
            .map(|last| (1e9 * step / last).round() / 1e9)
            .filter(|&ratio| ratio <= MOST_STEP_RATIO)
            .unwrap_or(0.0);
        run.stream.time_rate = (1.0 + 2.0 * ratio) / (1.0 + ratio) * run.scales.time() / step;
        run.ask(Command::SetStream(run.stream.into())).await;
        let (usual, is_gentle) = (Relaxation::new(run.problem, 0), run.history.len() < GENTLE_STEPS);
        run.relaxation = if is_gentle { Relaxation::new(run.problem, 1) } else { usual.warmed_up() };
        self.last_step = Some(step);

        let mut monitors = run
            .perform(0, |builder| {
                builder.ops.push(Op::Advance { trend: ratio * ratio / (1.0 + 2.0 * ratio), guess: ratio });
                builder.relax_and_measure();
            })
            .await;
        let floor = FLOOR_MARGIN * run.precision.epsilon() * monitors.state_rate_squared.sqrt();
        let target = (INNER_DROP.powi(1 + i32::from(is_gentle)) * monitors.residual()).max(floor);
        for count in 0..MOST_INNER_CYCLES {
            monitors = run.perform(0, |builder| builder.cycle(count)).await;
            if monitors.residual() <= target || !monitors.is_physical() {
                return monitors;
            }
        }
        self.unsolved += 1;
        monitors
    }

    pub fn warning(&self, steps: usize) -> Option<String> {
        (self.unsolved as f64 > (MOST_UNSOLVED * steps as f64).max(GENTLE_STEPS as f64)).then(|| {
            format!("{} of {steps} time steps did not converge in {MOST_INNER_CYCLES} cycles, so the history may be wrong. Lower time.step.", self.unsolved)
        })
    }
}
