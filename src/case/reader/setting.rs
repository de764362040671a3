//! A value for a case key, given from outside the file.

use toml::Value;

use crate::error::{Error, Result};

#[derive(Clone, Debug, PartialEq)]
pub struct Setting {
    /// Dotted, with entries of a list counted from 1: `flow.mach`, `boundary.2.pressure`.
    pub key: String,
    pub value: Value,
    pub flag: Option<&'static str>,
}

impl Setting {
    pub fn new(key: &str, value: impl serde::Serialize) -> Self {
        // A value that TOML cannot hold becomes text, which the key then refuses.
        let value = Value::try_from(value).unwrap_or_else(|cause| cause.to_string().into());
        Self { key: key.into(), value, flag: None }
    }

    /// For those of the keys that have a value.
    pub fn of_given<T: serde::Serialize, const N: usize>(keys: [(&str, Option<T>); N]) -> Vec<Self> {
        keys.into_iter().filter_map(|(key, value)| Some(Self::new(key, value?))).collect()
    }

    /// Reads `KEY=VALUE`, where the value is TOML or a bare word.
    pub fn parse(text: &str) -> Result<Self> {
        let Some((key, value)) = text.split_once('=').filter(|(key, _)| !key.trim().is_empty()) else {
            return Err(Error::input(format!("--set {text}: expected KEY=VALUE, such as flow.mach=0.5.")));
        };
        Ok(Self::of_text(key, value).given_by("--set"))
    }

    /// The value is TOML or a bare word.
    pub fn of_text(key: &str, value: &str) -> Self {
        Self { key: key.trim().into(), value: loose_value(value.trim()), flag: None }
    }

    /// Names the flag that messages should blame.
    pub fn given_by(self, flag: &'static str) -> Self {
        Self { flag: Some(flag), ..self }
    }
}

/// Shells eat quotes, so `[summary,mach]` is a list of words, and `.5` is a number too.
fn loose_value(text: &str) -> Value {
    if let Ok(value) = text.parse::<Value>() {
        return value;
    }
    if let Ok(number) = text.parse::<f64>() {
        return number.into();
    }
    match text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        Some(items) if !items.contains(['[', '{']) => {
            Value::Array(items.split(',').map(|item| loose_value(item.trim())).collect())
        }
        _ => text.into(),
    }
}
