//! A section's points as its file lists them, before they are put in order.

use glam::DVec2;

use crate::error::{Error, Result};
use crate::mesh::bounding_box;

const MOST_POINTS: usize = 20_000;

/// A point, and its place in a file or a list. It prints as that place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Listed {
    pub at: DVec2,
    /// From 1.
    pub number: usize,
    /// What `number` counts.
    pub item: &'static str,
}

impl Listed {
    pub fn on_line(at: DVec2, number: usize) -> Self {
        Self { at, number, item: "line" }
    }

    pub fn numbered(points: &[DVec2]) -> Vec<Self> {
        points.iter().zip(1..).map(|(&at, number)| Self { at, number, item: "point" }).collect()
    }

    /// Both places, the earlier first.
    pub fn and(self, other: Self) -> String {
        format!("{}s {} and {}", self.item, self.number.min(other.number), self.number.max(other.number))
    }
}

impl std::fmt::Display for Listed {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{} {}", self.item, self.number)
    }
}

pub fn check_limits(points: &[Listed]) -> Result<()> {
    let fault = match points.iter().find(|point| point.at.abs().max_element() >= 1e15) {
        Some(point) => format!("{point} has a coordinate over 1e15. Scale the points down."),
        None if points.len() > MOST_POINTS => {
            format!("{} points are too many. Keep at most {MOST_POINTS}.", points.len())
        }
        None => return Ok(()),
    };
    Err(Error::input(fault))
}

/// The diagonal of the box around some points.
pub fn size(points: &[Listed]) -> f64 {
    let [low, high] = bounds(points);
    low.distance(high)
}

pub fn bounds(points: &[Listed]) -> [DVec2; 2] {
    bounding_box(points.iter().map(|point| point.at))
}

/// The index of the point farthest from `origin`.
pub fn farthest(points: impl Iterator<Item = DVec2>, origin: DVec2) -> usize {
    points.map(|point| point.distance(origin)).enumerate().max_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(k, _)| k)
}

pub fn check_closed_and_level(points: &[Listed]) -> Result<()> {
    let (first, last) = (points[0], points[points.len() - 1]);
    if first.at.distance(last.at) > 0.7 * size(points) {
        return Err(Error::input(format!(
            "this is an open curve, not a section: it starts at {first} and ends far away at {last}. List both surfaces."
        )));
    }
    let far_from = |origin| points[farthest(points.iter().map(|point| point.at), origin)];
    let one_end = far_from(first.at);
    let other_end = far_from(one_end.at);
    let near = |point: &&Listed| point.at.distance(one_end.at) < 0.5 * one_end.at.distance(other_end.at);
    if points.len() > 20 && points.iter().filter(near).count() == 1 {
        return Err(Error::input(format!("{one_end} lies far from all other points. Correct it.")));
    }
    let [low, high] = bounds(points);
    if high.y - low.y > 1.1 * (high.x - low.x) {
        return Err(Error::input(format!(
            "the section, from {other_end} to {one_end}, is taller than it is long. Are the columns swapped? The stream \
             runs along x."
        )));
    }
    Ok(())
}
