//! A run names the physical cause of what is wrong with it, and finds none where all is well.

use serde_json::Value;
use sonicline::{Backend, Case, Device};

use crate::support::{Scratch, solved};

fn warnings(arguments: &str) -> String {
    solved(arguments)["warnings"].to_string()
}

#[track_caller]
fn assert_warns(arguments: &str, words: &str) {
    let warnings = warnings(arguments);
    assert!(warnings.contains(words), "{arguments}: {warnings}");
}

#[test]
fn a_far_field_is_too_near_only_for_some_flows() {
    let at =
        |mach, chords| format!("airfoil naca0012 --mach {mach} --alpha 2 --cells 48x48 --set mesh.farfield={chords}");
    for (mach, chords) in [(0.9, 2), (0.9, 5), (1.05, 2)] {
        assert_warns(&at(mach, chords), "far field is too near");
    }
    assert_warns(&format!("{} --set flow.vortex_correction=false", at(0.3, 5)), "without the vortex correction");
    for (mach, chords) in [(0.3, 5), (0.9, 150), (2.0, 5)] {
        assert!(!warnings(&at(mach, chords)).contains("far field"), "Mach {mach}, {chords} chords");
    }
}

#[test]
fn the_real_mach_number_decides_whether_a_flow_is_too_slow() {
    let cascade = "run cascade --cells 64x8";
    let slow = format!("{cascade} --set boundary.1.pressure=120000");
    assert_warns(&format!("{slow} --set scheme.dissipation=scalar"), "below Mach 0.1");
    assert!(!warnings(&slow).contains("below Mach 0.1"), "by default it is preconditioned");
    let driven =
        format!("{cascade} --set scheme.dissipation=scalar --set flow.mach=0.05 --set boundary.1.pressure=95000");
    assert!(!warnings(&driven).contains("below Mach 0.1"));
}

#[test]
fn explicit_steps_in_a_slow_stream_are_told_of_their_error() {
    let at = |mach: f64| format!("run bump-subsonic --cells 24x8 --mach {mach} --set time.end=0.001");
    assert_warns(&at(0.03), "Mach 0.1 to 0.2 stands in well");
    assert!(!warnings(&at(0.15)).contains("below Mach 0.1"));
}

#[test]
fn a_grid_that_loses_its_shape_is_told() {
    for case in ["bump --cells 3x3", "bump-smooth --cells 12x4"] {
        assert_warns(&format!("run {case}"), "too coarse to follow the geometry");
    }
    assert_eq!(warnings("run bump-subsonic --cells 24x8"), "[]");
}

#[test]
fn a_channel_that_unstarts_gets_advice_that_can_help() {
    let scratch = Scratch::new();
    let run = scratch.command("run bump --cells 48x16 --set flow.mach=1.2 --backend cpu --threads 1 --json").output();
    let summary: Value = serde_json::from_slice(&run.unwrap().stdout).unwrap();
    let said = format!("{} {}", summary["failure"], summary["warnings"]);
    // A*/A is 0.9705 at Mach 1.2, where a shock turns the flow by 3.94° at most.
    assert!(["unstarts", "at least 97.0 %", "by 3.9° at most"].iter().all(|words| said.contains(words)), "{said}");
    assert!(!said.contains("solver.cfl") && !said.contains("--restart"), "{said}");
}

#[test]
fn a_wedge_tells_of_a_detached_shock_and_a_round_nose_does_not() {
    let scratch = Scratch::new();
    scratch.write("diamond.dat", "1 0\n.75 .025\n.5 .05\n.25 .025\n0 0\n.25 -.025\n.5 -.05\n.75 -.025\n1 0\n");
    let detaches = |section: &str, mach: f64| {
        let summary = scratch.json(&format!("airfoil {section} --mach {mach} --cells 48x48 --backend cpu --threads 1"));
        summary["warnings"].to_string().contains("detached")
    };
    // A wedge of 5.71° holds its shock from Mach 1.27.
    assert_eq!(
        [detaches("diamond.dat", 1.2), detaches("diamond.dat", 1.4), detaches("naca0012", 1.2)],
        [true, false, false]
    );
}

#[test]
fn every_way_in_gives_the_same_warning() {
    let (scratch, options) =
        (Scratch::new(), "--mach 0.9 --cells 64x64 --set mesh.farfield=2 --backend cpu --threads 1");
    let case = Case::load("naca0012").unwrap().with("flow.mach", 0.9).unwrap().with("mesh.farfield", 2).unwrap();
    let solution = case.with("mesh.cells", "[64, 64]").unwrap().solve(&Device::new(Backend::Cpu).threads(1)).unwrap();
    let warning = solution.warnings().iter().find(|warning| warning.contains("far field is too near")).unwrap();
    for command in ["airfoil", "polar", "refine --levels 3"] {
        let summary = scratch.json(&format!("{command} naca0012 {options} --out {}", &command[..5]));
        assert_eq!(summary["warnings"].to_string().matches(warning.as_str()).count(), 1, "{command}: {summary}");
    }
}

#[test]
fn a_sweep_says_when_its_steps_are_too_coarse() {
    let polar = |machs: &str| Scratch::new().json(&format!("polar bump --mach {machs} --cells 48x16 --backend cpu"));
    let (coarse, fine) = (polar("0.55:0.7:0.05"), polar("0.6:0.68:0.02"));
    assert!(coarse["warnings"].to_string().contains("too coarse for the drag-divergence"), "{coarse}");
    assert!(
        fine["drag_rise"][0]["drag_divergence_mach"].is_f64() && fine["warnings"] == serde_json::json!([]),
        "{fine}"
    );
}

#[test]
fn letters_that_the_font_lacks_are_noted() {
    let notes =
        |title: &str| solved(&format!("run bump-subsonic --cells 48x24 --set title={title}"))["notes"].to_string();
    assert!(notes("翼型").contains("font lacks"));
    assert_eq!(notes("Flügel-α"), "[]");
}
