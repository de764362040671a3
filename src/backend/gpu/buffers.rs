//! The buffers of one level, and the tables that tell workgroups where to work.

use std::ops::Range;

use strum::VariantArray;

use super::boundaries::Copies;
use super::dispatch::{Argument, Arguments, arguments};
use super::layout::{BlockEntry, BoundaryEntry, CHUNK, MOST_BLOCKS, TILE_HEIGHT, TILE_WIDTH};
use super::lines::Section;
use super::memory::{Array, Memory};
use super::windows::{BindingLimits, Segment};
use crate::backend::engine::RowSource;
use crate::error::Result;
use crate::mesh::{BlockLayout, Coarsening, GHOSTS, Hierarchy, Level, Row, for_each_row};
use crate::physics::{Components, Real};
use crate::scheme::halo::HaloEntry;
use crate::scheme::{Field, PerimeterFace, rre};

/// Arrays cross to and from the host in pieces of about this many slots, so that no second copy is held.
pub const PIECE: usize = 1 << 19;
/// The changes that are extrapolated, in arrays as large as the finest level's.
pub const HISTORY: [&str; rre::DEPTH] = ["change_0", "change_1", "change_2", "change_3", "change_4", "change_5"];
/// WGSL pads a perimeter face to a whole number of `vec4`s.
pub const PERIMETER_NUMBERS: usize = <PerimeterFace>::COUNT.next_multiple_of(4);

/// The tiles of each dispatch over a level, with the table of their blocks.
pub type Tiles = Vec<(Segment, Arguments)>;

#[derive(Default)]
pub struct LevelBuffers {
    /// What any kernel on the level may ask for by name, and what those of the scalars get in its place.
    pub shared: Arguments,
    pub of_scalars: Arguments,
    pub tiles: Tiles,
    /// The same for a transfer, whose second window is on the level above.
    pub families: Tiles,
    pub copies: Copies,
    pub boundary: Vec<Segment>,
    pub sections: Vec<Section>,
}

impl LevelBuffers {
    /// The fields. Kernels can run on them once the level has been [cut](Self::cut).
    pub fn new<T: Real>(memory: &Memory, hierarchy: &Hierarchy, index: usize, volumes: &[f64], points: usize) -> Self {
        let level = &hierarchy.levels[index];
        let mut shared = arguments! {
            slots: level.slots,
            faces: level.perimeter_faces,
            chunks: level.slots.div_ceil(CHUNK),
            cell_flags: memory.table(&level.cell_flags()).of_bits(),
            perimeter: memory.table(&blank_perimeter::<T>(level).repeat(points)),
            boundary: memory.array::<BoundaryEntry<T>>(points * level.perimeter_faces),
        };
        for &field in Field::VARIANTS.iter().filter(|&&field| field != Field::FaceVectors) {
            let points = if field.is_of_mesh() { 1 } else { points };
            shared.insert(field.into(), memory.slots::<T>(field.components(index), level.slots, points).into());
        }
        let mut buffers = Self { shared, ..Self::default() };
        for (first, piece) in (0..).step_by(PIECE).zip(volumes.chunks(PIECE)) {
            let piece: Vec<T> = piece.iter().map(|&volume| T::narrow(volume)).collect();
            memory.write(buffers.array(Field::Volume), first, &piece);
        }
        // The implicit smoother has face vectors of its own, and needs these only under another flux.
        if !matches!(hierarchy.coarsening, Coarsening::Full { .. }) {
            buffers.require_face_vectors::<T>(memory, hierarchy, index);
        }
        buffers
    }

    pub fn require_face_vectors<T: Real>(&mut self, memory: &Memory, hierarchy: &Hierarchy, index: usize) {
        self.shared.entry(Field::FaceVectors.into()).or_insert_with(|| {
            let (level, rows): (_, RowSource) =
                (&hierarchy.levels[index], &|block, j, row| hierarchy.face_vectors(index, block, j, row));
            let array = memory.slots::<[T; 4]>(1, level.slots, 1);
            write_rows::<T>(memory, &array, 0, level.face_rows(), rows);
            array.into()
        });
    }

    /// Makes the tables of tiles and of copies, for dispatches that keep within `limits`.
    pub fn cut(
        &mut self,
        (memory, limits): (&Memory, BindingLimits),
        hierarchy: &Hierarchy,
        index: usize,
        halo: &[HaloEntry],
    ) -> Result<()> {
        let (level, above) = (&hierarchy.levels[index], index.checked_sub(1).map(|above| &hierarchy.levels[above]));
        let (children, copies);
        ([self.tiles, self.families], children) = tables(memory, limits, level, above)?;
        (self.copies, copies) = Copies::new(limits, level, halo)?;
        self.shared.extend(
            arguments! { children: memory.table(&children), copies: memory.table(&copies), mirror_count: halo.len() },
        );
        Ok(())
    }

    pub fn array(&self, name: impl Into<&'static str>) -> &Array {
        let Some(Argument::Array(array)) = self.shared.get(name.into()) else { panic!("the level has no such array") };
        array
    }
}

