//! `[[source]]`: body forces and heat, region by region. Where regions overlap, they add up.

use std::sync::Arc;

use super::region::Region;
use crate::case::reader::{Table, key, number, vector};
use crate::error::Result;
use crate::mesh::Mesh;
use crate::problem::identity::Entries;
use crate::problem::{Source, Sources};

#[derive(Clone)]
pub struct Zone {
    region: Region,
    source: Source,
}

impl Zone {
    pub fn read(entry: &Table) -> Result<Self> {
        let region = Region::read(entry)?;
        if !entry.has(key::acceleration) && !entry.has(key::heat) {
            return Err(entry.error("", "adds nothing. Give `acceleration` in m/s², or `heat` in W/m³."));
        }
        let acceleration = entry.get(key::acceleration, vector())?.unwrap_or_default();
        Ok(Self { region, source: Source { acceleration, heat: entry.get(key::heat, number())?.unwrap_or(0.0) } })
    }

    pub fn warning_if_outside(&self, mesh: &Mesh) -> Option<String> {
        self.region.warning_if_outside(mesh)
    }
}

pub fn combined(zones: &[Zone], is_axisymmetric: bool) -> Option<Sources> {
    let mut entries = Entries::default();
    for (Zone { region, source: Source { acceleration, heat } }, number) in zones.iter().zip(1..) {
        entries.add(&format!("{number}.region"), region.numbers());
        entries.add(&format!("{number}.acceleration"), acceleration.to_array()).add(&format!("{number}.heat"), *heat);
    }
    let (is_empty, zones) = (zones.is_empty(), zones.to_vec());
    let in_cell = Arc::new(move |corners| {
        zones.iter().fold(Source::default(), |sum, Zone { region, source }| {
            let share = region.share_of(corners, is_axisymmetric);
            Source {
                acceleration: sum.acceleration + share * source.acceleration,
                heat: sum.heat + share * source.heat,
            }
        })
    });
    (!is_empty).then_some(Sources { in_cell, entries })
}
