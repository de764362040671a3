//! Plot3D grid files. Nothing in one names its dialect, so each is tried against the file's length.

mod binary;
mod dialect;
mod layout;
mod list;
mod plane;
#[cfg(test)]
mod tests;
mod text;

use std::io::{self, Write};
use std::path::Path;

pub(super) use self::layout::Volume;
pub(super) use self::plane::{Plane, flatten};
use crate::error::Result;
use crate::folder::{Written, atomic};
use crate::mesh::Block;

/// Whether a file that starts with `bytes`, and has so many more, is meant as a grid.
pub(super) fn looks_like_grid(bytes: &[u8], unread: u64) -> bool {
    text::decode(bytes).map_or_else(|| binary::looks_like_grid(bytes), |text| text::looks_like_grid(&text, unread))
}

/// Writes two-dimensional text with a block count, and every digit.
pub fn write(path: &Path, blocks: &[Block]) -> Result<Written> {
    atomic::write(path, |out| write_text(out, blocks))
}

fn write_text(out: &mut impl Write, blocks: &[Block]) -> io::Result<()> {
    writeln!(out, "{}", blocks.len())?;
    for block in blocks {
        writeln!(out, "{} {}", block.ni + 1, block.nj + 1)?;
    }
    for (block, axis) in blocks.iter().flat_map(|block| [(block, 0), (block, 1)]) {
        for line in block.points.chunks(3) {
            line.iter().try_for_each(|point| write!(out, " {:24.16e}", point[axis]))?;
            writeln!(out)?;
        }
    }
    Ok(())
}

pub(super) fn parse(bytes: &[u8]) -> Result<Plane> {
    match text::decode(bytes) {
        Some(text) => text::parse(&text),
        None => binary::parse(bytes),
    }
}
