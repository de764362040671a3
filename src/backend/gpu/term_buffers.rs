//! One level's buffers for viscous terms, sources and the implicit smoother. Each is bound whole.

use std::ops::Range;

use super::buffers::{LevelBuffers, PIECE};
use super::dispatch::{Arguments, arguments};
use super::layout::{BOUNDARY, HaloEntry, LineCell, SOLVED, SlotMetrics};
use super::machine::HISTORY;
use super::memory::Memory;
use crate::mesh::Hierarchy;
use crate::mesh::lines::{Lines, Link};
use crate::physics::properties::Properties;
use crate::physics::source::CellSource;
use crate::physics::{Components, Real};
use crate::scheme::Stencils;
use crate::scheme::fields::Needs;

/// The lines of each colour.
pub struct LineBuffers {
    pub colours: [Range<usize>; 2],
}

/// Gives each level the arrays of these terms. One that the problem does not need is a stub.
pub fn add_terms<T: Real>(memory: &Memory, stencils: &Stencils, levels: &mut [LevelBuffers], points: usize) {
    let (needs, mut finer) = (stencils.needs, None);
    for (index, buffers) in levels.iter_mut().enumerate() {
        let (slots, metrics) =
            (stencils.hierarchy.levels[index].slots, &*finer.insert(stencils.metrics(index, finer.as_ref())));
        let array = |count: usize, is_needed: bool| memory.slots::<T>(count * usize::from(is_needed), slots, points);
        let (has_past, has_history) = (needs.past && index == 0, needs.turbulence && index == 0);
        let scalars = array(1, needs.turbulence);
        buffers.shared.extend(arguments! {
            gases: array(<Properties>::COUNT, true),
            metrics: memory.slots::<SlotMetrics<T>>(1, slots, 1),
            sources: memory.slots::<CellSource<T>>(needs.sources.into(), slots, 1),
            past: array(4, has_past),
            scalars: scalars.clone(),
            halo: memory.array::<HaloEntry<T>>(points * stencils.ghosts[index].len()),
            halo_length: stencils.ghosts[index].len(),
            has_sources: needs.sources,
            has_scalars: needs.turbulence,
            has_past,
        });
        // The scalars change in place, and `work` holds them as they were at the last stored change.
        buffers.of_scalars = arguments! {
            state: scalars.clone(),
            start: scalars,
            work: array(1, has_history),
            spare: array(1, has_history),
            past: array(1, has_history && has_past),
            forcing: array(1, false),
        };
        buffers.of_scalars.extend(HISTORY.map(|name| (name, array(1, has_history).into())));
        let faces = [0, 1].map(|axis| stencils.faces(index, metrics, axis));
        for first in (0..slots).step_by(PIECE) {
            let piece = first..slots.min(first + PIECE);
            let of_slot = |slot: usize| SlotMetrics::<T> {
                faces: Components::converted([faces[0][slot], faces[1][slot]], T::narrow),
                cell: Components::converted(metrics.cells[slot], T::narrow),
            };
            memory.write(buffers.array("metrics"), first, &piece.clone().map(of_slot).collect::<Vec<_>>());
            let sources = metrics.sources.get(piece).unwrap_or_default().iter();
            let sources: Vec<[T; 4]> = sources.map(|&source| Components::converted(source, T::narrow)).collect();
            memory.write(buffers.array("sources"), first * usize::from(needs.sources), &sources);
        }
    }
}

impl LineBuffers {
    pub fn new<T: Real>(
        memory: &Memory,
        (hierarchy, index): (&Hierarchy, usize),
        needs: Needs,
        points: usize,
        buffers: &mut LevelBuffers,
    ) -> Self {
        let (level, lines) = (&hierarchy.levels[index], Lines::new(hierarchy, index));
        let (all, mut number_at) = (|| lines.colours.iter().flatten(), vec![0; level.slots]);
        all().flat_map(|line| lines.slots(line)).zip(0..).for_each(|(slot, number)| number_at[slot] = number);
        let ends = all().scan(0, |end, line| {
            *end += line.length as u32;
            Some(*end)
        });
        let starts: Vec<u32> = [0].into_iter().chain(ends).collect();
        let first_colour = lines.colours[0].len();
        let cells = all().flat_map(|line| lines.cells(line)).map(|cell| {
            let is_second = number_at[cell.slot] >= starts[first_colour];
            let links = cell.links.map(|link| match link {
                Link::Cell(slot) if is_second && number_at[slot] < starts[first_colour] => {
                    number_at[slot] | SOLVED as u32
                }
                Link::Cell(slot) => number_at[slot],
                Link::Boundary(face) => (face | BOUNDARY) as u32,
            });
            LineCell {
                links,
                slot: cell.slot as u32,
                axis: cell.axis as u32,
                along: cell.along as i32,
                across: cell.across as u32,
            }
        });
        let array = |numbers: usize| memory.array::<T>(points * numbers * level.cells);
        let blocks = |block: usize| -> Arguments {
            arguments! { couplings: array(4 * block), pivots: array(block) }
        };
        buffers.shared.extend(blocks(16).into_iter().chain(arguments! {
            cells: level.cells,
            line_cells: memory.table(&cells.collect::<Vec<_>>()),
            starts: memory.table(&starts),
            vectors: array(4 * Needs::VECTORS),
            boundary_jacobians: memory.array::<[T; 16]>(points * level.perimeter_faces),
        }));
        buffers.of_scalars.extend(blocks(needs.turbulence.into()));
        Self { colours: [0..first_colour, first_colour..starts.len() - 1] }
    }
}
