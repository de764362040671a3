//! Reading the keys of the shapes that have several.

use std::sync::Arc;

use glam::DVec2;

use super::shape::Shape;
use crate::case::keys::stream::FreeStream;
use crate::case::reader::key::{self, Key};
use crate::case::reader::kinds::{
    angle, between, boolean, list, non_negative, one_of, positive, rectangle, text, vector,
};
use crate::case::reader::table::Table;
use crate::error::Result;
use crate::format;
use crate::meshgen::airfoil::{self, Spacing};
use crate::meshgen::blunt::{self, Body};
use crate::meshgen::c_grid;
use crate::meshgen::confined::Confinement;
use crate::meshgen::section::Section;
use crate::problem::identity::ROUNDING;

/// In a faster stream nothing at the trailing edge is felt upstream, and tiny cells there stall the multigrid.
const FASTEST_CLUSTERED_MACH: f64 = 2.0;
/// With more cells round the section for each one outward, those at a clustered trailing edge are needles, and diverge.
const MOST_CLUSTERED_RATIO: i64 = 64;

pub fn bump(table: &Table) -> Result<Shape> {
    type Maker = fn(f64) -> Shape;
    let shapes: [(_, (Maker, f64)); 3] = [
        ("arc", (|thickness| Shape::ArcBump { thickness }, 0.1)),
        ("gaussian", (|thickness| Shape::GaussianBump { thickness }, 0.0625)),
        ("nasa", (|thickness| Shape::NasaBump { thickness }, 0.05)),
    ];
    let (shape, usual) = table.or(key::shape, one_of(&shapes), "arc")?;
    table.or(key::thickness, non_negative(), usual).map(shape)
}

/// The shape, and its usual cell counts.
pub fn lone_airfoil(root: &Table, stream: &FreeStream, is_viscous: bool) -> Result<(Shape, [usize; 2])> {
    let table = &root.table("mesh");
    let (section, farfield) = (flapped(table)?, table.or(key::farfield, positive(), airfoil::DEFAULT_FARFIELD)?);
    let chords = || between(0.005, 100.0).described("a number of chords, from 0.005 to 100");
    if let Some(key) = table.choose(&[key::ground, key::tunnel])? {
        let size = table.require(key, chords())?;
        let walls = if key == key::ground { Confinement::Ground(size) } else { Confinement::Tunnel(size) };
        return Ok((Shape::Confined { section, farfield, walls, alpha: 0.0 }, [256, 256]));
    }
    let spacings = one_of(&[("clustered", Spacing::Clustered), ("even", Spacing::Even)]);
    if is_viscous {
        if table.value(key::spacing).is_some() {
            table.get(key::spacing, spacings)?;
            table.warn(key::spacing, "has no effect on the C-grid of a viscous run.");
        }
        return Ok((Shape::Airfoil { section, farfield, spacing: Spacing::Even }, c_grid::DEFAULT_CELLS));
    }
    let is_fast = root.table("flow").has(key::mach) && stream.mach() > FASTEST_CLUSTERED_MACH * (1.0 + ROUNDING);
    let count = |axis: usize| table.value(key::cells)?.get(axis)?.as_integer();
    let has_few_rows = count(0).zip(count(1)).is_some_and(|(ni, nj)| ni / MOST_CLUSTERED_RATIO > nj);
    // The smallest cell sets the step of a run in time.
    let gains = section.has_sharp_tail() && !is_fast && !has_few_rows && !root.has("time");
    let spacing = table.or(key::spacing, spacings, if gains { "clustered" } else { "even" })?;
    Ok((Shape::Airfoil { section, farfield, spacing }, spacing.usual_cells()))
}

fn flapped(table: &Table) -> Result<Arc<Section>> {
    let (section, flap) = (section(table, Section::through)?, table.table("flap"));
    if !table.has("flap") {
        return Ok(section);
    }
    let hinge = flap.or(key::hinge, between(0.3, 0.95).described("a share of the chord, from 0.3 to 0.95"), 0.75)?;
    let angle = flap.require(key::angle, between(-60.0, 60.0).described("an angle in degrees, from -60 to 60"))?;
    section.with_flap(hinge, angle.to_radians()).map(Arc::new).map_err(|error| error.about(flap.place("")))
}

pub fn walled_box(table: &Table) -> Result<Shape> {
    Ok(Shape::Box {
        extent: table.or(key::extent, rectangle(), [0.0, 1.0, 0.0, 1.0])?,
        rotation: table.or(key::rotation, angle(), 0.0)?,
        waviness: table.or(key::waviness, non_negative(), 0.0)?,
    })
}

pub fn blade_row(table: &Table) -> Result<Shape> {
    Ok(Shape::Cascade {
        section: section(table, Section::blade)?,
        pitch: table.or(key::pitch, positive(), 1.0)?,
        stagger: table.or(key::stagger, angle(), 0.0)?,
    })
}

pub fn forebody(table: &Table, stream: &FreeStream) -> Result<Shape> {
    let body = match table.choose(&[key::radius, key::body])? {
        Some(key::body) => {
            Body::through(curve(table, key::body)?).map_err(|error| error.about(table.place(key::body)))?
        }
        _ => Body::Round { radius: table.or(key::radius, between(1e-9, 1e9), 1.0)? },
    };
    let (mach, least) = (format::digits::rounded(stream.mach(), 10), blunt::LOWEST_MACH);
    if mach < least && (stream.is_given || !table.has(key::lowest_mach)) {
        let message = format!(
            "a blunt mesh needs flow.mach of at least {least}, because a slower stream feels what lies behind the \
             shoulders. Raise it, or give the whole body to kind = \"airfoil\"."
        );
        return Err(table.error(key::kind, &message));
    }
    let lowest_mach = table.or(key::lowest_mach, between(least, 1000.0), mach)?;
    let is_axisymmetric = table.get(key::axisymmetric, boolean())? == Some(true);
    Ok(Shape::Blunt { body, stream: blunt::Stream { mach: lowest_mach, gamma: stream.gas.gamma, is_axisymmetric } })
}

/// Points that are listed in the case, or in a file that it names.
fn curve(table: &Table, key: Key) -> Result<Vec<DVec2>> {
    if !table.value(key).is_some_and(toml::Value::is_str) {
        return table.require(key, list(vector()).described("a file of x and y, or points such as [[0, 0], [1, 0.5]]"));
    }
    let mut notes = Vec::new();
    let points = format::section::read_points(&table.path(key)?.unwrap_or_default(), &mut notes)?;
    notes.iter().for_each(|note| table.warn(key, note));
    Ok(points)
}

/// A file of that name comes before a NACA name.
fn section(table: &Table, make: format::section::Maker) -> Result<Arc<Section>> {
    if table.value(key::section).is_some_and(toml::Value::is_array) {
        let points = table.require(key::section, list(vector()).described("finite points, [[x, y], [x, y], ...]"))?;
        let section = format::section::of_points(&points, make);
        return section.map(Arc::new).map_err(|error| error.about(table.place(key::section)));
    }
    let name =
        table.require(key::section, text().described("a name such as \"naca2412\", or a file of coordinates"))?;
    let section = match Section::named(&name).filter(|_| !table.locate(key::section, &name).is_file()) {
        Some(named) => named.map_err(|error| error.about(table.place(key::section))),
        None => format::section::read(&table.path(key::section)?.unwrap_or_default(), make),
    };
    section.map(Arc::new)
}
