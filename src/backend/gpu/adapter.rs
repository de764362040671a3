//! The machine's GPUs, and which one a request means.

use std::sync::LazyLock;

use wgpu::{Backends, DeviceType};

use super::vulkan;
use crate::backend::DeviceRequest;
use crate::backend::select::visible::{self, Grant, Identity};
use crate::error::{Error, Remedy, Result};

pub struct Adapter {
    pub(super) raw: wgpu::Adapter,
    pub index: usize,
    pub name: String,
    kind: DeviceType,
    identity: Identity,
}

/// The best first. Loading the drivers takes a while, so it is done once and only when asked for.
pub fn adapters() -> &'static [Adapter] {
    static ALL: LazyLock<Vec<Adapter>> = LazyLock::new(|| {
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env;
        let list = |backends| {
            // No dispatch is indirect, and checking such dispatches would compile two pipelines.
            let flags = descriptor().flags - wgpu::InstanceFlags::VALIDATION_INDIRECT_CALL;
            let instance = wgpu::Instance::new(wgpu::InstanceDescriptor { backends, flags, ..descriptor() });
            let found = pollster::block_on(instance.enumerate_adapters(backends));
            found.into_iter().map(|raw| (raw.get_info().device_type, raw)).collect()
        };
        let ranked = search(descriptor().backends & wgpu::Instance::enabled_backend_features(), list);
        ranked.into_iter().enumerate().map(|(index, (_, raw))| Adapter::new(raw, index)).collect()
    });
    &ALL
}

/// Vulkan or Metal, and DirectX 12 only if they have no hardware. Listing its adapters opens a device on each, which
/// can take seconds, and it has no f64.
fn search<A>(allowed: Backends, mut list: impl FnMut(Backends) -> Vec<(DeviceType, A)>) -> Vec<(DeviceType, A)> {
    let mut found = Vec::new();
    for backends in [allowed - Backends::DX12, allowed & Backends::DX12] {
        if !backends.is_empty() && found.iter().all(|&(kind, _)| kind == DeviceType::Cpu) {
            found.extend(list(backends));
        }
    }
    found.sort_by_key(|(kind, _)| KINDS.iter().position(|(ranked, _)| ranked == kind));
    found
}

const KINDS: [(DeviceType, &str); 5] = [
    (DeviceType::DiscreteGpu, "discrete"),
    (DeviceType::IntegratedGpu, "integrated"),
    (DeviceType::VirtualGpu, "virtual"),
    (DeviceType::Other, "other"),
    (DeviceType::Cpu, "software"),
];

/// What the environment grants. Hardware comes first among the adapters, so its indices are theirs.
fn grant() -> Option<Grant> {
    let hardware = adapters().iter().filter(|adapter| !adapter.is_software());
    visible::granted(&hardware.map(|adapter| &adapter.identity).collect::<Vec<_>>(), |name| std::env::var(name).ok())
}

/// What a request comes to.
pub struct Selection {
    /// `None` if there is none, or the environment grants none.
    pub adapter: Option<&'static Adapter>,
    /// The variables that narrowed the choice, if any did.
    pub limited_by: Option<String>,
}

/// The adapter that the request names, or else the best one that the environment grants.
pub fn choose(request: &DeviceRequest) -> Result<Selection> {
    if let Some(text) = &request.adapter {
        return Ok(Selection { adapter: Some(named(text)?), limited_by: None });
    }
    let (all, grant) = (adapters(), grant());
    let mut open: Vec<_> = match &grant {
        Some(grant) => grant.cards.iter().map(|&index| &all[index]).collect(),
        None => all.iter().collect(),
    };
    let best = open.iter().min_by_key(|adapter| adapter.index).map(|adapter| adapter.kind);
    open.retain(|adapter| Some(adapter.kind) == best);
    let adapter = open.get(request.slot.unwrap_or(0) % open.len().max(1)).copied();
    Ok(Selection { adapter, limited_by: grant.map(|grant| grant.remarks.join(", ")) })
}

