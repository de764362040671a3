//! Solving points side by side. Each starts from uniform flow, so no result depends on the order or the sharing.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};

use super::Share;
use super::list::tidy;
use crate::backend::{Backend, DeviceInfo, DeviceRequest};
use crate::error::Result;
use crate::format::polar_table::{Point, Row, Target};
use crate::post::drag::DragParts;
use crate::post::friction::ViscousFigures;
use crate::post::passage::Passage;
use crate::post::surface;
use crate::problem::Problem;
use crate::report::review::{review, shedding};
use crate::solve::{self, Observer, Request, Sample, Solution, Solver, Start, Status};

/// Keeps a task to its own GPU and its own part of the node's cores, where the user has not chosen.
pub fn confine(request: &DeviceRequest, share: &Share) -> DeviceRequest {
    let visible = std::thread::available_parallelism().map_or(1, usize::from);
    let fair_part = || sysinfo::System::physical_core_count().unwrap_or(visible) / share.tasks_on_node;
    let limit = (share.tasks_on_node > 1).then(fair_part).or(share.cores);
    let threads = request.threads.or(limit.map(|limit| limit.clamp(1, visible)));
    DeviceRequest { slot: share.slot, threads, ..request.clone() }
}

/// What the solvers of a sweep took. Seconds are the mean over those that work side by side.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    /// On a GPU.
    pub dispatches: Option<u64>,
    pub setup_seconds: f64,
    pub device_seconds: f64,
}

impl Effort {
    fn plus(self, other: Self) -> Self {
        Self {
            dispatches: self.dispatches.into_iter().chain(other.dispatches).reduce(|a, b| a + b),
            setup_seconds: self.setup_seconds + other.setup_seconds,
            device_seconds: self.device_seconds + other.device_seconds,
        }
    }
}

/// Solvers that each take the next unsolved point.
pub struct WorkerPool {
    pub workers: usize,
    request: DeviceRequest,
}

impl WorkerPool {
    /// On the CPU a point to a thread beats threads within a point, which wait for each other on every coarse grid.
    pub fn new(request: &DeviceRequest, device: &DeviceInfo, cells: usize, points: usize) -> Self {
        let mut request = DeviceRequest { backend: device.backend, ..request.clone() };
        if device.backend != Backend::Cpu {
            return Self { workers: 1, request };
        }
        let fit = |&workers: &usize| solve::check_fits([(workers * cells).isqrt(); 2], &request).is_ok();
        let workers = (2..=device.threads.min(points)).rev().find(fit).unwrap_or(1);
        request.threads = Some(device.threads / workers);
        Self { workers, request }
    }

    /// Calls `finished` on this thread with each row. An error from either side stops all work.
    pub fn solve(
        &self,
        jobs: &[&(Point, Problem)],
        interrupt: &AtomicBool,
        mut finished: impl FnMut(Row) -> Result<()>,
    ) -> Result<Effort> {
        let shares_solver = |(_, a): &&(Point, Problem), (_, b): &&(Point, Problem)| {
            Arc::ptr_eq(&a.mesh, &b.mesh)
                && a.terms.model() == b.terms.model()
                && a.method.smoother == b.method.smoother
        };
        let mut groups = jobs.chunk_by(shares_solver);
        groups.try_fold(Effort::default(), |sum, alike| {
            Ok(sum.plus(self.solve_alike(alike, interrupt, &mut finished)?))
        })
    }

    /// For points that one solver can take in turn.
    fn solve_alike(
        &self,
        jobs: &[&(Point, Problem)],
        interrupt: &AtomicBool,
        mut finished: impl FnMut(Row) -> Result<()>,
    ) -> Result<Effort> {
        let (next, failed) = (AtomicUsize::new(0), AtomicBool::new(false));
        let stopped = || interrupt.load(Ordering::Relaxed) || failed.load(Ordering::Relaxed);
        let take = || jobs.get(next.fetch_add(1, Ordering::Relaxed)).copied().filter(|_| !stopped());
        std::thread::scope(|scope| {
            let (sender, results) = mpsc::channel();
            let workers = std::iter::repeat_n(sender, self.workers).map(|sender| {
                scope.spawn(move || {
                    let send = |result| drop(sender.send(result));
                    self.work(jobs.len(), take, stopped, |row| send(Ok(row)))
                        .map_err(|error| send(Err(error)))
                        .unwrap_or_default()
                })
            });
            let workers: Vec<_> = workers.collect();
            let outcome = results.iter().try_for_each(|row| finished(row?));
            failed.store(outcome.is_err(), Ordering::Relaxed);
            let efforts = workers
                .into_iter()
                .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            outcome.map(|()| efforts.fold(Effort::default(), Effort::plus))
        })
    }

    /// A GPU takes as many points at a time as it has room for. `waiting` is how many there are in all.
    fn work<'a>(
        &self,
        waiting: usize,
        take: impl Fn() -> Option<&'a (Point, Problem)>,
        stopped: impl Fn() -> bool,
        deliver: impl Fn(Row),
    ) -> Result<Effort> {
        let mut jobs = std::iter::from_fn(take).peekable();
        let Some((_, first)) = jobs.peek() else { return Ok(Effort::default()) };
        let mut solver = Solver::new(first, &self.request)?;
        let room = solver.reserve(waiting)?;
        let (mut effort, share) = (Effort::default(), (self.workers as f64).recip());
        while jobs.peek().is_some() {
            // The slowest point of a batch has work on the device throughout.
            let before = effort.device_seconds;
            let batch: Vec<_> = jobs.by_ref().take(room).collect();
            let mut observers: Vec<_> = batch.iter().map(|_| Until(&stopped)).collect();
            let runs =
                batch.iter().zip(&mut observers).map(|((_, problem), until)| (problem, Start::Fresh, until as _));
            solver.run_together(runs.collect(), |index, solution| {
                effort.setup_seconds = share * solution.setup_seconds;
                effort.device_seconds = effort.device_seconds.max(before + share * solution.device_seconds);
                if solution.status != Status::Interrupted {
                    deliver(row(batch[index].0, &batch[index].1, solution));
                }
            })?;
        }
        Ok(Effort { dispatches: solver.dispatches(), ..effort })
    }
}

struct Until<F>(F);

impl<F: Fn() -> bool> Observer for Until<F> {
    fn sample(&mut self, _: &Sample) -> Request {
        if self.0() { Request::Stop } else { Request::Continue }
    }
}

fn row(point: Point, problem: &Problem, mut solution: Solution) -> Row {
    review(problem, &mut solution);
    let forces = solution.forces.filter(|_| solution.status != Status::Diverged);
    Row {
        point,
        alpha: match point.target {
            Target::Alpha(alpha) => alpha,
            Target::Cl(_) => tidy(solution.snapshot.stream.velocity.to_angle().to_degrees()),
        },
        cl: forces.map(|forces| forces.cl),
        cd: forces.map(|forces| forces.cd),
        cm: forces.map(|forces| forces.cm),
        status: solution.status,
        cycles: solution.snapshot.cycles,
        work_units: solution.snapshot.work_units,
        wall_mach_max: forces.map(|_| surface::peak_isentropic_mach(problem, &solution)),
        drag: forces.and_then(|_| DragParts::of(problem, &solution)),
        passage: forces.and_then(|_| Passage::of(problem, &solution)),
        mass_flow: forces.and(solution.mass_flow).map(|flow| flow.inlet),
        viscous: ViscousFigures::of(problem, &solution),
        unsteady: forces.is_some() && shedding(problem, &solution).is_some(),
        failure: solution.failure,
        warnings: solution.warnings,
    }
}
