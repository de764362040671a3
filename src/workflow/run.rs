//! One run, from a case to its files.

mod destination;
mod files;
mod in_memory;
mod recorder;
mod series;
mod start;

use std::path::{Path, PathBuf};
use std::time::Instant;

pub use in_memory::{Earlier, InMemoryRun};

use self::destination::{Destination, Standing};
use self::recorder::{Recorder, whole_history};
use super::{Setup, Watcher, grid_error};
use crate::backend::{Backend, DeviceRequest, Precision};
use crate::case::duct::DuctCase;
use crate::case::{Case, Model};
use crate::error::{Error, Result};
use crate::format::summary::Summary;
use crate::problem::Problem;
use crate::report::duct::{self, Comparison};
use crate::report::summary::summarize;
use crate::solve::{Solution, Start};

pub struct Job<'a> {
    pub case: &'a Case,
    pub device: DeviceRequest,
    pub out: &'a Path,
    pub restart: Option<&'a Path>,
    /// What `total_seconds` counts from.
    pub began: Instant,
}

/// The answer outlives a failure to write it.
pub struct Outcome {
    pub summary: Summary,
    /// Where its files are: the folder that was asked for, or one inside it.
    pub folder: PathBuf,
    pub written: Result<()>,
}

pub fn run(job: &Job, watcher: &mut dyn Watcher) -> Result<Outcome> {
    match &job.case.model {
        Model::TwoDimensional(_) => run_two_dimensional(job, watcher),
        Model::Duct(duct) => run_duct(job, duct, watcher),
    }
}

fn run_two_dimensional(job: &Job, watcher: &mut dyn Watcher) -> Result<Outcome> {
    let (setup, saved) = match job.restart {
        Some(path) => start::from_path(job.case, &job.device, path)?,
        None => (Setup::new(job.case, &job.device)?, None),
    };
    let job = &Job { case: &setup.case, device: job.device.clone(), ..*job };
    let start = saved.as_ref().map_or(Ok(Start::Fresh), |saved| saved.start_for(&setup.problem))?;
    let goes_on = matches!(start, Start::Resume(_));
    let destination =
        Destination::open(job.out, job.case, saved.as_ref().map(|saved| (saved.path.as_path(), goes_on)))?;
    setup.announce(watcher);

    let (problem, resumed) = (&setup.problem, saved.as_ref().filter(|_| goes_on));
    let mut recorder = Recorder::new(job.case, problem, &destination, resumed, watcher);
    let meshed = job.began.elapsed().as_secs_f64();
    let (mut solution, device) = setup.solve(problem, start, &mut recorder)?;
    solution.history = whole_history(resumed.map_or(&[], |saved| &saved.history), &solution.history);
    // The writers need memory of their own.
    drop(saved);

    let mut summary = Summary { notes: setup.note_texts(), ..summarize(job.case, problem, &solution, &device) };
    summary.spent.mesh = meshed;
    let written = write_folder(job, problem, &solution, Some(&setup.device), &destination, recorder, &mut summary);
    Ok(conclude(job, destination, summary, written))
}

/// `estimate_on` is the device for the grid error, unless the summary has that already.
fn write_folder<'a>(
    job: &Job,
    problem: &Problem,
    solution: &Solution,
    estimate_on: Option<&DeviceRequest>,
    destination: &'a Destination,
    mut recorder: Recorder<'a>,
    summary: &mut Summary,
) -> Result<()> {
    let folder = destination.settle(standing(summary))?;
    // The outer error leaves the earlier results as they are.
    let mut write = || {
        let restart = recorder.with_room(|| files::write_restart(job.case, problem, solution, folder));
        if restart.is_err() && destination.has_earlier_results() {
            restart.clone()?;
        }
        Ok(restart.and(recorder.with_room(|| files::write_results(job.case, problem, solution, folder))))
    };
    let results = match estimate_on {
        Some(device) => grid_error::add_to(summary, problem, solution, device, write),
        None => write(),
    }?;
    let frames = recorder.finish(folder);
    let case = recorder.with_room(|| files::write_case(job.case, Some(problem), folder, &mut summary.notes));
    let written = results.and(frames).and(case);
    files::list_and_prune(job.case, destination, folder, written.is_ok(), summary);
    written.and(recorder.with_room(|| files::write_summary(job.case, job.began, folder, summary)))
}

fn run_duct(job: &Job, duct: &DuctCase, watcher: &mut dyn Watcher) -> Result<Outcome> {
    if job.restart.is_some() {
        return Err(Error::input("a duct has no restart file: it always runs from the start. Leave out --restart."));
    }
    let destination = Destination::open(job.out, job.case, None)?;
    let mut warnings = job.case.warnings.clone();
    let DeviceRequest { backend, precision, adapter, .. } = &job.device;
    if *backend == Backend::Gpu || *precision == Some(Precision::F32) || adapter.is_some() {
        warnings
            .push("ducts are solved on the CPU in f64: --backend, --precision and --adapter have no effect.".into());
    }
    duct.notes.iter().for_each(|note| watcher.note(note.clone().into()));
    warnings.iter().for_each(|warning| watcher.warning(warning));
    let runs = super::duct::solve_all(duct, watcher)?;
    let comparison = Comparison::new(&duct.problem, &runs);
    let mut summary = Summary { title: job.case.title.clone(), ..duct::summary(&comparison) };
    summary.notes.extend(duct.notes.clone());
    summary.notes.extend(crate::report::pictures::lettering_note(&job.case.title));
    summary.warnings.splice(0..0, warnings);
    let written = destination.settle(standing(&summary)).and_then(|folder| {
        super::duct::write(&comparison, job.case, folder)?;
        files::write_case(job.case, None, folder, &mut summary.notes)?;
        series::remove(folder, 0);
        files::list_and_prune(job.case, &destination, folder, true, &mut summary);
        files::write_summary(job.case, job.began, folder, &mut summary)
    });
    Ok(conclude(job, destination, summary, written))
}

fn standing(summary: &Summary) -> Standing {
    Standing::of(summary.status, summary.cycles, summary.cells)
}

fn conclude(job: &Job, destination: Destination, mut summary: Summary, written: Result<()>) -> Outcome {
    let folder = destination.settle(standing(&summary)).map_or(job.out, |folder| &folder.path).to_owned();
    summary.notes.extend(destination.take_notes());
    if written.is_err() {
        summary.total_seconds = job.began.elapsed().as_secs_f64();
    } else if folder == job.out {
        destination.clear_sides(standing(&summary));
    }
    Outcome { summary, folder, written }
}
