//! Where one block's cells, ghosts and perimeter faces lie in the arrays of a level.

use super::coarsen::Lines;
use super::{Side, Span};

/// The layers of ghost cells. The sensor of a face reaches a third cell.
pub const GHOSTS: usize = 3;

pub struct BlockLayout {
    pub ni: usize,
    pub nj: usize,
    pub stride: usize,
    /// The slot of cell (0, 0).
    pub first: usize,
    /// Where its perimeter begins in the level's list of perimeter faces: imin, imax, jmin and then jmax.
    pub perimeter: usize,
    pub lines: Lines,
}

impl BlockLayout {
    pub fn slot(&self, i: usize, j: usize) -> usize {
        self.first + j * self.stride + i
    }

    /// The slot `depth` cells in from face `k` of a side; ghosts have negative depths.
    pub fn slot_beside(&self, side: Side, k: usize, depth: isize) -> usize {
        let [i, j] = side.cell([self.ni, self.nj], k, depth);
        self.first.wrapping_add_signed(j * self.stride as isize + i)
    }

    /// The slots from one face's cell to the next face's.
    pub fn along(&self, side: Side) -> usize {
        [1, self.stride][side.axis()]
    }

    /// The cells between a side and the opposite one.
    pub fn thickness(&self, side: Side) -> usize {
        [self.nj, self.ni][side.axis()]
    }

    pub fn perimeter_face(&self, side: Side, k: usize) -> usize {
        let before = match side {
            Side::IMin => 0,
            Side::IMax => self.nj,
            Side::JMin => 2 * self.nj,
            Side::JMax => 2 * self.nj + self.ni,
        };
        self.perimeter + before + k
    }

    /// A span of the finest grid, in this level's indices.
    pub fn span(&self, span: &Span) -> Span {
        span.on_lines(&self.lines)
    }
}
