//! Every operation of every back end against the reference, on skewed grids of awkward sizes.

use std::sync::Arc;

use glam::DVec2;

use super::cpu::{Cpu, Width};
use super::{Backend, Device, Engine, Precision};
use crate::mesh::{Hierarchy, Role};
use crate::physics::Components;
use crate::problem::{Condition, Goal, Problem, Smoother};
use crate::scheme::fusion::fused;
use crate::scheme::rre;
use crate::scheme::setup::{self};
use crate::scheme::{CycleBuilder, Discretisation, Field, Op, Relax, Relaxation, Scales, Stencils, System};
use crate::testing::{device, difference, dyed, on_both_back_ends, problem};

pub const STORED: crate::scheme::Units = crate::scheme::Units { zero: [0.0; 4], one: [1.0; 4] };

pub type Maker<'a> = &'a dyn Fn(Arc<Hierarchy>) -> Box<dyn Engine>;

/// Every kind of boundary and join, every flux, steady and in time.
pub fn problems() -> Vec<Problem> {
    let mut problems = vec![
        problem("naca2412", [38, 21], &["flow.mach=0.7", "flow.alpha=2"]),
        problem("naca2412", [38, 21], &["flow.mach=1.3", "scheme.dissipation=matrix"]),
        problem("naca2412", [38, 21], &["flow.mach=3.2", "scheme.flux=jst"]),
        problem("cascade", [40, 12], &[]),
        problem("step", [45, 15], &["scheme.flux=jst"]),
        problem("riemann-2d", [19, 19], &["scheme.dissipation=matrix"]),
        problem("vortex", [21, 2], &[]),
        problem("naca2412", [38, 21], &["flow.mach=3.2"]),
        problem("step", [45, 15], &[]),
        problem("cascade", [40, 12], &["scheme.flux=roe", "scheme.limiter=minmod"]),
        problem("riemann-2d", [19, 19], &["scheme.flux=roe", "scheme.limiter=van_albada"]),
    ];
    for name in ["bump", "bump-supersonic"] {
        let channel = problem(name, [37, 11], &[]);
        let (gas, stream) = (channel.gas, channel.stream);
        let (temperature, pressure, speed) = (gas.temperature(&stream), stream.pressure, stream.velocity.length());
        let velocity = stream.velocity.rotate(DVec2::from_angle(0.05));
        // An inlet that is given its speed is well conditioned only where the flow is oblique.
        let oblique = Condition::TotalInletAtSpeed {
            total_pressure: pressure * gas.total_pressure_ratio(1.4 * gas.mach(&stream)),
            total_temperature: temperature * gas.total_temperature_ratio(1.4 * gas.mach(&stream)),
            speed: 1.4 * speed,
            angle: 0.5,
        };
        let pairs = [
            [Condition::VelocityInlet { velocity, temperature, pressure }, Condition::VelocityOutlet { speed }],
            [Condition::SupersonicInlet(Arc::new(move |_| stream)), Condition::SupersonicOutlet],
            [oblique, Condition::GivenFarfield(stream)],
            [Condition::Symmetry, Condition::PressureOutlet { pressure: 2.5 * pressure }],
        ];
        for [inlet, outlet] in pairs {
            let mut varied = channel.clone();
            for boundary in varied.boundaries.iter_mut().filter(|boundary| boundary.condition.role() != Role::Wall) {
                boundary.condition = if boundary.condition.role() == Role::Inlet { &inlet } else { &outlet }.clone();
            }
            problems.push(varied);
        }
        problems.push(channel);
    }
    problems
}

