//! Finds the device that a request means, and what fits on it.

use std::sync::Arc;

use super::cpu::{Cpu, MixedPrecision, Width};
use super::gpu::adapter::{self, Adapter, Selection};
use super::gpu::{Context, Gpu};
use super::select::capacity::{Footprint, MemoryLimits, host_memory};
use super::select::cost::{self, Card};
use super::select::record::Record;
use super::select::workload::Workload;
use super::{AdapterReport, Backend, DeviceInfo, DeviceRequest, Engine, Precision};
use crate::error::{Error, Remedy, Result};
use crate::mesh::hierarchy::Hierarchy;
use crate::scheme::fields::Needs;

pub struct Device {
    pub info: DeviceInfo,
    hardware: Hardware,
}

enum Hardware {
    Cpu(Width),
    Gpu(&'static Adapter),
}

impl Device {
    /// Finds the device, and does not yet connect to it. `Auto` that is not settled takes any hardware GPU that works.
    pub fn open(request: &DeviceRequest) -> Result<Self> {
        match request.backend {
            Backend::Cpu | Backend::Reference => Self::cpu(request),
            _ if is_undecided(request) => Self::open(&decide(request, None)?),
            Backend::Auto | Backend::Gpu => {
                let Selection { adapter, limited_by } = adapter::choose(request)?;
                let adapter = adapter.ok_or_else(|| match &limited_by {
                    Some(setting) => Error::device(format!("{setting} leaves no GPU."))
                        .remedied_by([Remedy::With("change it, name a GPU", "adapter"), Remedy::CPU]),
                    None => Error::device("no GPU was found.")
                        .remedied_by([Remedy::Do("install a Vulkan, Metal or DirectX 12 driver"), Remedy::CPU]),
                })?;
                if request.precision == Some(Precision::F64) && !adapter.has_f64() {
                    return Err(
                        Error::device(format!("{} has no f64.", adapter.name)).remedied_by([Remedy::F32, Remedy::CPU])
                    );
                }
                let reasons = request.reason.clone().into_iter().chain(limited_by);
                Ok(Self::gpu(adapter, request.precision, reasons.reduce(|first, second| format!("{first}; {second}"))))
            }
        }
    }

    /// Opens a GPU's device, if that has not been done.
    pub fn connect(&self) -> Result<()> {
        self.context().map(drop)
    }

    fn context(&self) -> Result<Option<Arc<Context>>> {
        self.adapter().map(|adapter| Context::shared(adapter, self.info.precision)).transpose()
    }

    fn cpu(request: &DeviceRequest) -> Result<Self> {
        let (backend, reason) = (request.backend, request.reason.clone());
        let (precision, reference) = (request.precision.unwrap_or(Precision::F64), backend == Backend::Reference);
        if reference && precision != Precision::F64 {
            return Err(Error::input("the reference back end is always f64.").remedied_by([Remedy::CPU]));
        }
        if request.adapter.is_some() {
            return Err(Error::input(format!(
                "an adapter is a GPU, and the {} back end uses none. Drop one.",
                backend.name()
            )));
        }
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        let (width, threads) = if reference {
            (Width::Scalar, 1)
        } else {
            (Width::available()[0], request.threads.unwrap_or_else(cores).max(1))
        };
        let info = DeviceInfo {
            backend,
            precision,
            name: format!("CPU ({})", width.name()),
            software: false,
            threads,
            reason,
        };
        Ok(Self { info, hardware: Hardware::Cpu(width) })
    }

    fn gpu(adapter: &'static Adapter, precision: Option<Precision>, reason: Option<String>) -> Self {
        let (precision, name, software) =
            (precision.unwrap_or(Precision::F32), adapter.name.clone(), adapter.is_software());
        let info = DeviceInfo { backend: Backend::Gpu, precision, name, software, threads: 1, reason };
        Self { info, hardware: Hardware::Gpu(adapter) }
    }

    fn adapter(&self) -> Option<&'static Adapter> {
        if let Hardware::Gpu(adapter) = self.hardware { Some(adapter) } else { None }
    }

    fn limits(&self) -> MemoryLimits {
        let adapter = self.adapter();
        MemoryLimits {
            precision: self.info.precision,
            host: host_memory(),
            device: adapter.and_then(Adapter::memory_bytes).map(|bytes| bytes as f64),
            buffer: adapter.map(|adapter| adapter.buffer_bytes() as f64),
            shared: adapter.is_none_or(Adapter::shares_host_memory),
        }
    }

    /// Refuses a block of this size if it would not fit, and names the largest of its shape that would.
    pub fn check_fits(&self, cells: [usize; 2]) -> Result<()> {
        let size = Footprint::estimate(cells);
        if self.limits().holds(size) {
            return Ok(());
        }
        let [ni, nj] = self.limits().largest_like(cells, None);
        Err(self.refusal(
            &format!("{}x{} cells", cells[0], cells[1]),
            size,
            &format!("of that shape is about {ni}x{nj}"),
        ))
    }

