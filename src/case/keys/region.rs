//! The part of the plane that an entry of a list applies to: `region` with `rotation`, `circle`, or everywhere.

use glam::DVec2;

use crate::case::reader::{Table, angle, array, key, number, rectangle};
use crate::error::Result;
use crate::mesh::Mesh;
use crate::mesh::overlap::Moments;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Outline {
    Everywhere,
    /// `turn` takes a point of the mesh into the axes of `extent`.
    Rectangle {
        extent: [f64; 4],
        turn: DVec2,
    },
    Circle {
        center: DVec2,
        radius: f64,
    },
}

#[derive(Clone, Debug)]
pub struct Region {
    outline: Outline,
    /// The file and line, for messages.
    place: String,
}

impl Region {
    pub fn read(entry: &Table) -> Result<Self> {
        let outline = match entry.choose(&[key::region, key::circle])? {
            None => Outline::Everywhere,
            Some(key::circle) => {
                let circle = array(number()).such_that("[x, y, radius] with a radius above 0", |&[_, _, r]| r > 0.0);
                let [x, y, radius] = entry.require(key::circle, circle)?;
                Outline::Circle { center: DVec2::new(x, y), radius }
            }
            Some(_) => Outline::Rectangle {
                extent: entry.require(key::region, rectangle())?,
                turn: DVec2::from_angle(-entry.or(key::rotation, angle(), 0.0)?),
            },
        };
        Ok(Self { outline, place: entry.place("") })
    }

    pub fn contains(&self, point: DVec2) -> bool {
        match self.outline {
            Outline::Everywhere => true,
            Outline::Rectangle { extent: [x0, x1, y0, y1], turn } => {
                let DVec2 { x, y } = turn.rotate(point);
                (x0..=x1).contains(&x) && (y0..=y1).contains(&y)
            }
            Outline::Circle { center, radius } => point.distance(center) <= radius,
        }
    }

    /// The share of a cell's volume that lies inside.
    pub fn share_of(&self, corners: [DVec2; 4], is_axisymmetric: bool) -> f64 {
        let inside = match self.outline {
            Outline::Everywhere => return 1.0,
            _ if corners.iter().all(|&corner| self.contains(corner)) => return 1.0,
            Outline::Rectangle { extent, turn } => Moments::in_rectangle(&corners, extent, turn),
            Outline::Circle { center, radius } => Moments::in_disc(&corners, center, radius),
        };
        (inside.volume(is_axisymmetric) / Moments::of_polygon(&corners).volume(is_axisymmetric)).clamp(0.0, 1.0)
    }

    /// What tells it from another region.
    pub fn numbers(&self) -> Vec<f64> {
        match self.outline {
            Outline::Everywhere => Vec::new(),
            Outline::Rectangle { extent, turn } => [&extent[..], &turn.to_array()].concat(),
            Outline::Circle { center, radius } => vec![center.x, center.y, radius],
        }
    }

    /// For an entry that applies to the cells whose centres it holds.
    pub fn warning_if_empty(&self, mesh: &Mesh) -> Option<String> {
        let holds_a_cell =
            mesh.blocks.iter().any(|block| block.cell_indices().any(|(i, j)| self.contains(block.center(i, j))));
        (!holds_a_cell).then(|| self.warning("holds no cell"))
    }

    /// For an entry that applies to parts of cells.
    pub fn warning_if_outside(&self, mesh: &Mesh) -> Option<String> {
        let mut cells = mesh.blocks.iter().flat_map(|block| block.cell_indices().map(|(i, j)| block.corners(i, j)));
        (!cells.any(|corners| self.share_of(corners, false) > 1e-12)).then(|| self.warning("lies outside the mesh"))
    }

    fn warning(&self, fault: &str) -> String {
        let (name, form) = match self.outline {
            Outline::Circle { .. } => ("circle", "[x, y, radius]"),
            _ => ("region", "[x0, x1, y0, y1]"),
        };
        format!("{}: the {name} {fault}. It is {form}, in metres.", self.place)
    }
}
