//! Lists of points that are not the outline of one section.

use glam::DVec2;

use super::contour::Contour;
use crate::error::{Error, Result};

/// Over the chord: rounded digits can make a cusp's surfaces overlap, or a point step back, by about this much.
const NEGLIGIBLE: f64 = 2e-4;

pub fn check(contour: &Contour) -> Result<()> {
    let polygon = contour.polygon();
    let points = &contour.points;
    let (gap, last) = (contour.gap(), polygon.len() - 1);
    if gap.x.abs() > 0.02 + 0.3 * gap.y.abs() || contour.nose_index == 0 || contour.nose_index == last {
        let (surface, end) = if gap.x > 0.0 { ("lower", 0) } else { ("upper", last) };
        return Err(Error::input(format!(
            "the contour is cut short: the {surface} surface ends at {}, at x = {}, before the trailing edge. \
             Add the missing points.",
            points[end], points[end].at.x
        )));
    }
    if let Some(k) = reversal(&polygon, contour.nose_index) {
        return Err(Error::input(format!(
            "the contour doubles back between {}. Look for a mistyped number or rows out of order.",
            points[k - 1].and(points[k + 1])
        )));
    }
    if let Some((a, b)) = crossing(&polygon) {
        return Err(Error::input(format!(
            "the contour crosses itself, near {}. Look for a wrong sign or rows out of order.",
            points[a].and(points[b])
        )));
    }
    if contour.thickness_and_camber().0 < NEGLIGIBLE {
        return Err(Error::input("the section has no thickness. For a plate, give it some: naca0001 has 1 %."));
    }
    Ok(())
}

/// A point other than the nose at which the path turns back on itself.
fn reversal(polygon: &[DVec2], nose: usize) -> Option<usize> {
    (1..polygon.len() - 1).filter(|&k| k != nose).find(|&k| {
        let (before, after) = (polygon[k] - polygon[k - 1], polygon[k + 1] - polygon[k]);
        before.length().min(after.length()) > NEGLIGIBLE && before.angle_to(after).abs() > 150_f64.to_radians()
    })
}

/// Two edges that cross, or meet at a point, and so close a loop that runs the wrong way round.
fn crossing(polygon: &[DVec2]) -> Option<(usize, usize)> {
    // Running sums of twice the area and of the length give any loop's mean width at once.
    let mut sums = vec![(0.0, 0.0)];
    for edge in polygon.windows(2) {
        let (area, length) = sums[sums.len() - 1];
        sums.push((area + edge[1].perp_dot(edge[0]), length + edge[0].distance(edge[1])));
    }
    let last = polygon.len() - 1;
    let (closing, total) = (polygon[0] - polygon[last], sums[last]);
    let total = (total.0 + polygon[0].perp_dot(polygon[last]), total.1 + closing.length());
    let inside_out = |(area, length): (f64, f64)| area < -0.5 * NEGLIGIBLE * length - 1e-12;
    // Each crossing cuts off a loop, and what lies between that loop and the one around it is a loop too.
    let mut outer = (last, total);
    (0..last).flat_map(|a| (a + 2..last).rev().map(move |b| (a, b))).find(|&(a, b)| {
        meeting([polygon[a], polygon[a + 1]], [polygon[b], polygon[b + 1]]).is_some_and(|at| {
            let area = sums[b].0 - sums[a + 1].0 + polygon[a + 1].perp_dot(at) + at.perp_dot(polygon[b]);
            let length = sums[b].1 - sums[a + 1].1 + at.distance(polygon[a + 1]) + at.distance(polygon[b]);
            let (outer_end, around) = std::mem::replace(&mut outer, (b, (area, length)));
            inside_out((area, length)) || (b <= outer_end && inside_out((around.0 - area, (around.1 - length).abs())))
        })
    })
}

pub fn meeting([a, b]: [DVec2; 2], [c, d]: [DVec2; 2]) -> Option<DVec2> {
    if a.x.max(b.x) < c.x.min(d.x) || c.x.max(d.x) < a.x.min(b.x) {
        return None;
    }
    let slant = (b - a).perp_dot(d - c);
    let shares = [(c - a).perp_dot(d - c) / slant, (c - a).perp_dot(b - a) / slant];
    shares.iter().all(|share| (-1e-9..=1.0 + 1e-9).contains(share)).then(|| a.lerp(b, shares[0]))
}
