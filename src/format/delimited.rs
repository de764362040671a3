//! The lexer of every kind of table: sections, walls, areas and measurements.

use std::cmp::Reverse;

use crate::error::{Error, Result};

/// The likeliest first, since commas may be decimal marks and spaces only padding.
const DIVIDERS: [char; 5] = [';', '\t', '|', ',', ' '];
const COMMENT_MARKS: [&str; 4] = ["#", "!", "//", "sep="];
/// Prose with a bracket that is never closed would otherwise be searched once for each of its words.
const LONGEST_LABEL: usize = 80;
/// From these words on, the headings of XFLR5 and of the UIUC tunnel's files do not have one label for each column.
const OPEN_ENDS: [&str; 2] = ["top xtr", "spanwise cd"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Content {
    Blank,
    Comment,
    Numbers,
    /// A station with dots or dashes for its ordinate, as in old NACA tables.
    Placeholder,
    /// A number beside something that only looks like one, such as `0.O3` or `#N/A`.
    Damaged,
    Text,
}

pub struct Line<'a> {
    /// Counted from 1.
    pub number: usize,
    pub text: &'a str,
    pub content: Content,
    /// Trimmed. Empty ones count, except at the end. A comment has none.
    pub fields: Vec<String>,
    /// Those of the fields that are numbers.
    pub values: Vec<f64>,
    pub divider: char,
    /// In plain characters, without the mark of a comment line and without a comment at the end.
    data: String,
}

pub fn lines(text: &str) -> Vec<Line<'_>> {
    text.lines().zip(1..).map(|(text, number)| Line::new(number, text)).collect()
}

impl<'a> Line<'a> {
    fn new(line: usize, text: &'a str) -> Self {
        let plain = plain(text);
        let is_comment = COMMENT_MARKS.iter().any(|mark| plain.trim_start().trim_start_matches('"').starts_with(mark));
        let data = if is_comment { plain.trim_start().trim_start_matches(['#', '!', '/', ' ']) } else { &plain };
        let data = before_comment(data).to_owned();
        let faults = |(_, fields): &(char, Vec<String>)| {
            let numbers = fields.iter().filter(|field| number(field).is_some() || has_failed(field)).count();
            (Reverse(numbers.min(2)), fields.iter().filter(|field| !is_words(field)).count().saturating_sub(numbers))
        };
        let dividers = DIVIDERS.into_iter().filter(|&it| !is_comment && (it == ' ' || data.contains(it)));
        let (divider, fields) = dividers.map(|it| (it, divide(&data, it))).min_by_key(faults).unwrap_or_default();
        let values: Vec<f64> = fields.iter().filter_map(|field| number(field)).collect();
        let others = || fields.iter().filter(|field| !field.is_empty() && number(field).is_none());
        let content = match () {
            () if is_comment => Content::Comment,
            () if fields.is_empty() => Content::Blank,
            () if values.is_empty() => Content::Text,
            () if others().next().is_none() => Content::Numbers,
            () if others().all(|field| field.len() > 1 && is_dashes(field)) => Content::Placeholder,
            () if others().all(|field| !is_words(field)) => Content::Damaged,
            () => Content::Text,
        };
        Self { number: line, text: text.trim(), content, fields, values, divider, data }
    }

    /// None unless the line is a row of numbers.
    pub fn numbers(&self) -> &[f64] {
        if self.content == Content::Numbers { &self.values } else { &[] }
    }

    pub fn filled(&self) -> impl Iterator<Item = &String> {
        self.fields.iter().filter(|field| !field.is_empty())
    }

