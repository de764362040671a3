//! Polars, grid studies, restarts and the library.

use std::ops::ControlFlow;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::Value;
use sonicline::{Backend, Case, Device, ErrorKind, Status};

use crate::support::{Scratch, number};

const SMALL: &str = "naca0012 --cells 32x32 --backend cpu --threads 2";

fn polar(arguments: &str) -> String {
    format!("polar {SMALL} {arguments}")
}

fn airfoil(arguments: &str) -> String {
    format!("airfoil {SMALL} --set output.files=[restart] {arguments}")
}

fn json_with_code(scratch: &Scratch, arguments: &str, code: i32) -> Value {
    let run = scratch.command(arguments).arg("--json").assert().code(code);
    serde_json::from_slice(&run.get_output().stdout).unwrap()
}

/// The program, left running.
fn launch(scratch: &Scratch, arguments: &str, environment: &[(&str, &str)]) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sonicline"));
    command.current_dir(scratch.path("")).args(arguments.split_whitespace()).envs(environment.iter().copied());
    command.args(["--json", "--quiet"]).stdout(Stdio::piped()).spawn().unwrap()
}

#[test]
fn a_polar_gives_the_forces_of_separate_runs_and_solves_each_point_once() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json(&polar("--mach 0.7 --alpha 2,-1"))["solved"], 2);
    let wider = scratch.json(&polar("--mach 0.5,0.7 --alpha -1:2:3"));
    assert_eq!(wider["solved"], 2);
    for point in wider["points"].as_array().unwrap() {
        let alone = scratch.json(&airfoil(&format!("--mach {} --alpha {}", point["mach"], point["alpha"])));
        for key in ["cl", "cd", "cm", "cycles"] {
            assert!((number(point, key) - number(&alone, key)).abs() < 1e-12, "{key} of {point}");
        }
    }
    let table = scratch.read("out/naca0012/polar.csv");
    let starts = ["mach,alpha,cl,cd,cm,status,cycles", "0.5,-1.0,-0.", "0.5,2.0,0.", "0.7,-1.0,-0.", "0.7,2.0,0."];
    assert!(table.lines().count() == 5 && table.lines().zip(starts).all(|(line, start)| line.starts_with(start)));
    assert!(image::open(scratch.path("out/naca0012/polar.png")).is_ok());

    let narrower = scratch.json(&polar("--mach 0.5 --alpha 2"));
    assert_eq!((number(&narrower, "solved"), narrower["points"].as_array().unwrap().len()), (0.0, 1));
    assert_eq!(scratch.read("out/naca0012/polar.csv"), table);
}

#[test]
fn a_polar_never_mixes_with_or_replaces_another() {
    let scratch = Scratch::new();
    scratch.json(&polar("--mach 0.5 --alpha 1 --out p"));
    let table = scratch.read("p/polar.csv");
    let others = [
        ("polar naca0013 --cells 32x32 --mach 0.5 --alpha 1 --out p".into(), "mesh"),
        (polar("--mach 0.6 --alpha 2 --out p --set gas.gamma=1.3"), "gas"),
        (polar("--mach 0.5 --alpha 1 --out p --set reference.length=2"), "reference"),
        (polar("--mach 0.5 --alpha 1 --out p --set stop.orders=3"), "stopping"),
    ];
    for (arguments, cause) in others {
        let message = scratch.failure(&arguments, 2);
        assert!(message.contains(cause) && message.contains("--out"), "{message}");
        assert_eq!(scratch.read("p/polar.csv"), table);
    }
    scratch.write("polar.csv", "wind tunnel");
    assert!(scratch.failure(&polar("--mach 0.5 --out ."), 2).contains("polar.csv"));
    assert_eq!(scratch.read("polar.csv"), "wind tunnel");

    scratch.write("p/polar.points/mach0.5_alpha1.json", "{\"version\":1,\"row\"");
    assert!(scratch.failure(&polar("--mach 0.5 --alpha 1 --out p"), 2).contains("mach0.5_alpha1.json"));
}

#[test]
fn a_polar_tells_a_wall_from_a_plane_of_symmetry() {
    let scratch = Scratch::new();
    let sweep = "polar bump-subsonic --cells 48x16 --backend cpu --mach 0.5";
    scratch.json(sweep);
    let message = scratch.failure(&format!("{sweep} --set boundary=[{{side='jmax',kind='symmetry'}}]"), 2);
    assert!(message.contains("another gas, stream, boundary"), "{message}");
}

