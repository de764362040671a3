//! Getting a GPU ready on a thread of its own, while the host makes the mesh.

use std::thread::JoinHandle;

use super::workload::Workload;
use crate::backend::device::{Device, settle};
use crate::backend::{Backend, DeviceRequest};

/// A GPU that may be on its way. Whoever needs the driver, the device or a kernel first waits on its lock.
#[derive(Default)]
pub struct Opening(Option<JoinHandle<()>>);

impl Opening {
    /// Starts to open the GPU, if the request takes one for this workload and that has not started yet.
    pub fn begin(&mut self, request: &DeviceRequest, workload: Workload) {
        if self.0.is_some() || !Device::may_be_gpu(request, &workload) {
            return;
        }
        let request = request.clone();
        // A failure is dropped here. The run meets it again, and reports it.
        let open = move || {
            let Ok(request @ DeviceRequest { backend: Backend::Gpu, .. }) = settle(&request, &workload) else { return };
            drop(Device::open(&request).and_then(|device| device.prepare(&workload)));
        };
        self.0 = std::thread::Builder::new().name("open-gpu".into()).spawn(open).ok();
    }
}

impl Drop for Opening {
    /// A process that exits while a thread is inside a driver may crash.
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}
