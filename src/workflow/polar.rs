//! Sweeps over Reynolds number, Mach number and angle of attack or lift.

mod identity;
mod list;
mod posing;
mod share;
mod store;
pub mod summary;
mod workers;

use std::collections::HashSet;
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

pub use list::List;
pub use share::{Shard, Share};
pub use store::TABLE;

use self::list::{MOST_POINTS, tidy};
use self::posing::{PointProblems, settings};
use self::store::Store;
use self::workers::WorkerPool;
use super::{Setup, Watcher};
use crate::backend::{self, DeviceInfo, DeviceRequest, Precision};
use crate::case::{Case, Setting};
use crate::error::{Error, Result};
use crate::folder::{Access, Folder};
use crate::format::polar_table::{Point, Row, Target};
use crate::format::timing::{Spent, Timing};
use crate::problem::{Goal, Problem};
use crate::report::polar::{Rise, Stall, coarse_steps, draw, rises, stalls};

pub const PICTURE: &str = "polar.png";

/// The points asked for. An empty list keeps the case's own value.
pub struct Sweep {
    pub machs: Vec<f64>,
    pub targets: Vec<Target>,
    pub reynolds: Vec<f64>,
}

pub struct Job<'a> {
    pub case: &'a Case,
    pub sweep: Sweep,
    pub device: DeviceRequest,
    pub share: &'a Share,
    pub out: &'a Path,
    pub interrupt: &'a AtomicBool,
}

pub struct Polar {
    pub device: DeviceInfo,
    pub cells: usize,
    /// The sweep's finished points, whoever solved them, in the table's order.
    pub rows: Vec<Row>,
    /// How many of them this process solved.
    pub solved: usize,
    /// The compute dispatches that it made for them on a GPU.
    pub dispatches: Option<u64>,
    spent: Spent,
    solve_seconds: f64,
    /// Points of the sweep that are not finished yet.
    pub missing: usize,
    /// Whether some of those were this process's.
    pub interrupted: bool,
    pub rises: Vec<Rise>,
    pub stalls: Vec<Stall>,
    pub warnings: Vec<String>,
    /// What was assumed in setting up the first point.
    pub notes: Vec<String>,
    pub drawn: bool,
    /// The points outlive a failure to write their table or picture.
    pub written: Result<()>,
}

impl Polar {
    pub fn timing(&self, began: Instant) -> Timing {
        self.spent.timing(self.solve_seconds, began.elapsed().as_secs_f64())
    }
}

impl Sweep {
    /// What turns a case into the first point.
    pub fn first_settings(&self) -> Vec<Setting> {
        settings(self.machs.first().copied(), self.targets.first().copied(), self.reynolds.first().copied())
    }

    /// Refuses lists that would change only what the coefficients are divided by.
    fn check_reaches_flow(&self, setup: &Setup) -> Result<()> {
        let [speed, direction] = setup.case.two_dimensional()?.follows_flow(&setup.layout);
        let (list, keys) = match (speed || self.machs.len() < 2, direction || self.targets.len() < 2) {
            (false, _) => ("Mach numbers", "`mach`, `speed`, `velocity` or `total_pressure`"),
            (_, false) => ("angles", "`angle` or `velocity`"),
            _ => return Ok(()),
        };
        Err(Error::input(format!(
            "the {list} would not change the flow: every inlet and far field has its own {keys}. Remove that key from \
             [[boundary]], so that it follows [flow]."
        )))
    }

    fn points(&self, setup: &Setup) -> Result<Vec<Point>> {
        let case = &setup.problem;
        let reynolds: Vec<_> = match setup.case.two_dimensional()?.given_reynolds() {
            None if self.reynolds.len() > 1 => {
                return Err(Error::input(
                    "the Reynolds numbers would not change the flow, which is inviscid. Give another model.",
                ));
            }
            Some(_) if !self.reynolds.is_empty() => self.reynolds.iter().copied().map(Some).collect(),
            own => vec![own],
        };
        let own_mach = [tidy(case.gas.mach(&case.stream))];
        let own_target = match case.goal {
            Goal::Steady { lift: Some(cl), .. } => [Target::Cl(tidy(cl))],
            _ => [Target::Alpha(tidy(case.stream.velocity.to_angle().to_degrees()))],
        };
        let machs = if self.machs.is_empty() { &own_mach } else { &self.machs[..] };
        let targets = if self.targets.is_empty() { &own_target } else { &self.targets[..] };
        match machs.len() * targets.len() * reynolds.len() {
            ..=MOST_POINTS => {}
            count => return Err(Error::input(format!("the sweep has {count} points. Keep it to {MOST_POINTS}."))),
        }
        let streams = reynolds.into_iter().flat_map(|reynolds| machs.iter().map(move |&mach| (reynolds, mach)));
        Ok(streams
            .flat_map(|(reynolds, mach)| targets.iter().map(move |&target| Point { mach, target, reynolds }))
            .collect())
    }
}

