//! The dispatches of viscous terms, sources and the implicit smoother.

use std::ops::Range;

use crate::backend::gpu::dispatch::{Dispatch, arguments, reals};
use crate::backend::gpu::kernel::Kernel;
use crate::backend::gpu::layout::{GROUP, STRETCH};
use crate::backend::gpu::lines::{Section, row_numbers, runs};
use crate::backend::gpu::machine::Machine;
use crate::backend::gpu::windows::Segment;
use crate::physics::Real;
use crate::scheme::{Factor, Field, Forcing, Relax, System, TermResidual, TimeStepUse};

impl<T: Real> Machine<T> {
    pub(super) fn term_residual(
        &self,
        &TermResidual { level, convection, forcing, target, time_step }: &TermResidual,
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
        self.tiled(Kernel::TermResidual, level, &self.levels[level].tiles, given)
    }

    pub(super) fn factor(&self, &Factor { level, system, source, floors, pseudo_time }: &Factor) -> Vec<Dispatch> {
        let buffers = &self.levels[level];
        let linearise = |faces: &Segment| {
            self.dispatch(
                Kernel::Linearise,
                level,
                (faces, faces.items.len().div_ceil(GROUP)),
                &[&arguments! { field: source }],
            )
        };
        let mut dispatches: Vec<_> =
            buffers.boundary.iter().filter(|_| system == System::Flow).map(linearise).collect();
        let stretch_bytes = self.points * STRETCH * row_numbers(system) * size_of::<T>();
        for Section { arguments, pairs, .. } in &buffers.sections {
            for batch in runs(
                pairs.iter().map(Range::len),
                buffers.array("assembled").size() as usize / stretch_bytes,
                usize::MAX,
            ) {
                let [first_cell, end] = [pairs[batch.start].start, pairs[batch.end - 1].end].map(|it| STRETCH * it);
                let cells = arguments! { first_cell, batch_cells: end - first_cell };
                let operator = cells
                    .clone()
                    .into_iter()
                    .chain(arguments! { floors: reals(floors), pseudo_time: reals(pseudo_time) });
                dispatches.extend(self.tiled(Kernel::Assemble(system), level, &buffers.tiles, operator.collect()));
                let (groups, given) = (batch.len(), [&cells, &arguments[usize::from(system != System::Flow)]]);
                dispatches.push(self.dispatch(
                    Kernel::Eliminate(system),
                    level,
                    (&self.everywhere(level, batch), groups),
                    &given,
                ));
            }
        }
        dispatches
    }

    /// Where one window does not hold the level, the right sides are formed and the change is applied window by window,
    /// in dispatches of their own.
    pub(super) fn relax(&self, &Relax { level, system, base, sweeps, weight, keeps_mass }: &Relax) -> Vec<Dispatch> {
        let (sections, passes) = (&self.levels[level].sections, 2 * sweeps);
        let pages: Vec<_> = self.limits.pages(self.hierarchy.levels[level].slots).map(|page| page.items).collect();
        let relax = |these: Range<usize>, window: &Range<usize>, window_slots: usize, solves: bool| {
            let base_in_result = base == Field::State;
            let given = arguments! { weight, first_pass: these.start, end_pass: these.end, passes, window_slots, solves, keeps_mass, base_in_result };
            let base = arguments! { base: if base_in_result { Field::Work } else { base } };
            let of_section = |Section { arguments, pairs, .. }: &Section| {
                let segment = Segment { items: 0..pairs.len(), windows: [window.clone(), 0..0] };
                self.dispatch(
                    Kernel::Relax(system),
                    level,
                    (&segment, pairs.len()),
                    &[&given, &base, &arguments[usize::from(system != System::Flow)]],
                )
            };
            sections.iter().map(of_section).collect::<Vec<_>>()
        };
        let exchanges = |pass: usize| {
            let imports =
                sections.iter().flat_map(|section| section.imports.iter().map(move |import| (section, import)));
            imports.map(move |(section, (count, import))| {
                let given = [
                    import,
                    &arguments! { exchanged_sweep: pass / 2 },
                    &section.arguments[usize::from(system != System::Flow)],
                ];
                self.dispatch(
                    Kernel::Exchange(system),
                    level,
                    (&self.everywhere(level, 0..*count), count.div_ceil(GROUP)),
                    &given,
                )
            })
        };
        let (whole, apart) = if let [page] = &pages[..] { (page.len(), &[][..]) } else { (0, &pages[..]) };
        let by_pages =
            |these: Range<usize>| apart.iter().flat_map(move |page| relax(these.clone(), page, page.len(), false));
        let at_a_time = if sections.len() == 1 && sections[0].pairs.len() == 1 { passes } else { 1 };
        let solve = |pass| relax(pass..pass + at_a_time, &pages[0], whole, true).into_iter().chain(exchanges(pass));
        assert!(sweeps > 1, "a dispatch of its own would both begin and finish");
        by_pages(0..2)
            .chain((0..passes).step_by(at_a_time).flat_map(solve))
            .chain(by_pages(passes - 2..passes))
            .collect()
    }
}
