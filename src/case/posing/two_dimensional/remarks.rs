//! The notes and warnings of a two-dimensional case on its mesh.

use super::Case2d;
use crate::case::keys::flux;
use crate::case::keys::viscosity::ViscosityPlan;
use crate::case::posing::layout::Layout;
use crate::case::posing::{fidelity, pairing};
use crate::format::digits;
use crate::problem::{Goal, Method, Problem, Reference, Viscosity};

impl Case2d {
    /// What looks wrong only once there is a mesh.
    pub fn warnings(&self, problem: &Problem) -> Vec<String> {
        let mut warnings = pairing::warnings(problem);
        warnings.extend(self.regions.iter().filter_map(|layer| layer.region.warning_if_empty(&problem.mesh)));
        warnings.extend(self.sources.iter().filter_map(|zone| zone.warning_if_outside(&problem.mesh)));
        warnings.extend(self.method.warning(&problem.method));
        if problem.reference.is_none() && self.gives_reference() {
            warnings.push("[reference] has no effect: coefficients need a wall and a moving stream.".into());
        }
        warnings
    }

    /// For a generated mesh with too few cells to follow its shape.
    pub fn warning_of_lost_shape(&self, layout: &Layout) -> Option<String> {
        fidelity::warning(&self.mesh, layout)
    }

    /// What was chosen for the case, for the user to read.
    pub fn notes(&self, problem: &Problem) -> Vec<String> {
        let viscous = self.viscosity.zip(problem.terms.viscosity);
        let model = viscous.and_then(|(plan, viscosity)| plan.note(&viscosity));
        let is_length_open = |(plan, viscosity): &(ViscosityPlan, Viscosity)| {
            plan.reynolds_length.is_none()
                && problem.reference.is_none()
                && self.reference_length.is_none()
                && viscosity.reynolds > 0.0
        };
        let length = viscous.filter(is_length_open).map(|(_, Viscosity { reynolds, reynolds_length, .. })| {
            let (length, size) = (reynolds_length as f32, self.mesh.size() as f32);
            let on_size = digits::reynolds(reynolds * f64::from(size / length));
            let aside =
                if size == length { String::new() } else { format!(", and so {on_size} on the mesh's {size} m") };
            format!("the Reynolds number is on {length} m{aside}; flow.reynolds_length sets another length")
        });
        let limit = problem.terms.turbulence().and(problem.reference).map(|_| {
            "the boundary layer is turbulent from the nose, so drag is too high where a real one would stay laminar"
                .into()
        });
        [self.flux_note(problem.method), model, limit, length, self.method.note(problem), self.reference_note(problem)]
            .into_iter()
            .flatten()
            .collect()
    }

    /// Says what the coefficients are measured against, where that was guessed from a grid file's walls.
    fn reference_note(&self, problem: &Problem) -> Option<String> {
        let Reference { length, moment_center } = problem.reference?;
        let is_guess = self.mesh.shape().is_none() && (self.reference_length.is_none() || self.moment_center.is_none());
        if self.axis.is_some() {
            let note = || format!("CD is on a circle of diameter {}; reference.length sets another", length as f32);
            return self.reference_length.is_none().then(note);
        }
        let body_alone = problem.has_unloaded_walls();
        (is_guess || body_alone).then(|| {
            let (length, center) = (length as f32, digits::point(moment_center, length));
            let whose = if body_alone { " are those of the closed body alone, and" } else { "" };
            format!("coefficients{whose} use the length {length} and moments about {center}; [reference] sets others")
        })
    }

    /// Says which flux was taken, where the case leaves that open and it is not JST.
    pub fn flux_note(&self, method: Method) -> Option<String> {
        let upwind = method.upwind.filter(|_| self.leaves_flux_open())?;
        Some(flux::note(upwind.riemann.into(), upwind.limiter, matches!(self.goal, Goal::Steady { .. })))
    }
}
