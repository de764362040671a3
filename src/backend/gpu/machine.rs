//! The arrays that operations run on, and the dispatches of each operation that has been seen. It needs no device.

use std::cell::RefCell;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::bottom::Bottom;
use super::boundaries;
use super::buffers::{HISTORY, LevelBuffers};
use super::dispatch::{Argument, Arguments, Dispatch, arguments};
use super::kernel::Kernel;
use super::layout::*;
use super::memory::Memory;
use super::parameters::Parameters;
use super::term_buffers::{add_lines, add_terms};
use super::windows::{BindingLimits, Segment};
use crate::error::Result;
use crate::mesh::Hierarchy;
use crate::physics::boundary::mirror::Mirror;
use crate::physics::{Components, Real};
use crate::scheme::fields::Needs;
use crate::scheme::halo::HaloEntry;
use crate::scheme::{Discretisation, Op, Stencils, System};

pub struct Machine<T> {
    pub memory: Memory,
    pub hierarchy: Arc<Hierarchy>,
    pub limits: BindingLimits,
    pub levels: Vec<LevelBuffers>,
    stencils: Option<Arc<Stencils>>,
    pub bottom: Bottom,
    /// How many flows there is room for, side by side.
    pub points: usize,
    pub parameters: RefCell<Parameters>,
    pub is_transient: bool,
    /// For each level, the dispatches of every operation seen so far.
    known: Vec<Vec<(Op, Arc<[Dispatch]>)>>,
    /// The same for the bottoms of cycles; `None` where the operations must run one by one.
    known_bottoms: Vec<(Vec<Op>, Option<Dispatch>)>,
    real: PhantomData<T>,
}

impl<T: Real> Machine<T> {
    const STATE_BYTES: usize = 4 * size_of::<T>();
    /// The strides of these two structs in a WGSL array.
    pub const POINT_BYTES: usize = size_of::<Point<T>>().next_multiple_of(16);
    pub const GLOBALS_BYTES: usize = size_of::<Globals<T>>().next_multiple_of(Self::STATE_BYTES);

    pub fn new(hierarchy: Arc<Hierarchy>, memory: Memory, points: usize) -> Self {
        let (limits, slots) = (BindingLimits::new(&memory.limits, Self::STATE_BYTES), hierarchy.levels[0].slots);
        let partial_sums = PARTIALS_PER_CHUNK * slots.div_ceil(CHUNK);
        let globals = memory.array::<u8>(MOST_POINTS * Self::GLOBALS_BYTES);
        let mut of_all_levels = arguments! {
            points: memory.array::<u8>(MOST_POINTS * Self::POINT_BYTES),
            new_globals: globals.clone(),
            globals,
            monitor_log: memory.array::<LogEntry<T>>(points * LOG_LENGTH),
            partials: memory.array::<[T; 4]>(points * partial_sums),
            partial_sums,
            history_slots: slots,
        };
        let change = || memory.slots::<[T; 4]>(hierarchy.has_cycles().into(), slots, points).into();
        of_all_levels.extend(HISTORY.map(|name| (name, change())));
        let (mut volumes, mut bottom_volumes, mut levels) = (Vec::new(), Vec::new(), Vec::new());
        for level in 0..hierarchy.levels.len() {
            volumes = hierarchy.volumes(level, &volumes);
            bottom_volumes.extend((level >= Bottom::first_level(&hierarchy)).then(|| volumes.clone()));
            levels.push(LevelBuffers::new::<T>(&memory, &hierarchy, level, &volumes, points));
            levels[level].shared.extend(of_all_levels.clone());
        }
        Self {
            bottom: Bottom::new::<T>(&memory, &hierarchy, &bottom_volumes, points),
            known: vec![Vec::new(); levels.len()],
            known_bottoms: Vec::new(),
            parameters: RefCell::default(),
            is_transient: false,
            stencils: None,
            real: PhantomData,
            limits,
            levels,
            points,
            memory,
            hierarchy,
        }
    }

    /// Sets one point's boundaries, and the terms that all share.
    pub fn begin(&mut self, setup: Discretisation, point: usize) -> Result<()> {
        let mut has_changed = self.is_transient != setup.stream.is_transient();
        self.is_transient = setup.stream.is_transient();
        if self.levels[0].tiles.is_empty()
            || setup.stencils.as_ref().map(Arc::as_ptr) != self.stencils.as_ref().map(Arc::as_ptr)
        {
            (self.stencils, has_changed) = (setup.stencils, true);
            self.set_terms(&setup.halos)?;
        }
        for (buffers, halo) in self.levels.iter().zip(&setup.halos) {
            let mirrors: Vec<Mirror<T>> = halo.iter().map(|entry| Mirror::converted(entry.mirror, T::narrow)).collect();
            self.memory.write(buffers.array("mirrors"), point * halo.len(), &mirrors);
        }
        let mut bottom_entries = vec![BoundaryEntry::default(); self.bottom.faces];
        for (index, patches) in setup.patches.iter().enumerate() {
            let (level, buffers) = (&self.hierarchy.levels[index], &mut self.levels[index]);
            let (entries, segments) = boundaries::entries::<T>(self.limits, level, patches)?;
            has_changed |= buffers.boundary != segments;
            buffers.boundary = segments;
            self.memory.write(buffers.array("boundary"), point * level.perimeter_faces, &entries);
            self.bottom.place(index, &entries, &mut bottom_entries);
        }
        self.memory.write(&self.bottom.boundary, point * self.bottom.faces, &bottom_entries);
        if has_changed {
            self.known.iter_mut().for_each(Vec::clear);
        }
        Ok(())
    }

