//! The key `version`: which defaults a case has, so that what was stored goes on as it was made.
//!
//! To change a default, add a row to [`FORMER_DEFAULTS`]. The first change after a release also raises [`CURRENT`].

use toml::Value;

use super::setting::Setting;
use crate::problem::identity::Entries;

pub const KEY: &str = "version";
/// Version 1 has the defaults of release 0.1, and version 2 those of release 0.2.
pub const CURRENT: i64 = 3;

/// The last version that had a default, its key, and its value as `--set` takes it. Oldest first.
const FORMER_DEFAULTS: &[(i64, &str, &str)] =
    &[(1, "mesh.spacing", "even"), (1, "scheme.flux", "jst"), (2, "mesh.as_declared", "false")];

/// Besides its version, a result stores these keys where its case gives them.
pub const STORED_KEYS: [&str; 3] = ["mesh.spacing", "scheme.flux", "mesh.as_declared"];

/// The releases before the key filled these in, where a person would not.
const FILLED_IN: [[&str; 2]; 5] = [
    ["mesh", "scale"],
    ["gas", "gas_constant"],
    ["flow", "vortex_correction"],
    ["solver", "stages"],
    ["solver", "recover"],
];

pub fn former_default(key: &str, version: i64) -> Option<Value> {
    let row = FORMER_DEFAULTS.iter().find(|row| row.1 == key && version <= row.0);
    row.map(|(_, key, value)| Setting::of_text(key, value).value)
}

/// The version of a case file that a release before the key wrote, by its heading or else by its keys.
pub fn of_written_case(text: &str, root: &toml::Table) -> Option<i64> {
    let has = |[table, key]: [&str; 2]| root.get(table).and_then(|table| table.get(key)).is_some();
    match text.strip_prefix("# Written by sonicline ").and_then(|rest| rest.get(..4)) {
        _ if root.contains_key(KEY) => None,
        Some("0.1.") => Some(1),
        Some("0.2.") => Some(2),
        _ => FILLED_IN.into_iter().all(has).then(|| if has(["scheme", "flux"]) { 2 } else { 1 }),
    }
}

/// The settings that a stored result hands to its case, as alternatives, the likeliest first. Release 0.2 stored none,
/// and could go on with the grid or the flux of release 0.1.
pub fn handed_by(stored: &Entries) -> Vec<Vec<Setting>> {
    let settings: Vec<_> = stored.iter().map(|(key, value)| Setting::new(key, value)).collect();
    if !settings.is_empty() {
        return vec![settings];
    }
    let (even, jst) = (("mesh.spacing", "even"), ("scheme.flux", "jst"));
    let with = |keys: &[(&str, &str)]| {
        [(KEY, "2")].iter().chain(keys).map(|(key, value)| Setting::of_text(key, value)).collect()
    };
    vec![with(&[]), with(&[jst]), with(&[even]), with(&[even, jst])]
}
