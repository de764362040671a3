//! Turns each operation into kernels, and shares them out.

use super::Cpu;
use super::accelerate::{Combine, Products, Record, SumProducts, weights};
use super::copy::{Duplicate, Touch};
use super::fill::Fill;
use super::measure::{SumCells, circulation, merge, rounded_down, sum_faces};
use super::planes::View;
use super::stage::{Arrays, BAND_WIDTH, Band, COARSE, GENERAL, SCALAR};
use super::team::Team;
use super::transfer::{Nest, Prolong, Restrict};
use crate::backend::real::Real;
use crate::scheme::op::{Field, Forcing, Form, Op, Reading, Stage};

/// Ghosts are so few that only a large level has enough of them to share out.
const CELLS_PER_GHOST: usize = 4;

impl<T: Real> Cpu<T> {
    pub(super) fn perform(&mut self, op: &Op) -> Option<Reading> {
        match *op {
            Op::Fill { level, field, slope } => self.fill(level, field, slope),
            Op::Stage(ref stage) => match stage.blend.form {
                Form::Coarse => self.stage::<COARSE>(stage),
                Form::Scalar if !self.constants.transient => self.stage::<SCALAR>(stage),
                _ => self.stage::<GENERAL>(stage),
            },
            Op::Restrict { level } => self.restrict(level),
            Op::Correct { level, weight } => self.prolong(level, Field::State, Some(weight)),
            Op::Interpolate { level } => self.prolong(level, Field::Start, None),
            Op::Copy { level, from, to } => self.copy(level, from, to),
            Op::Measure { level, cfl } => return Some(self.measure(level, cfl)),
            Op::KeepIfBest => self.keep_if_best(),
            Op::Record { level, index } => self.record(level, index),
            Op::Extrapolate { level } => self.extrapolate(level),
        }
        None
    }

