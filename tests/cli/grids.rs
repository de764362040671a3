//! Grid files: their joins and boundaries, and the `mesh` command.

mod declared;
mod exports;
mod named;
mod sheet;
mod viscous;
mod walls;

use glam::DVec2;
use serde_json::Value;

use self::sheet::Sheet;
use crate::support::{Scratch, number};

const O_GRID: &str = include_str!("../../meshes/naca2412.p2d");
const PLOT3D: &str = "[mesh]\nkind = 'plot3d'\nfile = 'grid.x'\n";

fn with_grid(sheets: &[Sheet]) -> Scratch {
    let scratch = Scratch::new();
    scratch.write("grid.x", Sheet::file(sheets));
    scratch
}

/// The pieces of one kind, each as "block side first-last".
fn pieces(report: &Value, kind: &str) -> Vec<String> {
    let of_kind = report["boundaries"].as_array().unwrap().iter().filter(|piece| piece["kind"] == kind);
    of_kind
        .map(|p| format!("{} {} {}-{}", p["block"], p["side"].as_str().unwrap(), p["points"][0], p["points"][1]))
        .collect()
}

/// A splitter plate between two blocks, and a third behind them.
fn splitter() -> Scratch {
    with_grid(&[
        Sheet::squares([4, 2], 0.0, 0.0),
        Sheet::squares([4, 3], 0.0, 2.0),
        Sheet::squares([3, 5], 4.0, 0.0).flipped(),
    ])
}

#[test]
fn four_turned_and_flipped_blocks_give_the_forces_of_one() {
    let whole = Sheet::read(O_GRID);
    let command =
        "run grid.x --set flow.mach=0.5 --set flow.alpha=2 --set stop.orders=11 --backend cpu --precision f64";
    let one = with_grid(&whole).json(command);
    for (i, j) in [(24, 16), (37, 11)] {
        let four = with_grid(&whole[0].quartered(i, j)).json(command);
        assert!(number(&four, "cl") > 0.4);
        for key in ["cl", "cd", "cm"] {
            assert!((number(&four, key) - number(&one, key)).abs() < 1e-8, "{key}: {one} against {four}");
        }
    }
}

#[test]
fn a_body_gets_a_wall_and_a_far_field() {
    let report = with_grid(&[Sheet::viscous_c_grid()]).json("mesh grid.x");
    assert_eq!(pieces(&report, "wall"), ["1 jmin 25-105"]);
    assert_eq!(pieces(&report, "connection"), ["1 jmin 1-25", "1 jmin 105-129"]);
    assert_eq!(pieces(&report, "farfield"), ["1 imin 1-49", "1 imax 1-49", "1 jmax 1-129"]);
}

#[test]
fn a_narrow_annulus_is_not_taken_for_a_body() {
    let ring = Sheet::new([16, 4], |u, v| (1.0 + v) * DVec2::from_angle(u * std::f64::consts::TAU));
    let scratch = with_grid(&[ring]);
    assert_eq!(pieces(&scratch.json("mesh grid.x"), "unassigned"), ["1 jmin 1-17", "1 jmax 1-17"]);
    let message = scratch.failure("run grid.x --set flow.mach=0.5", 2);
    assert!(message.contains("[[boundary]]") && message.contains("side = \"jmax\""), "{message}");
}

#[test]
fn joins_are_found_through_rounding_but_not_across_a_thin_gap() {
    let joins = |gap: f64| {
        let report =
            with_grid(&[Sheet::squares([3, 2], 0.0, 0.0), Sheet::squares([3, 2], 0.0, 2.0 + gap)]).json("mesh grid.x");
        pieces(&report, "connection")
    };
    assert_eq!(joins(1e-6), ["1 jmax 1-4", "2 jmin 1-4"]);
    assert!(joins(1e-2).is_empty());
}

#[test]
fn blocks_that_touch_without_matching_are_not_taken_for_a_body() {
    let whole = &Sheet::read(O_GRID)[0];
    // The seam's points slide along it: one far out, several, and several from the trailing edge on.
    for rows in [20..21, 10..20, 1..20] {
        let mut slid = whole.clone();
        for j in rows {
            slid.0[j][0] = whole.0[j][0].lerp(whole.0[j + 1][0], 0.3);
        }
        let message = with_grid(&[slid]).failure("run grid.x --set flow.mach=0.5", 2);
        assert!(message.contains("their points do not match"), "{message}");
    }
    let [a, b, c, fine] = whole.quartered(24, 16);
    let hanging = Sheet(fine.0.iter().map(|row| row.iter().step_by(2).copied().collect()).collect());
    let message = with_grid(&[a, b, c, hanging]).failure("run grid.x --set flow.mach=0.5", 2);
    assert!(message.contains("their points do not match"), "{message}");
}

