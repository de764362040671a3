//! The chord of a body or a wall.

use glam::DVec2;
use rstar::RTree;

use super::{Mesh, Span};

/// Walls form a closed body if each of their ends meets another within this share of their size.
const CLOSED_GAP: f64 = 1e-2;

/// The line from the leading edge to the trailing edge.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Chord {
    pub nose: DVec2,
    pub tail: DVec2,
}

impl Chord {
    /// Of a closed body, the line between its two farthest points; of other walls, their extent along x.
    pub fn of_walls(mesh: &Mesh, walls: &[Span]) -> Option<Self> {
        let points = || walls.iter().flat_map(|span| span.points(&mesh.blocks));
        let farthest = |from: DVec2| points().max_by(|a, b| a.distance(from).total_cmp(&b.distance(from)));
        let first = points().min_by(|a, b| a.x.total_cmp(&b.x))?;
        let last = points().max_by(|a, b| a.x.total_cmp(&b.x))?;
        let ends = walls.iter().flat_map(|span| [span.start, span.end].map(|k| span.point(&mesh.blocks, k)));
        let gap = CLOSED_GAP * first.distance(farthest(first)?);
        let is_closed = all_meet(ends, gap);
        let [nose, tail] = match is_closed {
            true => [farthest(last)?, farthest(farthest(last)?)?],
            false if last.x > first.x => [first, DVec2::new(last.x, first.y)],
            false => [first, farthest(first)?],
        };
        Some(Self { nose, tail })
    }

    pub fn length(&self) -> f64 {
        self.nose.distance(self.tail)
    }

    pub fn nearest(&self, point: DVec2) -> DVec2 {
        let along = (point - self.nose).dot(self.tail - self.nose) / self.nose.distance_squared(self.tail);
        self.nose.lerp(self.tail, along.clamp(0.0, 1.0))
    }

    /// How far a point lies from the nearest point of this line.
    pub fn distance(&self, point: DVec2) -> f64 {
        point.distance(self.nearest(point))
    }

    /// A point in the frame that has the nose at (0, 0) and the tail at (1, 0).
    pub fn in_frame(&self, point: DVec2) -> DVec2 {
        let (along, offset) = (self.tail - self.nose, point - self.nose);
        DVec2::new(along.dot(offset), along.perp_dot(offset)) / along.length_squared()
    }

    /// The inverse of [`Self::in_frame`].
    pub fn placed(&self, point: DVec2) -> DVec2 {
        self.nose + (self.tail - self.nose).rotate(point)
    }

    /// The quarter-chord point, where thin-airfoil theory puts the aerodynamic centre.
    pub fn quarter(&self) -> DVec2 {
        self.nose.lerp(self.tail, 0.25)
    }
}

/// Whether each point has another within `gap`.
fn all_meet(points: impl Iterator<Item = DVec2>, gap: f64) -> bool {
    let tree = RTree::bulk_load(points.map(|point| point.to_array()).collect());
    tree.iter().all(|&point| tree.locate_within_distance(point, gap * gap).nth(1).is_some())
}
