//! Plot3D grids from NASA, Construct2D and others, against the independently computed figures of their index.

use std::path::Path;

use serde_json::{Value, json};

use crate::support::{Scratch, assert_stops_soon_after_settling, number};

pub const TESTS: &[crate::SampleTest] = &[
    ("grids::have_the_figures_of_their_index", have_the_figures_of_their_index),
    ("grids::have_the_walls_of_their_index", have_the_walls_of_their_index),
    ("grids::converge_with_multigrid", converge_with_multigrid),
    ("grids::c_grid_and_o_grid_agree_in_lift", c_grid_and_o_grid_agree_in_lift),
    ("grids::turbulent_airfoils_settle_and_stop", turbulent_airfoils_settle_and_stop),
];

/// The flows that `benches/su2.rs` times. Factors that are kept too long let the second one's residual grow again.
fn turbulent_airfoils_settle_and_stop(samples: &Path) {
    for (grid, flow) in [
        ("rae2822_369x65", "mach=0.729,alpha=2.31,reynolds=6.5e6,temperature=255.56"),
        ("n0012_225-65", "mach=0.15,alpha=10,reynolds=6e6,temperature=300"),
    ] {
        let scratch = Scratch::new();
        std::fs::copy(samples.join(format!("viscous/{grid}.p2dfmt")), scratch.path("grid.p2d")).unwrap();
        let case = format!("run grid.p2d --set flow={{{flow},vortex_correction=false}} --set reference.length=1");
        let settled = assert_stops_soon_after_settling(&scratch, &case);
        assert!(settled <= 25.0, "{grid} settles in cycle {settled}");
    }
}

fn on_grid(samples: &Path, file: &str, command: &str) -> Value {
    let scratch = Scratch::new();
    let grid = toml::Value::from(samples.join("plot3d").join(file).to_str().unwrap());
    scratch.write("case.toml", format!("mesh = {{ kind = 'plot3d', file = {grid} }}\nflow = {{ mach = 0.5 }}"));
    scratch.json(&format!("{command} case.toml"))
}

fn have_the_figures_of_their_index(samples: &Path) {
    let mut index = csv::Reader::from_path(samples.join("plot3d/INDEX.csv")).unwrap();
    let rows: Vec<std::collections::HashMap<String, String>> = index.deserialize().map(Result::unwrap).collect();
    assert!(!rows.is_empty());
    for row in rows {
        let report = on_grid(samples, &row["file"], "mesh");
        let sizes = report["points"].as_array().unwrap().iter().map(|size| format!("{}x{}", size[0], size[1]));
        assert_eq!(sizes.collect::<Vec<_>>().join(" "), row["points"], "{row:?}");
        assert_eq!(report["blocks"].to_string(), row["blocks"], "{row:?}");
        assert!((number(&report, "area") / row["area"].parse::<f64>().unwrap() - 1.0).abs() < 1e-8, "{row:?}");
    }
}

fn have_the_walls_of_their_index(samples: &Path) {
    for (file, expected) in [
        ("n0012_113-33.p2dfmt", json!([[1, "jmin", [25, 89]]])),
        ("n0012_113-33.p3dfmt", json!([[1, "jmin", [25, 89]]])),
        ("n4412_113.p3dbin", json!([[1, "jmin", [25, 89]]])),
        ("npot_airfoil.dat", json!([[1, "jmin", [41, 201]]])),
        ("construct2d_n0012.p3d", json!([[1, "jmin", [1, 250]]])),
        ("bump_89x41.p2dfmt", json!([[1, "jmin", [25, 65]]])),
        ("shear_3blocks.p2dfmt", json!([[1, "jmax", [1, 9]], [2, "jmin", [1, 9]]])),
        ("backstep_4blocks.p3dbin", json!([])),
    ] {
        let report = on_grid(samples, file, "mesh");
        let walls = report["boundaries"].as_array().unwrap().iter().filter(|piece| piece["kind"] == "wall");
        let walls: Value = walls.map(|wall| json!([wall["block"], wall["side"], wall["points"]])).collect();
        assert_eq!(walls, expected, "{file}");
    }
}

fn converge_with_multigrid(samples: &Path) {
    for (file, alpha) in [
        ("n0012_113-33.p2dfmt", 2),
        ("n4412_113.p3dbin", 2),
        ("npot_airfoil.dat", 2),
        ("construct2d_n0012.p3d", 2),
        ("bump_89x41.p2dfmt", 0),
    ] {
        let summary =
            on_grid(samples, file, &format!("run --backend cpu --set flow.alpha={alpha} --set output.files=[]"));
        assert_eq!(summary["status"], "converged", "{file}");
    }
}

fn c_grid_and_o_grid_agree_in_lift(samples: &Path) {
    let ours = Scratch::new()
        .json("airfoil naca0012 --mach 0.5 --alpha 2 --cells 128x128 --backend cpu --set output.files=[]");
    for precision in ["f64", "f32"] {
        let command = format!("run --backend cpu --precision {precision} --set flow.alpha=2 --set output.files=[]");
        let ratio = number(&on_grid(samples, "n0012_113-33.p2dfmt", &command), "cl") / number(&ours, "cl");
        assert!((ratio - 1.0).abs() < 0.03, "{precision}: {ratio}");
    }
}
