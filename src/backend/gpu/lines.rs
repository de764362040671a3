//! The tables and arrays of the line solver on one level.
//!
//! A thread takes a *stretch* of a line, and a workgroup a *bundle* of whole lines of one colour. The bundles of the
//! two colours that lie together are a *pair*. A *section* has as many pairs as one binding holds the factors of, and
//! nearly always that is the whole level.

use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

use rayon::prelude::*;

use super::dispatch::{Arguments, arguments};
use super::layout::{ALONG_J, FALLING, LINE_GROUP, LISTED, NOTHING, ONWARD, SOLVED, STRETCH};
use super::memory::{Array, Memory};
use super::windows::BindingLimits;
use crate::error::{Error, Remedy, Result};
use crate::mesh::Hierarchy;
use crate::mesh::lines::{Line, Lines, Link};
use crate::physics::Real;
use crate::scheme::System;
use crate::scheme::fields::{Needs, coupling_bytes};

/// On a level of this many cells a sweep takes about as long as its two dispatches, so one workgroup does them all.
const MOST_CELLS_OF_ONE_PAIR: usize = 3072;

/// The numbers of a cell's five assembled blocks. The scalars' are diagonal, and have their residual with them.
pub fn row_numbers(system: System) -> usize {
    if system == System::Flow { 5 * 16 } else { 6 * system.count() }
}

pub struct Section {
    /// For the kernels of the flow, and for those of the scalars.
    pub arguments: [Arguments; 2],
    /// The stretches of each pair, counted over the whole level.
    pub pairs: Vec<Range<usize>>,
    /// For each other section with neighbours of this one's lines: how many, and the arguments of their exchange.
    pub imports: Vec<(usize, Arguments)>,
}

/// Splits items into runs, each of at most `count` items and of sizes that sum to at most `most`, or of one item.
pub fn runs(sizes: impl IntoIterator<Item = usize>, most: usize, count: usize) -> Vec<Range<usize>> {
    let (mut runs, mut sum) = (Vec::<Range<usize>>::new(), 0);
    for (index, size) in sizes.into_iter().enumerate() {
        match runs.last_mut().filter(|run| sum + size <= most && run.len() < count) {
            Some(run) => (run.end, sum) = (index + 1, sum + size),
            None => {
                runs.push(index..index + 1);
                sum = size;
            }
        }
    }
    runs
}

/// Some cells of a line, with the slots beyond their links.
#[derive(Clone, Copy)]
struct Stretch {
    slots: [u32; STRETCH],
    /// `ALONG_J` and `FALLING`, for each cell.
    headings: [u32; STRETCH],
    ends: [u32; 2],
    sides: [[u32; STRETCH]; 2],
    colour: usize,
}

fn stretches_of(lines: &Lines, line: &Line, colour: usize) -> Vec<Stretch> {
    let (nothing, slot) =
        ([NOTHING as u32; STRETCH], |link| if let Link::Cell(slot) = link { slot } else { NOTHING } as u32);
    let blank =
        Stretch { slots: nothing, headings: [0; STRETCH], ends: [ONWARD as u32; 2], sides: [nothing; 2], colour };
    let mut stretches = vec![blank; line.length.div_ceil(STRETCH)];
    for (count, cell) in lines.cells(line).enumerate() {
        let (stretch, k, [before, after, low, high]) =
            (&mut stretches[count / STRETCH], count % STRETCH, cell.links.map(slot));
        (stretch.slots[k], stretch.sides[0][k], stretch.sides[1][k]) = (cell.slot as u32, low, high);
        stretch.headings[k] = (ALONG_J * cell.axis + FALLING * usize::from(cell.along < 0)) as u32;
        if count == 0 {
            stretch.ends[0] = before;
        }
        if count + 1 == line.length {
            stretch.ends[1] = after;
        }
    }
    stretches
}

/// The stretches of a level in their order, and for each pair where its two bundles begin and the second ends.
fn paired(lines: &Lines, most_in_bundle: usize) -> (Vec<Stretch>, Vec<[usize; 3]>) {
    let length = |line: &Line| line.length.div_ceil(STRETCH);
    let bundles = lines.colours.each_ref().map(|lines| runs(lines.iter().map(length), most_in_bundle, usize::MAX));
    let (mut order, mut pairs, mut end) = (Vec::new(), Vec::new(), 0);
    for index in 0..bundles[0].len().max(bundles[1].len()) {
        let mut pair = [end; 3];
        for colour in 0..2 {
            let bundle = &lines.colours[colour][bundles[colour].get(index).cloned().unwrap_or(0..0)];
            order.extend(bundle.iter().map(|line| (line, colour)));
            end += bundle.iter().map(length).sum::<usize>();
            pair[colour + 1] = end;
        }
        pairs.push(pair);
    }
    (order.into_par_iter().flat_map_iter(|(line, colour)| stretches_of(lines, line, colour)).collect(), pairs)
}

/// A section's table, as `shaders/kernels/lines/layout.wgsl` reads it.
struct Table {
    rows: Vec<[u32; 4]>,
    /// The section's number for each neighbour that lies in another, by its count along the lines of the level.
    imported: HashMap<usize, usize>,
}

/// A cell's number in the section of these stretches.
fn number(own: &Range<usize>, count: usize) -> usize {
    count % STRETCH * own.len() + count / STRETCH - own.start
}

