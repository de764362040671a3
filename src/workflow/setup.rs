//! The one way from a two-dimensional case to a solution, for every command and for the library.

use super::threads;
use crate::backend::{self, Device, DeviceInfo, DeviceRequest, Opening, Workload};
use crate::case::{Case, Layout, Setting};
use crate::error::{Error, Note, Result};
use crate::format::polar_table::Row;
use crate::problem::{Goal, Problem};
use crate::report::pictures::lettering_note;
use crate::report::review::review;
use crate::solve::{Observer, Solution, Solver, Start};

/// An observer that also hears how the run is set up.
pub trait Watcher: Observer {
    fn note(&mut self, _note: Note) {}

    /// A two-dimensional solve is about to start.
    fn begin(&mut self, _cells: usize, _device: &DeviceInfo, _goal: Goal) {}

    /// This process is about to solve `missing` of its `own` points of a polar, `workers` at a time.
    fn plan(&mut self, _own: usize, _missing: usize, _workers: usize) {}

    fn finished(&mut self, _point: &Row) {}
}

impl Watcher for () {}

/// A case that is meshed, checked and ready to be solved on a device.
pub struct Setup {
    pub case: Case,
    pub layout: Layout,
    pub problem: Problem,
    /// What was assumed or changed on the way, for the user to read.
    pub notes: Vec<Note>,
    /// Those that are known before the solve.
    pub warnings: Vec<String>,
    /// With `Auto` settled, once for the whole job.
    pub device: DeviceRequest,
    _opening: Option<Opening>,
}

impl Setup {
    pub fn new(case: &Case, device: &DeviceRequest) -> Result<Self> {
        Self::for_points(case, device, 1, false)
    }

    /// For a job that needs a steady state and its coefficients. `command` is the name that messages give.
    pub fn with_steady_forces(case: &Case, device: &DeviceRequest, points: usize, command: &str) -> Result<Self> {
        let refusal = |lack: &str| Error::input(format!("{} {lack}, which `{command}` needs. Use `run`.", case.name));
        if !matches!(case.two_dimensional()?.goal(), Goal::Steady { .. }) {
            return Err(refusal("is time-accurate and has no steady state"));
        }
        let mut setup = Self::for_points(case, device, points, true)?;
        let unused = format!("[output] has no effect on `{command}`, which writes only its table and plot");
        setup.notes.extend(case.gives("output").then(|| unused.into()));
        setup
            .problem
            .reference
            .map(|_| setup)
            .ok_or_else(|| refusal("has no wall in a moving stream, and so no forces"))
    }

    fn for_points(case: &Case, device: &DeviceRequest, points: usize, needs_forces: bool) -> Result<Self> {
        let plan = case.two_dimensional()?;
        plan.check_stream()?;
        let begin =
            |cells| Opening::begin(device, cells, Workload::unmeshed(cells, plan.goal(), plan.method(), points));
        let opening = plan.cells().map(begin).transpose()?;
        let mut layout = threads::at_most(device.threads, || plan.layout())?;
        let (mut case, mut problem) = (case.clone(), plan.problem(&layout)?);
        if needs_forces && problem.reference.is_none() {
            case = case.with(&[Setting::new("reference.length", 1.0)])?;
            problem = case.two_dimensional()?.problem(&layout)?;
            layout.notes.push("coefficients are those of all walls together, for reference.length = 1".into());
        }
        let case_2d = case.two_dimensional()?;
        // A grid file's size, and the steps of a run in time, are known only now.
        let device = backend::settle(device, &Workload::of(&problem, points))?;
        // A device that is missing, or too small, leaves no output folder behind.
        let opened = device.with_fallback(Device::open)?;
        plan.cells().map_or(Ok(()), |cells| opened.check_fits(cells))?;
        let of_files = case.notes.iter().chain(&layout.notes).cloned().map(Note::from);
        let notes =
            of_files.chain(case_2d.notes(&problem)).chain(lettering_note(&case.title).map(Note::from)).collect();
        let mut warnings = [case.warnings.clone(), case_2d.warnings(&problem)].concat();
        warnings.extend(case_2d.warning_of_lost_shape(&layout));
        Ok(Self { case, layout, problem, notes, warnings, device, _opening: opening })
    }

    /// Earlier results go on with the grid, scheme and model that made them. This sets up the first of the cases
    /// that they `may_be` of, from [`Case::as_stored`], that `fits` them, and otherwise `case` itself.
    pub fn to_go_on(
        case: &Case,
        may_be: impl IntoIterator<Item = Option<Case>>,
        set_up: impl Fn(&Case) -> Result<Self>,
        fits: impl Fn(&Self) -> bool,
    ) -> Result<Self> {
        let mut usual = None;
        for stored in may_be {
            match stored {
                Some(case) => {
                    if let Some(setup) = set_up(&case).ok().filter(&fits) {
                        return Ok(setup);
                    }
                }
                None => {
                    if usual.is_none() && fits(usual.insert(set_up(case)?)) {
                        break;
                    }
                }
            }
        }
        usual.map_or_else(|| set_up(case), Ok)
    }

    /// The problem with other settings, on a mesh that suits them, and the case's warnings there.
    pub fn variant(&self, settings: &[Setting], layout: &Layout) -> Result<(Problem, Vec<String>)> {
        let case = self.case.with(settings)?;
        let problem = case.two_dimensional()?.problem(layout)?;
        let warnings = [case.warnings.clone(), case.two_dimensional()?.warnings(&problem)].concat();
        Ok((problem, warnings))
    }

    pub fn note_texts(&self) -> Vec<String> {
        self.notes.iter().map(Note::text).collect()
    }

    /// Passes on the notes and warnings.
    pub fn announce(&self, watcher: &mut dyn Watcher) {
        self.notes.iter().for_each(|note| watcher.note(note.clone()));
        self.warnings.iter().for_each(|warning| watcher.warning(warning));
    }

    /// Solves this case's problem, or one derived from it. The solution's warnings begin with the case's. The solver's
    /// memory is free again on return.
    pub fn solve(&self, problem: &Problem, start: Start, watcher: &mut dyn Watcher) -> Result<(Solution, DeviceInfo)> {
        let mut solver = self.device.with_fallback(|device| Solver::new(problem, device))?;
        watcher.begin(problem.mesh.cells(), solver.device(), problem.goal);
        let mut solution = solver.run(problem, start, watcher)?;
        review(problem, &mut solution);
        solution.warnings.splice(0..0, self.warnings.clone());
        Ok((solution, solver.device().clone()))
    }
}