/// Every further term, with each smoother: steady, in explicit steps and in dual ones.
pub fn problems_with_terms() -> Vec<Problem> {
    let source = "source.1={circle=[1e-4,5e-5,4e-5],acceleration=[3e7,-1e7],heat=1e12}";
    let heated = [
        "mesh.waviness=0.05",
        "gas.viscosity_law=sutherland",
        "boundary.2={side=\"jmin\",kind=\"wall\",heat_flux=1e4}",
        source,
    ];
    let (laminar, in_time) = (["flow.reynolds=200", "flow.model=laminar"], ["time.end=1", "time.step=1e-4"]);
    vec![
        problem("naca0012-turbulent", [64, 32], &[]),
        dyed(problem("naca0012-turbulent", [64, 32], &[])),
        problem("naca0012-turbulent", [64, 32], &in_time),
        dyed(problem("naca0012-turbulent", [64, 32], &in_time)),
        problem("couette", [37, 21], &heated),
        problem("couette", [19, 9], &[&heated[..], &["time.end=1"]].concat()),
        problem("cone", [37, 21], &[]),
        problem("cone", [37, 21], &laminar),
        problem("step", [60, 20], &[&laminar[..], &in_time].concat()),
        problem("naca2412", [128, 8], &["flow.mach=0.5", "solver.smoother=line_implicit"]),
    ]
}

/// A poisoned engine that holds the problem's first state, with ripples on it.
pub fn begun(problem: &Problem, hierarchy: &Arc<Hierarchy>, make: Maker) -> Box<dyn Engine> {
    let (mut engine, scales) = (make(hierarchy.clone()), Scales::new(problem.gas, problem.stream, hierarchy.length));
    let mut setup = Discretisation::new(problem, hierarchy, Stencils::new(problem, hierarchy).as_ref());
    setup.stream.time_rate = problem.method.dual_time_step.map_or(0.0, |step| 1.5 * scales.time() / step);
    engine.begin(setup).unwrap();
    if problem.terms.turbulence().is_some() {
        // Some values are negative.
        let scalars = |slot: usize| [0.3, 0.5].map(|rate| 4.0 + 5.0 * (rate * slot as f64).sin());
        engine.upload_scalars(&(0..hierarchy.levels[0].slots).map(scalars).collect::<Vec<_>>()).unwrap();
    }
    engine.set_time_left(1e6);
    engine.poison();
    let store = scales.storer();
    let rippled = |block: usize, i: usize, j: usize| {
        let center = problem.mesh.blocks[block].center(i, j);
        let mut state = problem.initial.as_ref().map_or(problem.stream, |profile| profile(center));
        let ripple = |k: f64| 0.02 * (0.7 * i as f64 + k * j as f64).sin();
        (state.density, state.pressure) = (state.density * (1.0 + ripple(0.4)), state.pressure * (1.0 + ripple(0.9)));
        state.velocity += scales.speed * DVec2::new(ripple(1.3), ripple(-0.6));
        store(&problem.gas.conserved(&state))
    };
    engine
        .upload(&|block, j, row| row.iter_mut().enumerate().for_each(|(i, cell)| *cell = rippled(block, i, j)))
        .unwrap();
    engine
}

pub fn operations(problem: &Problem, hierarchy: &Hierarchy) -> Vec<Op> {
    let mut builder = CycleBuilder::new(hierarchy, problem, Relaxation::new(problem, 0), 0);
    if problem.method.dual_time_step.is_some() {
        builder.copy(Field::State, Field::Spare);
        for (trend, guess) in [(0.0, 0.0), (1.0 / 3.0, 1.0)] {
            builder.ops.push(Op::Advance { trend, guess });
            builder.relax_and_measure();
            builder.cycle(0);
        }
        return builder.ops;
    }
    builder.measure();
    if matches!(problem.goal, Goal::Transient { .. }) {
        (0..4).for_each(|_| builder.march(1.0));
        return builder.ops;
    }
    builder.top = 1;
    builder.restrict_to_top();
    builder.relax_and_measure();
    builder.interpolate_up();
    builder.top = 0;
    builder.relax_and_measure();
    builder.keep_if_best();
    builder.relax();
    builder.copy(Field::Spare, Field::State);
    builder.copy(Field::State, Field::Start);
    builder.relax_and_measure();
    (0..rre::DEPTH).for_each(|count| builder.cycle(count));
    // The least-squares problem magnifies rounding, so it comes last and has a tolerance of its own.
    builder.ops.truncate(1 + builder.ops.iter().position(|op| matches!(op, Op::Extrapolate { .. })).unwrap());
    builder.ops
}

