//! Runs problems on one device, and collects what the checks find.

use std::cell::RefCell;

use super::check::{Check, Measured};
use super::flow::Flow;
use crate::backend::{self, DeviceInfo, DeviceRequest};
use crate::case::{self, Case, Setting};
use crate::error::{ErrorKind, Result};
use crate::plot::Chart;
use crate::problem::Problem;
use crate::solve::{Observer, Solver, Start};

/// Checks that share their runs.
pub struct Group {
    pub name: &'static str,
    pub(super) run: fn(&Lab) -> Result<()>,
    /// Left out unless it is named or the fine grids are wanted.
    pub(super) slow: bool,
}

pub struct Lab {
    request: DeviceRequest,
    pub device: DeviceInfo,
    /// Whether to use the fine grids.
    pub(super) full: bool,
    /// Spoils each problem on its way to the solver, so that tests can see the checks fail.
    pub(super) fault: fn(&mut Problem),
    checks: RefCell<Vec<Check>>,
    chart: RefCell<Option<Chart>>,
}

pub struct Findings {
    pub checks: Vec<Check>,
    /// Why a run fell short, which leaves the rest of its group's checks unmade.
    pub failure: Option<String>,
    pub chart: Option<Chart>,
}

impl Lab {
    pub fn new(request: DeviceRequest, full: bool) -> Result<Self> {
        let device = backend::resolve(&request)?;
        Ok(Self { request, device, full, fault: |_| (), checks: RefCell::default(), chart: RefCell::default() })
    }

    pub fn run(&mut self, group: &Group) -> Result<Findings> {
        let (outcome, checks, chart) = ((group.run)(self), self.checks.take(), self.chart.take());
        match outcome {
            Err(error) if error.kind() != ErrorKind::Diverged => Err(error.about(group.name)),
            outcome => Ok(Findings { checks, failure: outcome.err().map(|error| error.to_string()), chart }),
        }
    }

    pub(super) fn measure(&self, name: impl Into<String>, value: f64) -> Measured<'_> {
        Measured::new(name.into(), value, &self.checks)
    }

    pub(super) fn draw(&self, chart: Chart) {
        let DeviceInfo { backend, precision, .. } = self.device;
        self.chart.replace(Some(chart.caption(format!("{}, {}", backend.name(), precision.name()))));
    }

    /// `cells`, doubled each way on the fine grids.
    pub(super) fn sized(&self, cells: [usize; 2]) -> [usize; 2] {
        cells.map(|count| count << u8::from(self.full))
    }

    /// `count` roundings of the device's number type.
    pub(super) fn roundings(&self, count: f64) -> f64 {
        count * self.device.precision.epsilon()
    }

    /// Solves a built-in case with `settings` as `--set` takes them, with spaces between.
    pub(super) fn solve_case(&self, name: &str, cells: [usize; 2], settings: &str) -> Result<Flow> {
        self.solve(built_in(name, cells, settings)?.problem()?)
    }

    pub(super) fn solve(&self, problem: Problem) -> Result<Flow> {
        self.watch(problem, &mut ())?.completed()
    }

    /// Gives the flow however the run ended.
    pub(super) fn watch(&self, mut problem: Problem, observer: &mut dyn Observer) -> Result<Flow> {
        (self.fault)(&mut problem);
        let solution = Solver::new(&problem, &self.request)?.run(&problem, Start::Fresh, observer)?;
        Ok(Flow { problem, solution })
    }
}

pub(super) fn built_in(name: &str, cells: [usize; 2], settings: &str) -> Result<Case> {
    of_text(case::built_in::text(name)?, &format!("{settings} mesh.cells=[{},{}]", cells[0], cells[1]))
}

pub(super) fn of_text(text: &str, settings: &str) -> Result<Case> {
    Case::parse("verify", text, &settings.split_whitespace().map(Setting::parse).collect::<Result<Vec<_>>>()?)
}
