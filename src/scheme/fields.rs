//! The table of a level's arrays. Both back ends allocate from it, and the memory estimate adds it up.

use strum::{EnumCount, VariantArray};

use super::rre;
use crate::physics::Components;
use crate::physics::properties::Properties;
use crate::physics::source::CellSource;
use crate::problem::{Method, Model, Smoother, Terms};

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

/// The arrays beyond the fields that a problem needs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Needs {
    pub sources: bool,
    /// Whether there are sources or an axis.
    pub extras: bool,
    pub model: Option<Model>,
    pub lines: bool,
    pub past: bool,
}

impl Needs {
    /// The numbers of a slot's metrics on a GPU.
    pub const METRICS: usize = 16;

    /// `None` for the planar Euler equations with explicit stages.
    pub fn of(terms: &Terms, method: &Method) -> Option<Self> {
        let lines = method.smoother == Smoother::LineImplicit;
        let sources = terms.sources.is_some();
        (lines || !terms.is_empty()).then_some(Self {
            sources,
            extras: sources || terms.is_axisymmetric,
            model: terms.turbulence().map(|turbulence| turbulence.model),
            lines,
            past: method.dual_time_step.is_some(),
        })
    }

    pub fn scalars(self) -> usize {
        self.model.map_or(0, |model| model.keys().len())
    }

    /// The bytes in each slot of a level, where a number has `real` bytes. They are a GPU's, and about the CPU's.
    pub fn bytes(self, level: usize, real: usize) -> usize {
        /// The tables of the lines.
        const LINE_TABLES: usize = 12;
        let (coupling, is_finest) = (coupling_bytes(real), level == 0);
        let optional = [
            (self.extras, 2 * <CellSource>::COUNT * real),
            // Four blocks of couplings, the pivot, and three vectors.
            (self.lines, 64 * coupling + (16 + 12) * real + LINE_TABLES),
            // An eighth of the cells have their five blocks assembled at a time.
            (self.lines && is_finest, 10 * real),
            (true, self.scalars() * (4 * coupling + real * if is_finest { 4 + rre::DEPTH } else { 1 })),
            (self.past && is_finest, 4 * real),
        ];
        let always = (<Properties>::COUNT.next_multiple_of(4) + Self::METRICS) * real;
        always + optional.iter().map(|&(is_needed, bytes)| usize::from(is_needed) * bytes).sum::<usize>()
    }
}

/// The bytes of a factored coupling of the line solver: 16 bits in an f32 run, and otherwise a whole number.
pub const fn coupling_bytes(real: usize) -> usize {
    if real == 4 { 2 } else { real }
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
