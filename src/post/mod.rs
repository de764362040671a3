//! Quantities derived from a solution.

pub mod fields;
pub mod surface;
