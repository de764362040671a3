//! Compares the error estimate of ordinary runs with their real error, which comes from much finer grids.
//!
//! `cargo bench --bench grid_error [-- FILE]`. FILE keeps the fine grids' forces for the next time: delete it when the
//! scheme changes.

mod support;

use std::collections::BTreeMap;
use std::process::ExitCode;

use serde_json::Value;
use support::{median, solve};

const SECTIONS: [&str; 12] = [
    "naca0010 --mach 0.1 --alpha 3",
    "naca4412 --mach 0.25 --alpha 6",
    "naca2415 --mach 0.45 --alpha -1",
    "naca23015 --mach 0.55 --alpha 2.5",
    "naca0012 --mach 0.7 --alpha 4",
    "naca1408 --mach 0.78 --alpha 1",
    "naca2412 --mach 0.82 --alpha 0.5",
    "naca0012 --mach 1.1 --alpha 2",
    "naca2408 --mach 1.5 --alpha 4",
    "naca0008 --mach 2 --alpha 1",
    "naca2412 --mach 0.3 --cl 0.8",
    "naca0012 --mach 0.76 --cl 0.4",
];
const BUMPS: [&str; 6] = [
    "--set flow.mach=0.1",
    "--set flow.mach=0.55",
    "--set flow.mach=0.7",
    "--set flow.mach=0.8 --set mesh.thickness=0.05",
    "--set flow.mach=2 --set mesh.thickness=0.04",
    "--set flow.mach=0.72 --set mesh.shape=gaussian --set mesh.thickness=0.0625",
];
/// These had no part in choosing the factors.
const OTHER_FLOWS: [&str; 9] = [
    "airfoil naca6409 --mach 0.15 --alpha 1",
    "airfoil naca0018 --mach 0.35 --alpha 5",
    "airfoil naca3413 --mach 0.5 --alpha 0",
    "airfoil naca24012 --mach 0.66 --alpha 3",
    "airfoil naca0015 --mach 0.74 --alpha 1.5",
    "airfoil naca2409 --mach 0.8 --alpha -0.5",
    "airfoil naca0006 --mach 1.3 --alpha 3",
    "airfoil naca1410 --mach 1.8 --alpha 2",
    "airfoil naca4410 --mach 0.6 --cl 0.9",
];
/// So large that its estimate begins at a quarter of the counts. Every second of the other flows takes it, and the
/// supersonic one among them showed that shocks need the factor of first order there.
const LARGE_GRID: &str = "1024x512";
/// Flows take these sets of grids in turn.
const SECTION_GRIDS: [[&str; 4]; 2] =
    [["72x72", "384x96", "320x40", "48x192"], ["101x99", "144x144", "200x50", "64x160"]];
const BUMP_GRIDS: [[&str; 4]; 2] = [["120x40", "96x96", "48x128", "360x32"], ["192x64", "75x75", "72x144", "240x24"]];
const NAMES: [&str; 3] = ["CL or α", "CD", "CM"];
/// The fine grids are extrapolated at an order between that of shocks and that of smooth flow.
const ORDER: f64 = 1.5;

