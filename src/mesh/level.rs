//! One grid level, laid out as a flat array of slots: every block's cells, with ghosts round them.

use std::ops::Range;

use rayon::prelude::*;

use super::Join;
use super::coarsen::Lines;
use super::halo::ghost_copies;
use super::layout::{BlockLayout, GHOSTS};

/// Rows start at multiples of the widest vector.
pub const ROW_ALIGNMENT: usize = 16;
/// Fewer slots than this are not worth another thread.
pub const SLOTS_PER_TASK: usize = 1 << 15;

/// How the cells along one axis of a block lie in those of the next coarser level.
pub struct Nesting {
    /// The first fine cell of each coarse cell, and then the number of fine cells.
    pub first_child: Vec<usize>,
    /// For each fine cell: its coarse cell, and the offset of its centre from that cell's, in coarse cells.
    pub parent: Vec<(usize, f64)>,
}

impl Nesting {
    pub(super) fn new(fine: &[usize], coarse: &[usize]) -> Self {
        let first_child: Vec<usize> = coarse.iter().map(|line| fine.partition_point(|k| k < line)).collect();
        let children = first_child.windows(2).enumerate().flat_map(|(cell, ends)| {
            let offsets: &[f64] = if ends[1] - ends[0] == 2 { &[-0.25, 0.25] } else { &[0.0] };
            offsets.iter().map(move |&offset| (cell, offset))
        });
        Self { parent: children.collect(), first_child }
    }

    /// Whether there are `count` coarse cells from `first` on, each with two children.
    #[inline(always)]
    pub fn are_pairs(&self, first: usize, count: usize) -> bool {
        self.first_child.get(first + count) == Some(&(self.first_child[first] + 2 * count))
    }
}

pub struct Level {
    pub blocks: Vec<BlockLayout>,
    pub slots: usize,
    pub cells: usize,
    pub perimeter_faces: usize,
    /// [ghost, donor] for every ghost that is a copy.
    pub copies: Vec<[u32; 2]>,
    /// The perimeter faces at both ends of each side of each join.
    pub join_ends: Vec<usize>,
    /// Per block and axis; empty on the coarsest level.
    pub nesting: Vec<[Nesting; 2]>,
}

/// A row of a block: the block, j, and the row's slots.
pub type Row = (usize, usize, Range<usize>);

impl Level {
    pub(super) fn new(lines: Vec<Lines>, joins: &[Join]) -> Self {
        let (mut slots, mut perimeter) = (ROW_ALIGNMENT, 0);
        let mut blocks = Vec::new();
        for lines in lines {
            let (ni, nj) = (lines[0].len() - 1, lines[1].len() - 1);
            // The left ghosts of a row lie at the end of the row before it.
            let stride = (ni + 2 * GHOSTS).next_multiple_of(ROW_ALIGNMENT);
            blocks.push(BlockLayout { ni, nj, stride, first: slots + GHOSTS * stride, perimeter, lines });
            slots += (nj + 2 * GHOSTS) * stride + ROW_ALIGNMENT;
            perimeter += 2 * (ni + nj);
        }
        let on_level = |join: &Join| {
            Join { a: blocks[join.a.block].span(&join.a), b: blocks[join.b.block].span(&join.b), ..*join }.both_ways()
        };
        let joins: Vec<_> = joins.iter().flat_map(on_level).collect();
        let copies = ghost_copies(&blocks, &joins);
        let ends = |&Join { a, .. }: &Join| [a.start, a.end - 1].map(|k| blocks[a.block].perimeter_face(a.side, k));
        let join_ends = joins.iter().flat_map(ends).collect();
        let cells = blocks.iter().map(|block| block.ni * block.nj).sum();
        Self { blocks, slots, cells, perimeter_faces: perimeter, copies, join_ends, nesting: Vec::new() }
    }

    pub fn rows(&self) -> impl Iterator<Item = Row> {
        self.blocks.iter().enumerate().flat_map(|(index, block)| {
            (0..block.nj).map(move |j| (index, j, block.slot(0, j)..block.slot(block.ni, j)))
        })
    }

    /// The rows of slots that hold face vectors: one more each way than the cells.
    pub fn face_rows(&self) -> impl Iterator<Item = Row> {
        self.blocks.iter().enumerate().flat_map(|(index, block)| {
            (0..=block.nj).map(move |j| (index, j, block.slot(0, j)..block.slot(block.ni + 1, j)))
        })
    }

    /// The parts of those rows that lie in `slots`.
    pub fn face_rows_in(&self, Range { start, end }: Range<usize>) -> impl Iterator<Item = Row> {
        let first = self.blocks.partition_point(|block| block.slot(block.ni, block.nj) < start);
        let blocks = (first..).zip(&self.blocks[first..]).take_while(move |(_, block)| block.first < end);
        let rows = blocks.flat_map(move |(index, block)| {
            let [low, high] = [start, end].map(|slot| slot.saturating_sub(block.first) / block.stride);
            let within = move |slot: usize| slot.clamp(start, end);
            (low..=high.min(block.nj))
                .map(move |j| (index, j, within(block.slot(0, j))..within(block.slot(block.ni + 1, j))))
        });
        rows.filter(|(_, _, slots)| !slots.is_empty())
    }

    /// One bit for each slot, set where it is a cell and not a ghost or padding.
    pub fn cell_flags(&self) -> Vec<u32> {
        let mut words = vec![0; self.slots.div_ceil(32)];
        for (_, _, row) in self.rows() {
            for (index, word) in (row.start / 32..).zip(&mut words[row.start / 32..row.end.div_ceil(32)]) {
                let [from, to] = [row.start, row.end].map(|slot| slot.saturating_sub(32 * index).min(32));
                *word |= ((1u64 << to) - (1u64 << from)) as u32;
            }
        }
        words
    }
}

/// Calls `work` with each row and its part of `slots`, which begins at slot `first`. Large arrays take every thread.
pub fn for_each_row<E: Send>(
    slots: &mut [E],
    first: usize,
    rows: impl Iterator<Item = Row>,
    work: impl Fn(&Row, &mut [E]) + Sync,
) {
    let (length, mut rest, mut next) = (slots.len(), slots, first);
    let split = rows.map(|row| {
        let (own, after) = std::mem::take(&mut rest)[row.2.start - next..].split_at_mut(row.2.len());
        (rest, next) = (after, row.2.end);
        (row, own)
    });
    let rows: Vec<_> = split.collect();
    let rows_per_task = (rows.len() * SLOTS_PER_TASK).div_ceil(length.max(1));
    match rows_per_task < rows.len() {
        true => rows.into_par_iter().with_min_len(rows_per_task).for_each(|(row, own)| work(&row, own)),
        false => rows.into_iter().for_each(|(row, own)| work(&row, own)),
    }
}
