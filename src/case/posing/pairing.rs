//! Whether the inlets and outlets together fix the flow exactly once.

use glam::DVec2;

use crate::case::keys::boundary::mean_normal;
use crate::error::{Error, Result};
use crate::mesh::overlap::Moments;
use crate::mesh::{Join, Role};
use crate::problem::{Boundary, Condition, Goal, Problem, Source, Thermal};

/// Below this angle from the normal, in degrees, an inlet that is given a speed is ill-conditioned.
const LEAST_LEAN: f64 = 10.0;

/// Refuses what can have no steady answer.
pub fn refuse_ill_posed(problem: &Problem) -> Result<()> {
    for Boundary { span, condition } in &problem.boundaries {
        if let Condition::TotalInlet { angle, .. } = *condition
            && DVec2::from_angle(angle).dot(mean_normal(&problem.mesh, *span)) > 1e-9
        {
            let degrees = angle.to_degrees();
            return Err(Error::input(format!(
                "the inlet on {span} points out of the mesh, at {degrees:.1}° from the x axis. \
                 Give it another `angle`, or change flow.alpha."
            )));
        }
    }
    if is_heated_for_ever(problem) {
        return Err(Error::input(
            "this closed case has no steady state: a sliding wall, a heat flux or a source keeps changing its energy, and \
             nothing lets that out. Give a wall a `temperature`, or run it in time with [time].",
        ));
    }
    if !is_steady_channel(problem) || !problem.has_role(Role::Inlet) {
        return Ok(());
    }
    if !problem.has_role(Role::Outlet) {
        return Err(Error::input("there is an inlet and no outlet, so no flow is steady. Add a pressure_outlet."));
    }
    let velocity_inlet = |inlet: &Condition| matches!(inlet, Condition::VelocityInlet { .. });
    if with_role(problem, Role::Inlet).all(|inlet| velocity_inlet(inlet) && is_subsonic(problem, inlet))
        && with_role(problem, Role::Outlet).all(|outlet| matches!(outlet, Condition::VelocityOutlet { .. }))
    {
        return Err(Error::input(
            "a velocity_inlet with a velocity_outlet fixes the flow rate twice and leaves the pressure undetermined. \
             Use a total_inlet or a pressure_outlet.",
        ));
    }
    Ok(())
}

/// Pairings that are sound only in special cases.
pub fn warnings(problem: &Problem) -> Vec<String> {
    let mut warnings: Vec<_> = problem.boundaries.iter().filter_map(|inlet| inlet_warning(problem, inlet)).collect();
    warnings.extend(problem.boundaries.iter().filter_map(|wall| sliding_warning(problem, wall)));
    if is_steady_channel(problem) {
        warnings.extend(channel_warning(problem).map(String::from));
    }
    let is_foreign = |far: &Condition| {
        let stream = problem.stream.velocity;
        matches!(far, Condition::GivenFarfield(own) if own.velocity.distance(stream) > 1e-4 * stream.length())
    };
    let far_fields = || with_role(problem, Role::Farfield);
    if problem.reference.is_some() && far_fields().next().is_some() && far_fields().all(is_foreign) {
        warnings.push(
            "the far field has another velocity than [flow], which the coefficients and α refer to. Give the stream \
             in [flow] alone."
                .into(),
        );
    }
    warnings
}

/// Whether a steady case has no opening and no wall at a given temperature, and yet a net supply of heat or of work.
fn is_heated_for_ever(problem: &Problem) -> bool {
    let Problem { mesh, terms, .. } = problem;
    let ring = |y: f64| if terms.is_axisymmetric { std::f64::consts::TAU * y } else { 1.0 };
    let (mut powers, mut is_stirred) = (Vec::new(), false);
    for &Boundary { span, ref condition } in &problem.boundaries {
        match *condition {
            Condition::NoSlipWall { velocity, thermal: Thermal::HeatFlux(flux) } => {
                let point = |k| span.side.point(&mesh.blocks[span.block], k);
                let area = |k| point(k).distance(point(k + 1)) * ring(point(k).midpoint(point(k + 1)).y);
                powers.push(flux * span.faces().map(area).sum::<f64>());
                is_stirred |= velocity != DVec2::ZERO;
            }
            Condition::Wall | Condition::Symmetry | Condition::Axis => {}
            _ => return false,
        }
    }
    for (sources, block) in terms.sources.iter().flat_map(|it| mesh.blocks.iter().map(move |block| (it, block))) {
        for corners in block.cell_indices().map(|(i, j)| block.corners(i, j)) {
            let Source { acceleration, heat } = (sources.in_cell)(corners);
            powers.push(heat * Moments::of_polygon(&corners).volume(terms.is_axisymmetric).abs());
            let drives = |join: &Join| acceleration.dot(join.shift(&mesh.blocks)).abs() > 1e-9 * acceleration.length();
            is_stirred |= mesh.joins.iter().any(|join| join.is_periodic(&mesh.blocks) && drives(join));
        }
    }
    let (net, gross) = (powers.iter().sum::<f64>(), powers.iter().map(|power| power.abs()).sum::<f64>());
    // Stirring can balance a net loss of heat.
    let is_unbalanced = if is_stirred { net >= 0.0 } else { net.abs() > 1e-9 * gross };
    is_unbalanced && matches!(problem.goal, Goal::Steady { .. })
}

