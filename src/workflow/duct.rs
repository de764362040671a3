//! Solving a duct with each of its schemes, and writing the results.

use crate::case::Case;
use crate::case::duct::DuctCase;
use crate::duct::solve;
use crate::error::Result;
use crate::folder::{Folder, Written};
use crate::format::table;
use crate::report::duct::{Comparison, Run, charts, tables};
use crate::solve::{Observer, Status};

pub fn solve_all(duct: &DuctCase, observer: &mut dyn Observer) -> Result<Vec<Run>> {
    let (problem, mut runs) = (&duct.problem, Vec::new());
    for method in &duct.methods {
        let solution = solve(problem, method, observer)?;
        let interrupted = solution.status == Status::Interrupted;
        runs.push(Run { scheme: method.scheme, solution });
        if interrupted {
            break;
        }
    }
    Ok(runs)
}

pub fn write(comparison: &Comparison, case: &Case, folder: &Folder) -> Result<()> {
    let title = &case.title;
    let write = |name: &str, exists: bool, writer: &dyn Fn(&std::path::Path) -> Result<Written>| {
        if exists && case.output.wants(name) { folder.write(name, writer) } else { Ok(()) }
    };
    let (lead, probed) = (&comparison.lead.solution, !comparison.problem.probes.is_empty());
    write("profile.csv", true, &|path| tables::profile(path, comparison))?;
    write("history.csv", true, &|path| table::write_history(path, &lead.history))?;
    write("probes.csv", probed, &|path| tables::probes(path, comparison))?;
    write("profile.png", true, &|path| charts::profile(title, comparison).save(path))?;
    write("history.png", true, &|path| charts::history(title, comparison).save(path))?;
    write("probes.png", probed, &|path| charts::probes(title, comparison).save(path))?;
    write("xt.png", lead.recording.rows.len() > 1, &|path| charts::waves(path, title, comparison))
}
