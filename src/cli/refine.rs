//! `sonicline refine`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::RangedU64ValueParser;
use serde_json::{Value, json};

use super::exit::Exit;
use super::options::{FlowArgs, JobArgs};
use super::progress::Progress;
use crate::error::Result;
use crate::format::digits::rounded;
use crate::format::summary::of_job;
use crate::report::refine::{FEWEST_LEVELS, PICTURE, Sequence, Study, TABLE};
use crate::solve::Observer;
use crate::workflow::refine::{self, Job};

#[derive(clap::Args)]
pub struct Args {
    /// A case file, a built-in case, a NACA name, a coordinate file or a grid file. Its mesh is the finest
    source: PathBuf,
    /// The number of grids, each with half the cells of the next in both directions
    #[arg(long, value_name = "N", default_value_t = 4,
        value_parser = RangedU64ValueParser::<usize>::new().range(FEWEST_LEVELS as u64..=12))]
    levels: usize,
    #[command(flatten)]
    flow: FlowArgs,
    #[command(flatten)]
    job: JobArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let (began, device, console) = (Instant::now(), args.job.device.request(), args.job.console);
    let case = args.job.case.load(&args.source, args.flow.settings())?;
    let out = args.job.out.folder(&case.name);

    let mut progress = Progress::new(console, &case.title);
    let (study, written) = refine::run(&Job { case: &case, levels: args.levels, device, out: &out }, &mut progress)?;
    study.warnings.iter().for_each(|warning| progress.warning(warning));
    drop(progress);
    console.print(&text(&study, &case.title, matches!(written, Ok(true)).then_some(&out)));
    console.print_json(&summary(&study, &case.title, began));
    written.map(|_| study.status.into())
}

fn text(study: &Study, title: &str, out: Option<&Path>) -> String {
    let row = |label: &str, cell: &dyn Fn(&Sequence) -> Option<String>| {
        let cells = study.sequences.iter().map(|sequence| format!("{:>24}", cell(sequence).unwrap_or("-".into())));
        format!("  {label:<14}{}", cells.collect::<String>())
    };
    let mut lines = vec![format!("{title}: converged on {} grids", study.levels.len())];
    if !study.levels.is_empty() {
        lines.push(row("cells", &|sequence| Some(sequence.figure.key.into())));
    }
    for (index, level) in study.levels.iter().enumerate() {
        lines.push(row(&level.size, &|it| Some(format!("{:.7}", rounded(it.values[index], 7)))));
    }
    if !study.has_estimates() {
        lines.push(format!("An error bar takes {FEWEST_LEVELS} grids, so there is none."));
        return lines.join("\n");
    }
    lines.push(row("extrapolated", &|it| Some(it.estimate?.text())));
    lines.push(row("GCI", &|it| Some(format!("{:.3} %", 100.0 * it.estimate?.gci()?))));
    lines.push(row("order", &|it| Some(format!("{:.2}", it.estimate?.order?))));
    lines.push(row("convergence", &|it| Some(it.estimate?.convergence.name().into())));
    lines.extend(out.map(|out| format!("In {}: {} {}", out.display(), TABLE, PICTURE)));
    lines.join("\n")
}

fn summary(study: &Study, title: &str, began: Instant) -> Value {
    let mut object = of_job(
        &study.device,
        json!({
            "title": title,
            "status": study.status.name(),
            "cells": study.levels.iter().map(|level| level.cells).collect::<Value>(),
            "total_seconds": began.elapsed().as_secs_f64(),
        }),
    );
    for Sequence { figure, values, estimate } in &study.sequences {
        object[figure.key] = json!({
            "values": values,
            "order": estimate.and_then(|estimate| estimate.order),
            "extrapolated": estimate.map(|estimate| estimate.extrapolated),
            "uncertainty": estimate.map(|estimate| estimate.uncertainty),
            "gci": estimate.and_then(|estimate| estimate.gci()),
            "convergence": estimate.map(|estimate| estimate.convergence.name()),
        });
    }
    object["warnings"] = json!(study.warnings);
    object
}
