//! Which faces of a mesh are joined or bounded.

mod block;
pub mod body;
mod chord;
mod coarsen;
pub mod contour;
mod halo;
pub mod hierarchy;
mod joins;
pub mod layout;
pub mod level;
pub mod lines;
pub mod neighbours;
mod nodes;
pub mod overlap;
pub mod quality;
pub mod recover;
mod sides;
mod slits;
mod span;
pub mod subgrid;
pub mod wall_distance;

pub use hierarchy::{Coarsening, Hierarchy};
pub use layout::{BlockLayout, GHOSTS};
pub use level::{Level, Nesting, Row, SLOTS_PER_TASK, for_each_row};
pub use nodes::{Nodes, Sets};
pub use sides::{BySide, Cover, JoinEditor};
pub use span::{Join, Side, Span};

pub use block::{Block, bounding_box, center, signed_area};
pub use chord::Chord;
pub use coarsen::{Segment, families};
use glam::DVec2;
use strum::{IntoStaticStr, VariantArray};

/// Blocks of points and the joins between their sides.
#[derive(Clone, Debug, PartialEq)]
pub struct Mesh {
    pub blocks: Vec<Block>,
    pub joins: Vec<Join>,
}

/// What a piece of the boundary is for. The case turns it into a boundary condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Role {
    Wall,
    Symmetry,
    Farfield,
    Inlet,
    Outlet,
}

/// A mesh, with the roles of as much of its boundary as its maker knows.
#[derive(Clone, Debug)]
pub struct Domain {
    pub mesh: Mesh,
    pub roles: Vec<(Span, Role)>,
    /// What its maker calls parts of the boundary.
    pub names: Vec<(Span, String)>,
    /// The walls that slip even in viscous flow.
    pub slip_walls: Vec<Span>,
    /// What was assumed or changed on the way, for the user to read.
    pub notes: Vec<String>,
}

impl Domain {
    pub fn new(mesh: Mesh, roles: Vec<(Span, Role)>, notes: Vec<String>) -> Self {
        Self { mesh, roles, names: Vec::new(), slip_walls: Vec::new(), notes }
    }
}

impl Role {
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl Mesh {
    pub fn cells(&self) -> usize {
        self.blocks.iter().map(Block::cells).sum()
    }

    /// The translation across each periodic join.
    pub fn periods(&self) -> impl Iterator<Item = DVec2> {
        self.joins.iter().filter(|join| join.is_periodic(&self.blocks)).map(|join| join.shift(&self.blocks))
    }

    /// The parts of the boundary that are neither joined nor in `taken`, by block and side.
    pub fn open_spans(&self, taken: &[Span]) -> Vec<Span> {
        let closed = Cover::new(self.joins.iter().flat_map(|join| [join.a, join.b]).chain(taken.iter().copied()));
        Span::sides(&self.blocks).flat_map(|side| closed.rest_of(side)).collect()
    }
}
