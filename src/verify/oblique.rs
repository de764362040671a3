//! Plane oblique shocks against theory.

use std::ops::Range;
use std::sync::Arc;

use glam::DVec2;

use super::check::{SHOCK_THEORY, crossings, mean};
use super::flow::{Cell, Flow};
use super::lab::{Lab, built_in};
use crate::error::Result;
use crate::exact::oblique_shock::ObliqueShock;
use crate::gas::{Gas, Primitive};

/// The run starts from another state than the inlet's, so the inlet alone must bring about the flow.
pub fn ramp(lab: &Lab) -> Result<()> {
    let cells = lab.sized([96, 64]);
    let mut problem = built_in("ramp", cells, "")?.problem()?;
    let ahead = problem.stream;
    let start =
        Primitive { density: 0.9 * ahead.density, velocity: 1.1 * ahead.velocity, pressure: 0.8 * ahead.pressure };
    problem.initial = Some(Arc::new(move |_| start));
    let flow = lab.solve(problem)?;
    let shock = ObliqueShock::turning(&Gas::AIR, &ahead, 10f64.to_radians()).expect("10° is attached at Mach 2");
    let window = Window { across: 0.9..1.4, behind: DVec2::new(1.3, 0.4) };
    compare(lab, &flow, "shock", &ahead, &shock, &window);
    // Halfway from the inlet to the corner, which supersonic flow cannot feel yet.
    let error = flow.section_error(cells[0] / 6, &ahead);
    lab.measure("state error ahead of the corner", error).against(0.0, "given").at_most(1e-4);
    Ok(())
}

pub fn reflection(lab: &Lab) -> Result<()> {
    let flow = lab.solve_case("shock-reflection", lab.sized([192, 48]), "")?;
    let ahead = flow.problem.stream;
    let first = ObliqueShock::leaning(&Gas::AIR, &ahead, -29f64.to_radians());
    let between = first.behind;
    let second = ObliqueShock::turning(&Gas::AIR, &between, -between.velocity.to_angle()).expect("it is regular");
    // Clear of the streamline from the corner, which has the false entropy of the shock's abrupt start.
    let window = Window { across: 0.4..1.4, behind: DVec2::new(1.7, 0.4) };
    compare(lab, &flow, "incident shock", &ahead, &first, &window);
    let window = Window { across: 2.4..3.6, behind: DVec2::new(3.5, 0.3) };
    compare(lab, &flow, "reflected shock", &between, &second, &window);
    Ok(())
}

/// Where to look at a shock, clear of walls and other shocks.
struct Window {
    /// The x of vertical grid lines that cross it.
    across: Range<f64>,
    /// The middle of a patch of the flow behind it.
    behind: DVec2,
}

fn compare(lab: &Lab, flow: &Flow, name: &str, ahead: &Primitive, shock: &ObliqueShock, window: &Window) {
    let patch: Vec<Cell> = flow.cells().filter(|cell| cell.center.distance(window.behind) < 0.1).collect();
    let ratio = mean(patch.iter().map(|cell| cell.state.pressure / ahead.pressure));
    let exact_ratio = shock.behind.pressure / ahead.pressure;
    lab.measure(format!("{name} pressure ratio"), ratio).against(exact_ratio, SHOCK_THEORY).within_percent(0.5);

    let angle = slope_of_isobar(flow, 0.5 * (ahead.pressure + shock.behind.pressure), &window.across).atan();
    let angle = lab.measure(format!("{name} angle, degrees"), angle.to_degrees());
    angle.against(shock.angle.to_degrees(), SHOCK_THEORY).within(0.5);

    let rise = mean(patch.iter().map(|cell| flow.problem.gas.entropy_rise(&cell.state, ahead)));
    let exact_rise = Gas::AIR.entropy_rise(&shock.behind, ahead);
    lab.measure(format!("{name} entropy rise"), rise).against(exact_rise, SHOCK_THEORY).within_percent(10.0);
}

/// The least-squares slope of the points where vertical grid lines meet this pressure.
pub(super) fn slope_of_isobar(flow: &Flow, pressure: f64, across: &Range<f64>) -> f64 {
    let meeting = |(i, foot): (usize, Cell)| {
        let column: Vec<_> = flow.column(i).map(|cell| (cell.center.y, cell.state.pressure)).collect();
        DVec2::new(foot.center.x, crossings(&column, pressure).next().unwrap_or(f64::NAN))
    };
    let feet = flow.row(0).enumerate().filter(|(_, foot)| across.contains(&foot.center.x));
    let points: Vec<DVec2> = feet.map(meeting).collect();
    let middle = mean(points.iter().map(|point| point.x));
    let moments: DVec2 = points.iter().map(|&point| (point.x - middle) * point).sum();
    moments.y / moments.x
}
