//! Finds the angle of attack that gives a lift coefficient.

use std::f64::consts::TAU;

/// Five times closer than the 1e-4 that users are promised, to leave room for what the solution still moves.
const TOLERANCE: f64 = 2e-5;
/// Far past stall for any real section, so inviscid lift beyond it means nothing.
const STEEPEST_DEGREES: f64 = 25.0;
const LONGEST_STEP_DEGREES: f64 = 3.0;
/// A smaller change of α moves the lift too little to measure a slope by.
const SHORTEST_SECANT: f64 = 2e-5;

pub struct LiftSearch {
    target: f64,
    /// dCL/dα: thin-airfoil theory at first, then the secant.
    slope: f64,
    theory: f64,
    last: Option<(f64, f64)>,
}

impl LiftSearch {
    pub fn new(target: f64, mach: f64) -> Self {
        let theory = if mach < 1.0 { TAU } else { 4.0 } / (1.0 - mach * mach).abs().max(0.2).sqrt();
        Self { target, slope: 1.2 * theory, theory, last: None }
    }

    pub fn miss(&self, lift: f64) -> f64 {
        (lift - self.target).abs()
    }

    pub fn is_met(&self, lift: f64) -> bool {
        self.miss(lift) <= TOLERANCE
    }

    /// Lift on another grid makes no secant with lift on this one.
    pub fn change_grid(&mut self) {
        self.last = None;
    }

    /// The next α to try, or `None` if the target lies beyond the steepest.
    pub fn next(&mut self, alpha: f64, lift: f64) -> Option<f64> {
        if let Some((earlier, earlier_lift)) =
            self.last.filter(|(earlier, _)| (alpha - earlier).abs() > SHORTEST_SECANT)
        {
            let secant = (lift - earlier_lift) / (alpha - earlier);
            self.slope = secant.clamp(0.5 * self.slope, 2.0 * self.slope).max(0.05 * self.theory);
        }
        self.last = Some((alpha, lift));
        let (longest, steepest) = (LONGEST_STEP_DEGREES.to_radians(), STEEPEST_DEGREES.to_radians());
        let wanted = alpha + ((self.target - lift) / self.slope).clamp(-longest, longest);
        let at_limit = is_steepest(alpha) && wanted.abs() > alpha.abs();
        (!at_limit).then_some(wanted.clamp(-steepest, steepest))
    }

    pub fn shortfall(&self, alpha: f64, lift: f64) -> String {
        let (target, degrees) = (self.target, alpha.to_degrees());
        let (outcome, remedy) = if is_steepest(alpha) {
            ("cannot be reached", "Ask for a lift nearer to that")
        } else {
            ("was not reached within the cycle limit", "Raise stop.max_cycles")
        };
        format!(
            "CL = {target} {outcome}: the search ended at α = {degrees:.2}° with CL = {lift:.4}. {remedy}, or sweep α \
             with `sonicline polar` to see what the section gives."
        )
    }
}

fn is_steepest(alpha: f64) -> bool {
    alpha.abs() > STEEPEST_DEGREES.to_radians() - 1e-9
}
