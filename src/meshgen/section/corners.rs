//! Tells real corners from curves that are merely listed coarsely.

use std::f64::consts::{FRAC_PI_2, PI};

use glam::DVec2;

const LEAST_TURN: f64 = 2_f64.to_radians();
/// Fewer turning points than this cannot describe a curved section.
const FEWEST_ON_A_CURVE: usize = 8;

/// The indices, in order, of the corners of a closed contour. `rounding` is the last decimal place of its points.
pub fn find(points: &[DVec2], nose: usize, rounding: f64) -> Vec<usize> {
    let bends = Bends::new(points, rounding);
    let inner = || 1..points.len() - 1;
    let turning: Vec<usize> = inner().filter(|&k| bends.turn(k).abs() > bends.noise(k)).collect();
    let bent_elsewhere = inner().filter(|k| !turning.contains(k)).map(|k| bends.turn(k)).sum::<f64>();
    if turning.len() < FEWEST_ON_A_CURVE && bent_elsewhere.abs() < LEAST_TURN {
        return turning;
    }
    let chord = points[0].distance(points[nose]);
    let is_corner = |&k: &usize| {
        let own_shape =
            if k == nose && bends.turn(k) > FRAC_PI_2 { bends.is_sharp_nose(k) } else { bends.stands_out(k, nose) };
        own_shape || [k - 1, k].into_iter().any(|edge| bends.is_ruled(edge, chord))
    };
    inner().filter(is_corner).collect()
}

struct Bends {
    /// Edge `k` runs from point `k` to the next.
    edges: Vec<DVec2>,
    rounding: f64,
}

impl Bends {
    fn new(points: &[DVec2], rounding: f64) -> Self {
        Self { edges: points.windows(2).map(|ends| ends[1] - ends[0]).collect(), rounding }
    }

    /// The angle through which the contour turns at point `k`: positive where convex, zero at its ends.
    fn turn(&self, k: usize) -> f64 {
        if (1..self.edges.len()).contains(&k) { self.edges[k].angle_to(self.edges[k - 1]) } else { 0.0 }
    }

    fn span(&self, k: usize) -> f64 {
        let k = k.clamp(1, self.edges.len() - 1);
        self.edges[k - 1].length() + self.edges[k].length()
    }

    /// The most that rounding can turn the contour at point `k`.
    fn noise(&self, k: usize) -> f64 {
        self.rounding * (self.edges[k - 1].length_recip() + self.edges[k].length_recip())
    }

    /// Whether point `k` turns far more than its neighbours do, both in angle and for its length.
    fn stands_out(&self, k: usize, nose: usize) -> bool {
        let turn = self.turn(k).abs();
        let mut neighbours = [k.saturating_sub(2), k - 1, k + 1, k + 2].into_iter();
        let gentle = |near: usize| {
            let beyond_nose = (near < nose) != (k < nose) || near == nose;
            let allowed = turn * (0.3 * self.span(near) / self.span(k)).min(0.25);
            self.turn(near).abs() < allowed || (beyond_nose && self.is_sharp_nose(nose))
        };
        turn > LEAST_TURN + 2.0 * self.noise(k) && neighbours.all(gentle)
    }

    /// A round nose also turns sharply at its tip if its points are few, but then bends the next points as a parabola
    /// does.
    fn is_sharp_nose(&self, nose: usize) -> bool {
        let turn = self.turn(nose);
        let half_angle = 0.5 * (PI - turn);
        let (mut found, mut expected) = (0.0, 0.0);
        let lower = nose.checked_sub(2).map(|beyond| (nose - 1, beyond, nose - 1, beyond));
        let upper = (nose + 1 < self.edges.len()).then_some((nose, nose + 1, nose + 1, nose + 2));
        for (near_edge, far_edge, near, far) in lower.into_iter().chain(upper) {
            let reach = 1.0 + self.edges[far_edge].length() / self.edges[near_edge].length();
            expected += half_angle - (half_angle.tan() / (1.0 + reach.sqrt())).atan();
            found += self.turn(near) - self.turn(far).max(0.0) * self.span(near) / self.span(far);
        }
        turn > FRAC_PI_2 && found < 0.2 * expected
    }

    /// Whether an edge is so much longer than its neighbours that it must stand for a straight line.
    fn is_ruled(&self, edge: usize, chord: f64) -> bool {
        let length = self.edges[edge].length();
        let mut neighbours = [edge.wrapping_sub(1), edge + 1].into_iter().filter_map(|near| self.edges.get(near));
        length > 0.25 * chord && neighbours.all(|near| length > 4.0 * near.length())
    }
}