    /// The line as a heading of `row`, with a label in lower case for each column. A heading that was typed by hand
    /// need not use the divider of the rows.
    pub fn labels(&self, row: &Line) -> Option<Vec<String>> {
        let data = self.data.to_lowercase();
        let keyword = data.trim_start().strip_prefix("variables").or(data.strip_prefix("% "));
        let data = keyword.map_or(&*data, |rest| rest.trim_start_matches([' ', '=']));
        if let Some(end) = OPEN_ENDS.iter().find_map(|words| data.find(words)) {
            let mut labels = divide(&data[..end].replace(" / ", " "), row.divider);
            labels.resize(row.fields.len(), String::new());
            return Some(labels);
        }
        let own = divide(data, row.divider);
        if own.len() == row.fields.len() {
            return Some(own);
        }
        let wide = ["  ", " / "].map(|gap| divide(&data.replace(gap, "\t"), '\t'));
        let others = DIVIDERS.map(|divider| divide(data, divider)).into_iter().chain(wide);
        let mut others = others.map(|labels| Vec::from_iter(labels.into_iter().filter(|label| !label.is_empty())));
        let is_longer = row.divider != ' ' && own.len() > row.fields.len();
        let other = others.find(|it| it.len() == row.filled().count() && (!is_longer || row.divider == '\t'));
        other.or(is_longer.then_some(own))
    }

    /// One field for each of `width` columns.
    pub fn under(&self, width: usize) -> Result<Vec<&str>> {
        let is_padded = self.fields.len() > width;
        let mut fields: Vec<&str> =
            self.fields.iter().map(|it| &**it).filter(|it| !is_padded || !it.is_empty()).collect();
        if fields.len() != width && (is_padded || self.divider == ' ') {
            let remedy = "Give each column one label and one value; with decimal commas, put semicolons between them";
            return Err(self.error(format!("holds {} values under a heading of {width}. {remedy}.", fields.len())));
        }
        fields.resize(width, "");
        Ok(fields)
    }

    /// Its start, safe to print.
    pub fn excerpt(&self) -> String {
        let words = self.text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
        words.collect::<Vec<_>>().join(" ").chars().take(80).collect()
    }

    pub fn error(&self, fault: impl std::fmt::Display) -> Error {
        Error::input(format!("line {} (\"{}\") {fault}", self.number, self.excerpt()))
    }

    /// Its numbers that hold a character, as they are written.
    pub fn numbers_with(&self, mark: char) -> impl Iterator<Item = &String> {
        self.fields.iter().filter(move |field| field.contains(mark) && number(field).is_some())
    }
}

/// With typographic minus signs and digits made plain, and `NaN` for a cell that a spreadsheet could not work out or
/// show: `#DIV/0!`, `#N/A`, `#NAME?`, or `####` with more cells after it.
fn plain(text: &str) -> String {
    let text = String::from_iter(text.chars().map(|c| match c {
        '−' | '–' => '-',
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    }));
    let ends = |c: char| c == '"' || DIVIDERS.contains(&c);
    let mend = |piece: &str| {
        let word = piece.trim_end_matches(ends);
        let has_failed = word.strip_prefix('#').is_some_and(|code| {
            let shouts = code.contains(char::is_uppercase) && !code.contains(char::is_lowercase);
            let is_full = code.len() > 1 && code.chars().all(|c| c == '#') && piece.ends_with([',', ';', '\t']);
            is_full || shouts && (code.ends_with(['!', '?']) || code.starts_with("N/") || code == "NV")
        });
        if has_failed { piece.replacen(word, "NaN", 1) } else { piece.into() }
    };
    text.split_inclusive(ends).map(mend).collect()
}

/// A mark starts a comment after a number or between spaces, but not in a cell such as `run #3`.
fn before_comment(data: &str) -> &str {
    let is_comment = |&at: &usize| {
        let (before, after) = (&data[..at], data[at..].trim_start_matches(['#', '!', '/']));
        let follows_number = before.trim_end_matches([' ', '\t', ',', ';', ')', '.']).ends_with(char::is_numeric);
        follows_number || before.ends_with([' ', '\t']) && after.starts_with(' ')
    };
    let marks = COMMENT_MARKS.iter().filter_map(|mark| data.find(mark));
    &data[..marks.filter(is_comment).min().unwrap_or(data.len())]
}

