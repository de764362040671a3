use std::f64::consts::TAU;

use super::benchmarks::{measure, nozzle, shock_tube, sod};
use super::method::Stepping;
use super::record::Swing;
use super::*;
use crate::exact::nozzle::Supply;
use crate::exact::riemann::tests::TORO;
use crate::gas::{Gas, Primitive};
use crate::problem::Limiter;
use crate::solve::Status;

const LENGTH: f64 = 6.05;

fn finite_volume() -> impl Iterator<Item = Scheme> {
    <Scheme as strum::VariantArray>::VARIANTS.iter().copied().filter(|scheme| *scheme != Scheme::Characteristics)
}

fn run(problem: &Problem, scheme: Scheme) -> Solution {
    solve(problem, &Method::new(scheme), &mut ()).unwrap()
}

/// Closed at the right, where the probe is.
fn pipe(left: End, end: f64) -> Problem {
    Problem {
        ends: [left, End::Closed],
        ambient: Gas::AIR.stream(0.0, 0.0, 1e5, 293.15),
        probes: vec![LENGTH],
        goal: Goal::Transient { end },
        ..nozzle(Shape::straight(LENGTH, 1e-3), 1.0, 100)
    }
}

fn driven(frequency: f64, ramp_periods: f64, periods: f64) -> Problem {
    pipe(End::Piston(Piston { frequency, stroke: 0.0491, ramp_periods }), periods / frequency)
}

#[test]
fn every_scheme_takes_the_nozzle_to_machine_zero_in_every_regime() {
    for scheme in finite_volume() {
        for back_pressure in [0.89, 0.75, 0.16] {
            let (solution, errors) = measure(&nozzle(Shape::Nparc, back_pressure, 50), scheme).unwrap();
            let flow = solution.mass_flow().unwrap();
            assert!(solution.orders() >= 12.0, "{scheme:?} at {back_pressure}");
            assert!((flow.outlet / flow.inlet - 1.0).abs() < 1e-9 && errors.density < 0.05, "{scheme:?}: {errors:?}");
        }
    }
}

#[test]
fn the_nozzle_shock_stands_where_theory_puts_it() {
    for scheme in finite_volume() {
        let errors = |cells| measure(&nozzle(Shape::Nparc, 0.75, cells), scheme).unwrap().1;
        let fine = errors(200);
        if Method::new(scheme).is_first_order() {
            let ratio = errors(100).shock.unwrap() / fine.shock.unwrap();
            assert!((1.7..2.3).contains(&ratio), "{scheme:?}: {ratio}");
        } else {
            assert!(fine.shock.unwrap().abs() < 2.0 * 0.05 && fine.mass_flow.unwrap().abs() < 0.005, "{scheme:?}");
        }
    }
}

#[test]
fn smooth_flow_shows_each_scheme_s_order() {
    for scheme in finite_volume() {
        let smooth = |cells| Problem { goal: Goal::Steady { orders: 7.0 }, ..nozzle(Shape::Mcgill, 0.85, cells) };
        let [coarse, fine] = [50, 100].map(|cells| measure(&smooth(cells), scheme).unwrap().1.density);
        let (order, expected) = ((coarse / fine).log2(), if Method::new(scheme).is_first_order() { 1.0 } else { 2.0 });
        assert!((order - expected).abs() < 0.2, "{scheme:?}: {order}");
    }
}

#[test]
fn the_four_stages_reach_the_same_steady_flow_as_explicit_euler() {
    let problem = nozzle(Shape::Nparc, 0.75, 40);
    for scheme in finite_volume().filter(|&scheme| Method::new(scheme).is_first_order()) {
        let staged =
            solve(&problem, &Method { stepping: Stepping::FourStage, ..Method::new(scheme) }, &mut ()).unwrap();
        let plain = run(&problem, scheme);
        assert!(staged.orders() >= 12.0 && staged.history.len() < plain.history.len(), "{scheme:?}");
        assert!(staged.cells.iter().zip(&plain.cells).all(|(a, b)| (a.density - b.density).abs() < 1e-9), "{scheme:?}");
    }
}

#[test]
fn two_step_schemes_settle_at_a_sonic_point() {
    assert!(run(&nozzle(Shape::Mcgill, 0.6, 200), Scheme::MacCormack).orders() >= 12.0);
}

#[test]
fn fanno_and_rayleigh_flow_match_theory_choked_or_not() {
    for (friction, heat) in [(0.1, 0.0), (0.0, 1e5)] {
        for (back_pressure, scheme) in [(0.8, Scheme::Jst), (0.2, Scheme::Jst), (0.8, Scheme::LaxWendroff)] {
            let problem = Problem { friction, heat, ..nozzle(Shape::straight(1.0, 0.002), back_pressure, 50) };
            let errors = measure(&problem, scheme).unwrap().1;
            let all = [errors.density, errors.velocity, errors.pressure, errors.mass_flow.unwrap()];
            assert!(all.iter().all(|error| error.abs() < 0.005), "{scheme:?}: {errors:?}");
        }
    }
}

