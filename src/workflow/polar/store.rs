//! The finished points of a folder. Each is a file of its own, and `polar.csv` is rebuilt from them, so any number
//! of processes can add points without locks, which shared file systems often lack.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::identity;
use super::posing::PointProblems;
use crate::backend::DeviceInfo;
use crate::error::{Error, Remedy, Result};
use crate::folder::{Folder, KEPT};
use crate::format::polar_table::{self, Point, Row};
use crate::problem::identity::Identity;

pub const TABLE: &str = "polar.csv";
const RECORDS: &str = "polar.points";
/// A long table is rebuilt when it has grown by one part in this many, so that all rebuilding takes linear time.
const GROWTH: usize = 16;
/// Or when it is this old.
const LONGEST_LAG: Duration = Duration::from_secs(10);

pub struct Store<'a> {
    folder: &'a Folder,
    records: PathBuf,
    problems: &'a PointProblems<'a>,
    device: DeviceInfo,
    /// By file name.
    rows: BTreeMap<String, Stored>,
    needs_f64: bool,
    /// Points added since the table was last rebuilt, and when that was.
    unpublished: usize,
    published_at: Instant,
    /// Why the table could not be written last time.
    table_failure: Option<Error>,
    has_warned: bool,
}

struct Stored {
    row: Row,
    /// Solved in f32 where f64 is needed. It stays in the table until it is solved again.
    stands_in: bool,
}

/// A converged point in an output folder: one of release 0.1 if there is any, since later ones followed it.
pub fn earliest_point(folder: &Path) -> Option<(Row, Identity)> {
    let entries = fs::read_dir(folder.join(RECORDS)).ok()?.flatten();
    let records = entries.filter(|entry| is_record(&entry.file_name().to_string_lossy()));
    let points = records.filter_map(|entry| polar_table::read_record(&entry.path()).ok());
    points.filter(|(row, _)| row.converged()).max_by_key(|(_, identity)| identity.choices.has("version", 1))
}

fn is_record(name: &str) -> bool {
    name.starts_with("mach") && name.ends_with(".json") && !name.contains(KEPT)
}

impl<'a> Store<'a> {
    /// Fails if the folder cannot be written, or holds results that are not this case's.
    pub fn open(
        folder: &'a Folder,
        problems: &'a PointProblems<'a>,
        device: &DeviceInfo,
        needs_f64: bool,
    ) -> Result<Self> {
        let mut store = Self {
            folder,
            records: folder.path.join(RECORDS),
            problems,
            device: device.clone(),
            rows: BTreeMap::new(),
            needs_f64,
            unpublished: 0,
            published_at: Instant::now(),
            table_failure: None,
            has_warned: false,
        };
        // In this order, because another task may be making the records' folder and then the table.
        if folder.path.join(TABLE).exists() && !store.records.is_dir() {
            return Err(store.occupied(&format!("a {TABLE} without the {RECORDS} that would tell its case")));
        }
        folder.make_subfolder(RECORDS).map_err(|cause| Error::unwritable(&store.records, &cause))?;
        store.gather()?;
        store.publish()?;
        Ok(store)
    }

    pub fn is_finished(&self, point: &Point) -> bool {
        self.is_final(&point.file_name())
    }

    fn identify(&self, point: Point) -> Result<Identity> {
        let mut identity = self.problems.identify(point)?;
        identity.iteration.add("backend", self.device.backend.name()).add("precision", self.device.precision.name());
        Ok(identity)
    }

    fn is_final(&self, name: &str) -> bool {
        self.rows.get(name).is_some_and(|stored| !stored.stands_in)
    }