fn main() -> ExitCode {
    let file = support::arguments().into_iter().next();
    let kept = file.as_ref().and_then(|file| std::fs::read(file).ok());
    let mut fine: BTreeMap<String, [f64; 3]> =
        kept.map(|bytes| serde_json::from_slice(&bytes).expect("a file that this program wrote")).unwrap_or_default();
    let flow = |flow: String, grids: &[&'static str], fine_grids| (flow, grids.to_vec(), fine_grids);
    let section = |(index, it): (usize, String)| flow(it, &SECTION_GRIDS[index % 2], ["768x192", "1536x384"]);
    let bump =
        |(index, it): (usize, &str)| flow(format!("run bump {it}"), &BUMP_GRIDS[index % 2], ["384x128", "768x256"]);
    let sections = SECTIONS.map(|it| format!("airfoil {it}")).into_iter().enumerate().map(section);
    let others = || OTHER_FLOWS.map(String::from).into_iter();
    let groups: [(&str, Vec<Flow>); 3] = [
        ("The flows that set the factors", sections.chain(BUMPS.into_iter().enumerate().map(bump)).collect()),
        ("Other flows", others().enumerate().map(section).collect()),
        ("A large grid", others().step_by(2).map(|it| flow(it, &[LARGE_GRID], [LARGE_GRID, "2048x1024"])).collect()),
    ];
    let verdicts = groups.map(|(name, flows)| {
        println!("\n{name}");
        let runs: Vec<_> = flows.iter().flat_map(|flow| ratios(flow, &mut fine)).collect();
        let cases: Vec<_> = runs.iter().flatten().copied().collect();
        println!("{} of {} cases have an estimate", cases.len(), runs.len());
        report(&cases) && 6 * cases.len() >= 5 * runs.len()
    });
    if let Some(file) = file {
        std::fs::write(file, serde_json::to_vec(&fine).expect("plain numbers")).expect("a file that can be written");
    }
    if verdicts.contains(&false) { ExitCode::FAILURE } else { ExitCode::SUCCESS }
}

/// A command, the grids that its estimate is tested on, and two finer ones.
type Flow = (String, Vec<&'static str>, [&'static str; 2]);

/// On each grid, the estimates over the real errors.
fn ratios((flow, grids, fine_grids): &Flow, fine: &mut BTreeMap<String, [f64; 3]>) -> Vec<Option<[f64; 3]>> {
    let [finer, finest] = fine_grids.map(|cells| {
        let command = format!("{flow} --cells {cells} --set stop.force_tolerance=2e-5");
        *fine.entry(command.clone()).or_insert_with(|| answer(&solve(&command), flow).expect("forces"))
    });
    let on_grid = |cells| {
        let summary = solve(&format!("{flow} --cells {cells}"));
        let (found, estimate) = answer(&summary, flow).zip(answer(&summary["error_estimate"], flow))?;
        let error = |k: usize| finest[k] + (finest[k] - finer[k]) / (ORDER.exp2() - 1.0) - found[k];
        let ratios = [0, 1, 2].map(|k| estimate[k] / error(k).abs());
        for (name, ratio) in NAMES.into_iter().zip(ratios).filter(|&(_, ratio)| ratio < 1.0) {
            println!("{flow} --cells {cells}: the error of {name} is {:.2} times the estimate", ratio.recip());
        }
        Some(ratios)
    };
    grids.iter().map(on_grid).collect()
}

/// At a fixed lift, α takes the place of CL.
fn answer(object: &Value, flow: &str) -> Option<[f64; 3]> {
    let [first, cd, cm] =
        [if flow.contains("--cl") { "alpha" } else { "cl" }, "cd", "cm"].map(|key| object[key].as_f64());
    Some([first?, cd?, cm?])
}

/// Each case lists its estimates over its real errors. Prints the totals, and returns whether they are good enough.
fn report(cases: &[[f64; 3]]) -> bool {
    let describe = |name: &str, ratios: &[f64]| {
        let (held, least) =
            (ratios.iter().filter(|&&it| it >= 1.0).count(), ratios.iter().copied().fold(f64::MAX, f64::min));
        let (count, median) = (ratios.len(), median(ratios));
        println!("{name}: held in {held} of {count}; estimate over error: least {least:.2}, median {median:.2}");
        least >= 1.0 / 3.0 && median <= 5.0
    };
    for (k, name) in NAMES.into_iter().enumerate() {
        describe(name, &cases.iter().map(|case| case[k]).collect::<Vec<_>>());
    }
    let is_close = describe("all", cases.as_flattened());
    let held = cases.iter().filter(|case| case.iter().all(|&ratio| ratio >= 1.0)).count();
    println!("in {held} of {} cases it holds all three", cases.len());
    is_close && 10 * held >= 9 * cases.len()
}
