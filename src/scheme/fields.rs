//! The table of a level's arrays. Both back ends allocate from it, and the memory estimate adds it up.

use strum::{EnumCount, VariantArray};

use super::rre;
use crate::physics::Components;
use crate::physics::metrics::{CellMetrics, FaceMetrics};
use crate::physics::properties::Properties;
use crate::physics::source::CellSource;
use crate::problem::{Method, Smoother, Terms};

#[derive(Clone, Copy, Debug, PartialEq, Eq, EnumCount, VariantArray, strum::VariantNames, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Field {
    /// The solution.
    State,
    /// The solution when the cycle, or the visit to a coarse level, began.
    Start,
    /// Odd stages and residuals.
    Work,
    /// On the finest level the best solution so far; below it, even stages.
    Spare,
    /// The multigrid source term.
    Forcing,
    /// The area vectors of each cell's low i face and low j face.
    FaceVectors,
    Volume,
    /// Δt/V at CFL 1.
    TimeStep,
}

impl Field {
    /// The numbers in each slot on a level; 0 where the level has no such array.
    pub fn components(self, level: usize) -> usize {
        match self {
            Self::Forcing if level == 0 => 0,
            Self::State | Self::Start | Self::Work | Self::Spare | Self::Forcing | Self::FaceVectors => 4,
            Self::Volume | Self::TimeStep => 1,
        }
    }

    /// Whether the flows that are solved side by side on one mesh share it.
    pub fn is_of_mesh(self) -> bool {
        matches!(self, Self::FaceVectors | Self::Volume)
    }

    /// The numbers in each slot of all the arrays of a level.
    pub fn total_components(level: usize) -> usize {
        Self::VARIANTS.iter().map(|field| field.components(level)).sum()
    }
}

/// The planes of ν̃ at the last time step, and of the time derivative's past. They follow its history.
pub const PREVIOUS_NU_TILDE: usize = 1 + rre::DEPTH;
pub const PAST_NU_TILDE: usize = 2 + rre::DEPTH;

/// The arrays beyond the fields that a problem needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub sources: bool,
    pub turbulence: bool,
    pub lines: bool,
    pub past: bool,
}

impl Needs {
    /// The blocks of a cell in a line's system: one for each neighbour, and its pivot's inverse.
    pub const BLOCKS: usize = 5;
    /// Its vectors: the right side, and two for the unknowns.
    pub const VECTORS: usize = 3;

    /// `None` for the planar Euler equations with explicit stages.
    pub fn of(terms: &Terms, method: &Method) -> Option<Self> {
        let lines = method.smoother == Smoother::LineImplicit;
        let (sources, turbulence) = (terms.sources.is_some(), terms.turbulence().is_some());
        (lines || !terms.is_empty()).then_some(Self {
            sources,
            turbulence,
            lines,
            past: method.dual_time_step.is_some(),
        })
    }

    /// The planes of ν̃/ν∞ on a level: its value, and on the finest level its earlier values.
    pub fn turbulence_planes(self, level: usize) -> usize {
        usize::from(self.turbulence) * if level == 0 { 1 + rre::DEPTH + 2 * usize::from(self.past) } else { 1 }
    }

    /// The most numbers for each slot in one array. A GPU binds these arrays whole.
    pub fn widest(self) -> usize {
        if self.lines { 16 * (Self::BLOCKS - 1) } else { 2 * <FaceMetrics>::COUNT }
    }

    /// The numbers in each slot of a level.
    pub fn components(self, level: usize) -> usize {
        /// A GPU's table of the cells of the lines.
        const LINE_TABLE: usize = 8;
        let optional = [
            (self.sources, <CellSource>::COUNT),
            (self.lines, 16 * Self::BLOCKS + 4 * Self::VECTORS + LINE_TABLE),
            (self.turbulence, Self::BLOCKS),
            (self.past && level == 0, 4),
        ];
        let always =
            <Properties>::COUNT + 2 * <FaceMetrics>::COUNT + <CellMetrics>::COUNT + self.turbulence_planes(level);
        always + optional.iter().map(|&(is_needed, count)| usize::from(is_needed) * count).sum::<usize>()
    }
}

/// One `T` for each field.
pub struct FieldMap<T>([T; Field::COUNT]);

impl<T> FieldMap<T> {
    pub fn new(mut make: impl FnMut(Field) -> T) -> Self {
        Self(std::array::from_fn(|index| make(Field::VARIANTS[index])))
    }
}

impl<T> std::ops::Index<Field> for FieldMap<T> {
    type Output = T;

    fn index(&self, field: Field) -> &T {
        &self.0[field as usize]
    }
}

impl<T> std::ops::IndexMut<Field> for FieldMap<T> {
    fn index_mut(&mut self, field: Field) -> &mut T {
        &mut self.0[field as usize]
    }
}
