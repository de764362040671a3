//! `scheme.flux` and `scheme.limiter`, and what a case gets that leaves them open. `docs/method.md` has the
//! measurements behind those defaults.

use strum::VariantArray;

use crate::case::reader::kinds::{Kind, one_of};
use crate::case::reader::table::Table;
use crate::error::Result;
use crate::problem::identity::ROUNDING;
use crate::problem::{Limiter, Riemann, Upwind};

const JST_KEYS: [&str; 3] = ["k2", "k4", "dissipation"];

fn names_any(root: &Table, keys: &[&str]) -> bool {
    keys.iter().any(|key| root.table("scheme").has(key))
}

/// Whether the case names neither a flux nor a key of one.
pub fn is_open(root: &Table) -> bool {
    !names_any(root, &JST_KEYS) && !names_any(root, &["flux", "limiter"])
}

/// The flux of a case that names none, in a stream of this Mach number.
pub fn usual(root: &Table, mach: f64) -> &'static str {
    let suits_upwind = root.has("time") || mach > Upwind::FROM_MACH * (1.0 + ROUNDING) || names_any(root, &["limiter"]);
    if suits_upwind && !names_any(root, &JST_KEYS) { "hllc" } else { "jst" }
}

pub fn limiters() -> Kind<Limiter> {
    one_of(&Limiter::VARIANTS.iter().map(|&limiter| (limiter.into(), limiter)).collect::<Vec<_>>())
}

/// What a two-dimensional case says of its flux.
#[derive(Clone, Copy)]
pub struct Choice {
    /// `None` is the JST flux.
    pub upwind: Option<Upwind>,
    /// Whether that is only the default, which gives way to a smoother or a term that is better with JST.
    pub is_open: bool,
}

impl Choice {
    pub fn read(root: &Table, mach: f64) -> Result<Self> {
        let fluxes = one_of(&[("jst", None), ("hllc", Some(Riemann::Hllc)), ("roe", Some(Riemann::Roe))]);
        let (scheme, default) = (root.table("scheme"), Upwind::usual(!root.has("time")));
        let riemann = scheme.get("flux", fluxes)?.unwrap_or((usual(root, mach) != "jst").then_some(default.riemann));
        let with_limiter = |riemann| {
            let limiter = scheme.get("limiter", limiters())?.unwrap_or(default.limiter);
            Ok(Upwind { riemann, limiter })
        };
        Ok(Self { upwind: riemann.map(with_limiter).transpose()?, is_open: is_open(root) })
    }

    /// The upwind flux that the case itself asks for.
    pub fn named(self) -> Option<Upwind> {
        self.upwind.filter(|_| !self.is_open)
    }
}

/// Says why a case that leaves its flux open has an upwind one.
pub fn note(flux: &str, limiter: Limiter, is_steady: bool) -> String {
    let runs =
        if is_steady { format!("streams above Mach {}", Upwind::FROM_MACH) } else { "time-accurate runs".into() };
    let limiter = <&str>::from(limiter);
    format!("the flux is {flux} with the {limiter} limiter, the default for {runs}; scheme.flux sets another")
}
