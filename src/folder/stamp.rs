//! Proof that a large file is unchanged, without reading it.

use std::fs::Metadata;

use serde::{Deserialize, Serialize};

/// A file's inode, and the times at which it was modified and at which its inode changed, in seconds and nanoseconds.
/// No program can set the last of these, and the system renews it on every write, rename and change of the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp(u64, [i64; 2], [i64; 2]);

impl Stamp {
    /// `None` for a file that is quickly read, and where times are too coarse to show an edit.
    #[cfg(unix)]
    pub fn of(file: &Metadata) -> Option<Self> {
        use std::os::unix::fs::MetadataExt;
        const SMALLEST_FILE: u64 = 1 << 20;
        const HUNDREDTH_OF_A_SECOND: i64 = 10_000_000;
        (file.len() >= SMALLEST_FILE && file.ctime_nsec() % HUNDREDTH_OF_A_SECOND != 0)
            .then(|| Self(file.ino(), [file.mtime(), file.mtime_nsec()], [file.ctime(), file.ctime_nsec()]))
    }

    #[cfg(not(unix))]
    pub fn of(_: &Metadata) -> Option<Self> {
        None
    }

    /// Of a file after a rename, unless it was also written to or exchanged.
    pub fn after_rename(self, file: &Metadata) -> Option<Self> {
        Self::of(file).filter(|now| (now.0, now.1) == (self.0, self.1))
    }
}
