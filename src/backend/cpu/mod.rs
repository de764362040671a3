//! The CPU back end: the physics run over vectors and threads or, as `reference`, over one scalar.
//!
//! Each kernel has a twin of the same name in `shaders/kernels`.

mod advance;
mod arrays;
mod assemble;
mod bundles;
mod carried;
mod copy;
mod engine;
mod fill;
mod gas_properties;
mod halves;
mod lanes;
mod measure;
mod mixed;
mod operations;
mod pages;
mod planes;
mod relax;
mod rre;
mod sweep;
mod term_arrays;
mod term_residual;
mod threads;
mod transfer;
mod update;

pub use engine::Cpu;
pub use lanes::Width;
pub use mixed::MixedPrecision;
