//! Reading keys with checks and defaults, while keeping a record of the values that were used.

use std::cell::RefCell;
use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use toml::Value;

use super::document::{Document, GRID_FILE, Origin, empty_table, join};
use super::key::Key;
use super::kinds::{self, Kind};
use super::setting::Setting;
use super::version::{self, STORED_KEYS};
use crate::error::{Error, Result};
use crate::format::grid::GridFile;
use crate::mesh::Block;
use crate::problem::identity::Entries;

/// What reading a document has found so far.
#[derive(Default)]
pub struct Record {
    /// Every value used, defaults included.
    pub values: Vec<Setting>,
    /// Keys that gave way to an alternative given later.
    pub displaced: Vec<String>,
    /// The files that the case reads.
    pub inputs: Vec<PathBuf>,
    pub warnings: Vec<String>,
    /// The entries of lists that `values` has a place for.
    entries: HashSet<String>,
}

/// One table of a case, which may be absent.
#[derive(Clone)]
pub struct Table<'a> {
    document: &'a Document,
    record: &'a RefCell<Record>,
    prefix: String,
    values: Option<&'a toml::Table>,
}

impl<'a> Table<'a> {
    pub fn root(document: &'a Document, record: &'a RefCell<Record>) -> Self {
        Self { document, record, prefix: String::new(), values: Some(&document.root) }
    }

    pub fn table(&self, name: &str) -> Self {
        Self { prefix: self.key(name), values: self.value(name).and_then(Value::as_table), ..*self }
    }

    /// The tables of a `[[name]]` list. A lone `[name]` is a list of one.
    pub fn entries(&self, name: &str) -> Vec<Self> {
        let entry = |(item, number): (&'a Value, usize)| {
            let entry = Self { prefix: format!("{}.{number}", self.key(name)), values: item.as_table(), ..*self };
            // An entry with no keys still holds its place in the record.
            if self.record.borrow_mut().entries.insert(entry.prefix.clone()) {
                entry.keep("", empty_table());
            }
            entry
        };
        match self.value(name) {
            Some(Value::Array(items)) => items.iter().zip(1..).map(entry).collect(),
            Some(_) => vec![self.table(name)],
            None => Vec::new(),
        }
    }

    pub fn has(&self, name: impl AsRef<str> + Copy) -> bool {
        self.value(name).is_some() || self.document.kept(&self.key(name)).is_some()
    }

    pub fn get<T>(&self, name: Key, kind: Kind<T>) -> Result<Option<T>> {
        self.chosen(name).map(|value| self.read(name, &kind, &value)).transpose()
    }

    /// `default` is written as it would be in the file.
    pub fn or<T>(&self, name: Key, kind: Kind<T>, default: impl serde::Serialize) -> Result<T> {
        self.read(name, &kind, &self.chosen(name).unwrap_or(Setting::new(name.as_ref(), default).value))
    }

    pub fn require<T>(&self, name: Key, kind: Kind<T>) -> Result<T> {
        let missing = || self.error(name, &format!("missing. Give {}.", kind.expected));
        self.read(name, &kind, &self.chosen(name).ok_or_else(missing)?)
    }

    /// A file to read. The record gets its full path, so that the case can be run from another folder.
    pub fn path(&self, name: Key) -> Result<Option<PathBuf>> {
        let Some(written) = self.get(name, kinds::text())? else { return Ok(None) };
        let path = self.document.locate(&self.key(name), &written);
        let full = std::fs::metadata(&path)
            .and_then(|_| std::fs::canonicalize(&path).or_else(|_| std::path::absolute(&path)))
            .map_err(|cause| self.error(name, &Error::unreadable(&path, &cause).to_string()))?;
        self.keep(name, full.to_string_lossy().as_ref().into());
        self.record.borrow_mut().inputs.push(full);
        Ok(Some(path))
    }

    /// The grid that was given in memory, unless the key names a file. The record gets the file that a run saves it as.
    pub fn given_grid(&self, name: Key) -> Option<Arc<[Block]>> {
        self.document.grid.clone().filter(|_| !self.has(name)).inspect(|_| self.keep(name, GRID_FILE.into()))
    }

