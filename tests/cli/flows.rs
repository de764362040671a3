//! What a steady answer costs, counted in work units, and how a run ends when things go wrong.

use serde_json::Value;

use crate::support::{Scratch, assert_stops_soon_after_settling, number};

fn run(arguments: &str) -> Value {
    Scratch::new().json(&format!("{arguments} --set output.files=[] --threads 1"))
}

fn retreats(summary: &Value) -> usize {
    summary["warnings"].to_string().matches("safer settings").count()
}

#[track_caller]
fn assert_six_orders_within(arguments: &str, work_units: f64) {
    let summary = run(&format!("{arguments} --backend cpu"));
    assert!(number(&summary, "orders") >= 6.0 && retreats(&summary) == 0, "{arguments}: {summary}");
    assert!(number(&summary, "work_units") <= work_units, "{arguments}: {summary}");
}

#[test]
fn six_orders_take_a_few_hundred_work_units() {
    for cells in ["64x64", "128x128", "256x256"] {
        assert_six_orders_within(&format!("run naca0012-vj --cells {cells}"), 430.0);
    }
    assert_six_orders_within("run naca0012-vj --cells 64x64 --set scheme.dissipation=matrix", 480.0);
    for (bump, most) in [("bump", 520.0), ("bump-subsonic", 570.0), ("bump-supersonic", 630.0), ("bump-smooth", 390.0)]
    {
        assert_six_orders_within(&format!("run {bump} --cells 96x32"), most);
    }
}

#[test]
fn any_cell_count_coarsens() {
    for cells in ["200x77", "75x27", "72x24", "101x33", "192x16", "48x64"] {
        assert_six_orders_within(&format!("run bump --cells {cells}"), 800.0);
    }
    assert_six_orders_within("airfoil naca4415 --mach 0.5 --alpha 2 --cells 101x67", 600.0);
}

#[test]
fn one_set_of_defaults_serves_every_speed() {
    for mach in [0.2, 0.7, 0.95, 1.2, 2.0, 5.0] {
        assert_six_orders_within(&format!("airfoil naca2412 --mach {mach} --alpha 5 --cells 64x64"), 900.0);
    }
}

#[test]
fn both_sets_of_stages_reach_one_solution() {
    let lift = |stages: &str| {
        number(&run(&format!("run naca0012-vj --cells 48x48 --backend cpu --set stop.orders=9 {stages}")), "cl")
    };
    assert!((lift("") - lift("--set solver.stages=[0.125,0.306,0.587,1]")).abs() < 1e-7);
}

#[test]
fn a_force_tolerance_stops_sooner_and_is_met() {
    let [full, early] = ["", "--set stop.force_tolerance=1e-4"]
        .map(|stop| run(&format!("run naca0012-vj --cells 256x256 --backend cpu --set stop.orders=9 {stop}")));
    assert!(number(&early, "orders") < 6.0 && number(&early, "work_units") < 450.0, "{early}");
    assert!((number(&early, "cl") - number(&full, "cl")).abs() < 1e-4);
    assert!((number(&early, "cd") - number(&full, "cd")).abs() < 1e-5);
}

#[test]
fn a_turbulent_run_stops_within_a_few_cycles_of_settling_and_not_before() {
    assert_stops_soon_after_settling(&Scratch::new(), "run naca0012-turbulent --cells 128x64");
}

#[test]
fn the_parts_of_the_timing_add_up_to_the_whole_run() {
    let scratch = Scratch::new();
    for (job, has_estimate) in [("airfoil naca0012 --alpha 2", true), ("polar naca0012 --alpha 0,2", false)] {
        let summary = scratch.json(&format!("{job} --mach 0.5 --cells 64x32 --backend cpu"));
        let (timing, total) = (&summary["timing"], number(&summary, "total_seconds"));
        let parts = ["mesh", "setup", "solve", "output"].map(|part| number(timing, part));
        assert!(parts.iter().all(|&part| part > 0.0) && (number(timing, "estimate") > 0.0) == has_estimate, "{timing}");
        assert!((parts.iter().sum::<f64>() + number(timing, "estimate") - total).abs() < 1e-9, "{summary}");
        assert!((total - number(timing, "solve")..total).contains(&number(timing, "host")), "{summary}");
    }
}

fn recovers_or_stops(backend: &str) {
    let case = format!("run naca0012-vj --cells 32x32 --backend {backend}");
    for multigrid in ["--set solver.multigrid=true", "--set solver.multigrid=false --set stop.orders=4"] {
        let reckless = format!("{case} {multigrid} --set solver.cfl=50");
        let (usual, recovered) = (run(&format!("{case} {multigrid}")), run(&reckless));
        assert!(retreats(&usual) == 0 && retreats(&recovered) > 0, "{recovered}");
        assert!((number(&recovered, "cl") - number(&usual, "cl")).abs() < 1e-3, "{recovered}");
        let message = Scratch::new().failure(&format!("{reckless} --set solver.recover=false"), 4);
        assert!(message.contains("near cell") && message.contains("solver.cfl"), "{message}");
    }
}

