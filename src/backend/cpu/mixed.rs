//! An f64 engine that can do the first cycles of a steady run in f32, at twice the speed.
//!
//! Until the residual nears the rounding floor of f32, the two precisions take the same path. The run then goes on in
//! f64, and only an f64 residual can end it.

use std::sync::Arc;

use super::engine::Cpu;
use super::lanes::Width;
use crate::backend::Profile;
use crate::backend::engine::{Blocks, Engine, RowSource};
use crate::error::Result;
use crate::mesh::Hierarchy;
use crate::physics::FreeStream;
use crate::physics::turbulence::scalars::Scalars;
use crate::scheme::{Discretisation, Field, Monitors, Op, PerimeterFace, Stage, Units};

/// One of the two engines exists at a time, so that the run takes no more memory than in f64 alone.
pub struct MixedPrecision {
    narrow: Option<Cpu<f32>>,
    wide: Option<Cpu<f64>>,
    hierarchy: Arc<Hierarchy>,
    width: Width,
    threads: usize,
    profile: Option<Profile>,
}

impl MixedPrecision {
    pub fn new(hierarchy: Arc<Hierarchy>, width: Width, threads: usize) -> Result<Self> {
        let mut engine = Self { narrow: None, wide: None, hierarchy, width, threads, profile: None };
        engine.allocate(engine.can_start_in_f32()).map(|()| engine)
    }

    fn allocate(&mut self, in_f32: bool) -> Result<()> {
        if in_f32 && self.narrow.is_none() {
            self.wide = None;
            self.narrow = Some(Cpu::new(self.hierarchy.clone(), self.width, self.threads)?);
        } else if !in_f32 && self.wide.is_none() {
            self.narrow = None;
            self.wide = Some(Cpu::new(self.hierarchy.clone(), self.width, self.threads)?);
        }
        Ok(())
    }

    fn current(&mut self) -> &mut dyn Engine {
        match &mut self.narrow {
            Some(narrow) => narrow,
            None => self.wide.as_mut().expect("a run begins by allocating one of the two"),
        }
    }
}

/// Methods that the engine in use answers.
macro_rules! forward {
    ($(fn $method:ident($($argument:ident: $type:ty),*) $(-> $output:ty)?;)*) => {$(
        fn $method(&mut self, $($argument: $type),*) $(-> $output)? {
            self.current().$method($($argument),*)
        }
    )*};
}

impl Engine for MixedPrecision {
    fn can_start_in_f32(&self) -> bool {
        self.hierarchy.levels.len() > 1
    }

    fn widen(&mut self) -> Result<()> {
        if let Some(narrow) = self.narrow.take() {
            self.wide = Some(narrow.widened());
        }
        Ok(())
    }

    fn set_profile(&mut self, profile: Profile) {
        self.profile = Some(profile);
    }

    fn begin(&mut self, setup: Discretisation) -> Result<()> {
        self.allocate(setup.starts_in_f32)?;
        self.profile.clone().into_iter().for_each(|profile| self.current().set_profile(profile));
        self.current().begin(setup)
    }

    forward! {
        fn set_stream(stream: &FreeStream);
        fn end();
        fn set_time_left(time: f64);
        fn upload(rows: RowSource) -> Result<()>;
        fn upload_scalars(slots: &[Scalars]) -> Result<()>;
        fn download_scalars(level: usize) -> Result<Vec<Scalars>>;
        fn submit(ops: &[Op]) -> Result<()>;
        fn collect() -> Result<Vec<Monitors>>;
        fn download(level: usize, field: Field, units: &Units) -> Result<Blocks>;
        fn perimeter() -> Result<Vec<PerimeterFace>>;
        fn time_copies(stage: &Stage, repeats: usize) -> Result<f64>;
    }
    #[cfg(test)]
    forward!(
        fn poison();
    );
}
