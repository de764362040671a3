//! Pressure along the walls, and the history of a run.

use std::path::Path;

use glam::DVec2;

use super::caption::Outcome;
use super::field::Scene;
use crate::error::Result;
use crate::folder::Written;
use crate::plot::{Axis, Chart, Panel, Rect, Series};
use crate::post::friction::shear_stress;
use crate::post::passage::{Passage, PassageKind, supply_pressure};
use crate::post::surface::sonic_pressure;
use crate::post::wall_flow::in_plane;
use crate::problem::Problem;
use crate::solve::{BoundaryFace, Sample, Solution};

/// About the width of a chart's frame, in pixels.
const FRAME_WIDTH: f64 = 1000.0;
/// The least and greatest height of the shape's frame.
const SHAPE_HEIGHTS: [f64; 2] = [130.0, 420.0];

/// How the pressure on the walls is shown: as its excess over `zero`, in multiples of `unit`.
struct PressureScale {
    axis: Axis,
    /// The name of the sonic value.
    sonic: &'static str,
    zero: f64,
    unit: f64,
}

impl PressureScale {
    fn of(problem: &Problem, outcome: &Outcome) -> Self {
        let (gas, stream) = (problem.gas, problem.stream);
        let cp = |label, zero, unit| Self { axis: Axis::linear(label).inverted(), sonic: "C_{p}*", zero, unit };
        match outcome.passage.filter(|passage| passage.is_internal() && !outcome.transient) {
            Some(Passage { kind: PassageKind::Nozzle, inlet, .. }) => {
                Self { axis: Axis::linear("p / p_{t,in}"), sonic: "p*/p_{t}", zero: 0.0, unit: inlet.total_pressure }
            }
            Some(Passage { inlet, .. }) if inlet.mach > 0.0 => {
                cp("C_{p} on the inlet's state", inlet.pressure, inlet.dynamic_pressure(&gas))
            }
            _ if stream.dynamic_pressure() > 0.0 => cp("C_{p}", stream.pressure, stream.dynamic_pressure()),
            _ => Self { axis: Axis::linear("Pressure (Pa)"), sonic: "p*", zero: 0.0, unit: 1.0 },
        }
    }

    fn show(&self, pressure: f64) -> f64 {
        (pressure - self.zero) / self.unit
    }
}

/// The pressure and any friction along the walls, over their shape. Beside a closed body, only the body's.
pub fn surface(path: &Path, title: &str, problem: &Problem, solution: &Solution) -> Result<Written> {
    let walls = solution.boundaries.iter().zip(problem.loaded_walls()).filter(|(_, loaded)| *loaded);
    let walls: Vec<Vec<_>> =
        walls.map(|(faces, _)| faces.iter().map(|face| in_plane(problem, face)).collect()).collect();
    let sides = sides(&walls.iter().map(Vec::as_slice).collect::<Vec<_>>());
    let (outcome, roles) = (Outcome::of(problem, solution), problem.roles());
    let scene = Scene::of(title, problem, &roles);
    let place = |face: &BoundaryFace| scene.section.map_or(face.center, |section| section.place(face.center));
    let curve = |side: usize, value: &dyn Fn(&BoundaryFace) -> f64| -> Vec<(f64, f64)> {
        sides[side].iter().map(|face| face.map_or((f64::NAN, f64::NAN), |face| (place(face).x, value(face)))).collect()
    };
    let (scale, axes) = (PressureScale::of(problem, &outcome), scene.axes());
    let (mut shape, shares_x) = shape_panel(&sides, axes);
    let mut pressures = Panel::new(Axis::linear(if shares_x { "" } else { axes[0] }), scale.axis.clone()).height(600.0);
    let (head, is_viscous) = (problem.stream.dynamic_pressure(), problem.terms.viscosity.is_some());
    let (label, unit) = if head > 0.0 { ("C_{f}", head) } else { ("Shear stress (Pa)", 1.0) };
    let is_flat = Rect::around(walls.iter().flatten().map(|face| face.center)).is_some_and(|it| it.size().y == 0.0);
    let across = Axis::linear(if shares_x && !is_flat { "" } else { axes[0] });
    let shear: Vec<_> = walls.iter().flatten().map(|face| (face.center.x, shear_stress(face) / unit)).collect();
    let mut friction = Panel::new(across, friction_axis(label, &shear)).height(300.0);
    // The second side is dashed, so that both show where the flow is symmetric.
    let present = order(&sides).into_iter().filter(|&(side, _)| !sides[side].is_empty());
    for (rank, (side, name)) in present.enumerate() {
        let styled = |series: Series| if rank == 0 { series } else { series.dashed() };
        let name = if sides.iter().any(Vec::is_empty) { "" } else { name };
        pressures = pressures.series(styled(Series::line(name, curve(side, &|face| scale.show(face.state.pressure)))));
        friction = friction.series(styled(Series::line("", curve(side, &|face| shear_stress(face) / unit))));
        shape = shape.series(styled(Series::line("", curve(side, &|face| place(face).y))));
    }
    // Far from sonic speed, the critical value would squeeze the curves into a corner.
    let near_sonic = |fastest: f64, slowest: f64| fastest > 0.8 && slowest < 1.2;
    let total = supply_pressure(problem, solution);
    let machs = sides.iter().flatten().flatten().map(|face| match is_viscous {
        true => problem.gas.isentropic_mach(face.state.pressure, total),
        false => problem.gas.mach(&face.state),
    });
    let mut caption = outcome.caption(scene.mesh, &roles, &scene.medium, &solution.snapshot);
    if let Some(critical) = sonic_pressure(problem, solution).map(|pressure| scale.show(pressure)) {
        let label = format!("{} = {}", scale.sonic, crate::plot::decimal(critical, 3));
        if near_sonic(machs.clone().fold(0.0, f64::max), machs.fold(f64::INFINITY, f64::min)) {
            pressures = pressures.horizontal(critical, label);
        } else {
            caption = format!("{caption}     {label}");
        }
    }
    let panels = match is_viscous {
        true if is_flat => vec![pressures.height(300.0), friction.height(420.0).horizontal(0.0, "")],
        true => vec![pressures.height(420.0), friction.horizontal(0.0, ""), shape],
        false => vec![pressures, shape],
    };
    panels.into_iter().fold(Chart::new(title).caption(caption), Chart::panel).save(path)
}

