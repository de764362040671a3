//! The lines of a level in bundles, with one line to a lane, and the tables that find each vector's neighbours.

use std::ops::Range;

use super::lanes::{Lanes, MOST_LANES};
use super::planes::View;
use super::threads::Team;
use crate::mesh::Hierarchy;
use crate::mesh::lines::{LineCell, Lines, Link};
use crate::physics::Components;

/// Where the lanes of a vector lie in an array.
#[derive(Clone, Copy)]
pub enum Spread {
    /// Side by side, from this slot.
    Packed(u32),
    /// In every second slot from this one, as the cells of one colour are in a row.
    Alternate(u32),
    /// The same with the last lane first, as on the far side of a wake cut.
    Reversed(u32),
    /// Where the table of slots says, from this entry of it.
    Listed(u32),
}

/// What assembly needs of one vector. The faces are in the order of [`LineCell::links`].
pub struct Stencil {
    pub cell: Spread,
    pub neighbours: [Spread; 4],
    pub faces: [Spread; 4],
    /// The perimeter faces, if any lane has a boundary there.
    pub boundaries: [Option<Spread>; 4],
    /// A bit for each lane whose line runs towards falling indices.
    pub falling: u32,
}

/// Lines of one colour and length.
pub struct Bundle {
    pub vectors: Range<usize>,
    pub lines: usize,
    /// Where the unknowns of its first vector are, and the step to those of the next.
    pub first_unknown: usize,
    pub unknown_step: usize,
    /// The unknowns before its first cells and after its last ones.
    pub ends: [Spread; 2],
}

pub struct Bundles {
    pub colours: [Vec<Bundle>; 2],
    /// For each vector.
    pub stencils: Vec<Stencil>,
    /// The unknowns on its low and its high side.
    pub sides: Vec<[Spread; 2]>,
    /// The slot of each lane of each vector.
    pub slots: Vec<u32>,
    listed: Vec<u32>,
    /// The length of the array of unknowns. Lines of one length lie side by side in it, so that a vector's neighbours
    /// are packed too. It begins with a zero, which stands for what lies beyond a boundary.
    pub unknowns: usize,
    /// Whether a line has a neighbour of its own colour.
    pub has_like_neighbours: bool,
    lanes: usize,
}

/// The most bundles that [`by_rows`] takes at a time: one of each colour, which share their cache lines. With
/// more, the factors are too many streams for the caches.
pub const ROW_BUNDLES: usize = 2;

/// The vectors of some bundles of both colours, each with its bundle and that bundle's place in its batch. The order
/// follows the rows of a block, so that each cache line of the arrays of slots is read once.
pub fn by_rows(colours: [&[Bundle]; 2]) -> impl Iterator<Item = (usize, &Bundle, usize)> {
    let pairs = (0..colours[0].len().max(colours[1].len())).flat_map(|k| colours.map(|bundles| bundles.get(k)));
    let (bundles, mut order) = (pairs.flatten().collect::<Vec<_>>(), [0; 3]);
    let longest = |batch: &[&Bundle]| batch.iter().map(|bundle| bundle.vectors.len()).max().unwrap_or(0);
    let lengths: Vec<usize> = bundles.chunks(ROW_BUNDLES).map(longest).collect();
    std::iter::from_fn(move || {
        loop {
            let [batch, row, place] = order;
            let length = *lengths.get(batch)?;
            order = match (place + 1 == ROW_BUNDLES, row + 1 == length) {
                (false, _) => [batch, row, place + 1],
                (true, false) => [batch, row + 1, 0],
                (true, true) => [batch + 1, 0, 0],
            };
            if let Some(bundle) = bundles.get(batch * ROW_BUNDLES + place).filter(|it| row < it.vectors.len()) {
                return Some((bundle.vectors.start + row, *bundle, place));
            }
        }
    })
}

