//! Steady flow in a duct of constant area, with wall friction alone (Fanno) or heat alone (Rayleigh).

use super::nozzle::{HIGHEST_MACH, Supply};
use super::root::bisect;
use crate::gas::{Gas, Primitive};

/// What changes the flow along the duct.
#[derive(Clone, Copy, Debug)]
pub enum Driver {
    /// Darcy's friction factor over the diameter.
    Friction(f64),
    /// Watts per cubic metre.
    Heat(f64),
}

#[derive(Clone, Copy, Debug)]
pub struct StraightDuct {
    gas: Gas,
    driver: Driver,
    inlet: Primitive,
}

impl StraightDuct {
    /// `None` where there is no pressure drop or a shock would stand in the duct, and for cooling behind a subsonic
    /// inlet, where one back pressure may have two flows.
    pub fn new(gas: &Gas, supply: &Supply, back_pressure: f64, driver: Driver, length: f64) -> Option<Self> {
        let entered_at = |mach| Self { gas: *gas, driver, inlet: supply.expanded(gas, mach) };
        if let Some(mach) = supply.mach {
            let exit = entered_at(mach).at(length)?;
            let shock_ratio = 1.0 + 2.0 * gas.gamma / (gas.gamma + 1.0) * (gas.mach(&exit).powi(2) - 1.0);
            return (exit.pressure * shock_ratio >= back_pressure).then(|| entered_at(mach));
        }
        if back_pressure >= supply.total_pressure || matches!(driver, Driver::Heat(heat) if heat < 0.0) {
            return None;
        }
        let passes = |mach| entered_at(mach).at(length).is_some_and(|exit| exit.pressure > back_pressure);
        Some(bisect(0.0, 1.0, passes)).filter(|mach| *mach > 0.0).map(entered_at)
    }

    /// The state at this distance from the inlet; `None` if the flow chokes or stalls before it.
    pub fn at(&self, distance: f64) -> Option<Primitive> {
        let Self { gas, driver, inlet } = self;
        let inlet_mach = gas.mach(inlet);
        let mass_flux = inlet.density * inlet.velocity.x;
        let branch = if inlet_mach > 1.0 { HIGHEST_MACH } else { 0.0 };
        let mut total_enthalpy = gas.total_enthalpy(inlet);
        let mach = match *driver {
            Driver::Friction(per_length) => {
                let left = fanno_length(gas, inlet_mach) - per_length * distance;
                (left >= 0.0).then(|| bisect(1.0, branch, |mach| fanno_length(gas, mach) < left))?
            }
            Driver::Heat(per_volume) => {
                let warming = 1.0 + per_volume * distance / (mass_flux * total_enthalpy);
                total_enthalpy *= warming;
                let ratio = rayleigh_ratio(gas, inlet_mach) * warming;
                let attainable = ratio > rayleigh_ratio(gas, branch) && ratio <= 1.0;
                attainable.then(|| bisect(1.0, branch, |mach| rayleigh_ratio(gas, mach) > ratio))?
            }
        };
        let temperature = total_enthalpy / (gas.heat_capacity() * gas.total_temperature_ratio(mach));
        let pressure = mass_flux / mach * (gas.gas_constant * temperature / gas.gamma).sqrt();
        Some(gas.stream(mach, 0.0, pressure, temperature))
    }
}

/// f L*/D, where L* is the length that would choke the flow.
fn fanno_length(gas: &Gas, mach: f64) -> f64 {
    let (gamma, square) = (gas.gamma, mach * mach);
    let speed_ratio = square * gas.total_temperature_ratio(1.0) / gas.total_temperature_ratio(mach);
    (1.0 - square) / (gamma * square) + 0.5 * (gamma + 1.0) / gamma * speed_ratio.ln()
}

/// Total temperature over that which would choke the flow.
fn rayleigh_ratio(gas: &Gas, mach: f64) -> f64 {
    let square = mach * mach;
    2.0 * (gas.gamma + 1.0) * square * gas.total_temperature_ratio(mach) / (1.0 + gas.gamma * square).powi(2)
}

#[cfg(test)]
mod tests {
    use super::*;

    const SUPPLY: Supply = Supply { total_pressure: 1e5, total_temperature: 300.0, mach: None };

    #[test]
    fn friction_chokes_at_the_tabulated_length() {
        // Fanno tables give f L*/D = 1.06906 at Mach 0.5.
        let duct = StraightDuct::new(&Gas::AIR, &SUPPLY, 1e3, Driver::Friction(1.06906), 1.0).unwrap();
        assert!((Gas::AIR.mach(&duct.inlet) - 0.5).abs() < 1e-5);
        assert!((Gas::AIR.mach(&duct.at(1.0).unwrap()) - 1.0).abs() < 1e-5);
    }

    #[test]
    fn heated_flow_keeps_its_impulse_and_meets_the_back_pressure() {
        let duct = StraightDuct::new(&Gas::AIR, &SUPPLY, 8e4, Driver::Heat(3e7), 1.0).unwrap();
        let impulse = |state: Primitive| state.pressure + state.density * state.velocity.x.powi(2);
        let exit = duct.at(1.0).unwrap();
        assert!((impulse(exit) / impulse(duct.inlet) - 1.0).abs() < 1e-10);
        assert!((exit.pressure / 8e4 - 1.0).abs() < 1e-10);
    }
}