#[test]
fn a_back_pressure_pushes_a_shock_into_a_supersonic_duct() {
    let supply = Supply { total_pressure: 1e5, total_temperature: 300.0, mach: Some(1.5) };
    let diffuser = |back_pressure| {
        let problem =
            nozzle(Shape::Table { measure: Measure::Area, rows: vec![[0.0, 1.0], [1.0, 2.0]] }, back_pressure, 50);
        Problem { ends: [End::Reservoir(supply), problem.ends[1]], ambient: supply.expanded(&Gas::AIR, 1.5), ..problem }
    };
    assert!(measure(&diffuser(0.75), Scheme::Jst).unwrap().1.shock.unwrap().abs() < 0.02);
    assert!(run(&diffuser(0.95), Scheme::Jst).warnings[0].contains("unstarted"));
}

#[test]
fn a_mirrored_duct_gives_the_mirrored_flow() {
    let cone = |rows: [[f64; 2]; 3]| nozzle(Shape::Table { measure: Measure::Area, rows: rows.into() }, 0.75, 40);
    let (forward, mut backward) =
        (cone([[0.0, 2.0], [1.0, 1.0], [4.0, 1.5]]), cone([[0.0, 1.5], [3.0, 1.0], [4.0, 2.0]]));
    backward.ends.reverse();
    let [there, back] = [&forward, &backward].map(|problem| run(problem, Scheme::Jst));
    assert!((there.mass_flow().unwrap().inlet / back.mass_flow().unwrap().outlet + 1.0).abs() < 1e-9);
    assert!((there.shock(&forward).unwrap() + back.shock(&backward).unwrap() - 4.0).abs() < 1e-9);
}

#[test]
fn a_closed_duct_keeps_gas_at_rest_and_conserves_mass_and_energy() {
    let closed =
        Problem { shape: Shape::Mcgill, ends: [End::Closed; 2], goal: Goal::Transient { end: 1.0 }, ..sod(40) };
    let totals = |cells: &[Primitive]| {
        let cells =
            || cells.iter().zip(closed.centers()).map(|(cell, x)| (closed.gas.conserved(cell), closed.shape.area(x)));
        [0, 3].map(|part| cells().map(|(cell, area)| cell[part] * area).sum::<f64>())
    };
    let start: Vec<Primitive> = closed.initial_cells().iter().map(|cell| cell.primitive()).collect();
    for scheme in finite_volume() {
        let still = run(&Problem { regions: Vec::new(), ..closed.clone() }, scheme);
        assert!(still.cells.iter().all(|cell| cell.velocity.x.abs() < 1e-14), "{scheme:?}");
        let burst = run(&closed, scheme);
        assert_eq!(burst.status, Status::Finished);
        for (after, before) in totals(&burst.cells).into_iter().zip(totals(&start)) {
            assert!((after / before - 1.0).abs() < 1e-13, "{scheme:?}");
        }
    }
}

#[test]
fn sod_converges_with_every_scheme() {
    for scheme in finite_volume() {
        let [coarse, fine] = [100, 400].map(|cells| measure(&sod(cells), scheme).unwrap().1.density);
        // A smeared contact holds the rate down to ½.
        assert!(fine < 0.5 * coarse && fine < 0.012, "{scheme:?}: {coarse}, {fine}");
    }
}

#[test]
fn upwind_schemes_pass_toro_s_tests_but_for_roe_near_a_vacuum() {
    for scheme in [Scheme::StegerWarming, Scheme::VanLeer, Scheme::Roe, Scheme::Hllc] {
        for (test, (left, right, end)) in (1..).zip(TORO) {
            let error = |cells| measure(&shock_tube(left, right, end, cells), scheme).map(|(_, errors)| errors.density);
            if (scheme, test) == (Scheme::Roe, 2) {
                assert!(error(100).unwrap_err().to_string().contains("van_leer"));
            } else {
                let ratio = error(400).unwrap() / error(100).unwrap();
                assert!(ratio < 0.6, "{scheme:?} on test {test}: {ratio}");
            }
        }
    }
}

#[test]
fn a_limiter_cuts_the_error_of_each_upwind_scheme() {
    for scheme in finite_volume().filter(|scheme| scheme.is_upwind()) {
        let (problem, theory) = (sod(100), Theory::of(&sod(100), 0.2).unwrap());
        let error = |limiter| {
            theory
                .errors(&problem, &solve(&problem, &Method { limiter, ..Method::new(scheme) }, &mut ()).unwrap())
                .density
        };
        let flat = error(Limiter::FirstOrder);
        for limiter in [Limiter::Minmod, Limiter::VanAlbada, Limiter::Mc] {
            assert!(error(limiter) < 0.65 * flat, "{scheme:?}, {limiter:?}: {} for {flat}", error(limiter));
        }
    }
}

