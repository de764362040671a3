//! Which columns of a table hold x and the size, and in what units.

use super::line::{Line, number};
use crate::duct::Measure;
use crate::error::Result;

const POSITIONS: [&str; 6] = ["x", "z", "position", "station", "distance", "length"];
const AREAS: [&str; 2] = ["area", "a"];
const DIAMETERS: [&str; 4] = ["diameter", "diam", "dia", "d"];
const RADII: [&str; 2] = ["radius", "r"];
const METRES: [(&str, f64); 6] =
    [("m", 1.0), ("cm", 0.01), ("mm", 0.001), ("in", 0.0254), ("inch", 0.0254), ("ft", 0.3048)];
/// Words of a heading that say nothing about its unit.
const QUALIFIERS: [&str; 10] = ["axial", "cross", "section", "sectional", "flow", "inner", "duct", "nozzle", "sq", "x"];

pub struct Column {
    pub index: usize,
    pub name: &'static str,
    /// To SI units, and from a radius to a diameter.
    pub scale: f64,
}

pub struct Columns {
    pub x: Column,
    pub size: Column,
    pub measure: Measure,
    pub count: usize,
}

impl Columns {
    /// The columns and the lines below their heading; `None` if no line holds two numbers.
    pub fn find<'a>(lines: &'a [Line<'a>]) -> Result<Option<(Self, &'a [Line<'a>])>> {
        let Some(first_row) = lines.iter().position(Line::is_row) else { return Ok(None) };
        for (at, heading) in lines[..first_row].iter().enumerate().rev() {
            let is_units = |line: &&Line| !line.is_comment() && line.fields.iter().all(|field| number(field).is_none());
            let units = lines.get(at + 1).filter(is_units);
            if let Some(columns) = Self::headed(heading, units)? {
                return Ok(Some((columns, &lines[at + 1 + usize::from(units.is_some())..])));
            }
        }
        if let Some(line) = lines[..first_row].iter().rfind(|line| !line.is_comment()) {
            return Err(line.error(
                "is neither a row of numbers nor a heading that names x and an area, diameter or radius. Head the \
                 columns as in \"x (mm), diameter (mm)\".",
            ));
        }
        let [x, size] = [(0, "x"), (1, "area")].map(|(index, name)| Column { index, name, scale: 1.0 });
        Ok(Some((Self { x, size, measure: Measure::Area, count: 2 }, lines)))
    }

    /// `units` is a second line of the heading.
    fn headed(heading: &Line, units: Option<&Line>) -> Result<Option<Self>> {
        let sizes = [
            (&AREAS[..], Measure::Area, 2, 1.0),
            (&DIAMETERS[..], Measure::Diameter, 1, 1.0),
            (&RADII[..], Measure::Diameter, 1, 2.0),
        ];
        let named = |names: &[&str], taken: Option<usize>| {
            let find = |name: &&str| {
                let has = |index: &usize| {
                    Some(*index) != taken && words(heading.field(*index)).iter().any(|word| word == name)
                };
                (0..heading.fields.len()).find(has)
            };
            names.iter().find_map(find)
        };
        let size = sizes.into_iter().find_map(|size| Some((named(size.0, None)?, size)));
        let Some((size, (names, measure, power, factor))) = size else { return Ok(None) };
        let Some(x) = named(&POSITIONS, Some(size)) else { return Ok(None) };
        let unit = |index: usize, names: &[&str]| {
            let label = format!("{} {}", heading.field(index), units.map_or("", |units| units.field(index)));
            metres(&label, names).ok_or_else(|| {
                heading.error("has a unit that is not known. Write m, cm, mm, in or ft, as in \"x (mm), area (mm2)\".")
            })
        };
        let x = Column { index: x, name: "x", scale: unit(x, &POSITIONS)? };
        let size = Column { index: size, name: names[0], scale: factor * unit(size, names)?.powi(power) };
        Ok(Some(Self { x, size, measure, count: heading.fields.len() }))
    }
}

fn words(label: &str) -> Vec<String> {
    label.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase).collect()
}

/// The length of the unit in a column's label, which may have no word that is not understood.
fn metres(label: &str, names: &[&str]) -> Option<f64> {
    let mut rest = words(label);
    rest.retain(|word| !names.contains(&word.as_str()) && !QUALIFIERS.contains(&word.as_str()));
    // Both lines of a heading may give the unit.
    rest.dedup();
    let scaled = label.chars().any(|c| c.is_ascii_digit() && c != '2');
    match &rest[..] {
        _ if scaled => None,
        [] => Some(1.0),
        [.., unit] if rest.len() == 1 || rest.len() == 2 && rest[0] == "in" => {
            METRES.iter().find(|(name, _)| name == unit).map(|(_, length)| *length)
        }
        _ => None,
    }
}
