//! `sonicline polar`.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::exit::Exit;
use super::interrupt;
use super::options::{JobArgs, ModelArgs};
use super::polar_table;
use super::progress::Progress;
use crate::error::Result;
use crate::format::digits;
use crate::format::polar_table::Target;
use crate::report::polar::{Rise, Stall};
use crate::workflow::polar::{self, Job, List, Polar, Shard, Share, Sweep, summary};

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
    job: JobArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    let (began, device, console) = (Instant::now(), args.job.device.request(), args.job.console);
    let values = |list: Option<List>| list.into_iter().flat_map(|list| list.0);
    let targets = values(args.alpha).map(Target::Alpha).chain(values(args.cl).map(Target::Cl)).collect();
    let sweep = Sweep { machs: values(args.mach).collect(), targets, reynolds: values(args.re).collect() };
    let share = Share::find(args.shard, |name| std::env::var(name).ok())?;
    let flags = [sweep.first_settings(), args.model.settings()].concat();
    let case = args.job.case.load(&args.source, flags)?;
    let out = args.job.out.folder(&case.name);

    let job = Job { case: &case, sweep, device, share: &share, out: &out, interrupt: interrupt::watch() };
    let mut progress = Progress::new(console, &case.title);
    if let Share { shard: Shard { index, count: count @ 2.. }, origin, .. } = &share {
        progress.share = format!(" (share {}/{count}, from {})", index + 1, origin.join(" and "));
    }
    let polar = polar::run(&job, &mut progress)?;
    drop(progress);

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
