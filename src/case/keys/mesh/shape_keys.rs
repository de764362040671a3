//! Each kind of generated mesh: its keys, its usual cell counts and its generator.

use std::sync::Arc;

use glam::DVec2;
use strum::{IntoStaticStr, VariantArray};

use super::shape::{Form, Shape};
use crate::case::keys::stream::FreeStream;
use crate::case::reader::{
    Key, Table, angle, array, between, boolean, key, list, non_negative, one_of, positive, rectangle, text, vector,
};
use crate::error::Result;
use crate::format;
use crate::meshgen::airfoil::{self, Spacing};
use crate::meshgen::blunt::{self, Body};
use crate::meshgen::confined::{self, Confinement};
use crate::meshgen::section::Section;
use crate::meshgen::{c_grid, cascade, channel, classic, shapes};
use crate::problem::Reference;
use crate::problem::identity::ROUNDING;

/// In a faster stream nothing at the trailing edge is felt upstream, and tiny cells there stall the multigrid.
const FASTEST_CLUSTERED_MACH: f64 = 2.0;
/// With more cells round the section for each one outward, those at a clustered trailing edge are needles, and diverge.
const MOST_CLUSTERED_RATIO: i64 = 64;
/// The fewest cells across a passage, by default, where it has boundary layers.
const VISCOUS_ACROSS: usize = 96;

#[derive(Clone, Copy, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum MeshKind {
    Bump,
    Airfoil,
    Channel,
    File,
    /// The same as `File`.
    Plot3d,
    Ramp,
    Box,
    Plate,
    Cylinder,
    Annulus,
    Step,
    Cascade,
    Nozzle,
    Blunt,
    Duct,
}

/// `None` for a kind that is not generated in two dimensions.
pub fn read(root: &Table, kind: MeshKind, stream: &FreeStream, is_viscous: bool) -> Result<Option<Shape>> {
    let table = &root.table("mesh");
    let passage = |across: usize| if is_viscous { across.max(VISCOUS_ACROSS) } else { across };
    Ok(Some(match kind {
        MeshKind::Bump => bump(table)?,
        MeshKind::Airfoil => lone_airfoil(root, stream, is_viscous)?,
        MeshKind::Blunt => forebody(table, stream)?,
        MeshKind::Step => Shape::new(Form::Step, [240, 80], |cells, _| shapes::forward_step(cells)),
        MeshKind::Plate => {
            Shape::new(Form::Forebody, classic::PLATE_CELLS, |cells, layer| classic::plate(layer, cells))
                .with_chord(0.0, 1.0)
                .resolving_layer()
        }
        MeshKind::Cylinder => {
            let farfield = table.or(key::farfield, positive(), 100.0)?;
            let generate = move |cells, layer| classic::cylinder(layer, farfield, cells);
            let shape = Shape::new(Form::Other, classic::CYLINDER_CELLS, generate).with_chord(-0.5, 0.5);
            shape.with_feature("diameter", 1.0).resolving_layer()
        }
        MeshKind::Ramp => match (table.get(key::axisymmetric, boolean())?, table.or(key::angle, angle(), 10.0)?) {
            (Some(true), angle) => {
                Shape::new(Form::Cone(angle), [192, 128], move |cells, _| classic::cone(angle, cells))
            }
            (_, angle) => Shape::new(Form::Ramp(angle), [192, 128], move |cells, _| channel::ramp(angle, cells)),
        },
        MeshKind::Box => {
            let extent = table.or(key::extent, rectangle(), [0.0, 1.0, 0.0, 1.0])?;
            let (rotation, waviness) =
                (table.or(key::rotation, angle(), 0.0)?, table.or(key::waviness, non_negative(), 0.0)?);
            let form = if rotation == 0.0 { Form::UprightBox(extent) } else { Form::Other };
            let generate = move |cells, _| shapes::rectangle(extent, rotation, waviness, cells);
            Shape { size: extent[1] - extent[0], ..Shape::new(form, [128, 128], generate) }
        }
        MeshKind::Annulus => {
            let radii @ [inner, outer] = table.or(key::radii, array(positive()), [1.0, 1.384])?;
            Shape::new(Form::Annulus(inner), [128, passage(32)], move |cells, _| shapes::quarter_annulus(radii, cells))
                .with_feature("channel's width", (outer - inner).abs())
        }
        MeshKind::Cascade => {
            let (blade, pitch) = (section(table, Section::blade)?, table.or(key::pitch, positive(), 1.0)?);
            let (stagger, section, thickness) =
                (table.or(key::stagger, angle(), 0.0)?, Some(blade.clone()), blade.thickness);
            let generate = move |cells, _| cascade::passage(&blade, pitch, stagger, cells);
            let shape = Shape::new(Form::Cascade, [256, passage(32)], generate);
            Shape { section, ..shape.with_feature("blade's thickness", thickness) }
        }
        MeshKind::Nozzle => {
            let throat = table.or(key::throat, positive(), 0.1)?;
            Shape::new(Form::Other, [256, passage(16)], move |cells, _| channel::nozzle(throat, cells))
                .with_feature("throat's height", throat)
        }
        MeshKind::Channel => {
            let walls = crate::case::keys::channel::read(table)?;
            let (size, feature) =
                (walls.span[1] - walls.span[0], Some(("channel's least height", walls.narrowest().1)));
            Shape { size, feature, ..Shape::new(Form::Other, [256, passage(64)], move |cells, _| walls.mesh(cells)) }
        }
        MeshKind::File | MeshKind::Plot3d | MeshKind::Duct => return Ok(None),
    }))
}

