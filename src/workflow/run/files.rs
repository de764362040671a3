//! The files of a run that has ended.

use std::io::Write;
use std::path::Path;
use std::time::Instant;

use rayon::prelude::*;

use super::destination::{COMMAND, Destination};
use crate::case::{Case, GRID_FILE};
use crate::error::Result;
use crate::folder::atomic;
use crate::folder::{Folder, Written};
use crate::format::summary::{self, Summary};
use crate::format::{plot3d, plot3d_solution, restart, table, vtk};
use crate::post::surface;
use crate::problem::Problem;
use crate::report::pictures::{self, frames};
use crate::solve::{Solution, Status};

type Writer<'a> = &'a (dyn Fn(&Path) -> Result<Written> + Sync);

/// First and alone: it is what a job that is about to be killed, or to fill its disk, needs most.
pub fn write_restart(case: &Case, problem: &Problem, solution: &Solution, folder: &Folder) -> Result<()> {
    let Solution { snapshot, history, status, .. } = solution;
    if *status == Status::Diverged || !case.output.wants(restart::FILE_NAME) {
        return Ok(());
    }
    folder.write(restart::FILE_NAME, |path| restart::write(path, &case.title, problem, snapshot, history, *status))
}

/// The tables, pictures and fields of a two-dimensional run.
pub fn write_results(case: &Case, problem: &Problem, solution: &Solution, folder: &Folder) -> Result<()> {
    let title = &case.title;
    let (snapshot, walls) = (&solution.snapshot, surface::walls(problem, solution));
    let has_field = solution.status != Status::Diverged;
    let has_walls = has_field && !walls.is_empty();
    let is_binary = case.output.wants("plot3d_binary");
    let plot3d = |path: &Path| plot3d_solution::write(folder_of(path), problem, snapshot, is_binary);
    let files: [(&str, bool, Writer); 7] = [
        ("mach.png", has_field, &|path| pictures::mach(path, title, problem, solution)),
        ("surface.png", has_walls, &|path| pictures::surface(path, title, problem, solution)),
        ("surface.csv", has_walls, &|path| table::write_surface(path, &walls, problem.terms.viscosity.is_some())),
        (if is_binary { "plot3d_binary" } else { "plot3d" }, has_field, &plot3d),
        ("history.png", !solution.history.is_empty(), &|path| pictures::history(path, title, problem, solution)),
        ("history.csv", true, &|path| table::write_history(path, &solution.history)),
        ("flow.vts", has_field, &|path| vtk::write(folder_of(path), "flow", problem, snapshot)),
    ];
    // A second attempt, after room was made on the disk, skips what the first one wrote.
    let done = folder.written();
    let wanted =
        files.par_iter().filter(|(name, applies, _)| *applies && case.output.wants(name) && !done.contains(*name));
    let results: Vec<_> = wanted.map(|(name, _, write)| folder.write(name, write)).collect();
    results.into_iter().collect()
}

fn folder_of(file: &Path) -> &Path {
    file.parent().expect("a draft lies in a folder")
}

/// A case file that is not ours keeps its name, since the user's next command is likely to run it.
pub fn write_case(case: &Case, problem: Option<&Problem>, folder: &Folder, notes: &mut Vec<String>) -> Result<()> {
    if !case.output.wants("case.toml") {
        return Ok(());
    }
    if let Some(blocks) = case.given_grid() {
        folder.write(GRID_FILE, |path| plot3d::write(path, blocks))?;
    }
    let text = case.to_toml(problem);
    for name in std::iter::once("case.toml".into()).chain((2..).map(|number| format!("case-{number}.toml"))) {
        let path = folder.path.join(&name);
        let is_same = path.metadata().is_ok_and(|file| file.len() == text.len() as u64)
            && std::fs::read(&path).is_ok_and(|old| old == text.as_bytes());
        if path.symlink_metadata().is_err() || folder.is_ours(&name) && !folder.is_input(&name) {
            folder.write(&name, |path| atomic::write(path, |out| out.write_all(text.as_bytes())))?;
        } else if is_same {
            folder.count_as_written(&name);
        } else {
            continue;
        }
        if name != "case.toml" {
            notes.push(format!("case.toml was left as it is; this run's case is in {name}"));
        }
        break;
    }
    Ok(())
}

/// Lists this run's files in the summary. If they are `complete`, removes those that only an earlier run wrote.
pub fn list_and_prune(case: &Case, destination: &Destination, folder: &Folder, complete: bool, summary: &mut Summary) {
    let mut own = folder.written();
    own.retain(|name| !name.contains('/'));
    own.extend(case.output.wants(summary::FILE_NAME).then(|| summary::FILE_NAME.into()));
    let mut earlier = folder.listed(Some(COMMAND));
    earlier.extend(summary::listed_files(&folder.path.join(summary::FILE_NAME)));
    earlier.insert(restart::FILE_NAME.into());
    earlier.retain(|name| !own.contains(name) && !name.contains('/') && name != frames::FOLDER);
    // The restart file may have cost days, so only another one replaces it.
    earlier.retain(|name| !(complete && name != restart::FILE_NAME && folder.remove(name)));
    earlier.retain(|name| folder.path.join(name).exists() && !folder.is_input(name) && !name.starts_with("case"));
    if !earlier.is_empty() {
        let verb = if earlier.len() == 1 { "is" } else { "are" };
        summary.notes.push(format!("{} in the folder {verb} from an earlier run", Vec::from_iter(earlier).join(", ")));
    }
    summary.files = own.into_iter().collect();
    if !destination.is_main(folder) {
        let (side, main) = (folder.path.display(), folder_of(&folder.path).display());
        summary
            .warnings
            .push(format!("the earlier results in {main} are better, and stay. This run's files are in {side}."));
        summary.add("folder", side.to_string());
    }
    // Before the summary is written, so that it can tell of this too. Its writing reports any failure.
    if case.output.wants(summary::FILE_NAME) {
        let _ = folder.set_aside(summary::FILE_NAME);
    }
    summary.notes.extend(destination.take_notes());
}

/// Last, so that it vouches for the files that it lists.
pub fn write_summary(case: &Case, began: Instant, folder: &Folder, summary: &mut Summary) -> Result<()> {
    summary.total_seconds = began.elapsed().as_secs_f64();
    if case.output.wants(summary::FILE_NAME) {
        folder.write(summary::FILE_NAME, |path| summary.write(path))
    } else {
        Ok(())
    }
}
