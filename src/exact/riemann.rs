//! The Riemann problem along x, after Toro, *Riemann Solvers and Numerical Methods for Fluid Dynamics*, chapter 4.

use glam::DVec2;

use super::root::bisect;
use crate::gas::{Gas, Primitive};

/// The flow that follows when two uniform states meet at x = 0 and t = 0.
#[derive(Clone, Copy, Debug)]
pub struct Riemann {
    /// Mirrored, so that both waves run to the right.
    left: Wave,
    right: Wave,
}

impl Riemann {
    /// States that part fast enough leave a vacuum, of zero density and pressure.
    pub fn new(gas: &Gas, left: &Primitive, right: &Primitive) -> Self {
        let waves = |pressure| [mirror(*left), *right].map(|ahead| Wave { gas: *gas, ahead, star_pressure: pressure });
        let parting_speed = |pressure| waves(pressure).iter().map(Wave::star_velocity).sum::<f64>();
        let mut highest = left.pressure.max(right.pressure);
        while parting_speed(highest) < 0.0 {
            highest *= 2.0;
        }
        let pressure = if parting_speed(0.0) >= 0.0 { 0.0 } else { bisect(0.0, highest, |p| parting_speed(p) < 0.0) };
        let [left, right] = waves(pressure);
        Self { left, right }
    }

    /// The state at x/t = `speed`. The velocity along y is carried with the gas.
    pub fn at(&self, speed: f64) -> Primitive {
        if speed < self.right.star_velocity() { mirror(self.left.at(-speed)) } else { self.right.at(speed) }
    }

    /// The speeds of the leftmost and the rightmost disturbance.
    pub fn front_speeds(&self) -> [f64; 2] {
        [-self.left.front_speed(), self.right.front_speed()]
    }
}

/// The same state, seen with x reversed.
pub fn mirror(state: Primitive) -> Primitive {
    Primitive { velocity: state.velocity * DVec2::new(-1.0, 1.0), ..state }
}

/// A shock or fan that runs to the right into `ahead` and leaves `star_pressure` behind it.
#[derive(Clone, Copy, Debug)]
pub struct Wave {
    pub gas: Gas,
    pub ahead: Primitive,
    pub star_pressure: f64,
}

impl Wave {
    /// The wave that a piston at this velocity drives.
    pub fn driven(gas: &Gas, ahead: &Primitive, velocity: f64) -> Self {
        let gamma = gas.gamma;
        let push = (velocity - ahead.velocity.x) / gas.sound_speed(ahead);
        let ratio = if push > 0.0 {
            let half_sum = 0.25 * (gamma + 1.0) * push;
            1.0 + gamma * push * (half_sum + half_sum.hypot(1.0))
        } else {
            (1.0 + 0.5 * (gamma - 1.0) * push).max(0.0).powf(2.0 * gamma / (gamma - 1.0))
        };
        Self { gas: *gas, ahead: *ahead, star_pressure: ratio * ahead.pressure }
    }

    fn pressure_ratio(&self) -> f64 {
        self.star_pressure / self.ahead.pressure
    }

    /// The Mach number of the front in the gas ahead: 1 for a fan.
    fn front_mach(&self) -> f64 {
        let gamma = self.gas.gamma;
        (1.0 + 0.5 * (gamma + 1.0) / gamma * (self.pressure_ratio() - 1.0).max(0.0)).sqrt()
    }

    fn front_speed(&self) -> f64 {
        self.ahead.velocity.x + self.front_mach() * self.gas.sound_speed(&self.ahead)
    }

    fn star_velocity(&self) -> f64 {
        let (gamma, ratio) = (self.gas.gamma, self.pressure_ratio());
        let gain = if ratio > 1.0 {
            (ratio - 1.0) / (gamma * self.front_mach())
        } else {
            2.0 / (gamma - 1.0) * (ratio.powf(0.5 * (gamma - 1.0) / gamma) - 1.0)
        };
        self.ahead.velocity.x + gain * self.gas.sound_speed(&self.ahead)
    }

