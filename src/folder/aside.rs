//! Giving another name to a file that is in the way, and telling the user.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

/// What a file that was in the way gains in its name, before the extension.
pub const KEPT: &str = ".kept";
/// More files than this are counted in a note, not named.
const MOST_NAMED: usize = 12;

/// Gives the new path, or `None` if the file had gone already.
pub fn rename(old: &Path) -> io::Result<Option<PathBuf>> {
    let (stem, extension) = (old.file_stem().unwrap_or_default().to_string_lossy(), old.extension());
    let ending = extension.map_or(String::new(), |extension| format!(".{}", extension.to_string_lossy()));
    let is_folder = old.symlink_metadata().is_ok_and(|old| old.is_dir());
    for number in 1.. {
        let count = if number == 1 { String::new() } else { format!("-{number}") };
        let new = old.with_file_name(format!("{stem}{KEPT}{count}{ending}"));
        // A rename replaces a file without asking, so an empty one claims the name first.
        let claimed = match is_folder {
            true if new.symlink_metadata().is_ok() => continue,
            true => Ok(()),
            false => File::create_new(&new).map(drop),
        };
        match claimed {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => continue,
            claimed => claimed?,
        }
        if let Err(cause) = fs::rename(old, &new) {
            if !is_folder {
                let _ = fs::remove_file(&new);
            }
            // Another task of a polar was quicker.
            return if cause.kind() == io::ErrorKind::NotFound { Ok(None) } else { Err(cause) };
        }
        return Ok(Some(new));
    }
    unreachable!("the names never end")
}

/// `kept` holds the old and the new path of each file.
pub fn notes(kept: &[[PathBuf; 2]]) -> Vec<String> {
    let note = |[old, new]: &[PathBuf; 2]| {
        let (old, new) = (old.display(), new.file_name().unwrap_or_default().to_string_lossy());
        format!("{old} was in the way and may be yours, so it is kept as {new}")
    };
    let more = kept.len().saturating_sub(MOST_NAMED);
    let rest = (more > 0).then(|| format!("{more} more files are kept likewise, with {KEPT} in their names"));
    kept.iter().take(MOST_NAMED).map(note).chain(rest).collect()
}
