//! The polygon through a section's listed points, and its chord line.

use glam::DVec2;

use super::listed::{Listed, bounds, check_closed_and_level, farthest, size};
use crate::error::{Error, Result};
use crate::mesh::Chord;

/// Points that run clockwise from one end of the trailing edge to the other.
pub struct Contour {
    pub points: Vec<Listed>,
    /// Its tail is midway between the two ends, and its nose is the point farthest from there.
    pub chord: Chord,
    pub nose_index: usize,
}

impl Contour {
    /// Turns a run of points around a section so that it starts at the trailing edge, with the nose to the left.
    pub fn arrange(mut points: Vec<Listed>, notes: &mut Vec<String>) -> Result<Self> {
        if points.len() < 4 || size(&points) < 1e-12 {
            return Err(Error::input("a section needs at least 4 points, from the trailing edge around and back."));
        }
        check_closed_and_level(&points)?;
        if points_right(&points) {
            points.iter_mut().for_each(|point| point.at.x = -point.at.x);
            notes.push(
                "The round end points to the right, so x is negated to face it into the stream. The results and \
                 reference.moment_center have the negated x too."
                    .into(),
            );
        }
        start_at_right_end(&mut points, notes);
        let origin = points[0].at;
        if points.windows(2).map(|pair| (pair[0].at - origin).perp_dot(pair[1].at - origin)).sum::<f64>() > 0.0 {
            points.reverse();
        }
        Ok(Self::new(points).without_base())
    }

    fn new(points: Vec<Listed>) -> Self {
        let tail = points[0].at.midpoint(points[points.len() - 1].at);
        let nose_index = farthest(points.iter().map(|point| point.at), tail);
        Self { chord: Chord { nose: points[nose_index].at, tail }, nose_index, points }
    }

    /// Leaves out points that lie across a blunt trailing edge, between its two corners.
    fn without_base(self) -> Self {
        let on_base = |inward: &mut dyn Iterator<Item = &Listed>| {
            let run: Vec<DVec2> = inward.map(|point| self.chord.in_frame(point.at)).collect();
            let steps: Vec<DVec2> = run.windows(2).map(|pair| pair[1] - pair[0]).collect();
            let across = steps.iter().take_while(|step| step.x.abs() < 0.35 * step.y.abs()).count();
            let cornered = across > 0 && steps.get(across).is_some_and(|next| next.y.abs() < next.x.abs());
            if cornered { across } else { 0 }
        };
        let lower = on_base(&mut self.points[..=self.nose_index].iter());
        let upper = on_base(&mut self.points[self.nose_index..].iter().rev());
        Self::new(self.points[lower..self.points.len() - upper].to_vec())
    }

    pub fn in_chord_frame(&self, points: &[DVec2]) -> Vec<DVec2> {
        points.iter().map(|&point| self.chord.in_frame(point)).collect()
    }

    /// The points in the chord's frame.
    pub fn polygon(&self) -> Vec<DVec2> {
        self.points.iter().map(|point| self.chord.in_frame(point.at)).collect()
    }

    /// From the lower surface's end to the upper's, in the chord's frame.
    pub fn gap(&self) -> DVec2 {
        self.chord.in_frame(self.points[self.points.len() - 1].at) - self.chord.in_frame(self.points[0].at)
    }

    /// The largest height normal to the chord, and the mid-height farthest from it.
    pub fn thickness_and_camber(&self) -> (f64, f64) {
        let polygon = self.polygon();
        let stations = polygon.iter().step_by(polygon.len().div_ceil(1000));
        stations.filter_map(|station| extent(&polygon, station.x)).fold(
            (0.0, 0.0),
            |(thickness, camber), (low, high)| {
                let middle = low.midpoint(high);
                (f64::max(thickness, high - low), if middle.abs() > f64::abs(camber) { middle } else { camber })
            },
        )
    }

