//! Properties that any sound solver has, on both back ends.

mod scalars;
mod viscous;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use glam::{DMat2, DVec2};
use proptest::prelude::*;
use proptest::test_runner::{Config, TestRunner};

use super::run::DeviceTraits;
use super::stepper::{Command, Reply, Turn};
use super::{Solution, Solver, Start, Status, solver};
use crate::backend::{Backend, DeviceRequest, Engine, Precision};
use crate::error::Result;
use crate::mesh::{Block, Mesh};
use crate::physics::FreeStream;
use crate::physics::turbulence::scalars::Scalars;
use crate::problem::{Condition, Goal, Problem};
use crate::scheme::setup::{self};
use crate::scheme::{Discretisation, Field, Monitors, Op, PerimeterFace, Scales, Stage};
use crate::testing::{device, difference, on_both_back_ends, problem, solve};

on_both_back_ends!(
    a_hundred_iterations_match_the_reference,
    long_transient_supersonic_and_matrix_runs_match_the_reference,
    uniform_flow_stays_uniform_on_any_grid,
    a_periodic_box_conserves_everything,
    turning_or_mirroring_a_case_does_so_to_its_answer,
    a_converged_solution_is_a_fixed_point,
    one_grid_and_multigrid_reach_the_same_solution,
    a_run_repeats_bit_for_bit,
    no_field_crosses_between_start_and_finish,
);

/// The cells, in units of the stream's density and speed of sound.
fn cells(problem: &Problem, solution: &Solution) -> Vec<[f64; 4]> {
    let store = Scales::new(problem.gas, problem.stream, 1.0).storer();
    solution.snapshot.blocks.iter().flat_map(|block| block.cells.iter().map(&store)).collect()
}

fn reshaped(problem: &Problem, place: impl Fn(&Block, usize, usize) -> DVec2) -> Problem {
    let blocks = problem.mesh.blocks.iter().map(|block| Block::from_fn(block.ni, block.nj, |i, j| place(block, i, j)));
    Problem { mesh: Arc::new(Mesh { blocks: blocks.collect(), joins: problem.mesh.joins.clone() }), ..problem.clone() }
}

fn seeded<S: Strategy>(strategy: S, check: impl Fn(S::Value)) {
    let config = Config { cases: 6, max_shrink_iters: 0, failure_persistence: None, ..Config::default() };
    let mut runner =
        TestRunner::new_with_rng(config, proptest::test_runner::TestRng::deterministic_rng(Default::default()));
    let outcome = runner.run(&strategy, |value| {
        check(value);
        Ok(())
    });
    outcome.unwrap();
}

fn a_hundred_iterations_match_the_reference(backend: Backend) {
    for multigrid in ["solver.multigrid=false", "solver.multigrid=true"] {
        for (name, size) in [("bump", [75, 27]), ("naca0012-vj", [64, 64])] {
            let problem = problem(name, size, &[multigrid, "stop.max_cycles=100", "stop.orders=15"]);
            let expected = cells(&problem, &solve(&problem, &device(Backend::Reference, Precision::F64)));
            for (precision, tolerance) in [(Precision::F64, 1e-11), (Precision::F32, 1e-4)] {
                let gap = difference(&cells(&problem, &solve(&problem, &device(backend, precision))), &expected);
                assert!(gap <= tolerance, "{name}, {multigrid}, {precision:?}: {gap:e}");
            }
        }
    }
}

/// Nothing is copied between the two runs, so a difference has every step to grow in.
fn long_transient_supersonic_and_matrix_runs_match_the_reference(backend: Backend) {
    let (steady, matrix) = (["stop.max_cycles=60", "stop.orders=15"], "scheme.dissipation=matrix");
    let runs: [(&str, [usize; 2], &[&str], usize); 5] = [
        ("step", [45, 15], &["time.max_steps=150"], 150),
        ("riemann-2d", [24, 24], &["time.end=9", "time.max_steps=100", matrix], 100),
        ("bump-supersonic", [45, 15], &steady, 60),
        ("naca2412", [32, 24], &[steady[0], steady[1], "flow.mach=1.5"], 60),
        ("naca0012-vj", [32, 32], &[steady[0], steady[1], matrix], 60),
    ];
    for (name, size, settings, count) in runs {
        let problem = problem(name, size, settings);
        let expected = solve(&problem, &device(Backend::Reference, Precision::F64));
        assert_eq!(expected.snapshot.cycles, count, "{name}");
        for (precision, tolerance) in [(Precision::F64, 1e-9), (Precision::F32, 1e-3)] {
            let gap = difference(
                &cells(&problem, &solve(&problem, &device(backend, precision))),
                &cells(&problem, &expected),
            );
            assert!(gap <= tolerance, "{name}, {precision:?}: {gap:e}");
        }
    }
}

