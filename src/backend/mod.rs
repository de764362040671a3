//! The devices that run lists of operations.

mod cpu;
mod device;
mod engine;
mod gpu;
mod profile;
mod select;
#[cfg(test)]
mod tests;

pub use device::{Device, adapters, resolve, settle};
pub use engine::{Engine, Rows};
pub use gpu::Kernel;
pub use profile::{KernelTime, Profile};
pub use select::choice::*;
pub use select::opening::Opening;
pub use select::record::{TimedJob, save_crossovers};
pub use select::workload::Workload;