/// Friction has no bound at a sharp nose, so there the axis leaves out the first fiftieth of the wall.
fn friction_axis(label: &str, curve: &[(f64, f64)]) -> Axis {
    let Some(all) = Rect::around(curve.iter().map(|&point| point.into())) else { return Axis::linear(label) };
    let behind = curve.iter().filter(|point| point.0 > all.min.x + 0.02 * all.size().x);
    let top = behind.fold(0.0, |top, point| point.1.max(top));
    let is_singular = curve.contains(&(all.min.x, all.max.y)) && all.max.y > 1.5 * top && top > 0.0;
    if is_singular { Axis::linear(label).range(1.1 * all.min.y.min(0.0), 1.1 * top) } else { Axis::linear(label) }
}

/// The faces that have the gas above them, and those that have it below. `None` parts two stretches.
type Sides<'a> = [Vec<Option<&'a BoundaryFace>>; 2];

fn sides<'a>(walls: &[&'a [BoundaryFace]]) -> Sides<'a> {
    let mut sides = Sides::default();
    for (number, faces) in walls.iter().enumerate() {
        // A curve runs on into an earlier wall that it meets, so that it has no gap between blocks.
        let ends = || walls[..number].iter().flat_map(|wall| [wall.first(), wall.last()]).flatten();
        let [before, after] =
            [faces.first(), faces.last()].map(|end| end.and_then(|end| ends().find(|other| meet(end, other))));
        let mut previous: Option<(usize, &BoundaryFace)> = None;
        for face in before.into_iter().chain(*faces).chain(after) {
            let upright = face.normal.y.abs() < 1e-9 * face.normal.x.abs();
            let side = if upright { previous.map_or(0, |(side, _)| side) } else { usize::from(face.normal.y > 0.0) };
            if previous.is_none_or(|(other, _)| other != side) {
                // Starting from the last face of the other side closes the curve round a nose.
                sides[side].extend([None, previous.map(|(_, face)| face)]);
            }
            sides[side].push(Some(face));
            previous = Some((side, face));
        }
    }
    sides
}

fn meet(a: &BoundaryFace, b: &BoundaryFace) -> bool {
    let ends = |face: &BoundaryFace| [-0.5, 0.5].map(|half| face.center + half * face.normal.perp());
    let near = 0.01 * a.normal.length().min(b.normal.length());
    ends(a).iter().any(|end| ends(b).iter().any(|other| end.distance(*other) < near))
}