/// Drives a steady stepper with no device. `residual` gives that of each measurement of the finest level, by count.
fn scripted(residual: impl Fn(i32) -> f64) -> Solution {
    let (problem, mut observer) = (problem("bump", [24, 8], &[]), ());
    let (hierarchy, traits) = (
        setup::hierarchy(&problem),
        DeviceTraits { precision: Precision::F64, is_asynchronous: false, can_start_in_f32: false },
    );
    let mut stepper = solver::stepper(&problem, (&hierarchy, None), traits, Start::Fresh, &mut observer);
    let (mut reply, mut logged, mut count) = (Reply::default(), Vec::new(), 0);
    loop {
        match stepper.step(std::mem::take(&mut reply)) {
            Turn::Ends(outcome) => return outcome.unwrap(),
            Turn::Asks(Command::Submit(ops)) => {
                for _ in ops.iter().filter(|op| matches!(op, Op::Measure { level: 0, .. })) {
                    let monitors = Monitors { lowest_ratio: 1.0, unit_rate_squared: 1e4, ..Monitors::default() };
                    logged.push(Monitors { residual_squared: residual(count).powi(2), ..monitors });
                    count += 1;
                }
            }
            Turn::Asks(Command::Collect) => reply.monitors = std::mem::take(&mut logged),
            Turn::Asks(Command::End) => reply.perimeter = vec![PerimeterFace::default(); 64],
            Turn::Asks(_) => {}
        }
    }
}

#[test]
fn a_stepper_converges_falls_back_and_gives_up_by_its_monitors_alone() {
    // The first two measurements are of uniform flow and of the first relaxation, and 0.5²⁰ is under 1e-6.
    let converged = scripted(|count| 0.5_f64.powi(count));
    assert_eq!((converged.status, converged.snapshot.cycles, converged.warnings.len()), (Status::Converged, 19, 0));
    let recovered = scripted(|count| if count == 12 { f64::NAN } else { 0.5_f64.powi(count) });
    assert_eq!((recovered.status, recovered.warnings.len()), (Status::Converged, 1));
    let lost = scripted(|count| if count > 3 { f64::NAN } else { 1.0 });
    assert_eq!((lost.status, lost.warnings.len()), (Status::Diverged, 4));
}

