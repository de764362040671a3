//! Decides what the columns of a section's table are: x and y, or the two surfaces side by side.

use glam::dvec2;

use super::units;
use crate::error::Result;
use crate::format::delimited::{Line, number};
use crate::format::heading::Heading;
use crate::format::text::words;
use crate::format::units::{Unit, is_among};
use crate::meshgen::section::Listed;

/// Headings of a mean line and a thickness, which would pass for two surfaces.
const NOT_SURFACES: &str = "camber thickness yc yt zc zt";

/// The points, and their unit. `from_heading` is the heading's line and all below it, if there is one.
pub fn points(rows: &[&Line], from_heading: Option<&[Line]>, notes: &mut Vec<String>) -> Result<(Vec<Listed>, Unit)> {
    let (heading, width) = (from_heading.map(|lines| &lines[0]), rows[0].values.len());
    let names = heading.map_or(Vec::new(), |it| words(&it.text.to_lowercase().replace("y_", "y").replace("z_", "z")));
    let labels = from_heading.and_then(|lines| labels(lines, rows[0]));
    let steps = |column: usize| rows.windows(2).map(move |pair| pair[1].values[column] - pair[0].values[column]);
    let one_way = |column| steps(column).all(|step| step >= 0.0) || steps(column).all(|step| step <= 0.0);
    let counts = |column| steps(column).all(|step| step == 1.0);
    // Stations in per cent of the chord look like a running index.
    let starts_with_x = names.first().is_some_and(|name| name == "x");
    let idle =
        |column| steps(column).all(|step| step.abs() < 1e-12) || counts(column) && !(column == 0 && starts_with_x);
    let columns: Vec<usize> = (0..width).filter(|&column| width == 2 || !idle(column)).collect();
    let may_be_stations = width == 3 && counts(0) && idle(0) && meet_at_both_ends(rows, [1, 2]);
    let named = labels.as_deref().and_then(x_and_y).filter(|pair| pair.iter().all(|column| columns.contains(column)));
    let (pairs, reading) = match (&columns[..], heading) {
        ([_, _, _, ..], Some(heading)) if names.iter().any(|name| is_among(name, NOT_SURFACES)) => {
            return Err(
                heading.error("names a camber line or a thickness. List the points of the two surfaces instead.")
            );
        }
        _ if named.is_some() => (Vec::from_iter(named), "x and y"),
        (&[x, y], _) if !may_be_stations => (vec![[x, y]], "x and y"),
        (&[x, a, b], _) if one_way(x) => (vec![[x, a], [x, b]], "x and the y of each surface"),
        (&[xa, a, xb, b], _) if one_way(xa) && one_way(xb) => (vec![[xa, a], [xb, b]], "the x and y of each surface"),
        _ => {
            return Err(rows[0].error(format!(
                "holds {width} numbers, and it is not clear which are x and y. Keep just those two columns, or head a \
                 table of both surfaces \"x upper lower\". With decimal commas, put semicolons between the columns."
            )));
        }
    };
    if width > 2 || named == Some([1, 0]) {
        let used: Vec<String> =
            named.map_or(columns, Vec::from).iter().map(|column| (column + 1).to_string()).collect();
        notes.push(format!("Of {width} columns, took {} as {reading}.", used.join(", ")));
    }
    let listed = |row: &Line, [x, y]: [usize; 2]| Listed::on_line(dvec2(row.values[x], row.values[y]), row.number);
    let mut points: Vec<_> = pairs.iter().flat_map(|&pair| rows.iter().map(move |row| listed(row, pair))).collect();
    let unit = heading
        .map_or(Ok(Unit::Absent), |heading| units::reconcile(&mut points, heading, labels.as_deref(), &pairs, notes))?;
    Ok((points, unit))
}

/// One for each number of `row`.
fn labels(from_heading: &[Line], row: &Line) -> Option<Vec<String>> {
    let labels = Heading::of(from_heading, row)?.labels;
    let fields = row.under(labels.len()).ok()?;
    Some(labels.into_iter().zip(fields).filter(|(_, field)| number(field).is_some()).map(|it| it.0).collect())
}

/// The columns of x and y, where the heading names each once and no surface. z may stand for y.
fn x_and_y(labels: &[String]) -> Option<[usize; 2]> {
    let column = |name: &str| {
        let mut named = (0..labels.len()).filter(|&k| words(&labels[k]).first().is_some_and(|word| word == name));
        named.next().filter(|_| named.next().is_none())
    };
    let names_surface = labels.iter().flat_map(|it| words(it)).any(|it| is_among(&it, "upper lower u l yu yl zu zl"));
    let y = ["y", "z"].into_iter().find(|name| labels.iter().any(|label| label.starts_with(name)))?;
    Some([column("x")?, column(y)?]).filter(|_| !names_surface)
}

/// As the ordinates of two surfaces do.
fn meet_at_both_ends(rows: &[&Line], [a, b]: [usize; 2]) -> bool {
    let gap = |row: &&Line| (row.values[a] - row.values[b]).abs();
    let widest = rows.iter().map(gap).fold(0.0, f64::max);
    [rows.first(), rows.last()].into_iter().flatten().all(|row| gap(row) < 0.1 * widest)
}
