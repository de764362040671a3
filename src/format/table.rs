//! CSV tables of numbers.

use std::path::Path;

use crate::error::Result;
use crate::folder::{Written, atomic};
use crate::post::surface::{SurfacePoint, Wall};
use crate::solve::Sample;

pub fn write<Row: AsRef<[f64]>>(
    path: &Path,
    header: &[impl AsRef<str>],
    rows: impl IntoIterator<Item = Row>,
) -> Result<Written> {
    write_cells(path, header, rows.into_iter().map(|row| row.as_ref().iter().copied().map(number).collect()))
}

/// The first sample decides which monitors have a column.
pub fn write_history(path: &Path, history: &[Sample]) -> Result<Written> {
    let alpha_varies = history.iter().any(|sample| sample.alpha != history[0].alpha);
    let columns = |sample: &Sample| {
        let Sample { work_units, seconds, residual, .. } = *sample;
        let mut columns = vec![
            ("cycle", sample.cycle as f64),
            ("work_units", work_units),
            ("seconds", seconds),
            ("residual", residual),
        ];
        if let Some(forces) = sample.forces {
            columns.extend([("cl", forces.cl), ("cd", forces.cd), ("cm", forces.cm)]);
        }
        if let Some(flow) = sample.mass_flow {
            columns.extend([("mass_flow_in", flow.inlet), ("mass_flow_out", flow.outlet)]);
        }
        columns.extend(alpha_varies.then(|| ("alpha", sample.alpha.to_degrees())));
        columns.extend(sample.time.map(|time| ("time", time)));
        columns
    };
    let header: Vec<_> = columns(&history.first().copied().unwrap_or_default()).iter().map(|column| column.0).collect();
    let row = |sample| {
        let columns = columns(sample);
        let value = |name: &&str| columns.iter().find(|column| column.0 == *name).map_or(f64::NAN, |column| column.1);
        header.iter().map(value).collect::<Vec<_>>()
    };
    write(path, &header, history.iter().map(row))
}

pub fn write_surface(path: &Path, walls: &[Wall], is_viscous: bool) -> Result<Written> {
    let names = ["wall", "x", "y", "cp", "mach", "pressure", "cf", "y_plus", "temperature", "heat_flux"];
    let columns = if is_viscous { names.len() } else { 6 };
    let rows = walls.iter().flat_map(|wall| {
        wall.points.iter().map(|point| {
            let SurfacePoint { position: [x, y], cp, mach, pressure, cf, y_plus, temperature, heat_flux, .. } = *point;
            let values = [x, y, cp, mach, pressure, cf, y_plus, temperature, heat_flux];
            std::iter::once(wall.name.clone()).chain(values.map(number)).take(columns).collect()
        })
    });
    write_cells(path, &names[..columns], rows)
}

fn write_cells(
    path: &Path,
    header: &[impl AsRef<str>],
    mut rows: impl Iterator<Item = Vec<String>>,
) -> Result<Written> {
    // The writer's own conversion would hide that a disk is full.
    let cause = |error: csv::Error| match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => std::io::Error::other(format!("{other:?}")),
    };
    atomic::write(path, |out| {
        let mut table = csv::Writer::from_writer(out);
        table.write_record(header.iter().map(AsRef::as_ref)).map_err(cause)?;
        rows.try_for_each(|row| table.write_record(row)).map_err(cause)?;
        table.flush()
    })
}

/// The shortest text that reads back as the same number; nothing for one that is not finite.
fn number(value: f64) -> String {
    match value.abs() {
        size if !size.is_finite() => String::new(),
        size if size == 0.0 || (1e-4..1e15).contains(&size) => value.to_string(),
        _ => format!("{value:e}"),
    }
}
