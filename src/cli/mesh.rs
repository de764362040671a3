//! `sonicline mesh`.

mod export;
mod report;

use std::path::PathBuf;

use self::export::Export;
use self::report::Report;
use super::console::Console;
use super::exit::Exit;
use super::options::{CaseArgs, FlowArgs, OutArgs, ThreadArgs};
use crate::backend::{Backend, DeviceRequest};
use crate::case::{Case, Layout, Setting};
use crate::error::Result;
use crate::folder::{Access, Folder};
use crate::mesh::quality::Quality;
use crate::report::pictures;
use crate::solve;

const PICTURE: &str = "mesh.png";

#[derive(clap::Args)]
pub struct Args {
    /// A case file, a built-in case, a NACA section, a coordinate file or a grid file
    source: PathBuf,
    /// Write the mesh: .su2 for SU2, .x or .p2d for Plot3D, .nmf for its boundaries (repeatable)
    #[arg(long, value_name = "FILE", value_parser = Export::parse)]
    export: Vec<Export>,
    #[command(flatten)]
    flow: FlowArgs,
    #[command(flatten)]
    settings: CaseArgs,
    #[command(flatten)]
    out: OutArgs,
    #[command(flatten)]
    threads: ThreadArgs,
    #[command(flatten)]
    console: Console,
}

pub fn run(args: Args) -> Result<Exit> {
    args.threads.apply();
    let load = |more: Vec<Setting>| args.settings.load(&args.source, [more, args.flow.settings()].concat());
    // A Reynolds number needs a stream, but the mesh is the same for any.
    let case = load(Vec::new()).or_else(|error| load(vec![Setting::new("flow.mach", 0.5)]).map_err(|_| error))?;
    let case_2d = case.two_dimensional()?;
    args.export.iter().try_for_each(|export| export.spare_inputs(&case))?;
    case.warnings.iter().for_each(|warning| args.console.warn(warning));
    if let Some(cells) = case_2d.cells() {
        solve::check_fits(cells, &DeviceRequest { backend: Backend::Cpu, ..DeviceRequest::default() })?;
    }
    let layout = case_2d.layout()?;
    let boundaries = case_2d.boundary_kinds(&layout);

    let folder = Folder::open(&args.out.folder(&case.name), "mesh", Access::Alone, &case.inputs)?;
    let picture = folder.path.join(PICTURE);
    folder.write(PICTURE, |path| pictures::mesh(path, &case.title, &layout.mesh, &layout.roles()))?;
    let mut notes = [case.notes.clone(), layout.notes.clone(), folder.take_notes()].concat();
    notes.extend(pictures::lettering_note(&case.title).into_iter().chain(case_2d.warning_of_lost_shape(&layout)));
    for export in &args.export {
        notes.extend(export.write(&case, &layout.mesh, &boundaries)?);
    }

    let solved = Quality::of(&layout.mesh.blocks);
    let in_file = quality_before_respacing(&case, &layout)?;
    let report = Report {
        case: &case,
        section: case_2d.section(),
        layout: &layout,
        boundaries,
        quality: in_file.unwrap_or(solved),
        respaced: in_file.map(|_| solved),
        notes,
        files: [picture].into_iter().chain(args.export.into_iter().map(|export| export.path)).collect(),
    };
    args.console.print(&report.text());
    args.console.print_json(&report.json());
    Ok(Exit::Done)
}

/// `None` unless the mesh comes from a file whose points were moved.
fn quality_before_respacing(case: &Case, layout: &Layout) -> Result<Option<Quality>> {
    if case.two_dimensional()?.cells().is_some() {
        return Ok(None);
    }
    let in_file = case.with(&[Setting::new("mesh.respace", false)])?.two_dimensional()?.layout()?.mesh;
    Ok((in_file != layout.mesh).then(|| Quality::of(&in_file.blocks)))
}
