//! A kernel with its arguments, given by their names in its WGSL. It is made once and recorded many times.

use std::collections::HashMap;

use super::interface::{Port, ports};
use super::kernel::Kernel;
use super::memory::{Array, Memory};
use super::parameters::{Parameters, STRUCT_BYTES};
use crate::backend::Precision;
use crate::physics::Components;
use crate::scheme::Field;

#[derive(Clone)]
pub enum Argument {
    Word(u32),
    Reals(Vec<f64>),
    Array(Array),
    /// Whatever the level has under this name.
    Named(&'static str),
}

pub type Arguments = HashMap<&'static str, Argument>;

/// Names and values, as a list of arguments.
macro_rules! arguments {
    ($($name:ident $(: $value:expr)?),* $(,)?) => {
        $crate::backend::gpu::dispatch::Arguments::from([$((stringify!($name), arguments!(@ $name $($value)?).into())),*])
    };
    (@ $name:ident) => { $name };
    (@ $name:ident $value:expr) => { $value };
}
pub(super) use arguments;

macro_rules! conversions {
    ($($value:ident: $type:ty => $argument:expr),*) => {$(
        impl From<$type> for Argument {
            fn from($value: $type) -> Self {
                $argument
            }
        }
    )*};
}
conversions! {
    word: usize => Self::Word(word as u32),
    flag: bool => Self::Word(flag.into()),
    real: f64 => Self::Reals(vec![real]),
    array: Array => Self::Array(array),
    name: &'static str => Self::Named(name),
    field: Field => Self::Named(field.into())
}

pub fn reals(record: impl Components<Number = f64>) -> Argument {
    let mut reals = Vec::new();
    record.visit(|real| reals.push(real));
    Argument::Reals(reals)
}

#[derive(Clone)]
pub struct Dispatch {
    pub kernel: Kernel,
    groups: usize,
    compiled: Option<(wgpu::ComputePipeline, wgpu::BindGroup)>,
    /// The bytes that are bound to each of the kernel's ports, for every point. Uniforms count as none.
    pub bytes: Vec<u64>,
}

impl Dispatch {
    /// `find` gives the argument of a name. Panics if the kernel needs one that it lacks, or lacks one of `given`.
    pub fn new<'a>(
        (memory, parameters): (&Memory, &mut Parameters),
        kernel: Kernel,
        groups: usize,
        mut given: impl Iterator<Item = &'a str>,
        find: impl Fn(&str) -> Option<Argument>,
    ) -> Self {
        let ports = ports(kernel, memory.precision);
        let has = |name: &str| ports.iter().any(|port| port.name == name || port.members.iter().any(|it| it.0 == name));
        assert_eq!(given.find(|name| !has(name)), None, "{kernel:?} has no such argument");
        let bound = |port: &Port| {
            if port.members.is_empty() {
                let Some(Argument::Array(array)) = find(&port.name) else { panic!("{kernel:?} needs {}", port.name) };
                return array;
            }
            let mut contents = [0; STRUCT_BYTES];
            for (name, place) in &port.members {
                let bytes: Vec<u8> = match (find(name), memory.precision) {
                    (Some(Argument::Word(word)), _) => word.to_ne_bytes().into(),
                    (Some(Argument::Reals(reals)), Precision::F64) => bytemuck::pod_collect_to_vec(&reals),
                    (Some(Argument::Reals(reals)), _) => {
                        reals.iter().flat_map(|&it| (it as f32).to_ne_bytes()).collect()
                    }
                    _ => panic!("{kernel:?} needs {name}"),
                };
                contents[place.clone()].copy_from_slice(&bytes);
            }
            parameters.add(memory, contents)
        };
        let arrays: Vec<Array> = ports.iter().map(bound).collect();
        let compiled = memory.context.as_ref().map(|context| {
            let entries = ports.iter().zip(&arrays).map(|(port, array)| wgpu::BindGroupEntry {
                binding: port.binding,
                resource: wgpu::BindingResource::Buffer(wgpu::BufferBinding {
                    buffer: array.buffer(),
                    offset: array.bytes.start,
                    size: wgpu::BufferSize::new(array.size()),
                }),
            });
            let ((layout, pipeline), entries) = (context.pipelines.get(kernel), &entries.collect::<Vec<_>>());
            let (label, layout) = (Some(kernel.entry_point()), &layout);
            (pipeline, context.device.create_bind_group(&wgpu::BindGroupDescriptor { label, layout, entries }))
        });
        let bytes = ports.iter().zip(&arrays).map(|(port, array)| if port.passes > 0 { array.size() } else { 0 });
        Self { kernel, groups, compiled, bytes: bytes.collect() }
    }

    pub fn record(&self, pass: &mut wgpu::ComputePass, points: usize) {
        let (pipeline, bindings) = self.compiled.as_ref().expect("a device runs only what was planned on it");
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, bindings, &[]);
        pass.dispatch_workgroups(self.groups as u32, points as u32, 1);
    }
}
