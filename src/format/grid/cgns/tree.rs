//! The tree of nodes in a CGNS file of either form, with its links followed.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::stored::{Stored, text};
use super::{adf, hdf5};
use crate::error::{Error, Result};
use crate::format::grid::contents::{damaged, wholes};
use crate::format::grid::gzip;

const LONGEST_CHAIN_OF_LINKS: usize = 8;
/// The bytes that a node counts for, which is less than it takes in any file.
const NODE_COST: usize = 128;

#[derive(Clone)]
pub struct Node(Rc<Entry>);

struct Entry {
    name: String,
    label: String,
    stored: Rc<dyn Stored>,
    file: Rc<File>,
    children: OnceCell<Vec<Node>>,
}

type ByName = HashMap<String, Rc<dyn Stored>>;

struct File {
    root: Rc<dyn Stored>,
    folder: PathBuf,
    /// The files that its links lead to.
    linked: RefCell<HashMap<String, Rc<File>>>,
    /// The children of each path that a link has passed, by name.
    passed: RefCell<HashMap<String, ByName>>,
    /// How many more bytes may be read. Nodes that share their data could otherwise make a small file take any time.
    allowance: Cell<usize>,
}

impl File {
    fn open(bytes: &[u8], folder: &Path) -> Result<Rc<Self>> {
        let most = gzip::most_unpacked(bytes.len()).max(2 * bytes.len());
        let root = if bytes.starts_with(b"\x89HDF") { hdf5::root(bytes, most)? } else { adf::root(bytes)? }.into();
        let (linked, passed) = Default::default();
        Ok(Rc::new(Self { root, folder: folder.into(), linked, passed, allowance: most.into() }))
    }

    fn spend(&self, bytes: usize) -> Result<()> {
        let left = self.allowance.get().checked_sub(bytes);
        self.allowance.set(left.ok_or_else(|| damaged("its nodes hold far more than a file of its size can"))?);
        Ok(())
    }

    /// What a node stands for, and the file that holds that.
    fn follow(self: &Rc<Self>, stored: Rc<dyn Stored>, depth: usize) -> Result<(Rc<dyn Stored>, Rc<Self>)> {
        let Some([name, path]) = stored.link()? else { return Ok((stored, self.clone())) };
        if depth == LONGEST_CHAIN_OF_LINKS {
            return Err(damaged("its links lead in a circle"));
        }
        let file = if name.is_empty() { self.clone() } else { self.linked(&name)? };
        let (mut at, mut walked) = ((file.root.clone(), file.clone()), String::new());
        for step in path.split('/').filter(|step| !step.is_empty()) {
            if !file.passed.borrow().contains_key(&walked) {
                let children = at.0.children()?;
                file.spend(NODE_COST * children.len())?;
                file.passed
                    .borrow_mut()
                    .insert(walked.clone(), children.into_iter().map(|it| (it.name(), it.into())).collect());
            }
            self.spend(NODE_COST)?;
            let next = file.passed.borrow()[&walked].get(step).cloned();
            at = at.1.follow(
                next.ok_or_else(|| damaged(format!("a link leads to {path:?}, which is missing")))?,
                depth + 1,
            )?;
            walked.extend(["/", step]);
        }
        Ok(at)
    }

    fn linked(&self, name: &str) -> Result<Rc<Self>> {
        if !self.linked.borrow().contains_key(name) {
            let path = self.folder.join(name);
            if !path.is_file() {
                return Err(Error::input(format!("it links to {name:?}, which is missing. Put that file beside it.")));
            }
            let file = Self::open(&gzip::read(&path)?, path.parent().unwrap_or(&self.folder));
            self.linked.borrow_mut().insert(name.into(), file.map_err(|error| error.about(name))?);
        }
        Ok(self.linked.borrow()[name].clone())
    }
}

impl Node {
    pub fn root(bytes: &[u8], folder: &Path) -> Result<Self> {
        File::open(bytes, folder).map(|file| Self::new(String::new(), (file.root.clone(), file)))
    }

    fn new(name: String, (stored, file): (Rc<dyn Stored>, Rc<File>)) -> Self {
        Self(Rc::new(Entry { name, label: stored.label(), stored, file, children: OnceCell::new() }))
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// In the order of their names, as the CGNS library numbers zones.
    fn all_children(&self) -> Result<&[Self]> {
        if let Some(children) = self.0.children.get() {
            return Ok(children);
        }
        let mut children = Vec::new();
        for stored in self.0.stored.children()? {
            let name = stored.name();
            self.0.file.spend(NODE_COST)?;
            match self.0.file.follow(stored.into(), 0) {
                Ok(target) => children.push(Self::new(name, target)),
                // A grid is often passed on without the solutions that it links to.
                Err(_) if name.to_lowercase().contains("sol") => {}
                Err(error) => return Err(error.about(format_args!("{name:?}"))),
            }
        }
        children.sort_by(|a, b| a.name().cmp(b.name()));
        Ok(self.0.children.get_or_init(|| children))
    }

    pub fn children(&self, label: &str) -> Result<Vec<Self>> {
        Ok(self.all_children()?.iter().filter(|child| child.0.label == label).cloned().collect())
    }

    pub fn find(&self, name: &str) -> Result<Option<Self>> {
        Ok(self.all_children()?.iter().find(|child| child.name() == name).cloned())
    }

    pub fn child(&self, name: &str) -> Result<Self> {
        self.find(name)?.ok_or_else(|| damaged(format!("{:?} has no {name}", self.name())))
    }

    pub fn numbers(&self) -> Result<Vec<f64>> {
        let numbers = self.0.stored.numbers().map_err(|error| error.about(format_args!("{:?}", self.name())))?;
        self.0.file.spend(numbers.len()).map(|()| numbers)
    }

    pub fn text(&self) -> Result<String> {
        self.numbers().map(|codes| text(&codes))
    }

    /// The counts of layers before and after the real points or elements, for each index in turn.
    pub fn rind(&self) -> Result<Vec<usize>> {
        let mut layers = self.children("Rind_t")?.first().map_or(Ok(Vec::new()), |rind| wholes(&rind.numbers()?))?;
        layers.resize(6, 0);
        Ok(layers)
    }

    pub fn text_of(&self, label: &str) -> Result<Option<String>> {
        self.children(label)?.first().map(Self::text).transpose()
    }
}
