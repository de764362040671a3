//! What a kernel must be given, as its WGSL says.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

use naga::valid::{Capabilities, GlobalUse, ValidationFlags, Validator};

use super::kernel::Kernel;
use crate::backend::Precision;

/// A global variable that the entry point uses.
pub struct Port {
    pub name: String,
    pub binding: u32,
    pub kind: wgpu::BufferBindingType,
    /// 1 for a storage buffer that is read or written, 2 for one that is both, and 0 for a uniform.
    pub passes: u32,
    /// Of a uniform struct: the name and the bytes of each member. Otherwise empty.
    pub members: Vec<(String, Range<usize>)>,
}

pub fn ports(kernel: Kernel, precision: Precision) -> Arc<[Port]> {
    type Known = HashMap<(Kernel, usize), Arc<[Port]>>;
    static KNOWN: LazyLock<Mutex<Known>> = LazyLock::new(Mutex::default);
    let (known, key) = (|| KNOWN.lock().unwrap_or_else(PoisonError::into_inner), (kernel, precision.bytes()));
    let found = known().get(&key).cloned();
    found.unwrap_or_else(|| {
        let ports = read(kernel, &kernel.source(precision));
        known().entry(key).or_insert(ports).clone()
    })
}

fn read(kernel: Kernel, source: &str) -> Arc<[Port]> {
    let module =
        naga::front::wgsl::parse_str(source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let info = Validator::new(ValidationFlags::empty(), Capabilities::all()).validate(&module);
    let info = info.unwrap_or_else(|error| panic!("{}", error.emit_to_string(source)));
    let entry_point = module.entry_points.iter().position(|entry| entry.name == kernel.entry_point());
    let usages = info.get_entry_point(entry_point.expect("a kernel has its entry point"));
    let port = |(handle, variable): (naga::Handle<naga::GlobalVariable>, &naga::GlobalVariable)| {
        let member = |member: &naga::StructMember| {
            let (offset, size) = (member.offset as usize, module.types[member.ty].inner.size(module.to_ctx()) as usize);
            Some((member.name.clone()?, offset..offset + size))
        };
        let usage = Some(usages[handle] & (GlobalUse::READ | GlobalUse::WRITE)).filter(|usage| !usage.is_empty())?;
        Some(Port {
            name: variable.name.clone()?,
            binding: variable.binding?.binding,
            kind: match variable.space {
                naga::AddressSpace::Storage { access } => {
                    wgpu::BufferBindingType::Storage { read_only: access == naga::StorageAccess::LOAD }
                }
                _ => wgpu::BufferBindingType::Uniform,
            },
            passes: if variable.space == naga::AddressSpace::Uniform { 0 } else { usage.bits().count_ones() },
            members: match &module.types[variable.ty].inner {
                naga::TypeInner::Struct { members, .. } => members.iter().filter_map(member).collect(),
                _ => Vec::new(),
            },
        })
    };
    module.global_variables.iter().filter_map(port).collect()
}