#[test]
fn asking_for_f64_solves_f32_points_again() {
    let scratch = Scratch::new();
    scratch.json(&polar("--mach 0.5 --alpha 1,2 --precision f32"));
    scratch.failure(&polar("--mach 0.5 --alpha 1 --precision f64 --set stop.max_cycles=1"), 3);
    let double = scratch.json(&polar("--mach 0.5 --alpha 2 --precision f64"));
    assert_eq!(double["points"][0]["cl"], scratch.json(&airfoil("--mach 0.5 --alpha 2 --out alone"))["cl"]);
    assert_eq!(scratch.read("out/naca0012/polar.csv").matches("converged").count(), 2);
    for (precision, solved) in [("f32", 0), ("f64", 1), ("f64", 0)] {
        assert_eq!(scratch.json(&polar(&format!("--mach 0.5 --alpha 1,2 --precision {precision}")))["solved"], solved);
    }
}

#[test]
fn a_lift_is_called_out_of_reach_only_when_it_is() {
    let message = |arguments| Scratch::new().failure(&airfoil(arguments), 3);
    assert!(message("--mach 0.5 --cl 0.5 --set stop.max_cycles=3").contains("not reached within the cycle limit"));
    // The nearest lift that is named is that of a run at the same angle.
    let nearest = json_with_code(&Scratch::new(), &airfoil("--mach 0.3 --cl 9"), 3);
    let there = Scratch::new().json(&airfoil(&format!("--mach 0.3 --alpha {}", nearest["alpha"])));
    assert_eq!(nearest["status"], "lift_out_of_reach");
    assert!(
        nearest["failure"].to_string().contains(&format!("settles at CL = {:.3}", number(&there, "cl"))),
        "{nearest}"
    );
    // Lift peaks near this angle, so a search that overshoots must come back.
    let scratch = Scratch::new();
    let lift = number(&scratch.json(&airfoil("--mach 0.3 --alpha 14")), "cl");
    assert!((number(&scratch.json(&airfoil(&format!("--mach 0.3 --cl {lift}"))), "alpha") - 14.0).abs() < 0.01);
}

#[test]
fn a_run_that_goes_on_keeps_its_history() {
    for (case, limit) in [("bump", "stop.max_cycles=12"), ("vortex", "time.max_steps=12")] {
        let scratch = Scratch::new();
        let run = format!("run {case} --cells 48x16 --backend cpu --set output.files=[restart,history] --out o");
        scratch.failure(&format!("{run} --set {limit}"), 3);
        let first = scratch.read("o/history.csv");
        let cycles = number(&scratch.json(&format!("{run} --restart o")), "cycles") as usize;
        let whole = scratch.read("o/history.csv");
        assert!(whole.lines().zip(first.lines()).take(11).all(|(a, b)| a == b), "{whole}");
        let counts: Vec<usize> =
            whole.lines().skip(1).map(|row| row.split(',').next().unwrap().parse().unwrap()).collect();
        assert!(counts[0] <= 1 && counts.iter().copied().eq(counts[0]..=cycles), "{counts:?}");
        // With nothing left to do, too.
        scratch.json(&format!("{run} --restart o"));
        assert!(scratch.read("o/history.csv").starts_with(&whole));
    }
}

#[test]
fn failed_points_are_marked_and_tried_again_with_other_settings() {
    let scratch = Scratch::new();
    let sweep = polar("--mach 0.5 --alpha 0,1 --out p");
    let blown = json_with_code(&scratch, &format!("{sweep} --set solver.cfl=50 --set solver.recover=false"), 4);
    assert_eq!(blown["solved"], 2);
    assert!(scratch.read("p/polar.csv").contains("0.5,1.0,,,,diverged,"));
    for solved in [2, 0] {
        assert_eq!(json_with_code(&scratch, &format!("{sweep} --set stop.max_cycles=2"), 3)["solved"], solved);
    }
    assert_eq!(scratch.json(&sweep)["solved"], 2);
    assert_eq!(scratch.read("p/polar.csv").matches("converged").count(), 2);
}

#[test]
fn a_lift_sweep_lands_on_its_targets_and_goes_on_past_one_out_of_reach() {
    let scratch = Scratch::new();
    let run = scratch.command(&polar("--mach 0.6 --cl 9,0.3 --set stop.max_cycles=200 --json")).assert().failure();
    let summary: Value = serde_json::from_slice(&run.get_output().stdout).unwrap();
    let point = |cl: f64| summary["points"].as_array().unwrap().iter().find(|it| it["target"]["cl"] == cl).unwrap();
    assert!(point(0.3)["status"] == "converged" && (number(point(0.3), "cl") - 0.3).abs() < 1e-4);
    assert_ne!(point(9.0)["status"], "converged");
    assert!(summary["warnings"].to_string().contains("cl 9"));
}

