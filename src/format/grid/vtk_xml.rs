//! VTK's XML formats: structured and unstructured grids, and lists of them.

use std::io::Read;
use std::path::Path;

use base64::Engine;
use flate2::read::ZlibDecoder;
use roxmltree::{Document, Node};

use super::contents::{Contents, check_blanking, damaged, volume, whole, wholes};
use super::cursor::{Cursor, Scalar, cut_short};
use super::elements::Elements;
use super::gzip;
use crate::error::{Error, Result};

/// How the arrays of a file are stored.
struct Storage<'a> {
    big_endian: bool,
    /// The type of the counts before each binary array.
    header: Scalar,
    is_compressed: bool,
    appended: &'a [u8],
    is_appended_raw: bool,
}

/// `folder` holds the parts of a list of blocks. A part may not be a list itself.
pub fn parse(bytes: &[u8], folder: Option<&Path>) -> Result<Contents> {
    // Raw appended data are not XML.
    let start = bytes.windows(13).position(|it| it == b"<AppendedData");
    let (head, tail) = bytes.split_at(start.unwrap_or(bytes.len()));
    let text = String::from_utf8_lossy(head) + if start.is_some() { "</VTKFile>" } else { "" };
    let document =
        Document::parse(text.trim_start()).map_err(|cause| damaged(format!("the XML is broken: {cause}")))?;
    let root = document.root_element();
    let (tag, appended) = tail.split_at(tail.iter().position(|&byte| byte == b'_').map_or(0, |at| at + 1));
    let compressor = root.attribute("compressor").filter(|name| !name.is_empty());
    if compressor.is_some_and(|name| name != "vtkZLibDataCompressor") {
        return Err(Error::input("its compression is not read. Save it with ZLib compression, or none."));
    }
    let storage = Storage {
        big_endian: root.attribute("byte_order") == Some("BigEndian"),
        header: Scalar::Unsigned(if root.attribute("header_type") == Some("UInt64") { 8 } else { 4 }),
        is_compressed: compressor.is_some(),
        appended,
        is_appended_raw: String::from_utf8_lossy(tag).contains("raw"),
    };
    let pieces = root.descendants().filter(|node| node.has_tag_name("Piece"));
    for piece in pieces.clone() {
        for (group, array) in piece.children().flat_map(|group| group.children().map(move |array| (group, array))) {
            let name = array.attribute("Name").unwrap_or_default();
            check_blanking(name, || storage.array(piece, group.tag_name().name(), Some(name)))?;
        }
    }
    let parts: Result<Vec<_>> = match (root.attribute("type").unwrap_or_default(), folder) {
        ("StructuredGrid", _) => pieces.map(|piece| storage.structured(piece)).collect(),
        ("UnstructuredGrid", _) => pieces.map(|piece| storage.unstructured(piece)).collect(),
        ("vtkMultiBlockDataSet", Some(folder)) => {
            let part = |name| parse(&gzip::read(&folder.join(name))?, None).map_err(|error| error.about(name));
            root.descendants().filter_map(|node| node.attribute("file")).map(part).collect()
        }
        (other, _) => Err(Error::input(format!("a VTK {other} is not read. Save it as .vts or .vtu."))),
    };
    Contents::merged(parts?)
}

