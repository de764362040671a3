//! `[scheme]`, `[solver]`, `[stop]` and `[time]`.

use super::flux;
use crate::case::reader::kinds::{Kind, array, between, boolean, count, number, one_of, positive};
use crate::case::reader::setting::Setting;
use crate::case::reader::table::Table;
use crate::error::{Error, Result};
use crate::mesh::Block;
use crate::problem::identity::ROUNDING;
use crate::problem::{Condition, Dissipation, FlowModel, Goal, Method, Problem, Smoother, Terms};
use crate::scheme::speed::{driving_mach, has_strong_bow_shock};

const MOST_CYCLES: usize = 1_000_000_000;
const MOST_FRAMES: f64 = 9999.0;
/// What other stage coefficients than the default ones are known to be stable at.
const CAUTIOUS_CFL: f64 = 2.0;
/// The four stages' limit is 2√2. Past it a time-accurate run can spoil its answer and still not blow up.
const STABLE_CFL: f64 = 2.8;
/// The dual time steps in which the stream passes the reference length, where the case gives no step.
const STEPS_PER_LENGTH: f64 = 50.0;
/// A dual time step costs about as much as this many explicit ones.
const DUAL_STEP_COST: f64 = 60.0;
/// Below this Mach number, dissipation that is scaled by the speed of sound costs accuracy and cycles.
const SLOW_MACH: f64 = 0.2;
/// In inviscid flow, lines are quicker than explicit stages where the typical cell is this many times as long
/// along j as along i. On the grid of a boundary layer, which is stretched the other way, they are not.
const TYPICAL_STRETCH: f64 = 12.0;
const DISSIPATIONS: [(&str, Dissipation); 3] =
    [("scalar", Dissipation::Scalar), ("matrix", Dissipation::Matrix), ("preconditioned", Dissipation::Preconditioned)];
const SMOOTHERS: [(&str, Smoother); 2] =
    [("runge_kutta", Smoother::RungeKutta), ("line_implicit", Smoother::LineImplicit)];

/// What a case says of its method. The rest depends on the flow and on the mesh.
#[derive(Clone)]
pub struct MethodPlan {
    pub flux: flux::Choice,
    k2: Option<f64>,
    k4: Option<f64>,
    dissipation: Option<Dissipation>,
    smoother: Option<Smoother>,
    multigrid: Option<bool>,
    cfl: f64,
    stages: [f64; 4],
    recover: bool,
    time_step: Option<f64>,
    is_steady: bool,
    /// Where `solver.smoother` and `solver.multigrid` were given, for messages.
    places: [String; 2],
}

impl MethodPlan {
    pub fn read(root: &Table, flux: flux::Choice) -> Result<Self> {
        let (scheme, solver, usual) = (root.table("scheme"), root.table("solver"), Method::default());
        let steady = !root.has("time");
        // An upwind flux leaves these unread, so they are reported as having no effect.
        let (k2, k4, dissipation) = match flux.upwind {
            Some(_) => (None, None, None),
            None => (
                scheme.get("k2", between(0.0, 10.0))?,
                scheme.get("k4", between(0.0, 1.0))?,
                scheme.get("dissipation", one_of(&DISSIPATIONS))?,
            ),
        };
        let multigrid = solver.get("multigrid", boolean())?;
        let stages = solver.or("stages", stage_coefficients(), usual.stages)?;
        let usual_stages = stages.iter().zip(usual.stages).all(|(given, usual)| (given - usual).abs() < 5e-3);
        if !steady && (stages[2] - 0.5).abs() > 1e-9 {
            solver.warn("stages", "these are only first order in time. The default ones are second order.");
        }
        let cfl = solver.or("cfl", positive(), if usual_stages { usual.cfl } else { CAUTIOUS_CFL })?;
        if !steady && cfl > STABLE_CFL {
            return Err(solver.error("cfl", &format!("time-accurate steps are unstable above {STABLE_CFL}. Lower it.")));
        }
        Ok(Self {
            flux,
            k2,
            k4,
            dissipation,
            smoother: solver.get("smoother", one_of(&SMOOTHERS))?,
            multigrid,
            cfl,
            stages,
            recover: solver.or("recover", boolean(), usual.recover)?,
            time_step: root.table("time").get("step", positive().described("a time step in seconds, above 0"))?,
            is_steady: steady,
            places: ["smoother", "multigrid"].map(|key| solver.place(key)),
        })
    }

