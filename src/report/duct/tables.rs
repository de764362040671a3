//! A duct's CSV files. The lead's columns have plain names; those of theory and of other schemes have a prefix.

use std::path::Path;

use super::comparison::{Comparison, QUANTITIES, Run};
use crate::duct::Recording;
use crate::error::Result;
use crate::folder::Written;
use crate::format::table;

pub fn profile(path: &Path, comparison: &Comparison) -> Result<Written> {
    let problem = comparison.problem;
    let centers = problem.centers();
    let areas = centers.iter().map(|x| problem.shape.area(*x)).collect();
    let mut columns = vec![("x".into(), centers), ("area".into(), areas)];
    let computed = comparison.alike().map(|run| (prefix(comparison, run), &run.solution.cells));
    for (prefix, cells) in computed.chain(comparison.theory.iter().map(|theory| ("exact_".into(), &theory.cells))) {
        for (name, _, value) in QUANTITIES {
            columns.push((format!("{prefix}{name}"), cells.iter().map(|cell| value(&problem.gas, cell)).collect()));
        }
    }
    write(path, &columns)
}

pub fn probes(path: &Path, comparison: &Comparison) -> Result<Written> {
    let times = &comparison.lead.solution.recording.times;
    let mut columns = vec![("time".into(), times.clone())];
    for run in comparison.alike() {
        for probe in 0..comparison.problem.probes.len() {
            let pressures = times.iter().map(|time| pressure_at(&run.solution.recording, probe, *time)).collect();
            columns.push((format!("{}pressure_{}", prefix(comparison, run), probe + 1), pressures));
        }
    }
    write(path, &columns)
}

fn prefix(comparison: &Comparison, run: &Run) -> String {
    if run.scheme == comparison.lead.scheme { String::new() } else { format!("{}_", run.scheme.name()) }
}

/// Each scheme has time steps of its own.
fn pressure_at(recording: &Recording, probe: usize, time: f64) -> f64 {
    let (times, pressures) = (&recording.times, &recording.probes[probe]);
    let next = times.partition_point(|earlier| *earlier < time);
    if times[next] == time {
        return pressures[next];
    }
    pressures[next] - (pressures[next] - pressures[next - 1]) * (times[next] - time) / (times[next] - times[next - 1])
}

fn write(path: &Path, columns: &[(String, Vec<f64>)]) -> Result<Written> {
    let header: Vec<&String> = columns.iter().map(|(name, _)| name).collect();
    let row = |index| columns.iter().map(|(_, values)| values[index]).collect::<Vec<f64>>();
    table::write(path, &header, (0..columns[0].1.len()).map(row))
}