/// The fields whose cells an operation writes.
fn written(op: &Op) -> Vec<(usize, Field)> {
    match *op {
        Op::Measure { level, keeps_best: true, .. } => vec![(level, Field::Spare)],
        Op::Fill { .. } | Op::Measure { .. } | Op::GasProperties { .. } | Op::Factor(_) => vec![],
        Op::TermResidual(terms) => vec![(terms.level, terms.target)],
        Op::Relax(relax) => Vec::from_iter((relax.system == System::Flow).then_some((relax.level, Field::State))),
        Op::Advance { .. } => vec![(0, Field::Start), (0, Field::Spare)],
        Op::Residual { residual, target, .. } => vec![(residual.level, target)],
        Op::Stage(stage) | Op::Update { stage, .. } => vec![(op.level(), stage.target)],
        Op::Restrict { level } => vec![(level + 1, Field::Start), (level + 1, Field::Forcing)],
        Op::Correct { level, .. } => vec![(level, Field::State)],
        Op::Copy { level, to, .. } | Op::Clear { level, field: to } => vec![(level, to)],
        Op::Interpolate { level } | Op::StoreChange { level, .. } | Op::Extrapolate { level } => {
            vec![(level, Field::Start)]
        }
    }
}

/// What `op` leaves behind: its cells, its monitors, or the states and fluxes of the boundary faces.
fn outcome(engine: &mut dyn Engine, op: &Op) -> Vec<[f64; 4]> {
    engine.submit(&[*op]).unwrap();
    let mut values = Vec::new();
    for found in engine.collect().unwrap() {
        let sums = [found.residual_squared, found.state_rate_squared, found.unit_rate_squared, found.time_step];
        values.extend([sums.map(f64::ln), [found.force_x, found.force_y, found.inflow, found.outflow]]);
        values.push([found.lowest_ratio, 0.1 * found.moment, 0.0, 0.0]);
        for face in engine.perimeter().unwrap().into_iter().filter(|_| op.level() == 0) {
            let mut numbers = Vec::new();
            face.visit(|number| numbers.push(number));
            values.extend(numbers.as_chunks().0);
        }
    }
    for (level, field) in written(op) {
        values.extend(engine.download(level, field, &STORED).unwrap().concat());
    }
    values
}

fn copy_state(from: &mut dyn Engine, to: &mut dyn Engine) {
    let blocks = from.download(0, Field::State, &STORED).unwrap();
    to.upload(&|block, j, row| row.copy_from_slice(&blocks[block][j * row.len()..(j + 1) * row.len()])).unwrap();
}

/// Some cells that an operation writes.
#[derive(Clone, Copy, Debug)]
enum Cells {
    Flow(usize, Field),
    Scalars(usize),
}

impl Cells {
    fn values(self, engine: &mut dyn Engine, hierarchy: &Hierarchy) -> Vec<[f64; 4]> {
        match self {
            Self::Flow(level, field) => engine.download(level, field, &STORED).unwrap().concat(),
            Self::Scalars(level) => {
                let (slots, cells) = (engine.download_scalars(level).unwrap(), hierarchy.levels[level].rows());
                cells.flat_map(|(_, _, row)| row).map(|slot| [slots[slot][0], slots[slot][1], 0.0, 0.0]).collect()
            }
        }
    }
}