fn named(text: &str) -> Result<&'static Adapter> {
    let all = adapters();
    let by_index = text.parse().ok().and_then(|index: usize| all.get(index));
    // A single digit is an index, or nearly every name would match it.
    let is_index = text.len() == 1 && text.parse::<usize>().is_ok();
    let by_name = all.iter().find(|adapter| !is_index && adapter.name.to_lowercase().contains(&text.to_lowercase()));
    by_index.or(by_name).ok_or_else(|| {
        let names: Vec<String> = all.iter().map(|adapter| format!("{}: {}", adapter.index, adapter.name)).collect();
        let known = if all.is_empty() { "none".into() } else { names.join("; ") };
        Error::device(format!("no GPU adapter matches {text:?}. There are {known}.")).remedied_by([Remedy::CPU])
    })
}

impl Adapter {
    fn new(raw: wgpu::Adapter, index: usize) -> Self {
        let info = raw.get_info();
        // ROCm's UUID is the chip's serial number, which Linux tells and Vulkan does not.
        let serial = std::fs::read_to_string(format!("/sys/bus/pci/devices/{}/unique_id", info.device_pci_bus_id));
        let serial = serial.ok().map(|serial| format!("{:0>16}", serial.trim().to_lowercase()));
        let uuids = vulkan::uuid(&raw).map(|uuid| format!("{uuid:032x}")).into_iter().chain(serial).collect();
        let identity = Identity { vendor: info.vendor, model: info.device, pci_address: info.device_pci_bus_id, uuids };
        Self { raw, index, name: info.name, kind: info.device_type, identity }
    }

    /// Apple's GPUs do not count, because their memory is several times as fast.
    pub fn is_integrated(&self) -> bool {
        self.kind == DeviceType::IntegratedGpu && !cfg!(all(target_vendor = "apple", target_arch = "aarch64"))
    }

    pub fn is_visible(&self) -> bool {
        grant().is_none_or(|grant| grant.cards.contains(&self.index))
    }

    pub fn driver(&self) -> String {
        let info = self.raw.get_info();
        format!("{} {}", info.driver, info.driver_info).trim().into()
    }

    /// As `nvidia-smi -L` writes it.
    pub fn uuid(&self) -> Option<String> {
        let digits = format!("{:032x}", vulkan::uuid(&self.raw)?);
        Some(format!("GPU-{}", [0..8, 8..12, 12..16, 16..20, 20..32].map(|group| &digits[group]).join("-")))
    }

    pub fn kind(&self) -> &'static str {
        KINDS.iter().find(|&&(kind, _)| kind == self.kind).map_or("other", |&(_, name)| name)
    }

    pub fn is_software(&self) -> bool {
        self.kind == DeviceType::Cpu
    }

    pub fn shares_host_memory(&self) -> bool {
        matches!(self.kind, DeviceType::Cpu | DeviceType::IntegratedGpu)
    }

    pub fn api(&self) -> String {
        format!("{:?}", self.raw.get_info().backend)
    }

    pub fn has_f64(&self) -> bool {
        self.raw.features().contains(wgpu::Features::SHADER_F64)
    }

    pub fn binding_bytes(&self) -> u64 {
        self.raw.limits().max_storage_buffer_binding_size
    }

    pub fn buffer_bytes(&self) -> u64 {
        self.raw.limits().max_buffer_size
    }

    /// Only Vulkan tells, and a software driver's figure is no limit.
    pub fn memory_bytes(&self) -> Option<u64> {
        vulkan::largest_heap(&self.raw).filter(|_| !self.is_software())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn directx_is_searched_only_where_vulkan_has_no_hardware() {
        use DeviceType::{Cpu, DiscreteGpu, IntegratedGpu};
        const VULKAN: Backends = Backends::VULKAN;
        const DX12: Backends = Backends::DX12;
        let found = |allowed, in_vulkan: &[DeviceType]| {
            let kinds = |api| if api == VULKAN { in_vulkan } else { &[DiscreteGpu] };
            search(allowed, |api| kinds(api).iter().map(|&kind| (kind, api)).collect())
        };
        assert_eq!(found(VULKAN | DX12, &[Cpu, IntegratedGpu]), [(IntegratedGpu, VULKAN), (Cpu, VULKAN)]);
        assert_eq!(found(VULKAN | DX12, &[Cpu]), [(DiscreteGpu, DX12), (Cpu, VULKAN)]);
        assert_eq!(found(DX12, &[DiscreteGpu]), [(DiscreteGpu, DX12)]);
        assert_eq!(found(VULKAN, &[]), []);
    }
}
