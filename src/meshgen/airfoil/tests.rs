use std::f64::consts::{PI, TAU};

use glam::{DVec2, dvec2};

use super::{Spacing, o_grid};
use crate::mesh::Block;
use crate::meshgen::section::{Listed, Section};

fn named(name: &str) -> Section {
    Section::named(name).unwrap().unwrap()
}

fn through(points: impl IntoIterator<Item = DVec2>) -> Section {
    let points = Listed::numbered(&Vec::from_iter(points));
    Section::through("test".into(), points, Vec::new()).unwrap()
}

/// Selig order, for stations that run from 1 to 0.
fn symmetric(stations: &[f64], half_thickness: impl Fn(f64) -> f64) -> Vec<DVec2> {
    let upper = stations.iter().map(|&x| dvec2(x, half_thickness(x)));
    upper.clone().chain(upper.rev().skip(1).map(|point| dvec2(point.x, -point.y))).collect()
}

fn tenths() -> Vec<f64> {
    (0..=10).rev().map(|k| f64::from(k) / 10.0).collect()
}

fn naca0012(x: f64, last_factor: f64) -> f64 {
    0.6 * (0.2969 * x.max(0.0).sqrt() - 0.1260 * x - 0.3516 * x.powi(2) + 0.2843 * x.powi(3) - last_factor * x.powi(4))
}

const SPACINGS: [Spacing; 2] = [Spacing::Even, Spacing::Clustered];

fn grid(section: &Section, cells: [usize; 2], spacing: Spacing) -> Block {
    o_grid(section, cells, None, spacing).unwrap().mesh.blocks.remove(0)
}

fn wall(section: &Section, cells: usize) -> Vec<DVec2> {
    grid(section, [cells, 8], Spacing::Clustered).points[..=cells].to_vec()
}

/// How far, in y, the wall behind the very nose strays from a half thickness.
fn miss(wall: &[DVec2], half_thickness: impl Fn(f64) -> f64) -> f64 {
    let behind_nose = wall.iter().filter(|point| point.x > 0.005);
    behind_nose.map(|point| (point.y.abs() - half_thickness(point.x)).abs()).fold(0.0, f64::max)
}

/// The worst departure from right angles, in degrees, and the worst aspect ratio.
fn skew_and_aspect(block: &Block) -> (f64, f64) {
    block.cell_indices().fold((0.0, 1.0), |(skew, aspect): (f64, f64), (i, j)| {
        let [a, b, c, d] = block.corners(i, j);
        let (along, out) = (b + c - a - d, c + d - a - b);
        let ratio = along.length() / out.length();
        (skew.max((along.angle_to(out).to_degrees() - 90.0).abs()), aspect.max(ratio).max(1.0 / ratio))
    })
}

#[test]
fn vassberg_jameson_grid_matches_an_independent_construction() {
    let block = grid(&named("naca0012-vj"), [64, 64], Spacing::Even);
    // From a NumPy construction that bisects on the section's formula.
    let expected = [
        (5, 0, dvec2(0.93267224146, -0.01033038053)),
        (30, 3, dvec2(-0.03641985605, -0.04549897674)),
        (50, 20, dvec2(0.88466820285, 1.94715455937)),
        (11, 64, dvec2(72.30277530429, -134.35919190494)),
    ];
    for (i, j, point) in expected {
        assert!(block.point(i, j).distance(point) < 1e-9 * point.length().max(1.0), "({i}, {j})");
    }
    assert!(miss(&block.points[..=64], |x| naca0012(x, 0.1015)) < 1e-11);
}

#[test]
fn symmetric_sections_get_exactly_symmetric_grids() {
    let listed = through(symmetric(&tenths(), |x| naca0012(x, 0.1015)));
    for (section, ni) in [(named("naca0012-vj"), 32), (named("naca0021"), 33), (listed, 40)] {
        for block in SPACINGS.map(|spacing| grid(&section, [ni, 17], spacing)) {
            for (i, j) in block.cell_indices() {
                assert_eq!(block.point(i, j), block.point(ni - i, j) * dvec2(1.0, -1.0), "{} ({i}, {j})", section.name);
            }
        }
    }
}

