//! `bench.png`: times against the size of the grid.

use std::path::Path;

use super::label;
use super::runs::Series as Runs;
use super::solves::Solve;
use crate::error::Result;
use crate::folder::Written;
use crate::plot::{Axis, Chart, Panel, Series};

/// `solves` are those of `case`.
pub fn draw(path: &Path, case: &str, solves: &[Solve], runs: &[Runs], caption: String) -> Result<Written> {
    let mut labels: Vec<String> = Vec::new();
    for label in solves.iter().map(|solve| label(&solve.device)) {
        labels.extend(Some(label).filter(|label| !labels.contains(label)));
    }
    // A device has one colour in every panel.
    let line = |name: String, points: Vec<(f64, f64)>| {
        let color = labels.iter().position(|label| *label == name).unwrap_or(labels.len());
        Series::line(name, points).with_markers().color(color)
    };
    let panel = |title: String, y: &str| Panel::new(Axis::log("Cells"), Axis::log(y)).title(title);
    let of_solves = |what: &str, y: &str, value: fn(&Solve) -> Option<f64>| {
        let lines = labels.iter().filter_map(|name| {
            let own = solves.iter().filter(|solve| label(&solve.device) == *name);
            let points: Vec<_> = own.filter_map(|solve| Some((solve.total_cells() as f64, value(solve)?))).collect();
            (!points.is_empty()).then(|| line(name.clone(), points))
        });
        let is_drawn = solves.iter().any(|solve| value(solve).is_some());
        is_drawn.then(|| lines.fold(panel(format!("{case}: {what}"), y), Panel::series))
    };
    let of_job = |devices: &[Runs]| {
        let lines = devices.iter().map(|series| {
            let points = series.runs.iter().map(|run| ((run.cells[0] * run.cells[1]) as f64, run.timing.total()));
            line(label(&series.device), points.collect())
        });
        lines.fold(panel(format!("{}: whole run", devices[0].job.title()), "Time (s)"), Panel::series)
    };
    let stage = of_solves("one stage", "Time for each cell (ns)", |solve| Some(1e9 * solve.stage?.own));
    let solve = of_solves("solve alone", "Time (s)", |solve| Some(solve.answer?.seconds));
    let jobs = runs.chunk_by(|a, b| a.job.title() == b.job.title()).map(of_job);
    let chart = Chart::new("Speed of the back ends").caption(caption).columns(2);
    stage.into_iter().chain(solve).chain(jobs).fold(chart, Chart::panel).save(path)
}
