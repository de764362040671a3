//! The line-implicit smoother: one step of defect correction, whose linear system gets a few zebra sweeps of
//! block-tridiagonal solves along the lines (after Mavriplis, J. Comput. Phys. 145, 1998).

use super::CycleBuilder;
use crate::physics::constants::{ACOUSTIC_FLOOR, CONVECTIVE_FLOOR};
use crate::physics::flux::preconditioned::WaveFloors;
use crate::physics::{JstCoefficients, Vec2};
use crate::problem::{Dissipation, Problem};
use crate::scheme::relaxation::Implicit;
use crate::scheme::{Factor, Field, Forcing, Op, Relax, Residual, System, TermResidual, TimeStepUse};

/// Undamped sweeps stall where the lines are not the direction of the strongest coupling.
const FLOW_SWEEP_WEIGHT: f64 = 0.9;
/// The ε₂ of the coarse levels. The operator's is ½, and must not be less.
const COARSE_EPS2: f64 = 0.4;
/// The most cells of a level that counts as small.
const SMALL_LEVEL: usize = 4096;
/// Past this the ordinary CFL number no longer matters, and cycles list the same operations.
const LAST_CFL: f64 = 1e6;

/// The least eigenvalues of the dissipation, in each of its uses.
struct Floors {
    fine: WaveFloors,
    coarse: WaveFloors,
    operator: WaveFloors,
}

impl Floors {
    /// The coarse levels and the operator must damp about as much as the finest level's flux does.
    fn of(problem: &Problem) -> Self {
        let dissipation = problem.method.dissipation;
        // Without viscosity to damp them, stretched cells need the whole floor.
        let spares_layers = dissipation == Dissipation::Preconditioned && problem.terms.viscosity.is_some();
        let least_aspect = if spares_layers { 0.0 } else { 1.0 };
        let floors = |[acoustic, convective]: [f64; 2]| WaveFloors { acoustic, convective, least_aspect, padding: 0.0 };
        let [coarse, operator] = match dissipation {
            Dissipation::Preconditioned => [[0.1, 0.1], [0.1, 0.2]],
            Dissipation::Matrix => [[0.25, 0.1], [0.25, 0.2]],
            Dissipation::Scalar | Dissipation::FirstOrder => [[0.25, 0.25], [0.3, 0.3]],
        };
        Self { fine: floors([ACOUSTIC_FLOOR, CONVECTIVE_FLOOR]), coarse: floors(coarse), operator: floors(operator) }
    }
}

impl CycleBuilder<'_> {
    pub(super) fn implicit_step(&mut self, level: usize, base: Field, forcing: Forcing, cfl: f64, settings: Implicit) {
        let (is_top, ordinary_cfl) =
            (level == self.top, settings.first_cfl * settings.growth.powi(self.age.min(200) as i32));
        let pseudo_time = Vec2 { x: if ordinary_cfl < LAST_CFL { ordinary_cfl.recip() } else { 0.0 }, y: cfl.recip() };
        let floors = Floors::of(self.problem).operator;
        let factor = |system| Op::Factor(Factor { level, system, source: base, floors, pseudo_time });
        let relax =
            |system, sweeps, weight| Op::Relax(Relax { level, system, base, sweeps, weight, keeps_mass: is_top });
        self.prepare(level, base);
        if let Some(scalars) = self.problem.terms.turbulence().filter(|_| is_top).map(|it| System::Scalars(it.model)) {
            self.ops.extend([factor(scalars), relax(scalars, settings.turbulence_sweeps, 1.0)]);
            self.prepare(level, base);
        }
        self.implicit_residual(level, base, forcing, false);
        // A coarse level's factors from the way down serve on the way up.
        let is_due = settings.factors_in(self.age);
        self.ops.extend((is_due && forcing != Forcing::Apply).then(|| factor(System::Flow)));
        let is_small = self.hierarchy.levels[level].cells <= SMALL_LEVEL || level + 1 == self.hierarchy.levels.len();
        let size = if is_small { 2 } else { usize::from(!is_top) };
        self.ops.push(relax(System::Flow, settings.flow_sweeps[size], FLOW_SWEEP_WEIGHT));
    }

    /// Writes the residual of a prepared field to `Work`.
    pub(super) fn implicit_residual(&mut self, level: usize, source: Field, forcing: Forcing, is_measured: bool) {
        let (flux, jst) = self.flux(level);
        let convection = match self.problem.method.dissipation {
            _ if level != self.top => Some((
                JstCoefficients { least_eps2: COARSE_EPS2, ..Default::default() },
                Floors::of(self.problem).coarse,
            )),
            Dissipation::Preconditioned => Some((jst, Floors::of(self.problem).fine)),
            _ => None,
        };
        let (target, time_step) = (Field::Work, if is_measured { TimeStepUse::Replace } else { TimeStepUse::Leave });
        if convection.is_none() {
            let residual = Residual { level, source, flux, jst, forcing, stores_time_step: false };
            self.ops.push(Op::Residual { residual, stage: None, target });
        }
        self.ops.push(Op::TermResidual(TermResidual { level, convection, forcing, target, time_step }));
    }
}
