//! Closes the blunt trailing edges of the bodies in a grid, as is done for a section's coordinates.
//!
//! Round a blunt end only the scheme's dissipation sets the circulation, so the lift can be far off and look right.

use std::collections::BTreeSet;

use glam::DVec2;

use super::cells::{Cells, Edge};
use super::line::Line;
use crate::mesh::quality::check_folds;
use crate::mesh::{Chord, Mesh, Role};
use crate::meshgen::section::farthest;
use crate::meshgen::section::trailing_edge::{STEEPEST_WEDGE, WIDE_BASE, closing};

/// How far from the wall, in chords, the grid follows it.
const REACH: f64 = 0.25;
/// Fewer faces than this do not show the shape of an end.
const FEWEST_FACES: usize = 16;

/// Closes what it can if `allowed`, and returns a note on each blunt end.
pub fn close_all(cells: &Cells, mesh: &mut Mesh, allowed: bool) -> Vec<String> {
    let note = |walls: Vec<Edge>| {
        let body = Body::new(cells, mesh, walls).filter(Body::is_blunt)?;
        let place = format!("The trailing edge at {:.4}", body.chord.placed(DVec2::X));
        let Some((outline, width)) = body.closed().filter(|_| allowed) else { return Some(distrust(&place)) };
        let Some(moved) = body.carry_grid(cells, mesh, &outline) else { return Some(distrust(&place)) };
        *mesh = moved;
        Some(format!(
            "{place} is blunt ({:.2} % of the chord), and is closed by thinning the rear so that it fixes the lift. \
             mesh.respace = false keeps the file's points.",
            100.0 * width
        ))
    };
    closed_walls(cells).into_iter().filter_map(note).collect()
}

fn distrust(place: &str) -> String {
    format!("{place} is not sharp, so inviscid flow does not fix the lift. Distrust it.")
}

/// The loops of the boundary that are wall all round.
fn closed_walls(cells: &Cells) -> Vec<Vec<Edge>> {
    let is_wall = |edge: &Edge| cells.twin(*edge).is_none() && cells.role(*edge) == Some(Role::Wall);
    let mut left: BTreeSet<Edge> = cells.edges().filter(is_wall).collect();
    let mut loops = Vec::new();
    while let Some(first) = left.pop_first() {
        let next = |&edge: &Edge| left.take(&cells.along_boundary(edge));
        let run: Vec<Edge> = std::iter::successors(Some(first), next).collect();
        if run.len() >= FEWEST_FACES && cells.along_boundary(run[run.len() - 1]) == first {
            loops.push(run);
        }
    }
    loops
}

struct Body {
    /// Clockwise from the tail.
    walls: Vec<Edge>,
    /// The start of each, and the first again, in the frame that has the nose at (0, 0) and the tail at (1, 0).
    points: Vec<DVec2>,
    nose_index: usize,
    chord: Chord,
}

impl Body {
    /// `None` for walls that enclose the flow, or are cut by a periodic pair.
    fn new(cells: &Cells, mesh: &Mesh, mut walls: Vec<Edge>) -> Option<Self> {
        let from = |walls: &[Edge], k: usize| {
            farthest(walls.iter().map(|&edge| cells.start(mesh, edge)), cells.start(mesh, walls[k]))
        };
        let x = |k: usize| cells.start(mesh, walls[k]).x;
        let rightmost = (0..walls.len()).max_by(|&a, &b| x(a).total_cmp(&x(b)))?;
        let tail_index = from(&walls, from(&walls, rightmost));
        walls.rotate_left(tail_index);
        let nose_index = from(&walls, 0);
        let chord = Chord { nose: cells.start(mesh, walls[nose_index]), tail: cells.start(mesh, walls[0]) };
        let in_frame = |&edge: &Edge| chord.in_frame(cells.start(mesh, edge));
        let points: Vec<DVec2> = walls.iter().chain(&walls[..1]).map(in_frame).collect();
        let is_hole = points.windows(2).map(|pair| pair[0].perp_dot(pair[1])).sum::<f64>() < 0.0;
        let is_whole =
            walls.iter().zip(&points[1..]).all(|(edge, next)| in_frame(&edge.turn(1)).distance(*next) < 1e-9);
        (is_hole && is_whole).then_some(Self { walls, points, nose_index, chord })
    }

    fn is_blunt(&self) -> bool {
        let [below, above] = [1, self.walls.len() - 1].map(|k| self.points[k] - DVec2::X);
        below.angle_to(above).abs() > STEEPEST_WEDGE
    }

