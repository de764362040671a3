//! `[scheme]` and `[solver]` in a duct.

use crate::case::keys::flux::{self, limiters};
use crate::case::reader::kinds::{array, between, list, one_of, positive};
use crate::case::reader::table::Table;
use crate::duct::{Method, Problem, Scheme, Stepping};
use crate::error::Result;

/// Reads only the keys that one of the schemes uses, so that any other is reported as having no effect.
pub fn read(root: &Table, problem: &Problem) -> Result<Vec<Method>> {
    let table = root.table("scheme");
    let expected = format!("one of {}, or a list of different ones", Scheme::ALL.map(Scheme::name).join(", "));
    let distinct = |list: &Vec<Scheme>| !list.is_empty() && (1..list.len()).all(|at| !list[..at].contains(&list[at]));
    let schemes = list(one_of(&Scheme::ALL.map(|scheme| (scheme.name(), scheme)))).such_that(expected, distinct);
    let checked = |scheme| {
        let method = method(scheme, &table, &root.table("solver"))?;
        method.check(problem).map_err(|error| table.error("flux", &error.to_string()))?;
        Ok(method)
    };
    table.or("flux", schemes, flux::usual(root, 0.0))?.into_iter().map(checked).collect()
}

fn method(scheme: Scheme, table: &Table, solver: &Table) -> Result<Method> {
    let mut method = Method::new(scheme);
    match scheme {
        Scheme::Characteristics => return Ok(method),
        Scheme::Jst => {
            method.k2 = table.or("k2", between(0.0, 10.0), method.k2)?;
            method.k4 = table.or("k4", between(0.0, 1.0), method.k4)?;
        }
        Scheme::Scalar => method.epsilon = table.or("epsilon", between(0.01, 1.0), method.epsilon)?,
        Scheme::MacCormack | Scheme::LaxWendroff => {
            method.viscosity = table.or("viscosity", between(0.0, 10.0), method.viscosity)?;
        }
        Scheme::StegerWarming | Scheme::VanLeer | Scheme::Roe | Scheme::Hllc => {
            // The default is not recorded, because each scheme of a list has its own.
            method.limiter = table.get("limiter", limiters())?.unwrap_or(method.limiter);
        }
    }
    if method.is_first_order() {
        let steppings = one_of(&[("euler", Stepping::Euler), ("four_stage", Stepping::FourStage)]);
        method.stepping = solver.or("stepping", steppings, "euler")?;
    }
    if method.has_stages() {
        method.stages = solver.or(
            "stages",
            array(between(0.01, 1.0))
                .such_that("four numbers above 0 and up to 1, the last of them 1", |stages| stages[3] == 1.0),
            method.stages,
        )?;
    }
    method.cfl = solver.get("cfl", positive())?;
    Ok(method)
}
