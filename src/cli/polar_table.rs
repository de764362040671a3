//! A polar's points, as a table for the console.

use crate::format::digits::{self, rounded};
use crate::format::polar_table::Row;
use crate::post::passage::PassageKind;
use crate::report::polar::{drag_note, is_internal, is_subcritical};

/// A heading, how to read the value, and its decimal places.
type Column = (&'static str, fn(&Row) -> Option<f64>, usize);

const BODY: &[Column] = &[
    ("CL", |row| row.cl, 6),
    ("CD", |row| row.cd, 6),
    ("CM", |row| row.cm, 6),
    ("CD wave", |row| Some(row.drag?.cd_wave), 6),
];
const VISCOUS: &[Column] =
    &[("CD press.", |row| row.viscous?.cd_pressure, 6), ("CD frict.", |row| row.viscous?.cd_friction, 6)];
const PASSAGE: &[Column] = &[
    ("inlet M", |row| Some(row.passage?.inlet.mach), 4),
    ("outlet M", |row| Some(row.passage?.outlet.mach), 4),
    ("mass flow", |row| row.mass_flow, 3),
    ("loss", |row| row.passage?.loss_coefficient, 6),
];
const CHANNEL: &[Column] = &[BODY[0], BODY[1], BODY[3]];
const CASCADE: &[Column] = &[
    ("turning", |row| Some(row.passage?.turning), 3),
    ("CL inlet", |row| Some(row.passage?.inlet_coefficients?.cl), 6),
];
const NOZZLE: &[Column] = &[("thrust", |row| Some(row.passage?.thrust), 1)];

pub fn lines(rows: &[Row]) -> Vec<String> {
    let listed: Vec<&Row> = rows.iter().collect();
    let mut columns = match rows.iter().find_map(|row| row.passage).filter(|_| is_internal(&listed)).map(|it| it.kind) {
        None => BODY.to_vec(),
        Some(PassageKind::Cascade) => [PASSAGE, CASCADE].concat(),
        Some(PassageKind::Nozzle) => [PASSAGE, NOZZLE].concat(),
        Some(_) => [PASSAGE, CHANNEL].concat(),
    };
    let is_viscous = rows.iter().any(|row| row.viscous.is_some());
    if is_viscous && columns.pop_if(|column| column.0 == "CD wave").is_some() {
        columns.extend(VISCOUS);
    }
    let reynolds = |text: String| if is_viscous { format!("{text:>8} ") } else { String::new() };
    let cells =
        |text: &dyn Fn(&Column) -> String| columns.iter().map(|it| format!(" {:>10}", text(it))).collect::<String>();
    let mut lines = vec![format!(
        "{}{:>8} {:>9}{} {:>7}  status",
        reynolds("Re".into()),
        "Mach",
        "alpha",
        cells(&|it| it.0.into()),
        "cycles"
    )];
    lines.extend(rows.iter().map(|row| {
        let values = cells(&|(_, value, places)| fixed(value(row), *places));
        let choked = if row.passage.is_some_and(|passage| passage.choked) { ", choked" } else { "" };
        let unsteady = match row.unsteady {
            true if row.converged() => ", but unstable",
            true => ", no steady state",
            false => "",
        };
        let reynolds = reynolds(row.viscous.map_or("-".into(), |figures| digits::reynolds(figures.reynolds)));
        format!(
            "{reynolds}{:>8.4} {:>9.4}{values} {:>7}  {}{choked}{unsteady}",
            row.point.mach,
            row.alpha,
            row.cycles,
            row.status.name()
        )
    }));
    lines.extend(
        drag_note(&listed).filter(|_| columns.iter().any(|column| column.0 == "CD") || is_subcritical(&listed)),
    );
    lines
}

pub fn fixed(value: Option<f64>, places: usize) -> String {
    value.map_or("-".into(), |value| format!("{:.places$}", rounded(value, places as i32)))
}
