//! The faces that a condition or a connection of a CGNS zone applies to.

use super::tree::Node;
use crate::error::Result;
use crate::format::grid::contents::{Marker, damaged, wholes};

/// What a node says of some faces of its zone.
pub struct Patch {
    /// It has all of these.
    pub markers: Vec<Marker>,
    pub node: Node,
    /// Whether the faces are those on the far side of a connection.
    pub is_donor: bool,
}

/// The points, faces or elements of a patch.
pub struct Indices {
    pub values: Vec<usize>,
    pub is_range: bool,
    /// Such as `Vertex` or `EdgeCenter`.
    pub location: String,
}

impl Patch {
    pub fn indices(&self) -> Result<Indices> {
        let location = self.node.text_of("GridLocation_t")?.unwrap_or_else(|| "Vertex".into());
        for name in ["PointRange", "PointList", "ElementRange", "ElementList"] {
            if let Some(list) = self.node.find(&format!("{name}{}", if self.is_donor { "Donor" } else { "" }))? {
                let location = if name.starts_with("Element") { "FaceCenter".into() } else { location };
                return Ok(Indices { values: wholes(&list.numbers()?)?, is_range: name.ends_with("Range"), location });
            }
        }
        let none = Indices { values: Vec::new(), is_range: false, location };
        if self.is_donor {
            Ok(none)
        } else {
            Err(damaged(format!("{:?} has no range or list of points", self.node.name())))
        }
    }
}
