//! The discretisation, and how its equations are iterated.

use strum::{IntoStaticStr, VariantArray};

use super::identity::Identity;

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Dissipation {
    Scalar,
    Matrix,
    /// Matrix dissipation that scales with the flow's speed and not the sound's, and spares boundary layers. Only the
    /// line-implicit smoother is stable with it.
    Preconditioned,
    /// First order everywhere, as on coarse levels. No case can ask for it: it shows that checks can fail.
    FirstOrder,
}

/// The Riemann solver of an upwind flux.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Riemann {
    Hllc,
    Roe,
}

/// What limits the slopes in the cells.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Limiter {
    None,
    Minmod,
    VanAlbada,
    Mc,
    /// MC for velocity and pressure, and van Albada's for density, where MC would keep the dip beside a new contact.
    Mixed,
    FirstOrder,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Upwind {
    pub riemann: Riemann,
    pub limiter: Limiter,
}

impl Upwind {
    /// Steady streams faster than this get an upwind flux by default.
    pub const FROM_MACH: f64 = 2.5;

    /// A steady run needs a smooth limiter to converge, and a run in time gains more from a sharp one.
    pub fn usual(is_steady: bool) -> Self {
        Self { riemann: Riemann::Hllc, limiter: if is_steady { Limiter::VanAlbada } else { Limiter::Mixed } }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Smoother {
    RungeKutta,
    /// For stretched grids and slow flow. The turbulence model needs it.
    LineImplicit,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    /// `None` is the JST flux, which alone uses `k2`, `k4` and `dissipation`.
    pub upwind: Option<Upwind>,
    pub k2: f64,
    pub k4: f64,
    pub dissipation: Dissipation,
    pub multigrid: bool,
    pub cfl: f64,
    pub stages: [f64; 4],
    pub recover: bool,
    pub smoother: Smoother,
    /// The time step of a time-accurate run with the line-implicit smoother, which solves each step by multigrid.
    pub dual_time_step: Option<f64>,
}

impl Default for Method {
    fn default() -> Self {
        Self {
            upwind: None,
            k2: 1.0,
            k4: 1.0 / 32.0,
            dissipation: Dissipation::Scalar,
            multigrid: true,
            cfl: 2.5,
            stages: [0.25, 1.0 / 3.0, 0.5, 1.0],
            recover: true,
            smoother: Smoother::RungeKutta,
            dual_time_step: None,
        }
    }
}

impl Method {
    /// As `scheme.flux` spells it.
    pub fn flux_name(&self) -> &'static str {
        self.upwind.map_or("jst", |upwind| upwind.riemann.into())
    }

    /// The defaults of viscous and slow flow.
    pub fn preconditioned() -> Self {
        let (dissipation, smoother) = (Dissipation::Preconditioned, Smoother::LineImplicit);
        Self { k4: 1.0 / 16.0, dissipation, smoother, ..Self::default() }
    }

    pub(super) fn identify(&self, Identity { flow, iteration, .. }: &mut Identity) {
        let Self { upwind, k2, k4, dissipation, multigrid, cfl, stages, recover, smoother, dual_time_step } = *self;
        match upwind {
            None => flow.add("scheme.k2", k2).add("scheme.k4", k4).add("scheme.dissipation", <&str>::from(dissipation)),
            Some(Upwind { limiter, .. }) => {
                flow.add("scheme.flux", self.flux_name()).add("scheme.limiter", <&str>::from(limiter))
            }
        };
        flow.add_unless("time.step", dual_time_step.map_or(0.0, f64::ln), 0.0);
        iteration.add_unless("solver.smoother", smoother == Smoother::LineImplicit, false);
        iteration.add("solver.multigrid", multigrid).add("solver.recover", recover);
        iteration.add("solver.cfl", cfl).add("solver.stages", stages);
    }
}
