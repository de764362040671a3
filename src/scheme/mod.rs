//! The numerical method as data: settings, grid levels, boundary tables and lists of operations.

mod coarsen;
pub mod cycle;
pub mod faces;
pub mod level;
pub mod op;
mod problem;
pub mod scaling;
pub mod tactics;

pub use problem::*;
