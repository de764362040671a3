//! Times one solve, and the explicit stage against a plain copy of its arrays.

use crate::backend::{DeviceInfo, DeviceRequest, Workload};
use crate::error::{ErrorKind, Result};
use crate::problem::Problem;
use crate::solve::{Forces, Solver, Start, Status, Stopwatch};

/// What a solve is expected to cost in stages, with its transfers and sums.
const STAGES_PER_SOLVE: f64 = 1500.0;
/// Each timing is the best of this many, of about this many seconds each.
const SAMPLES: usize = 5;
const SAMPLE_SECONDS: f64 = 0.03;

/// One device on one grid.
pub struct Solve {
    pub device: DeviceInfo,
    pub cells: [usize; 2],
    /// As [`Workload::work`] counts it.
    work: f64,
    /// `None` for a case without the steady, fused stage.
    pub stage: Option<Stage>,
    pub answer: Option<Answer>,
}

/// Seconds for each cell.
#[derive(Clone, Copy)]
pub struct Stage {
    pub own: f64,
    pub copy: f64,
}

#[derive(Clone, Copy)]
pub struct Answer {
    pub seconds: f64,
    pub work_units: f64,
    pub status: Status,
    pub forces: Option<Forces>,
}

impl Solve {
    /// Solves if that is expected to take no more than `budget` seconds. `earlier` is this device's last one, on a
    /// smaller grid. `None` if the grid does not fit, or nothing was timed.
    pub fn measure(
        (problem, cells): (&Problem, [usize; 2]),
        request: &DeviceRequest,
        earlier: Option<&Self>,
        budget: f64,
    ) -> Result<Option<Self>> {
        let (work, count) = (Workload::of(problem, 1).work(), problem.mesh.cells() as f64);
        let by_earlier = earlier.and_then(|it| Some(it.answer?.seconds * work / it.work));
        if !Stopwatch::suits(problem) && by_earlier.is_some_and(|seconds| seconds > budget) {
            return Ok(None);
        }
        let mut solver = match Solver::new(problem, request) {
            Err(error) if error.kind() == ErrorKind::Device => return Ok(None),
            other => other?,
        };
        let mut stage = None;
        if Stopwatch::suits(problem) {
            let mut stopwatch = Stopwatch::new(problem, solver)?;
            (stage, solver) = (Some(Stage::measure(&mut stopwatch, count)?), stopwatch.solver);
        }
        let is_affordable = stage.is_none_or(|stage| STAGES_PER_SOLVE * stage.own * count <= budget);
        let solution = is_affordable.then(|| solver.run(problem, Start::Fresh, &mut ())).transpose()?;
        let answer = solution.map(|solution| Answer {
            seconds: solution.solve_seconds,
            work_units: solution.snapshot.work_units,
            status: solution.status,
            forces: solution.forces,
        });
        Ok(Some(Self { device: solver.device().clone(), cells, work, stage, answer }))
    }

    pub fn total_cells(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    pub fn bytes_per_second(&self) -> Option<f64> {
        Some((Stopwatch::VALUES_PER_CELL * self.device.precision.bytes()) as f64 / self.stage?.own)
    }
}

impl Stage {
    fn measure(stopwatch: &mut Stopwatch, cells: f64) -> Result<Self> {
        let repeats = (SAMPLE_SECONDS / stopwatch.stages(1)?).clamp(1.0, 1000.0) as usize;
        let (mut own, mut copy) = (f64::INFINITY, f64::INFINITY);
        for _ in 0..SAMPLES {
            own = own.min(stopwatch.stages(repeats)? / (repeats as f64 * cells));
            copy = copy.min(stopwatch.copies(repeats)? / (repeats as f64 * cells));
        }
        Ok(Self { own, copy })
    }
}
