//! Several runs or polars, and measurements, on one chart.

use std::path::PathBuf;

use glam::DVec2;
use serde::Deserialize;

use super::pictures::{SectionAxes, reynolds_label, stream_mach_label};
use crate::error::{Error, Result};
use crate::format::measured::{self, Variable};
use crate::format::results::{Kind, Results};
use crate::plot::{Axis, Chart, Panel, Rect, Series, decimal};

pub const QUANTITIES: [Variable; 4] = [Variable::Cp, Variable::Cf, Variable::Mach, Variable::Pressure];

pub struct Comparison<'a> {
    /// Each with its label.
    pub sources: &'a [(String, Results)],
    pub data: &'a [(String, PathBuf)],
    /// Only the zones of the data whose titles hold this.
    pub zone: Option<&'a str>,
    pub quantity: Option<Variable>,
    pub window: Option<Rect>,
    /// `None` leaves out the caption too, and an empty one is chosen to suit.
    pub title: Option<&'a str>,
}

/// What the user should know about a chart.
#[derive(Default)]
pub struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Comparison<'_> {
    pub fn chart(&self, remarks: &mut Remarks) -> Result<Chart> {
        let polars = self.sources.iter().filter(|(_, source)| source.kind == Kind::Polar).count();
        let panels = match polars {
            0 => vec![self.walls(remarks)?],
            _ if polars < self.sources.len() => {
                return Err(Error::input("runs and polars do not go on one chart. Compare one kind at a time."));
            }
            _ if self.quantity.is_some() || self.window.is_some() => {
                return Err(Error::input(
                    "--quantity and --window are for the walls of runs. Leave them out for polars.",
                ));
            }
            _ => self.polars(remarks)?,
        };
        let chart = match self.title {
            None => Chart::new(""),
            Some("") => {
                Chart::new(self.shared("title").and_then(|it| it.as_str()).unwrap_or_default()).caption(self.caption())
            }
            Some(title) => Chart::new(title).caption(self.caption()),
        };
        let columns = panels.len();
        Ok(panels.into_iter().fold(chart.columns(columns), Chart::panel))
    }

    /// A value that all the summaries have alike.
    fn shared(&self, key: &str) -> Option<&serde_json::Value> {
        Some(&self.sources[0].1.summary[key]).filter(|&value| self.sources.iter().all(|it| it.1.summary[key] == *value))
    }

    fn caption(&self) -> String {
        let figures = [("alpha", "α", 2, "°"), ("cl", "C_{L}", 4, ""), ("cd", "C_{D}", 5, ""), ("cm", "C_{M}", 4, "")];
        let part = |(key, name, places, unit)| {
            Some(format!("{name} = {}{unit}", decimal(self.shared(key)?.as_f64()?, places)))
        };
        let positive = |key| self.shared(key)?.as_f64().filter(|&value| value > 0.0);
        let stream = [positive("mach").map(stream_mach_label), positive("reynolds").map(reynolds_label)];
        stream.into_iter().chain(figures.map(part)).flatten().collect::<Vec<_>>().join("     ")
    }

    fn walls(&self, remarks: &mut Remarks) -> Result<Panel> {
        let has = |quantity: Variable| {
            self.sources
                .iter()
                .all(|it| it.1.texts(quantity.name()).is_some_and(|cells| cells.iter().any(|it| !it.is_empty())))
        };
        let quantity = self.quantity.unwrap_or(if has(Variable::Cp) { Variable::Cp } else { Variable::Pressure });
        let sections: Option<Vec<SectionAxes>> =
            self.sources.iter().map(|(_, source)| SectionAxes::deserialize(&source.summary["section"]).ok()).collect();
        let mut axes = [Axis::linear(if sections.is_some() { "x/c" } else { label(Variable::X) }), axis(quantity)];
        if let Some(Rect { min, max }) = self.window {
            axes = [0, 1].map(|k| axes[k].clone().range(min[k], max[k]));
        }
        let (mut panel, mut span) = (Panel::new(axes[0].clone(), axes[1].clone()), Vec::new());
        for (rank, (name, source)) in self.sources.iter().enumerate() {
            let along = |x: f64| sections.as_ref().map_or(x, |sections| sections[rank].place(x * DVec2::X).x);
            let curve: Vec<(f64, f64)> =
                curve(source, quantity)?.into_iter().map(|(x, value)| (along(x), value)).collect();
            span.extend(curve.iter().map(|point| point.0 * DVec2::X).filter(|point| point.is_finite()));
            let name = source.shortfall().map_or(name.clone(), |status| format!("{name} (NOT CONVERGED: {status})"));
            panel = panel.series(styled(Series::line(name, curve), rank));
        }
        let span = Rect::around(span).map(|span| span.grown(0.1 * span.size().x));
        for (rank, (name, path)) in self.data.iter().enumerate() {
            let Some(mut data) = measured::read(path, [Variable::X, quantity])? else {
                let complaint = format!(
                    "no heading names the columns x and {0}. Head them as in \"x/c, {0}\" or \"x (mm), {0}\", or choose \
                     another --quantity.",
                    quantity.name()
                );
                return Err(Error::input(complaint).about(path.display()));
            };
            let points = data.sets.iter_mut().flat_map(|set| &mut set.points);
            if let (Some(sections), Some(false)) = (&sections, data.in_chords) {
                points.for_each(|point| point.0 = sections[0].place(point.0 * DVec2::X).x);
            } else if sections.is_none() && data.in_chords == Some(true) {
                data.notes.push(
                    "Its x is in chords and the chart's in metres, so the chord is taken as 1 m from x = 0.".into(),
                );
            }
            let is_near = |point: &(f64, f64)| span.is_none_or(|span| span.contains(point.0 * DVec2::X));
            if !data.sets.iter().flat_map(|set| &set.points).all(is_near) {
                let remedy = "If its x has another unit, say so in its heading, as in \"x (mm)\" or \"x/c (%)\"";
                remarks
                    .warnings
                    .push(format!("{}: some points lie beyond the ends of the walls. {remedy}.", path.display()));
            }
            let reach = Rect::around(data.sets.iter().flat_map(|set| &set.points).map(|point| point.0 * DVec2::X));
            if reach.zip(span).is_some_and(|(reach, span)| (1e-12..0.002).contains(&(reach.size().x / span.size().x))) {
                let remedy = "If the run's mesh was in another unit than metres, run it with that mesh.scale";
                remarks
                    .warnings
                    .push(format!("{}: all points lie at one place on the walls. {remedy}.", path.display()));
            }
            panel = self.with_symbols(panel, rank, name, data, remarks)?;
        }
        Ok(panel)
    }

    fn with_symbols(
        &self,
        panel: Panel,
        rank: usize,
        name: &str,
        data: measured::Measured,
        remarks: &mut Remarks,
    ) -> Result<Panel> {
        let path = self.data[rank].1.display();
        let notes: Vec<_> =
            data.notes.iter().map(|note| format!("{path}: {note}")).filter(|it| !remarks.notes.contains(it)).collect();
        remarks.notes.extend(notes);
        let titles: Vec<String> = data.sets.iter().map(|set| format!("{:?}", set.title)).collect();
        let is_chosen =
            |set: &measured::Set| set.title.is_empty() || self.zone.is_none_or(|zone| set.title.contains(zone));
        let sets: Vec<_> = data.sets.into_iter().filter(is_chosen).collect();
        if sets.is_empty() {
            return Err(Error::input(format!("--zone: {path} has only the zones {}.", titles.join(", "))));
        }
        let label = |title: &str| if title.is_empty() { name.to_owned() } else { format!("{name}, {title}") };
        Ok(sets
            .into_iter()
            .fold(panel, |panel, set| panel.series(Series::markers(label(&set.title), set.points).open())))
    }

    /// Against α if any polar sweeps it, with a curve for each Mach number; or else against the Mach number.
    fn polars(&self, remarks: &mut Remarks) -> Result<Vec<Panel>> {
        use Variable::{Alpha, Cd, Cl, Cm, Mach};
        let machs = self.sources.iter().map(|(_, source)| source.numbers("mach")).collect::<Result<Vec<_>>>()?;
        let sweeps_angle =
            machs.iter().any(|machs| machs.len() == 1 || machs.windows(2).any(|pair| pair[0] == pair[1]));
        let plots =
            if sweeps_angle { [[Alpha, Cl], [Cd, Cl], [Alpha, Cm]] } else { [[Mach, Cl], [Mach, Cd], [Mach, Cm]] };
        let mut panels = plots.map(|[x, y]| Panel::new(axis(x), axis(y))).to_vec();
        for ((name, source), machs) in self.sources.iter().zip(&machs) {
            let statuses = source.texts("status").unwrap_or_default();
            let mut rows: Vec<usize> = (0..machs.len()).filter(|&row| statuses[row] == "converged").collect();
            if rows.len() < machs.len() {
                remarks
                    .warnings
                    .push(format!("{name}: {} point(s) did not converge, and are left out.", machs.len() - rows.len()));
            }
            let reynolds = source.texts("reynolds").unwrap_or_else(|| vec![""; machs.len()]);
            let key = |row: usize| (reynolds[row], if sweeps_angle { machs[row] } else { 0.0 });
            rows.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
            let curves: Vec<&[usize]> = rows.chunk_by(|&a, &b| key(a) == key(b)).collect();
            for (panel, plot) in panels.iter_mut().zip(plots) {
                let [xs, ys] = [source.numbers(plot[0].name())?, source.numbers(plot[1].name())?];
                for rows in &curves {
                    let (own, mut label) = (key(rows[0]), name.clone());
                    label.extend(curves.iter().any(|it| key(it[0]).1 != own.1).then(|| format!(", M {}", own.1)));
                    label.extend(curves.iter().any(|it| key(it[0]).0 != own.0).then(|| format!(", Re {}", own.0)));
                    *panel = panel
                        .clone()
                        .series(Series::line(label, rows.iter().map(|&row| (xs[row], ys[row]))).with_markers());
                }
            }
        }
        for (rank, (name, path)) in self.data.iter().enumerate() {
            let mut is_drawn = false;
            for (panel, plot) in panels.iter_mut().zip(plots) {
                if let Some(data) = measured::read(path, plot)? {
                    (*panel, is_drawn) = (self.with_symbols(panel.clone(), rank, name, data, remarks)?, true);
                }
            }
            if !is_drawn {
                let complaint =
                    format!("no heading names its columns. Head them as in \"{}, cl, cd, cm\".", plots[0][0].name());
                return Err(Error::input(complaint).about(path.display()));
            }
        }
        Ok(panels)
    }
}