/// Between spaces, a unit in brackets belongs to the label before it.
fn divide(data: &str, divider: char) -> Vec<String> {
    let (mut fields, mut quoted) = (Vec::<String>::new(), false);
    let parts = data.trim_end_matches(DIVIDERS).split(|c: char| {
        quoted ^= c == '"';
        !quoted && (c == divider || divider == ' ' && c.is_whitespace())
    });
    for part in parts.map(|part| part.trim_matches(|c: char| c.is_whitespace() || "\"'".contains(c))) {
        let goes_on = |label: &str| {
            let is_open = label.rfind(['(', '[']) > label.rfind([')', ']']);
            is_words(label) && (is_open || part.starts_with(['(', '[']) && !label.ends_with([')', ']']))
        };
        match fields.last_mut() {
            _ if divider == ' ' && part.is_empty() => {}
            Some(label) if divider == ' ' && label.len() < LONGEST_LABEL && is_words(part) && goes_on(label) => {
                label.extend([" ", part])
            }
            _ => fields.extend(split_at_sign(part).into_iter().map(String::from)),
        }
    }
    fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    fields
}

/// Fixed-width columns run together when a minus sign fills the space: `0.99000-0.00120`.
fn split_at_sign(field: &str) -> Vec<&str> {
    let starts = field.match_indices('-').map(|it| it.0).filter(|&at| field[..at].ends_with(char::is_numeric));
    let cuts: Vec<usize> = [0].into_iter().chain(starts).chain([field.len()]).collect();
    let parts: Vec<&str> = cuts.windows(2).map(|ends| &field[ends[0]..ends[1]]).collect();
    if parts.iter().all(|part| part.contains('.') && number(part).is_some()) { parts } else { vec![field] }
}

/// With a decimal point or comma, and an exponent after E or Fortran's D. It may stand in brackets.
pub fn number(field: &str) -> Option<f64> {
    let field = field.trim_matches(['(', ')', '[', ']']).trim();
    let value = field.parse().or_else(|_| field.replace(',', ".").replace(['D', 'd'], "e").parse());
    value.ok().filter(|value: &f64| value.abs() < 1e15 && !field.ends_with(','))
}

/// Whether a field holds neither a number nor a failed attempt at one.
pub fn is_words(field: &str) -> bool {
    let unsigned = field.trim_start_matches(['(', '[', ' ', '+', '-', '.', ',']);
    !unsigned.starts_with(|c: char| c.is_ascii_digit() || c == '*') && !has_failed(unsigned)
}

/// Whether a field says that a program had no value to write.
pub fn has_failed(field: &str) -> bool {
    ["nan", "inf", "n/a", "na"].iter().any(|word| field.trim_start_matches('-').eq_ignore_ascii_case(word))
}

pub fn is_dashes(field: &str) -> bool {
    field.chars().all(|c| ".-…".contains(c))
}

/// Refuses rows in which a point or a comma might stand between thousands, or brackets for a minus sign.
pub fn check_notation(rows: &[&Line]) -> Result<()> {
    let marked = |mark| rows.iter().flat_map(move |row| row.numbers_with(mark).map(move |field| (*row, field)));
    if let Some((comma, _)) = marked(',').next() {
        let differs =
            |row: &&&Line| row.numbers_with('.').next().is_some() || row.divider == ',' && comma.divider != ',';
        if let Some(other) = rows.iter().find(differs) {
            let (number, remedy) = (other.number, "Use one decimal mark, and no thousands separator");
            return Err(comma.error(format!("seems to use decimal commas, but line {number} does not. {remedy}.")));
        }
    }
    // Semicolons go with decimal commas, so there it is the point that is in doubt.
    let mark = if rows.iter().any(|row| row.divider == ';') { '.' } else { ',' };
    let is_grouped = |(_, field): (_, &String)| {
        let (whole, rest) = field.trim_start_matches('-').split_once(mark).unwrap_or_default();
        (1..=3).contains(&whole.len()) && !whole.starts_with('0') && rest.len() == 3
    };
    if let Some((row, field)) = marked(mark).next().filter(|_| marked(mark).all(is_grouped)) {
        let remedy = "Save it as CSV with decimal points and no thousands separator";
        return Err(row.error(format!("holds {field}, which could be a decimal or count thousands. {remedy}.")));
    }
    let has_minus_signs = rows.iter().flat_map(|row| &row.values).any(|value| *value < 0.0);
    match marked('(').find(|(_, field)| !has_minus_signs && field.ends_with(')')) {
        Some((row, _)) => {
            Err(row.error("has a number in brackets, which may mean that it is negative. Write its sign."))
        }
        None => Ok(()),
    }
}
