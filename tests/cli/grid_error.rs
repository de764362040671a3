//! The estimate of the grid error that an ordinary run gives.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;
use serde_json::Value;

use crate::support::{Scratch, number, solved};

/// Vassberg and Jameson's section and far field. Their continuum values are in J. Aircraft 47(4), 2010.
const PAPER: &str = "run naca0012-vj --set flow.vortex_correction=false";

#[track_caller]
fn assert_holds(summary: &Value, key: &str, exact: f64) {
    let ratio = number(&summary["error_estimate"], key) / (number(summary, key) - exact).abs();
    assert!((1.0..20.0).contains(&ratio), "{key}: the estimate is {ratio} times the error in {summary}");
}

#[test]
fn it_holds_transonic_lift_where_that_turns() {
    // Lift peaks near 64×64 cells, and then falls to between 0.3482 and 0.3517.
    // On the even grid it falls more slowly than at first order, and the estimate only comes close.
    for (spacing, least) in [("clustered", 1.0), ("even", 0.8)] {
        for cells in [64, 96, 128] {
            let summary = solved(&format!("{PAPER} --cells {cells}x{cells} --set mesh.spacing={spacing}"));
            let (estimate, error) = (number(&summary["error_estimate"], "cl"), (number(&summary, "cl") - 0.35).abs());
            assert!((least * error..0.1).contains(&estimate), "{summary}");
        }
    }
}

#[test]
fn it_holds_the_exact_lift_of_a_karman_trefftz_section_in_slow_flow() {
    // A circle through ζ = 1, mapped by z = n (1 + w)/(1 − w) with w = ((ζ − 1)/(ζ + 1))ⁿ, has a tail of 180° (2 − n).
    let (radius, n) = (1.04, 2.0 - 12.0 / 180.0);
    let point = |k: i32| {
        let zeta = Complex64::from_polar(radius, TAU * f64::from(k) / 400.0) + (1.0 - radius);
        let w = ((zeta - 1.0) / (zeta + 1.0)).powf(n);
        n * (1.0 + w) / (1.0 - w)
    };
    let (scratch, chord) = (Scratch::new(), n - point(200).re);
    let points = (0..=400).map(|k| (point(k) - point(200)) / chord);
    scratch.write("section.dat", points.map(|it| format!("{:.12} {:.12}\n", it.re, it.im)).collect::<String>());
    let exact = 8.0 * PI * radius * 4_f64.to_radians().sin() / chord;
    for cells in ["72x72", "96x48", "144x144"] {
        let summary = scratch.json(&format!("airfoil section.dat --mach 0.01 --alpha 4 --cells {cells} --backend cpu"));
        assert_holds(&summary, "cl", exact);
    }
}

#[test]
fn it_sees_whichever_direction_is_coarse() {
    for cells in ["48x128", "320x24"] {
        // Subcritical flow has no drag.
        assert_holds(&solved(&format!("{PAPER} --set flow.mach=0.5 --cells {cells}")), "cd", 0.0);
        assert_holds(&solved(&format!("run bump-subsonic --cells {cells}")), "cd", 0.0);
    }
}

#[test]
fn it_holds_the_drag_of_subcritical_flows_that_did_not_set_its_factors() {
    for flow in ["naca6409 --mach 0.3 --alpha 1", "naca0018 --mach 0.35 --alpha 5", "naca3413 --mach 0.5 --alpha 0"] {
        assert_holds(&solved(&format!("airfoil {flow} --cells 128x48")), "cd", 0.0);
    }
}

#[test]
fn it_holds_on_a_grid_so_large_that_it_begins_at_a_quarter_of_the_counts() {
    assert_holds(&solved("run bump-subsonic --cells 1280x416 --precision f32"), "cd", 0.0);
}

#[test]
fn it_does_not_depend_on_the_threads() {
    let run = "airfoil naca2412 --mach 0.7 --alpha 2 --cells 96x48 --backend cpu --set output.files=[]";
    let [one, two] = [1, 2].map(|threads| Scratch::new().json(&format!("{run} --threads {threads}")));
    assert!(one["error_estimate"].is_object() && one["error_estimate"] == two["error_estimate"], "{one} and {two}");
}

#[test]
fn at_a_fixed_lift_it_is_the_angle_that_has_an_error() {
    let summary = solved(&format!("{PAPER} --set flow.mach=0.5 --set flow.cl=0.17978 --cells 49x47"));
    assert_holds(&summary, "alpha", 1.25);
    assert_holds(&summary, "cd", 0.0);
    assert_eq!(summary["error_estimate"]["cl"], 0.0);
}

#[test]
fn a_restart_gives_the_same() {
    let (scratch, run) = (Scratch::new(), format!("{PAPER} --cells 48x48 --backend cpu --set output.files=[restart]"));
    let [first, again] = ["--out r", "--restart r"].map(|more| scratch.json(&format!("{run} {more}")));
    let [first, again] = [first, again].map(|summary| number(&summary["error_estimate"], "cl"));
    assert!((again / first - 1.0).abs() < 0.1, "{first} and {again}");
}

#[test]
fn a_grid_too_thin_for_one_has_none_and_says_so() {
    let summary = solved("run bump-subsonic --cells 64x8");
    assert!(summary["error_estimate"].is_null() && summary["notes"].to_string().contains("no estimate"), "{summary}");
}

#[test]
fn a_grid_of_very_few_rows_converges_and_claims_no_error_bar() {
    let summary = solved("airfoil naca0012 --mach 0.5 --alpha 2 --cells 1024x8");
    assert!(summary["error_estimate"].is_null() && summary["notes"].to_string().contains("no estimate"), "{summary}");
}
