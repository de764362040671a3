//! Named values that tell a stored result of one problem from that of another.
//!
//! Each part of a problem lists its own entries, by a destructuring without `..`, so that a new field does not compile
//! until it has been given an entry or deliberately left out. Names are stored in users' files: never change one. Give
//! a new entry the default that describes the versions before it, with [`Entries::add_unless`].

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::gas::{Gas, Primitive};

/// Lets through the last bits of a sine or a power, which differ between platforms.
pub const ROUNDING: f64 = 1e-9;
/// Numbers below this are compared as if they were this large, so that a rounded zero equals zero.
const SMALLEST_SCALE: f64 = 1e-3;
/// A message names no more entries than this.
const MOST_NAMES: usize = 3;

/// A problem's entries, grouped by what each can change.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Identity {
    /// Filled only where the mesh itself is not stored.
    pub mesh: Entries,
    /// What, with the mesh, fixes the flow field.
    pub flow: Entries,
    /// What turns forces into coefficients.
    pub reference: Entries,
    /// When the run has its answer.
    pub stop: Entries,
    /// How the answer is approached, which matters only if it was not reached.
    pub iteration: Entries,
    /// Case keys that a later run takes over in order to go on. They are not compared.
    #[serde(default)]
    pub choices: Entries,
}

/// An entry that has its default is not stored. So a file from before the entry existed counts as having the default.
/// Numbers are in SI units and radians.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Entries(BTreeMap<String, Value>);

impl Entries {
    pub fn add(&mut self, name: &str, value: impl Into<Value>) -> &mut Self {
        let earlier = self.0.insert(name.into(), value.into());
        debug_assert!(earlier.is_none(), "two entries are called {name}");
        self
    }

    /// `default` is part of the file formats: it stays, even if the default of the case's key changes.
    pub fn add_unless<T: Into<Value> + PartialEq>(&mut self, name: &str, value: T, default: T) -> &mut Self {
        if value == default { self } else { self.add(name, value) }
    }

    pub fn iter(&self) -> impl Iterator<Item = (&String, &Value)> {
        self.0.iter()
    }

    pub fn has(&self, name: &str, value: impl Into<Value>) -> bool {
        self.0.get(name) == Some(&value.into())
    }

    /// Adds each of `entries` as `prefix.name`.
    pub fn add_under(&mut self, prefix: &str, entries: Self) {
        self.0.extend(entries.0.into_iter().map(|(name, value)| (format!("{prefix}.{name}"), value)));
    }

    pub(super) fn add_gas(&mut self, &Gas { gamma, gas_constant }: &Gas) {
        self.add("gas.gamma", gamma).add("gas.gas_constant", gas_constant);
    }

    /// Names the entries that differ by more than rounding, for a message. `None` if there are none.
    pub fn difference(&self, other: &Self) -> Option<String> {
        let names: BTreeSet<&str> = self.0.keys().chain(other.0.keys()).map(String::as_str).collect();
        let is_same = |name: &str| self.0.get(name).zip(other.0.get(name)).is_some_and(|(a, b)| agree(a, b));
        let mut names: Vec<_> = names.into_iter().filter(|name| !is_same(name)).collect();
        // Boundaries often differ only because they follow the stream.
        names.sort_by_key(|name| name.starts_with("boundary."));
        let shown: Vec<_> = names.iter().take(MOST_NAMES).map(|name| name.escape_debug().to_string()).collect();
        let more = if names.len() > MOST_NAMES { " and more" } else { "" };
        (!names.is_empty()).then(|| shown.join(", ") + more)
    }
}

fn agree(a: &Value, b: &Value) -> bool {
    match (a, b) {
        (Value::Array(a), Value::Array(b)) => a.len() == b.len() && a.iter().zip(b).all(|(a, b)| agree(a, b)),
        _ => a.as_f64().zip(b.as_f64()).map_or(a == b, |(a, b)| close(a, b)),
    }
}

/// Equal but for rounding.
pub fn close(a: f64, b: f64) -> bool {
    (a - b).abs() <= ROUNDING * a.abs().max(b.abs()).max(SMALLEST_SCALE)
}

pub(super) fn state_numbers(&Primitive { density, velocity, pressure }: &Primitive) -> [f64; 4] {
    [density, velocity.x, velocity.y, pressure]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_entry_that_a_file_lacks_counts_as_its_default() {
        let stored: Entries = serde_json::from_str(r#"{"gas.gamma": 1.4}"#).unwrap();
        let with = |gamma, viscosity| {
            Entries::default().add("gas.gamma", gamma).add_unless("gas.viscosity", viscosity, 0.0).clone()
        };
        assert_eq!(stored.difference(&with(1.4 + 1e-12, 0.0)), None);
        assert_eq!(stored.difference(&with(1.4, 1.8e-5)).unwrap(), "gas.viscosity");
        assert_eq!(with(1.4, 1.8e-5).difference(&stored).unwrap(), "gas.viscosity");
        assert_eq!(with(1.3, 1.8e-5).difference(&with(1.4, 1.9e-5)).unwrap(), "gas.gamma, gas.viscosity");
    }
}
