//! What wall tables and area tables share: a column of x and a column of a size, in metres.

use glam::{DVec2, dvec2};

use super::delimited::{Content, Line, check_notation, is_words, number};
use super::heading::Heading;
use super::rows;
use super::text::words;
use super::units::{self, LENGTHS, Unit, is_among};
use crate::error::Result;

/// z may be the span, and a station only a running number.
const LAST_RESORTS: &str = "z station";
/// Words that make a line above the rows a heading, and no title.
const QUANTITIES: &str = "area diameter diam dia radius height width ratio";
const EXAMPLE: &str = "as in \"x (mm), diameter (mm)\"";

/// What the second column may be.
pub struct Size {
    pub names: &'static str,
    /// Of its unit.
    pub power: i32,
    /// It multiplies the column.
    pub factor: f64,
}

pub struct Kind {
    /// The names of x, the likeliest first.
    pub positions: &'static str,
    /// The likeliest first. A table without a heading holds the first.
    pub sizes: &'static [Size],
    /// Both columns of a drawing are coordinates. One may take its unit from the other, and both may be ratios.
    pub is_drawing: bool,
}

pub struct Profile<'a> {
    pub size: &'static Size,
    /// What the columns were multiplied by; `None` for ratios.
    pub scale: Option<DVec2>,
    pub rows: Vec<(&'a Line<'a>, DVec2)>,
}

#[derive(Clone, Copy)]
struct Column {
    index: usize,
    name: &'static str,
    unit: Unit,
}

