//! Which device a run asks for, and which it gets.

use serde::Serialize;
use strum::IntoStaticStr;

use crate::error::{ErrorKind, Result};

/// Where to solve.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Backend {
    /// A hardware GPU if the job is expected to end sooner there, else `Cpu`.
    #[default]
    Auto,
    /// Any adapter, software ones too.
    Gpu,
    /// Vector instructions and threads.
    Cpu,
    /// The same arithmetic, scalar, in f64, on one thread.
    Reference,
}

/// The floating-point type of the solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Precision {
    /// Single precision, the default on a GPU.
    F32,
    /// Double precision, the default on the CPU.
    F64,
}

impl Backend {
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }
}

impl Precision {
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }

    pub(crate) fn epsilon(self) -> f64 {
        match self {
            Self::F32 => f32::EPSILON.into(),
            Self::F64 => f64::EPSILON,
        }
    }

    pub(crate) fn bytes(self) -> usize {
        match self {
            Self::F32 => size_of::<f32>(),
            Self::F64 => size_of::<f64>(),
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct DeviceRequest {
    pub backend: Backend,
    pub precision: Option<Precision>,
    /// An adapter's index or part of its name.
    pub adapter: Option<String>,
    /// Without `adapter`, takes the nth of the GPUs that may be used, wrapping round, so that tasks on a node spread out.
    pub slot: Option<usize>,
    pub threads: Option<usize>,
    /// Why `Auto` chose `backend`, in a request that it has settled.
    pub reason: Option<String>,
}

impl DeviceRequest {
    /// The same request with the CPU in place of any GPU.
    pub fn on_host(&self) -> Self {
        match self.backend {
            Backend::Auto | Backend::Gpu => Self { backend: Backend::Cpu, adapter: None, ..self.clone() },
            Backend::Cpu | Backend::Reference => self.clone(),
        }
    }

    /// Does `work` on this device. A GPU may lack the memory that it seemed to have: other programs use some, and only
    /// Vulkan tells how much there is. If it was `Auto` that chose the GPU, the CPU then takes over.
    pub fn with_fallback<T>(&self, mut work: impl FnMut(&Self) -> Result<T>) -> Result<T> {
        match work(self) {
            Err(error)
                if error.kind() == ErrorKind::Device && self.backend == Backend::Gpu && self.reason.is_some() =>
            {
                work(&Self { reason: Some(error.into_reason()), ..self.on_host() })
            }
            outcome => outcome,
        }
    }
}

#[derive(Clone, Debug)]
pub struct DeviceInfo {
    /// Never `Auto`.
    pub backend: Backend,
    pub precision: Precision,
    pub name: String,
    /// An adapter that is really the CPU: its timings are not a GPU's.
    pub software: bool,
    /// CPU threads in use; 1 on a GPU.
    pub threads: usize,
    /// Why `Auto` chose as it did, and what the environment said of the GPUs.
    pub reason: Option<String>,
}

/// One GPU, as `sonicline adapters` lists it.
#[derive(Clone, Debug, Serialize)]
pub struct AdapterReport {
    pub index: usize,
    pub name: String,
    /// `discrete`, `integrated`, `virtual`, `software` or `other`.
    pub kind: &'static str,
    pub api: String,
    /// Its name and version.
    pub driver: String,
    /// As `CUDA_VISIBLE_DEVICES` takes it. Only Vulkan tells.
    pub uuid: Option<String>,
    pub f64: bool,
    pub binding_bytes: u64,
    pub buffer_bytes: u64,
    /// `None` where the driver does not tell.
    pub memory_bytes: Option<u64>,
    /// The largest steady f32 case that fits.
    pub max_cells: u64,
    /// Whether `CUDA_VISIBLE_DEVICES` and `ROCR_VISIBLE_DEVICES` allow it.
    pub visible: bool,
    /// Whether this is the GPU that `--backend auto` weighs against the CPU.
    #[serde(rename = "auto")]
    pub automatic: bool,
}
