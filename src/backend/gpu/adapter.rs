//! The machine's GPUs, and which one a request means.

use std::sync::LazyLock;

use wgpu::DeviceType;

use crate::backend::DeviceRequest;
use crate::error::{Error, Result};

pub struct Adapter {
    pub(super) raw: wgpu::Adapter,
    pub index: usize,
    pub name: String,
    kind: DeviceType,
}

/// The best first. Loading the drivers takes a while, so it is done once and only when asked for.
pub fn adapters() -> &'static [Adapter] {
    static ALL: LazyLock<Vec<Adapter>> = LazyLock::new(|| {
        let descriptor = wgpu::InstanceDescriptor::new_without_display_handle_from_env();
        let backends = descriptor.backends;
        let found = pollster::block_on(wgpu::Instance::new(descriptor).enumerate_adapters(backends));
        let mut found: Vec<_> = found.into_iter().map(|raw| (raw.get_info(), raw)).collect();
        // A card that two APIs offer is taken through Vulkan, which alone has f64.
        let is_vulkan = |info: &wgpu::AdapterInfo| info.backend == wgpu::Backend::Vulkan;
        let vulkan: Vec<_> =
            found.iter().filter(|(info, _)| is_vulkan(info)).map(|(info, _)| (info.vendor, info.device)).collect();
        found.retain(|(info, _)| is_vulkan(info) || !vulkan.contains(&(info.vendor, info.device)));
        found.sort_by_key(|(info, _)| KINDS.iter().position(|&(kind, _)| kind == info.device_type));
        let numbered = found.into_iter().enumerate();
        numbered.map(|(index, (info, raw))| Adapter { raw, index, name: info.name, kind: info.device_type }).collect()
    });
    &ALL
}

const KINDS: [(DeviceType, &str); 5] = [
    (DeviceType::DiscreteGpu, "discrete"),
    (DeviceType::IntegratedGpu, "integrated"),
    (DeviceType::VirtualGpu, "virtual"),
    (DeviceType::Other, "other"),
    (DeviceType::Cpu, "software"),
];

/// The adapter that the request names, or else the best one; `None` if there are none and it names none.
pub fn choose(request: &DeviceRequest) -> Result<Option<&'static Adapter>> {
    let all = adapters();
    let Some(text) = &request.adapter else {
        let equals = all.iter().filter(|adapter| adapter.kind == all[0].kind).count();
        return Ok(all.get(request.slot.unwrap_or(0) % equals.max(1)));
    };
    let by_index = text.parse().ok().and_then(|index: usize| all.get(index));
    // A single digit is an index, or nearly every name would match it.
    let is_index = text.len() == 1 && text.parse::<usize>().is_ok();
    let by_name = all.iter().find(|adapter| !is_index && adapter.name.to_lowercase().contains(&text.to_lowercase()));
    by_index.or(by_name).map(Some).ok_or_else(|| {
        let names: Vec<String> = all.iter().map(|adapter| format!("{}: {}", adapter.index, adapter.name)).collect();
        let remedy = if all.is_empty() { "There are none".into() } else { format!("Choose from {}", names.join("; ")) };
        Error::device(format!("no GPU adapter matches --adapter {text}. {remedy}, or use --backend cpu."))
    })
}

impl Adapter {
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

    /// The largest heap on the device. Only Vulkan tells, and a software driver's figure is no limit.
    #[cfg(not(target_vendor = "apple"))]
    pub fn memory_bytes(&self) -> Option<u64> {
        const DEVICE_LOCAL: u32 = 1;
        if self.is_software() {
            return None;
        }
        // SAFETY: the handles are only asked for their properties, while `self.raw` keeps them alive.
        let memory = unsafe {
            let vulkan = self.raw.as_hal::<wgpu::hal::api::Vulkan>()?;
            vulkan.shared_instance().raw_instance().get_physical_device_memory_properties(vulkan.raw_physical_device())
        };
        let heaps = memory.memory_heaps_as_slice().iter();
        heaps.filter(|heap| heap.flags.as_raw() & DEVICE_LOCAL != 0).map(|heap| heap.size).max()
    }

    #[cfg(target_vendor = "apple")]
    pub fn memory_bytes(&self) -> Option<u64> {
        None
    }
}
