//! Times what a user waits for: a GPU's start-up, and whole runs with their usual files.

use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use super::{CASE, Contender, case, problem, warm_up};
use crate::backend::{Device, DeviceInfo, DeviceRequest, KernelTime, Workload};
use crate::error::{Error, ErrorKind, Result};
use crate::format::polar_table::Target;
use crate::format::timing::Timing;
use crate::problem::Goal;
use crate::solve::{Solver, Start, Status};
use crate::workflow::polar::{self, Shard, Share, Sweep};
use crate::workflow::run;

/// Of the polar, in degrees.
const ANGLES: [f64; 8] = [0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 1.75];
/// Kernels are timed on the largest grid whose run took at most this share of the budget.
const PROFILED_SHARE: f64 = 0.25;

/// A built-in case, run once or as a polar.
#[derive(Clone, Copy, Debug)]
pub struct Job<'a> {
    pub case: &'a str,
    pub is_polar: bool,
}

pub const JOBS: [Job; 5] = [
    Job::run(CASE),
    Job::run("bump"),
    Job::run("naca0012-turbulent"),
    Job { case: CASE, is_polar: true },
    Job::run("double-mach"),
];

/// In seconds.
#[derive(Clone, Copy, Debug, Default)]
pub struct StartUp {
    /// Loading the drivers and listing their adapters.
    pub instance: f64,
    pub device: f64,
    /// What the first solve takes beyond the second.
    pub compilation: f64,
}

/// One run, in a process that has started its GPU already.
#[derive(Clone, Copy, Debug)]
pub struct WholeRun {
    pub cells: [usize; 2],
    pub workload: Workload,
    pub timing: Timing,
    pub cycles: usize,
    pub status: Status,
}

/// One job on one device, over grids that rise in size.
pub struct Series<'a> {
    pub job: Job<'a>,
    pub device: DeviceInfo,
    pub runs: Vec<WholeRun>,
    /// Of the solve on one of those grids, the longest first. A polar has none.
    pub kernels: Option<([usize; 2], Vec<KernelTime>)>,
    /// Why the device could not take the next grid.
    pub refusal: Option<Error>,
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<(T, f64)> {
    let clock = Instant::now();
    work().map(|outcome| (outcome, clock.elapsed().as_secs_f64()))
}

impl StartUp {
    /// Must be the first use of a GPU in this process. The start-up is an error if the device is found and fails.
    pub fn measure(request: &DeviceRequest) -> Result<(DeviceInfo, Result<Self>)> {
        let (found, instance) = timed(|| Device::open(request))?;
        let start_up = timed(|| found.connect()).and_then(|((), device)| {
            let [first, second] = [timed(|| warm_up(request))?.1, timed(|| warm_up(request))?.1];
            Ok(Self { instance, device, compilation: (first - second).max(0.0) })
        });
        Ok((found.info, start_up))
    }

    pub fn total(&self) -> f64 {
        self.instance + self.device + self.compilation
    }
}

impl<'a> Job<'a> {
    pub const fn run(case: &'a str) -> Self {
        Self { case, is_polar: false }
    }

    pub fn points(self) -> usize {
        if self.is_polar { ANGLES.len() } else { 1 }
    }

    pub fn title(self) -> String {
        if self.is_polar { format!("{}, polar of {} angles", self.case, self.points()) } else { self.case.into() }
    }

    /// The files go to a new folder in `scratch`, which is removed again.
    fn measure(self, cells: [usize; 2], device: &DeviceRequest, scratch: &Path) -> Result<WholeRun> {
        let folder = tempfile::TempDir::with_prefix_in("sonicline-bench-", scratch);
        let folder = folder.map_err(|cause| Error::unwritable(scratch, &cause))?;
        let workload = Workload::of(&problem(self.case, cells)?, self.points());
        Device::open(device)?.prepare(&workload)?;
        let (began, device, out) = (Instant::now(), device.clone(), folder.path());
        let case = &case(self.case, cells)?;
        if !self.is_polar {
            let run::Outcome { summary, written, .. } =
                run::run(&run::Job { case, device, out, restart: None, began }, &mut ())?;
            let (timing, cycles, status) = (summary.timing(), summary.cycles, summary.status);
            return written.map(|()| WholeRun { cells, workload, timing, cycles, status });
        }
        let sweep = Sweep { machs: Vec::new(), targets: ANGLES.map(Target::Alpha).to_vec(), reynolds: Vec::new() };
        let (share, interrupt) = (&Share::find(Some(Shard::WHOLE), |_| None)?, &AtomicBool::new(false));
        let polar = polar::run(&polar::Job { case, sweep, device, share, out, interrupt }, &mut ())?;
        let (timing, cycles) = (polar.timing(began), polar.rows.iter().map(|row| row.cycles).sum());
        let status = polar::summary::status(&polar).unwrap_or(Status::Interrupted);
        polar.written.map(|()| WholeRun { cells, workload, timing, cycles, status })
    }
}

