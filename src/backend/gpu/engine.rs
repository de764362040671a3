//! A GPU as an [`Engine`].

use std::mem::offset_of;
use std::sync::Arc;

use super::buffers::{self, PERIMETER_NUMBERS};
use super::context::Context;
use super::dispatch::Dispatch;
use super::kernel::Kernel;
use super::layout::{BoundaryEntry, Globals, MOST_POINTS, Point};
use super::operations::Machine;
use super::queue::{self, SubmissionQueue, widened};
use super::{boundaries, clock};
use crate::backend::Profile;
use crate::backend::engine::{Blocks, Engine, RowSource, empty_blocks, read_rows};
use crate::error::Result;
use crate::mesh::Hierarchy;
use crate::physics::constants::HUGE;
use crate::physics::{Components, FreeStream, Real};
use crate::scheme::fields::Needs;
use crate::scheme::{Field, Monitors, Op, PerimeterFace, Setup, Stage, Units};

/// Flows side by side have at most this many cells in all: about 250 MB in f32, or 1 GB with lines, and enough to fill any card.
const MOST_BATCH_CELLS: usize = 1 << 20;

pub struct Gpu<T> {
    context: Arc<Context>,
    machine: Machine<T>,
    /// For each level, the dispatches of every operation seen so far.
    known: Vec<Vec<(Op, Arc<[Dispatch]>)>>,
    /// The same for the bottoms of cycles; `None` where the operations must run one by one.
    known_bottoms: Vec<(Vec<Op>, Option<Dispatch>)>,
    queue: SubmissionQueue<T>,
    streams: Vec<FreeStream>,
    selected: Vec<usize>,
    /// The points that the device's table holds, while their streams are current.
    on_device: Vec<usize>,
}

impl<T: Real> Gpu<T> {
    pub fn new(hierarchy: Arc<Hierarchy>, context: Arc<Context>) -> Result<Self> {
        Self::for_points(hierarchy, context, 1)
    }

    fn for_points(hierarchy: Arc<Hierarchy>, context: Arc<Context>, points: usize) -> Result<Self> {
        let known = vec![Vec::new(); hierarchy.levels.len()];
        let machine = Machine::new(hierarchy, context.clone(), points)?;
        let (queue, streams) = (SubmissionQueue::new(machine.log.clone(), points), vec![FreeStream::default(); points]);
        context.check()?;
        Ok(Self {
            context,
            machine,
            known,
            known_bottoms: Vec::new(),
            queue,
            streams,
            selected: vec![0],
            on_device: Vec::new(),
        })
    }

    fn of_op(&mut self, op: &Op) -> Arc<[Dispatch]> {
        let known = &mut self.known[op.level()];
        let index = known.iter().position(|(known, _)| known == op).unwrap_or_else(|| {
            known.push((*op, self.machine.translate(op).into()));
            known.len() - 1
        });
        known[index].1.clone()
    }

    /// If `ops` begin with the visit to the levels under `above`, and one workgroup can make it: the visit's length,
    /// and its dispatches. The correction that follows reads the ghosts of both fields, so their fills stay.
    fn of_bottom(&mut self, above: usize, ops: &[Op]) -> Option<(usize, [Arc<[Dispatch]>; 3])> {
        let visit = &ops[..ops.iter().position(|op| op.level() <= above)?];
        let is_corrected = matches!(ops[visit.len()], Op::Correct { level, .. } if level == above);
        let (true, [first @ Op::Fill { .. }, .., last @ Op::Fill { .. }]) = (is_corrected, visit) else { return None };
        let index = self.known_bottoms.iter().position(|(known, _)| known == visit).unwrap_or_else(|| {
            self.known_bottoms.push((visit.into(), self.machine.bottom(above + 1, visit)));
            self.known_bottoms.len() - 1
        });
        let bottom = self.known_bottoms[index].1.clone()?;
        Some((visit.len(), [self.of_op(first), [bottom].into(), self.of_op(last)]))
    }

