//! The one rule for every file that a command writes: only what sonicline wrote, and nobody has changed, is ever
//! replaced or removed. Anything else that is in the way is kept under another name.

mod aside;
pub mod atomic;
mod manifest;
mod session;
mod stamp;

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};

pub use self::aside::KEPT;
use self::atomic::Digest;
pub use self::atomic::Written;
use self::manifest::{Entry, Manifest};
pub use self::session::Access;
use self::session::{STORE, Session};
use self::stamp::Stamp;
use crate::error::{Error, Remedy, Result};

/// The one file that is flushed to the disk before it replaces an earlier one.
pub const RESTART: &str = "restart.bin";

/// A folder that is open for writing. Names count from it, with `/` between their parts.
pub struct Folder {
    pub path: PathBuf,
    command: &'static str,
    /// Full paths, free of links.
    inputs: Vec<PathBuf>,
    state: Mutex<State>,
    session: Session,
}

#[derive(Default)]
struct State {
    manifest: Manifest,
    written: BTreeSet<String>,
    /// The old and the new path of each file that was in the way.
    kept: Vec<[PathBuf; 2]>,
    /// Folders for drafts that are empty again. Some file systems slow down as more and more are made and removed.
    spare_drafts: Vec<PathBuf>,
    drafts_made: usize,
}

impl Folder {
    /// Proves that a file can be written there. The folder is made, unless for a guest.
    pub fn open(path: &Path, command: &'static str, access: Access, inputs: &[PathBuf]) -> Result<Self> {
        if access != Access::Guest {
            fs::create_dir_all(path).map_err(|cause| Error::unwritable(path, &cause))?;
        }
        let (session, mut state) = (Session::begin(path, access)?, State::default());
        state.manifest.refresh(&session.store);
        Ok(Self { path: path.into(), command, inputs: inputs.into(), state: state.into(), session })
    }

    /// Writes, as a guest in its folder, a file that the user has named. Gives the notes on what was in the way.
    pub fn write_named(
        file: &Path,
        command: &'static str,
        inputs: &[PathBuf],
        write: impl FnOnce(&Path) -> Result<Written>,
    ) -> Result<Vec<String>> {
        if file.is_dir() {
            return Err(Error::unwritable(file, &io::ErrorKind::IsADirectory.into()));
        }
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let folder = Self::open(file.parent().unwrap_or(Path::new("")), command, Access::Guest, inputs)?;
        folder.refuse_inputs([&*name])?;
        folder.write(&name, write).map(|()| folder.take_notes())
    }

    /// Whether sonicline has files in a folder.
    pub fn is_known(path: &Path) -> bool {
        path.join(STORE).is_dir()
    }

