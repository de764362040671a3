//! Takes the rounding out of listed points, moving none by more than its last decimal place.

use glam::DVec2;

/// As a share of the curve. Rounding puts little curvature into longer waves, so a sparse table stays almost as it is.
const WIDEST: f64 = 0.03;

/// Smooths the points between the first and the last. `knots` are their parameters along the curve.
pub fn smooth(points: &mut [DVec2], knots: &[f64], rounding: f64) {
    if points.len() < 6 {
        return;
    }
    // Rounding errors are spread evenly over one place, so their mean square is a twelfth of its square.
    let plausible = |shifts: &[DVec2]| {
        let mean_square = shifts.iter().map(|shift| shift.length_squared()).sum::<f64>() / shifts.len() as f64;
        mean_square < rounding * rounding / 12.0 && shifts.iter().all(|shift| shift.length() < 0.9 * rounding)
    };
    let (mut low, mut high) = (1e-6_f64.ln(), WIDEST.ln());
    let mut best = vec![DVec2::ZERO; points.len()];
    for _ in 0..12 {
        let middle = low.midpoint(high);
        let shifts = shifts(points, knots, middle.exp() * (knots[knots.len() - 1] - knots[0]));
        if plausible(&shifts) {
            (low, best) = (middle, shifts);
        } else {
            high = middle;
        }
    }
    let last = points.len() - 1;
    points[1..last].iter_mut().zip(&best[1..]).for_each(|(point, shift)| *point += *shift);
}

/// The shifts that minimise their own squares plus the squares of the curve's third derivative (Whittaker's
/// smoother), which irons out waves shorter than about `width` of the parameter.
fn shifts(points: &[DVec2], knots: &[f64], width: f64) -> Vec<DVec2> {
    let count = points.len();
    // A banded triangular system, built by Givens rotations: the normal equations would lose too many digits.
    let mut band = vec![([1.0, 0.0, 0.0, 0.0], DVec2::ZERO); count];
    (band[0].0[0], band[count - 1].0[0]) = (1e4, 1e4);
    for start in 0..count - 3 {
        let mut row = third_difference(&knots[start..start + 4]).map(|weight| weight * width.powi(3));
        let mut target = -(0..4).map(|k| row[k] * (points[start + k] - points[start])).sum::<DVec2>();
        for (kept, kept_target) in &mut band[start..start + 4] {
            let DVec2 { x: cos, y: sin } = DVec2::new(kept[0], row[0]).normalize();
            for (old, new) in kept.iter_mut().zip(&mut row) {
                (*old, *new) = (cos * *old + sin * *new, cos * *new - sin * *old);
            }
            (*kept_target, target) = (cos * *kept_target + sin * target, cos * target - sin * *kept_target);
            row = [row[1], row[2], row[3], 0.0];
        }
    }
    let mut shifts = vec![DVec2::ZERO; count + 3];
    for (k, (row, target)) in band.iter().enumerate().rev() {
        shifts[k] = (*target - (1..4).map(|ahead| row[ahead] * shifts[k + ahead]).sum::<DVec2>()) / row[0];
    }
    shifts.truncate(count);
    shifts
}

/// The weights of the third divided difference over four knots.
fn third_difference(knots: &[f64]) -> [f64; 4] {
    [0, 1, 2, 3].map(|k| (0..4).filter(|&other| other != k).map(|other| 1.0 / (knots[k] - knots[other])).product())
}