#[test]
fn a_grid_is_every_other_point_of_the_next() {
    let ridge = through([dvec2(1.0, 0.0), dvec2(0.37, 0.06), DVec2::ZERO, dvec2(0.6, -0.03), dvec2(1.0, 0.0)]);
    for section in [named("naca0012-vj"), named("naca23012"), ridge] {
        for ([ni, nj], spacing) in
            [[32, 32], [50, 21], [33, 64]].into_iter().flat_map(|cells| SPACINGS.map(|it| (cells, it)))
        {
            let (coarse, fine) = (grid(&section, [ni, nj], spacing), grid(&section, [2 * ni, 2 * nj], spacing));
            let every_other = Block::from_fn(ni, nj, |i, j| fine.point(2 * i, 2 * j));
            let apart = coarse.points.iter().zip(&every_other.points).map(|(a, b)| a.distance(*b));
            assert!(apart.fold(0.0, f64::max) < 1e-7, "{} {ni}x{nj}", section.name);
        }
    }
}

#[test]
fn cells_are_nearly_square_on_thin_thick_and_cambered_sections() {
    for name in ["naca0001", "naca0012", "naca0040", "naca4415", "naca9406", "naca23012", "naca25112"] {
        let (skew, aspect) = skew_and_aspect(&grid(&named(name), [96, 96], Spacing::Even));
        assert!(skew < 12.0 && aspect < 1.15, "{name}: {skew}°, {aspect}");
    }
}

#[test]
fn clustering_shortens_the_faces_at_the_trailing_edge_and_keeps_right_angles() {
    for name in ["naca0001", "naca0012", "naca0040", "naca4415", "naca23012"] {
        let [even, clustered] = SPACINGS.map(|spacing| grid(&named(name), [384, 96], spacing));
        for [edge, next] in [[0, 1], [384, 383]] {
            let face = |block: &Block| block.point(edge, 0).distance(block.point(next, 0));
            assert!(face(&clustered) < 0.15 * face(&even), "{name}");
        }
        assert!(skew_and_aspect(&clustered).0 < 12.0, "{name}");
    }
}

#[test]
fn far_field_lies_where_it_is_asked_for_whatever_the_counts() {
    for (cells, farfield) in [([64, 64], None), ([200, 77], None), ([31, 90], Some(20.0)), ([64, 16], Some(1000.0))] {
        let block = o_grid(&named("naca4412"), cells, farfield, Spacing::Clustered).unwrap().mesh.blocks.remove(0);
        for i in 0..cells[0] {
            let radius = block.point(i, cells[1]).distance(dvec2(0.5, 0.0));
            assert!((radius / farfield.unwrap_or(150.0) - 1.0).abs() < 0.025, "{cells:?}: {radius}");
        }
    }
}

#[test]
fn impossible_requests_name_their_key() {
    let message = |cells, farfield| o_grid(&named("naca0012"), cells, farfield, Spacing::Even).unwrap_err().to_string();
    assert!(message([0, 64], None).contains("mesh.cells"));
    assert!(message([64, 3], None).contains("mesh.cells"));
    for farfield in [0.0, -5.0, f64::NAN, f64::INFINITY] {
        assert!(message([64, 64], Some(farfield)).contains("mesh.farfield"));
    }
}

#[test]
fn naca_names() {
    assert_eq!(named("NACA 2412"), named("naca2412"));
    assert!(Section::named("naca2412.dat").is_none() && Section::named("clarky").is_none());
    for name in ["naca", "naca12", "naca0000", "naca2012", "naca26012", "naca21112", "naca641212"] {
        assert!(Section::named(name).unwrap().is_err(), "{name}");
    }
}

#[test]
fn five_digit_mean_lines_give_their_design_lift() {
    // Thin-airfoil theory: the ideal lift is 2 ∫ y′ cos θ dθ, and the first digit is 20/3 of it.
    for name in ["22001", "23001", "24001", "25001", "22101", "23101", "24101", "25101", "43001"] {
        let outline = named(&format!("naca{name}")).outline;
        let mean = |k: usize| outline.at((outline.nose - k) as f64).midpoint(outline.at((outline.nose + k) as f64));
        let angle = |point: DVec2| (1.0 - 2.0 * point.x).clamp(-1.0, 1.0).acos();
        let strip = |a: DVec2, b: DVec2| 2.0 * (b.y - a.y) / (b.x - a.x) * (angle(b).sin() - angle(a).sin());
        let lift: f64 = (0..outline.nose).map(|k| strip(mean(k), mean(k + 1))).sum();
        let design = 0.15 * name[..1].parse::<f64>().unwrap();
        assert!((lift / design - 1.0).abs() < 0.02, "{name}: {lift}");
    }
}

