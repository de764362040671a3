//! `sonicline airfoil`.

use std::path::PathBuf;

use super::exit::Exit;
use super::run::SolveArgs;
use crate::case::Case;
use crate::error::Result;

#[derive(clap::Args)]
#[command(
    mut_arg("mach", |mach| mach.required(true).help("The free stream's Mach number")),
    mut_arg("alpha", |alpha| alpha.help("The angle of attack in degrees [default: 0]"))
)]
pub struct Args {
    /// A NACA name, such as naca2412 or naca23012, or a file of coordinates
    section: PathBuf,
    #[command(flatten)]
    solve: SolveArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    args.solve.solve(|settings| Case::of_section(&args.section, settings))
}
