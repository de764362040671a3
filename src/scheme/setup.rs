//! A problem in the form that a back end takes.

use std::sync::Arc;

use glam::DVec2;

use super::halo::{self, HaloEntry};
use super::patches::{moment_center, patches};
use super::speed::driving_mach;
use super::{BoundaryPatch, Scales, Stencils, vortex};
use crate::mesh::{Coarsening, Hierarchy, Role};
use crate::physics::FreeStream;
use crate::problem::{Dissipation, Goal, Problem, Smoother};

/// The preconditioner's least M², over that of the flow. At 1 it diverges near stagnation points.
const PRECONDITIONER_CUT_OFF: f64 = 3.0;

pub struct Discretisation {
    pub stream: FreeStream,
    /// For each level.
    pub patches: Vec<Vec<BoundaryPatch>>,
    pub stencils: Option<Arc<Stencils>>,
    /// For each level, in viscous flow.
    pub halos: Vec<Vec<HaloEntry>>,
    /// Whether an f64 engine that can should work in f32 until it is told to widen.
    pub starts_in_f32: bool,
}

impl Discretisation {
    pub fn new(problem: &Problem, hierarchy: &Hierarchy, stencils: Option<&Arc<Stencils>>) -> Self {
        let scales = Scales::new(problem.gas, problem.stream, hierarchy.length);
        let ghosts =
            stencils.filter(|_| problem.terms.viscosity.is_some()).map_or(&[][..], |stencils| &stencils.ghosts);
        Self {
            stream: free_stream(problem, hierarchy, &scales),
            patches: (0..hierarchy.levels.len()).map(|level| patches(problem, hierarchy, &scales, level)).collect(),
            stencils: stencils.cloned(),
            halos: ghosts
                .iter()
                .map(|level| level.iter().map(|ghost| halo::entry(ghost, problem, &scales)).collect())
                .collect(),
            starts_in_f32: false,
        }
    }
}

fn free_stream(problem: &Problem, hierarchy: &Hierarchy, scales: &Scales) -> FreeStream {
    let vortex = vortex::position(problem).map(|position| (position - moment_center(problem)) / scales.length);
    let (is_steady, is_implicit) =
        (matches!(problem.goal, Goal::Steady { .. }), problem.method.smoother == Smoother::LineImplicit);
    let mut stream = FreeStream {
        is_implicit: is_implicit.into(),
        is_upwind: problem.method.upwind.is_some().into(),
        is_axisymmetric: problem.terms.is_axisymmetric.into(),
        acceleration_unit: scales.time() / scales.speed,
        heat_unit: scales.length / scales.energy_flux(),
        ..FreeStream::new(problem.gas.gamma, problem.stream.velocity / scales.speed, vortex, is_steady || is_implicit)
    };
    if let Some(viscosity) = problem.terms.viscosity {
        let sutherland = viscosity.sutherland_ratio(problem.gas.temperature(&problem.stream));
        (stream.is_sutherland, stream.sutherland) = (sutherland.is_some().into(), sutherland.unwrap_or(1.0));
        (stream.viscosity, stream.inverse_prandtl) =
            (viscosity.at_stream / scales.viscosity(), viscosity.prandtl.recip());
        stream.scalars = viscosity.turbulence.map_or(DVec2::ZERO, |it| it.in_stream.into()).into();
    }
    if let Some(mach) = is_implicit.then(|| driving_mach(problem)).flatten() {
        stream.speed_scale = mach.min(1.0);
        if problem.method.dissipation == Dissipation::Preconditioned {
            stream.least_mach_squared = (PRECONDITIONER_CUT_OFF * mach * mach).min(1.0);
        }
    }
    let is_closed = problem.boundaries.iter().all(|it| matches!(it.condition.role(), Role::Wall | Role::Symmetry));
    if is_closed && is_steady && is_implicit {
        let [volume, mass_departure] = initial_content(problem, hierarchy);
        (stream.kept_mass, stream.inverse_mass) = (mass_departure, (volume + mass_departure).recip());
    }
    stream
}

/// Σ V and Σ δρ V of the problem's initial state.
fn initial_content(problem: &Problem, hierarchy: &Hierarchy) -> [f64; 2] {
    let (volumes, mut sums) = (hierarchy.volumes(0, &[]), [0.0; 2]);
    for (block, j, slots) in hierarchy.levels[0].rows() {
        for (i, volume) in volumes[slots].iter().enumerate() {
            let state = problem
                .initial
                .as_ref()
                .map_or(problem.stream, |profile| profile(problem.mesh.blocks[block].center(i, j)));
            sums = [sums[0] + volume, sums[1] + volume * (state.density / problem.stream.density - 1.0)];
        }
    }
    sums
}

/// The levels that a problem is solved on.
pub fn hierarchy(problem: &Problem) -> Hierarchy {
    let boundaries: Vec<_> = problem.boundaries.iter().map(|boundary| boundary.span).collect();
    let multigrid = problem.method.multigrid;
    let coarsening = match (problem.method.smoother, problem.goal) {
        (Smoother::LineImplicit, _) => Coarsening::Full { multigrid },
        (Smoother::RungeKutta, Goal::Steady { .. }) if multigrid => Coarsening::Directional,
        (Smoother::RungeKutta, _) => Coarsening::None,
    };
    Hierarchy::new(problem.mesh.clone(), &boundaries, coarsening, problem.terms.is_axisymmetric)
}