    fn refusal(&self, grid: &str, size: Footprint, largest: &str) -> Error {
        let DeviceInfo { name, precision, .. } = &self.info;
        let gigabytes = (size.device_bytes(*precision) + size.host_bytes()) / 1e9;
        Error::device(format!(
            "{grid} need about {gigabytes:.1} GB, and do not fit {name}. The largest grid {largest}."
        ))
        .remedied_by([Remedy::FEWER_CELLS].into_iter().chain((*precision == Precision::F64).then_some(Remedy::F32)))
    }

    /// On a GPU, compiles the kernels that the workload needs.
    pub fn prepare(&self, workload: &Workload) -> Result<()> {
        self.context().map(|context| context.iter().for_each(|context| context.prepare(workload)))
    }

    pub fn check_holds(&self, hierarchy: &Hierarchy, needs: Option<Needs>) -> Result<()> {
        let size = Footprint::of(hierarchy, needs);
        if self.limits().holds(size) {
            return Ok(());
        }
        let most: usize = self.limits().largest_like([1 << 20; 2], needs).iter().product();
        Err(self.refusal(&format!("{} cells", hierarchy.mesh.cells()), size, &format!("has about {most} cells")))
    }

    pub fn engine(&self, hierarchy: Arc<Hierarchy>) -> Result<Box<dyn Engine>> {
        let DeviceInfo { precision, threads, .. } = self.info;
        Ok(match (&self.hardware, precision) {
            (&Hardware::Cpu(width), Precision::F32) => Box::new(Cpu::<f32>::new(hierarchy, width, threads)?),
            (&Hardware::Cpu(width), Precision::F64) if self.info.backend == Backend::Reference => {
                Box::new(Cpu::<f64>::new(hierarchy, width, threads)?)
            }
            (&Hardware::Cpu(width), Precision::F64) => Box::new(MixedPrecision::new(hierarchy, width, threads)?),
            (Hardware::Gpu(adapter), Precision::F32) => {
                Box::new(Gpu::<f32>::new(hierarchy, Context::shared(adapter, precision)?)?)
            }
            (Hardware::Gpu(adapter), Precision::F64) => {
                Box::new(Gpu::<f64>::new(hierarchy, Context::shared(adapter, precision)?)?)
            }
        })
    }
}

/// The request with `Auto` replaced by its choice for this workload, so that all the solves of a job take one device.
pub fn settle(request: &DeviceRequest, workload: &Workload) -> Result<DeviceRequest> {
    if is_undecided(request) { decide(request, Some(workload)) } else { Ok(request.clone()) }
}

/// Naming an adapter asks for a GPU.
fn is_undecided(request: &DeviceRequest) -> bool {
    request.backend == Backend::Auto && request.adapter.is_none()
}

/// The one place where `Auto` chooses.
fn decide(request: &DeviceRequest, workload: Option<&Workload>) -> Result<DeviceRequest> {
    let (cpu, record) = (Device::cpu(&request.on_host())?, Record::of_user());
    let holds = |device: &Device| workload.is_none_or(|workload| device.limits().holds(workload.footprint));
    let gpu = || Device::open(&DeviceRequest { backend: Backend::Gpu, ..request.clone() });
    let card = |gpu: Device| Card {
        holds_grid: holds(&gpu),
        is_integrated: gpu.adapter().is_some_and(Adapter::is_integrated),
        is_software: gpu.info.software,
        name: gpu.info.name,
    };
    // There is nothing to weigh for a grid that the host cannot hold.
    let (weighed, ignored) = (workload.filter(|_| holds(&cpu)), record.as_ref().err().cloned());
    let verdict = cost::weigh(weighed, cpu.info.threads, &record.unwrap_or_default(), || {
        gpu().map(card).map_err(Error::into_reason)
    })
    .and_then(|reason| gpu().and_then(|gpu| gpu.connect()).map(|()| reason).map_err(Error::into_reason));
    let (backend, reason) = verdict.map_or_else(|reason| (Backend::Cpu, reason), |reason| (Backend::Gpu, reason));
    let reason = ignored.map_or(reason.clone(), |ignored| format!("{reason} ({ignored})"));
    Ok(DeviceRequest { backend, reason: Some(reason), ..request.clone() })
}

pub fn adapters() -> Vec<AdapterReport> {
    let first = adapter::choose(&DeviceRequest::default()).ok().and_then(|selection| selection.adapter);
    let report = |adapter: &'static Adapter| AdapterReport {
        index: adapter.index,
        name: adapter.name.clone(),
        kind: adapter.kind(),
        api: adapter.api(),
        driver: adapter.driver(),
        uuid: adapter.uuid(),
        f64: adapter.has_f64(),
        binding_bytes: adapter.binding_bytes(),
        buffer_bytes: adapter.buffer_bytes(),
        memory_bytes: adapter.memory_bytes(),
        max_cells: Device::gpu(adapter, None, None).limits().largest_like([1 << 20; 2], None).iter().product::<usize>()
            as u64,
        visible: adapter.is_visible(),
        automatic: first.is_some_and(|first| first.index == adapter.index) && !adapter.is_software(),
    };
    adapter::adapters().iter().map(report).collect()
}

pub fn resolve(request: &DeviceRequest) -> Result<DeviceInfo> {
    Device::open(request).map(|device| device.info)
}
