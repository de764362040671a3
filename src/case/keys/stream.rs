//! `[gas]` and `[flow]`, and states that default to the stream.

use glam::DVec2;

use crate::case::reader::{Kind, Table, angle, between, key, non_negative, number, positive, vector};
use crate::error::Result;
use crate::gas::{Gas, Primitive};

pub fn gas(root: &Table) -> Result<Gas> {
    let table = root.table("gas");
    let ratio =
        number().such_that("a ratio of specific heats above 1, up to 10", |&gamma| gamma > 1.0 && gamma <= 10.0);
    Ok(Gas {
        gamma: table.or(key::gamma, ratio, Gas::AIR.gamma)?,
        gas_constant: table.or(key::gas_constant, positive(), Gas::AIR.gas_constant)?,
    })
}

pub fn mach_number() -> Kind<f64> {
    between(0.0, 100.0).described("a Mach number from 0 to 100")
}

/// The free stream, or the reference state of a channel.
#[derive(Clone, Copy, Debug)]
pub struct FreeStream {
    pub gas: Gas,
    pub state: Primitive,
    /// Kept apart from the velocity, which has no direction at rest.
    pub angle: f64,
    /// Whether the case gives a speed at all.
    pub is_given: bool,
    /// The lift coefficient to adjust the angle to.
    pub lift: Option<f64>,
}

impl FreeStream {
    /// `offset` is added to `flow.alpha`, in radians.
    pub fn read(root: &Table, offset: f64) -> Result<Self> {
        let (gas, flow) = (gas(root)?, root.table("flow"));
        let pressure = flow.or(key::pressure, positive(), 101325.0)?;
        let temperature = match flow.choose(&[key::temperature, key::density])? {
            Some(key::density) => pressure / (gas.gas_constant * flow.require(key::density, positive())?),
            _ => flow.or(key::temperature, positive(), 288.15)?,
        };
        let mut lift = None;
        let speed_key = flow.choose(&[key::mach, key::velocity])?;
        let (mach, angle) = if speed_key == Some(key::velocity) {
            let velocity = flow.require(key::velocity, vector())?;
            if let Some(key @ (key::alpha | key::cl)) = flow.choose(&[key::velocity, key::alpha, key::cl])? {
                return Err(flow.error(key, "`velocity` sets the direction already. Give `mach` in its place."));
            }
            (velocity.length() / (gas.gamma * gas.gas_constant * temperature).sqrt(), velocity.to_angle())
        } else {
            let mach = flow.get(key::mach, mach_number())?.unwrap_or(0.0);
            if flow.choose(&[key::alpha, key::cl])? == Some(key::cl) {
                lift = flow.get(key::cl, between(-100.0, 100.0))?;
            }
            (mach, if lift.is_some() { 0.0 } else { flow.or(key::alpha, angle(), 0.0)? + offset })
        };
        let state = gas.stream(mach, angle, pressure, temperature);
        Ok(Self { gas, state, angle, is_given: speed_key.is_some(), lift })
    }

    pub fn mach(&self) -> f64 {
        self.gas.mach(&self.state)
    }

    pub fn temperature(&self) -> f64 {
        self.gas.temperature(&self.state)
    }

    pub fn total_temperature(&self) -> f64 {
        self.temperature() * self.gas.total_temperature_ratio(self.mach())
    }

    /// The pressure and temperature that an entry gives, or else the stream's.
    pub fn pressure_and_temperature(&self, entry: &Table) -> Result<(f64, f64)> {
        let pressure = entry.get(key::pressure, positive())?.unwrap_or(self.state.pressure);
        let temperature = match entry.choose(&[key::temperature, key::density])? {
            Some(key::density) => pressure / (self.gas.gas_constant * entry.require(key::density, positive())?),
            _ => entry.get(key::temperature, positive())?.unwrap_or(self.temperature()),
        };
        Ok((pressure, temperature))
    }

    /// The state that a boundary entry gives, with the stream's values for the rest.
    pub fn varied_by(&self, entry: &Table) -> Result<Primitive> {
        let (pressure, temperature) = self.pressure_and_temperature(entry)?;
        let direction = || Result::Ok(DVec2::from_angle(entry.get(key::angle, angle())?.unwrap_or(self.angle)));
        let state = self.gas.stream(1.0, 0.0, pressure, temperature);
        let velocity = match entry.choose(&[key::velocity, key::speed, key::mach])? {
            Some(key::velocity) => {
                entry.choose(&[key::velocity, key::angle]).and_then(|_| entry.require(key::velocity, vector()))?
            }
            Some(key::speed) => entry.require(key::speed, non_negative())? * direction()?,
            Some(_) => entry.require(key::mach, mach_number())? * state.velocity.x * direction()?,
            None => self.state.velocity.length() * direction()?,
        };
        Ok(Primitive { velocity, ..state })
    }
}
