//! A mesh on a device, and the loop that carries out a stepper's commands there.

use std::sync::Arc;
use std::time::Instant;

use super::convergence::StoppingRule;
use super::run::{DeviceTraits, Run};
use super::solution::{BlockField, Observer, Solution, Start};
use super::stepper::{Command, Reply, Stepper, Turn};
use super::{steady, transient};
use crate::backend::{Device, DeviceInfo, DeviceRequest, Engine, Profile, Workload};
use crate::error::Result;
use crate::mesh::Hierarchy;
use crate::problem::{Goal, Problem};
use crate::scheme::fields::Needs;
use crate::scheme::setup;
use crate::scheme::{Field, Op, Stencils};

/// A mesh on a device, ready to solve one problem after another.
pub struct Solver {
    pub(super) hierarchy: Arc<Hierarchy>,
    stencils: Option<Arc<Stencils>>,
    pub(super) engine: Box<dyn Engine>,
    device: DeviceInfo,
    traits: DeviceTraits,
    setup_seconds: f64,
}

impl Solver {
    pub fn new(problem: &Problem, request: &DeviceRequest) -> Result<Self> {
        let (clock, device) = (Instant::now(), Device::open(request)?);
        device.prepare(&Workload::of(problem, 1))?;
        let hierarchy = Arc::new(setup::hierarchy(problem));
        device.check_holds(&hierarchy, Needs::of(&problem.terms, &problem.method))?;
        let (stencils, engine) = (Stencils::new(problem, &hierarchy), device.engine(hierarchy.clone())?);
        let (is_asynchronous, can_start_in_f32) = (engine.is_asynchronous(), engine.can_start_in_f32());
        let traits = DeviceTraits { precision: device.info.precision, is_asynchronous, can_start_in_f32 };
        Ok(Self {
            engine,
            hierarchy,
            stencils,
            traits,
            device: device.info,
            setup_seconds: clock.elapsed().as_secs_f64(),
        })
    }

    /// Keeps every cycle in the device's own precision, so that its path can be compared with the reference's.
    #[cfg(test)]
    pub fn in_one_precision(self) -> Self {
        Self { traits: DeviceTraits { can_start_in_f32: false, ..self.traits }, ..self }
    }

    pub fn device(&self) -> &DeviceInfo {
        &self.device
    }

    /// The compute dispatches that a GPU has been given so far.
    pub fn dispatches(&self) -> Option<u64> {
        self.engine.dispatches()
    }

    /// Times each kernel of the runs that follow. A GPU then waits between dispatches, so the whole takes longer.
    pub fn profile(&mut self) -> Profile {
        let profile = Profile::default();
        self.engine.set_profile(profile.clone());
        profile
    }

    /// Makes room for up to `wanted` problems in [`Self::run_together`], and gives how many there is room for.
    pub fn reserve(&mut self, wanted: usize) -> Result<usize> {
        self.engine.reserve_points(wanted, self.stencils.as_ref().map(|stencils| stencils.needs))
    }

    /// Solves a problem with the mesh, boundary spans and kind of iteration of the one that made this solver.
    pub fn run(&mut self, problem: &Problem, start: Start, observer: &mut dyn Observer) -> Result<Solution> {
        let mut solution = None;
        self.run_together(vec![(problem, start, observer)], |_, found| solution = Some(found))?;
        Ok(solution.expect("a run ends in a solution or an error"))
    }

