//! Lists of values as typed on the command line: `0.7,0.75`, `-2:6:0.5`, or both mixed.

use std::collections::HashSet;
use std::str::FromStr;

use crate::format::digits::rounded;

/// The most points in a sweep. More is a slip of the finger.
pub const MOST_POINTS: usize = 10_000;

/// Distinct finite numbers, in the order given.
#[derive(Clone, Debug, PartialEq)]
pub struct List(pub Vec<f64>);

impl List {
    /// From numbers that a program gives.
    pub fn of(values: &[f64]) -> Result<Self, String> {
        if let Some(value) = values.iter().find(|value| !is_usable(value)) {
            return Err(format!("{value:?} is not a usable number"));
        }
        let mut seen = HashSet::new();
        Ok(Self(values.iter().copied().map(tidy).filter(|value| seen.insert(value.to_bits())).collect()))
    }
}

fn is_usable(value: &f64) -> bool {
    value.abs() < 1e15
}

impl FromStr for List {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let mut values = Vec::new();
        for item in text.split(',') {
            let numbers: Vec<f64> = item.split(':').map(number).collect::<Result<_, _>>()?;
            let more = match numbers[..] {
                [value] => vec![value],
                [from, to, step] => range(from, to, step).map_err(|fault| format!("the range {item} {fault}"))?,
                _ => return Err(format!("write the range {item} as FROM:TO:STEP, such as -2:6:0.5")),
            };
            values.extend(more);
            if values.len() > MOST_POINTS {
                return Err(format!("the list has more than {MOST_POINTS} values"));
            }
        }
        Self::of(&values)
    }
}

fn number(text: &str) -> Result<f64, String> {
    let value = text.trim().replace('−', "-").parse().ok().filter(is_usable);
    value.ok_or_else(|| format!("'{text}' is not a usable number; write a list as 0.7,0.75 or FROM:TO:STEP"))
}

/// Both ends are included, so the last step may be shorter.
fn range(from: f64, to: f64, step: f64) -> Result<Vec<f64>, String> {
    let (length, size) = ((to - from).abs(), step.abs());
    if step == 0.0 {
        return Err("has a step of zero".into());
    }
    // Also what FROM:STEP:TO looks like, which MATLAB users will type.
    if length > 0.0 && (size > length * (1.0 + 1e-9) || (step < 0.0 && to > from)) {
        return Err("steps past its end or away from it; the order is FROM:TO:STEP".into());
    }
    let steps = (length / size - 1e-6).ceil();
    if steps >= MOST_POINTS as f64 {
        return Err(format!("has more than {MOST_POINTS} values"));
    }
    Ok((0..steps as usize).map(|k| from + k as f64 * size.copysign(to - from)).chain([to]).collect())
}

/// Makes 0.1 + 0.2 the same point as 0.3, and −0 the same as 0.
pub fn tidy(value: f64) -> f64 {
    if value.abs() < 1e5 { rounded(value, 10) } else { rounded(value, 3) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_and_ranges_give_the_values_typed() {
        let lists: [(&str, &[f64]); 7] = [
            ("0.7, 0.75,0.7", &[0.7, 0.75]),
            ("-0.3:0.3:0.1", &[-0.3, -0.2, -0.1, 0.0, 0.1, 0.2, 0.3]),
            ("0.5,0.7:0.8:0.05", &[0.5, 0.7, 0.75, 0.8]),
            ("0:5:2", &[0.0, 2.0, 4.0, 5.0]),
            ("2:0:-1", &[2.0, 1.0, 0.0]),
            ("2:0:1", &[2.0, 1.0, 0.0]),
            ("1:1:1", &[1.0]),
        ];
        for (text, values) in lists {
            assert_eq!(text.parse::<List>().unwrap().0, values, "{text}");
        }
        assert_eq!("-0".parse::<List>().unwrap().0[0].to_string(), "0");
    }

    #[test]
    fn slips_are_refused() {
        for text in ["", "1,", "nan", "inf", "0:5", "0:5:0", "0:5:-1", "-2:0.5:6", "0:1:1e-300", "0;1", "1:2:3:4"] {
            assert!(text.parse::<List>().is_err(), "{text}");
        }
    }
}
