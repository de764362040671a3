//! The keys of a case whose mesh is a duct. docs/ducts.md lists them.

mod ends;
mod methods;
mod state;

use self::state::state;
use super::flux;
use super::stream::gas;
use crate::case::reader::{Key, Table, array, between, count, key, list, number, one_of, positive};
use crate::duct::{End, Goal, Measure, Method, Problem, Region, Shape};
use crate::error::Result;
use crate::format::area_table;
use crate::gas::{Gas, Primitive};

pub const FILES: &[&str] =
    &["history.csv", "history.png", "profile.csv", "profile.png", "probes.csv", "probes.png", "xt.png"];

const MOST_CELLS: usize = 100_000;
/// Every cycle is kept, at some hundred bytes.
const MOST_CYCLES: usize = 10_000_000;
const MOST_PROBES: usize = 16;

#[derive(Clone)]
pub struct DuctCase {
    pub problem: Problem,
    /// One for each scheme, in the order given.
    pub methods: Vec<Method>,
    /// What was made of an area table, and which flux was taken, for the user to read.
    pub notes: Vec<String>,
}

pub fn read(root: &Table) -> Result<DuctCase> {
    let (mesh, wall, gas) = (root.table("mesh"), root.table("wall"), gas(root)?);
    let source = mesh.choose(&[key::shape, key::file, key::area, key::diameter])?;
    let shape = shape(&mesh, source)?;
    let cells = list(count(Problem::FEWEST_CELLS, MOST_CELLS))
        .such_that(format!("one whole number from {} to {MOST_CELLS}", Problem::FEWEST_CELLS), |list| list.len() == 1);
    let cells = mesh.or(key::cells, cells, 200)?[0];
    let stream = stream(&root.table("flow"), &gas)?;
    let steady = !root.has("time");
    let ends = ends::read(root, &gas, &stream, &shape, steady)?;
    let ambient = if steady { feed(&ends, &gas).unwrap_or(stream) } else { stream };
    let region = |entry: &Table| region(entry, &gas, &ambient, shape.span());
    let mut problem = Problem {
        regions: root.entries("initial").iter().map(region).collect::<Result<_>>()?,
        friction: wall.or(key::friction, between(0.0, 100.0), 0.0)?,
        heat: wall.or(key::heat, number(), 0.0)?,
        probes: if steady { Vec::new() } else { probes(&root.table("output"), shape.span())? },
        goal: Goal::Steady { orders: 0.0 },
        max_cycles: 0,
        shape,
        cells,
        gas,
        ends,
        ambient,
    };
    (problem.goal, problem.max_cycles) = goal(root, &problem)?;
    let note = (source == Some(key::file)).then(|| describe(&problem.shape));
    let methods = methods::read(root, &problem)?;
    let flux_note = (!steady && flux::is_open(&root.table("scheme")))
        .then(|| flux::note(methods[0].scheme.name(), methods[0].limiter, steady).text());
    Ok(DuctCase { methods, problem, notes: note.into_iter().chain(flux_note).collect() })
}

fn describe(table: &Shape) -> String {
    let ([from, to], throat) = (table.span().map(|x| x as f32), table.throat_area());
    let rows = table.stations().len();
    format!("the area table has {rows} rows, from x = {from} to {to} m, and its least area is {throat:.4e} m²")
}

/// `source` is the key that gives it.
fn shape(mesh: &Table, source: Option<Key>) -> Result<Shape> {
    let straight = |area| Ok(Shape::straight(mesh.or(key::length, positive(), 1.0)?, area));
    match source {
        Some(key @ (key::shape | key::file)) if mesh.choose(&[key, key::length])? == Some(key::length) => {
            Err(mesh.error(key::length, &format!("`{key}` sets the length already.")))
        }
        Some(key::shape) => mesh.require(key::shape, one_of(&[("nparc", Shape::Nparc), ("mcgill", Shape::Mcgill)])),
        Some(key::file) => area_table::read(&mesh.path(key::file)?.unwrap_or_default()),
        Some(key::diameter) => straight(Measure::Diameter.area(mesh.require(key::diameter, positive())?)),
        _ => straight(mesh.or(key::area, positive(), 1.0)?),
    }
}

fn stream(flow: &Table, gas: &Gas) -> Result<Primitive> {
    flow.or(key::pressure, positive(), 101325.0)?;
    if !flow.has(key::density) {
        flow.or(key::temperature, positive(), 288.15)?;
    }
    state(flow, gas, &gas.stream(0.0, 0.0, 101325.0, 288.15))
}

/// The gas that the end at the higher pressure supplies. A steady run starts from it.
fn feed(ends: &[End; 2], gas: &Gas) -> Option<Primitive> {
    let supply = |(end, sign): (&End, f64)| if let End::Reservoir(supply) = end { Some((*supply, sign)) } else { None };
    let supplies = ends.iter().zip([1.0, -1.0]).filter_map(supply);
    let (supply, sign) = supplies.max_by(|a, b| a.0.total_pressure.total_cmp(&b.0.total_pressure))?;
    Some(supply.expanded(gas, sign * supply.mach.unwrap_or(0.0)))
}

fn region(entry: &Table, gas: &Gas, ambient: &Primitive, [from, to]: [f64; 2]) -> Result<Region> {
    let expected = format!("[x0, x1] with x0 < x1, overlapping the duct, which runs from {from} to {to}");
    let span =
        entry.get(key::region, array(number()).such_that(expected, move |&[x0, x1]| x0.max(from) < x1.min(to)))?;
    Ok(Region { span: span.unwrap_or([from, to]), state: state(entry, gas, ambient)? })
}

fn probes(output: &Table, [from, to]: [f64; 2]) -> Result<Vec<f64>> {
    let expected = format!("up to {MOST_PROBES} positions in the duct, which runs from {from} to {to}");
    let positions = list(between(from, to)).such_that(expected, |list| list.len() <= MOST_PROBES);
    Ok(output.get(key::probes, positions)?.unwrap_or_default())
}

/// With the most cycles that it may take.
fn goal(root: &Table, problem: &Problem) -> Result<(Goal, usize)> {
    let (stop, time) = (root.table("stop"), root.table("time"));
    if !root.has("time") {
        let enough = (2000 * problem.cells).clamp(100_000, MOST_CYCLES);
        let orders = stop.or(key::orders, between(0.1, 30.0), 12)?;
        return Ok((Goal::Steady { orders }, stop.or(key::max_cycles, count(1, MOST_CYCLES), enough)?));
    }
    let end = if time.choose(&[key::end, key::periods])? == Some(key::periods) {
        let period =
            problem.period().ok_or_else(|| time.error(key::periods, "needs a piston. Give `end`, in seconds."))?;
        period * time.require(key::periods, positive())?
    } else {
        time.require(key::end, positive().described("the end time in seconds, a positive number"))?
    };
    Ok((Goal::Transient { end }, time.or(key::max_steps, count(1, MOST_CYCLES), 1_000_000)?))
}
