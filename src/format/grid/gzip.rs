//! The bytes of a grid file, unpacked if it is gzipped.

use std::io::{self, Read};
use std::path::Path;

use flate2::bufread::GzDecoder;

use super::contents::damaged;
use crate::error::{Error, Result};

/// Several times what a grid of the largest solvable size takes, with a solution.
const LARGEST_FILE: u64 = 8 << 30;
/// So much unpacks in well under a second.
const QUICKLY_UNPACKED: usize = 64 << 20;

pub fn is_packed(bytes: &[u8]) -> bool {
    bytes.starts_with(&[0x1f, 0x8b, 8])
}

/// The most that so many packed bytes may grow to. Real grids grow 3 to 30 times.
pub fn most_unpacked(packed: usize) -> usize {
    packed.saturating_mul(100).clamp(64 << 20, 2 << 30)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let unreadable = |cause| Error::unreadable(path, &cause);
    let file = path.metadata().map_err(unreadable)?;
    if !file.is_file() {
        return Err(unreadable(io::Error::other("it is not a file")));
    } else if file.len() > LARGEST_FILE {
        return Err(
            Error::input("at over 8 GiB, it is too large for a grid. Export the grid alone.").about(path.display())
        );
    }
    let bytes = std::fs::read(path).map_err(unreadable)?;
    if !is_packed(&bytes) {
        return Ok(bytes);
    }
    unpack(&bytes, most_unpacked(bytes.len())).map_err(|error| error.about(path.display()))
}

/// Zeros may follow the data, as where a tape or a transfer has padded them to whole blocks.
pub fn unpack(mut bytes: &[u8], most: usize) -> Result<Vec<u8>> {
    let too_large = |doubt: &str| {
        Error::input(format!(
            "it unpacks to over {} MiB, far more than a grid of its size would{doubt}. If it is a grid, unpack it with gunzip.",
            most >> 20
        ))
    };
    // The last four bytes are the unpacked size, modulo 4 GiB.
    let is_padded = bytes.ends_with(&[0]);
    if most > QUICKLY_UNPACKED
        && !is_padded
        && bytes.last_chunk().is_some_and(|&size| u32::from_le_bytes(size) as usize > most)
    {
        return Err(too_large(", or else it is cut short"));
    }
    let mut plain = Vec::new();
    while is_packed(bytes) {
        let room = (most + 1 - plain.len()) as u64;
        let read = GzDecoder::new(&mut bytes).take(room).read_to_end(&mut plain);
        read.map_err(|cause| damaged(format!("the gzip data are cut short or damaged ({cause})")))?;
        if plain.len() > most {
            return Err(too_large(""));
        }
    }
    if bytes.iter().all(|&byte| byte == 0) { Ok(plain) } else { Err(damaged("other data follow the gzip data")) }
}
