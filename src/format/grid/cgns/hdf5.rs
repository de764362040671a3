//! CGNS in HDF5. A node is a group, with attributes for its label and type, and datasets whose names start with a space.

use hdf5_reader::group::Group;
use hdf5_reader::{Datatype, Hdf5File, OpenOptions};

use super::stored::{Stored, text};
use crate::error::{Error, Result};
use crate::format::grid::contents::damaged;
use crate::format::grid::cursor::Scalar;

/// No array may take over `most` bytes.
pub fn root(bytes: &[u8], most: usize) -> Result<Box<dyn Stored>> {
    let options = OpenOptions::default().with_max_read_bytes(most).with_max_chunk_bytes(most);
    let file = Hdf5File::from_bytes_with_options(bytes, options).map_err(unreadable)?;
    Ok(Box::new(file.root_group().map_err(unreadable)?))
}

fn unreadable(cause: hdf5_reader::error::Error) -> Error {
    damaged(format!("the HDF5 file is cut short or damaged ({cause})"))
}

fn attribute(group: &Group, name: &str) -> String {
    let text = group.attribute(name).and_then(|attribute| attribute.read_string()).unwrap_or_default();
    text.split('\0').next().unwrap_or_default().into()
}

fn array(group: &Group, name: &str) -> Result<Vec<f64>> {
    let data = group.dataset(name).map_err(unreadable)?;
    let scalar = match *data.dtype() {
        Datatype::FixedPoint { size: size @ 1..=8, .. } => Scalar::Signed(size.into()),
        Datatype::FloatingPoint { size: size @ (4 | 8), .. } => Scalar::Real(size.into()),
        _ => return Err(damaged("it does not hold numbers")),
    };
    Ok(scalar.values(&data.read_native_bytes().map_err(unreadable)?, cfg!(target_endian = "big")))
}

impl Stored for Group {
    fn name(&self) -> String {
        Group::name(self).rsplit('/').next().unwrap_or_default().into()
    }

    fn label(&self) -> String {
        attribute(self, "label")
    }

    fn children(&self) -> Result<Vec<Box<dyn Stored>>> {
        Ok(self.groups().map_err(unreadable)?.into_iter().map(|group| Box::new(group) as _).collect())
    }

    fn numbers(&self) -> Result<Vec<f64>> {
        array(self, " data")
    }

    fn link(&self) -> Result<Option<[String; 2]>> {
        if attribute(self, "type") != "LK" {
            return Ok(None);
        }
        Ok(Some([text(&array(self, " file").unwrap_or_default()), text(&array(self, " path")?)]))
    }
}
