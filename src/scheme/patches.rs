//! Boundary conditions compiled to patches of faces, in solver units.

use glam::DVec2;

use super::Scales;
use super::halo::sliding;
use crate::gas;
use crate::mesh::Hierarchy;
use crate::physics::boundary::conditions::Imposed;
use crate::physics::components::record;
use crate::physics::{BoundaryFace, Flux, Primitive};
use crate::problem::{Condition, Kind, Problem};

/// The faces of one boundary on one level.
#[derive(Clone, Debug)]
pub struct BoundaryPatch {
    pub kind: Kind,
    /// Whether it counts in the forces.
    pub is_loaded: bool,
    /// The slot of the cell inside the first face.
    pub first: usize,
    /// From one face's cell to the next face's.
    pub along: usize,
    /// From a cell to the one behind it.
    pub inward: isize,
    pub has_second_cell: bool,
    /// The first face's place among the level's perimeter faces. The others follow it.
    pub perimeter: usize,
    pub faces: Vec<BoundaryFace>,
}

record! {
    /// What the last fill left on a face of a block's perimeter. On a join all but `ends_join` is zero.
    pub struct PerimeterFace<N> {
        /// Outward.
        pub flux: Flux<N>,
        pub state: Primitive<N>,
        /// The viscous part of the outward flux, which is not in `flux`. It is 0 until the next `TermResidual`.
        pub viscous: Flux<N>,
        /// 1 on a boundary.
        pub is_boundary: N,
        /// 1 on the first and last face of a join. Its two sides may not see the same cells beyond that end.
        pub ends_join: N,
    }
}

impl PerimeterFace {
    pub fn join_end() -> Self {
        Self { ends_join: 1.0, ..Self::default() }
    }
}

pub fn moment_center(problem: &Problem) -> DVec2 {
    problem.reference.map_or(DVec2::ZERO, |reference| reference.moment_center)
}

/// One for each of the problem's boundaries, in their order.
pub fn patches(problem: &Problem, hierarchy: &Hierarchy, scales: &Scales, level: usize) -> Vec<BoundaryPatch> {
    let patches = problem.boundaries.iter().zip(problem.loaded_walls()).map(|(boundary, is_loaded)| {
        let (index, side) = (boundary.span.block, boundary.span.side);
        let (block, layout) = (&hierarchy.mesh.blocks[index], &hierarchy.levels[level].blocks[index]);
        let span = layout.span(&boundary.span);
        let faces = span.faces().map(|k| {
            let fine = layout.lines[side.axis()][k]..layout.lines[side.axis()][k + 1];
            let center = side.point(block, fine.start).midpoint(side.point(block, fine.end));
            let area: DVec2 = fine.map(|k| side.outward(block, hierarchy.handedness[index], k)).sum();
            BoundaryFace {
                imposed: imposed(&boundary.condition, scales, center, area.normalize_or_zero()),
                area: (area / scales.length * hierarchy.radius(center)).into(),
                position: ((center - moment_center(problem)) / scales.length).into(),
            }
        });
        let first = layout.slot_beside(side, span.start, 0);
        BoundaryPatch {
            kind: boundary.condition.kind(),
            is_loaded,
            first,
            along: layout.along(side),
            inward: layout.slot_beside(side, span.start, 1) as isize - first as isize,
            has_second_cell: layout.thickness(side) > 1,
            perimeter: layout.perimeter_face(side, span.start),
            faces: faces.collect(),
        }
    });
    patches.collect()
}

/// The faces of the total inlets, each counted by the square of its supply's departure from the stream, up to 1. An
/// inlet rounds values of that size, however near the stream the flow is.
pub fn inlet_rounding(problem: &Problem, scales: &Scales) -> f64 {
    let inlets = problem.boundaries.iter().filter(|boundary| boundary.condition.kind() == Kind::TotalInlet);
    let weighted = inlets.map(|inlet| {
        let Primitive { density, velocity, pressure } =
            imposed(&inlet.condition, scales, DVec2::ZERO, DVec2::ZERO).state;
        let size_squared = density * density + DVec2::from(velocity).length_squared() + pressure * pressure;
        inlet.span.faces().len() as f64 * size_squared.min(1.0)
    });
    weighted.sum()
}

fn imposed(condition: &Condition, scales: &Scales, center: DVec2, normal: DVec2) -> Imposed {
    let (gas, nothing) = (scales.gas, Imposed::default());
    let of_state = |state: gas::Primitive| Imposed { state: scales.departure(&state), ..nothing };
    let at_temperature = |velocity, temperature: f64, pressure: f64| {
        of_state(gas::Primitive { density: pressure / (gas.gas_constant * temperature), velocity, pressure })
    };
    match *condition {
        Condition::Wall | Condition::Symmetry | Condition::Axis => nothing,
        Condition::Farfield | Condition::SupersonicOutlet => nothing,
        Condition::NoSlipWall { velocity, .. } => {
            of_state(gas::Primitive { velocity: sliding(velocity, normal), ..scales.stream })
        }
        Condition::GivenFarfield(state) => of_state(state),
        Condition::TotalInlet { total_pressure, total_temperature, angle, mach } => {
            let direction = DVec2::from_angle(angle);
            let temperature = |mach: f64| total_temperature / gas.total_temperature_ratio(mach);
            let velocity = |mach: f64| mach * (gas.gamma * gas.gas_constant * temperature(mach)).sqrt() * direction;
            let subsonic = mach.min(1.0);
            let pressure = total_pressure / gas.total_pressure_ratio(subsonic);
            let supply = at_temperature(velocity(subsonic), temperature(subsonic), pressure);
            Imposed { velocity: (velocity(mach) / scales.speed).into(), direction: direction.into(), ..supply }
        }
        Condition::TotalInletAtSpeed { total_pressure, total_temperature, speed, angle } => {
            let temperature = total_temperature - 0.5 * speed * speed / gas.heat_capacity();
            let pressure = total_pressure * (temperature / total_temperature).powf(gas.gamma / (gas.gamma - 1.0));
            at_temperature(speed * DVec2::from_angle(angle), temperature, pressure)
        }
        Condition::VelocityInlet { velocity, temperature, pressure } => at_temperature(velocity, temperature, pressure),
        Condition::SupersonicInlet(ref profile) => of_state(profile(center)),
        Condition::PressureOutlet { pressure } => of_state(gas::Primitive { pressure, ..scales.stream }),
        Condition::VelocityOutlet { speed } => Imposed { velocity: (normal * speed / scales.speed).into(), ..nothing },
    }
}
