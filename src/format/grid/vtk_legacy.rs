//! VTK's legacy format, as text or binary.

use super::contents::{Contents, check_blanking, damaged, volume, wholes};
use super::cursor::{Cursor, Scalar, cut_short};
use super::elements::Elements;
use crate::error::{Error, Result};

const INT: Scalar = Scalar::Signed(4);
const POLYGON: usize = 7;
/// A rectilinear grid takes far more memory than its file.
const MOST_POINTS: usize = 1 << 26;

pub fn parse(bytes: &[u8]) -> Result<Contents> {
    let mut file = Cursor::new(bytes);
    file.line();
    file.line();
    file.binary = (file.keyword() == "binary").then_some(true);
    let (_, kind) = (file.keyword(), file.keyword());
    let (mut size, mut points, mut axes, mut cells, mut types) = (None, Vec::new(), Vec::new(), None, None);
    loop {
        match file.keyword().as_str() {
            "" => break,
            "point_data" | "cell_data" => break check_attributes(&mut file)?,
            "blanking" => check_blanking("BLANKING", || file.count().and_then(|count| array(&mut file, count)))?,
            "dimensions" => size = Some([file.count()?, file.count()?, file.count()?]),
            "points" => points = file.count().and_then(|count| array(&mut file, count.saturating_mul(3)))?,
            "x_coordinates" | "y_coordinates" | "z_coordinates" => {
                axes.push(file.count().and_then(|count| array(&mut file, count))?);
            }
            "cells" | "polygons" => cells = Some(connectivity(&mut file)?),
            "vertices" | "lines" => drop(connectivity(&mut file)?),
            "cell_types" => {
                let count = file.count()?;
                file.line();
                types = Some(wholes(&file.numbers(count, INT)?)?);
            }
            "field" => field(&mut file)?,
            "metadata" => skip_metadata(&mut file),
            _ if kind == "structured_points" => {
                return Err(Error::input("this is a VTK image, which is not read. For even cells, use a box mesh."));
            }
            other => return Err(file.error(format!("{other:?} is no part of a VTK grid"))),
        }
    }
    if let [x, y, z] = &axes[..] {
        if x.len().saturating_mul(y.len()).saturating_mul(z.len()) > MOST_POINTS {
            return Err(Error::input(format!("the grid has over {MOST_POINTS} points, which is too many.")));
        }
        let rows = z.iter().flat_map(|&z| y.iter().map(move |&y| (y, z)));
        points = rows.flat_map(|(y, z)| x.iter().flat_map(move |&x| [x, y, z])).collect();
    }
    if let Some(size) = size {
        return Contents::of_volumes(&[volume(size, &points)], "VTK");
    }
    let (ends, nodes) = cells.ok_or_else(cut_short)?;
    let types = types.or_else(|| (kind == "polydata").then(|| vec![POLYGON; ends.len()])).ok_or_else(cut_short)?;
    let mut elements = Elements::with_points(&points);
    elements.add_vtk_cells(&types, &ends, &nodes)?;
    elements.into_contents("VTK")
}

/// The name of a type, and then so many numbers of it.
fn array(file: &mut Cursor, count: usize) -> Result<Vec<f64>> {
    let kind = file.keyword();
    numbers(file, &kind, count)
}

/// Strings are passed over.
fn numbers(file: &mut Cursor, kind: &str, count: usize) -> Result<Vec<f64>> {
    if file.binary.is_some() || kind.ends_with("string") {
        file.line();
    }
    let values = match kind
        .trim_start_matches("unsigned_")
        .trim_start_matches("signed_")
        .replace("typeuint", "typeint")
        .as_str()
    {
        "float" | "vtktypefloat32" => file.numbers(count, Scalar::Real(4)),
        "double" | "vtktypefloat64" => file.numbers(count, Scalar::Real(8)),
        "char" | "vtktypeint8" => file.numbers(count, Scalar::Unsigned(1)),
        "short" | "vtktypeint16" => file.numbers(count, Scalar::Signed(2)),
        "int" | "vtktypeint32" | "vtkidtype" => file.numbers(count, INT),
        "long" | "vtktypeint64" => file.numbers(count, Scalar::Signed(8)),
        "bit" => file.numbers(if file.binary.is_some() { count.div_ceil(8) } else { count }, Scalar::Unsigned(1)),
        "string" | "utf8_string" => (0..count).try_for_each(|_| skip_string(file)).map(|()| Vec::new()),
        _ => Err(file.error(format!("{kind:?} is not a type of array that is read"))),
    }?;
    if file.clone().keyword() == "metadata" {
        file.word();
        skip_metadata(file);
    }
    Ok(values)
}

