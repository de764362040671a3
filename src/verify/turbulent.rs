//! The Spalart–Allmaras model, against the finest grids of NASA's Turbulence Modeling Resource.

use super::flow::Flow;
use super::lab::Lab;
use crate::error::Result;
use crate::mesh::Side;
use crate::meshgen::{c_grid, classic};
use crate::post::friction::ViscousFigures;
use crate::problem::Condition;
use crate::solve::{BoundaryFace, Forces};

const NASA: &str = "NASA TMR";

/// The faces of the walls without slip.
fn wall(flow: &Flow) -> impl Iterator<Item = &BoundaryFace> {
    let boundaries = flow.problem.boundaries.iter().zip(&flow.solution.boundaries);
    let walls = boundaries.filter(|(boundary, _)| matches!(boundary.condition, Condition::NoSlipWall { .. }));
    walls.filter(|(boundary, _)| boundary.span.side == Side::JMin).flat_map(|(_, faces)| faces)
}

/// Cf between the two faces on either side of `x`, on a wall that runs towards +x.
fn friction_at(flow: &Flow, x: f64) -> f64 {
    let dynamic_pressure = flow.problem.stream.dynamic_pressure();
    let faces: Vec<_> = wall(flow).collect();
    let Some(pair) = faces.windows(2).find(|pair| pair[1].center.x >= x) else { return f64::NAN };
    let along = (x - pair[0].center.x) / (pair[1].center.x - pair[0].center.x);
    pair[0].stress.lerp(pair[1].stress, along).length() / dynamic_pressure
}

pub fn plate(lab: &Lab) -> Result<()> {
    let text = "mesh = { kind = 'plate', scale = 2 }
        flow = { mach = 0.2, reynolds = 5e6, reynolds_length = 1, temperature = 300 }";
    let cells = crate::case::Setting::new("mesh.cells", lab.sized(classic::PLATE_CELLS));
    let flow = lab.solve(crate::case::Case::parse("plate", text, &[cells])?.problem()?)?;
    lab.measure("Cf at x = 0.97", friction_at(&flow, 0.970084)).against(2.7056e-3, NASA).within_percent(1.0);
    lab.measure("CD", flow.forces().cd).against(2.860e-3, NASA).within_percent(1.0);
    Ok(())
}

pub fn bump(lab: &Lab) -> Result<()> {
    let flow = lab.solve_case("bump-turbulent", lab.sized(classic::BUMP_CELLS), "")?;
    let Forces { cl, cd, .. } = flow.forces();
    lab.measure("CL", cl).against(0.02490, NASA).within_percent(1.5);
    lab.measure("CD", cd).against(3.572e-3, NASA).within_percent(1.5);
    lab.measure("Cf at the crest", friction_at(&flow, 0.75)).against(6.150e-3, NASA).within_percent(1.5);
    Ok(())
}

fn airfoil_at(lab: &Lab, alpha: f64) -> Result<Flow> {
    lab.solve_case("naca0012-turbulent", lab.sized(c_grid::DEFAULT_CELLS), &format!("flow.alpha={alpha}"))
}

pub fn airfoil(lab: &Lab) -> Result<()> {
    let flow = airfoil_at(lab, 10.0)?;
    let Forces { cl, cd, .. } = flow.forces();
    lab.measure("CL at 10°", cl).against(1.091, NASA).within_percent(1.0);
    lab.measure("CD at 10°", cd).against(0.01222, NASA).within_percent(3.0);
    let friction = ViscousFigures::of(&flow.problem, &flow.solution).and_then(|it| it.cd_friction).unwrap_or(f64::NAN);
    lab.measure("friction drag at 10°", friction).against(0.006206, NASA).within_percent(2.0);
    Ok(())
}

/// NASA's values here are those of seven codes on 897×257 points.
pub fn polar(lab: &Lab) -> Result<()> {
    let [level, steep] = [airfoil_at(lab, 0.0)?.forces(), airfoil_at(lab, 15.0)?.forces()];
    lab.measure("CD at 0°", level.cd).against(0.00816, NASA).within_percent(2.0);
    lab.measure("CL at 15°", steep.cl).against(1.55, NASA).within_percent(2.0);
    Ok(())
}
