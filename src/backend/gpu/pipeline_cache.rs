//! The driver's compiled kernels, kept in the user's cache folder from one process to the next. Only Vulkan has such a
//! cache. It is only ever a saving, so no failure to read or write it is an error.

use std::fs;
use std::path::PathBuf;

use crate::backend::select::choice::Precision;

pub struct PipelineCache {
    raw: wgpu::PipelineCache,
    path: PathBuf,
    /// The size of what the file held. A cache only grows, so the same size means nothing new.
    stored: usize,
}

impl PipelineCache {
    pub fn open(device: &wgpu::Device, adapter: &wgpu::AdapterInfo, precision: Precision) -> Option<Self> {
        // Unit tests compile other code, and leave the user's folder alone.
        if cfg!(test) || !device.features().contains(wgpu::Features::PIPELINE_CACHE) {
            return None;
        }
        let name =
            format!("{}_{}_{}", wgpu::util::pipeline_cache_key(adapter)?, env!("CARGO_PKG_VERSION"), precision.name());
        let path = dirs::cache_dir()?.join("sonicline").join(name);
        let file = fs::read(&path).unwrap_or_default();
        let data = unsealed(&file);
        let descriptor = wgpu::PipelineCacheDescriptor { label: None, data, fallback: true };
        // SAFETY: by its checksum the data is what `get_data` gave, and wgpu checks that it is this driver's.
        Some(Self {
            raw: unsafe { device.create_pipeline_cache(&descriptor) },
            path,
            stored: data.map_or(0, <[u8]>::len),
        })
    }

    pub fn raw(&self) -> &wgpu::PipelineCache {
        &self.raw
    }

    pub fn store(&self) {
        let Some(data) = self.raw.get_data().filter(|data| data.len() != self.stored) else { return };
        let draft = self.path.with_file_name(format!("draft_{}", std::process::id()));
        let made = self.path.parent().map_or(Ok(()), fs::create_dir_all);
        if made.and_then(|()| fs::write(&draft, sealed(data))).and_then(|()| fs::rename(&draft, &self.path)).is_err() {
            let _ = fs::remove_file(draft);
        }
    }
}

fn sealed(mut data: Vec<u8>) -> Vec<u8> {
    data.extend(crc32fast::hash(&data).to_le_bytes());
    data
}

/// A driver may crash on a damaged cache, so one is never passed on.
fn unsealed(file: &[u8]) -> Option<&[u8]> {
    file.split_last_chunk().filter(|(data, sum)| crc32fast::hash(data).to_le_bytes() == **sum).map(|(data, _)| data)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_or_altered_cache_is_not_used() {
        let mut file = sealed(b"compiled kernels".into());
        assert_eq!(unsealed(&file), Some(&b"compiled kernels"[..]));
        assert_eq!([unsealed(&file[..file.len() - 1]), unsealed(&[])], [None; 2]);
        file[3] ^= 1;
        assert_eq!(unsealed(&file), None);
    }
}
