//! Which part of a mesh a picture shows.

use glam::DVec2;

use crate::mesh::contour::loaded_spans;
use crate::mesh::{Mesh, Role, Span};
use crate::plot::Rect;

/// No section is so many metres long: its file had other units.
const LONGEST_BODY: f64 = 20.0;
/// Width over height of the window round a body.
const BODY_SHAPE: f64 = 1.4;
/// Copies of a blade passage to each side, at the most.
const MOST_COPIES: i32 = 24;

#[derive(Clone, Copy)]
pub struct Geometry<'a> {
    pub mesh: &'a Mesh,
    pub roles: &'a [(Span, Role)],
}

impl Geometry<'_> {
    pub fn spans(&self, role: Role) -> Vec<Span> {
        self.roles.iter().filter(|entry| entry.1 == role).map(|entry| entry.0).collect()
    }

    /// Both sides of the periodic joins, or one side of the others.
    pub fn joins(&self, periodic: bool) -> Vec<Span> {
        let chosen = self.mesh.joins.iter().filter(|join| join.is_periodic(&self.mesh.blocks) == periodic);
        chosen.flat_map(|join| [join.a, join.b].into_iter().take(1 + usize::from(periodic))).collect()
    }

    /// The parts of the boundary that have no role and no join.
    pub fn unassigned(&self) -> Vec<Span> {
        self.mesh.open_spans(&Vec::from_iter(self.roles.iter().map(|entry| entry.0)))
    }

    /// The points of the spans, with a NaN between any two that do not meet.
    pub fn trace(&self, spans: &[Span]) -> Vec<DVec2> {
        let mut line = Vec::new();
        for span in spans {
            if line.last().is_some_and(|&last| last != span.point(&self.mesh.blocks, span.start)) {
                line.push(DVec2::NAN);
            }
            line.extend(span.points(&self.mesh.blocks));
        }
        line
    }

    /// The labels of the axes.
    pub fn axes(&self) -> [&'static str; 2] {
        match self.body() {
            Some(body) if body.min.x.abs() < 0.5 && (body.max.x - 100.0).abs() < 0.5 => ["x (% chord)", "y (% chord)"],
            Some(body) if body.size().x > LONGEST_BODY => ["x (mesh units)", "y (mesh units)"],
            _ => ["x (m)", "y (m)"],
        }
    }

    pub fn bounds(&self) -> Rect {
        let blocks = &self.mesh.blocks;
        Rect::around(Span::sides(blocks).flat_map(|side| side.points(blocks))).expect("a mesh has a block")
    }

    /// The window for a field. `supersonic` gives the bounds of the supersonic cells in a subsonic stream.
    pub fn window(&self, stream_mach: f64, supersonic: impl FnOnce() -> Option<Rect>) -> Rect {
        let whole = self.bounds();
        if let (Some(pitch), Some(blade)) = (self.pitch(), self.walls()) {
            let along = blade.grown(0.7 * blade.size().max_element()).intersection(whole);
            let across = blade.at_least(blade.size() + 2.4 * pitch.abs());
            let upright = pitch.y.abs() > pitch.x.abs();
            let pick =
                |along: DVec2, across: DVec2| if upright { along.with_y(across.y) } else { along.with_x(across.x) };
            return Rect { min: pick(along.min, across.min), max: pick(along.max, across.max) };
        }
        let Some(body) = self.body() else { return self.bend().unwrap_or(whole) };
        let length = body.size().max_element();
        let mut window = body.grown(0.45 * length);
        if stream_mach >= 1.0 {
            window = window.grown(0.35 * length);
            window.max.x += 0.6 * length;
        } else if let Some(pocket) = supersonic() {
            window = window.union(pocket.grown(0.2 * length).intersection(body.grown(1.5 * length)));
        }
        let size = window.size();
        window.at_least(DVec2::new(size.y * BODY_SHAPE, size.x / BODY_SHAPE)).intersection(whole)
    }

    /// Where subsonic viscous flow needs another window: the wake of a bluff body, or the layer on a flat plate.
    pub fn viscous_window(&self, stream: DVec2) -> Option<Rect> {
        let (walls, whole) = (self.walls()?, self.bounds());
        let DVec2 { x: length, y: height } = walls.size();
        if height < 1e-6 * length && whole.size().y > 0.4 * length && !self.spans(Role::Farfield).is_empty() {
            return Some(walls.at_least(DVec2::new(1.1, 0.4) * length).intersection(whole));
        }
        let body = self.body().filter(|_| height > 0.5 * length)?;
        let end = body.center() + 9.0 * height * stream.try_normalize()?;
        Some(body.grown(1.5 * height).union(Rect { min: end, max: end }.grown(3.0 * height)).intersection(whole))
    }

    /// A window on the walls, if they are too small to see in the whole mesh.
    pub fn close_up(&self) -> Option<Rect> {
        let Some(body) = self.body() else { return self.bend() };
        let length = body.size().max_element();
        Some(body.at_least(DVec2::new(1.4, 1.1) * length).intersection(self.bounds().grown(0.02 * length)))
    }

    /// Where the copies of a cascade's passage go that show in the window.
    pub fn shifts(&self, window: Rect) -> Vec<DVec2> {
        let Some(pitch) = self.pitch() else { return vec![DVec2::ZERO] };
        let whole = self.bounds();
        let shows = |shift: &DVec2| {
            (whole.min + *shift).cmplt(window.max).all() && (whole.max + *shift).cmpgt(window.min).all()
        };
        (-MOST_COPIES..=MOST_COPIES).map(|copy| f64::from(copy) * pitch).filter(shows).collect()
    }

    /// From one blade of a cascade to the next. A cascade has walls, periodic sides and a way in.
    pub fn pitch(&self) -> Option<DVec2> {
        let has = |role| self.roles.iter().any(|entry| entry.1 == role);
        let is_cascade = has(Role::Wall) && (has(Role::Inlet) || has(Role::Farfield));
        self.mesh.periods().next().filter(|_| is_cascade)
    }

    /// Beside a closed body, only the body.
    fn walls(&self) -> Option<Rect> {
        Rect::around(loaded_spans(self.mesh, self.roles).into_iter().flat_map(|span| span.points(&self.mesh.blocks)))
    }

    /// The walls, if they are a small thing in a wide domain.
    fn body(&self) -> Option<Rect> {
        let domain = self.bounds().size().max_element();
        self.walls().filter(|walls| 5.0 * walls.size().max_element() < domain && self.pitch().is_none())
    }

    /// The part of a long channel where its walls are not straight, if that is a small part.
    fn bend(&self) -> Option<Rect> {
        let (whole, line) = (self.bounds(), self.trace(&self.spans(Role::Wall)));
        let turns = |points: &&[DVec2]| {
            (points[1] - points[0]).normalize().perp_dot((points[2] - points[1]).normalize()).abs() > 1e-4
        };
        let bent = Rect::around(line.windows(3).filter(turns).map(|points| points[1]))?;
        let window = bent.grown(1.5 * bent.size().x.max(whole.size().y)).intersection(whole);
        (window.size().x < 0.5 * whole.size().x).then_some(window)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mesh::{Block, Side};

    fn window(block: Block, wall: Side, supersonic: Option<Rect>) -> Rect {
        let mesh = Mesh { blocks: vec![block], joins: Vec::new() };
        Geometry { mesh: &mesh, roles: &[(Span::whole(&mesh.blocks, 0, wall), Role::Wall)] }.window(0.8, || supersonic)
    }

    #[test]
    fn a_body_is_framed_with_its_supersonic_pocket() {
        let ring = Block::from_fn(16, 4, |i, j| {
            4f64.powi(j as i32) * DVec2::from_angle(std::f64::consts::FRAC_PI_8 * i as f64)
        });
        let window = window(ring, Side::JMin, Some(Rect::new([0.0, 1.0], [1.0, 3.0])));
        assert!(window.contains(DVec2::new(-1.5, -1.5)) && window.contains(DVec2::new(1.5, 3.2)));
        assert!(window.size().max_element() < 8.0, "{window:?}");
    }

    #[test]
    fn a_short_channel_is_shown_whole_and_a_long_one_at_its_bump() {
        let channel = |half_length: usize| {
            Block::from_fn(4 * half_length, 1, |i, j| {
                DVec2::new(
                    0.5 * i as f64 - half_length as f64,
                    if (i, j) == (2 * half_length, 0) { 0.1 } else { j as f64 },
                )
            })
        };
        assert_eq!(window(channel(3), Side::JMin, None), Rect::new([-3.0, 3.0], [0.0, 1.0]));
        assert_eq!(window(channel(25), Side::JMin, None), Rect::new([-2.0, 2.0], [0.0, 1.0]));
    }
}
