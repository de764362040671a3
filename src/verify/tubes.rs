//! Plane waves in a narrow box, solved in two dimensions. The tube runs from −½ to ½.

use std::f64::consts::FRAC_PI_6;
use std::sync::Arc;

use glam::DVec2;

use super::check::{SYMMETRY, largest, mean};
use super::flow::{Flow, impose};
use super::lab::Lab;
use crate::error::Result;
use crate::exact::riemann::Riemann;
use crate::gas::{Gas, Primitive};
use crate::mesh::{Domain, Join, Side, Span};
use crate::meshgen::shapes::rectangle;
use crate::plot::{Axis, Chart, Panel, Series};
use crate::problem::{Boundary, Condition, Goal, Method, Problem, Upwind};
use crate::solve::{Observer, Snapshot};

const GAS: Gas = Gas::AIR;
const WIDTH: usize = 4;
/// Gas at rest whose speed of sound is 1.
const STILL: Primitive = moving(GAS.gamma, 0.0, 1.0);

const fn moving(density: f64, speed: f64, pressure: f64) -> Primitive {
    Primitive { density, velocity: DVec2::new(speed, 0.0), pressure }
}

/// A time-accurate problem with walls all round.
pub(super) fn walled(
    domain: Domain,
    stream: Primitive,
    end: f64,
    initial: impl Fn(DVec2) -> Primitive + Send + Sync + 'static,
) -> Problem {
    Problem {
        names: Vec::new(),
        choices: Default::default(),
        boundaries: domain.roles.iter().map(|&(span, _)| Boundary { span, condition: Condition::Wall }).collect(),
        mesh: Arc::new(domain.mesh),
        gas: GAS,
        stream,
        reference: None,
        terms: Default::default(),
        vortex_correction: false,
        initial: Some(Arc::new(initial)),
        method: Method { upwind: Some(Upwind::usual(false)), multigrid: false, ..Method::default() },
        goal: Goal::Transient { end, frame_interval: None, max_steps: 100_000 },
    }
}

fn tube(cells: usize, rotation: f64) -> Result<Domain> {
    rectangle([-0.5, 0.5, 0.0, WIDTH as f64 / cells as f64], rotation, 0.0, [cells, WIDTH])
}

/// Two states that meet in the middle of a tube that lies along `axis`.
fn diaphragm(domain: Domain, axis: DVec2, [left, right]: [Primitive; 2], end: f64) -> Problem {
    walled(domain, left, end, move |at| if at.dot(axis) < 0.0 { left } else { right })
}

fn open_ends(problem: &mut Problem, conditions: [Condition; 2]) {
    impose(problem, Side::IMin, &conditions[0]);
    impose(problem, Side::IMax, &conditions[1]);
}

/// The mean error of density along a tube on the x axis, over the mean density.
fn density_error(flow: &Flow, [left, right]: &[Primitive; 2], time: f64) -> f64 {
    let exact = Riemann::new(&GAS, left, right);
    let pairs = || flow.cells().map(|cell| (cell.state.density, exact.at(cell.center.x / time).density));
    mean(pairs().map(|(computed, exact)| (computed - exact).abs())) / mean(pairs().map(|(_, exact)| exact))
}

/// How far density, velocity or pressure in Sod's tube leaves the range between the two sides of the nearest wave,
/// over its jump there. Velocity and pressure do not jump at the contact, so that is no wave for them. `states` has
/// the x/t of each.
pub(super) fn overshoot(exact: &Riemann, states: &[(f64, Primitive)]) -> f64 {
    /// An x/t in each of the four uniform states.
    const LEVELS: [f64; 4] = [-2.0, 0.4, 1.3, 2.0];
    let beyond = |value: fn(&Primitive) -> f64, [from, to]: [usize; 2]| {
        let [a, b] = [from, to].map(|level| value(&exact.at(LEVELS[level])));
        let near = states.iter().filter(|(speed, _)| (LEVELS[from]..=LEVELS[to]).contains(speed));
        largest(near.map(|(_, state)| (value(state) - value(state).clamp(a.min(b), a.max(b))) / (a - b)))
    };
    let density = [[0, 1], [1, 2], [2, 3]].map(|wave| beyond(|state| state.density, wave));
    let others: [fn(&Primitive) -> f64; 2] = [|state| state.velocity.x, |state| state.pressure];
    largest(
        density
            .into_iter()
            .chain(others.into_iter().flat_map(|value| [[0, 1], [1, 3]].map(|wave| beyond(value, wave)))),
    )
}

