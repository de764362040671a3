//! What steady and time-accurate runs share: the queue of work, the counters, and the way back to SI.

use std::collections::VecDeque;
use std::f64::consts::TAU;
use std::rc::Rc;
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::DVec2;

use super::faces::boundary_faces;
use super::solution::{Forces, MassFlow, Observer, Request, Sample, Snapshot, Solution, Status};
use super::stepper::{Command, Mailbox, Reply};
use crate::backend::Precision;
use crate::error::Result;
use crate::gas::Primitive;
use crate::mesh::{Hierarchy, Role};
use crate::physics::FreeStream;
use crate::physics::turbulence::models::named_scalars;
use crate::problem::{Goal, Problem};
use crate::scheme::cycle::{steps, work_units};
use crate::scheme::fusion::fused;
use crate::scheme::{CycleBuilder, Discretisation, Monitors, Op, Relaxation, Scales, Stencils};

/// Below this Mach number the rounding of the density in f32 spoils the extrapolation, and f64 is sooner.
const SLOWEST_F32_START: f64 = 0.01;

/// What a run needs to know of its device.
#[derive(Clone, Copy)]
pub struct DeviceTraits {
    pub precision: Precision,
    pub is_asynchronous: bool,
    pub can_start_in_f32: bool,
}

/// A measurement, and the work between it and the one before.
#[derive(Clone, Copy)]
pub struct Measured {
    pub monitors: Monitors,
    pub work: f64,
    pub steps: usize,
}

pub struct Run<'a> {
    mailbox: Rc<Mailbox<'a>>,
    pub hierarchy: &'a Hierarchy,
    pub stencils: Option<&'a Stencils>,
    pub problem: &'a Problem,
    pub observer: &'a mut dyn Observer,
    pub scales: Scales,
    pub stream: FreeStream,
    pub device: DeviceTraits,
    /// The one that the device works in now.
    pub precision: Precision,
    pub relaxation: Relaxation,
    pub cycles: usize,
    pub work: f64,
    pub time: f64,
    /// The residual that orders are counted from.
    pub first_residual: f64,
    pub history: Vec<Sample>,
    pub warnings: Vec<String>,
    /// What the observer has asked for and not yet had.
    pub request: Request,
    /// The work and steps before each measurement of each batch in flight.
    queued: VecDeque<Vec<(f64, usize)>>,
    clock: Instant,
    /// When the device last got work after a pause, and how long it had had work before.
    busy: (Instant, Duration),
}

impl<'a> Run<'a> {
    pub async fn begin(
        mailbox: Rc<Mailbox<'a>>,
        problem: &'a Problem,
        (hierarchy, stencils): (&'a Hierarchy, Option<&'a Arc<Stencils>>),
        device: DeviceTraits,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let (clock, setup) = (Instant::now(), Discretisation::new(problem, hierarchy, stencils));
        let stream = setup.stream;
        let starts_in_f32 = device.can_start_in_f32 && stream.speed_scale >= SLOWEST_F32_START;
        mailbox.ask(Command::Begin(Discretisation { starts_in_f32, ..setup }.into())).await;
        Self {
            mailbox,
            hierarchy,
            stencils: stencils.map(Arc::as_ref),
            problem,
            observer,
            scales: Scales::new(problem.gas, problem.stream, hierarchy.length),
            stream,
            device,
            precision: if starts_in_f32 { Precision::F32 } else { device.precision },
            relaxation: Relaxation::new(problem, 0),
            cycles: 0,
            work: 0.0,
            time: 0.0,
            first_residual: 0.0,
            history: Vec::new(),
            warnings: Vec::new(),
            request: Request::Continue,
            queued: VecDeque::new(),
            clock,
            busy: (clock, Duration::ZERO),
        }
    }

    pub async fn ask(&self, command: Command<'a>) -> Reply {
        self.mailbox.ask(command).await
    }

    /// Submits the operations that `write` lists for level `top`. Work after their last measurement is not counted.
    pub async fn submit(&mut self, top: usize, write: impl FnOnce(&mut CycleBuilder)) {
        let mut builder = CycleBuilder::new(self.hierarchy, self.problem, self.relaxation, top);
        write(&mut builder);
        let ops = fused(&builder.ops);
        let stretches = ops.split_inclusive(|op| matches!(op, Op::Measure { .. }));
        if self.queued.is_empty() {
            self.busy.0 = Instant::now();
        }
        self.queued.push_back(stretches.map(|ops| (work_units(self.hierarchy, ops), steps(top, ops))).collect());
        self.ask(Command::Submit(ops)).await;
    }

    /// The measurements that are due. With `drain` that is all of them; without, a device that works
    /// while the host waits is left one batch to get on with.
    pub async fn collect(&mut self, drain: bool) -> Vec<Measured> {
        let mut measured = Vec::new();
        while self.queued.len() > usize::from(!drain && self.device.is_asynchronous) {
            let costs = self.queued.pop_front().unwrap_or_default();
            let logged = self.ask(Command::Collect).await.monitors.into_iter().zip(costs);
            measured.extend(logged.map(|(monitors, (work, steps))| Measured { monitors, work, steps }));
            if self.queued.is_empty() {
                self.busy.1 += self.busy.0.elapsed();
            }
        }
        measured
    }

    /// Runs some operations to their end, counts their work, and gives the last monitors.
    pub async fn perform(&mut self, top: usize, write: impl FnOnce(&mut CycleBuilder)) -> Monitors {
        self.submit(top, write).await;
        let measured = self.collect(true).await;
        self.work += measured.iter().map(|entry| entry.work).sum::<f64>();
        measured.last().map(|entry| entry.monitors).unwrap_or_default()
    }