/// The cells that an operation adds a change to, if it does not set them afresh, and where it leaves the result.
fn changes(op: &Op, system: System) -> Option<(Option<Cells>, Cells)> {
    let of_flow = |from, to| Some((Some(Cells::Flow(op.level(), from)), Cells::Flow(op.level(), to)));
    match (system, *op) {
        (System::Flow, Op::Relax(relax)) => of_flow(relax.base, Field::State),
        (System::Flow, Op::Correct { .. }) => of_flow(Field::State, Field::State),
        (System::Flow, Op::Extrapolate { .. }) => of_flow(Field::Start, Field::Start),
        (System::Flow, Op::Advance { .. }) => of_flow(Field::State, Field::Start),
        (System::Flow, _) | (_, Op::Factor(_) | Op::StoreChange { .. }) => None,
        (_, Op::Restrict { level }) => Some((None, Cells::Scalars(level + 1))),
        (_, Op::Interpolate { level } | Op::Copy { level, .. }) => Some((None, Cells::Scalars(level))),
        (_, _) => Some((Some(Cells::Scalars(op.level())), Cells::Scalars(op.level()))),
    }
}

fn largest(values: &[[f64; 4]]) -> f64 {
    values.as_flattened().iter().fold(0.0, |largest, value| value.abs().max(largest))
}

/// How far an engine may be from the reference.
#[derive(Clone, Copy)]
pub struct Tolerance {
    /// In what an operation leaves, over the largest value or 1.
    pub values: f64,
    /// In the change that it makes, over the largest change; and the same for a step or a correction of the flow.
    pub changes: f64,
    pub steps: f64,
}

pub const F64_TOLERANCE: Tolerance = Tolerance { values: 1e-11, changes: 1e-9, steps: 1e-9 };
pub const F32_TOLERANCE: Tolerance = Tolerance { values: 1e-4, changes: 4e-3, steps: 4e-3 };

impl Tolerance {
    /// The larger areas about an axis magnify rounding. So does the implicit operator, which has derivatives by
    /// differences and in f32 couplings of 16 bits, and whose errors add up over the steps of the coarse levels.
    pub fn with_terms(self, problem: &Problem) -> Self {
        match problem.method.smoother {
            Smoother::LineImplicit => Self { values: 100.0 * self.values, steps: 10.0 * self.steps, ..self },
            Smoother::RungeKutta => Self { values: 10.0 * self.values, ..self },
        }
    }
}

pub fn assert_matches_reference(problem: &Problem, make: Maker, tolerance: Tolerance) {
    let (hierarchy, model) = (Arc::new(setup::hierarchy(problem)), problem.terms.turbulence().map(|it| it.model));
    let reference: Maker = &|hierarchy| Box::new(Cpu::<f64>::new(hierarchy, Width::Scalar, 1).unwrap());
    let mut engines = [reference, make].map(|make| begun(problem, &hierarchy, make));
    let kinds: Vec<_> = problem.boundaries.iter().map(|boundary| boundary.condition.kind()).collect();
    for (index, op) in fused(&operations(problem, &hierarchy)).iter().enumerate() {
        let check = |what: &str, [expected, found]: [&[[f64; 4]]; 2], least_scale: f64, tolerance: f64| {
            let gap = difference(found, expected) / largest(expected).max(least_scale);
            assert!(gap <= tolerance, "{what} off by {gap:e} after operation {index}, {op:?}, with {kinds:?}");
        };
        let changes: Vec<_> = op.systems(model).filter_map(|system| changes(op, system)).collect();
        let [(expected, expected_changes), (found, found_changes)] = engines.each_mut().map(|engine| {
            let before: Vec<_> =
                changes.iter().map(|(from, _)| from.map(|it| it.values(&mut **engine, &hierarchy))).collect();
            let values = outcome(&mut **engine, op);
            let change = |((_, to), before): (&(_, Cells), Option<Vec<[f64; 4]>>)| {
                let mut after = to.values(&mut **engine, &hierarchy);
                after
                    .as_flattened_mut()
                    .iter_mut()
                    .zip(before.iter().flatten().flatten())
                    .for_each(|(value, before)| *value -= before);
                after
            };
            (values, changes.iter().zip(before).map(change).collect::<Vec<_>>())
        });
        let is_step = matches!(op, Op::Relax(Relax { system: System::Flow, .. }) | Op::Correct { .. });
        if !expected.is_empty() && !is_step {
            check("values", [&expected, &found], 1.0, tolerance.values);
        }
        for (((_, to), expected), found) in changes.iter().zip(&expected_changes).zip(&found_changes) {
            let of_change = if is_step { tolerance.steps } else { tolerance.changes };
            check(&format!("{to:?}"), [expected, found], LEAST_CHANGE, of_change);
        }
        // The violent problems magnify rounding from one cycle to the next, so each begins from the reference's state.
        let [reference, engine] = &mut engines;
        if written(op).contains(&(0, Field::State)) {
            copy_state(&mut **reference, &mut **engine);
        }
        if matches!(op, Op::Relax(Relax { level: 0, system: System::Scalars(_), .. })) {
            engine.upload_scalars(&reference.download_scalars(0).unwrap()).unwrap();
        }
    }
}

