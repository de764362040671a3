//! An unstructured CGNS zone, and the elements or nodes that its patches mean.

use std::collections::BTreeMap;

use super::patch::{Indices, Patch};
use super::tree::Node;
use crate::error::{Error, Result};
use crate::format::grid::contents::{Contents, Marker, damaged, wholes};
use crate::format::grid::cursor::cut_short;
use crate::format::grid::elements::{Elements, Shape, three_dimensional};

const MIXED: usize = 20;
const POLYGONS: usize = 22;

/// An element that may lie on the boundary.
struct Border {
    shape: Shape,
    nodes: Vec<usize>,
    /// The marker of its section, until a patch claims it.
    section: Option<usize>,
}

pub fn read(zone: &Node, axes: Vec<Vec<f64>>, rind: &[usize], patches: Vec<Patch>) -> Result<Contents> {
    let count = axes.iter().map(Vec::len).min().unwrap_or(0);
    let point = |k: usize| [0, 1, 2].map(|axis| axes.get(axis).map_or(0.0, |values| values[k]));
    let mut elements = Elements::with_points(&(rind[0]..count).flat_map(point).collect::<Vec<_>>());
    drop(axes);
    let sections = zone.children("Elements_t")?;
    let first_section = patches.iter().map(|patch| patch.markers.len()).sum::<usize>();
    let mut borders = BTreeMap::new();
    let mut faces = Vec::new();
    for (section, marker) in sections.iter().zip(first_section..) {
        each_element(section, |number, shape, nodes| {
            match (shape, nodes) {
                (Shape::Line, _) => {
                    _ = borders.insert(number, Border { shape, nodes: nodes.into(), section: Some(marker) })
                }
                (Shape::Quadrilateral, &[a, b, c, d]) => faces.push((number, [a, b, c, d], marker)),
                _ => elements.add(shape, nodes, &[])?,
            }
            Ok(())
        })?;
    }
    for (number, nodes, marker) in faces {
        if elements.is_extruded() {
            borders.insert(number, Border { shape: Shape::Quadrilateral, nodes: nodes.into(), section: Some(marker) });
        } else {
            elements.add(Shape::Quadrilateral, &nodes, &[])?;
        }
    }
    for patch in patches.into_iter().filter(|patch| !patch.markers.is_empty()) {
        let Indices { values, is_range, location } = patch.indices()?;
        let markers = Vec::from_iter(elements.markers.len()..elements.markers.len() + patch.markers.len());
        let is_condition = !patch.markers[0].name.is_empty();
        elements.markers.extend(patch.markers);
        for ends in values.chunks_exact(1 + usize::from(is_range)) {
            let [from, to] = [ends[0].min(ends[ends.len() - 1]), ends[0].max(ends[ends.len() - 1])];
            if location == "Vertex" {
                (from.max(1)..=to.min(count)).for_each(|node| elements.mark_node(node - 1, &markers));
                continue;
            }
            for (_, border) in borders.range_mut(from..=to) {
                elements.add(border.shape, &border.nodes, &markers)?;
                border.section = border.section.filter(|_| !is_condition);
            }
        }
    }
    // Without a condition, a line goes by the name of its section.
    elements.markers.extend(sections.iter().map(|section| Marker::named(section.name())));
    for Border { shape, nodes, section } in borders.into_values() {
        if !elements.share_a_name(&nodes) {
            elements.add(shape, &nodes, section.as_slice())?;
        }
    }
    elements.into_contents("CGNS")
}

/// Gives the number, the shape and the nodes, from 0, of each element of a section that is not in its rind.
fn each_element(section: &Node, mut take: impl FnMut(usize, Shape, &[usize]) -> Result<()>) -> Result<()> {
    let (&[code, ..], &[first, last]) =
        (&wholes(&section.numbers()?)?[..], &wholes(&section.child("ElementRange")?.numbers()?)?[..])
    else {
        return Err(cut_short());
    };
    if code != MIXED && code != POLYGONS {
        shape(code)?;
    }
    let rind = section.rind()?;
    let offsets = section.find("ElementStartOffset")?.map(|it| wholes(&it.numbers()?)).transpose()?;
    let list = wholes(&section.child("ElementConnectivity")?.numbers()?)?;
    let (mut rest, mut from_zero) = (&list[..], Vec::new());
    for number in first..=last {
        let (&head, tail) = rest.split_first().ok_or_else(cut_short)?;
        let ((shape, count), nodes) = match (code, &offsets) {
            (MIXED, _) => (shape(head)?, tail),
            // Before version 3.4 each polygon starts with its count of nodes.
            (POLYGONS, None) => (polygon(head), tail),
            (POLYGONS, Some(offsets)) => {
                let ends = offsets.get(number - first..number - first + 2).filter(|ends| ends[0] < ends[1]);
                (polygon(ends.map(|ends| ends[1] - ends[0]).ok_or_else(cut_short)?), rest)
            }
            _ => (shape(code)?, rest),
        };
        let (nodes, after) = nodes.split_at_checked(count).ok_or_else(cut_short)?;
        rest = after;
        from_zero.clear();
        from_zero.extend(nodes.iter().map(|node| node.wrapping_sub(1)));
        if number - first >= rind[0] && last - number >= rind[1] {
            take(number, shape, &from_zero)?;
        }
    }
    if rest.is_empty() {
        Ok(())
    } else {
        Err(damaged(format!("{:?} holds more elements than it claims", section.name())))
    }
}

fn polygon(count: usize) -> (Shape, usize) {
    let shape = match count {
        2 => Shape::Line,
        4 => Shape::Quadrilateral,
        _ => Shape::Polygon,
    };
    (shape, count)
}

/// An element's shape and its count of nodes.
fn shape(code: usize) -> Result<(Shape, usize)> {
    match code {
        2 => Ok((Shape::Point, 1)),
        3 => Ok((Shape::Line, 2)),
        5 => Ok((Shape::Triangle, 3)),
        7 => Ok((Shape::Quadrilateral, 4)),
        17 => Ok((Shape::Hexahedron, 8)),
        10..=19 | 21 => Err(three_dimensional("it has solid elements")),
        23 => Err(Error::input(
            "its cells are lists of faces (NFACE_n). Export quadrilaterals, or one layer of hexahedra.",
        )),
        _ => Err(Error::input("the mesh has elements of high order. Export it with corner nodes only.")),
    }
}
