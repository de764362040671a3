//! Choosing the device for a job: what was asked for, what is visible, what fits and what is sooner.

pub mod capacity;
pub mod choice;
pub mod cost;
pub mod opening;
pub mod record;
pub mod visible;
pub mod workload;
