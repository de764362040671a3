//! The operations that a back end implements.

use super::Field;
use crate::physics::flux::preconditioned::WaveFloors;
use crate::physics::{FluxKind, JstCoefficients, Vec2};
use crate::problem::Model;

/// What a residual does with the source term of the full-approximation scheme.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forcing {
    None,
    /// `Forcing` holds the restricted residual: use that, and leave it less this level's own.
    Define,
    Apply,
}

/// The net outflow of each cell of `source`, whose ghosts and boundary fluxes are filled.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Residual {
    pub level: usize,
    pub source: Field,
    pub flux: FluxKind,
    pub jst: JstCoefficients,
    pub forcing: Forcing,
    pub stores_time_step: bool,
}

/// What turns a residual into a change of state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, strum::VariantNames)]
#[strum(serialize_all = "SCREAMING_SNAKE_CASE")]
pub enum Step {
    /// Each cell's own Δt/V, from `TimeStep`.
    Local,
    /// (|A_i| + |A_j|)⁻¹, at the state whose residual it is.
    PointImplicit,
    /// The Δt that the last measurement set, over the cell's volume. Only this one is accurate in time.
    Global,
}

/// One Runge–Kutta stage: `target` = `base` − `coefficient` × step × residual.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub residual: Residual,
    /// May be the residual's source, or with a step that is not global `target`.
    pub base: Field,
    pub target: Field,
    pub step: Step,
    pub coefficient: f64,
}

/// What a residual of the terms does to `TimeStep`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeStepUse {
    Leave,
    /// Shortens the explicit step for diffusion.
    Shorten,
    /// Stores the step that the implicit smoother's residual is measured by.
    Replace,
}

/// The viscous fluxes and the sources, from the properties that were last derived.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TermResidual {
    pub level: usize,
    /// With it, the preconditioned flux completes a residual. Without, the terms are added to the one in `target`.
    pub convection: Option<(JstCoefficients, WaveFloors)>,
    pub forcing: Forcing,
    pub target: Field,
    pub time_step: TimeStepUse,
}

/// Equations with fields of their own. The scalars change in place, so their `Start` is their `State`. On the finest
/// level their `Work` is that at the last stored change, and they have a `Spare`, a past and a history.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum System {
    Flow,
    Scalars(Model),
}

impl System {
    /// Its numbers in each slot.
    pub fn count(self) -> usize {
        if let Self::Scalars(model) = self { model.keys().len() } else { 4 }
    }
}

/// Assembles a system's implicit operator from the properties of `source`, and factors its lines. For the scalars
/// it finds the residual too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Factor {
    pub level: usize,
    pub system: System,
    pub source: Field,
    pub floors: WaveFloors,
    /// The weights of `physics::jacobian::pseudo_time_rate`.
    pub pseudo_time: Vec2,
}

/// Solves for a change by zebra sweeps over the lines. The flow's residual is in `Work`, and `base` plus its change
/// goes to `State`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Relax {
    pub level: usize,
    pub system: System,
    pub base: Field,
    pub sweeps: usize,
    /// The share of the way to its solution that each line moves.
    pub weight: f64,
    /// Whether to make up the mass that the last measurement found missing from a closed vessel.
    pub keeps_mass: bool,
}