/// A change is measured against at least this, a hundredth of the ripples, since a smaller one is lost in rounding.
const LEAST_CHANGE: f64 = 2e-4;

on_both_back_ends!(a_fused_stage_equals_its_residual_followed_by_its_update);

fn a_fused_stage_equals_its_residual_followed_by_its_update(backend: Backend) {
    let (device, mut compared) = (Device::open(&device(backend, Precision::F64)).unwrap(), Vec::new());
    for problem in problems().iter().take(8) {
        let hierarchy = Arc::new(setup::hierarchy(problem));
        let [mut whole, mut split] =
            [(); 2].map(|()| begun(problem, &hierarchy, &|levels| device.engine(levels).unwrap()));
        let ops = operations(problem, &hierarchy);
        for together in ops.chunk_by(|_, next| matches!(next, Op::Update { .. })).take(150) {
            let [op] = fused(together)[..] else { panic!("{together:?} did not fuse") };
            let (expected, found) =
                (together.iter().map(|op| outcome(&mut *split, op)).last().unwrap(), outcome(&mut *whole, &op));
            if let Op::Stage(stage) = op {
                assert!(
                    difference(&found, &expected) < F64_TOLERANCE.values,
                    "{:e} after {op:?}",
                    difference(&found, &expected)
                );
                compared.push((stage.residual.flux, stage.step));
            }
        }
    }
    assert_eq!(
        compared.into_iter().collect::<std::collections::HashSet<_>>().len(),
        7,
        "every fusable pair is compared"
    );
}

#[test]
fn every_vector_width_matches_the_reference() {
    for problem in problems() {
        for width in Width::available() {
            assert_matches_reference(
                &problem,
                &|hierarchy| Box::new(Cpu::<f64>::new(hierarchy, width, 1).unwrap()),
                F64_TOLERANCE,
            );
            assert_matches_reference(
                &problem,
                &|hierarchy| Box::new(Cpu::<f32>::new(hierarchy, width, 1).unwrap()),
                F32_TOLERANCE,
            );
        }
    }
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_matches_the_reference() {
    for (precision, tolerance) in [(Precision::F32, F32_TOLERANCE), (Precision::F64, F64_TOLERANCE)] {
        if precision == Precision::F32 || super::adapters()[0].f64 {
            let gpu = Device::open(&device(Backend::Gpu, precision)).unwrap();
            problems().iter().for_each(|problem| {
                assert_matches_reference(problem, &|hierarchy| gpu.engine(hierarchy).unwrap(), tolerance)
            });
        }
    }
}

on_both_back_ends!(every_term_and_the_line_solver_match_the_reference);

fn every_term_and_the_line_solver_match_the_reference(backend: Backend) {
    for (precision, tolerance) in [(Precision::F32, F32_TOLERANCE), (Precision::F64, F64_TOLERANCE)] {
        let device = Device::open(&device(backend, precision)).unwrap();
        for problem in problems_with_terms() {
            assert_matches_reference(
                &problem,
                &|hierarchy| device.engine(hierarchy).unwrap(),
                tolerance.with_terms(&problem),
            );
        }
    }
}
