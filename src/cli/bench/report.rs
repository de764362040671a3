//! `sonicline bench --report`: checks and times one GPU, for a user to send in.

use std::io::{Read, Write};
use std::path::Path;

use indicatif::ProgressBar;
use serde_json::json;

use super::page::{Findings, HEADING};
use crate::backend::{self, Backend, DeviceRequest};
use crate::cli::console::Console;
use crate::cli::exit::Exit;
use crate::error::{Error, ErrorKind, Result};
use crate::folder::atomic;
use crate::solve::{self, Status};
use crate::verify::{self, Lab};
use crate::workflow::bench;
use crate::workflow::bench::runs::{Pair, StartUp, WholeRun};

/// A software adapter's times tell nothing, and the usual checks take it minutes.
const SOFTWARE_SIDES: [usize; 2] = [32, 64];
const SOFTWARE_GROUPS: [&str; 2] = ["supersonic-vortex", "closed-box"];

pub struct Request<'a> {
    pub path: &'a Path,
    /// Empty for the usual ones.
    pub grids: Vec<[usize; 2]>,
    pub budget: f64,
    pub device: DeviceRequest,
}

pub fn run(Request { path, mut grids, budget, device }: Request, console: Console) -> Result<Exit> {
    let scratch = check_destination(path)?;
    let (on_gpu, on_cpu) = (DeviceRequest { backend: Backend::Gpu, ..device.clone() }, device.on_host());
    for &cells in &grids {
        bench::automatic(&on_cpu, cells).and_then(|request| solve::check_fits(cells, &request))?;
    }
    let (gpu, start_up) = StartUp::measure(&on_gpu)?;
    if grids.is_empty() {
        let sides = if gpu.software { &SOFTWARE_SIDES[..] } else { &bench::SIDES };
        grids = sides.iter().map(|&side| [side; 2]).collect();
    }
    grids.sort_by_key(|[ni, nj]| ni * nj);
    let names = if gpu.software { SOFTWARE_GROUPS.map(String::from).to_vec() } else { Vec::new() };
    let groups = verify::select(&names, false);
    let mut findings = Findings {
        adapters: backend::adapters(),
        cpu: backend::resolve(&on_cpu)?,
        automatic_side: bench::first_side_on_gpu(&DeviceRequest { adapter: None, ..device })?,
        gpu,
        start_up: start_up.as_ref().ok().copied(),
        groups: Vec::new(),
        pairs: Vec::new(),
        failures: start_up.err().map(|error| format!("start-up: {error}")).into_iter().collect(),
    };
    if findings.start_up.is_some() {
        let bar = console.bar((groups.len() + grids.len()) as u64);
        check(Lab::new(on_gpu.clone(), false)?, &groups, &mut findings, &bar);
        time(&grids, [&on_cpu, &on_gpu], budget, scratch, &mut findings, &bar)?;
        bar.finish_and_clear();
        remember(&findings, console)?;
    }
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
        "gpu_wins_from": findings.first_win(),
    }));
    Ok(if passed { Exit::Done } else { Exit::Failed })
}

/// Keeps the times for `--backend auto`.
fn remember(findings: &Findings, console: Console) -> Result<()> {
    let mut jobs = Vec::new();
    for pair in &findings.pairs {
        let (Some(cpu), Some(gpu), Some(start_up)) = (pair.cpu, pair.gpu, findings.start_up) else { continue };
        let workload = backend::Workload::of(&bench::problem(pair.cells)?, 1);
        jobs.push(backend::TimedJob {
            workload,
            cpu_seconds: cpu.total(),
            gpu_seconds: gpu.total() + start_up.total(),
        });
    }
    match backend::save_crossovers(&findings.gpu, findings.cpu.threads, &jobs) {
        Ok(path) => {
            path.iter().for_each(|path| console.progress(&format!("--backend auto now follows {}", path.display())))
        }
        Err(error) => console.warn(&error.remedied_by([]).to_string()),
    }
    Ok(())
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
fn check(mut lab: Lab, groups: &[&'static verify::Group], findings: &mut Findings, bar: &ProgressBar) {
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
}

/// `requests` are for the CPU and the GPU.
fn time(
    grids: &[[usize; 2]],
    requests: [&DeviceRequest; 2],
    budget: f64,
    scratch: &Path,
    findings: &mut Findings,
    bar: &ProgressBar,
) -> Result<()> {
    let mut seconds_per_cell = [0.0; 2];
    for &cells @ [ni, nj] in grids {
        let (mut runs, count) = ([None; 2], (ni * nj) as f64);
        for (index, request) in requests.into_iter().enumerate() {
            if seconds_per_cell[index] * count > budget || solve::check_fits(cells, request).is_err() {
                continue;
            }
            let label = format!("{ni}x{nj} on {}", request.backend.name());
            bar.set_message(label.clone());
            match WholeRun::measure(cells, request, scratch) {
                Ok(run) => {
                    if run.status != Status::Converged {
                        findings.failures.push(format!("{label}: the status is {}", run.status.name()));
                    }
                    (runs[index], seconds_per_cell[index]) = (Some(run), run.solve / count);
                }
                Err(error) if error.kind() == ErrorKind::Device => findings.failures.push(format!("{label}: {error}")),
                Err(error) => return Err(error),
            }
        }
        findings.pairs.push(Pair { cells, cpu: runs[0], gpu: runs[1] });
        bar.inc(1);
    }
    Ok(())
}
