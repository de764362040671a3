//! Turns each operation into dispatches. Each names only the arguments that are not simply its level's.

mod terms;

use std::ops::Range;

use super::buffers::{HISTORY, LevelBuffers, Tiles};
use super::dispatch::{Arguments, Dispatch, arguments, reals};
use super::kernel::Kernel;
use super::layout::{CHUNK, GROUP, TILE_HEIGHT, TILE_WIDTH};
use super::machine::Machine;
use super::windows::Segment;
use crate::physics::Real;
use crate::scheme::{Field, Forcing, Op, Residual, Stage, Step, Sweep, System, fusion};

impl<T: Real> Machine<T> {
    /// The operations on `level` and below it in one dispatch, if its kernel can do them all.
    pub fn bottom_dispatch(&self, level: usize, ops: &[Op]) -> Option<Dispatch> {
        let ((program, jst), bottom) = (self.bottom.program::<T>(ops)?, &self.bottom);
        let given = arguments! {
            jst: reals(jst),
            program: self.memory.table(&program),
            cells: bottom.cells.clone(),
            boundary: bottom.boundary.clone(),
            boundary_faces: bottom.faces,
            scratch: bottom.scratch.clone(),
            scratch_cells: bottom.scratch_cells,
        };
        Some(self.once(Kernel::Bottom, level, program.len(), given))
    }

    pub fn translate(&self, op: &Op) -> Vec<Dispatch> {
        op.systems(self.needs().model).flat_map(|system| self.of_system(system, op)).collect()
    }

    fn of_system(&self, system: System, op: &Op) -> Vec<Dispatch> {
        let of_flow =
            |dispatches: &dyn Fn() -> Vec<Dispatch>| if system == System::Flow { dispatches() } else { Vec::new() };
        match *op {
            Op::GasProperties { level, field, is_linear } => self.fill(level, field, is_linear, true),
            Op::TermResidual(ref terms) => self.term_residual(terms),
            Op::Factor(ref factor) => self.factor(factor),
            Op::Relax(ref relax) => self.relax(relax),
            Op::Fill { level, field, is_linear } => self.fill(level, field, is_linear, false),
            Op::Residual { residual, stage, target } => self.sweep(&Sweep { residual, stage, is_fused: false, target }),
            Op::Update { ref stage, from } => self.update(stage, from),
            Op::Stage(stage) => self.sweep(&stage.into()),
            Op::Restrict { level } => {
                self.tiled(Kernel::Restrict(system), level + 1, &self.levels[level + 1].families, arguments! {})
            }
            Op::Correct { level, weight } => self.prolong(system, level, "fine_state", Some(weight)),
            Op::Interpolate { level } => self.prolong(system, level, "fine_start", None),
            Op::Clear { level, field } => {
                let original = if field == Field::Work { Field::State } else { Field::Work };
                let given = arguments! { original, copy: field, clears: true, keeps_best: false };
                self.paged(Kernel::Duplicate(system), level, GROUP, given)
            }
            Op::Copy { level, from, to } => self.copy(system, level, [from, to], false),
            Op::Measure { level, cfl, keeps_best } => self.measure(level, cfl, keeps_best),
            Op::StoreChange { level, index } => {
                let start = if system == System::Flow { Field::Start } else { Field::Work };
                self.paged(Kernel::StoreChange(system), level, GROUP, arguments! { start, change: HISTORY[index] })
            }
            Op::Extrapolate { level } => {
                [of_flow(&|| self.weights(level)), self.paged(Kernel::Combine(system), level, GROUP, arguments! {})]
                    .concat()
            }
            Op::Advance { trend, guess } => {
                let start = of_flow(&|| self.copy(system, 0, [Field::State, Field::Start], false));
                [start, self.paged(Kernel::Advance(system), 0, GROUP, arguments! { trend, guess })].concat()
            }
        }
    }

    /// One workgroup, for `count` items.
    fn once(&self, kernel: Kernel, level: usize, count: usize, given: Arguments) -> Dispatch {
        self.dispatch(kernel, level, (&self.everywhere(level, 0..count), 1), &[&given])
    }

    /// One dispatch for each page of a level, with `per_group` slots to a workgroup.
    fn paged(&self, kernel: Kernel, level: usize, per_group: usize, given: Arguments) -> Vec<Dispatch> {
        let pages = self.limits.pages(self.hierarchy.levels[level].slots);
        pages
            .map(|page| self.dispatch(kernel, level, (&page, page.items.len().div_ceil(per_group)), &[&given]))
            .collect()
    }

    /// One dispatch for each segment of tiles, with a workgroup to a tile.
    fn tiled(&self, kernel: Kernel, level: usize, tiles: &Tiles, given: Arguments) -> Vec<Dispatch> {
        let dispatch = |(segment, blocks): &(Segment, _)| {
            self.dispatch(kernel, level, (segment, segment.items.len()), &[&given, blocks])
        };
        tiles.iter().map(dispatch).collect()
    }

