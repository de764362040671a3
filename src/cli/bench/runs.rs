//! The whole runs of `bench` and of its report, and where their time went.

use std::path::Path;

use serde_json::{Value, json};

use crate::cli::console::Console;
use crate::error::Result;
use crate::format::timing::Timing;
use crate::workflow::bench::runs::{Job, Series, WholeRun};
use crate::workflow::bench::{Contender, label};

pub const HEADINGS: [&str; 10] =
    ["Cells", "Back end", "Cycles", "Mesh", "Set-up", "Solve", "Estimate", "Output", "Total", "Host"];
/// Of each device, on the console.
const KERNELS_NAMED: usize = 5;

/// What is to be timed.
pub struct Plan<'a> {
    /// Each with its grids.
    pub jobs: Vec<(Job<'a>, Vec<[usize; 2]>)>,
    /// Whether the user chose the grids.
    pub has_given_grids: bool,
    pub budget: f64,
}

/// Each job on each device in turn.
pub fn time<'a>(plan: &Plan<'a>, devices: &[Contender], scratch: &Path, console: Console) -> Result<Vec<Series<'a>>> {
    let (bar, mut all) = (console.bar((plan.jobs.len() * devices.len()) as u64), Vec::new());
    for (job, grids) in &plan.jobs {
        for device @ (_, info) in devices {
            bar.set_message(format!("{} on {}", job.title(), label(info)));
            // A software adapter's times tell nothing, and each larger grid takes it many seconds.
            let grids = if info.software && !plan.has_given_grids { &grids[..1] } else { grids };
            all.push(Series::measure(*job, grids, device, plan.budget, scratch)?);
            bar.inc(1);
        }
    }
    bar.finish_and_clear();
    Ok(all)
}

/// The series of each job.
pub fn by_job<'a, 'b>(all: &'a [Series<'b>]) -> impl Iterator<Item = &'a [Series<'b>]> {
    all.chunk_by(|a, b| a.job.title() == b.job.title())
}

/// Those of one job, grid by grid.
pub fn rows(devices: &[Series]) -> Vec<[String; 10]> {
    let mut runs: Vec<_> = devices.iter().flat_map(|series| series.runs.iter().map(move |run| (series, run))).collect();
    runs.sort_by_key(|(_, run)| run.cells[0] * run.cells[1]);
    let row = |(series, &WholeRun { cells: [ni, nj], timing, cycles, .. }): (&Series, _)| {
        let Timing { mesh, setup, solve, estimate, output, host } = timing;
        let times = [mesh, setup, solve, estimate, output, timing.total(), host].map(|time| format!("{time:.3}"));
        let mut texts = [format!("{ni}×{nj}"), label(&series.device), cycles.to_string()].into_iter().chain(times);
        HEADINGS.map(|_| texts.next().unwrap_or_default())
    };
    runs.into_iter().map(row).collect()
}

pub fn text(all: &[Series]) -> String {
    let line = |[cells, device, figures @ ..]: [String; 10]| {
        format!("{cells:<10} {device:<19}{}", figures.map(|figure| format!("{figure:>9}")).concat())
    };
    let mut lines = vec!["\nWhole runs with their files, in seconds".into()];
    for devices in by_job(all) {
        lines.extend([format!("\n{}", devices[0].job.title()), line(HEADINGS.map(String::from))]);
        lines.extend(rows(devices).into_iter().map(line));
        for Series { device, kernels, .. } in devices {
            let Some(([ni, nj], kernels)) = kernels else { continue };
            let total: f64 = kernels.iter().map(|kernel| kernel.seconds).sum();
            let shares = kernels.iter().map(|it| format!("{} {:.0} %", it.name, 100.0 * it.seconds / total));
            let longest: Vec<_> = shares.take(KERNELS_NAMED).collect();
            lines.push(format!("Longest on {} at {ni}×{nj}: {}", label(device), longest.join(", ")));
        }
    }
    lines.join("\n") + "\n"
}

pub fn to_json(all: &[Series]) -> Value {
    let of_run = |Series { job, device, kernels, .. }: &Series, run: &WholeRun| {
        let kernels = kernels.iter().filter(|(cells, _)| *cells == run.cells).map(|(_, kernels)| {
            let kernels = kernels.iter();
            kernels.map(|it| json!({ "name": it.name, "dispatches": it.dispatches, "seconds": it.seconds })).collect()
        });
        json!({
            "case": job.case,
            "points": job.points(),
            "grid": run.cells,
            "backend": device.backend.name(),
            "precision": device.precision.name(),
            "software": device.software,
            "status": run.status.name(),
            "cycles": run.cycles,
            "total_seconds": run.timing.total(),
            "timing": run.timing,
            "kernels": kernels.collect::<Vec<Value>>().pop(),
        })
    };
    all.iter().flat_map(|series| series.runs.iter().map(|run| of_run(series, run))).collect()
}
