//! Shares kernels out among threads.
//!
//! A cycle has hundreds of kernels, many of them shorter than the wake-up of a sleeping thread. So for the length
//! of a submission the helpers poll for work, and each gets the same rows every time, which stay in its cache.

use std::cell::UnsafeCell;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use crate::error::{Error, Remedy, Result};

/// Below this many cells for each thread, handing work over costs more than it saves.
const CELLS_PER_THREAD: usize = 512;
/// Sums are formed over runs of this many slots and then added in order, whatever the number of threads.
const CHUNK: usize = 4096;

type Work<'a> = &'a (dyn Fn(usize) + Sync);

/// A flag on a cache line of its own.
#[derive(Default)]
#[repr(align(128))]
struct Flag(AtomicBool);

pub struct Pool {
    helpers: Option<rayon::ThreadPool>,
    is_polling: Flag,
    /// Whether a call of [`Team::each`] holds `work`.
    is_busy: AtomicBool,
    work: UnsafeCell<Work<'static>>,
    /// For each member, whether its part of `work` waits to be taken.
    offered: Vec<Flag>,
    unfinished: AtomicUsize,
}

// SAFETY: `work` is written only by the holder of `is_busy`, while no part is offered or unfinished, and read only
// by the taker of a part.
unsafe impl Sync for Pool {}

/// Runs when dropped, so also when a kernel panics.
struct Finally<F: FnMut()>(F);

impl<F: FnMut()> Drop for Finally<F> {
    fn drop(&mut self) {
        self.0();
    }
}

fn wait_until(done: impl Fn() -> bool) {
    let mut polls = 0;
    while !done() {
        // On a busy machine, the thread that is waited for may need this core.
        if polls < 256 {
            std::hint::spin_loop()
        } else {
            std::thread::yield_now()
        }
        polls += 1u64;
    }
}

impl Pool {
    /// As many of `threads` as a grid of `cells` can use.
    pub fn new(threads: usize, cells: usize) -> Result<Self> {
        let size = (cells / CELLS_PER_THREAD).clamp(1, threads);
        let helpers = (size > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(size - 1).build());
        let refused = |cause| {
            Error::device(format!("cannot start {threads} threads: {cause}."))
                .remedied_by([Remedy::With("ask for fewer", "threads")])
        };
        Ok(Self {
            helpers: helpers.transpose().map_err(refused)?,
            is_polling: Flag::default(),
            is_busy: AtomicBool::new(false),
            work: UnsafeCell::new(&|_| ()),
            offered: (0..size).map(|_| Flag::default()).collect(),
            unfinished: AtomicUsize::new(0),
        })
    }

    pub fn size(&self) -> usize {
        self.offered.len()
    }

    /// Runs `lead` on this thread, while the helpers poll for work.
    pub fn with_helpers<R>(&self, lead: impl FnOnce() -> R) -> R {
        let Some(helpers) = &self.helpers else { return lead() };
        self.is_polling.0.store(true, Ordering::Relaxed);
        helpers.in_place_scope(|scope| {
            let _dismissal = Finally(|| self.is_polling.0.store(false, Ordering::Relaxed));
            scope.spawn_broadcast(|_, helper| self.poll(helper.index() + 1));
            lead()
        })
    }

    fn poll(&self, member: usize) {
        let dismissed = || !self.is_polling.0.load(Ordering::Relaxed);
        while !dismissed() {
            wait_until(|| self.offered[member].0.load(Ordering::Relaxed) || dismissed());
            self.take(member);
        }
    }

    /// Does a member's part, unless another thread has taken it.
    fn take(&self, member: usize) {
        if self.offered[member].0.swap(false, Ordering::Acquire) {
            let _done = Finally(|| _ = self.unfinished.fetch_sub(1, Ordering::Release));
            // SAFETY: the leader keeps `work` alive and unchanged until this part is counted as done.
            unsafe { (*self.work.get())(member) };
        }
    }

    pub fn team(&self, cells: usize) -> Team<'_> {
        Team { pool: self, size: (cells / CELLS_PER_THREAD).clamp(1, self.size()) }
    }
}

/// The members that work on one level.
#[derive(Clone, Copy)]
pub struct Team<'a> {
    pool: &'a Pool,
    size: usize,
}

impl Team<'_> {
    /// Calls `work` once for each member, and waits for them all.
    pub fn each(self, work: Work) {
        let Self { pool, size } = self;
        if size == 1 {
            return work(0);
        }
        assert!(!pool.is_busy.swap(true, Ordering::Acquire), "a pool runs one kernel at a time");
        // SAFETY: no part is out, and this call does not end, even in a panic, until none is again.
        unsafe { *pool.work.get() = std::mem::transmute::<Work<'_>, Work<'static>>(work) };
        pool.unfinished.store(size - 1, Ordering::Relaxed);
        pool.offered[1..size].iter().for_each(|offer| offer.0.store(true, Ordering::Release));
        let _join = Finally(|| {
            // A helper that has no core just now must not hold everything up.
            (1..size).for_each(|member| pool.take(member));
            wait_until(|| pool.unfinished.load(Ordering::Acquire) == 0);
            pool.is_busy.store(false, Ordering::Release);
        });
        work(0);
    }

    /// As [`Pool::with_helpers`], where the team has any.
    pub fn with_helpers<R>(self, lead: impl FnOnce() -> R) -> R {
        if self.size > 1 { self.pool.with_helpers(lead) } else { lead() }
    }

    pub fn share(self, member: usize, count: usize) -> Range<usize> {
        count * member / self.size..count * (member + 1) / self.size
    }

    /// The results of `work` on each run of slots, in order.
    pub fn chunks<R: Send>(self, slots: usize, work: impl Fn(Range<usize>) -> R + Sync) -> Vec<R> {
        let parts: Vec<Mutex<Vec<R>>> = (0..self.size).map(|_| Mutex::default()).collect();
        self.each(&|member| {
            let chunks = self.share(member, slots.div_ceil(CHUNK));
            let results = chunks.map(|chunk| work(chunk * CHUNK..slots.min((chunk + 1) * CHUNK))).collect();
            *parts[member].lock().unwrap_or_else(PoisonError::into_inner) = results;
        });
        parts.into_iter().flat_map(|part| part.into_inner().unwrap_or_else(PoisonError::into_inner)).collect()
    }
}
