//! The NPARC nozzle in two dimensions, and the one-dimensional solver, which always runs on the CPU in f64.

use super::check::{crossings, largest};
use super::lab::Lab;
use super::tubes::overshoot;
use crate::case::Case;
use crate::duct::{Goal, Problem, Scheme, Shape, benchmarks};
use crate::error::Result;
use crate::exact::riemann::Riemann;

const THEORY: &str = "nozzle theory";
const CELLS: usize = 200;
const CELL_LENGTH: f64 = 10.0 / CELLS as f64;
/// How far a captured shock reaches to each side.
const SHOCK_CELLS: f64 = 2.0;

pub fn one_dimensional(lab: &Lab) -> Result<()> {
    let (_, errors) = benchmarks::measure(&benchmarks::nozzle(Shape::Nparc, 0.75, CELLS), Scheme::Jst)?;
    let [shock, mass_flow] = [errors.shock, errors.mass_flow].map(|error| error.unwrap_or(f64::NAN));
    lab.measure("nozzle, shock's error in cells", shock / CELL_LENGTH).against(0.0, THEORY).within(2.0);
    lab.measure("nozzle, mass flow error", mass_flow).against(0.0, THEORY).within(0.005);
    let error = |cells| benchmarks::measure(&benchmarks::sod(cells), Scheme::Jst).map(|(_, errors)| errors.density);
    let order = 0.5 * (error(CELLS)? / error(4 * CELLS)?).log2();
    lab.measure("Sod, order in density", order).against(2.0 / 3.0, "contact's spread").at_least(0.6);

    let tube = benchmarks::sod(CELLS);
    let (Goal::Transient { end }, [from, to]) = (tube.goal, tube.shape.span()) else { unreachable!("it runs in time") };
    let cells = benchmarks::measure(&tube, Scheme::Hllc)?.0.cells;
    let exact = Riemann::new(&tube.gas, &cells[0], &cells[CELLS - 1]);
    let states: Vec<_> = tube.centers().iter().map(|x| (x - 0.5 * (from + to)) / end).zip(cells).collect();
    lab.measure("Sod with hllc, overshoot over the jump", overshoot(&exact, &states)).at_most(0.01);
    Ok(())
}

/// Half of a planar nozzle, over a line of symmetry, so slender that the one-dimensional solver must agree.
pub fn slender_nozzle(lab: &Lab) -> Result<()> {
    for (regime, back_pressure) in [("subsonic", 0.89), ("with a shock", 0.75), ("supersonic", 0.16)] {
        let mach = section_mach(lab, back_pressure)?;
        let duct = benchmarks::nozzle(Shape::Nparc, back_pressure, CELLS);
        let (solution, _) =
            benchmarks::measure(&Problem { goal: Goal::Steady { orders: 7.0 }, ..duct.clone() }, Scheme::Jst)?;
        // Within a captured shock the values belong to the scheme, not to the flow.
        let shock = solution.shock(&duct);
        let is_clear = |x: f64| shock.is_none_or(|shock| (x - shock).abs() > SHOCK_CELLS * CELL_LENGTH);
        let pairs = mach.iter().zip(&solution.cells).filter(|((x, _), _)| is_clear(*x));
        let gap = largest(pairs.map(|((_, mach), cell)| mach / duct.gas.mach(cell) - 1.0));
        lab.measure(format!("{regime}, largest gap in mean Mach"), gap).against(0.0, "1D solver").at_most(0.01);
        if shock.is_some() {
            // Halfway between the Mach numbers before and behind the exact shock.
            let found = crossings(&mach, 1.14).next_back().unwrap_or(f64::NAN);
            lab.measure("shock position", found).against(7.56229, THEORY).within(2.0 * CELL_LENGTH);
        }
    }
    Ok(())
}

/// The x and the mean Mach number of each section. The back pressure is a fraction of the total pressure.
fn section_mach(lab: &Lab, back_pressure: f64) -> Result<Vec<(f64, f64)>> {
    let text = format!(
        "mesh = {{ kind = 'nozzle', throat = 0.2, cells = [{CELLS}, 8] }}
         flow = {{ mach = 0.24, pressure = 96000 }}
         boundary = [
             {{ side = 'imin', kind = 'total_inlet', total_pressure = 100000 }},
             {{ side = 'imax', kind = 'pressure_outlet', pressure = {} }},
         ]",
        1e5 * back_pressure
    );
    let flow = lab.solve(Case::parse("nozzle", &text, &[])?.problem()?)?;
    let across = |i| flow.section_mean(0, i, |state| flow.mach(state));
    Ok(flow.row(0).enumerate().map(|(i, cell)| (cell.center.x, across(i))).collect())
}
