//! The dispatches of viscous terms, sources and the implicit smoother.

use std::ops::Range;
use std::sync::Arc;

use crate::backend::gpu::dispatch::{Arguments, Dispatch, arguments, reals};
use crate::backend::gpu::kernel::Kernel;
use crate::backend::gpu::layout::{GROUP, HaloEntry};
use crate::backend::gpu::machine::Machine;
use crate::backend::gpu::term_buffers::{LineBuffers, add_terms};
use crate::error::{Error, Remedy, Result};
use crate::physics::boundary::mirror::Mirror;
use crate::physics::{Components, Real};
use crate::scheme::fields::Needs;
use crate::scheme::{Balance, Factor, Field, Forcing, Relax, Stencils, System, TimeStepUse, halo};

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
            if let Some(it) = &stencils {
                add_terms::<T>(&self.memory, it, &mut self.levels, self.points);
                let levels = self.levels.iter_mut().enumerate().filter(|_| it.needs.lines);
                let lines = |(index, buffers)| {
                    LineBuffers::new::<T>(&self.memory, (&it.hierarchy, index), it.needs, self.points, buffers)
                };
                self.lines = levels.map(lines).collect();
            }
            self.stencils = stencils;
        }
        for (buffers, entries) in self.levels.iter().zip(halos) {
            let entries = entries.iter().map(|&halo::HaloEntry { ghost, cell, mirror }| HaloEntry {
                mirror: Mirror::converted(mirror, T::narrow),
                ghost: ghost as u32,
                cell: cell as u32,
                unused: [0; 2],
            });
            self.memory.write(buffers.array("halo"), point * entries.len(), &entries.collect::<Vec<_>>());
        }
        self.is_viscous = !halos.is_empty();
        Ok(is_new)
    }

    pub fn needs(&self) -> Needs {
        self.stencils.as_ref().map(|stencils| stencils.needs).unwrap_or_default()
    }

    /// Dispatches over `items`, with `per_group` of them to a workgroup.
    fn over_items(
        &self,
        kernel: Kernel,
        level: usize,
        items: Range<usize>,
        per_group: usize,
        given: &Arguments,
    ) -> Vec<Dispatch> {
        let most = self.limits.groups * per_group;
        let dispatch = |first: usize| {
            let segment = self.everywhere(level, first..items.end.min(first + most));
            self.dispatch(kernel, level, (&segment, segment.items.len().div_ceil(per_group)), &[given])
        };
        items.clone().step_by(most).map(dispatch).collect()
    }

    pub(super) fn derive(&self, level: usize, field: Field) -> Vec<Dispatch> {
        let ghosts = self.stencils.as_ref().filter(|_| self.is_viscous).map_or(0, |it| it.ghosts[level].len());
        let cells =
            self.over_items(Kernel::Derive, level, 0..self.hierarchy.levels[level].slots, GROUP, &arguments! { field });
        [cells, self.over_items(Kernel::Halo, level, 0..ghosts, GROUP, &arguments! {})].concat()
    }

    pub(super) fn balance(
        &self,
        &Balance { level, convection, forcing, target, time_step }: &Balance,
    ) -> Vec<Dispatch> {
        let (jst, floors) = convection.unwrap_or_default();
        let given = arguments! {
            jst: reals(jst),
            floors: reals(floors),
            convects: convection.is_some(),
            senses: jst.k2 > 0.0 || jst.k4 > 0.0,
            defines_forcing: forcing == Forcing::Define,
            applies_forcing: forcing == Forcing::Apply,
            stores_time_step: time_step != TimeStepUse::Leave,
            shortens_time_step: time_step == TimeStepUse::Shorten,
            result: target,
            forcing: if level == 0 { "past" } else { "forcing" },
        };
        self.tiled(Kernel::Balance, level, &self.levels[level].tiles, given)
    }

    pub(super) fn factor(&self, &Factor { level, system, source, floors, pseudo_time }: &Factor) -> Vec<Dispatch> {
        let faces =
            self.levels[level].boundary.last().filter(|_| system == System::Flow).map_or(0, |last| last.items.end);
        let given = arguments! { floors: reals(floors), pseudo_time: reals(pseudo_time) };
        [
            self.over_items(Kernel::Linearise, level, 0..faces, GROUP, &arguments! { field: source }),
            self.over_items(Kernel::Assemble(system), level, 0..self.hierarchy.levels[level].cells, GROUP, &given),
            self.over_items(Kernel::Eliminate(system), level, 0..self.lines[level].colours[1].end, 1, &arguments! {}),
        ]
        .concat()
    }

    pub(super) fn relax(&self, &Relax { level, system, base, sweeps, weight, keeps_mass }: &Relax) -> Vec<Dispatch> {
        let job = |sweep: usize| {
            arguments! {
                weight, keeps_mass, base_in_result: base == Field::State, is_first_sweep: sweep == 0, is_odd_sweep: sweep % 2 == 1,
            }
        };
        let passes = (0..sweeps).flat_map(|sweep| self.lines[level].colours.clone().map(|lines| (sweep, lines)));
        let passes =
            passes.flat_map(|(sweep, lines)| self.over_items(Kernel::Relax(system), level, lines, 1, &job(sweep)));
        let mut given = job(sweeps - 1);
        given.extend(
            (system == System::Flow).then(|| ("base", if base == Field::State { Field::Work } else { base }.into())),
        );
        passes
            .chain(self.over_items(Kernel::Finish(system), level, 0..self.hierarchy.levels[level].cells, GROUP, &given))
            .collect()
    }
}
