//! Compressible two-dimensional flow on the GPU or the CPU.
//!
//! This is the library behind the `sonicline` command. Build a [`Case`], solve it on a [`Device`], and read forces
//! and fields from the [`Solution`]. A case has the keys of a case file; units are SI and angles are in degrees.
//!
//! ```
//! use sonicline::{Case, Device, Status};
//!
//! let section = Case::load("naca0012")?.with("mesh.cells", "[64, 64]")?;
//! let solution = section.with("flow.mach", 0.5)?.with("flow.alpha", 1.25)?.solve(&Device::default())?;
//!
//! assert_eq!(solution.status(), Status::Converged);
//! let forces = solution.forces().expect("an airfoil has forces");
//! assert!((forces.cl - 0.18).abs() < 0.01);
//! # Ok::<(), sonicline::Error>(())
//! ```
//!
//! The feature `cli`, which is on by default, is the command itself. A library user can leave it out.

#![warn(missing_docs)]
// The lower layers hold much that only the commands call.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// Lowest layer first. tests/imports.rs holds the rule that a module imports only from lower layers.
mod error;
mod gas;

mod exact;
mod folder;
mod mesh;

mod meshgen;

mod physics;
mod problem;

mod scheme;

mod backend;

mod solve;

mod duct;
mod post;

mod format;

mod plot;

mod case;

mod report;

mod workflow;

#[cfg(feature = "cli")]
mod verify;

mod api;
#[doc(hidden)]
pub mod benchmarks;

#[cfg(feature = "cli")]
mod cli;
#[cfg(test)]
mod testing;

pub use api::{
    Block, Case, Cell, Device, Picture, Polar, PolarPoint, Probe, Progress, Solution, Source, SurfacePoint, Sweep,
};
pub use backend::{Backend, Precision};
pub use error::{Error, ErrorKind, Result};
pub use format::timing::Timing;
pub use solve::{Forces, Status};

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::{Allocator, main as command_line, run_command};