    /// With `has_properties`, the cells' tiles get their properties in the same dispatch.
    fn fill(&self, level: usize, field: Field, is_linear: bool, has_properties: bool) -> Vec<Dispatch> {
        let buffers @ LevelBuffers { copies, boundary, tiles, .. } = &self.levels[level];
        let ([near, far], per_group, cells) = match has_properties {
            true => (
                [Kernel::GasProperties, Kernel::PropertiesBridge]
                    .map(|kernel| kernel(self.needs().model.unwrap_or_default())),
                TILE_WIDTH * TILE_HEIGHT,
                &tiles[..],
            ),
            false => ([Kernel::Fill, Kernel::Bridge], GROUP, &[][..]),
        };
        let fill = |kernel, (tiles, blocks): (&Segment, &Arguments), faces: &Range<usize>, copies: &Range<usize>| {
            let donors = &tiles.windows[usize::from(kernel == far)];
            let given = arguments! {
                field,
                is_linear,
                first_face: faces.start,
                face_count: faces.len(),
                first_copy: copies.start,
                copy_count: copies.len(),
                donor_origin: donors.start,
            };
            let mut offered = arguments! { donors: buffers.array(field).window(donors) };
            offered.extend(has_properties.then(|| ("donor_scalars", buffers.array("scalars").window(donors).into())));
            let groups = tiles.items.len() + (faces.len() + copies.len()).div_ceil(per_group);
            self.dispatch(kernel, level, (tiles, groups), &[&given, &offered, blocks])
        };
        let items = |segments: &[Segment]| 0..segments.last().map_or(0, |last| last.items.end);
        let (all_faces, all_copies, blocks) = (items(boundary), items(&copies.near), &tiles[0].1);
        let all_tiles = self.everywhere(level, cells.first().map_or(0..0, |(tiles, _)| tiles.items.clone()));
        if cells.len() <= 1
            && self.hierarchy.levels[level].slots <= self.limits.slots
            && all_tiles.items.len() + (all_faces.len() + all_copies.len()).div_ceil(per_group) <= self.limits.groups
        {
            return vec![fill(near, (&all_tiles, blocks), &all_faces, &all_copies)];
        }
        let (no_tiles, none) = (|segment: &Segment| Segment { items: 0..0, ..segment.clone() }, &(0..0));
        let cells = cells.iter().map(|(tiles, blocks)| fill(near, (tiles, blocks), none, none));
        let faces = boundary.iter().map(|faces| fill(near, (&no_tiles(faces), blocks), &faces.items, none));
        let copy = |kernel| move |copies: &Segment| fill(kernel, (&no_tiles(copies), blocks), none, &copies.items);
        cells
            .chain(faces)
            .chain(copies.near.iter().map(copy(near)))
            .chain(copies.bridges.iter().map(copy(far)))
            .collect()
    }

    fn sweep(&self, &Sweep { residual, stage, is_fused, target }: &Sweep) -> Vec<Dispatch> {
        let Residual { level, source, flux, jst, forcing, stores_time_step } = residual;
        assert!(!is_fused || stage.as_ref().is_some_and(fusion::is_fusable));
        assert!(forcing == Forcing::None || level > 0);
        let base = stage.map_or(source, |stage| stage.base);
        let given = arguments! {
            source,
            base: if base == target { source } else { base },
            base_in_result: base == target,
            result: target,
            jst: reals(jst),
            coefficient: stage.map_or(0.0, |stage| stage.coefficient),
            defines_forcing: forcing == Forcing::Define,
            applies_forcing: forcing == Forcing::Apply,
            stores_time_step,
            is_for_stage: stage.is_some(),
            is_fused,
        };
        let busy_threads = self.memory.context.as_ref().map_or(usize::MAX, |context| context.busy_threads);
        let kernel = Kernel::sweep(self.is_transient, flux, self.hierarchy.levels[level].cells, busy_threads);
        self.tiled(kernel, level, &self.levels[level].tiles, given)
    }

    pub fn touch(
        &self,
        &Stage { residual: Residual { level, source, .. }, base, target, .. }: &Stage,
    ) -> Vec<Dispatch> {
        self.tiled(Kernel::Touch, level, &self.levels[level].tiles, arguments! { source, base, result: target })
    }

    fn update(&self, &Stage { residual, base, target, step, coefficient }: &Stage, from: Field) -> Vec<Dispatch> {
        let Residual { level, source, flux, jst, .. } = residual;
        let (base_in_result, residual_in_result) = (base == target, from == target);
        let [base, residuals] = [base, from].map(|field| if field == target { source } else { field });
        let cell_step = if step == Step::Global { Field::Volume } else { Field::TimeStep };
        let given = arguments! {
            source, base, residuals, cell_step, result: target, jst: reals(jst), coefficient, base_in_result, residual_in_result,
        };
        self.tiled(Kernel::Update { flux, step }, level, &self.levels[level].tiles, given)
    }

    fn prolong(&self, system: System, level: usize, result: &'static str, weight: Option<f64>) -> Vec<Dispatch> {
        let given = arguments! { result, coarse_start: Field::Start, corrects: weight.is_some(), weight: weight.unwrap_or(1.0) };
        self.tiled(Kernel::Prolong(system), level + 1, &self.levels[level + 1].families, given)
    }

    fn copy(&self, system: System, level: usize, [original, copy]: [Field; 2], keeps_best: bool) -> Vec<Dispatch> {
        self.paged(Kernel::Duplicate(system), level, GROUP, arguments! { original, copy, clears: false, keeps_best })
    }

    fn measure(&self, level: usize, cfl: f64, keeps_best: bool) -> Vec<Dispatch> {
        let mut dispatches = self.paged(Kernel::SumCells, level, CHUNK, arguments! {});
        let faces = self.levels[level].boundary.last().map_or(0, |segment| segment.items.end);
        dispatches.push(self.once(Kernel::SumFaces, level, faces, arguments! { cfl, keeps_best }));
        let systems =
            Op::Copy { level, from: Field::State, to: Field::Spare }.systems(self.needs().model).filter(|_| keeps_best);
        dispatches.extend(systems.flat_map(|system| self.copy(system, level, [Field::State, Field::Spare], true)));
        dispatches
    }

    fn weights(&self, level: usize) -> Vec<Dispatch> {
        let mut dispatches = self.paged(Kernel::SumProducts, level, CHUNK, arguments! {});
        dispatches.push(self.once(Kernel::Weights, level, 0, arguments! {}));
        dispatches
    }
}
