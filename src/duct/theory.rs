//! The exact solution of a duct problem, where there is one.

use super::{End, Problem, Solution};
use crate::exact::fanno_rayleigh::{Driver, StraightDuct};
use crate::exact::nozzle::{Nozzle, Supply};
use crate::exact::riemann::Riemann;
use crate::gas::Primitive;

#[derive(Clone, Debug)]
pub struct Theory {
    /// At the cell centres.
    pub cells: Vec<Primitive>,
    /// In a steady flow.
    pub mass_flow: Option<f64>,
    /// Where a steady shock stands.
    pub shock: Option<f64>,
}

impl Theory {
    /// The steady flow, or that at `time`.
    pub fn of(problem: &Problem, time: f64) -> Option<Self> {
        if problem.is_steady() { Self::steady(problem) } else { Self::shock_tube(problem, time) }
    }

    fn steady(problem: &Problem) -> Option<Self> {
        let Problem { gas, shape, friction, heat, .. } = problem;
        let (supply, back_pressure) = match problem.ends {
            [End::Reservoir(supply), End::PressureOutlet(pressure)] => (supply, pressure),
            [End::Reservoir(supply), End::Reservoir(Supply { total_pressure, mach: None, .. })] => {
                (supply, total_pressure)
            }
            [End::Reservoir(supply @ Supply { mach: Some(_), .. }), End::Transmissive] => (supply, 0.0),
            _ => return None,
        };
        let ([from, to], centers) = (shape.span(), problem.centers());
        let (cells, shock): (Vec<Primitive>, _) = if *friction == 0.0 && *heat == 0.0 {
            let nozzle = Nozzle::new(gas, &supply, back_pressure, &shape.stations(), |x| shape.area(x))?;
            (centers.iter().map(|x| nozzle.at(*x, shape.area(*x))).collect(), nozzle.shock())
        } else {
            let driver = match (shape.is_straight(), *friction == 0.0, *heat == 0.0) {
                (true, false, true) => Driver::Friction(friction / shape.diameter(from)),
                (true, true, false) => Driver::Heat(heat / shape.area(from)),
                _ => return None,
            };
            let duct = StraightDuct::new(gas, &supply, back_pressure, driver, to - from)?;
            (centers.iter().map(|x| duct.at(x - from)).collect::<Option<_>>()?, None)
        };
        let mass_flow = Some(cells[0].density * cells[0].velocity.x * shape.area(centers[0]));
        Some(Self { cells, mass_flow, shock })
    }

    /// Holds while the ends send nothing in: they leave the start alone, and no wave has reached one that reflects.
    fn shock_tube(problem: &Problem, time: f64) -> Option<Self> {
        let [left, right] = problem.pieces()[..] else { return None };
        let riemann = Riemann::new(&problem.gas, &left.state, &right.state);
        let (diaphragm, [from, to]) = (left.span[1], problem.shape.span());
        let [leftmost, rightmost] = riemann.front_speeds().map(|speed| diaphragm + speed * time);
        let quiet = |end: End, state: Primitive, untouched: bool| {
            end == End::Transmissive || end == End::Closed && state.velocity.x == 0.0 && untouched
        };
        let plain = problem.shape.is_straight() && problem.friction == 0.0 && problem.heat == 0.0 && time > 0.0;
        let holds = plain
            && quiet(problem.ends[0], left.state, leftmost >= from)
            && quiet(problem.ends[1], right.state, rightmost <= to);
        let cells = || problem.centers().iter().map(|x| riemann.at((x - diaphragm) / time)).collect();
        holds.then(|| Self { cells: cells(), mass_flow: None, shock: None })
    }

    pub fn errors(&self, problem: &Problem, solution: &Solution) -> Errors {
        let mean = |value: fn(&Primitive) -> f64| {
            let errors =
                self.cells.iter().zip(&solution.cells).map(|(exact, found)| (value(found) - value(exact)).abs());
            errors.sum::<f64>() / problem.cells as f64
        };
        Errors {
            density: mean(|state| state.density) / problem.ambient.density,
            velocity: mean(|state| state.velocity.x) / problem.gas.sound_speed(&problem.ambient),
            pressure: mean(|state| state.pressure) / problem.ambient.pressure,
            mass_flow: self.mass_flow.zip(solution.mass_flow()).map(|(exact, found)| found.inlet / exact - 1.0),
            shock: self.shock.zip(solution.shock(problem)).map(|(exact, found)| found - exact),
        }
    }
}

/// How far a solution is from theory.
#[derive(Clone, Copy, Debug)]
pub struct Errors {
    /// Mean absolute errors, over the ambient density, speed of sound and pressure.
    pub density: f64,
    pub velocity: f64,
    pub pressure: f64,
    /// Signed, as a fraction of the exact one.
    pub mass_flow: Option<f64>,
    /// Metres downstream of the exact position.
    pub shock: Option<f64>,
}
