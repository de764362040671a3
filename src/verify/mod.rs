//! Checks of this build on one device against theory, published results, another code and chosen limits.

mod airfoils;
mod blocks;
mod bumps;
mod check;
mod ducts;
mod ends;
mod flow;
mod lab;
mod laminar;
mod manufactured;
mod oblique;
mod orders;
mod shocks;
mod terms;
mod tubes;
mod turbulent;
mod unsteady;

pub use check::Check;
pub use lab::{Findings, Group, Lab};

use crate::error::Result;

const fn group(name: &'static str, run: fn(&Lab) -> Result<()>) -> Group {
    Group { name, run, slow: false }
}

pub const GROUPS: &[Group] = &[
    group("supersonic-vortex", orders::supersonic_vortex),
    group("vortex", orders::vortex),
    group("bump-smooth", orders::smooth_bump),
    group("upwind-order", orders::upwind),
    group("ramp", oblique::ramp),
    group("shock-reflection", oblique::reflection),
    group("bump", bumps::transonic),
    group("bump-subsonic", bumps::subsonic),
    group("bump-supersonic", bumps::supersonic),
    group("naca0012-vj", airfoils::transonic),
    group("airfoil", airfoils::default_grid),
    group("units", airfoils::units),
    group("matrix", airfoils::matrix_dissipation),
    group("channel-ends", ends::pairings),
    group("cascade", ends::cascade),
    group("nozzle-2d", ducts::slender_nozzle),
    group("back-flow", tubes::back_flow),
    group("pulse", tubes::pulse),
    group("shock-tube", tubes::sod),
    group("strong-waves", tubes::strong_waves),
    group("contact", tubes::contacts),
    group("closed-box", unsteady::closed_box),
    group("riemann-2d", unsteady::four_shocks),
    group("step", unsteady::step),
    group("double-mach", shocks::double_mach),
    group("plane-shock", shocks::plane_shock),
    group("blunt-body", shocks::blunt_body),
    group("ducts", ducts::one_dimensional),
    group("cone", terms::cones),
    group("axial-stream", terms::axial_stream),
    group("heat-source", terms::heat_source),
    group("manufactured", manufactured::planar),
    group("manufactured-axis", manufactured::axisymmetric),
    group("couette", laminar::couette),
    group("poiseuille", laminar::poiseuille),
    group("flat-plate", laminar::plate),
    group("naca0012-laminar", laminar::airfoil),
    group("cylinder-steady", laminar::steady_cylinder),
    group("plate-turbulent", turbulent::plate),
    group("bump-turbulent", turbulent::bump),
    group("naca0012-turbulent", turbulent::airfoil),
    group("blocks", blocks::turbulent_airfoil),
    Group { slow: true, ..group("cylinder", laminar::vortex_street) },
    Group { slow: true, ..group("polar-turbulent", turbulent::polar) },
    Group { slow: true, ..group("far-field", airfoils::far_field) },
    Group { slow: true, ..group("continuum", airfoils::continuum) },
];

