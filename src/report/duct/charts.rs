//! A duct's pictures. A scheme has one colour in all of them.

use std::path::Path;

use super::comparison::{Comparison, QUANTITIES, Quantity, Run};
use crate::duct::{Problem, Theory};
use crate::error::Result;
use crate::folder::Written;
use crate::format::digits::significant;
use crate::gas::{Gas, Primitive};
use crate::plot::{Axis, Chart, Heading, Panel, Series, diagram};
use crate::solve::Sample;

/// The exact solution is drawn from this many points, so that its jumps stand upright.
const EXACT_POINTS: usize = 2000;
/// Up to this many cells, a lone scheme shows each as a marker.
const MOST_MARKERS: usize = 200;
const TIME: &str = "Time (s)";

pub fn profile(title: &str, comparison: &Comparison) -> Chart {
    let Comparison { problem, lead, .. } = comparison;
    let fine = Problem { cells: EXACT_POINTS, ..(*problem).clone() };
    let theory = Theory::of(&fine, lead.solution.time);
    let [from, to] = problem.shape.span();
    let along = || Axis::linear("x (m)").range(from, to);
    let dotted = theory.is_some() && comparison.alike().count() == 1 && problem.cells <= MOST_MARKERS;
    let panel = |(index, (_, label, value)): (usize, Quantity)| {
        let points = |problem: &Problem, cells: &[Primitive]| -> Vec<(f64, f64)> {
            problem.centers().into_iter().zip(cells.iter().map(|cell| value(&problem.gas, cell))).collect()
        };
        // One legend serves all the panels.
        let named = |name: &'static str| if index == 0 { name } else { "" };
        let computed = comparison.alike().map(|run| {
            let (name, points) = (named(run.scheme.name()), points(problem, &run.solution.cells));
            let series = if dotted { Series::markers(name, points) } else { Series::line(name, points) };
            styled(series, comparison, run)
        });
        let exact = theory.iter().map(|theory| Series::line(named("exact"), points(&fine, &theory.cells)).black());
        computed.chain(exact).fold(Panel::new(along(), Axis::linear(label)), Panel::series)
    };
    let chart = Chart::new(title).caption(caption(comparison)).columns(2);
    let chart = QUANTITIES.into_iter().enumerate().map(panel).fold(chart, Chart::panel);
    if problem.shape.is_straight() {
        return chart;
    }
    let area = Series::line("", fine.faces().into_iter().map(|x| (x, problem.shape.area(x)))).black();
    let total_pressure: Quantity = ("", "Total pressure (Pa)", Gas::total_pressure);
    chart.panel(Panel::new(along(), Axis::linear("Area (m^{2})")).series(area)).panel(panel((1, total_pressure)))
}

pub fn history(title: &str, comparison: &Comparison) -> Chart {
    let problem = comparison.problem;
    let line = |label: &str, run: &Run, value: fn(&Sample) -> Option<f64>| {
        let point = |sample: &Sample| Some((sample.time.unwrap_or(sample.cycle as f64), value(sample)?));
        Series::line(label, run.solution.history.iter().filter_map(point))
    };
    let along = || Axis::linear(if problem.is_steady() { "Cycle" } else { TIME });
    let residual = |run| styled(line(Run::name(run), run, |sample| Some(sample.residual)), comparison, run);
    let residuals = Panel::new(along(), Axis::log("Density residual")).height(460.0);
    let chart = Chart::new(title).caption(caption(comparison));
    let chart = chart.panel(comparison.runs.iter().map(residual).fold(residuals, Panel::series));
    if !problem.is_open() {
        return chart;
    }
    let lead = comparison.lead;
    let flows = Panel::new(along(), Axis::linear("Mass flow (kg/s)"))
        .title(if comparison.runs.len() > 1 { lead.name() } else { "" })
        .height(240.0)
        .series(styled(line("left end", lead, |sample| Some(sample.mass_flow?.inlet)), comparison, lead))
        .series(line("right end", lead, |sample| Some(sample.mass_flow?.outlet)).black());
    chart.panel(flows)
}

/// A row for each probe: the whole run and, behind a piston, its last two periods.
pub fn probes(title: &str, comparison: &Comparison) -> Chart {
    let problem = comparison.problem;
    let recent =
        problem.period().map(|period| comparison.lead.solution.time - 2.0 * period).filter(|since| *since > 0.0);
    let mut chart = Chart::new(title).caption(caption(comparison)).columns(1 + usize::from(recent.is_some()));
    for (probe, x) in problem.probes.iter().enumerate() {
        for since in std::iter::once(0.0).chain(recent) {
            let line = |run: &Run| {
                let recording = &run.solution.recording;
                let points = recording.times.iter().copied().zip(recording.probes[probe].iter().copied());
                let label = if comparison.runs.len() > 1 && probe == 0 && since == 0.0 { run.name() } else { "" };
                styled(Series::line(label, points.filter(|(time, _)| *time >= since)), comparison, run)
            };
            let name = format!("x = {x} m{}", if since > 0.0 { ", last two periods" } else { "" });
            let panel = Panel::new(Axis::linear(TIME), Axis::linear("Pressure (Pa)")).title(name).height(320.0);
            chart = chart.panel(comparison.runs.iter().map(line).fold(panel, Panel::series));
        }
    }
    chart
}

/// The x–t diagram. Density shows contacts too; behind a piston there are none, and pressure is what is heard.
pub fn waves(path: &Path, title: &str, comparison: &Comparison) -> Result<Written> {
    let Comparison { problem, runs, lead, .. } = comparison;
    let (_, label, value) = QUANTITIES[if problem.period().is_some() { 2 } else { 0 }];
    let recording = &lead.solution.recording;
    let times: Vec<f64> = recording.rows.iter().map(|(time, _)| *time).collect();
    // The outermost columns are repeated at the ends, so that the whole duct shows.
    let [from, to] = problem.shape.span();
    let columns = [&[from], &recording.columns[..], &[to]].concat();
    let cells = recording.rows.iter().flat_map(|(_, row)| row.first().into_iter().chain(row).chain(row.last()));
    let values: Vec<f64> = cells.map(|cell| value(&problem.gas, cell)).collect();
    let shown = if runs.len() > 1 { format!("{}, ", lead.name()) } else { String::new() };
    let heading = Heading { title: title.into(), caption: shown + &caption(comparison) };
    diagram(path, &heading, ["x (m)", TIME, label], &columns, &times, &values)
}

/// Every second scheme is dashed, so that two which agree both show.
fn styled(series: Series, comparison: &Comparison, run: &Run) -> Series {
    let rank = comparison.runs.iter().position(|other| other.scheme == run.scheme).unwrap_or(0);
    if rank % 2 == 1 { series.dashed() } else { series }.color(rank)
}

/// Names every scheme that fell short, so that its picture cannot pass for an answer.
fn caption(Comparison { problem, runs, lead, .. }: &Comparison) -> String {
    let mut parts = vec![format!("{} cells", problem.cells)];
    if runs.len() == 1 {
        parts.insert(0, lead.name().into());
    }
    if !problem.is_steady() {
        parts.push(format!("t = {} s", significant(lead.solution.time, 5)));
    }
    let short = runs.iter().filter(|run| !run.solution.status.reached_goal());
    parts.extend(short.map(|run| format!("{} stopped early ({})", run.name(), run.solution.status.name())));
    parts.join(", ")
}