fn table(stretches: &[Stretch], pairs: &[[usize; 3]], places: &[u32]) -> Table {
    let (own, mut imported) = (pairs[0][0]..pairs[pairs.len() - 1][2], HashMap::new());
    let mut rows = vec![[0; 4]; own.len()];
    rows.extend(stretches[own.clone()].iter().map(|stretch| stretch.slots));
    rows.extend(pairs.iter().map(|&[first, second, end]| [first, second, end, end].map(|it| (it - own.start) as u32)));
    for (index, stretch) in stretches[own.clone()].iter().enumerate() {
        let mut link = |slot: u32| {
            let Some(count) = places.get(slot as usize).map(|&place| place as usize % FALLING) else { return slot };
            let next = STRETCH * own.len() + imported.len();
            let number = if own.contains(&(count / STRETCH)) {
                number(&own, count)
            } else {
                *imported.entry(count).or_insert(next)
            };
            (number + SOLVED * usize::from(stretches[count / STRETCH].colour < stretch.colour)) as u32
        };
        let [before, after] = stretch.ends.map(&mut link);
        let [low, high] = stretch.sides.map(|slots| {
            let links = slots.map(&mut link);
            let step = if links[0] == NOTHING as u32 { 0 } else { own.len() };
            if (0..STRETCH).all(|k| links[k] as usize == links[0] as usize + k * step) {
                return links[0];
            }
            rows.push(links);
            (LISTED + rows.len() - 1) as u32
        });
        rows[index] = [before, after, low, high];
    }
    Table { rows, imported }
}

/// A level's sections, and each slot's count along its lines.
pub fn sections<T: Real>(
    (memory, limits): (&Memory, BindingLimits),
    (hierarchy, level): (&Hierarchy, usize),
    needs: Needs,
    points: usize,
) -> Result<(Vec<Section>, Array)> {
    let (lines, level) = (Lines::new(hierarchy, level), &hierarchy.levels[level]);
    let most_stretches = |cell_bytes: usize| limits.bytes / (points * STRETCH * cell_bytes);
    let (coupling, most_in_pair) =
        (coupling_bytes(size_of::<T>()), most_stretches(row_numbers(System::Flow) * size_of::<T>()));
    let most_in_bundle = if level.cells <= MOST_CELLS_OF_ONE_PAIR { usize::MAX } else { LINE_GROUP };
    let (stretches, pairs) = paired(&lines, most_in_bundle.min(most_in_pair / 2));
    if pairs.iter().any(|pair| pair[2] - pair[0] > most_in_pair) || STRETCH * stretches.len() >= FALLING {
        return Err(Error::device("the grid's lines are too long for this GPU's bindings.")
            .remedied_by([Remedy::FEWER_CELLS, Remedy::CPU]));
    }
    let mut places = vec![0; level.slots];
    let cells = stretches.iter().flat_map(|stretch| stretch.slots.into_iter().zip(stretch.headings));
    for (count, (slot, heading)) in (0..).zip(cells).filter(|(_, (slot, _))| *slot != NOTHING as u32) {
        places[slot as usize] = count + heading;
    }
    let longest = lines.colours.iter().flatten().map(|line| line.length.div_ceil(STRETCH)).max().unwrap_or(0);
    let parts = runs(pairs.iter().map(|pair| pair[2] - pair[0]), most_stretches(64 * coupling), limits.groups);
    let owns: Vec<_> = parts.iter().map(|part| pairs[part.start][0]..pairs[part.end - 1][2]).collect();
    let tables: Vec<_> = parts.iter().map(|part| table(&stretches, &pairs[part.clone()], &places)).collect();
    let unknowns = |index: usize| STRETCH * owns[index].len() + tables[index].imported.len();
    let vectors: Vec<_> = (0..parts.len()).map(|index| memory.array::<[T; 4]>(3 * points * unknowns(index))).collect();
    let section = |index: usize| {
        let (cells, mut by_donor) = (points * STRETCH * owns[index].len(), BTreeMap::<_, Vec<_>>::new());
        for (&count, &here) in &tables[index].imported {
            let donor = owns.partition_point(|own| own.end <= count / STRETCH);
            by_donor.entry(donor).or_default().push([here as u32, number(&owns[donor], count) as u32]);
        }
        let import = |(donor, numbers): (usize, Vec<_>)| {
            let (imports, donors) = (memory.table(&numbers), vectors[donor].clone());
            (numbers.len(), arguments! { imports, donors, donor_unknowns: unknowns(donor) })
        };
        let shared = arguments! {
            lines: memory.table(&tables[index].rows),
            stretches: owns[index].len(),
            unknowns: unknowns(index),
            reach: longest.min(LINE_GROUP),
            vectors: vectors[index].clone(),
            pivots: memory.array::<[T; 16]>(cells),
        };
        let with_couplings = |numbers: usize| {
            shared
                .clone()
                .into_iter()
                .chain(arguments! { couplings: memory.array::<u8>(cells * 4 * numbers * coupling) })
                .collect()
        };
        Section {
            arguments: [16, needs.scalars()].map(with_couplings),
            pairs: pairs[parts[index].clone()].iter().map(|pair| pair[0]..pair[2]).collect(),
            imports: by_donor.into_iter().map(import).collect(),
        }
    };
    let line_places = memory.slots::<u32>(1, level.slots, 1);
    memory.write(&line_places, 0, &places);
    Ok(((0..parts.len()).map(section).collect(), line_places))
}
