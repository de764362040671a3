//! What a back end does. It knows operations, and nothing of cycles.

use super::Profile;
use crate::error::Result;
use crate::mesh::{Level, Row, for_each_row};
use crate::physics::FreeStream;
use crate::physics::turbulence::scalars::Scalars;
use crate::scheme::fields::Needs;
use crate::scheme::{Discretisation, Field, Monitors, Op, PerimeterFace, Stage, Units};

/// Gives the cells of a row: (block, j, cells).
pub type Rows<'a> = dyn Fn(usize, usize, &mut [[f64; 4]]) + Sync + 'a;
pub type RowSource<'a> = &'a Rows<'a>;
/// The cells of each block, i fastest.
pub type Blocks = Vec<Vec<[f64; 4]>>;

pub fn empty_blocks(level: &Level) -> Blocks {
    level.blocks.iter().map(|block| vec![[0.0; 4]; block.ni * block.nj]).collect()
}

/// Fills some rows of `blocks`, in order, from the function that gives the stored state in a slot.
pub fn read_rows(blocks: &mut Blocks, rows: &[Row], units: &Units, stored: impl Fn(usize) -> [f64; 4] + Sync) {
    for rows in rows.chunk_by(|a, b| a.0 == b.0) {
        let (block, ni) = (rows[0].0, rows[0].2.len());
        let packed = rows.iter().map(|(_, j, slots)| (block, slots.start, j * ni..(j + 1) * ni));
        for_each_row(&mut blocks[block], 0, packed, |&(_, first, _), cells| {
            (first..).zip(cells).for_each(|(slot, cell)| *cell = units.apply(stored(slot)));
        });
    }
}

pub trait Engine: Send {
    /// Makes room to solve up to `wanted` flows on the mesh side by side, and gives how many there is room for.
    fn reserve_points(&mut self, _wanted: usize, _needs: Option<Needs>) -> Result<usize> {
        Ok(1)
    }

    /// Makes the calls that follow apply to these points. Only `submit` takes more than one.
    fn select(&mut self, _points: &[usize]) {}

    /// Whether it can honour [`Discretisation::starts_in_f32`].
    fn can_start_in_f32(&self) -> bool {
        false
    }

    /// Goes on in f64 after such a start. The residual in `Work` is lost, and nothing may be in flight.
    fn widen(&mut self) -> Result<()> {
        Ok(())
    }

    /// The compute dispatches that a GPU has been given so far.
    fn dispatches(&self) -> Option<u64> {
        None
    }

    /// From the next run on, adds the time of each kernel to `profile`.
    fn set_profile(&mut self, profile: Profile);

    /// Begins a run: sets each level's boundaries, and forgets the circulation and the best state.
    fn begin(&mut self, setup: Discretisation) -> Result<()>;

    /// No more operations will follow until the next `begin`.
    fn end(&mut self) {}

    /// Changes the free stream, and forgets the best state.
    fn set_stream(&mut self, stream: &FreeStream);

    /// Sets the time until the next stop.
    fn set_time_left(&mut self, time: f64);

    /// Sets `State` on the finest level.
    fn upload(&mut self, rows: RowSource) -> Result<()>;

    /// Sets the scalars in each slot of the finest level, in a turbulent run.
    fn upload_scalars(&mut self, slots: &[Scalars]) -> Result<()>;

    fn download_scalars(&mut self, level: usize) -> Result<Vec<Scalars>>;

    /// Starts on `ops`, perhaps without waiting for them.
    fn submit(&mut self, ops: &[Op]) -> Result<()>;

    /// Waits for the oldest submission that has not been collected, and gives the monitors that it logged.
    fn collect(&mut self) -> Result<Vec<Monitors>>;

    /// Whether `submit` returns before the work is done, so that it pays to keep a second batch queued.
    fn is_asynchronous(&self) -> bool {
        false
    }

    fn download(&mut self, level: usize, field: Field, units: &Units) -> Result<Blocks>;

    /// The finest level's perimeter faces, as of the last fill.
    fn perimeter(&mut self) -> Result<Vec<PerimeterFace>>;

    /// Runs `ops` alone and gives the seconds that they took, by the device's own clock if it has one.
    fn time(&mut self, ops: &[Op]) -> Result<f64> {
        let start = std::time::Instant::now();
        self.submit(ops).and_then(|()| self.collect()).map(|_| start.elapsed().as_secs_f64())
    }

    /// The same for plain copies of the arrays that `stage` reads and writes.
    fn time_copies(&mut self, stage: &Stage, repeats: usize) -> Result<f64>;

    /// Sets every slot of every field to NaN, so that a kernel that reads what nothing wrote is found out.
    #[cfg(test)]
    fn poison(&mut self);
}
