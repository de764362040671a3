//! The notes and warnings of a two-dimensional case on its mesh.

use super::Case2d;
use crate::case::keys::viscosity::ViscosityPlan;
use crate::case::posing::layout::Layout;
use crate::case::posing::{fidelity, pairing};
use crate::error::Note;
use crate::format::digits;
use crate::problem::{Problem, Reference, Viscosity};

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
    pub fn notes(&self, problem: &Problem) -> Vec<Note> {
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
            Note::of_default(format!("the Reynolds number is on a length of {length} m{aside}"), "flow.reynolds_length")
        });
        let limit =
            "the boundary layer is turbulent from the nose, so drag is too high where a real one would stay laminar";
        let limit = problem.terms.turbulence().and(problem.reference).map(|_| Note::from(limit.to_owned()));
        let (flux, method) = (self.method.flux_note(&problem.method), self.method.note(problem));
        [flux, model, limit, length, method, self.reference_note(problem)].into_iter().flatten().collect()
    }

    /// Says what the coefficients are measured against, where that was guessed from a grid file's walls.
    fn reference_note(&self, problem: &Problem) -> Option<Note> {
        let Reference { length, moment_center } = problem.reference?;
        let is_guess = self.mesh.shape().is_none() && (self.reference_length.is_none() || self.moment_center.is_none());
        if self.axis.is_some() {
            let note =
                || Note::of_default(format!("CD is on a circle of diameter {}", length as f32), "reference.length");
            return self.reference_length.is_none().then(note);
        }
        let body_alone = problem.has_unloaded_walls();
        (is_guess || body_alone).then(|| {
            let (length, center) = (length as f32, digits::point(moment_center, length));
            let whose = if body_alone { " are those of the closed body alone, and" } else { "" };
            Note::of_default(
                format!("coefficients{whose} use the length {length} and moments about {center}"),
                "[reference]",
            )
        })
    }

    /// Says, before there is a mesh, which upwind flux the case takes by default.
    pub fn flux_note(&self) -> Option<Note> {
        self.method.flux_note(&self.method())
    }
}