impl WholeRun {
    /// On another grid. A run in time takes more steps there too.
    fn expected_seconds(&self, [ni, nj]: [usize; 2]) -> f64 {
        let growth = (ni * nj) as f64 / (self.cells[0] * self.cells[1]) as f64;
        self.timing.total() * growth.powf(if matches!(self.workload.goal, Goal::Transient { .. }) { 1.5 } else { 1.0 })
    }
}

impl<'a> Series<'a> {
    /// Goes through `grids` until a run is expected to take more than `budget` seconds, or the device refuses it.
    pub fn measure(
        job: Job<'a>,
        grids: &[[usize; 2]],
        (request, device): &Contender,
        budget: f64,
        scratch: &Path,
    ) -> Result<Self> {
        let mut series = Self { job, device: device.clone(), runs: Vec::new(), kernels: None, refusal: None };
        for &cells in grids {
            if series.runs.last().is_some_and(|last| last.expected_seconds(cells) > budget) {
                break;
            }
            match job.measure(cells, request, scratch) {
                Ok(run) => series.runs.push(run),
                Err(error) if error.kind() == ErrorKind::Device => {
                    series.refusal = Some(error);
                    break;
                }
                Err(error) => return Err(error),
            }
        }
        let brief = series.runs.iter().rfind(|run| run.timing.total() <= PROFILED_SHARE * budget);
        if let Some(&WholeRun { cells, .. }) = brief.or(series.runs.first()).filter(|_| !job.is_polar) {
            let problem = problem(job.case, cells)?;
            let mut solver = Solver::new(&problem, request)?;
            let profile = solver.profile();
            solver.run(&problem, Start::Fresh, &mut ())?;
            series.kernels = Some((cells, profile.kernels()));
        }
        Ok(series)
    }

    /// The runs that did not reach their goal, in words.
    pub fn failures(&self) -> impl Iterator<Item = String> {
        let (title, backend) = (self.job.title(), self.device.backend.name());
        self.runs.iter().filter(|run| !run.status.reached_goal()).map(
            move |&WholeRun { cells: [ni, nj], status, .. }| {
                format!("{title} on {ni}x{nj} cells on {backend}: the status is {}", status.name())
            },
        )
    }
}

/// The smallest grid from which the GPU's run `wins` over the CPU's on every one that both solved.
pub fn first_win(cpu: &[WholeRun], gpu: &[WholeRun], wins: impl Fn(&Timing, &Timing) -> bool) -> Option<[usize; 2]> {
    let won =
        gpu.iter().zip(cpu).rev().take_while(|(gpu, cpu)| gpu.status.reached_goal() && wins(&gpu.timing, &cpu.timing));
    won.last().map(|(gpu, _)| gpu.cells)
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// With a fifth of a second outside the solve.
    pub fn made_up(side: usize, solve: f64) -> WholeRun {
        let goal = Goal::Steady { orders: 6.0, max_cycles: 100, force_tolerance: None, lift: None };
        let (cells, timing) = ([side; 2], Timing { setup: 0.1, solve, output: 0.1, host: 0.2, ..Timing::default() });
        let workload = Workload::unmeshed(cells, goal, Default::default(), 1);
        WholeRun { cells, workload, timing, cycles: 40, status: Status::Converged }
    }

    #[test]
    fn a_gpu_wins_from_the_grid_after_its_last_loss() {
        let cpu = [made_up(1, 2.0), made_up(2, 1.0), made_up(3, 4.0)];
        let mut gpu = [made_up(1, 1.0), made_up(2, 2.0), made_up(3, 3.0), made_up(4, 9.0)];
        let first = |cpu: &[WholeRun], gpu: &[WholeRun]| first_win(cpu, gpu, |gpu, cpu| gpu.solve < cpu.solve);
        assert_eq!((first(&cpu, &gpu), first(&cpu[..2], &gpu), first(&[], &gpu)), (Some([3; 2]), None, None));
        gpu[2].status = Status::Diverged;
        assert_eq!(first(&cpu, &gpu), None);
    }
}
