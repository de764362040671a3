//! Blocks of points, and their metrics in f64.

use glam::DVec2;
use rayon::prelude::*;

/// A structured block of `ni` × `nj` cells. It may be right- or left-handed.
#[derive(Clone, Debug, PartialEq)]
pub struct Block {
    pub ni: usize,
    pub nj: usize,
    /// (`ni` + 1) × (`nj` + 1) points, i fastest.
    pub points: Vec<DVec2>,
}

impl Block {
    pub fn from_fn(ni: usize, nj: usize, mut point: impl FnMut(usize, usize) -> DVec2) -> Self {
        let mut points = Vec::with_capacity((ni + 1) * (nj + 1));
        for j in 0..=nj {
            points.extend((0..=ni).map(|i| point(i, j)));
        }
        Self { ni, nj, points }
    }

    pub fn cells(&self) -> usize {
        self.ni * self.nj
    }

    /// Every cell's (i, j), i fastest.
    pub fn cell_indices(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let ni = self.ni;
        (0..self.nj).flat_map(move |j| (0..ni).map(move |i| (i, j)))
    }

    #[inline]
    pub fn point(&self, i: usize, j: usize) -> DVec2 {
        self.points[j * (self.ni + 1) + i]
    }

    /// The corners of a cell, anticlockwise in a right-handed block.
    #[inline]
    pub fn corners(&self, i: usize, j: usize) -> [DVec2; 4] {
        [self.point(i, j), self.point(i + 1, j), self.point(i + 1, j + 1), self.point(i, j + 1)]
    }

    /// Those of each cell of a row.
    pub fn corners_in_row(&self, j: usize) -> impl Iterator<Item = [DVec2; 4]> {
        let edges = |j: usize| self.points[j * (self.ni + 1)..][..=self.ni].windows(2);
        edges(j).zip(edges(j + 1)).map(|(low, high)| [low[0], low[1], high[1], high[0]])
    }

    pub fn center(&self, i: usize, j: usize) -> DVec2 {
        center(self.corners(i, j))
    }

    /// Positive in a right-handed block.
    pub fn signed_area(&self, i: usize, j: usize) -> f64 {
        signed_area(self.corners(i, j))
    }

    /// In a block that should be right-handed, the first cell whose area is not positive.
    pub fn first_inverted_cell(&self) -> Option<(usize, usize)> {
        let is_positive = |corners| signed_area(corners) > 0.0;
        let in_row = |j| self.corners_in_row(j).position(|corners| !is_positive(corners)).map(|i| (i, j));
        (0..self.nj).into_par_iter().find_map_first(in_row)
    }

    pub fn area(&self, i: usize, j: usize) -> f64 {
        self.signed_area(i, j).abs()
    }

    /// How far a wave moves in a step at CFL 1: the cell's area over its diagonal.
    pub fn width(&self, i: usize, j: usize) -> f64 {
        let [a, b, c, d] = self.corners(i, j);
        self.area(i, j) / a.distance(c).max(b.distance(d))
    }

    /// ln(length along i / length along j), for cells spread evenly over the indices, those at the edges included.
    pub fn sampled_log_aspects(&self) -> impl Iterator<Item = f64> {
        const SAMPLES: usize = 24;
        let sample = |count: usize| (0..=SAMPLES).map(move |k| k * (count - 1) / SAMPLES);
        sample(self.nj).flat_map(move |j| sample(self.ni).map(move |i| (i, j))).map(|(i, j)| {
            let [a, b, c, d] = self.corners(i, j);
            ((b + c - a - d).length() / (c + d - a - b).length()).ln()
        })
    }

    /// ∫ y dA over a cell: the volume that it sweeps about the x axis, for each radian.
    pub fn swept_volume(&self, i: usize, j: usize) -> f64 {
        let [a, b, c, d] = self.corners(i, j);
        let triangle = |b: DVec2, c: DVec2| (b - a).perp_dot(c - a) * (a.y + b.y + c.y) / 6.0;
        (triangle(b, c) + triangle(c, d)).abs()
    }

    /// 1 for a right-handed block and −1 for a left-handed one. A sample of cells votes, since some may be folded.
    pub fn handedness(&self) -> f64 {
        let sample = |count: usize| (0..count).step_by(count.div_ceil(16).max(1));
        let cells = sample(self.nj).flat_map(|j| sample(self.ni).map(move |i| (i, j)));
        if cells.map(|(i, j)| self.signed_area(i, j).signum()).sum::<f64>() < 0.0 { -1.0 } else { 1.0 }
    }
}

/// The mean of a cell's corners.
pub fn center([a, b, c, d]: [DVec2; 4]) -> DVec2 {
    0.25 * (a + b + c + d)
}

/// Positive where the corners run anticlockwise.
pub fn signed_area([a, b, c, d]: [DVec2; 4]) -> f64 {
    0.5 * (c - a).perp_dot(d - b)
}

/// The least and the greatest x and y.
pub fn bounding_box(points: impl Iterator<Item = DVec2>) -> [DVec2; 2] {
    points.fold([DVec2::INFINITY, DVec2::NEG_INFINITY], |[low, high], point| [low.min(point), high.max(point)])
}
