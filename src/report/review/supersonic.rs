//! Checks of supersonic flow that turns subsonic where the case does not allow for it.

use glam::DVec2;

use crate::exact::cone::ConicalFlow;
use crate::exact::nozzle::area_ratio;
use crate::exact::oblique_shock::ObliqueShock;
use crate::gas::Primitive;
use crate::mesh::Role;
use crate::mesh::contour::contours;
use crate::post::passage::{faces, states_behind};
use crate::post::wall_flow::{Spot, tracks};
use crate::problem::{Condition, Problem};
use crate::solve::{BoundaryFace, Solution, Status};

/// A thin subsonic layer, as along a wall behind a strong shock, does an outlet no harm.
const SUBSONIC_SHARE: f64 = 0.2;
const LAYER_SHARE: f64 = 0.05;
/// A shock is held at a far field that the stream enters at this normal Mach number, if it raises the pressure inside
/// by this ratio.
const HELD_MACH: f64 = 1.2;
const HELD_RATIO: f64 = 1.4;
/// The narrowest gap is sought among about this many points of each wall.
const GAP_POINTS: usize = 400;

/// The state that a face of an inlet is given, if it enters faster than sound.
fn supersonic_inflow(problem: &Problem, condition: &Condition, face: &BoundaryFace) -> Option<Primitive> {
    let state = if let Condition::SupersonicInlet(profile) = condition { profile(face.center) } else { face.state };
    let is_fed = condition.role() == Role::Inlet
        && -state.velocity.dot(face.normal.normalize()) > problem.gas.sound_speed(&state);
    // A reservoir chokes its inlet at about sonic speed.
    (is_fed && problem.gas.mach(&state) > 1.01).then_some(state)
}

/// Whether the gas just inside a supersonic inlet is subsonic.
fn is_inlet_reached(problem: &Problem, solution: &Solution) -> bool {
    let fed = states_behind(problem, solution).filter(|(it, face, _)| supersonic_inflow(problem, it, face).is_some());
    let areas: DVec2 = fed
        .map(|(_, face, state)| face.normal.length() * DVec2::new(f64::from(problem.gas.mach(&state) < 1.0), 1.0))
        .sum();
    // A boundary layer that starts at the inlet is subsonic too.
    areas.x > problem.terms.viscosity.map_or(0.0, |_| LAYER_SHARE * areas.y)
}

pub fn shock_at_inlet(problem: &Problem, solution: &Solution) -> Option<String> {
    is_inlet_reached(problem, solution).then(|| {
        "a shock has reached the supersonic inlet, which cannot let it out, so the flow from then on is not physical. \
         Move the inlet upstream, or end the run sooner."
            .into()
    })
}

/// The last physical state of a run that diverged may not show the shock at the inlet yet, so theory is asked too.
pub fn unstart(problem: &Problem, solution: &Solution) -> Option<String> {
    let mut inlets = faces(problem, solution, Role::Inlet);
    let inflow = inlets.find_map(|(condition, face)| supersonic_inflow(problem, condition, face))?;
    let (gas, is_reached) = (problem.gas, is_inlet_reached(problem, solution));
    if !is_reached && solution.status == Status::Converged {
        return None;
    }
    let mach = gas.mach(&inflow);
    let least = area_ratio(&gas, mach).recip();
    let throat = contraction(problem, solution, inflow.velocity.normalize()).filter(|&throat| throat < least);
    let has_back_pressure =
        faces(problem, solution, Role::Outlet).any(|(it, _)| !matches!(it, Condition::SupersonicOutlet));
    if throat.is_none() && !is_reached {
        return None;
    }
    let mut text =
        "the channel unstarts: a shock is driven upstream to the supersonic inlet, so no steady flow has this \
                    inflow."
            .to_owned();
    let corner = detachment(problem, solution, &inflow);
    text.extend(corner.iter().map(|corner| format!(" The shock is detached: {corner}.")));
    text.extend(throat.map(|throat| {
        let [throat, least] = [100.0 * throat, 100.0 * least];
        let size = if problem.terms.is_axisymmetric { "area" } else { "width" };
        format!(" The throat has {throat:.1} % of the inlet's {size}, and Mach {mach:.2} needs at least {least:.1} %.")
    }));
    text += match (throat, corner) {
        (Some(_), _) => " Raise the Mach number, or widen the throat.",
        (_, Some(_)) => " Raise the Mach number, ease the corner, or move the inlet upstream.",
        _ if has_back_pressure => " Lower the back pressure, raise the Mach number, or widen the throat.",
        _ => " Raise the Mach number, widen the throat, or move the inlet upstream.",
    };
    Some(text)
}

