//! The keys of a case as they were given, and where each came from.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use toml::Value;
use toml::de::{DeTable, DeValue};

use super::setting::Setting;
use super::version;
use crate::error::{Error, Result};
use crate::format::grid::GridFile;
use crate::mesh::Block;

/// The file, beside the case file of a run, for a grid that was given in memory.
pub const GRID_FILE: &str = "grid.p2d";

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    Line(usize),
    /// Given from outside the file, perhaps by a flag, in the nth batch of settings.
    Outside {
        flag: Option<&'static str>,
        batch: usize,
    },
}

impl Origin {
    /// The file is batch 0.
    pub fn batch(self) -> usize {
        match self {
            Self::Line(_) => 0,
            Self::Outside { batch, .. } => batch,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Document {
    /// What messages call this case.
    label: String,
    /// What paths in the file are relative to.
    folder: PathBuf,
    pub root: toml::Table,
    /// What a stored case or result was made with, for keys that are not given. The first of a key counts.
    pub kept: Vec<Setting>,
    /// What stands for `mesh.file`, where a program gave the points.
    pub grid: Option<Arc<[Block]>>,
    /// The grid file that was read last. Copies share it, so that a sweep reads its grid once.
    pub grid_file: Arc<Mutex<Option<Arc<GridFile>>>>,
    /// By dotted key, with the entries of a list of tables counted from 1.
    origins: BTreeMap<String, Origin>,
}

impl Document {
    pub fn parse(label: &str, folder: &Path, text: &str) -> Result<Self> {
        let line_starts: Vec<_> = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        let line_of = |offset: usize| 1 + line_starts.partition_point(|&start| start <= offset);
        let refuse = |cause: toml::de::Error| {
            let line = line_of(cause.span().map_or(0, |span| span.start));
            let written = text.lines().nth(line - 1).unwrap_or_default();
            Error::input(format!("{label}, line {line}: {}", syntax_message(cause.message(), written)))
        };
        let mut origins = BTreeMap::new();
        note_lines(DeTable::parse(text).map_err(refuse)?.get_ref(), "", &line_of, &mut origins);
        let root = text.parse().map_err(refuse)?;
        let kept = Setting::of_given([(version::KEY, version::of_written_case(text, &root))]);
        Ok(Self {
            label: label.into(),
            folder: folder.into(),
            root,
            kept,
            grid: None,
            grid_file: Arc::default(),
            origins,
        })
    }

    /// A case that has no file.
    pub fn of_keys(label: &str, keys: &[Setting]) -> Result<Self> {
        let mut document = Self { label: label.into(), ..Self::default() };
        document.apply(keys).map(|()| document)
    }

    /// What takes the place of today's default for a key.
    pub fn kept(&self, key: &str) -> Option<Value> {
        let stored = |key: &str| self.kept.iter().find(|setting| setting.key == key).map(|setting| &setting.value);
        let version = || self.root.get(version::KEY).or(stored(version::KEY))?.as_integer();
        stored(key).cloned().or_else(|| version::former_default(key, version()?))
    }

    pub fn apply(&mut self, settings: &[Setting]) -> Result<()> {
        let batch = 1 + self.origins.values().map(|origin| origin.batch()).max().unwrap_or(0);
        settings.iter().try_for_each(|setting| self.set(setting, batch))
    }

    fn set(&mut self, Setting { key, value, flag }: &Setting, batch: usize) -> Result<()> {
        // The later points of a sweep come from the flag that gave the first.
        let earlier = if let Some(Origin::Outside { flag, .. }) = self.origins.get(key) { *flag } else { None };
        let origin = Origin::Outside { flag: flag.or(earlier), batch };
        let parts: Vec<_> = key.split('.').collect();
        for known in Vec::from_iter(self.inside(key).map(|(known, _)| known.clone())) {
            self.origins.remove(&known);
        }
        let mut leaves = vec![(key.clone(), value)];
        collect_keys(value, key.clone(), &mut leaves);
        self.origins.extend(leaves.into_iter().map(|(key, _)| (key, origin)));
        for length in 1..parts.len() {
            self.origins.entry(parts[..length].join(".")).or_insert(origin);
        }
        place_in(&mut self.root, &parts, value.clone()).map_err(|message| self.error(key, &message))
    }

    /// The keys within a table, which lie side by side because `/` follows `.`.
    fn inside(&self, table: &str) -> impl Iterator<Item = (&String, &Origin)> {
        self.origins.range(format!("{table}.")..format!("{table}/"))
    }

    /// Where a key, or else the nearest table round it, was given.
    pub fn origin(&self, mut key: &str) -> Option<Origin> {
        loop {
            match self.origins.get(key) {
                Some(&origin) => return Some(origin),
                None => key = key.rsplit_once('.')?.0,
            }
        }
    }

    /// A path that the key holds: from the case file's folder, or from the working one if given outside.
    pub fn locate(&self, key: &str, written: &str) -> PathBuf {
        if matches!(self.origin(key), Some(Origin::Line(_))) { self.folder.join(written) } else { written.into() }
    }

    /// The file, line and key, for a message.
    pub fn place(&self, key: &str) -> String {
        let (label, is_given) = (&self.label, self.origins.contains_key(key));
        match self.origin(key) {
            Some(Origin::Line(_)) if self.inside(key).any(|(_, origin)| origin.batch() > 0) => {
                format!("{label}, with the settings given: {key}")
            }
            Some(Origin::Line(line)) => format!("{label}, line {line}: {key}"),
            // A flag that only made the table is not to blame for a key that the table lacks.
            Some(Origin::Outside { flag: Some(flag), .. }) if is_given => format!("{key} (from {flag})"),
            Some(Origin::Outside { flag: None, .. }) if is_given => key.into(),
            _ => format!("{label}: {key}"),
        }
    }

    pub fn error(&self, key: &str, cause: &str) -> Error {
        Error::input(cause).about(self.place(key))
    }

    /// Every value and every empty table, with its dotted key.
    pub fn leaves(&self) -> Vec<(String, &Value)> {
        let mut keys = Vec::new();
        for (name, value) in &self.root {
            collect_keys(value, join("", name), &mut keys);
        }
        keys
    }
}

/// A name with a dot in it keeps its quotes, so that it cannot pass for a key of a table.
pub fn join(prefix: &str, name: &str) -> String {
    let name = if name.contains('.') { format!("{name:?}") } else { name.into() };
    if prefix.is_empty() { name } else { format!("{prefix}.{name}") }
}

fn collect_keys<'a>(value: &'a Value, key: String, keys: &mut Vec<(String, &'a Value)>) {
    match value {
        Value::Table(table) if !table.is_empty() => {
            table.iter().for_each(|(name, value)| collect_keys(value, join(&key, name), keys));
        }
        Value::Array(items) if !items.is_empty() && items.iter().all(Value::is_table) => {
            items.iter().zip(1..).for_each(|(item, index)| collect_keys(item, format!("{key}.{index}"), keys));
        }
        _ => keys.push((key, value)),
    }
}

fn note_lines(table: &DeTable, prefix: &str, line_of: &dyn Fn(usize) -> usize, origins: &mut BTreeMap<String, Origin>) {
    for (name, value) in table {
        let key = join(prefix, name.get_ref());
        match value.get_ref() {
            DeValue::Table(inner) => note_lines(inner, &key, line_of, origins),
            DeValue::Array(items) => {
                for (item, index) in items.iter().zip(1..) {
                    if let DeValue::Table(inner) = item.get_ref() {
                        origins.insert(format!("{key}.{index}"), Origin::Line(line_of(item.span().start)));
                        note_lines(inner, &format!("{key}.{index}"), line_of, origins);
                    }
                }
            }
            _ => {}
        }
        origins.insert(key, Origin::Line(line_of(name.span().start)));
    }
}

fn place_in(table: &mut toml::Table, parts: &[&str], value: Value) -> std::result::Result<(), String> {
    let is_list = parts.get(1).is_some_and(|part| part.parse::<usize>().is_ok());
    let empty = if is_list { Value::Array(Vec::new()) } else { empty_table() };
    place(table.entry(parts[0]).or_insert(empty), &parts[1..], value)
}

fn place(slot: &mut Value, parts: &[&str], value: Value) -> std::result::Result<(), String> {
    match (slot, parts) {
        (slot, []) => {
            *slot = value;
            Ok(())
        }
        (Value::Table(table), _) => place_in(table, parts, value),
        (Value::Array(entries), [part, rest @ ..]) if entries.last().is_none_or(Value::is_table) => {
            let next = entries.len() + 1;
            let Some(index) = part.parse().ok().filter(|index| (1..=next).contains(index)) else {
                return Err(format!(
                    "name the entry by its number, as in boundary.1.kind. Number {next} adds an entry."
                ));
            };
            entries.resize(entries.len().max(index), empty_table());
            place(&mut entries[index - 1], rest, value)
        }
        (_, [part, ..]) => Err(format!("what comes before `{part}` is a value and not a table. Set it whole.")),
    }
}

pub fn empty_table() -> Value {
    toml::Table::new().into()
}

/// The parser's complaint, with the remedy for the slips that people make most.
fn syntax_message(cause: &str, line: &str) -> String {
    let code = line.split('#').next().unwrap_or_default().trim();
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let hint = if code.contains(['“', '”', '‘', '’']) {
        "Use straight quotes (\"), not curly ones."
    } else if code.contains(['−', '–', '\u{a0}']) {
        "Retype the line: it has a typographic dash or space."
    } else if cause.contains("duplicate") {
        "Give each key and table once; write [[name]] for a list of tables."
    } else if value.contains('\\') {
        "Write a path with / or put it in single quotes."
    } else if value.starts_with(|first: char| first.is_ascii_digit() || "+-.".contains(first)) {
        "Write numbers like 0.5 or 1e-4, with no unit, and lists like [1, 2]."
    } else if value.starts_with(char::is_alphabetic) {
        "Put text in quotes; true and false are in lower case."
    } else {
        "A case file is TOML: [table] lines, `key = value` lines and # comments."
    };
    let shown: String = line.trim().chars().filter(|letter| !letter.is_control()).take(80).collect();
    format!("{} in `{shown}`. {hint}", cause.trim().replace('\n', ", "))
}
