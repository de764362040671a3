//! What other programs may call. Everything here is supported for good, so it shows no type of another crate.

mod device;
mod picture;
mod polar;
mod progress;
mod solution;
mod source;
#[cfg(test)]
mod tests;

use std::fmt::{self, Debug, Display};
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::atomic::AtomicBool;

pub use device::Device;
pub use picture::Picture;
pub use polar::{Polar, PolarPoint, Sweep};
pub use progress::Progress;
pub use solution::{Block, Cell, Probe, Solution, SurfacePoint};
pub use source::Source;

use self::progress::Callback;
use crate::case::{self, Setting};
use crate::error::{Error, ErrorKind, Result};
use crate::solve::Status;
use crate::workflow::run::{Earlier, InMemoryRun};

/// A checked two-dimensional case: a mesh, a flow, and how to solve it.
#[derive(Clone)]
pub struct Case {
    keys: case::Case,
    earlier: Option<Earlier>,
}

impl Case {
    /// A case from any source, with some keys set before it is checked. Values are read as by [`with`](Self::with).
    ///
    /// ```
    /// use sonicline::{Case, Source};
    ///
    /// let circle = (0..=80).map(|k| f64::from(k) * std::f64::consts::TAU / 80.0);
    /// let points = circle.map(|t| [0.5 + 0.5 * t.cos(), 0.08 * t.sin() * (0.5 * t).sin()]).collect();
    /// let section = Case::new(Source::Section(points), &[("flow.mach", "0.6"), ("flow.alpha", "2")])?;
    ///
    /// let roof = format!("{:?}", [[0.0, 1.0], [1.0, 0.8], [3.0, 0.8]]);
    /// let channel = Case::new(Source::Keys(Vec::new()), &[("mesh.kind", "channel"), ("mesh.upper", &roof), ("flow.mach", "0.3")])?;
    /// # Ok::<(), sonicline::Error>(())
    /// ```
    pub fn new(source: Source, keys: &[(&str, &str)]) -> Result<Self> {
        let settings: Vec<_> = keys.iter().map(|(key, value)| Setting::of_text(key, value)).collect();
        Self::two_dimensional(source.read(&settings)?)
    }

    /// Reads a case file, a coordinate file or a grid, or takes a built-in case or a NACA section by name.
    pub fn load(source: impl AsRef<Path>) -> Result<Self> {
        Self::two_dimensional(case::Case::load(source, &[])?)
    }

    /// Reads the text of a case file. Paths in it are relative to the working folder.
    pub fn from_toml(text: &str) -> Result<Self> {
        Self::two_dimensional(case::Case::parse("case", text, &[])?)
    }

    /// A copy with one key changed. The value is read as by `--set`: TOML, or a bare word.
    ///
    /// ```
    /// let case = sonicline::Case::load("bump")?.with("flow.mach", 0.5)?.with("mesh.cells", "[96, 32]")?;
    /// assert!(case.with("flow.mach", -1).is_err());
    /// # Ok::<(), sonicline::Error>(())
    /// ```
    pub fn with(&self, key: &str, value: impl Display) -> Result<Self> {
        let keys = self.keys.with(&[Setting::of_text(key, &value.to_string())])?;
        Ok(Self { earlier: self.earlier.clone(), ..Self::two_dimensional(keys)? })
    }

    /// A copy that starts from an earlier solution, as `--restart` does. It goes on with a solution of the same
    /// problem, and takes one of a similar problem as a first guess.
    #[must_use]
    pub fn starting_from(&self, solution: &Solution) -> Self {
        Self { keys: self.keys.clone(), earlier: Some(Earlier::InMemory(solution.run.clone())) }
    }

    /// Like [`starting_from`](Self::starting_from), from a run's folder or restart file. The solve reads it.
    #[must_use]
    pub fn restarting_from(&self, path: impl AsRef<Path>) -> Self {
        Self { keys: self.keys.clone(), earlier: Some(Earlier::Saved(path.as_ref().into())) }
    }

    /// Solves the case. It prints nothing and writes no file.
    ///
    /// A solution that blows up is an error of kind [`ErrorKind::Diverged`]. One that runs out of cycles is
    /// returned, so check [`Solution::status`].
    pub fn solve(&self, device: &Device) -> Result<Solution> {
        self.solve_with(device, |_| ControlFlow::Continue(()))
    }

    /// Like [`solve`](Self::solve), and calls `progress` as the run goes. `Break` ends the run early, with
    /// [`Status::Interrupted`].
    pub fn solve_with(&self, device: &Device, progress: impl FnMut(&Progress) -> ControlFlow<()>) -> Result<Solution> {
        let run = InMemoryRun::solve(&self.keys, device.request()?, self.earlier.as_ref(), &mut Callback(progress))?;
        if run.solution.status == Status::Diverged {
            let failure = run.solution.failure.unwrap_or("the solution blew up.".into());
            return Err(Error::new(ErrorKind::Diverged, failure));
        }
        Ok(Solution::new(run))
    }

    /// Solves the points of a sweep side by side, each from uniform flow, whatever this case starts from. Setting
    /// `stop` ends it early, with the points that are finished.
    ///
    /// ```
    /// use sonicline::{Case, Device, Sweep};
    ///
    /// let mut sweep = Sweep::default();
    /// (sweep.mach, sweep.alpha) = (vec![0.5], vec![-1.0, 1.0]);
    /// let case = Case::load("naca0012")?.with("mesh.cells", "[64, 32]")?;
    /// let polar = case.polar(&sweep, &Device::default(), &false.into())?;
    /// let lift: Vec<_> = polar.points().iter().flat_map(|point| point.forces).map(|forces| forces.cl).collect();
    /// assert!((lift[0] + lift[1]).abs() < 1e-4);
    /// # Ok::<(), sonicline::Error>(())
    /// ```
    pub fn polar(&self, sweep: &Sweep, device: &Device, stop: &AtomicBool) -> Result<Polar> {
        Polar::solve(&self.keys, sweep, device.request()?, stop)
    }

    fn two_dimensional(keys: case::Case) -> Result<Self> {
        keys.two_dimensional()?;
        Ok(Self { keys, earlier: None })
    }
}

impl Debug for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Case").field("title", &self.keys.title).finish_non_exhaustive()
    }
}