impl Storage<'_> {
    fn structured(&self, piece: Node) -> Result<Contents> {
        let extent = Cursor::new(piece.attribute("Extent").unwrap_or_default().as_bytes()).numbers(6, self.header)?;
        let count = |axis: usize| whole(extent[2 * axis + 1] - extent[2 * axis] + 1.0);
        Contents::of_volumes(&[volume([count(0)?, count(1)?, count(2)?], &self.array(piece, "Points", None)?)], "VTK")
    }

    fn unstructured(&self, piece: Node) -> Result<Contents> {
        let mut elements = Elements::with_points(&self.array(piece, "Points", None)?);
        let cells = |name| wholes(&self.array(piece, "Cells", Some(name))?);
        elements.add_vtk_cells(&cells("types")?, &cells("offsets")?, &cells("connectivity")?)?;
        elements.into_contents("VTK")
    }

    fn array(&self, piece: Node, group: &str, name: Option<&str>) -> Result<Vec<f64>> {
        let mut arrays = piece.children().filter(|node| node.has_tag_name(group)).flat_map(|node| node.children());
        let array = arrays.find(|it| it.has_tag_name("DataArray") && (name.is_none() || it.attribute("Name") == name));
        let array = array.ok_or_else(|| damaged(format!("a piece lacks its {}", name.unwrap_or(group))))?;
        if name.is_none() && array.attribute("NumberOfComponents") != Some("3") {
            return Err(damaged("the points do not have three coordinates"));
        }
        let text: String = array.children().filter(Node::is_text).filter_map(|node| node.text()).collect();
        let kind = array.attribute("type").unwrap_or_default();
        let scalar = match kind.split_at(kind.find(|c: char| c.is_ascii_digit()).unwrap_or(0)) {
            ("Float", "32") => Scalar::Real(4),
            ("Float", "64") => Scalar::Real(8),
            ("Int", bits @ ("8" | "16" | "32" | "64")) => Scalar::Signed(bits.parse().unwrap_or(8) / 8),
            ("UInt", bits @ ("8" | "16" | "32" | "64")) => Scalar::Unsigned(bits.parse().unwrap_or(8) / 8),
            _ => return Err(damaged(format!("{kind:?} is not a type of number"))),
        };
        let bytes = match array.attribute("format") {
            Some("binary") => self.unpacked(text.split_whitespace().collect::<String>().as_bytes(), false)?,
            Some("appended") => {
                let offset = array.attribute("offset").and_then(|offset| offset.trim().parse::<usize>().ok());
                self.unpacked(
                    offset.and_then(|at| self.appended.get(at..)).ok_or_else(cut_short)?,
                    self.is_appended_raw,
                )?
            }
            _ => {
                let count = text.split_whitespace().count();
                return Cursor::new(text.as_bytes())
                    .numbers(count, scalar)
                    .map_err(|it| it.about(format!("in {group}")));
            }
        };
        Ok(scalar.values(&bytes, self.big_endian))
    }

    /// An array's bytes follow their count. Compressed ones follow the count of blocks, two plain sizes and each
    /// block's packed size.
    fn unpacked(&self, stored: &[u8], is_raw: bool) -> Result<Vec<u8>> {
        let mut source = Source { stored, is_raw, decoded: Vec::new() };
        let mut count = || whole(self.header.value(&source.take(self.header.width())?, self.big_endian));
        let first = count()?;
        if !self.is_compressed {
            return source.take(first);
        }
        let sizes = (0..first + 2).map(|_| count()).collect::<Result<Vec<_>>>()?;
        let (mut bytes, most) = (Vec::new(), gzip::most_unpacked(stored.len()));
        for &size in &sizes[2..] {
            let (packed, room) = (source.take(size)?, (most + 1 - bytes.len()) as u64);
            if ZlibDecoder::new(&packed[..]).take(room).read_to_end(&mut bytes).is_err() || bytes.len() > most {
                return Err(damaged("a compressed array is damaged, or unpacks to far more than a grid's would"));
            }
        }
        Ok(bytes)
    }
}

/// Bytes that are raw or in Base64, where a header may be padded apart from its data.
struct Source<'a> {
    stored: &'a [u8],
    is_raw: bool,
    decoded: Vec<u8>,
}

impl Source<'_> {
    fn take(&mut self, count: usize) -> Result<Vec<u8>> {
        while self.decoded.len() < count {
            let lacking = count - self.decoded.len();
            let length = if self.is_raw { lacking } else { 4 * lacking.div_ceil(3) };
            let (next, rest) = self.stored.split_at_checked(length).ok_or_else(cut_short)?;
            if self.is_raw {
                self.decoded.extend_from_slice(next);
            } else {
                let decoded = base64::engine::general_purpose::STANDARD.decode_vec(next, &mut self.decoded);
                decoded.map_err(|_| damaged("an array's Base64 is damaged"))?;
            }
            self.stored = rest;
        }
        let surplus = self.decoded.split_off(count);
        Ok(std::mem::replace(&mut self.decoded, surplus))
    }
}