/// A level's perimeter faces before the first fill.
fn blank_perimeter<T: Real>(level: &Level) -> Vec<T> {
    let mut numbers = vec![T::default(); PERIMETER_NUMBERS * level.perimeter_faces];
    for face in &level.join_ends {
        let mut places = PERIMETER_NUMBERS * face..;
        PerimeterFace::join_end().visit(|value| numbers[places.next().unwrap_or(0)] = T::narrow(value));
    }
    numbers
}

/// Rows in a row, in groups of about a [`PIECE`], with the slots that each group spans.
pub fn pieces(rows: impl Iterator<Item = Row>) -> Vec<(Range<usize>, Vec<Row>)> {
    let mut pieces: Vec<(Range<usize>, Vec<Row>)> = Vec::new();
    for row in rows {
        match pieces.last_mut().filter(|(slots, _)| row.2.end - slots.start <= PIECE) {
            Some((slots, rows)) => {
                slots.end = row.2.end;
                rows.push(row);
            }
            None => pieces.push((row.2.clone(), vec![row])),
        }
    }
    pieces
}

/// Writes some rows of an array whose slots count from `first` in the buffer.
pub fn write_rows<T: Real>(
    memory: &Memory,
    array: &Array,
    first: usize,
    rows: impl Iterator<Item = Row>,
    source: RowSource,
) {
    let mut piece = Vec::new();
    for (span, rows) in pieces(rows) {
        piece.resize(span.len(), [T::default(); 4]);
        for_each_row(&mut piece, span.start, rows.into_iter(), |&(block, j, _), slots| {
            let mut values = vec![[0.0; 4]; slots.len()];
            source(block, j, &mut values);
            slots.iter_mut().zip(values).for_each(|(slot, value)| *slot = value.map(T::narrow));
        });
        memory.write(array, first + span.start, &piece);
    }
}

/// A level's tiles for its own kernels and for transfers, and for a coarse level the first and last child of each
/// column and each row.
fn tables(
    memory: &Memory,
    limits: BindingLimits,
    level: &Level,
    above: Option<&Level>,
) -> Result<([Tiles; 2], Vec<[u32; 2]>)> {
    let ([mut tiles, mut families], mut children) = ([Tiles::new(), Tiles::new()], Vec::<[u32; 2]>::new());
    for (first, blocks) in (0..).step_by(MOST_BLOCKS).zip(level.blocks.chunks(MOST_BLOCKS)) {
        let mut table = [BlockEntry { first_tile: u32::MAX, ..BlockEntry::default() }; MOST_BLOCKS];
        let (mut own, mut with_children) = (Vec::new(), Vec::new());
        for ((index, block), entry) in (first..).zip(blocks).zip(&mut table) {
            let (columns, rows) = (children.len(), children.len() + block.ni);
            let [first_tile, slot, stride, ni, nj, first_child, perimeter] =
                [own.len(), block.first, block.stride, block.ni, block.nj, columns, block.perimeter]
                    .map(|it| it as u32);
            *entry = BlockEntry { first_tile, slot, stride, ni, nj, children: first_child, perimeter, unused: 0 };
            if let Some(above) = above {
                let [along_i, along_j] = above.nesting[index]
                    .each_ref()
                    .map(|nesting| nesting.first_child.windows(2).map(|ends| [ends[0], ends[1] - 1]));
                children.extend(along_i.map(|ends| ends.map(|i| i as u32)));
                children.extend(along_j.map(|ends| ends.map(|j| above.blocks[index].slot(0, j) as u32)));
            }
            for corners in corner_cells(block) {
                let [low, high] = corners.map(|[i, j]| block.slot(i, j));
                let touched = |margin: usize| low - margin * block.stride..high + margin * block.stride + 1;
                let child = |end: usize| {
                    (children[columns + corners[end][0]][end] + children[rows + corners[end][1]][end]) as usize
                };
                own.push([touched(GHOSTS), 0..0]);
                with_children.extend(above.map(|_| [touched(1), child(0)..child(1) + 1]));
            }
        }
        let table = arguments! { blocks: memory.table(&table), block_step: blocks.len().next_power_of_two() / 2 };
        for (tiles, touched) in [(&mut tiles, own), (&mut families, with_children)] {
            tiles.extend(limits.segments(touched.into_iter(), 1)?.into_iter().map(|segment| (segment, table.clone())));
        }
    }
    Ok(([tiles, families], children))
}

/// The first and the last cell of each tile.
fn corner_cells(&BlockLayout { ni, nj, .. }: &BlockLayout) -> impl Iterator<Item = [[usize; 2]; 2]> {
    let firsts = (0..nj).step_by(TILE_HEIGHT).flat_map(move |j| (0..ni).step_by(TILE_WIDTH).map(move |i| [i, j]));
    firsts.map(move |[i, j]| [[i, j], [ni.min(i + TILE_WIDTH) - 1, nj.min(j + TILE_HEIGHT) - 1]])
}
