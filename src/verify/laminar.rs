//! Laminar flow against closed forms and published results.

use glam::DVec2;

use super::check::{CHOSEN_BAND, CONSERVATION, crossings, largest, mean};
use super::flow::Flow;
use super::lab::{Lab, built_in};
use crate::error::Result;
use crate::mesh::Side;
use crate::plot::{Axis, Chart, Panel, Series};
use crate::post::friction::{ViscousFigures, shear_stress};
use crate::post::surface;
use crate::post::wake::Wake;
use crate::problem::Goal;

const CLOSED_FORM: &str = "closed form";
/// Of the built-in case `couette`.
const GAP: f64 = 1e-4;
const VISCOSITY: f64 = 1.8e-5;

pub fn couette(lab: &Lab) -> Result<()> {
    let flow = lab.solve_case("couette", lab.sized([16, 64]), "")?;
    let (gas, speed) = (flow.problem.gas, 300.0);
    let heating = 0.72 * speed * speed / (2.0 * gas.heat_capacity());
    let exact = |eta: f64| 300.0 + 10.0 * eta + heating * eta * (1.0 - eta);
    let velocity = largest(flow.cells().map(|cell| cell.state.velocity.x / speed - cell.center.y / GAP));
    let temperature = largest(flow.cells().map(|cell| gas.temperature(&cell.state) - exact(cell.center.y / GAP)));
    lab.measure("velocity error", velocity).against(0.0, CLOSED_FORM).at_most(1e-3);
    lab.measure("error in the heating", temperature / (0.25 * heating)).against(0.0, CLOSED_FORM).at_most(1e-3);
    let stress = mean(flow.faces(Side::JMin).map(shear_stress));
    lab.measure("wall stress, Pa", stress).against(VISCOSITY * speed / GAP, CLOSED_FORM).within_percent(0.1);
    let conduction = -VISCOSITY * gas.heat_capacity() / 0.72 * (10.0 + heating) / GAP;
    let heat_flux = lab.measure("wall heat flux, W/m²", mean(flow.faces(Side::JMin).map(|face| face.heat_flux)));
    heat_flux.against(conduction, CLOSED_FORM).within_percent(0.1);
    let masses: DVec2 =
        flow.cells().map(|cell| cell.area * DVec2::new(cell.state.density, flow.problem.stream.density)).sum();
    lab.measure("change of mass", masses.x / masses.y - 1.0).against(0.0, CONSERVATION).within(1e-5);
    Ok(())
}

/// The flow is slow, so that friction leaves the density uniform.
pub fn poiseuille(lab: &Lab) -> Result<()> {
    let driven = "boundary.3.velocity=[0,0] boundary.3.temperature=300 source.1.acceleration=[5e5,0]";
    let pipe = format!("{driven} mesh.axisymmetric=true boundary.2={{side='jmin',kind='axis'}}");
    type Profile = fn(f64) -> f64;
    let flows: [(_, &str, f64, Profile); 2] =
        [("channel", driven, 8.0, |eta| 4.0 * eta * (1.0 - eta)), ("pipe", &pipe, 4.0, |eta| 1.0 - eta * eta)];
    for (name, settings, divisor, profile) in flows {
        let flow = lab.solve_case("couette", lab.sized([16, 64]), settings)?;
        let force = 5e5 * flow.problem.stream.density;
        let peak = force * GAP * GAP / (divisor * VISCOSITY);
        let error = largest(flow.cells().map(|cell| cell.state.velocity.x / peak - profile(cell.center.y / GAP)));
        lab.measure(format!("{name}, velocity error"), error).against(0.0, CLOSED_FORM).at_most(1e-3);
        let stress = lab.measure(format!("{name}, wall stress, Pa"), mean(flow.faces(Side::JMax).map(shear_stress)));
        stress.against(0.5 * force * GAP, CLOSED_FORM).within_percent(0.1);
    }
    Ok(())
}

