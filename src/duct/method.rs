//! The choice of scheme, and its settings.

use strum::{IntoStaticStr, VariantArray};

use crate::problem::Limiter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Scheme {
    Jst,
    Scalar,
    StegerWarming,
    VanLeer,
    Roe,
    Hllc,
    #[strum(serialize = "maccormack")]
    MacCormack,
    LaxWendroff,
    Characteristics,
}

impl Scheme {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// These are the schemes that take a limiter.
    pub fn is_upwind(self) -> bool {
        matches!(self, Self::StegerWarming | Self::VanLeer | Self::Roe | Self::Hllc)
    }
}

/// How a first-order scheme advances in time. The others have their own way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Stepping {
    Euler,
    FourStage,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Method {
    pub scheme: Scheme,
    /// Of an upwind scheme.
    pub limiter: Limiter,
    pub stepping: Stepping,
    /// The coefficients of the four stages.
    pub stages: [f64; 4],
    /// `None` takes one that is stable for the scheme.
    pub cfl: Option<f64>,
    pub k2: f64,
    pub k4: f64,
    /// The dissipation of `scalar`.
    pub epsilon: f64,
    /// The gain of the artificial viscosity of `maccormack` and `lax_wendroff`.
    pub viscosity: f64,
}

impl Method {
    pub fn new(scheme: Scheme) -> Self {
        let crate::problem::Method { k2, k4, stages, .. } = Default::default();
        let limiter = if scheme == Scheme::Hllc { Limiter::VanAlbada } else { Limiter::FirstOrder };
        Self { scheme, limiter, stepping: Stepping::Euler, stages, cfl: None, k2, k4, epsilon: 1.0, viscosity: 1.0 }
    }

    /// These are also the methods that may take either [`Stepping`].
    pub fn is_first_order(&self) -> bool {
        self.scheme == Scheme::Scalar || self.scheme.is_upwind() && self.limiter == Limiter::FirstOrder
    }

    pub fn has_stages(&self) -> bool {
        match self.is_first_order() {
            true => self.stepping == Stepping::FourStage,
            false => self.scheme == Scheme::Jst || self.scheme.is_upwind(),
        }
    }

    pub(super) fn stage_coefficients(&self) -> &[f64] {
        if self.has_stages() { &self.stages } else { &[1.0] }
    }

    /// How often a step evaluates the fluxes.
    pub(super) fn evaluations(&self) -> usize {
        if matches!(self.scheme, Scheme::MacCormack | Scheme::LaxWendroff) {
            2
        } else {
            self.stage_coefficients().len()
        }
    }

    /// A little under the scheme's limit of linear stability.
    pub(super) fn stable_cfl(&self) -> f64 {
        match (self.scheme, self.stepping) {
            (Scheme::Jst, _) => 2.0,
            (Scheme::Roe | Scheme::Hllc, _) if !self.is_first_order() => 0.8,
            (Scheme::StegerWarming | Scheme::VanLeer, _) if !self.is_first_order() => 0.5,
            (Scheme::Scalar, Stepping::Euler) => 0.9 * self.epsilon,
            (Scheme::Scalar | Scheme::Roe | Scheme::Hllc, Stepping::FourStage) => 1.2,
            // Splitting the flux adds dissipation at low speed, which lowers the limit to 2γ/(γ + 3) at worst.
            (Scheme::StegerWarming | Scheme::VanLeer, Stepping::Euler) => 0.5,
            (Scheme::StegerWarming | Scheme::VanLeer, Stepping::FourStage) => 0.7,
            _ => 0.9,
        }
    }

    pub(super) fn cfl(&self) -> f64 {
        self.cfl.unwrap_or_else(|| self.stable_cfl())
    }
}
