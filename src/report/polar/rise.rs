//! The critical and drag-divergence Mach numbers.

use crate::format::polar_table::{Row, Target};

/// The usual definition of drag divergence.
const DIVERGENT_SLOPE: f64 = 0.1;

/// What the points at one angle or lift show as the Mach number rises. Its fields are keys of the JSON.
#[derive(serde::Serialize)]
pub struct Rise {
    pub target: Target,
    pub reynolds: Option<f64>,
    pub critical_mach: Option<f64>,
    pub drag_divergence_mach: Option<f64>,
    /// The Mach numbers that they are interpolated between.
    #[serde(skip)]
    machs: Vec<f64>,
}

/// One for each target that has converged at several Mach numbers. `rows` are sorted by Mach number.
pub fn rises(rows: &[&Row]) -> Vec<Rise> {
    let mut rows: Vec<_> = rows.iter().filter(|row| row.converged()).collect();
    let key = |row: &Row| (row.point.reynolds, row.point.target);
    rows.sort_by(|a, b| key(a).partial_cmp(&key(b)).expect("targets are finite"));
    let rise = |rows: &[&&Row]| {
        let curve = |value: fn(&Row) -> Option<f64>| -> Vec<_> {
            rows.iter().filter_map(|row| Some((row.point.mach, value(row)?))).collect()
        };
        Rise {
            target: rows[0].point.target,
            reynolds: rows[0].point.reynolds,
            critical_mach: critical_mach(&curve(|row| row.wall_mach_max)),
            drag_divergence_mach: drag_divergence_mach(&curve(|row| row.cd)),
            machs: rows.iter().map(|row| row.point.mach).collect(),
        }
    };
    rows.chunk_by(|a, b| key(a) == key(b)).filter(|rows| rows.len() > 1).map(rise).collect()
}

/// A name, how to read it, and the longest step in Mach number that it may be interpolated over.
type Figure = (&'static str, fn(&Rise) -> Option<f64>, f64);

/// A warning for each kind of figure that rests on too long a step.
pub fn coarse_steps(rises: &[Rise]) -> Vec<String> {
    let figures: [Figure; 2] =
        [("critical", |rise| rise.critical_mach, 0.1), ("drag-divergence", |rise| rise.drag_divergence_mach, 0.02)];
    let warning = |(name, figure, longest): Figure| {
        let found = rises.iter().filter_map(|rise| figure(rise).map(|mach| (mach, rise.step_at(mach))));
        let (mach, step) = found.max_by(|a, b| a.1.total_cmp(&b.1)).filter(|(_, step)| *step > 1.01 * longest)?;
        Some(format!(
            "the sweep's steps are too coarse for the {name} Mach number: {mach:.3} is interpolated over a step of \
             {step:.3}. Add points near it, in steps of {longest} or less."
        ))
    };
    figures.into_iter().filter_map(warning).collect()
}

impl Rise {
    /// The longest step whose middle is next to `mach`, on either side.
    fn step_at(&self, mach: f64) -> f64 {
        let steps: Vec<_> = self.machs.windows(2).map(|pair| (pair[0].midpoint(pair[1]), pair[1] - pair[0])).collect();
        let next = steps.partition_point(|step| step.0 < mach);
        steps[next.saturating_sub(1)..(next + 1).min(steps.len())].iter().map(|step| step.1).fold(0.0, f64::max)
    }
}

/// The peak Mach number rises ever faster with the stream's, and its logarithm almost evenly.
fn critical_mach(peaks: &[(f64, f64)]) -> Option<f64> {
    first_crossing(peaks.iter().map(|&(mach, peak)| (mach, peak.ln())))
}

fn drag_divergence_mach(drag: &[(f64, f64)]) -> Option<f64> {
    let steps = drag.iter().zip(drag.iter().skip(1));
    first_crossing(steps.map(|(a, b)| (0.5 * (a.0 + b.0), (b.1 - a.1) / (b.0 - a.0) - DIVERGENT_SLOPE)))
}

/// Where a curve that starts below zero first reaches it, if that is in a subsonic stream.
fn first_crossing(mut curve: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let mut below = curve.next().filter(|&(_, y)| y < 0.0)?;
    for (x, y) in curve.take_while(|&(mach, _)| mach < 1.0) {
        if y >= 0.0 {
            return Some(x - y * (x - below.0) / (y - below.1));
        }
        below = (x, y);
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn locks_fourth_power_law_diverges_where_theory_says() {
        // CD = 20 (M − 0.7)⁴ has a slope of 0.1 at M = 0.7 + (0.1 / 80)^⅓.
        let drag: Vec<_> = (0..16).map(|k| 0.01 * f64::from(k)).map(|past| (0.7 + past, 20.0 * past.powi(4))).collect();
        assert!((drag_divergence_mach(&drag).unwrap() - 0.7 - (0.1f64 / 80.0).cbrt()).abs() < 3e-4);
        assert_eq!(drag_divergence_mach(&drag[..10]), None);
        assert_eq!(drag_divergence_mach(&drag[12..]), None);
    }

    #[test]
    fn the_critical_mach_number_needs_points_on_both_sides() {
        let peaks = [0.6, 0.7, 0.8, 0.9].map(|mach: f64| (mach, (2.0 * (mach - 0.73)).exp()));
        assert!((critical_mach(&peaks).unwrap() - 0.73).abs() < 1e-12);
        assert_eq!((critical_mach(&peaks[..2]), critical_mach(&peaks[2..])), (None, None));
    }
}
