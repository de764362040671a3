//! The dispatches of viscous terms, sources and the implicit smoother.

use std::sync::Arc;

use wgpu::Buffer;

use super::Machine;
use crate::backend::gpu::dispatch::{Binding, Dispatch};
use crate::backend::gpu::kernel::Kernel;
use crate::backend::gpu::layout::*;
use crate::backend::gpu::term_buffers::{LineBuffers, TermBuffers};
use crate::error::{Error, Remedy, Result};
use crate::physics::boundary::mirror::Mirror;
use crate::physics::flux::preconditioned::WaveFloors;
use crate::physics::{Components, JstCoefficients, Real};
use crate::scheme::fields::Needs;
use crate::scheme::{Balance, Factor, Field, Forcing, Op, Relax, Stencils, System, TimeStepUse, halo};

impl<T: Real> Machine<T> {
    /// Gives whether the buffers are new.
    pub fn set_terms(
        &mut self,
        stencils: Option<Arc<Stencils>>,
        halos: &[Vec<halo::HaloEntry>],
        point: usize,
    ) -> Result<bool> {
        let is_new = stencils.as_ref().map(Arc::as_ptr) != self.stencils.as_ref().map(Arc::as_ptr);
        if is_new {
            if stencils.as_ref().is_some_and(|it| {
                self.points * self.hierarchy.levels[0].slots * it.needs.widest() > 4 * self.limits.slots
            }) {
                return Err(Error::device("the grid is too large for this GPU's bindings.")
                    .remedied_by([Remedy::FEWER_CELLS, Remedy::CPU]));
            }
            let buffers = stencils.as_deref().map(|it| TermBuffers::of_each_level::<T>(&self.context, it, self.points));
            (self.terms, self.stencils) = (buffers.transpose()?.unwrap_or_default(), stencils);
        }
        for (buffers, entries) in self.terms.iter().zip(halos) {
            let entries = entries.iter().map(|&halo::HaloEntry { ghost, cell, mirror }| HaloEntry {
                mirror: Mirror::converted(mirror, T::narrow),
                ghost: ghost as u32,
                cell: cell as u32,
                unused: [0; 2],
            });
            self.context.write(&buffers.halo, point * buffers.halo_length, &entries.collect::<Vec<_>>());
        }
        self.is_viscous = !halos.is_empty();
        Ok(is_new)
    }

    fn needs(&self) -> Needs {
        self.stencils.as_ref().map(|stencils| stencils.needs).unwrap_or_default()
    }

    /// `other_slots` is the length of a plane of ν̃.
    fn term_job(&self, level: usize, flags: u32) -> Job<T> {
        let (needs, this) = (self.needs(), &self.hierarchy.levels[level]);
        let always = flag(HAS_SOURCES, needs.sources)
            | flag(HAS_TURBULENCE, needs.turbulence)
            | flag(HAS_PAST, needs.past && level == 0);
        Job {
            flags: flags | always,
            cells: this.cells as u32,
            other_slots: (self.points * this.slots) as u32,
            ..self.job(level)
        }
    }

    /// Dispatches over `items`, with `per_group` of them to a workgroup.
    fn over_items<const N: usize>(
        &self,
        (kernel, job): (Kernel, Job<T>),
        items: std::ops::Range<usize>,
        per_group: usize,
        buffers: [&Buffer; N],
    ) -> Vec<Dispatch> {
        let most = self.limits.groups * per_group;
        let dispatch = |first: usize| {
            let count = most.min(items.end - first);
            let job = Job { first: first as u32, count: count as u32, ..job };
            self.dispatch(kernel, job, count.div_ceil(per_group), buffers.map(Binding::whole))
        };
        items.clone().step_by(most).map(dispatch).collect()
    }

    fn over_slots<const N: usize>(&self, work: (Kernel, Job<T>), level: usize, buffers: [&Buffer; N]) -> Vec<Dispatch> {
        self.over_items(work, 0..self.hierarchy.levels[level].slots, GROUP, buffers)
    }

