//! Meshes in SU2's native text format.

use std::io::{self, Write};
use std::path::Path;

use crate::error::Result;
use crate::folder::{Written, atomic};
use crate::mesh::{Block, Mesh, Nodes, Side, Span};

const LINE: u8 = 3;
const QUADRILATERAL: u8 = 9;

/// Writes anticlockwise cells with joined points merged. Boundaries of the same name make one marker;
/// each periodic pair makes two, and each open span one.
pub fn write(path: &Path, mesh: &Mesh, boundaries: &[(Span, &str)]) -> Result<Written> {
    atomic::write(path, |out| write_mesh(out, mesh, &markers(mesh, boundaries)))
}

pub fn markers(mesh: &Mesh, boundaries: &[(Span, &str)]) -> Vec<(String, Vec<Span>)> {
    let periodic = mesh.joins.iter().filter(|join| join.is_periodic(&mesh.blocks)).zip(1..);
    let periodic =
        periodic.flat_map(|(join, n)| [(join.a, format!("periodic_{n}a")), (join.b, format!("periodic_{n}b"))]);
    let open = mesh.open_spans(&boundaries.iter().map(|&(span, _)| span).collect::<Vec<_>>());
    let open = open.into_iter().map(|span| (span, format!("block{}_{}", span.block + 1, span.side.name())));
    let mut markers: Vec<(String, Vec<Span>)> = Vec::new();
    for (span, name) in boundaries.iter().map(|&(span, name)| (span, name.to_owned())).chain(periodic).chain(open) {
        match markers.iter_mut().find(|(known, _)| *known == name) {
            Some((_, spans)) => spans.push(span),
            None => markers.push((name, vec![span])),
        }
    }
    markers
}

fn write_mesh(out: &mut impl Write, mesh: &Mesh, markers: &[(String, Vec<Span>)]) -> io::Result<()> {
    let nodes = Nodes::of(mesh);
    let right_handed: Vec<bool> = mesh.blocks.iter().map(|block| block.handedness() > 0.0).collect();
    writeln!(out, "NDIME= 2\nNELEM= {}", mesh.cells())?;
    for ((block, numbers), &right_handed) in mesh.blocks.iter().zip(&nodes.numbers).zip(&right_handed) {
        write_cells(out, block, numbers, right_handed)?;
    }
    writeln!(out, "NPOIN= {}", nodes.positions.len())?;
    nodes.positions.iter().try_for_each(|point| writeln!(out, "{:e} {:e}", point.x, point.y))?;
    writeln!(out, "NMARK= {}", markers.len())?;
    for (name, spans) in markers {
        let faces: usize = spans.iter().map(|span| span.faces().len()).sum();
        writeln!(out, "MARKER_TAG= {name}\nMARKER_ELEMS= {faces}")?;
        for &span in spans {
            let fluid_on_left = matches!(span.side, Side::JMin | Side::IMax) == right_handed[span.block];
            for [a, b] in span.faces().map(|k| nodes.of_face(mesh, span, k)) {
                let (from, to) = if fluid_on_left { (a, b) } else { (b, a) };
                writeln!(out, "{LINE} {from} {to}")?;
            }
        }
    }
    Ok(())
}

fn write_cells(out: &mut impl Write, block: &Block, numbers: &[usize], right_handed: bool) -> io::Result<()> {
    let row = block.ni + 1;
    let steps = if right_handed { [0, 1, row + 1, row] } else { [0, row, row + 1, 1] };
    block.cell_indices().try_for_each(|(i, j)| {
        let [a, b, c, d] = steps.map(|step| numbers[j * row + i + step]);
        writeln!(out, "{QUADRILATERAL} {a} {b} {c} {d}")
    })
}
