//! Whether a job is done sooner on a GPU or on the CPU: a small model of their times, and the choice that it makes.
//!
//! The constants are estimates. Those of the GPU come from data sheets and counts of bytes, and not from a real card.
//! `sonicline bench --report` measures what would replace them.

#[cfg(test)]
mod tests;

use super::workload::{Solves, Workload};
use crate::backend::Precision;
use crate::problem::{Goal, Smoother};

/// A work unit is one residual on the finest grid. Multigrid takes about this many to six orders on any grid.
const MULTIGRID_WORK_UNITS: f64 = 350.0;
/// Without multigrid, for each cell along a side.
const SINGLE_GRID_WORK_UNITS: f64 = 200.0;
/// A search for a lift costs this many solves.
const LIFT_SEARCH_SOLVES: f64 = 2.0;
const WORK_UNITS_PER_CYCLE: f64 = 8.0;
const WORK_UNITS_PER_STEP: f64 = 4.0;
/// A cycle of the line-implicit smoother costs as much as this many explicit ones, and a run takes about as many.
const LINE_CYCLE_COST: f64 = 4.0;
const CYCLES_PER_DUAL_STEP: f64 = 5.0;
/// For each cell and work unit in f32, and twice as many in f64.
const BYTES: f64 = 106.0;

/// For each cell and work unit, on one thread in f64. f32 takes half as long.
const CPU_SECONDS: f64 = 23e-9;
/// An upwind flux has this many times the arithmetic.
const UPWIND_COST: f64 = 3.5;
/// The threads of one solve speed it up by their number to this power.
const CPU_SCALING: f64 = 0.75;
/// A solve gains little from a thread that has fewer cells than this.
const CPU_CELLS_PER_THREAD: f64 = 4096.0;
/// In bytes a second. A machine with more cores has more memory channels, so it is the greater of the two.
const CPU_BANDWIDTH: f64 = 50e9;
const CPU_BANDWIDTH_PER_THREAD: f64 = 3e9;

/// To load the driver, open the device and fetch the kernels from the driver's cache.
const GPU_START_SECONDS: f64 = if cfg!(windows) { 0.6 } else { 0.43 };
const GPU_DISPATCH_SECONDS: f64 = 5e-6;
const MULTIGRID_DISPATCHES_PER_WORK_UNIT: f64 = 12.0;
const SINGLE_GRID_DISPATCHES_PER_WORK_UNIT: f64 = 3.0;
/// The points of a polar that cost the dispatches of one.
const POINTS_PER_DISPATCH: f64 = 8.0;
/// Sustained, in bytes a second. An integrated GPU gets a part of the memory that the CPU's cores have.
const DISCRETE_BANDWIDTH: f64 = 400e9;
const INTEGRATED_BANDWIDTH: f64 = 25e9;
/// Apple's GPUs are integrated, on memory several times as fast.
const APPLE_BANDWIDTH: f64 = 100e9;
/// Most cards have few units for f64.
const GPU_F64_SLOWDOWN: f64 = 8.0;

/// A near tie goes to the CPU, which gives f64 and needs no driver.
const MARGIN: f64 = 1.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Discrete,
    Integrated,
    Apple,
    Software,
}

/// What the CPU offers to a job.
#[derive(Clone, Copy, Debug)]
pub struct Host {
    pub threads: usize,
    pub holds_grid: bool,
}

/// What a GPU offers to a job.
#[derive(Clone, Debug)]
pub struct Card {
    pub name: String,
    pub class: Class,
    pub has_f64: bool,
    pub holds_grid: bool,
}

/// The ways to reach a GPU, each of which takes time. An error is a reason to take the CPU.
pub trait Driver {
    /// Loads the drivers.
    fn find(&self) -> Result<Card, String>;

    /// Opens the card that `find` gave.
    fn open(&self) -> Result<(), String>;
}

/// Where a job goes, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Cpu(String),
    Gpu(String),
}

/// Without a workload, any hardware GPU that works is taken. `driver` is left alone if no card could win.
pub fn choose(workload: Option<&Workload>, precision: Option<Precision>, host: Host, driver: &dyn Driver) -> Verdict {
    let attempt = || {
        if !may_gain(workload, precision, host) {
            return Err("a job of this size is estimated to end no sooner on a GPU".into());
        }
        let Card { name, class, has_f64, holds_grid } = driver.find()?;
        let reason = match speed_up(workload, precision, host, class) {
            _ if class == Class::Software => return Err("the only GPU adapter is a software one".into()),
            _ if precision == Some(Precision::F64) && !has_f64 => return Err(format!("{name} has no f64")),
            _ if !holds_grid => return Err(format!("the grid does not fit {name}")),
            Some(factor) if factor <= MARGIN => {
                return Err(format!("{name} is integrated, and estimated to be no faster than the CPU"));
            }
            Some(factor) => format!("estimated to be {factor:.1} times as fast as the CPU"),
            None if workload.is_some() => "the grid does not fit the CPU's memory".into(),
            None => "it is a hardware GPU".into(),
        };
        driver.open().map(|()| reason)
    };
    attempt().map_or_else(Verdict::Cpu, Verdict::Gpu)
}

