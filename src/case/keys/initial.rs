//! `[[initial]]`: the starting state, region by region.

use std::sync::Arc;

use super::region::Region;
use super::stream::FreeStream;
use crate::case::reader::{Table, key, vector};
use crate::error::Result;
use crate::gas::Primitive;
use crate::problem::Profile;

#[derive(Clone)]
pub struct Layer {
    pub region: Region,
    state: Primitive,
}

impl Layer {
    pub fn read(entry: &Table, stream: &FreeStream) -> Result<Self> {
        let region = Region::read(entry)?;
        let (pressure, temperature) = stream.pressure_and_temperature(entry)?;
        let velocity = entry.get(key::velocity, vector())?.unwrap_or(stream.state.velocity);
        Ok(Self { region, state: Primitive { velocity, ..stream.gas.stream(0.0, 0.0, pressure, temperature) } })
    }
}

/// Later layers lie over earlier ones, and all of them over `below`.
pub fn layered(layers: &[Layer], below: Profile) -> Profile {
    let layers = layers.to_vec();
    Arc::new(move |point| {
        layers.iter().rfind(|layer| layer.region.contains(point)).map_or_else(|| below(point), |top| top.state)
    })
}

pub fn uniform(state: Primitive) -> Profile {
    Arc::new(move |_| state)
}
