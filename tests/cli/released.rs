//! What the releases stored opens in this version. The fixtures are their own output, and must never be rewritten.

use std::path::Path;

use crate::support::{Scratch, number, solved};

pub fn copy(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        match entry.file_type().unwrap().is_dir() {
            true => copy(&entry.path(), &to.join(entry.file_name())),
            false => drop(std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap()),
        }
    }
}

/// A scratch folder that holds a copy of one of a release's output folders, as `old`.
fn copy_from(release: &str, fixture: &str) -> Scratch {
    let (scratch, fixtures) = (Scratch::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures"));
    copy(&fixtures.join(format!("release-{release}/{fixture}")), &scratch.path("old"));
    scratch
}

pub fn copy_of(fixture: &str) -> Scratch {
    copy_from("0.1", fixture)
}

#[test]
fn a_steady_restart_goes_on_to_the_answer_of_a_fresh_run() {
    let scratch = copy_of("steady");
    let run = "run old/case.toml --backend cpu --set stop.max_cycles=500 --set stop.orders=10";
    let (resumed, fresh) = (scratch.json(&format!("{run} --restart old")), scratch.json(run));
    assert!(resumed["notes"].to_string().contains("going on from cycle 5"), "{resumed}");
    assert!((number(&resumed, "cd") - number(&fresh, "cd")).abs() < 1e-8);
}

#[test]
fn time_accurate_restarts_of_one_block_and_of_three_go_on_as_if_never_stopped() {
    for fixture in ["transient", "blocks"] {
        let scratch = copy_of(fixture);
        let run = "run old/case.toml --backend cpu --set time.max_steps=1000 --set time.end=0.1";
        let (resumed, fresh) = (scratch.json(&format!("{run} --restart old")), scratch.json(run));
        assert!(resumed["notes"].to_string().contains("going on from time 0.0"), "{resumed}");
        assert_eq!(resumed["cycles"], fresh["cycles"]);
        assert!((number(&resumed, "mach_max") - number(&fresh, "mach_max")).abs() < 1e-9);
    }
}

#[test]
fn a_polar_folder_keeps_its_points_and_gains_more() {
    let scratch = copy_of("polar");
    let before = scratch.read("old/polar.csv");
    let polar = scratch.json("polar naca2412 --mach 0.5 --alpha 0,2,3 --cells 32x16 --backend cpu --out old");
    assert_eq!(polar["solved"], 1);
    let even = "naca2412 --mach 0.5 --alpha 3 --cells 32x16 --set mesh.spacing=even";
    assert_eq!(polar["points"][2]["cl"], solved(&format!("airfoil {even}"))["cl"]);
    let after = scratch.read("old/polar.csv");
    assert!(after.starts_with(&before) && after.lines().count() == 4, "{after}");
}

#[test]
fn an_airfoil_restart_goes_on_with_its_own_grid_unless_another_is_asked_for() {
    let scratch = copy_of("airfoil");
    let run = "airfoil naca2412 --mach 0.7 --cl 0.5 --cells 32x16 --backend cpu --restart old --out new";
    let notes = |more| scratch.json(&format!("{run} --set output.files=[case] {more}"))["notes"].to_string();
    let kept = notes("");
    assert!(kept.contains("going on from cycle") && kept.contains("going on with mesh.spacing"), "{kept}");
    assert!(scratch.read("new/case.toml").contains("spacing = \"even\""));
    assert!(notes("--set mesh.spacing=clustered").contains("only a first guess"));
}

#[test]
fn a_written_case_gives_the_answer_stored_beside_it_with_or_without_its_heading() {
    let scratch = copy_of("airfoil");
    let stored = serde_json::from_str(&scratch.read("old/summary.json")).unwrap();
    scratch.write("bare.toml", scratch.read("old/case.toml").split_once('\n').unwrap().1);
    for (case, is_noted) in [("old/case.toml", true), ("bare.toml --out new", true), ("new/case.toml", false)] {
        let again = scratch.json(&format!("run {case} --backend cpu"));
        // Each search for the lift stops within 2e-5 of it, which is 2e-4 of a degree.
        for (key, tolerance) in [("cl", 4e-5), ("cd", 1e-5), ("alpha", 1e-3)] {
            assert!((number(&again, key) - number(&stored, key)).abs() < tolerance, "{key}: {again}");
        }
        assert_eq!(again["notes"].to_string().contains("release 0.1 wrote this case"), is_noted, "{again}");
    }
    assert!(scratch.read("new/case.toml").contains("\nversion = 1\n"));
}

#[test]
fn the_version_chooses_the_defaults() {
    let (scratch, run) = (Scratch::new(), "airfoil naca2412 --mach 0.7 --alpha 2 --cells 32x16");
    let drag = |more| number(&solved(&format!("{run} {more}")), "cd");
    assert!(drag("--set version=1") == drag("--set mesh.spacing=even") && drag("--set version=1") != drag(""));
    let refusal = scratch.failure(&format!("{run} --set version=99 --set flow.novelty=1"), 2);
    assert!(refusal.contains("a later sonicline"), "{refusal}");
}

#[test]
fn a_result_hands_on_its_grid_and_flux_to_the_same_problem_and_not_to_another() {
    let (scratch, run) = (copy_of("airfoil"), "airfoil naca2412 --cells 32x16 --backend cpu --mach 0.7 --cl 0.5");
    let notes = |arguments: String| scratch.json(&arguments)["notes"].to_string();
    notes(format!("{run} --restart old --out second"));
    notes(format!("{run} --set mesh.spacing=even --set scheme.flux=jst --out named"));
    for from in ["second", "named"] {
        let said = notes(format!("{run} --restart {from} --out third"));
        assert!(said.contains("going on from cycle") && said.contains("going on with mesh.spacing"), "{said}");
    }
    for (other, from) in [("--set gas.gas_constant=290", "old"), ("--set flow.pressure=1e5", "named")] {
        let said = notes(format!("{run} {other} --restart {from} --out guessed"));
        assert!(said.contains("first guess") && scratch.read("guessed/case.toml").contains("clustered"), "{said}");
    }
}

#[test]
fn a_polar_that_stored_no_choices_keeps_the_even_grid_that_made_it() {
    let (scratch, polar) = (Scratch::new(), "polar naca2412 --mach 0.5 --cells 32x16 --backend cpu --out p");
    scratch.json(&format!("{polar} --alpha 0 --set mesh.spacing=even"));
    let mut record: serde_json::Value =
        serde_json::from_str(&scratch.read("p/polar.points/mach0.5_alpha0.json")).unwrap();
    record["identity"].as_object_mut().unwrap().remove("choices").unwrap();
    scratch.write("p/polar.points/mach0.5_alpha0.json", record.to_string());
    let more = scratch.json(&format!("{polar} --alpha 0,1"));
    assert!(more["solved"] == 1 && more["notes"].to_string().contains("going on with mesh.spacing"), "{more}");
}

#[test]
fn a_restart_and_a_polar_keep_the_flux_that_made_them_where_the_default_has_changed() {
    let scratch = copy_of("blocks");
    let run = "run step --cells 30x10 --backend cpu --set time.end=0.1";
    let (resumed, fresh) =
        (scratch.json(&format!("{run} --restart old --out on")), scratch.json(&format!("{run} --set scheme.flux=jst")));
    let notes = resumed["notes"].to_string();
    assert!(notes.contains("going on with scheme.flux") && !notes.contains("hllc"), "{notes}");
    assert!((number(&resumed, "mach_max") - number(&fresh, "mach_max")).abs() < 1e-9);
    assert!(scratch.read("on/case.toml").contains("flux = \"jst\""));
    assert!(scratch.failure(&format!("{run} --restart old --set scheme.flux=roe"), 2).contains("scheme.flux"));

    let scratch = copy_of("supersonic-polar");
    let polar = scratch.command("polar ramp --mach 3,4 --cells 12x8 --backend cpu --out old").assert().success();
    let said = [&polar.get_output().stdout[..], &polar.get_output().stderr].concat();
    assert!(String::from_utf8_lossy(&said).contains("going on with scheme.flux = \"jst\""));
    assert!(scratch.read("old/polar.points/mach4_alpha0.json").contains("scheme.k4"));
}

#[test]
fn a_turbulent_restart_and_a_written_turbulent_case_give_the_stored_answer() {
    let (written, stopped) = (copy_from("0.2", "written"), copy_from("0.2", "turbulent"));
    let stored = serde_json::from_str(&written.read("old/summary.json")).unwrap();
    let resumed = stopped.json("run old/case.toml --backend cpu --set stop.max_cycles=500 --restart old");
    assert!(resumed["notes"].to_string().contains("going on from cycle 5"), "{resumed}");
    for again in [written.json("run old/case.toml --backend cpu"), resumed] {
        for (key, tolerance) in [("cl", 1e-4), ("cd", 1e-5)] {
            assert!((number(&again, key) - number(&stored, key)).abs() < tolerance, "{key}: {again}");
        }
    }
}

#[test]
fn a_turbulent_polar_folder_keeps_its_points_and_gains_one_of_the_same_model() {
    let scratch = copy_from("0.2", "turbulent-polar");
    let before = scratch.read("old/polar.csv");
    let polar = scratch.json("polar naca2412 --mach 0.3 --alpha 0,2,3 --re 3e6 --cells 32x16 --backend cpu --out old");
    let at_3_degrees = serde_json::from_str(&copy_from("0.2", "written").read("old/summary.json")).unwrap();
    assert_eq!(polar["solved"], 1);
    assert!((number(&polar["points"][2], "cd") - number(&at_3_degrees, "cd")).abs() < 1e-5, "{polar}");
    assert!(scratch.read("old/polar.csv").starts_with(&before));
}
