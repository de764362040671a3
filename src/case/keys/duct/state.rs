//! The keys that give a state of the gas in a duct.

use glam::DVec2;

use crate::case::keys::stream::mach_number;
use crate::case::reader::{Table, key, number, positive};
use crate::error::Result;
use crate::gas::{Gas, Primitive};

/// The state that a table gives, with the pressure, temperature and velocity of `usual` for the rest.
pub fn state(table: &Table, gas: &Gas, usual: &Primitive) -> Result<Primitive> {
    let pressure = table.get(key::pressure, positive())?.unwrap_or(usual.pressure);
    let density = match table.choose(&[key::temperature, key::density])? {
        Some(key::density) => table.require(key::density, positive())?,
        _ => pressure / (gas.gas_constant * table.get(key::temperature, positive())?.unwrap_or(gas.temperature(usual))),
    };
    let state = Primitive { density, pressure, ..*usual };
    let speed = match table.choose(&[key::velocity, key::mach])? {
        Some(key::mach) => table.require(key::mach, mach_number())? * gas.sound_speed(&state),
        _ => table.get(key::velocity, number().described("one number, in m/s along x"))?.unwrap_or(usual.velocity.x),
    };
    Ok(Primitive { velocity: speed * DVec2::X, ..state })
}
