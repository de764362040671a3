//! Grid files of every format that is read. docs/grids.md lists them.

mod cgns;
mod contents;
mod cursor;
mod elements;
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
use std::path::Path;

use self::contents::Contents;
use self::recognise::Format;
use super::{digits, neutral_map, plot3d, text};
use crate::error::{Error, Result};
use crate::mesh::body::{self, Inference};
use crate::mesh::{Block, Cover, Domain, Mesh, Role, Span, quality};

/// Extensions that mean a grid and nothing else. Sections are saved as .xyz and .dat too.
const EXTENSIONS: &str = "x g grd p2d p3d p2dfmt p3dfmt p2dbin p3dbin fmt ufmt su2 msh cgns vtk vts vtu vtm";

/// Reads a grid with its points multiplied by `scale`, and finds its joins. The roles of its boundary come from a
/// Neutral Map File beside it, from its names or, round a body, from its shape.
pub fn load(path: &Path, scale: f64) -> Result<Domain> {
    let contents = parse(&gzip::read(path)?, path);
    let mut domain =
        contents.and_then(|contents| assemble(contents, scale)).map_err(|error| error.about(path.display()))?;
    if let Some(map) = neutral_map::beside(path).filter(|_| domain.names.is_empty()) {
        return neutral_map::apply(&map, &mut domain).map(|()| domain);
    }
    infer_the_rest(&mut domain);
    names::assume_channel_walls(&mut domain);
    Ok(domain)
}

/// As [`load`], for blocks that a program has made.
pub fn of_blocks(blocks: &[Block], scale: f64) -> Result<Domain> {
    let mut domain = assemble(Contents::unnamed(blocks.into(), "arrays of points".into()), scale)?;
    infer_the_rest(&mut domain);
    names::assume_channel_walls(&mut domain);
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
    match recognise::format(bytes, path) {
        Some(Format::Su2) => su2::parse(&text()),
        Some(Format::Gmsh) => gmsh::parse(&text()),
        Some(Format::Hdf5) => cgns::parse(bytes),
        Some(Format::Tecplot) => tecplot::parse(&text()),
        Some(Format::VtkLegacy) => vtk_legacy::parse(&text()),
        Some(Format::VtkXml) => vtk_xml::parse(&text(), path.parent()),
        Some(Format::Other { name, remedy }) => {
            Err(Error::input(format!("this is {name}, which is not read. {remedy}.")))
        }
        None => plot3d::parse(bytes).map(|(blocks, dialect)| Contents::unnamed(blocks, dialect)),
    }
}

fn assemble(Contents { mut blocks, markers, format, notes }: Contents, scale: f64) -> Result<Domain> {
    blocks.iter_mut().flat_map(|block| &mut block.points).for_each(|point| *point *= scale);
    check_lengths(&blocks)?;
    quality::check_folds(&blocks)?;
    let mesh = Mesh::joined(blocks)?;
    quality::check_folds(&mesh.blocks)?;
    let mut domain = Domain::new(mesh, Vec::new(), [vec![format!("Read as {format}.")], notes].concat());
    names::apply(markers, &mut domain);
    Ok(domain)
}

/// Gives walls and a far field to whatever has no role yet, if the mesh surrounds a body.
fn infer_the_rest(domain: &mut Domain) {
    let taken: Vec<Span> = domain.roles.iter().map(|entry| entry.0).collect();
    if domain.mesh.open_spans(&taken).is_empty() {
        return;
    }
    match body::infer(&domain.mesh) {
        Inference::Body(roles) => {
            let taken = Cover::new(taken);
            let rest = |(span, role): (Span, Role)| taken.rest_of(span).into_iter().map(move |span| (span, role));
            let roles: Vec<_> = roles.into_iter().flat_map(rest).collect();
            domain.notes.push(body::note(&roles));
            domain.roles.extend(roles);
        }
        Inference::Slit([a, b], at) => domain.notes.push(format!(
            "Near {}, {a} lies on {b}, but their points do not match, so they are not joined. Unless that is a thin \
             wall, export the grid with matching points and all its digits.",
            digits::point(at, 0.0)
        )),
        Inference::Nothing => {}
    }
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
