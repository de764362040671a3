//! The flow from an inlet to an outlet.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use super::choking::is_choked;
use crate::gas::{Gas, Primitive};
use crate::mesh::Role;
use crate::mesh::contour::contours;
use crate::problem::{Condition, Problem};
use crate::solve::{BoundaryFace, Forces, Solution};

/// Its fields are keys of `summary.json`. Angles are in degrees.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Passage {
    #[serde(rename = "passage")]
    pub kind: PassageKind,
    pub inlet: Station,
    pub outlet: Station,
    pub total_pressure_ratio: f64,
    /// The loss of total pressure over the inlet's p_t − p, unless the gas is at rest there.
    pub loss_coefficient: Option<f64>,
    /// The inlet's flow angle less the outlet's.
    pub turning: f64,
    /// The gross thrust, per unit span or of the whole nozzle, normal to the outlet.
    pub thrust: f64,
    pub choked: bool,
    /// The force coefficients on the inlet's dynamic pressure and direction.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub inlet_coefficients: Option<Coefficients>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum PassageKind {
    /// It holds a closed body, or its inlet has the total pressure of the problem's stream.
    Channel,
    /// It has no body, and a supply or a back pressure that the problem's stream says nothing about.
    Nozzle,
    /// It has walls and periodic sides.
    Cascade,
    /// Gas also crosses a far field.
    Open,
}

/// The mean state of an inlet or an outlet: the pressure by area, and the rest by mass flow.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Station {
    pub mach: f64,
    pub angle: f64,
    pub total_pressure: f64,
    pub total_temperature: f64,
    pub pressure: f64,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Coefficients {
    pub cl: f64,
    pub cd: f64,
    pub cm: f64,
}

/// A state whose dynamic pressure is further than this factor from the stream's is another flow.
const SAME_DYNAMIC_PRESSURE: f64 = 1.1;

/// Each face of the boundaries that have this role, with its condition.
pub fn faces<'a>(
    problem: &'a Problem,
    solution: &'a Solution,
    role: Role,
) -> impl Iterator<Item = (&'a Condition, &'a BoundaryFace)> + Clone {
    let boundaries = problem.boundaries.iter().map(|boundary| &boundary.condition).zip(&solution.boundaries);
    let chosen = boundaries.filter(move |(condition, _)| condition.role() == role);
    chosen.flat_map(|(condition, faces)| faces.iter().map(move |face| (condition, face)))
}

/// Each face of the boundary, with its condition and the state of the cell behind it.
pub fn states_behind<'a>(
    problem: &'a Problem,
    solution: &'a Solution,
) -> impl Iterator<Item = (&'a Condition, &'a BoundaryFace, Primitive)> {
    problem.boundaries.iter().zip(&solution.boundaries).flat_map(move |(boundary, faces)| {
        let (span, field) = (boundary.span, &solution.snapshot.blocks[boundary.span.block]);
        span.faces().zip(faces).map(move |(k, face)| {
            (&boundary.condition, face, problem.gas.primitive(&field.cells[span.cell_behind(&problem.mesh.blocks, k)]))
        })
    })
}

/// The mass flow out through a face.
pub fn outflow(face: &BoundaryFace) -> f64 {
    face.state.density * face.state.velocity.dot(face.normal)
}

/// The total pressure of the gas that reaches the walls, ahead of any shock.
pub fn supply_pressure(problem: &Problem, solution: &Solution) -> f64 {
    let far = faces(problem, solution, Role::Farfield).next().and_then(|(condition, _)| match condition {
        Condition::GivenFarfield(state) => Some(*state),
        _ => None,
    });
    let inlet = Station::of(problem, solution, Role::Inlet);
    inlet.map_or(problem.gas.total_pressure(&far.unwrap_or(problem.stream)), |inlet| inlet.total_pressure)
}

impl Station {
    pub fn of(problem: &Problem, solution: &Solution, role: Role) -> Option<Self> {
        let (gas, faces) = (problem.gas, faces(problem, solution, role).map(|(_, face)| face));
        let mean = |weight: &dyn Fn(&BoundaryFace) -> f64, value: &dyn Fn(&Primitive) -> f64| {
            let sums: DVec2 = faces.clone().map(|face| weight(face) * DVec2::new(value(&face.state), 1.0)).sum();
            (sums.y > 0.0).then(|| sums.x / sums.y)
        };
        let by_area = |value: &dyn Fn(&Primitive) -> f64| mean(&|face| face.normal.length(), value);
        // Gas that flows back weighs as much as the rest, so that a mean stays between its extremes.
        let by_mass = |value: &dyn Fn(&Primitive) -> f64| mean(&|face| outflow(face).abs(), value).or(by_area(value));
        // Angles are taken from the mean direction, so that those on either side of 180° do not cancel.
        let direction = DVec2::new(by_mass(&|it| it.velocity.x)?, by_mass(&|it| it.velocity.y)?).normalize_or(DVec2::X);
        let off_mean = |state: &Primitive| direction.perp_dot(state.velocity).atan2(direction.dot(state.velocity));
        Some(Self {
            mach: by_mass(&|state| gas.mach(state))?,
            angle: (direction.to_angle() + by_mass(&off_mean)?).to_degrees(),
            total_pressure: by_mass(&|state| gas.total_pressure(state))?,
            total_temperature: by_mass(&|state| gas.total_enthalpy(state))? / gas.heat_capacity(),
            pressure: by_area(&|state| state.pressure)?,
        })
    }

