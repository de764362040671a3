//! Perfect-gas relations.

use glam::DVec2;

/// A calorically perfect gas.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gas {
    pub gamma: f64,
    pub gas_constant: f64,
}

/// The state of the gas at a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Primitive {
    pub density: f64,
    pub velocity: DVec2,
    pub pressure: f64,
}

/// Density, the two momenta and total energy, each per volume.
pub type Conserved = [f64; 4];

impl Primitive {
    pub fn dynamic_pressure(&self) -> f64 {
        0.5 * self.density * self.velocity.length_squared()
    }
}

impl Gas {
    pub const AIR: Self = Self { gamma: 1.4, gas_constant: 287.058 };

    /// A uniform stream at `angle` radians above the x axis.
    pub fn stream(&self, mach: f64, angle: f64, pressure: f64, temperature: f64) -> Primitive {
        let speed = mach * (self.gamma * self.gas_constant * temperature).sqrt();
        let density = pressure / (self.gas_constant * temperature);
        Primitive { density, velocity: speed * DVec2::from_angle(angle), pressure }
    }

    pub fn heat_capacity(&self) -> f64 {
        self.gamma * self.gas_constant / (self.gamma - 1.0)
    }

    pub fn sound_speed(&self, state: &Primitive) -> f64 {
        (self.gamma * state.pressure / state.density).sqrt()
    }

    pub fn temperature(&self, state: &Primitive) -> f64 {
        state.pressure / (state.density * self.gas_constant)
    }

    pub fn mach(&self, state: &Primitive) -> f64 {
        self.mach_squared(state).sqrt()
    }

    pub fn mach_squared(&self, state: &Primitive) -> f64 {
        state.velocity.length_squared() * state.density / (self.gamma * state.pressure)
    }

    pub fn total_enthalpy(&self, state: &Primitive) -> f64 {
        self.heat_capacity() * self.temperature(state) + 0.5 * state.velocity.length_squared()
    }

    /// p/ρ^γ over its value in `reference`, less one.
    pub fn entropy_rise(&self, state: &Primitive, reference: &Primitive) -> f64 {
        state.pressure / reference.pressure * (reference.density / state.density).powf(self.gamma) - 1.0
    }

    /// Total over static temperature.
    pub fn total_temperature_ratio(&self, mach: f64) -> f64 {
        1.0 + 0.5 * (self.gamma - 1.0) * mach * mach
    }

    /// Total over static pressure.
    pub fn total_pressure_ratio(&self, mach: f64) -> f64 {
        self.total_temperature_ratio(mach).powf(self.gamma / (self.gamma - 1.0))
    }

    pub fn total_pressure(&self, state: &Primitive) -> f64 {
        state.pressure * self.total_pressure_ratio(self.mach(state))
    }

    /// The Mach number of gas that has expanded to `pressure` without loss.
    pub fn isentropic_mach(&self, pressure: f64, total_pressure: f64) -> f64 {
        let cooling = (total_pressure / pressure).powf((self.gamma - 1.0) / self.gamma);
        (2.0 / (self.gamma - 1.0) * (cooling - 1.0)).max(0.0).sqrt()
    }

    /// The state with the entropy of `from`, and this multiple of its temperature.
    pub fn isentropic(&self, from: &Primitive, warming: f64, velocity: DVec2) -> Primitive {
        let compression = warming.powf((self.gamma - 1.0).recip());
        Primitive { density: from.density * compression, velocity, pressure: from.pressure * compression * warming }
    }

    /// The pressure at which gas of this total pressure turns sonic.
    pub fn sonic_pressure(&self, total_pressure: f64) -> f64 {
        total_pressure / self.total_pressure_ratio(1.0)
    }

    /// Without a division or a root, for passes over a whole field.
    pub fn is_supersonic(&self, &[density, x, y, energy]: &Conserved) -> bool {
        let factor = self.gamma * (self.gamma - 1.0);
        (x * x + y * y) * (1.0 + 0.5 * factor) > factor * density * energy
    }

    pub fn conserved(&self, state: &Primitive) -> Conserved {
        let momentum = state.density * state.velocity;
        let energy = state.pressure / (self.gamma - 1.0) + 0.5 * momentum.dot(state.velocity);
        [state.density, momentum.x, momentum.y, energy]
    }

    pub fn primitive(&self, &[density, x, y, energy]: &Conserved) -> Primitive {
        let momentum = DVec2::new(x, y);
        let velocity = momentum / density;
        let pressure = (self.gamma - 1.0) * (energy - 0.5 * momentum.dot(velocity));
        Primitive { density, velocity, pressure }
    }
}
