//! Steady quasi-one-dimensional flow without friction or heat, at any back pressure.

use super::root::bisect;
use crate::gas::{Gas, Primitive};

/// No Mach number is sought above this.
pub(super) const HIGHEST_MACH: f64 = 1e3;

/// What feeds a duct.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Supply {
    pub total_pressure: f64,
    pub total_temperature: f64,
    /// Given for a supersonic inlet; at a subsonic one it is a result.
    pub mach: Option<f64>,
}

impl Supply {
    /// The gas after an isentropic expansion along x to `mach`.
    pub fn expanded(&self, gas: &Gas, mach: f64) -> Primitive {
        let pressure = self.total_pressure / gas.total_pressure_ratio(mach);
        gas.stream(mach, 0.0, pressure, self.total_temperature / gas.total_temperature_ratio(mach))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Nozzle {
    gas: Gas,
    supply: Supply,
    /// The area at which the entering gas would be sonic.
    sonic_area: f64,
    /// The stretch of x in which the flow is supersonic.
    supersonic: [f64; 2],
    /// Total pressure past that stretch over that before it.
    recovery: f64,
}

impl Nozzle {
    /// `stations` run from inlet to exit and include every turning point of `area`.
    ///
    /// `None` where the flow is not steady from inlet to exit, or not unique: no pressure drop, a supersonic inlet
    /// that unstarts, or a shock with a second throat behind the first.
    pub fn new(
        gas: &Gas,
        supply: &Supply,
        back_pressure: f64,
        stations: &[f64],
        area: impl Fn(f64) -> f64,
    ) -> Option<Self> {
        let throat = stations.iter().copied().min_by(|a, b| area(*a).total_cmp(&area(*b)))?;
        let exit = *stations.last()?;
        let isentropic =
            |sonic_area, supersonic| Self { gas: *gas, supply: *supply, sonic_area, supersonic, recovery: 1.0 };
        let shock_free = if let Some(mach) = supply.mach {
            isentropic(area(stations[0]) / area_ratio(gas, mach), [f64::NEG_INFINITY, f64::INFINITY])
        } else {
            if back_pressure >= supply.total_pressure {
                return None;
            }
            let mach = bisect(0.0, 1.0, |mach| supply.expanded(gas, mach).pressure > back_pressure);
            let sonic_area = area(exit) / area_ratio(gas, mach);
            if sonic_area < area(throat) * (1.0 - 1e-12) {
                return Some(isentropic(sonic_area, [f64::INFINITY; 2]));
            }
            isentropic(area(throat), [throat, f64::INFINITY])
        };
        if shock_free.sonic_area > area(throat) {
            return None;
        }
        let exit_pressure = |shock| shock_free.with_shock(shock, area(shock)).at(exit, area(exit)).pressure;
        if exit_pressure(exit) >= back_pressure {
            return Some(shock_free);
        }
        let widens = stations.windows(2).all(|pair| pair[0] < throat || area(pair[1]) >= area(pair[0]));
        let shock = bisect(throat, exit, |shock| exit_pressure(shock) > back_pressure);
        let swallowed = supply.mach.is_none() || exit_pressure(throat) >= back_pressure;
        (widens && swallowed).then(|| shock_free.with_shock(shock, area(shock)))
    }

    fn with_shock(&self, x: f64, area: f64) -> Self {
        let gas = &self.gas;
        let before = mach_at(gas, area / self.sonic_area, HIGHEST_MACH);
        let after = gas.total_temperature_ratio(before) / (gas.gamma * before * before - 0.5 * (gas.gamma - 1.0));
        let recovery = area_ratio(gas, after.sqrt()) / area_ratio(gas, before);
        Self { supersonic: [self.supersonic[0], x], recovery, ..*self }
    }

    /// Where a normal shock stands, if one does.
    pub fn shock(&self) -> Option<f64> {
        Some(self.supersonic[1]).filter(|x| x.is_finite())
    }

    /// The state at `x`, where the duct has this `area`.
    pub fn at(&self, x: f64, area: f64) -> Primitive {
        let [from, to] = self.supersonic;
        let recovery = if x >= to { self.recovery } else { 1.0 };
        let branch = if (from..to).contains(&x) { HIGHEST_MACH } else { 0.0 };
        let mach = mach_at(&self.gas, area * recovery / self.sonic_area, branch);
        Supply { total_pressure: recovery * self.supply.total_pressure, ..self.supply }.expanded(&self.gas, mach)
    }
}

/// The area law of the NPARC converging-diverging nozzle, on [0, 10]. Its throat has an area of 1, at x = 5.
pub fn nparc_area(x: f64) -> f64 {
    let depth = if x < 5.0 { 0.75 } else { 0.25 };
    1.0 + depth * (1.0 - ((0.2 * x - 1.0) * std::f64::consts::PI).cos())
}

/// The area of an isentropic stream over its area where sonic.
pub fn area_ratio(gas: &Gas, mach: f64) -> f64 {
    let cooling = gas.total_temperature_ratio(mach) / gas.total_temperature_ratio(1.0);
    cooling.powf(0.5 * (gas.gamma + 1.0) / (gas.gamma - 1.0)) / mach
}

/// The Mach number between 1 and `branch` that has this area ratio.
pub fn mach_at(gas: &Gas, ratio: f64, branch: f64) -> f64 {
    bisect(1.0, branch, |mach| area_ratio(gas, mach) < ratio)
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    const SUPPLY: Supply = Supply { total_pressure: 1.0, total_temperature: 300.0, mach: None };

    fn nparc(x: f64) -> f64 {
        let wave = ((0.2 * x - 1.0) * PI).cos();
        if x < 5.0 { 1.75 - 0.75 * wave } else { 1.25 - 0.25 * wave }
    }

    #[track_caller]
    fn assert_near(found: f64, expected: f64) {
        assert!((found - expected).abs() < 1e-5, "{found} for {expected}");
    }

    #[test]
    fn nparc_nozzle_has_its_three_regimes() {
        let solve = |pressure| Nozzle::new(&Gas::AIR, &SUPPLY, pressure, &[0.0, 5.0, 10.0], nparc).unwrap();
        let mach = |pressure, x| Gas::AIR.mach(&solve(pressure).at(x, nparc(x)));
        assert_near(mach(0.89, 5.0), 0.80498);
        assert_near(mach(0.89, 10.0), 0.41144);
        assert_near(mach(0.16, 10.0), 1.85412);
        assert_near(solve(0.75).shock().unwrap(), 7.56229);
        assert_near(solve(0.75).recovery, 0.890798);
        assert_near(mach(0.75, 7.56228), 1.61173);
        assert_eq!([solve(0.89).shock(), solve(0.16).shock()], [None; 2]);
    }

    #[test]
    fn a_supersonic_inlet_holds_a_shock_until_it_unstarts() {
        let supply = Supply { mach: Some(Gas::AIR.mach(&solve_from_throat().at(6.0, nparc(6.0)))), ..SUPPLY };
        let solve = |pressure| Nozzle::new(&Gas::AIR, &supply, pressure, &[6.0, 10.0], nparc);
        assert_near(solve(0.75).unwrap().shock().unwrap(), 7.56229);
        assert!(solve(0.88).is_none());
    }

    fn solve_from_throat() -> Nozzle {
        Nozzle::new(&Gas::AIR, &SUPPLY, 0.16, &[5.0, 10.0], nparc).unwrap()
    }

    #[test]
    fn a_converging_nozzle_chokes_at_its_exit() {
        let exit = |pressure| Nozzle::new(&Gas::AIR, &SUPPLY, pressure, &[0.0, 5.0], nparc).unwrap().at(5.0, 1.0);
        assert_near(exit(0.7).pressure, 0.7);
        assert_near(exit(0.1).pressure, 0.52828);
    }
}
