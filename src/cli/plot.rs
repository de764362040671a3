//! `sonicline plot`.

use std::path::{Path, PathBuf};

use serde::Deserialize;
use serde_json::{Value, json};
use strum::VariantArray;

use super::console::Console;
use super::exit::Exit;
use super::options::{ThreadArgs, intervals, named, picture_path};
use crate::error::{Error, Result};
use crate::folder::{Access, Folder};
use crate::format::restart::{self, Restart};
use crate::format::results::Results;
use crate::plot::{self, Palette, Rect};
use crate::post::fields::Medium;
use crate::post::passage::Passage;
use crate::report::duct::replot;
use crate::report::pictures::{Drawing, Field, Outcome, Scene, SectionAxes, frames, lettering_note, limits};
use crate::solve::Forces;

#[derive(clap::Args)]
pub struct Args {
    /// The folder of a run, or its restart file
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
    /// What to draw
    #[arg(long, default_value = "mach", ignore_case = true, value_parser = named(Field::VARIANTS, Field::name))]
    field: Field,
    /// The part of the plane to show, in metres; of a duct, X0,X1 [default: the body, or the whole mesh]
    #[arg(long, value_name = "X0,X1,Y0,Y1", allow_hyphen_values = true, value_parser = window)]
    window: Option<Window>,
    /// The ends of the colour bar [default: the values in view]
    #[arg(long, value_name = "LO,HI", allow_hyphen_values = true, value_parser = range)]
    range: Option<[f64; 2]>,
    /// The size of the picture in pixels [default: to suit the window]
    #[arg(long, value_name = "WxH", value_parser = size)]
    size: Option<[u32; 2]>,
    /// The colours of the bands: viridis is perceptually uniform [default: spectral]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = named(&Palette::CHOICES, Palette::name))]
    colormap: Option<Palette>,
    /// The number of bands [default: 20 to 40, at round values]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(limits::LEVELS))]
    levels: Option<u8>,
    /// Draw streamlines in place of the isolines
    #[arg(long, conflicts_with = "frames")]
    streamlines: bool,
    /// Leave out the title and the caption
    #[arg(long)]
    no_title: bool,
    /// Draw the grid lines over the field
    #[arg(long)]
    mesh: bool,
    /// Draw the frames of a time-accurate run, and their animation
    #[arg(long)]
    frames: bool,
    /// The file to write: .png, .svg or .pdf [default: RUN_DIR/FIELD.png, or RUN_DIR/animation.png with --frames]
    #[arg(long, short, value_name = "FILE", value_parser = picture_path)]
    output: Option<PathBuf>,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    console: Console,
}

pub fn run(args: Args) -> Result<Exit> {
    args.threads.apply();
    let is_duct = args.run.join("profile.csv").is_file() && !args.run.join(restart::FILE_NAME).exists();
    let output = if is_duct { duct(&args) } else { field(&args) }?;
    args.console.print(&format!("wrote {}", output.display()));
    args.console.print_json(&json!({ "output": output.to_string_lossy() }));
    Ok(Exit::Done)
}

fn duct(args: &Args) -> Result<PathBuf> {
    let has_colours = args.colormap.is_some() || args.levels.is_some();
    if has_colours || args.mesh || args.frames || args.streamlines || args.size.is_some() {
        let complaint = "a duct is drawn as a curve, which takes only --field, --window, --range and --no-title.";
        return Err(Error::input(complaint).about(args.run.display()));
    }
    let (window, range) = (args.window.map(|it| it.0), args.range.or(args.window.and_then(|it| it.1)));
    let table = Results::read(&args.run.join("profile.csv"), false)?;
    let chart = replot::profile(&table, args.field.name(), window, range, !args.no_title)?;
    let output = args.output.clone().unwrap_or_else(|| args.run.join(format!("{}.png", args.field.name())));
    args.console.note(Folder::write_named(&output, "plot", &[], |path| chart.save(path))?);
    Ok(output)
}

