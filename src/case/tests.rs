mod viscous;

use glam::DVec2;

use super::*;
use crate::error::ErrorKind;
use crate::mesh::{Role, Side};
use crate::problem::{Condition, Goal, Problem};

const CHANNEL: &str = "[mesh]\nkind = \"box\"\ncells = [8, 4]\n[flow]\nmach = 0.5\n";

fn settings(text: &str) -> Vec<Setting> {
    text.split_whitespace().map(|setting| Setting::parse(setting).unwrap()).collect()
}

fn problem(text: &str, overrides: &str) -> Problem {
    Case::parse("c.toml", text, &settings(overrides)).unwrap().problem().unwrap()
}

fn refusal(text: &str, overrides: &str) -> String {
    let error =
        Case::parse("c.toml", text, &settings(overrides)).and_then(|case| case.problem()).err().expect("a refusal");
    assert_eq!(error.kind(), ErrorKind::Input);
    error.to_string()
}

fn warnings(text: &str) -> String {
    let case = Case::parse("c.toml", text, &[]).unwrap();
    [case.warnings.clone(), case.two_dimensional().unwrap().warnings(&case.problem().unwrap())].concat().join("\n")
}

fn entry(side: &str, kind: &str, values: &str) -> String {
    format!("[[boundary]]\nside = \"{side}\"\nkind = \"{kind}\"\n{values}\n")
}

fn channel(inlet: &str, values: &str, outlet: &str) -> String {
    [CHANNEL, &entry("imin", inlet, values), &entry("imax", outlet, "")].concat()
}

fn condition(problem: &Problem, side: Side) -> &Condition {
    &problem.boundaries.iter().find(|boundary| boundary.span.side == side).unwrap().condition
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    assert!(parts.iter().all(|part| text.contains(part)), "{parts:?} not in: {text}");
}

#[test]
fn a_mistake_is_named_with_its_line_and_remedy() {
    for (line, parts) in [
        ("mahc = 0.5", &["c.toml, line 4", "unknown key", "`flow.mach`"][..]),
        ("Mach = 0.5", &["line 4", "`flow.mach`"]),
        ("cfl = 2", &["line 4", "`solver.cfl`"]),
        ("mach = -0.5", &["line 4", "flow.mach", "from 0 to 100", "-0.5"]),
        ("mach = nan", &["line 4", "flow.mach"]),
        ("mach = \"0.5\"", &["line 4", "flow.mach"]),
        ("mach = 0,5", &["line 4", "like 0.5"]),
        ("mach = 0.5\nmach = 0.6", &["line 5", "once"]),
        ("mach = 0.5\npressure = 0", &["line 5", "positive"]),
        ("mach = 0.5\nalpha = 1\ncl = 0.5", &["line 6", "only one"]),
        ("mach = 0.5\ncl = 0.5", &["flow.cl", "far field"]),
        ("mach = 0.5\n[solvr]\ncfl = 2", &["line 6", "`solver.cfl`"]),
        ("mach = 0.5\n[[gas]]\ngamma = 1.3", &["line 6", "single brackets"]),
        ("mach = 0.5\n[time]\nend = 1\nframe_interval = 1e-9", &["line 7", "frames"]),
        ("mach = 0", &["line 4", "at rest"]),
        ("alpha = 1", &["flow.mach", "missing"]),
    ] {
        assert_has(&refusal(&format!("[mesh]\nkind = \"bump\"\n[flow]\n{line}\n"), "mesh.cells=[6,2]"), parts);
    }
    assert_has(&refusal(CHANNEL, "mesh.cells=[0,4]"), &["mesh.cells (from --set)", "from 2"]);
    assert_has(&refusal("", "mesh.cells=[8,4]"), &["c.toml: mesh.kind: missing"]);
    assert_has(&refusal(CHANNEL, "mesh.thickness=0.1"), &["mesh.thickness", "kind = \"box\""]);
    assert_has(&refusal(CHANNEL, "flow=1"), &["a table", "mach"]);
    assert_has(&refusal(CHANNEL, "flow.mach.x=1"), &["not a table"]);
    assert_has(&refusal(&channel("wall", "pressure = 1", "wall"), ""), &["line 9", "kind = \"wall\""]);
}