    /// The last decimal place of the ordinates, kept between 1e-5 and 1e-3 of the chord.
    pub fn rounding(&self) -> f64 {
        let whole = |value: f64| (value - value.round()).abs() < 1e-3;
        let mut places = (0..8).map(|k| 10_f64.powi(self.chord.length().log10().round() as i32 - k));
        let place = places.find(|place| self.points.iter().all(|point| whole(point.at.y / place)));
        place.unwrap_or(0.0).clamp(1e-5 * self.chord.length(), 1e-3 * self.chord.length())
    }

    /// Tells of a section that is not the usual one from (0, 0) to (1, 0).
    pub fn describe_placement(&self, notes: &mut Vec<String>) {
        if (self.chord.length() - 1.0).abs() > 0.005
            || self.chord.nose.x.abs() > 0.005
            || self.chord.nose.y.abs() > 0.05
        {
            notes.push(format!(
                "The chord is {} long, from a nose at ({}, {}). By default, coefficients refer \
                 to that chord and its quarter point. Lengths are taken as metres, unless mesh.scale converts them.",
                self.rounded(self.chord.length()),
                self.rounded(self.chord.nose.x),
                self.rounded(self.chord.nose.y)
            ));
        }
        let pitch = -(self.chord.tail - self.chord.nose).to_angle().to_degrees();
        if pitch.abs() > 0.5 {
            notes.push(format!(
                "As in XFOIL, α is measured from the x axis. The chord line is pitched {:.2}° nose {} from it, \
                 so it meets the stream at α {} {:.2}°.",
                pitch.abs(),
                if pitch > 0.0 { "up" } else { "down" },
                if pitch > 0.0 { '+' } else { '−' },
                pitch.abs()
            ));
        }
    }

    fn rounded(&self, length: f64) -> String {
        format!("{length:.*}", (4.0 - self.chord.length().log10().round()).max(0.0) as usize)
    }
}

/// Each y at which a polyline passes `x`.
pub fn heights(polyline: &[DVec2], x: f64) -> impl Iterator<Item = f64> {
    let crossings = polyline.windows(2).filter(move |ends| (ends[0].x < x) != (ends[1].x < x));
    crossings.map(move |ends| ends[0].lerp(ends[1], (x - ends[0].x) / (ends[1].x - ends[0].x)).y)
}

/// The lowest and highest of those, if there are several.
fn extent(polyline: &[DVec2], x: f64) -> Option<(f64, f64)> {
    let mut heights = heights(polyline, x);
    let (a, b) = (heights.next()?, heights.next()?);
    Some(heights.fold((a.min(b), a.max(b)), |(low, high), y| (y.min(low), y.max(high))))
}

/// Whether the right end is a round nose, and the left a thin tail.
fn points_right(points: &[Listed]) -> bool {
    let polygon: Vec<DVec2> = points.iter().map(|point| point.at).collect();
    let [low, high] = bounds(points);
    let thickness = |share: f64| extent(&polygon, low.lerp(high, share).x).map_or(0.0, |(low, high)| high - low);
    // A quarter of the way to its tip, a parabola is half as thick; a wedge is a quarter as thick.
    let round = (0.32..0.75).contains(&(thickness(0.98) / thickness(0.92)));
    round && thickness(0.08) < 0.6 * thickness(0.92) && thickness(0.25) < thickness(0.75)
}

/// Reopens at its rightmost point a loop that starts somewhere else.
fn start_at_right_end(points: &mut Vec<Listed>, notes: &mut Vec<String>) {
    let [low, high] = bounds(points);
    let (first, last) = (points[0].at, points[points.len() - 1].at);
    let reach = if first == last { 0.98 } else { 0.75 };
    if first.x.max(last.x) > low.lerp(high, reach).x {
        return;
    }
    if first == last {
        points.pop();
    }
    let rightmost = points.iter().position(|point| point.at.x == high.x).unwrap_or(0);
    points.rotate_left(rightmost);
    points.push(points[0]);
    notes.push(format!("Took the right end, at {}, for the trailing edge.", points[0]));
}