#[test]
fn tasks_side_by_side_give_the_serial_table() {
    let scratch = Scratch::new();
    let sweep = "--mach 0.5 --alpha 0:4:1";
    scratch.json(&polar(&format!("{sweep} --out serial")));
    let tasks = ["0", "1", "2"].map(|rank| {
        let environment = [("OMPI_COMM_WORLD_RANK", rank), ("OMPI_COMM_WORLD_SIZE", "3")];
        launch(&scratch, &polar(&format!("{sweep} --out shared")), &environment)
    });
    let solved = tasks.map(|task| {
        let output = task.wait_with_output().unwrap();
        assert!(output.status.success());
        number(&serde_json::from_slice(&output.stdout).unwrap(), "solved")
    });
    assert_eq!(solved, [2.0, 2.0, 1.0]);
    assert_eq!(scratch.read("shared/polar.csv"), scratch.read("serial/polar.csv"));
    assert!(scratch.path("shared/polar.png").exists());

    // A failing exit while others work would make a launcher end them.
    let failing = polar(&format!("{sweep} --out failing --set stop.max_cycles=2 --shard"));
    assert_eq!(json_with_code(&scratch, &format!("{failing} 2/2"), 0)["status"], "partial");
    assert_eq!(json_with_code(&scratch, &format!("{failing} 1/2"), 3)["solved"], 3);
}

#[test]
fn a_killed_polar_goes_on_to_the_same_table() {
    let scratch = Scratch::new();
    let sweep = "--mach 0.5 --alpha 0:5:0.5";
    scratch.json(&polar(&format!("{sweep} --out whole")));
    let mut task = launch(&scratch, &polar(&format!("{sweep} --out killed")), &[]);
    let rows = || std::fs::read_to_string(scratch.path("killed/polar.csv")).unwrap_or_default().lines().count();
    while rows() < 3 && task.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    task.kill().and_then(|()| task.wait()).unwrap();
    assert!(number(&scratch.json(&polar(&format!("{sweep} --out killed"))), "solved") <= 9.0);
    assert_eq!(scratch.read("killed/polar.csv"), scratch.read("whole/polar.csv"));
}

#[test]
fn naca0012_turns_sonic_and_diverges_at_its_known_mach_numbers() {
    // The Kármán–Tsien rule on an incompressible peak Cp of −0.41 gives 0.729.
    let summary = Scratch::new().json("polar naca0012 --cells 64x64 --backend cpu --mach 0.7:0.82:0.02");
    let rise = &summary["drag_rise"][0];
    assert!((number(rise, "critical_mach") - 0.729).abs() < 0.015, "{rise}");
    assert!((0.75..0.79).contains(&number(rise, "drag_divergence_mach")), "{rise}");
}

#[test]
fn lift_that_falls_and_a_far_field_of_its_own_are_warned_of() {
    let scratch = Scratch::new();
    let warnings = |arguments: String| scratch.json(&arguments)["warnings"].to_string();
    assert_eq!(warnings(polar("--mach 0.3 --alpha -4:8:4")), "[]");
    assert!(warnings(polar("--mach 0.3 --alpha 12:18:3")).contains("falls between α = 15.00° and 18.00°"));
    let own = "--set boundary=[{side='jmax',kind='farfield',mach=0.4}]";
    assert!(warnings(airfoil(&format!("--mach 0.5 {own}"))).contains("another velocity"));
    assert_eq!(warnings(airfoil(&format!("--mach 0.4 {own}"))), "[]");
}

