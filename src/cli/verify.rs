//! `sonicline verify`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::console::Console;
use super::exit::Exit;
use super::options::DeviceArgs;
use super::report::device_text;
use crate::error::Result;
use crate::folder::{Access, Folder};
use crate::format::digits::significant;
use crate::format::summary::of_job;
use crate::verify::{self, Check, Findings, GROUPS, Lab};

#[derive(clap::Args)]
pub struct Args {
    /// Run only these groups of checks
    #[arg(value_name = "GROUP", value_parser = PossibleValuesParser::new(GROUPS.iter().map(|group| group.name)))]
    groups: Vec<String>,
    /// Add the fine grids
    #[arg(long)]
    full: bool,
    /// Draw the charts in this folder [default: write nothing]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    console: Console,
}

pub fn run(Args { groups, full, out, device, console }: Args) -> Result<Exit> {
    let groups = verify::select(&groups, full);
    let mut lab = Lab::new(device.request(), full)?;
    let folder = out.map(|out| Folder::open(&out, "verify", Access::Alone, &[])).transpose()?;
    let device = lab.device.clone();
    console.print(&format!("Verifying on {}\n", device_text(&device)));
    console.print(&row(["check", "value", "reference", "tolerance", "source", ""]));
    let bar = console.bar(groups.len() as u64);
    let mut rows = Vec::new();
    for group in groups {
        bar.set_message(group.name);
        let findings = lab.run(group)?;
        bar.suspend(|| console.print(&table(group.name, &findings)));
        bar.inc(1);
        rows.extend(json_rows(group.name, &findings));
        draw(folder.as_ref(), group.name, &findings)?;
    }
    bar.finish_and_clear();
    folder.inspect(|folder| console.note_kept_files(folder));
    let failed = rows.iter().filter(|row| row["passed"] == false).count();
    console.print(&format!("\n{} passed, {failed} failed", rows.len() - failed));
    console.print_json(&of_job(
        &device,
        json!({
            "passed": failed == 0,
            "checks": rows,
        }),
    ));
    Ok(if failed == 0 { Exit::Done } else { Exit::Failed })
}

fn draw(folder: Option<&Folder>, group: &str, findings: &Findings) -> Result<()> {
    let Some((folder, chart)) = folder.zip(findings.chart.as_ref()) else { return Ok(()) };
    folder.write(&format!("verify-{group}.png"), |path| chart.save(path))
}

fn json_rows(group: &str, findings: &Findings) -> Vec<Value> {
    let checks = findings.checks.iter().map(|check| {
        let mut row = json!(check);
        (row["group"], row["passed"]) = (group.into(), check.passed().into());
        row
    });
    let failure =
        findings.failure.iter().map(|why| json!({"group": group, "name": "run", "failure": why, "passed": false}));
    checks.chain(failure).collect()
}

fn table(group: &str, findings: &Findings) -> String {
    let mut lines = vec![group.to_owned()];
    for check in &findings.checks {
        let (name, verdict) = (format!("  {}", check.name), if check.passed() { "pass" } else { "FAIL" });
        let [value, reference] = [check.value, check.reference].map(|number| figure(number, 5));
        lines.push(row([&name, &value, &reference, &tolerance(check), check.source, verdict]));
    }
    lines.extend(findings.failure.iter().map(|why| format!("  FAIL: {why}")));
    lines.join("\n")
}

fn row([name, value, reference, tolerance, source, verdict]: [&str; 6]) -> String {
    format!("{name:<45} {value:>10} {reference:>10}  {tolerance:<16} {source:<17} {verdict}")
}

fn tolerance(check: &Check) -> String {
    match (check.low, check.high) {
        (Some(low), Some(high)) => format!("± {}", figure(0.5 * (high - low), 2)),
        (Some(low), None) => format!("≥ {}", figure(low, 2)),
        (None, high) => format!("≤ {}", figure(high.unwrap_or(f64::INFINITY), 2)),
    }
}

/// At most this many significant digits, and two of a small number.
fn figure(number: f64, digits: usize) -> String {
    let small = number != 0.0 && number.abs() < 1e-3;
    let rounded = significant(number, if small { 2 } else { digits });
    if small { format!("{rounded:e}") } else { rounded.to_string() }
}
