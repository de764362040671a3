//! What a file declares is followed, unless the case says otherwise or a release stored it.

use serde_json::Value;

use super::pieces;
use crate::support::{Scratch, assert_near, number};

const QUICK: &str = "--backend cpu --threads 1 --set stop.orders=5";

fn points(scale: f64) -> Vec<[f64; 2]> {
    let height = |x: f64| 1.0 - 0.2 * (x * std::f64::consts::PI / 3.0).sin().powi(2);
    (0..65)
        .map(|k| (f64::from(k % 13) / 4.0, f64::from(k / 13) / 4.0))
        .map(|(x, up)| [scale * x, scale * up * height(x)])
        .collect()
}

/// A duct over y = 0 as Tecplot text, with a map whose planes have this type.
fn duct(unit: &str, scale: f64, planes: &str) -> Scratch {
    let (scratch, rows) = (Scratch::new(), String::from_iter(points(scale).iter().map(|[x, y]| format!("{x} {y}\n"))));
    scratch.write("duct.dat", format!("VARIABLES = \"X{unit}\" \"Y{unit}\"\nZONE I=13 J=5\n{rows}"));
    let sides = "inflow 1 5 1 5 1 2\nback_pressure 1 6 1 5 1 2\nsymmetry 1 1 1 2 1 13\ntangency 1 2 1 2 1 13\n";
    scratch.write("duct.nmf", format!("1\n1 2 13 5\n{planes} 1 3 1 13 1 5\n{sides}"));
    scratch
}

fn mass_flow(scratch: &Scratch, arguments: &str) -> f64 {
    number(&scratch.json(&format!("run {arguments} --mach 0.3 {QUICK} --set output.files=['case']")), "mass_flow_in")
}

#[test]
fn a_grids_unit_is_its_scale_unless_the_case_gives_one() {
    let metres = mass_flow(&duct("", 1.0, "symmetry"), "duct.dat");
    let scratch = duct(" [mm]", 1000.0, "symmetry");
    for (arguments, size) in [
        ("duct.dat --out first", 1.0),
        ("first/case.toml", 1.0),
        ("duct.dat --set mesh.scale=0.001", 1.0),
        ("duct.dat --set mesh.as_declared=false", 1000.0),
        ("duct.dat --set version=2", 1000.0),
    ] {
        assert_near(mass_flow(&scratch, arguments) / metres, size, 1e-4 * size);
    }
    assert!(duct(" [rod]", 1.0, "symmetry").failure("mesh duct.dat", 2).contains("mesh.scale"));
}

#[test]
fn planes_that_are_periodic_by_an_angle_make_the_flow_axisymmetric() {
    let (plain, wedge) = (duct("", 1.0, "symmetry"), duct("", 1.0, "periodic_1deg"));
    assert_eq!(mass_flow(&wedge, "duct.dat"), mass_flow(&plain, "duct.dat --set mesh.axisymmetric=true"));
    assert_eq!(mass_flow(&wedge, "duct.dat --set mesh.axisymmetric=false"), mass_flow(&plain, "duct.dat"));
}

#[test]
fn su2s_offset_is_added_to_the_angle_of_attack_once() {
    let scratch = Scratch::new();
    scratch.json("mesh naca0012 --cells 32x16 --export plain.su2");
    scratch.write("offset.su2", format!("AOA_OFFSET= 1.5\n{}", scratch.read("plain.su2")));
    let lift =
        |arguments: &str| number(&scratch.json(&format!("run {arguments} {QUICK} --set output.files=['case']")), "cl");
    let expected = lift("plain.su2 --mach 0.5 --alpha 2");
    assert_near(lift("offset.su2 --mach 0.5 --alpha 0.5 --out first"), expected, 1e-6);
    assert_near(lift("first/case.toml"), expected, 1e-6);
}

/// Gmsh wrote it: `python scripts/formats.d/write.py . 4 gmsh-hdf5.cgns`.
#[test]
fn gmshs_cgns_file_has_its_names_and_its_periodic_pairs() {
    let scratch = Scratch::new();
    scratch.write("grid.cgns.gz", include_bytes!("gmsh-hdf5.cgns.gz"));
    let report = scratch.json("mesh grid.cgns.gz");
    assert_eq!(pieces(&report, "wall"), ["1 jmin 5-9", "1 jmax 5-9"]);
    assert_eq!(pieces(&report, "periodic").len(), 4, "{report}");
    assert!(pieces(&report, "unassigned").is_empty() && pieces(&report, "total_inlet") == ["1 imin 1-5"]);
}

#[test]
fn a_section_in_millimetres_is_solved_and_compared_in_metres() {
    let scratch = Scratch::new();
    let half = |x: f64| 15.0 * x.sqrt() * (1.0 - x);
    let point = |k: i32| (f64::from(k).powi(2) / 400.0, f64::from(k.signum()));
    let rows = String::from_iter((-20..=20).map(point).map(|(x, side)| format!("{},{}\n", 100.0 * x, side * half(x))));
    scratch.write("section.csv", format!("x (mm),y (mm)\n{rows}"));
    scratch.write("data.csv", "x (mm),Cp\n5,-0.4\n50,-0.2\n95,0.1\n");
    let run = |more: &str| scratch.json(&format!("airfoil section.csv --mach 0.3 --cells 32x16 {QUICK} {more}"));
    let chord = |summary: Value| number(&summary["section"], "chord");
    assert_near(chord(run("--out metres")), 0.1, 1e-12);
    assert_near(chord(run("--out large --set mesh.scale=1")), 100.0, 1e-9);
    let said = |run: &str| scratch.failure(&format!("compare {run} --data data.csv -o chart.svg"), 0);
    assert!(!said("metres").contains("warning") && said("large").contains("at one place"));
}

#[test]
fn a_wall_table_is_never_guessed_at() {
    let scratch = Scratch::new();
    let table =
        |heading: &str, first: &str, last: &str| format!("{heading}\n{first}\n10,19\n20,15\n30,14\n40,16\n{last}\n");
    scratch.write("wall.csv", table("x,diameter", "0,20", "50,18"));
    let halved = number(&scratch.json("mesh wall.csv --cells 16x4"), "area");
    scratch.write("wall.csv", table("x,r", "0,20", "50,18"));
    assert_near(number(&scratch.json("mesh wall.csv --cells 16x4"), "area") / halved, 2.0, 0.01);
    for (file, cause) in [
        (table("x,A/A*", "0,20", "50,18"), "line 1 "),
        (table("station,diameter", "0,20", "50,18"), "line 1 "),
        (table("Ort,Breite", "0,20", "50,18"), "line 1 "),
        (table("x (mm),y (mm)", "0,", "50,18"), "line 2 "),
        (table("", "0,", "50,18"), "line 2 "),
        (table("x,y", "0,20", "50,n/a"), "line 7 "),
        (table("", "0,20", "50,"), "line 7 "),
        (table("x,r", "0,20", "50,18").replace(",1", ",-1").replace(",2", ",-2"), "below y = 0"),
    ] {
        scratch.write("wall.csv", &file);
        assert!(scratch.failure("mesh wall.csv", 2).contains(cause), "{file}");
    }
}
