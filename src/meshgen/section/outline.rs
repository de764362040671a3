//! The closed curve that gets meshed.

use glam::DVec2;

use crate::exact::root::halved;

/// Surfaces that meet at a wider angle than this make a round end.
const ROUND_TAIL: f64 = 120_f64.to_radians();

/// The control points of a cubic Bézier curve.
pub type Piece = [DVec2; 4];

/// Cubic pieces that run clockwise from the trailing edge: lower surface, nose, upper surface.
/// The parameter counts pieces, so knot `k` lies at `k`.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline {
    pub pieces: Vec<Piece>,
    /// The knot between the two surfaces.
    pub nose: usize,
    /// Knots, other than the trailing edge, that must be mesh points.
    pub corners: Vec<usize>,
    /// The focus of the parabola that fits the nose: half a nose radius inside it.
    pub focus: DVec2,
    /// The trailing edge itself or, if it is round, the focus inside it.
    pub tail_focus: DVec2,
    /// The angle between the surfaces at a sharp trailing edge, in radians; zero at a round one.
    pub wedge: f64,
    /// Whether the surfaces mirror each other in a line of constant y.
    pub symmetric: bool,
}

impl Outline {
    /// Measures the nose and the trailing edge of these pieces.
    pub fn fitted(pieces: Vec<Piece>, nose: usize, corners: Vec<usize>, symmetric: bool) -> Self {
        let (tip, tail) = (pieces[nose][0], pieces[0][0]);
        let chord = tip.distance(tail);
        let mut outline = Self { pieces, nose, corners, focus: tip, tail_focus: tail, wedge: 0.0, symmetric };
        let (middle, end) = (nose as f64, outline.end());

        let around_nose = |reach| [outline.walk(middle, 0.0, reach), tip, outline.walk(middle, end, reach)];
        let [below, _, above] = around_nose(1e-3 * chord);
        let nose_focus = if outline.corners.contains(&nose) && (below - tip).dot(above - tip) > 0.0 {
            // Just inside the tip, so that the map is regular on the outline.
            focus([below, tip, above], 1e-9 * chord)
        } else {
            fitted_focus(around_nose, chord)
        };
        let around_tail = |reach| [outline.walk(end, middle, reach), tail, outline.walk(0.0, middle, reach)];
        let [above, _, below] = around_tail(0.002 * chord);
        let wedge = (above - tail).angle_to(below - tail);
        if wedge.abs() > ROUND_TAIL {
            outline.tail_focus = fitted_focus(around_tail, chord);
        } else {
            outline.wedge = wedge.max(0.0);
        }
        outline.focus = nose_focus;
        if symmetric {
            (outline.focus.y, outline.tail_focus.y) = (tail.y, tail.y);
        }
        outline
    }

    /// The point at a straight distance `reach` from that at the parameter `from`, on the way to `towards`.
    fn walk(&self, from: f64, towards: f64, reach: f64) -> DVec2 {
        let [_, far] = halved([from, towards], 40, |parameter| self.at(parameter).distance(self.at(from)) < reach);
        self.at(far)
    }

    /// About `count` points on it, its corners among them. The last is the first.
    pub fn polygon(&self, count: usize) -> Vec<DVec2> {
        let (stride, parts) = ((self.pieces.len() / count).max(1), count.div_ceil(self.pieces.len()));
        let last = self.pieces.len() * parts;
        let is_kept =
            |&k: &usize| k % stride == 0 || k == last || k % parts == 0 && self.corners.contains(&(k / parts));
        (0..=last).filter(is_kept).map(|k| self.at(k as f64 / parts as f64)).collect()
    }

    /// Turned by the unit vector `turn` about a point.
    pub fn turned(&self, pivot: DVec2, turn: DVec2) -> Self {
        let place = |point: DVec2| pivot + turn.rotate(point - pivot);
        Self {
            pieces: self.pieces.iter().map(|piece| piece.map(place)).collect(),
            corners: self.corners.clone(),
            focus: place(self.focus),
            tail_focus: place(self.tail_focus),
            symmetric: self.symmetric && turn == DVec2::X,
            ..*self
        }
    }

    pub fn tail(&self) -> DVec2 {
        self.pieces[0][0]
    }

    pub fn end(&self) -> f64 {
        self.pieces.len() as f64
    }

    pub fn at(&self, parameter: f64) -> DVec2 {
        let index = (parameter as usize).min(self.pieces.len() - 1);
        point_on(&self.pieces[index], parameter - index as f64)
    }
}

/// The focus of the parabola through three points in clockwise order, whose vertex is the middle one; but at most
/// `deepest` from that vertex.
pub fn focus([before, tip, after]: [DVec2; 3], deepest: f64) -> DVec2 {
    let sides = [before - tip, after - tip];
    let axis = (sides[0].normalize() - sides[1].normalize()).perp().normalize_or(DVec2::X);
    let depth = |side: DVec2| axis.perp_dot(side).powi(2) / (4.0 * axis.dot(side).max(f64::MIN_POSITIVE));
    tip + axis * depth(sides[0]).midpoint(depth(sides[1])).clamp(1e-9 * deepest, deepest)
}

/// The focus of a round end, from its points about one radius either side of the tip.
fn fitted_focus(around: impl Fn(f64) -> [DVec2; 3], chord: f64) -> DVec2 {
    let refine = |guess: DVec2| {
        let reach = 3.0 * guess.distance(around(0.0)[1]);
        focus(around(reach.clamp(1e-3 * chord, 0.2 * chord)), 0.25 * chord)
    };
    refine(refine(focus(around(0.02 * chord), 0.25 * chord)))
}

fn point_on(&[a, b, c, d]: &Piece, t: f64) -> DVec2 {
    let s = 1.0 - t;
    s * s * (s * a + 3.0 * t * b) + t * t * (3.0 * s * c + t * d)
}

/// The piece through four points at equal steps of its parameter.
pub fn piece_through([a, b, c, d]: [DVec2; 4]) -> Piece {
    [a, (18.0 * b - 5.0 * a - 9.0 * c + 2.0 * d) / 6.0, (18.0 * c - 5.0 * d - 9.0 * b + 2.0 * a) / 6.0, d]
}
