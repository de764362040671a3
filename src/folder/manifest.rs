//! The list of what sonicline wrote in a folder. See docs/formats.md for its format.
//!
//! Each process appends to a log of its own, so the list needs no lock. A line that is lost only makes a file count as
//! the user's, which is the safe mistake.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Component, Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::session::{self, Session};
use super::stamp::Stamp;
use crate::folder::atomic::Digest;

const HEADER: &str = "sonicline manifest 1\n";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    /// From the folder, with `/` between its parts.
    pub name: String,
    pub command: String,
    #[serde(flatten)]
    pub digest: Digest,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stamp: Option<Stamp>,
}

#[derive(Default)]
pub struct Manifest {
    /// By name. A name has several while it is not known which of them reached the folder last.
    entries: BTreeMap<String, Vec<Entry>>,
    /// How many bytes of each list and log have been read.
    read: BTreeMap<PathBuf, u64>,
    /// Those that were read to the end after their writers had gone.
    complete: Vec<PathBuf>,
}

impl Manifest {
    /// Takes in what other processes have added. `store` is the folder of the lists.
    pub fn refresh(&mut self, store: &Path) {
        let paths = fs::read_dir(store).into_iter().flatten().flatten().map(|entry| entry.path());
        for path in paths.filter(|path| path.extension().is_some_and(|ending| ending == "list" || ending == "log")) {
            let is_complete = path.extension().is_some_and(|ending| ending == "list") || session::has_ended(&path);
            if path.is_file() && self.read_on(&path).unwrap_or(false) && is_complete && !self.complete.contains(&path) {
                self.complete.push(path);
            }
        }
    }

    /// Whether the file is of this version.
    fn read_on(&mut self, path: &Path) -> io::Result<bool> {
        let mut at = self.read.get(path).copied().unwrap_or(0);
        let (mut file, mut line) = (BufReader::new(File::open(path)?), Vec::new());
        file.seek(SeekFrom::Start(at))?;
        while file.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            if at == 0 && line != HEADER.as_bytes() {
                return Ok(false);
            }
            let is_inside = |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
            if let Some(entry) = serde_json::from_slice::<Entry>(&line).ok().filter(|entry| is_inside(&entry.name)) {
                self.add(entry);
            }
            at += line.len() as u64;
            line.clear();
        }
        self.read.insert(path.into(), at);
        Ok(true)
    }

    pub fn add(&mut self, entry: Entry) {
        let known = self.entries.entry(entry.name.clone()).or_default();
        if !known.contains(&entry) {
            known.push(entry);
        }
    }

    pub fn forget(&mut self, name: &str) {
        self.entries.remove(name);
    }

    pub fn of(&self, name: &str) -> &[Entry] {
        self.entries.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        self.entries.values().flatten()
    }

    /// Comes before the file takes its place, so that the file is known even if the process is then killed.
    pub fn log(&mut self, session: &Session, entry: &Entry) -> io::Result<()> {
        let path = session.path("log");
        // Closed each time, because that is when a network file system shows it to others.
        let mut file = File::options().create(true).append(true).open(&path)?;
        let header = if file.metadata()?.len() == 0 { HEADER } else { "" };
        file.write_all(format!("{header}{}\n", serde_json::to_string(entry)?).as_bytes())?;
        self.read.insert(path, file.metadata()?.len());
        Ok(())
    }

    /// Makes one list, of the files still in `folder`, out of this process's log and those that are complete.
    pub fn compact(&self, session: &Session, folder: &Path) -> io::Result<()> {
        let mut text = String::from(HEADER);
        for entry in self.entries().filter(|entry| folder.join(&entry.name).exists()) {
            text += &(serde_json::to_string(entry)? + "\n");
        }
        if text != HEADER {
            let draft = session.path("drafts").join("list");
            fs::write(&draft, text)?;
            fs::rename(draft, session.path("list"))?;
        }
        for path in self.complete.iter().chain([&session.path("log")]) {
            let _ = fs::remove_file(path);
        }
        Ok(())
    }
}
