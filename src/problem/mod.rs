//! Everything that defines a two-dimensional flow problem. SI units, angles in radians.

// A field that is destructured for the identity, and then forgotten, must not compile.
#![deny(unused_variables)]

mod boundary;
pub mod identity;
mod method;
mod terms;

use std::sync::Arc;

pub use boundary::{Boundary, Condition, Kind, NoSlip, Profile, Thermal};
use glam::DVec2;
pub use method::{Dissipation, Limiter, Method, Riemann, Smoother, Upwind};
pub use terms::{FlowModel, MOST_SCALARS, Model, Source, Sources, Terms, Turbulence, Viscosity, ViscosityLaw};

use self::identity::{Entries, Identity, state_numbers};
use crate::gas::{Gas, Primitive};
use crate::mesh::{Chord, Mesh, Role, Span, contour};

/// What the force coefficients are measured against.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reference {
    /// In axisymmetric flow, the diameter of the circle whose area the coefficients are on.
    pub length: f64,
    pub moment_center: DVec2,
}

impl From<Chord> for Reference {
    fn from(chord: Chord) -> Self {
        Self { length: chord.length(), moment_center: chord.quarter() }
    }
}

/// When a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    Steady {
        orders: f64,
        max_cycles: usize,
        force_tolerance: Option<f64>,
        /// The lift coefficient that α is adjusted to reach.
        lift: Option<f64>,
    },
    Transient {
        end: f64,
        frame_interval: Option<f64>,
        max_steps: usize,
    },
}

#[derive(Clone)]
pub struct Problem {
    pub mesh: Arc<Mesh>,
    /// With the mesh's joins, these cover every face of the boundary exactly once.
    pub boundaries: Vec<Boundary>,
    /// What the mesh's maker calls each of the first boundaries, if anything.
    pub names: Vec<Option<String>>,
    pub gas: Gas,
    pub terms: Terms,
    /// The free stream, or the reference state of a channel. It may be at rest.
    pub stream: Primitive,
    /// Present when forces are wanted, which takes a wall and a moving stream.
    pub reference: Option<Reference>,
    /// Takes effect in steady subsonic flow round a body with a far field.
    pub vortex_correction: bool,
    /// `None` starts from the stream.
    pub initial: Option<Profile>,
    pub method: Method,
    pub goal: Goal,
    /// The case keys that are stored with a result, so that it can go on as it was made.
    pub choices: Entries,
}

impl Problem {
    pub fn roles(&self) -> Vec<(Span, Role)> {
        self.boundaries.iter().map(|boundary| (boundary.span, boundary.condition.role())).collect()
    }

    pub fn has_role(&self, role: Role) -> bool {
        self.boundaries.iter().any(|boundary| boundary.condition.role() == role)
    }

    /// For each boundary, whether it counts in the force coefficients. Beside a closed body, other walls do not.
    pub fn loaded_walls(&self) -> Vec<bool> {
        contour::loaded_walls(&self.mesh, &self.roles())
    }

    pub fn has_unloaded_walls(&self) -> bool {
        self.boundaries
            .iter()
            .zip(self.loaded_walls())
            .any(|(boundary, loaded)| boundary.condition.is_wall() && !loaded)
    }

    pub fn is_periodic(&self) -> bool {
        self.mesh.periods().next().is_some()
    }

    /// The mesh's points are left to the caller: a restart file holds them, and a polar compares sums over them.
    pub fn identity(&self) -> Identity {
        let Self {
            mesh,
            boundaries,
            names: _,
            gas,
            terms,
            stream,
            reference,
            vortex_correction,
            initial,
            method,
            goal,
            choices,
        } = self;
        let Primitive { density, velocity, pressure } = *stream;
        let mut identity = Identity { choices: choices.clone(), ..Identity::default() };
        let flow = &mut identity.flow;
        flow.add_gas(gas);
        terms.identify(flow);
        flow.add("flow.density", density).add("flow.pressure", pressure).add("flow.speed", velocity.length());
        flow.add("flow.vortex_correction", *vortex_correction);
        boundaries.iter().for_each(|boundary| boundary.identify(mesh, flow));
        // A steady answer forgets its start.
        if let (Goal::Transient { .. }, Some(profile)) = (goal, initial) {
            flow.add("initial", initial_moments(mesh, profile));
        }
        if let Some(Reference { length, moment_center }) = *reference {
            let center = moment_center.to_array();
            identity.reference.add("reference.length", length).add("reference.moment_center", center);
            identity.reference.add_unless("reference.body_alone", self.has_unloaded_walls(), false);
        }
        method.identify(&mut identity);
        goal.identify(velocity.to_angle(), &mut identity);
        identity
    }
}

impl Goal {
    fn identify(&self, alpha: f64, Identity { flow, stop, iteration, .. }: &mut Identity) {
        match *self {
            Self::Steady { orders, max_cycles, force_tolerance, lift } => {
                let (name, target) = lift.map_or(("flow.alpha", alpha), |lift| ("flow.cl", lift));
                flow.add(name, target);
                stop.add("stop.orders", orders).add_unless("stop.force_tolerance", force_tolerance.unwrap_or(0.0), 0.0);
                iteration.add("stop.max_cycles", max_cycles as f64);
            }
            Self::Transient { end, frame_interval, max_steps } => {
                flow.add("flow.alpha", alpha).add("time", true);
                stop.add("time.end", end).add_unless("time.frame_interval", frame_interval.unwrap_or(0.0), 0.0);
                iteration.add("time.max_steps", max_steps as f64);
            }
        }
    }
}

/// Sums over the initial state, weighted unevenly so that a moved region or a reversed velocity shows.
fn initial_moments(mesh: &Mesh, profile: &Profile) -> [f64; 4] {
    let centers = mesh.blocks.iter().flat_map(|block| block.cell_indices().map(|(i, j)| block.center(i, j)));
    let (mut sums, cells) = ([0.0; 4], mesh.cells() as f64);
    for (index, center) in centers.enumerate() {
        let weight = (index + 1) as f64 / cells;
        for (sum, value) in sums.iter_mut().zip(state_numbers(&profile(center))) {
            *sum += weight * (value + 2.0 * value.abs());
        }
    }
    sums
}
