//! The files that `--export` asks for.

use std::path::{Path, PathBuf};

use crate::case::Case;
use crate::error::{Error, Remedy, Result};
use crate::folder::Folder;
use crate::format::{neutral_map, plot3d, su2};
use crate::mesh::{Mesh, Span};

#[derive(Clone, Copy)]
enum Format {
    Plot3d,
    NeutralMap,
    Su2,
}

#[derive(Clone)]
pub struct Export {
    pub path: PathBuf,
    format: Format,
}

impl Export {
    pub fn parse(text: &str) -> std::result::Result<Self, &'static str> {
        let path = PathBuf::from(text);
        let format = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("su2") => Format::Su2,
            Some("nmf") => Format::NeutralMap,
            Some("x" | "xyz" | "g" | "grd" | "p2d" | "p3d" | "p2dfmt" | "fmt") => Format::Plot3d,
            _ => return Err("end the name in .su2 for SU2, .x or .p2d for Plot3D, or .nmf for a Neutral Map File"),
        };
        Ok(Self { path, format })
    }

    pub fn spare_inputs(&self, case: &Case) -> Result<()> {
        if self.path.canonicalize().is_ok_and(|path| case.inputs.contains(&path)) {
            let complaint = format!("--export would replace the input {}. Choose another name.", self.path.display());
            return Err(Error::input(complaint));
        }
        Ok(())
    }

    /// Gives the notes that the user needs.
    pub fn write(&self, case: &Case, mesh: &Mesh, boundaries: &[(Span, &str)]) -> Result<Vec<String>> {
        let write = |path: &Path| match self.format {
            Format::Plot3d => plot3d::write(path, &mesh.blocks),
            Format::NeutralMap => neutral_map::write(path, mesh, boundaries),
            Format::Su2 => su2::write(path, mesh, boundaries),
        };
        let written = Folder::write_named(&self.path, "mesh", &case.inputs, write);
        let mut notes = written.map_err(|error| error.remedied_by([Remedy::With("choose another place", "export")]))?;
        if matches!(self.format, Format::Su2) {
            let names: Vec<_> = su2::markers(mesh, boundaries).into_iter().map(|(name, _)| name).collect();
            notes.insert(0, format!("The markers in {} are {}.", self.path.display(), names.join(", ")));
        }
        Ok(notes)
    }
}
