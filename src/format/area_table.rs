//! Tables of a duct's area or diameter against x, as a spreadsheet saves them. docs/ducts.md lists the forms.

#[cfg(test)]
mod tests;

use std::path::Path;

use super::profile::{self, Kind, Size};
use super::{delimited, text};
use crate::duct::{Measure, Shape};
use crate::error::{Error, Result};

const AREAS: Kind = Kind {
    positions: "x z position distance length station",
    sizes: &[
        Size { names: "area a", power: 2, factor: 1.0 },
        Size { names: "diameter diam dia d", power: 1, factor: 1.0 },
        Size { names: "radius r", power: 1, factor: 2.0 },
    ],
    is_drawing: false,
};

pub fn read(path: &Path) -> Result<Shape> {
    text::load(path, parse)
}

pub(super) fn parse(text: &str) -> Result<Shape> {
    let lines = delimited::lines(text);
    let profile = profile::read(&lines, &AREAS)?;
    let (measure, name) =
        if profile.size.power == 2 { (Measure::Area, "area") } else { (Measure::Diameter, "diameter") };
    let mut rows: Vec<[f64; 2]> = Vec::new();
    for (line, row) in profile.rows {
        if row.y < 1e-15 {
            return Err(
                line.error(format!("closes the duct: the {name} must be above zero. Make its end a wall instead."))
            );
        }
        if rows.last().is_some_and(|before| row.x <= before[0]) {
            return Err(line.error("has an x that is not above the last. Sort the rows, and give a step some length."));
        }
        rows.push(row.into());
    }
    if rows.len() < 2 {
        Err(Error::input("a duct needs two or more rows."))
    } else {
        Ok(Shape::Table { measure, rows })
    }
}
