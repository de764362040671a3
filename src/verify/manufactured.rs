//! A manufactured solution of the Navier–Stokes equations (Roache, J. Fluids Eng. 124, 2002). Its mass flux has no
//! divergence, so a body force and a heat source can balance all the rest. They are found by differencing the exact
//! fluxes, which are written here apart from the solver's.

use std::f64::consts::PI;
use std::sync::Arc;

use glam::{DMat2, DVec2, DVec3};

use super::blocks::quartered;
use super::flow::impose;
use super::lab::{Lab, built_in};
use super::orders::study;
use crate::error::Result;
use crate::gas::{Gas, Primitive};
use crate::mesh::Side;
use crate::problem::{Condition, Source, Sources, Thermal, Viscosity};

const GAS: Gas = Gas::AIR;
const SPEED: f64 = 100.0;
const PRESSURE: f64 = 1e5;
const TEMPERATURE: f64 = 300.0;
/// The temperature's rise from y = 0 to 1, over its own value.
const WARMING: f64 = 0.1;
/// For a Reynolds number near 30.
const VISCOSITY: &str = "gas.viscosity=4";

/// Periodic from x = 0 to 2, and under a wall at y = 1. At y = 0 is a wall, or the axis.
#[derive(Clone, Copy)]
struct Solution {
    is_axisymmetric: bool,
    viscosity: Viscosity,
}

/// By central differences of fourth order.
fn derivative<T: std::ops::Sub<Output = T> + std::ops::Mul<f64, Output = T>>(
    of: impl Fn(DVec2) -> T,
    at: DVec2,
    along: DVec2,
) -> T {
    let step = 2e-4 * along;
    ((of(at + step) - of(at - step)) * 8.0 - (of(at + 2.0 * step) - of(at - 2.0 * step)))
        * (1.0 / (12.0 * step.length()))
}

impl Solution {
    fn state(self, DVec2 { x, y }: DVec2) -> Primitive {
        let (sin, cos) = (PI * x).sin_cos();
        // The mean flow, and the eddies of a stream function that vanishes with its slope at each wall.
        let (mass_flux, warming, bulge) = if self.is_axisymmetric {
            let gap = 1.0 - y * y;
            (gap * DVec2::new(1.0 + 0.3 * (1.0 - 3.0 * y * y) * sin, -0.15 * y * gap * PI * cos), y * y, gap * gap)
        } else {
            let gap = y * (1.0 - y);
            (gap * DVec2::new(4.0 + 4.0 * (1.0 - 2.0 * y) * sin, -2.0 * gap * PI * cos), y, 16.0 * gap * gap)
        };
        let temperature = TEMPERATURE * (1.0 + WARMING * warming + 0.1 * bulge * (PI * x + 1.0).sin());
        let pressure = PRESSURE * (1.0 + 0.05 * cos * (1.5 * y).cos());
        let density = pressure / (GAS.gas_constant * temperature);
        Primitive { density, velocity: SPEED * mass_flux / density, pressure }
    }

    fn temperature(self, at: DVec2) -> f64 {
        GAS.temperature(&self.state(at))
    }

    fn conductivity(self, at: DVec2) -> f64 {
        self.viscosity.at(self.temperature(at), TEMPERATURE) * GAS.heat_capacity() / self.viscosity.prandtl
    }

    /// 1/r about an axis, and else 0.
    fn curvature(self, at: DVec2) -> f64 {
        if self.is_axisymmetric { at.y.recip() } else { 0.0 }
    }

    /// The viscous stress in the plane, and round the axis.
    fn stress(self, at: DVec2) -> (DMat2, f64) {
        let [by_x, by_y] = [DVec2::X, DVec2::Y].map(|along| derivative(|at| self.state(at).velocity, at, along));
        let (gradient, stretch) = (DMat2::from_cols(by_x, by_y), self.state(at).velocity.y * self.curvature(at));
        let (bulk, mu) =
            (2.0 / 3.0 * (by_x.x + by_y.y + stretch), self.viscosity.at(self.temperature(at), TEMPERATURE));
        (mu * (gradient + gradient.transpose() - bulk * DMat2::IDENTITY), mu * (2.0 * stretch - bulk))
    }

