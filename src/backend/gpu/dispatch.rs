//! A dispatch as plain data, made once and recorded many times.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use wgpu::{Buffer, BufferBindingType};

use super::context::Context;
use super::kernel::Kernel;

/// Some bytes of a buffer, and how a kernel uses them.
pub struct Binding<'a> {
    buffer: &'a Buffer,
    bytes: Range<u64>,
    kind: BufferBindingType,
}

impl<'a> Binding<'a> {
    pub fn uniform(buffer: &'a Buffer) -> Self {
        Self { buffer, bytes: 0..buffer.size(), kind: BufferBindingType::Uniform }
    }

    pub fn read(buffer: &'a Buffer) -> Self {
        Self { kind: BufferBindingType::Storage { read_only: true }, ..Self::uniform(buffer) }
    }

    pub fn write(buffer: &'a Buffer) -> Self {
        Self { kind: BufferBindingType::Storage { read_only: false }, ..Self::uniform(buffer) }
    }

    /// Only these slots of an array of `E`.
    pub fn within<E>(self, slots: &Range<usize>) -> Self {
        let byte = |slot: usize| (slot * size_of::<E>()) as u64;
        Self { bytes: byte(slots.start)..byte(slots.end), ..self }
    }
}

#[derive(Clone)]
pub struct Dispatch {
    pub kernel: Kernel,
    groups: usize,
    pipeline: wgpu::ComputePipeline,
    bindings: wgpu::BindGroup,
    /// The size of all that is bound.
    pub bytes: u64,
}

impl Dispatch {
    /// `bindings` are numbered from 0. A kernel must always be given the same kinds.
    pub fn new(context: &Context, kernel: Kernel, groups: usize, bindings: &[Binding]) -> Self {
        let (layout, pipeline) = context.pipelines.get(context, kernel, bindings);
        let entries = (0..).zip(bindings).map(|(binding, Binding { buffer, bytes, .. })| wgpu::BindGroupEntry {
            binding,
            resource: wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                buffer,
                offset: bytes.start,
                size: wgpu::BufferSize::new(bytes.end - bytes.start),
            }),
        });
        let (label, entries) = (Some(kernel.entry_point()), &entries.collect::<Vec<_>>());
        Self {
            kernel,
            groups,
            pipeline,
            bindings: context.device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout: &layout, entries }),
            bytes: bindings.iter().map(|binding| binding.bytes.end - binding.bytes.start).sum(),
        }
    }

    pub fn record(&self, pass: &mut wgpu::ComputePass) {
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &self.bindings, &[]);
        pass.dispatch_workgroups(self.groups as u32, 1, 1);
    }
}

type Compiled = (wgpu::BindGroupLayout, wgpu::ComputePipeline);

/// Kernels are compiled when first needed.
#[derive(Default)]
pub struct Pipelines(Mutex<HashMap<Kernel, Compiled>>);

impl Pipelines {
    fn get(&self, context: &Context, kernel: Kernel, bindings: &[Binding]) -> Compiled {
        let mut compiled = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        compiled.entry(kernel).or_insert_with(|| compile(context, kernel, bindings)).clone()
    }
}

fn compile(context: &Context, kernel: Kernel, bindings: &[Binding]) -> Compiled {
    let (device, label) = (&context.device, Some(kernel.entry_point()));
    let entries = (0..).zip(bindings).map(|(binding, Binding { kind, .. })| wgpu::BindGroupLayoutEntry {
        binding,
        visibility: wgpu::ShaderStages::COMPUTE,
        ty: wgpu::BindingType::Buffer { ty: *kind, has_dynamic_offset: false, min_binding_size: None },
        count: None,
    });
    let entries = &entries.collect::<Vec<_>>();
    let group = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries });
    let layout = wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&group)], immediate_size: 0 };
    let source = wgpu::ShaderSource::Wgsl(kernel.source(context.precision).into());
    // SAFETY: every loop has a fixed bound, and every index comes from tables whose reach the windows cover.
    let module = unsafe {
        let unchecked = wgpu::ShaderRuntimeChecks::unchecked();
        device.create_shader_module_trusted(wgpu::ShaderModuleDescriptor { label, source }, unchecked)
    };
    let pipeline = device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
        label,
        layout: Some(&device.create_pipeline_layout(&layout)),
        module: &module,
        entry_point: label,
        compilation_options: wgpu::PipelineCompilationOptions {
            constants: &[],
            zero_initialize_workgroup_memory: false,
        },
        cache: None,
    });
    (group, pipeline)
}