#[test]
fn a_boundary_entry_overrides_part_of_a_join() {
    let scratch = splitter();
    scratch.write("case.toml", format!("{PLOT3D}[[boundary]]\nside = 'jmax'\npoints = [2, 4]\nkind = 'wall'"));
    let report = scratch.json("mesh case.toml");
    assert_eq!(pieces(&report, "wall"), ["1 jmax 2-4"]);
    assert!(pieces(&report, "unassigned").contains(&"2 jmin 2-4".into()));
    let joined = [
        "1 imax 1-3",
        "1 jmax 1-2",
        "1 jmax 4-5",
        "2 imax 1-4",
        "2 jmin 1-2",
        "2 jmin 4-5",
        "3 imin 1-4",
        "3 imin 4-6",
    ];
    assert_eq!(pieces(&report, "connection"), joined);
}

#[test]
fn a_map_of_the_three_dimensional_form_names_the_boundaries() {
    let scratch = splitter();
    let header = "# blocks \\\r\n3 \\\r\n \\\r\n1 2 5 3\r\n2 2 5 4\r\n3 2 4 6\r\n";
    let entries = "'symmetry_y' 1 3 1 5 1 3\n'viscous solid' 1 2 1 2 1 5\nVISCOUS 2 1 1 2 5 1 TRUE\n\
                   back_pressure 3 6 1 6 1 2\none-to-one 1 6 1 3 1 2 3 5 6 4 1 2 false\nactuator 1 5 1 3 1 2\n";
    scratch.write("grid.nmf", format!("{header}{entries}"));
    let report = scratch.json("mesh grid.x --set flow.mach=0.3");
    assert_eq!(pieces(&report, "wall"), ["1 jmax 1-5", "2 jmin 1-5"]);
    assert_eq!(pieces(&report, "pressure_outlet"), ["3 imax 1-6"]);
    assert!(pieces(&report, "unassigned").contains(&"1 imin 1-3".into()));
    assert!(scratch.failure("run grid.x --set flow.mach=0.3", 2).contains("\"actuator\" on block 1"));

    let old_style = format!("{header}{entries}INLET_WALL 3 3 1 4 1 6\ninlet_wall 2 5 1 4 1 2\n").replace("\r\n", "\n");
    let marked = format!("\u{feff}{}", old_style.replace('\n', "\r"));
    scratch.write("grid.nmf", marked.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    let again = scratch.json("mesh grid.x --set flow.mach=0.3");
    assert!(again["boundaries"] == report["boundaries"] && again["notes"].to_string().contains("ambiguous"));

    for (entry, cause) in [
        ("wall 1 2 1 2 1 6", "is not part of"),
        ("wall 4 2 1 2 1 5", "no face 2 of block 4"),
        ("wall 1 2 1 2", "expected 6 whole numbers"),
        ("one-to-one 1 6 1 3 1 2 3 5 4 6 1 2 false", "do not match"),
    ] {
        scratch.write("grid.nmf", format!("{header}{entry}"));
        let message = scratch.failure("mesh grid.x", 2);
        assert!(message.contains("grid.nmf: line 7") && message.contains(cause), "{message}");
    }
    scratch.write("grid.nmf", header.replace("2 5 4", "2 9 7"));
    assert!(scratch.failure("mesh grid.x", 2).contains("2 x 9 x 7 points, and the grid's has 5 x 4"));
}

#[test]
fn unsound_grids_are_refused_with_the_place() {
    let moved = |to: DVec2| {
        let mut sheet = Sheet::squares([4, 4], 0.0, 0.0);
        sheet.0[2][2] = to;
        vec![sheet]
    };
    for (sheets, cause) in [
        (moved(DVec2::new(3.5, 2.0)), "cell i = 3, j = 2 of block 1 (at x = 2.875, y = 1.5) is folded"),
        (moved(DVec2::new(3.0, 2.0)), "has a side of length 0"),
        (vec![Sheet::squares([2, 2], 0.0, 0.0); 2], "overlap"),
    ] {
        let message = with_grid(&sheets).failure("mesh grid.x", 2);
        assert!(message.contains("grid.x") && message.contains(cause), "{message}");
    }
}

#[test]
fn the_report_on_a_section_has_its_proportions_and_a_picture() {
    let scratch = Scratch::new();
    scratch.write("joukowski.dat", include_str!("../../meshes/joukowski.dat"));
    let report = scratch.json("mesh joukowski.dat --cells 48x24");
    assert_eq!(report["cells"], 48 * 24);
    // Sampling the map finely gives 0.11785.
    assert!((number(&report, "thickness") - 0.11785).abs() < 2e-4, "{report}");
    assert!(number(&report, "camber").abs() < 1e-5 && number(&report, "trailing_edge_gap") < 1e-9, "{report}");
    assert!(std::fs::read(scratch.path("out/joukowski/mesh.png")).unwrap().starts_with(b"\x89PNG"));
}
