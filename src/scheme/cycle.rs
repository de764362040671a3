//! Cycles and time steps, written once as flat lists of operations. The cycle is the full-approximation scheme of
//! Brandt (Math. Comp. 31, 1977), with the Runge–Kutta smoother of Jameson (Appl. Math. Comput. 13, 1983).

mod implicit;

use super::rre;
use super::{Field, Forcing, Op, Relax, Relaxation, Residual, Stage, Step, System, TermResidual, TimeStepUse};
use crate::mesh::Hierarchy;
use crate::physics::constants::{DAMPING_WEIGHT, MOST_EPS2, TRANSIENT_DAMPING_WEIGHT};
use crate::physics::{FluxKind, JstCoefficients};
use crate::problem::{Dissipation, Goal, Problem};

const STAGES: usize = 4;
/// A coarse level this many cells across is thin, and takes this share of the usual time step.
const THIN_CELLS: usize = 4;
const THIN_SHARE: f64 = 0.8;
/// Coarse levels need no accuracy in time, and these stages damp their errors better than the classic ones.
const COARSE_STAGES: [f64; STAGES] = [0.18, 0.36, 0.55, 1.0];
/// An upwind flux damps the odd-even mode at this many times the sum of the spectral radii. That sets its time step.
const UPWIND_DAMPING: f64 = 2.0;

/// Lists the operations that solve the problem on level `top`.
pub struct CycleBuilder<'a> {
    pub hierarchy: &'a Hierarchy,
    pub problem: &'a Problem,
    pub relaxation: Relaxation,
    pub top: usize,
    pub ops: Vec<Op>,
    /// The cycles since the last [`Self::relax_and_measure`] on its own, the present one included.
    age: usize,
}

impl<'a> CycleBuilder<'a> {
    pub fn new(hierarchy: &'a Hierarchy, problem: &'a Problem, relaxation: Relaxation, top: usize) -> Self {
        Self { hierarchy, problem, relaxation, top, ops: Vec::new(), age: 0 }
    }

    pub fn copy(&mut self, from: Field, to: Field) {
        self.ops.push(Op::Copy { level: self.top, from, to });
    }

    /// Carries `State` up from the top level to `Start` on the next finer one.
    pub fn interpolate_up(&mut self) {
        self.fill(self.top, Field::State);
        self.ops.push(Op::Interpolate { level: self.top - 1 });
    }

    /// Relaxes `Start` into `State` and measures the result. A run begins so, and every cycle ends so.
    pub fn relax_and_measure(&mut self) {
        self.step(self.top, Field::Start, Field::State, Forcing::None, self.relaxation.cfl);
        self.measure();
    }

    /// One V-cycle, the `count`th since the last [`Self::relax_and_measure`] on its own.
    pub fn cycle(&mut self, count: usize) {
        let level = self.top;
        self.age = count + 1;
        self.correct(level);
        if self.relaxation.extrapolates {
            let index = count % rre::DEPTH;
            self.ops.push(Op::StoreChange { level, index });
            if index == rre::DEPTH - 1 {
                self.ops.push(Op::Extrapolate { level });
            }
        } else {
            self.copy(Field::State, Field::Start);
        }
        self.relax_and_measure();
    }

    /// One Runge–Kutta step of a steady run, without multigrid.
    pub fn relax(&mut self) {
        self.step(self.top, Field::State, Field::Start, Forcing::None, self.relaxation.cfl);
    }

    /// One time-accurate step, of the size that the last measurement set, and a measurement that sets the next at `cfl`.
    pub fn march(&mut self, cfl: f64) {
        self.copy(Field::State, Field::Start);
        self.step(self.top, Field::Start, Field::State, Forcing::None, 1.0);
        self.relaxation.cfl = cfl;
        self.measure();
    }

    pub fn measure(&mut self) {
        self.residual(self.top);
        self.ops.push(Op::Measure { level: self.top, cfl: self.relaxation.cfl, keeps_best: false });
    }

    /// Makes the measurement just listed keep its state, if that is the best so far.
    pub fn keep_if_best(&mut self) {
        if let Some(Op::Measure { keeps_best, .. }) = self.ops.last_mut() {
            *keeps_best = true;
        }
    }

    /// Carries `State` down from the finest level to the top level's `Start`.
    pub fn restrict_to_top(&mut self) {
        self.ops.push(Op::Copy { level: 0, from: Field::State, to: Field::Start });
        for level in 0..self.top {
            self.ops.push(Op::Restrict { level });
            self.ops.push(Op::Copy { level: level + 1, from: Field::Start, to: Field::State });
        }
    }

    /// Corrects `State`, whose residual is in `Work`, from the levels below.
    fn correct(&mut self, level: usize) {
        let (coarse, cfl) = (level + 1, self.relaxation.coarse_cfl);
        if coarse == self.hierarchy.levels.len() || self.relaxation.correction == 0.0 {
            return;
        }
        self.ops.push(Op::Restrict { level });
        self.step(coarse, Field::Start, Field::State, Forcing::Define, cfl);
        if coarse + 1 < self.hierarchy.levels.len() {
            self.residual(coarse);
            self.correct(coarse);
        }
        self.step(coarse, Field::State, Field::Spare, Forcing::Apply, cfl);
        self.fill(coarse, Field::State);
        self.ops.push(Op::Correct { level, weight: self.relaxation.correction });
    }