#[test]
fn keys_without_effect_are_reported() {
    assert_has(&warnings(&format!("{CHANNEL}[time]\nend = 1\n[stop]\norders = 3")), &["line 9", "no effect"]);
    assert_has(&warnings(&format!("{CHANNEL}[[initial]]\nregion = [5, 6, 0, 1]")), &["line 6", "no cell"]);
    let changed = Case::load("bump", &settings("mesh.kind=ramp")).unwrap();
    assert_has(&changed.warnings.join("\n"), &["mesh.thickness", "no effect"]);
}

#[test]
fn a_later_setting_displaces_its_alternative() {
    let lift = |case: &Case| matches!(case.two_dimensional().unwrap().goal(), Goal::Steady { lift: Some(0.5), .. });
    let fixed_lift = Case::load("naca0012-vj", &settings("flow.cl=.5")).unwrap();
    let fixed_angle = fixed_lift.with(&settings("flow.alpha=2")).unwrap();
    assert!(lift(&fixed_lift) && !lift(&fixed_angle));
    assert!(fixed_lift.warnings.is_empty() && fixed_angle.warnings.is_empty());
}

#[test]
fn every_built_in_case_is_written_back_as_itself() {
    for (name, _) in built_in::CASES {
        let case = Case::load(name, &[]).unwrap();
        let again = Case::parse("case", &case.to_toml(None), &[]).unwrap();
        assert_eq!(again.to_toml(None), case.to_toml(None), "{name}");
        assert_eq!([case.warnings, again.warnings].concat(), [""; 0], "{name}");
        if let Model::TwoDimensional(_) = again.model {
            let small = Case::load(name, &settings("mesh.cells=[64,16]")).unwrap();
            assert_eq!(small.two_dimensional().unwrap().warnings(&small.problem().unwrap()), [""; 0], "{name}");
        }
    }
    let title = "a \"quoted\" \\ title\n[flow]";
    let case = Case::load("bump", &[Setting::new("title", title)]).unwrap();
    assert_eq!(Case::parse("case", &case.to_toml(None), &[]).unwrap().title, title);
}

#[test]
fn every_key_is_in_the_manual() {
    let manual = concat!(include_str!("../../docs/case-file.md"), include_str!("../../docs/ducts.md"));
    for key in known::keys() {
        let name = key.rsplit('.').next().unwrap();
        let spellings =
            [format!("`{key}`"), format!("`{key} ="), format!("`{name}`"), format!("`{name} ="), format!("\n{name} =")];
        assert!(spellings.iter().any(|spelling| manual.contains(spelling)), "{key}");
    }
}

#[test]
fn a_channel_takes_its_ends_from_the_stream() {
    let bump = "[mesh]\nkind = \"bump\"\ncells = [6, 2]\n[flow]\nmach = 0.5\npressure = 1\ntemperature = 100";
    let subsonic = problem(bump, "");
    // Isentropic tables: at Mach 0.5, p/p_t = 0.8430 and T/T_t = 0.9524.
    assert!(
        matches!(*condition(&subsonic, Side::IMin), Condition::TotalInlet { total_pressure, total_temperature, .. }
        if (1.0 / total_pressure - 0.8430).abs() < 1e-4 && (100.0 / total_temperature - 0.9524).abs() < 1e-4)
    );
    assert!(matches!(condition(&subsonic, Side::IMax), Condition::PressureOutlet { pressure: 1.0 }));
    let supersonic = problem(bump, "flow.mach=1.4");
    assert!(matches!(condition(&supersonic, Side::IMin), Condition::SupersonicInlet(_)));
    assert!(matches!(condition(&supersonic, Side::IMax), Condition::SupersonicOutlet));
}

#[test]
fn a_velocity_outlet_defaults_to_the_normal_part_of_the_stream() {
    let text = channel("total_inlet", "", "velocity_outlet");
    let outlet = problem(&text, "flow.velocity=[30,40]");
    assert!(
        matches!(*condition(&outlet, Side::IMax), Condition::VelocityOutlet { speed } if (speed - 30.0).abs() < 1e-9)
    );
}

#[test]
fn a_range_lies_over_its_side_in_either_order() {
    let (part, whole) = (entry("jmin", "wall", "points = [3, 6]"), entry("jmin", "symmetry", ""));
    for entries in [[&part, &whole], [&whole, &part]] {
        let problem = problem(&[CHANNEL, entries[0], entries[1]].concat(), "");
        let floor = problem.boundaries.iter().filter(|boundary| boundary.span.side == Side::JMin);
        let floor: Vec<_> = floor.map(|boundary| (boundary.span.faces(), boundary.condition.role())).collect();
        assert_eq!(floor, [(0..2, Role::Symmetry), (2..5, Role::Wall), (5..8, Role::Symmetry)]);
    }
    assert_has(&refusal(&[CHANNEL, &part, &part].concat(), ""), &["line 10", "already", "line 6"]);
    assert_has(&refusal(&[CHANNEL, &part].concat(), "boundary.1.points=[1,10]"), &["points 1 to 9"]);
    assert_has(&refusal(&[CHANNEL, &part].concat(), "boundary.1.block=2"), &["no block 2"]);
}

