//! Turns each operation into dispatches. Each lists its bindings in the order of its shader.

use std::ops::Range;

use wgpu::{Buffer, BufferUsages};

use super::Gpu;
use super::dispatch::{Binding, Dispatch};
use super::kernel::Kernel;
use super::layout::{CHUNK, GROUP, Job};
use super::windows::Segment;
use crate::backend::real::Real;
use crate::scheme::op::{Field, Forcing, Op, Stage};

impl<T: Real> Gpu<T> {
    pub(super) fn translate(&self, op: &Op) -> Vec<Dispatch> {
        match *op {
            Op::Fill { level, field, slope } => self.fill(level, field, slope),
            Op::Stage(ref stage) => {
                let plenty = self.plan.levels[stage.level].cells / Kernel::MOST_ROWS >= self.context.busy_threads;
                let rows = if plenty { Kernel::MOST_ROWS } else { 1 };
                self.stage(Kernel::Stage { transient: self.transient, form: stage.blend.form, rows }, stage)
            }
            Op::Restrict { level } => self.restrict(level),
            Op::Correct { level, weight } => self.prolong(level, Field::State, Some(weight)),
            Op::Interpolate { level } => self.prolong(level, Field::Start, None),
            Op::Copy { level, from, to } => self.copy(Kernel::Duplicate, level, from, to),
            Op::Measure { level, cfl } => self.measure(level, cfl),
            Op::KeepIfBest => self.keep_if_best(),
            Op::Record { level, index } => self.record(level, index),
            Op::Extrapolate { level } => self.extrapolate(level),
        }
    }

    fn dispatch<const N: usize>(&self, kernel: Kernel, job: Job<T>, groups: usize, bindings: [Binding; N]) -> Dispatch {
        let settings = self.context.buffer(size_of::<Job<T>>(), BufferUsages::UNIFORM);
        self.context.write(&settings, 0, &[job]);
        let mut all = vec![Binding::uniform(&settings), Binding::uniform(&self.stream)];
        all.extend(bindings);
        Dispatch::new(&self.context, kernel, groups, &all)
    }

    fn field(&self, level: usize, field: Field) -> &Buffer {
        &self.stores[level].fields[field as usize]
    }

