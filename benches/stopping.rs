//! How many cycles after its forces have settled a run with `stop.force_tolerance` stops. It must never stop before.
//!
//! None of the turbulent flows had a part in choosing their rule.

mod support;

use std::process::{Command, ExitCode};

use support::{median, words};

const FLOWS: usize = 60;
const SECTIONS: [&str; 7] = ["naca0010", "naca2415", "naca4412", "naca23015", "naca1408", "naca6409", "naca0018"];
const TOLERANCES: [f64; 3] = [1e-3, 1e-4, 1e-5];
/// Its forces count as final.
const DEEP: &str = "--set stop.orders=9 --set stop.max_cycles=300";

fn main() -> ExitCode {
    let mut is_never_early = true;
    for (name, more) in [("inviscid", "--cells 160x64"), ("turbulent", "--cells 176x72 --re 5e6 --model sa")] {
        let (mut waits, mut worst) = (Vec::new(), 0.0_f64);
        for index in 0..FLOWS / 2 {
            // Multiples of irrational numbers spread the flows evenly.
            let [speed, turn] = [2_f64.sqrt(), 3_f64.sqrt()].map(|step| (step * (index + 1) as f64).fract());
            let (mach, section) = (0.1 + 0.68 * speed, SECTIONS[index % SECTIONS.len()]);
            let flow = format!("airfoil {section} --mach {mach:.3} --alpha {:.2} {more}", turn * (9.0 - 8.5 * mach));
            let Some(errors) = errors_by_cycle(&flow) else {
                println!("{flow}: no deep convergence");
                continue;
            };
            for tolerance in TOLERANCES {
                let summary = support::solve(&format!("{flow} {DEEP} --set stop.force_tolerance={tolerance}"));
                let stop = summary["cycles"].as_u64().expect("a count") as usize;
                let settled = errors.iter().rposition(|&error| error > tolerance).map_or(1, |row| row + 2);
                worst = errors.iter().skip(stop - 1).fold(worst, |worst, error| worst.max(error / tolerance));
                waits.push(stop as f64 - settled as f64);
                if stop < settled {
                    println!("{flow}: stops for {tolerance} in cycle {stop}, and settles in {settled}");
                }
            }
        }
        let (early, count) = (waits.iter().filter(|&&wait| wait < 0.0).count(), waits.len());
        println!("{name}: {early} of {count} stop early; the median wait is {} cycles", median(&waits));
        println!("  from the stop on, the forces stay within {worst:.2} of the tolerance");
        is_never_early &= early == 0;
    }
    if is_never_early { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

/// The larger of the error in CL and ten times that in CD, after each cycle.
fn errors_by_cycle(flow: &str) -> Option<Vec<f64>> {
    let folder = tempfile::tempdir().expect("a scratch folder");
    let mut command = Command::new(env!("CARGO_BIN_EXE_sonicline"));
    command.args(words(flow).chain(words(DEEP))).args(words("--backend cpu --threads 1 --set output.files=[history]"));
    command.arg("--out").arg(folder.path()).output().ok().filter(|output| output.status.success())?;
    let mut table = csv::Reader::from_path(folder.path().join("history.csv")).expect("a history");
    let history: Vec<Forces> = table.deserialize().map(|row| row.expect("forces")).collect();
    let last = history.last()?;
    Some(history.iter().map(|it| (it.cl - last.cl).abs().max(10.0 * (it.cd - last.cd).abs())).collect())
}

#[derive(serde::Deserialize)]
struct Forces {
    cl: f64,
    cd: f64,
}
