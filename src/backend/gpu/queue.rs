//! Submits dispatches in short pieces, and brings their monitors back without stopping the device.

use std::collections::VecDeque;
use std::marker::PhantomData;

use wgpu::{Buffer, BufferUsages};

use super::clock;
use super::context::{Context, Delivery};
use super::dispatch::Dispatch;
use super::kernel::Kernel;
use super::layout::{LOG_LENGTH, LogEntry};
use crate::backend::{Precision, Profile};
use crate::error::Result;
use crate::physics::{Components, Real};
use crate::scheme::Monitors;

/// A desktop resets a GPU that spends about two seconds on one submission. This much traffic takes
/// a tenth of that at 10 GB/s, which is slow even for an integrated GPU.
const MOST_BYTES: u64 = 2 << 30;
/// In f64 arithmetic is the limit, at up to 64 times the cost.
const MOST_BYTES_F64: u64 = MOST_BYTES / 4;
const MOST_DISPATCHES: usize = 1024;

/// Some dispatches in flight, which log `count` entries for each of their points.
struct Piece {
    delivery: Delivery,
    count: usize,
    /// Each point, with the entries that it had logged before.
    points: Vec<(usize, u32)>,
}

/// What is known of one point's log.
#[derive(Clone, Default)]
pub struct PointLog {
    /// The entries submitted so far.
    pub logged: u32,
    /// The monitors of each submission that has come back and has not been collected.
    ready: VecDeque<Vec<Monitors>>,
}

pub struct SubmissionQueue<T> {
    log: Buffer,
    pub points: Vec<PointLog>,
    pub dispatches: u64,
    /// With it, each dispatch is timed in a pass of its own, and the host waits for every submission.
    pub profile: Option<Profile>,
    submissions: VecDeque<Vec<Piece>>,
    spare: Vec<Buffer>,
    real: PhantomData<T>,
}

impl<T: Real> SubmissionQueue<T> {
    pub fn new(log: Buffer, points: usize) -> Self {
        let points = vec![PointLog::default(); points];
        Self {
            log,
            points,
            dispatches: 0,
            profile: None,
            submissions: VecDeque::new(),
            spare: Vec::new(),
            real: PhantomData,
        }
    }

    pub fn submit(&mut self, context: &Context, dispatches: &[&Dispatch], points: &[usize]) -> Result<()> {
        let (mut pieces, log_bytes) = (Vec::new(), self.log.size() as usize);
        for part in split(dispatches, context.precision) {
            let mut encoder = context.encoder();
            if let Some(profile) = self.profile.as_ref().filter(|_| !part.is_empty()) {
                let seconds = clock::timed(context, &part.chunks(1).collect::<Vec<_>>(), points.len())?;
                part.iter().zip(seconds).for_each(|(dispatch, seconds)| profile.add(&dispatch.kernel.name(), seconds));
            } else {
                let mut pass = encoder.begin_compute_pass(&Default::default());
                part.iter().for_each(|dispatch| dispatch.record(&mut pass, points.len()));
            }
            let buffer = self.spare.pop().unwrap_or_else(|| context.buffer(log_bytes, BufferUsages::MAP_READ));
            let delivery = context.send(encoder, &self.log, 0..log_bytes, buffer);
            pieces.push(Piece { delivery, count: entries(part), points: self.skip(part, points) });
        }
        self.submissions.push_back(pieces);
        context.check()
    }

    /// Counts dispatches that have been submitted. Gives each point, with the entries that it had logged before.
    pub fn skip(&mut self, dispatches: &[&Dispatch], points: &[usize]) -> Vec<(usize, u32)> {
        self.dispatches += dispatches.len() as u64;
        let advance = |&point: &usize| {
            let before = self.points[point].logged;
            self.points[point].logged = before.wrapping_add(entries(dispatches) as u32);
            (point, before)
        };
        points.iter().map(advance).collect()
    }

    /// The monitors of the oldest submission with this point in it that the point has not collected.
    pub fn collect(&mut self, context: &Context, point: usize) -> Result<Vec<Monitors>> {
        while self.points[point].ready.is_empty()
            && let Some(pieces) = self.submissions.pop_front()
        {
            pieces[0].points.iter().for_each(|&(point, _)| self.points[point].ready.push_back(Vec::new()));
            pieces.into_iter().try_for_each(|piece| self.receive(context, piece))?;
        }
        Ok(self.points[point].ready.pop_front().unwrap_or_default())
    }

    fn receive(&mut self, context: &Context, Piece { delivery, count, points }: Piece) -> Result<()> {
        let size = size_of::<LogEntry<T>>();
        let is_whole = context.receive(&delivery, |log| {
            let mut entries = points
                .iter()
                .flat_map(|&(point, before)| (0..count as u32).map(move |k| (point, before.wrapping_add(k))));
            entries.all(|(point, number)| {
                let entry: LogEntry<T> = bytemuck::pod_read_unaligned(
                    &log[(point * LOG_LENGTH + number as usize % LOG_LENGTH) * size..][..size],
                );
                let monitors = widened(bytemuck::cast_slice::<_, T>(&[entry.monitors]));
                self.points[point].ready.back_mut().into_iter().for_each(|ready| ready.push(monitors));
                entry.stamp == number.wrapping_add(1)
            })
        })?;
        self.spare.push(delivery.buffer);
        // Some drivers drop a submission and report nothing.
        if is_whole { Ok(()) } else { Err(context.lost()) }
    }

    /// Forgets what a run of this point that ended in an error left in flight.
    pub fn forget(&mut self, point: usize) {
        self.points[point].ready.clear();
        self.submissions.iter_mut().flatten().for_each(|piece| piece.points.retain(|&(other, _)| other != point));
    }
}

/// The entries that these dispatches log for each point.
fn entries(dispatches: &[&Dispatch]) -> usize {
    dispatches.iter().filter(|dispatch| dispatch.kernel == Kernel::SumFaces).count()
}

/// The record whose numbers begin `values`, with zeros for any that are missing.
pub fn widened<T: Real, R: Components<Number = f64>>(values: &[T]) -> R {
    let mut values = values.iter();
    R::build(|| values.next().map_or(0.0, |value| value.widen()))
}

/// Runs of dispatches that are each short enough for a watchdog and for the log.
pub fn split<'a>(dispatches: &'a [&'a Dispatch], precision: Precision) -> Vec<&'a [&'a Dispatch]> {
    let most_bytes = if precision == Precision::F64 { MOST_BYTES_F64 } else { MOST_BYTES };
    let (mut parts, mut first, mut bytes, mut logged) = (Vec::new(), 0, 0, 0);
    for (index, dispatch) in dispatches.iter().enumerate() {
        // A fill is bound to a whole field, but touches only the cells at its edges.
        let traffic = if matches!(
            dispatch.kernel,
            Kernel::Fill | Kernel::Bridge | Kernel::PropertiesBridge(_) | Kernel::Exchange(_) | Kernel::Linearise
        ) {
            0
        } else {
            dispatch.bytes.iter().sum()
        };
        if index > first && (bytes + traffic > most_bytes || logged == LOG_LENGTH || index - first == MOST_DISPATCHES) {
            parts.push(&dispatches[first..index]);
            (first, bytes, logged) = (index, 0, 0);
        }
        bytes += traffic;
        logged += usize::from(dispatch.kernel == Kernel::SumFaces);
    }
    parts.push(&dispatches[first..]);
    parts
}
