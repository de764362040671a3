//! A plain flap: the rear of a section, turned about a hinge midway between its surfaces.

use glam::{DVec2, dvec2};

use super::contour::heights;
use super::faults::meeting;
use super::{Section, spline};
use crate::error::{Error, Result};

/// The arc that closes the opened side has a point at every so many radians.
const ARC_STEP: f64 = 0.04;

impl Section {
    /// `hinge` is a share of the chord, and `angle` is in radians, trailing edge down. The chord stays the stowed one.
    pub fn with_flap(&self, hinge: f64, angle: f64) -> Result<Self> {
        if angle == 0.0 {
            return Ok(self.clone());
        }
        let stowed: Vec<DVec2> =
            self.outline.polygon(500).into_iter().map(|point| self.chord.in_frame(point)).collect();
        let tip = (0..stowed.len()).min_by(|&a, &b| stowed[a].x.total_cmp(&stowed[b].x)).unwrap_or(0);
        let surfaces = [stowed[..=tip].iter().rev().copied().collect(), stowed[tip..].to_vec()];
        let pivot = dvec2(hinge, surfaces.iter().filter_map(|it| heights(it, hinge).next()).sum::<f64>() / 2.0);
        let [Some(lower), Some(upper)] = surfaces.map(|surface| deflected(&surface, pivot, -angle)) else {
            return Err(Error::input(
                "the section is too thick at this hinge for so large an angle. Lessen the angle.",
            ));
        };
        let points = lower.iter().rev().chain(&upper[1..]).map(|&point| self.chord.placed(point)).collect();
        let mut notes = self.notes.clone();
        notes.push(format!(
            "A plain flap is turned {}° down about x/c = {hinge}, midway between the surfaces. Coefficients refer to \
             the stowed chord.",
            angle.to_degrees() as f32
        ));
        let outline = spline::outline(points, 1e-7 * self.chord.length(), &mut Vec::new());
        Ok(Self { outline, notes, base: None, ..self.clone() })
    }
}

/// One surface from nose to tail, with its rear turned anticlockwise. Where it opens, an arc about the hinge fills the
/// gap. Where it closes, the two parts end at their crossing.
fn deflected(surface: &[DVec2], pivot: DVec2, angle: f64) -> Option<Vec<DVec2>> {
    let nearest = |ends: &[DVec2]| crate::mesh::Chord { nose: ends[0], tail: ends[1] }.nearest(pivot);
    let feet = surface.windows(2).map(nearest).enumerate();
    let (edge, foot) = feet.min_by(|a, b| a.1.distance(pivot).total_cmp(&b.1.distance(pivot)))?;
    let turned = |point: DVec2, share: f64| pivot + DVec2::from_angle(share * angle).rotate(point - pivot);
    let mut front = [&surface[..=edge], &[foot]].concat();
    let mut rear: Vec<DVec2> = [foot].iter().chain(&surface[edge + 1..]).map(|&point| turned(point, 1.0)).collect();
    let joint: Vec<DVec2> = if (foot.y > pivot.y) == (angle < 0.0) {
        let steps = (angle.abs() / ARC_STEP).ceil();
        (0..=steps as usize).map(|step| turned(foot, step as f64 / steps)).collect()
    } else {
        let mut pairs = (1..front.len()).rev().flat_map(|a| (1..rear.len()).map(move |b| (a, b)));
        let (a, b, at) =
            pairs.find_map(|(a, b)| Some((a, b, meeting([front[a - 1], front[a]], [rear[b - 1], rear[b]])?)))?;
        front.truncate(a);
        rear.drain(..b);
        vec![at]
    };
    // A point very near the joint would only blur its direction.
    let near = 0.4 * surface[edge].distance(surface[edge + 1]);
    front.retain(|point| point.distance(joint[0]) > near);
    rear.retain(|point| point.distance(joint[joint.len() - 1]) > near);
    (!rear.is_empty()).then(|| [front, joint, rear].concat())
}
