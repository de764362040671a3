//! What is saved while the solver runs: restart files and frames.

use std::time::Instant;

use super::{Folder, Watcher};
use crate::case::Case;
use crate::error::Result;
use crate::format::restart;
use crate::scheme::{Goal, Problem};
use crate::solve::{Observer, Request, Sample, Snapshot};
use crate::study::pictures::Frames;

pub struct Recorder<'a> {
    case: &'a Case,
    problem: &'a Problem,
    folder: &'a Folder,
    watcher: &'a mut dyn Watcher,
    frames: Option<Frames<'a>>,
    saved_at: Instant,
}

impl<'a> Recorder<'a> {
    pub fn new(case: &'a Case, problem: &'a Problem, folder: &'a Folder, watcher: &'a mut dyn Watcher) -> Self {
        let has_frames =
            matches!(problem.goal, Goal::Transient { frame_interval: Some(_), .. }) && folder.wants("frames");
        let frames = has_frames.then(|| Frames::new(&folder.path, &case.title, problem));
        Self { case, problem, folder, watcher, frames, saved_at: Instant::now() }
    }

    pub fn finish(self) -> Result<()> {
        let Some(frames) = self.frames else { return Ok(()) };
        self.folder.claim(Frames::FOLDER);
        self.folder.claim(Frames::ANIMATION);
        frames.finish()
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

    fn checkpoint(&mut self, snapshot: &Snapshot) -> Result<()> {
        if let Some(path) = self.folder.wanted(restart::FILE_NAME) {
            restart::write(&path, &self.case.title, self.problem, snapshot)?;
        }
        self.saved_at = Instant::now();
        Ok(())
    }

    fn frame(&mut self, snapshot: &Snapshot) -> Result<()> {
        self.frames.as_mut().map_or(Ok(()), |frames| frames.add(snapshot))
    }
}