    /// The state at x/t = `speed`.
    pub fn at(&self, speed: f64) -> Primitive {
        let Self { gas, ahead, star_pressure } = *self;
        let gamma = gas.gamma;
        if speed >= self.front_speed() {
            return ahead;
        }
        if self.pressure_ratio() > 1.0 {
            let compression = (gamma + 1.0) / (gamma - 1.0 + 2.0 / self.front_mach().powi(2));
            let velocity = ahead.velocity.with_x(self.star_velocity());
            return Primitive { density: ahead.density * compression, velocity, pressure: star_pressure };
        }
        let sound = gas.sound_speed(&ahead);
        let in_fan = (2.0 + (gamma - 1.0) * (speed - ahead.velocity.x) / sound) / (gamma + 1.0);
        let sound_ratio = in_fan.max(self.pressure_ratio().powf(0.5 * (gamma - 1.0) / gamma));
        let density_ratio = sound_ratio.powf(2.0 / (gamma - 1.0));
        Primitive {
            density: ahead.density * density_ratio,
            velocity: ahead.velocity + DVec2::X * 2.0 * sound * (sound_ratio - 1.0) / (gamma - 1.0),
            pressure: ahead.pressure * density_ratio * sound_ratio * sound_ratio,
        }
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// Left and right (ρ, u, p), and the end time, of Toro's five tests.
    pub const TORO: [([f64; 3], [f64; 3], f64); 5] = [
        ([1.0, 0.0, 1.0], [0.125, 0.0, 0.1], 0.25),
        ([1.0, -2.0, 0.4], [1.0, 2.0, 0.4], 0.15),
        ([1.0, 0.0, 1000.0], [1.0, 0.0, 0.01], 0.012),
        ([1.0, 0.0, 0.01], [1.0, 0.0, 100.0], 0.035),
        ([5.99924, 19.5975, 460.894], [5.99242, -6.19633, 46.0950], 0.035),
    ];

    fn solve(left: [f64; 3], right: [f64; 3]) -> Riemann {
        let state = |[density, speed, pressure]: [f64; 3]| Primitive { density, velocity: speed * DVec2::X, pressure };
        Riemann::new(&Gas::AIR, &state(left), &state(right))
    }

    #[test]
    fn star_states_are_those_of_toro() {
        let table = [
            [0.30313, 0.92745, 0.42632, 0.26557],
            [0.00189, 0.0, 0.02185, 0.02185],
            [460.894, 19.5975, 0.57506, 5.99924],
            [46.0950, -6.19633, 5.99242, 0.57511],
            [1691.64, 8.68975, 14.2823, 31.0426],
        ];
        for ((left, right, _), expected) in TORO.into_iter().zip(table) {
            let [before, after] = [-0.01, 0.01].map(|offset| solve(left, right).at(expected[1] + offset));
            let found = [after.pressure, before.velocity.x, before.density, after.density];
            for (found, expected) in found.into_iter().zip(expected) {
                assert!((found - expected).abs() < 5e-6 * (1.0 + expected.abs()), "{found} for {expected}");
            }
        }
    }

    #[test]
    fn waves_conserve_mass_with_or_without_a_vacuum() {
        let vacuum = ([1.0, -5.0, 0.4], [0.5, 6.0, 0.3], 0.0);
        for (left, right, _) in TORO.into_iter().chain([vacuum]) {
            let riemann = solve(left, right);
            let [low, high] = riemann.front_speeds();
            let step = (high - low) / 20_000.0;
            let mass: f64 = (0..20_000).map(|k| riemann.at(low + (k as f64 + 0.5) * step).density * step).sum();
            let swept = left[0] * (left[1] - low) + right[0] * (high - right[1]);
            assert!((mass / swept - 1.0).abs() < 1e-3, "{mass} for {swept}");
        }
        assert_eq!(solve(vacuum.0, vacuum.1).at(0.0).density, 0.0);
    }
}
