//! `sonicline bench`.

mod page;
mod report;
mod runs;
mod solves;

use std::path::PathBuf;

use serde_json::json;

use self::runs::Plan;
use super::console::Console;
use super::exit::Exit;
use super::options::{OutArgs, ThreadArgs};
use super::report::device_text;
use crate::backend::{DeviceRequest, Precision};
use crate::error::{Error, ErrorKind, Result};
use crate::folder::{Access, Folder};
use crate::solve;
use crate::workflow::bench::runs::{JOBS, Job};
use crate::workflow::bench::{self, chart};

#[derive(clap::Args)]
pub struct Args {
    /// Time this built-in case alone [default: naca0012-vj, bump, naca0012-turbulent, a polar and double-mach]
    #[arg(long, value_name = "NAME")]
    case: Option<String>,
    /// The grids: cells along a side, or NIxNJ [default: from a quarter of each case's counts to 8 times them]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = grid)]
    cells: Vec<[usize; 2]>,
    /// Leave out any run that is expected to take longer than this
    #[arg(long, value_name = "SECONDS", default_value_t = 12)]
    budget: u32,
    /// The GPU to use, by index or part of its name (see `sonicline adapters`)
    #[arg(long, value_name = "TEXT")]
    adapter: Option<String>,
    #[command(flatten)]
    threads: ThreadArgs,
    /// Check and time the GPU, and write one Markdown file to send in
    #[arg(long, value_name = "FILE", conflicts_with = "out")]
    report: Option<PathBuf>,
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    console: Console,
}

fn grid(text: &str) -> std::result::Result<[usize; 2], &'static str> {
    let (ni, nj) = text.split_once(['x', 'X', '×']).unwrap_or((text, text));
    let counts = ni.trim().parse().ok().zip(nj.trim().parse().ok());
    counts.map(Into::into).ok_or("expected a list such as 256,512 or 512x256")
}

pub fn run(Args { case, cells, budget, adapter, threads, report, out, console }: Args) -> Result<Exit> {
    let device = DeviceRequest { adapter, threads: threads.apply(), ..DeviceRequest::default() };
    let jobs = case.as_deref().map_or(JOBS.to_vec(), |name| vec![Job::run(name)]);
    let jobs = jobs.into_iter().map(|job| Ok((job, bench::grids(job.case, &cells)?))).collect::<Result<_>>()?;
    let plan = Plan { jobs, has_given_grids: !cells.is_empty(), budget: budget.into() };
    cells.iter().try_for_each(|&cells| solve::check_fits(cells, &device.on_host()))?;
    if let Some(path) = &report {
        return report::run(path, plan, device, console);
    }
    let (devices, missing) = bench::devices(device.adapter, device.threads)?;
    let folder = Folder::open(&out.folder("bench"), "bench", Access::Alone, &[])?;
    missing.iter().for_each(|reason| console.progress(reason));
    let (Job { case, .. }, grids) = &plan.jobs[0];
    console.print(&format!("{case} on"));
    devices.iter().for_each(|(_, device)| console.print(&format!("  {}", device_text(device))));
    if devices.iter().any(|(_, device)| device.software) {
        console.print(page::SOFTWARE);
    }
    let (solves, results) = solves::time(case, grids, &devices, plan.budget, console)?;

    let in_f32: Vec<_> = devices.iter().filter(|(_, device)| device.precision == Precision::F32).cloned().collect();
    let series = runs::time(&plan, &in_f32, &folder.path, console)?;
    console.print(&runs::text(&series));

    let mut names: Vec<&str> = devices[1..].iter().map(|(_, device)| device.name.as_str()).collect();
    names.dedup();
    let caption = format!("{}; {} CPU threads", names.join("; "), devices[1].1.threads);
    folder.write("bench.png", |path| chart::draw(path, case, &solves, &series, caption))?;
    console.note_kept_files(&folder);
    console.print(&format!("The plot is {}.", folder.path.join("bench.png").display()));
    console.print_json(&json!({
        "version": env!("CARGO_PKG_VERSION"), "case": case, "results": results, "runs": runs::to_json(&series),
    }));
    let falls_short = solves.iter().filter_map(|solve| solve.answer).any(|answer| !answer.status.reached_goal());
    if falls_short || series.iter().any(|series| series.failures().next().is_some()) {
        let message = "a solve did not converge, so its time means little. Check the device with `sonicline verify`.";
        return Err(Error::new(ErrorKind::Io, message));
    }
    Ok(Exit::Done)
}