/// Every second curve is dashed, so that two which agree both show.
fn styled(series: Series, rank: usize) -> Series {
    if rank % 2 == 1 { series.dashed() } else { series }
}

/// A NaN parts one wall from the next.
fn curve(source: &Results, quantity: Variable) -> Result<Vec<(f64, f64)>> {
    let (xs, values, walls) = (source.numbers("x")?, source.numbers(quantity.name())?, source.texts("wall"));
    if !values.iter().any(|value| value.is_finite()) {
        let cause = if quantity == Variable::Cf { "only a viscous run has it" } else { "this run has none" };
        let complaint = format!("there is no {}: {cause}. Choose another --quantity.", quantity.name());
        return Err(Error::input(complaint).about(source.path.display()));
    }
    if quantity == Variable::Mach && values.iter().all(|&mach| mach == 0.0) {
        let complaint =
            "the gas is at rest on walls without slip. Choose --quantity cp, or `probe` a line off the wall.";
        return Err(Error::input(complaint).about(source.path.display()));
    }
    let mut points = Vec::new();
    for row in 0..xs.len() {
        points.extend(
            walls.as_ref().filter(|walls| row > 0 && walls[row] != walls[row - 1]).map(|_| (f64::NAN, f64::NAN)),
        );
        points.push((xs[row], values[row]));
    }
    Ok(points)
}

fn label(variable: Variable) -> &'static str {
    match variable {
        Variable::X => "x (m)",
        Variable::Cp => "C_{p}",
        Variable::Cf => "C_{f}",
        Variable::Mach => "Mach number",
        Variable::Pressure => "Pressure (Pa)",
        Variable::Alpha => "α (degrees)",
        Variable::Cl => "C_{L}",
        Variable::Cd => "C_{D}",
        Variable::Cm => "C_{M}",
    }
}

fn axis(variable: Variable) -> Axis {
    let axis = Axis::linear(label(variable));
    if variable == Variable::Cp { axis.inverted() } else { axis }
}
