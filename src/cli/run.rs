//! `sonicline run`.

use std::path::PathBuf;
use std::time::Instant;

use super::exit::Exit;
use super::options::{FlowArgs, JobArgs};
use super::progress::Progress;
use super::report;
use crate::case::{Case, Setting};
use crate::error::Result;
use crate::workflow::run::{Job, Outcome};

#[derive(clap::Args)]
pub struct Args {
    /// A TOML case file, a built-in case (see `sonicline cases`), a table of wall points or a grid file
    case: PathBuf,
    #[command(flatten)]
    solve: SolveArgs,
}

/// What `run` and `airfoil` share.
#[derive(clap::Args)]
pub struct SolveArgs {
    #[command(flatten)]
    flow: FlowArgs,
    /// Go on from a run's folder or restart file
    #[arg(long, value_name = "PATH")]
    restart: Option<PathBuf>,
    #[command(flatten)]
    job: JobArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    args.solve.solve(|settings| Case::load(&args.case, settings))
}

impl SolveArgs {
    pub fn solve(&self, load: impl FnOnce(&[Setting]) -> Result<Case>) -> Result<Exit> {
        let (began, device, console) = (Instant::now(), self.job.device.request(), self.job.console);
        let case = load(&self.job.case.settings(self.flow.settings())?)?;
        let out = self.job.out.folder(&case.name);
        let job = Job { case: &case, device, out: &out, restart: self.restart.as_deref(), began };
        let mut progress = Progress::new(console, &case.title);
        let Outcome { summary, folder, written } = crate::workflow::run::run(&job, &mut progress)?;
        progress.finish(&summary);
        console.print(&report::text(&summary, &folder));
        console.print_json(&summary.to_json());
        if let Some(advice) = report::shortfall(&summary, &folder) {
            console.fall_short(summary.status, &advice);
        }
        written.map(|()| summary.status.into())
    }
}