#[test]
fn a_coarse_table_keeps_its_round_nose() {
    let stations = [&tenths()[..10], &[0.05, 0.025, 0.0125, 0.0]].concat();
    for scale in [1.0 / 6.0, 1.0, 2.0] {
        let section = through(symmetric(&stations, |x| scale * naca0012(x, 0.1015)));
        assert!(miss(&wall(&section, 256), |x| scale * naca0012(x, 0.1036)) < 1e-4, "{scale}");
    }
}

#[test]
fn rounded_digits_make_no_wiggles() {
    let stations: Vec<f64> = (0..=400).map(|k| 0.5 + 0.5 * (PI * f64::from(k) / 400.0).cos()).collect();
    for scale in [1e4, 1e5] {
        let rounded = symmetric(&stations, |x| naca0012(x, 0.1015)).into_iter().map(|at| (at * scale).round() / scale);
        let wall = wall(&through(rounded), 1024);
        assert!(miss(&wall, |x| naca0012(x, 0.1036)) < 1.0 / scale);
        let concave = wall.windows(3).map(|at| (at[1] - at[0]).angle_to(at[2] - at[1]).max(0.0)).sum::<f64>();
        assert!(concave < 1e-3, "a convex section turns back by {concave}");
    }
}

#[test]
fn corners_are_kept_and_lie_on_grid_points() {
    let diamond = |x: f64| 0.02 - 0.04 * (x - 0.5).abs();
    let hexagon = |x: f64| (0.1 * x.min(1.0 - x)).min(0.03);
    let biconvex = |x: f64| 0.2 * x * (1.0 - x);
    let check = |stations: &[f64], shape: &dyn Fn(f64) -> f64, corners: &[f64], tolerance: f64| {
        for cells in [64, 75, 200] {
            let wall = wall(&through(symmetric(stations, shape)), cells);
            assert!(miss(&wall, shape) < tolerance, "{corners:?}: {}", miss(&wall, shape));
            for corner in corners.iter().flat_map(|&x| [dvec2(x, shape(x)), dvec2(x, -shape(x))]) {
                assert!(wall.iter().any(|point| point.distance(corner) < 1e-12), "{corner} at {cells} cells");
            }
        }
    };
    check(&[1.0, 0.5, 0.0], &diamond, &[0.0, 0.5], 1e-9);
    check(&tenths(), &diamond, &[0.0, 0.5], 1e-9);
    check(&[1.0, 0.7, 0.3, 0.0], &hexagon, &[0.0, 0.3, 0.7], 1e-9);
    check(&tenths(), &biconvex, &[0.0], 1e-4);
}

#[test]
fn an_arc_keeps_its_flat_bottom() {
    let arc = || tenths().into_iter().map(|x| dvec2(x, 0.4 * x * (1.0 - x)));
    let listed_floor: Vec<DVec2> = tenths().into_iter().rev().skip(1).map(|x| dvec2(x, 0.0)).collect();
    for floor in [vec![DVec2::X], listed_floor] {
        let wall = wall(&through(arc().chain(floor)), 128);
        let nose = wall.iter().position(|point| *point == DVec2::ZERO).unwrap();
        assert!(miss(&wall[..nose], |_| 0.0) < 1e-12 && miss(&wall[nose..], |x| 0.4 * x * (1.0 - x)) < 2e-4);
    }
}

#[test]
fn a_circle_stays_round_and_is_warned_of() {
    let section = through((0..=60).map(|k| DVec2::from_angle(TAU * f64::from(k % 60) / 60.0)));
    assert!(section.notes.iter().any(|note| note.contains("not sharp")));
    assert!(wall(&section, 128).iter().all(|point| (point.length() - 1.0).abs() < 1e-4));
}
