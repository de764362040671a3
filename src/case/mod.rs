//! From TOML to a checked, immutable case.

mod keys;
mod posing;
mod reader;
#[cfg(test)]
mod tests;

use std::cell::RefCell;
use std::path::{Path, PathBuf};

pub use keys::duct;
pub use keys::output::Output;
pub use posing::layout::Layout;
pub use posing::two_dimensional::Case2d;
pub use reader::built_in;
pub use reader::document::GRID_FILE;
pub use reader::setting::Setting;

use self::keys::mesh::MeshKind;
use self::keys::{method, title};
use self::reader::document::{Document, SIGNATURE};
use self::reader::table::{Record, Table};
use self::reader::{input, kinds, known};
use crate::error::{Error, Result};
use crate::mesh::Block;
use crate::problem::Problem;
use crate::problem::Reference;

#[derive(Clone)]
pub struct Case {
    /// Names the default output folder.
    pub name: String,
    pub title: String,
    pub model: Model,
    pub output: Output,
    pub warnings: Vec<String>,
    /// What was assumed where a file is all that was given.
    pub notes: Vec<String>,
    /// The full path of each file that the case reads, its own included.
    pub inputs: Vec<PathBuf>,
    given: Document,
    /// Every value used, defaults included.
    resolved: Vec<Setting>,
}

#[derive(Clone)]
pub enum Model {
    TwoDimensional(Box<Case2d>),
    Duct(Box<duct::DuctCase>),
}

impl Case {
    /// A case file, a built-in case, a NACA name, a section's or a wall's coordinates, or a grid.
    pub fn load(source: impl AsRef<Path>, settings: &[Setting]) -> Result<Self> {
        let source = source.as_ref();
        let mut notes = Vec::new();
        let (name, document) = input::open(source, settings, &mut notes)?;
        let mut case = Self { notes, ..Self::read(name, document, settings)? };
        case.inputs.extend(source.canonicalize());
        Ok(case)
    }

    /// An airfoil alone in a stream, from a NACA name or a file of coordinates.
    pub fn of_section(section: &Path, settings: &[Setting]) -> Result<Self> {
        let (name, document) = input::section(section)?;
        Self::read(name, document, settings)
    }

    /// A case from its text. Its paths are relative to the working folder.
    pub fn parse(name: &str, text: &str, settings: &[Setting]) -> Result<Self> {
        Self::read(name.into(), Document::parse(name, Path::new(""), text)?, settings)
    }

    /// A case that a program puts together from `keys`, with `settings` laid over them. `grid` stands for `mesh.file`.
    pub fn of_keys(name: &str, keys: &[Setting], grid: Option<Vec<Block>>, settings: &[Setting]) -> Result<Self> {
        let mut document = Document::parse(name, Path::new(""), "")?;
        document.grid = grid.map(Into::into);
        document.apply(keys)?;
        Self::read(name.into(), document, settings)
    }

    /// The blocks that were given in memory.
    pub fn given_grid(&self) -> Option<&[Block]> {
        self.given.grid.as_deref()
    }

    /// This case with other values for some keys.
    pub fn with(&self, settings: &[Setting]) -> Result<Self> {
        let mut case = Self::read(self.name.clone(), self.given.clone(), settings)?;
        case.inputs.extend_from_slice(&self.inputs);
        case.notes.clone_from(&self.notes);
        Ok(case)
    }

    /// If the O-grid's spacing is only the default, the other one and this case with it.
    pub fn with_other_spacing(&self) -> Option<(&'static str, Self)> {
        let used = self.resolved.iter().find(|setting| setting.key == "mesh.spacing")?;
        if self.given.root.get("mesh")?.get("spacing").is_some() {
            return None;
        }
        let other = if used.value.as_str() == Some("even") { "clustered" } else { "even" };
        Some((other, self.with(&[Setting::new("mesh.spacing", other)]).ok()?))
    }

    /// This case with the JST flux, if it leaves the flux open. Results from before there was a choice all have that.
    pub fn with_jst(&self) -> Result<Option<Self>> {
        let is_open = self.two_dimensional()?.leaves_flux_open();
        is_open.then(|| self.with(&[Setting::new("scheme.flux", "jst")])).transpose()
    }

    /// Makes the mesh, and poses the problem on it.
    pub fn problem(&self) -> Result<Problem> {
        let case_2d = self.two_dimensional()?;
        case_2d.problem(&case_2d.layout()?)
    }

    /// Whether the file or a setting gives a top-level table or key.
    pub fn gives(&self, name: &str) -> bool {
        self.given.root.contains_key(name)
    }

    pub fn two_dimensional(&self) -> Result<&Case2d> {
        match &self.model {
            Model::TwoDimensional(case_2d) => Ok(case_2d),
            Model::Duct(_) => Err(Error::input(format!(
                "{} is a one-dimensional duct, which only the command `sonicline run` takes.",
                self.name
            ))),
        }
    }

    /// The case with its defaults filled in. Some are known only once there is a problem on a mesh.
    pub fn to_toml(&self, problem: Option<&Problem>) -> String {
        let mut settings = self.resolved.clone();
        settings.extend(problem.into_iter().flat_map(method::settings));
        if let Some(terms) = problem.map(|problem| &problem.terms).filter(|terms| terms.viscosity.is_some()) {
            settings.push(Setting::new("flow.model", terms.model().name()));
            settings.extend(terms.turbulence().map(|model| Setting::new("flow.nu_tilde_ratio", model.nu_tilde_ratio)));
        }
        if let Some(Reference { length, moment_center }) = problem.and_then(|problem| problem.reference) {
            settings.push(Setting::new("reference.length", length));
            settings.push(Setting::new("reference.moment_center", moment_center.to_array()));
        }
        let mut document = Document::default();
        document.apply(&settings).expect("keys that were read can be set");
        format!("{SIGNATURE} {}: the case with its defaults filled in.\n{}", env!("CARGO_PKG_VERSION"), document.root)
    }

    fn read(name: String, mut given: Document, settings: &[Setting]) -> Result<Self> {
        given.apply(settings)?;
        known::refuse_unknown(&given)?;
        let record = RefCell::new(Record::default());
        let root = Table::root(&given, &record);
        let title = root.or("title", kinds::text(), &name)?;
        let (model, output) = match root.table("mesh").require("kind", kinds::one_of(MeshKind::NAMES))? {
            Some(kind) => {
                (Model::TwoDimensional(Case2d::read(&root, kind)?.into()), Output::of_two_dimensional(&root)?)
            }
            None => (Model::Duct(duct::read(&root)?.into()), Output::of_duct(&root)?),
        };
        let mut record = record.into_inner();
        record.warnings.extend(known::report_unused(&given, &record)?);
        let Record { values: resolved, inputs, warnings, .. } = record;
        let title = title::with_configuration(title, &resolved);
        Ok(Self { name, title, model, output, warnings, notes: Vec::new(), inputs, given, resolved })
    }
}
