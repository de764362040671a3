//! The command line. Nothing else prints or exits.

mod adapters;
mod airfoil;
mod bench;
mod cases;
mod compare;
mod completions;
mod console;
mod exit;
mod interrupt;
mod memory;
mod mesh;
mod options;
mod plot;
mod polar;
mod polar_table;
mod probe;
mod progress;
mod refine;
mod report;
mod run;
mod verify;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use self::exit::Exit;
pub use self::memory::Allocator;
use crate::error::Result;

/// Compressible 2D flow on the GPU or CPU: an answer and a picture from one command.
#[derive(Parser)]
#[command(name = "sonicline", version, max_term_width = 110, after_help = EXAMPLES)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

const EXAMPLES: &str = "Examples:
  sonicline run bump
  sonicline airfoil naca0012 --mach 0.8 --alpha 1.25
  sonicline cases bump > mine.toml";

#[derive(Subcommand)]
enum Command {
    /// Solve a case file or a built-in case
    Run(run::Args),
    /// Mesh and solve a NACA section or a coordinate file
    Airfoil(airfoil::Args),
    /// List the built-in cases, or print one as a case file to start from
    Cases(cases::Args),
    /// Report on a mesh, draw it and export it, without solving
    Mesh(mesh::Args),
    /// Draw a finished run again
    Plot(plot::Args),
    /// Draw several runs or polars, and measurements, on one chart
    Compare(compare::Args),
    /// Print the flow of a finished run at points or along a line, as CSV
    Probe(probe::Args),
    /// Sweep a case or section over Mach number and incidence or lift
    Polar(polar::Args),
    /// Solve on a family of grids, for continuum values with error bars
    Refine(refine::Args),
    /// Check this build on this device against exact and published results
    Verify(verify::Args),
    /// Time the back ends side by side on this machine
    Bench(bench::Args),
    /// List the GPUs, their limits, and which one `auto` takes
    Adapters(adapters::Args),
    /// Print a completion script for a shell
    Completions(completions::Args),
}

/// Runs the command given to this process.
pub fn main() -> ExitCode {
    ExitCode::from(run_command(std::env::args_os()))
}

/// Runs a command, whose first word is the program's name, and gives its exit code. It takes over the process's
/// signals, and may exit.
pub fn run_command(words: impl IntoIterator<Item = OsString>) -> u8 {
    hide_lost_device_panics();
    let words = attach_negative_values(words);
    let cli = Cli::try_parse_from(&words).unwrap_or_else(|error| {
        // The message repeats the word that is wrong.
        let shown = words.iter().map(|word| console::harmless(&word.to_string_lossy()));
        Cli::try_parse_from(shown).err().unwrap_or(error).exit()
    });
    interrupt::survive_file_size_limit();
    let out = if matches!(cli.command, Command::Plot(_) | Command::Compare(_)) { "output" } else { "out" };
    let flag = |option: &str, value: Option<&str>| {
        let value = value.map(|value| format!(" {value}")).unwrap_or_default();
        Some(format!("--{}{value}", if option == "out" { out } else { option }))
    };
    let exit = dispatch(cli.command).unwrap_or_else(|error| {
        console::error(&error.worded(flag));
        error.kind().into()
    });
    let exit = if exit == Exit::Done && console::output_was_lost() { Exit::Failed } else { exit };
    exit as u8
}

fn hide_lost_device_panics() {
    // wgpu reports a lost device by a panic, which the back end catches and puts in its own words.
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.payload().downcast_ref::<String>().is_some_and(|text| text.starts_with("Error in Device::poll")) {
            usual(panic);
        }
    }));
}

fn dispatch(command: Command) -> Result<Exit> {
    match command {
        Command::Run(args) => run::run(args),
        Command::Airfoil(args) => airfoil::run(args),
        Command::Cases(args) => cases::run(args),
        Command::Mesh(args) => mesh::run(args),
        Command::Plot(args) => plot::run(args),
        Command::Compare(args) => compare::run(args),
        Command::Probe(args) => probe::run(args),
        Command::Polar(args) => polar::run(args),
        Command::Refine(args) => refine::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Bench(args) => bench::run(args),
        Command::Adapters(args) => adapters::run(args),
        Command::Completions(args) => completions::run(args, Cli::command()),
    }
}

/// Turns `--alpha -2:6:1` into `--alpha=-2:6:1`. Letting options take any word that starts with a
/// hyphen would read `--out --json` as a folder.
fn attach_negative_values(words: impl IntoIterator<Item = OsString>) -> Vec<OsString> {
    let is_option = |word: &str| word.len() > 2 && word.starts_with("--") && !word.contains('=');
    let is_negative = |word: &str| matches!(word.as_bytes(), [b'-', b'0'..=b'9' | b'.', ..]);
    let mut attached: Vec<OsString> = Vec::new();
    for word in words {
        match attached.last_mut() {
            Some(last) if last.to_str().is_some_and(is_option) && word.to_str().is_some_and(is_negative) => {
                last.push("=");
                last.push(word);
            }
            _ => attached.push(word),
        }
    }
    attached
}
