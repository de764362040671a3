//! Nozzles, shock tubes and pipes, as a user runs them.

use crate::support::{Scratch, number};

const NUMBERS_ONLY: &str = "--set output.files=[summary,case,profile.csv,probes.csv]";

fn column(table: &str, name: &str) -> Vec<f64> {
    let mut rows = table.lines().map(|line| line.split(',').collect::<Vec<_>>());
    let index = rows.next().unwrap().iter().position(|heading| *heading == name).unwrap();
    rows.map(|row| row[index].parse().unwrap()).collect()
}

#[test]
fn the_nozzle_puts_its_shock_in_place_and_its_written_case_repeats_it() {
    let scratch = Scratch::new();
    let summary = scratch.json("run nozzle");
    assert!(number(&summary, "orders") >= 12.0);
    assert!((number(&summary, "shock_position") - 7.56229).abs() < 0.1);
    // Choked: A* p_t √(γ/RT_t) (2/(γ + 1))³.
    let choked = 1e5 * (1.4_f64 / (287.058 * 300.0)).sqrt() / 1.2_f64.powi(3);
    assert!((number(&summary, "mass_flow_out") / choked - 1.0).abs() < 0.005);
    let profile = scratch.read("out/nozzle/profile.csv");
    assert!(profile.starts_with("x,area,density,velocity,pressure,mach,exact_density,"));
    assert!(scratch.path("out/nozzle/profile.png").exists() && scratch.path("out/nozzle/history.png").exists());

    scratch.json(&format!("run out/nozzle/case.toml --out again {NUMBERS_ONLY}"));
    assert_eq!(scratch.read("again/profile.csv"), profile);
}

#[test]
fn a_list_of_schemes_is_compared_in_one_run() {
    let scratch = Scratch::new();
    let run = scratch.command("run sod --set scheme.flux=[scalar,roe,lax_wendroff] --set output.probes=[0.7]").assert();
    assert!(String::from_utf8_lossy(&run.success().get_output().stdout).contains("errors against the exact solution"));
    let summary: serde_json::Value = serde_json::from_str(&scratch.read("out/sod/summary.json")).unwrap();
    let errors = [0, 1, 2].map(|scheme| number(&summary["schemes"][scheme], "density_error"));
    assert!(errors[0] > errors[1] && errors[1] > errors[2], "{errors:?}");
    // By the end the probe is between the contact and the shock, at Toro's p*.
    let pressures = column(&scratch.read("out/sod/probes.csv"), "roe_pressure_1");
    assert!((pressures[0] - 0.1).abs() < 1e-12 && (pressures[pressures.len() - 1] - 0.30313).abs() < 1e-3);
    assert!(scratch.path("out/sod/xt.png").exists() && scratch.path("out/sod/probes.png").exists());
}

#[test]
fn the_pipe_rings_with_a_sawtooth_that_characteristics_cannot_follow() {
    let scratch = Scratch::new();
    let probe = &scratch.json(&format!("run pipe {NUMBERS_ONLY}"))["probes"][0];
    assert!(number(probe, "fall") > 10.0 * number(probe, "rise"), "{probe}");
    let message = scratch.failure(&format!("run pipe --set scheme.flux=characteristics {NUMBERS_ONLY}"), 4);
    assert!(message.contains("a shock has formed") && message.contains("lax_wendroff"), "{message}");
}

#[test]
fn an_area_table_is_solved_or_refused_with_its_line() {
    let scratch = Scratch::new();
    let command = format!("run nozzle --set mesh.file=cone.csv --set mesh.cells=50 {NUMBERS_ONLY}");
    scratch.write("cone.csv", "x (mm);diameter (mm)\r\n0;40\r\n100;20\r\n");
    // A jet of 20 mm at three quarters of the total pressure.
    let mach = (5.0 * (0.75_f64.powf(-2.0 / 7.0) - 1.0)).sqrt();
    let flux = 75e3 * mach * (1.4 * (1.0 + 0.2 * mach * mach) / (287.058 * 300.0)).sqrt();
    let summary = scratch.json(&command);
    assert!(summary["notes"].to_string().contains("to 0.1 m, and its least area is 3.1416e-4"), "{summary}");
    let found = number(&summary, "mass_flow_out");
    assert!((found / (flux * std::f64::consts::PI * 1e-4) - 1.0).abs() < 0.005);
    for rows in ["0,2\n1,0\n2,1", "0,2\n1,-1\n2,1", "1,2\n0,1\n2,1"] {
        scratch.write("cone.csv", format!("x,area\n{rows}"));
        assert!(scratch.failure(&command, 2).contains("cone.csv: line 3"));
    }
}

#[test]
fn a_duct_that_cannot_be_solved_is_refused_with_its_key() {
    let scratch = Scratch::new();
    for (arguments, expected) in [
        ("nozzle --set boundary.2.pressure=2e5", "above the inlet's total pressure"),
        ("nozzle --set boundary.1.mach=0.5", "boundary.1.mach"),
        ("nozzle --set scheme.flux=characteristics", "time-accurate"),
        ("nozzle --set mesh.cells=[20,20]", "mesh.cells"),
        ("nozzle --set boundary.2.side=imin", "has a condition already"),
        ("nozzle --set mesh.length=2", "sets the length"),
        ("sod --set scheme.flux=characteristics", "entropy"),
        ("sod --set scheme.flux=[roe,roe]", "different"),
        ("sod --set initial.1.region=[2,3]", "runs from 0 to 1"),
        ("sod --set time.periods=3", "needs a piston"),
        ("pipe --set mesh.length=3", "output.probes"),
    ] {
        let message = scratch.failure(&format!("run {arguments}"), 2);
        assert!(message.contains(expected), "{arguments}: {message}");
    }
}

#[test]
fn cooling_that_no_flow_can_supply_is_named() {
    for heat in ["-3e7", "-1e12"] {
        let message = Scratch::new().failure(&format!("run nozzle --set wall.heat={heat} {NUMBERS_ONLY}"), 4);
        assert!(message.contains("wall.heat"), "{message}");
    }
}
