//! The CPU as an [`Engine`]. It does each submission at once.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Instant;

use super::arrays::{record_at, write_rows};
use super::lanes::Width;
use super::operations::{Globals, Machine};
use super::threads::Pool;
use crate::backend::Profile;
use crate::backend::engine::{Blocks, Engine, RowSource, empty_blocks, read_rows};
use crate::error::Result;
use crate::mesh::Hierarchy;
use crate::physics::turbulence::scalars::Scalars;
use crate::physics::{FreeStream, Real};
use crate::scheme::{Discretisation, Field, Monitors, Op, PerimeterFace, Stage, Units};

/// On a larger grid the factors make room for the solution's copy. On a smaller one, the next run reuses their tables.
const MOST_CELLS_TO_KEEP_LINES: usize = 1 << 18;

pub struct Cpu<T> {
    machine: Machine<T>,
    finished: VecDeque<Vec<Monitors>>,
    profile: Option<Profile>,
}

impl<T: Real> Cpu<T> {
    pub fn new(hierarchy: Arc<Hierarchy>, width: Width, threads: usize) -> Result<Self> {
        let pool = Arc::new(Pool::new(threads, hierarchy.levels[0].cells)?);
        Ok(Self { machine: Machine::new(hierarchy, width, pool), finished: VecDeque::new(), profile: None })
    }

    fn with_helpers<R>(&mut self, work: impl FnOnce(&mut Machine<T>) -> R) -> R {
        self.machine.pool.clone().with_helpers(|| work(&mut self.machine))
    }
}

impl Cpu<f32> {
    pub fn widened(self) -> Cpu<f64> {
        Cpu { machine: self.machine.widened(), finished: self.finished, profile: self.profile }
    }
}

impl<T: Real> Engine for Cpu<T> {
    fn set_profile(&mut self, profile: Profile) {
        self.profile = Some(profile);
    }

    fn begin(&mut self, setup: Discretisation) -> Result<()> {
        self.machine.levels.iter_mut().zip(setup.patches).for_each(|(level, patches)| level.set_patches(patches));
        (self.machine.stream, self.machine.globals) = (setup.stream, Globals::default());
        self.machine.set_terms(setup.stencils, setup.halos);
        self.finished.clear();
        Ok(())
    }

    fn set_stream(&mut self, stream: &FreeStream) {
        (self.machine.stream, self.machine.globals.best_residual) = (*stream, None);
    }

    fn end(&mut self) {
        if self.machine.hierarchy.levels[0].cells > MOST_CELLS_TO_KEEP_LINES {
            self.machine.terms.iter_mut().for_each(|arrays| drop(arrays.lines.take()));
        }
    }

    fn set_time_left(&mut self, time: f64) {
        self.machine.globals.time_left = time;
    }

    fn upload(&mut self, rows: RowSource) -> Result<()> {
        write_rows(&mut self.machine.levels[0].fields[Field::State], self.machine.hierarchy.levels[0].rows(), rows);
        Ok(())
    }

    fn upload_scalars(&mut self, slots: &[Scalars]) -> Result<()> {
        for k in 0..self.machine.needs().scalars() {
            self.machine.terms[0]
                .scalars
                .plane(k)
                .iter_mut()
                .zip(slots)
                .for_each(|(slot, values)| *slot = T::narrow(values[k]));
        }
        Ok(())
    }

    fn download_scalars(&mut self, level: usize) -> Result<Vec<Scalars>> {
        let mut slots = vec![Scalars::default(); self.machine.hierarchy.levels[level].slots];
        for k in 0..self.machine.needs().scalars() {
            slots
                .iter_mut()
                .zip(self.machine.terms[level].scalars.plane(k))
                .for_each(|(values, slot)| values[k] = slot.widen());
        }
        Ok(slots)
    }

    fn submit(&mut self, ops: &[Op]) -> Result<()> {
        let profile = self.profile.clone();
        let perform = |machine: &mut Machine<T>, op: &Op| {
            let (start, monitors) = (profile.as_ref().map(|profile| (profile, Instant::now())), machine.perform(op));
            start.inspect(|(profile, start)| profile.add(op.name(), start.elapsed().as_secs_f64()));
            monitors
        };
        let monitors = self.with_helpers(|machine| ops.iter().filter_map(|op| perform(machine, op)).collect());
        self.finished.push_back(monitors);
        Ok(())
    }

    fn collect(&mut self) -> Result<Vec<Monitors>> {
        Ok(self.finished.pop_front().unwrap_or_default())
    }

    fn download(&mut self, level: usize, field: Field, units: &Units) -> Result<Blocks> {
        let [a, b, c, d] = self.machine.levels[level].fields[field].four_planes();
        let level = &self.machine.hierarchy.levels[level];
        let mut blocks = empty_blocks(level);
        read_rows(&mut blocks, &level.rows().collect::<Vec<_>>(), units, |slot| {
            [a[slot], b[slot], c[slot], d[slot]].map(T::widen)
        });
        Ok(blocks)
    }

    fn perimeter(&mut self) -> Result<Vec<PerimeterFace>> {
        let faces = 0..self.machine.hierarchy.levels[0].perimeter_faces;
        Ok(faces.map(|face| record_at(&mut self.machine.levels[0].perimeter, face)).collect())
    }

    fn time_copies(&mut self, stage: &Stage, repeats: usize) -> Result<f64> {
        let start = Instant::now();
        self.with_helpers(|machine| (0..repeats).for_each(|_| machine.touch(stage)));
        Ok(start.elapsed().as_secs_f64())
    }

    #[cfg(test)]
    fn poison(&mut self) {
        for (index, level) in self.machine.levels.iter_mut().enumerate() {
            for field in [Field::State, Field::Start, Field::Work, Field::Spare, Field::Forcing] {
                (0..field.components(index))
                    .for_each(|plane| level.fields[field].plane(plane).fill(T::narrow(f64::NAN)));
            }
        }
    }
}
