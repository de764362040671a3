//! The time that a device spends in each kernel.

use std::sync::{Arc, Mutex, PoisonError};

/// One kernel of a GPU, or one kind of operation on the CPU.
#[derive(Clone, Debug, PartialEq)]
pub struct KernelTime {
    pub name: String,
    pub dispatches: u64,
    pub seconds: f64,
}

/// Totals that an engine adds to while its clone is read elsewhere.
#[derive(Clone, Default)]
pub struct Profile(Arc<Mutex<Vec<KernelTime>>>);

impl Profile {
    pub(super) fn add(&self, name: &str, seconds: f64) {
        let mut kernels = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        match kernels.iter_mut().find(|kernel| kernel.name == name) {
            Some(kernel) => (kernel.dispatches, kernel.seconds) = (kernel.dispatches + 1, kernel.seconds + seconds),
            None => kernels.push(KernelTime { name: name.into(), dispatches: 1, seconds }),
        }
    }

    /// The totals so far, the longest first.
    pub fn kernels(&self) -> Vec<KernelTime> {
        let mut kernels = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        kernels.sort_by(|a, b| b.seconds.total_cmp(&a.seconds));
        kernels
    }
}