    /// Solves such problems side by side, each exactly as if it were alone, and calls `finished` with the index and
    /// solution of each as it ends. Those that ask for the same operations share the dispatches.
    pub fn run_together(
        &mut self,
        runs: Vec<(&Problem, Start, &mut dyn Observer)>,
        mut finished: impl FnMut(usize, Solution),
    ) -> Result<()> {
        let (before, engine, hierarchy) = (self.dispatches(), &mut *self.engine, &*self.hierarchy);
        let steppers = runs.into_iter().map(|(problem, start, observer)| {
            stepper(problem, (hierarchy, self.stencils.as_ref()), self.traits, start, observer)
        });
        let mut ready: Vec<(usize, Stepper)> = steppers.enumerate().collect();
        // Each list of operations that is asked for, with the steppers that wait for it.
        let mut waiting: Vec<(Vec<Op>, Vec<_>)> = Vec::new();
        loop {
            for (point, mut stepper) in ready {
                engine.select(&[point]);
                let mut reply = Reply::default();
                let ops = loop {
                    match stepper.step(reply) {
                        Turn::Asks(Command::Submit(ops)) => break Some(ops),
                        Turn::Asks(command) => reply = carry_out(command, engine, hierarchy)?,
                        Turn::Ends(outcome) => {
                            let dispatches = engine.dispatches().zip(before).map(|(now, before)| now - before);
                            finished(point, Solution { dispatches, setup_seconds: self.setup_seconds, ..(*outcome)? });
                            break None;
                        }
                    }
                };
                let Some(ops) = ops else { continue };
                match waiting.iter_mut().find(|(others, _)| *others == ops) {
                    Some((_, group)) => group.push((point, stepper)),
                    None => waiting.push((ops, vec![(point, stepper)])),
                }
            }
            // The largest group goes first. Cycles repeat, so one that has fallen behind soon meets it again.
            let Some(largest) = (0..waiting.len()).rev().max_by_key(|&index| waiting[index].1.len()) else {
                return Ok(());
            };
            let (ops, group) = waiting.remove(largest);
            engine.select(&group.iter().map(|&(point, _)| point).collect::<Vec<_>>());
            engine.submit(&ops)?;
            ready = group;
        }
    }
}

pub(super) fn stepper<'a>(
    problem: &'a Problem,
    grid: (&'a Hierarchy, Option<&'a Arc<Stencils>>),
    traits: DeviceTraits,
    start: Start<'a>,
    observer: &'a mut dyn Observer,
) -> Stepper<'a> {
    Stepper::new(move |mailbox| async move {
        // Rounding to f32 would undo the last orders of a run that is resumed.
        let can_start_in_f32 = traits.can_start_in_f32
            && !matches!(start, Start::Resume(_))
            && matches!(problem.goal, Goal::Steady { .. });
        let run = Run::begin(mailbox, problem, grid, DeviceTraits { can_start_in_f32, ..traits }, observer).await;
        match problem.goal {
            Goal::Steady { orders, max_cycles, force_tolerance, lift } => {
                steady::solve(run, start, StoppingRule { orders, force_tolerance }, max_cycles, lift).await
            }
            Goal::Transient { end, frame_interval, max_steps } => {
                transient::solve(run, start, end, frame_interval, max_steps).await
            }
        }
    })
}

fn carry_out(command: Command, engine: &mut dyn Engine, hierarchy: &Hierarchy) -> Result<Reply> {
    let mut reply = Reply::default();
    match command {
        Command::Begin(setup) => engine.begin(*setup)?,
        Command::SetStream(stream) => engine.set_stream(&stream),
        Command::SetTimeLeft(time) => engine.set_time_left(time),
        Command::Widen => engine.widen()?,
        Command::Upload(rows) => engine.upload(&rows)?,
        Command::UploadScalars(slots) => engine.upload_scalars(&slots)?,
        Command::DownloadScalars => reply.scalars = engine.download_scalars(0)?,
        Command::Submit(ops) => engine.submit(&ops)?,
        Command::Collect => reply.monitors = engine.collect()?,
        Command::Download(level, scales) => {
            let blocks = engine.download(level, Field::State, &scales.restorer())?.into_iter();
            let blocks = blocks.zip(&hierarchy.levels[level].blocks);
            reply.blocks = blocks
                .map(|(cells, block)| BlockField { ni: block.ni, nj: block.nj, cells, scalars: Vec::new() })
                .collect();
        }
        Command::End => {
            engine.end();
            reply.perimeter = engine.perimeter()?;
        }
    }
    Ok(reply)
}

/// Refuses a grid that the device cannot hold, before any of it is made.
pub fn check_fits(cells: [usize; 2], request: &DeviceRequest) -> Result<()> {
    Device::open(request)?.check_fits(cells)
}
