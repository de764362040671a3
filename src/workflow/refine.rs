//! One case on a family of grids: continuum values with error bars.

mod family;

use std::path::Path;

use super::{Setup, Watcher};
use crate::backend::{self, DeviceRequest};
use crate::case::Case;
use crate::error::{Error, Remedy, Result};
use crate::folder::{Access, Folder};
use crate::problem::{Goal, Problem};
use crate::report::refine::{FEWEST_LEVELS, Level, PICTURE, Sequence, Study, TABLE, size, write};
use crate::solve::{Snapshot, Start, Status};

pub struct Job<'a> {
    /// Its mesh is the finest of the family.
    pub case: &'a Case,
    pub levels: usize,
    pub device: DeviceRequest,
    pub out: &'a Path,
}

/// The study outlives a failure to write it. With it comes whether it was worth writing.
pub fn run(job: &Job, watcher: &mut dyn Watcher) -> Result<(Study, Result<bool>)> {
    let setup = Setup::with_steady_forces(job.case, &job.device, 1, "refine")?;
    setup.announce(watcher);
    let mut warnings = setup.warnings.clone();
    let fixed_lift = matches!(setup.problem.goal, Goal::Steady { lift: Some(_), .. });
    let flow = crate::report::pictures::flow_caption(&setup.problem);
    let family = family::nested(setup.problem.clone(), job.levels);
    check_family(&family, job.levels, watcher)?;
    let folder = Folder::open(job.out, "refine", Access::Alone, &job.case.inputs)?;
    folder.refuse_inputs([TABLE, PICTURE])?;
    let device = backend::resolve(&setup.device)?;

    let (levels, status) = solve_family(&setup, &family, &mut warnings, watcher)?;
    let sequences = Sequence::all(&levels, fixed_lift);
    warnings.extend(sequences.iter().filter_map(Sequence::doubt));
    let mut study = Study { status, device, levels, sequences, warnings };
    // A study that was cut short may have an error bar, but a worse one than the folder holds.
    if !study.has_estimates() || status != Status::Converged && folder.is_ours(TABLE) {
        if folder.path.join(TABLE).exists() {
            study.warnings.push(format!("{TABLE} and {PICTURE} in the folder are from an earlier study."));
        }
        return Ok((study, Ok(false)));
    }
    let written = folder.write_in("", |drafts| write(&study, &job.case.title, &flow, drafts));
    folder.take_notes().into_iter().for_each(|note| watcher.note(note.into()));
    Ok((study, written.map(|()| true)))
}

fn check_family(family: &[Problem], wanted: usize, watcher: &mut dyn Watcher) -> Result<()> {
    let (count, coarsest) = (family.len(), size(&family[0]));
    let cause = format!(
        "the grid of {coarsest} cells cannot be halved: that takes even counts of at least 16 in every block, and boundaries \
         that end on odd-numbered points"
    );
    if count < FEWEST_LEVELS {
        let remedy = Remedy::With("give a finer grid, in multiples of 8,", "cells");
        return Err(
            Error::input(format!("`refine` needs {FEWEST_LEVELS} nested grids, but {cause}.")).remedied_by([remedy])
        );
    }
    if count < wanted {
        watcher.note(format!("using {count} grids, because {cause}").into());
    }
    Ok(())
}

/// Coarse to fine, each grid starting from the one before.
fn solve_family(
    setup: &Setup,
    family: &[Problem],
    warnings: &mut Vec<String>,
    watcher: &mut dyn Watcher,
) -> Result<(Vec<Level>, Status)> {
    let mut levels = Vec::new();
    let mut guess: Option<Snapshot> = None;
    for (index, problem) in family.iter().enumerate() {
        let (solution, _) = setup.solve(problem, guess.as_ref().map_or(Start::Fresh, Start::Guess), watcher)?;
        // The coarser grids would repeat what the finest finds, with other figures.
        for warning in solution.warnings.iter().filter(|_| index + 1 == family.len()) {
            if !warnings.contains(warning) {
                warnings.push(warning.clone());
            }
        }
        if solution.status == Status::Converged {
            levels.push(Level::of(problem, &solution));
            guess = Some(solution.snapshot);
            continue;
        }
        let cause = solution.failure.map_or(String::new(), |failure| format!(" {failure}"));
        let status = solution.status.name();
        warnings.push(format!("the grid of {} cells is left out: its status is {status}.{cause}", size(problem)));
        if solution.status == Status::Interrupted || family.len() - index <= FEWEST_LEVELS {
            return Ok((levels, solution.status));
        }
        // Enough finer grids remain, and a family must have no gap.
        levels.clear();
    }
    Ok((levels, Status::Converged))
}