    /// Fills in what the case leaves open. `problem` is the one that the method is for, once there is a mesh.
    pub fn choose(&self, terms: &Terms, problem: Option<&Problem>) -> Method {
        let is_slow = problem.is_some_and(|problem| self.is_slow(problem));
        // The line-implicit smoother does not hold a strong bow shock, and an upwind flux does.
        let keeps_upwind = self.is_steady
            && self.flux.upwind.is_some()
            && self.smoother != Some(Smoother::LineImplicit)
            && terms.model() == FlowModel::Laminar
            && problem.is_some_and(has_strong_bow_shock);
        let suits_preconditioned = !keeps_upwind && (terms.viscosity.is_some() || terms.sources.is_some() || is_slow);
        let suits_lines = match self.is_steady {
            _ if self.flux.named().is_some() => false,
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
            upwind: if is_implicit || suits_preconditioned { self.flux.named() } else { self.flux.upwind },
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
        let is_open = self.is_steady && self.flux.is_open && self.multigrid != Some(false);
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

    /// Says which dissipation a slow run takes, or which steps a run in time, where the case leaves that open and there is a choice.
    pub fn note(&self, Problem { method, terms, .. }: &Problem) -> Option<String> {
        match method.dual_time_step {
            _ if self.is_steady && self.flux.is_open && terms.viscosity.is_none() && terms.sources.is_none() => {
                (method.dissipation == Dissipation::Preconditioned).then(|| {
                    format!("the dissipation is preconditioned, the default below Mach {SLOW_MACH}; scheme.dissipation sets another")
                })
            }
            _ if self.is_steady || self.time_step.is_some() => None,
            Some(step) => Some(format!(
                "dual time steps of {step:.3e} s, {STEPS_PER_LENGTH} while the stream passes the reference length; \
                 time.step sets others"
            )),
            None => terms.viscosity.map(|_| "explicit time steps; time.step selects longer, dual ones".into()),
        }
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
    fn name<T: PartialEq>(names: &[(&'static str, T)], value: T) -> &'static str {
        names.iter().find(|(_, named)| *named == value).map_or("", |(name, _)| name)
    }
    let mut settings = vec![
        Setting::new("scheme.flux", method.flux_name()),
        Setting::new("solver.multigrid", method.multigrid),
        Setting::new("solver.smoother", name(&SMOOTHERS, method.smoother)),
    ];
    match method.upwind {
        Some(upwind) => settings.push(Setting::new("scheme.limiter", <&str>::from(upwind.limiter))),
        None => settings.extend([
            Setting::new("scheme.k2", method.k2),
            Setting::new("scheme.k4", method.k4),
            Setting::new("scheme.dissipation", name(&DISSIPATIONS, method.dissipation)),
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

pub fn stage_coefficients() -> Kind<[f64; 4]> {
    let valid = |stages: &[f64; 4]| stages.iter().all(|&stage| stage > 0.0 && stage <= 1.0) && stages[3] == 1.0;
    array(number()).such_that("four numbers above 0 and up to 1, the last of them 1", valid)
}

pub fn orders() -> Kind<f64> {
    number().such_that("a number of orders above 0, up to 30", |&orders| orders > 0.0 && orders <= 30.0)
}

pub fn goal(root: &Table, method: &MethodPlan, lift: Option<f64>) -> Result<Goal> {
    if root.has("time") {
        if lift.is_some() {
            return Err(root.table("flow").error("cl", "needs a steady run. Give `alpha`, or remove [time]."));
        }
        return transient(&root.table("time"));
    }
    let stop = root.table("stop");
    Ok(Goal::Steady {
        orders: stop.or("orders", orders(), 6)?,
        max_cycles: stop.or(
            "max_cycles",
            count(1, MOST_CYCLES),
            if method.multigrid == Some(false) { 100_000 } else { 1000 },
        )?,
        force_tolerance: stop.get("force_tolerance", positive())?,
        lift,
    })
}

fn transient(time: &Table) -> Result<Goal> {
    let end = time.require("end", positive().described("the end time in seconds, a positive number"))?;
    let frame_interval = time.get("frame_interval", positive())?;
    if frame_interval.is_some_and(|interval| end / interval > MOST_FRAMES) {
        let message = format!("gives over {MOST_FRAMES} frames. Make it at least {:.3e}.", 1.001 * end / MOST_FRAMES);
        return Err(time.error("frame_interval", &message));
    }
    Ok(Goal::Transient { end, frame_interval, max_steps: time.or("max_steps", count(1, MOST_CYCLES), 1_000_000)? })
}
