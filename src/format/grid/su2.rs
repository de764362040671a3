//! SU2's native text format.

use glam::DVec3;

use super::contents::{Contents, Marker, whole};
use super::cursor::{Cursor, cut_short, number, quoted};
use super::elements::{Elements, Shape};
use crate::error::{Error, Result};

pub fn parse(bytes: &[u8]) -> Result<Contents> {
    let (mut file, mut elements, mut row) = (Cursor::new(bytes), Elements::default(), Vec::new());
    let (mut markers_claimed, mut dimensions, mut alpha) = (0, 2, 0.0);
    while let Some(line) = next_line(&mut file) {
        let line = String::from_utf8_lossy(line);
        let Some((key, value)) = line.split_once('=') else {
            return Err(file.error(format!("{} follows the rows that were counted", quoted(line.as_bytes()))));
        };
        let count = || Cursor::new(value.as_bytes()).count().map_err(|_| file.error("a count is expected"));
        let partitioned = || Error::input("the mesh is one partition of a larger one (SEND_RECEIVE). Export it whole.");
        // SU2 finds some keys by their place alone, so files spell them in several ways.
        match key.trim().to_uppercase().replace(['_', ' '], "").as_str() {
            "NDIME" => dimensions = count()?.clamp(2, 3),
            "NZONE" if count()? > 1 => return Err(Error::input("the mesh has several zones. Export it as one.")),
            "AOAOFFSET" => alpha = number(value.trim().as_bytes()).ok_or_else(|| file.error("an angle is expected"))?,
            "NPOIN" => {
                for _ in 0..count()? {
                    read_row(&mut file, dimensions, &mut row)?;
                    elements.points.push(DVec3::new(row[0], row[1], if dimensions == 3 { row[2] } else { 0.0 }));
                }
            }
            "MARKERELEMS" if elements.markers.is_empty() => {
                return Err(file.error("no MARKER_TAG names these elements"));
            }
            key @ ("NELEM" | "MARKERELEMS") => {
                let marker = elements.markers.len().checked_sub(1).filter(|_| key != "NELEM");
                for _ in 0..count()? {
                    read_row(&mut file, 2, &mut row)?;
                    add_element(&mut elements, &row, marker).map_err(|error| file.place(error))?;
                }
            }
            "NMARK" => markers_claimed = count()?,
            "MARKERTAG" if value.trim() == "SEND_RECEIVE" => return Err(file.place(partitioned())),
            "MARKERTAG" => elements.markers.push(Marker::named(value.trim())),
            // What follows the mesh: the transformations of SEND_RECEIVE markers, and boxes for deforming it.
            "NPERIODIC" | "FFDNBOX" => break,
            _ => {}
        }
    }
    if elements.markers.len() < markers_claimed {
        return Err(cut_short());
    }
    let mut contents = elements.into_contents("SU2")?;
    contents.declared.alpha = alpha;
    Ok(contents)
}

/// The next line that holds more than a comment.
fn next_line<'a>(file: &mut Cursor<'a>) -> Option<&'a [u8]> {
    let mut lines = std::iter::from_fn(|| (!file.rest().is_empty()).then(|| file.line()));
    let data = |line: &'a [u8]| line.split(|&byte| matches!(byte, b'%' | 0x1a)).next().map(<[u8]>::trim_ascii);
    lines.find_map(|line| data(line).filter(|data| !data.is_empty()))
}

fn read_row(file: &mut Cursor, fewest: usize, row: &mut Vec<f64>) -> Result<()> {
    let line = next_line(file).ok_or_else(cut_short)?;
    row.clear();
    for word in line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()) {
        row.push(number(word).ok_or_else(|| file.error(format!("{} is not a finite number", quoted(word))))?);
    }
    if row.len() < fewest { Err(file.error("the row is too short")) } else { Ok(()) }
}

/// A row may end in the element's own number.
fn add_element(elements: &mut Elements, row: &[f64], marker: Option<usize>) -> Result<()> {
    let shape = Shape::of_vtk(whole(row[0])?);
    let count = match shape {
        Shape::Line => 2,
        Shape::Hexahedron => 8,
        _ => 4,
    };
    let (mut nodes, count) = ([0; 8], count.min(row.len() - 1));
    for (node, &value) in nodes.iter_mut().zip(&row[1..]) {
        *node = whole(value)?;
    }
    elements.add(shape, &nodes[..count], marker.as_slice())
}