#[test]
fn a_periodic_pair_is_one_join_from_either_or_both_sides() {
    let (left, right) = (entry("imin", "periodic", "offset = [1, 0]"), entry("imax", "periodic", ""));
    for text in [[CHANNEL, &left].concat(), [CHANNEL, &left, &right].concat()] {
        let problem = problem(&text, "");
        assert_eq!((problem.mesh.joins.len(), problem.boundaries.len()), (1, 2));
    }
    assert_has(&refusal(&[CHANNEL, &left].concat(), "boundary.1.offset=[2,0]"), &["offset", "[1, 0]"]);
    assert_has(&refusal(&[CHANNEL, &right].concat(), "boundary.1.partner_side=jmin"), &["as many points"]);
    assert_has(&refusal(&channel("periodic", "", "wall"), ""), &["already"]);
}

#[test]
fn open_sides_are_listed_as_lines_that_close_them() {
    let cut = format!("[mesh]\nkind = \"step\"\ncells = [10, 10]\n[flow]\nmach = 3\n{}", entry("jmax", "wall", ""));
    let message = refusal(&cut, "");
    let lines = message[message.find("[[boundary]]").unwrap()..].replace("\"\"", "\"wall\"");
    assert_eq!(problem(&(cut + &lines), "").mesh.joins.len(), 1);
}

#[test]
fn pairings_that_do_not_fix_the_flow_once_are_named() {
    for (inlet, outlet) in [("total", "pressure"), ("velocity", "pressure"), ("total", "velocity")] {
        assert_eq!(warnings(&channel(&format!("{inlet}_inlet"), "", &format!("{outlet}_outlet"))), "");
    }
    assert_has(&refusal(&channel("velocity_inlet", "", "velocity_outlet"), ""), &["twice", "undetermined"]);
    assert_has(&refusal(&channel("total_inlet", "", "wall"), ""), &["no outlet"]);
    assert_has(&refusal(&channel("pressure_outlet", "", "total_inlet"), ""), &["imax", "points out"]);
    assert_has(&warnings(&channel("total_inlet", "mach = 0.5", "pressure_outlet")), &["twice"]);
    assert_eq!(warnings(&channel("total_inlet", "mach = 0.5\nangle = 35", "pressure_outlet")), "");
    assert_has(&warnings(&channel("total_inlet", "", "supersonic_outlet")), &["undetermined"]);
    assert_has(&warnings(&channel("supersonic_inlet", "", "pressure_outlet")), &["twice"]);
    assert_has(&warnings(&channel("total_inlet", "total_pressure = 9e4", "pressure_outlet")), &["nothing drives"]);
}

#[test]
fn later_regions_lie_over_earlier_ones_and_may_be_turned() {
    let regions = "[[initial]]\ndensity = 2\n[[initial]]\nregion = [0, 1, 0, 0.1]\nrotation = 90\ndensity = 3\n";
    let start = problem(&[CHANNEL, regions].concat(), "").initial.unwrap();
    for (point, density) in [(DVec2::new(0.5, 0.05), 2.0), (DVec2::new(-0.05, 0.5), 3.0)] {
        assert!((start(point).density - density).abs() < 1e-12);
    }
}

#[test]
fn the_reflected_shock_has_the_published_states() {
    let exact = Case::load("shock-reflection", &[]).unwrap().two_dimensional().unwrap().exact(0.0).unwrap();
    for (x, y, density) in [(0.2, 0.2, 1.0), (1.8, 0.9, 1.69997), (2.2, 0.9, 1.69997), (3.8, 0.2, 2.68723)] {
        assert!((exact(DVec2::new(x, y)).density - density).abs() < 1e-4, "({x}, {y})");
    }
}

#[test]
fn a_blade_is_measured_along_its_own_chord() {
    let case = Case::load("cascade", &settings("mesh.cells=[64,8] mesh.scale=3")).unwrap();
    assert!((case.problem().unwrap().reference.unwrap().length - 3.0).abs() < 1e-3);
}