    /// Writing checks this too; asking first saves the solve.
    pub fn refuse_inputs<'a>(&self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        let Some(name) = names.into_iter().find(|name| self.is_input(name)) else { return Ok(()) };
        let cause = format!("`{}` would replace its input {}.", self.command, self.path.join(name).display());
        Err(Error::input(cause).remedied_by([Remedy::OTHER_FOLDER]))
    }

    pub fn is_input(&self, name: &str) -> bool {
        self.path.join(name).canonicalize().is_ok_and(|path| self.inputs.contains(&path))
    }

    /// Lets `write` make the file at a path that it is given, and any parts beside it, and moves them in.
    pub fn write(&self, name: &str, write: impl FnOnce(&Path) -> Result<Written>) -> Result<()> {
        self.write_in("", |drafts| write(&drafts.join(name)))
    }

    /// Lets `write` fill an empty folder, and moves its files into `subfolder`. If `write` fails, nothing changes.
    pub fn write_in(&self, subfolder: &str, write: impl FnOnce(&Path) -> Result<Written>) -> Result<()> {
        let target = self.path.join(subfolder);
        if !subfolder.is_empty() && target.is_symlink() && target.is_dir() {
            // It may lie on another disk, which no rename reaches.
            let linked = Self::open(&target, self.command, Access::Guest, &self.inputs)?;
            let written = linked.write_in("", write);
            self.state().kept.append(&mut linked.state().kept);
            return written;
        }
        let drafts = self.take_drafts();
        let written = fs::create_dir_all(&drafts)
            .map_err(|cause| Error::unwritable(&target, &cause))
            .and_then(|()| write(&drafts))
            .and_then(|files| self.move_in(files, subfolder));
        match written {
            Ok(()) => self.state().spare_drafts.push(drafts.clone()),
            Err(_) => drop(fs::remove_dir_all(&drafts)),
        }
        written.map_err(|error| error.moved(&drafts, &target))
    }

    fn take_drafts(&self) -> PathBuf {
        let mut state = self.state();
        state.spare_drafts.pop().unwrap_or_else(|| {
            state.drafts_made += 1;
            self.session.path("drafts").join(state.drafts_made.to_string())
        })
    }

    fn move_in(&self, Written(files): Written, subfolder: &str) -> Result<()> {
        let prefix = if subfolder.is_empty() { String::new() } else { format!("{subfolder}/") };
        let name = |draft: &Path| format!("{prefix}{}", draft.file_name().unwrap_or_default().display());
        let names: Vec<_> = files.iter().map(|(draft, _)| name(draft)).collect();
        self.refuse_inputs(names.iter().map(String::as_str))?;
        for ((draft, digest), name) in files.into_iter().zip(names) {
            let place = || {
                let stamp = Stamp::of(&draft.metadata()?);
                self.place(&draft, Entry { name: name.clone(), command: self.command.into(), digest, stamp })
            };
            place().map_err(|cause| Error::unwritable(&self.path.join(&name), &cause))?;
        }
        Ok(())
    }

    /// Moves in a file that sonicline wrote in a folder inside this one.
    pub fn adopt(&self, inner: &Self, name: &str) -> Result<()> {
        self.refuse_inputs([name])?;
        let Some(entry) = inner.recognise(name) else { return Ok(()) };
        self.place(&inner.path.join(name), entry).map_err(|cause| Error::unwritable(&self.path.join(name), &cause))
    }

    fn place(&self, draft: &Path, entry: Entry) -> io::Result<()> {
        let (name, target) = (entry.name.clone(), self.path.join(&entry.name));
        if let Some((subfolder, _)) = name.split_once('/') {
            self.make_subfolder(subfolder)?;
        }
        if let Ok(old) = target.symlink_metadata() {
            // A crash, or a network disk that reports being full only now, must not cost the earlier restart file.
            if name == RESTART {
                File::options().write(true).open(draft)?.sync_data()?;
            }
            let is_same = || old.is_file() && old.len() == entry.digest.bytes && has_digest(&target, &entry.digest);
            if !self.is_ours(&name) && !is_same() {
                self.keep(&name)?;
            }
        }
        // Without its line the file is only kept once too often.
        let _ = self.state().manifest.log(&self.session, &Entry { stamp: None, ..entry.clone() });
        fs::rename(draft, &target)?;
        let stamp = entry.stamp.and_then(|stamp| stamp.after_rename(&target.metadata().ok()?));
        let mut state = self.state();
        // Another task's version may yet land on top of this one.
        if self.session.access != Access::Shared {
            state.manifest.forget(&name);
        }
        state.manifest.add(Entry { stamp, ..entry });
        state.written.insert(name);
        Ok(())
    }

    pub fn make_subfolder(&self, name: &str) -> io::Result<()> {
        let path = self.path.join(name);
        if path.symlink_metadata().is_ok() && !path.is_dir() {
            self.keep(name)?;
        }
        fs::create_dir_all(path)
    }

    /// Whether the file is one that sonicline wrote under this name, with the same content still.
    pub fn is_ours(&self, name: &str) -> bool {
        self.recognise(name).is_some()
    }

    fn recognise(&self, name: &str) -> Option<Entry> {
        let path = self.path.join(name);
        let mut steps = Path::new(name).ancestors().filter(|step| !step.as_os_str().is_empty());
        if steps.any(|step| self.path.join(step).is_symlink()) {
            return None;
        }
        let file = path.metadata().ok().filter(fs::Metadata::is_file)?;
        let stamp = Stamp::of(&file);
        let find = |fits: &dyn Fn(&Entry) -> bool| self.state().manifest.of(name).iter().find(|it| fits(it)).cloned();
        if let Some(entry) = find(&|entry| stamp.is_some() && entry.stamp == stamp && entry.digest.bytes == file.len())
        {
            return Some(entry);
        }
        // Another process logs a file before it puts it here, so the logs are read again after each look at the file.
        let find_anew = |fits: &dyn Fn(&Entry) -> bool| {
            find(fits).or_else(|| {
                self.state().manifest.refresh(&self.session.store);
                find(fits)
            })
        };
        find_anew(&|entry| entry.digest.bytes == file.len())?;
        let digest = Digest::read(&path).ok()?;
        let entry = find_anew(&|entry| entry.digest == digest)?;
        Some(Entry { stamp, ..entry })
    }

    /// Removes a file if it is ours and no input, and says whether it did.
    pub fn remove(&self, name: &str) -> bool {
        let removed = !self.is_input(name) && self.is_ours(name) && fs::remove_file(self.path.join(name)).is_ok();
        if removed {
            let mut state = self.state();
            state.manifest.forget(name);
            state.written.remove(name);
        }
        removed
    }

    /// Gives another name to whatever has this one, unless it is ours.
    pub fn set_aside(&self, name: &str) -> Result<()> {
        if self.path.join(name).symlink_metadata().is_err() || self.is_ours(name) {
            return Ok(());
        }
        self.refuse_inputs([name])?;
        self.keep(name).map_err(|cause| Error::unwritable(&self.path.join(name), &cause))
    }

    fn keep(&self, name: &str) -> io::Result<()> {
        let old = self.path.join(name);
        if let Some(new) = aside::rename(&old)? {
            self.state().kept.push([old, new]);
        }
        Ok(())
    }

    /// The names that the manifest lists, for one command or for all. The files may have changed since.
    pub fn listed(&self, command: Option<&str>) -> BTreeSet<String> {
        let state = self.state();
        let entries = state.manifest.entries().filter(|entry| command.is_none_or(|command| entry.command == command));
        entries.map(|entry| entry.name.clone()).collect()
    }

    /// The names written since the folder was opened.
    pub fn written(&self) -> BTreeSet<String> {
        self.state().written.clone()
    }

    /// For something in the folder that belongs to this command's results as it is.
    pub fn count_as_written(&self, name: &str) {
        if self.path.join(name).exists() {
            self.state().written.insert(name.into());
        }
    }

    /// Tells of the files that were given other names since the last call.
    pub fn take_notes(&self) -> Vec<String> {
        aside::notes(&std::mem::take(&mut self.state().kept))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder panics")
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        // The tasks of a polar go on reading each other's logs.
        if let Ok(state) = self.state.lock()
            && self.session.access != Access::Shared
        {
            let _ = state.manifest.compact(&self.session, &self.path);
        }
    }
}

fn has_digest(path: &Path, digest: &Digest) -> bool {
    Digest::read(path).is_ok_and(|found| found == *digest)
}
