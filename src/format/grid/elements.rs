//! The nodes and elements of an unstructured file, and the blocks that they make.

use std::collections::{BTreeMap, HashMap};

use glam::{DVec2, DVec3};

use super::contents::{Contents, Marker, Relation, add_face, damaged, drop_repeats, is_same_shift, sorted};
use super::{extruded, names};
use crate::error::{Error, Result};
use crate::mesh::{Block, Role, Span, recover};

/// Coordinates that differ by less than this share of the mesh's size are the same.
const FLATNESS: f64 = 1e-6;
/// A mesh that falls into more blocks than this, of fewer cells on average than that, has no structure to speak of.
const MANY_BLOCKS: usize = 100;
const SMALL_BLOCK: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    Solid,
    Triangle,
    Polygon,
    /// With nodes between its corners.
    HighOrder,
    Hexahedron,
    Quadrilateral,
    Line,
    Point,
}

impl Shape {
    /// VTK's numbers, which SU2 uses too.
    pub fn of_vtk(code: usize) -> Self {
        match code {
            0..=2 => Self::Point,
            3 | 4 => Self::Line,
            5 | 6 | 22 => Self::Triangle,
            7 | 8 => Self::Polygon,
            9 => Self::Quadrilateral,
            12 => Self::Hexahedron,
            10..=16 | 24..=27 | 29 | 42 => Self::Solid,
            _ => Self::HighOrder,
        }
    }
}

#[derive(Default)]
pub struct Elements {
    pub points: Vec<DVec3>,
    pub markers: Vec<Marker>,
    quadrilaterals: Vec<[u32; 4]>,
    hexahedra: Vec<[u32; 8]>,
    /// The markers of each marked edge, by its nodes in rising order.
    edges: HashMap<[u32; 2], Vec<usize>>,
    /// Marked quadrilaterals, which beside hexahedra are the boundary.
    faces: Vec<([u32; 4], usize)>,
    /// The markers of each marked node. An edge of the boundary has those that both its ends have.
    nodes: HashMap<u32, Vec<usize>>,
    refused: BTreeMap<Shape, usize>,
}

impl Elements {
    /// From x, y and z of each point in turn.
    pub fn with_points(values: &[f64]) -> Self {
        Self { points: values.as_chunks().0.iter().map(|&point| DVec3::from(point)).collect(), ..Self::default() }
    }

    /// `nodes` count from 0.
    pub fn add(&mut self, shape: Shape, nodes: &[usize], markers: &[usize]) -> Result<()> {
        match (shape, nodes) {
            (Shape::Quadrilateral | Shape::Polygon, &[a, b, c, d]) if a != b && b != c && c != d && d != a => {
                self.quadrilaterals.push([a, b, c, d].map(node));
                self.faces.extend(markers.iter().map(|&marker| ([a, b, c, d].map(node), marker)));
            }
            (Shape::Quadrilateral, [_, _, _, _]) | (Shape::Polygon, [_, _, _] | [_, _, _, _]) => {
                *self.refused.entry(Shape::Triangle).or_default() += 1;
            }
            (Shape::Quadrilateral, _) => return Err(damaged("a quadrilateral does not have four nodes")),
            (Shape::Hexahedron, &[a, b, c, d, e, f, g, h]) => self.hexahedra.push([a, b, c, d, e, f, g, h].map(node)),
            (Shape::Hexahedron, _) => return Err(damaged("a hexahedron does not have eight nodes")),
            (Shape::Line, &[a, b]) if !markers.is_empty() => {
                self.edges.entry(sorted([a, b].map(node))).or_default().extend(markers)
            }
            (Shape::Line | Shape::Point, _) => {}
            _ => *self.refused.entry(shape).or_default() += 1,
        }
        Ok(())
    }

    pub fn is_extruded(&self) -> bool {
        !self.hexahedra.is_empty()
    }

    pub fn mark_node(&mut self, index: usize, markers: &[usize]) {
        self.nodes.entry(node(index)).or_default().extend(markers);
    }

