//! What every kernel knows about the flow as a whole.

use glam::DVec2;

use super::Vec2;
use super::components::record;
use super::constants::{SMOOTH_JUMP, STEADY_SMOOTH_JUMP};

record! {
    /// In solver units. The vectors come first, where WGSL packs them as Rust does.
    pub struct FreeStream<N> {
        /// The velocity that is subtracted from every state.
        pub velocity: Vec2<N>,
        /// The far field's velocity less that one. It moves with α in a run at fixed lift.
        pub turn: Vec2<N>,
        /// Where the far field's point vortex stands, from the moment centre.
        pub vortex_position: Vec2<N>,
        /// The turbulence model's scalars in the stream.
        pub scalars: Vec2<N>,
        pub gamma: N,
        pub gamma_less_one: N,
        pub pressure: N,
        /// The total enthalpy.
        pub enthalpy: N,
        /// 1 where the far field follows the body's circulation, else 0.
        pub has_vortex: N,
        /// 0 where the stages march in time, else 1.
        pub is_steady: N,
        /// 1 with the line-implicit smoother, in axisymmetric flow, and with Sutherland's law; else 0.
        pub is_implicit: N,
        pub is_axisymmetric: N,
        pub is_sutherland: N,
        /// Sutherland's temperature, over the free stream's.
        pub sutherland: N,
        /// μ∞, which is also ν∞. 0 in inviscid flow.
        pub viscosity: N,
        pub inverse_prandtl: N,
        /// The least M² that the preconditioner works with. At 1 there is no preconditioning.
        pub least_mach_squared: N,
        /// The size of the flow's velocities, at most 1.
        pub speed_scale: N,
        /// The weight of the new state in the time derivative of a dual time step. Otherwise 0.
        pub time_rate: N,
        /// What an acceleration and a heat source of 1 in SI units are worth.
        pub acceleration_unit: N,
        pub heat_unit: N,
        /// In a closed vessel, the Σ δρ V that a steady run keeps, and 1/Σ ρ V. Otherwise both are 0.
        pub kept_mass: N,
        pub inverse_mass: N,
        /// 1 where the finest level has an upwind flux, else 0.
        pub is_upwind: N,
        /// The square of the relative jump that its limiter spares.
        pub smoothness: N,
    }
}

impl FreeStream {
    pub fn new(gamma: f64, velocity: DVec2, vortex: Option<DVec2>, is_steady: bool) -> Self {
        Self {
            velocity: velocity.into(),
            turn: Vec2::default(),
            vortex_position: vortex.unwrap_or_default().into(),
            gamma,
            gamma_less_one: gamma - 1.0,
            pressure: 1.0 / gamma,
            enthalpy: 1.0 / (gamma - 1.0) + 0.5 * velocity.length_squared(),
            has_vortex: vortex.is_some().into(),
            is_steady: is_steady.into(),
            smoothness: if is_steady { STEADY_SMOOTH_JUMP } else { SMOOTH_JUMP }.powi(2),
            least_mach_squared: 1.0,
            speed_scale: 1.0,
            ..Self::default()
        }
    }

    pub fn is_transient(&self) -> bool {
        self.is_steady == 0.0
    }

    /// The far field's velocity, at the present α.
    pub fn far_velocity(&self) -> DVec2 {
        DVec2::from(self.velocity) + DVec2::from(self.turn)
    }
}
