//! The turbulence models, and the transport of their scalars.
//!
//! A model is one file here with the items that `spalart_allmaras.rs` makes public, its shader, and a line in
//! `of_model!`. Everything else loops over its list of scalars.

#[cfg(test)]
pub mod dyed;
pub mod models;
pub mod scalars;
pub mod spalart_allmaras;
pub mod transport;
