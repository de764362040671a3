//! The boundary layer that a generated mesh is made for.

use crate::case::keys::boundary::{Entry, Rule};
use crate::case::keys::stream::FreeStream;
use crate::meshgen::layer::Layer;
use crate::problem::{Condition, Viscosity};

/// `None` where nothing tells how fast the gas will move.
pub fn expected(viscosity: Viscosity, stream: &FreeStream, entries: &[Entry], y_plus: Option<f64>) -> Option<Layer> {
    let state = stream.state;
    // Bernoulli's speed, up to about that of sound.
    let driven_by =
        |pressure: f64| (2.0 * (pressure - state.pressure).abs().min(state.pressure) / state.density).sqrt();
    let speed_at = |entry: &Entry| match entry.rule {
        Rule::Fixed(Condition::NoSlipWall { velocity, .. } | Condition::VelocityInlet { velocity, .. }) => {
            velocity.length()
        }
        Rule::Fixed(Condition::TotalInletAtSpeed { speed, .. } | Condition::VelocityOutlet { speed }) => speed,
        Rule::Fixed(
            Condition::TotalInlet { total_pressure: pressure, .. } | Condition::PressureOutlet { pressure },
        ) => driven_by(pressure),
        _ => 0.0,
    };
    // A stream alone decides, so that a sweep of the back pressure keeps one mesh.
    let speed = match state.velocity.length() {
        0.0 => entries.iter().map(speed_at).fold(0.0, f64::max),
        speed => speed,
    };
    let unit_reynolds = state.density * speed / viscosity.at_stream;
    (speed > 0.0).then_some(Layer { unit_reynolds, is_turbulent: viscosity.turbulence.is_some(), y_plus })
}
