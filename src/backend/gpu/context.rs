//! An open device: its buffers, the waits for it, and its failures.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};

use bytemuck::Pod;
use wgpu::{Buffer, BufferUsages};

use super::adapter::Adapter;
use super::kernel::Kernel;
use super::pipelines::Pipelines;
use crate::backend::Precision;
use crate::backend::select::workload::Workload;
use crate::error::{Error, Remedy, Result};
use crate::problem::Goal;

pub struct Context {
    pub device: wgpu::Device,
    pub queue: wgpu::Queue,
    pub precision: Precision,
    pub pipelines: Pipelines,
    /// About how many threads it takes to keep the device busy.
    pub busy_threads: usize,
    /// The first failure. Whatever follows it is only its echo.
    fault: Arc<OnceLock<Error>>,
}

/// A copy on its way to the host.
pub struct Delivery {
    pub buffer: Buffer,
    submission: Option<wgpu::SubmissionIndex>,
    mapped: mpsc::Receiver<bool>,
}

impl Context {
    /// Opens each adapter once for each precision, so that solvers share compiled kernels.
    pub fn shared(adapter: &Adapter, precision: Precision) -> Result<Arc<Self>> {
        static OPEN: Mutex<Vec<(usize, Arc<Context>)>> = Mutex::new(Vec::new());
        let mut open = OPEN.lock().unwrap_or_else(PoisonError::into_inner);
        open.retain(|(_, context)| context.check().is_ok());
        if let Some((_, context)) =
            open.iter().find(|(k, context)| *k == adapter.index && context.precision == precision)
        {
            return Ok(context.clone());
        }
        let context = Self::open(adapter, precision, adapter.raw.limits())?;
        open.push((adapter.index, context.clone()));
        Ok(context)
    }

    pub fn open(adapter: &Adapter, precision: Precision, required_limits: wgpu::Limits) -> Result<Arc<Self>> {
        let mut required_features =
            adapter.raw.features() & (wgpu::Features::TIMESTAMP_QUERY | wgpu::Features::PIPELINE_CACHE);
        required_features.set(wgpu::Features::SHADER_F64, precision == Precision::F64);
        let memory_hints = wgpu::MemoryHints::MemoryUsage;
        let descriptor =
            wgpu::DeviceDescriptor { required_features, required_limits, memory_hints, ..Default::default() };
        let (device, queue) = pollster::block_on(adapter.raw.request_device(&descriptor)).map_err(|cause| {
            Error::device(format!("cannot open {}: {cause}.", adapter.name))
                .remedied_by([Remedy::With("try another GPU", "adapter"), Remedy::CPU])
        })?;
        let fault = Arc::new(OnceLock::new());
        let (on_error, on_loss) = (fault.clone(), fault.clone());
        device.on_uncaptured_error(Arc::new(move |error| {
            on_error.get_or_init(|| match error {
                wgpu::Error::OutOfMemory { .. } => Error::device("the GPU ran out of memory.")
                    .remedied_by([Remedy::Do("use fewer cells, close other programs"), Remedy::CPU]),
                other => Error::device(format!("the GPU refused the work. {other}"))
                    .remedied_by([Remedy::CPU, Remedy::Do("update its driver")]),
            });
        }));
        device.set_device_lost_callback(move |_, _| {
            on_loss.get_or_init(lost);
        });
        let busy_threads = if adapter.is_software() { 64 } else { 1 << 16 };
        let pipelines = Pipelines::new(&device, &adapter.raw.get_info(), precision);
        Ok(Arc::new(Self { device, queue, precision, pipelines, busy_threads, fault }))
    }

    pub fn prepare(&self, workload: &Workload) {
        let (is_transient, needs) = (matches!(workload.goal, Goal::Transient { .. }), workload.footprint.needs);
        self.pipelines.prepare(&Kernel::of_run(
            &workload.method,
            needs,
            is_transient,
            workload.cells,
            self.busy_threads,
        ));
    }

    pub fn check(&self) -> Result<()> {
        self.fault.get().map_or(Ok(()), |error| Err(error.clone()))
    }

    /// The error for work that did not come back.
    pub fn lost(&self) -> Error {
        self.fault.get_or_init(lost).clone()
    }

    pub fn buffer(&self, bytes: usize, usage: BufferUsages) -> Buffer {
        let (size, usage) = (bytes as u64, usage | BufferUsages::COPY_DST);
        self.device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false })
    }

    /// Waits for all writes and submissions, which frees the memory that held the writes.
    pub fn flush(&self) -> Result<()> {
        self.wait(self.queue.submit([]))
    }

    fn wait(&self, submission: Option<wgpu::SubmissionIndex>) -> Result<()> {
        self.check()?;
        let until = wgpu::PollType::Wait { submission_index: submission, timeout: None };
        // wgpu panics here when the driver reports a lost device.
        match catch_unwind(AssertUnwindSafe(|| self.device.poll(until))) {
            Ok(Ok(_)) => self.check(),
            _ => Err(self.lost()),
        }
    }

    /// Submits `encoder`, and after it a copy of some bytes of `source` to `buffer`.
    pub fn send(
        &self,
        mut encoder: wgpu::CommandEncoder,
        source: &Buffer,
        bytes: Range<usize>,
        buffer: Buffer,
    ) -> Delivery {
        encoder.copy_buffer_to_buffer(source, bytes.start as u64, &buffer, 0, bytes.len() as u64);
        let submission = self.queue.submit([encoder.finish()]);
        let (sender, mapped) = mpsc::channel();
        buffer.map_async(wgpu::MapMode::Read, .., move |outcome| _ = sender.send(outcome.is_ok()));
        Delivery { buffer, submission, mapped }
    }

    /// Waits for a delivery, and shows its bytes to `take`.
    pub fn receive<R>(&self, delivery: &Delivery, take: impl FnOnce(&[u8]) -> R) -> Result<R> {
        self.wait(delivery.submission.clone())?;
        if delivery.mapped.recv() != Ok(true) {
            return Err(self.lost());
        }
        let view = delivery.buffer.get_mapped_range(..).map_err(|_| self.lost())?;
        let taken = take(&view);
        drop(view);
        delivery.buffer.unmap();
        Ok(taken)
    }

    pub fn read<E: Pod>(&self, source: &Buffer, entries: Range<usize>) -> Result<Vec<E>> {
        let bytes = entries.start * size_of::<E>()..entries.end * size_of::<E>();
        let (length, buffer) = (bytes.len(), self.buffer(bytes.len(), BufferUsages::MAP_READ));
        self.receive(&self.send(self.encoder(), source, bytes, buffer), |bytes| {
            bytemuck::pod_collect_to_vec(&bytes[..length])
        })
    }

    pub fn encoder(&self) -> wgpu::CommandEncoder {
        self.device.create_command_encoder(&Default::default())
    }
}

fn lost() -> Error {
    Error::device("the GPU was lost: its driver reset it or stopped answering.")
        .remedied_by([Remedy::With("go on from the last save", "restart"), Remedy::CPU])
}
