//! The tables of a case file, one module for each: their keys, checks and defaults.

pub mod boundary;
pub mod channel;
pub mod duct;
pub mod exact;
pub mod flux;
pub mod initial;
pub mod mesh;
pub mod method;
pub mod output;
pub mod region;
pub mod sources;
pub mod stream;
pub mod title;
pub mod viscosity;
