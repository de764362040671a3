//! Turns each operation into kernels, and shares them out.
//!
//! Every `unsafe` block here runs a kernel, and is sound for the same reasons. The machine is borrowed exclusively.
//! `field` gives only whole arrays of the level that the kernel is told of. The members of a team take separate rows
//! or slots, and `sweep` checks that none writes a field whose other rows are read.

mod terms;

use std::ops::Range;
use std::sync::Arc;

use rayon::prelude::*;

use super::arrays::{LevelArrays, record_at};
use super::copy::{Duplicate, Touch};
use super::fill::Fill;
use super::lanes::Width;
use super::measure::{SumCells, add_face, merge};
use super::planes::{Planes, View};
use super::rre::{Combine, StoreChange, SumProducts};
use super::sweep::{Arrays, BAND_WIDTH, Band, FIRST_ORDER, GENERAL, STEADY_SCALAR, UPWIND, cached_rows};
use super::term_arrays::{SCALAR_HISTORY, SCALAR_PAST, TermArrays};
use super::threads::{Pool, Team};
use super::transfer::{Nest, Prolong, Restrict};
use super::update::Update;
use crate::mesh::Hierarchy;
use crate::physics::turbulence::models::of_model;
use crate::physics::{FluxKind, FreeStream, Real};
use crate::scheme::monitors::rounded_down;
use crate::scheme::{Field, Forcing, Monitors, Op, Stage, Stencils, Sweep, System};
use crate::scheme::{fusion, rre};

/// Ghosts are so few that only a large level has enough of them to share out.
const CELLS_PER_GHOST: usize = 4;

/// What the operations carry from one to the next.
#[derive(Default)]
pub struct Globals {
    circulation: f64,
    pub best_residual: Option<f64>,
    pub time_left: f64,
    time_step: f64,
    missing_mass: f64,
    /// Of the last extrapolation.
    weights: [f64; rre::DEPTH - 1],
}

/// The arrays and threads that operations run on.
pub struct Machine<T> {
    pub hierarchy: Arc<Hierarchy>,
    width: Width,
    pub pool: Arc<Pool>,
    pub levels: Vec<LevelArrays<T>>,
    /// With `terms` for each level, where the problem needs them.
    stencils: Option<Arc<Stencils>>,
    pub terms: Vec<TermArrays<T>>,
    /// The changes that are extrapolated, in arrays as large as the finest level's.
    history: [Planes<T>; rre::DEPTH],
    /// One for each thread.
    caches: Vec<Planes<T>>,
    pub stream: FreeStream,
    pub globals: Globals,
}

impl Machine<f32> {
    /// Keeps what a steady run carries from cycle to cycle. Each array is freed before the next one grows.
    pub fn widened(self) -> Machine<f64> {
        const CARRIED: [Field; 3] = [Field::State, Field::Start, Field::Spare];
        let Self { hierarchy, width, pool, mut levels, stencils, terms, history, stream, globals, .. } = self;
        let kept = terms.into_iter().map(|arrays| (arrays.halo, arrays.scalars));
        let (halos, mut scalars): (Vec<_>, Vec<_>) = kept.unzip();
        let fields = CARRIED.map(|field| std::mem::replace(&mut levels[0].fields[field], Planes::new(0, 0)));
        let patches = levels.into_iter().map(|level| level.patches.into_iter().map(|(patch, _)| patch).collect());
        let patches: Vec<_> = patches.collect();
        let mut wide = Machine { stream, globals, ..Machine::new(hierarchy, width, pool) };
        wide.levels.iter_mut().zip(patches).for_each(|(level, patches)| level.set_patches(patches));
        let convert = |mut from: Planes<f32>, to: &mut Planes<f64>| {
            let planes = from.four_planes().into_par_iter().zip(to.four_planes());
            planes.for_each(|(from, to)| to.iter_mut().zip(from).for_each(|(to, from)| *to = from.widen()));
        };
        fields.into_iter().zip(CARRIED).for_each(|(from, field)| convert(from, &mut wide.levels[0].fields[field]));
        history.into_iter().zip(&mut wide.history).for_each(|(from, to)| convert(from, to));
        wide.set_terms(stencils, halos);
        // Their history is not needed: the factors are lost, so a new streak of cycles begins.
        for plane in 0..SCALAR_PAST * wide.needs().scalars() {
            wide.terms[0]
                .scalars
                .plane(plane)
                .iter_mut()
                .zip(scalars[0].plane(plane))
                .for_each(|(to, from)| *to = from.widen());
        }
        wide
    }
}

