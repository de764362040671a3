//! Grid files of every format that is read. docs/grids.md lists them.

mod cgns;
mod contents;
mod cursor;
mod elements;
mod extruded;
mod gmsh;
mod gzip;
mod names;
mod recognise;
mod su2;
mod tecplot;
#[cfg(test)]
mod tests;
mod vtk_legacy;
mod vtk_xml;

use std::borrow::Cow;
use std::path::{Path, PathBuf};

pub use self::contents::Declared;
use self::contents::{Contents, Relation};
use self::recognise::Format;
use super::{digits, neutral_map, plot3d, text};
use crate::error::{Error, Result};
use crate::mesh::body::{self, Inference};
use crate::mesh::{Block, Cover, Domain, Mesh, Span, quality};

/// Extensions that mean a grid and nothing else. Sections are saved as .xyz and .dat too.
const EXTENSIONS: &str = "x g grd p2d p3d p2dfmt p3dfmt p2dbin p3dbin fmt ufmt su2 msh cgns vtk vts vtu vtm";

/// A grid as its file has it.
#[derive(Debug)]
pub struct GridFile {
    pub path: PathBuf,
    contents: Contents,
    /// The Neutral Map File beside a grid that names no boundaries.
    map: Option<PathBuf>,
}

impl GridFile {
    pub fn read(path: &Path) -> Result<Self> {
        let mut contents = parse(&gzip::read(path)?, path).map_err(|error| error.about(path.display()))?;
        let map = neutral_map::beside(path).filter(|_| contents.markers.iter().all(|marker| marker.relation.is_some()));
        contents.markers.retain(|marker| map.is_none() || marker.relation != Some(Relation::Group));
        contents.declared.is_axisymmetric |= map.as_deref().is_some_and(neutral_map::is_axisymmetric);
        Ok(Self { path: path.into(), contents, map })
    }

    pub fn declared(&self) -> &Declared {
        &self.contents.declared
    }

    /// The grid with its points multiplied by `scale`, and with its joins. The roles of its boundary come from its map
    /// file, from its names or, round a body, from its shape.
    pub fn domain(&self, scale: f64, with_relations: bool) -> Result<Domain> {
        let mut contents = self.contents.clone();
        contents.markers.retain(|marker| with_relations || marker.relation.is_none());
        let (mut domain, undecided) = assemble(contents, scale).map_err(|error| error.about(self.path.display()))?;
        match &self.map {
            Some(map) => neutral_map::apply(map, &mut domain)?,
            None => infer_the_rest(&mut domain, &undecided),
        }
        Ok(domain)
    }
}

/// As [`GridFile::domain`], for blocks that a program has made.
pub fn of_blocks(blocks: &[Block], scale: f64) -> Result<Domain> {
    let contents = Contents { blocks: blocks.into(), format: "arrays of points".into(), ..Contents::default() };
    let (mut domain, undecided) = assemble(contents, scale)?;
    infer_the_rest(&mut domain, &undecided);
    Ok(domain)
}

/// Whether a file is meant as a grid, even a damaged one, and not as a table of coordinates.
pub fn looks_like_grid(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    // Content that is not a grid by its beginning is not worth reading on.
    let bytes = text::read(path).unwrap_or_default();
    let unread = path.metadata().map_or(0, |file| file.len()).saturating_sub(bytes.len() as u64);
    gzip::is_packed(&bytes)
        || EXTENSIONS.split(' ').any(|known| extension == known)
        || recognise::format(&bytes, path).is_some()
        || plot3d::looks_like_grid(&bytes, unread)
}

fn parse(bytes: &[u8], path: &Path) -> Result<Contents> {
    // Gmsh and VTK files may hold binary data, which decoding would spoil. Those have no byte-order mark.
    let text = || match bytes.first().is_some_and(u8::is_ascii) {
        true => Cow::Borrowed(bytes),
        false => text::of_bytes(bytes).into_owned().into_bytes().into(),
    };
    let mut contents = match recognise::format(bytes, path) {
        Some(Format::Su2) => su2::parse(&text()),
        Some(Format::Gmsh) => gmsh::parse(&text()),
        Some(Format::Cgns) => cgns::parse(bytes, path.parent().unwrap_or(path)),
        Some(Format::Tecplot) => tecplot::parse(&text()),
        Some(Format::VtkLegacy) => vtk_legacy::parse(&text()),
        Some(Format::VtkXml) => vtk_xml::parse(&text(), path.parent()),
        Some(Format::Other { name, remedy }) => {
            Err(Error::input(format!("this is {name}, which is not read. {remedy}.")))
        }
        None if bytes.trim_ascii().is_empty() => Err(contents::damaged("the file is empty")),
        None => plot3d::parse(bytes).map(Contents::of_plane),
    }?;
    names::declare(&mut contents);
    Ok(contents)
}

/// The domain, and the parts of its boundary that must not get a role by guesswork.
fn assemble(Contents { mut blocks, markers, format, notes, .. }: Contents, scale: f64) -> Result<(Domain, Vec<Span>)> {
    blocks.iter_mut().flat_map(|block| &mut block.points).for_each(|point| *point *= scale);
    check_lengths(&blocks)?;
    quality::check_folds(&blocks)?;
    let mesh = Mesh::joined(blocks)?;
    quality::check_folds(&mesh.blocks)?;
    let mut domain = Domain::new(mesh, Vec::new(), [vec![format!("Read as {format}.")], notes].concat());
    let undecided = names::apply(markers, &mut domain);
    Ok((domain, undecided))
}

/// Gives walls and a far field to whatever has no role yet, if the mesh surrounds a body.
fn infer_the_rest(domain: &mut Domain, undecided: &[Span]) {
    let taken: Vec<Span> = domain.roles.iter().map(|entry| entry.0).chain(undecided.iter().copied()).collect();
    if domain.mesh.open_spans(&taken).is_empty() {
        return;
    }
    match body::infer(&domain.mesh) {
        Inference::Body(roles) => {
            let roles = names::without(&roles, &Cover::new(taken));
            domain.notes.push(body::note(&roles));
            names::tell_inferred(&roles, domain);
            domain.roles.extend(roles);
        }
        Inference::Slit([a, b], at) => domain.notes.push(format!(
            "Near {}, {a} lies on {b}, but their points do not match, so they are not joined. Unless that is a thin \
             wall, export the grid with matching points and all its digits.",
            digits::point(at, 0.0)
        )),
        Inference::Nothing => {}
    }
    names::assume_channel_walls(domain, undecided);
}

/// Refuses faces that have no normal, and sizes whose squares single precision cannot hold.
fn check_lengths(blocks: &[Block]) -> Result<()> {
    for (number, block) in blocks.iter().enumerate() {
        for (i, j) in block.cell_indices() {
            let corners = block.corners(i, j);
            for length in (0..4).map(|k| corners[k].distance(corners[(k + 1) % 4])) {
                let remedy = match length {
                    1e-15..1e15 => continue,
                    0.0 => "Cells must have four sides: open the collapsed one into a small arc",
                    _ => "Check the file's numbers and mesh.scale",
                };
                let cell = quality::describe_cell(blocks, [number, i, j]);
                return Err(Error::input(format!("{cell} has a side of length {length:.1e}. {remedy}.")));
            }
        }
    }
    Ok(())
}
