//! What ducts and two-dimensional cases share of `scheme.flux`.

use crate::case::reader::{Table, key};
use crate::error::Note;
use crate::problem::{Limiter, Upwind};

/// The flux that the other keys of `[scheme]` belong to, if any is given.
pub fn implied(scheme: &Table) -> Option<&'static str> {
    let has_jst_key = [key::k2, key::k4, key::dissipation].into_iter().any(|key| scheme.has(key));
    has_jst_key.then_some("jst").or(scheme.has(key::limiter).then_some("hllc"))
}

/// Whether the case names neither a flux nor a key of one.
pub fn is_open(scheme: &Table) -> bool {
    !scheme.has(key::flux) && implied(scheme).is_none()
}

/// Says why a case that leaves its flux open has an upwind one.
pub fn note(flux: &str, limiter: Limiter, is_steady: bool) -> Note {
    let runs =
        if is_steady { format!("streams above Mach {}", Upwind::FROM_MACH) } else { "time-accurate runs".into() };
    let limiter = <&str>::from(limiter);
    Note::of_default(format!("the flux is {flux} with the {limiter} limiter, the default for {runs}"), "scheme.flux")
}
