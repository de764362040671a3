//! The first table of `bench`: one case's stage and solve, on every back end and in both precisions.

use serde_json::{Value, json};

use crate::backend::Backend;
use crate::cli::console::Console;
use crate::error::Result;
use crate::workflow::bench::solves::Solve;
use crate::workflow::bench::{self, Contender, label};

const HEADINGS: [&str; 9] =
    ["cells", "back end", "ns/cell/stage", "speed-up", "GB/s", "of a copy", "solve s", "ΔCL", "ΔCD"];

/// Prints each row as it is measured, and gives it as JSON too.
pub fn time(
    case: &str,
    grids: &[[usize; 2]],
    devices: &[Contender],
    budget: f64,
    console: Console,
) -> Result<(Vec<Solve>, Vec<Value>)> {
    console.print(&format!("\n{}", row(HEADINGS)));
    let bar = console.bar((grids.len() * devices.len()) as u64);
    devices.iter().try_for_each(|(request, _)| bench::warm_up(request))?;
    let (mut solves, mut results) = (Vec::<Solve>::new(), Vec::new());
    for &cells @ [ni, nj] in grids {
        let (problem, first) = (bench::problem(case, cells)?, solves.len());
        for (request, device) in devices {
            bar.set_message(format!("{ni}x{nj} on {}", label(device)));
            let earlier = solves.iter().rfind(|solve| label(&solve.device) == label(device));
            if let Some(solve) = Solve::measure((&problem, cells), request, earlier, budget)? {
                let result = result(&solve, &solves[first..]);
                bar.suspend(|| console.print(&line(&solve, &result)));
                solves.push(solve);
                results.push(result);
            }
            bar.inc(1);
        }
    }
    bar.finish_and_clear();
    console.print("ΔCL and ΔCD are from the first answer on the grid.");
    Ok((solves, results))
}

/// `others` are those before it on its grid.
fn result(solve: &Solve, others: &[Solve]) -> Value {
    let (Solve { device, stage, answer, .. }, all) = (solve, || others.iter().chain([solve]));
    let reference = all().find(|it| it.device.backend == Backend::Reference).and_then(|it| it.stage);
    let own = answer.and_then(|answer| answer.forces);
    let forces = own.zip(all().find_map(|it| it.answer?.forces));
    json!({
        "grid": solve.cells,
        "cells": solve.total_cells(),
        "backend": device.backend.name(),
        "precision": device.precision.name(),
        "device": device.name,
        "software": device.software,
        "threads": device.threads,
        "stage_ns_per_cell": stage.map(|stage| 1e9 * stage.own),
        "speedup": reference.zip(*stage).map(|(reference, stage)| reference.own / stage.own),
        "gigabytes_per_second": solve.bytes_per_second().map(|rate| 1e-9 * rate),
        "share_of_copy": stage.map(|stage| stage.copy / stage.own),
        "status": answer.map(|answer| answer.status.name()),
        "solve_seconds": answer.map(|answer| answer.seconds),
        "work_units": answer.map(|answer| answer.work_units),
        "cl": own.map(|forces| forces.cl),
        "cd": own.map(|forces| forces.cd),
        "cl_difference": forces.map(|(own, first)| own.cl - first.cl),
        "cd_difference": forces.map(|(own, first)| own.cd - first.cd),
    })
}

fn line(solve: &Solve, result: &Value) -> String {
    let shown = |key: &str, text: fn(f64) -> String| result[key].as_f64().map_or("-".into(), text);
    let texts = [
        format!("{}x{}", solve.cells[0], solve.cells[1]),
        label(&solve.device),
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
