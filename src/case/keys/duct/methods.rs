//! `[scheme]` and `[solver]` in a duct.

use strum::VariantArray;

use crate::case::keys::flux;
use crate::case::keys::method::stage_coefficients;
use crate::case::reader::{Table, between, key, list, positive, variant};
use crate::duct::{Method, Problem, Scheme};
use crate::error::Result;

/// Reads only the keys that one of the schemes uses, so that any other is reported as having no effect.
pub fn read(root: &Table, problem: &Problem) -> Result<Vec<Method>> {
    let table = root.table("scheme");
    let expected = format!(
        "one of {}, or a list of different ones",
        Vec::from_iter(Scheme::VARIANTS.iter().map(|it| it.name())).join(", ")
    );
    let distinct = |list: &Vec<Scheme>| !list.is_empty() && (1..list.len()).all(|at| !list[..at].contains(&list[at]));
    let schemes = list(variant()).such_that(expected, distinct);
    let checked = |scheme| {
        let method = method(scheme, &table, &root.table("solver"))?;
        method.check(problem).map_err(|error| table.error(key::flux, &error.to_string()))?;
        Ok(method)
    };
    table
        .or(key::flux, schemes, flux::implied(&table).unwrap_or(if root.has("time") { "hllc" } else { "jst" }))?
        .into_iter()
        .map(checked)
        .collect()
}

fn method(scheme: Scheme, table: &Table, solver: &Table) -> Result<Method> {
    let mut method = Method::new(scheme);
    match scheme {
        Scheme::Characteristics => return Ok(method),
        Scheme::Jst => {
            method.k2 = table.or(key::k2, between(0.0, 10.0), method.k2)?;
            method.k4 = table.or(key::k4, between(0.0, 1.0), method.k4)?;
        }
        Scheme::Scalar => method.epsilon = table.or(key::epsilon, between(0.01, 1.0), method.epsilon)?,
        Scheme::MacCormack | Scheme::LaxWendroff => {
            method.viscosity = table.or(key::viscosity, between(0.0, 10.0), method.viscosity)?;
        }
        Scheme::StegerWarming | Scheme::VanLeer | Scheme::Roe | Scheme::Hllc => {
            // The default is not recorded, because each scheme of a list has its own.
            method.limiter = table.get(key::limiter, variant())?.unwrap_or(method.limiter);
        }
    }
    if method.is_first_order() {
        method.stepping = solver.or(key::stepping, variant(), "euler")?;
    }
    if method.has_stages() {
        method.stages = solver.or(key::stages, stage_coefficients(), method.stages)?;
    }
    method.cfl = solver.get(key::cfl, positive())?;
    Ok(method)
}
