//! The flux and the smoother of a problem. `docs/method.md` has the measurements behind the defaults.

use crate::case::keys::flux;
use crate::case::keys::method::MethodPlan;
use crate::case::reader::Setting;
use crate::error::{Error, Note, Result};
use crate::mesh::Block;
use crate::problem::identity::ROUNDING;
use crate::problem::{Condition, Dissipation, FlowModel, Method, Problem, Smoother, Terms, Upwind};
use crate::scheme::speed::{driving_mach, has_strong_bow_shock};

/// The dual time steps in which the stream passes the reference length, where the case gives no step.
const STEPS_PER_LENGTH: f64 = 50.0;
/// A dual time step costs about as much as this many explicit ones.
const DUAL_STEP_COST: f64 = 60.0;
/// Below this Mach number, dissipation that is scaled by the speed of sound costs accuracy and cycles.
const SLOW_MACH: f64 = 0.2;
/// In inviscid flow, lines are quicker than explicit stages where the typical cell is this many times as long
/// along j as along i. On the grid of a boundary layer, which is stretched the other way, they are not.
const TYPICAL_STRETCH: f64 = 12.0;

impl MethodPlan {
    /// Fills in what the case leaves open. `problem` is the one that the method is for, once there is a mesh.
    pub fn choose(&self, terms: &Terms, problem: Option<&Problem>) -> Method {
        let suits_upwind = self.is_flux_open && (!self.is_steady || self.mach > Upwind::FROM_MACH * (1.0 + ROUNDING));
        let upwind = self.upwind.or(suits_upwind.then(|| Upwind::usual(self.is_steady)));
        let is_slow = problem.is_some_and(|problem| self.is_slow(problem));
        // The line-implicit smoother does not hold a strong bow shock, and an upwind flux does.
        let keeps_upwind = self.is_steady
            && upwind.is_some()
            && self.smoother != Some(Smoother::LineImplicit)
            && terms.model() == FlowModel::Laminar
            && problem.is_some_and(has_strong_bow_shock);
        let suits_preconditioned = !keeps_upwind && (terms.viscosity.is_some() || terms.sources.is_some() || is_slow);
        let suits_lines = match self.is_steady {
            _ if self.upwind.is_some() => false,
            true => suits_preconditioned || problem.is_some_and(|problem| self.lines_pay(problem)),
            false => problem.is_some_and(|problem| dual_steps_pay(problem, self.cfl)),
        };
        let is_implicit = self
            .smoother
            .map_or(suits_lines || self.need_of_lines(terms).is_some(), |smoother| smoother == Smoother::LineImplicit);
        let usual = match self.dissipation {
            Some(Dissipation::Preconditioned) => Method::preconditioned(),
            None if is_implicit && suits_preconditioned => Method::preconditioned(),
            _ => Method::default(),
        };
        let is_dual = is_implicit && !self.is_steady;
        Method {
            upwind: if is_implicit || suits_preconditioned { self.upwind } else { upwind },
            k2: self.k2.unwrap_or(usual.k2),
            k4: self.k4.unwrap_or(usual.k4),
            dissipation: self.dissipation.unwrap_or(usual.dissipation),
            multigrid: (self.is_steady || is_dual) && self.multigrid != Some(false),
            cfl: self.cfl,
            stages: self.stages,
            recover: self.recover,
            smoother: if is_implicit { Smoother::LineImplicit } else { Smoother::RungeKutta },
            dual_time_step: self.time_step.or_else(|| problem.and_then(usual_dual_step)).filter(|_| is_dual),
        }
    }

    /// Whether a steady flow gets the preconditioned flux for its speed.
    fn is_slow(&self, problem: &Problem) -> bool {
        let is_open = self.is_steady && self.is_flux_open && self.multigrid != Some(false);
        is_open && driving_mach(problem).is_some_and(|mach| mach < SLOW_MACH * (1.0 - ROUNDING))
    }

    /// Whether a steady, inviscid flow is solved sooner by lines. Supersonic streams are not.
    fn lines_pay(&self, problem: &Problem) -> bool {
        let is_stretched = |block: &Block| {
            let logs: Vec<f64> = block.sampled_log_aspects().collect();
            logs.iter().sum::<f64>() / (logs.len() as f64) < -TYPICAL_STRETCH.ln()
        };
        self.multigrid != Some(false)
            && problem.gas.mach(&problem.stream) < 1.0
            && problem.mesh.blocks.iter().any(is_stretched)
    }

    /// Refuses a method that cannot solve its problem.
    pub fn check(&self, Problem { method, terms, .. }: &Problem) -> Result<()> {
        match (method.smoother, self.need_of_lines(terms)) {
            (Smoother::RungeKutta, Some(need)) => Err(Error::input(format!(
                "{}: {need} needs \"line_implicit\". Give that, or leave this out.",
                self.places[0]
            ))),
            (Smoother::LineImplicit, need) if method.upwind.is_some() => Err(Error::input(format!(
                "scheme.flux: {} works only with the Runge–Kutta smoother, and {} asks for the line-implicit one. Leave \
                 out scheme.flux and scheme.limiter.",
                method.flux_name(),
                need.unwrap_or("solver.smoother")
            ))),
            (Smoother::LineImplicit, _) if !self.is_steady && method.dual_time_step.is_none() => Err(Error::input(
                "time.step: missing. This run takes dual time steps, and has no stream and length to size them by. \
                 Give the step in seconds.",
            )),
            _ => Ok(()),
        }
    }