/// The sides and their names, the main one first: the top of a body, or the floor of a channel.
fn order(sides: &Sides) -> [(usize, &'static str); 2] {
    let height = |side: &[Option<&BoundaryFace>]| {
        let weighted = side.iter().flatten().map(|face| DVec2::new(face.center.y, 1.0) * face.normal.y.abs());
        let sums: DVec2 = weighted.sum();
        sums.x / sums.y
    };
    if height(&sides[0]) >= height(&sides[1]) {
        [(0, "upper surface"), (1, "lower surface")]
    } else {
        [(0, "lower wall"), (1, "upper wall")]
    }
}

/// The walls at true aspect ratio, and whether they fill the frame's width, so that x lines up with the panel above.
fn shape_panel(sides: &Sides, [x, y]: [&str; 2]) -> (Panel, bool) {
    let centers = sides.iter().flatten().flatten().map(|face| face.center);
    let size = Rect::around(centers).map_or(DVec2::X, |bounds| bounds.size());
    let (height, [least, most]) = (1.2 * FRAME_WIDTH * size.y / size.x, SHAPE_HEIGHTS);
    (Panel::new(Axis::linear(x), Axis::linear(y)).height(height.max(least).min(most)).true_shape(), height <= most)
}

/// The residual, and under it the forces or mass flows.
pub fn history(path: &Path, title: &str, problem: &Problem, solution: &Solution) -> Result<Written> {
    let is_planar = !problem.terms.is_axisymmetric;
    let samples = &solution.history;
    let in_time = samples.iter().any(|sample| sample.time.is_some());
    let line = |label: &str, value: &dyn Fn(&Sample) -> Option<f64>| {
        let point = |sample: &Sample| Some((sample.time.unwrap_or(sample.cycle as f64), value(sample)?));
        Series::line(label, samples.iter().filter_map(point))
    };
    let mut panels = vec![(Axis::log("Density residual"), vec![line("", &|sample| Some(sample.residual))])];
    if samples.iter().any(|sample| sample.forces.is_some()) {
        panels.extend(is_planar.then(|| (Axis::linear("C_{L}"), vec![line("", &|sample| Some(sample.forces?.cl))])));
        panels.push((Axis::linear("C_{D}"), vec![line("", &|sample| Some(sample.forces?.cd))]));
    }
    if samples.iter().any(|sample| sample.mass_flow.is_some()) {
        let inlet = line("inlet", &|sample| Some(sample.mass_flow?.inlet));
        let outlet = line("outlet", &|sample| Some(sample.mass_flow?.outlet)).dashed();
        panels.push((
            Axis::linear(if is_planar { "Mass flow (kg/s/m)" } else { "Mass flow (kg/s)" }),
            vec![inlet, outlet],
        ));
    }
    let (count, x_label) = (panels.len(), if in_time { "Time (s)" } else { "Cycle" });
    let mut chart = Chart::new(title).caption(super::caption::progress(solution, in_time));
    for (index, (axis, series)) in panels.into_iter().enumerate() {
        let panel = Panel::new(Axis::linear(if index + 1 == count { x_label } else { "" }), axis);
        let height = if index > 0 {
            200.0
        } else if count > 2 {
            320.0
        } else {
            460.0
        };
        chart = chart.panel(series.into_iter().fold(panel.height(height), Panel::series));
    }
    chart.save(path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::gas::Gas;

    #[test]
    fn walls_that_meet_are_drawn_without_a_gap() {
        let state = Gas::AIR.stream(0.5, 0.0, 1.0, 1.0);
        let floor = |xs: [f64; 2]| {
            xs.map(|x| BoundaryFace {
                center: x * DVec2::X,
                normal: DVec2::NEG_Y,
                state,
                stress: DVec2::ZERO,
                heat_flux: 0.0,
            })
        };
        let [floors, ceilings] = sides(&[&floor([0.5, 1.5]), &floor([3.5, 2.5]), &floor([9.5, 10.5])])
            .map(|side| side.iter().map(|face| face.map_or(-1.0, |face| face.center.x)).collect::<Vec<_>>());
        let stretches: Vec<_> = floors.split(|x| *x < 0.0).filter(|stretch| !stretch.is_empty()).collect();
        assert_eq!(stretches, [&[0.5, 1.5][..], &[3.5, 2.5, 1.5], &[9.5, 10.5]]);
        assert!(ceilings.is_empty());
    }
}