    /// Of momentum and energy through a unit area, without the pressure's force.
    fn flux(self, at: DVec2, normal: DVec2) -> DVec3 {
        let (state, traction) = (self.state(at), self.stress(at).0 * normal);
        let (mass, heat) = (
            state.density * state.velocity.dot(normal),
            self.conductivity(at) * derivative(|at| self.temperature(at), at, normal),
        );
        (mass * state.velocity - traction)
            .extend(mass * GAS.total_enthalpy(&state) - traction.dot(state.velocity) - heat)
    }

    fn source(self, at: DVec2) -> Source {
        let along = |axis: DVec2| {
            derivative(|at| self.flux(at, axis), at, axis)
                + (axis * derivative(|at| self.state(at).pressure, at, axis)).extend(0.0)
        };
        let of_axis = (self.flux(at, DVec2::Y) + self.stress(at).1 * DVec3::Y) * self.curvature(at);
        let (balance, state) = (along(DVec2::X) + along(DVec2::Y) + of_axis, self.state(at));
        Source {
            acceleration: balance.truncate() / state.density,
            heat: balance.z - balance.truncate().dot(state.velocity),
        }
    }
}

pub fn planar(lab: &Lab) -> Result<()> {
    study(lab, "Manufactured solution", "the state", [32, 16], |lab, cells| error(lab, false, cells))
}

pub fn axisymmetric(lab: &Lab) -> Result<()> {
    study(lab, "Manufactured solution about an axis", "the state", [32, 16], |lab, cells| error(lab, true, cells))
}

/// The root mean square of the relative errors of velocity, temperature and pressure, on four wavy blocks.
fn error(lab: &Lab, is_axisymmetric: bool, cells: [usize; 2]) -> Result<f64> {
    let settings = format!(
        "mesh.scale=1 mesh.waviness=0.05 {VISCOSITY} gas.viscosity_law=sutherland flow.pressure=1e5 stop.orders=7"
    );
    let mut problem = built_in("couette", cells, &settings)?.problem()?;
    let exact = Solution { is_axisymmetric, viscosity: problem.terms.viscosity.expect("the case has a viscosity") };
    let wall = |thermal| Condition::NoSlipWall { velocity: DVec2::ZERO, thermal };
    let [low, high] = match is_axisymmetric {
        true => [Condition::Axis, wall(Thermal::Temperature(exact.temperature(DVec2::Y)))],
        false => [
            wall(Thermal::Temperature(TEMPERATURE)),
            wall(Thermal::HeatFlux(exact.conductivity(DVec2::Y) * WARMING * TEMPERATURE)),
        ],
    };
    impose(&mut problem, Side::JMin, &low);
    impose(&mut problem, Side::JMax, &high);
    let in_cell = Arc::new(move |corners: [DVec2; 4]| exact.source(0.25 * corners.iter().sum::<DVec2>()));
    (problem.terms.is_axisymmetric, problem.terms.sources) =
        (is_axisymmetric, Some(Sources { in_cell, entries: Default::default() }));
    problem.initial = Some(Arc::new(move |at| exact.state(at)));

    let flow = lab.solve(quartered(&problem)?)?;
    let squares = flow.cells().map(|cell| {
        let (found, wanted) = (cell.state, exact.state(cell.center));
        let thermal =
            DVec2::new(GAS.temperature(&found) / GAS.temperature(&wanted), found.pressure / wanted.pressure) - 1.0;
        ((found.velocity - wanted.velocity) / SPEED).length_squared() + thermal.length_squared()
    });
    Ok((squares.sum::<f64>() / problem.mesh.cells() as f64).sqrt())
}
