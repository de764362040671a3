//! What a restart file holds, once it is read.

use std::path::PathBuf;

use crate::gas::Gas;
use crate::mesh::{Mesh, Role, Span};
use crate::problem::identity::Entries;
use crate::problem::{NoSlip, Viscosity};
use crate::solve::{Sample, Snapshot, Status};

/// The contents of a restart file.
#[derive(Debug)]
pub struct Restart {
    pub path: PathBuf,
    pub title: String,
    pub mesh: Mesh,
    pub roles: Vec<(Span, Role)>,
    pub no_slip_walls: Vec<NoSlip>,
    pub gas: Gas,
    pub viscosity: Option<Viscosity>,
    pub is_axisymmetric: bool,
    /// Whether the run was time-accurate.
    pub transient: bool,
    /// How the run ended; `Interrupted` if it was still going.
    pub status: Option<Status>,
    /// The field, its stream and the run's counters.
    pub snapshot: Snapshot,
    pub history: Vec<Sample>,
    /// Case keys that a run takes over in order to go on.
    pub choices: Entries,
    /// The flow entries of the problem that wrote it.
    pub(super) identity: Entries,
}

impl Restart {
    pub(super) fn is_physical(&self) -> bool {
        let positive = |value: f64| value > 0.0 && value.is_finite();
        let Snapshot { blocks, stream, time, .. } = &self.snapshot;
        let mut states = blocks.iter().flat_map(|block| &block.cells).map(|cell| self.gas.primitive(cell));
        [self.gas.gamma - 1.0, self.gas.gas_constant, stream.density, stream.pressure].into_iter().all(positive)
            && *time >= 0.0
            && self.no_slip_walls.iter().filter_map(|wall| wall.temperature).all(positive)
            && self
                .viscosity
                .is_none_or(|viscosity| positive(viscosity.at_stream) && positive(viscosity.reynolds_length))
            && blocks
                .iter()
                .flat_map(|block| &block.scalars)
                .flat_map(|scalar| &scalar.1)
                .all(|value| value.is_finite())
            && self.mesh.blocks.iter().flat_map(|block| &block.points).all(|point| point.is_finite())
            && states.all(|state| positive(state.density) && state.pressure.is_finite())
    }
}
