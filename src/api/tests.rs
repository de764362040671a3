//! What callers of the library rely on, beyond the examples in its documentation.

use std::panic::{RefUnwindSafe, UnwindSafe};

use super::*;
use crate::backend::Backend;

// A private field can take these traits from a public type, and so break a caller's build.
const _: () = {
    const fn crosses_threads<T: Send + Sync + Unpin>() {}
    const fn crosses_panics<T: UnwindSafe + RefUnwindSafe>() {}
    crosses_threads::<(Case, Source, Sweep, Picture, Device, Solution, Block, Polar, Progress, Error)>();
    crosses_panics::<(Device, Solution, Block, Polar, Progress, Error)>();
};

fn brief(name: &str, cells: &str) -> (Case, Device) {
    let case = Case::new(Source::Named(name.into()), &[("mesh.cells", cells), ("stop.max_cycles", "2")]);
    (case.unwrap(), Device::new(Backend::Cpu).threads(1))
}

#[test]
fn a_point_that_is_not_finite_lies_in_no_copy_of_a_periodic_mesh() {
    let (case, device) = brief("cascade", "[32, 4]");
    let solution = case.solve(&device).unwrap();
    let found = solution.probe(&[[-0.5, 0.0], [-0.5, f64::NAN], [-0.5, f64::INFINITY], [-0.5, -1e300]]);
    assert!(found[0].is_some());
    assert_eq!(found, [solution.probe(&[[-0.5, 0.0]])[0], None, None, None]);
}

#[test]
fn a_polar_that_cannot_be_written_names_no_flag() {
    let ((case, device), file) = (brief("bump", "[12, 4]"), tempfile::NamedTempFile::new().unwrap());
    let sweep = Sweep { folder: Some(file.path().into()), ..Sweep::default() };
    let error = case.polar(&sweep, &device, &false.into()).unwrap_err();
    assert!(error.to_string().ends_with("Choose another folder."), "{error}");
}

#[test]
fn a_fault_in_a_list_of_points_is_placed_by_points() {
    let angles = (0..=40).map(|k| f64::from(k) * std::f64::consts::TAU / 40.0);
    let mut points: Vec<_> = angles.map(|t| [0.5 + 0.5 * t.cos(), 0.08 * t.sin() * (0.5 * t).sin()]).collect();
    points.swap(9, 11);
    let error = Case::new(Source::Section(points), &[("flow.mach", "0.5")]).unwrap_err().to_string();
    assert!(error.contains(" points ") && !error.contains(" lines "), "{error}");
}

#[test]
fn no_message_names_a_flag_of_the_command_line() {
    let case = Case::load("naca0012").unwrap().with("mesh.cells", "[16, 16]").unwrap();
    let (moving, device) = (case.with("flow.mach", 0.5).unwrap(), Device::new(crate::Backend::Cpu));
    let (solution, folder) = (moving.solve(&device).unwrap(), tempfile::tempdir().unwrap());
    std::fs::write(folder.path().join("file"), "").unwrap();
    let sweep = Sweep { mach: vec![0.5, -1.0], ..Sweep::default() };
    let bump = Case::load("bump").unwrap().with("mesh.cells", "[12, 4]").unwrap();
    let errors = [
        case.solve(&device).unwrap_err(),
        moving.solve(&device.clone().adapter("0")).unwrap_err(),
        moving.with("mesh.cells", "[2000000, 1000000]").unwrap().solve(&device).unwrap_err(),
        moving.polar(&sweep, &device, &false.into()).unwrap_err(),
        bump.starting_from(&solution).solve(&device).unwrap_err(),
        solution.save(folder.path().join("file/under")).unwrap_err(),
        solution.plot("eddy_viscosity", &Picture::default(), folder.path().join("a.png")).unwrap_err(),
    ];
    let viscous =
        moving.with("flow.reynolds", 500).unwrap().with("stop.max_cycles", 1).unwrap().solve(&device).unwrap();
    assert!(viscous.notes().iter().any(|note| note.contains("flow.model sets another")));
    for text in errors.iter().map(Error::to_string).chain([viscous.notes(), viscous.warnings()].concat()) {
        assert!(!text.contains("--"), "{text}");
    }
}
