//! `sonicline polar`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::ProgressBar;

use super::console::Console;
use super::exit::Exit;
use super::interrupt;
use super::options::{CaseArgs, DeviceArgs, ModelArgs, OutArgs};
use super::polar_table::{self, coefficient};
use super::progress::Progress;
use crate::backend::DeviceInfo;
use crate::error::Result;
use crate::format::digits;
use crate::format::polar_table::{Row, Target};
use crate::problem::Goal;
use crate::report::polar::{Rise, Stall};
use crate::solve::Observer;
use crate::workflow::Watcher;
use crate::workflow::polar::{self, Job, List, PointWatcher, Polar, Shard, Share, Sweep, summary};

#[derive(clap::Args)]
pub struct Args {
    /// A case file, a built-in case, a NACA name, a coordinate file or a grid file
    source: PathBuf,
    /// Mach numbers, as 0.7,0.75 or FROM:TO:STEP [default: the case's]
    #[arg(long, value_name = "LIST")]
    mach: Option<List>,
    /// Angles of attack in degrees, such as -2:6:0.5 [default: the case's]
    #[arg(long, value_name = "LIST")]
    alpha: Option<List>,
    /// Lift coefficients to adjust the angle to, in place of --alpha
    #[arg(long, value_name = "LIST", conflicts_with = "alpha")]
    cl: Option<List>,
    /// Reynolds numbers, such as 1e6,3e6, which make the flow viscous [default: the case's]
    #[arg(long, value_name = "LIST")]
    re: Option<List>,
    #[command(flatten)]
    model: ModelArgs,
    /// Solve only share K of N [default: this task's share under srun, mpirun or a Slurm job array]
    #[arg(long, value_name = "K/N")]
    shard: Option<Shard>,
    #[command(flatten)]
    settings: CaseArgs,
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    device: DeviceArgs,
    #[command(flatten)]
    console: Console,
}

pub fn run(args: Args) -> Result<Exit> {
    let (began, device, console) = (Instant::now(), args.device.request(), args.console);
    let values = |list: Option<List>| list.into_iter().flat_map(|list| list.0);
    let targets = values(args.alpha).map(Target::Alpha).chain(values(args.cl).map(Target::Cl)).collect();
    let sweep = Sweep { machs: values(args.mach).collect(), targets, reynolds: values(args.re).collect() };
    let share = Share::find(args.shard, |name| std::env::var(name).ok())?;
    let flags = [sweep.first_settings(), args.model.settings()].concat();
    let case = args.settings.load(&args.source, flags)?;
    let out = args.out.folder(&case.name);

    let job = Job { case: &case, sweep, device, share: &share, out: &out, interrupt: interrupt::watch() };
    let set_up = Progress::new(console, &case.title);
    let polar = polar::run(&job, &mut Tally { set_up, console, share: &share, bar: ProgressBar::hidden() })?;

    let status = summary::status(&polar);
    if status.is_some() {
        console.print(&text(&polar, &case.title, &out));
        polar.rows.iter().flat_map(summary::remarks).for_each(|remark| console.warn(&remark));
    } else {
        console.print(&format!("{}: this share is done; {} points are left to others.", case.title, polar.missing));
    }
    console.print_json(&summary::to_json(&polar, &case.title, began));
    polar.written.map(|()| status.map_or(Exit::Done, Exit::from))
}

fn text(polar: &Polar, title: &str, out: &Path) -> String {
    let (finished, solved) = (polar.rows.len(), polar.solved);
    let mut lines =
        vec![format!("{title}: {finished} of {} points, {solved} solved by this run", finished + polar.missing)];
    lines.extend(polar_table::lines(&polar.rows));
    lines.extend(polar.rises.iter().filter_map(rise_text));
    lines.extend(polar.stalls.iter().map(stall_text));
    if polar.interrupted {
        lines.push("Interrupted. The same command solves the points that are missing.".into());
    }
    let picture = if polar.drawn { polar::PICTURE } else { "" };
    lines.extend(polar.written.is_ok().then(|| format!("In {}: {} {picture}", out.display(), polar::TABLE)));
    lines.join("\n")
}

fn rise_text(rise: &Rise) -> Option<String> {
    let marks = [("critical", rise.critical_mach), ("drag-divergence", rise.drag_divergence_mach)];
    let found: Vec<_> = marks.iter().filter_map(|&(name, mach)| Some(format!("{name} Mach {:.3}", mach?))).collect();
    let (key, value) = rise.target.key_and_value();
    let reynolds = rise.reynolds.map_or(String::new(), |reynolds| format!("Re {}, ", digits::reynolds(reynolds)));
    (!found.is_empty()).then(|| format!("At {reynolds}{key} {value}: {}", found.join(", ")))
}

fn stall_text(&Stall { mach, reynolds, cl_max, alpha, alpha_range: [from, to], lift_falls }: &Stall) -> String {
    let rest = if lift_falls {
        format!("the peak lies between {from}° and {to}°")
    } else {
        "no point beyond it converged".into()
    };
    let reynolds = digits::reynolds(reynolds);
    format!("At Re {reynolds}, Mach {mach}: greatest lift {cl_max:.3} at alpha {alpha}; {rest}. Stall is approximate.")
}

/// A bar over the points on a terminal, and a line for each in a log.
struct Tally<'a> {
    set_up: Progress<'a>,
    console: Console,
    share: &'a Share,
    bar: ProgressBar,
}

impl Observer for Tally<'_> {
    fn warning(&mut self, text: &str) {
        self.set_up.warning(text);
    }
}

impl Watcher for Tally<'_> {
    fn note(&mut self, text: &str) {
        self.set_up.note(text);
    }

    fn begin(&mut self, cells: usize, device: &DeviceInfo, goal: Goal) {
        self.set_up.begin(cells, device, goal);
    }
}

impl PointWatcher for Tally<'_> {
    fn plan(&mut self, own: usize, missing: usize, workers: usize) {
        let Share { shard, origin, .. } = self.share;
        let mut text = format!("{missing} of {own} points to solve");
        if workers > 1 {
            text += &format!(", {workers} at a time");
        }
        if shard.count > 1 {
            text += &format!(" (share {}/{}, from {})", shard.index + 1, shard.count, origin.join(" and "));
        }
        self.console.progress(&text);
        self.bar = self.console.bar(missing as u64);
        self.bar.tick();
    }

    fn finished(&mut self, row: &Row) {
        self.bar.inc(1);
        let count = format!("{}/{}", self.bar.position(), self.bar.length().unwrap_or(0));
        let (cl, cd) = (coefficient(row.cl), coefficient(row.cd));
        let text = format!("{count}  {}: {}  CL {cl}  CD {cd}", row.point, row.status.name());
        if self.bar.is_hidden() { self.console.progress(&text) } else { self.bar.set_message(text) }
    }
}

impl Drop for Tally<'_> {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
