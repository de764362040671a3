//! Sides of a block, runs of faces along them, and joins between runs.

use glam::DVec2;
use strum::IntoStaticStr;

use crate::mesh::Block;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Side {
    IMin,
    IMax,
    JMin,
    JMax,
}

impl Side {
    pub const ALL: [Self; 4] = [Self::IMin, Self::IMax, Self::JMin, Self::JMax];

    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn opposite(self) -> Self {
        match self {
            Self::IMin => Self::IMax,
            Self::IMax => Self::IMin,
            Self::JMin => Self::JMax,
            Self::JMax => Self::JMin,
        }
    }

    /// The index that runs along this side: 0 for i, 1 for j.
    pub fn axis(self) -> usize {
        usize::from(matches!(self, Self::IMin | Self::IMax))
    }

    /// Which way the index across it changes on the way out through it.
    pub fn direction(self) -> isize {
        if matches!(self, Self::IMin | Self::JMin) { -1 } else { 1 }
    }

    /// The side at the low or the high end of an axis.
    pub fn at_end(axis: usize, is_high: bool) -> Self {
        Self::ALL[2 * axis + usize::from(is_high)]
    }

    pub fn faces(self, block: &Block) -> usize {
        [block.ni, block.nj][self.axis()]
    }

    /// The `k`th point along this side.
    pub fn point(self, block: &Block, k: usize) -> DVec2 {
        block.points[self.point_index(block, k)]
    }

    /// Where the `k`th point along this side is in the block's list of points.
    pub fn point_index(self, block: &Block, k: usize) -> usize {
        let (i, j) = match self {
            Self::IMin => (0, k),
            Self::IMax => (block.ni, k),
            Self::JMin => (k, 0),
            Self::JMax => (k, block.nj),
        };
        j * (block.ni + 1) + i
    }

    /// The (i, j) of the cell behind face `k`.
    pub fn first_cell(self, block: &Block, k: usize) -> [usize; 2] {
        self.cell([block.ni, block.nj], k, 0).map(isize::unsigned_abs)
    }

    /// The (i, j) of the cell `depth` cells in from face `k`. Depth 0 touches the face; −1 is a ghost.
    pub fn cell(self, [ni, nj]: [usize; 2], k: usize, depth: isize) -> [isize; 2] {
        let k = k as isize;
        match self {
            Self::IMin => [depth, k],
            Self::IMax => [ni as isize - 1 - depth, k],
            Self::JMin => [k, depth],
            Self::JMax => [k, nj as isize - 1 - depth],
        }
    }

    /// The outward area vector of face `k`, in a block of the given handedness.
    pub fn outward(self, block: &Block, handedness: f64, k: usize) -> DVec2 {
        let left = (self.point(block, k + 1) - self.point(block, k)).perp() * handedness;
        if matches!(self, Self::IMin | Self::JMax) { left } else { -left }
    }
}

/// The faces `start..end` of one side, so the points `start..=end`. All count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub block: usize,
    pub side: Side,
    pub start: usize,
    pub end: usize,
}

impl Span {
    pub fn whole(blocks: &[Block], block: usize, side: Side) -> Self {
        Self { block, side, start: 0, end: side.faces(&blocks[block]) }
    }

    pub fn faces(&self) -> std::ops::Range<usize> {
        self.start..self.end
    }

    /// Point `k` of its side.
    pub fn point(self, blocks: &[Block], k: usize) -> DVec2 {
        self.side.point(&blocks[self.block], k)
    }

    pub fn points(self, blocks: &[Block]) -> impl Iterator<Item = DVec2> + Clone {
        (self.start..=self.end).map(move |k| self.point(blocks, k))
    }

    /// Where the cell behind face `k` is in its block's list of cells.
    pub fn cell_behind(self, blocks: &[Block], k: usize) -> usize {
        let [i, j] = self.side.first_cell(&blocks[self.block], k);
        j * blocks[self.block].ni + i
    }

    /// In the indices of a coarser grid, which keeps these lines of the block along i and along j.
    pub fn on_lines(self, lines: &[Vec<usize>; 2]) -> Self {
        let index = |k: usize| lines[self.side.axis()].partition_point(|&line| line < k);
        Self { start: index(self.start), end: index(self.end), ..self }
    }

    /// Every side of every block.
    pub fn sides(blocks: &[Block]) -> impl Iterator<Item = Self> {
        (0..blocks.len()).flat_map(move |block| Side::ALL.map(|side| Self::whole(blocks, block, side)))
    }

    pub fn overlaps(&self, other: Self) -> bool {
        (self.block, self.side) == (other.block, other.side) && self.start < other.end && other.start < self.end
    }

    /// What is left of this span when the faces of `other` are taken out: up to two pieces.
    pub fn without(self, other: Self) -> impl Iterator<Item = Self> {
        let gap = if self.overlaps(other) { other.faces() } else { self.end..self.end };
        [Self { end: gap.start, ..self }, Self { start: gap.end, ..self }].into_iter().filter(|s| s.start < s.end)
    }
}

/// As users count: from 1, in points.
impl std::fmt::Display for Span {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "block {} {}, points {} to {}", self.block + 1, self.side.name(), self.start + 1, self.end + 1)
    }
}

/// Two spans of equal length that are the same faces: a seam, a cut, a block interface or, when a
/// translation lies between them, a periodic pair. Each join is listed once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Join {
    pub a: Span,
    pub b: Span,
    /// Whether the start of `a` meets the end of `b`.
    pub reversed: bool,
}

impl Join {
    /// The point of `b` that meets point `k` of `a`.
    pub fn point_across(&self, k: usize) -> usize {
        let along = k - self.a.start;
        if self.reversed { self.b.end - along } else { self.b.start + along }
    }

    /// The face of `b` that is face `k` of `a`.
    pub fn face_across(&self, k: usize) -> usize {
        self.point_across(k) - usize::from(self.reversed)
    }

    /// The piece of this join that lies on `part` of `a`.
    pub fn piece(&self, part: Span) -> Self {
        let [from, to] = [part.start, part.end].map(|k| self.point_across(k));
        Self { a: part, b: Span { start: from.min(to), end: from.max(to), ..self.b }, reversed: self.reversed }
    }

    /// How far `b` lies from `a`: zero but for a periodic pair.
    pub fn shift(&self, blocks: &[Block]) -> DVec2 {
        self.shift_at(blocks, self.a.start)
    }

    /// How far the partner of point `k` of `a` lies from it.
    pub fn shift_at(&self, blocks: &[Block], k: usize) -> DVec2 {
        self.b.point(blocks, self.point_across(k)) - self.a.point(blocks, k)
    }

    /// Whether the two spans lie apart, by more than rounding.
    pub fn is_periodic(&self, blocks: &[Block]) -> bool {
        let face = self.a.side.outward(&blocks[self.a.block], 1.0, self.a.start);
        let [i, j] = self.a.side.first_cell(&blocks[self.a.block], self.a.start);
        let height = blocks[self.a.block].area(i, j) / face.length();
        self.shift(blocks).length() > 0.5 * height
    }

    /// This join as seen from each of its two spans.
    pub fn both_ways(&self) -> [Self; 2] {
        [*self, Self { a: self.b, b: self.a, reversed: self.reversed }]
    }
}