    /// One step of the smoother from `base` to `State`. The four explicit stages go through `Work` and `second`.
    fn step(&mut self, level: usize, base: Field, second: Field, forcing: Forcing, cfl: f64) {
        if let Some(settings) = self.relaxation.implicit {
            return self.implicit_step(level, base, forcing, cfl, settings);
        }
        let (mut source, cfl) = (base, if self.is_thin(level) { THIN_SHARE * cfl } else { cfl });
        let stages = if level == self.top { self.problem.method.stages } else { COARSE_STAGES };
        let (flux, jst) = self.flux(level);
        let step = match (self.problem.goal, flux) {
            (Goal::Transient { .. }, _) => Step::Global,
            (Goal::Steady { .. }, FluxKind::JstScalar | FluxKind::Upwind(_)) => Step::Local,
            (Goal::Steady { .. }, FluxKind::JstMatrix | FluxKind::FirstOrderMatrix) => Step::PointImplicit,
        };
        for (index, target) in [Field::Work, second, Field::Work, Field::State].into_iter().enumerate() {
            let forcing = if index > 0 && forcing == Forcing::Define { Forcing::Apply } else { forcing };
            let stores_time_step = index == 0 && step == Step::Local;
            let residual = Residual { level, source, flux, jst, forcing, stores_time_step };
            let stage = Stage { residual, base, target, step, coefficient: stages[index] * cfl };
            // The residual waits in the stage's target, unless that still holds the base.
            let from = if target == base { second } else { target };
            self.prepare(level, source);
            self.ops.push(Op::Residual { residual, stage: Some(stage), target: from });
            self.add_terms(residual, from);
            self.ops.push(Op::Update { stage, from });
            source = target;
        }
    }

    fn residual(&mut self, level: usize) {
        let (source, is_top, (flux, jst)) = (Field::State, level == self.top, self.flux(level));
        let forcing = if is_top { Forcing::None } else { Forcing::Apply };
        self.prepare(level, source);
        if self.relaxation.implicit.is_some() {
            return self.implicit_residual(level, source, forcing, is_top);
        }
        let residual = Residual { level, source, flux, jst, forcing, stores_time_step: is_top };
        self.ops.push(Op::Residual { residual, stage: None, target: Field::Work });
        self.add_terms(residual, Field::Work);
    }

    /// Adds what the problem has beyond the planar Euler equations to the residual in `target`.
    fn add_terms(&mut self, Residual { level, forcing, stores_time_step, .. }: Residual, target: Field) {
        if !self.problem.terms.is_empty() {
            let time_step = if stores_time_step { TimeStepUse::Shorten } else { TimeStepUse::Leave };
            let terms = TermResidual { level, convection: None, forcing, target, time_step };
            self.ops.push(Op::TermResidual(terms));
        }
    }

    fn fill(&mut self, level: usize, field: Field) {
        self.ops.push(Op::Fill { level, field, is_linear: self.has_linear_ghosts(level) });
    }

    /// Makes a field ready for its residual.
    fn prepare(&mut self, level: usize, field: Field) {
        if self.relaxation.implicit.is_none() && self.problem.terms.is_empty() {
            return self.fill(level, field);
        }
        self.ops.push(Op::GasProperties { level, field, is_linear: self.has_linear_ghosts(level) });
    }

    fn has_linear_ghosts(&self, level: usize) -> bool {
        let is_second_order = self.problem.method.dissipation != Dissipation::FirstOrder;
        let linear_levels = usize::from(self.relaxation.implicit.is_none());
        is_second_order && level <= self.top + linear_levels && !self.is_thin(level)
    }

    /// Boundaries a few cells apart are stiff, and stiffer with linear ghosts.
    fn is_thin(&self, level: usize) -> bool {
        level > 0 && self.hierarchy.levels[level].blocks.iter().any(|block| block.ni.min(block.nj) <= THIN_CELLS)
    }

    fn flux(&self, level: usize) -> (FluxKind, JstCoefficients) {
        let method = &self.problem.method;
        let jst = JstCoefficients { least_eps2: 0.0, k2: method.k2, k4: method.k4 };
        if let Some(upwind) = method.upwind.filter(|_| level == self.top) {
            let is_steady = matches!(self.problem.goal, Goal::Steady { .. });
            let least_eps2 = UPWIND_DAMPING / if is_steady { DAMPING_WEIGHT } else { TRANSIENT_DAMPING_WEIGHT };
            return (FluxKind::Upwind(upwind), JstCoefficients { least_eps2, ..Default::default() });
        }
        match method.dissipation {
            _ if level != self.top => self.relaxation.coarse_flux,
            Dissipation::FirstOrder => (FluxKind::JstScalar, JstCoefficients { least_eps2: MOST_EPS2, k4: 0.0, ..jst }),
            Dissipation::Scalar => (FluxKind::JstScalar, jst),
            Dissipation::Matrix | Dissipation::Preconditioned => (FluxKind::JstMatrix, jst),
        }
    }
}

/// The residual evaluations in `ops`, in units of one on the finest level.
pub fn work_units(hierarchy: &Hierarchy, ops: &[Op]) -> f64 {
    let residuals = ops.iter().filter(|op| {
        matches!(op, Op::Residual { .. } | Op::Stage(_) | Op::TermResidual(TermResidual { convection: Some(_), .. }))
    });
    residuals.map(|op| hierarchy.levels[op.level()].cells).sum::<usize>() as f64 / hierarchy.levels[0].cells as f64
}

/// The steps of the smoother that `ops` take on one level.
pub fn steps(level: usize, ops: &[Op]) -> usize {
    let stages = ops.iter().filter(|op| op.level() == level).map(|op| match op {
        Op::Update { .. } | Op::Stage(_) => 1,
        Op::Relax(Relax { system: System::Flow, .. }) => STAGES,
        _ => 0,
    });
    stages.sum::<usize>() / STAGES
}
