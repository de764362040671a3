//! One grid line between two barriers, and where its points would best lie.

use glam::DVec2;

use crate::exact::root::halved;
use crate::meshgen::sampled::{arc_lengths, locate, running_sums};

/// No cell need be thinner than this fraction of its width.
const LEAST_ASPECT: f64 = 0.4;
/// How much larger each cell may be than the last, away from a short line that this one continues.
const GROWTH: f64 = 0.3;

pub struct Line {
    pub points: Vec<DVec2>,
    /// The distance of each point along the line.
    pub arcs: Vec<f64>,
}

impl Line {
    pub fn new(points: Vec<DVec2>) -> Self {
        let arcs = arc_lengths(&points);
        Self { points, arcs }
    }

    pub fn length(&self) -> f64 {
        self.arcs[self.arcs.len() - 1]
    }

    pub fn is_straight(&self) -> bool {
        let along = (self.points[self.points.len() - 1] - self.points[0]).normalize_or(DVec2::X);
        self.points.iter().all(|&point| along.perp_dot(point - self.points[0]).abs() <= 1e-7 * self.length())
    }

    pub fn point_at(&self, arc: f64) -> DVec2 {
        let (k, fraction) = locate(&self.arcs, arc);
        self.points[k] + fraction * (self.points[k + 1] - self.points[k])
    }

    /// The place on `other` that the old grid puts opposite `arc` on this line.
    pub fn carry(&self, arc: f64, other: &Self) -> f64 {
        let (k, fraction) = locate(&self.arcs, arc);
        other.arcs[k] + fraction * (other.arcs[k + 1] - other.arcs[k])
    }

    /// The old spacing, scaled down, over a floor that the `widths` of the cells set. `beyond` is the mean
    /// spacing of the lines that continue this one at each end.
    pub fn ideal(&self, widths: &[f64], beyond: [f64; 2]) -> Vec<f64> {
        let (cells, length) = (self.arcs.len() - 1, self.length());
        let floor = |k: usize| {
            let ends = (beyond[0] + GROWTH * self.arcs[k]).min(beyond[1] + GROWTH * (length - self.arcs[k]));
            (LEAST_ASPECT * widths[k]).min(length / cells as f64).min(ends)
        };
        let old = |k: usize| {
            let (before, after) = (k.saturating_sub(1), cells.min(k + 1));
            (self.arcs[after] - self.arcs[before]) / (after - before) as f64
        };
        let parts: Vec<[f64; 2]> = (0..=cells).map(|k| [floor(k), old(k)]).collect();
        let sizes = |scale: f64| parts.iter().map(|[floor, old]| floor.hypot(scale * old)).collect::<Vec<_>>();
        let [_, scale] = halved([0.0, 1.0], 20, |scale| self.counts(&sizes(scale))[cells] > cells as f64);
        self.spread(&sizes(scale))
    }

    /// How many cells fit up to each point, if their size varies linearly between the points.
    fn counts(&self, sizes: &[f64]) -> Vec<f64> {
        running_sums(self.arcs.windows(2).zip(sizes.windows(2)).map(|(arcs, sizes)| {
            let growth = sizes[1] / sizes[0] - 1.0;
            (arcs[1] - arcs[0]) / sizes[0] * if growth == 0.0 { 1.0 } else { growth.ln_1p() / growth }
        }))
    }

    fn spread(&self, sizes: &[f64]) -> Vec<f64> {
        let (cells, counts) = (self.arcs.len() - 1, self.counts(sizes));
        let arc = |point: usize| {
            let (k, fraction) = locate(&counts, counts[cells] * point as f64 / cells as f64);
            let rate = (sizes[k + 1] / sizes[k]).ln();
            let part = if rate == 0.0 { fraction } else { (rate * fraction).exp_m1() / rate.exp_m1() };
            self.arcs[k] + part * (self.arcs[k + 1] - self.arcs[k])
        };
        (0..=cells).map(arc).collect()
    }
}
