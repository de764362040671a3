//! Compiled kernels.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::interface::{Port, ports};
use super::kernel::Kernel;
use super::pipeline_cache::PipelineCache;
use crate::backend::select::choice::Precision;

type Compiled = (wgpu::BindGroupLayout, wgpu::ComputePipeline);

/// Each kernel is compiled once, by the first thread that needs it.
pub struct Pipelines {
    device: wgpu::Device,
    precision: Precision,
    cache: Option<PipelineCache>,
    compiled: Mutex<HashMap<Kernel, Arc<OnceLock<Compiled>>>>,
}

impl Pipelines {
    pub fn new(device: &wgpu::Device, adapter: &wgpu::AdapterInfo, precision: Precision) -> Self {
        let cache = PipelineCache::open(device, adapter, precision);
        Self { device: device.clone(), precision, cache, compiled: Mutex::default() }
    }

    pub fn get(&self, kernel: Kernel) -> Compiled {
        let slot = self.compiled.lock().unwrap_or_else(PoisonError::into_inner).entry(kernel).or_default().clone();
        slot.get_or_init(|| compile(&self.device, self.precision, self.cache.as_ref().map(PipelineCache::raw), kernel))
            .clone()
    }

    /// Compiles these side by side, and stores the driver's results for the next process. The threads are its own,
    /// because the mesh is being made on the shared ones.
    pub fn prepare(&self, kernels: &[Kernel]) {
        let queue = Mutex::new(kernels.iter().copied());
        let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
        let work = || std::iter::from_fn(next).for_each(|kernel| drop(self.get(kernel)));
        std::thread::scope(|scope| {
            for _ in 1..rayon::current_num_threads().min(kernels.len()) {
                // A thread that cannot start leaves its share to the others.
                let _ = std::thread::Builder::new().spawn_scoped(scope, work);
            }
            work();
        });
        self.cache.iter().for_each(PipelineCache::store);
    }

    #[cfg(test)]
    pub fn kernels(&self) -> std::collections::HashSet<Kernel> {
        self.compiled.lock().unwrap().keys().copied().collect()
    }
}

fn compile(
    device: &wgpu::Device,
    precision: Precision,
    cache: Option<&wgpu::PipelineCache>,
    kernel: Kernel,
) -> Compiled {
    let label = Some(kernel.entry_point());
    let entry = |port: &Port| wgpu::BindGroupLayoutEntry {
        binding: port.binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer { ty: port.kind, has_dynamic_offset: false, min_binding_size: None },
        count: None,
    };
    let entries = &ports(kernel, precision).iter().map(entry).collect::<Vec<_>>();
    let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
    let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&group)], immediate_size: 0 };
    let source = wgpu::ShaderSource::Wgsl(kernel.source(precision).into());
    // Unit tests keep the bounds checks, under which an index outside its window gives a wrong answer.
    let checks = if cfg!(test) { wgpu::ShaderRuntimeChecks::checked() } else { wgpu::ShaderRuntimeChecks::unchecked() };
    // SAFETY: every loop has a fixed bound, and every index comes from tables whose reach the windows cover.
    let module = unsafe { device.create_shader_module_trusted(wgpu::ShaderModuleDescriptor { label, source }, checks) };
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&device.create_pipeline_layout(&layout)),
        module: &module,
        entry_point: label,
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &[],
            zero_initialize_workgroup_memory: false,
        },
        cache,
    });
    (group, pipeline)
}