pub fn sod(lab: &Lab) -> Result<()> {
    const STATES: [Primitive; 2] = [moving(1.0, 0.0, 1.0), moving(0.125, 0.0, 0.1)];
    const END: f64 = 0.25;
    const CELLS: usize = 200;
    let upright = rectangle([0.0, WIDTH as f64 / CELLS as f64, -0.5, 0.5], 0.0, 0.0, [WIDTH, CELLS])?;
    let along_x = lab.solve(diaphragm(tube(CELLS, 0.0)?, DVec2::X, STATES, END))?;
    let along_y = lab.solve(diaphragm(upright, DVec2::Y, STATES, END))?;
    let slanted = lab.solve(diaphragm(tube(CELLS, FRAC_PI_6)?, DVec2::from_angle(FRAC_PI_6), STATES, END))?;
    let profile: Vec<_> = along_x.row(0).map(|cell| (cell.center.x, cell.state.density)).collect();
    for (name, cells) in [("along y", along_y.column(0).collect::<Vec<_>>()), ("at 30°", slanted.row(0).collect())] {
        let change = largest(cells.iter().zip(&profile).map(|(cell, (_, density))| cell.state.density - density));
        let change = lab.measure(format!("Sod {name}, largest change of density"), change);
        change.against(0.0, SYMMETRY).at_most(lab.roundings(1000.0));
    }

    let fine = lab.solve(diaphragm(tube(4 * CELLS, 0.0)?, DVec2::X, STATES, END))?;
    let [coarse_error, fine_error] = [&along_x, &fine].map(|flow| density_error(flow, &STATES, END));
    lab.measure("density error, 800 cells", fine_error).at_most(0.005);
    // A second-order scheme spreads a contact over h^(2/3), and a first-order one over h^(1/2).
    let order = 0.5 * (coarse_error / fine_error).log2();
    lab.measure("order in density", order).against(2.0 / 3.0, "contact's spread").at_least(0.6);

    let exact = Riemann::new(&GAS, &STATES[0], &STATES[1]);
    let states: Vec<_> = along_x.row(0).map(|cell| (cell.center.x / END, cell.state)).collect();
    lab.measure("overshoot, over the jump", overshoot(&exact, &states)).at_most(0.01);
    let panel = Panel::new(Axis::linear("x"), Axis::linear("density"))
        .series(
            Series::line("exact", fine.row(0).map(|cell| (cell.center.x, exact.at(cell.center.x / END).density)))
                .black(),
        )
        .series(Series::markers("200 cells", profile));
    lab.draw(Chart::new("Sod's tube at t = 0.25").panel(panel));
    Ok(())
}

/// Toro's tests of a near vacuum, of a blast, and of a fan through the speed of sound.
pub fn strong_waves(lab: &Lab) -> Result<()> {
    let run = |states, end| {
        let mut problem = diaphragm(tube(400, 0.0)?, DVec2::X, states, end);
        open_ends(&mut problem, states.map(Condition::GivenFarfield));
        lab.solve(problem)
    };
    for (name, states, end) in [
        ("near vacuum", [moving(1.0, -2.0, 0.4), moving(1.0, 2.0, 0.4)], 0.15),
        ("pressure ratio 1e5", [moving(1.0, 0.0, 1000.0), moving(1.0, 0.0, 0.01)], 0.012),
    ] {
        let error = density_error(&run(states, end)?, &states, end);
        lab.measure(format!("{name}, density error"), error).at_most(0.1);
    }
    let states = [moving(1.0, 0.75, 1.0), moving(0.125, 0.0, 0.1)];
    let (flow, exact) = (run(states, 0.2)?, Riemann::new(&GAS, &states[0], &states[1]));
    let near_sonic_point = flow.cells().filter(|cell| cell.center.x.abs() < 0.025);
    let jump = largest(near_sonic_point.map(|cell| cell.state.density / exact.at(cell.center.x / 0.2).density - 1.0));
    lab.measure("fan, density error at the sonic point", jump).at_most(0.02);
    Ok(())
}

/// Every state of every frame.
struct Frames(Vec<Primitive>);

