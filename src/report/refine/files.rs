//! `refine.csv` and `refine.png`.

use std::path::Path;

use super::{Estimate, Level, Sequence, Study};
use crate::error::Result;
use crate::folder::Written;
use crate::format::table;
use crate::plot::{Axis, Chart, Panel, Series};

pub const TABLE: &str = "refine.csv";
pub const PICTURE: &str = "refine.png";

pub fn write(study: &Study, title: &str, flow: &str, folder: &Path) -> Result<Written> {
    let header: Vec<_> =
        ["cells"].into_iter().chain(study.sequences.iter().map(|sequence| sequence.figure.key)).collect();
    let row = |(index, level): (usize, &Level)| -> Vec<f64> {
        [level.cells as f64].into_iter().chain(study.sequences.iter().map(|sequence| sequence.values[index])).collect()
    };
    let mut written = table::write(&folder.join(TABLE), &header, study.levels.iter().enumerate().map(row))?;
    let sizes: Vec<_> = study.levels.iter().map(|level| level.size.replace('x', "×")).collect();
    let chart = Chart::new(title).caption(format!("Grid convergence at {flow}, on {} cells", sizes.join(", ")));
    let panels: Vec<_> = study
        .sequences
        .iter()
        .filter_map(|sequence| Some(panel(sequence, sequence.estimate?, &study.levels)))
        .collect();
    let columns = if panels.len() == 4 { 2 } else { 3 };
    written.add(panels.into_iter().fold(chart.columns(columns), Chart::panel).save(&folder.join(PICTURE))?);
    Ok(written)
}

fn panel(sequence: &Sequence, estimate: Estimate, levels: &[Level]) -> Panel {
    let Estimate { convergence, order, extrapolated, uncertainty } = estimate;
    let finest = levels[levels.len() - 1].cells as f64;
    let spacings = levels.iter().map(|level| (finest / level.cells as f64).sqrt());
    let order_text = order.map_or(String::new(), |order| format!(", order {order:.2}"));
    let mut panel =
        Panel::new(Axis::linear("Cell size over that of the finest grid"), Axis::linear(sequence.figure.label))
            .title(format!("{}, {}{order_text}", estimate.text().replace('-', "−"), convergence.name()))
            .series(Series::line("Grids", spacings.zip(sequence.values.iter().copied())).with_markers());
    if let Some(&fine) = sequence.values.last() {
        let power = order.unwrap_or(1.0);
        let path =
            (0..=20).map(|k| f64::from(k) / 20.0).map(|h| (h, extrapolated + (fine - extrapolated) * h.powf(power)));
        panel = panel.series(Series::line("", path).dashed().color(0));
    }
    panel.series(Series::markers("Extrapolated", [(0.0, extrapolated)]).with_errors([uncertainty]).color(1))
}