/// [`Op::systems`] says which of these carry the scalars along.
#[derive(Clone, Copy, Debug, PartialEq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Op {
    /// Does a `Fill`, and works out the properties of the gas in every cell and ghost.
    GasProperties {
        level: usize,
        field: Field,
        is_linear: bool,
    },
    TermResidual(TermResidual),
    Factor(Factor),
    Relax(Relax),
    /// Begins a dual time step on the finest level. With Δ = `State` − `Spare`, the last step's change, the time
    /// derivative's past is `State` + `trend` Δ, and `Start` is `State` + `guess` Δ. `State` is kept in `Spare`.
    Advance {
        trend: f64,
        guess: f64,
    },
    /// Fills the ghosts, and the state and flux of each boundary face. Ghosts beyond a boundary carry the interior on
    /// linearly, or repeat its first cell.
    Fill {
        level: usize,
        field: Field,
        is_linear: bool,
    },
    /// Writes a residual to `target`. For a stage with a global step, the fluxes are limited to keep that positive.
    Residual {
        residual: Residual,
        stage: Option<Stage>,
        target: Field,
    },
    /// Completes a stage from its residual, which is stored in `from`.
    Update {
        stage: Stage,
        from: Field,
    },
    /// `Residual` and `Update` in one pass over memory.
    Stage(Stage),
    /// Averages `State` into the next level's `Start`, and sums `Work` into its `Forcing`.
    Restrict {
        level: usize,
    },
    /// Adds `weight` times the next level's `State` less `Start` to `State`.
    Correct {
        level: usize,
        weight: f64,
    },
    /// Sets `Start` to the next level's `State`.
    Interpolate {
        level: usize,
    },
    /// Sets a field to the free stream.
    Clear {
        level: usize,
        field: Field,
    },
    /// Copies every slot, ghosts included.
    Copy {
        level: usize,
        from: Field,
        to: Field,
    },
    /// Logs the monitors of `State` and its residual in `Work`, and updates the circulation.
    /// In a time-accurate run it also sets the next global step, at this CFL number. With `keeps_best` it copies
    /// `State` to `Spare` if its residual is lower than that of the state kept there.
    Measure {
        level: usize,
        cfl: f64,
        keeps_best: bool,
    },
    /// Stores `State` less `Start` in the extrapolation's history, and copies `State` to `Start`.
    StoreChange {
        level: usize,
        index: usize,
    },
    /// Moves `Start` to the combination of the history's iterates whose change is least.
    Extrapolate {
        level: usize,
    },
}

impl Op {
    /// The systems that it is done to, in order, where the problem has this model.
    pub fn systems(&self, model: Option<Model>) -> impl Iterator<Item = System> + use<> {
        let (first, carries_scalars) = match *self {
            Self::Factor(Factor { system, .. }) | Self::Relax(Relax { system, .. }) => (system, false),
            Self::Restrict { .. } | Self::Interpolate { .. } | Self::Advance { .. } => (System::Flow, true),
            Self::StoreChange { level, .. } | Self::Extrapolate { level } => (System::Flow, level == 0),
            Self::Copy { level, from, to } => (System::Flow, level == 0 && [from, to].contains(&Field::Spare)),
            _ => (System::Flow, false),
        };
        [first].into_iter().chain(model.filter(|_| carries_scalars).map(System::Scalars))
    }

    /// Its kind, for a profile.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Factor(Factor { system: System::Scalars(_), .. }) => "factor_scalars",
            Self::Relax(Relax { system: System::Scalars(_), .. }) => "relax_scalars",
            _ => self.into(),
        }
    }

    /// The level that the operation works on; for a transfer, the finer.
    pub fn level(&self) -> usize {
        match *self {
            Self::Advance { .. } => 0,
            Self::TermResidual(TermResidual { level, .. })
            | Self::Factor(Factor { level, .. })
            | Self::Relax(Relax { level, .. }) => level,
            Self::Residual { residual, .. } => residual.level,
            Self::Update { stage, .. } | Self::Stage(stage) => stage.residual.level,
            Self::Fill { level, .. }
            | Self::GasProperties { level, .. }
            | Self::Restrict { level }
            | Self::Correct { level, .. }
            | Self::Interpolate { level }
            | Self::Clear { level, .. }
            | Self::Copy { level, .. }
            | Self::Measure { level, .. }
            | Self::StoreChange { level, .. }
            | Self::Extrapolate { level } => level,
        }
    }
}

/// The work of a back end's flux kernel: a residual alone, or a fused stage.
#[derive(Clone, Copy)]
pub struct Sweep {
    pub residual: Residual,
    /// The stage that the residual is for, if any.
    pub stage: Option<Stage>,
    /// Whether `target` gets that stage's new state, and not the residual.
    pub is_fused: bool,
    pub target: Field,
}

impl From<Stage> for Sweep {
    fn from(stage: Stage) -> Self {
        Self { residual: stage.residual, stage: Some(stage), is_fused: true, target: stage.target }
    }
}