    /// By Reynolds number, Mach number and angle.
    pub fn rows(&self) -> Vec<&Row> {
        let mut rows: Vec<_> = self.rows.values().map(|stored| &stored.row).collect();
        let key = |row: &Row| [row.point.reynolds.unwrap_or(0.0), row.point.mach, row.alpha];
        rows.sort_by(|a, b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        rows
    }

    pub fn add(&mut self, row: Row) -> Result<()> {
        let (name, identity) = (row.point.file_name(), self.identify(row.point)?);
        self.unpublished += 1;
        let is_due = self.unpublished * GROWTH > self.rows.len() || self.published_at.elapsed() > LONGEST_LAG;
        // Stops before replacing a point that a run of another case has just put here.
        if is_due {
            self.gather()?;
        } else if self.records.join(&name).exists() {
            self.take(name.clone())?;
        }
        // A point that converged in f32 stays on the disk if it fails in f64.
        if row.converged() || !self.rows.get(&name).is_some_and(|stored| stored.row.converged()) {
            let write = |drafts: &Path| polar_table::write_record(&drafts.join(&name), row.clone(), identity);
            self.folder.write_in(RECORDS, write)?;
        }
        self.rows.insert(name, Stored { row, stands_in: false });
        if is_due { self.publish() } else { Ok(()) }
    }

    /// Says, once, that the table is behind.
    pub fn take_warning(&mut self) -> Option<String> {
        let error = self.table_failure.as_ref().filter(|_| !self.has_warned)?;
        self.has_warned = true;
        Some(format!("{error} The sweep goes on: its points are safe in {RECORDS}."))
    }

    /// Brings the table up to date. The inner result is whether it could be written.
    pub fn finish(&mut self) -> Result<Result<()>> {
        if self.gather()? > 0 || self.unpublished > 0 || self.table_failure.is_some() {
            self.publish()?;
        }
        let remedy = Remedy::Do("close any program that holds it, and repeat the sweep to rebuild it from its points");
        let remedied = |error: Error| if error.is_disk_full() { error } else { error.remedied_by([remedy]) };
        Ok(self.table_failure.take().map(remedied).map_or(Ok(()), Err))
    }

    /// Whichever process writes the table last has looked afterwards and found nothing new, so the table is complete.
    fn publish(&mut self) -> Result<()> {
        loop {
            self.table_failure = self.folder.write(TABLE, |path| polar_table::write_table(path, &self.rows())).err();
            // Changing a folder makes an NFS client drop its cached listing of it.
            let mark = self.records.join(format!(".touched-{}", std::process::id()));
            let _ = fs::File::create_new(&mark).map(drop).and_then(|()| fs::remove_file(&mark));
            if self.gather()? == 0 {
                (self.unpublished, self.published_at) = (0, Instant::now());
                return Ok(());
            }
        }
    }

    /// Reads the records that are new to this process, and counts those it takes.
    fn gather(&mut self) -> Result<usize> {
        let entries = fs::read_dir(&self.records).and_then(Iterator::collect);
        let entries: Vec<fs::DirEntry> = entries.map_err(|cause| Error::unwritable(&self.records, &cause))?;
        let names = entries.iter().map(|entry| entry.file_name().to_string_lossy().into_owned());
        let records = names.filter(|name| is_record(name));
        records.map(|name| self.take(name).map(usize::from)).sum()
    }

    /// Whether the record is new, and of use.
    fn take(&mut self, name: String) -> Result<bool> {
        if self.is_final(&name) {
            return Ok(false);
        }
        let (row, theirs) = polar_table::read_record(&self.records.join(&name))?;
        let stands_in = self.needs_f64 && theirs.iteration.has("precision", "f32");
        // A stand-in is read again only to see whether another process has replaced it.
        if stands_in && self.rows.contains_key(&name) {
            return Ok(false);
        }
        let ours = self.identify(row.point).ok();
        let difference =
            ours.as_ref().map_or(Some("other settings".into()), |ours| identity::difference(ours, &theirs));
        let same_attempt = ours.is_some_and(|ours| ours.iteration.difference(&theirs.iteration).is_none());
        match difference {
            Some(what) if row.converged() => Err(self.occupied(&format!("a polar made with {what}"))),
            None if row.converged() || same_attempt => {
                self.rows.insert(name, Stored { row, stands_in });
                Ok(true)
            }
            // A failure under other settings is worth a new try.
            _ => Ok(false),
        }
    }

    fn occupied(&self, content: &str) -> Error {
        let delete = Remedy::Do("delete polar.csv and polar.points there");
        Error::input(format!("{} holds {content}.", self.folder.path.display()))
            .remedied_by([Remedy::OTHER_FOLDER, delete])
    }
}
