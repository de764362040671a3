use glam::dvec2;

use super::*;
use crate::meshgen::section::Listed;

const TURBULENT: Layer = Layer { unit_reynolds: 6e6, is_turbulent: true, y_plus: None };

fn named(name: &str) -> Section {
    Section::named(name).unwrap().unwrap()
}

/// A cambered section with a parabolic nose, whose half thickness at the tail is `half_base`.
fn listed(half_base: f64) -> (Section, Vec<DVec2>) {
    let point = |k: i32| {
        let root = (f64::from(k) / 40.0 * std::f64::consts::FRAC_PI_2).sin();
        let x = root * root;
        dvec2(x, 0.1 * x * (1.0 - x) + root * (0.15 * (1.0 - x) + half_base * x))
    };
    let points: Vec<DVec2> = (-40..=40).map(point).collect();
    let lines = Listed::numbered(&points);
    (Section::through("test".into(), lines, Vec::new()).unwrap(), points)
}

fn assert_joined(mesh: &Mesh) {
    for join in &mesh.joins {
        assert!((join.a.start..=join.a.end).all(|k| join.shift_at(&mesh.blocks, k) == DVec2::ZERO));
    }
}

#[test]
fn lines_leave_the_wall_squarely_and_cells_are_convex() {
    for name in ["naca0001", "naca0012", "naca9409", "naca23012", "naca4430"] {
        let mesh = c_grid(&named(name), TURBULENT, DEFAULT_CELLS, 150.0, true).unwrap().mesh;
        assert_joined(&mesh);
        let block = &mesh.blocks[0];
        for (i, j) in block.cell_indices() {
            let [a, b, c, d] = block.corners(i, j);
            let sine = |[from, at, to]: [DVec2; 3]| (to - at).normalize().perp_dot((from - at).normalize());
            let least = [[d, a, b], [a, b, c], [b, c, d], [c, d, a]].map(sine).into_iter().fold(1.0, f64::min);
            assert!(least > if j == 0 && name != "naca0001" { 0.95 } else { 0.4 }, "{name} ({i}, {j}): {least}");
        }
    }
}

#[test]
fn the_first_cell_follows_y_plus_and_thickens_down_the_wake() {
    // Schultz-Grunow's measured friction, at the end of a plate.
    let wall_unit = 1.0 / (6e6 * (0.5 * 0.37 * 6e6_f64.log10().powf(-2.584)).sqrt());
    for (y_plus, nj) in [(0.3, 64), (2.0, 128)] {
        let layer = Layer { y_plus: Some(y_plus), ..TURBULENT };
        let block = &c_grid(&named("naca2412"), layer, [128, nj], 150.0, true).unwrap().mesh.blocks[0];
        let first = |i: usize| block.point(i, 1).distance(block.point(i, 0));
        assert!((16..=112).all(|i| (0.8..1.25).contains(&(first(i) / (y_plus * wall_unit)))));
        assert!((112..128).all(|i| first(i + 1) > first(i)));
    }
}

#[test]
fn grids_nest_and_a_symmetric_section_has_a_symmetric_one() {
    let grid = |cells| c_grid(&named("naca0012"), TURBULENT, cells, 150.0, true).unwrap().mesh.blocks.remove(0);
    let (coarse, fine) = (grid([96, 24]), grid([192, 48]));
    for (i, j) in coarse.cell_indices() {
        let point = coarse.point(i, j);
        assert!(point.distance(fine.point(2 * i, 2 * j)) < 1e-12);
        assert!(point.distance(coarse.point(96 - i, j) * dvec2(1.0, -1.0)) < 1e-9 * (1.0 + point.length()));
    }
}

#[test]
fn a_blunt_base_is_meshed_as_it_is_listed() {
    let (section, points) = listed(0.004);
    let domain = c_grid(&section, TURBULENT, [1024, 48], 150.0, true).unwrap();
    assert_joined(&domain.mesh);
    assert!(domain.mesh.open_spans(&domain.roles.iter().map(|role| role.0).collect::<Vec<_>>()).is_empty());
    assert!(domain.notes.iter().all(|note| !note.contains("is closed")));
    let wall = &domain.mesh.blocks[0].points[128..=896];
    for point in points {
        let misses = wall.windows(2).map(|face| crate::mesh::Chord { nose: face[0], tail: face[1] }.distance(point));
        assert!(misses.fold(1.0, f64::min) < 2e-5, "{point}");
    }
    let closed = c_grid(&section, TURBULENT, [128, 48], 150.0, false).unwrap();
    assert!(closed.mesh.blocks.len() == 1 && closed.notes.iter().any(|note| note.contains("is closed")));
}

#[test]
fn any_counts_give_a_sound_grid() {
    let section = listed(0.002).0;
    for cells in [[16, 8], [17, 9], [50, 31], [333, 10], [20, 200]] {
        let domain = c_grid(&section, TURBULENT, cells, 150.0, true).unwrap();
        assert_joined(&domain.mesh);
        assert_eq!(domain.mesh.blocks.len(), 2);
    }
    assert!(c_grid(&section, TURBULENT, [15, 8], 150.0, true).is_err());
    assert!(c_grid(&section, TURBULENT, [64, 16], 1.0, true).is_err());
}
