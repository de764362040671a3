//! Whether a job is done sooner on a GPU or on the CPU, by a few thresholds of work.
//!
//! A figure that is not called an estimate follows from the measurements in docs/performance.md. The user's own, from
//! `sonicline bench --report`, take the place of the thresholds.

#[cfg(test)]
mod tests;

use super::record::Record;
use super::workload::Workload;

/// The work from which a discrete card beats one thread, which takes about as long over it as the card takes to start.
const LEAST_WORK: f64 = 35e6;
/// On fewer cells than this, one thread does a work unit in the time of the card's dispatches alone.
const LEAST_CELLS: f64 = 5000.0;
/// An integrated GPU shares the CPU's memory. By estimate, this many threads use it as well.
const THREADS_OF_INTEGRATED_GPU: usize = 6;

/// What a GPU offers to a job.
pub struct Card {
    pub name: String,
    pub is_software: bool,
    /// Whether it works from ordinary main memory.
    pub is_integrated: bool,
    pub holds_grid: bool,
}

/// The reason to take the GPU or, as the error, to keep to the CPU's `threads`. Without a workload to weigh, any
/// hardware GPU is taken. `find` loads the drivers, and is left alone if no card could win.
pub fn weigh(
    workload: Option<&Workload>,
    threads: usize,
    record: &Record,
    find: impl FnOnce() -> Result<Card, String>,
) -> Result<String, String> {
    const NO_GAIN: &str = "a job of this size is estimated to end no sooner on a GPU";
    let measured: Vec<_> = workload.iter().flat_map(|workload| record.verdicts(workload, threads)).collect();
    let is_large = workload.is_none_or(|workload| gains_by_estimate(workload, threads));
    if !is_large && !measured.iter().any(|&(_, gains)| gains) {
        return Err(NO_GAIN.into());
    }
    let Card { name, is_software, is_integrated, holds_grid } = find()?;
    match measured.iter().find(|(adapter, _)| *adapter == name) {
        _ if is_software => Err("the only GPU adapter is a software one".into()),
        _ if !holds_grid => Err(format!("the grid does not fit {name}")),
        _ if workload.is_none() => Ok("it is a hardware GPU".into()),
        Some((_, true)) => Ok("by your report's times, a job of this size ends sooner there".into()),
        Some((_, false)) => Err(format!("by your report's times, a job of this size ends no sooner on {name}")),
        None if !is_large => Err(NO_GAIN.into()),
        None if is_integrated && threads > THREADS_OF_INTEGRATED_GPU => {
            Err(format!("{name} is integrated, and estimated to be no faster than the CPU"))
        }
        None => Ok("a job of this size is estimated to end sooner there".into()),
    }
}

fn gains_by_estimate(workload: &Workload, threads: usize) -> bool {
    // A polar gives each thread a point. The threads of one solve gain about the root of their number.
    let workers = threads.min(workload.points).max(1) as f64;
    let speed_up = workers * (threads as f64 / workers).sqrt();
    workload.work() >= LEAST_WORK * speed_up && (workload.cells * workload.points) as f64 >= LEAST_CELLS * speed_up
}
