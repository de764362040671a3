//! `summary.json`.

use std::io::Write;
use std::path::Path;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::timing::{Spent, Timing};
use crate::backend::{Backend, DeviceInfo, Precision};
use crate::error::Result;
use crate::folder::{Written, atomic};
use crate::solve::Status;

pub const FILE_NAME: &str = "summary.json";

#[derive(Clone, Debug)]
pub struct Summary {
    pub title: String,
    pub status: Status,
    pub backend: Backend,
    pub device: String,
    pub precision: Precision,
    pub cells: usize,
    pub cycles: usize,
    pub work_units: f64,
    pub orders: f64,
    pub solve_seconds: f64,
    pub total_seconds: f64,
    pub spent: Spent,
    pub mach_max: f64,
    pub entropy_error: f64,
    /// The keys that only some cases have, such as `cl` and `mass_flow_in`.
    pub figures: Map<String, Value>,
    /// Why the run fell short, and what to try.
    pub failure: Option<String>,
    pub warnings: Vec<String>,
    /// What was assumed or changed on the way.
    pub notes: Vec<String>,
    /// The names of the files in the run's folder.
    pub files: Vec<String>,
    /// Lines for the printed report only.
    pub details: Vec<String>,
}

impl Summary {
    /// A run on the CPU in f64, with nothing measured yet.
    pub fn new(status: Status) -> Self {
        Self {
            title: String::new(),
            status,
            backend: Backend::Cpu,
            device: "CPU".into(),
            precision: Precision::F64,
            cells: 0,
            cycles: 0,
            work_units: 0.0,
            orders: 0.0,
            solve_seconds: 0.0,
            total_seconds: 0.0,
            spent: Spent::default(),
            mach_max: f64::NAN,
            entropy_error: f64::NAN,
            figures: Map::new(),
            failure: None,
            warnings: Vec::new(),
            notes: Vec::new(),
            files: Vec::new(),
            details: Vec::new(),
        }
    }

    pub fn add(&mut self, key: &str, value: impl Into<Value>) {
        self.figures.insert(key.into(), value.into());
    }

    pub fn timing(&self) -> Timing {
        self.spent.timing(self.solve_seconds, self.total_seconds)
    }

    /// The figures that were added as the fields of a `T`, if they are there.
    pub fn group<T: DeserializeOwned>(&self) -> Option<T> {
        T::deserialize(&self.figures).ok()
    }

    /// A number that is not finite becomes `null`.
    pub fn to_json(&self) -> Value {
        let mut object = json!({
            "version": env!("CARGO_PKG_VERSION"),
            "title": self.title,
            "status": self.status.name(),
            "backend": self.backend.name(),
            "device": self.device,
            "precision": self.precision.name(),
            "cells": self.cells,
            "cycles": self.cycles,
            "work_units": self.work_units,
            "orders": self.orders,
            "solve_seconds": self.solve_seconds,
            "total_seconds": self.total_seconds,
            "timing": self.timing(),
            "mach_max": self.mach_max,
            "entropy_error": self.entropy_error,
        });
        self.figures.iter().for_each(|(key, value)| object[key] = value.clone());
        if let Some(failure) = &self.failure {
            object["failure"] = json!(failure);
        }
        object["warnings"] = json!(self.warnings);
        object["notes"] = json!(self.notes);
        object["files"] = json!(self.files);
        object
    }

    pub fn write(&self, path: &Path) -> Result<Written> {
        atomic::write(path, |out| writeln!(out, "{:#}", self.to_json()))
    }
}

/// The JSON of a job that is no single run: this program's version and the device, and then the keys of `rest`.
pub fn of_job(device: &DeviceInfo, rest: Value) -> Value {
    let (backend, precision) = (device.backend.name(), device.precision.name());
    let head = json!({ "version": env!("CARGO_PKG_VERSION"), "backend": backend, "device": device.name, "precision": precision });
    keys_of(Some(head)).into_iter().chain(keys_of(Some(rest))).collect()
}

/// The fields of a group of figures, as keys of a summary.
pub fn keys_of(group: Option<impl Serialize>) -> Map<String, Value> {
    if let Ok(Value::Object(keys)) = serde_json::to_value(group) { keys } else { Map::new() }
}

/// The files that the summary at `path` says its run wrote.
pub fn listed_files(path: &Path) -> Vec<String> {
    read(path).and_then(|mut summary| serde_json::from_value(summary["files"].take()).ok()).unwrap_or_default()
}

/// The status, cycles and cells in the summary at `path`.
pub fn progress(path: &Path) -> Option<(String, usize, usize)> {
    let summary = read(path)?;
    let count = |key: &str| summary[key].as_u64()?.try_into().ok();
    Some((summary["status"].as_str()?.into(), count("cycles")?, count("cells")?))
}

/// `None` if the file is not a run's summary.
fn read(path: &Path) -> Option<Value> {
    let bytes = path.is_file().then(|| super::text::read(path))?.ok()?;
    serde_json::from_slice(&bytes).ok().filter(|summary: &Value| summary.get("work_units").is_some())
}
