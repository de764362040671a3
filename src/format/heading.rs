//! The labels of a table's columns.

use super::delimited::{Content, Line, is_dashes};
use super::units::{self, Unit};

pub struct Heading<'a> {
    pub line: &'a Line<'a>,
    /// In lower case, each with the unit that a second line gives it.
    pub labels: Vec<String>,
    /// The lines under it.
    pub body: &'a [Line<'a>],
}

impl<'a> Heading<'a> {
    /// The first of `lines`, if it has a label for each column of `row`.
    pub fn of(lines: &'a [Line<'a>], row: &Line) -> Option<Self> {
        let (line, mut body) = lines.split_first()?;
        let mut labels = line.labels(row).filter(|_| line.values.len() < 2)?;
        let next = body.iter().position(|line| line.content != Content::Blank)?;
        if let Some(units) = units_in(&body[next], row) {
            labels.iter_mut().zip(units).for_each(|(label, unit)| label.extend([" ", &unit]));
            body = &body[next + 1..];
        }
        Some(Self { line, labels, body })
    }

    /// Each heading that `understand` makes something of, with the lines down to the next. A title may name the columns
    /// too, so of several before a row only the last counts. Nothing below two rows of plain numbers is the first.
    pub fn all<T>(lines: &'a [Line<'a>], understand: impl Fn(&[String]) -> Option<T>) -> Vec<(Self, T)> {
        let (mut all, mut above) = (Vec::<(Self, T)>::new(), 0);
        for (at, row) in lines.iter().enumerate().filter(|(_, line)| line.values.len() > 1) {
            let mut headings = (above..at).rev().filter_map(|index| Self::of(&lines[index..], row));
            if let Some(found) = headings.find_map(|heading| understand(&heading.labels).map(|it| (heading, it))) {
                if let Some((last, _)) = all.last_mut() {
                    last.body = &last.body[..last.body.partition_point(|line| line.number < found.0.line.number)];
                }
                all.push(found);
            } else if all.is_empty() && at > 0 && row.numbers().len().min(lines[at - 1].numbers().len()) > 1 {
                break;
            }
            above = at + 1;
        }
        all
    }
}

/// The fields of a line of units. One that is not known counts too, so that it is refused and not skipped.
fn units_in(line: &Line, row: &Line) -> Option<Vec<String>> {
    let fields =
        line.labels(row).or((line.divider == row.divider && row.divider != ' ').then(|| line.fields.clone()))?;
    let is_unit = |field: &String| {
        let is_known = !matches!(units::of_label(field, "", 2), Unit::Unknown | Unit::Absent | Unit::Ratio);
        is_known || field.starts_with(['(', '[']) || !field.is_empty() && is_dashes(field)
    };
    let counts = match line.content {
        Content::Comment => fields.iter().all(is_unit),
        _ => line.values.is_empty() && (fields.iter().any(is_unit) || fields.len() > 1 && fields[0] == fields[1]),
    };
    counts.then_some(fields)
}
