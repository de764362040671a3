//! The kinds of value that a key can hold.

use glam::DVec2;
use strum::VariantArray;
use toml::Value;

use super::version::CURRENT;

/// How to read a value, and how to describe it when it is wrong.
pub struct Kind<T> {
    pub(super) expected: String,
    pub read: Reader<T>,
}

type Reader<T> = Box<dyn Fn(&Value) -> Option<T>>;

impl<T: 'static> Kind<T> {
    fn new(expected: impl Into<String>, read: impl Fn(&Value) -> Option<T> + 'static) -> Self {
        Self { expected: expected.into(), read: Box::new(read) }
    }

    /// Accepts only the values that pass `test`.
    pub fn such_that(self, expected: impl Into<String>, test: impl Fn(&T) -> bool + 'static) -> Self {
        Self::new(expected, move |value| (self.read)(value).filter(&test))
    }

    pub fn described(self, expected: impl Into<String>) -> Self {
        Self { expected: expected.into(), ..self }
    }

    pub fn map<U: 'static>(self, convert: impl Fn(T) -> U + 'static) -> Kind<U> {
        Kind::new(self.expected, move |value| (self.read)(value).map(&convert))
    }
}

/// Products of a few numbers of this size still fit an f64.
const LARGEST: f64 = 1e30;

pub fn number() -> Kind<f64> {
    Kind::new("a number (up to 1e30 in size)", |value| {
        value.as_float().or(value.as_integer().map(|whole| whole as f64)).filter(|number| number.abs() <= LARGEST)
    })
}

pub fn positive() -> Kind<f64> {
    number().such_that("a positive number (1e-30 to 1e30)", |&number| number >= 1.0 / LARGEST)
}

pub fn non_negative() -> Kind<f64> {
    number().such_that("a number, zero or more", |&number| number >= 0.0)
}

/// Ends included.
pub fn between(low: f64, high: f64) -> Kind<f64> {
    number().such_that(format!("a number from {low} to {high}"), move |number| (low..=high).contains(number))
}

/// Degrees in the file, radians in the result.
pub fn angle() -> Kind<f64> {
    between(-360.0, 360.0).described("an angle in degrees, from -360 to 360").map(f64::to_radians)
}

/// Ends included. `1e5` counts as whole.
pub fn count(low: usize, high: usize) -> Kind<usize> {
    let whole = move |number: &f64| number.fract() == 0.0 && (low as f64..=high as f64).contains(number);
    number().such_that(format!("a whole number from {low} to {high}"), whole).map(|number| number as usize)
}

pub fn known_version() -> Kind<i64> {
    let expected = format!("a version from 1 to {CURRENT}, or a later sonicline to read the case with");
    Kind::new(expected, |value| value.as_integer().filter(|version| (1..=CURRENT).contains(version)))
}

pub fn boolean() -> Kind<bool> {
    Kind::new("true or false", Value::as_bool)
}

pub fn text() -> Kind<String> {
    Kind::new("text in quotes", |value| value.as_str().map(String::from))
}

pub fn one_of<T: Clone + 'static>(choices: &[(&'static str, T)]) -> Kind<T> {
    let names: Vec<_> = choices.iter().map(|(name, _)| *name).collect();
    let choices = choices.to_vec();
    Kind::new(format!("one of {}", names.join(", ")), move |value| {
        choices.iter().find(|(name, _)| Some(*name) == value.as_str()).map(|(_, choice)| choice.clone())
    })
}

/// Any variant of an enum, by its name.
pub fn variant<T: VariantArray + Copy + Into<&'static str>>() -> Kind<T> {
    one_of(&T::VARIANTS.iter().map(|&variant| (variant.into(), variant)).collect::<Vec<_>>())
}

/// Any number of items. A lone item is a list of one.
pub fn list<T: 'static>(item: Kind<T>) -> Kind<Vec<T>> {
    Kind::new(format!("a list, each item {}", item.expected), move |value| match value.as_array() {
        Some(items) => items.iter().map(&item.read).collect(),
        None => Some(vec![(item.read)(value)?]),
    })
}

pub fn array<const N: usize, T: 'static>(item: Kind<T>) -> Kind<[T; N]> {
    Kind::new(format!("a list of {N} items in square brackets, each {}", item.expected), move |value| {
        value.as_array()?.iter().map(&item.read).collect::<Option<Vec<T>>>()?.try_into().ok()
    })
}

pub fn vector() -> Kind<DVec2> {
    array(number()).described("two numbers, [x, y]").map(DVec2::from)
}

pub fn rectangle() -> Kind<[f64; 4]> {
    array(number()).such_that("[x0, x1, y0, y1] with x0 < x1 and y0 < y1", |&[x0, x1, y0, y1]| x0 < x1 && y0 < y1)
}
