//! The operations of viscous terms, sources and the implicit smoother. Their `unsafe` blocks are sound as the parent
//! module's are, and the members of a team take separate bundles of lines.

use std::sync::Arc;

use super::{CELLS_PER_GHOST, Machine};
use crate::backend::cpu::advance::Advance;
use crate::backend::cpu::assemble::Assemble;
use crate::backend::cpu::fill::Linearise;
use crate::backend::cpu::gas_properties::GasProperties;
use crate::backend::cpu::planes::View;
use crate::backend::cpu::relax::{Phase, RelaxBundles};
use crate::backend::cpu::sweep::BAND_WIDTH;
use crate::backend::cpu::term_arrays::{LineArrays, SCALAR_PAST, TermArrays};
use crate::backend::cpu::term_residual::TermResidualBand;
use crate::physics::Real;
use crate::scheme::fields::Needs;
use crate::scheme::halo::HaloEntry;
use crate::scheme::{Factor, Field, Forcing, Relax, Stencils, System, TermResidual};

impl<T: Real> Machine<T> {
    pub fn set_terms(&mut self, stencils: Option<Arc<Stencils>>, halos: Vec<Vec<HaloEntry>>) {
        if stencils.as_ref().map(Arc::as_ptr) != self.stencils.as_ref().map(Arc::as_ptr) {
            assert!(stencils.iter().all(|stencils| Arc::ptr_eq(&stencils.hierarchy, &self.hierarchy)));
            self.terms = stencils.as_deref().map(TermArrays::of_each_level).unwrap_or_default();
            self.stencils = stencils;
        }
        let mut halos = halos.into_iter();
        self.terms.iter_mut().for_each(|arrays| arrays.halo = halos.next().unwrap_or_default());
    }

    pub fn needs(&self) -> Needs {
        self.stencils.as_ref().map(|stencils| stencils.needs).unwrap_or_default()
    }

    pub(super) fn gas_properties(&self, level: usize, field: Field) {
        let TermArrays { properties, scalars, halo, .. } = &self.terms[level];
        let (state, model, stream) = (self.states(level, field), self.needs().model, &self.stream);
        let gas_properties = |slots| GasProperties {
            slots,
            state,
            model,
            scalars: scalars.view(),
            properties: properties.view(),
            stream,
        };
        self.chunks(level, |slots| unsafe { self.width.run(gas_properties(slots)) });
        let team = self.pool.team(self.hierarchy.levels[level].cells / CELLS_PER_GHOST);
        team.each(&|member| unsafe { gas_properties(0..0).fill_halo(&halo[team.share(member, halo.len())]) });
    }

    pub(super) fn term_residual(&self, terms: &TermResidual) {
        let (level, team) = (terms.level, self.team(terms.level));
        team.each(&|member| {
            for block in &self.hierarchy.levels[level].blocks {
                let rows = team.share(member, block.nj);
                for first in (0..block.ni).step_by(BAND_WIDTH).filter(|_| !rows.is_empty()) {
                    let band = TermResidualBand {
                        arrays: &self.terms[level],
                        needs: self.needs(),
                        target: self.states(level, terms.target),
                        forcing: self
                            .states(level, if terms.forcing == Forcing::None { terms.target } else { Field::Forcing }),
                        time_step: self.levels[level].fields[Field::TimeStep].view(),
                        perimeter: self.levels[level].perimeter.view(),
                        cache: self.caches[member].view(),
                        block,
                        slots: self.hierarchy.levels[level].slots,
                        columns: first..block.ni.min(first + BAND_WIDTH),
                        rows: rows.clone(),
                        terms,
                        stream: &self.stream,
                    };
                    unsafe { self.width.run(band) };
                }
            }
        });
    }

    fn lines(&self, level: usize) -> &LineArrays<T> {
        let stencils = self.stencils.as_ref().expect("the implicit smoother has stencils");
        self.terms[level].lines.get_or_init(|| LineArrays::new(stencils, level, self.width.lanes::<T>()))
    }

    pub(super) fn factor<const K: usize>(&self, factor: &Factor) {
        let (level, team, lines) = (factor.level, self.team(factor.level), self.lines(factor.level));
        if factor.system == System::Flow {
            let jacobians = lines.boundary_jacobians.view();
            team.each(&|member| unsafe {
                self.width.run(Linearise { fill: self.boundary_share(level, factor.source, team, member), jacobians });
            });
        }
        let past = (self.needs().past && level == 0).then(|| self.past(factor.system));
        let (arrays, stream) = (&self.terms[level], &self.stream);
        team.each(&|member| {
            let bundles = lines.bundles.shares(team, member);
            unsafe { self.width.run(Assemble::<T, K> { arrays, lines, bundles, past, factor, stream }) };
        });
    }

    pub(super) fn relax<const K: usize>(&self, relax: &Relax) {
        let (level, team, lines) = (relax.level, self.team(relax.level), self.lines(relax.level));
        let [base, target] = [relax.base, Field::State].map(|field| self.field(relax.system, level, field));
        let (residual, stream) = (self.states(level, Field::Work), &self.stream);
        let missing_mass = if relax.keeps_mass { self.globals.missing_mass } else { 0.0 };
        let run = |phase: Phase| {
            team.each(&|member| {
                let bundles = lines.bundles.shares(team, member);
                let kernel =
                    RelaxBundles::<T, K> { lines, bundles, phase, residual, base, target, relax, missing_mass, stream };
                unsafe { self.width.run(kernel) };
            });
        };
        run(Phase::Begin);
        let ways: &[_] =
            if lines.bundles.has_like_neighbours { &[(true, false), (false, true)] } else { &[(true, true)] };
        for pass in 0..2 * relax.sweeps {
            ways.iter().for_each(|&(forward, backward)| run(Phase::Solve { pass, forward, backward }));
        }
        run(Phase::Finish);
    }

    fn past(&self, system: System) -> View<'_, T> {
        assert!(self.needs().past);
        if system == System::Flow { self.terms[0].past.view() } else { self.scalars(0, SCALAR_PAST) }
    }

    pub(super) fn advance<const K: usize>(&self, system: System, trend: f64, guess: f64) {
        let [state, previous, start] =
            [Field::State, Field::Spare, Field::Start].map(|field| self.field(system, 0, field));
        let (past, stream) = (self.past(system), &self.stream);
        self.chunks(0, |slots| unsafe {
            self.width.run(Advance::<T, K> { system, slots, state, previous, start, past, trend, guess, stream });
        });
    }
}
