//! Whole runs with the line-implicit smoother.

use std::f64::consts::TAU;
use std::sync::Arc;

use glam::DVec2;

use super::cells;
use crate::backend::{Backend, DeviceRequest, Precision};
use crate::gas::Primitive;
use crate::solve::{Observer, Solver, Start, Status};
use crate::testing::{device, difference, on_both_back_ends, problem, solve};

on_both_back_ends!(
    a_turbulent_run_matches_the_reference,
    turbulent_points_side_by_side_equal_separate_runs,
    a_closed_vessel_keeps_its_mass,
    a_profile_counts_every_kernel_and_changes_nothing,
    dual_time_steps_are_of_second_order,
);

fn a_turbulent_run_matches_the_reference(backend: Backend) {
    let problem = problem("naca0012-turbulent", [64, 32], &["flow.alpha=4", "stop.max_cycles=14", "stop.orders=15"]);
    let expected = solve(&problem, &device(Backend::Reference, Precision::F64));
    for (precision, tolerance) in [(Precision::F64, 1e-9), (Precision::F32, 1e-4)] {
        let found = solve(&problem, &device(backend, precision));
        let gap = difference(&cells(&problem, &found), &cells(&problem, &expected));
        assert!(gap <= tolerance, "{precision:?}: {gap:e}");
        assert!((found.forces.unwrap().cd / expected.forces.unwrap().cd - 1.0).abs() < 10.0 * tolerance);
    }
}

fn turbulent_points_side_by_side_equal_separate_runs(backend: Backend) {
    let problems = ["flow.alpha=1", "flow.alpha=6"]
        .map(|alpha| problem("naca0012-turbulent", [64, 32], &[alpha, "stop.max_cycles=7"]));
    let device = device(backend, Precision::F32);
    let mut solver = Solver::new(&problems[0], &device).unwrap();
    let (room, mut observers, mut found) = (solver.reserve(2).unwrap(), [(); 2], Vec::new());
    for (problems, observers) in problems.chunks(room).zip(observers.chunks_mut(room)) {
        let runs = problems
            .iter()
            .zip(observers)
            .map(|(problem, observer)| (problem, Start::Fresh, observer as &mut dyn Observer));
        solver.run_together(runs.collect(), |_, solution| found.push(solution.snapshot)).unwrap();
    }
    assert_eq!(found.len(), 2);
    assert!(problems.iter().all(|problem| found.contains(&solve(problem, &device).snapshot)));
}

fn a_profile_counts_every_kernel_and_changes_nothing(backend: Backend) {
    let problem = problem("naca0012-turbulent", [64, 32], &["stop.max_cycles=2"]);
    let device = device(backend, Precision::F32);
    let mut solver = Solver::new(&problem, &device).unwrap();
    let (profile, found) = (solver.profile(), solver.run(&problem, Start::Fresh, &mut ()).unwrap());
    assert!(found.snapshot == solve(&problem, &device).snapshot);
    let kernels = profile.kernels();
    assert!(
        ["relax", "relax_scalars"].iter().all(|name| kernels.iter().any(|it| it.name == *name && it.seconds > 0.0))
    );
    assert!(found.dispatches.is_none_or(|count| count == kernels.iter().map(|it| it.dispatches).sum::<u64>()));
}

#[test]
fn lines_give_the_same_bits_on_any_number_of_threads() {
    let problem = problem("naca0012-turbulent", [128, 48], &["stop.max_cycles=7"]);
    let [one, three] = [1, 3].map(|threads| {
        solve(&problem, &DeviceRequest { threads: Some(threads), ..device(Backend::Cpu, Precision::F32) })
    });
    assert!(one.snapshot == three.snapshot);
}

fn a_closed_vessel_keeps_its_mass(backend: Backend) {
    let problem = problem("couette", [4, 16], &["boundary.3.temperature=600", "stop.orders=9"]);
    let solution = solve(&problem, &device(backend, Precision::F64));
    assert_eq!(solution.status, Status::Converged);
    let densities: Vec<f64> =
        solution.snapshot.blocks[0].cells.iter().map(|cell| cell[0] / problem.stream.density).collect();
    assert!(densities[0] > 1.5 * densities[63]);
    assert!((densities.iter().sum::<f64>() / 64.0 - 1.0).abs() < 1e-8);
}

/// A slow shear wave between still walls decays as exp(−νk²t), with the k² of the grid's own second difference.
fn dual_time_steps_are_of_second_order(backend: Backend) {
    let (wavenumber, width) = (TAU / 1e-4, 1e-4 / 16.0);
    let errors = [8.0, 16.0].map(|steps: f64| {
        let (end, step) = ("time.end=2e-6", format!("time.step={:e}", 2e-6 / steps));
        let mut problem =
            problem("couette", [4, 16], &["boundary.3.velocity=[0,0]", "boundary.3.temperature=300", end, &step]);
        let still = problem.stream;
        problem.initial =
            Some(Arc::new(move |at| Primitive { velocity: DVec2::X * (wavenumber * at.y).sin(), ..still }));
        let [density, momentum, ..] = solve(&problem, &device(backend, Precision::F64)).snapshot.blocks[0].cells[4 * 3];
        let rate = 1.8e-5 / still.density * (2.0 * (0.5 * wavenumber * width).sin() / width).powi(2);
        (momentum / density / (3.5 * wavenumber * width).sin() - (-rate * 2e-6).exp()).abs()
    });
    assert!(errors[1] < 1e-3 && errors[0] > 3.5 * errors[1], "{errors:?}");
}