    pub(super) fn lists(&mut self, mut ops: &[Op]) -> Vec<Arc<[Dispatch]>> {
        let mut lists = Vec::new();
        while let Some((op, rest)) = ops.split_first() {
            lists.push(self.of_op(op));
            ops = rest;
            if let Op::Restrict { level } = *op
                && level + 1 >= self.machine.bottom.level
                && let Some((length, bottom)) = self.of_bottom(level, rest)
            {
                lists.extend(bottom);
                ops = &rest[length..];
            }
        }
        lists
    }

    /// Gives the device the jobs and the table of points that the next dispatches need.
    fn send_settings(&mut self) {
        self.machine.jobs.get_mut().send(&self.context);
        if self.on_device != self.selected {
            let mut bytes = Vec::new();
            for &point in &self.selected {
                let stream = FreeStream::converted(self.streams[point], T::narrow);
                bytes.extend(bytemuck::bytes_of(&Point { index: [point as u32; 4], stream }));
                bytes.resize(bytes.len().next_multiple_of(Machine::<T>::POINT_BYTES), 0);
            }
            self.context.write(&self.machine.selected, 0, &bytes);
            self.on_device.clone_from(&self.selected);
        }
    }

    fn point(&self) -> usize {
        self.selected[0]
    }

    fn set_globals(&self, offset: usize, bytes: &[u8]) {
        self.context.write(&self.machine.globals, self.point() * Machine::<T>::GLOBALS_BYTES + offset, bytes);
    }

    fn timed(&mut self, dispatches: &[&Dispatch]) -> Result<f64> {
        self.send_settings();
        let (parts, mut seconds) = (queue::split(dispatches, self.context.precision), 0.0);
        for part in parts {
            seconds += clock::timed(&self.context, &[part], self.selected.len())?[0];
        }
        self.queue.skip(dispatches, &self.selected);
        Ok(seconds)
    }
}

impl<T: Real> Engine for Gpu<T> {
    fn reserve_points(&mut self, wanted: usize, needs: Option<Needs>) -> Result<usize> {
        let (finest, limits) = (&self.machine.hierarchy.levels[0], self.machine.limits);
        // Every point's part of an array must be in one binding. The perimeter has the largest elements.
        let slots = finest.slots.max(2 * finest.perimeter_faces * size_of::<BoundaryEntry<T>>() / size_of::<[T; 4]>());
        let slots = slots.max(finest.slots * needs.map_or(0, Needs::widest) / 4);
        let points = wanted.min(MOST_POINTS).min(MOST_BATCH_CELLS / finest.cells).min(limits.slots / slots).max(1);
        if points > self.machine.points {
            let profile = self.queue.profile.take();
            *self = Self::for_points(self.machine.hierarchy.clone(), self.context.clone(), points)?;
            self.queue.profile = profile;
        }
        Ok(self.machine.points)
    }

    fn select(&mut self, points: &[usize]) {
        assert!(!points.is_empty() && points.iter().all(|&point| point < self.machine.points));
        points.clone_into(&mut self.selected);
    }

    fn dispatches(&self) -> Option<u64> {
        Some(self.queue.dispatches)
    }

    fn set_profile(&mut self, profile: Profile) {
        self.queue.profile = Some(profile);
    }

    fn begin(&mut self, setup: Setup) -> Result<()> {
        let (point, machine) = (self.point(), &mut self.machine);
        let mut has_changed = machine.is_transient != setup.stream.is_transient();
        let mut bottom_entries = vec![BoundaryEntry::default(); machine.bottom.faces];
        for (index, patches) in setup.patches.iter().enumerate() {
            let (level, boundary) = (&machine.hierarchy.levels[index], &mut machine.levels[index].boundary);
            let (entries, segments) = boundaries::entries::<T>(machine.limits, level, patches)?;
            has_changed |= boundary.segments != segments;
            boundary.segments = segments;
            self.context.write(&boundary.buffer, point * level.perimeter_faces, &entries);
            machine.bottom.place(index, &entries, &mut bottom_entries);
        }
        self.context.write(&machine.bottom.boundary, point * machine.bottom.faces, &bottom_entries);
        has_changed |= machine.set_terms(setup.stencils, &setup.halos, point)?;
        if has_changed {
            self.known.iter_mut().for_each(Vec::clear);
        }
        machine.is_transient = setup.stream.is_transient();
        self.queue.forget(point);
        self.set_globals(
            0,
            bytemuck::bytes_of(&Globals::<T> { logged: self.queue.points[point].logged, ..Globals::default() }),
        );
        self.set_stream(&setup.stream);
        self.context.check()
    }