    fn read(&self, level: usize, field: Field, window: &Range<usize>) -> Binding<'_> {
        Binding::read(self.field(level, field)).within::<[T; 4]>(window)
    }

    fn write(&self, level: usize, field: Field, window: &Range<usize>) -> Binding<'_> {
        let binding = Binding::write(self.field(level, field));
        if field.exists_on(level) { binding.within::<[T; 4]>(window) } else { binding }
    }

    fn volume(&self, level: usize, window: &Range<usize>) -> Binding<'_> {
        Binding::read(&self.stores[level].volume).within::<T>(window)
    }

    /// One dispatch for each page of a level, with `per_group` slots to a workgroup.
    fn paged<'a, const N: usize>(
        &self,
        kernel: Kernel,
        level: usize,
        per_group: usize,
        bindings: impl Fn(&Range<usize>) -> [Binding<'a>; N],
    ) -> Vec<Dispatch> {
        let pages = self.reach.pages(self.plan.levels[level].slots).map(|page| {
            let job = Job { count: page.len() as u32, origin: page.start as u32, ..Job::default() };
            self.dispatch(kernel, job, page.len().div_ceil(per_group), bindings(&page))
        });
        pages.collect()
    }

    fn chunks(&self, level: usize) -> u32 {
        self.plan.levels[level].slots.div_ceil(CHUNK) as u32
    }

    fn fill(&self, level: usize, field: Field, slope: f64) -> Vec<Dispatch> {
        let rim = &self.rims[level];
        let dispatch = |kernel, segment: &Segment, last| {
            let job = Job { factor: T::narrow(slope), ..job(segment) };
            let cells = self.write(level, field, &segment.windows[0]);
            let bindings = [Binding::uniform(&self.globals), Binding::read(&rim.table), cells, last];
            self.dispatch(kernel, job, segment.items.len().div_ceil(GROUP), bindings)
        };
        let fills = rim.shape.fills.iter().map(|segment| dispatch(Kernel::Fill, segment, Binding::write(&rim.states)));
        let bridge = |segment| dispatch(Kernel::Bridge, segment, self.write(level, field, &segment.windows[1]));
        fills.chain(rim.shape.bridges.iter().map(bridge)).collect()
    }

    pub(super) fn stage(&self, kernel: Kernel, stage: &Stage) -> Vec<Dispatch> {
        let Stage { level, source, base, target, blend, forcing, sets_step, advance } = *stage;
        let (store, in_place) = (&self.stores[level], base == target);
        let dispatches = store.stage.iter().map(|segment| {
            let job = Job {
                forcing: forcing as u32,
                sets_step: sets_step.into(),
                advances: advance.is_some().into(),
                in_place: in_place.into(),
                factor: T::narrow(advance.unwrap_or(0.0)),
                floor: T::narrow(blend.floor),
                k2: T::narrow(blend.k2),
                k4: T::narrow(blend.k4),
                ..job(segment)
            };
            assert!(forcing == Forcing::None || Field::Forcing.exists_on(level));
            let window = &segment.windows[0];
            let bindings = [
                Binding::uniform(&self.globals),
                Binding::read(&store.tiles),
                self.read(level, source, window),
                self.read(level, if in_place { source } else { base }, window),
                Binding::read(&store.faces).within::<[T; 4]>(window),
                self.volume(level, window),
                self.write(level, target, window),
                self.write(level, Field::Forcing, window),
                Binding::write(&store.step).within::<T>(window),
            ];
            self.dispatch(kernel, job, segment.items.len(), bindings)
        });
        dispatches.collect()
    }

    fn restrict(&self, level: usize) -> Vec<Dispatch> {
        let store = &self.stores[level + 1];
        let dispatches = store.transfer.iter().map(|segment| {
            let [coarse, fine] = &segment.windows;
            let bindings = [
                Binding::read(&store.tiles),
                Binding::read(&store.children),
                self.read(level, Field::State, fine),
                self.read(level, Field::Work, fine),
                self.volume(level, fine),
                self.write(level + 1, Field::Start, coarse),
                self.write(level + 1, Field::Forcing, coarse),
            ];
            self.dispatch(Kernel::Restrict, job(segment), segment.items.len(), bindings)
        });
        dispatches.collect()
    }

    fn prolong(&self, level: usize, target: Field, weight: Option<f64>) -> Vec<Dispatch> {
        let store = &self.stores[level + 1];
        let dispatches = store.transfer.iter().map(|segment| {
            let job =
                Job { advances: weight.is_some().into(), factor: T::narrow(weight.unwrap_or(1.0)), ..job(segment) };
            let [coarse, fine] = &segment.windows;
            let bindings = [
                Binding::read(&store.tiles),
                Binding::read(&store.children),
                self.read(level + 1, Field::State, coarse),
                self.read(level + 1, Field::Start, coarse),
                self.write(level, target, fine),
            ];
            self.dispatch(Kernel::Prolong, job, segment.items.len(), bindings)
        });
        dispatches.collect()
    }

    fn copy(&self, kernel: Kernel, level: usize, from: Field, to: Field) -> Vec<Dispatch> {
        self.paged(kernel, level, GROUP, |page| {
            [Binding::uniform(&self.globals), self.read(level, from, page), self.write(level, to, page)]
        })
    }

    fn measure(&self, level: usize, cfl: f64) -> Vec<Dispatch> {
        let mut dispatches = self.paged(Kernel::SumCells, level, CHUNK, |page| {
            [
                Binding::write(&self.partials),
                self.read(level, Field::State, page),
                self.read(level, Field::Work, page),
                self.volume(level, page),
                Binding::read(&self.stores[level].step).within::<T>(page),
            ]
        });
        let rim = &self.rims[level];
        let job = Job {
            first: self.chunks(level),
            count: rim.shape.entries as u32,
            factor: T::narrow(cfl),
            ..Job::default()
        };
        let bindings = [
            Binding::write(&self.partials),
            Binding::read(&rim.table),
            Binding::read(&rim.states),
            Binding::write(&self.globals),
            Binding::write(&self.outbox.log),
        ];
        dispatches.push(self.dispatch(Kernel::SumFaces, job, 1, bindings));
        dispatches
    }

    fn keep_if_best(&self) -> Vec<Dispatch> {
        let note = self.dispatch(Kernel::NoteBest, Job::default(), 1, [Binding::write(&self.globals)]);
        [vec![note], self.copy(Kernel::DuplicateIfBest, 0, Field::State, Field::Spare)].concat()
    }

    fn record(&self, level: usize, index: usize) -> Vec<Dispatch> {
        self.paged(Kernel::Record, level, GROUP, |page| {
            [
                self.write(level, Field::Start, page),
                self.read(level, Field::State, page),
                self.volume(level, page),
                Binding::write(&self.changes[index]).within::<[T; 4]>(page),
            ]
        })
    }

    fn extrapolate(&self, level: usize) -> Vec<Dispatch> {
        let changes =
            |page: &Range<usize>| self.changes.each_ref().map(|change| Binding::read(change).within::<[T; 4]>(page));
        let sums = self.paged(Kernel::SumProducts, level, CHUNK, |page| {
            let [oldest, a, b, c, d, e] = changes(page);
            [Binding::write(&self.partials), a, b, c, d, e, oldest]
        });
        let job = Job { first: self.chunks(level), ..Job::default() };
        let weights =
            self.dispatch(Kernel::Weights, job, 1, [Binding::write(&self.partials), Binding::write(&self.globals)]);
        let combine = self.paged(Kernel::Combine, level, GROUP, |page| {
            let [_, a, b, c, d, e] = changes(page);
            [self.write(level, Field::Start, page), a, b, c, d, e, Binding::uniform(&self.globals)]
        });
        [sums, vec![weights], combine].concat()
    }
}

fn job<T: Real>(segment: &Segment) -> Job<T> {
    let Segment { items, windows } = segment;
    let [first, count, origin, second_origin] =
        [items.start, items.len(), windows[0].start, windows[1].start].map(|value| value as u32);
    Job { first, count, origin, second_origin, ..Job::default() }
}
