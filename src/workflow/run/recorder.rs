//! What is saved while the solver runs: restart files and frames. A failure to save them never ends the solve.

use std::time::Instant;

use super::destination::Destination;
use super::series::{self, Series};
use crate::backend::DeviceInfo;
use crate::case::Case;
use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::format::restart::{self, Restart};
use crate::problem::{Goal, Problem};
use crate::report::pictures::frames;
use crate::solve::{Observer, Request, Sample, Snapshot, Status};
use crate::workflow::Watcher;

pub struct Recorder<'a> {
    case: &'a Case,
    problem: &'a Problem,
    destination: &'a Destination,
    watcher: &'a mut dyn Watcher,
    series: Option<Series<'a>>,
    /// What ended the series early.
    frame_failure: Option<Error>,
    saved_at: Instant,
    has_failed_to_save: bool,
    /// The history of the run that this one goes on with.
    earlier: Vec<Sample>,
}

/// A run's history after that of the run it goes on with, on one clock.
pub fn whole_history(earlier: &[Sample], history: &[Sample]) -> Vec<Sample> {
    let first = history.first().map_or(usize::MAX, |sample| sample.cycle);
    let spent = earlier.last().map_or(0.0, |sample| sample.seconds);
    let later = history.iter().map(|sample| Sample { seconds: spent + sample.seconds, ..*sample });
    earlier.iter().copied().take_while(|sample| sample.cycle < first).chain(later).collect()
}

impl<'a> Recorder<'a> {
    pub fn new(
        case: &'a Case,
        problem: &'a Problem,
        destination: &'a Destination,
        resumed: Option<&Restart>,
        watcher: &'a mut dyn Watcher,
    ) -> Self {
        let (earlier, saved_at) = (resumed.map(|saved| saved.history.clone()).unwrap_or_default(), Instant::now());
        Self {
            case,
            problem,
            destination,
            watcher,
            series: None,
            frame_failure: None,
            saved_at,
            has_failed_to_save: false,
            earlier,
        }
    }

    /// Tries `write` again for as long as the disk is full and frames can be given up for it.
    pub fn with_room(&mut self, mut write: impl FnMut() -> Result<()>) -> Result<()> {
        loop {
            match write() {
                Err(error) if error.is_disk_full() && self.series.as_mut().is_some_and(Series::shorten) => {
                    self.end_series(error);
                }
                outcome => return outcome,
            }
        }
    }

    fn end_series(&mut self, error: Error) {
        if self.frame_failure.is_none() {
            self.watcher.warning(&format!("{error} The run goes on, without more frames."));
            self.frame_failure = Some(error);
        }
    }

    /// A run that went on from this one's restart file would take them for its own.
    fn clear_other_frames(&self, folder: &Folder) -> Result<()> {
        match self.problem.goal {
            _ if self.series.is_some() || self.destination.continues(folder) => {}
            Goal::Transient { .. } if !folder.path.join(frames::FOLDER).is_symlink() => series::make_way(folder, 0)?,
            _ => series::remove(folder, 0),
        }
        Ok(())
    }

    /// Brings the frames to the folder of the results, and draws them.
    pub fn finish(&mut self, folder: &'a Folder) -> Result<()> {
        self.clear_other_frames(folder)?;
        let mut drawn = Ok(());
        if let Some(series) = &mut self.series {
            if self.destination.is_main(folder) && !self.destination.is_main(series.folder) {
                series.move_to(folder)?;
            }
            if series.count() > 0 && self.frame_failure.is_none() {
                drawn = series.draw(&self.case.title);
            }
        }
        // Frames that led up to the restart file stay, even if this run adds none.
        if self.series.is_some() || self.destination.continues(folder) {
            [frames::FOLDER, frames::ANIMATION].into_iter().for_each(|name| folder.count_as_written(name));
        }
        match self.frame_failure.clone() {
            Some(error) => {
                let count = self.series.as_ref().map_or(0, Series::count);
                Err(error.about(format!("the series has only {count} frames, and they are not drawn")))
            }
            None => drawn,
        }
    }

    fn save(&mut self, snapshot: &Snapshot, history: &[Sample]) -> Result<()> {
        let (folder, history) = (self.destination.workplace()?, whole_history(&self.earlier, history));
        self.clear_other_frames(folder)?;
        let (title, problem) = (&self.case.title, self.problem);
        let write =
            |path: &std::path::Path| restart::write(path, title, problem, snapshot, &history, Status::Interrupted);
        self.with_room(|| folder.write(restart::FILE_NAME, write))
    }

    fn add_frame(&mut self, snapshot: &Snapshot) -> Result<()> {
        if let Some(series) = &mut self.series {
            return series.add(snapshot, false);
        }
        let folder = self.destination.workplace()?;
        let series = Series::begin(folder, self.problem, snapshot, self.destination.continues(folder))?;
        self.series.insert(series).add(snapshot, true)
    }
}

impl Watcher for Recorder<'_> {
    fn begin(&mut self, cells: usize, device: &DeviceInfo, goal: Goal) {
        self.watcher.begin(cells, device, goal);
    }
}

impl Observer for Recorder<'_> {
    fn sample(&mut self, sample: &Sample) -> Request {
        let is_due = self.case.output.restart_interval.is_some_and(|interval| self.saved_at.elapsed() >= interval);
        match self.watcher.sample(sample) {
            Request::Continue if is_due => Request::Checkpoint,
            request => request,
        }
    }

    fn warning(&mut self, text: &str) {
        self.watcher.warning(text);
    }

    fn checkpoint(&mut self, snapshot: &Snapshot, history: &[Sample]) -> Result<()> {
        if self.case.output.wants(restart::FILE_NAME)
            && let Err(error) = self.save(snapshot, history)
            && !std::mem::replace(&mut self.has_failed_to_save, true)
        {
            self.watcher.warning(&format!("{error} The run goes on, and will try again."));
        }
        self.saved_at = Instant::now();
        Ok(())
    }

    fn frame(&mut self, snapshot: &Snapshot) -> Result<()> {
        let has_frames = matches!(self.problem.goal, Goal::Transient { frame_interval: Some(_), .. });
        if has_frames && self.case.output.wants(frames::FOLDER) && self.frame_failure.is_none() {
            self.add_frame(snapshot).unwrap_or_else(|error| self.end_series(error));
        }
        Ok(())
    }
}
