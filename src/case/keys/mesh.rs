//! `[mesh]`: which generator or file, and its arguments.

mod declared;
mod shape;
mod shape_keys;

use std::sync::Arc;

pub use declared::Declarations;
pub use shape::{Form, Shape};
pub use shape_keys::MeshKind;

use super::stream::FreeStream;
use crate::case::reader::{Table, array, between, boolean, count, key};
use crate::error::Result;
use crate::format;
use crate::format::grid::GridFile;
use crate::mesh::{Block, Domain};
use crate::meshgen::layer::Layer;
use crate::problem::Reference;

/// Keeps every count of cells and bytes well inside a `u64`.
const MOST_CELLS_EACH_WAY: usize = 10_000_000;

#[derive(Clone)]
pub enum Source {
    Generated { shape: Shape, cells: [usize; 2] },
    Grid { grid: Grid, respace: Option<bool> },
}

#[derive(Clone)]
pub enum Grid {
    File(Result<Arc<GridFile>>),
    Given(Arc<[Block]>),
}

#[derive(Clone)]
pub struct MeshPlan {
    pub source: Source,
    /// Metres per unit of the shape or file.
    pub scale: f64,
    /// The boundary layer to resolve, in metres.
    pub layer: Option<Layer>,
    declarations: Declarations,
    /// Where the table was given, for the generators' messages.
    place: String,
}

impl MeshPlan {
    pub fn read(
        root: &Table,
        kind: MeshKind,
        declarations: Declarations,
        stream: &FreeStream,
        is_viscous: bool,
    ) -> Result<Self> {
        let table = &root.table("mesh");
        let source = match shape_keys::read(root, kind, stream, is_viscous)? {
            Some(shape @ Shape { usual_cells: usual, .. }) => {
                let expected = format!("two cell counts from 2 to {MOST_CELLS_EACH_WAY}, such as {usual:?}");
                let cells = table.or(key::cells, array(count(2, MOST_CELLS_EACH_WAY)).described(expected), usual)?;
                Source::Generated { shape, cells }
            }
            None => {
                let given = || Grid::Given(table.given_grid(key::file).unwrap_or_default());
                let grid = declarations.grid.clone().map_or_else(given, Grid::File);
                Source::Grid { grid, respace: table.get(key::respace, boolean())? }
            }
        };
        let scale =
            table.or(key::scale, between(1e-9, 1e9).described("a factor from 1e-9 to 1e9"), declarations.scale())?;
        Ok(Self { source, scale, layer: None, declarations, place: table.place("") })
    }

    pub fn form(&self) -> Option<Form> {
        self.shape().map(|shape| shape.form)
    }

    pub fn shape(&self) -> Option<&Shape> {
        match &self.source {
            Source::Generated { shape, .. } => Some(shape),
            Source::Grid { .. } => None,
        }
    }

    pub fn build(&self) -> Result<Domain> {
        let mut domain = self.domain()?;
        domain.notes.extend_from_slice(&self.declarations.notes);
        Ok(domain)
    }

    fn domain(&self) -> Result<Domain> {
        let (shape, cells) = match &self.source {
            Source::Grid { grid: Grid::File(file), .. } => {
                return file.clone()?.domain(self.scale, self.declarations.followed.has_relations);
            }
            Source::Grid { grid: Grid::Given(blocks), .. } => return format::grid::of_blocks(blocks, self.scale),
            Source::Generated { shape, cells } => (shape, *cells),
        };
        let layer = self.layer.map(|layer| layer.in_units_of(self.scale));
        let mut domain = (shape.generate)(cells, layer).map_err(|error| error.about(&self.place))?;
        if self.scale != 1.0 {
            domain.mesh.blocks.iter_mut().flat_map(|block| &mut block.points).for_each(|point| *point *= self.scale);
        }
        Ok(domain)
    }

    /// The layer to draw the lines towards the walls for, unless the generator sees to that itself.
    pub fn layer_to_cluster(&self) -> Option<Layer> {
        self.layer.filter(|_| self.shape().is_some_and(|shape| !shape.resolves_layer))
    }

    /// In metres: the length of a channel or a box, and the unit of any other shape.
    pub fn size(&self) -> f64 {
        self.scale * self.shape().map_or(1.0, |shape| shape.size)
    }

    /// The chord and its quarter point, for shapes that know theirs.
    pub fn chord(&self) -> Option<Reference> {
        let Reference { length, moment_center } = self.shape()?.chord?;
        Some(Reference { length: length * self.scale, moment_center: moment_center * self.scale })
    }
}
