//! `[scheme]`, `[solver]`, `[stop]` and `[time]`.

use super::flux;
use crate::case::reader::{Kind, Table, array, between, boolean, count, key, number, one_of, positive, variant};
use crate::error::Result;
use crate::problem::{Dissipation, Goal, Method, Riemann, Smoother, Upwind};

const MOST_CYCLES: usize = 1_000_000_000;
const MOST_FRAMES: f64 = 9999.0;
/// What other stage coefficients than the default ones are known to be stable at.
const CAUTIOUS_CFL: f64 = 2.0;
/// The four stages' limit is 2√2. Past it a time-accurate run can spoil its answer and still not blow up.
const STABLE_CFL: f64 = 2.8;

/// What a case says of its method. The rest depends on the flow and on the mesh.
#[derive(Clone)]
pub struct MethodPlan {
    /// The one that the case asks for.
    pub upwind: Option<Upwind>,
    /// Whether it names neither a flux nor a key of one.
    pub is_flux_open: bool,
    /// Of the stream.
    pub mach: f64,
    pub k2: Option<f64>,
    pub k4: Option<f64>,
    pub dissipation: Option<Dissipation>,
    pub smoother: Option<Smoother>,
    pub multigrid: Option<bool>,
    pub cfl: f64,
    pub stages: [f64; 4],
    pub recover: bool,
    pub time_step: Option<f64>,
    pub is_steady: bool,
    /// Where `solver.smoother` and `solver.multigrid` were given, for messages.
    pub places: [String; 2],
}

impl MethodPlan {
    pub fn read(root: &Table, mach: f64) -> Result<Self> {
        let (scheme, solver, usual) = (root.table("scheme"), root.table("solver"), Method::default());
        let steady = !root.has("time");
        let fluxes = one_of(&[("jst", None), ("hllc", Some(Riemann::Hllc)), ("roe", Some(Riemann::Roe))]);
        let implied = (flux::implied(&scheme) == Some("hllc")).then_some(Riemann::Hllc);
        let with_limiter = |riemann| {
            Ok(Upwind {
                riemann,
                limiter: scheme.get(key::limiter, variant())?.unwrap_or(Upwind::usual(steady).limiter),
            })
        };
        let upwind = scheme.get(key::flux, fluxes)?.unwrap_or(implied).map(with_limiter).transpose()?;
        let dissipations =
            [Dissipation::Scalar, Dissipation::Matrix, Dissipation::Preconditioned].map(|it| (it.into(), it));
        // An upwind flux leaves these unread, so they are reported as having no effect.
        let (k2, k4, dissipation) = match upwind {
            Some(_) => (None, None, None),
            None => (
                scheme.get(key::k2, between(0.0, 10.0))?,
                scheme.get(key::k4, between(0.0, 1.0))?,
                scheme.get(key::dissipation, one_of(&dissipations))?,
            ),
        };
        let multigrid = solver.get(key::multigrid, boolean())?;
        let stages = solver.or(key::stages, stage_coefficients(), usual.stages)?;
        let usual_stages = stages.iter().zip(usual.stages).all(|(given, usual)| (given - usual).abs() < 5e-3);
        if !steady && (stages[2] - 0.5).abs() > 1e-9 {
            solver.warn(key::stages, "these are only first order in time. The default ones are second order.");
        }
        let cfl = solver.or(key::cfl, positive(), if usual_stages { usual.cfl } else { CAUTIOUS_CFL })?;
        if !steady && cfl > STABLE_CFL {
            return Err(
                solver.error(key::cfl, &format!("time-accurate steps are unstable above {STABLE_CFL}. Lower it."))
            );
        }
        Ok(Self {
            upwind,
            is_flux_open: flux::is_open(&scheme),
            mach,
            k2,
            k4,
            dissipation,
            smoother: solver.get(key::smoother, variant())?,
            multigrid,
            cfl,
            stages,
            recover: solver.or(key::recover, boolean(), usual.recover)?,
            time_step: root.table("time").get(key::step, positive().described("a time step in seconds, above 0"))?,
            is_steady: steady,
            places: [key::smoother, key::multigrid].map(|key| solver.place(key)),
        })
    }
}

pub fn stage_coefficients() -> Kind<[f64; 4]> {
    let valid = |stages: &[f64; 4]| stages.iter().all(|&stage| stage > 0.0 && stage <= 1.0) && stages[3] == 1.0;
    array(number()).such_that("four numbers above 0 and up to 1, the last of them 1", valid)
}

pub fn goal(root: &Table, method: &MethodPlan, lift: Option<f64>) -> Result<Goal> {
    if root.has("time") {
        if lift.is_some() {
            return Err(root.table("flow").error(key::cl, "needs a steady run. Give `alpha`, or remove [time]."));
        }
        return transient(&root.table("time"));
    }
    let stop = root.table("stop");
    let orders = number().such_that("a number of orders above 0, up to 30", |&orders| orders > 0.0 && orders <= 30.0);
    Ok(Goal::Steady {
        orders: stop.or(key::orders, orders, 6)?,
        max_cycles: stop.or(
            key::max_cycles,
            count(1, MOST_CYCLES),
            if method.multigrid == Some(false) { 100_000 } else { 1000 },
        )?,
        force_tolerance: stop.get(key::force_tolerance, positive())?,
        lift,
    })
}

fn transient(time: &Table) -> Result<Goal> {
    let end = time.require(key::end, positive().described("the end time in seconds, a positive number"))?;
    let frame_interval = time.get(key::frame_interval, positive())?;
    if frame_interval.is_some_and(|interval| end / interval > MOST_FRAMES) {
        let message = format!("gives over {MOST_FRAMES} frames. Make it at least {:.3e}.", 1.001 * end / MOST_FRAMES);
        return Err(time.error(key::frame_interval, &message));
    }
    Ok(Goal::Transient { end, frame_interval, max_steps: time.or(key::max_steps, count(1, MOST_CYCLES), 1_000_000)? })
}
