//! A GPU as an [`Engine`].

use std::mem::offset_of;
use std::sync::Arc;

use bytemuck::Pod;

use super::buffers::{self, PERIMETER_NUMBERS};
use super::clock;
use super::context::Context;
use super::dispatch::Dispatch;
use super::layout::{BoundaryEntry, Globals, MOST_POINTS, Point, SlotMetrics};
use super::lines::row_numbers;
use super::machine::{Machine, flattened};
use super::memory::Memory;
use super::queue::{self, SubmissionQueue, widened};
use crate::backend::Profile;
use crate::backend::engine::{Blocks, Engine, RowSource, empty_blocks, read_rows};
use crate::error::Result;
use crate::mesh::Hierarchy;
use crate::physics::constants::HUGE;
use crate::physics::turbulence::scalars::Scalars;
use crate::physics::{Components, FreeStream, Real};
use crate::scheme::fields::Needs;
use crate::scheme::{Discretisation, Field, Monitors, Op, PerimeterFace, Stage, System, Units};

/// Flows side by side have at most this many cells in all: about 250 MB in f32, or 1 GB with lines, and enough to fill any card.
const MOST_BATCH_CELLS: usize = 1 << 20;

pub struct Gpu<T> {
    context: Arc<Context>,
    pub(super) machine: Machine<T>,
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
        let machine = Machine::new(hierarchy, Memory::on(context.clone()), points);
        let queue = SubmissionQueue::new(machine.levels[0].array("monitor_log").buffer().clone(), points);
        let streams = vec![FreeStream::default(); points];
        context.check()?;
        Ok(Self { context, machine, queue, streams, selected: vec![0], on_device: Vec::new() })
    }

    /// Gives the device the parameters and the table of points that the next dispatches need.
    fn send_settings(&mut self) {
        self.machine.parameters.get_mut().send(&self.machine.memory);
        if self.on_device != self.selected {
            let mut bytes = Vec::new();
            for &point in &self.selected {
                let stream = FreeStream::converted(self.streams[point], T::narrow);
                bytes.extend(bytemuck::bytes_of(&Point { index: [point as u32; 4], stream }));
                bytes.resize(bytes.len().next_multiple_of(Machine::<T>::POINT_BYTES), 0);
            }
            self.write("points", 0, &bytes);
            self.on_device.clone_from(&self.selected);
        }
    }

    fn point(&self) -> usize {
        self.selected[0]
    }

    /// Writes to an array of the finest level.
    fn write<E: Pod>(&self, name: &'static str, first: usize, entries: &[E]) {
        self.machine.memory.write(self.machine.levels[0].array(name), first, entries);
    }

    /// The selected point's part of an array, in which each point has `count` elements.
    fn read(&self, level: usize, name: &'static str, count: usize) -> Result<Vec<T>> {
        self.context
            .read(self.machine.levels[level].array(name).buffer(), self.point() * count..(self.point() + 1) * count)
    }

    fn set_globals(&self, offset: usize, bytes: &[u8]) {
        self.write("globals", self.point() * Machine::<T>::GLOBALS_BYTES + offset, bytes);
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
        // Every point's part of an array must be in one binding.
        let widest = needs.map_or(size_of::<[T; 4]>(), |needs| {
            if needs.lines { row_numbers(System::Flow) * size_of::<T>() } else { size_of::<SlotMetrics<T>>() }
        });
        let bytes = (finest.slots * widest).max(2 * finest.perimeter_faces * size_of::<BoundaryEntry<T>>());
        let points = wanted.min(MOST_POINTS).min(MOST_BATCH_CELLS / finest.cells).min(limits.bytes / bytes).max(1);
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

    fn begin(&mut self, setup: Discretisation) -> Result<()> {
        let (point, stream) = (self.point(), setup.stream);
        self.machine.begin(setup, point)?;
        self.queue.forget(point);
        self.set_globals(
            0,
            bytemuck::bytes_of(&Globals::<T> { logged: self.queue.points[point].logged, ..Globals::default() }),
        );
        self.set_stream(&stream);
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
        let (state, level) = (self.machine.levels[0].array(Field::State), &self.machine.hierarchy.levels[0]);
        buffers::write_rows::<T>(&self.machine.memory, state, self.point() * level.slots, level.rows(), rows);
        self.context.check()
    }

    fn upload_scalars(&mut self, slots: &[Scalars]) -> Result<()> {
        let count = self.machine.needs().scalars();
        let values: Vec<T> = slots.iter().flat_map(|values| &values[..count]).map(|&value| T::narrow(value)).collect();
        self.write("scalars", self.point() * values.len(), &values);
        self.context.check()
    }

    fn download_scalars(&mut self, level: usize) -> Result<Vec<Scalars>> {
        let count = self.machine.needs().scalars();
        Ok(self
            .read(level, "scalars", count * self.machine.hierarchy.levels[level].slots)?
            .chunks(count)
            .map(widened)
            .collect())
    }

    fn submit(&mut self, ops: &[Op]) -> Result<()> {
        let lists = self.machine.lists(ops);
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
        let (buffer, level) = (self.machine.levels[level].array(field).buffer(), &self.machine.hierarchy.levels[level]);
        let (mut blocks, first) = (empty_blocks(level), self.point() * level.slots);
        for (span, rows) in buffers::pieces(level.rows()) {
            let piece: Vec<[T; 4]> = self.context.read(buffer, first + span.start..first + span.end)?;
            read_rows(&mut blocks, &rows, units, |slot| piece[slot - span.start].map(T::widen));
        }
        Ok(blocks)
    }

    fn perimeter(&mut self) -> Result<Vec<PerimeterFace>> {
        let numbers =
            self.read(0, "perimeter", PERIMETER_NUMBERS * self.machine.hierarchy.levels[0].perimeter_faces)?;
        Ok(numbers.chunks(PERIMETER_NUMBERS).map(widened).collect())
    }

    fn time(&mut self, ops: &[Op]) -> Result<f64> {
        let lists = self.machine.lists(ops);
        self.timed(&flattened(&lists))
    }

    fn time_copies(&mut self, stage: &Stage, repeats: usize) -> Result<f64> {
        let touch: Arc<[Dispatch]> = self.machine.touch(stage).into();
        self.timed(&flattened(&vec![touch; repeats]))
    }

    #[cfg(test)]
    fn poison(&mut self) {
        for level in &self.machine.levels {
            for field in
                [Field::State, Field::Start, Field::Work, Field::Spare, Field::Forcing].map(|field| level.array(field))
            {
                self.machine.memory.write(field, 0, &vec![T::narrow(f64::NAN); field.size() as usize / size_of::<T>()]);
            }
        }
    }
}
