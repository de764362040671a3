//! Runs the program in a scratch folder.

use std::collections::HashMap;
use std::path::PathBuf;

use assert_cmd::Command;
use serde_json::Value;

/// This build, or the one that `SONICLINE_UNDER_TEST` names: that is how to see a test fail on an older one.
pub fn program() -> PathBuf {
    std::env::var_os("SONICLINE_UNDER_TEST").unwrap_or(env!("CARGO_BIN_EXE_sonicline").into()).into()
}

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// The program with these arguments, split at white space.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(program());
        // What the user's own report measured must not choose a test's device.
        command.env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    /// What a successful command prints with `--json`.
    pub fn json(&self, arguments: &str) -> Value {
        let run = self.command(arguments).arg("--json").assert().success();
        serde_json::from_slice(&run.get_output().stdout).unwrap()
    }

    /// What a successful command prints for people.
    pub fn printed(&self, arguments: &str) -> String {
        let run = self.command(arguments).assert().success();
        String::from_utf8_lossy(&run.get_output().stdout).into_owned()
    }

    /// The message of a command that must exit with `code`.
    pub fn failure(&self, arguments: &str, code: i32) -> String {
        let run = self.command(arguments).assert().code(code);
        String::from_utf8_lossy(&run.get_output().stderr).into_owned()
    }
}

#[track_caller]
pub fn number(object: &Value, key: &str) -> f64 {
    object[key].as_f64().unwrap_or_else(|| panic!("no number {key} in {object}"))
}

/// The summary of a run on one thread that writes no files.
pub fn solved(arguments: &str) -> Value {
    Scratch::new().json(&format!("{arguments} --backend cpu --threads 1 --set output.files=[]"))
}

#[track_caller]
pub fn assert_near(value: f64, expected: f64, tolerance: f64) {
    assert!((value - expected).abs() <= tolerance, "{value} is not within {tolerance} of {expected}");
}

/// With a tolerance of 1e-4, the run stops within five cycles of when its forces settle. Gives that cycle.
#[track_caller]
pub fn assert_stops_soon_after_settling(scratch: &Scratch, case: &str) -> f64 {
    let run = |more: &str| scratch.json(&format!("{case} --backend cpu --threads 1 --out run {more}"));
    let last = run("--set stop.orders=9 --set output.files=[history]");
    let mut history = csv::Reader::from_path(scratch.path("run/history.csv")).unwrap();
    let is_off = |row: &HashMap<String, f64>| {
        (row["cl"] - number(&last, "cl")).abs() > 1e-4 || (row["cd"] - number(&last, "cd")).abs() > 1e-5
    };
    let settled = history.deserialize().map(Result::unwrap).filter(is_off).last().unwrap()["cycle"] + 1.0;
    let stop = number(&run("--set stop.force_tolerance=1e-4 --set output.files=[]"), "cycles");
    assert!((settled..=settled + 5.0).contains(&stop), "{case}: settled in cycle {settled}, stopped in {stop}");
    settled
}
