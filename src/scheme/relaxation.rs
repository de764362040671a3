//! The relaxation settings of a steady run, and the safer ones that it falls back on.

use crate::physics::{FluxKind, JstCoefficients};
use crate::problem::{Method, Problem, Smoother};

/// The shocks of a faster stream stall the cycle unless the coarse levels sense them.
const STRONG_SHOCK_MACH: f64 = 3.0;

/// Whether an upwind flux meets a supersonic stream.
pub fn has_sharp_shocks(problem: &Problem) -> bool {
    problem.method.upwind.is_some() && problem.gas.mach(&problem.stream) > 1.0
}

/// None of these changes the converged answer. `docs/method.md` says how the figures were chosen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relaxation {
    pub cfl: f64,
    pub coarse_cfl: f64,
    pub coarse_flux: (FluxKind, JstCoefficients),
    /// The share of a coarse level's correction that is applied.
    pub correction: f64,
    pub extrapolates: bool,
    pub implicit: Option<Implicit>,
}

/// The line-implicit smoother's own settings. Its `cfl` counts only the long way across a cell.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Implicit {
    /// The ordinary CFL number of the first step, and its growth from one cycle to the next.
    pub first_cfl: f64,
    pub growth: f64,
    /// The flow's sweeps on the top level, on large coarse levels and on small ones. The small levels carry errors
    /// along the stream, and their sweeps cost next to nothing.
    pub flow_sweeps: [usize; 3],
    pub turbulence_sweeps: usize,
    /// The flow's operator is factored in this many first cycles, and then in one of every `factor_period`.
    pub fresh_cycles: usize,
    pub factor_period: usize,
}

impl Implicit {
    /// For a while after the first cycles the flow still changes too fast for factors of a whole period to be stable.
    pub fn factors_in(&self, cycle: usize) -> bool {
        let period = if cycle < 2 * self.fresh_cycles { self.factor_period.div_ceil(2) } else { self.factor_period };
        cycle <= self.fresh_cycles || cycle.is_multiple_of(period)
    }
}

impl Relaxation {
    pub const MOST_FALLBACKS: usize = 4;

    /// What differs from one fallback to the next, for a message.
    pub fn described(&self, multigrid: bool) -> String {
        let Self { cfl, correction, extrapolates, .. } = self;
        let extrapolation = if *extrapolates { "" } else { ", no extrapolation" };
        match multigrid {
            true => format!("{correction} of each coarse-grid correction{extrapolation}, CFL {cfl:.2}"),
            false => format!("CFL {cfl:.2}"),
        }
    }

    /// For a flow that is past its start: as if the ordinary CFL number had grown for three cycles.
    pub fn warmed_up(self) -> Self {
        Self {
            implicit: self.implicit.map(|it| Implicit { first_cfl: it.first_cfl * it.growth.powi(3), ..it }),
            ..self
        }
    }

    /// For a flow that hardly changes any more. Its last orders fall as fast as the sweeps carry errors along the stream.
    pub fn near_its_end(self) -> Self {
        let settled = |it: Implicit| Implicit { first_cfl: f64::INFINITY, flow_sweeps: [6; 3], fresh_cycles: 1, ..it };
        Self { implicit: self.implicit.map(settled), ..self }
    }

    fn line_implicit(explicit: Self, is_in_time: bool, fallbacks: usize) -> Self {
        let implicit = Implicit {
            first_cfl: 5.0,
            growth: 10.0,
            flow_sweeps: [5, 3, 6],
            turbulence_sweeps: 8,
            fresh_cycles: 6,
            factor_period: 6,
        };
        let implicit = if is_in_time { Implicit { fresh_cycles: 1, factor_period: 4, ..implicit } } else { implicit };
        let fastest = Self { cfl: 1000.0, coarse_cfl: 100.0, correction: 1.0, implicit: Some(implicit), ..explicit };
        let careful = |cfl: f64, correction: f64, growth: f64| Self {
            cfl,
            coarse_cfl: cfl.min(30.0),
            correction,
            implicit: Some(Implicit { first_cfl: 1.0, growth, flow_sweeps: [6; 3], factor_period: 1, ..implicit }),
            ..fastest
        };
        match fallbacks {
            0 => fastest,
            1 => careful(200.0, 0.7, 4.0),
            2 => careful(30.0, 0.6, 2.0),
            3 => Self { extrapolates: false, ..careful(10.0, 0.4, 1.5) },
            _ => Self { extrapolates: false, ..careful(10.0, 0.0, 1.2) },
        }
    }

    pub fn new(problem: &Problem, fallbacks: usize) -> Self {
        let usual_cfl = problem.method.cfl.min(Method::default().cfl);
        let scalar = |share: f64, least_eps2: f64| Self {
            cfl: share * usual_cfl,
            coarse_cfl: share * usual_cfl,
            coarse_flux: (FluxKind::JstScalar, JstCoefficients { least_eps2, k2: 1.0, ..Default::default() }),
            correction: share,
            extrapolates: true,
            implicit: None,
        };
        // Matrix dissipation smears slow waves less than scalar, so the coarse levels correct them better.
        let first_order = JstCoefficients { least_eps2: 0.16, ..Default::default() };
        let coarse_flux = match problem.gas.mach(&problem.stream) > STRONG_SHOCK_MACH {
            true => (FluxKind::JstMatrix, JstCoefficients { k2: 1.0, ..first_order }),
            false => (FluxKind::FirstOrderMatrix, first_order),
        };
        // Behind the sharper shocks of an upwind flux, matrix dissipation has too little to settle with.
        let coarse_flux = if has_sharp_shocks(problem) { scalar(1.0, 0.15).coarse_flux } else { coarse_flux };
        let cfl = problem.method.cfl;
        let fastest = Self {
            cfl,
            coarse_cfl: 1.05 * usual_cfl,
            coarse_flux,
            correction: 0.95,
            extrapolates: true,
            implicit: None,
        };
        if problem.method.smoother == Smoother::LineImplicit {
            return Self::line_implicit(fastest, problem.method.dual_time_step.is_some(), fallbacks);
        }
        // The point-implicit step knows nothing of diffusion.
        let fallbacks = if problem.terms.viscosity.is_some() { fallbacks.max(2) } else { fallbacks };
        match fallbacks {
            0 => fastest,
            // Extrapolation can hold a shock where the residual is least for now, and not where it belongs.
            1 => Self { cfl: usual_cfl, coarse_cfl: usual_cfl, correction: 0.7, extrapolates: false, ..fastest },
            2 => scalar(0.8, 0.15),
            3 => scalar(0.6, 0.25),
            _ => Self { extrapolates: false, ..scalar(0.4, 0.5) },
        }
    }
}