    /// Whether some named marker has all of these nodes.
    pub fn share_a_name(&self, nodes: &[usize]) -> bool {
        let has = |index: usize, marker: &usize| self.nodes.get(&node(index)).is_some_and(|it| it.contains(marker));
        let first = self.nodes.get(&node(nodes[0])).into_iter().flatten();
        first.filter(|&&it| !self.markers[it].name.is_empty()).any(|it| nodes.iter().all(|&index| has(index, it)))
    }

    /// The marker of the periodic faces with this translation to their partners.
    pub fn periodic_marker(&mut self, known: &mut Vec<(DVec3, usize)>, shift: DVec3) -> usize {
        let shift = if known.len() < names::MOST_SHIFTS { shift } else { DVec3::NAN };
        known.iter().find(|it| is_same_shift(it.0, shift)).map(|it| it.1).unwrap_or_else(|| {
            known.push((shift, self.markers.len()));
            self.markers.push(Marker::periodic(shift));
            self.markers.len() - 1
        })
    }

    /// For a format that lists an element once for each group that it is in.
    pub fn drop_repeated_cells(&mut self) {
        drop_repeats(&mut self.quadrilaterals);
        drop_repeats(&mut self.hexahedra);
    }

    /// VTK's cells: each has a type, and the offset at which its nodes end.
    pub fn add_vtk_cells(&mut self, types: &[usize], ends: &[usize], nodes: &[usize]) -> Result<()> {
        const PIXEL: usize = 8;
        if types.len() != ends.len() {
            return Err(damaged("the cells and their types are not as many"));
        }
        for ((&code, &end), &start) in types.iter().zip(ends).zip([0].iter().chain(ends)) {
            match nodes.get(start..end).ok_or_else(|| damaged("a cell's nodes lie outside their list"))? {
                &[a, b, c, d] if code == PIXEL => self.add(Shape::Quadrilateral, &[a, b, d, c], &[]),
                nodes => self.add(Shape::of_vtk(code), nodes, &[]),
            }?;
        }
        Ok(())
    }

    pub fn into_contents(mut self, format: &str) -> Result<Contents> {
        self.check_shapes()?;
        let points = self.plane()?;
        // A named wall with cells on both sides is a plate without thickness.
        let is_wall: Vec<bool> = self.markers.iter().map(|marker| names::role(marker) == Some(Role::Wall)).collect();
        let mut on_wall = vec![false; points.len()];
        for nodes in self.edges.iter().filter(|(_, markers)| markers.iter().any(|&k| is_wall[k])).map(|edge| edge.0) {
            on_wall.get_mut(nodes[0] as usize).into_iter().for_each(|flag| *flag = true);
        }
        let is_cut = |nodes: [u32; 2]| {
            on_wall[nodes[0] as usize] && self.edges.get(&nodes).is_some_and(|it| it.iter().any(|&k| is_wall[k]))
        };
        let lattices = recover::blocks(&points, &self.quadrilaterals, is_cut)?;
        let (cells, count) = (self.quadrilaterals.len(), lattices.len());
        if count > MANY_BLOCKS && cells < SMALL_BLOCK * count {
            return Err(Error::input(format!(
                "the {cells} quadrilaterals are unstructured: they fall into {count} small blocks. Mesh the domain in \
                 structured blocks; in Gmsh, with Transfinite Surface and Recombine Surface."
            )));
        }
        let block = |it: &recover::Lattice| Block {
            ni: it.ni,
            nj: it.nj,
            points: it.nodes.iter().map(|&node| points[node as usize]).collect(),
        };
        let blocks: Vec<Block> = lattices.iter().map(block).collect();
        let ends = |side: Span, k: usize| {
            sorted([k, k + 1].map(|k| lattices[side.block].nodes[side.side.point_index(&blocks[side.block], k)]))
        };
        let faces = || Span::sides(&blocks).flat_map(|side| side.faces().map(move |k| (side, k)));
        let mut uses = HashMap::<[u32; 2], usize>::new();
        faces().for_each(|(side, k)| *uses.entry(ends(side, k)).or_default() += 1);
        for (side, k) in faces() {
            let (ends, none) = (ends(side, k), Vec::new());
            let [first, second] = ends.map(|node| self.nodes.get(&node).unwrap_or(&none));
            let by_nodes = first.iter().filter(|marker| second.contains(marker) && uses[&ends] == 1);
            for &marker in self.edges.get(&ends).unwrap_or(&none).iter().chain(by_nodes) {
                add_face(&mut self.markers[marker].spans, side, k);
            }
        }
        let cells = format!("{cells} {}", if self.is_extruded() { "hexahedra in one layer" } else { "quadrilaterals" });
        let format = format!("{format}: {cells}, which make {count} structured block(s)");
        Ok(Contents { blocks, markers: self.markers, format, ..Contents::default() })
    }

