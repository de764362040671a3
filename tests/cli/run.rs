//! `run`, `airfoil` and `cases`: inputs, exit codes and the output folder.

use std::fs;

use serde_json::Value;

use crate::support::{Scratch, number};

const BUMP: &str = "run bump --cells 48x16 --backend cpu";
const AIRFOIL: &str = "airfoil naca2412 --mach 0.6 --alpha -2 --cells 32x32 --backend cpu";
const NO_FILES: &str = "--set output.files=[]";
const CASE: &str = "title = \"Düse\"\n[mesh]\nkind = \"bump\"\ncells = [24, 8]\n[flow]\nmach = 0.5\n";
const EVERY_FILE: [&str; 9] = [
    "case.toml",
    "flow.vts",
    "history.csv",
    "history.png",
    "mach.png",
    "restart.bin",
    "summary.json",
    "surface.csv",
    "surface.png",
];

fn listing(scratch: &Scratch, folder: &str) -> Vec<String> {
    let entries = fs::read_dir(scratch.path(folder)).unwrap();
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.retain(|name| name != ".sonicline");
    names.sort();
    names
}

fn saved_summary(scratch: &Scratch, folder: &str) -> Value {
    serde_json::from_str(&scratch.read(&format!("{folder}/summary.json"))).unwrap()
}

fn forces(summary: &Value) -> [f64; 3] {
    ["cl", "cd", "cm"].map(|key| number(summary, key))
}

fn converges_and_writes_every_file(backend: &str) {
    let scratch = Scratch::new();
    let summary = scratch.json(&format!("run bump --cells 48x16 --set stop.orders=4 --backend {backend}"));
    assert_eq!([&summary["status"], &summary["backend"]], ["converged", backend]);
    assert_eq!(listing(&scratch, "out/bump"), EVERY_FILE);
    assert_eq!(saved_summary(&scratch, "out/bump"), summary);
    assert!(scratch.read("out/bump/history.csv").starts_with("cycle,work_units,seconds,residual,"));
    let surface = scratch.read("out/bump/surface.csv");
    assert!(surface.starts_with("wall,x,y,cp,mach,pressure\njmin,"));
    assert_eq!(surface.lines().count(), 1 + 2 * 48);
}

#[test]
fn a_run_converges_and_writes_every_file() {
    converges_and_writes_every_file("cpu");
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_run_converges_and_writes_every_file() {
    converges_and_writes_every_file("gpu");
}

#[test]
fn coefficients_do_not_depend_on_the_units() {
    let scratch = Scratch::new();
    let run = |units: &str| forces(&scratch.json(&format!("{AIRFOIL} {NO_FILES} --set stop.orders=10 {units}")));
    let usual = run("");
    for units in ["--set flow.pressure=1", "--set mesh.scale=100", "--set flow.temperature=1 --set gas.gas_constant=1"]
    {
        let other = run(units);
        assert!(usual.iter().zip(other).all(|(a, b)| (a - b).abs() < 1e-8), "{units}: {other:?}, not {usual:?}");
    }
}

#[test]
fn bad_input_gets_one_message_and_leaves_nothing() {
    let scratch = Scratch::new();
    scratch.write("typo.toml", CASE.replace("mach", "mahc"));
    scratch.write("binary.toml", [0, 0, 0, 159, 146]);
    for (arguments, code, cause) in [
        ("airfoil naca0012 --mach -0.5", 2, "--mach"),
        ("airfoil naca0012 --mach 0.5 --cells 0x64", 2, "--cells"),
        ("airfoil missing.dat --mach 0.5", 2, "missing.dat: no such file"),
        ("run typo.toml", 2, "typo.toml, line 6: flow.mahc: unknown key. The nearest is `flow.mach`"),
        ("run typo", 2, "Did you mean typo.toml?"),
        ("run binary.toml", 2, "plain text"),
        ("run bmup", 2, "Did you mean `bump`?"),
        ("run .", 2, "a folder"),
        ("run bump --set flow.mach", 2, "KEY=VALUE"),
        ("run bump --cells 12x4 --restart nowhere", 2, "nowhere"),
        ("airfoil naca0012 --mach 0.5 --set flow.mach=0.6", 2, "both set flow.mach"),
        ("cases nothing", 2, "no built-in case"),
        ("run bump --cells 100000x100000 --backend cpu", 5, "100000"),
        ("run bump --backend gpu --adapter no-such-card", 5, "adapter"),
    ] {
        let message = scratch.failure(arguments, code);
        assert!(message.contains(cause) && message.matches("error:").count() == 1, "{arguments}: {message}");
    }
    assert!(!scratch.path("out").exists());
}

#[test]
fn a_case_file_may_be_saved_in_any_usual_encoding() {
    let scratch = Scratch::new();
    let windows = format!("\u{feff}{}", CASE.replace('\n', "\r\n"));
    let run = |bytes: Vec<u8>| {
        scratch.write("mine.txt", bytes);
        let summary = scratch.json(&format!("run mine.txt --backend cpu --set stop.orders=2 {NO_FILES}"));
        (summary["title"].clone(), forces(&summary))
    };
    let clean = run(CASE.into());
    assert_eq!(clean.0, "Düse");
    assert_eq!(run(windows.clone().into()), clean);
    assert_eq!(run(windows.encode_utf16().flat_map(u16::to_le_bytes).collect()), clean);
    assert_eq!(run(windows.encode_utf16().flat_map(u16::to_be_bytes).collect()), clean);
    assert_eq!(run(CASE.chars().map(|letter| letter as u8).collect()), ("D\u{fffd}se".into(), clean.1));
}

#[test]
fn the_written_case_repeats_the_run_from_another_folder() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("inputs")).unwrap();
    let point = |k: i32| {
        let x = 0.5 + 0.5 * (f64::from(k) * std::f64::consts::PI / 30.0).cos();
        format!("{x} {}\n", f64::from((30 - k).signum()) * 0.15 * x.sqrt() * (1.0 - x))
    };
    scratch.write("inputs/foil.dat", (0..=60).map(point).collect::<String>());
    scratch.write("inputs/wing.toml", "[mesh]\nkind = \"airfoil\"\nsection = \"foil.dat\"\n[flow]\nmach = 0.5\n");
    let only = "--backend cpu --set output.files=[case]";
    let first = scratch.json(&format!("run inputs/wing.toml --cells 32x32 --set flow.alpha=1.1 {only}"));
    assert_eq!(forces(&scratch.json("run out/wing/case.toml --backend cpu")), forces(&first));
}

