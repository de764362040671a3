//! `sonicline bench --report`: checks and times one GPU, for a user to send in.

use std::io::{Read, Write};
use std::path::Path;

use serde_json::json;

use super::page::{Findings, HEADING};
use super::runs::{self, Plan};
use crate::backend::{self, Backend, DeviceRequest, Precision, TimedJob};
use crate::cli::console::Console;
use crate::cli::exit::Exit;
use crate::error::{Error, Result};
use crate::folder::atomic;
use crate::verify::{self, Lab};
use crate::workflow::bench;
use crate::workflow::bench::runs::{Series, StartUp};

/// The usual checks take a software adapter minutes.
const SOFTWARE_GROUPS: [&str; 2] = ["supersonic-vortex", "closed-box"];

pub fn run(path: &Path, mut plan: Plan, device: DeviceRequest, console: Console) -> Result<Exit> {
    let scratch = check_destination(path)?;
    let in_f32 = DeviceRequest { precision: Some(Precision::F32), ..device.clone() };
    let (on_cpu, on_gpu) = (in_f32.on_host(), DeviceRequest { backend: Backend::Gpu, ..in_f32 });
    let (gpu, start_up) = StartUp::measure(&on_gpu)?;
    if gpu.software && !plan.has_given_grids {
        plan.jobs.iter_mut().for_each(|(_, grids)| grids.truncate(1));
    }
    let names = if gpu.software { SOFTWARE_GROUPS.map(String::from).to_vec() } else { Vec::new() };
    let mut findings = Findings {
        adapters: backend::adapters(),
        cpu: backend::resolve(&on_cpu)?,
        gpu,
        automatic_side: None,
        start_up: start_up.as_ref().ok().copied(),
        groups: Vec::new(),
        series: Vec::new(),
        failures: start_up.err().map(|error| format!("start-up: {error}")).into_iter().collect(),
    };
    if let Some(start_up) = findings.start_up {
        check(Lab::new(on_gpu.clone(), false)?, &verify::select(&names, false), &mut findings, console);
        let devices = [(on_cpu, findings.cpu.clone()), (on_gpu, findings.gpu.clone())];
        findings.series = runs::time(&plan, &devices, scratch, console)?;
        findings.failures.extend(findings.series.iter().flat_map(Series::failures));
        remember(&findings, start_up, console);
    }
    findings.automatic_side = bench::first_side_on_gpu(&DeviceRequest { adapter: None, ..device })?;
    let _ = atomic::write(path, |out| out.write_all(findings.page().as_bytes()))?;

    let passed = findings.failures.is_empty();
    findings.failures.iter().for_each(|failure| console.warn(failure));
    console.print(&format!("{}\nThe report is {}.", findings.conclusion(), path.display()));
    console.print_json(&json!({
        "version": env!("CARGO_PKG_VERSION"),
        "report": path.to_string_lossy(),
        "device": findings.gpu.name,
        "software": findings.gpu.software,
        "passed": passed,
        "gpu_wins_from": findings.pairs().next().and_then(|pair| findings.first_win(pair)),
        "runs": runs::to_json(&findings.series),
    }));
    Ok(if passed { Exit::Done } else { Exit::Failed })
}

/// Keeps the times for `--backend auto`.
fn remember(findings: &Findings, start_up: StartUp, console: Console) {
    let both = findings.pairs().flat_map(|[cpu, gpu]| cpu.runs.iter().zip(&gpu.runs));
    let jobs = both.filter(|(_, gpu)| gpu.status.reached_goal()).map(|(cpu, gpu)| TimedJob {
        workload: cpu.workload,
        cpu_seconds: cpu.timing.total(),
        gpu_seconds: gpu.timing.total() + start_up.total(),
    });
    let jobs: Vec<_> = jobs.collect();
    match backend::save_crossovers(&findings.gpu, findings.cpu.threads, &jobs) {
        Ok(path) => {
            path.iter().for_each(|path| console.progress(&format!("--backend auto now follows {}", path.display())))
        }
        Err(error) => console.warn(&error.remedied_by([]).to_string()),
    }
}

/// Refuses, before any work, a file that is not an earlier report or cannot be written. Gives its folder.
fn check_destination(path: &Path) -> Result<&Path> {
    let refusal = |fault: String| Error::input(format!("--report {}: {fault}. Name another file.", path.display()));
    let mut start = [0; HEADING.len()];
    let mut is_report = || std::fs::File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok();
    if path.symlink_metadata().is_ok() && !(path.is_file() && is_report() && start == HEADING.as_bytes()) {
        return Err(refusal("it exists, and is not an earlier report".into()));
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let trial = std::fs::create_dir_all(folder).and_then(|()| tempfile::tempfile_in(folder));
    trial.map(|_| folder).map_err(|cause| refusal(format!("cannot write in its folder: {cause}")))
}

/// Whatever goes wrong on the GPU goes into the report, which is then the more worth sending.
fn check(mut lab: Lab, groups: &[&'static verify::Group], findings: &mut Findings, console: Console) {
    let bar = console.bar(groups.len() as u64);
    for group in groups {
        bar.set_message(format!("verify {}", group.name));
        let name = group.name;
        match lab.run(group) {
            Ok(verify::Findings { checks, failure, .. }) => {
                let (passed, failed): (Vec<_>, Vec<_>) = checks.iter().partition(|check| check.passed());
                let wrong = failed.iter().map(|check| {
                    format!("{} is {:e}, against {:e} ({})", check.name, check.value, check.reference, check.source)
                });
                let faults: Vec<_> = wrong.chain(failure).map(|fault| format!("verify {name}: {fault}")).collect();
                findings.groups.push((name, passed.len(), faults.len()));
                findings.failures.extend(faults);
            }
            Err(error) => {
                findings.groups.push((name, 0, 1));
                findings.failures.push(format!("verify {error}"));
            }
        }
        bar.inc(1);
    }
    bar.finish_and_clear();
}
