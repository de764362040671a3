//! Whole jobs, from a case to their files: runs, polars, refinement and timing.

pub mod bench;
mod duct;
mod grid_error;
pub mod polar;
pub mod refine;
pub mod run;
mod setup;
mod threads;

pub use setup::{Setup, Watcher};
