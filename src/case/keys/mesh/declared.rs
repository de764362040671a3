//! What a grid or a section's file declares, as the defaults of a case's keys.

use std::sync::Arc;

use super::MeshKind;
use crate::case::reader::{Key, Table, boolean, key};
use crate::error::Result;
use crate::format::grid::{Declared, GridFile};
use crate::format::units::Unit;
use crate::format::{neutral_map, section};

#[derive(Clone, Default)]
pub struct Declarations {
    /// A fault in the file waits until the mesh is asked for, so that faults in the keys are told first.
    pub grid: Option<Result<Arc<GridFile>>>,
    /// Empty if `mesh.as_declared` is false.
    pub followed: Declared,
    pub notes: Vec<String>,
}

impl Declarations {
    pub fn read(root: &Table, kind: MeshKind) -> Result<Self> {
        let table = &root.table("mesh");
        let grid = match kind {
            MeshKind::File | MeshKind::Plot3d if table.given_grid(key::file).is_none() => Some(grid(table)?),
            _ => None,
        };
        let declared = match (&grid, kind) {
            (Some(Ok(grid)), _) => grid.declared().clone(),
            (_, MeshKind::Airfoil | MeshKind::Cascade) => of_points(table, key::section),
            (_, MeshKind::Blunt) => of_points(table, key::body),
            _ => Declared::default(),
        };
        let unit = if declared.unit == Unit::Metres(1.0) { Unit::Absent } else { declared.unit };
        let declared = Declared { unit, ..declared };
        if declared == Declared::default() {
            return Ok(Self { grid, ..Self::default() });
        }
        if !table.or(key::as_declared, boolean(), true)? {
            let note = "With mesh.as_declared = false, the unit, axis, groups, periodic pairs or offset of α that the \
                        file declares are not followed.";
            return Ok(Self { grid, followed: Declared::default(), notes: vec![note.into()] });
        }
        if let Some(what) = declared.unmet {
            let remedy = "Change the file, or set mesh.as_declared = false and pose the case with its own keys";
            return Err(
                table.error(key::file, &format!("the file declares {what}, which cannot be followed. {remedy}."))
            );
        }
        let mut notes = Vec::new();
        match (unit, table.has(key::scale)) {
            (Unit::Absent, _) => {}
            (Unit::Metres(size), false) => notes.push(format!("The file's unit is {size} m, so mesh.scale = {size}.")),
            (Unit::Metres(size), true) => {
                notes.push(format!("The case's mesh.scale replaces the file's unit of {size} m."))
            }
            (_, true) => {}
            (_, false) => {
                return Err(table.error(key::scale, "the file's unit of length is not known. Give its size in metres."));
            }
        }
        if declared.is_axisymmetric {
            notes.push(match table.get(key::axisymmetric, boolean())? {
                Some(false) => {
                    "The file has an axis or is a wedge, but mesh.axisymmetric = false makes the flow planar.".into()
                }
                _ => "The file has an axis or is a wedge, so the flow is axisymmetric about x.".into(),
            });
        }
        if declared.alpha != 0.0 {
            notes.push(format!("As in SU2, the file's AOA_OFFSET of {}° is added to flow.alpha.", declared.alpha));
        }
        Ok(Self { grid, followed: declared, notes })
    }

    /// The default of `mesh.scale`.
    pub fn scale(&self) -> f64 {
        if let Unit::Metres(size) = self.followed.unit { size } else { 1.0 }
    }
}

fn grid(table: &Table) -> Result<Result<Arc<GridFile>>> {
    let path = table.path(key::file)?.ok_or_else(|| table.error(key::file, "missing. Give the path of a grid."))?;
    if let Some(map) = neutral_map::beside(&path) {
        table.note_input(&map);
    }
    Ok(table.grid_file(&path))
}

/// Any fault in the key or its file is told when the points are read.
fn of_points(table: &Table, key: Key) -> Declared {
    let path = table
        .value(key)
        .and_then(toml::Value::as_str)
        .map(|name| table.locate(key, name))
        .filter(|path| path.is_file());
    Declared { unit: path.and_then(|path| section::unit(&path).ok()).unwrap_or_default(), ..Declared::default() }
}