impl Bundles {
    pub fn new(hierarchy: &Hierarchy, level: usize, lanes: usize) -> Self {
        let (lines, slots) = (Lines::new(hierarchy, level), hierarchy.levels[level].slots);
        let mut made = Self {
            colours: [Vec::new(), Vec::new()],
            stencils: Vec::new(),
            sides: Vec::new(),
            slots: Vec::new(),
            has_like_neighbours: false,
            listed: Vec::new(),
            unknowns: MOST_LANES,
            lanes,
        };
        let (mut unknown_at, mut planned, mut colour_starts) = (vec![0u32; slots], Vec::new(), [0; 2]);
        let mut colours = lines.colours.clone();
        for (colour, of_colour) in colours.iter_mut().enumerate() {
            colour_starts[colour] = made.unknowns;
            of_colour.sort_by_key(|line| line.length);
            for group in of_colour.chunk_by(|a, b| a.length == b.length) {
                let (first, width) = (made.unknowns, group.len().next_multiple_of(lanes));
                for (lane, line) in group.iter().enumerate() {
                    lines
                        .slots(line)
                        .enumerate()
                        .for_each(|(k, slot)| unknown_at[slot] = (first + k * width + lane) as u32);
                }
                planned.extend(
                    (first..)
                        .step_by(lanes)
                        .zip(group.chunks(lanes))
                        .map(|(first, bundle)| (colour, first, width, bundle)),
                );
                made.unknowns += width * group[0].length;
            }
        }
        let unknown = |link: Link| if let Link::Cell(slot) = link { unknown_at[slot] as usize } else { 0 };
        let vectors = planned.iter().map(|(.., bundle)| bundle[0].length).sum();
        (made.stencils, made.sides) = (Vec::with_capacity(vectors), Vec::with_capacity(vectors));
        for (colour, first_unknown, unknown_step, bundle) in planned {
            let (mut walks, first) =
                (bundle.iter().map(|line| lines.cells(line)).collect::<Vec<_>>(), made.stencils.len());
            let (mut cells, mut before, length) = (Vec::new(), None, bundle[0].length);
            let own_colour = [colour_starts[0]..colour_starts[1], colour_starts[1]..made.unknowns][colour].clone();
            for k in 0..length {
                cells.clear();
                cells.extend(walks.iter_mut().filter_map(Iterator::next));
                let leaves_line = [k == 0, k + 1 == length, true, true];
                let mut links = cells.iter().flat_map(|cell| cell.links.into_iter().zip(leaves_line));
                made.has_like_neighbours |= links.any(|(link, leaves)| leaves && own_colour.contains(&unknown(link)));
                before = before.or_else(|| Some(made.spread(&cells, |cell| unknown(cell.links[0]))));
                let (stencil, sides) = (
                    made.stencil(&cells, slots),
                    [2, 3].map(|side| made.spread(&cells, |cell| unknown(cell.links[side]))),
                );
                made.stencils.push(stencil);
                made.sides.push(sides);
                made.slots.extend((0..lanes).map(|lane| cells[lane.min(cells.len() - 1)].slot as u32));
            }
            let after = made.spread(&cells, |cell| unknown(cell.links[1]));
            let (vectors, ends) = (first..made.stencils.len(), [before.unwrap_or(after), after]);
            made.colours[colour].push(Bundle { vectors, lines: bundle.len(), first_unknown, unknown_step, ends });
        }
        made
    }

    /// Lanes past the last cell get any slot near the others.
    #[inline(always)]
    fn spread(&mut self, cells: &[LineCell], slot: impl Fn(&LineCell) -> usize) -> Spread {
        let first = slot(&cells[0]);
        let has_step =
            |step: isize| (0..).zip(cells).all(|(lane, cell)| slot(cell) == first.wrapping_add_signed(lane * step));
        if has_step(1) {
            return Spread::Packed(first as u32);
        }
        if has_step(2) {
            return Spread::Alternate(first as u32);
        }
        if has_step(-2) && cells.len() == self.lanes {
            return Spread::Reversed(slot(&cells[self.lanes - 1]) as u32);
        }
        let start = self.listed.len();
        self.listed.extend((0..self.lanes).map(|lane| cells.get(lane).map_or(first, &slot) as u32));
        Spread::Listed(start as u32)
    }

    fn stencil(&mut self, cells: &[LineCell], slots: usize) -> Stencil {
        let sides = [0, 1, 2, 3];
        let perimeter_face = |link: Link| if let Link::Boundary(face) = link { Some(face) } else { None };
        Stencil {
            cell: self.spread(cells, |cell| cell.slot),
            neighbours: sides.map(|side| self.spread(cells, |cell| cell.neighbour(side))),
            faces: sides.map(|side| self.spread(cells, |cell| cell.face(side, slots))),
            boundaries: sides.map(|side| {
                let any = cells.iter().find_map(|cell| perimeter_face(cell.links[side]))?;
                Some(self.spread(cells, |cell| perimeter_face(cell.links[side]).unwrap_or(any)))
            }),
            falling: cells.iter().enumerate().map(|(lane, cell)| u32::from(cell.along < 0) << lane).sum(),
        }
    }

    /// The bundles of each colour that begin in a member's share of its vectors.
    pub fn shares(&self, team: Team, member: usize) -> [&[Bundle]; 2] {
        [0, 1].map(|colour| self.share(colour, |count| team.share(member, count)))
    }

    fn share(&self, colour: usize, share: impl Fn(usize) -> Range<usize>) -> &[Bundle] {
        let bundles = &self.colours[colour];
        let (Some(first), Some(last)) = (bundles.first(), bundles.last()) else { return &[] };
        let own = share(last.vectors.end - first.vectors.start);
        let from =
            |offset: usize| bundles.partition_point(|bundle| bundle.vectors.start < first.vectors.start + offset);
        &bundles[from(own.start)..from(own.end)]
    }

    /// # Safety
    /// As for [`View::get`], and the spread must be this table's, for this array.
    #[inline(always)]
    pub unsafe fn get<R: Components<Number: Lanes>>(
        &self,
        array: View<<R::Number as Lanes>::Real>,
        spread: Spread,
    ) -> R {
        unsafe {
            match spread {
                Spread::Packed(first) => array.at(first as usize).get(),
                Spread::Alternate(first) => array.at(first as usize).get_alternate::<R, false>(),
                Spread::Reversed(first) => array.at(first as usize).get_alternate::<R, true>(),
                Spread::Listed(start) => array.get_listed(&self.listed[start as usize..]),
            }
        }
    }
}