pub fn plate(lab: &Lab) -> Result<()> {
    let flow = lab.solve_case("flat-plate", lab.sized([128, 96]), "")?;
    let blasius = |x: f64| 0.66411 / (1e5 * x).sqrt();
    let walls = surface::walls(&flow.problem, &flow.solution);
    let friction: Vec<_> =
        walls.iter().flat_map(|wall| &wall.points).map(|point| (point.position[0], point.cf)).collect();
    let errors = friction.iter().filter(|(x, _)| (0.1..0.9).contains(x)).map(|&(x, cf)| cf / blasius(x) - 1.0);
    lab.measure("error in Cf, from x = 0.1 to 0.9", largest(errors)).against(0.0, "Blasius").at_most(0.01);
    let shown = || friction.iter().copied().filter(|&(x, _)| x > 0.01);
    let panel = Panel::new(Axis::log("x / L"), Axis::log("C_{f}"))
        .series(Series::markers("sonicline", shown()))
        .series(Series::line("Blasius", shown().map(|(x, _)| (x, blasius(x)))).black());
    lab.draw(Chart::new("Laminar flat plate at Re = 10^{5}").panel(panel));
    Ok(())
}

/// Swanson and Langer, NASA/TM-2016-219003.
pub fn airfoil(lab: &Lab) -> Result<()> {
    const SOURCE: &str = "Swanson and Langer";
    let settings = "flow.mach=0.5 flow.alpha=0 flow.reynolds=5000 flow.model=laminar";
    let flow = lab.solve_case("naca0012-turbulent", lab.sized(crate::meshgen::c_grid::DEFAULT_CELLS), settings)?;
    let figures = ViscousFigures::of(&flow.problem, &flow.solution);
    let part = |read: fn(ViscousFigures) -> Option<f64>| figures.and_then(read).unwrap_or(f64::NAN);
    lab.measure("pressure drag", part(|it| it.cd_pressure)).against(0.0228, SOURCE).within_percent(2.0);
    lab.measure("friction drag", part(|it| it.cd_friction)).against(0.0328, SOURCE).within_percent(2.0);
    let separation = mean(surface::walls(&flow.problem, &flow.solution).into_iter().flat_map(|wall| wall.separations));
    lab.measure("separation, chords", separation).against(0.808, SOURCE).within(0.02);
    lab.measure("cycles", flow.solution.snapshot.cycles as f64).at_most(60.0);
    Ok(())
}

/// Fornberg (JFM 98, 1980) has CD 1.498 and a wake of 2.24 diameters, and Dennis and Chang (JFM 42, 1970) 1.522 and
/// 2.35. Our wake is shorter than both, so its band claims no agreement.
pub fn steady_cylinder(lab: &Lab) -> Result<()> {
    let mut problem = built_in("cylinder", lab.sized([128, 128]), "flow.reynolds=40")?.problem()?;
    problem.goal = Goal::Steady { orders: 6.0, max_cycles: 1000, force_tolerance: None, lift: None };
    (problem.initial, problem.method.dual_time_step) = (None, None);
    let flow = lab.solve(problem)?;
    let length = Wake::of(&flow.problem, &flow.solution).map_or(f64::NAN, |wake| wake.length);
    lab.measure("CD", flow.forces().cd).against(1.51, "Fornberg; Dennis and Chang").within_percent(3.0);
    lab.measure("wake length, diameters", length).against(2.295, CHOSEN_BAND).within(0.12);
    Ok(())
}

/// Park, Kwon and Choi, KSME Int. J. 12, 1998.
pub fn vortex_street(lab: &Lab) -> Result<()> {
    const SOURCE: &str = "Park, Kwon and Choi";
    let flow = lab.solve_case("cylinder", [128, 128], "")?;
    let (lift, drag) = (history(&flow, |it| it.cl), history(&flow, |it| it.cd));
    // The last three periods.
    let zeros: Vec<f64> = crossings(&lift, 0.0).rev().take(7).collect();
    let periods = zeros.get(6).map_or(f64::NAN, |&first| first)..zeros.first().copied().unwrap_or(f64::NAN);
    let within =
        |curve: &[(f64, f64)]| Vec::from_iter(curve.iter().filter(|it| periods.contains(&it.0)).map(|it| it.1));
    lab.measure("Strouhal number", 3.0 / (periods.end - periods.start)).against(0.165, SOURCE).within_percent(2.0);
    lab.measure("mean CD", mean(within(&drag))).against(1.33, SOURCE).within_percent(3.0);
    lab.measure("amplitude of CL", largest(within(&lift))).against(0.332, SOURCE).within_percent(5.0);
    Ok(())
}

fn history(flow: &Flow, read: fn(crate::solve::Forces) -> f64) -> Vec<(f64, f64)> {
    flow.solution.history.iter().filter_map(|sample| sample.time.zip(sample.forces.map(read))).collect()
}
