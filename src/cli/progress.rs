//! A run or a polar as it goes: a bar on a terminal, and a line now and then in a log.

use std::collections::HashSet;
use std::fmt::Write;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use indicatif::ProgressBar;

use super::console::Console;
use super::interrupt;
use super::options::flag_of;
use super::polar_table::fixed;
use super::report::{device_text, grouped};
use crate::backend::DeviceInfo;
use crate::error::Note;
use crate::format::polar_table::Row;
use crate::format::summary::Summary;
use crate::problem::Goal;
use crate::solve::{Observer, Request, Sample};
use crate::workflow::Watcher;

const BAR_STEPS: f64 = 1000.0;
const BAR_INTERVAL: Duration = Duration::from_millis(80);
const LOG_INTERVAL: Duration = Duration::from_secs(10);

pub struct Progress<'a> {
    console: Console,
    title: &'a str,
    /// Which part of a polar this process has, if not all of it.
    pub share: String,
    bar: ProgressBar,
    goal: Option<Goal>,
    shown_at: Instant,
    /// Notes and warnings, so that each is printed once.
    said: HashSet<String>,
}

impl<'a> Progress<'a> {
    pub fn new(console: Console, title: &'a str) -> Self {
        let bar = console.bar(BAR_STEPS as u64);
        Self { console, title, share: String::new(), bar, goal: None, shown_at: Instant::now(), said: HashSet::new() }
    }

    /// Clears the bar, and says what the run has not said yet.
    pub fn finish(mut self, summary: &Summary) {
        self.bar.finish_and_clear();
        summary.notes.iter().for_each(|note| self.note(note.clone().into()));
        summary.warnings.iter().for_each(|warning| self.warning(warning));
    }

    fn say(&self, print: impl FnOnce(&Console)) {
        if self.bar.position() == 0 { print(&self.console) } else { self.bar.suspend(|| print(&self.console)) }
    }

    fn show(&mut self, sample: &Sample) {
        if self.bar.is_hidden() {
            return self.console.progress(&monitors(sample));
        }
        let done = match self.goal {
            Some(Goal::Steady { orders, max_cycles, .. }) => {
                (-sample.residual.log10() / orders).max(sample.cycle as f64 / max_cycles as f64)
            }
            Some(Goal::Transient { end, .. }) => sample.time.unwrap_or(0.0) / end,
            None => 0.0,
        };
        self.bar.set_message(monitors(sample));
        self.bar.set_position((done * BAR_STEPS).clamp(1.0, BAR_STEPS) as u64);
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}

impl Observer for Progress<'_> {
    fn sample(&mut self, sample: &Sample) -> Request {
        if self.shown_at.elapsed() >= if self.bar.is_hidden() { LOG_INTERVAL } else { BAR_INTERVAL } {
            self.shown_at = Instant::now();
            self.show(sample);
        }
        if interrupt::watch().load(Ordering::Relaxed) { Request::Stop } else { Request::Continue }
    }

    fn warning(&mut self, text: &str) {
        if self.said.insert(text.into()) {
            self.say(|console| console.warn(text));
        }
    }
}

impl Watcher for Progress<'_> {
    fn note(&mut self, note: Note) {
        if self.said.insert(note.text()) {
            self.say(|console| console.progress(&format!("note: {}", note.worded(flag_of))));
        }
    }

    fn plan(&mut self, own: usize, missing: usize, workers: usize) {
        let at_a_time = if workers > 1 { format!(", {workers} at a time") } else { String::new() };
        self.say(|console| console.progress(&format!("{missing} of {own} points to solve{at_a_time}{}", self.share)));
        self.bar.set_length(missing as u64);
        self.bar.set_position(0);
    }

    fn finished(&mut self, row: &Row) {
        self.bar.inc(1);
        let count = format!("{}/{}", self.bar.position(), self.bar.length().unwrap_or(0));
        let (cl, cd) = (fixed(row.cl, 6), fixed(row.cd, 6));
        let text = format!("{count}  {}: {}  CL {cl}  CD {cd}", row.point, row.status.name());
        if self.bar.is_hidden() { self.console.progress(&text) } else { self.bar.set_message(text) }
    }

    fn begin(&mut self, cells: usize, device: &DeviceInfo, goal: Goal) {
        interrupt::watch();
        self.goal = Some(goal);
        self.console.progress(&format!("{}: {} cells on {}", self.title, grouped(cells as u64), device_text(device)));
    }
}

fn monitors(sample: &Sample) -> String {
    let mut text = match sample.time {
        Some(time) => format!("step {}  time {time:.4e}", sample.cycle),
        None => format!("cycle {}  residual {:.1e}", sample.cycle, sample.residual),
    };
    let _ = match (sample.forces, sample.mass_flow) {
        (Some(forces), _) => write!(text, "  CL {:.5}  CD {:.6}", forces.cl, forces.cd),
        (None, Some(flow)) => write!(text, "  mass flow in {:.4e}  out {:.4e}", flow.inlet, flow.outlet),
        (None, None) => Ok(()),
    };
    text
}
