//! `[output]`: which files a run writes.

use std::time::Duration;

use super::duct;
use crate::case::reader::{Table, between, key, list, one_of};
use crate::error::Result;

const COMMON_FILES: &[&str] = &["summary.json", "case.toml"];
const PLANE_FILES: &[&str] =
    &["history.csv", "history.png", "surface.csv", "surface.png", "mach.png", "flow.vts", "restart.bin", "frames"];
const ON_REQUEST: &[&str] = &["plot3d", "plot3d_binary"];

#[derive(Clone, Debug)]
pub struct Output {
    files: Vec<&'static str>,
    /// How often the restart file is saved, by the clock.
    pub restart_interval: Option<Duration>,
}

impl Output {
    pub fn of_two_dimensional(root: &Table) -> Result<Self> {
        let table = root.table("output");
        let mut output = Self::read(&table, PLANE_FILES, ON_REQUEST)?;
        if output.wants("restart.bin") {
            let seconds = table.or(key::restart_interval, between(0.0, 1e9), 60.0)?;
            output.restart_interval = Some(Duration::from_secs_f64(seconds));
        }
        Ok(output)
    }

    pub fn of_duct(root: &Table) -> Result<Self> {
        Self::read(&root.table("output"), duct::FILES, &[])
    }

    pub fn wants(&self, file: &str) -> bool {
        self.files.contains(&file)
    }

    pub fn file_names(&self) -> impl Iterator<Item = &'static str> {
        self.files.iter().copied()
    }

    fn read(table: &Table, usual: &[&'static str], on_request: &[&'static str]) -> Result<Self> {
        let usual = [COMMON_FILES, usual].concat();
        let mut stems: Vec<_> = usual.iter().map(|file| stem(file)).collect();
        stems.dedup();
        let offered = [&stems, on_request].concat();
        let choices: Vec<_> = offered.iter().chain(&usual).map(|&name| (name, name)).collect();
        let kind = list(one_of(&choices)).described(format!("a list out of {}", offered.join(", ")));
        let asked = table.or(key::files, kind, stems)?;
        let files = usual.iter().chain(on_request).filter(|file| asked.contains(file) || asked.contains(&stem(file)));
        Ok(Self { files: files.copied().collect(), restart_interval: None })
    }
}

fn stem(file: &str) -> &str {
    file.split('.').next().unwrap_or(file)
}
