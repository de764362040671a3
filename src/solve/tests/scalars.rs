//! A second, passive scalar through whole runs. It must stay four times the first: see `physics::turbulence::dyed`.

use std::sync::Arc;

use super::CountingEngine;
use crate::backend::{Backend, Precision};
use crate::format::restart;
use crate::physics::turbulence::dyed::DYE;
use crate::problem::Problem;
use crate::solve::{Snapshot, Solution, Solver, Start, Status};
use crate::testing::{device, dyed, on_both_back_ends, problem};

on_both_back_ends!(
    a_second_scalar_goes_through_a_steady_run_a_fallback_and_a_restart_file,
    a_second_scalar_goes_through_dual_time_steps,
);

fn airfoil(settings: &[&str]) -> Problem {
    dyed(problem("naca0012-turbulent", [96, 48], &[&["flow.alpha=2", "flow.reynolds=2e5"], settings].concat()))
}

/// The field is lost after `lifetime` submissions.
fn run(problem: &Problem, backend: Backend, start: Start, lifetime: usize) -> Solution {
    let mut solver = Solver::new(problem, &device(backend, Precision::F64)).unwrap().in_one_precision();
    solver.engine = Box::new(CountingEngine { engine: solver.engine, in_flight: 0, lifetime, counts: Arc::default() });
    solver.run(problem, start, &mut ()).unwrap()
}

/// The dye of each cell, once it has been checked.
fn dye(snapshot: &Snapshot) -> &[f64] {
    let [first, dye] = ["undyed", "dye"].map(|name| snapshot.blocks[0].scalar(name).unwrap());
    let [least, most] = [f64::min, f64::max].map(|pick| first.iter().copied().reduce(pick).unwrap());
    assert!(most > 1.5 * least.abs(), "the scalars are not uniform");
    assert!(first.iter().zip(dye).all(|(first, dye)| (dye - DYE * first).abs() < 1e-12 * most));
    dye
}

/// The RMS of the difference, over that of the second.
fn gap(found: &Snapshot, expected: &Snapshot) -> f64 {
    let differences = dye(found).iter().zip(dye(expected)).map(|(a, b)| (a - b) * (a - b));
    (differences.sum::<f64>() / dye(expected).iter().map(|b| b * b).sum::<f64>()).sqrt()
}

fn a_second_scalar_goes_through_a_steady_run_a_fallback_and_a_restart_file(backend: Backend) {
    // The start restricts and interpolates, and the sixth cycle extrapolates and is kept as the best.
    let six = airfoil(&["stop.max_cycles=6"]);
    let first = run(&six, backend, Start::Fresh, usize::MAX);

    let folder = tempfile::tempdir().unwrap();
    let _ =
        restart::write(&folder.path().join(restart::FILE_NAME), "", &six, &first.snapshot, &[], first.status).unwrap();
    let saved = restart::read(folder.path()).unwrap();
    assert!(saved.snapshot == first.snapshot && saved.viscosity == six.terms.viscosity);
    // A run that resumes takes one step of the smoother, even with no cycles left.
    let resumed = run(&six, backend, saved.start_for(&six).unwrap(), usize::MAX);
    assert!(gap(&resumed.snapshot, &first.snapshot) < 0.02, "{}", gap(&resumed.snapshot, &first.snapshot));

    // Six submissions come before the cycles, so the seventh cycle loses the field.
    let lose = |recover| run(&airfoil(&["stop.max_cycles=8", recover]), backend, Start::Fresh, 6 + 7);
    let (lost, recovered) = (lose("solver.recover=false"), lose("solver.recover=true"));
    assert_eq!((lost.status, lost.snapshot.cycles), (Status::Diverged, 7));
    assert_eq!(dye(&lost.snapshot), dye(&first.snapshot));
    assert!(recovered.warnings[0].contains("last good state"), "{:?}", recovered.warnings);
    assert!(gap(&recovered.snapshot, &first.snapshot) < 0.02, "{}", gap(&recovered.snapshot, &first.snapshot));
}

/// Over a short time the scalars change in proportion to it, whatever the step. Without their past they would jump
/// towards their steady values.
fn a_second_scalar_goes_through_dual_time_steps(backend: Backend) {
    let start = run(&airfoil(&["stop.max_cycles=1"]), Backend::Cpu, Start::Fresh, usize::MAX).snapshot;
    let [short, long] = ["time.end=1e-8", "time.end=2e-8"].map(|end| {
        gap(&run(&airfoil(&[end, "time.step=1e-8"]), backend, Start::Guess(&start), usize::MAX).snapshot, &start)
    });
    assert!(short > 0.0 && (long / short - 2.0).abs() < 0.1, "{short:e} and {long:e}");
}