impl<T: Real> Machine<T> {
    pub fn new(hierarchy: Arc<Hierarchy>, width: Width, pool: Arc<Pool>) -> Self {
        let (team, mut volumes) = (|level: usize| pool.team(hierarchy.levels[level].cells), Vec::new());
        let levels = (0..hierarchy.levels.len()).map(|level| {
            volumes = hierarchy.volumes(level, &volumes);
            LevelArrays::new(&hierarchy, level, &volumes, team(level))
        });
        let history_slots = if hierarchy.has_cycles() { hierarchy.levels[0].slots } else { 0 };
        Self {
            width,
            levels: levels.collect(),
            stencils: None,
            terms: Vec::new(),
            history: std::array::from_fn(|_| Planes::new(4, history_slots)),
            caches: (0..pool.size()).map(|_| cached_rows()).collect(),
            stream: FreeStream::default(),
            globals: Globals::default(),
            hierarchy,
            pool,
        }
    }

    pub fn perform(&mut self, op: &Op) -> Option<Monitors> {
        if let Op::Residual { residual, .. } = op {
            self.levels[residual.level].require_face_vectors(&self.hierarchy, residual.level);
        }
        match *op {
            Op::GasProperties { level, field, is_linear } => {
                self.fill(level, field, is_linear);
                self.gas_properties(level, field);
            }
            Op::TermResidual(ref terms) => self.term_residual(terms),
            Op::Fill { level, field, is_linear } => self.fill(level, field, is_linear),
            Op::Residual { residual, stage, target } => self.sweep(&Sweep { residual, stage, is_fused: false, target }),
            Op::Update { ref stage, from } => self.update(stage, from),
            Op::Stage(stage) => self.sweep(&stage.into()),
            Op::Clear { level, field } => {
                self.levels[level].fields[field].four_planes().into_iter().for_each(|plane| plane.fill(T::default()))
            }
            Op::Measure { level, cfl, keeps_best } => return Some(self.measure(level, cfl, keeps_best)),
            _ => op.systems(self.needs().model).for_each(|system| match system {
                System::Flow => self.perform_on::<4>(system, op),
                System::Scalars(model) => of_model!(model, it => self.perform_on::<{ it::SCALARS.len() }>(system, op)),
            }),
        }
        None
    }

    /// The operations that any system of `K` equations has.
    fn perform_on<const K: usize>(&mut self, system: System, op: &Op) {
        assert_eq!(K, system.count());
        match *op {
            Op::Factor(ref factor) => self.factor::<K>(factor),
            Op::Relax(ref relax) => self.relax::<K>(relax),
            Op::Advance { trend, guess } => self.advance::<K>(system, trend, guess),
            Op::Restrict { level } => self.restrict::<K>(system, level),
            Op::Correct { level, weight } => self.prolong::<K>(system, level, Field::State, Some(weight)),
            Op::Interpolate { level } => self.prolong::<K>(system, level, Field::Start, None),
            Op::Copy { level, from, to } => {
                let (from, to) = (self.field(system, level, from), self.field(system, level, to));
                self.chunks(level, |slots| unsafe { self.width.run(Duplicate::<T, K> { slots, from, to }) });
            }
            Op::StoreChange { level, index } => self.store_change::<K>(system, level, index),
            Op::Extrapolate { level } => self.extrapolate::<K>(system, level),
            _ => unreachable!("only the flow has {op:?}"),
        }
    }

