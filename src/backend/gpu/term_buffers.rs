//! One level's buffers for viscous terms, sources and the implicit smoother.

use rayon::prelude::*;

use super::buffers::{HISTORY, LevelBuffers, PIECE};
use super::dispatch::arguments;
use super::layout::{STRETCH, SlotExtras, SlotMetrics};
use super::lines::{row_numbers, sections};
use super::memory::{Array, Memory};
use super::windows::BindingLimits;
use crate::error::Result;
use crate::physics::boundary::mirror::Mirror;
use crate::physics::metrics::FaceMetrics;
use crate::physics::properties::Properties;
use crate::physics::{Components, Real};
use crate::scheme::System;
use crate::scheme::stencils::{FACE_CHUNK, LevelMetrics, Stencils};

/// The flow's blocks take 2.5 times the room before they are factored, so a large level is assembled in batches: about
/// this many, but none too small to fill a card.
const BATCHES: usize = 8;
const FEWEST_BATCH_STRETCHES: usize = 1 << 15;

/// Gives each level the arrays of the line solver.
pub fn add_lines<T: Real>(
    (memory, limits): (&Memory, BindingLimits),
    stencils: &Stencils,
    levels: &mut [LevelBuffers],
    points: usize,
) -> Result<()> {
    for (index, buffers) in levels.iter_mut().enumerate() {
        let line_places;
        (buffers.sections, line_places) =
            sections::<T>((memory, limits), (&stencils.hierarchy, index), stencils.needs, points)?;
        let faces = stencils.hierarchy.levels[index].perimeter_faces;
        buffers.shared.extend(arguments! { line_places, boundary_jacobians: memory.array::<[T; 16]>(points * faces) });
    }
    let pairs = || levels.iter().flat_map(|buffers| &buffers.sections).flat_map(|section| &section.pairs);
    let [largest, all] =
        [pairs().map(|pair| pair.len()).max(), pairs().map(|pair| pair.end).max()].map(|it| it.unwrap_or(0));
    let stretches = (all / BATCHES).max(FEWEST_BATCH_STRETCHES).clamp(largest, all);
    let assembled = memory
        .array::<u8>((points * stretches * STRETCH * row_numbers(System::Flow) * size_of::<T>()).min(limits.bytes));
    levels.iter_mut().for_each(|buffers| buffers.shared.extend(arguments! { assembled: assembled.clone() }));
    Ok(())
}

/// Gives each level the arrays of these terms. One that the problem does not need is a stub.
pub fn add_terms<T: Real>(memory: &Memory, stencils: &Stencils, levels: &mut [LevelBuffers], points: usize) {
    let (needs, mut finer) = (stencils.needs, None);
    for (index, buffers) in levels.iter_mut().enumerate() {
        let (slots, metrics) =
            (stencils.hierarchy.levels[index].slots, &*finer.insert(stencils.metrics(index, finer.as_ref())));
        let array = |count: usize, is_needed: bool| memory.slots::<T>(count * usize::from(is_needed), slots, points);
        let (has_past, has_history) = (needs.past && index == 0, index == 0);
        let scalars = array(needs.scalars(), true);
        buffers.shared.extend(arguments! {
            gases: array(<Properties>::COUNT.next_multiple_of(4), true),
            metrics: memory.slots::<SlotMetrics<T>>(1, slots, 1),
            extras: memory.slots::<SlotExtras<T>>(needs.extras.into(), slots, 1),
            past: array(4, has_past),
            scalars: scalars.clone(),
            mirrors: memory.array::<Mirror<T>>(points * stencils.ghosts[index].len()),
            has_sources: needs.sources,
            has_scalars: needs.model.is_some(),
            has_past,
        });
        buffers.of_scalars = arguments! {
            state: scalars.clone(),
            start: scalars,
            work: array(needs.scalars(), has_history),
            spare: array(needs.scalars(), has_history),
            past: array(needs.scalars(), has_past),
            forcing: array(1, false),
        };
        buffers.of_scalars.extend(HISTORY.map(|name| (name, array(needs.scalars(), has_history).into())));
        let level = (stencils, index, metrics);
        write_metrics(memory, buffers.array("metrics"), level, |slot, [i, j]| SlotMetrics::<T> {
            faces: Components::converted([i.area, i.normal_weight, j.area, j.normal_weight], T::narrow),
            tangent_weights: Components::converted([i.tangent_weight, j.tangent_weight], T::narrow),
            kinds: [i.kind, j.kind].map(T::narrow),
            volume: T::narrow(metrics.cells[slot].volume),
            wall_distance: T::narrow(metrics.cells[slot].wall_distance),
        });
        if needs.extras {
            write_metrics(memory, buffers.array("extras"), level, |slot, [i, j]| SlotExtras::<T> {
                inverse_radii: [i.inverse_radius, j.inverse_radius, metrics.cells[slot].inverse_radius, 0.0]
                    .map(T::narrow),
                source: Components::converted(metrics.sources.get(slot).copied().unwrap_or_default(), T::narrow),
            });
        }
    }
}

/// Fills a level's array with what `of_slot` makes of each slot and its low faces.
fn write_metrics<R: bytemuck::Pod + Send>(
    memory: &Memory,
    array: &Array,
    (stencils, level, metrics): (&Stencils, usize, &LevelMetrics),
    of_slot: impl Fn(usize, [FaceMetrics; 2]) -> R + Sync,
) {
    let (slots, mut piece) = (stencils.hierarchy.levels[level].slots, Vec::new());
    for first in (0..slots).step_by(PIECE) {
        piece.resize(PIECE.min(slots - first), R::zeroed());
        piece.par_chunks_mut(FACE_CHUNK).enumerate().for_each(|(number, records)| {
            let start = first + number * FACE_CHUNK;
            let [i, j] = [0, 1].map(|axis| stencils.faces(level, metrics, axis, start..start + records.len()));
            records.iter_mut().enumerate().for_each(|(k, record)| *record = of_slot(start + k, [i[k], j[k]]));
        });
        memory.write(array, first, &piece);
    }
}