    fn over_tiles<const N: usize>(&self, work: (Kernel, Job<T>), level: usize, buffers: [&Buffer; N]) -> Vec<Dispatch> {
        self.over_items(work, 0..self.levels[level].tiles.segments.last().map_or(0, |last| last.items.end), 1, buffers)
    }

    /// Does to ν̃ what `op` has done to the flow.
    pub(super) fn carry_turbulence(&self, op: &Op) -> Vec<Dispatch> {
        let (level, planes) = (op.level(), self.needs().turbulence_planes(op.level()));
        match *op {
            Op::Restrict { .. } | Op::Interpolate { .. } if planes > 0 => {
                let (fine, coarse, job) = (&self.terms[level], &self.terms[level + 1], self.transfer_job(level));
                let (tiles, children) = (&self.levels[level + 1].tiles.buffer, &self.levels[level + 1].children.buffer);
                if matches!(op, Op::Restrict { .. }) {
                    let buffers = [tiles, children, &coarse.turbulence, &fine.turbulence, &fine.cells];
                    return self.over_tiles((Kernel::RestrictTurbulence, job), level + 1, buffers);
                }
                self.over_tiles(
                    (Kernel::InterpolateTurbulence, job),
                    level + 1,
                    [tiles, children, &fine.turbulence, &coarse.properties],
                )
            }
            Op::StoreChange { index, .. } if planes > 1 => {
                let job = Job { second_origin: index as u32, ..self.term_job(level, 0) };
                self.over_slots((Kernel::StoreTurbulence, job), level, [&self.terms[level].turbulence])
            }
            Op::Extrapolate { .. } if planes > 1 => self.over_slots(
                (Kernel::ExtrapolateTurbulence, self.term_job(level, 0)),
                level,
                [&self.terms[level].turbulence, &self.globals],
            ),
            _ => Vec::new(),
        }
    }

    pub(super) fn derive(&self, level: usize, field: Field) -> Vec<Dispatch> {
        let (TermBuffers { properties, turbulence, halo, halo_length, .. }, job) =
            (&self.terms[level], self.term_job(level, 0));
        let cells =
            self.over_slots((Kernel::Derive, job), level, [properties, &self.levels[level].fields[field], turbulence]);
        let job = Job { copy_count: *halo_length as u32, ..job };
        [
            cells,
            self.over_items(
                (Kernel::Halo, job),
                0..halo_length * usize::from(self.is_viscous),
                GROUP,
                [properties, halo],
            ),
        ]
        .concat()
    }

    pub(super) fn balance(
        &self,
        &Balance { level, convection, forcing, target, time_step }: &Balance,
    ) -> Vec<Dispatch> {
        let ((jst, floors), terms, buffers) = (convection.unwrap_or_default(), &self.terms[level], &self.levels[level]);
        let flags = flag(CONVECTS, convection.is_some())
            | flag(SENSES, jst.k2 > 0.0 || jst.k4 > 0.0)
            | flag(DEFINES_FORCING, forcing == Forcing::Define)
            | flag(APPLIES_FORCING, forcing == Forcing::Apply)
            | flag(STORES_TIME_STEP, time_step != TimeStepUse::Leave)
            | flag(SHORTENS_TIME_STEP, time_step == TimeStepUse::Shorten);
        let (jst, floors) = (JstCoefficients::converted(jst, T::narrow), WaveFloors::converted(floors, T::narrow));
        let forcing = if level == 0 { &terms.past } else { &buffers.fields[Field::Forcing] };
        let [target, time_steps] = [target, Field::TimeStep].map(|field| &buffers.fields[field]);
        let bound = [
            &buffers.tiles.buffer,
            &terms.properties,
            &terms.faces,
            &terms.cells,
            &buffers.perimeter,
            target,
            forcing,
            time_steps,
        ];
        self.over_tiles((Kernel::Balance, Job { jst, floors, ..self.term_job(level, flags) }), level, bound)
    }

