//! VTK's XML formats, for ParaView: a structured grid for each block, with raw binary arrays.

mod grid;

use std::io::Write;
use std::path::Path;

use self::grid::{Extras, Grid};
use crate::error::Result;
use crate::folder::{Written, atomic};
use crate::gas::Primitive;
use crate::mesh::Mesh;
use crate::post::fields::{Medium, Quantity};
use crate::problem::Problem;
use crate::solve::{BlockField, Snapshot};

/// Writes `stem.vts`, or for several blocks `stem.vtm` and its parts.
/// `stem` is one of our own names, which need no escaping.
pub fn write(folder: &Path, stem: &str, problem: &Problem, snapshot: &Snapshot) -> Result<Written> {
    let (mesh, medium) = (&*problem.mesh, Medium { stream: snapshot.stream, ..Medium::of(problem) });
    let (parts, mut written) = (part_names(stem, mesh), Written::default());
    for ((name, block), field) in parts.iter().zip(&mesh.blocks).zip(&snapshot.blocks) {
        let grid = Grid::new(block, &snapshot.stream, Extras::of(&problem.terms));
        written.add(atomic::write(&folder.join(name), |out| grid.write(out, &medium, snapshot.time, field))?);
    }
    if parts.len() > 1 {
        let entry = |(index, file)| format!(r#"index="{index}" name="block {}" file="{file}""#, index + 1);
        let path = folder.join(file_name(stem, mesh));
        written.add(write_list(&path, "vtkMultiBlockDataSet", parts.iter().enumerate().map(entry))?);
    }
    Ok(written)
}

/// Writes a `.pvd` file that lists the stem and the time of each file of a series beside it.
pub fn write_series(path: &Path, mesh: &Mesh, files: impl Iterator<Item = (String, f64)>) -> Result<Written> {
    let entry = |(stem, time): (String, f64)| format!(r#"timestep="{time:e}" file="{}""#, file_name(&stem, mesh));
    write_list(path, "Collection", files.map(entry))
}

/// The time of a file that [`write`] made for this mesh.
pub fn read_time(folder: &Path, stem: &str, mesh: &Mesh, stream: &Primitive) -> Result<f64> {
    let path = folder.join(&part_names(stem, mesh)[0]);
    Grid::stored_in(&path, &mesh.blocks[0], stream)?.read_time(&path)
}

/// One quantity in the cells of each block, from a file that [`write`] made for this mesh.
pub fn read_cells(folder: &Path, stem: &str, mesh: &Mesh, medium: &Medium, of: Quantity) -> Result<Vec<Vec<f32>>> {
    let read = |(name, block)| {
        let path = folder.join(name);
        let grid = Grid::stored_in(&path, block, &medium.stream)?;
        if grid.has(of) {
            return grid.read_cells(&path, of);
        }
        let cells = grid.read_states(&path)?.iter().map(|state| medium.gas.conserved(state)).collect();
        Ok(of.of_block(medium, block, &BlockField { ni: block.ni, nj: block.nj, cells, scalars: Vec::new() }))
    };
    part_names(stem, mesh).into_iter().zip(&mesh.blocks).map(read).collect()
}

pub fn file_name(stem: &str, mesh: &Mesh) -> String {
    format!("{stem}.{}", if mesh.blocks.len() == 1 { "vts" } else { "vtm" })
}

pub fn part_names(stem: &str, mesh: &Mesh) -> Vec<String> {
    match mesh.blocks.len() {
        1 => vec![file_name(stem, mesh)],
        count => (1..=count).map(|block| format!("{stem}-block{block}.vts")).collect(),
    }
}

fn write_list(path: &Path, kind: &str, entries: impl Iterator<Item = String>) -> Result<Written> {
    atomic::write(path, |out| {
        writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"{kind}\" version=\"1.0\">\n  <{kind}>")?;
        for attributes in entries {
            writeln!(out, "    <DataSet {attributes}/>")?;
        }
        writeln!(out, "  </{kind}>\n</VTKFile>")
    })
}
