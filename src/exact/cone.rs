//! Supersonic flow past a sharp cone (Taylor and Maccoll, Proc. R. Soc. A 139, 1933).

use glam::DVec2;

use super::oblique_shock::ObliqueShock;
use super::root::halved;
use crate::gas::{Gas, Primitive};

/// The rays between the shock and the axis that the equation is integrated over.
const RAYS: usize = 1000;
/// The shock angles that are tried between the Mach angle and a right angle.
const TRIALS: usize = 100;

/// The flow between an attached shock and the cone, in a stream along x.
pub struct ConicalFlow {
    pub shock_angle: f64,
    pub half_angle: f64,
    gas: Gas,
    ahead: Primitive,
    behind: Primitive,
    /// The angle and velocity of each ray, from the shock to the cone.
    rays: Vec<(f64, DVec2)>,
}

impl ConicalFlow {
    /// The weak solution. `None` if the shock is detached.
    pub fn past(gas: &Gas, ahead: &Primitive, half_angle: f64) -> Option<Self> {
        let high = Self::trials(gas, ahead).find(|flow| flow.half_angle >= half_angle)?.shock_angle;
        let low = gas.mach(ahead).recip().asin();
        let [_, angle] = halved([low, high], 40, |angle| Self::under(gas, ahead, angle).half_angle < half_angle);
        Some(Self::under(gas, ahead, angle))
    }

    /// Of a cone that holds its shock. `None` in a subsonic stream.
    pub fn greatest_half_angle(gas: &Gas, ahead: &Primitive) -> Option<f64> {
        Self::trials(gas, ahead).map(|flow| flow.half_angle).reduce(f64::max)
    }

    /// On the ray at this angle from the axis.
    pub fn at(&self, angle: f64) -> Primitive {
        if angle >= self.shock_angle {
            return self.ahead;
        }
        let next = self.rays.partition_point(|ray| ray.0 > angle).clamp(1, self.rays.len() - 1);
        let (outer, inner) = (self.rays[next - 1], self.rays[next]);
        let velocity = outer.1.lerp(inner.1, ((outer.0 - angle) / (outer.0 - inner.0)).min(1.0));
        let Self { gas, behind, .. } = self;
        let enthalpy = |velocity: DVec2| gas.total_enthalpy(behind) - 0.5 * velocity.length_squared();
        gas.isentropic(behind, enthalpy(velocity) / enthalpy(behind.velocity), velocity)
    }

    fn trials(gas: &Gas, ahead: &Primitive) -> impl Iterator<Item = Self> {
        let least = gas.mach(ahead).recip().asin();
        let angle = move |k| least + (std::f64::consts::FRAC_PI_2 - least) * k as f64 / TRIALS as f64;
        (1..TRIALS).filter(move |_| least.is_finite()).map(move |k| Self::under(gas, ahead, angle(k)))
    }

    /// Integrates inwards from the shock by classical Runge–Kutta steps, until the gas runs along a ray.
    fn under(gas: &Gas, ahead: &Primitive, shock_angle: f64) -> Self {
        let behind = ObliqueShock::leaning(gas, ahead, shock_angle).behind;
        let total = gas.total_enthalpy(&behind);
        // Of the velocity's parts along the ray and across it.
        let slope = |angle: f64, polar: DVec2| {
            let sound = (gas.gamma - 1.0) * (total - 0.5 * polar.length_squared());
            let spreading = sound * (2.0 * polar.x + polar.y / angle.tan());
            DVec2::new(polar.y, (polar.x * polar.y * polar.y - spreading) / (sound - polar.y * polar.y))
        };
        let (mut angle, mut polar) = (shock_angle, DVec2::from_angle(-shock_angle).rotate(behind.velocity));
        let (step, mut rays) = (-shock_angle / RAYS as f64, vec![(angle, behind.velocity)]);
        while polar.y < 0.0 && rays.len() < RAYS {
            let first = slope(angle, polar);
            let second = slope(angle + 0.5 * step, polar + 0.5 * step * first);
            let third = slope(angle + 0.5 * step, polar + 0.5 * step * second);
            let change = step / 6.0 * (first + 2.0 * (second + third) + slope(angle + step, polar + step * third));
            let share = if polar.y + change.y < 0.0 { 1.0 } else { -polar.y / change.y };
            (angle, polar) = (angle + share * step, polar + share * change);
            if share < 1.0 {
                polar.y = 0.0;
            }
            rays.push((angle, DVec2::from_angle(angle).rotate(polar)));
        }
        Self { shock_angle, half_angle: angle, gas: *gas, ahead: *ahead, behind, rays }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Sims, NASA SP-3004, and charts 5 to 7 of NACA Report 1135.
    #[test]
    fn cones_have_the_shocks_and_pressures_of_the_tables() {
        let (gas, stream) = (Gas::AIR, |mach| Gas::AIR.stream(mach, 0.0, 1.0, 300.0));
        for (mach, cone, shock, pressure) in
            [(2.0, 10.0, 31.206, 1.2925), (2.0, 20.0, 37.796, 1.9115), (5.0, 10.0, 15.608, 2.3083)]
        {
            let flow = ConicalFlow::past(&gas, &stream(mach), f64::to_radians(cone)).unwrap();
            assert!((flow.shock_angle.to_degrees() - shock).abs() < 2e-3, "{}", flow.shock_angle.to_degrees());
            assert!((flow.at(flow.half_angle).pressure - pressure).abs() < 2e-4);
        }
        assert!((ConicalFlow::greatest_half_angle(&gas, &stream(2.0)).unwrap().to_degrees() - 40.7).abs() < 0.1);
        assert!(
            ConicalFlow::past(&gas, &stream(2.0), 0.75).is_none()
                && ConicalFlow::past(&gas, &stream(0.9), 0.1).is_none()
        );
    }
}
