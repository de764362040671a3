//! Everything that defines the flow in a duct, whichever scheme solves it.

use glam::DVec3;

use super::cell::Cell;
use super::{End, Shape};
use crate::gas::{Gas, Primitive};

/// A stretch of the duct that starts in a state of its own.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Region {
    pub span: [f64; 2],
    pub state: Primitive,
}

/// When a run ends.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    Steady { orders: f64 },
    Transient { end: f64 },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    pub shape: Shape,
    /// At least [`Self::FEWEST_CELLS`], all of one length.
    pub cells: usize,
    pub gas: Gas,
    /// Left and right.
    pub ends: [End; 2],
    /// The gas at the start, and the scale of errors.
    pub ambient: Primitive,
    /// Laid over `ambient`, each over those before it.
    pub regions: Vec<Region>,
    /// Darcy's factor.
    pub friction: f64,
    /// Watts per metre of length.
    pub heat: f64,
    /// Where pressure is recorded.
    pub probes: Vec<f64>,
    pub goal: Goal,
    pub max_cycles: usize,
}

impl Problem {
    pub const FEWEST_CELLS: usize = 4;

    pub fn spacing(&self) -> f64 {
        let [from, to] = self.shape.span();
        (to - from) / self.cells as f64
    }

    pub fn faces(&self) -> Vec<f64> {
        (0..=self.cells).map(|face| self.x(face as f64)).collect()
    }

    pub fn centers(&self) -> Vec<f64> {
        (0..self.cells).map(|cell| self.x(cell as f64 + 0.5)).collect()
    }

    fn x(&self, cells: f64) -> f64 {
        let [from, to] = self.shape.span();
        from + (to - from) * cells / self.cells as f64
    }

    pub fn is_steady(&self) -> bool {
        matches!(self.goal, Goal::Steady { .. })
    }

    /// Whether an end has a pressure beyond it that drives gas in or out.
    pub fn is_open(&self) -> bool {
        self.ends.iter().any(|end| matches!(end, End::Reservoir(_) | End::PressureOutlet(_)))
    }

    /// The longest period of a piston, if there is one.
    pub fn period(&self) -> Option<f64> {
        let period = |end: &End| if let End::Piston(piston) = end { Some(1.0 / piston.frequency) } else { None };
        self.ends.iter().filter_map(period).reduce(f64::max)
    }

    /// The start as uniform pieces from left to right, each unlike its neighbours.
    pub(super) fn pieces(&self) -> Vec<Region> {
        let [from, to] = self.shape.span();
        let mut edges: Vec<f64> = self.regions.iter().flat_map(|region| region.span).chain([from, to]).collect();
        edges.retain(|x| (from..=to).contains(x));
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        let mut pieces: Vec<Region> = Vec::new();
        for pair in edges.windows(2) {
            let cover = self.regions.iter().rfind(|region| region.span[0] <= pair[0] && pair[1] <= region.span[1]);
            let state = cover.map_or(self.ambient, |region| region.state);
            match pieces.last_mut() {
                Some(last) if last.state == state => last.span[1] = pair[1],
                _ => pieces.push(Region { span: [pair[0], pair[1]], state }),
            }
        }
        pieces
    }

    /// Averages over the cells, so that a jump need not lie on a face.
    pub(super) fn initial_cells(&self) -> Vec<Cell> {
        let pieces = self.pieces();
        let average = |face: &[f64]| {
            let share = |piece: &Region| {
                let overlap = (piece.span[1].min(face[1]) - piece.span[0].max(face[0])).max(0.0);
                overlap / (face[1] - face[0]) * Cell::of(&self.gas, &piece.state).conserved
            };
            Cell::new(&self.gas, pieces.iter().map(share).sum::<DVec3>())
        };
        self.faces().windows(2).map(average).collect()
    }
}