    fn check_shapes(&self) -> Result<()> {
        let complaint = match self.refused.first_key_value() {
            Some((Shape::Solid, count)) => return Err(three_dimensional(&format!("it has {count} solid elements"))),
            Some((Shape::HighOrder, count)) => {
                format!("the mesh has {count} elements of high order. Export it with corner nodes only.")
            }
            Some((shape, count)) => format!(
                "the mesh has {count} {}, and only quadrilaterals in structured blocks can be solved. Mesh it that \
                 way (in Gmsh, with Transfinite Surface and Recombine Surface), or give an airfoil's or a wall's \
                 coordinates instead.",
                if *shape == Shape::Triangle { "triangles" } else { "polygons" }
            ),
            None if self.quadrilaterals.is_empty() && !self.is_extruded() => {
                "the file holds no cells. Mesh the surface before saving; in Gmsh, give it a Physical Surface too."
                    .into()
            }
            None if self.quadrilaterals.len().max(self.hexahedra.len()) >= 1 << 30 => {
                "the mesh has too many cells.".into()
            }
            None => return Ok(()),
        };
        Err(Error::input(complaint))
    }

    /// The points without the coordinate that all cells share, or along which they are swept. A layer of hexahedra is
    /// replaced by its lower faces.
    fn plane(&mut self) -> Result<Vec<DVec2>> {
        let (mut low, mut high) = (DVec3::INFINITY, DVec3::NEG_INFINITY);
        for &node in self.quadrilaterals.as_flattened().iter().chain(self.hexahedra.as_flattened()) {
            let point = self.points.get(node as usize).filter(|point| point.abs().cmplt(DVec3::splat(1e100)).all());
            let point = point.ok_or_else(|| damaged("a cell has a node that is missing, or is not a finite point"))?;
            (low, high) = (low.min(*point), high.max(*point));
        }
        let tolerance = FLATNESS * (high - low).max_element();
        let mut normals = (0..3).rev();
        let normal = if self.is_extruded() {
            let swept = |normal| {
                Some((normal, extruded::footprints(&self.points, &self.hexahedra, normal, [low, high], tolerance)?))
            };
            let (normal, cells) =
                normals.find_map(swept).ok_or_else(|| three_dimensional("its hexahedra are not one flat layer"))?;
            self.quadrilaterals = cells;
            for (corners, marker) in &self.faces {
                let is_low = |node: &&u32| self.points[**node as usize][normal] - low[normal] <= tolerance;
                if let [a, b] = corners.iter().filter(is_low).collect::<Vec<_>>()[..] {
                    self.edges.entry(sorted([*a, *b])).or_default().push(*marker);
                }
            }
            normal
        } else {
            let is_flat = |&normal: &usize| (high - low)[normal] <= tolerance;
            normals.find(is_flat).ok_or_else(|| three_dimensional("its cells lie on a curved or tilted surface"))?
        };
        // The front and the back of a layer may be periodic too, which means nothing in the plane.
        let is_across =
            |it: &Marker| matches!(it.relation, Some(Relation::Periodic(shift)) if shift[normal].abs() > tolerance);
        self.nodes.values_mut().for_each(|markers| markers.retain(|&it| !is_across(&self.markers[it])));
        let axes = [[1, 2], [0, 2], [0, 1]][normal];
        Ok(self.points.iter().map(|point| DVec2::from(axes.map(|axis| point[axis]))).collect())
    }
}

fn node(index: usize) -> u32 {
    u32::try_from(index).unwrap_or(u32::MAX)
}

pub fn three_dimensional(sign: &str) -> Error {
    Error::input(format!("the mesh is three-dimensional: {sign}. Export one plane of it, at constant x, y or z."))
}