    pub fn dynamic_pressure(&self, gas: &Gas) -> f64 {
        0.5 * gas.gamma * self.pressure * self.mach * self.mach
    }

    /// Whether coefficients on the dynamic pressure of the problem's stream describe this flow too.
    pub fn is_near_stream(&self, problem: &Problem) -> bool {
        let ratio = self.dynamic_pressure(&problem.gas) / problem.stream.dynamic_pressure();
        ratio.ln().abs() < SAME_DYNAMIC_PRESSURE.ln()
    }
}

impl Passage {
    /// `None` without both an inlet and an outlet.
    pub fn of(problem: &Problem, solution: &Solution) -> Option<Self> {
        let inlet = Station::of(problem, solution, Role::Inlet)?;
        let outlet = Station::of(problem, solution, Role::Outlet)?;
        let head = inlet.total_pressure - inlet.pressure;
        Some(Self {
            kind: kind(problem, &inlet),
            inlet,
            outlet,
            total_pressure_ratio: outlet.total_pressure / inlet.total_pressure,
            loss_coefficient: (head > 1e-12 * inlet.pressure)
                .then(|| (inlet.total_pressure - outlet.total_pressure) / head),
            turning: (inlet.angle - outlet.angle + 180.0).rem_euclid(360.0) - 180.0,
            thrust: thrust(problem, solution),
            choked: is_choked(problem, solution, inlet.total_pressure),
            inlet_coefficients: solution.forces.and_then(|forces| on_inlet(problem, solution, &inlet, forces)),
        })
    }

    /// Whether walls, and not a far field, confine the flow.
    pub fn is_internal(&self) -> bool {
        self.kind != PassageKind::Open
    }
}

fn kind(problem: &Problem, inlet: &Station) -> PassageKind {
    if problem.has_role(Role::Farfield) {
        return PassageKind::Open;
    }
    if problem.has_role(Role::Wall) && problem.is_periodic() {
        return PassageKind::Cascade;
    }
    let is_streams = |value: f64, streams: f64| (value / streams - 1.0).abs() < 1e-3;
    let (gas, stream) = (problem.gas, problem.stream);
    let has_own_pressure = problem.boundaries.iter().any(|boundary| match boundary.condition {
        Condition::TotalInlet { total_pressure, .. } => !is_streams(total_pressure, gas.total_pressure(&stream)),
        Condition::PressureOutlet { pressure } => !is_streams(pressure, stream.pressure),
        _ => false,
    });
    let has_body = contours(&problem.mesh, &problem.roles()).iter().any(|contour| contour.is_body);
    let is_nozzle = has_own_pressure && !has_body && !inlet.is_near_stream(problem);
    if is_nozzle { PassageKind::Nozzle } else { PassageKind::Channel }
}

/// ∫ (ρ u u·n + (p − p_a) n) over the outlet. The ambient p_a is its back pressure, or else the stream's pressure.
fn thrust(problem: &Problem, solution: &Solution) -> f64 {
    let (mut impulse, mut area) = (DVec2::ZERO, DVec2::ZERO);
    for (condition, face) in faces(problem, solution, Role::Outlet) {
        let ambient = match *condition {
            Condition::PressureOutlet { pressure } => pressure,
            _ => problem.stream.pressure,
        };
        impulse += outflow(face) * face.state.velocity + (face.state.pressure - ambient) * face.normal;
        area += face.normal;
    }
    impulse.dot(area.normalize_or_zero())
}

fn on_inlet(problem: &Problem, solution: &Solution, inlet: &Station, forces: Forces) -> Option<Coefficients> {
    let (Some(reference), stream) = (problem.reference, solution.snapshot.stream) else { return None };
    if problem.terms.is_axisymmetric {
        return None;
    }
    // A wall that is not closed feels the level of the pressure too, which is now measured from the inlet's.
    let (mut area, mut moment) = (DVec2::ZERO, 0.0);
    for (faces, _) in solution.boundaries.iter().zip(problem.loaded_walls()).filter(|(_, loaded)| *loaded) {
        area += faces.iter().map(|face| face.normal / reference.length).sum::<DVec2>();
        moment -= faces.iter().map(|face| (face.center - reference.moment_center).perp_dot(face.normal)).sum::<f64>();
    }
    let (drop, old, new) =
        (stream.pressure - inlet.pressure, stream.dynamic_pressure(), inlet.dynamic_pressure(&problem.gas));
    let force = old * stream.velocity.normalize().rotate(DVec2::new(forces.cd, forces.cl)) + drop * area;
    let [cd, cl] = (DVec2::from_angle(-inlet.angle.to_radians()).rotate(force) / new).to_array();
    let cm = (old * forces.cm + drop * moment / reference.length.powi(2)) / new;
    (cl + cd + cm).is_finite().then_some(Coefficients { cl, cd, cm })
}
