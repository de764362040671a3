//! One block as a `.vts` file. Most arrays are converted a piece at a time, so writing needs little memory.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::Path;

use glam::DVec2;
use rayon::prelude::*;
use strum::VariantArray;

use crate::error::{Error, Result};
use crate::gas::Primitive;
use crate::mesh::Block;
use crate::post::fields::{Medium, PIECE, Quantity};
use crate::problem::Terms;
use crate::solve::BlockField;

/// The most pieces that are converted side by side. More threads would only wait for the file.
const MOST_PIECES: usize = 8;
/// Each array follows a count of its bytes.
const COUNT_BYTES: u64 = 8;
const FOOTER: &str = "\n  </AppendedData>\n</VTKFile>\n";

#[derive(Clone, Copy, PartialEq)]
enum Array {
    Time,
    Scalar(Quantity),
    Velocity,
    Points,
}

/// Which quantities a file has besides those of planar Euler flow.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Extras {
    None,
    TemperatureAndVorticity,
    EddyViscosityToo,
}

impl Extras {
    pub fn of(terms: &Terms) -> Self {
        match terms.turbulence() {
            Some(_) => Self::EddyViscosityToo,
            None if terms.is_empty() => Self::None,
            None => Self::TemperatureAndVorticity,
        }
    }

    fn needed_for(quantity: Quantity) -> Self {
        match quantity {
            Quantity::Temperature | Quantity::Vorticity => Self::TemperatureAndVorticity,
            Quantity::EddyViscosity => Self::EddyViscosityToo,
            _ => Self::None,
        }
    }
}

pub struct Grid<'a> {
    block: &'a Block,
    stream: &'a Primitive,
    /// In the order of the file.
    arrays: Vec<Array>,
}

impl<'a> Grid<'a> {
    pub fn new(block: &'a Block, stream: &'a Primitive, extras: Extras) -> Self {
        let is_stored = |&quantity: &Quantity| quantity.exists_in(stream) && Extras::needed_for(quantity) <= extras;
        let scalars = Quantity::VARIANTS.iter().copied().filter(is_stored).map(Array::Scalar);
        let arrays = [Array::Time].into_iter().chain(scalars).chain([Array::Velocity, Array::Points]).collect();
        Self { block, stream, arrays }
    }

    /// A file's length tells which arrays it has.
    pub fn stored_in(path: &Path, block: &'a Block, stream: &'a Primitive) -> Result<Self> {
        let length = path.metadata().map_err(|cause| Error::unreadable(path, &cause))?.len();
        let all = [Extras::None, Extras::TemperatureAndVorticity, Extras::EddyViscosityToo];
        let mut grids = all.into_iter().map(|extras| Self::new(block, stream, extras));
        grids.find(|grid| grid.length() == length).ok_or_else(|| foreign(path))
    }

    pub fn has(&self, quantity: Quantity) -> bool {
        self.arrays.contains(&Array::Scalar(quantity))
    }

    pub fn write(
        &self,
        out: &mut (impl Write + Send),
        medium: &Medium,
        time: f64,
        field: &BlockField,
    ) -> io::Result<()> {
        let (gas, cells) = (&medium.gas, &field.cells);
        out.write_all(self.header().as_bytes())?;
        for &array in &self.arrays {
            out.write_all(&self.bytes(array).to_ne_bytes())?;
            match array {
                Array::Time => out.write_all(&time.to_ne_bytes()),
                Array::Scalar(quantity) if !quantity.is_pointwise() => {
                    out.write_all(bytemuck::cast_slice(&quantity.of_block(medium, self.block, field)))
                }
                Array::Scalar(quantity) => {
                    in_pieces(out, cells, |cells, values| quantity.fill(gas, self.stream, cells, values))
                }
                Array::Velocity => {
                    in_pieces(out, cells, each(|cell| gas.primitive(cell).velocity.extend(0.0).as_vec3().to_array()))
                }
                Array::Points => in_pieces(out, &self.block.points, each(|point: &DVec2| point.extend(0.0).to_array())),
            }?;
        }
        out.write_all(FOOTER.as_bytes())
    }

    pub fn read_time(&self, path: &Path) -> Result<f64> {
        let mut time = [0.0_f64];
        self.read(path, Array::Time, bytemuck::cast_slice_mut(&mut time))?;
        if time[0].is_finite() { Ok(time[0]) } else { Err(foreign(path)) }
    }

    pub fn read_cells(&self, path: &Path, quantity: Quantity) -> Result<Vec<f32>> {
        let mut values = vec![0.0_f32; self.block.cells()];
        self.read(path, Array::Scalar(quantity), bytemuck::cast_slice_mut(&mut values))?;
        if values.iter().all(|value| value.is_finite()) { Ok(values) } else { Err(foreign(path)) }
    }

