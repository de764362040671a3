//! Real coordinate files against the figures, computed independently, of their index.

use std::collections::HashMap;
use std::path::Path;

use crate::SampleTest;
use crate::support::{Scratch, number};

pub const TESTS: &[SampleTest] = &[
    ("airfoil_files_give_the_figures_of_their_index", figures),
    ("faulty_airfoil_files_are_refused_for_their_fault", refusals),
    ("airfoil_files_converge_with_little_drag", convergence),
];

type Entry = HashMap<String, String>;

/// The entries whose `expect` starts with `verdict`, and a folder that holds their files.
fn entries(samples: &Path, verdict: &str) -> (Vec<Entry>, Scratch) {
    let folder = samples.join("airfoils");
    let mut index = csv::Reader::from_path(folder.join("INDEX.csv")).unwrap();
    let entries: Vec<Entry> =
        index.deserialize().map(Result::unwrap).filter(|entry: &Entry| entry["expect"].starts_with(verdict)).collect();
    assert!(!entries.is_empty());
    let scratch = Scratch::new();
    for entry in &entries {
        scratch.write(&entry["file"], std::fs::read(folder.join(&entry["file"])).unwrap());
    }
    (entries, scratch)
}

fn figures(samples: &Path) {
    let (entries, scratch) = entries(samples, "read");
    for entry in entries {
        let report = scratch.json(&format!("mesh {} --set mesh.cells=[32,16]", entry["file"]));
        for key in ["thickness", "camber", "trailing_edge_gap"] {
            let (found, listed) = (number(&report, key), entry[key].parse::<f64>().unwrap());
            assert!((found - listed).abs() < 1e-4, "{}: {key} is {found}, not {listed}", entry["file"]);
        }
    }
}

fn refusals(samples: &Path) {
    let causes = [
        ("three elements", "3 elements"),
        ("two elements", "2 elements"),
        ("open curve", "open curve"),
        ("cut short", "cut short"),
    ];
    let (entries, scratch) = entries(samples, "refuse");
    for entry in entries {
        let (_, words) = causes.iter().find(|(cause, _)| entry["expect"].contains(cause)).unwrap();
        let message = scratch.failure(&format!("airfoil {} --mach 0.3 --alpha 2", entry["file"]), 2);
        assert!([words, "line ", &entry["file"]].iter().all(|part| message.contains(part)), "{message}");
    }
}

fn convergence(samples: &Path) {
    let (entries, scratch) = entries(samples, "read");
    let drag = |entry: &Entry| {
        let options = "--mach 0.3 --alpha 2 --cells 128x128 --backend cpu --set output.files=[]";
        let summary = scratch.json(&format!("airfoil {} {options}", entry["file"]));
        assert_eq!(summary["status"], "converged", "{}", entry["file"]);
        number(&summary, "cd").abs()
    };
    let mut drags: Vec<f64> = entries.iter().map(drag).collect();
    drags.sort_by(f64::total_cmp);
    // Subsonic inviscid flow has no drag, so all of it is error.
    assert!(drags[drags.len() / 2] < 1e-3, "{drags:?}");
}