/// Whether the fastest kind of card would be taken.
pub fn may_gain(workload: Option<&Workload>, precision: Option<Precision>, host: Host) -> bool {
    speed_up(workload, precision, host, Class::Discrete).is_none_or(|factor| factor > MARGIN)
}

/// The CPU's time over a GPU's. `None` where there is nothing to weigh.
fn speed_up(workload: Option<&Workload>, precision: Option<Precision>, host: Host, class: Class) -> Option<f64> {
    let workload = workload.filter(|_| host.holds_grid)?;
    let on_cpu = cpu_seconds(workload, precision.unwrap_or(Precision::F64), host.threads);
    Some(on_cpu / gpu_seconds(workload, precision.unwrap_or(Precision::F32), class))
}

fn cpu_seconds(workload: &Workload, precision: Precision, threads: usize) -> f64 {
    let (threads, width) = (threads as f64, precision.bytes() as f64 / 4.0);
    let bandwidth = CPU_BANDWIDTH.max(CPU_BANDWIDTH_PER_THREAD * threads);
    let on_grid = |(cells, points): (f64, f64)| {
        // A polar gives each thread a point, and shares out only the threads that are left.
        let workers = threads.min(points);
        let team = (threads / workers).min(cells / CPU_CELLS_PER_THREAD).max(1.0);
        let seconds = CPU_SECONDS * if workload.method.upwind.is_some() { UPWIND_COST } else { 1.0 };
        let arithmetic = seconds * width / 2.0 / (workers * team.powf(CPU_SCALING));
        points * cells * work_units(workload, cells) * arithmetic.max(BYTES * width / bandwidth)
    };
    grids(workload).map(on_grid).sum()
}

fn gpu_seconds(workload: &Workload, precision: Precision, class: Class) -> f64 {
    let bandwidth = match class {
        Class::Discrete => DISCRETE_BANDWIDTH,
        Class::Apple => APPLE_BANDWIDTH,
        Class::Integrated | Class::Software => INTEGRATED_BANDWIDTH,
    };
    let per_cell = BYTES / bandwidth * if precision == Precision::F64 { GPU_F64_SLOWDOWN } else { 1.0 };
    let dispatches = match workload.method.multigrid {
        true => MULTIGRID_DISPATCHES_PER_WORK_UNIT,
        false => SINGLE_GRID_DISPATCHES_PER_WORK_UNIT,
    };
    let on_grid = |(cells, points): (f64, f64)| {
        let launches = (points / POINTS_PER_DISPATCH).ceil() * dispatches * GPU_DISPATCH_SECONDS;
        work_units(workload, cells) * (launches + points * cells * per_cell)
    };
    GPU_START_SECONDS + grids(workload).map(on_grid).sum::<f64>()
}

/// The cells of each grid, and the solves on it.
fn grids(workload: &Workload) -> impl Iterator<Item = (f64, f64)> {
    let (grids, points) = match workload.solves {
        Solves::Points(points) => (1, points.max(1)),
        Solves::Grids(grids) => (grids, 1),
    };
    let sizes = std::iter::successors(Some(workload.cells as f64), |cells| Some(cells / 4.0));
    sizes.take_while(|&cells| cells >= 1.0).take(grids).map(move |cells| (cells, points as f64))
}

/// Of one solve.
fn work_units(workload: &Workload, cells: f64) -> f64 {
    let has_lines = workload.method.smoother == Smoother::LineImplicit;
    let Goal::Steady { orders, max_cycles, lift, .. } = workload.goal else {
        return workload.steps
            * if has_lines {
                CYCLES_PER_DUAL_STEP * LINE_CYCLE_COST * WORK_UNITS_PER_CYCLE
            } else {
                WORK_UNITS_PER_STEP
            };
    };
    let (to_six_orders, per_cycle) = match workload.method.multigrid {
        _ if has_lines => (LINE_CYCLE_COST * MULTIGRID_WORK_UNITS, LINE_CYCLE_COST * WORK_UNITS_PER_CYCLE),
        true => (MULTIGRID_WORK_UNITS, WORK_UNITS_PER_CYCLE),
        false => (SINGLE_GRID_WORK_UNITS * cells.sqrt(), WORK_UNITS_PER_STEP),
    };
    let solves = if lift.is_some() { LIFT_SEARCH_SOLVES } else { 1.0 };
    (solves * to_six_orders * orders / 6.0).min(per_cycle * max_cycles as f64)
}
