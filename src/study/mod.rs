//! Whole jobs: runs, polars, refinement and verification.

pub mod bench;
pub mod duct;
pub mod pictures;
pub mod polar;
pub mod refine;
pub mod run;
mod steady;
pub mod verify;
