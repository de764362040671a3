//! The GPU back end. Mesh and state stay in storage buffers; the host records dispatches and reads a few numbers.

pub mod adapter;
mod bottom;
mod boundaries;
mod buffers;
mod clock;
mod context;
mod dispatch;
mod engine;
mod interface;
mod kernel;
mod layout;
mod lines;
mod machine;
mod memory;
mod operations;
mod parameters;
mod pipeline_cache;
mod pipelines;
mod prelude;
mod queue;
mod term_buffers;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod translation;
mod vulkan;
mod windows;

pub use context::Context;
pub use engine::Gpu;
pub use kernel::Kernel;
