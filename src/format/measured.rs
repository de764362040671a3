//! Tables of measurements, as people, spreadsheets, XFOIL and Tecplot write them. docs/comparing.md lists the forms.

mod variable;

use std::path::Path;

use self::variable::Column;
pub use self::variable::Variable;
use super::delimited::{self, Line, check_notation, has_failed, is_dashes, number};
use super::heading::Heading;
use super::{rows, text};
use crate::error::{Error, Result};

const SUMMARIES: [&str; 4] = ["total", "sum", "mean", "average"];

/// A file's rows, or those of one of its zones.
#[derive(Debug, Default, PartialEq)]
pub struct Set {
    /// Empty outside a zone.
    pub title: String,
    pub points: Vec<(f64, f64)>,
}

#[derive(Debug, PartialEq)]
pub struct Measured {
    pub sets: Vec<Set>,
    /// Whether x is in chords, if its heading tells. Otherwise it is in metres, or in the units of the chart.
    pub in_chords: Option<bool>,
    pub notes: Vec<String>,
}

/// The pairs of two variables, in SI units and degrees. `None` if no heading names both; a table that is only two
/// columns of numbers is taken as x and the other.
pub fn read(path: &Path, variables: [Variable; 2]) -> Result<Option<Measured>> {
    text::load(path, |text| parse(text, variables))
}

pub(super) fn parse(text: &str, variables: [Variable; 2]) -> Result<Option<Measured>> {
    let (lines, mut notes) = (delimited::lines(text), Vec::new());
    if lines.iter().all(|line| line.values.len() < 2) {
        return Err(Error::input("no line holds two numbers. Save the table as CSV."));
    }
    let found = Heading::find(&lines, |labels| pairs(labels, variables));
    let Some((heading, pairs)) = found.or_else(|| unheaded(&lines, variables, &mut notes)) else { return Ok(None) };
    let columns: Vec<usize> = pairs.as_flattened().iter().map(|column| column.index).collect();
    let (mut sets, mut gaps, mut rows) = (vec![Set::default()], 0, Vec::new());
    for line in heading.body.iter().filter(|line| !line.fields.is_empty()) {
        if let Some(title) = zone_title(line) {
            sets.push(Set { title, points: Vec::new() });
        } else if line.text.matches('"').count() % 2 == 1 {
            return Err(line.error("has a quotation mark that is not closed. Keep each row on one line."));
        } else if text::words(&line.fields[0]).first().is_some_and(|word| SUMMARIES.contains(&word.as_str())) {
            notes.push(format!("Line {} sums up the rows, and is left out.", line.number));
        } else if !rows::is_note(line, &heading, &columns) {
            let fields = line.under(heading.labels.len())?;
            for [x, y] in &pairs {
                let point = value(line, &fields, x)?.zip(value(line, &fields, y)?);
                gaps += usize::from(point.is_none());
                sets.last_mut().into_iter().for_each(|set| set.points.extend(point));
            }
            rows.push(line);
        }
    }
    check_notation(&rows)?;
    sets.retain(|set| !set.points.is_empty());
    if sets.is_empty() {
        return Err(Error::input("no row has both of the values that its heading names."));
    }
    notes.extend((gaps > 0).then(|| format!("{gaps} missing value(s) are left out.")));
    Ok(Some(Measured { sets, in_chords: pairs[0][0].in_chords, notes }))
}

/// There are several where each surface has a column.
fn pairs(labels: &[String], variables: [Variable; 2]) -> Option<Vec<[Column; 2]>> {
    let [xs, ys] = variables.map(|it| Vec::from_iter((0..labels.len()).filter_map(|k| it.column(k, &labels[k]))));
    let with_x = |y: Column| Some([*xs.iter().rfind(|x| x.index < y.index).or(xs.first())?, y]);
    ys.into_iter().map(with_x).collect::<Option<Vec<_>>>().filter(|pairs| !pairs.is_empty())
}

/// Two columns under nothing but comments, none of which may be a heading.
fn unheaded<'a>(
    lines: &'a [Line<'a>],
    variables: [Variable; 2],
    notes: &mut Vec<String>,
) -> Option<(Heading<'a>, Vec<[Column; 2]>)> {
    let row = lines.iter().find(|line| !line.fields.is_empty()).filter(|line| line.numbers().len() == 2)?;
    let is_bare = lines[..row.number - 1].iter().all(|line| line.labels(row).is_none());
    notes.push(format!("It has no heading, so its columns are taken as x and {}.", variables[1].name()));
    let heading = Heading { line: row, labels: vec![String::new(); 2], body: lines };
    let columns = [0, 1].map(|index| Column { index, scale: 1.0, in_chords: None });
    (is_bare && variables[0] == Variable::X).then(|| (heading, vec![columns]))
}

/// From Tecplot's `zone, t="alpha=10"`.
fn zone_title(line: &Line) -> Option<String> {
    let rest = line.text.trim_start().split_at_checked(4).filter(|(word, _)| word.eq_ignore_ascii_case("zone"))?.1;
    Some(rest.split('"').nth(1).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" "))
}

/// `None` for a value that is missing.
fn value(line: &Line, fields: &[&str], column: &Column) -> Result<Option<f64>> {
    let field = fields[column.index];
    let fault = || line.error(format!("holds {field:?}, which is not a number. Correct it, or start the line with #."));
    let is_given = !is_dashes(field) && !has_failed(field);
    is_given.then(|| number(field).map(|value| value * column.scale).ok_or_else(fault)).transpose()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(text: &str) -> Result<Option<Vec<(f64, f64)>>> {
        let measured = parse(text, [Variable::X, Variable::Cp])?;
        Ok(measured.map(|it| it.sets.into_iter().flat_map(|set| set.points).collect()))
    }

    #[test]
    fn every_way_of_saving_a_table_gives_its_points() {
        for text in [
            "x,cp\n0.25,-1.5\n0.5,0.75\n",
            "0.25 -1.5\n0.5 0.75\n",
            "Cp against x\nCase 9, Mach 0.73, 2.79\n\nsurface;x/c;C_p\nupper;0,25;−1,5\nlower;0,5;0,75\nTotal;0,75;-0,75\nSource: tunnel\n",
            "x/c (%)\t-Cp\tCp error\n25\t1.5\t0.1\n40\t#N/A\t0.1\n50\t-0.75\t0.1\n",
            "cp,x\n-,mm\n-1.5,250\n0.75,500\n",
            "x upper,Cp upper,x lower,Cp lower\n0.25,-1.5,0.5,0.75\n",
            "# Run 7\nvariables=\"x/c\",\"cp\"\nzone, t=\"top\"\n.25 -1.5D0\nzone, t=\"bottom\"\n.5 .75\n",
        ] {
            assert_eq!(points(text).unwrap(), Some(vec![(0.25, -1.5), (0.5, 0.75)]), "{text}");
        }
    }

    #[test]
    fn doubt_is_never_settled_silently() {
        for other_columns in ["x,cf\n0.25,1\n", "x (cubits),cp\n0.25,1\n", "# x y\n0.25 1\n", "0.25,0,1\n"] {
            assert_eq!(points(other_columns).unwrap(), None, "{other_columns}");
        }
        for spoilt in ["x,cp\n0.25,1\n0.5,1.O\n", "x,cp\n0.25,1\n0,5,1,2\n0.6,1\n", "x;cp\n0.25;1\n0,5;1\n"] {
            assert!(points(spoilt).unwrap_err().to_string().contains("line 3"), "{spoilt}");
        }
    }
}
