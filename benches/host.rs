//! The time that a large run spends outside its solve, with the default files and the grid error.
//!
//! `cargo bench --bench host -- RAE2822.DAT [PROGRAM]`. PROGRAM is another build of the command, to compare with. Each
//! figure is the median of three runs, which take turns with those that it is compared with.

mod support;

use std::process::{Command, ExitCode};

use serde_json::Value;
use support::{median, words};

const ROUNDS: usize = 3;
const OWN: &str = env!("CARGO_BIN_EXE_sonicline");
const LEAST_GAIN_OF_TWO_THREADS: f64 = 1.6;

fn main() -> ExitCode {
    let arguments = support::arguments();
    let (section, other) = (arguments.first().expect("the coordinates of RAE 2822"), arguments.get(1));
    let airfoil = format!("airfoil {section} --mach 0.729 --alpha 2.31 --re 6.5e6 --model sa");
    let mut is_met = true;
    for (name, flow, [ni, nj]) in [("bump", "run bump", [4096, 1024]), ("RAE 2822", &airfoil, [1536, 704])] {
        let mut runs = vec![(OWN, [ni, nj], 2), (OWN, [ni, nj], 1), (OWN, [ni / 2, nj / 2], 2)];
        runs.extend(other.map(|program| (program.as_str(), [ni, nj], 2)));
        let mut seconds = vec![Vec::new(); runs.len()];
        for _ in 0..ROUNDS {
            runs.iter().zip(&mut seconds).for_each(|(&run, seconds)| seconds.push(outside(flow, run)));
        }
        let seconds: Vec<f64> = seconds.iter().map(|seconds| median(seconds)).collect();
        let (gain, growth) = (seconds[1] / seconds[0], seconds[0] / seconds[2]);
        println!("{name}, {ni}x{nj}: {:.2} s on two threads, which gain {gain:.2} times over one", seconds[0]);
        println!("  {growth:.2} times as long as on a quarter of the cells");
        seconds.get(3).inspect(|&&other| println!("  {:.2} of the other program's {other:.2} s", seconds[0] / other));
        is_met &= gain >= LEAST_GAIN_OF_TWO_THREADS && growth <= 4.0;
    }
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn outside(flow: &str, (program, [ni, nj], threads): (&str, [usize; 2], usize)) -> f64 {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let command = format!("{flow} --cells {ni}x{nj} --backend cpu --precision f32 --threads {threads} --json --out");
    let output = Command::new(program).args(words(&command)).arg(folder.path()).output().expect("the program starts");
    let summary: Value = serde_json::from_slice(&output.stdout).expect("a summary");
    assert!(output.status.success() && summary["error_estimate"].is_object(), "{summary}");
    let [total, solve] = ["total_seconds", "solve_seconds"].map(|key| summary[key].as_f64().expect("seconds"));
    total - solve
}