    fn field(&self, level: usize, field: Field) -> View<'_, T> {
        assert!(field.exists_on(level));
        self.stores[level].fields[field as usize].view()
    }

    fn team(&self, level: usize) -> Team<'_> {
        self.crew.team(self.plan.levels[level].cells)
    }

    fn chunks<R: Send>(&self, level: usize, work: impl Fn(std::ops::Range<usize>) -> R + Sync) -> Vec<R> {
        self.team(level).chunks(self.plan.levels[level].slots, work)
    }

    fn fill(&self, level: usize, field: Field, slope: f64) {
        let team = self.crew.team(self.plan.levels[level].cells / CELLS_PER_GHOST);
        team.each(&|member| {
            self.width.run(Fill {
                field: self.field(level, field),
                copies: &self.plan.levels[level].copies,
                rims: &self.stores[level].rims,
                constants: &self.constants,
                circulation: self.globals.circulation,
                slope,
                team,
                member,
            });
        });
    }

    fn arrays(&self, level: usize, [source, base, target, forcing]: [Field; 4]) -> Arrays<'_, T> {
        let store = &self.stores[level];
        Arrays {
            source: self.field(level, source),
            base: self.field(level, base),
            target: self.field(level, target),
            forcing: self.field(level, forcing),
            faces: store.faces.view(),
            volume: store.volume.view(),
            step: store.step.view(),
        }
    }

    fn stage<const FORM: u8>(&self, stage: &Stage) {
        assert!(stage.source != stage.target && !(self.constants.transient && stage.base == stage.target));
        let forcing = if stage.forcing == Forcing::None { stage.source } else { Field::Forcing };
        let arrays = self.arrays(stage.level, [stage.source, stage.base, stage.target, forcing]);
        let (team, constants, global_step) = (self.team(stage.level), &self.constants, self.globals.step);
        team.each(&|member| {
            for patch in &self.plan.levels[stage.level].patches {
                let rows = team.share(member, patch.nj);
                for first in (0..patch.ni).step_by(BAND_WIDTH).filter(|_| !rows.is_empty()) {
                    let (columns, rows) = (first..patch.ni.min(first + BAND_WIDTH), rows.clone());
                    let cache = self.caches[member].view();
                    self.width.run(Band::<T, FORM> {
                        arrays,
                        cache,
                        patch,
                        columns,
                        rows,
                        stage,
                        constants,
                        global_step,
                    });
                }
            }
        });
    }

    fn nests(&self, level: usize) -> impl Iterator<Item = Nest<'_>> {
        let (fine, coarse) = (&self.plan.levels[level], &self.plan.levels[level + 1]);
        fine.patches.iter().zip(&coarse.patches).zip(&fine.nesting).map(|((fine, coarse), nesting)| Nest {
            fine,
            coarse,
            nesting,
        })
    }

    fn restrict(&self, level: usize) {
        let team = self.team(level);
        team.each(&|member| {
            for nest in self.nests(level) {
                self.width.run(Restrict {
                    nest,
                    rows: team.share(member, nest.coarse.nj),
                    state: self.field(level, Field::State),
                    residual: self.field(level, Field::Work),
                    volume: self.stores[level].volume.view(),
                    coarse_start: self.field(level + 1, Field::Start),
                    coarse_forcing: self.field(level + 1, Field::Forcing),
                });
            }
        });
    }

    fn prolong(&self, level: usize, target: Field, weight: Option<f64>) {
        let team = self.team(level);
        team.each(&|member| {
            for nest in self.nests(level) {
                self.width.run(Prolong {
                    nest,
                    rows: team.share(member, nest.fine.nj),
                    target: self.field(level, target),
                    coarse_state: self.field(level + 1, Field::State),
                    coarse_start: self.field(level + 1, Field::Start),
                    weight,
                    constants: &self.constants,
                });
            }
        });
    }

    fn copy(&self, level: usize, from: Field, to: Field) {
        let (from, to) = (self.field(level, from), self.field(level, to));
        self.chunks(level, |slots| self.width.run(Duplicate { slots, from, to }));
    }

    pub(super) fn touch(&self, stage: &Stage) {
        let arrays = self.arrays(stage.level, [stage.source, stage.base, stage.target, stage.source]);
        self.chunks(stage.level, |slots| self.width.run(Touch { slots, arrays }));
    }

    fn measure(&mut self, level: usize, cfl: f64) -> Reading {
        let (store, constants) = (&self.stores[level], &self.constants);
        let (state, residual) = (self.field(level, Field::State), self.field(level, Field::Work));
        let (volume, step) = (store.volume.view(), store.step.view());
        let sums =
            self.chunks(level, |slots| self.width.run(SumCells { slots, state, residual, volume, step, constants }));
        let mut reading = sums.into_iter().reduce(merge).unwrap_or_default();
        sum_faces(&mut reading, &store.rims, constants);

        let globals = &mut self.globals;
        let sound = reading.is_sound();
        globals.circulation = if sound { circulation(reading.force, constants) } else { 0.0 };
        globals.last = if sound { reading.residual } else { f64::INFINITY };
        reading.remaining = globals.remaining;
        reading.step = if sound { rounded_down(cfl * reading.step).min(globals.remaining) } else { 0.0 };
        globals.step = reading.step;
        globals.remaining -= reading.step;
        reading
    }

    fn keep_if_best(&mut self) {
        if self.globals.last < self.globals.best.unwrap_or(f64::INFINITY) {
            self.globals.best = Some(self.globals.last);
            self.copy(0, Field::State, Field::Spare);
        }
    }

    fn record(&self, level: usize, index: usize) {
        assert!(self.stores.len() > 1);
        let (state, start) = (self.field(level, Field::State), self.field(level, Field::Start));
        let (volume, change) = (self.stores[level].volume.view(), self.changes[index].view());
        self.chunks(level, |slots| self.width.run(Record { slots, state, start, volume, change }));
    }

    fn extrapolate(&self, level: usize) {
        assert!(self.stores.len() > 1);
        let changes = self.changes.each_ref().map(|change| change.view());
        let mut products = Products::default();
        for part in self.chunks(level, |slots| self.width.run(SumProducts { slots, changes })) {
            products.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(sum, term)| *sum += term);
        }
        let (start, weights, constants) = (self.field(level, Field::Start), weights(products), &self.constants);
        self.chunks(level, |slots| self.width.run(Combine { slots, start, changes, weights, constants }));
    }
}