#[test]
fn a_run_that_blows_up_recovers_or_stops() {
    recovers_or_stops("cpu");
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_run_that_blows_up_recovers_or_stops() {
    recovers_or_stops("gpu");
}

#[test]
fn an_instability_that_stays_bounded_is_not_run_to_the_limit() {
    let reckless = "--set scheme.dissipation=matrix --set solver.multigrid=false --set solver.cfl=6";
    let summary = run(&format!("airfoil naca0012 --mach 0.5 --alpha 2 --cells 32x32 --backend cpu {reckless}"));
    assert!(retreats(&summary) == 1 && number(&summary, "cycles") < 5000.0, "{summary}");
}

fn stops_on_the_floor(backend: &str) {
    for case in ["run naca0012-vj --cells 48x48", "run bump --cells 48x16"] {
        let single = run(&format!("{case} --backend {backend} --precision f32 --set stop.orders=12"));
        let double = run(&format!("{case} --backend cpu --set stop.orders=10"));
        assert!(single["warnings"].to_string().contains("rounding floor") && retreats(&single) == 0, "{single}");
        assert!(number(&single, "cycles") < 150.0 && number(&single, "orders") > 5.0, "{single}");
        assert!((number(&single, "cl") - number(&double, "cl")).abs() < 1e-5, "{single}");
    }
}

#[test]
fn f32_stops_on_its_rounding_floor_and_says_so() {
    stops_on_the_floor("cpu");
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_stops_on_its_rounding_floor_and_says_so() {
    stops_on_the_floor("gpu");
}

#[test]
fn a_grid_too_large_is_refused_with_the_largest_that_fits() {
    let message = Scratch::new().failure("run bump --cells 3000000x1000000 --backend cpu", 5);
    let largest = message.split("is about ").nth(1).unwrap().split('.').next().unwrap();
    let [ni, nj] = [0, 1].map(|k| largest.split('x').nth(k).unwrap().parse::<f64>().unwrap());
    assert!(nj > 100.0 && (ni / nj - 3.0).abs() < 0.02, "{message}");
}

#[cfg(target_os = "linux")]
#[test]
fn without_an_adapter_gpu_fails_and_auto_says_why_it_takes_the_cpu() {
    let scratch = Scratch::new();
    let run = |arguments: &str| {
        let mut command = scratch.command(arguments);
        let output = command.env("VK_ICD_FILENAMES", "none.json").env("VK_DRIVER_FILES", "none.json").output().unwrap();
        (output.status.code(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
    };
    let (refused, message) = run("run bump --cells 24x8 --set output.files=[] --backend gpu");
    // A small run would take the CPU without looking for a GPU.
    let (done, remark) = run("verify pulse");
    assert!(refused == Some(5) && message.contains("--backend cpu") && message.lines().count() == 1, "{message}");
    assert!(done == Some(0) && remark.contains("no GPU was found"), "{remark}");
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_bench_compares_every_back_end() {
    let scratch = Scratch::new();
    let report = scratch.json("bench --case naca0012-vj --cells 32,48x24 --threads 1 --budget 1000");
    let results = report["results"].as_array().unwrap();
    let software = scratch.json("adapters")["adapters"][0]["kind"] == "software";
    assert!(results.len() >= 8 && results[0]["backend"] == "reference" && results[0]["speedup"] == 1.0);
    for result in results {
        assert_eq!(result["software"], software && result["backend"] == "gpu");
        assert!(number(result, "cl_difference").abs() < 1e-4 && number(result, "stage_ns_per_cell") > 0.0, "{result}");
    }
    let runs = report["runs"].as_array().unwrap();
    assert!(runs.len() == 4 && runs.iter().all(|run| run["precision"] == "f32"), "{report}");
    for run in runs.iter().filter(|run| run["grid"][0] == 48) {
        let kernels = run["kernels"].as_array().unwrap();
        let calls: f64 = kernels.iter().map(|kernel| number(kernel, "dispatches")).sum();
        assert!(calls >= 4.0 * number(run, "cycles") && number(&kernels[0], "seconds") > 0.0, "{run}");
    }
    assert!(image::open(scratch.path("out/bench/bench.png")).is_ok());
    assert!(scratch.failure("bench --case bumps", 2).contains("Did you mean `bump`"));
    assert!(scratch.failure("bench --cells 0", 2).contains("--cells"));
}

#[test]
fn a_total_inlet_is_stable_at_low_speed() {
    assert_six_orders_within("run bump-subsonic --cells 96x32 --set flow.mach=0.1", 1200.0);
}

#[test]
fn f32_does_not_stop_while_a_duct_is_still_filling() {
    let scratch = Scratch::new();
    let ends =
        "[{ side = 'imin', kind = 'total_inlet' }, { side = 'imax', kind = 'pressure_outlet', pressure = 101320 }]";
    scratch.write(
        "duct.toml",
        format!(
            "mesh = {{ kind = 'box', extent = [0, 100, 0, 1], cells = [128, 8] }}\nflow.mach = 0.1\nboundary = {ends}"
        ),
    );
    let summary =
        scratch.json("run duct.toml --backend cpu --precision f32 --set output.files=[] --set stop.max_cycles=5000");
    // Isentropic flow from the stream's total conditions to the outlet's pressure.
    let cooling = (101_320.0 / 101_325.0_f64).powf(1.0 / 3.5);
    let (temperature, mach_squared) = (288.15 * cooling, 5.0 * (1.002 / cooling - 1.0));
    let exact = 101_320.0 * (1.4 * mach_squared / (287.058 * temperature)).sqrt();
    assert!((number(&summary, "mass_flow_out") / exact - 1.0).abs() < 2e-4, "{exact}: {summary}");
}

#[test]
fn a_stuck_run_does_not_pass_for_one_whose_forces_have_settled() {
    let stuck = "--set solver.cfl=1e-6 --set stop.force_tolerance=1e-4 --set stop.max_cycles=40";
    Scratch::new().failure(&format!("airfoil naca0012 --mach 0.5 --cells 32x32 --backend cpu {stuck}"), 3);
}

#[test]
fn every_scheme_counts_its_steps_and_stops_at_the_limit() {
    for dissipation in ["scalar", "matrix"] {
        for case in [
            "bump --set stop.max_cycles=7",
            "bump --set stop.max_cycles=7 --set solver.multigrid=false",
            "vortex --set time.max_steps=7",
        ] {
            let scratch = Scratch::new();
            let options = "--cells 48x16 --backend cpu --set output.files=[summary] --out o";
            scratch.failure(&format!("run {case} {options} --set scheme.dissipation={dissipation}"), 3);
            let summary = serde_json::from_str(&scratch.read("o/summary.json")).unwrap();
            assert_eq!(number(&summary, "cycles"), 7.0, "{case}, {dissipation}");
        }
    }
}

#[test]
fn a_converged_restart_needs_no_cycles() {
    let (scratch, case) = (Scratch::new(), "run bump --cells 48x16 --backend cpu --set output.files=[restart] --out o");
    scratch.json(&format!("{case} --set stop.orders=7"));
    assert_eq!(scratch.json(&format!("{case} --restart o --set stop.max_cycles=1"))["status"], "converged");
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_keeps_time_however_far_off_the_end_is() {
    let [cpu, gpu] = ["cpu", "gpu"].map(|backend| {
        let scratch = Scratch::new();
        let far = "--set time.end=1e8 --set time.max_steps=100 --set output.files=[summary]";
        scratch.failure(&format!("run vortex --cells 16x16 --backend {backend} {far}"), 3);
        number(&serde_json::from_str(&scratch.read("out/vortex/summary.json")).unwrap(), "time")
    });
    assert!(cpu > 1.0 && (gpu / cpu - 1.0).abs() < 1e-3, "{cpu}, {gpu}");
}

#[test]
fn matrix_dissipation_keeps_a_strong_bow_shock_whole() {
    let summary = run("run step --cells 120x40 --backend cpu --set scheme.dissipation=matrix --set scheme.k2=0.5");
    // The stream's Mach 3 is the fastest flow in the tunnel, but for the overshoot ahead of a captured shock.
    assert!(number(&summary, "mach_max") < 3.3, "{summary}");
    assert!((number(&summary, "mass_flow_in") - 4.2).abs() < 1e-6, "{summary}");
}

#[test]
fn a_nozzle_that_first_fills_through_its_outlet_ends_up_flowing_forward() {
    let scratch = Scratch::new();
    let ends = "[{ side = 'imin', kind = 'total_inlet', total_pressure = 2e5, total_temperature = 300 }, \
                { side = 'imax', kind = 'pressure_outlet', pressure = 1.99e5 }]";
    let mesh = "{ kind = 'nozzle', cells = [128, 8] }";
    scratch.write("case.toml", format!("mesh = {mesh}\nflow.mach = 0.2\nboundary = {ends}"));
    // Isentropic flow through an exit 0.15 m high.
    let cooling = 0.995_f64.powf(1.0 / 3.5);
    let exact = 0.15 * 1.99e5 * (1.4 * 5.0 * (1.0 / cooling - 1.0) / (287.058 * 300.0 * cooling)).sqrt();
    for precision in ["f32", "f64"] {
        let options = "--backend cpu --set output.files=[] --set stop.max_cycles=5000";
        let summary = scratch.json(&format!("run case.toml {options} --precision {precision}"));
        assert!((number(&summary, "mass_flow_out") / exact - 1.0).abs() < 0.01, "{exact}: {summary}");
    }
}

#[test]
fn a_time_step_that_can_spoil_the_answer_is_refused() {
    let message = Scratch::new().failure("run riemann-2d --set solver.cfl=5", 2);
    assert!(message.contains("solver.cfl") && message.contains("2.8"), "{message}");
}
