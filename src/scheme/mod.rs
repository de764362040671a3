//! The numerical method as data: the table of fields, boundary patches, and cycles as lists of operations.

pub mod cycle;
pub mod fields;
pub mod fusion;
pub mod halo;
pub mod monitors;
pub mod op;
pub mod patches;
pub mod relaxation;
pub mod rre;
pub mod scaling;
pub mod setup;
pub mod speed;
pub mod stencils;
#[cfg(test)]
mod tests;
pub mod vortex;

pub use cycle::CycleBuilder;
pub use fields::Field;
pub use monitors::Monitors;
pub use op::{Factor, Forcing, Op, Relax, Residual, Stage, Step, Sweep, System, TermResidual, TimeStepUse};
pub use patches::{BoundaryPatch, PerimeterFace};
pub use relaxation::Relaxation;
pub use scaling::{Scales, Units};
pub use setup::Discretisation;
pub use stencils::Stencils;