/// Sets up the sweep's first point, with the grid and scheme of any points that its folder holds.
fn set_up(job: &Job) -> Result<Setup> {
    let request = workers::confine(&job.device, job.share);
    // Finished points count too, so that every task, and a sweep that is resumed, makes the same choice of device.
    let Sweep { machs, targets, reynolds } = &job.sweep;
    let points = (machs.len().max(1) * targets.len().max(1) * reynolds.len().max(1)).div_ceil(job.share.shard.count);
    let set_up = |case: &Case| Setup::with_steady_forces(case, &request, points, "polar");
    let Some((row, stored)) = store::earliest_point(job.out) else { return set_up(job.case) };
    let may_be = job.case.as_stored(&stored.choices, job.out);
    // Where there is no doubt, the store names whatever else differs.
    let is_certain = may_be.len() == 1;
    Setup::to_go_on(job.case, may_be, set_up, |setup| {
        let ours = || PointProblems::new(setup)?.identify(row.point);
        is_certain || ours().is_ok_and(|ours| identity::difference(&ours, &stored).is_none())
    })
}

/// Where a case names no model, each point takes the default of its own Reynolds number.
fn mixed_models(tasks: &[(Point, Problem)]) -> Option<String> {
    let turbulent = tasks.iter().filter(|(_, problem)| problem.terms.turbulence().is_some()).count();
    (turbulent > 0 && turbulent < tasks.len()).then(|| {
        format!(
            "the points from a Reynolds number of 1e5 on are turbulent ({turbulent} of {}) and the others laminar, so \
             the drag jumps between them. flow.model gives all one model.",
            tasks.len()
        )
    })
}

/// A warning for each Mach number at which the lift falls as α rises. `rows` are in the table's order.
fn false_stalls(rows: &[&Row]) -> Vec<String> {
    let rows: Vec<_> = rows.iter().filter(|row| row.converged() && row.viscous.is_none()).collect();
    let first_fall = |sweep: &[&&Row]| {
        let falls = |pair: &&[&&Row]| pair[0].cl.zip(pair[1].cl).is_some_and(|(before, after)| after < before - 1e-3);
        let pair = sweep.windows(2).find(falls)?;
        Some(format!(
            "at Mach {}, the lift falls between α = {:.2}° and {:.2}°. Inviscid flow does not stall as a real one \
             does: this depends on the grid, and says nothing of the greatest lift.",
            pair[0].point.mach, pair[0].alpha, pair[1].alpha
        ))
    };
    rows.chunk_by(|a, b| a.point.mach == b.point.mach).filter_map(first_fall).collect()
}