fn bump(table: &Table) -> Result<Shape> {
    type Maker = fn(f64) -> Shape;
    let arc: Maker = |height| {
        Shape::new(Form::Other, [384, 128], move |cells, _| channel::arc_bump(height, cells)).with_chord(1.0, 2.0)
    };
    let gaussian: Maker = |height| {
        Shape::new(Form::Other, [384, 128], move |cells, _| channel::gaussian_bump(height, cells)).with_chord(-0.5, 0.5)
    };
    let nasa: Maker = |height| {
        let generate = move |cells, layer| classic::nasa_bump(height, layer, cells);
        Shape::new(Form::Other, classic::BUMP_CELLS, generate).with_chord(0.0, classic::BUMP_LENGTH).resolving_layer()
    };
    let shapes = [("arc", (arc, 0.1)), ("gaussian", (gaussian, 0.0625)), ("nasa", (nasa, 0.05))];
    let (shape, usual) = table.or(key::shape, one_of(&shapes), "arc")?;
    table.or(key::thickness, non_negative(), usual).map(|height| shape(height).with_feature("bump's height", height))
}

fn lone_airfoil(root: &Table, stream: &FreeStream, is_viscous: bool) -> Result<Shape> {
    let table = &root.table("mesh");
    let (section, farfield) = (flapped(table)?, table.or(key::farfield, positive(), airfoil::DEFAULT_FARFIELD)?);
    let (own, chord, thickness) =
        (Some(section.clone()), Some(section.chord.into()), section.thickness * section.chord.length());
    let spacings = one_of(&[("clustered", Spacing::Clustered), ("even", Spacing::Even)]);
    let shape = if let Some(key) = table.choose(&[key::ground, key::tunnel])? {
        let size = table.require(key, between(0.005, 100.0).described("a number of chords, from 0.005 to 100"))?;
        let walls = if key == key::ground { Confinement::Ground(size) } else { Confinement::Tunnel(size) };
        let FreeStream { angle: alpha, lift: None, .. } = *stream else {
            return Err(root
                .table("flow")
                .error(key::cl, "beside the ground or a tunnel the mesh depends on α. Give α."));
        };
        Shape::new(Form::Confined(alpha), [256, 256], move |cells, layer| {
            confined::mesh(&section, walls, alpha, farfield, layer.is_some(), cells)
        })
    } else if is_viscous {
        if table.value(key::spacing).is_some() {
            table.get(key::spacing, spacings)?;
            table.warn(key::spacing, "has no effect on the C-grid of a viscous run.");
        }
        let keeps_base = !table.or(key::close_base, boolean(), false)?;
        let generate = move |cells, layer| match layer {
            Some(layer) => c_grid::c_grid(&section, layer, cells, farfield, keeps_base),
            None => airfoil::o_grid(&section, cells, Some(farfield), Spacing::Even),
        };
        Shape::new(Form::Airfoil, c_grid::DEFAULT_CELLS, generate).resolving_layer()
    } else {
        let is_fast = root.table("flow").has(key::mach) && stream.mach() > FASTEST_CLUSTERED_MACH * (1.0 + ROUNDING);
        let count = |axis: usize| table.value(key::cells)?.get(axis)?.as_integer();
        let has_few_rows = count(0).zip(count(1)).is_some_and(|(ni, nj)| ni / MOST_CLUSTERED_RATIO > nj);
        // The smallest cell sets the step of a run in time.
        let gains = section.has_sharp_tail() && !is_fast && !has_few_rows && !root.has("time");
        let spacing = table.or(key::spacing, spacings, if gains { "clustered" } else { "even" })?;
        let generate = move |cells, _| airfoil::o_grid(&section, cells, Some(farfield), spacing);
        Shape::new(Form::Airfoil, spacing.usual_cells(), generate)
    };
    Ok(Shape { section: own, chord, ..shape.with_feature("section's thickness", thickness) })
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

fn forebody(table: &Table, stream: &FreeStream) -> Result<Shape> {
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
    let (stream, [lower, upper]) =
        (blunt::Stream { mach: lowest_mach, gamma: stream.gas.gamma, is_axisymmetric }, body.shoulders());
    let shape = Shape::new(Form::Forebody, [128, 96], move |cells, _| blunt::forebody(&body, stream, cells));
    let chord = Reference { length: upper.y - lower.y, moment_center: lower.midpoint(upper) };
    Ok(Shape { chord: Some(chord), ..shape.with_feature("body's width", chord.length) })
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