pub fn read<'a>(lines: &'a [Line<'a>], kind: &Kind) -> Result<Profile<'a>> {
    let mut headings = Heading::all(lines, |labels| kind.columns(labels)).into_iter();
    let (heading, (size, columns)) = headings.next().map_or_else(|| kind.unheaded(lines), Ok)?;
    if let Some((second, _)) = headings.next() {
        return Err(second.line.error("starts a second table. Keep one table in a file."));
    }
    let (scale, assumes_metres) = kind.scale(&heading, columns, size)?;
    let mut rows = points(&heading, columns)?;
    let has_unit = |line: &&Line| {
        units::mentions_other_length(line.text) || line.values.len() > 1 && line.filled().any(|it| it == "in")
    };
    if let Some(line) = lines.iter().find(has_unit).filter(|_| assumes_metres) {
        let fault = "names a unit, but a column has none and would be read in metres";
        return Err(line.error(format!("{fault}. Give each its unit in a heading, {EXAMPLE}.")));
    }
    rows.iter_mut().for_each(|row| row.1 *= scale.unwrap_or(dvec2(1.0, size.factor)));
    Ok(Profile { size, scale, rows })
}

impl Kind {
    /// `None` unless a heading names x and one size.
    fn columns(&self, labels: &[String]) -> Option<(&'static Size, [Column; 2])> {
        let all_names = self.sizes.iter().fold(self.positions.to_owned(), |all, size| format!("{all} {}", size.names));
        let named = |names: &'static str, power: i32| {
            let pairs = names.split(' ').flat_map(|name| (0..labels.len()).map(move |index| (name, index)));
            let pairs = pairs.filter(|&(name, index)| words(&labels[index]).iter().any(|word| word == name));
            Vec::from_iter(pairs.map(|(name, index)| Column {
                index,
                name,
                unit: units::of_label(&labels[index], &all_names, power),
            }))
        };
        let doubt = |it: &Column| (is_among(it.name, LAST_RESORTS), matches!(it.unit, Unit::Ratio | Unit::Chords(_)));
        let sizes =
            self.sizes.iter().flat_map(|size| named(size.names, size.power).into_iter().map(move |it| (size, it)));
        let (size, y) = sizes.clone().min_by_key(|(_, column)| doubt(column))?;
        let x = named(self.positions, 1).into_iter().filter(|x| x.index != y.index).min_by_key(doubt)?;
        let twins = sizes.filter(|(_, other)| other.name == y.name && other.unit == y.unit && other.index != x.index);
        (twins.count() == 1).then_some((size, [x, y]))
    }

    /// The factors of the columns, and whether one of them has no unit to go by.
    fn scale(&self, heading: &Heading, columns: [Column; 2], size: &Size) -> Result<(Option<DVec2>, bool)> {
        let denominator = |k: usize| heading.labels[columns[k].index].split_once('/').map(|it| it.1);
        let metres = |x: f64, y: f64| Some(dvec2(x, size.factor * y.powi(size.power)));
        let fault = match columns.map(|column| column.unit) {
            [Unit::Metres(x), Unit::Metres(y)] => return Ok((metres(x, y), false)),
            [Unit::Metres(both), Unit::Absent] | [Unit::Absent, Unit::Metres(both)] => {
                return Ok((metres(both, both), !self.is_drawing));
            }
            [Unit::Absent, Unit::Absent] => return Ok((metres(1.0, 1.0), true)),
            [x @ (Unit::Ratio | Unit::Chords(_)), y]
                if self.is_drawing && x == y && denominator(0) == denominator(1) =>
            {
                return Ok((None, false));
            }
            [Unit::Ratio | Unit::Chords(_), _] | [_, Unit::Ratio | Unit::Chords(_)] => "a ratio where a size is needed",
            _ => "a unit that is not known",
        };
        Err(heading.line.error(format!("has {fault}. Write {LENGTHS}, {EXAMPLE}.")))
    }

    /// Two columns, beside which a drawing may have a constant z, unless a line above them may be meant as a heading.
    fn unheaded<'a>(&self, lines: &'a [Line<'a>]) -> Result<(Heading<'a>, (&'static Size, [Column; 2]))> {
        let (header, rows) = rows::find(lines, 2, &mut Vec::new())?;
        let is_doubtful = |line: &&Line| {
            let words = words(line.text);
            let is_title = line.content == Content::Comment || self.is_drawing && is_title(line, &rows);
            let names_quantity = |word: &String| is_among(word, QUANTITIES) && !is_among(word, self.sizes[0].names);
            line.content != Content::Blank
                && (!is_title || words.first().is_some_and(|it| it == "x") || words.iter().any(names_quantity))
        };
        if let Some(line) = header.iter().rfind(is_doubtful) {
            let plain = self.sizes[0].names.split(' ').next().unwrap_or_default();
            return Err(line.error(format!(
                "is neither a row of numbers nor a heading that is understood. Head the columns \"x, {plain}\" to take \
                 them as they stand, or {EXAMPLE}."
            )));
        }
        let width = rows[0].values.len();
        if width > 2 && !(width == 3 && self.is_drawing && rows.iter().all(|row| row.values[2] == rows[0].values[2])) {
            return Err(rows[0].error(format!(
                "holds {width} numbers, and it is not clear which are x and y. Head the columns, and give each wall a \
                 file of its own. With decimal commas, put semicolons between the columns."
            )));
        }
        let filled: Vec<_> = rows[0].filled().collect();
        let mut numeric = (0..filled.len()).filter(|&k| number(filled[k]).is_some());
        let columns = ["x", "the second column"].map(|name| Column {
            index: numeric.next().unwrap_or(0),
            name,
            unit: Unit::Absent,
        });
        let heading =
            Heading { line: rows[0], labels: vec![String::new(); filled.len()], body: &lines[header.len()..] };
        Ok((heading, (&self.sizes[0], columns)))
    }
}

/// A count of the rows, or words that are not laid out as a label or a value for each column.
fn is_title(line: &Line, rows: &[&Line]) -> bool {
    let is_in_columns = line.divider == rows[0].divider && line.fields.len() <= rows[0].fields.len();
    let is_marked = line.divider != ' ' && line.fields.len() > 1 || line.text.contains(['(', '[', '/']);
    let starts_as_row = line.filled().next().is_some_and(|field| !is_words(field));
    line.numbers() == [rows.len() as f64]
        || !(starts_as_row && line.values.len() < 2 && line.fields.len() <= 2 || is_in_columns && is_marked)
}

/// Every line under the heading is a row, a comment, or a note below the last row.
fn points<'a>(heading: &Heading<'a>, columns: [Column; 2]) -> Result<Vec<(&'a Line<'a>, DVec2)>> {
    let mut body: Vec<&Line> = heading.body.iter().filter(|line| !line.fields.is_empty()).collect();
    let is_note = |line: &&Line| rows::is_note(line, heading, &columns.map(|column| column.index));
    body.truncate(body.iter().rposition(|line| !is_note(line)).map_or(0, |last| last + 1));
    check_notation(&body)?;
    let point = |line: &'a Line<'a>| {
        let fields = line.under(heading.labels.len())?;
        let fault = |name| {
            line.error(format!("has a value of {name} that is not a number. Correct it, or start the line with #."))
        };
        let [x, y] = columns.map(|column| number(fields[column.index]).ok_or_else(|| fault(column.name)));
        Ok((line, dvec2(x?, y?)))
    };
    body.into_iter().map(point).collect()
}
