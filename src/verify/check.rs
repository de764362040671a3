//! One measured value, and the range that it must lie in.

use std::cell::RefCell;

#[derive(Clone, Debug, serde::Serialize)]
pub struct Check {
    pub name: String,
    pub value: f64,
    pub reference: f64,
    /// Where the reference comes from. The tolerance about it is always chosen.
    pub source: &'static str,
    pub low: Option<f64>,
    pub high: Option<f64>,
}

/// The source of an error whose limit is a matter of judgement: no theory says how large it should be.
const CHOSEN_LIMIT: &str = "chosen limit";
/// The source of a range that only catches gross faults. Its reference is its middle, and no one's result.
pub(super) const CHOSEN_BAND: &str = "chosen band";
pub(super) const CONSERVATION: &str = "conservation";
pub(super) const SHOCK_THEORY: &str = "shock theory";
pub(super) const SYMMETRY: &str = "symmetry";
/// Another run of this solver, so a check of consistency only.
pub(super) const FIRST_RUN: &str = "first run";
/// The same sum taken on the host in f64, which finds a driver's faulty reductions.
pub(super) const HOST_SUM: &str = "host's sum";

/// A value that has yet to be given its range, which adds it to a list of checks.
#[must_use]
pub(super) struct Measured<'a>(Check, &'a RefCell<Vec<Check>>);

impl<'a> Measured<'a> {
    pub fn new(name: String, value: f64, checks: &'a RefCell<Vec<Check>>) -> Self {
        Self(Check { name, value, reference: 0.0, source: CHOSEN_LIMIT, low: None, high: None }, checks)
    }

    /// Without this the value is an error, held to a chosen limit.
    pub fn against(self, reference: f64, source: &'static str) -> Self {
        Self(Check { reference, source, ..self.0 }, self.1)
    }

    pub fn within(self, tolerance: f64) {
        let reference = self.0.reference;
        self.1.borrow_mut().push(Check {
            low: Some(reference - tolerance),
            high: Some(reference + tolerance),
            ..self.0
        });
    }

    pub fn within_percent(self, percent: f64) {
        let tolerance = 0.01 * percent * self.0.reference.abs();
        self.within(tolerance);
    }

    pub fn at_least(self, low: f64) {
        self.1.borrow_mut().push(Check { low: Some(low), ..self.0 });
    }

    pub fn at_most(self, high: f64) {
        self.1.borrow_mut().push(Check { high: Some(high), ..self.0 });
    }
}

impl Check {
    pub fn passed(&self) -> bool {
        let value = self.value;
        value.is_finite() && self.low.is_none_or(|low| value >= low) && self.high.is_none_or(|high| value <= high)
    }
}

/// The largest magnitude. It is NaN, and so fails its check, if any value is or there are none.
pub(super) fn largest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(f64::NAN)
}

pub(super) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

/// Each x at which a curve of (x, y) passes through `level`.
pub(super) fn crossings(curve: &[(f64, f64)], level: f64) -> impl DoubleEndedIterator<Item = f64> {
    let straddling = curve.windows(2).filter(move |pair| (pair[0].1 < level) != (pair[1].1 < level));
    straddling.map(move |pair| pair[0].0 + (pair[1].0 - pair[0].0) * (level - pair[0].1) / (pair[1].1 - pair[0].1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_could_not_be_measured_fails() {
        let checks = RefCell::default();
        let measure = |value| Measured::new(String::new(), value, &checks);
        for value in [largest([0.0, -f64::NAN, 0.1]), largest([]), mean([]), f64::NEG_INFINITY] {
            measure(value).at_most(1.0);
        }
        measure(largest([0.5, -1.0])).against(1.004, "").within_percent(0.5);
        measure(1.0).against(1.006, "").within_percent(0.5);
        assert_eq!(Vec::from_iter(checks.take().iter().map(Check::passed)), [false, false, false, false, true, false]);
    }
}