    pub fn warning(&self, method: &Method) -> Option<String> {
        let usual = Method::default();
        if method.smoother == Smoother::LineImplicit && (self.cfl, self.stages) != (usual.cfl, usual.stages) {
            return Some(
                "solver.cfl and solver.stages have no effect: the line-implicit smoother sets its own.".into(),
            );
        }
        (self.multigrid == Some(true) && !method.multigrid)
            .then(|| format!("{}: has no effect in a time-accurate run with explicit steps.", self.places[1]))
    }

    /// Says which flux was taken, where the case leaves that open and it is not JST.
    pub fn flux_note(&self, method: &Method) -> Option<Note> {
        let upwind = method.upwind.filter(|_| self.is_flux_open)?;
        Some(flux::note(upwind.riemann.into(), upwind.limiter, self.is_steady))
    }

    /// Says which dissipation a slow run takes, or which steps a run in time, where the case leaves that open.
    pub fn note(&self, Problem { method, terms, .. }: &Problem) -> Option<Note> {
        if self.is_steady {
            let is_by_speed = self.is_flux_open && terms.viscosity.is_none() && terms.sources.is_none();
            let choice = format!("the dissipation is preconditioned, the default below Mach {SLOW_MACH}");
            return (is_by_speed && method.dissipation == Dissipation::Preconditioned)
                .then(|| Note::of_default(choice, "scheme.dissipation"));
        }
        let choice = match method.dual_time_step {
            Some(step) => format!(
                "the dual time step is {step:.3e} s, {STEPS_PER_LENGTH} while the stream passes the reference length"
            ),
            None => terms.viscosity.map(|_| "the time step is explicit, and not a longer, dual one")?.into(),
        };
        self.time_step.is_none().then(|| Note::of_default(choice, "time.step"))
    }

    /// What only the line-implicit smoother can do, if the case asks for any.
    fn need_of_lines(&self, terms: &Terms) -> Option<&'static str> {
        let needs = [
            (terms.model() == FlowModel::Sa, "the turbulence model"),
            (self.dissipation == Some(Dissipation::Preconditioned), "preconditioned dissipation"),
            (self.time_step.is_some(), "time.step"),
        ];
        needs.into_iter().find_map(|(is_asked, need)| is_asked.then_some(need))
    }
}

/// The keys that pin a problem's method down.
pub fn settings(Problem { method, .. }: &Problem) -> Vec<Setting> {
    let mut settings = vec![
        Setting::new("scheme.flux", method.flux_name()),
        Setting::new("solver.multigrid", method.multigrid),
        Setting::new("solver.smoother", <&str>::from(method.smoother)),
    ];
    match method.upwind {
        Some(upwind) => settings.push(Setting::new("scheme.limiter", <&str>::from(upwind.limiter))),
        None => settings.extend([
            Setting::new("scheme.k2", method.k2),
            Setting::new("scheme.k4", method.k4),
            Setting::new("scheme.dissipation", <&str>::from(method.dissipation)),
        ]),
    }
    settings.extend(method.dual_time_step.map(|step| Setting::new("time.step", step)));
    settings
}

fn usual_dual_step(problem: &Problem) -> Option<f64> {
    let of_reynolds = problem.terms.viscosity.map(|viscosity| viscosity.reynolds_length);
    let length = problem.reference.map(|reference| reference.length).or(of_reynolds)?;
    Some(length / (STEPS_PER_LENGTH * problem.stream.velocity.length())).filter(|step| step.is_finite())
}

/// Whether a stream moves past a wall, on cells so small that explicit steps would cost more than dual ones.
fn dual_steps_pay(problem: &Problem, cfl: f64) -> bool {
    let has_layer = problem.boundaries.iter().any(|wall| matches!(wall.condition, Condition::NoSlipWall { .. }));
    let (Some(viscosity), Some(step), true) = (problem.terms.viscosity, usual_dual_step(problem), has_layer) else {
        return false;
    };
    let Problem { gas, stream, mesh, .. } = problem;
    let diffusivity = (gas.gamma / viscosity.prandtl).max(4.0 / 3.0) * viscosity.at_stream / stream.density;
    let widths = mesh.blocks.iter().flat_map(|block| block.cell_indices().map(|(i, j)| block.width(i, j)));
    let width = widths.fold(f64::INFINITY, f64::min);
    step > DUAL_STEP_COST * cfl * width
        / (stream.velocity.length() + gas.sound_speed(stream) + 4.0 * diffusivity / width)
}
