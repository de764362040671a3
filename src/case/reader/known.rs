//! What to say of a key that is unknown, or was not used.

use std::collections::{HashMap, HashSet};

use super::document::{Document, join};
use super::key::{DECLARED, LISTS};
use super::table::Record;
use crate::error::Result;

/// Every key, dotted.
pub fn keys() -> Vec<String> {
    let dotted = |(tables, names): &'static (&str, &[&str])| {
        tables.split(' ').flat_map(|table| names.iter().map(|name| join(table, name)))
    };
    DECLARED.iter().flat_map(dotted).collect()
}

/// Comes before any value is read, so that a misspelt key is not reported as a missing one.
pub fn refuse_unknown(document: &Document) -> Result<()> {
    let known = keys();
    for (key, value) in document.leaves() {
        let general = key.split('.').filter(|part| part.parse::<usize>().is_err()).collect::<Vec<_>>().join(".");
        let table = general.split('.').next().unwrap_or_default();
        let members = members(&general, &known);
        let message = if general != key && !LISTS.contains(&table) && !self::members(table, &known).is_empty() {
            format!("there is only one `{table}` table. Write [{table}], with single brackets.")
        } else if known.contains(&general) {
            continue;
        } else if members.is_empty() {
            unknown_message(&general, &known)
        } else if value.is_table() || value.as_array().is_some_and(Vec::is_empty) {
            continue;
        } else {
            format!("this is a table, not a value. Its keys are {}.", members.join(", "))
        };
        return Err(document.error(&key, &message));
    }
    Ok(())
}

fn members<'a>(table: &str, known: &'a [String]) -> Vec<&'a str> {
    let mut seen = HashSet::new();
    known
        .iter()
        .filter_map(|key| key.strip_prefix(table)?.strip_prefix('.'))
        .filter(|name| seen.insert(*name))
        .collect()
}

fn unknown_message(key: &str, known: &[String]) -> String {
    let key = key.to_lowercase();
    let (table, name) = key.rsplit_once('.').unwrap_or(("", &key));
    let distance = |candidate: &&String| {
        let (their_table, their_name) = candidate.rsplit_once('.').unwrap_or(("", candidate));
        // A key under the wrong heading is as common a slip as a wrong letter.
        let moved = strsim::osa_distance(table, their_table).min(if name == their_name { 1 } else { 5 });
        let shortened =
            name.len() > 2 && their_name.contains(name) || their_name.len() > 3 && name.contains(their_name);
        let respelt = strsim::osa_distance(name, their_name).min(if shortened { 2 } else { usize::MAX });
        let bare_table = if table.is_empty() { 2 * strsim::osa_distance(name, their_table) + 1 } else { usize::MAX };
        (2 * respelt + moved).min(bare_table)
    };
    let nearest = known.iter().min_by_key(distance).expect("there are keys");
    let siblings = members(table, known);
    let mut message = format!("unknown key. The nearest is `{nearest}`.");
    if distance(&nearest) > 3 && !siblings.is_empty() {
        message += &format!(" `{table}` takes {}.", siblings.join(", "));
    }
    message
}

/// A stray key in the mesh or in an entry means that the case is not what its writer thinks: that is an error.
/// Other unused keys, and those left over from a `kind` that a setting replaced, are warnings.
pub fn report_unused(document: &Document, record: &Record) -> Result<Vec<String>> {
    let used: HashSet<_> = record.values.iter().map(|setting| &setting.key).chain(&record.displaced).collect();
    let values: HashMap<_, _> = record.values.iter().rev().map(|setting| (&setting.key, setting)).collect();
    let batch = |key: &str| document.origin(key).map(|origin| origin.batch());
    let mut warnings = Vec::new();
    for (key, value) in document.leaves() {
        if used.contains(&key) || value.is_table() || value.as_array().is_some_and(Vec::is_empty) {
            continue;
        }
        let table = key.rsplit_once('.').map_or("", |(table, _)| table);
        let kind_key = format!("{table}.kind");
        match values.get(&kind_key) {
            Some(kind) if batch(&key) >= batch(&kind_key) => {
                return Err(document.error(&key, &format!("does not apply where kind = {}. Remove it.", kind.value)));
            }
            _ => warnings.push(format!("{}: has no effect in this case, and is left out.", document.place(&key))),
        }
    }
    Ok(warnings)
}
