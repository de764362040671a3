//! Quasi-one-dimensional flow in nozzles, shock tubes and pipes, in f64. SI units.

pub mod benchmarks;
mod cell;
mod characteristics;
mod end;
mod finite_volume;
mod flux;
mod march;
mod method;
mod problem;
mod record;
mod shape;
mod step;
#[cfg(test)]
mod tests;
mod theory;
mod upwind;

pub use end::{End, Piston};
pub use march::{Solution, solve};
pub use method::{Method, Scheme};
pub use problem::{Goal, Problem, Region};
pub use record::Recording;
pub use shape::{Measure, Shape};
pub use theory::{Errors, Theory};