/// The groups of these names or, with no names, the usual ones.
pub fn select(names: &[String], full: bool) -> Vec<&'static Group> {
    let wanted = |group: &&Group| match names {
        [] => full || !group.slow,
        _ => names.iter().any(|name| name == group.name),
    };
    GROUPS.iter().filter(wanted).collect()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::backend::{Backend, DeviceRequest};
    use crate::problem::{Condition, Dissipation, Goal, Problem};

    /// The checks that fail when `fault` is done to each problem on its way to the solver.
    fn failures(name: &str, fault: fn(&mut Problem)) -> Vec<String> {
        let request = DeviceRequest { backend: Backend::Cpu, threads: Some(1), ..DeviceRequest::default() };
        let mut lab = Lab::new(request, false).unwrap();
        lab.fault = fault;
        let findings = lab.run(select(&[name.into()], false)[0]).unwrap();
        assert_eq!(findings.failure, None, "the runs must end well, so that it is their numbers that fail");
        findings.checks.into_iter().filter(|check| !check.passed()).map(|check| check.name).collect()
    }

    fn assert_fails(group: &str, checks: &[&str], fault: fn(&mut Problem)) {
        let failed = failures(group, fault);
        assert!(checks.iter().all(|check| failed.iter().any(|name| name == check)), "{group}: only {failed:?}");
    }

    fn conditions(problem: &mut Problem) -> impl Iterator<Item = &mut Condition> {
        problem.boundaries.iter_mut().map(|boundary| &mut boundary.condition)
    }

    const USUAL_ENDS: &str = "total inlet, pressure outlet, state error";
    const VELOCITY_INLET: &str = "velocity inlet, state error";
    const VELOCITY_OUTLET: &str = "velocity outlet, state error";

    #[test]
    fn ends_that_only_keep_the_initial_state_fail() {
        assert_fails("channel-ends", &[USUAL_ENDS, VELOCITY_INLET, VELOCITY_OUTLET], |problem| {
            conditions(problem).filter(|end| !end.is_wall()).for_each(|end| *end = Condition::Farfield);
        });
        assert_fails("ramp", &["state error ahead of the corner"], |problem| {
            let initial = Condition::SupersonicInlet(problem.initial.clone().unwrap());
            flow::impose(problem, crate::mesh::Side::IMin, &initial);
        });
    }

    #[test]
    fn inlets_that_are_slightly_off_fail() {
        assert_fails("channel-ends", &[USUAL_ENDS, VELOCITY_INLET], |problem| {
            for condition in conditions(problem) {
                if let Condition::TotalInlet { total_temperature: value, .. }
                | Condition::VelocityInlet { temperature: value, .. } = condition
                {
                    *value *= 1.005;
                }
            }
        });
    }

    #[test]
    fn outlets_that_are_slightly_off_fail() {
        assert_fails("channel-ends", &[USUAL_ENDS, VELOCITY_OUTLET], |problem| {
            for condition in conditions(problem) {
                if let Condition::PressureOutlet { pressure: value } | Condition::VelocityOutlet { speed: value } =
                    condition
                {
                    *value *= 1.005;
                }
            }
        });
    }

    #[test]
    fn a_cascade_inlet_with_the_wrong_angle_or_total_pressure_fails() {
        let checks = ["angle ahead of the blade, degrees", "total state error, given the angle"];
        assert_fails("cascade", &checks, |problem| {
            for condition in conditions(problem) {
                if let Condition::TotalInlet { total_pressure, angle, .. } = condition {
                    *total_pressure *= 1.001;
                    *angle += 0.3f64.to_radians();
                }
            }
        });
    }

    #[test]
    fn a_cascade_inlet_with_the_wrong_speed_or_total_temperature_fails() {
        let checks = ["angle found from the speed, degrees", "total state error, given the speed"];
        assert_fails("cascade", &checks, |problem| {
            for condition in conditions(problem) {
                if let Condition::TotalInletAtSpeed { total_temperature, speed, .. } = condition {
                    *total_temperature *= 1.001;
                    *speed *= 1.01;
                }
            }
        });
    }

    #[test]
    fn a_clock_that_runs_fast_fails() {
        assert_fails("riemann-2d", &["top shock's position", "left shock's position"], |problem| {
            if let Goal::Transient { end, .. } = &mut problem.goal {
                *end *= 0.85;
            }
        });
    }

    #[test]
    fn a_box_that_leaks_and_a_far_field_that_reflects_fail() {
        assert_fails("closed-box", &["change of mass", "change of energy"], |problem| {
            problem.boundaries[0].condition = Condition::Farfield;
        });
        assert_fails("pulse", &["part reflected, still gas"], |problem| {
            if problem.stream.velocity.x == 0.0 {
                conditions(problem).for_each(|condition| *condition = Condition::Wall);
            }
        });
    }

    #[test]
    fn a_slightly_wrong_mach_number_fails() {
        assert_fails("naca0012-vj", &["CD without lift"], |problem| problem.stream.velocity *= 1.002);
    }

    #[test]
    fn a_turbulent_plate_with_too_much_viscosity_fails() {
        assert_eq!(failures("plate-turbulent", |_| ()), [""; 0]);
        assert_fails("plate-turbulent", &["Cf at x = 0.97", "CD"], |problem| {
            problem.terms.viscosity.iter_mut().for_each(|viscosity| viscosity.at_stream *= 1.15);
        });
    }

    #[test]
    fn a_thinner_bump_fails() {
        fn flatten(problem: &mut Problem, factor: f64) {
            for point in &mut Arc::make_mut(&mut problem.mesh).blocks[0].points {
                point.y *= factor + (1.0 - factor) * point.y;
            }
        }
        assert_fails("bump", &["peak wall Mach number", "shock position, chords"], |problem| flatten(problem, 0.9));
        let checks = ["peak wall Mach number", "leading shock entropy rise", "trailing shock entropy rise"];
        assert_fails("bump-supersonic", &checks, |problem| flatten(problem, 0.5));
    }

    #[test]
    fn a_flux_that_rings_fails() {
        let central = |problem: &mut Problem| problem.method.upwind = None;
        assert_fails("double-mach", &["highest pressure behind it"], central);
        assert_fails("shock-tube", &["overshoot, over the jump"], central);
    }

    #[test]
    fn a_wrong_gamma_fails() {
        assert_eq!(failures("ramp", |_| ()), [""; 0]);
        assert!(failures("ramp", |problem| problem.gas.gamma = 1.35).contains(&"shock angle, degrees".into()));
        assert!(!failures("shock-tube", |problem| problem.gas.gamma = 1.3).is_empty());
    }

    #[test]
    fn a_slightly_wrong_viscosity_or_prandtl_number_fails() {
        for name in ["couette", "poiseuille", "heat-source", "axial-stream"] {
            assert_eq!(failures(name, |_| ()), [""; 0]);
        }
        let thicken = |problem: &mut Problem| problem.terms.viscosity.as_mut().unwrap().at_stream *= 1.003;
        assert_fails("poiseuille", &["channel, velocity error", "pipe, velocity error"], thicken);
        assert_fails("couette", &["error in the heating", "wall heat flux, W/m²"], |problem| {
            problem.terms.viscosity.as_mut().unwrap().prandtl *= 1.005;
        });
    }

    #[test]
    fn first_order_dissipation_fails() {
        for name in ["bump-smooth", "vortex"] {
            assert_eq!(failures(name, |_| ()), [""; 0]);
            let failed = failures(name, |problem| {
                (problem.method.upwind, problem.method.dissipation) = (None, Dissipation::FirstOrder);
            });
            assert!(failed.iter().any(|check| check.starts_with("order")), "{name}: {failed:?}");
        }
        assert_fails("bump", &["shock entropy rise"], |problem| problem.method.dissipation = Dissipation::FirstOrder);
    }
}