#[test]
fn roe_leaves_no_expansion_shock_in_a_sonic_fan() {
    let cells = run(&shock_tube([1.0, 0.75, 1.0], [0.125, 0.0, 0.1], 0.2, 200), Scheme::Roe).cells;
    // The exact fan falls by 0.011 a cell here.
    let steepest = cells[90..110].windows(2).map(|pair| pair[0].density - pair[1].density).fold(0.0, f64::max);
    assert!(steepest < 0.025, "{steepest}");
}

#[test]
fn characteristics_and_lax_wendroff_agree_on_a_smooth_wave() {
    let problem = Problem { cells: 200, ..driven(29.0, 2.0, 2.6) };
    let [net, grid] = [Scheme::Characteristics, Scheme::LaxWendroff].map(|scheme| run(&problem, scheme));
    assert_eq!(net.status, Status::Finished);
    let height = net.cells.iter().map(|cell| (cell.pressure - 1e5).abs()).fold(0.0, f64::max);
    let gap = net.cells.iter().zip(&grid.cells).map(|(a, b)| (a.pressure - b.pressure).abs()).fold(0.0, f64::max);
    assert!(gap < 0.01 * height, "{gap} of {height}");
}

#[test]
fn characteristics_cross_when_simple_wave_theory_says() {
    // The front of a wave from a piston that starts with acceleration a breaks after 2c/((γ + 1) a).
    let piston = Piston { frequency: 25.0, stroke: 2.0, ramp_periods: 0.0 };
    let acceleration = 0.5 * piston.stroke * (TAU * piston.frequency).powi(2);
    let breaking = Gas::AIR.sound_speed(&pipe(End::Closed, 1.0).ambient) / (1.2 * acceleration);
    let until = |end| run(&Problem { cells: 400, ..pipe(End::Piston(piston), end) }, Scheme::Characteristics);
    assert_eq!(until(0.97 * breaking).status, Status::Finished);
    let message = until(1.03 * breaking).failure.unwrap();
    assert!(message.contains("shock has formed") && message.contains("lax_wendroff"), "{message}");
}

#[test]
fn a_pipe_opened_to_a_reservoir_empties_and_fills_again() {
    let total_temperature = 293.15 * 0.95_f64.powf(0.4 / 1.4);
    let open = End::Reservoir(Supply { total_pressure: 0.95e5, total_temperature, mach: None });
    // The first expansion has u = 5 (c − c₀), and doubles the drop in c at the closed end.
    let drop = 1.0 - 0.95_f64.powf(1.0 / 7.0);
    for scheme in [Scheme::Characteristics, Scheme::Roe] {
        let solution = run(&pipe(open, 0.06), scheme);
        let lowest = solution.recording.swing(0, None).lowest;
        assert!((lowest / (1e5 * (1.0 - 2.0 * drop).powi(7)) - 1.0).abs() < 1e-3, "{scheme:?}: {lowest}");
        let inflow =
            |time| solution.history.iter().find(|sample| sample.time > Some(time)).unwrap().mass_flow.unwrap().inlet;
        assert!(inflow(0.02) < -0.01 && inflow(0.055) > 0.01 && solution.warnings.is_empty(), "{scheme:?}");
    }
}

#[test]
fn the_driven_pipe_is_linear_off_resonance_and_a_sawtooth_on_it() {
    let swing =
        |frequency| run(&driven(frequency, 10.0, 30.0), Scheme::LaxWendroff).recording.swing(0, Some(1.0 / frequency));
    let amplitude = |swing: Swing| 0.5 * (swing.highest - swing.lowest);
    let air = driven(20.0, 10.0, 30.0).ambient;
    let (sound, omega) = (Gas::AIR.sound_speed(&air), TAU * 20.0);
    let linear = air.density * sound * 0.5 * 0.0491 * omega / (omega * LENGTH / sound).sin().abs();
    assert!((amplitude(swing(20.0)) / linear - 1.0).abs() < 0.02);

    let sweep = [26.0, 27.0, 28.0, 29.0, 30.0, 31.0].map(|frequency| (frequency, swing(frequency)));
    let (loudest, wave) = sweep.into_iter().max_by(|a, b| amplitude(a.1).total_cmp(&amplitude(b.1))).unwrap();
    assert!((loudest * 2.0 * LENGTH / sound - 1.0).abs() < 0.05, "{loudest}");
    assert!(wave.fall > 5.0 * wave.rise, "{wave:?}");
}

#[test]
fn too_long_a_step_is_reported_as_such() {
    for problem in [nozzle(Shape::Nparc, 0.75, 20), sod(100)] {
        let solution = solve(&problem, &Method { cfl: Some(2.0), ..Method::new(Scheme::Roe) }, &mut ()).unwrap();
        assert_eq!(solution.status, Status::Diverged);
        assert!(solution.failure.unwrap().contains("solver.cfl"));
    }
}
