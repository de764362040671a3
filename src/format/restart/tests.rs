use std::sync::Arc;

use super::*;
use crate::gas::Gas;
use crate::mesh::{Join, Mesh, Role, Side, Span};
use crate::problem::{Boundary, Condition, Goal, Method};
use crate::solve::Start;

/// Written from docs/formats.md by a separate program. It must stay readable for ever.
const VERSION_1: &[u8] = include_bytes!("../../../tests/fixtures/restart-v1.bin");

const VERSION_2: &[u8] = include_bytes!("../../../tests/fixtures/restart-v2.bin");

const STEADY: Goal = Goal::Steady { orders: 6.0, max_cycles: 10, force_tolerance: None, lift: None };

/// A periodic strip, 3 by 1, between a wall and a far field.
fn strip(ni: usize, nj: usize, mach: f64, goal: Goal) -> Problem {
    let blocks = vec![Block::from_fn(ni, nj, |i, j| DVec2::new(3.0 * i as f64 / ni as f64, j as f64 / nj as f64))];
    let [imin, imax, jmin, jmax] = Side::ALL.map(|side| Span::whole(&blocks, 0, side));
    Problem {
        choices: Default::default(),
        names: Vec::new(),
        mesh: Arc::new(Mesh { blocks, joins: vec![Join { a: imin, b: imax, reversed: false }] }),
        boundaries: vec![
            Boundary { span: jmin, condition: Condition::Wall },
            Boundary { span: jmax, condition: Condition::Farfield },
        ],
        gas: Gas::AIR,
        stream: Gas::AIR.stream(mach, 0.1, 1e5, 300.0),
        reference: None,
        terms: Default::default(),
        vortex_correction: false,
        initial: None,
        method: Method { k2: 1.0, k4: 1.0 / 32.0, ..Method::default() },
        goal,
    }
}

fn snapshot(problem: &Problem) -> Snapshot {
    let Block { ni, nj, .. } = problem.mesh.blocks[0];
    let cells = (0..ni * nj).map(|k| [1.0 + k as f64 / 7.0, 0.1, -0.3, 2.5e5]).collect();
    let blocks = vec![BlockField { ni, nj, cells, scalars: Vec::new() }];
    Snapshot { blocks, stream: problem.stream, cycles: 7, work_units: 40.1, time: 0.0, first_residual: 0.3 }
}

fn saved(problem: &Problem, snapshot: &Snapshot) -> Restart {
    let folder = tempfile::tempdir().unwrap();
    let _ = write(&folder.path().join(FILE_NAME), "a \"strip\"\n", problem, snapshot, &[], Status::Converged).unwrap();
    read(folder.path()).unwrap()
}

fn read_bytes(bytes: &[u8]) -> Result<Restart> {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("saved.bin"), bytes).unwrap();
    read(&folder.path().join("saved.bin"))
}

#[test]
fn a_field_comes_back_bit_for_bit() {
    let problem = strip(90, 50, 0.5, STEADY);
    let restart = saved(&problem, &snapshot(&problem));
    assert_eq!(restart.snapshot, snapshot(&problem));
    assert_eq!(restart.mesh, *problem.mesh);
    assert_eq!((restart.title.as_str(), restart.gas, restart.transient), ("a \"strip\"\n", Gas::AIR, false));
    assert_eq!(restart.roles[1], (problem.boundaries[1].span, Role::Farfield));
}

#[test]
fn version_1_is_still_read() {
    let restart = read_bytes(VERSION_1).unwrap();
    assert_eq!(restart.mesh, *strip(3, 2, 0.5, STEADY).mesh);
    assert_eq!(restart.roles[0].1, Role::Wall);
    assert_eq!(restart.snapshot.blocks[0].cells[4], [1.5, 200.0, 4.0, 250_000.0]);
    assert_eq!((restart.snapshot.cycles, restart.snapshot.stream.pressure), (12, 1e5));
    assert!(matches!(restart.start_for(&strip(3, 2, 0.5, STEADY)), Ok(Start::Resume(_))));
}

