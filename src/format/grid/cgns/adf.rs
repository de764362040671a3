//! CGNS in its Advanced Data Format, by the tables of the disk layout that the CGNS project publishes with its library.
//!
//! The file is a heap of chunks between four-letter tags. A pointer is a block of 4096 bytes and an offset within it.
//! Version A writes pointers and dimensions in hexadecimal, and version B in binary.

use std::rc::Rc;

use super::stored::{Stored, trimmed};
use crate::error::{Error, Result};
use crate::format::grid::contents::damaged;
use crate::format::grid::cursor::Scalar;

const BLOCK: usize = 4096;
/// A tag, and a pointer to the end of the chunk.
const CHUNK_HEAD: usize = 16;
const NAME: usize = 32;
const POINTER: usize = 12;

/// Offsets in the head of the file.
mod head {
    pub const VERSION: usize = 25;
    pub const BYTE_ORDER: usize = 100;
    pub const ROOT: usize = 134;
}

/// Offsets in the header of a node.
mod node {
    pub const NAME: usize = 4;
    pub const LABEL: usize = 36;
    pub const CHILD_COUNT: usize = 68;
    pub const CHILD_TABLE: usize = 84;
    pub const TYPE: usize = 96;
    pub const RANK: usize = 128;
    pub const DIMENSIONS: usize = 130;
    pub const CHUNK_COUNT: usize = 226;
    pub const DATA: usize = 230;
    pub const LENGTH: usize = 246;
}

struct File {
    bytes: Vec<u8>,
    is_binary: bool,
    big_endian: bool,
}

/// Its whole header lies within the file.
struct Node {
    file: Rc<File>,
    at: usize,
}

pub fn root(bytes: &[u8]) -> Result<Box<dyn Stored>> {
    let big_endian = match bytes.get(head::BYTE_ORDER).ok_or_else(broken)? {
        b'B' => true,
        b'L' => false,
        _ => return Err(Error::input("its numbers are not in IEEE form. Convert it with cgnsconvert.")),
    };
    let file = Rc::new(File { bytes: bytes.into(), is_binary: bytes[head::VERSION] != b'A', big_endian });
    Node::at(&file, file.pointer(head::ROOT)?)
}

fn broken() -> Error {
    damaged("the ADF file is cut short or damaged")
}

impl File {
    fn slice(&self, at: usize, length: usize) -> Result<&[u8]> {
        self.bytes.get(at..).and_then(|rest| rest.get(..length)).ok_or_else(broken)
    }

    fn hexadecimal(&self, at: usize, digits: usize) -> Result<usize> {
        let text = str::from_utf8(self.slice(at, digits)?).map_err(|_| broken())?;
        usize::from_str_radix(text, 16).map_err(|_| broken())
    }

    fn integer(&self, at: usize, width: usize) -> Result<usize> {
        let binary = || Ok(Scalar::Unsigned(width).value(self.slice(at, width)?, self.big_endian) as usize);
        if self.is_binary { binary() } else { self.hexadecimal(at, width) }
    }

    fn pointer(&self, at: usize) -> Result<usize> {
        Ok(self.integer(at, 8)?.saturating_mul(BLOCK).saturating_add(self.integer(at + 8, 4)?))
    }

    /// Where the body starts of the chunk that `pointer` leads to.
    fn chunk(&self, pointer: usize, tag: &[u8; 4]) -> Result<usize> {
        let at = self.pointer(pointer)?;
        if self.slice(at, CHUNK_HEAD)?.starts_with(tag) { Ok(at + CHUNK_HEAD) } else { Err(broken()) }
    }
}

impl Node {
    fn at(file: &Rc<File>, at: usize) -> Result<Box<dyn Stored>> {
        let header = file.slice(at, node::LENGTH)?;
        let is_whole = header.starts_with(b"NoDe") && header.ends_with(b"TaiL");
        if is_whole { Ok(Box::new(Self { file: file.clone(), at })) } else { Err(broken()) }
    }

    fn text(&self, offset: usize) -> String {
        trimmed(&self.file.bytes[self.at + offset..][..NAME])
    }

    /// Its array, which may be spread over several chunks that a table lists.
    fn data(&self, width: usize) -> Result<Vec<u8>> {
        let (file, pointer) = (&self.file, self.at + node::DATA);
        let dimension = |k| file.integer(self.at + node::DIMENSIONS + 8 * k, 8);
        let rank = file.hexadecimal(self.at + node::RANK, 2)?.min(12);
        let length = (0..rank).try_fold(width, |length, k| dimension(k).map(|count| length.saturating_mul(count)))?;
        let count = file.hexadecimal(self.at + node::CHUNK_COUNT, 4)?;
        let first = if count > 1 { file.chunk(pointer, b"DCtb")? } else { pointer };
        let mut data = Vec::new();
        for k in (0..count).take_while(|_| length <= file.bytes.len()) {
            let start = file.chunk(first + 2 * POINTER * k, b"DaTa")?;
            let held = file.pointer(start - POINTER)?.saturating_sub(start);
            data.extend_from_slice(file.slice(start, held.min(length - data.len()))?);
        }
        if data.len() == length { Ok(data) } else { Err(broken()) }
    }
}

impl Stored for Node {
    fn name(&self) -> String {
        self.text(node::NAME)
    }

    fn label(&self) -> String {
        self.text(node::LABEL)
    }

    fn children(&self) -> Result<Vec<Box<dyn Stored>>> {
        let (file, count) = (&self.file, self.file.hexadecimal(self.at + node::CHILD_COUNT, 8)?);
        let table = if count > 0 { file.chunk(self.at + node::CHILD_TABLE, b"SNTb")? } else { 0 };
        (0..count).map(|k| Self::at(file, file.pointer(table + k * (NAME + POINTER) + NAME)?)).collect()
    }

    fn numbers(&self) -> Result<Vec<f64>> {
        let scalar = match self.text(node::TYPE).to_uppercase().as_str() {
            "MT" => return Ok(Vec::new()),
            "C1" | "B1" => Scalar::Unsigned(1),
            "I4" | "U4" => Scalar::Signed(4),
            "I8" | "U8" => Scalar::Signed(8),
            "R4" => Scalar::Real(4),
            "R8" => Scalar::Real(8),
            _ => return Err(damaged("it does not hold numbers")),
        };
        Ok(scalar.values(&self.data(scalar.width())?, self.file.big_endian))
    }

    fn link(&self) -> Result<Option<[String; 2]>> {
        if self.text(node::TYPE) != "LK" {
            return Ok(None);
        }
        let target = trimmed(&self.data(1)?);
        let (file, path) = target.split_once('>').unwrap_or(("", &target));
        Ok(Some([file.into(), path.into()]))
    }
}
