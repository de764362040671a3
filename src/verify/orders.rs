//! How fast the error of a smooth flow falls as the grid is refined.

use super::lab::{Lab, built_in};
use crate::error::Result;
use crate::plot::{Axis, Chart, Panel, Series};

pub fn supersonic_vortex(lab: &Lab) -> Result<()> {
    study(lab, "Supersonic vortex", "density", [40, 8], |lab, cells| density_error(lab, "supersonic-vortex", cells))
}

pub fn vortex(lab: &Lab) -> Result<()> {
    study(lab, "Isentropic vortex", "density", [64, 64], |lab, cells| density_error(lab, "vortex", cells))
}

pub fn smooth_bump(lab: &Lab) -> Result<()> {
    study(lab, "Smooth bump", "entropy", [48, 16], |lab, cells| entropy_error(lab, cells, ""))
}

/// The time-accurate vortex has the other upwind flux by default.
pub fn upwind(lab: &Lab) -> Result<()> {
    let error = |lab: &Lab, cells| entropy_error(lab, cells, "scheme.flux=roe");
    study(lab, "Smooth bump with Roe's flux", "entropy", [24, 8], error)
}

fn entropy_error(lab: &Lab, cells: [usize; 2], settings: &str) -> Result<f64> {
    let flow = lab.solve_case("bump-smooth", cells, settings)?;
    let squares: f64 = flow.cells().map(|cell| cell.area * flow.entropy_rise(&cell.state).powi(2)).sum();
    Ok((squares / flow.cells().map(|cell| cell.area).sum::<f64>()).sqrt())
}

fn density_error(lab: &Lab, name: &str, cells: [usize; 2]) -> Result<f64> {
    let case = built_in(name, cells, "")?;
    let problem = case.problem()?;
    let flow = lab.solve(problem.clone())?;
    Ok(case.two_dimensional()?.density_error(&problem, &flow.solution.snapshot).unwrap_or(f64::NAN))
}

/// Doubles the grid from `coarsest`, and takes the order from the last two.
pub(super) fn study(
    lab: &Lab,
    title: &str,
    quantity: &str,
    coarsest: [usize; 2],
    error_on: impl Fn(&Lab, [usize; 2]) -> Result<f64>,
) -> Result<()> {
    let finest = 2 + usize::from(lab.full);
    let grid = |level: usize| coarsest.map(|count| count << level);
    let errors = (0..=finest).map(|level| error_on(lab, grid(level))).collect::<Result<Vec<_>>>()?;
    let [ni, nj] = grid(finest);
    let order = (errors[finest - 1] / errors[finest]).log2();
    lab.measure(format!("order in {quantity}, to {ni}x{nj}"), order).against(2.0, "design").at_least(1.9);

    let along = |level: usize| grid(level)[0] as f64;
    let second_order = [0, finest].map(|level| (along(level), errors[finest] * (along(finest) / along(level)).powi(2)));
    let panel = Panel::new(Axis::log("cells along i"), Axis::log(format!("error in {quantity}")))
        .series(Series::line("second order", second_order).black().dashed())
        .series(Series::line("computed", (0..=finest).map(|level| (along(level), errors[level]))).with_markers());
    lab.draw(Chart::new(format!("{title}: observed order {order:.2}")).panel(panel));
    Ok(())
}