    fn field(&self, system: System, level: usize, field: Field) -> View<'_, T> {
        match (system, field) {
            (System::Flow, _) => self.states(level, field),
            (_, Field::Work) => self.scalars(level, 1),
            (_, Field::Spare) => self.scalars(level, 2),
            _ => self.scalars(level, 0),
        }
    }

    /// One of the scalars' arrays.
    fn scalars(&self, level: usize, array: usize) -> View<'_, T> {
        assert!(self.needs().model.is_some() && (level == 0 || array == 0));
        self.terms[level].scalars.view().plane(array * self.needs().scalars())
    }

    fn states(&self, level: usize, field: Field) -> View<'_, T> {
        assert_eq!(field.components(level), 4);
        self.levels[level].fields[field].view()
    }

    fn team(&self, level: usize) -> Team<'_> {
        self.pool.team(self.hierarchy.levels[level].cells)
    }

    fn chunks<R: Send>(&self, level: usize, work: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
        self.team(level).chunks(self.hierarchy.levels[level].slots, work)
    }

    fn fill(&self, level: usize, field: Field, is_linear: bool) {
        let team = self.pool.team(self.hierarchy.levels[level].cells / CELLS_PER_GHOST);
        team.each(&|member| unsafe {
            self.width.run(Fill { is_linear, ..self.boundary_share(level, field, team, member) })
        });
    }

    fn boundary_share<'a>(&'a self, level: usize, field: Field, team: Team<'a>, member: usize) -> Fill<'a, T> {
        Fill {
            field: self.states(level, field),
            copies: &self.hierarchy.levels[level].copies,
            arrays: &self.levels[level],
            stream: &self.stream,
            circulation: self.globals.circulation,
            is_linear: false,
            team,
            member,
        }
    }

    fn arrays(&self, sweep: &Sweep) -> Arrays<'_, T> {
        let (level, source) = (sweep.residual.level, sweep.residual.source);
        let LevelArrays { fields, perimeter, .. } = &self.levels[level];
        Arrays {
            source: self.states(level, source),
            base: self.states(level, sweep.stage.map_or(source, |stage| stage.base)),
            target: self.states(level, sweep.target),
            forcing: self.states(level, if sweep.residual.forcing == Forcing::None { source } else { Field::Forcing }),
            faces: fields[Field::FaceVectors].view(),
            volume: fields[Field::Volume].view(),
            time_step: fields[Field::TimeStep].view(),
            perimeter: perimeter.view(),
        }
    }

    fn sweep(&self, sweep: &Sweep) {
        // A time-accurate sweep reads its neighbours' base as well as their source.
        let base = sweep.stage.filter(|_| self.stream.is_transient()).map(|stage| stage.base);
        assert!(sweep.target != sweep.residual.source && Some(sweep.target) != base);
        assert!(!sweep.is_fused || sweep.stage.as_ref().is_some_and(fusion::is_fusable));
        assert!(!(sweep.residual.stores_time_step && sweep.residual.flux == FluxKind::FirstOrderMatrix));
        match sweep.residual.flux {
            FluxKind::FirstOrderMatrix => self.bands::<FIRST_ORDER>(sweep),
            FluxKind::JstScalar if !self.stream.is_transient() => self.bands::<STEADY_SCALAR>(sweep),
            FluxKind::JstScalar | FluxKind::JstMatrix => self.bands::<GENERAL>(sweep),
            FluxKind::Upwind(_) => self.bands::<UPWIND>(sweep),
        }
    }

    fn bands<const VARIANT: u8>(&self, sweep: &Sweep) {
        let (arrays, level) = (self.arrays(sweep), sweep.residual.level);
        let (team, stream, time_step) = (self.team(level), &self.stream, self.globals.time_step);
        team.each(&|member| {
            for block in &self.hierarchy.levels[level].blocks {
                let rows = team.share(member, block.nj);
                for first in (0..block.ni).step_by(BAND_WIDTH).filter(|_| !rows.is_empty()) {
                    let (columns, rows) = (first..block.ni.min(first + BAND_WIDTH), rows.clone());
                    let cache = self.caches[member].view();
                    let band = Band::<T, VARIANT> { arrays, cache, block, columns, rows, sweep, stream, time_step };
                    unsafe { self.width.run(band) };
                }
            }
        });
    }

    fn update(&self, stage: &Stage, from: Field) {
        assert!(stage.target != stage.residual.source);
        let (arrays, level) = (self.arrays(&(*stage).into()), stage.residual.level);
        let (team, residual, stream) = (self.team(level), self.states(level, from), &self.stream);
        team.each(&|member| {
            for block in &self.hierarchy.levels[level].blocks {
                let (rows, time_step) = (team.share(member, block.nj), self.globals.time_step);
                unsafe { self.width.run(Update { arrays, residual, block, rows, stage, stream, time_step }) };
            }
        });
    }

    fn nests(&self, level: usize) -> impl Iterator<Item = Nest<'_>> {
        Nest::of_each_block(&self.hierarchy, level)
    }

    fn restrict<const K: usize>(&self, system: System, level: usize) {
        let team = self.team(level);
        team.each(&|member| {
            for nest in self.nests(level) {
                let restrict = Restrict::<T, K> {
                    nest,
                    rows: team.share(member, nest.coarse.nj),
                    state: self.field(system, level, Field::State),
                    residual: self.states(level, Field::Work),
                    volume: self.levels[level].fields[Field::Volume].view(),
                    coarse_start: self.field(system, level + 1, Field::Start),
                    coarse_forcing: self.states(level + 1, Field::Forcing),
                };
                unsafe { self.width.run(restrict) };
            }
        });
    }

    fn prolong<const K: usize>(&self, system: System, level: usize, target: Field, weight: Option<f64>) {
        let team = self.team(level);
        team.each(&|member| {
            for nest in self.nests(level) {
                let prolong = Prolong::<T, K> {
                    system,
                    nest,
                    rows: team.share(member, nest.fine.nj),
                    target: self.field(system, level, target),
                    coarse_state: self.field(system, level + 1, Field::State),
                    coarse_start: self.field(system, level + 1, Field::Start),
                    weight,
                    stream: &self.stream,
                };
                unsafe { self.width.run(prolong) };
            }
        });
    }

    pub fn touch(&mut self, stage: &Stage) {
        let arrays = self.arrays(&(*stage).into());
        self.chunks(stage.residual.level, |slots| unsafe { self.width.run(Touch { slots, arrays }) });
    }

    fn measure(&mut self, level: usize, cfl: f64, keeps_best: bool) -> Monitors {
        let (arrays, stream) = (&self.levels[level], &self.stream);
        let sums = self.chunks(level, |slots| unsafe { self.width.run(SumCells { slots, arrays, stream }) });
        let mut monitors = sums.into_iter().reduce(merge).unwrap_or_default();
        let LevelArrays { patches, perimeter, .. } = &mut self.levels[level];
        for (patch, _) in patches {
            for (index, face) in (patch.perimeter..).zip(&patch.faces) {
                add_face(&mut monitors, &self.stream, patch, face, &record_at(perimeter, index));
            }
        }

        let (globals, is_physical) = (&mut self.globals, monitors.is_physical());
        globals.circulation = if is_physical { monitors.circulation(&self.stream) } else { 0.0 };
        globals.missing_mass =
            if is_physical { (self.stream.kept_mass - monitors.mass) * self.stream.inverse_mass } else { 0.0 };
        globals.time_step =
            if is_physical { rounded_down(cfl * monitors.time_step).min(globals.time_left) } else { 0.0 };
        (monitors.time_left, monitors.time_step) = (globals.time_left, globals.time_step);
        globals.time_left -= globals.time_step;
        if keeps_best && is_physical && globals.best_residual.is_none_or(|best| monitors.residual_squared < best) {
            globals.best_residual = Some(monitors.residual_squared);
            self.perform(&Op::Copy { level, from: Field::State, to: Field::Spare });
        }
        monitors
    }

    /// The history is empty without cycles.
    fn history(&self, system: System) -> [View<'_, T>; rre::DEPTH] {
        assert!(self.hierarchy.has_cycles());
        std::array::from_fn(|k| {
            if system == System::Flow { self.history[k].view() } else { self.scalars(0, SCALAR_HISTORY + k) }
        })
    }

    fn store_change<const K: usize>(&self, system: System, level: usize, index: usize) {
        let before = if system == System::Flow { Field::Start } else { Field::Work };
        let [state, start] = [Field::State, before].map(|field| self.field(system, level, field));
        let (cell_flags, change) = (&self.levels[level].cell_flags, self.history(system)[index]);
        self.chunks(level, |slots| unsafe {
            self.width.run(StoreChange::<T, K> { slots, state, start, cell_flags, change })
        });
    }

    /// The flow comes first, and sets the weights.
    fn extrapolate<const K: usize>(&mut self, system: System, level: usize) {
        if system == System::Flow {
            let (history, mut products) = (self.history(system), rre::NormalEquations::default());
            for part in self.chunks(level, |slots| unsafe { self.width.run(SumProducts { slots, history }) }) {
                products.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(sum, term)| *sum += term);
            }
            self.globals.weights = rre::weights(products);
        }
        let (start, history) = (self.field(system, level, Field::Start), self.history(system));
        let (weights, stream) = (self.globals.weights, &self.stream);
        self.chunks(level, |slots| unsafe {
            self.width.run(Combine::<T, K> { slots, system, start, history, weights, stream })
        });
    }
}
