//! The two things that the programs in `benches/` need and the API does not give.

use std::time::Duration;

use crate::backend::{Backend, DeviceRequest, Kernel, Precision};
use crate::error::Result;
use crate::solve::{Solver, Stopwatch};
use crate::workflow::bench;

/// A function that runs the stage of a square airfoil grid some number of times, on one thread, and times it.
pub fn stage_timer(backend: Backend, precision: Precision, side: usize) -> Result<impl FnMut(u64) -> Result<Duration>> {
    let request = DeviceRequest { backend, precision: Some(precision), threads: Some(1), ..DeviceRequest::default() };
    let problem = bench::problem(bench::CASE, [side; 2])?;
    let mut stopwatch = Stopwatch::new(&problem, Solver::new(&problem, &request)?)?;
    Ok(move |repeats| stopwatch.stages(repeats as usize).map(Duration::from_secs_f64))
}

/// The name, entry point and WGSL text of every kernel.
pub fn kernels(precision: Precision) -> Vec<(String, &'static str, String)> {
    Kernel::all().iter().map(|kernel| (format!("{kernel:?}"), kernel.entry_point(), kernel.source(precision))).collect()
}