#[test]
fn bad_studies_are_refused_before_any_solve() {
    let scratch = Scratch::new();
    scratch.write("file", "");
    let refusals = [
        (polar("--mach 0.5,-1"), 2, "--mach"),
        (polar("--mach 0.5,0"), 2, "at rest"),
        (polar("--mach 0.5 --alpha -2:0.5:6"), 2, "FROM:TO:STEP"),
        (polar("--mach 0.1:1:0.001 --alpha 0:1:0.001"), 2, "points"),
        (polar("--mach 0.3,0.5 --set boundary=[{side='jmax',kind='farfield',mach=0.4}]"), 2, "would not change"),
        (polar("--mach 0.3 --alpha 0,1 --set boundary=[{side='jmax',kind='farfield',angle=2}]"), 2, "angles would not"),
        (polar("--alpha 1"), 2, "flow.mach"),
        (polar("--mach 0.5 --out file/under"), 1, "cannot write"),
        (format!("refine {SMALL} --mach 0.5 --out file/under"), 1, "cannot write"),
        ("refine naca0012 --mach 0.5 --cells 66x64".into(), 2, "33x32"),
        ("refine vortex".into(), 2, "time-accurate"),
        ("polar nozzle".into(), 2, "duct"),
    ];
    for (arguments, code, cause) in refusals {
        let message = scratch.failure(&arguments, code);
        assert!(message.contains(cause) && !message.contains("cells on"), "{arguments}: {message}");
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn error_bars_hold_the_published_continuum_values() {
    // Vassberg and Jameson, J. Aircraft 47(4), 2010: CL 0.17978 and no drag, without the far-field vortex.
    let scratch = Scratch::new();
    let case = "naca0012-vj --cells 128x128 --mach 0.5 --set flow.vortex_correction=false --backend cpu";
    let study = scratch.json(&format!("refine {case} --levels 3 --out r"));
    assert_eq!(study["cells"], serde_json::json!([1024, 4096, 16384]));
    for (key, continuum, widest) in [("cl", 0.17978, 0.02), ("cd", 0.0, 0.005)] {
        let bar = number(&study[key], "uncertainty");
        assert!((number(&study[key], "extrapolated") - continuum).abs() < bar && bar < widest, "{}", study[key]);
    }
    assert!(scratch.read("r/refine.csv").starts_with("cells,cl,cd,cm\n1024,0.1"));
    assert!(image::open(scratch.path("r/refine.png")).is_ok());
}

#[test]
fn a_study_whose_grids_do_not_converge_gives_no_error_bar() {
    let study = json_with_code(&Scratch::new(), &format!("refine {SMALL} --mach 0.5 --set stop.max_cycles=2"), 3);
    assert!(study["cl"]["uncertainty"].is_null() && study["warnings"].to_string().contains("left out"));
}

#[test]
fn a_restart_goes_on_in_another_precision_and_is_refused_by_another_case() {
    let scratch = Scratch::new();
    let flow = "--mach 0.7 --alpha 2";
    let whole = scratch.json(&airfoil(&format!("{flow} --out whole")));
    json_with_code(&scratch, &airfoil(&format!("{flow} --out part --precision f32 --set stop.max_cycles=10")), 3);
    let resumed = scratch.json(&airfoil(&format!("{flow} --restart part --out resumed")));
    let guessed = scratch.json(&airfoil("--mach 0.6 --alpha 2 --restart whole --out guessed"));
    let fresh = scratch.json(&airfoil("--mach 0.6 --alpha 2 --out fresh"));
    assert!((number(&resumed, "cl") - number(&whole, "cl")).abs() < 1e-5);
    assert!((number(&guessed, "cl") - number(&fresh, "cl")).abs() < 1e-5);
    assert!(scratch.failure("run bump --cells 32x32 --restart whole", 2).contains("restart.bin"));
}

#[test]
fn the_library_gives_what_the_command_does() {
    let text = "mesh = { kind = 'airfoil', section = 'naca0012', cells = [32, 32] }";
    let case = Case::from_toml(text).unwrap().with("flow.mach", 0.5).unwrap().with("flow.alpha", 2).unwrap();
    let device = Device::new(Backend::Cpu).threads(1);
    let solution = case.solve(&device).unwrap();
    let summary = Scratch::new().json(&airfoil("--mach 0.5 --alpha 2"));
    assert_eq!(solution.forces().unwrap().cl, number(&summary, "cl"));
    assert_eq!(solution.surface().len(), 32);
    let block = solution.blocks().next().unwrap();
    assert_eq!(block.cells().map(|cell| cell.mach).fold(0.0, f64::max), number(&summary, "mach_max"));
    let far = block.cell(5, 31).unwrap();
    assert!((far.pressure / 101_325.0 - 1.0).abs() < 1e-3 && far.center[0].hypot(far.center[1]) > 100.0);
    assert!(block.cell(32, 0).is_none() && block.point(32, 32).is_some());

    let stopped = case.solve_with(&device, |_| ControlFlow::Break(())).unwrap();
    assert!(stopped.status() == Status::Interrupted && stopped.cycles() < solution.cycles());
    let reckless = case.with("solver.cfl", 50).unwrap().with("solver.recover", false).unwrap();
    assert_eq!(reckless.solve(&device).unwrap_err().kind(), ErrorKind::Diverged);
    assert_eq!(case.with("flow.mahc", 0.5).unwrap_err().kind(), ErrorKind::Input);
}
