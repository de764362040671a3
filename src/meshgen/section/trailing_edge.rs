//! Brings both surfaces to one point. Inviscid flow leaves a blunt base with no definite circulation.

use glam::DVec2;

use super::contour::{Contour, heights};
use crate::error::{Error, Result};

/// Surfaces that meet more steeply than this are already turning into a base.
pub const STEEPEST_WEDGE: f64 = 60_f64.to_radians();
/// Over the chord. Closing a wider base changes the section enough to warn of.
pub const WIDE_BASE: f64 = 0.02;
/// Over the chord. A thinner base lies deep inside any boundary layer, and is not worth a block of cells.
const THINNEST_BASE: f64 = 5e-4;

/// How to open a closed outline to its flat base again.
#[derive(Clone, Debug, PartialEq)]
pub struct Base {
    /// From the tail to the ends of the lower and the upper surface.
    pub ends: [DVec2; 2],
    /// A point moves by this power of its share of the chord, times the move of its surface's end.
    pub exponent: i32,
    /// The section's note that it was closed.
    pub note: String,
}

/// The contour's points, moved so that the first and the last are its tail.
pub fn close(contour: &Contour, notes: &mut Vec<String>) -> Result<(Vec<DVec2>, Option<Base>)> {
    let given: Vec<DVec2> = contour.points.iter().map(|point| point.at).collect();
    let frame = contour.polygon();
    let (first, last) = before_base(&frame, contour.nose_index);
    let base = frame[last] - frame[first];
    if contour.gap().length() < 1e-9 && base.length() > WIDE_BASE {
        notes.push("The trailing edge is not sharp, so inviscid flow does not fix the lift. Distrust it.".into());
        return Ok(([&[contour.chord.tail], &given[1..given.len() - 1], &[contour.chord.tail]].concat(), None));
    }
    notes.extend(describe(base));

    let nose = contour.nose_index - first;
    let (exponent, weights) = closing(&frame[first..=last], nose, DVec2::X);
    let moves = weights.into_iter().zip(first..).map(|(weight, k)| {
        let end = if k < contour.nose_index { first } else { last };
        if k == end { contour.chord.tail } else { given[k] + weight * (contour.chord.tail - given[end]) }
    });
    let closed: Vec<DVec2> = moves.collect();
    let (before, after) =
        (thicknesses(&frame, contour.nose_index), thicknesses(&contour.in_chord_frame(&closed), nose));
    let greatest = |thicknesses: &[f64]| thicknesses.iter().copied().fold(0.0, f64::max);
    if greatest(&after) < 0.75 * greatest(&before) && base.y > 0.25 * WIDE_BASE {
        return Err(Error::input(format!(
            "the base between {} is most of the section's thickness, and inviscid flow cannot leave it. \
             Add a tail that closes the section.",
            contour.points[first].and(contour.points[last])
        )));
    }
    let is_flat = (first, last) == (0, given.len() - 1) && base.y >= THINNEST_BASE && base.x.abs() < 0.5 * base.y;
    let base = describe(base).filter(|_| is_flat).map(|note| Base {
        ends: [given[first] - contour.chord.tail, given[last] - contour.chord.tail],
        exponent,
        note,
    });
    Ok((closed, base))
}

/// Each point makes a share of its surface's move to `tail`, which is a power of x. Gives the exponent and the shares.
/// The points are in the chord's frame.
pub fn closing(frame: &[DVec2], nose: usize, tail: DVec2) -> (i32, Vec<f64>) {
    let end = |k: usize| frame[if k < nose { 0 } else { frame.len() - 1 }];
    let weights = |exponent: i32| -> Vec<f64> {
        (0..frame.len()).map(|k| (frame[k].x / end(k).x).clamp(0.0, 1.0).powi(exponent)).collect()
    };
    let before = thicknesses(frame, nose);
    let unpinched = |weights: &Vec<f64>| {
        let closed: Vec<DVec2> = (0..frame.len()).map(|k| frame[k] + weights[k] * (tail - end(k))).collect();
        let mut rear = stations().zip(before.iter().zip(thicknesses(&closed, nose))).filter(|(x, _)| *x > 0.5);
        rear.all(|(x, (before, after))| after >= before * (1.0 - x) - 1e-5)
    };
    // The fourth power is the usual closure of NACA sections. Where it would pinch the section, close it later.
    let exponent = [4, 8, 16, 32].into_iter().find(|&exponent| unpinched(&weights(exponent))).unwrap_or(64);
    (exponent, weights(exponent))
}

fn stations() -> impl Iterator<Item = f64> {
    (1..100).map(|percent| f64::from(percent) / 100.0)
}

/// At each station, in the chord's frame. Negative where the surfaces have crossed.
fn thicknesses(polygon: &[DVec2], nose: usize) -> Vec<f64> {
    let at = |x: f64| heights(&polygon[nose..], x).zip(heights(&polygon[..=nose], x)).next();
    stations().map(|x| at(x).map_or(0.0, |(upper, lower)| upper - lower)).collect()
}

/// The first and last points that are not part of a rounded or bevelled base.
fn before_base(frame: &[DVec2], nose: usize) -> (usize, usize) {
    // Many tables hide a thin base by bending the last short edge of a surface in to meet the other.
    let is_bevel = |[a, b, c]: [DVec2; 3], length: f64| length < 0.005 && (c - b).angle_to(b - a) > 8_f64.to_radians();
    let end = frame.len() - 1;
    let mut first = usize::from(nose > 2 && is_bevel([frame[0], frame[1], frame[2]], frame[0].distance(frame[1])));
    let upper_end = [frame[end - 2], frame[end - 1], frame[end]];
    let mut last = end - usize::from(nose + 2 < end && is_bevel(upper_end, frame[end].distance(frame[end - 1])));
    while first + 1 < nose && nose + 1 < last {
        let lower = (frame[first] - frame[first + 1]).to_angle();
        let upper = -(frame[last] - frame[last - 1]).to_angle();
        let drop_lower = lower > 0.8 * upper && frame[first + 1].x > 0.9;
        let drop_upper = upper > 0.8 * lower && frame[last - 1].x > 0.9;
        if lower + upper < STEEPEST_WEDGE || !(drop_lower || drop_upper) {
            break;
        }
        first += usize::from(drop_lower);
        last -= usize::from(drop_upper);
    }
    (first, last)
}

fn describe(base: DVec2) -> Option<String> {
    let percent = 100.0 * base.abs();
    if percent.x > percent.y.max(0.2) {
        let surface = if base.x > 0.0 { "lower" } else { "upper" };
        return Some(format!(
            "The {surface} surface ends {:.2} % of the chord early; both are drawn to one point.",
            percent.x
        ));
    }
    let warning = if base.y > WIDE_BASE { " At this width the results are only a rough guide." } else { "" };
    (percent.y >= 0.005).then(|| {
        format!(
            "The blunt trailing edge ({:.2} % of the chord) is closed by thinning the rear; chord and camber are \
             kept.{warning}",
            percent.y
        )
    })
}
