//! `sonicline compare`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::console::Console;
use super::exit::Exit;
use super::options::{intervals, named, picture_path};
use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::format::measured::Variable;
use crate::format::results::{Kind, Results};
use crate::plot::Rect;
use crate::report::compare::{Comparison, QUANTITIES, Remarks};
use crate::report::pictures::lettering_note;

#[derive(clap::Args)]
pub struct Args {
    /// The folders of runs, or of polars
    #[arg(value_name = "SOURCE", required = true)]
    sources: Vec<PathBuf>,
    /// A table of measurements, drawn as symbols (repeatable)
    #[arg(long, value_name = "FILE")]
    data: Vec<PathBuf>,
    /// Only the Tecplot zones of the data whose titles hold this text
    #[arg(long, value_name = "TEXT", requires = "data")]
    zone: Option<String>,
    /// What to draw along the walls [default: cp, or pressure where there is none]
    #[arg(long, ignore_case = true, value_parser = named(&QUANTITIES, Variable::name))]
    quantity: Option<Variable>,
    /// The legend's name for each source and then each table, in order (repeatable) [default: their file names]
    #[arg(long, value_name = "TEXT")]
    label: Vec<String>,
    /// The ranges of the two axes [default: all of the curves]
    #[arg(long, value_name = "X0,X1,Y0,Y1", value_parser = |text: &str| intervals::<2>(text, "0.4,0.7,-1.4,0"))]
    window: Option<[[f64; 2]; 2]>,
    /// The chart's title [default: that of the runs, if they share one]
    #[arg(long, value_name = "TEXT", conflicts_with = "no_title")]
    title: Option<String>,
    /// Leave out the title and the caption
    #[arg(long)]
    no_title: bool,
    /// The file to write: .png, .svg or .pdf
    #[arg(long, short, value_name = "FILE", default_value = "compare.png", value_parser = picture_path)]
    output: PathBuf,
    #[command(flatten)]
    console: Console,
}

pub fn run(args: Args) -> Result<Exit> {
    let paths: Vec<&PathBuf> = args.sources.iter().chain(&args.data).collect();
    if args.label.len() > paths.len() {
        return Err(Error::input(format!(
            "there are more --label options than the {} sources and tables.",
            paths.len()
        )));
    }
    let label = |rank: usize| {
        let is_unique = paths.iter().filter(|other| short_name(other) == short_name(paths[rank])).count() == 1;
        let usual = if is_unique { short_name(paths[rank]) } else { paths[rank].display().to_string() };
        args.label.get(rank).cloned().unwrap_or(usual)
    };
    let wants_polar = wants_polar(&args);
    let read = |(rank, source): (usize, &PathBuf)| Ok((label(rank), Results::read(source, wants_polar)?));
    let sources = args.sources.iter().enumerate().map(read).collect::<Result<Vec<_>>>()?;
    let data: Vec<_> = args.data.iter().zip(sources.len()..).map(|(path, rank)| (label(rank), path.clone())).collect();
    let comparison = Comparison {
        sources: &sources,
        data: &data,
        zone: args.zone.as_deref(),
        quantity: args.quantity,
        window: args.window.map(|[x, y]| Rect::new(x, y)),
        title: (!args.no_title).then(|| args.title.as_deref().unwrap_or_default()),
    };
    let mut remarks = Remarks::default();
    for (folder, (_, taken)) in args.sources.iter().zip(&sources) {
        if let Some((other, _)) = Results::tables_in(folder).iter().find(|(table, _)| *table != taken.path) {
            remarks.notes.push(format!("this draws {}; name {} for the other", taken.path.display(), other.display()));
        }
    }
    let chart = comparison.chart(&mut remarks)?;
    let inputs: Vec<PathBuf> = paths.iter().filter_map(|path| path.canonicalize().ok()).collect();
    remarks.notes.extend(Folder::write_named(&args.output, "compare", &inputs, |path| chart.save(path))?);
    remarks.notes.extend(args.title.as_deref().and_then(lettering_note));
    args.console.note(remarks.notes.clone());
    remarks.warnings.iter().for_each(|warning| args.console.warn(warning));
    args.console.print(&format!("wrote {}", args.output.display()));
    let Remarks { notes, warnings } = remarks;
    args.console.print_json(&json!({ "output": args.output.to_string_lossy(), "notes": notes, "warnings": warnings }));
    Ok(Exit::Done)
}

/// For folders that hold both a run and a polar: the kind that the options or the other sources call for, or else
/// the newer in the first folder.
fn wants_polar(args: &Args) -> bool {
    let kinds = |source: &PathBuf| -> Vec<bool> {
        if source.is_file() {
            return Results::read(source, false).iter().map(|table| table.kind == Kind::Polar).collect();
        }
        Results::tables_in(source).iter().map(|table| table.1 == Kind::Polar).collect()
    };
    let least_choice = args.sources.iter().map(kinds).min_by_key(Vec::len).unwrap_or_default();
    args.quantity.is_none() && args.window.is_none() && least_choice.first() == Some(&true)
}

fn short_name(path: &Path) -> String {
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
    name.unwrap_or(path.as_os_str()).to_string_lossy().into()
}
