//! Where a run's files go. Earlier results stay until the run has something better; until then it works in a folder
//! beside them.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::case::Case;
use crate::error::Result;
use crate::folder::{Access, Folder};
use crate::format::restart::{self, Restart};
use crate::format::{plot3d_solution, summary};
use crate::solve::Status;

/// What the manifest calls the files of `run` and `airfoil`.
pub const COMMAND: &str = "run";
const SIDE: &str = "unfinished";

/// What a result is worth, from least to most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Standing {
    Nothing,
    Unfinished { cell_updates: u64 },
    Finished,
}

impl Standing {
    pub fn of(status: Status, cycles: usize, cells: usize) -> Self {
        match status {
            Status::Converged | Status::Finished => Self::Finished,
            Status::Diverged => Self::Nothing,
            Status::CycleLimit | Status::Interrupted | Status::LiftOutOfReach => {
                Self::Unfinished { cell_updates: (cycles as u64).saturating_mul(cells as u64) }
            }
        }
    }

    /// The better of what a folder's summary and restart file say. `None` if it has neither.
    fn stored(folder: &Path) -> Option<Self> {
        let stored = [summary::progress(&folder.join(summary::FILE_NAME)), restart::progress(folder)];
        let standing =
            |(name, cycles, cells): (String, _, _)| Self::of(name.parse().unwrap_or(Status::Finished), cycles, cells);
        stored.into_iter().flatten().map(standing).max()
    }
}

pub struct Destination {
    main: Folder,
    earlier: Standing,
    side_path: PathBuf,
    side: OnceLock<Folder>,
    inputs: Vec<PathBuf>,
    /// The restart file that the run goes on with.
    resumed: Option<PathBuf>,
}

impl Destination {
    /// `restart` is the file that the run starts from, and whether it goes on with it or only takes it as a guess.
    pub fn open(out: &Path, case: &Case, restart: Option<(&Path, bool)>) -> Result<Self> {
        let restart = restart.and_then(|(path, goes_on)| Some((path.canonicalize().ok()?, goes_on)));
        let mut inputs = case.inputs.clone();
        // A run's own restart file is there to be renewed.
        inputs.extend(restart.iter().map(|(path, _)| path.clone()).filter(|path| !path.ends_with(restart::FILE_NAME)));
        let main = Folder::open(out, COMMAND, Access::Alone, &inputs)?;
        let wants_plot3d = case.output.wants("plot3d") || case.output.wants("plot3d_binary");
        let plot3d = plot3d_solution::FILES.into_iter().filter(|_| wants_plot3d);
        main.refuse_inputs(case.output.file_names().chain(plot3d).filter(|&name| name != "case.toml"))?;

        // Results that nothing describes may be final ones.
        let is_result =
            |name: &String| !name.starts_with("case") && !name.starts_with("history") && out.join(name).exists();
        let undescribed =
            || if main.listed(Some(COMMAND)).iter().any(is_result) { Standing::Finished } else { Standing::Nothing };
        let earlier = Standing::stored(out).unwrap_or_else(undescribed);
        let resumed = restart.filter(|&(_, goes_on)| goes_on).map(|(path, _)| path);
        let is_free = |path: &PathBuf| {
            let is_worthless = || Standing::stored(path).is_none_or(|standing| standing == Standing::Nothing);
            path.symlink_metadata().map_or(true, |found| found.is_dir() && Folder::is_known(path) && is_worthless())
        };
        let continued = sides(out).into_iter().find(|side| holds(side, resumed.as_deref()));
        let side_path = continued.or_else(|| (1..).map(|number| side(out, number)).find(is_free));
        Ok(Self {
            main,
            earlier,
            side_path: side_path.expect("the names never end"),
            side: OnceLock::new(),
            inputs,
            resumed,
        })
    }

    /// Whether the run goes on with the restart file of this folder.
    pub fn continues(&self, folder: &Folder) -> bool {
        holds(&folder.path, self.resumed.as_deref())
    }

    pub fn is_main(&self, folder: &Folder) -> bool {
        folder.path == self.main.path
    }

    /// Where restart files and frames go while the run lasts.
    pub fn workplace(&self) -> Result<&Folder> {
        let is_free = self.earlier == Standing::Nothing && !holds(&self.side_path, self.resumed.as_deref());
        if is_free || self.continues(&self.main) { Ok(&self.main) } else { self.side() }
    }

    /// Where the results go.
    pub fn settle(&self, standing: Standing) -> Result<&Folder> {
        let has_gone_further = standing != Standing::Nothing && self.continues(&self.main);
        if standing >= self.earlier || has_gone_further { Ok(&self.main) } else { self.side() }
    }

    pub fn has_earlier_results(&self) -> bool {
        self.earlier != Standing::Nothing
    }

    fn side(&self) -> Result<&Folder> {
        if let Some(side) = self.side.get() {
            return Ok(side);
        }
        let side = Folder::open(&self.side_path, COMMAND, Access::Alone, &self.inputs)?;
        Ok(self.side.get_or_init(|| side))
    }

    pub fn take_notes(&self) -> Vec<String> {
        [&self.main].into_iter().chain(self.side.get()).flat_map(Folder::take_notes).collect()
    }

    /// Once the results are in the main folder, removes this run's work beside them, and lesser attempts too.
    pub fn clear_sides(mut self, standing: Standing) {
        let own = self.side.take().map(|side| side.path.clone());
        let has_restart = self.main.written().contains(restart::FILE_NAME);
        for path in sides(&self.main.path) {
            let is_lesser = || Standing::stored(&path).is_none_or(|theirs| theirs < standing);
            if (Some(&path) == own.as_ref() || is_lesser())
                && (has_restart || !path.join(restart::FILE_NAME).exists())
                && let Ok(side) = Folder::open(&path, COMMAND, Access::Alone, &self.inputs)
            {
                for name in side.listed(Some(COMMAND)) {
                    side.remove(&name);
                }
                drop(side);
                let _ = fs::remove_dir(path.join(crate::report::pictures::frames::FOLDER));
                let _ = fs::remove_dir(path);
            }
        }
    }
}

/// The restart files of the unfinished runs in a folder.
pub fn unfinished_restarts(out: &Path) -> Vec<Restart> {
    sides(out).iter().filter_map(|side| restart::read(side).ok()).collect()
}

fn side(out: &Path, number: usize) -> PathBuf {
    out.join(if number == 1 { SIDE.into() } else { format!("{SIDE}-{number}") })
}

/// The folders of unfinished runs that sonicline has made in `out`.
fn sides(out: &Path) -> Vec<PathBuf> {
    let number =
        |name: &str| if name == SIDE { Some(1) } else { name.strip_prefix(SIDE)?.strip_prefix('-')?.parse().ok() };
    let entries = fs::read_dir(out).into_iter().flatten().flatten();
    let mut numbers: Vec<usize> = entries.filter_map(|entry| number(entry.file_name().to_str()?)).collect();
    numbers.sort_unstable();
    numbers
        .into_iter()
        .map(|number| side(out, number))
        .filter(|path| !path.is_symlink() && Folder::is_known(path))
        .collect()
}

fn holds(folder: &Path, restart_file: Option<&Path>) -> bool {
    restart_file.is_some_and(|file| folder.join(restart::FILE_NAME).canonicalize().is_ok_and(|own| own == file))
}