    fn lines(&self, level: usize) -> &LineBuffers {
        self.terms[level].lines.as_ref().expect("the implicit smoother has lines")
    }

    pub(super) fn factor(&self, &Factor { level, system, source, floors, pseudo_time }: &Factor) -> Vec<Dispatch> {
        let (terms, lines, buffers) = (&self.terms[level], self.lines(level), &self.levels[level]);
        let ([couplings, pivots], is_flow) = (lines.blocks(system), system == System::Flow);
        let (coefficient, cfl) = (T::narrow(pseudo_time.x), T::narrow(pseudo_time.y));
        let job = Job { coefficient, cfl, floors: WaveFloors::converted(floors, T::narrow), ..self.term_job(level, 0) };
        let faces = buffers.boundary.segments.last().filter(|_| is_flow).map_or(0, |last| last.items.end);
        let at_boundary = [&self.globals, &buffers.boundary.buffer, &buffers.fields[source], &lines.boundary_jacobians];
        let last = if is_flow { &lines.boundary_jacobians } else { &terms.turbulence };
        let at_cells =
            [&lines.cells, couplings, pivots, &lines.vectors, &terms.properties, &terms.faces, &terms.cells, last];
        [
            self.over_items((Kernel::Linearise, job), 0..faces, GROUP, at_boundary),
            self.over_items((Kernel::Assemble(system), job), 0..job.cells as usize, GROUP, at_cells),
            self.over_items(
                (Kernel::Eliminate(system), job),
                0..lines.colours[1].end,
                1,
                [&lines.cells, couplings, pivots, &lines.vectors, &lines.starts],
            ),
        ]
        .concat()
    }

    pub(super) fn relax(&self, &Relax { level, system, base, sweeps, weight, keeps_mass }: &Relax) -> Vec<Dispatch> {
        let (lines, fields) = (self.lines(level), &self.levels[level].fields);
        let [couplings, pivots] = lines.blocks(system);
        let sweep = |flags: u32| {
            let job = Job { correction: T::narrow(weight), ..self.term_job(level, flags) };
            let buffers = [&lines.cells, couplings, pivots, &lines.vectors, &lines.starts, &fields[Field::Work]];
            lines
                .colours
                .clone()
                .map(|of_colour| self.over_items((Kernel::Relax(system), job), of_colour, 1, buffers))
                .concat()
        };
        let (first, later) = (sweep(IS_FIRST_SWEEP), [sweep(0), sweep(IS_ODD_SWEEP)]);
        let flags = flag(IS_ODD_SWEEP, sweeps % 2 == 0)
            | flag(KEEPS_MASS, keeps_mass)
            | flag(BASE_IN_RESULT, base == Field::State);
        let target = if system == System::Flow { &fields[Field::State] } else { &self.terms[level].turbulence };
        let buffers = [
            &lines.cells,
            target,
            &fields[if base == Field::State { Field::Work } else { base }],
            &lines.vectors,
            &self.globals,
        ];
        let job = self.term_job(level, flags);
        let finish = self.over_items((Kernel::Finish(system), job), 0..job.cells as usize, GROUP, buffers);
        first.into_iter().chain((1..sweeps).flat_map(|count| later[count % 2].clone())).chain(finish).collect()
    }

    pub(super) fn advance(&self, trend: f64, guess: f64) -> Vec<Dispatch> {
        let job = Job { coefficient: T::narrow(trend), correction: T::narrow(guess), ..self.term_job(0, 0) };
        let [state, previous, start] =
            [Field::State, Field::Spare, Field::Start].map(|field| &self.levels[0].fields[field]);
        self.over_slots(
            (Kernel::Advance, job),
            0,
            [state, previous, start, &self.terms[0].past, &self.terms[0].turbulence],
        )
    }
}
