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
use self::keys::title;
use self::reader::document::Document;
use self::reader::table::{Record, Table};
use self::reader::{input, key, kinds, known, version};
use crate::error::{Error, Result};
use crate::mesh::Block;
use crate::problem::Problem;
use crate::problem::Reference;
use crate::problem::identity::Entries;

#[derive(Clone)]
pub struct Case {
    /// Names the default output folder.
    pub name: String,
    pub title: String,
    pub model: Model,
    pub output: Output,
    pub warnings: Vec<String>,
    /// What was assumed in reading it.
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
        let mut case = Self::read(name, document, settings)?;
        case.notes.extend(notes);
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
        let mut document = Document::of_keys(name, keys)?;
        document.grid = grid.map(Into::into);
        Self::read(name.into(), document, settings)
    }

    /// The blocks that were given in memory.
    pub fn given_grid(&self) -> Option<&[Block]> {
        self.given.grid.as_deref()
    }

    /// This case with other values for some keys.
    pub fn with(&self, settings: &[Setting]) -> Result<Self> {
        self.reread(self.given.clone(), settings)
    }

    fn reread(&self, given: Document, settings: &[Setting]) -> Result<Self> {
        let mut case = Self::read(self.name.clone(), given, settings)?;
        case.inputs.extend_from_slice(&self.inputs);
        Ok(Self { notes: self.notes.clone(), ..case })
    }

    /// This case as it may have been when it stored these choices in `source`, the likeliest first. `None` stands for
    /// the case as it is.
    pub fn as_stored(&self, choices: &Entries, source: &Path) -> Vec<Option<Self>> {
        let with = |handed: Vec<Setting>| {
            let mut given = self.given.clone();
            given.kept.extend(handed);
            // A new warning means that a key which the user gave has lost its effect.
            let mut case = self.reread(given, &[]).ok().filter(|case| case.warnings == self.warnings)?;
            let is_kept = |it: &&Setting| it.key != version::KEY && case.given.kept(&it.key).is_some();
            let changes = case.resolved.iter().filter(is_kept).filter(|it| !self.resolved.contains(it));
            let keys = changes.map(|it| format!("{} = {}", it.key, it.value)).reduce(|a, b| format!("{a} and {b}"))?;
            case.notes.push(format!("going on with {keys}, which made {}", source.display()));
            Some(case)
        };
        version::handed_by(choices).into_iter().map(with).collect()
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
        settings.extend(problem.into_iter().flat_map(posing::method::settings));
        if let Some(terms) = problem.map(|problem| &problem.terms).filter(|terms| terms.viscosity.is_some()) {
            settings.push(Setting::new("flow.model", terms.model().name()));
            let keys = terms.turbulence().into_iter().flat_map(|turbulence| turbulence.keys());
            settings.extend(keys.map(|(key, value)| Setting::new(&format!("flow.{key}"), value)));
        }
        if let Some(Reference { length, moment_center }) = problem.and_then(|problem| problem.reference) {
            settings.push(Setting::new("reference.length", length));
            settings.push(Setting::new("reference.moment_center", moment_center.to_array()));
        }
        let document = Document::of_keys("", &settings).expect("keys that were read can be set");
        format!(
            "# The case with its defaults filled in, by sonicline {}.\n{}",
            env!("CARGO_PKG_VERSION"),
            document.root
        )
    }

    fn read(name: String, mut given: Document, settings: &[Setting]) -> Result<Self> {
        given.apply(settings)?;
        let record = RefCell::new(Record::default());
        let root = Table::root(&given, &record);
        // A later version may have keys that this one does not know.
        let version = root.or(key::version, kinds::known_version(), version::CURRENT)?;
        known::refuse_unknown(&given)?;
        let notes = Vec::from_iter((version < version::CURRENT && !given.root.contains_key(version::KEY)).then(|| {
            format!(
                "release 0.{version} wrote this case, so it keeps that release's defaults, as with version = {version}"
            )
        }));
        let title = root.or(key::title, kinds::text(), &name)?;
        let (model, output) = match root.table("mesh").require(key::kind, kinds::variant())? {
            MeshKind::Duct => (Model::Duct(duct::read(&root)?.into()), Output::of_duct(&root)?),
            kind => (Model::TwoDimensional(Case2d::read(&root, kind)?.into()), Output::of_two_dimensional(&root)?),
        };
        let mut record = record.into_inner();
        record.warnings.extend(known::report_unused(&given, &record)?);
        let Record { values: resolved, inputs, warnings, .. } = record;
        let title = title::with_configuration(title, &resolved);
        Ok(Self { name, title, model, output, warnings, notes, inputs, given, resolved })
    }
}