    fn set_stream(&mut self, stream: &FreeStream) {
        self.streams[self.selected[0]] = *stream;
        self.on_device.clear();
        self.set_globals(offset_of!(Globals<T>, best_residual), bytemuck::bytes_of(&T::narrow(HUGE)));
    }

    fn set_time_left(&mut self, time: f64) {
        self.set_globals(offset_of!(Globals<T>, time_left), bytemuck::bytes_of(&T::narrow(time)));
    }

    fn upload(&mut self, rows: RowSource) -> Result<()> {
        let (state, level) = (&self.machine.levels[0].fields[Field::State], &self.machine.hierarchy.levels[0]);
        buffers::write_rows::<T>(&self.context, state, self.point() * level.slots, level.rows(), rows)
    }

    fn upload_turbulence(&mut self, slots: &[f64]) -> Result<()> {
        let values: Vec<T> = slots.iter().map(|&value| T::narrow(value)).collect();
        self.context.write(&self.machine.terms[0].turbulence, self.point() * slots.len(), &values);
        self.context.check()
    }

    fn download_turbulence(&mut self, level: usize) -> Result<Vec<f64>> {
        let (slots, point) = (self.machine.hierarchy.levels[level].slots, self.point());
        let values: Vec<T> =
            self.context.read(&self.machine.terms[level].turbulence, point * slots..(point + 1) * slots)?;
        Ok(values.into_iter().map(T::widen).collect())
    }

    fn submit(&mut self, ops: &[Op]) -> Result<()> {
        let lists = self.lists(ops);
        self.send_settings();
        self.queue.submit(&self.context, &flattened(&lists), &self.selected)
    }

    fn collect(&mut self) -> Result<Vec<Monitors>> {
        self.queue.collect(&self.context, self.selected[0])
    }

    fn is_asynchronous(&self) -> bool {
        true
    }

    fn download(&mut self, level: usize, field: Field, units: &Units) -> Result<Blocks> {
        let (buffer, level) = (&self.machine.levels[level].fields[field], &self.machine.hierarchy.levels[level]);
        let (mut blocks, first) = (empty_blocks(level), self.point() * level.slots);
        for (span, rows) in buffers::pieces(level.rows()) {
            let piece: Vec<[T; 4]> = self.context.read(buffer, first + span.start..first + span.end)?;
            read_rows(&mut blocks, &rows, units, |slot| piece[slot - span.start].map(T::widen));
        }
        Ok(blocks)
    }

    fn perimeter(&mut self) -> Result<Vec<PerimeterFace>> {
        let (count, point) = (PERIMETER_NUMBERS * self.machine.hierarchy.levels[0].perimeter_faces, self.point());
        let numbers: Vec<T> =
            self.context.read(&self.machine.levels[0].perimeter, point * count..(point + 1) * count)?;
        Ok(numbers.chunks(PERIMETER_NUMBERS).map(widened).collect())
    }

    fn time(&mut self, ops: &[Op]) -> Result<f64> {
        let lists = self.lists(ops);
        self.timed(&flattened(&lists))
    }

    fn time_copies(&mut self, stage: &Stage, repeats: usize) -> Result<f64> {
        let touch: Arc<[Dispatch]> = self.machine.sweep_with(Kernel::Touch, &(*stage).into()).into();
        self.timed(&flattened(&vec![touch; repeats]))
    }

    #[cfg(test)]
    fn poison(&mut self) {
        for level in &self.machine.levels {
            for field in [Field::State, Field::Start, Field::Work, Field::Spare, Field::Forcing]
                .map(|field| &level.fields[field])
            {
                self.context.write(field, 0, &vec![T::narrow(f64::NAN); field.size() as usize / size_of::<T>()]);
            }
        }
    }
}

pub(super) fn flattened(lists: &[Arc<[Dispatch]>]) -> Vec<&Dispatch> {
    lists.iter().flat_map(|list| list.iter()).collect()
}
