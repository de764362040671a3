//! Going on from earlier results.

use std::path::Path;

use super::destination::unfinished_restarts;
use crate::backend::DeviceRequest;
use crate::case::Case;
use crate::error::Result;
use crate::format::restart::{self, Restart};
use crate::problem::Problem;
use crate::solve::Status;
use crate::workflow::Setup;

/// Sets up a case to start from a restart file, or from that of a run's folder.
pub fn from_path(case: &Case, device: &DeviceRequest, path: &Path) -> Result<(Setup, Option<Restart>)> {
    from_field(case, device, restart::read(path), unfinished_restarts(path))
}

/// Takes one of `unfinished` in place of the `named` field if it has brought this problem further. Notes how the run
/// will start.
pub fn from_field(
    case: &Case,
    device: &DeviceRequest,
    named: Result<Restart>,
    unfinished: Vec<Restart>,
) -> Result<(Setup, Option<Restart>)> {
    let all = || named.iter().chain(&unfinished);
    let may_be = all().flat_map(|saved| case.as_stored(&saved.choices, &saved.path));
    let fits = |setup: &Setup, saved: &Restart| saved.difference(&setup.problem).is_none();
    let mut setup =
        Setup::to_go_on(case, may_be, |case| Setup::new(case, device), |setup| all().any(|saved| fits(setup, saved)))?;

    let progress =
        |saved: &Restart| (saved.snapshot.time, saved.status == Some(Status::Converged), saved.snapshot.cycles);
    let mut best = named;
    for saved in unfinished.into_iter().filter(|saved| fits(&setup, saved)) {
        if !best.as_ref().is_ok_and(|best| fits(&setup, best) && progress(best) >= progress(&saved)) {
            best = Ok(saved);
        }
    }
    let mut saved = best?;
    let is_moved = saved.transfer_to(&setup.problem);
    setup.notes.push(start_note(&saved, &setup.problem, is_moved).into());
    Ok((setup, Some(saved)))
}

fn start_note(saved: &Restart, problem: &Problem, is_moved: bool) -> String {
    let (path, snapshot) = (saved.path.display(), &saved.snapshot);
    match saved.difference(problem) {
        _ if is_moved => format!("{path} is on another kind of grid, so it is only a first guess"),
        Some(what) => format!("{path} differs from this case in {what}, so it is only a first guess"),
        None if snapshot.time > 0.0 => format!("going on from time {} of {path}", snapshot.time as f32),
        None => format!("going on from cycle {} of {path}", snapshot.cycles),
    }
}