fn drawing(args: &Args) -> Result<Drawing> {
    let refusal = match args.window {
        Some((_, None)) => "--window: give 4 numbers with commas between, as in -0.5,1.5,-1,1.",
        _ if args.frames && args.output.as_deref().is_some_and(plot::is_vector) => {
            "an animation is a PNG file: end --output in .png."
        }
        _ if args.field == Field::Schlieren && (args.colormap.is_some() || args.levels.is_some()) => {
            "a schlieren picture is a smooth grey. Leave out --colormap and --levels."
        }
        window => {
            return Ok(Drawing {
                window: window.and_then(|(x, y)| Some(Rect::new(x, y?))),
                range: args.range,
                size: args.size,
                grid_lines: args.mesh,
                palette: args.colormap.unwrap_or_default(),
                levels: args.levels,
                streamlines: args.streamlines,
                no_title: args.no_title,
                field: args.field,
            });
        }
    };
    Err(Error::input(refusal))
}

fn field(args: &Args) -> Result<PathBuf> {
    let (drawing, saved) = (drawing(args)?, restart::read_run(&args.run)?);
    let folder = saved.path.parent().unwrap_or(Path::new(""));
    let usual_name = if args.frames { frames::ANIMATION.into() } else { format!("{}.png", args.field.name()) };
    let output = args.output.clone().unwrap_or_else(|| folder.join(usual_name));
    let Restart { title, mesh, roles, gas, snapshot, .. } = &saved;
    let (outcome, section) = outcome(&saved, args.console);
    let medium = Medium { gas: *gas, stream: snapshot.stream, viscosity: saved.viscosity };
    let scene = Scene { title, mesh, roles, medium, section };
    if args.no_title && saved.status.is_some_and(|status| !status.reached_goal()) {
        args.console.warn("this run did not reach its goal, and without a title the picture does not say so.");
    }
    let inputs = Vec::from_iter(saved.path.canonicalize());
    let kept = Folder::write_named(&output, "plot", &inputs, |path| {
        if !args.frames {
            return scene.save(path, &drawing, snapshot, &outcome);
        }
        let run = Folder::open(folder, "plot", Access::Guest, &inputs)?;
        scene.animate(path, &drawing, &run).inspect(|_| args.console.note_kept_files(&run))
    })?;
    args.console.note(kept.into_iter().chain(lettering_note(title).filter(|_| !args.no_title)));
    Ok(output)
}

/// The forces and the chord come from the summary beside the restart file, if it is of the same moment of the same run.
fn outcome(saved: &Restart, console: Console) -> (Outcome, Option<SectionAxes>) {
    let path = saved.path.with_file_name("summary.json");
    let text = if path.is_file() { std::fs::read(&path).unwrap_or_default() } else { Vec::new() };
    let summary: Value = serde_json::from_slice(&text).unwrap_or_default();
    let is_current = summary["cycles"] == saved.snapshot.cycles
        && summary["cells"] == saved.mesh.cells()
        && summary["files"].as_array().is_some_and(|files| files.contains(&restart::FILE_NAME.into()));
    if summary.is_object() && !is_current {
        console.warn(&format!("{} is drawn, and it is not the result in {}.", saved.path.display(), path.display()));
    }
    let forces = match ["cl", "cd", "cm"].map(|key| summary[key].as_f64()) {
        [Some(cl), Some(cd), Some(cm)] if is_current => Some(Forces { cl, cd, cm }),
        _ => None,
    };
    let passage = Passage::deserialize(&summary).ok().filter(|_| is_current);
    let outcome = Outcome {
        transient: saved.transient,
        forces,
        status: saved.status,
        passage,
        mass_flow: summary["mass_flow_in"].as_f64(),
        is_axisymmetric: saved.is_axisymmetric,
    };
    (outcome, SectionAxes::deserialize(&summary["section"]).ok().filter(|axes| is_current && axes.chord > 0.0))
}

/// The range of x, and but for a duct that of y.
type Window = ([f64; 2], Option<[f64; 2]>);

fn window(text: &str) -> std::result::Result<Window, String> {
    match text.matches(',').count() {
        1 => intervals(text, "7,8").map(|[x]| (x, None)),
        _ => intervals(text, "-0.5,1.5,-1,1").map(|[x, y]| (x, Some(y))),
    }
}

fn range(text: &str) -> std::result::Result<[f64; 2], String> {
    intervals(text, "0.2,1.4").map(|[range]| range)
}

fn size(text: &str) -> std::result::Result<[u32; 2], String> {
    let sides =
        text.split_once(['x', 'X', '×']).and_then(|(w, h)| Some([w.trim().parse().ok()?, h.trim().parse().ok()?]));
    limits::size(sides)
}
