//! Formatted Plot3D files, as Fortran and C programs write them.

use std::borrow::Cow;

use super::dialect::{Interpretation, first_valid};
use super::layout::{Header, no_header};
use super::list::List;
use super::plane::Plane;
use crate::error::{Error, Result};
use crate::format::text;

/// Repeat counts shorten no real grid by more than this, so a larger total is refused before it is stored.
const MOST_NUMBERS_PER_BYTE: usize = 16;

/// In bytes, with its spaces and its share of the blanking flags.
const WIDEST_NUMBER: f64 = 64.0;

/// The text of a file, or `None` for a binary one, whose header always holds a zero byte.
pub fn decode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    (!text::of_bytes(&bytes[..bytes.len().min(16)]).contains('\0')).then(|| text::of_bytes(bytes))
}

pub fn parse(text: &str) -> Result<Plane> {
    let headers = headers(text);
    let likeliest = headers.first().ok_or_else(no_header)?;
    let numbers = numbers(text)?;
    let interpretations = headers.iter().filter_map(|header| {
        let blanked = blanking(header, numbers.len())?;
        let mut rest = numbers[header.integers()..].iter().copied();
        let volumes = header.volumes(blanked, |count, _| rest.by_ref().take(count).collect());
        Some(Interpretation { encoding: "Plot3D: text".into(), header: header.clone(), volumes })
    });
    let list = as_list(text, &numbers);
    let (early, late) = list.into_iter().partition::<Vec<_>, _>(|list| list.is_likelier_than_plot3d(&numbers));
    let [early, late] = [early, late].map(|list| list.into_iter().flat_map(|list| list.interpretations(&numbers)));
    first_valid(early.chain(interpretations).chain(late)).unwrap_or_else(|| {
        let (needed, found) = (likeliest.points() * likeliest.dimensions as f64, numbers.len() - likeliest.integers());
        Err(likeliest.mismatch(&format!("{needed} numbers"), found, (found as f64) < needed))
    })
}

fn as_list(text: &str, numbers: &[f64]) -> Option<List> {
    let (mut lengths, mut last) = (Vec::new(), 0);
    for (line, _) in words(text) {
        match lengths.last_mut() {
            Some(length) if line == last => *length += 1,
            _ => lengths.push(1),
        }
        last = line;
    }
    (lengths.iter().sum::<usize>() == numbers.len()).then(|| List::find(numbers, &lengths))?
}

/// A section file may start with two counts, but not with three. They multiply to its length only in ICEM's form:
/// the points of each curve, and the two curves. Of a file with `unread` bytes after `text`, the header must suit the length.
pub fn looks_like_grid(text: &str, unread: u64) -> bool {
    let fits = |header: &Header| {
        let lists_two_curves = header.integers() == 2 && matches!(header.sizes[0], [points, 2, _] if points > 2);
        let bytes_per_number = (text.len() as u64 + unread) as f64 / (header.points() * header.dimensions as f64);
        let is_counted_right = || numbers(text).is_ok_and(|numbers| blanking(header, numbers.len()).is_some());
        !lists_two_curves && if unread > 0 { bytes_per_number < WIDEST_NUMBER } else { is_counted_right() }
    };
    let is_list = || numbers(text).is_ok_and(|numbers| as_list(text, &numbers).is_some_and(|list| list.size[1] > 2));
    headers(text).iter().any(|header| (header.counted && header.integers() > 2) || fits(header) || is_list())
}

/// Whether a file of so many numbers has blanking flags. `None` if the header does not account for them.
fn blanking(header: &Header, numbers: usize) -> Option<bool> {
    let total =
        |blanked| header.integers() as f64 + header.points() * (header.dimensions + usize::from(blanked)) as f64;
    [false, true].into_iter().find(|&blanked| total(blanked) == numbers as f64)
}

fn headers(text: &str) -> Vec<Header> {
    let integer = |(_, word)| {
        let (count, value) = repeat(word)?;
        let value = value.parse::<usize>().ok().filter(|&value| value > 0 && count <= text.len())?;
        Some(std::iter::repeat_n(value, count))
    };
    Header::candidates(&words(text).map_while(integer).flatten().take(text.len()).collect::<Vec<_>>())
}

/// Each word with the number of its line.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let separates = |c: char| c.is_whitespace() || matches!(c, ',' | '\x1a');
    text.split(if text.contains('\n') { '\n' } else { '\r' }).zip(1..).flat_map(move |(line, number)| {
        let data = line.split(['#', '!']).next().unwrap_or_default();
        data.split(separates).filter(|word| !word.is_empty()).map(move |word| (number, word))
    })
}

/// Fortran's list output writes three zeros as `3*0.0`.
fn repeat(word: &str) -> Option<(usize, &str)> {
    match word.split_once('*') {
        Some((count, value)) => Some((count.parse().ok()?, value)),
        None => Some((1, word)),
    }
}

fn numbers(text: &str) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    for (line, word) in words(text) {
        let fault = |what: &str| {
            let shown: String = word.chars().take(40).collect();
            Error::input(format!("line {line}: {shown:?} {what}. Correct it, or export the grid again."))
        };
        let not_a_number = || fault("is not a finite number");
        let (count, values) = repeat(word).ok_or_else(not_a_number)?;
        for value in run_together(values) {
            if numbers.len().saturating_add(count) > MOST_NUMBERS_PER_BYTE * text.len() {
                return Err(fault("repeats a number more often than any grid does"));
            }
            numbers.extend(std::iter::repeat_n(number(value).ok_or_else(not_a_number)?, count));
        }
    }
    Ok(numbers)
}

/// Fixed-width fields leave no space before a minus sign: `1.50-2.25` is two numbers.
fn run_together(mut word: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let starts_number = |&at: &usize| {
            word[..at].ends_with(|c: char| c.is_ascii_digit())
                && word[at + 1..].trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.')
        };
        let end = word.match_indices('-').map(|(at, _)| at).find(starts_number).unwrap_or(word.len());
        let first;
        (first, word) = word.split_at(end);
        (!first.is_empty()).then_some(first)
    })
}

/// Fortran writes `1.0D-03`, and drops the letter before three digits: `1.0-100`.
fn number(word: &str) -> Option<f64> {
    let fortran = || {
        let (mantissa, exponent) = word.split_once(['d', 'D']).or_else(|| {
            let sign = word.rfind(['+', '-']).filter(|sign| word.len() - sign == 4)?;
            Some(word.split_at(sign))
        })?;
        format!("{mantissa}e{exponent}").parse().ok()
    };
    word.parse().ok().or_else(fortran).filter(|value: &f64| value.is_finite())
}