    /// The last point of each surface that is clear of the base: as far ahead of the tail as the body is thick there.
    fn shoulders(&self) -> Option<[usize; 2]> {
        let (mut lower, mut upper) = (1, self.walls.len() - 1);
        while lower + 1 < self.nose_index && self.nose_index + 1 < upper {
            let (below, above) = (self.points[lower], self.points[upper]);
            if 1.0 - below.x.max(above.x) >= (above.y - below.y).abs() {
                return Some([lower, upper]);
            }
            lower += usize::from(below.x > above.x - 1e-9);
            upper -= usize::from(above.x > below.x - 1e-9);
        }
        None
    }

    /// Where each wall's start is to go, and the width of the base. `None` if that is too wide to close.
    fn closed(&self) -> Option<(Vec<DVec2>, f64)> {
        let ([lower, upper], count) = (self.shoulders()?, self.walls.len());
        let [below, above] = [
            run_on(self.points[lower..=self.nose_index].iter().copied())?,
            run_on(self.points[self.nose_index..=upper].iter().rev().copied())?,
        ];
        let width = above.y - below.y;
        if width > WIDE_BASE {
            return None;
        }
        // The middle point of the base becomes the tip, and those to each side spread along their surface.
        let base = Line::new((upper..=count + lower).map(|k| self.points[k % count]).collect());
        let off_middle = |k: usize| (base.arcs[k] - 0.5 * base.length()).abs();
        let tip = (1..base.arcs.len() - 1).min_by(|&a, &b| off_middle(a).total_cmp(&off_middle(b)))?;
        let share = |arc: f64, shoulder: f64| (arc - base.arcs[tip]) / (shoulder - base.arcs[tip]);
        let lower_rear = base.arcs[tip..].iter().map(|&arc| below.lerp(self.points[lower], share(arc, base.length())));
        let upper_rear = base.arcs[..=tip].iter().map(|&arc| above.lerp(self.points[upper], share(arc, 0.0)));
        let squared: Vec<DVec2> =
            lower_rear.chain(self.points[lower + 1..upper].iter().copied()).chain(upper_rear).collect();

        let first = (upper + tip) % count;
        let (nose, tail) = ((self.nose_index + count - first) % count, below.midpoint(above));
        let (_, weights) = closing(&squared, nose, tail);
        let closed =
            |k: usize| self.chord.placed(squared[k] + weights[k] * (tail - if k < nose { below } else { above }));
        Some(((0..count).map(|k| closed((k + count - first) % count)).collect(), width.max(0.0)))
    }

    /// The mesh with its wall moved to `outline`, and the grid lines that leave the wall carried along. `None` if the
    /// grid does not wrap round the body, or would fold.
    fn carry_grid(&self, cells: &Cells, mesh: &Mesh, outline: &[DVec2]) -> Option<Mesh> {
        let mut moved = mesh.clone();
        for (&wall, &to) in self.walls.iter().zip(outline.iter().cycle().skip(1)) {
            cells.ahead(wall).filter(|&next| cells.twin(next).is_none())?;
            let edges: Vec<Edge> = cells.run(wall.turn(1)).collect();
            let ends = std::iter::once(edges[0]).chain(edges.iter().map(|edge| edge.turn(1)));
            let line = Line::new(ends.map(|edge| cells.start(mesh, edge)).collect());
            let reach = line.length().min(REACH * self.chord.length());
            let point =
                |k: usize| line.points[k] + (1.0 - line.arcs[k] / reach).max(0.0).powi(2) * (to - line.points[0]);
            for (k, &edge) in edges.iter().enumerate() {
                let twin = cells.twin(edge)?;
                for (corner, k) in [(edge, k), (twin.turn(1), k), (edge.turn(1), k + 1), (twin, k + 1)] {
                    cells.move_start(&mut moved, corner, point(k));
                }
            }
        }
        check_folds(&moved.blocks).is_ok().then_some(moved)
    }
}

/// Where a surface, given from its shoulder forward, would reach x = 1 if it ran straight on.
fn run_on(mut surface: impl Iterator<Item = DVec2>) -> Option<DVec2> {
    let shoulder = surface.next()?;
    let ahead = surface.find(|point| 1.0 - point.x > 2.0 * (1.0 - shoulder.x))?;
    Some(ahead.lerp(shoulder, (1.0 - ahead.x) / (shoulder.x - ahead.x)))
}