    pub fn read_states(&self, path: &Path) -> Result<Vec<Primitive>> {
        let mut velocities = vec![[0.0_f32; 3]; self.block.cells()];
        self.read(path, Array::Velocity, bytemuck::cast_slice_mut(&mut velocities))?;
        let scalars =
            self.read_cells(path, Quantity::Density)?.into_iter().zip(self.read_cells(path, Quantity::Pressure)?);
        let state = |((density, pressure), [u, v, _]): ((f32, f32), [f32; 3])| {
            let velocity = DVec2::new(u.into(), v.into());
            let state = Primitive { density: density.into(), velocity, pressure: pressure.into() };
            if velocity.is_finite() && density > 0.0 { Ok(state) } else { Err(foreign(path)) }
        };
        scalars.zip(velocities).map(state).collect()
    }

    fn length(&self) -> u64 {
        (self.header().len() + FOOTER.len()) as u64 + self.offset(Array::Points) + self.stored(Array::Points)
    }

    /// Takes only a file with the very header that this block would be written with.
    fn read(&self, path: &Path, array: Array, into: &mut [u8]) -> Result<()> {
        let header = self.header();
        let mut read = || {
            let (mut file, mut found) = (File::open(path)?, vec![0; header.len()]);
            file.read_exact(&mut found)?;
            file.seek(SeekFrom::Current((self.offset(array) + COUNT_BYTES) as i64))?;
            file.read_exact(into)?;
            Ok(found == header.as_bytes())
        };
        if read().map_err(|cause| Error::unreadable(path, &cause))? { Ok(()) } else { Err(foreign(path)) }
    }

    fn bytes(&self, array: Array) -> u64 {
        match array {
            Array::Time => 8,
            Array::Scalar(_) => 4 * self.block.cells() as u64,
            Array::Velocity => 12 * self.block.cells() as u64,
            Array::Points => 24 * self.block.points.len() as u64,
        }
    }

    fn stored(&self, array: Array) -> u64 {
        COUNT_BYTES + self.bytes(array)
    }

    fn offset(&self, array: Array) -> u64 {
        self.arrays.iter().take_while(|&&other| other != array).map(|&other| self.stored(other)).sum()
    }

    fn element(&self, array: Array) -> String {
        let (name, bits, shape) = match array {
            Array::Time => ("TimeValue", 64, r#"NumberOfTuples="1""#),
            Array::Scalar(quantity) => (quantity.name(), 32, r#"NumberOfComponents="1""#),
            Array::Velocity => ("velocity", 32, r#"NumberOfComponents="3""#),
            Array::Points => ("points", 64, r#"NumberOfComponents="3""#),
        };
        let offset = self.offset(array);
        format!(r#"<DataArray type="Float{bits}" Name="{name}" {shape} format="appended" offset="{offset}"/>"#)
    }

    fn header(&self) -> String {
        let order = if cfg!(target_endian = "little") { "LittleEndian" } else { "BigEndian" };
        let extent = format!("0 {} 0 {} 0 0", self.block.ni, self.block.nj);
        let in_cells = self.arrays.iter().filter(|array| matches!(array, Array::Scalar(_) | Array::Velocity));
        let cells = in_cells.map(|&array| self.element(array)).collect::<Vec<_>>().join("\n        ");
        let [time, points] = [Array::Time, Array::Points].map(|array| self.element(array));
        format!(
            r#"<?xml version="1.0"?>
<VTKFile type="StructuredGrid" version="1.0" byte_order="{order}" header_type="UInt64">
  <StructuredGrid WholeExtent="{extent}">
    <FieldData>
      {time}
    </FieldData>
    <Piece Extent="{extent}">
      <CellData Scalars="mach" Vectors="velocity">
        {cells}
      </CellData>
      <Points>
        {points}
      </Points>
    </Piece>
  </StructuredGrid>
  <AppendedData encoding="raw">
_"#
        )
    }
}

/// Writes each batch of pieces while the other threads convert the next.
fn in_pieces<T: Sync, U: bytemuck::Pod + Send + Sync>(
    out: &mut (impl Write + Send),
    all: &[T],
    convert: impl Fn(&[T], &mut [U]) + Sync,
) -> io::Result<()> {
    let (mut ready, mut next) = (Vec::new(), Vec::new());
    for batch in all.chunks(PIECE * rayon::current_num_threads().min(MOST_PIECES)) {
        next.resize(batch.len(), U::zeroed());
        let pieces = batch.par_chunks(PIECE).zip(next.par_chunks_mut(PIECE));
        rayon::join(|| out.write_all(bytemuck::cast_slice(&ready)), || pieces.for_each(|(from, to)| convert(from, to)))
            .0?;
        std::mem::swap(&mut ready, &mut next);
    }
    out.write_all(bytemuck::cast_slice(&ready))
}

fn each<T, U>(convert: impl Fn(&T) -> U + Sync) -> impl Fn(&[T], &mut [U]) + Sync {
    move |from, to| to.iter_mut().zip(from).for_each(|(to, from)| *to = convert(from))
}

fn foreign(path: &Path) -> Error {
    Error::input("not a field that sonicline wrote for this mesh, or changed since. Run the case again.")
        .about(path.display())
}
