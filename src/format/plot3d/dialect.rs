//! Choosing among the ways in which a file can be read.

use super::layout::{Header, Volume};
use super::plane::{self, Plane};
use crate::error::Result;
use crate::mesh::quality;

/// One way to read a file that accounts for its whole length.
pub struct Interpretation {
    pub encoding: String,
    pub header: Header,
    pub volumes: Vec<Volume>,
}

/// The first interpretation that gives a valid grid, or what is wrong with the likeliest. `None` if there is none.
pub fn first_valid(interpretations: impl Iterator<Item = Interpretation>) -> Option<Result<Plane>> {
    let mut first_fault = None;
    for Interpretation { encoding, header, volumes } in interpretations {
        let grid = plane::flatten(&volumes).and_then(|plane| {
            quality::check_folds(&plane.blocks)?;
            let count = if header.counted { "" } else { ", no block count" };
            let blanking = if volumes[0].blanks.is_empty() { "" } else { ", with blanking" };
            Ok(Plane { description: format!("{encoding}, {}{count}{blanking}", plane.description), ..plane })
        });
        if grid.is_ok() {
            return Some(grid);
        }
        first_fault.get_or_insert(grid);
    }
    first_fault
}