    /// The steps in flight.
    pub fn queued_steps(&self) -> usize {
        self.queued.iter().flatten().map(|&(_, steps)| steps).sum()
    }

    /// How many times `cost` work units to put in a batch: enough on a GPU to hide the trip to it and back.
    pub fn batch_size(&self, cost: usize, most: usize) -> usize {
        const CELL_UPDATES: usize = 8 << 20;
        if self.device.is_asynchronous {
            (CELL_UPDATES / (cost * self.hierarchy.levels[0].cells)).clamp(1, most)
        } else {
            1
        }
    }

    pub fn warn(&mut self, text: String) {
        self.observer.warning(&text);
        self.warnings.push(text);
    }

    /// The free stream at the present α, in SI units.
    fn far_state(&self) -> Primitive {
        let turn = DVec2::from(self.stream.turn) * self.scales.speed;
        Primitive { velocity: self.problem.stream.velocity + turn, ..self.problem.stream }
    }

    pub fn is_in_time(&self) -> bool {
        matches!(self.problem.goal, Goal::Transient { .. })
    }

    pub fn alpha(&self) -> f64 {
        self.far_state().velocity.to_angle()
    }

    pub async fn set_alpha(&mut self, alpha: f64) {
        let velocity = DVec2::from(self.stream.velocity);
        self.stream.turn = (velocity.length() * DVec2::from_angle(alpha) - velocity).into();
        self.ask(Command::SetStream(self.stream.into())).await;
    }

    pub fn forces(&self, monitors: &Monitors) -> Option<Forces> {
        let (length, is_axisymmetric) =
            (self.problem.reference?.length / self.scales.length, self.hierarchy.is_axisymmetric);
        let stream = Primitive { density: 1.0, velocity: self.stream.far_velocity(), pressure: 0.0 };
        // The device sums a body of revolution over one radian.
        let force = monitors.force() * if is_axisymmetric { TAU } else { 1.0 };
        Forces::of(force, monitors.moment, &stream, length, is_axisymmetric)
    }

    pub fn mass_flow(&self, monitors: &Monitors) -> Option<MassFlow> {
        let unit = self.problem.stream.density * self.scales.speed * self.hierarchy.area_unit();
        let flow = MassFlow { inlet: monitors.inflow * unit, outlet: monitors.outflow * unit };
        (self.problem.has_role(Role::Inlet) && self.problem.has_role(Role::Outlet)).then_some(flow)
    }

    /// Adds a physical measurement of the finest level to the history, and shows it to the observer.
    pub fn record(&mut self, monitors: &Monitors) -> Sample {
        let sample = Sample {
            cycle: self.cycles,
            work_units: self.work,
            seconds: self.clock.elapsed().as_secs_f64(),
            residual: if self.first_residual > 0.0 { monitors.residual() / self.first_residual } else { 1.0 },
            forces: self.forces(monitors),
            mass_flow: self.mass_flow(monitors),
            alpha: self.alpha(),
            time: self.is_in_time().then_some(self.time),
        };
        self.history.push(sample);
        let request = self.observer.sample(&sample);
        if self.request != Request::Stop && request != Request::Continue {
            self.request = request;
        }
        sample
    }

    /// The finest `State`. Nothing may be in flight.
    pub async fn snapshot(&self) -> Snapshot {
        let mut blocks = self.ask(Command::Download(0, self.scales)).await.blocks;
        let scalars = named_scalars(self.problem.terms.viscosity, &self.problem.stream);
        let stored = if scalars.is_empty() { Vec::new() } else { self.ask(Command::DownloadScalars).await.scalars };
        for (field, layout) in blocks.iter_mut().zip(&self.hierarchy.levels[0].blocks) {
            let cells = || (0..layout.nj).flat_map(|j| &stored[layout.slot(0, j)..][..layout.ni]);
            let named = scalars
                .iter()
                .enumerate()
                .map(|(k, (variable, unit))| (variable.name, cells().map(|cell| cell[k] * unit).collect()));
            field.scalars = named.collect();
        }
        let Self { cycles, work: work_units, time, first_residual, .. } = *self;
        Snapshot { blocks, stream: self.far_state(), cycles, work_units, time, first_residual }
    }

    /// Gives the observer the checkpoint that it asked for, if it did. Nothing may be in flight.
    pub async fn checkpoint(&mut self) -> Result<()> {
        if self.request == Request::Checkpoint {
            self.request = Request::Continue;
            let snapshot = self.snapshot().await;
            self.observer.checkpoint(&snapshot, &self.history)?;
        }
        Ok(())
    }

    /// Ends the run with `State`, which `monitors` measured.
    pub async fn finish(self, status: Status, monitors: &Monitors, failure: Option<String>) -> Solution {
        let perimeter = self.ask(Command::End).await.perimeter;
        let snapshot = self.snapshot().await;
        // A residual of exactly zero has fallen by all the digits there are.
        let drop = (monitors.residual() / self.first_residual).max(f64::EPSILON);
        Solution {
            status,
            boundaries: boundary_faces(self.problem, (self.hierarchy, self.stencils), &perimeter, &snapshot),
            orders: if self.first_residual > 0.0 { drop.recip().log10() } else { 0.0 },
            forces: self.forces(monitors),
            mass_flow: self.mass_flow(monitors),
            snapshot,
            setup_seconds: 0.0,
            solve_seconds: self.clock.elapsed().as_secs_f64(),
            device_seconds: self.busy.1.as_secs_f64(),
            dispatches: None,
            history: self.history,
            warnings: self.warnings,
            failure,
        }
    }
}