#[test]
fn version_2_carries_the_turbulence_variable() {
    let restart = read_bytes(VERSION_2).unwrap();
    assert_eq!(restart.snapshot.blocks[0].cells[4], [1.5, 200.0, 4.0, 250_000.0]);
    assert_eq!(restart.snapshot.blocks[0].scalar("nu_tilde").unwrap(), [-1e-5, 0.0, 1e-5, 2e-5, 3e-5, 4e-5]);
    let mut problem = strip(3, 2, 0.5, STEADY);
    problem.terms.viscosity = restart.viscosity;
    assert_eq!(problem.terms.turbulence().unwrap().in_stream, [3.0, 0.0]);
    let again = saved(&problem, &restart.snapshot);
    assert_eq!((again.viscosity, &again.snapshot), (restart.viscosity, &restart.snapshot));
    assert!(matches!(again.start_for(&problem), Ok(Start::Resume(_))));
    assert!(matches!(read_bytes(VERSION_1).unwrap().start_for(&problem), Ok(Start::Guess(_))));
}

#[test]
fn every_cut_and_every_changed_byte_is_refused() {
    let accepted = |bytes: &[u8]| parse(bytes, bytes.len() as u64, Path::new("")).is_ok();
    assert!(accepted(VERSION_1) && accepted(VERSION_2));
    for (file, at) in [VERSION_1, VERSION_2].into_iter().flat_map(|file| (0..file.len()).map(move |at| (file, at))) {
        assert!(!accepted(&file[..at]), "cut at {at}");
        for flip in [0x01, 0x03, 0x80] {
            let mut altered = file.to_vec();
            altered[at] ^= flip;
            assert!(!accepted(&altered), "byte {at}");
        }
    }
    let longer = [VERSION_1, b"\n"].concat();
    for (bytes, cause) in [(&VERSION_1[..900], "cut short"), (&longer, "longer"), (b"mach = 0.5\n", "not a sonicline")]
    {
        let message = read_bytes(bytes).unwrap_err().to_string();
        assert!(message.contains("saved.bin") && message.contains(cause), "{message}");
    }
}

#[test]
fn another_grid_or_stream_makes_a_guess_and_another_case_an_error() {
    let problem = strip(6, 4, 0.5, STEADY);
    let restart = saved(&problem, &snapshot(&problem));
    let longer = Goal::Steady { orders: 9.0, max_cycles: 99, force_tolerance: None, lift: None };
    assert!(matches!(restart.start_for(&strip(6, 4, 0.5, longer)), Ok(Start::Resume(_))));
    assert!(matches!(restart.start_for(&strip(12, 8, 0.5, STEADY)), Ok(Start::Guess(_))));
    assert!(matches!(restart.start_for(&strip(6, 4, 0.6, STEADY)), Ok(Start::Guess(_))));

    let refusal = |change: fn(&mut Problem)| {
        let mut other = problem.clone();
        change(&mut other);
        restart.start_for(&other).err().unwrap().to_string()
    };
    assert!(refusal(|other| other.gas.gamma = 1.3).contains("gamma"));
    assert!(refusal(|other| other.boundaries[1].condition = Condition::Wall).contains("walls"));
    let stretch =
        |other: &mut Problem| Arc::make_mut(&mut other.mesh).blocks[0].points.iter_mut().for_each(|p| p.y *= 3.0);
    assert!(refusal(stretch).contains("shape"));
}

#[test]
fn a_time_accurate_run_goes_on_only_from_its_own_past() {
    let until = |end| Goal::Transient { end, frame_interval: None, max_steps: 100 };
    let problem = strip(6, 4, 0.5, until(1.0));
    let restart = saved(&problem, &Snapshot { time: 0.5, ..snapshot(&problem) });
    assert!(matches!(restart.start_for(&strip(6, 4, 0.5, until(2.0))), Ok(Start::Resume(saved)) if saved.time == 0.5));
    let mut other_start = problem.clone();
    other_start.initial = Some(Arc::new(|_| Gas::AIR.stream(0.0, 0.0, 2e5, 300.0)));
    for other in [strip(6, 4, 0.5, until(0.2)), strip(12, 8, 0.5, until(1.0)), other_start] {
        assert!(restart.start_for(&other).is_err());
    }
    let mut other_scheme = problem.clone();
    other_scheme.method.k4 = 0.01;
    assert!(restart.start_for(&other_scheme).err().unwrap().to_string().contains("differs in scheme.k4."));
}
