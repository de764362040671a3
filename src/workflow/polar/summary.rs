//! How a sweep ended, and its summary as JSON.

use std::time::Instant;

use serde_json::{Value, json};

use super::Polar;
use crate::format::polar_table::Row;
use crate::format::summary::{keys_of, of_job};
use crate::report::polar::drag_note;
use crate::solve::Status;

/// The worst of the points. `None` while other tasks have work left: a failing exit would make `mpirun` end them.
pub fn status(polar: &Polar) -> Option<Status> {
    if polar.interrupted {
        return Some(Status::Interrupted);
    }
    let occurs = |&status: &Status| polar.rows.iter().any(|row| row.status == status);
    let worst = [Status::Diverged, Status::CycleLimit, Status::LiftOutOfReach].into_iter().find(occurs);
    (polar.missing == 0).then_some(worst.unwrap_or(Status::Converged))
}

pub fn remarks(row: &Row) -> impl Iterator<Item = String> {
    let unexplained = (!row.converged() && row.failure.is_none()).then_some("not converged. Raise stop.max_cycles.");
    let texts = row.warnings.iter().chain(&row.failure).map(String::as_str).chain(unexplained);
    texts.map(|text| format!("{}: {text}", row.point))
}

/// Those of the sweep, and then those of each point.
pub fn warnings(polar: &Polar) -> Vec<String> {
    polar.warnings.iter().cloned().chain(polar.rows.iter().flat_map(remarks)).collect()
}

pub fn to_json(polar: &Polar, title: &str, began: Instant) -> Value {
    let timing = polar.timing(began);
    of_job(
        &polar.device,
        json!({
            "title": title,
            "status": status(polar).map_or("partial", Status::name),
            "cells": polar.cells,
            "solved": polar.solved,
            "dispatches": polar.dispatches,
            "missing": polar.missing,
            "total_seconds": timing.total(),
            "timing": timing,
            "points": polar.rows.iter().map(point_json).collect::<Value>(),
            "drag_rise": polar.rises,
            "stall": polar.stalls,
            "warnings": warnings(polar),
            "notes": polar.notes.iter().cloned().chain(drag_note(&polar.rows.iter().collect::<Vec<_>>())).collect::<Value>(),
        }),
    )
}

fn point_json(row: &Row) -> Value {
    let mut point = json!({
        "mach": row.point.mach, "alpha": row.alpha, "cl": row.cl, "cd": row.cd, "cm": row.cm,
        "status": row.status.name(), "cycles": row.cycles, "work_units": row.work_units, "target": row.point.target,
    });
    let mass_flow = row.mass_flow.map(|flow| ("mass_flow_in".into(), flow.into()));
    for (key, value) in
        keys_of(row.drag).into_iter().chain(mass_flow).chain(keys_of(row.passage)).chain(keys_of(row.viscous))
    {
        point[key] = value;
    }
    if row.viscous.is_some() {
        point["unsteady"] = row.unsteady.into();
    }
    point
}
