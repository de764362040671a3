//! The frames of a time-accurate run, as files: adding to the series, and clearing away an earlier one.

use std::fs;

use strum::VariantArray;

use crate::error::Result;
use crate::folder::Folder;
use crate::format::vtk;
use crate::problem::{Goal, Problem};
use crate::report::pictures::frames::{ANIMATION, FOLDER, STEM, stem};
use crate::report::pictures::{Drawing, Field, Scene};
use crate::solve::Snapshot;

pub struct Series<'a> {
    pub folder: &'a Folder,
    problem: &'a Problem,
    times: Vec<f64>,
    /// How many of the frames an earlier run wrote.
    inherited: usize,
}

impl<'a> Series<'a> {
    /// Starts with `first`. If the run `continues` that of the folder, the frames that led up to it stay.
    pub fn begin(folder: &'a Folder, problem: &'a Problem, first: &Snapshot, continues: bool) -> Result<Self> {
        let frames = folder.path.join(FOLDER);
        let earlier = (0..).map_while(|index| vtk::read_time(&frames, &stem(index), &problem.mesh, &first.stream).ok());
        let mut times: Vec<_> = earlier.take_while(|&time| continues && time < first.time).collect();
        // The last frame of a shorter run may lie between two of this one's.
        times.pop_if(|time| !is_due(problem, *time));
        make_way(folder, times.len())?;
        Ok(Self { folder, problem, inherited: times.len(), times })
    }

    /// Writes the field, and the list of the series so far.
    pub fn add(&mut self, snapshot: &Snapshot, is_first: bool) -> Result<()> {
        if is_first && !self.times.is_empty() && !is_due(self.problem, snapshot.time) {
            return Ok(());
        }
        let stem = stem(self.times.len());
        self.folder.write_in(FOLDER, |drafts| vtk::write(drafts, &stem, self.problem, snapshot))?;
        self.times.push(snapshot.time);
        self.write_list()
    }

    fn write_list(&self) -> Result<()> {
        let files = self.times.iter().enumerate().map(|(index, &time)| (stem(index), time));
        let write = |drafts: &std::path::Path| vtk::write_series(&drafts.join(list_name()), &self.problem.mesh, files);
        self.folder.write_in(FOLDER, write)
    }

    pub fn count(&self) -> usize {
        self.times.len()
    }

    /// Frees some of the disk by giving up this run's latest frames. Says whether it had any.
    pub fn shorten(&mut self) -> bool {
        let own = self.times.len() - self.inherited;
        self.times.truncate(self.times.len() - own.div_ceil(8));
        remove(self.folder, self.times.len());
        if !self.times.is_empty() {
            let _ = self.write_list();
        }
        own > 0
    }

    /// Replaces the series of the folder that this one's lies in.
    pub fn move_to(&mut self, main: &'a Folder) -> Result<()> {
        make_way(main, 0)?;
        let names = self.folder.listed(None);
        names.iter().filter(|name| in_series(name).is_some()).try_for_each(|name| main.adopt(self.folder, name))?;
        self.folder = main;
        Ok(())
    }

    /// Draws the frames from their files, now that the range of all of them is known.
    pub fn draw(&self, title: &str) -> Result<()> {
        let Problem { gas, terms, stream, .. } = self.problem;
        // Slow flow hardly changes its density.
        let field = if terms.viscosity.is_some() && gas.mach(stream) < 1.0 { Field::Vorticity } else { Field::Density };
        let (roles, drawing) = (self.problem.roles(), Drawing { field, ..Drawing::default() });
        let scene = Scene::of(title, self.problem, &roles);
        self.folder.write(ANIMATION, |animation| scene.animate(animation, &drawing, self.folder))
    }
}

/// Whether a run that was never stopped would have a frame at this time.
fn is_due(problem: &Problem, time: f64) -> bool {
    let Goal::Transient { end, frame_interval: Some(interval), .. } = problem.goal else { return true };
    time >= end || (time / interval - (time / interval).round()).abs() < 1e-6
}

/// Removes our frames from number `first` on. With the whole series go its list, animation and folder.
pub fn remove(folder: &Folder, first: usize) {
    let is_stale = |name: &String| match in_series(name) {
        Some(file) => frame_number(file).map_or(first == 0 && file == list_name(), |number| number >= first),
        None => first == 0 && name == ANIMATION,
    };
    if folder.listed(None).into_iter().filter(is_stale).filter(|name| folder.remove(name)).count() > 0 {
        let _ = fs::remove_dir(folder.path.join(FOLDER));
    }
}

/// Also sets aside the fields that are not ours, which would pass for part of a new series.
pub fn make_way(folder: &Folder, first: usize) -> Result<()> {
    remove(folder, first);
    let frames = folder.path.join(FOLDER);
    if first == 0 && frames.is_symlink() {
        return folder.set_aside(FOLDER);
    }
    let files =
        fs::read_dir(frames).into_iter().flatten().flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let fields: Vec<_> = files.filter(|file| file.starts_with(STEM) && frame_number(file) >= Some(first)).collect();
    fields.iter().try_for_each(|file| folder.set_aside(&format!("{FOLDER}/{file}")))
}

fn list_name() -> String {
    format!("{STEM}.pvd")
}

fn in_series(name: &str) -> Option<&str> {
    name.strip_prefix(FOLDER)?.strip_prefix('/')
}

/// The frame that a file belongs to, if its name is one that we write.
fn frame_number(name: &str) -> Option<usize> {
    let (prefix, rest) = name.rsplit_once('_')?;
    let (digits, ending) = rest.split_at(rest.find(['.', '-'])?);
    let block = ending.strip_prefix("-block").and_then(|rest| rest.strip_suffix(".vts")?.parse::<usize>().ok());
    let is_field = prefix == STEM && (matches!(ending, ".vts" | ".vtm") || block.is_some());
    let is_picture = ending == ".png" && Field::VARIANTS.iter().any(|field| field.name() == prefix);
    digits.parse().ok().filter(|number| (is_field || is_picture) && format!("{number:04}") == digits)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_our_own_names_count_as_frames() {
        for ours in ["flow_0012.vts", "flow_0012.vtm", "flow_0012-block3.vts", "schlieren_0012.png"] {
            assert_eq!(frame_number(ours), Some(12), "{ours}");
        }
        for theirs in ["flow_12.vts", "flow_0012.png", "mach_0012-final.png", "holiday_0012.png", "flow_0012.vts.bak"] {
            assert_eq!(frame_number(theirs), None, "{theirs}");
        }
    }
}
