//! The list of keys, and what to say of one that is not on it or was not used.

use std::collections::{HashMap, HashSet};

use super::document::Document;
use super::table::Record;
use crate::case::keys::duct;
use crate::error::Result;

const TABLES: &[(&str, &str)] = &[
    ("mesh", "kind cells scale shape thickness section farfield file respace angle extent waviness rotation radii"),
    ("mesh", "stagger pitch throat spacing radius body lowest_mach"),
    ("gas", "gamma gas_constant viscosity viscosity_law prandtl"),
    ("mesh", "axisymmetric y_plus close_base"),
    ("flow", "reynolds reynolds_length model nu_tilde_ratio"),
    ("mesh", "lower upper smooth flap.hinge flap.angle ground tunnel"),
    ("flow", "mach alpha velocity pressure temperature density cl vortex_correction"),
    ("reference", "length moment_center"),
    ("exact", "kind strength center shock_angle"),
    ("scheme", "flux limiter k2 k4 dissipation"),
    ("solver", "multigrid cfl stages recover smoother"),
    ("stop", "orders max_cycles force_tolerance"),
    ("time", "end frame_interval max_steps step"),
    ("output", "files restart_interval"),
];

const LISTS: &[(&str, &str)] = &[
    ("boundary", "name side block points kind partner partner_side partner_block partner_points offset"),
    ("boundary", "total_pressure total_temperature angle mach speed velocity temperature density pressure"),
    ("initial", "region rotation circle density temperature velocity pressure"),
    ("boundary", "heat_flux"),
    ("source", "region rotation circle acceleration heat"),
];

/// The dotted keys of a two-dimensional case.
pub fn two_dimensional_keys() -> Vec<String> {
    let keys =
        |&(table, names): &(&'static str, &'static str)| names.split(' ').map(move |name| format!("{table}.{name}"));
    ["title", "version"].map(String::from).into_iter().chain(TABLES.iter().chain(LISTS).flat_map(keys)).collect()
}

/// Comes before any value is read, so that a misspelt key is not reported as a missing one.
pub fn refuse_unknown(document: &Document) -> Result<()> {
    let mut known = two_dimensional_keys();
    known.extend(duct::KEYS.iter().map(|&key| key.into()));
    for (key, value) in document.leaves() {
        let general = key.split('.').filter(|part| part.parse::<usize>().is_err()).collect::<Vec<_>>().join(".");
        let table = general.split('.').next().unwrap_or_default();
        let members = members(&general, &known);
        let message = if general != key && TABLES.iter().any(|(name, _)| *name == table) {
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
            _ => warnings.push(document.remark(&key, "has no effect in this case, and is left out.")),
        }
    }
    Ok(warnings)
}