/// The narrowest gap over the inlet's width, in a channel between two unbroken sides.
fn contraction(problem: &Problem, solution: &Solution, direction: DVec2) -> Option<f64> {
    let as_wall = |(span, role)| (span, if role == Role::Symmetry { Role::Wall } else { role });
    let roles: Vec<_> = problem.roles().into_iter().map(as_wall).collect();
    let sides = <[_; 2]>::try_from(contours(&problem.mesh, &roles)).ok()?;
    if sides.iter().any(|side| side.closed) || problem.has_role(Role::Farfield) {
        return None;
    }
    let [lower, upper] = sides.map(|side| {
        let faces: Vec<_> = side.pieces.iter().flat_map(|piece| &solution.boundaries[piece.boundary]).collect();
        faces.iter().step_by(faces.len().div_ceil(GAP_POINTS)).map(|face| face.center).collect::<Vec<_>>()
    });
    let ring =
        |a: &DVec2, b: &DVec2| if problem.terms.is_axisymmetric { std::f64::consts::PI * (a.y + b.y) } else { 1.0 };
    let nearest = |a: &DVec2| upper.iter().min_by(|b, c| a.distance(**b).total_cmp(&a.distance(**c)));
    let gap = lower.iter().filter_map(|a| nearest(a).map(|b| a.distance(*b) * ring(a, b))).reduce(f64::min)?;
    Some(gap / faces(problem, solution, Role::Inlet).map(|(_, face)| -face.normal.dot(direction)).sum::<f64>())
}

/// A round nose always has a bow shock, and gets no warning. A wedge was probably meant to hold its shock.
pub fn detached_shock(problem: &Problem, solution: &Solution) -> Option<String> {
    let mut inlets = faces(problem, solution, Role::Inlet);
    let inflow = inlets.find_map(|(condition, face)| supersonic_inflow(problem, condition, face));
    let corner = detachment(problem, solution, &inflow.unwrap_or(solution.snapshot.stream))?;
    Some(format!(
        "the shock is detached: {corner}. The flow behind it is subsonic, oblique-shock theory does not apply, and its \
         place depends on what lies downstream. A higher Mach number or a smaller angle attaches it."
    ))
}

/// Describes the first corner that turns the stream further than an oblique shock can.
fn detachment(problem: &Problem, solution: &Solution, ahead: &Primitive) -> Option<String> {
    let (most, direction) = (ObliqueShock::greatest_turn(&problem.gas, ahead)?, ahead.velocity.normalize());
    let tracks = tracks(problem, solution);
    let wedges = tracks.iter().flat_map(|track| track.subsonic_wedges(direction)).filter(|wedge| wedge.1 > most);
    // A cone's tip holds a shock that a wedge could not.
    let with_limit = |(spot, turn): (Spot, f64)| match problem.terms.is_axisymmetric && spot.position.y.abs() < 1e-9 {
        true => Some((spot, turn, ConicalFlow::greatest_half_angle(&problem.gas, ahead).filter(|&most| turn > most)?)),
        false => Some((spot, turn, most)),
    };
    let wedges = wedges.filter_map(with_limit);
    let (spot, turn, most) =
        wedges.min_by(|a, b| a.0.position.dot(direction).total_cmp(&b.0.position.dot(direction)))?;
    Some(format!(
        "the corner at x = {:.3} turns the flow by {:.1}°, and an attached shock at Mach {:.2} can turn it by {:.1}° at most",
        spot.position.x,
        turn.to_degrees(),
        problem.gas.mach(ahead),
        most.to_degrees()
    ))
}

/// A far field that takes in a supersonic stream lets no wave out, so a shock cannot pass it.
pub fn shock_at_far_field(problem: &Problem, solution: &Solution) -> Option<String> {
    let stream = solution.snapshot.stream;
    let is_held = |(condition, face, state): &(&Condition, &BoundaryFace, Primitive)| {
        let inflow = -stream.velocity.dot(face.normal.normalize()) / problem.gas.sound_speed(&stream);
        matches!(condition, Condition::Farfield) && inflow > HELD_MACH && state.pressure > HELD_RATIO * stream.pressure
    };
    let (_, face, _) = states_behind(problem, solution).find(is_held)?;
    Some(format!(
        "the bow shock has reached the outer boundary at x = {:.3}, y = {:.3}, and cannot stand where it should. Move \
         that boundary out: on a blunt mesh, by lowering mesh.lowest_mach.",
        face.center.x, face.center.y
    ))
}

pub fn subsonic_outlet(problem: &Problem, solution: &Solution) -> Option<String> {
    let outlets = faces(problem, solution, Role::Outlet).filter(|(it, _)| matches!(it, Condition::SupersonicOutlet));
    let slow = |face: &BoundaryFace| f64::from(problem.gas.mach(&face.state) < 0.98);
    let sums: DVec2 = outlets.map(|(_, face)| face.normal.length() * DVec2::new(slow(face), 1.0)).sum();
    (sums.x > SUBSONIC_SHARE * sums.y).then(|| {
        format!(
            "the flow is subsonic over {:.0} % of the supersonic_outlet, so nothing sets the pressure there. Use a \
             pressure_outlet, or move the outlet to where the flow is supersonic.",
            100.0 * sums.x / sums.y
        )
    })
}
