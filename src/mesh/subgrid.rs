//! Meshes made of some of another's grid lines.

use std::ops::Range;

use super::coarsen::{Coarsener, Lines};
use super::{Block, Join, Mesh, Span};

/// A choice of a mesh's grid lines, which includes those that end a boundary or a join.
pub struct Subgrid {
    /// For each block.
    lines: Vec<Lines>,
}

impl Subgrid {
    /// Merges cells in pairs, as many times along i and along j as `halvings` says, wherever there are enough of them.
    pub fn new(mesh: &Mesh, boundaries: &[Span], halvings: [usize; 2]) -> Self {
        let coarsener = Coarsener::new(mesh, boundaries);
        let mut lines: Vec<Lines> =
            mesh.blocks.iter().map(|block| [(0..=block.ni).collect(), (0..=block.nj).collect()]).collect();
        for round in 0..halvings[0].max(halvings[1]) {
            lines = coarsener.coarsen(&lines, &vec![halvings.map(|count| round >= count); lines.len()]);
        }
        Self { lines }
    }

    pub fn cells(&self) -> usize {
        self.lines.iter().map(|[along_i, along_j]| (along_i.len() - 1) * (along_j.len() - 1)).sum()
    }

    pub fn mesh(&self, fine: &Mesh) -> Mesh {
        let block = |(block, [along_i, along_j]): (&Block, &Lines)| {
            Block::from_fn(along_i.len() - 1, along_j.len() - 1, |i, j| block.point(along_i[i], along_j[j]))
        };
        let join = |join: &Join| Join { a: self.span(join.a), b: self.span(join.b), ..*join };
        Mesh {
            blocks: fine.blocks.iter().zip(&self.lines).map(block).collect(),
            joins: fine.joins.iter().map(join).collect(),
        }
    }

    /// A boundary or a join of the fine mesh, in this one's faces.
    pub fn span(&self, fine: Span) -> Span {
        fine.on_lines(&self.lines[fine.block])
    }

    /// For each face of a boundary, the fine faces that it is made of, counted from the boundary's first.
    pub fn merged_faces(&self, fine: Span) -> impl Iterator<Item = Range<usize>> {
        let (lines, span) = (&self.lines[fine.block][fine.side.axis()], self.span(fine));
        lines[span.start..=span.end].windows(2).map(move |ends| ends[0] - fine.start..ends[1] - fine.start)
    }
}