/// In a binary file its length comes first, and the top two bits tell how many bytes that takes.
fn skip_string(file: &mut Cursor) -> Result<()> {
    let width = 8 >> (file.rest().first().ok_or_else(cut_short)? >> 6);
    if file.binary.is_some() {
        let head = file.rest().get(..width).ok_or_else(cut_short)?;
        let length =
            head[1..].iter().fold(usize::from(head[0] & 0x3f), |length, &byte| length << 8 | usize::from(byte));
        file.skip(length.saturating_add(width));
    } else {
        file.line();
    }
    Ok(())
}

fn skip_metadata(file: &mut Cursor) {
    file.line();
    while !file.line().trim_ascii().is_empty() {}
}

/// Where each cell's nodes end, and the nodes. Before version 5 each cell starts with its count.
fn connectivity(file: &mut Cursor) -> Result<(Vec<usize>, Vec<usize>)> {
    let (count, length) = (file.count()?, file.count()?);
    file.line();
    if file.clone().keyword() == "offsets" {
        file.word();
        let offsets = wholes(&array(file, count)?)?;
        file.word();
        return Ok((offsets.into_iter().skip(1).collect(), wholes(&array(file, length)?)?));
    }
    let (mut ends, mut nodes) = (Vec::new(), Vec::new());
    for _ in 0..count {
        for _ in 0..file.index(INT)? {
            nodes.push(file.index(INT)?);
        }
        ends.push(nodes.len());
    }
    if count + nodes.len() == length { Ok((ends, nodes)) } else { Err(damaged("the cells do not fill their list")) }
}

fn field(file: &mut Cursor) -> Result<()> {
    file.word();
    for _ in 0..file.count()? {
        let name = String::from_utf8_lossy(file.word());
        if name != "NULL_ARRAY" {
            let count = file.count()?.saturating_mul(file.count()?);
            let values = array(file, count)?;
            check_blanking(&name, || Ok(values))?;
        }
    }
    Ok(())
}

/// The data on points and cells are read only if a name among them may be that of blanking.
fn check_attributes(file: &mut Cursor) -> Result<()> {
    if !file.rest().windows(6).any(|word| word.eq_ignore_ascii_case(b"iblank") || word == b"vtkGho") {
        return Ok(());
    }
    let mut count = file.count()?;
    loop {
        let keyword = file.keyword();
        match keyword.as_str() {
            "" => return Ok(()),
            "point_data" | "cell_data" => count = file.count()?,
            "field" => field(file)?,
            "scalars" => {
                let (name, kind) = (String::from_utf8_lossy(file.word()), file.keyword());
                let width = Cursor::new(file.line()).count().unwrap_or(1);
                // The name of a table of colours follows.
                let _ = (file.word(), file.word());
                let values = numbers(file, &kind, count.saturating_mul(width))?;
                check_blanking(&name, || Ok(values))?;
            }
            _ => {
                file.word();
                let width = match keyword.as_str() {
                    "global_ids" | "pedigree_ids" | "edge_flags" => 1,
                    "vectors" | "normals" => 3,
                    "tensors6" => 6,
                    "tensors" => 9,
                    "texture_coordinates" => file.count()?,
                    _ => return Err(file.error(format!("{keyword:?} hides whether any cells are blanked"))),
                };
                array(file, count.saturating_mul(width))?;
            }
        }
    }
}
