//! Airfoil coordinate files. docs/airfoils.md lists the forms that are read and those that are refused.

mod columns;
mod order;
#[cfg(test)]
mod tests;
mod units;

use std::path::Path;

use glam::DVec2;

use super::delimited::{Content, Line};
use super::units::Unit;
use super::{rows, text};
use crate::error::Result;
use crate::meshgen::section::{Listed, Section};

/// [`Section::through`], or [`Section::blade`] for a cascade's blade, which may be drawn at any angle.
pub type Maker = fn(String, Vec<Listed>, Vec<String>) -> Result<Section>;

pub(super) struct Table {
    title: Option<String>,
    /// In the file's order.
    pub points: Vec<Listed>,
    pub unit: Unit,
}

pub fn read(path: &Path, make: Maker) -> Result<Section> {
    text::load(path, |text| parse(text, &path.file_stem().unwrap_or_default().to_string_lossy(), make))
}

/// Points that are listed in a case, in any order that a file may have.
pub fn of_points(points: &[DVec2], make: Maker) -> Result<Section> {
    let mut notes = Vec::new();
    make("section".into(), order::contour(Listed::numbered(points), &mut notes)?, notes)
}

/// The points of an open curve, in the file's order. `notes` gains what was assumed.
pub fn read_points(path: &Path, notes: &mut Vec<String>) -> Result<Vec<DVec2>> {
    let points = text::load(path, |text| order::one_element(table(text, notes)?.points))?;
    Ok(points.iter().map(|point| point.at).collect())
}

/// The unit that the heading of a file gives x, in which its points are left.
pub fn unit(path: &Path) -> Result<Unit> {
    text::load(path, |text| Ok(table(text, &mut Vec::new())?.unit))
}

/// The section is named by its title, or else `untitled_name`.
fn parse(text: &str, untitled_name: &str, make: Maker) -> Result<Section> {
    let mut notes = Vec::new();
    let Table { title, points, .. } = table(text, &mut notes)?;
    make(title.unwrap_or_else(|| untitled_name.into()), order::contour(points, &mut notes)?, notes)
}

pub(super) fn table(text: &str, notes: &mut Vec<String>) -> Result<Table> {
    let lines = rows::lines(text);
    let (header, rows) = rows::find(before_camber_line(&lines, notes), 3, notes)?;
    let from_heading = header.iter().rposition(heads_columns).map(|index| &lines[index..]);
    let (points, unit) = columns::points(&rows, from_heading, notes)?;
    Ok(Table { title: title(header), points, unit })
}

/// Whether a line names a column x.
fn heads_columns(line: &Line) -> bool {
    let is_x = |word: &str| word.split(['/', '(', '[', '%', '_']).next().is_some_and(|name| ["x", "X"].contains(&name));
    line.excerpt().split([' ', ',', ';', '|', '"', '#', '!']).any(is_x)
}

/// Plotter exports go on, after the surface, to tables of the camber line and the chord line.
fn before_camber_line<'a>(lines: &'a [Line<'a>], notes: &mut Vec<String>) -> &'a [Line<'a>] {
    let mut rows_seen = 0;
    let heading = lines.iter().position(|line| {
        rows_seen += usize::from(line.numbers().len() > 1);
        let starts =
            |words: &&str| line.excerpt().trim_start_matches(['#', '"', ' ']).to_lowercase().starts_with(words);
        rows_seen > 3
            && matches!(line.content, Content::Text | Content::Comment)
            && ["camber line", "mean line", "chord line"].iter().any(starts)
    });
    let Some(heading) = heading else { return lines };
    notes.push(format!("Ignored everything from line {} on (\"{}\").", heading + 1, lines[heading].excerpt()));
    &lines[..heading]
}

fn title(header: &[Line]) -> Option<String> {
    header.iter().take_while(|line| !heads_columns(line)).find_map(|line| {
        let text = line.excerpt();
        let text = text.trim_matches(|c: char| "#!\",; ".contains(c));
        let text = text.strip_prefix("Name,").unwrap_or(text);
        let is_words = text.chars().any(char::is_alphabetic) && line.numbers().is_empty();
        is_words.then(|| text.to_owned())
    })
}
