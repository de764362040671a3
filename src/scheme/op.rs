//! The operations that a back end implements, and the few numbers that it reports.

use glam::DVec2;

/// The changes of this many cycles are combined by [`Op::Extrapolate`].
pub const WINDOW: usize = 6;
/// Changes run from 1 down to 1e-16. Times this, their squares all fit in f32.
pub const CHANGE_SCALE: f64 = 1e6;

/// The arrays of states that a level owns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Field {
    /// The solution.
    State,
    /// The solution when the cycle, or the visit to a coarse level, began.
    Start,
    /// Odd stages and residuals.
    Work,
    /// On the finest level the best solution so far; below it, even stages.
    Spare,
    /// The multigrid source term. The finest level has none.
    Forcing,
}

impl Field {
    pub const ALL: [Self; 5] = [Self::State, Self::Start, Self::Work, Self::Spare, Self::Forcing];

    pub fn exists_on(self, level: usize) -> bool {
        level > 0 || self != Self::Forcing
    }
}

/// The dissipation of a face: ε₂ = min(½, floor + k₂ s) and ε₄ = max(0, k₄ − 2s).
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blend {
    pub floor: f64,
    pub k2: f64,
    pub k4: f64,
    pub form: Form,
}

/// In a steady run, the two matrix forms take point-implicit steps in place of the stored ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Scalar,
    Matrix,
    /// Matrix dissipation with ε₂ = floor and no sensor.
    Coarse,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forcing {
    None,
    /// The forcing holds the restricted residual: use that, and leave it less this level's own.
    Define,
    Apply,
}

/// One evaluation of the residual of `source`, whose ghosts are filled, fused with what follows from it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stage {
    pub level: usize,
    pub source: Field,
    /// May be `source`, or in a steady run `target`.
    pub base: Field,
    pub target: Field,
    pub blend: Blend,
    pub forcing: Forcing,
    /// Whether to store each cell's time step, at CFL 1 and over its volume.
    pub sets_step: bool,
    /// Writes `base` less this multiple of step times residual; `None` writes the residual itself.
    /// The step is the cell's own in a steady run, a matrix unless the form is scalar, and the global one otherwise.
    pub advance: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Op {
    /// Fills the ghosts: copies across joins; at a boundary, two extrapolated cells and then the face's flux.
    /// `slope` is 1 to extrapolate linearly and 0 to repeat the first cell.
    Fill {
        level: usize,
        field: Field,
        slope: f64,
    },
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
    Copy {
        level: usize,
        from: Field,
        to: Field,
    },
    /// Logs a [`Reading`] of `State` and its residual in `Work`, and updates the circulation.
    /// In a time-accurate run it also sets the next global step, at this CFL number.
    Measure {
        level: usize,
        cfl: f64,
    },
    /// Copies the finest `State` to `Spare` if the last reading is better than that of the state kept there.
    KeepIfBest,
    /// Stores `State` less `Start` as one change of the window, and copies `State` to `Start`.
    Record {
        level: usize,
        index: usize,
    },
    /// Moves `Start` to the combination of the window's iterates whose change is least.
    Extrapolate {
        level: usize,
    },
}

impl Op {
    /// The level that the operation works on; for a transfer, the finer.
    pub fn level(&self) -> usize {
        match *self {
            Self::KeepIfBest => 0,
            Self::Stage(Stage { level, .. })
            | Self::Fill { level, .. }
            | Self::Restrict { level }
            | Self::Correct { level, .. }
            | Self::Interpolate { level }
            | Self::Copy { level, .. }
            | Self::Measure { level, .. }
            | Self::Record { level, .. }
            | Self::Extrapolate { level } => level,
        }
    }
}

/// Sums over a level, in solver units.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Reading {
    /// Σ (dρ/dt)².
    pub residual: f64,
    /// The same sum if every stored value were wrong by its own size.
    pub magnitude: f64,
    /// The same sum if every stored value were wrong by 1.
    pub stiffness: f64,
    /// The lowest density or pressure, over the stream's.
    pub lowest: f64,
    /// On the walls.
    pub force: DVec2,
    /// Anticlockwise.
    pub moment: f64,
    pub inflow: f64,
    pub outflow: f64,
    /// The time left until the next stop of a time-accurate run, and the step that is about to be taken.
    pub remaining: f64,
    pub step: f64,
}

impl Reading {
    /// Whether the state is finite and physical.
    pub fn is_sound(&self) -> bool {
        self.lowest > 0.0 && (self.residual + self.magnitude).is_finite()
    }
}