impl Observer for Frames {
    fn frame(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.0.extend(snapshot.blocks.iter().flat_map(|block| &block.cells).map(|cell| GAS.primitive(cell)));
        Ok(())
    }
}

/// Jumps of density and of tangential velocity, which HLLC holds still to rounding. The worst of 50 frames counts.
pub fn contacts(lab: &Lab) -> Result<()> {
    let rounding = lab.roundings(100.0);
    let lighter = |ratio: f64| Primitive { density: STILL.density / ratio, ..STILL };
    let sliding = |speed: f64| Primitive { velocity: speed * DVec2::Y, ..STILL };
    for (name, states) in [
        ("density ratio 8", [STILL, lighter(8.0)]),
        ("density ratio 20", [STILL, lighter(20.0)]),
        ("shear layer", [sliding(0.2), sliding(-0.2)]),
    ] {
        let mut domain = tube(100, 0.0)?;
        let [a, b] = [Side::JMin, Side::JMax].map(|side| Span::whole(&domain.mesh.blocks, 0, side));
        domain.mesh.joins.push(Join { a, b, reversed: false });
        domain.roles.retain(|(span, _)| ![a, b].contains(span));
        let mut problem = diaphragm(domain, DVec2::X, states, 1.0);
        problem.goal = Goal::Transient { end: 1.0, frame_interval: Some(0.02), max_steps: 100_000 };
        let mut frames = Frames(Vec::new());
        lab.watch(problem, &mut frames)?.completed()?;

        let worst = |error: &dyn Fn(&Primitive) -> f64| largest(frames.0.iter().map(error));
        lab.measure(format!("{name}, pressure error"), worst(&|state| state.pressure - 1.0)).at_most(rounding);
        lab.measure(format!("{name}, normal Mach number"), worst(&|state| state.velocity.x)).at_most(rounding);
        let [heavy, light] = states.map(|state| state.density);
        if light < heavy {
            let overshoot = worst(&|state| (state.density - state.density.clamp(light, heavy)) / (heavy - light));
            lab.measure(format!("{name}, overshoot over the jump"), overshoot).at_most(rounding);
        }
    }
    Ok(())
}

/// A sound pulse runs towards +x and out. What is left, before an echo could leave in turn, is the echo.
pub fn pulse(lab: &Lab) -> Result<()> {
    const HEIGHT: f64 = 0.01;
    for (name, mach) in [("still gas", 0.0), ("with a stream", 0.5), ("against a stream", -0.5)] {
        let stream = moving(STILL.density, mach, 1.0);
        let mut problem = walled(tube(200, 0.0)?, stream, 0.45 / (1.0 + mach), move |at| {
            let rise = HEIGHT * (-((at.x - 0.2) / 0.05).powi(2)).exp();
            moving(stream.density + rise, mach + rise / stream.density, 1.0 + rise)
        });
        open_ends(&mut problem, [Condition::Farfield, Condition::Farfield]);
        let echo = largest(lab.solve(problem)?.cells().map(|cell| cell.state.pressure - 1.0)) / HEIGHT;
        lab.measure(format!("part reflected, {name}"), echo).at_most(0.05);
    }
    Ok(())
}

/// Gas at rest between an inlet below its pressure and an outlet above it, so that both run backwards.
pub fn back_flow(lab: &Lab) -> Result<()> {
    let mut problem = walled(tube(200, 0.0)?, STILL, 0.3, |_| STILL);
    let inlet = Condition::TotalInlet {
        total_pressure: 0.9,
        total_temperature: GAS.temperature(&STILL),
        angle: 0.0,
        mach: 0.0,
    };
    open_ends(&mut problem, [inlet, Condition::PressureOutlet { pressure: 1.1 }]);
    let flow = lab.solve(problem)?;
    let near = |at: f64| flow.cells().filter(move |cell| (cell.center.x - at).abs() < 0.05).map(|cell| cell.state);
    let leaving = mean(near(-0.4).map(|state| state.pressure));
    let entering = mean(near(0.4).map(|state| GAS.total_pressure(&state)));
    for (name, found, given) in
        [("pressure by the inlet", leaving, 0.9), ("total pressure by the outlet", entering, 1.1)]
    {
        lab.measure(name, found).against(given, "given").within_percent(0.1);
    }
    Ok(())
}