#[test]
fn the_users_own_files_are_never_replaced() {
    let scratch = Scratch::new();
    scratch.write("case.toml", CASE);
    scratch.write("profile.csv", "mine");
    for source in ["case.toml", "bump"] {
        scratch.json(&format!("run {source} --cells 24x8 --backend cpu --out . --set output.files=[case,summary]"));
        assert_eq!(listing(&scratch, "."), ["case-2.toml", "case.toml", "profile.csv", "summary.json"]);
        assert_eq!(scratch.read("case.toml"), CASE);
    }
}

#[test]
fn an_earlier_runs_files_do_not_pass_for_this_ones() {
    let scratch = Scratch::new();
    let times = "--set time.end=0.01 --set time.frame_interval=0.01 --set output.files=[summary,flow,frames,restart]";
    scratch.json(&format!("run step --cells 10x10 --backend cpu --out o {times}"));
    assert!(scratch.path("o/flow.vtm").exists() && scratch.path("o/frames").exists());
    let summary = scratch.json(&format!("{BUMP} --out o --set output.files=[summary,surface.csv]"));
    assert_eq!(listing(&scratch, "o"), ["restart.bin", "summary.json", "surface.csv"]);
    assert!(summary["notes"].to_string().contains("restart.bin in the folder is from an earlier run"));
}