fn sliding_warning(problem: &Problem, &Boundary { span, ref condition }: &Boundary) -> Option<String> {
    let Condition::NoSlipWall { velocity, .. } = *condition else { return None };
    let across = |k| span.side.outward(&problem.mesh.blocks[span.block], 1.0, k).normalize().dot(velocity).abs();
    span.faces().any(|k| across(k) > 0.1 * velocity.length()).then(|| {
        format!(
            "the wall on {span} has a velocity across it. A wall only slides along itself, so that part is left out."
        )
    })
}

fn inlet_warning(problem: &Problem, Boundary { span, condition }: &Boundary) -> Option<String> {
    let inward = || -mean_normal(&problem.mesh, *span);
    let complaint = match *condition {
        Condition::TotalInletAtSpeed { angle, .. }
            if DVec2::from_angle(angle).dot(inward()) > LEAST_LEAN.to_radians().cos() =>
        {
            "is given a speed where the flow is nearly normal to it. The outlet sets that speed too, so it is fixed \
             twice and the angle is undetermined. Give only `angle`, or use a velocity_inlet"
        }
        Condition::VelocityInlet { velocity, .. } if velocity.dot(inward()) < -1e-9 * velocity.length() => {
            "has a velocity that points out of the mesh. Check its sign"
        }
        Condition::SupersonicInlet(ref profile) => {
            let state = profile(span.side.point(&problem.mesh.blocks[span.block], span.start));
            (problem.gas.mach(&state) < 1.0).then_some(
                "is a supersonic_inlet with a subsonic state, so the flow is fixed twice and the inlet cannot hold \
                 all its values. Use a total_inlet or a velocity_inlet",
            )?
        }
        _ => return None,
    };
    Some(format!("the inlet on {span} {complaint}."))
}

fn channel_warning(problem: &Problem) -> Option<&'static str> {
    let (inlets, outlets) = (|| with_role(problem, Role::Inlet), || with_role(problem, Role::Outlet));
    outlets().next()?;
    let supply = |inlet: &Condition| match *inlet {
        Condition::TotalInlet { total_pressure, .. } | Condition::TotalInletAtSpeed { total_pressure, .. } => {
            total_pressure
        }
        _ => f64::INFINITY,
    };
    let Some(highest_supply) = inlets().map(supply).reduce(f64::max) else {
        return Some("there is an outlet and no inlet, so nothing sets the flow through the mesh.");
    };
    if inlets().all(|inlet| is_subsonic(problem, inlet))
        && outlets().all(|outlet| matches!(outlet, Condition::SupersonicOutlet))
    {
        return Some(
            "a subsonic inlet with a supersonic_outlet leaves the flow undetermined unless a throat chokes it. \
             A pressure_outlet serves in both cases.",
        );
    }
    outlets()
        .all(|outlet| matches!(*outlet, Condition::PressureOutlet { pressure } if pressure >= highest_supply))
        .then_some("the outlet's pressure is not below the inlet's total pressure, so nothing drives the flow forward.")
}

/// A far field lets flow in and out and sets the pressure, so any pairing is sound beside one.
fn is_steady_channel(problem: &Problem) -> bool {
    matches!(problem.goal, Goal::Steady { .. }) && !problem.has_role(Role::Farfield)
}

fn with_role(problem: &Problem, role: Role) -> impl Iterator<Item = &Condition> {
    problem.boundaries.iter().map(|boundary| &boundary.condition).filter(move |condition| condition.role() == role)
}

fn is_subsonic(problem: &Problem, inlet: &Condition) -> bool {
    match *inlet {
        Condition::TotalInlet { mach, .. } => mach < 1.0,
        Condition::VelocityInlet { velocity, temperature, .. } => {
            velocity.length_squared() < problem.gas.gamma * problem.gas.gas_constant * temperature
        }
        _ => matches!(inlet, Condition::TotalInletAtSpeed { .. }),
    }
}
