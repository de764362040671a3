//! Times every back end on the same grids.

pub mod runs;

use std::path::Path;

use crate::backend::{self, Backend, DeviceInfo, DeviceRequest, Precision, Workload};
use crate::case::{self, Case, Setting};
use crate::error::{ErrorKind, Result};
use crate::folder::Written;
use crate::plot::{Axis, Chart, Panel, Series};
use crate::problem::Problem;
use crate::solve::{self, Forces, Solver, Start, Status, Stopwatch};

pub const CASE: &str = "naca0012-vj";
/// Of the grids that are timed unless others are given.
pub const SIDES: [usize; 5] = [128, 256, 512, 1024, 2048];
/// The side of a grid on which start-up counts for nothing.
pub const LARGE_SIDE: usize = 2048;
/// What a solve is expected to cost in stages, with its transfers and sums.
const STAGES_PER_SOLVE: f64 = 1500.0;
/// Each timing is the best of this many, of about this many seconds each.
const SAMPLES: usize = 5;
const SAMPLE_SECONDS: f64 = 0.03;

/// One device on one grid.
pub struct Timing {
    pub device: DeviceInfo,
    pub cells: [usize; 2],
    /// Seconds for one stage over the grid, and for a plain copy of its arrays.
    pub stage: f64,
    pub copy: f64,
    pub answer: Option<Answer>,
}

#[derive(Clone, Copy)]
pub struct Answer {
    pub seconds: f64,
    pub work_units: f64,
    pub status: Status,
    pub forces: Forces,
}

impl Timing {
    pub fn total_cells(&self) -> usize {
        self.cells[0] * self.cells[1]
    }

    pub fn nanoseconds_per_cell(&self) -> f64 {
        1e9 * self.stage / self.total_cells() as f64
    }

    pub fn bytes_per_second(&self) -> f64 {
        (Stopwatch::VALUES_PER_CELL * self.device.precision.bytes() * self.total_cells()) as f64 / self.stage
    }

    pub fn label(&self) -> String {
        let software = if self.device.software { " (software)" } else { "" };
        format!("{} {}{software}", self.device.backend.name(), self.device.precision.name())
    }
}

fn case(cells: [usize; 2]) -> Result<Case> {
    Case::parse(CASE, case::built_in::text(CASE)?, &[Setting::new("mesh.cells", cells).given_by("--cells")])
}

pub fn problem(cells: [usize; 2]) -> Result<Problem> {
    case(cells)?.problem()
}

/// What `request` becomes for one run on this grid.
pub fn automatic(request: &DeviceRequest, cells: [usize; 2]) -> Result<DeviceRequest> {
    let case = case(cells)?;
    let plan = case.two_dimensional()?;
    backend::settle(request, &Workload::unmeshed(cells, plan.goal(), plan.method(), 1))
}

/// The side of the smallest square grid for which `request` takes a GPU, in steps of 64.
pub fn first_side_on_gpu(request: &DeviceRequest) -> Result<Option<usize>> {
    if backend::resolve(request)?.backend != Backend::Gpu {
        return Ok(None);
    }
    for side in (64..=LARGE_SIDE).step_by(64) {
        if automatic(request, [side; 2])?.backend == Backend::Gpu {
            return Ok(Some(side));
        }
    }
    Ok(None)
}

pub type Contender = (DeviceRequest, DeviceInfo);

/// Every back end and precision that this machine has, the reference first, and why any is missing.
pub fn devices(adapter: Option<String>, threads: Option<usize>) -> Result<(Vec<Contender>, Vec<String>)> {
    use Backend::{Cpu, Gpu, Reference};
    use Precision::{F32, F64};
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for (backend, precision) in [(Reference, F64), (Cpu, F64), (Cpu, F32), (Gpu, F64), (Gpu, F32)] {
        let adapter = adapter.clone().filter(|_| backend == Gpu);
        let request =
            DeviceRequest { backend, precision: Some(precision), adapter, threads, ..DeviceRequest::default() };
        match backend::resolve(&request) {
            Ok(device) => found.push((request, device)),
            Err(error) if request.adapter.is_some() && precision == F32 => return Err(error),
            Err(error) => missing.push(format!("no {} {}: {error}", backend.name(), precision.name())),
        }
    }
    Ok((found, missing))
}

/// Solves too, if that is expected to take no more than `budget` seconds. `None` if the grid does not fit.
pub fn measure(problem: &Problem, cells: [usize; 2], request: &DeviceRequest, budget: f64) -> Result<Option<Timing>> {
    match solve::check_fits(cells, request) {
        Err(error) if error.kind() == ErrorKind::Device => return Ok(None),
        other => other?,
    }
    let mut stopwatch = Stopwatch::new(problem, Solver::new(problem, request)?)?;
    let repeats = (SAMPLE_SECONDS / stopwatch.stages(1)?).clamp(1.0, 1000.0) as usize;
    let (mut stage, mut copy) = (f64::INFINITY, f64::INFINITY);
    for _ in 0..SAMPLES {
        stage = stage.min(stopwatch.stages(repeats)? / repeats as f64);
        copy = copy.min(stopwatch.copies(repeats)? / repeats as f64);
    }
    let mut solver = stopwatch.solver;
    let solution =
        (STAGES_PER_SOLVE * stage <= budget).then(|| solver.run(problem, Start::Fresh, &mut ())).transpose()?;
    let answer = solution.map(|solution| Answer {
        seconds: solution.solve_seconds,
        work_units: solution.snapshot.work_units,
        status: solution.status,
        forces: solution.forces.unwrap_or_default(),
    });
    Ok(Some(Timing { device: solver.device().clone(), cells, stage, copy, answer }))
}

/// Compiles a GPU's kernels, so that no timing includes that.
pub fn warm_up(request: &DeviceRequest) -> Result<()> {
    let problem = problem([32, 32])?;
    Solver::new(&problem, request)?.run(&problem, Start::Fresh, &mut ()).map(drop)
}

pub fn draw(path: &Path, timings: &[Timing], caption: String) -> Result<Written> {
    let mut labels: Vec<String> = Vec::new();
    for label in timings.iter().map(Timing::label) {
        labels.extend(Some(label).filter(|label| !labels.contains(label)));
    }
    let panel = |title: &str, value: fn(&Timing) -> Option<f64>| {
        labels.iter().enumerate().fold(Panel::new(Axis::log("cells"), Axis::log(title)), |panel, (color, label)| {
            let own = timings.iter().filter(|timing| timing.label() == *label);
            let points = own.filter_map(|timing| Some((timing.total_cells() as f64, value(timing)?)));
            panel.series(Series::line(label, points).with_markers().color(color))
        })
    };
    let mut chart = Chart::new(format!("Speed on {CASE}")).caption(caption);
    chart = chart.panel(panel("ns per cell and stage", |timing| Some(timing.nanoseconds_per_cell())));
    if timings.iter().any(|timing| timing.answer.is_some()) {
        chart = chart.columns(2).panel(panel("seconds to a converged answer", |timing| Some(timing.answer?.seconds)));
    }
    chart.save(path)
}
