//! A Plot3D grid with its solution ("q") file: two-dimensional, with a block count, as text or as Fortran records.

use std::io::{self, Write};
use std::path::Path;

use super::plot3d;
use crate::error::Result;
use crate::folder::{Written, atomic};
use crate::mesh::Mesh;
use crate::post::fields::at_points;
use crate::problem::Problem;
use crate::solve::Snapshot;

/// The grid, the solution, and the description that ParaView needs: the files do not hold γ, and it cannot
/// detect the layout of text.
pub const FILES: [&str; 3] = ["flow.x", "flow.q", "flow.p3d"];

/// Writes the conserved variables at the grid points, scaled by the stream's density and speed of sound.
pub fn write(folder: &Path, problem: &Problem, snapshot: &Snapshot, is_binary: bool) -> Result<Written> {
    let Problem { mesh, gas, terms, .. } = problem;
    // On the grid's unit of length, and 0 in inviscid flow.
    let reynolds = terms.viscosity.map_or(0.0, |viscosity| viscosity.reynolds / viscosity.reynolds_length);
    let [grid, solution, description] = FILES.map(|name| folder.join(name));
    let stream = &snapshot.stream;
    let sound = gas.sound_speed(stream);
    let units = [1.0, sound, sound, sound * sound].map(|unit| unit * stream.density);
    let variables = [0, 1, 2, 3].map(|variable| {
        let scaled = |cell: &[f64; 4]| (cell[variable] / units[variable]) as f32;
        at_points(
            mesh,
            &snapshot.blocks.iter().map(|field| field.cells.iter().map(scaled).collect()).collect::<Vec<_>>(),
        )
    });
    let (mach, alpha) = (gas.mach(stream), stream.velocity.to_angle().to_degrees());
    let layout = serde_json::json!({
        "auto-detect-format": false, "format": if is_binary { "binary" } else { "ascii" },
        "byte-order": "little", "language": if is_binary { "fortran" } else { "C" },
        "multi-grid": true, "2D": true, "blanking": false, "precision": 64, "gamma": gas.gamma,
        "filenames": [{ "time": snapshot.time, "xyz": FILES[0], "q": FILES[1] }],
    });
    let mut written = atomic::write(&description, |out| writeln!(out, "{layout:#}"))?;
    if is_binary {
        written.add(write_records(&grid, mesh, |out, block| {
            let points = &mesh.blocks[block].points;
            write_record(out, 2 * points.len(), (0..2).flat_map(|axis| points.iter().map(move |point| point[axis])))
        })?);
        written.add(write_records(&solution, mesh, |out, block| {
            write_record(out, 4, [mach, alpha, reynolds, snapshot.time * sound].into_iter())?;
            let values = variables.iter().flat_map(|variable| &variable[block]).map(|&value| f64::from(value));
            write_record(out, 4 * mesh.blocks[block].points.len(), values)
        })?);
        return Ok(written);
    }
    written.add(plot3d::write(&grid, &mesh.blocks)?);
    written.add(atomic::write(&solution, |out| {
        writeln!(out, "{}", mesh.blocks.len())?;
        for block in &mesh.blocks {
            writeln!(out, "{} {}", block.ni + 1, block.nj + 1)?;
        }
        for block in 0..mesh.blocks.len() {
            writeln!(out, "{mach:.8e} {alpha:.8e} {reynolds:?} {:.8e}", snapshot.time * sound)?;
            for line in variables.iter().flat_map(|variable| variable[block].chunks(5)) {
                line.iter().try_for_each(|value| write!(out, " {value:e}"))?;
                writeln!(out)?;
            }
        }
        Ok(())
    })?);
    Ok(written)
}

/// The records of the block count and the sizes, then those that `write_block` gives for each block.
fn write_records(
    path: &Path,
    mesh: &Mesh,
    write_block: impl Fn(&mut dyn Write, usize) -> io::Result<()>,
) -> Result<Written> {
    atomic::write(path, |out| {
        let sizes = mesh.blocks.iter().flat_map(|block| [block.ni + 1, block.nj + 1]);
        let length = 8 * mesh.blocks.len();
        for integer in [4, mesh.blocks.len(), 4, length].into_iter().chain(sizes).chain([length]) {
            out.write_all(&marker(integer)?)?;
        }
        (0..mesh.blocks.len()).try_for_each(|block| write_block(out, block))
    })
}

fn write_record(out: &mut dyn Write, count: usize, mut values: impl Iterator<Item = f64>) -> io::Result<()> {
    let length = marker(8 * count)?;
    out.write_all(&length)?;
    values.try_for_each(|value| out.write_all(&value.to_le_bytes()))?;
    out.write_all(&length)
}

fn marker(integer: usize) -> io::Result<[u8; 4]> {
    let too_large = |_| io::Error::other("a block is too large for a Fortran record; ask for plot3d, which is text");
    i32::try_from(integer).map(i32::to_le_bytes).map_err(too_large)
}
