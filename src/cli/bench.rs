//! `sonicline bench`.

mod page;
mod report;

use std::path::PathBuf;

use serde_json::{Value, json};

use super::console::Console;
use super::exit::Exit;
use super::options::{OutArgs, ThreadArgs};
use super::report::device_text;
use crate::backend::{Backend, DeviceRequest};
use crate::error::{Error, Result};
use crate::folder::{Access, Folder};
use crate::solve::{self, Status};
use crate::workflow::bench::{self, Timing};

#[derive(clap::Args)]
pub struct Args {
    /// The grids: cells along a side, or NIxNJ [default: 128,256,512,1024,2048]
    #[arg(long, value_name = "LIST", value_delimiter = ',', value_parser = grid)]
    cells: Vec<[usize; 2]>,
    /// Leave out any solve that is expected to take longer than this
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

pub fn run(Args { cells, budget, adapter, threads, report, out, console }: Args) -> Result<Exit> {
    let threads = threads.apply();
    if let Some(path) = &report {
        let device = DeviceRequest { adapter, threads, ..DeviceRequest::default() };
        return report::run(report::Request { path, grids: cells, budget: budget.into(), device }, console);
    }
    let cells = if cells.is_empty() { bench::SIDES.map(|side| [side; 2]).to_vec() } else { cells };
    let (devices, missing) = bench::devices(adapter, threads)?;
    cells.iter().try_for_each(|&cells| solve::check_fits(cells, &devices[0].0))?;
    let folder = Folder::open(&out.folder("bench"), "bench", Access::Alone, &[])?;
    missing.iter().for_each(|reason| console.progress(reason));
    console.print(&format!("{} on", bench::CASE));
    devices.iter().for_each(|(_, device)| console.print(&format!("  {}", device_text(device))));
    let software = devices.iter().any(|(_, device)| device.software);
    if software {
        console.print("The adapter is software, run by the CPU. Its times say nothing about a real GPU.");
    }
    console.print(&format!("\n{}", row(HEADINGS)));

    let bar = console.bar((cells.len() * devices.len()) as u64);
    devices.iter().try_for_each(|(request, _)| bench::warm_up(request))?;
    let (mut timings, mut results) = (Vec::new(), Vec::new());
    for cells in cells {
        let (problem, first) = (bench::problem(cells)?, timings.len());
        for (request, device) in &devices {
            bar.set_message(format!("{}x{} on {}", cells[0], cells[1], device_text(device)));
            if let Some(timing) = bench::measure(&problem, cells, request, budget.into())? {
                timings.push(timing);
                results.push(result(&timings[first..]));
                bar.suspend(|| console.print(&line(&timings[timings.len() - 1], &results[results.len() - 1])));
            }
            bar.inc(1);
        }
    }
    bar.finish_and_clear();

    let mut names: Vec<&str> = devices[1..].iter().map(|(_, device)| device.name.as_str()).collect();
    names.dedup();
    let caption = format!("{}; {} CPU threads", names.join("; "), devices[1].1.threads);
    let picture = folder.path.join("bench.png");
    folder.write("bench.png", |path| bench::draw(path, &timings, caption))?;
    console.note_kept_files(&folder);
    console.print(&format!("\nΔCL and ΔCD are from the first answer on the grid. The plot is {}.", picture.display()));
    console.print_json(&json!({ "version": env!("CARGO_PKG_VERSION"), "case": bench::CASE, "results": results }));
    if timings.iter().filter_map(|timing| timing.answer).any(|answer| answer.status != Status::Converged) {
        let message = "a solve did not converge, so its time means little. Check the device with `sonicline verify`.";
        return Err(Error::new(crate::ErrorKind::Io, message));
    }
    Ok(Exit::Done)
}

/// The last of the timings on one grid, against the others.
fn result(timings: &[Timing]) -> Value {
    let timing = &timings[timings.len() - 1];
    let reference = timings.iter().find(|timing| timing.device.backend == Backend::Reference);
    let (answer, first) = (timing.answer, timings.iter().find_map(|timing| timing.answer));
    let forces = answer.zip(first).map(|(answer, first)| (answer.forces, first.forces));
    json!({
        "grid": timing.cells,
        "cells": timing.total_cells(),
        "backend": timing.device.backend.name(),
        "precision": timing.device.precision.name(),
        "device": timing.device.name,
        "software": timing.device.software,
        "threads": timing.device.threads,
        "stage_ns_per_cell": timing.nanoseconds_per_cell(),
        "speedup": reference.map(|reference| reference.stage / timing.stage),
        "gigabytes_per_second": 1e-9 * timing.bytes_per_second(),
        "share_of_copy": timing.copy / timing.stage,
        "status": answer.map(|answer| answer.status.name()),
        "solve_seconds": answer.map(|answer| answer.seconds),
        "work_units": answer.map(|answer| answer.work_units),
        "cl": answer.map(|answer| answer.forces.cl),
        "cd": answer.map(|answer| answer.forces.cd),
        "cl_difference": forces.map(|(own, first)| own.cl - first.cl),
        "cd_difference": forces.map(|(own, first)| own.cd - first.cd),
    })
}

const HEADINGS: [&str; 9] =
    ["cells", "back end", "ns/cell/stage", "speed-up", "GB/s", "of a copy", "solve s", "ΔCL", "ΔCD"];

fn line(timing: &Timing, result: &Value) -> String {
    let shown = |key: &str, text: fn(f64) -> String| result[key].as_f64().map_or("-".into(), text);
    let texts = [
        format!("{}x{}", timing.cells[0], timing.cells[1]),
        timing.label(),
        shown("stage_ns_per_cell", |time| format!("{time:.*}", if time < 1.0 { 3 } else { 1 })),
        shown("speedup", |ratio| format!("{ratio:.1}")),
        shown("gigabytes_per_second", |rate| format!("{rate:.1}")),
        shown("share_of_copy", |share| format!("{:.0} %", 100.0 * share)),
        shown("solve_seconds", |seconds| format!("{seconds:.3}")),
        shown("cl_difference", |gap| format!("{gap:.0e}")),
        shown("cd_difference", |gap| format!("{gap:.0e}")),
    ];
    row(texts.each_ref().map(String::as_str))
}

fn row([cells, label, stage, speedup, rate, share, solve, lift, drag]: [&str; 9]) -> String {
    format!("{cells:<10} {label:<19} {stage:>13} {speedup:>9} {rate:>7} {share:>10} {solve:>8} {lift:>7} {drag:>7}")
}
