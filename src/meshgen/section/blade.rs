//! A blade of a cascade, which may be drawn at its stagger and have a round trailing edge.

use glam::DVec2;

use super::contour::Contour;
use super::listed::{Listed, farthest};
use super::{Section, faults, spline, trailing_edge};
use crate::error::Result;
use crate::mesh::Chord;

/// A blade that is drawn steeper than this is levelled to find its edges.
const STEEP: f64 = 20_f64.to_radians();
/// Over the chord. Closing a wider round edge by thinning the blade would open the throat.
const WIDE_EDGE: f64 = 0.005;
/// The angle between the surfaces at which the tail leaves a round edge.
const TAIL_WEDGE: f64 = 36_f64.to_radians();

impl Section {
    /// As [`Self::through`], for points at any angle. It stays where they put it.
    pub fn blade(name: String, points: Vec<Listed>, mut notes: Vec<String>) -> Result<Self> {
        let far_from =
            |origin: DVec2| points.get(farthest(points.iter().map(|it| it.at), origin)).map_or(origin, |it| it.at);
        let one_end = far_from(far_from(points.first().map_or(DVec2::ZERO, |point| point.at)));
        let slope = (far_from(one_end) - one_end).to_angle().tan().atan();
        let mut turn = DVec2::from_angle(if slope.abs() > STEEP { slope } else { 0.0 });
        let level = |point: &Listed| Listed { at: turn.with_y(-turn.y).rotate(point.at), ..*point };
        let levelled: Vec<Listed> = points.iter().map(level).collect();
        let contour = Contour::arrange(levelled.clone(), &mut notes)?;
        faults::check(&contour)?;
        let is_mirrored = !contour.points.iter().all(|point| levelled.contains(point));
        if is_mirrored {
            turn.y = -turn.y;
        }

        let closed = match with_tail(&contour, &mut notes) {
            Some(closed) => closed,
            None => trailing_edge::close(&contour, &mut notes)?.0,
        };
        let chord = Chord { nose: turn.rotate(contour.chord.nose), tail: turn.rotate(contour.chord.tail) };
        if (chord.length() - 1.0).abs() > 0.005 {
            notes.push(format!("The blade's chord, which mesh.pitch multiplies, is {}.", chord.length() as f32));
        }
        let outline =
            spline::outline(closed.into_iter().map(|at| turn.rotate(at)).collect(), contour.rounding(), &mut notes);
        Ok(Self { chord, ..Self::measured(name, &contour, outline, notes) })
    }
}

/// Inviscid flow has no definite place to leave a round edge, so the edge gets a wedge where its dead air would be: the
/// "cusp" of J. D. Denton, J. Eng. Power 105, 514 (1983). `None` if the edge is not round, or is thin.
fn with_tail(contour: &Contour, notes: &mut Vec<String>) -> Option<Vec<DVec2>> {
    let given: Vec<DVec2> = contour.points.iter().map(|point| point.at).collect();
    let frame = contour.polygon();
    let (mut first, mut last) = (0, given.len() - 1);
    let [lower, upper] = loop {
        let ways = [given[first] - given[first + 1], given[last] - given[last - 1]].map(DVec2::normalize);
        let wedge = (ways[0].to_angle() - ways[1].to_angle() + 0.5).rem_euclid(std::f64::consts::TAU) - 0.5;
        if wedge < TAIL_WEDGE {
            break ways;
        }
        // The side that turns more for its length is still on the round edge.
        let bend = |[a, b, c]: [DVec2; 3]| (b - a).normalize().distance((c - b).normalize()) / a.distance(c);
        let bends = [bend([0, 1, 2].map(|k| given[first + k])), bend([0, 1, 2].map(|k| given[last - k]))];
        let is_lower_behind = given[first].distance(contour.chord.tail) < given[last].distance(contour.chord.tail);
        if bends[0] > 3.0 * bends[1] || is_lower_behind && bends[1] <= 3.0 * bends[0] {
            first += 1
        } else {
            last -= 1
        }
        if first + 2 > contour.nose_index || last < contour.nose_index + 2 || frame[first].x.min(frame[last].x) < 0.9 {
            return None;
        }
    };
    let width = given[first].distance(given[last]);
    let is_round = first > 1 && last + 2 < given.len();
    let apex =
        given[first].midpoint(given[last]) + 0.5 * width / (0.5 * TAIL_WEDGE).tan() * (lower + upper).normalize();
    (is_round && width > WIDE_EDGE * contour.chord.length()).then(|| {
        let percent = 100.0 * width / contour.chord.length();
        notes.push(format!(
            "The round trailing edge ({percent:.2} % of the chord) gets a sharp tail, where its dead air would be. The \
             rest of the blade, and so the throat, is as drawn."
        ));
        let side = |end: DVec2| (0..6).map(move |k| apex.lerp(end, f64::from(k) / 6.0));
        side(given[first]).chain(given[first..=last].iter().copied()).chain(side(given[last]).rev()).collect()
    })
}
