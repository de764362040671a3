//! The units that a heading gives a section's columns.

use crate::error::Result;
use crate::format::delimited::Line;
use crate::format::text::words;
use crate::format::units::{self, Unit};
use crate::meshgen::section::Listed;

/// Brings y to the unit of x, and returns that. A column without a unit is taken to have the other's.
/// `pairs` are columns of x and y.
pub fn reconcile(
    points: &mut [Listed],
    heading: &Line,
    labels: Option<&[String]>,
    pairs: &[[usize; 2]],
    notes: &mut Vec<String>,
) -> Result<Unit> {
    let refuse =
        |fault: &str| Err(heading.error(format!("{fault}. Give all columns one unit, as in \"x (mm), y (mm)\".")));
    let Some(labels) = labels else {
        let has_units = units::mentions_other_length(heading.text);
        return if has_units {
            refuse("names a unit, but has not one label for each column")
        } else {
            Ok(Unit::Absent)
        };
    };
    let [x, y] = [0, 1].map(|axis| {
        let mut units: Vec<Unit> = pairs.iter().map(|pair| unit(&labels[pair[axis]])).collect();
        units.retain(|unit| matches!(unit, Unit::Metres(_) | Unit::Chords(_) | Unit::Unknown));
        units.dedup();
        units
    });
    let bracketed = |column: usize| labels[column].split_once(['(', '[']).map(|it| it.1);
    let xs = || points.iter().map(|point| point.at.x);
    let length = xs().fold(f64::MIN, f64::max) - xs().fold(f64::MAX, f64::min);
    let factor = match (&x[..], &y[..]) {
        ([], [] | [_]) | ([_], []) => 1.0,
        // "x/c, y/c" often heads a table in per cent, and in "x/c, y/c (%)" the sign may be meant for both columns.
        ([Unit::Chords(1.0)], [Unit::Chords(_)]) if length > 50.0 => 1.0,
        ([Unit::Metres(x)], [Unit::Metres(y)]) | ([Unit::Chords(x)], [Unit::Chords(y)]) => y / x,
        ([Unit::Metres(_)], [Unit::Chords(y)]) => y * length,
        ([Unit::Unknown], [Unit::Unknown]) if pairs.iter().all(|pair| bracketed(pair[0]) == bracketed(pair[1])) => 1.0,
        ([Unit::Unknown], _) | (_, [Unit::Unknown]) => return refuse("has a unit that is not known"),
        ([_], [_]) => return refuse("gives x in chords and y as a length, but no chord"),
        _ => return refuse("gives columns of one kind different units"),
    };
    if factor != 1.0 {
        points.iter_mut().for_each(|point| point.at.y *= factor);
        let (line, factor) = (heading.number, factor as f32);
        notes.push(format!("Line {line} gives x and y different units, so y is multiplied by {factor}."));
    }
    Ok(x.iter().chain(&y).next().copied().filter(|unit| !matches!(unit, Unit::Chords(_))).unwrap_or_default())
}

/// Outside brackets, a word that is no unit is part of the column's name. So is an index, as in "X(I)" or "x1".
fn unit(label: &str) -> Unit {
    let (name, rest) = label.split_at(label.find(['(', '[']).unwrap_or(label.len()));
    let mut names = words(name);
    names.retain(|word| units::named(word).is_none());
    units::of_label(&(name.replace(char::is_numeric, "") + rest), &(names.join(" ") + " i"), 1)
}
