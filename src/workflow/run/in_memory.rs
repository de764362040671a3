//! A run that stays in memory, and writes its folder only if asked.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::destination::Destination;
use super::recorder::{Recorder, whole_history};
use super::{Job, conclude, start, write_folder};
use crate::backend::{DeviceInfo, DeviceRequest};
use crate::case::Case;
use crate::error::Result;
use crate::format::restart;
use crate::format::summary::Summary;
use crate::problem::Problem;
use crate::report::summary::summarize;
use crate::solve::{Solution, Start};
use crate::workflow::{Setup, Watcher, grid_error};

/// What a run starts from.
#[derive(Clone)]
pub enum Earlier {
    InMemory(Arc<InMemoryRun>),
    /// A run's folder or restart file.
    Saved(PathBuf),
}

pub struct InMemoryRun {
    pub case: Case,
    pub problem: Problem,
    pub solution: Solution,
    request: DeviceRequest,
    device: DeviceInfo,
    notes: Vec<String>,
    /// From the beginning to the mesh, and to the solution.
    meshed: Duration,
    spent: Duration,
    summary: OnceLock<Summary>,
}

impl InMemoryRun {
    pub fn solve(
        case: &Case,
        device: &DeviceRequest,
        earlier: Option<&Earlier>,
        watcher: &mut dyn Watcher,
    ) -> Result<Self> {
        let began = Instant::now();
        let (setup, saved) = match earlier {
            None => (Setup::new(case, device)?, None),
            Some(Earlier::Saved(path)) => start::from_path(case, device, path)?,
            Some(Earlier::InMemory(run)) => {
                let saved = restart::in_memory("the earlier run", &run.case.title, &run.problem, &run.solution);
                start::from_field(case, device, Ok(saved), Vec::new())?
            }
        };
        let start = saved.as_ref().map_or(Ok(Start::Fresh), |saved| saved.start_for(&setup.problem))?;
        let meshed = began.elapsed();
        let (mut solution, device) = setup.solve(&setup.problem, start, watcher)?;
        if let (Start::Resume(_), Some(saved)) = (start, &saved) {
            solution.history = whole_history(&saved.history, &solution.history);
        }
        let (notes, Setup { case, problem, device: request, .. }) = (setup.note_texts(), setup);
        Ok(Self {
            case,
            problem,
            solution,
            request,
            device,
            notes,
            meshed,
            spent: began.elapsed(),
            summary: OnceLock::new(),
        })
    }

    /// Made when first needed, because the estimate of the grid error takes solves of its own.
    pub fn summary(&self) -> &Summary {
        self.summary.get_or_init(|| {
            let (Self { case, problem, solution, .. }, clock) = (self, Instant::now());
            let mut summary = Summary { notes: self.notes.clone(), ..summarize(case, problem, solution, &self.device) };
            grid_error::add_to(&mut summary, problem, solution, &self.request, || ());
            summary.spent.mesh = self.meshed.as_secs_f64();
            summary.total_seconds = (self.spent + clock.elapsed()).as_secs_f64();
            summary
        })
    }

    /// Writes what the command would have, but for frames. Gives the folder that has the files.
    pub fn save(&self, out: &Path) -> Result<PathBuf> {
        let Self { case, problem, solution, .. } = self;
        let spent = Duration::from_secs_f64(self.summary().total_seconds);
        let began = Instant::now().checked_sub(spent).unwrap_or_else(Instant::now);
        let job = Job { case, device: self.request.clone(), out, restart: None, began };
        let (destination, mut summary, mut silent) = (Destination::open(out, case, None)?, self.summary().clone(), ());
        let recorder = Recorder::new(case, problem, &destination, None, &mut silent);
        let written = write_folder(&job, problem, solution, None, &destination, recorder, &mut summary);
        let outcome = conclude(&job, destination, summary, written);
        outcome.written.map(|()| outcome.folder)
    }
}
