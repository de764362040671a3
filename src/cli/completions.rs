//! `sonicline completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use super::{Cli, Exit, console};
use crate::error::Result;

#[derive(clap::Args)]
pub struct Args {
    /// The shell to write the script for
    shell: Shell,
}

pub fn run(args: Args) -> Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "sonicline", &mut script);
    console::output(&String::from_utf8_lossy(&script));
    Ok(Exit::Done)
}
