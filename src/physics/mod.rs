//! The pointwise physics: safe code, generic over [`number::Number`], that knows nothing of meshes or memory.
//!
//! `shaders/physics` mirrors this folder file for file and function for function. The explanations are here, and the
//! derivations in `docs/method.md`.
//!
//! The free stream's density and speed of sound are 1, and every state is stored as its departure δ from the free
//! stream. Products are expanded so that the free stream cancels exactly, which lets f32 converge on fine grids.
//! Every function must be `#[inline(always)]`, or the CPU back end calls it without vector instructions.

pub mod algebra;
pub mod blocks;
pub mod boundary;
pub mod components;
pub mod constants;
pub mod flux;
pub mod free_stream;
pub mod implicit;
pub mod jacobian;
pub mod metrics;
pub mod number;
pub mod properties;
pub mod source;
pub mod state;
#[cfg(test)]
mod tests;
pub mod time_step;
pub mod turbulence;
pub mod update;

pub use algebra::{FacePair, Vec2};
pub use boundary::conditions::BoundaryFace;
pub use components::Components;
pub use flux::jst::{FluxKind, JstCoefficients};
pub use free_stream::FreeStream;
pub use number::{Number, Real, Scalar};
pub use state::{Advected, Cell, Conserved, Flux, Primitive};
