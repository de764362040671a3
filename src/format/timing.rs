//! Where the time of a run went: `timing` in its summary.

use serde::Serialize;

/// In seconds of the wall clock. The first five add up to the whole run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Timing {
    /// Reading the inputs, and making the mesh.
    pub mesh: f64,
    /// The coarse grids, the wall distance and the device's arrays.
    pub setup: f64,
    /// From the first field to the last.
    pub solve: f64,
    /// The grid error. The time in which it runs beside the output is shared between the two.
    pub estimate: f64,
    /// The checks of the answer, the summary, the pictures and the files.
    pub output: f64,
    /// All the time in which a device, if there were one, would have no work.
    pub host: f64,
}

impl Timing {
    /// That of the whole run.
    pub fn total(&self) -> f64 {
        self.mesh + self.setup + self.solve + self.estimate + self.output
    }
}

/// The seconds that a run counts as it goes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Spent {
    pub mesh: f64,
    pub setup: f64,
    pub estimate: f64,
    /// With work in flight on the device.
    pub device: f64,
}

impl Spent {
    pub fn timing(self, solve: f64, total: f64) -> Timing {
        let Self { mesh, setup, estimate, device } = self;
        let output = (total - mesh - setup - solve - estimate).max(0.0);
        Timing { mesh, setup, solve, estimate, output, host: (total - device).max(0.0) }
    }
}
