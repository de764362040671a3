use super::*;
use crate::solve::solution::Forces;

/// A step of 1 in each of 100 cells, whose rounding noise in f32 is about 1e-6.
fn monitors(residual: f64) -> Monitors {
    let sums = Monitors { state_rate_squared: 100.0, unit_rate_squared: 100.0, ..Monitors::default() };
    Monitors { residual_squared: residual * residual, lowest_ratio: 1.0, ..sums }
}

/// The first verdict other than to go on, and its cycle, for a history of residuals and lifts that starts from 0.1.
fn verdict(
    epsilon: f64,
    force_tolerance: Option<f64>,
    history: impl Fn(f64) -> (f64, f64),
) -> Option<(Verdict, usize)> {
    let mut monitor = ConvergenceMonitor::new(
        StoppingRule { orders: 6.0, force_tolerance },
        Rounding { epsilon, is_last: true, inlet_share: 0.0 },
        Iteration::Cycle,
    );
    (1..=400).find_map(|cycle| {
        let (residual, cl) = history(cycle as f64);
        let forces = Some(Forces { cl, ..Forces::default() });
        let sample = Sample { cycle, residual, forces, ..Sample::default() };
        Some((monitor.assess(sample, &monitors(0.1 * residual), 0.1, 2.5), cycle))
            .filter(|(it, _)| *it != Verdict::Continue)
    })
}

const F32: f64 = f32::EPSILON as f64;

#[test]
fn a_run_converges_when_its_residual_has_fallen_by_the_orders() {
    // 0.5²⁰ is the first power under 1e-6.
    assert_eq!(verdict(f64::EPSILON, None, |cycle| (0.5_f64.powf(cycle), 0.3)), Some((Verdict::Converged, 20)));
}

#[test]
fn a_low_residual_is_not_enough_while_the_forces_or_the_mass_flow_move() {
    // Over six cycles up to cycle n this lift moves by 0.9ⁿ(0.9⁻⁶ − 1), which is under 1e-4 from n = 87.
    assert_eq!(
        verdict(f64::EPSILON, None, |cycle| (0.75_f64.powf(cycle), 0.9_f64.powf(cycle))),
        Some((Verdict::Converged, 87))
    );
    let rule = StoppingRule { orders: 6.0, force_tolerance: None };
    let mut monitor = ConvergenceMonitor::new(
        rule,
        Rounding { epsilon: f64::EPSILON, is_last: true, inlet_share: 0.0 },
        Iteration::Cycle,
    );
    let mut verdict = |outlet: f64| {
        let mass_flow = Some(crate::solve::MassFlow { inlet: outlet, outlet });
        monitor.assess(Sample { residual: 1e-7, mass_flow, ..Sample::default() }, &monitors(1e-8), 0.1, 2.5)
    };
    assert!((0..20).all(|cycle| verdict(5.0 + 1e-4 * f64::from(cycle)) == Verdict::Continue));
    assert_eq!((0..7).map(|_| verdict(5.0)).collect::<Vec<_>>()[5..], [Verdict::Continue, Verdict::Converged]);
}

#[test]
fn settled_forces_end_a_run_only_past_three_orders_and_while_it_progresses() {
    // 0.8³¹ is the first power under 1e-3.
    assert_eq!(verdict(f64::EPSILON, Some(1e-4), |cycle| (0.8_f64.powf(cycle), 0.3)), Some((Verdict::Converged, 31)));
    assert_eq!(verdict(f64::EPSILON, Some(1e-4), |_| (1e-2, 0.3)), Some((Verdict::Stalled, 1 + PATIENCE)));
    let moving = |cycle: f64| (0.8_f64.powf(cycle), 0.3 + 0.8_f64.powf(cycle));
    assert!(verdict(f64::EPSILON, Some(1e-4), moving).unwrap().1 > 50);
}

#[test]
fn forces_that_creep_with_a_slow_residual_are_followed_to_their_tolerance() {
    let rule = StoppingRule { orders: 12.0, force_tolerance: Some(1e-4) };
    for (iteration, rate) in [(Iteration::TurbulentCycle, 0.97_f64), (Iteration::Cycle, 0.975)] {
        let mut monitor = ConvergenceMonitor::new(
            rule,
            Rounding { epsilon: f64::EPSILON, is_last: true, inlet_share: 0.0 },
            iteration,
        );
        let error = (0..).map(|cycle| 1e-3 * rate.powi(cycle)).find(|&error| {
            let forces = Some(Forces { cl: 0.5 + error, ..Forces::default() });
            let sample = Sample { residual: error, forces, ..Sample::default() };
            monitor.assess(sample, &monitors(0.1 * error), 0.1, 1.0) != Verdict::Continue
        });
        assert!((2e-5..1e-4).contains(&error.unwrap()), "{error:?} is left");
    }
}

#[test]
fn a_level_residual_is_a_stall_but_later_while_the_lift_drifts() {
    assert_eq!(verdict(f64::EPSILON, None, |cycle| (1e-2, cycle % 2.0)), Some((Verdict::Stalled, 1 + PATIENCE)));
    assert_eq!(verdict(f64::EPSILON, None, |cycle| (1e-2, 1e-3 * cycle)), Some((Verdict::Stalled, 1 + LONG_PATIENCE)));
}

#[test]
fn a_level_residual_within_the_rounding_noise_is_the_floor_once_the_forces_stand_still() {
    assert_eq!(verdict(F32, None, |_| (4e-5, 0.3)), Some((Verdict::Floor, 1 + TREND_CYCLES)));
    // Nearer the noise there is no wait for progress.
    assert_eq!(verdict(F32, None, |_| (1e-5, 0.3)), Some((Verdict::Floor, 1 + rre::DEPTH)));
    assert_eq!(verdict(F32, None, |cycle| (2e-5, 1e-3 * cycle)), None);
    assert_eq!(verdict(f64::EPSILON, None, |_| (2e-5, 0.3)).unwrap().0, Verdict::Stalled);
}

#[test]
fn a_flow_with_nothing_to_settle_goes_on_while_its_residual_falls() {
    let rule = StoppingRule { orders: 6.0, force_tolerance: None };
    let mut monitor =
        ConvergenceMonitor::new(rule, Rounding { epsilon: F32, is_last: true, inlet_share: 0.0 }, Iteration::Cycle);
    // All of these are within twice the estimate of the noise.
    for residual in (0..10).map(|cycle| 2e-5 * 0.75_f64.powi(cycle)) {
        let sample = Sample { residual, ..Sample::default() };
        assert_eq!(monitor.assess(sample, &monitors(0.1 * residual), 0.1, 2.5), Verdict::Continue);
    }
}

#[test]
fn updates_that_stay_clipped_are_an_instability() {
    assert_eq!(verdict(f64::EPSILON, None, |_| (20.0, 0.3)), Some((Verdict::Unstable, UNSTABLE_SAMPLES)));
}

#[test]
fn divergence_is_a_vacuum_a_nan_or_a_large_residual() {
    assert!(!has_diverged(&monitors(5.0), 0.1) && has_diverged(&monitors(11.0), 0.1));
    // A residual that starts from nothing may grow many times over and still be small.
    assert!(!has_diverged(&monitors(1e-3), 1e-12));
    assert!(has_diverged(&monitors(f64::NAN), 0.1));
    assert!(has_diverged(&Monitors { lowest_ratio: 1e-9, ..monitors(0.01) }, 0.1));
}