#[test]
fn a_start_in_f32_reaches_the_answer_of_f64_in_as_many_cycles() {
    for (name, size, more) in [
        ("bump", [60, 20], "flow.mach=0.675"),
        ("naca2412", [48, 40], "flow.mach=0.7"),
        ("bump", [30, 10], "mesh.thickness=1e-7"),
    ] {
        let (problem, device) = (problem(name, size, &["stop.orders=8", more]), device(Backend::Cpu, Precision::F64));
        let (plain, mixed) = (
            solve(&problem, &device),
            Solver::new(&problem, &device).unwrap().run(&problem, Start::Fresh, &mut ()).unwrap(),
        );
        assert!(mixed.status == Status::Converged && (mixed.orders - plain.orders).abs() < 0.5, "{name}");
        assert!(mixed.snapshot.cycles <= plain.snapshot.cycles + 6, "{name}: {}", mixed.snapshot.cycles);
        assert!(difference(&cells(&problem, &mixed), &cells(&problem, &plain)) < 1e-7, "{name}");
    }
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_points_side_by_side_are_each_a_separate_run_bit_for_bit() {
    let flows: [&[&str]; 4] = [
        &["flow.mach=0.5"],
        &["flow.mach=0.8", "flow.alpha=3"],
        &["flow.mach=0.6", "flow.cl=0.6"],
        &["flow.mach=0.7", "solver.cfl=9"],
    ];
    let (problems, device) =
        (flows.map(|flow| problem("naca2412", [40, 24], flow)), device(Backend::Gpu, Precision::F32));
    let (mut solver, mut observers, mut ended) = (Solver::new(&problems[0], &device).unwrap(), [(); 4], 0);
    assert_eq!(solver.reserve(4).unwrap(), 4);
    let runs = problems.iter().zip(&mut observers).map(|(problem, observer)| (problem, Start::Fresh, observer as _));
    let compare = |index: usize, together: Solution| {
        let alone = solve(&problems[index], &device);
        assert!(together.snapshot == alone.snapshot && together.forces == alone.forces, "point {index}");
        assert_eq!((together.warnings.is_empty(), together.warnings), (index < 3, alone.warnings));
        ended += 1;
    };
    solver.run_together(runs.collect(), compare).unwrap();
    assert_eq!(ended, 4);
}

fn uniform_flow_stays_uniform_on_any_grid(backend: Backend) {
    let jitters = prop::collection::vec((-0.2..0.2, -0.2..0.2), 97);
    seeded((2..40usize, 2..20usize, 0.0..2.0, 0.0..6.3, jitters), |(ni, nj, mach, angle, jitters)| {
        let mut problem = reshaped(&problem("riemann-2d", [ni, nj], &[]), |_, i, j| {
            DVec2::new(i as f64, j as f64) + DVec2::from(jitters[(7 * i + 31 * j) % 97])
        });
        // A state other than the stream's, which the solver would keep exactly.
        problem.stream = problem.gas.stream(0.3, 0.0, 1.0, 1.0);
        let state = problem.gas.stream(mach, angle, 1.7, 0.8);
        problem.initial = Some(Arc::new(move |_| state));
        problem.boundaries.iter_mut().for_each(|boundary| boundary.condition = Condition::GivenFarfield(state));
        problem.goal = Goal::Transient { end: 1e9, frame_interval: None, max_steps: 30 };
        let expected = Scales::new(problem.gas, problem.stream, 1.0).storer()(&problem.gas.conserved(&state));
        let found = cells(&problem, &solve(&problem, &device(backend, Precision::F64)));
        assert!(difference(&found, &vec![expected; ni * nj]) < 1e-12);
    });
}

fn a_periodic_box_conserves_everything(backend: Backend) {
    seeded((5..30usize, 5..30usize, 1.5..20.0), |(ni, nj, ratio)| {
        let mut problem = problem("vortex", [ni, nj], &[]);
        let stream = problem.stream;
        let blast = crate::gas::Primitive {
            density: ratio * stream.density,
            pressure: ratio * ratio * stream.pressure,
            ..stream
        };
        let profile = move |point: DVec2| if point.distance(DVec2::new(8.0, -7.0)) < 6.0 { blast } else { stream };
        problem.initial = Some(Arc::new(profile));
        problem.goal = Goal::Transient { end: 1e9, frame_interval: None, max_steps: 60 };
        let (solution, block) = (solve(&problem, &device(backend, Precision::F64)), &problem.mesh.blocks[0]);
        assert_eq!(solution.snapshot.cycles, 60);
        for k in 0..4 {
            let after =
                block.cell_indices().map(|(i, j)| block.area(i, j) * solution.snapshot.blocks[0].cells[j * ni + i][k]);
            let before = block
                .cell_indices()
                .map(|(i, j)| block.area(i, j) * problem.gas.conserved(&profile(block.center(i, j)))[k]);
            assert!((after.sum::<f64>() / before.sum::<f64>() - 1.0).abs() < 1e-12);
        }
    });
}

fn turning_or_mirroring_a_case_does_so_to_its_answer(backend: Backend) {
    let settings = ["flow.mach=0.75", "flow.alpha=2", "flow.vortex_correction=false", "stop.orders=11"];
    let (plain, device) = (problem("naca2412", [32, 24], &settings), device(backend, Precision::F64));
    let expected = cells(&plain, &solve(&plain, &device));
    seeded((0.0..6.3, prop::sample::select(vec![-1.0, 1.0])), |(angle, flip)| {
        let map = DMat2::from_scale_angle(DVec2::new(1.0, flip), angle);
        let mut moved = reshaped(&plain, |block, i, j| map * block.point(i, j));
        moved.stream.velocity = map * plain.stream.velocity;
        let back = |[mass, x, y, energy]: [f64; 4]| {
            let momentum = map.transpose() * DVec2::new(x, y);
            [mass, momentum.x, momentum.y, energy]
        };
        let found: Vec<_> = cells(&moved, &solve(&moved, &device)).into_iter().map(back).collect();
        assert!(difference(&found, &expected) < 1e-7, "{:e}", difference(&found, &expected));
    });
}

fn a_converged_solution_is_a_fixed_point(backend: Backend) {
    let (mut problem, device) = (problem("bump", [45, 17], &["stop.orders=12"]), device(backend, Precision::F64));
    let converged = solve(&problem, &device);
    assert!(converged.orders >= 12.0);
    problem.goal =
        Goal::Steady { orders: 20.0, max_cycles: converged.snapshot.cycles + 2, force_tolerance: None, lift: None };
    let again =
        Solver::new(&problem, &device).unwrap().run(&problem, Start::Resume(&converged.snapshot), &mut ()).unwrap();
    assert_eq!(again.snapshot.cycles, converged.snapshot.cycles + 2);
    assert!(difference(&cells(&problem, &again), &cells(&problem, &converged)) < 1e-10);
}

fn one_grid_and_multigrid_reach_the_same_solution(backend: Backend) {
    let [with, without] = ["solver.multigrid=true", "solver.multigrid=false"].map(|multigrid| {
        let problem = problem("bump-smooth", [24, 8], &[multigrid, "stop.orders=8"]);
        let solution = solve(&problem, &device(backend, Precision::F64));
        assert_eq!(solution.status, Status::Converged);
        cells(&problem, &solution)
    });
    assert!(difference(&with, &without) < 1e-7, "{:e}", difference(&with, &without));
}

fn a_run_repeats_bit_for_bit(backend: Backend) {
    let problem = problem("naca0012-vj", [128, 96], &["stop.max_cycles=14"]);
    let [one, three] = [1, 3]
        .map(|threads| solve(&problem, &DeviceRequest { threads: Some(threads), ..device(backend, Precision::F32) }));
    assert!(one.snapshot == three.snapshot && one.forces == three.forces && one.orders == three.orders);
}

/// Counts the fields that pass to and from an engine, and the times that it is left with nothing to do.
struct CountingEngine {
    engine: Box<dyn Engine>,
    in_flight: usize,
    /// After this many more submissions, the field is lost.
    lifetime: usize,
    counts: Arc<[AtomicUsize; 2]>,
}

impl Engine for CountingEngine {
    fn set_profile(&mut self, _: crate::backend::Profile) {}

    fn upload(&mut self, rows: &crate::backend::Rows) -> Result<()> {
        self.counts[0].fetch_add(1, Ordering::Relaxed);
        self.engine.upload(rows)
    }
    fn download(&mut self, level: usize, field: Field, units: &crate::scheme::Units) -> Result<Vec<Vec<[f64; 4]>>> {
        self.counts[0].fetch_add(1, Ordering::Relaxed);
        self.engine.download(level, field, units)
    }
    fn upload_scalars(&mut self, slots: &[Scalars]) -> Result<()> {
        self.engine.upload_scalars(slots)
    }
    fn download_scalars(&mut self, level: usize) -> Result<Vec<Scalars>> {
        self.engine.download_scalars(level)
    }
    fn submit(&mut self, ops: &[Op]) -> Result<()> {
        (self.in_flight, self.lifetime) = (self.in_flight + 1, self.lifetime.wrapping_sub(1));
        if self.lifetime == 0 {
            let slots = self.engine.download_scalars(0)?.len();
            self.engine.upload_scalars(&vec![[f64::NAN; _]; slots])?;
            self.engine.upload(&|_, _, row| row.fill([f64::NAN; 4]))?;
        }
        self.engine.submit(ops)
    }
    fn collect(&mut self) -> Result<Vec<Monitors>> {
        self.in_flight -= 1;
        self.counts[1].fetch_add(usize::from(self.in_flight == 0 && self.is_asynchronous()), Ordering::Relaxed);
        self.engine.collect()
    }
    fn begin(&mut self, setup: Discretisation) -> Result<()> {
        self.engine.begin(setup)
    }
    fn set_stream(&mut self, stream: &FreeStream) {
        self.engine.set_stream(stream);
    }
    fn set_time_left(&mut self, time: f64) {
        self.engine.set_time_left(time);
    }
    fn is_asynchronous(&self) -> bool {
        self.engine.is_asynchronous()
    }
    fn perimeter(&mut self) -> Result<Vec<PerimeterFace>> {
        self.engine.perimeter()
    }
    fn time(&mut self, ops: &[Op]) -> Result<f64> {
        self.engine.time(ops)
    }
    fn time_copies(&mut self, stage: &Stage, repeats: usize) -> Result<f64> {
        self.engine.time_copies(stage, repeats)
    }
    fn poison(&mut self) {
        self.engine.poison();
    }
}

fn no_field_crosses_between_start_and_finish(backend: Backend) {
    let [short, long] = ["stop.max_cycles=2", "stop.max_cycles=40"].map(|limit| {
        let problem = problem("bump", [48, 16], &[limit, "stop.orders=15"]);
        let (mut solver, counts) =
            (Solver::new(&problem, &device(backend, Precision::F64)).unwrap().in_one_precision(), Arc::default());
        solver.engine = Box::new(CountingEngine {
            engine: solver.engine,
            in_flight: 0,
            lifetime: usize::MAX,
            counts: Arc::clone(&counts),
        });
        solver.run(&problem, Start::Fresh, &mut ()).unwrap();
        counts.each_ref().map(|count| count.load(Ordering::Relaxed))
    });
    // Only the answer.
    assert_eq!(long[0], 1);
    assert_eq!(long, short);
}
