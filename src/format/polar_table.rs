//! `polar.csv`, and the record of one point that it is built from. Angles are in degrees.

use std::io::Write;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::digits;
use super::positional::PolarLists;
use crate::error::{Error, Result};
use crate::folder::{Written, atomic};
use crate::post::drag::DragParts;
use crate::post::friction::ViscousFigures;
use crate::post::passage::Passage;
use crate::problem::identity::Identity;
use crate::solve::Status;

/// Version 1 had lists of numbers for an identity.
const VERSION: u32 = 2;

/// What a point holds fixed besides its Mach number.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Target {
    Alpha(f64),
    Cl(f64),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub mach: f64,
    pub target: Target,
    /// Absent in inviscid flow, and where the case gives a viscosity in its place.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reynolds: Option<f64>,
}

/// What came of one point. Forces are absent if it diverged.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    #[serde(flatten)]
    pub point: Point,
    pub alpha: f64,
    pub cl: Option<f64>,
    pub cd: Option<f64>,
    pub cm: Option<f64>,
    #[serde(with = "status_name")]
    pub status: Status,
    pub cycles: usize,
    pub work_units: f64,
    /// The Mach number that the lowest wall pressure gives without loss.
    pub wall_mach_max: Option<f64>,
    /// Like the next two, absent from the records of release 0.1.
    pub drag: Option<DragParts>,
    pub passage: Option<Passage>,
    pub mass_flow: Option<f64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub viscous: Option<ViscousFigures>,
    /// Whether the flow sheds vortices, and so has no steady state or only an unstable one.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unsteady: bool,
    pub failure: Option<String>,
    pub warnings: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct Record<I> {
    version: u32,
    row: Row,
    identity: I,
}

impl Target {
    pub fn key_and_value(self) -> (&'static str, f64) {
        match self {
            Self::Alpha(alpha) => ("alpha", alpha),
            Self::Cl(cl) => ("cl", cl),
        }
    }
}

impl Point {
    pub fn file_name(&self) -> String {
        let (key, value) = self.target.key_and_value();
        let reynolds = self.reynolds.map_or(String::new(), |reynolds| format!("_re{reynolds}"));
        format!("mach{}_{key}{value}{reynolds}.json", self.mach)
    }

    /// Whether the two differ only in their angle or lift.
    pub fn has_stream_of(&self, other: &Self) -> bool {
        (self.mach, self.reynolds) == (other.mach, other.reynolds)
    }
}

impl std::fmt::Display for Point {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (key, value) = self.target.key_and_value();
        let reynolds = self.reynolds.map_or(String::new(), |reynolds| format!(", Re {}", digits::reynolds(reynolds)));
        write!(out, "Mach {}{reynolds}, {key} {value}", self.mach)
    }
}

impl Row {
    pub fn converged(&self) -> bool {
        self.status == Status::Converged
    }
}

pub fn write_table(path: &Path, rows: &[&Row]) -> Result<Written> {
    atomic::write(path, |out| {
        let mut table = csv::WriterBuilder::new().has_headers(false).from_writer(out);
        let is_viscous = rows.iter().any(|row| row.viscous.is_some());
        let more = ["reynolds", "cd_pressure", "cd_friction"].into_iter().filter(|_| is_viscous);
        table.write_record(["mach", "alpha", "cl", "cd", "cm", "status", "cycles"].into_iter().chain(more))?;
        for row in rows {
            let usual = (row.point.mach, row.alpha, row.cl, row.cd, row.cm, row.status.name(), row.cycles);
            let more = row.viscous.map_or([None; 3], |it| [Some(it.reynolds), it.cd_pressure, it.cd_friction]);
            if is_viscous { table.serialize((usual, more)) } else { table.serialize(usual) }?;
        }
        table.flush()
    })
}

pub fn write_record(path: &Path, row: Row, identity: Identity) -> Result<Written> {
    atomic::write(path, |out| {
        serde_json::to_writer(&mut *out, &Record { version: VERSION, row, identity })?;
        writeln!(out)
    })
}

pub fn read_record(path: &Path) -> Result<(Row, Identity)> {
    let bytes = std::fs::read(path).map_err(|cause| Error::unreadable(path, &cause))?;
    parse_record(&bytes).filter(|(row, _)| path.ends_with(row.point.file_name())).ok_or_else(|| {
        Error::input("not a polar point that this version can read. Delete it to solve the point again.")
            .about(path.display())
    })
}

fn parse_record(bytes: &[u8]) -> Option<(Row, Identity)> {
    if let Ok(Record { version: VERSION, row, identity }) = serde_json::from_slice(bytes) {
        return Some((row, identity));
    }
    let Record::<PolarLists> { version: 1, row, identity } = serde_json::from_slice(bytes).ok()? else { return None };
    Some((row, identity.named()?))
}

mod status_name {
    use serde::{Deserialize, Deserializer, Serializer, de};

    use crate::solve::Status;

    pub fn serialize<S: Serializer>(status: &Status, out: S) -> Result<S::Ok, S::Error> {
        out.serialize_str(status.name())
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(source: D) -> Result<Status, D::Error> {
        String::deserialize(source)?.parse().map_err(de::Error::custom)
    }
}
