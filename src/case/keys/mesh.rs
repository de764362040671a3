//! `[mesh]`: which generator or file, and its arguments.

mod shape;
mod shape_keys;

use std::path::PathBuf;
use std::sync::Arc;

pub use shape::Shape;
use strum::{IntoStaticStr, VariantArray};

use self::shape_keys::{blade_row, bump, forebody, lone_airfoil, walled_box};
use super::stream::FreeStream;
use crate::case::reader::key;
use crate::case::reader::kinds::{angle, array, between, boolean, count, positive};
use crate::case::reader::table::Table;
use crate::error::Result;
use crate::format;
use crate::mesh::{Block, Domain};
use crate::meshgen::layer::Layer;
use crate::meshgen::{c_grid, classic};
use crate::problem::Reference;

/// Keeps every count of cells and bytes well inside a `u64`.
const MOST_CELLS_EACH_WAY: usize = 10_000_000;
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

#[derive(Clone)]
pub enum Source {
    Generated { shape: Shape, cells: [usize; 2] },
    Grid { grid: Grid, respace: Option<bool> },
}

#[derive(Clone)]
pub enum Grid {
    File(PathBuf),
    Given(Arc<[Block]>),
}

#[derive(Clone)]
pub struct MeshPlan {
    pub source: Source,
    /// Metres per unit of the shape or file.
    pub scale: f64,
    /// The boundary layer to resolve, in metres.
    pub layer: Option<Layer>,
    /// Whether a viscous airfoil's blunt trailing edge is closed.
    close_base: bool,
    /// Where the table was given, for the generators' messages.
    place: String,
}

impl MeshPlan {
    pub fn read(root: &Table, kind: MeshKind, stream: &FreeStream, is_viscous: bool) -> Result<Self> {
        let table = &root.table("mesh");
        let generated = |shape, usual: [usize; 2]| {
            let counts = array(count(2, MOST_CELLS_EACH_WAY));
            let expected = format!("two cell counts from 2 to {MOST_CELLS_EACH_WAY}, such as {usual:?}");
            table.or(key::cells, counts.described(expected), usual).map(|cells| Source::Generated { shape, cells })
        };
        let across = |inviscid: usize| if is_viscous { inviscid.max(VISCOUS_ACROSS) } else { inviscid };
        let source = match kind {
            MeshKind::Bump => match bump(table)? {
                shape @ Shape::NasaBump { .. } => generated(shape, classic::BUMP_CELLS),
                shape => generated(shape, [384, 128]),
            },
            MeshKind::Plate => generated(Shape::Plate, classic::PLATE_CELLS),
            MeshKind::Cylinder => generated(
                Shape::Cylinder { farfield: table.or(key::farfield, positive(), 100.0)? },
                classic::CYLINDER_CELLS,
            ),
            MeshKind::Ramp if table.get(key::axisymmetric, boolean())? == Some(true) => {
                generated(Shape::Cone { angle: table.or(key::angle, angle(), 10.0)? }, [192, 128])
            }
            MeshKind::Airfoil => {
                lone_airfoil(root, stream, is_viscous).and_then(|(shape, usual)| generated(shape, usual))
            }
            MeshKind::Ramp => generated(Shape::Ramp { angle: table.or(key::angle, angle(), 10.0)? }, [192, 128]),
            MeshKind::Box => generated(walled_box(table)?, [128, 128]),
            MeshKind::Annulus => generated(
                Shape::Annulus { radii: table.or(key::radii, array(positive()), [1.0, 1.384])? },
                [128, across(32)],
            ),
            MeshKind::Step => generated(Shape::Step, [240, 80]),
            MeshKind::Cascade => generated(blade_row(table)?, [256, across(32)]),
            MeshKind::Nozzle => {
                generated(Shape::Nozzle { throat: table.or(key::throat, positive(), 0.1)? }, [256, across(16)])
            }
            MeshKind::Channel => generated(Shape::Channel(super::channel::read(table)?.into()), [256, across(64)]),
            MeshKind::Blunt => generated(forebody(table, stream)?, [128, 96]),
            MeshKind::File | MeshKind::Plot3d => grid_file(table),
            MeshKind::Duct => unreachable!("a duct has no two-dimensional mesh"),
        }?;
        let scale = table.or(key::scale, between(1e-9, 1e9).described("a factor from 1e-9 to 1e9"), 1.0)?;
        let is_c_grid = is_viscous && matches!(source, Source::Generated { shape: Shape::Airfoil { .. }, .. });
        let close_base = is_c_grid && table.or(key::close_base, boolean(), false)?;
        Ok(Self { source, scale, layer: None, close_base, place: table.place("") })
    }

    /// The direction of the stream, if the mesh is turned with it.
    pub fn alpha_mut(&mut self) -> Option<&mut f64> {
        match &mut self.source {
            Source::Generated { shape: Shape::Confined { alpha, .. }, .. } => Some(alpha),
            _ => None,
        }
    }

    pub fn shape(&self) -> Option<&Shape> {
        match &self.source {
            Source::Generated { shape, .. } => Some(shape),
            Source::Grid { .. } => None,
        }
    }

    pub fn build(&self) -> Result<Domain> {
        let (shape, cells) = match &self.source {
            Source::Grid { grid: Grid::File(path), .. } => return format::grid::load(path, self.scale),
            Source::Grid { grid: Grid::Given(blocks), .. } => return format::grid::of_blocks(blocks, self.scale),
            Source::Generated { shape, cells } => (shape, *cells),
        };
        let layer = self.layer.map(|layer| layer.in_units_of(self.scale));
        let domain = match (shape, layer) {
            (Shape::Airfoil { section, farfield, .. }, Some(layer)) => {
                c_grid::c_grid(section, layer, cells, *farfield, !self.close_base)
            }
            _ => shape.generate(cells, layer),
        };
        let mut domain = domain.map_err(|error| error.about(&self.place))?;
        if self.scale != 1.0 {
            domain.mesh.blocks.iter_mut().flat_map(|block| &mut block.points).for_each(|point| *point *= self.scale);
        }
        Ok(domain)
    }

    /// The layer to draw the lines towards the walls for, unless the generator sees to that itself.
    pub fn layer_to_cluster(&self) -> Option<Layer> {
        use Shape::{Airfoil, Cylinder, NasaBump, Plate};
        self.layer.filter(|_| {
            !matches!(self.shape(), None | Some(Airfoil { .. } | Cylinder { .. } | NasaBump { .. } | Plate))
        })
    }

    /// In metres: the length of a channel or a box, and the unit of any other shape.
    pub fn size(&self) -> f64 {
        match self.shape() {
            Some(Shape::Channel(channel)) => self.scale * (channel.span[1] - channel.span[0]),
            Some(Shape::Box { extent, .. }) => self.scale * (extent[1] - extent[0]),
            _ => self.scale,
        }
    }

    /// The chord and its quarter point, for shapes that know theirs.
    pub fn chord(&self) -> Option<Reference> {
        self.shape()?.chord(self.scale)
    }
}

fn grid_file(table: &Table) -> Result<Source> {
    let respace = || table.get(key::respace, boolean());
    if let Some(blocks) = table.given_grid(key::file) {
        return Ok(Source::Grid { grid: Grid::Given(blocks), respace: respace()? });
    }
    let path = table.path(key::file)?.ok_or_else(|| table.error(key::file, "missing. Give the path of a grid."))?;
    if let Some(map) = format::neutral_map::beside(&path) {
        table.note_input(&map);
    }
    Ok(Source::Grid { grid: Grid::File(path), respace: respace()? })
}
