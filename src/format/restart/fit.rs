//! Whether a saved field belongs to a problem, is a first guess for it, or is of no use to it.

use std::collections::BTreeSet;

use super::Restart;
use crate::error::{Error, Remedy, Result};
use crate::mesh::{Block, Mesh, Role, Side, Span, bounding_box};
use crate::problem::identity::{ROUNDING, close};
use crate::problem::{Goal, Problem};
use crate::solve::Start;

/// How far the boundary of a first guess may lie from the problem's, over the size of the block.
const GUESS_OFFSET: f64 = 0.15;

impl Restart {
    /// How `problem` starts from this file. An error names the file and what does not match.
    pub fn start_for(&self, problem: &Problem) -> Result<Start<'_>> {
        self.fit(problem).map_err(|reason| {
            let (path, title) = (self.path.display(), self.title.escape_debug());
            Error::input(format!("the restart file (\"{title}\") does not match this case: {reason}."))
                .about(path)
                .remedied_by([Remedy::Do("start afresh"), Remedy::With("name the results of this case", "restart")])
        })
    }

    /// Names what keeps the file from being a state of `problem` itself.
    pub fn difference(&self, problem: &Problem) -> Option<String> {
        let (saved, wanted) = (&self.mesh.blocks, &problem.mesh.blocks);
        let same_mesh = saved.len() == wanted.len() && saved.iter().zip(wanted).all(|(a, b)| same_points(a, b));
        if same_mesh { self.identity.difference(&problem.identity().flow) } else { Some("the mesh".into()) }
    }

    /// Whether the blocks are the problem's but for their cell counts, or else why not.
    pub(super) fn has_layout_of(&self, problem: &Problem) -> std::result::Result<(), String> {
        let (saved, wanted) = (&self.mesh, &*problem.mesh);
        if saved.blocks.len() != wanted.blocks.len() {
            return Err(format!("it has {} block(s) and the case {}", saved.blocks.len(), wanted.blocks.len()));
        }
        if joined_and_solid_sides(saved, &self.roles) != joined_and_solid_sides(wanted, &problem.roles()) {
            return Err("its walls and joins lie on other sides of the mesh".into());
        }
        if !saved.blocks.iter().zip(&wanted.blocks).all(|(a, b)| similar_outline(a, b)) {
            return Err("its mesh has another shape or size".into());
        }
        Ok(())
    }

    fn fit(&self, problem: &Problem) -> std::result::Result<Start<'_>, String> {
        self.has_layout_of(problem)?;
        if !close(self.gas.gamma, problem.gas.gamma) {
            return Err(format!("its gas has gamma = {} and the case's {}", self.gas.gamma, problem.gas.gamma));
        }
        match (problem.goal, self.difference(problem)) {
            (Goal::Transient { end, .. }, _) if self.transient && self.snapshot.time > end * (1.0 + ROUNDING) => {
                Err(format!("it is at time {}, past the case's end at {end}", self.snapshot.time))
            }
            (_, None) => Ok(Start::Resume(&self.snapshot)),
            (Goal::Steady { .. }, Some(_)) => Ok(Start::Guess(&self.snapshot)),
            // A steady answer forgets its start; a time-accurate one does not.
            (Goal::Transient { .. }, Some(what)) => {
                Err(format!("a time-accurate run goes on only from its own state, and this one differs in {what}"))
            }
        }
    }
}

/// Each side of each block that has a join (`true`) or a wall (`false`) on it.
fn joined_and_solid_sides(mesh: &Mesh, roles: &[(Span, Role)]) -> BTreeSet<(usize, Side, bool)> {
    let joined = mesh.joins.iter().flat_map(|join| [join.a, join.b]).map(|span| (span, true));
    let solid = roles.iter().filter(|(_, role)| matches!(role, Role::Wall | Role::Symmetry));
    joined.chain(solid.map(|&(span, _)| (span, false))).map(|(span, joined)| (span.block, span.side, joined)).collect()
}

/// Whether each side of `a` spans about the same box as that side of `b`, whatever their spacing.
fn similar_outline(a: &Block, b: &Block) -> bool {
    let [low, high] = bounding_box(b.points.iter().copied());
    Side::ALL.into_iter().all(|side| {
        let [a, b] = [a, b].map(|block| bounding_box((0..=side.faces(block)).map(|k| side.point(block, k))));
        a[0].distance(b[0]).max(a[1].distance(b[1])) <= GUESS_OFFSET * low.distance(high)
    })
}

fn same_points(a: &Block, b: &Block) -> bool {
    let [low, high] = bounding_box(b.points.iter().copied());
    let tolerance = ROUNDING * low.distance(high);
    [a.ni, a.nj] == [b.ni, b.nj] && a.points.iter().zip(&b.points).all(|(a, b)| a.abs_diff_eq(*b, tolerance))
}
