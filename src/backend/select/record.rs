//! What `sonicline bench --report` measured on this machine, kept in the user's cache folder for `--backend auto`.

use std::io;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::choice::DeviceInfo;
use super::workload::{JobKind, Workload};
use crate::error::{Error, Result};
use crate::folder::atomic;

/// One job's whole run on the CPU and on a GPU, start-up included.
pub struct TimedJob {
    pub workload: Workload,
    pub cpu_seconds: f64,
    pub gpu_seconds: f64,
}

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Record(Vec<Crossover>);

#[derive(Debug, Serialize, Deserialize)]
struct Crossover {
    adapter: String,
    threads: usize,
    kind: JobKind,
    /// The work from which the GPU is sooner, unless it never is.
    work: Option<f64>,
}

/// Stores what `jobs` tell of a GPU against the CPU's `threads`, and gives the file. A software adapter tells nothing.
pub fn save_crossovers(gpu: &DeviceInfo, threads: usize, jobs: &[TimedJob]) -> Result<Option<PathBuf>> {
    let Some(path) = path().filter(|_| !gpu.software) else { return Ok(None) };
    let mut record = Record::read(&path).unwrap_or_default();
    record.update(&gpu.name, threads, jobs);
    record.write(&path).map(|()| Some(path))
}

/// Unit tests leave the user's folder alone.
fn path() -> Option<PathBuf> {
    Some(dirs::cache_dir().filter(|_| !cfg!(test))?.join("sonicline").join("crossovers.json"))
}

impl Record {
    /// The error says why the user's record is ignored.
    pub fn of_user() -> std::result::Result<Self, String> {
        let Some(path) = path().filter(|path| path.exists()) else { return Ok(Self::default()) };
        Self::read(&path).map_err(|cause| format!("{} is ignored: {cause}", path.display()))
    }

    pub(super) fn read(path: &Path) -> io::Result<Self> {
        Ok(serde_json::from_slice(&std::fs::read(path)?)?)
    }

    pub(super) fn write(&self, path: &Path) -> Result<()> {
        path.parent().map_or(Ok(()), std::fs::create_dir_all).map_err(|cause| Error::unwritable(path, &cause))?;
        atomic::write(path, |out| Ok(serde_json::to_writer_pretty(out, self)?)).map(drop)
    }

    /// Each adapter that was timed on this kind of job, and whether it is sooner on this one.
    pub fn verdicts(&self, workload: &Workload, threads: usize) -> impl Iterator<Item = (&str, bool)> {
        let alike = self.0.iter().filter(move |it| it.threads == threads && it.kind == workload.kind());
        alike.map(|it| (&*it.adapter, it.work.is_some_and(|work| workload.work() >= work)))
    }

    /// A kind of job needs two sizes.
    pub(super) fn update(&mut self, adapter: &str, threads: usize, jobs: &[TimedJob]) {
        let gain = |job: &TimedJob| (job.workload.kind(), job.workload.work(), job.cpu_seconds - job.gpu_seconds);
        let mut gains: Vec<_> = jobs.iter().map(gain).collect();
        gains.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for sizes in gains.chunk_by(|a, b| a.0 == b.0).filter(|sizes| sizes.len() > 1) {
            let (kind, least_work, _) = sizes[0];
            // The gain is taken as linear in the work, after the GPU's last loss or up to it.
            let work = sizes.iter().rposition(|&(.., gain)| gain <= 0.0).map_or(Some(least_work), |loss| {
                let [(_, small, before), (_, large, after)] = [0, 1].map(|k| sizes[loss.min(sizes.len() - 2) + k]);
                (after > before).then(|| small - before * (large - small) / (after - before))
            });
            self.0.retain(|it| (&*it.adapter, it.threads, it.kind) != (adapter, threads, kind));
            self.0.push(Crossover { adapter: adapter.into(), threads, kind, work });
        }
    }
}