#[test]
fn a_folder_that_cannot_be_written_is_found_before_the_solve() {
    let scratch = Scratch::new();
    scratch.write("file", "");
    let message = scratch.failure(&format!("{BUMP} --out file/results"), 1);
    assert!(message.starts_with("error: cannot write file/results"), "{message}");
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_earlier_files_whole_and_the_answer_printed() {
    let scratch = Scratch::new();
    let arguments = format!("{BUMP} --set output.files=[summary,restart] --json");
    scratch.command(&arguments).assert().success();
    let files = || ["restart.bin", "summary.json"].map(|name| fs::read(scratch.path("out/bump").join(name)).unwrap());
    let before = files();
    let script = format!("trap '' XFSZ; ulimit -f 8; set -f; exec \"$0\" {arguments} --set flow.mach=0.5");
    let mut limited = assert_cmd::Command::new("sh");
    let run =
        limited.current_dir(scratch.path(".")).args(["-c", &script, env!("CARGO_BIN_EXE_sonicline")]).assert().code(1);
    assert!(String::from_utf8_lossy(&run.get_output().stderr).contains("cannot write out/bump/restart.bin"));
    assert_eq!(serde_json::from_slice::<Value>(&run.get_output().stdout).unwrap()["status"], "converged");
    assert!(files() == before);
    assert_eq!(listing(&scratch, "out/bump"), ["restart.bin", "summary.json"]);
}

#[test]
fn a_blow_up_says_where_and_reports_no_forces() {
    let scratch = Scratch::new();
    let message = scratch.failure(&format!("{AIRFOIL} --set solver.cfl=50 --set solver.recover=false"), 4);
    assert!(message.contains("cell") && message.contains("cfl"), "{message}");
    let summary = saved_summary(&scratch, "out/naca2412");
    assert!(summary["status"] == "diverged" && number(&summary, "cycles") < 10.0 && summary.get("cl").is_none());
    assert!(!scratch.path("out/naca2412/mach.png").exists());
}

#[test]
fn the_cycle_limit_leaves_results_to_go_on_from() {
    let scratch = Scratch::new();
    let run = format!("{AIRFOIL} --set output.files=[summary,restart] --out o");
    assert!(scratch.failure(&format!("{run} --set stop.max_cycles=5"), 3).contains("--restart o"));
    assert_eq!(saved_summary(&scratch, "o")["status"], "cycle_limit");
    assert!(scratch.json(&format!("{run} --restart o"))["notes"].to_string().contains("going on from cycle 5"));
    let changed = scratch.json(&format!("{run} --restart o --set flow.pressure=5e4"));
    assert!(changed["notes"].to_string().contains("first guess"));
}

#[test]
fn a_reader_that_has_left_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let run = std::process::Command::new(env!("CARGO_BIN_EXE_sonicline"))
        .args(["cases", "bump"])
        .stdout(writer)
        .output()
        .unwrap();
    assert!(run.status.success() && run.stderr.is_empty());
}

#[test]
fn cases_and_completions_are_printed() {
    let scratch = Scratch::new();
    assert_eq!(scratch.json("cases")["cases"][0]["name"], "bump");
    let script = scratch.command("completions bash").assert().success();
    assert!(String::from_utf8_lossy(&script.get_output().stdout).contains("--backend"));
}

#[test]
fn control_characters_never_reach_the_terminal() {
    let scratch = Scratch::new();
    scratch.write("bell.toml", CASE.replace("Düse", "a\\u001b[2J\\u009b\\rb"));
    let run = format!("run bell.toml --backend cpu --set stop.orders=2 {NO_FILES}");
    for arguments in [&run, &format!("{run} --json"), "mesh bell.toml", "run no\x1b[2J", "run bump --cells \x07\u{9b}"]
    {
        let output = scratch.command(arguments).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            text.contains("\\u00") && text.chars().all(|letter| letter == '\n' || !letter.is_control()),
            "{text:?}"
        );
    }
    assert_eq!(scratch.json(&run)["title"], "a\x1b[2J\u{9b}\rb");
}

/// The file is sparse, and reading it whole would take a terabyte.
#[cfg(unix)]
#[test]
fn a_huge_file_is_refused_by_its_beginning() {
    let scratch = Scratch::new();
    scratch.write("log.dat", "some words\n".repeat(10));
    fs::File::options().write(true).open(scratch.path("log.dat")).unwrap().set_len(1 << 40).unwrap();
    assert!(scratch.failure("run log.dat", 2).contains("over 4 MB"));
}

#[test]
fn a_centre_is_printed_without_rounding_noise() {
    let scratch = Scratch::new();
    let axis = |axis: usize| {
        let point = |(ring, k): (i32, i32)| {
            let (sine, cosine) = (f64::from(k) * std::f64::consts::PI / 8.0).sin_cos();
            format!("{:e}\n", 1.5_f64.powi(ring) * [cosine, sine][axis])
        };
        (0..9).flat_map(|ring| (0..17).map(move |k| (ring, k))).map(point).collect::<String>()
    };
    scratch.write("circle.x", format!("1\n17 9\n{}{}", axis(0), axis(1)));
    let message = scratch.failure(&format!("run circle.x --set flow.mach=0.2 --set stop.max_cycles=1 {NO_FILES}"), 3);
    assert!(message.contains("moments about [-0.5, 0]"), "{message}");
}
