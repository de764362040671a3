//! Grids and tables that Gmsh, the CGNS library and VTK wrote, or that are laid out as other programs' files are.

use std::path::Path;

use crate::support::{Scratch, assert_near, number};

pub const TESTS: &[crate::SampleTest] = &[
    ("tools::each_form_of_the_ramp_has_its_cells_and_names", each_form_of_the_ramp_has_its_cells_and_names),
    ("tools::what_a_grid_declares_reaches_the_answer", what_a_grid_declares_reaches_the_answer),
    ("tools::odd_files_are_read_or_refused_for_their_cause", odd_files_are_read_or_refused_for_their_cause),
];

fn grids(samples: &Path) -> Scratch {
    let scratch = Scratch::new();
    for entry in std::fs::read_dir(samples.join("../faults/grids")).unwrap().map(Result::unwrap) {
        scratch.write(entry.file_name().to_str().unwrap(), std::fs::read(entry.path()).unwrap());
    }
    scratch
}

fn each_form_of_the_ramp_has_its_cells_and_names(samples: &Path) {
    let scratch = grids(samples);
    for file in
        ["gmsh-names.cgns", "ramp-adf.cgns", "twocurves41.msh", "twogroups22.msh", "param22.msh", "extruded.msh"]
    {
        let report = scratch.json(&format!("mesh {file}"));
        let names =
            Vec::from_iter(report["boundaries"].as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap()));
        assert!(report["cells"] == 96 && names.iter().all(|it| ["inlet", "outlet", "wall"].contains(it)), "{report}");
        assert_near(number(&report, "area"), 1.4118365, 1e-7);
    }
    let report = scratch.json("mesh twocurves41.msh --set boundary.1.name=ramp --set boundary.1.kind=symmetry");
    assert!(report["boundaries"].to_string().contains("symmetry"));
}

/// The expected values are those of the same grids with the declaration made by hand, in the case.
fn what_a_grid_declares_reaches_the_answer(samples: &Path) {
    let scratch = grids(samples);
    for (arguments, pointer, expected) in [
        ("periodic.msh --mach 0.3 --re 20", "/cd", 1.919),
        ("millimetres.cgns --mach 0.3", "/mass_flow_in", 124.676),
        ("wedge2d.p2d --mach 0.2", "/inlet/mach", 0.367),
        ("wedge3d.p3d --mach 0.2", "/inlet/mach", 0.367),
        ("axis.su2 --mach 2", "/cd", 0.1045),
    ] {
        let summary = scratch.json(&format!("run {arguments} --backend cpu --set output.files=[]"));
        assert_near(summary.pointer(pointer).unwrap().as_f64().unwrap() / expected, 1.0, 0.01);
    }
    for file in ["periodic.cgns", "gmsh-structured.cgns"] {
        assert!(!scratch.json(&format!("mesh {file}"))["boundaries"].to_string().contains("unassigned"), "{file}");
    }
}

fn odd_files_are_read_or_refused_for_their_cause(samples: &Path) {
    let scratch = grids(samples);
    for (file, area) in
        [("x-velocity.dat", 2.811), ("padded.p2d.gz", 2.811), ("field-string.vtk", 2.81), ("markertag.su2", 4.0)]
    {
        assert_near(number(&scratch.json(&format!("mesh {file}")), "area"), area, 1e-3);
    }
    for (file, cause) in [("blanked.vts", "blanks out"), ("send-receive.su2", "partition")] {
        assert!(scratch.failure(&format!("mesh {file}"), 2).contains(cause), "{file}");
    }
}