    fn set_terms(&mut self, halos: &[Vec<HaloEntry>]) -> Result<()> {
        let widest = if self.stencils.is_some() { size_of::<SlotMetrics<T>>() } else { Self::STATE_BYTES };
        self.limits = BindingLimits::new(&self.memory.limits, widest);
        let device = (&self.memory, self.limits);
        for (index, buffers) in self.levels.iter_mut().enumerate() {
            buffers.cut(device, &self.hierarchy, index, halos.get(index).map_or(&[], |halo| halo))?;
        }
        let Some(stencils) = &self.stencils else { return Ok(()) };
        add_terms::<T>(&self.memory, stencils, &mut self.levels, self.points);
        if stencils.needs.lines { add_lines::<T>(device, stencils, &mut self.levels, self.points) } else { Ok(()) }
    }

    pub fn needs(&self) -> Needs {
        self.stencils.as_ref().map(|stencils| stencils.needs).unwrap_or_default()
    }

    /// A dispatch over a segment's items. The kernel must take all the first arguments of `given`, and may take the
    /// others. What they do not name is the level's own, in the segment's window.
    pub fn dispatch(
        &self,
        kernel: Kernel,
        level: usize,
        (segment, groups): (&Segment, usize),
        given: &[&Arguments],
    ) -> Dispatch {
        let of_level = |name: &str| {
            let (level, window, name) = match name.strip_prefix("fine_") {
                Some(name) => (level - 1, &segment.windows[1], name),
                None => (level, &segment.windows[0], name),
            };
            let LevelBuffers { shared, of_scalars, .. } = &self.levels[level];
            match (name, of_scalars.get(name).filter(|_| kernel.system() != System::Flow).or(shared.get(name))) {
                ("first", _) => Some(segment.items.start.into()),
                ("count", _) => Some(segment.items.len().into()),
                ("origin", _) => Some(window.start.into()),
                ("block_step", _) => Some(0.into()),
                (_, Some(Argument::Array(array))) => Some(array.window(window).into()),
                (_, other) => other.cloned(),
            }
        };
        let find = |name: &str| match given.iter().find_map(|arguments| arguments.get(name)) {
            Some(Argument::Named(other)) => of_level(other),
            Some(argument) => Some(argument.clone()),
            None => of_level(name),
        };
        let names = given[0].keys().copied();
        Dispatch::new((&self.memory, &mut self.parameters.borrow_mut()), kernel, groups, names, find)
    }

    /// Some items, which may touch any slot of the level.
    pub fn everywhere(&self, level: usize, items: Range<usize>) -> Segment {
        Segment { items, windows: [0..self.hierarchy.levels[level].slots, 0..0] }
    }

    fn of_op(&mut self, op: &Op) -> Arc<[Dispatch]> {
        if let Some((_, dispatches)) = self.known[op.level()].iter().find(|(known, _)| known == op) {
            return dispatches.clone();
        }
        if let Op::Residual { residual, .. } = op {
            self.levels[residual.level].require_face_vectors::<T>(&self.memory, &self.hierarchy, residual.level);
        }
        let dispatches: Arc<[Dispatch]> = self.translate(op).into();
        self.known[op.level()].push((*op, dispatches.clone()));
        dispatches
    }

    /// If `ops` begin with the visit to the levels under `above`, and one workgroup can make it: the visit's length,
    /// and its dispatches. The correction that follows reads the ghosts of both fields, so their fills stay.
    fn of_bottom(&mut self, above: usize, ops: &[Op]) -> Option<(usize, [Arc<[Dispatch]>; 3])> {
        let visit = &ops[..ops.iter().position(|op| op.level() <= above)?];
        let is_corrected = matches!(ops[visit.len()], Op::Correct { level, .. } if level == above);
        let (true, [first @ Op::Fill { .. }, .., last @ Op::Fill { .. }]) = (is_corrected, visit) else { return None };
        let index = self.known_bottoms.iter().position(|(known, _)| known == visit).unwrap_or_else(|| {
            self.known_bottoms.push((visit.into(), self.bottom_dispatch(above + 1, visit)));
            self.known_bottoms.len() - 1
        });
        let bottom = self.known_bottoms[index].1.clone()?;
        Some((visit.len(), [self.of_op(first), [bottom].into(), self.of_op(last)]))
    }

    pub fn lists(&mut self, mut ops: &[Op]) -> Vec<Arc<[Dispatch]>> {
        let mut lists = Vec::new();
        while let Some((op, rest)) = ops.split_first() {
            lists.push(self.of_op(op));
            ops = rest;
            if let Op::Restrict { level } = *op
                && level + 1 >= self.bottom.level
                && let Some((length, bottom)) = self.of_bottom(level, rest)
            {
                lists.extend(bottom);
                ops = &rest[length..];
            }
        }
        lists
    }
}

pub fn flattened(lists: &[Arc<[Dispatch]>]) -> Vec<&Dispatch> {
    lists.iter().flat_map(|list| list.iter()).collect()
}