    pub fn grid_file(&self, path: &Path) -> Result<Arc<GridFile>> {
        let mut last = self.document.grid_file.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last.take().filter(|file| file.path == path);
        Ok(last.insert(known.map_or_else(|| GridFile::read(path).map(Arc::new), Ok)?).clone())
    }

    /// Records a file that is read although no key names it.
    pub fn note_input(&self, path: &Path) {
        self.record.borrow_mut().inputs.extend(path.canonicalize());
    }

    /// Which of several keys that say the same thing is given. A later setting displaces the others.
    pub fn choose(&self, names: &[Key]) -> Result<Option<Key>> {
        self.choose_among(&names.iter().map(|&name| (self, name)).collect::<Vec<_>>())
    }

    /// The same, for keys of several tables.
    pub fn choose_among(&self, keys: &[(&Self, Key)]) -> Result<Option<Key>> {
        let batch = |&(table, name): &(&Self, Key)| self.document.origin(&table.key(name)).map(Origin::batch);
        let given = keys.iter().copied().filter(|&(table, name)| table.has(name));
        let latest = given.clone().map(|key| batch(&key)).max();
        let (chosen, displaced): (Vec<_>, Vec<_>) = given.partition(|key| Some(batch(key)) == latest);
        self.record.borrow_mut().displaced.extend(displaced.iter().map(|&(table, name)| table.key(name)));
        match chosen[..] {
            [] => Ok(None),
            [(_, name)] => Ok(Some(name)),
            [(theirs, first), (table, second), ..] => {
                let first = if theirs.prefix == table.prefix { first.to_string() } else { theirs.key(first) };
                Err(table.error(second, &format!("`{first}` sets this already. Give only one.")))
            }
        }
    }

    /// An error about a key, or about this table if `name` is empty.
    pub fn error(&self, name: impl AsRef<str> + Copy, message: &str) -> Error {
        self.document.error(&self.key(name), message)
    }

    pub fn warn(&self, name: impl AsRef<str> + Copy, message: &str) {
        self.record.borrow_mut().warnings.push(format!("{}: {message}", self.place(name)));
    }

    /// The file, line and key, for a message that can only be given later.
    pub fn place(&self, name: impl AsRef<str> + Copy) -> String {
        self.document.place(&self.key(name))
    }

    /// Where the key's text would be, were it a path.
    pub fn locate(&self, name: Key, written: &str) -> PathBuf {
        self.document.locate(&self.key(name), written)
    }

    fn key(&self, name: impl AsRef<str> + Copy) -> String {
        if name.as_ref().is_empty() { self.prefix.clone() } else { join(&self.prefix, name.as_ref()) }
    }

    pub fn value(&self, name: impl AsRef<str> + Copy) -> Option<&'a Value> {
        self.values?.get(name.as_ref())
    }

    fn chosen(&self, name: Key) -> Option<Value> {
        self.value(name).cloned().or_else(|| self.document.kept(&self.key(name)))
    }

    /// The keys that are stored with a result.
    pub fn choices(&self) -> Entries {
        let mut choices = Entries::default();
        for Setting { key, value, .. } in &self.record.borrow().values {
            let is_stored = |(table, name)| STORED_KEYS.contains(&key.as_str()) && self.table(table).has(name);
            if key == version::KEY || key.split_once('.').is_some_and(is_stored) {
                choices.add(key, serde_json::json!(value));
            }
        }
        choices
    }

    fn read<T>(&self, name: Key, kind: &Kind<T>, value: &Value) -> Result<T> {
        let wrong = || self.error(name, &format!("expected {}, not {}.", kind.expected, shown(value)));
        let read = (kind.read)(value).ok_or_else(wrong)?;
        self.keep(name, value.clone());
        Ok(read)
    }

    fn keep(&self, name: impl AsRef<str> + Copy, value: Value) {
        self.record.borrow_mut().values.push(Setting { key: self.key(name), value, flag: None });
    }
}

fn shown(value: &Value) -> String {
    match value {
        Value::Float(number) => format!("{number:?}"),
        _ => value.to_string().chars().take(80).collect(),
    }
}