pub fn run(job: &Job, watcher: &mut dyn Watcher) -> Result<Polar> {
    let clock = Instant::now();
    let mut setup = set_up(job)?;
    // Each point takes the flux of its own stream.
    let fastest = setup.case.with(&settings(job.sweep.machs.iter().copied().reduce(f64::max), None, None))?;
    setup.notes.extend(fastest.two_dimensional()?.flux_note().filter(|note| !setup.notes.contains(note)));
    job.sweep.check_reaches_flow(&setup)?;
    setup.notes.iter().for_each(|note| watcher.note(note.clone()));
    // Every point is posed first, so that a bad value late in a list costs no solve.
    let (problems, mut tasks, mut warnings) = (PointProblems::new(&setup)?, Vec::new(), setup.warnings.clone());
    for point in job.sweep.points(&setup)? {
        let (problem, more) = problems.at(point)?;
        warnings.extend(more);
        tasks.push((point, problem));
    }
    let mut said = HashSet::new();
    warnings.retain(|warning| said.insert(warning.clone()));
    warnings.extend(mixed_models(&tasks));
    warnings.iter().for_each(|warning| watcher.warning(warning));

    let access = if job.share.may_have_peers { Access::Shared } else { Access::Alone };
    let (cells, own) = (setup.problem.mesh.cells(), Vec::from_iter(job.share.shard.select(&tasks)));
    let folder = Folder::open(job.out, "polar", access, &job.case.inputs)?;
    folder.refuse_inputs([TABLE, PICTURE])?;
    let (mut solved, meshed) = (0, clock.elapsed().as_secs_f64());
    let (device, effort, mut store) = setup.device.with_fallback(|request| {
        let device = backend::resolve(request)?;
        let mut store = Store::open(&folder, &problems, &device, request.precision == Some(Precision::F64))?;
        let to_solve: Vec<_> = own.iter().copied().filter(|(point, _)| !store.is_finished(point)).collect();
        let pool = WorkerPool::new(request, &device, cells, to_solve.len());
        watcher.begin(cells, &device, setup.problem.goal);
        watcher.plan(own.len(), to_solve.len(), pool.workers);
        let effort = pool.solve(&to_solve, job.interrupt, |row| {
            solved += 1;
            watcher.finished(&row);
            store.add(row)?;
            store.take_warning().inspect(|warning| watcher.warning(warning));
            folder.take_notes().into_iter().for_each(|note| watcher.note(note.into()));
            Ok(())
        })?;
        Ok((device, effort, store))
    })?;
    let spent = Spent { mesh: meshed, setup: effort.setup_seconds, device: effort.device_seconds, estimate: 0.0 };
    let solve_seconds = clock.elapsed().as_secs_f64() - spent.mesh - spent.setup;
    let interrupted = own.iter().any(|(point, _)| !store.is_finished(point));
    let mut written = store.finish()?;

    let table = store.rows();
    let swept: HashSet<_> = tasks.iter().map(|(point, _)| point.file_name()).collect();
    let is_done = |row: &&Row| store.is_finished(&row.point) && swept.contains(&row.point.file_name());
    let rows: Vec<_> = table.iter().copied().filter(is_done).collect();
    let missing = tasks.len() - rows.len();
    let (rises, stalls) = (rises(&table), stalls(&table));
    for warning in false_stalls(&rows).into_iter().chain(coarse_steps(&rises)) {
        watcher.warning(&warning);
        warnings.push(warning);
    }
    // Of several tasks only one that sees the whole sweep draws, so that no picture of a part replaces it.
    let drawn = (missing == 0 || job.share.shard.count == 1) && table.iter().any(|row| row.converged());
    if drawn {
        written =
            written.and(folder.write(PICTURE, |path| draw(&job.case.title, &setup.problem, &table, &rises).save(path)));
    }
    folder.take_notes().into_iter().for_each(|note| watcher.note(note.into()));
    let rows = rows.into_iter().cloned().collect();
    Ok(Polar {
        device,
        cells,
        rows,
        solved,
        dispatches: effort.dispatches,
        spent,
        solve_seconds,
        missing,
        interrupted,
        rises,
        stalls,
        warnings,
        notes: setup.note_texts(),
        drawn,
        written,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::backend::Backend;

    #[test]
    fn the_cpu_takes_over_a_sweep_from_an_automatic_gpu_that_fails() {
        let case =
            &Case::load("naca0012", &[Setting::new("mesh.cells", [16, 16]), Setting::new("flow.mach", 0.5)]).unwrap();
        let (adapter, reason) = (Some("no such card".into()), Some("it is sooner".into()));
        let device = DeviceRequest { backend: Backend::Gpu, adapter, reason, ..DeviceRequest::default() };
        let sweep = Sweep { machs: vec![0.4, 0.5], targets: Vec::new(), reynolds: Vec::new() };
        let (folder, share) = (tempfile::tempdir().unwrap(), &Share::find(None, |_| None).unwrap());
        let job = Job { case, sweep, device, share, out: folder.path(), interrupt: &false.into() };
        let polar = run(&job, &mut ()).unwrap();
        assert!(polar.device.backend == Backend::Cpu && polar.solved == 2 && !polar.interrupted);
        assert!(polar.device.reason.unwrap().contains("no such card"));
    }
}
