//! The operations of viscous terms, sources and the implicit smoother. Their `unsafe` blocks are sound as the parent
//! module's are, and the members of a team take separate bundles of lines.

use std::sync::Arc;

use super::{CELLS_PER_GHOST, Machine};
use crate::backend::cpu::advance::Advance;
use crate::backend::cpu::assemble::Assemble;
use crate::backend::cpu::balance::BalanceBand;
use crate::backend::cpu::derive::{Derive, fill_halo};
use crate::backend::cpu::fill::Linearise;
use crate::backend::cpu::planes::View;
use crate::backend::cpu::relax::{Phase, RelaxBundles};
use crate::backend::cpu::sweep::BAND_WIDTH;
use crate::backend::cpu::term_arrays::{LineArrays, TermArrays};
use crate::backend::cpu::transfer::Nest;
use crate::backend::cpu::turbulence::{interpolate_turbulence, restrict_turbulence, store_turbulence};
use crate::physics::Real;
use crate::scheme::fields::{Needs, PAST_NU_TILDE};
use crate::scheme::halo::HaloEntry;
use crate::scheme::{Balance, Factor, Field, Forcing, Op, Relax, Stencils, System};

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

    fn needs(&self) -> Needs {
        self.stencils.as_ref().map(|stencils| stencils.needs).unwrap_or_default()
    }

    pub(super) fn has_turbulence(&self, level: usize) -> bool {
        self.needs().turbulence_planes(level) > 0
    }

    pub(super) fn keeps_turbulence_history(&self, level: usize) -> bool {
        self.needs().turbulence_planes(level) > 1
    }

    fn turbulence(&self, level: usize) -> Option<View<'_, T>> {
        self.has_turbulence(level).then(|| self.terms[level].turbulence.view())
    }

    /// Does to ν̃ what `op` has done to the flow.
    pub(super) fn carry_turbulence(&mut self, op: &Op) {
        match *op {
            Op::Restrict { level } | Op::Interpolate { level } if self.has_turbulence(level) => {
                let (finer, coarser) = self.terms.split_at_mut(level + 1);
                Nest::of_each_block(&self.hierarchy, level).for_each(|nest| match op {
                    Op::Restrict { .. } => restrict_turbulence(nest, &mut finer[level], &mut coarser[0]),
                    _ => interpolate_turbulence(nest, &mut finer[level], &mut coarser[0], &self.stream),
                });
            }
            Op::StoreChange { level, index } if self.keeps_turbulence_history(level) => {
                store_turbulence(&mut self.terms[0], index)
            }
            _ => {}
        }
    }

    pub(super) fn derive(&self, level: usize, field: Field) {
        let (state, turbulence, stream) = (self.states(level, field), self.turbulence(level), &self.stream);
        let (properties, halo) = (self.terms[level].properties.view(), &self.terms[level].halo);
        self.chunks(level, |slots| unsafe { self.width.run(Derive { slots, state, turbulence, properties, stream }) });
        let team = self.pool.team(self.hierarchy.levels[level].cells / CELLS_PER_GHOST);
        team.each(&|member| unsafe { fill_halo(properties, &halo[team.share(member, halo.len())], stream) });
    }

    pub(super) fn balance(&self, balance: &Balance) {
        let (level, team) = (balance.level, self.team(balance.level));
        team.each(&|member| {
            for block in &self.hierarchy.levels[level].blocks {
                let rows = team.share(member, block.nj);
                for first in (0..block.ni).step_by(BAND_WIDTH).filter(|_| !rows.is_empty()) {
                    let band = BalanceBand {
                        arrays: &self.terms[level],
                        needs: self.needs(),
                        target: self.states(level, balance.target),
                        forcing: self.states(
                            level,
                            if balance.forcing == Forcing::None { balance.target } else { Field::Forcing },
                        ),
                        time_step: self.levels[level].fields[Field::TimeStep].view(),
                        perimeter: self.levels[level].perimeter.view(),
                        cache: self.caches[member].view(),
                        block,
                        slots: self.hierarchy.levels[level].slots,
                        columns: first..block.ni.min(first + BAND_WIDTH),
                        rows: rows.clone(),
                        balance,
                        stream: &self.stream,
                    };
                    unsafe { self.width.run(band) };
                }
            }
        });
    }

    fn lines(&self, level: usize, system: System) -> &LineArrays<T> {
        assert!(system == System::Flow || self.has_turbulence(level));
        let stencils = self.stencils.as_ref().expect("the implicit smoother has stencils");
        self.terms[level].lines.get_or_init(|| LineArrays::new(stencils, level, self.width.lanes::<T>()))
    }

    pub(super) fn factor(&self, factor: &Factor) {
        let (level, team, lines) = (factor.level, self.team(factor.level), self.lines(factor.level, factor.system));
        if factor.system == System::Flow {
            let jacobians = lines.boundary_jacobians.view();
            team.each(&|member| unsafe {
                self.width.run(Linearise { fill: self.boundary_share(level, factor.source, team, member), jacobians });
            });
        }
        let past = self
            .turbulence(level)
            .filter(|_| self.needs().past && level == 0)
            .map(|planes| planes.plane(PAST_NU_TILDE));
        let (arrays, stream) = (&self.terms[level], &self.stream);
        team.each(&|member| {
            let bundles = lines.bundles.shares(team, member);
            match factor.system {
                System::Flow => unsafe {
                    self.width.run(Assemble::<T, 4> { arrays, lines, bundles, past, factor, stream })
                },
                System::Turbulence => unsafe {
                    self.width.run(Assemble::<T, 1> { arrays, lines, bundles, past, factor, stream })
                },
            }
        });
    }

    pub(super) fn relax(&self, relax: &Relax) {
        if relax.system == System::Flow { self.sweep_lines::<4>(relax) } else { self.sweep_lines::<1>(relax) }
    }

    fn sweep_lines<const K: usize>(&self, relax: &Relax) {
        let (level, team, lines) = (relax.level, self.team(relax.level), self.lines(relax.level, relax.system));
        let [base, target] = match self.turbulence(level) {
            Some(nu_tilde) if relax.system == System::Turbulence => [nu_tilde; 2],
            _ => [relax.base, Field::State].map(|field| self.states(level, field)),
        };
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

    pub(super) fn advance(&self, trend: f64, guess: f64) {
        assert!(self.needs().past);
        let [state, previous, start] = [Field::State, Field::Spare, Field::Start].map(|field| self.states(0, field));
        let (past, turbulence, stream) = (self.terms[0].past.view(), self.turbulence(0), &self.stream);
        self.chunks(0, |slots| unsafe {
            self.width.run(Advance { slots, state, previous, start, past, turbulence, trend, guess, stream });
        });
    }
}
