//! `[mesh] kind = "channel"`, and what is assumed of a table of wall points that is run alone.

use std::path::Path;

use crate::case::reader::{Key, Setting, Table, boolean, key, list, number, vector};
use crate::error::{Error, Result};
use crate::exact::nozzle::{area_ratio, mach_at};
use crate::format::wall_table;
use crate::gas::Gas;
use crate::mesh::{Role, bounding_box};
use crate::meshgen::between_walls::Channel;
use crate::meshgen::section::Listed;
use crate::meshgen::wall::Wall;

const EXPECTED: &str = "a file of x and y, a list of points such as [[0, 1], [2, 1.5]], or one height";
/// Walls that open by this factor on both sides of their narrowest place are a nozzle.
const THROAT: f64 = 1.02;
/// By one-dimensional theory, at the narrowest place of any other channel that is run alone.
const FASTEST: f64 = 0.5;
const BACK_PRESSURE: &str = "boundary.1.pressure";

enum Given {
    Points(Wall),
    Height(f64),
}

pub fn read(table: &Table) -> Result<Channel> {
    let (mut notes, smooth) = (Vec::new(), table.or(key::smooth, boolean(), true)?);
    let lower = given(table, key::lower, smooth, &mut notes)?;
    let upper = given(table, key::upper, smooth, &mut notes)?;
    let upper = upper.ok_or_else(|| table.error(key::upper, &format!("missing. Give {EXPECTED}.")))?;
    let floor = if lower.is_some() { Role::Wall } else { Role::Symmetry };
    let walls = match [lower.unwrap_or(Given::Height(0.0)), upper] {
        [Given::Points(lower), Given::Points(upper)] => [lower, upper],
        [Given::Height(y), Given::Points(upper)] => [Wall::level(y, upper.span()), upper],
        [Given::Points(lower), Given::Height(y)] => {
            let upper = Wall::level(y, lower.span());
            [lower, upper]
        }
        _ => {
            return Err(
                table.error(key::upper, "two heights give no length. Give one wall as points: [[0, 1], [4, 1]].")
            );
        }
    };
    Channel::new(walls, floor, notes).map_err(|error| error.about(table.place("")))
}

fn given(table: &Table, key: Key, smooth: bool, notes: &mut Vec<String>) -> Result<Option<Given>> {
    let points = match table.value(key) {
        None => return Ok(None),
        Some(toml::Value::String(_)) => {
            let wall = wall_table::read(&table.path(key)?.unwrap_or_default())?;
            notes.extend(wall.notes);
            wall.points
        }
        Some(toml::Value::Array(_)) => {
            let points = table.require(key, list(vector()).described(EXPECTED))?;
            wall_table::ordered(Listed::numbered(&points), notes).map_err(|error| error.about(table.place(key)))?
        }
        Some(_) => return Ok(table.get(key, number().described(EXPECTED))?.map(Given::Height)),
    };
    Ok(Some(Given::Points(Wall::through(&points, smooth))))
}

/// The keys of a case that is only a table of points, and a note of what they assume. `given` are the user's own.
pub fn assumed(path: &Path, word: &str, given: &[Setting], notes: &mut Vec<String>) -> Result<Vec<Setting>> {
    let points = wall_table::read(path)?.points;
    let gives = |prefixes: &[&str]| given.iter().any(|it| prefixes.iter().any(|prefix| it.key.starts_with(prefix)));
    let [low, high] = bounding_box(points.iter().copied());
    // The tails of a smooth bump come near zero, and no throat does.
    let is_upper = !gives(&["mesh.upper"]) && (gives(&["mesh.lower"]) || low.y > 0.02 * high.y);
    let mut settings = vec![
        Setting::new("mesh.kind", "channel"),
        Setting::new(if is_upper { "mesh.upper" } else { "mesh.lower" }, word),
    ];
    let roof = low.y + ((high.x - low.x) / 3.0).max(3.0 * (high.y - low.y));
    if gives(&["mesh.upper", "mesh.lower"]) {
        return Ok(settings);
    } else if high.y < 0.02 * low.y && low.y < 0.0 {
        let remedy = "If it is the lower half of a nozzle, negate y. If it is a floor, give its roof as mesh.upper";
        return Err(Error::input(format!("the wall lies wholly below y = 0. {remedy}.")).about(path.display()));
    } else if is_upper {
        notes
            .push("The table lies above y = 0, so it is taken as the upper wall over a line of symmetry there.".into());
    } else {
        settings.push(Setting::new("mesh.upper", roof));
        notes.push(format!(
            "The table reaches y = 0, so it is taken as a floor under a roof at mesh.upper = {}.",
            roof as f32
        ));
    }
    if gives(&["flow.mach", "flow.velocity"]) {
        return Ok(settings);
    }
    let power =
        if given.iter().any(|it| it.key == "mesh.axisymmetric" && it.value.as_bool() == Some(true)) { 2 } else { 1 };
    let area = |y: f64| if is_upper { y.powi(power) } else { roof.powi(power) - y.powi(power) };
    let [inlet, outlet] =
        [points[0], points[points.len() - 1]].map(|end| area(end.y) / area(if is_upper { low.y } else { high.y }));
    let (gas, is_nozzle) = (Gas::AIR, is_upper && inlet > THROAT && outlet > THROAT);
    let mach = mach_at(&gas, if is_nozzle { inlet } else { inlet * area_ratio(&gas, FASTEST) }, 1e-6);
    // A curved throat passes a little less than one-dimensional theory says.
    let mach = (1e4 * mach * if is_nozzle { 0.97 } else { 1.0 }).round() / 1e4;
    settings.push(Setting::new("flow.mach", mach));
    let number = |key: &str| given.iter().find(|it| it.key == key).and_then(|it| it.value.clone().try_into().ok());
    let total_pressure = number("flow.pressure").unwrap_or(101325.0) * gas.total_pressure_ratio(mach);
    let flow = if !is_nozzle {
        format!("It is run at about Mach {FASTEST} where it is narrowest")
    } else if given.iter().any(|it| it.key.starts_with("boundary") && it.key != BACK_PRESSURE) {
        format!("It has a throat, so it is supplied at a total pressure of {total_pressure:.0} Pa")
    } else {
        let expanded = (total_pressure / gas.total_pressure_ratio(mach_at(&gas, outlet, 100.0))).round();
        settings.extend([
            Setting::new("boundary.1.name", "outlet"),
            Setting::new("boundary.1.kind", "pressure_outlet"),
            Setting::new(BACK_PRESSURE, expanded.max(1.0)),
        ]);
        match number(BACK_PRESSURE) {
            Some(back) => {
                format!("It has a throat, and is run from a total pressure of {total_pressure:.0} Pa to {back} Pa")
            }
            None => {
                format!("It has a throat, so it is run choked and fully expanded, to {BACK_PRESSURE} = {expanded} Pa")
            }
        }
    };
    notes.push(format!(
        "{flow}, from an inlet at flow.mach = {mach}. For another flow, set flow.mach or edit the case.toml that the \
         run writes."
    ));
    Ok(settings)
}
