//! What the two forms of a CGNS file have in common.

use crate::error::Result;

/// A node as one form of the file stores it.
pub trait Stored {
    fn name(&self) -> String;
    fn label(&self) -> String;
    fn children(&self) -> Result<Vec<Box<dyn Stored>>>;
    fn numbers(&self) -> Result<Vec<f64>>;
    /// The file, which is empty for the node's own, and the path within it.
    fn link(&self) -> Result<Option<[String; 2]>>;
}

pub fn text(codes: &[f64]) -> String {
    trimmed(&Vec::from_iter(codes.iter().map(|&code| code as i64 as u8)))
}

pub fn trimmed(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).trim_matches([' ', '\0']).into()
}
