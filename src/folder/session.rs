//! One process's stay in a folder: its lock, and its place for drafts. The system lifts the locks of a process that
//! is killed, so nothing that it leaves can keep others out.

use std::fs::{self, File, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Remedy, Result};

/// The hidden folder that holds the lock, the drafts and the manifest.
pub const STORE: &str = ".sonicline";
const LOCK: &str = "lock";

/// Who else may write in the folder meanwhile.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    /// Only guests.
    Alone,
    /// Guests, and the other tasks of a polar.
    Shared,
    /// Anyone. For a file that the user has named, such as a picture of a run that is still going.
    Guest,
}

pub struct Session {
    pub store: PathBuf,
    pub access: Access,
    id: String,
    folder_lock: Option<File>,
    /// Shows that the drafts are in use.
    drafts_lock: Option<File>,
}

impl Session {
    pub fn begin(folder: &Path, access: Access) -> Result<Self> {
        let id = format!("{:016x}", RandomState::new().hash_one(std::process::id()));
        let mut attempts = 0..3;
        loop {
            let (store, id) = (folder.join(STORE), id.clone());
            let mut session = Self { store, access, id, folder_lock: None, drafts_lock: None };
            match session.enter() {
                Ok(()) => return Ok(session),
                // A process that wrote nothing has just taken the store away.
                Err(cause) if cause.kind() == io::ErrorKind::NotFound && attempts.next().is_some() => {}
                Err(cause) if cause.kind() == io::ErrorKind::WouldBlock => {
                    let error = Error::input(format!("{} is in use by another sonicline.", folder.display()));
                    return Err(error.remedied_by([Remedy::Do("wait for it to end"), Remedy::OTHER_FOLDER]));
                }
                Err(cause) => return Err(Error::unwritable(folder, &cause)),
            }
        }
    }

    fn enter(&mut self) -> io::Result<()> {
        match fs::create_dir(&self.store) {
            Err(cause) if cause.kind() != io::ErrorKind::AlreadyExists => return Err(cause),
            _ if self.store.symlink_metadata()?.is_dir() => {}
            _ => return Err(io::Error::other(format!("its {STORE} is not a folder"))),
        }
        if self.access != Access::Guest {
            let file = lock(&self.store, self.access)?;
            // The last holder may have removed the file between its opening and its locking.
            self.store.join(LOCK).metadata()?;
            self.folder_lock = Some(file);
        }
        if self.access == Access::Alone {
            self.remove_abandoned_drafts();
        }
        fs::create_dir(self.path("drafts"))?;
        self.drafts_lock = Some(lock(&self.path("drafts"), Access::Alone)?);
        // Shows a full disk before the solve.
        fs::write(self.path("drafts").join("probe"), "sonicline")
    }

    /// This process's `drafts`, `log` or `list`.
    pub fn path(&self, ending: &str) -> PathBuf {
        self.store.join(&self.id).with_extension(ending)
    }

    fn remove_abandoned_drafts(&self) {
        for path in fs::read_dir(&self.store).into_iter().flatten().flatten().map(|entry| entry.path()) {
            let is_unlocked = || open_lock(&path, false).is_ok_and(|file| file.try_lock().is_ok());
            if path.extension().is_some_and(|ending| ending == "drafts") && !path.is_symlink() && is_unlocked() {
                let _ = fs::remove_dir_all(path);
            }
        }
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.drafts_lock = None;
        let _ = fs::remove_dir_all(self.path("drafts"));
        // A command that wrote nothing leaves nothing.
        let holds_only_lock = fs::read_dir(&self.store).is_ok_and(|entries| entries.count() == 1);
        if self.access == Access::Alone && self.folder_lock.is_some() && holds_only_lock {
            let _ = fs::remove_file(self.store.join(LOCK));
        }
        let _ = fs::remove_dir(&self.store);
    }
}

/// Whether the process that wrote a log has gone.
pub fn has_ended(log: &Path) -> bool {
    !log.with_extension("drafts").exists()
}

fn open_lock(folder: &Path, create: bool) -> io::Result<File> {
    File::options().read(true).write(true).create(create).truncate(false).open(folder.join(LOCK))
}

fn lock(folder: &Path, access: Access) -> io::Result<File> {
    let file = open_lock(folder, true)?;
    match if access == Access::Shared { file.try_lock_shared() } else { file.try_lock() } {
        Err(TryLockError::WouldBlock) => Err(io::ErrorKind::WouldBlock.into()),
        // Some file systems of clusters have no locks, and must still be usable.
        Ok(()) | Err(TryLockError::Error(_)) => Ok(file),
    }
}
