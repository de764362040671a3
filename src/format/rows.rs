//! Finds the rows of coordinates among a file's titles and notes, where no heading has to name them.

use std::ops::Range;

use super::delimited::{self, Content, Line, check_notation, is_words, number};
use super::heading::Heading;
use crate::error::{Error, Result};

/// The lines of a list of coordinates. Words beside the numbers are a column of labels if most rows have them.
pub fn lines(text: &str) -> Vec<Line<'_>> {
    let mut lines = delimited::lines(text);
    let is_labelled = |line: &Line| line.content == Content::Text && line.values.len() > 1;
    let labelled = lines.iter().filter(|line| is_labelled(line)).count();
    if labelled > 3 + 2 * lines.iter().filter(|line| line.numbers().len() > 1).count() {
        // A title may hold numbers too, but hardly in the same places as the rows.
        let pattern = |line: &Line| line.fields.iter().map(|field| number(field).is_some()).collect::<Vec<_>>();
        let titles = usize::from(pattern(&lines[0]) != pattern(&lines[1]));
        lines.iter_mut().skip(titles).filter(|line| is_labelled(line)).for_each(|line| line.content = Content::Numbers);
    }
    lines
}

/// The lines above the data, and at least `fewest` rows of as many numbers each.
pub fn find<'a>(
    lines: &'a [Line<'a>],
    fewest: usize,
    notes: &mut Vec<String>,
) -> Result<(&'a [Line<'a>], Vec<&'a Line<'a>>)> {
    let mut widths: Vec<usize> = lines.iter().map(|line| line.numbers().len()).filter(|&width| width > 1).collect();
    widths.sort_unstable();
    let usual = widths.chunk_by(|a, b| a == b).max_by_key(|same| same.len()).filter(|same| same.len() >= fewest);
    let Some(&[width, ..]) = usual else {
        let remedy = "Each line should hold the x and y of one point, as plain numbers, with any units in a heading";
        let is_spoilt = |line: &&Line| line.numbers().len() < 2 && line.filled().next().is_some_and(|it| !is_words(it));
        let sign = lines.iter().find(is_spoilt).map(|line| format!(" Line {} is \"{}\".", line.number, line.excerpt()));
        let sign = sign.unwrap_or_default();
        return Err(Error::input(format!("found no list of coordinates, in two or more rows.{sign} {remedy}.")));
    };
    let data = data_range(lines, width);
    check_edges(lines, &data, width)?;
    let rows = rows(&lines[data.clone()], width, notes)?;
    // Lednicer's counts, "17. 17.", may have points whatever the rest has.
    let is_counts = rows[0].values.iter().all(|count| *count >= 2.0 && count.fract() == 0.0);
    check_notation(&rows[usize::from(is_counts)..])?;
    Ok((&lines[..data.start], rows))
}

/// Whether a line under a heading is prose, and no row with or without values in these `columns`.
pub fn is_note(line: &Line, heading: &Heading, columns: &[usize]) -> bool {
    let fields = line.under(heading.labels.len()).unwrap_or_else(|_| line.filled().map(|it| &**it).collect());
    let is_prose = line.divider == ' ' && fields.len() > heading.labels.len() && is_words(fields[0]);
    is_prose && 2 * line.values.len() < fields.len()
        || columns.iter().all(|&k| fields.get(k).is_none_or(|it| is_words(it))) && line.values.len() < 2
}

fn starts_with_number(line: &Line) -> bool {
    line.filled().next().is_some_and(|field| number(field).is_some())
}

/// From the first row of data to the last. A row or two that words cut off from the rest belong to a header or a note.
fn data_range(lines: &[Line], width: usize) -> Range<usize> {
    let is_row = |line: &&Line| line.numbers().len() == width;
    let is_text = |line: &Line| matches!(line.content, Content::Text | Content::Comment) && !starts_with_number(line);
    let passages = lines.split(|line| is_text(line) && line.text.chars().any(char::is_alphabetic));
    let mut rows: Vec<&Line> = passages
        .map(|passage| passage.iter().filter(is_row).collect::<Vec<_>>())
        .filter(|rows| rows.len() >= 3)
        .flatten()
        .collect();
    if rows.is_empty() {
        rows = lines.iter().filter(is_row).collect();
    }
    rows[0].number - 1..rows[rows.len() - 1].number
}

/// A spoilt first or last row must not pass for a title or a note.
fn check_edges(lines: &[Line], data: &Range<usize>, width: usize) -> Result<()> {
    let has_marks =
        |line: &Line| line.divider == ',' || line.numbers_with('.').chain(line.numbers_with(',')).next().is_some();
    let is_spoilt = |line: &Line, row: &Line| {
        let scale = row.numbers().iter().fold(0.0, |scale, value| value.abs().max(scale));
        let is_near = |value: &f64| row.numbers().iter().any(|other| (value - other).abs() < 0.1 * scale);
        let echoes_row = has_marks(line) && line.values.iter().any(is_near);
        line.content == Content::Damaged
            || (echoes_row && line.filled().count() <= width + 1 && line.content != Content::Placeholder)
    };
    let before = lines[..data.start].last().filter(|line| {
        let is_title = line.number == 1 && (line.content != Content::Damaged || !has_marks(line));
        !is_title && is_spoilt(line, &lines[data.start])
    });
    let after = lines.get(data.end).filter(|line| !line.numbers().is_empty() || is_spoilt(line, &lines[data.end - 1]));
    before.or(after).map_or(Ok(()), |line| Err(not_a_row(line, width)))
}

fn not_a_row(line: &Line, width: usize) -> Error {
    line.error(format!("is not {width} numbers like the rows around it. Correct it, or start it with #."))
}

fn rows<'a>(data: &'a [Line<'a>], width: usize, notes: &mut Vec<String>) -> Result<Vec<&'a Line<'a>>> {
    let (mut rows, mut skipped) = (Vec::new(), Vec::new());
    for line in data {
        match &line.content {
            Content::Blank => {}
            Content::Numbers if line.numbers().len() == width => rows.push(line),
            Content::Placeholder | Content::Comment => skipped.push(line),
            Content::Text if !starts_with_number(line) && !line.text.contains('.') => skipped.push(line),
            _ => return Err(not_a_row(line, width)),
        }
    }
    if let [first, rest @ ..] = &skipped[..] {
        let more = if rest.is_empty() { String::new() } else { format!(" and {} more", rest.len()) };
        notes.push(format!("Skipped line {} (\"{}\"){more} among the coordinates.", first.number, first.excerpt()));
    }
    Ok(rows)
}
