//! Getting a GPU ready on a thread of its own, while the host makes the mesh.

use std::thread::JoinHandle;

use super::workload::Workload;
use crate::backend::DeviceRequest;
use crate::backend::device::{Device, settle};
use crate::error::Result;

/// A GPU that may be on its way. Whoever needs the driver, the device or a kernel first waits on its lock.
pub struct Opening(Option<JoinHandle<()>>);

impl Opening {
    /// Refuses a grid of these cells, before it is made, if its device cannot hold it. Otherwise starts to open the
    /// GPU, if the request takes one.
    pub fn begin(request: &DeviceRequest, cells: [usize; 2], workload: Workload) -> Result<Self> {
        // Only a grid that is too large for the host waits for a driver.
        if Device::open(&request.on_host())?.check_fits(cells).is_err() {
            Device::open(&settle(request, &workload)?)?.check_fits(cells)?;
        }
        let request = request.clone();
        // A failure is dropped here. The run meets it again, and reports it.
        let open = move || drop(settle(&request, &workload).and_then(|it| Device::open(&it)?.prepare(&workload)));
        Ok(Self(std::thread::Builder::new().name("open-gpu".into()).spawn(open).ok()))
    }
}

impl Drop for Opening {
    /// A process that exits while a thread is inside a driver may crash.
    fn drop(&mut self) {
        self.0.take().map(JoinHandle::join);
    }
}
