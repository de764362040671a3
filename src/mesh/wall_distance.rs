//! The least distance from a point to the walls, by a binary tree over their faces.
//!
//! Each node is bounded by a capsule round its chord. Along a smooth wall that is far tighter than the boxes of an
//! R-tree, which a point high above the wall finds all equally near.

use std::array::from_fn;

use glam::DVec2;

use super::{Mesh, Span};

struct Node {
    chord: Segment,
    /// How far its faces stray from the chord.
    radius: f64,
    /// The first child follows its parent. A leaf has no second.
    second: Option<usize>,
}

struct Segment {
    start: DVec2,
    along: DVec2,
    /// `along` over its squared length.
    projector: DVec2,
}

impl Segment {
    fn new(start: DVec2, end: DVec2) -> Self {
        let along = end - start;
        Self { start, along, projector: along / along.length_squared().max(f64::MIN_POSITIVE) }
    }

    #[inline(always)]
    fn distance_squared(&self, point: DVec2) -> f64 {
        let offset = point - self.start;
        offset.distance_squared(offset.dot(self.projector).clamp(0.0, 1.0) * self.along)
    }
}

pub struct WallDistance {
    nodes: Vec<Node>,
    /// Where periodic copies of the walls lie, the walls themselves first.
    images: Vec<DVec2>,
}

/// Neighbouring points visit nearly the same nodes, so this many search the tree together, on the CPU's vectors.
const LANES: usize = 8;
type Lanes = [f64; LANES];

/// The search for some points.
struct Search {
    x: Lanes,
    y: Lanes,
    nearest: Lanes,
}

impl WallDistance {
    pub fn new(mesh: &Mesh, walls: &[Span]) -> Self {
        let face = |wall: &Span, k| [k, k + 1].map(|k| wall.point(&mesh.blocks, k));
        let faces: Vec<_> = walls.iter().flat_map(|wall| wall.faces().map(move |k| face(wall, k))).collect();
        let mut images = vec![DVec2::ZERO];
        for shift in mesh.periods() {
            // A mesh has at most two periods, so the images are at most nine.
            let is_known = images.iter().any(|image| image.distance(shift) < 1e-6 * shift.length());
            if !is_known && images.len() < 9 {
                images = images.iter().flat_map(|&image| [image, image + shift, image - shift]).collect();
            }
        }
        let mut tree = Self { nodes: Vec::new(), images };
        tree.grow(&faces);
        tree
    }

    fn grow(&mut self, faces: &[[DVec2; 2]]) {
        let (Some(first), Some(last)) = (faces.first(), faces.last()) else { return };
        let (chord, index) = (Segment::new(first[0], last[1]), self.nodes.len());
        let radius = faces.as_flattened().iter().map(|&point| chord.distance_squared(point)).fold(0.0, f64::max).sqrt();
        self.nodes.push(Node { chord, radius, second: None });
        if faces.len() > 1 {
            let (low, high) = faces.split_at(faces.len() / 2);
            self.grow(low);
            self.nodes[index].second = Some(self.nodes.len());
            self.grow(high);
        }
    }

    /// Fills `distances`, which are infinite where there is no wall. It is quickest where each point is near the last.
    pub fn fill(&self, distances: &mut [f64], mut points: impl Iterator<Item = DVec2>) {
        for distances in distances.chunks_mut(LANES) {
            let mut last = DVec2::ZERO;
            let points: [DVec2; LANES] = from_fn(|_| {
                last = points.next().unwrap_or(last);
                last
            });
            let mut nearest = [f64::INFINITY; LANES];
            for image in self.images.iter().filter(|_| !self.nodes.is_empty()) {
                let mut search =
                    Search { x: points.map(|it| it.x - image.x), y: points.map(|it| it.y - image.y), nearest };
                self.descend(0, &search.squared_distances(&self.nodes[0].chord), &mut search);
                nearest = search.nearest;
            }
            distances.copy_from_slice(&nearest[..distances.len()]);
        }
    }

    /// `squared` are the squared distances to the chord of node `index`.
    fn descend(&self, index: usize, squared: &Lanes, search: &mut Search) {
        let (node, nearest) = (&self.nodes[index], &search.nearest);
        if !(0..LANES).fold(false, |any, k| any | (squared[k] < (nearest[k] + node.radius).powi(2))) {
            return;
        }
        let Some(second) = node.second else {
            search.nearest = from_fn(|k| lesser(squared[k].sqrt(), nearest[k]));
            return;
        };
        let child = |index: usize| (index, search.squared_distances(&self.nodes[index].chord));
        let (a, b) = (child(index + 1), child(second));
        let (near, far) = if a.1[LANES / 2] <= b.1[LANES / 2] { (&a, &b) } else { (&b, &a) };
        self.descend(near.0, &near.1, search);
        self.descend(far.0, &far.1, search);
    }
}

impl Search {
    #[inline(always)]
    fn squared_distances(&self, segment: &Segment) -> Lanes {
        let mut squared = [0.0; LANES];
        for (squared, (&x, &y)) in squared.iter_mut().zip(self.x.iter().zip(&self.y)) {
            *squared = segment.distance_squared(DVec2::new(x, y));
        }
        squared
    }
}

/// One instruction, where `f64::min` also tests for NaN.
fn lesser(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Block, Join, Side};

    #[test]
    fn it_is_the_least_over_every_face_and_periodic_image() {
        let height = |x: f64| 0.3 * (x * std::f64::consts::TAU).sin().powi(3);
        let block = Block::from_fn(40, 4, |i, j| DVec2::new(i as f64 / 40.0, height(i as f64 / 40.0) + j as f64));
        let blocks = vec![block];
        let [a, b, wall] = [Side::IMin, Side::IMax, Side::JMin].map(|side| Span::whole(&blocks, 0, side));
        let mesh = Mesh { blocks, joins: vec![Join { a, b, reversed: false }] };
        let tree = WallDistance::new(&mesh, &[wall]);
        let (mut distances, block) = ([0.0; 157], &mesh.blocks[0]);
        tree.fill(&mut distances, block.cell_indices().map(|(i, j)| block.center(i, j)));
        let on_wall = |k: i32| DVec2::new(f64::from(k) / 40.0, height(f64::from(k) / 40.0));
        for ((i, j), distance) in block.cell_indices().zip(distances) {
            let point = block.center(i, j);
            let to_face = |k| Segment::new(on_wall(k), on_wall(k + 1)).distance_squared(point).sqrt();
            let least = (-40..80).map(to_face).fold(f64::MAX, f64::min);
            assert!((distance - least).abs() < 1e-12, "cell ({i}, {j})");
        }
        WallDistance::new(&mesh, &[]).fill(&mut distances[..1], [DVec2::ZERO].into_iter());
        assert_eq!(distances[0], f64::INFINITY);
    }
}
