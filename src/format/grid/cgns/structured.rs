//! A structured CGNS zone, and the faces that its patches mean.

use std::collections::HashSet;

use super::patch::{Indices, Patch};
use super::tree::Node;
use crate::error::Result;
use crate::format::grid::contents::{Contents, Marker, Relation, add_face, damaged, wholes};
use crate::format::grid::names;
use crate::format::plot3d::Volume;
use crate::mesh::{Block, Cover, Side, Span};

/// A block as a plane of its zone.
struct Plane<'a> {
    block: &'a Block,
    /// The zone's count of indices.
    rank: usize,
    /// Those that are the block's i and j.
    kept: [usize; 2],
    /// The third, if there are two layers of points along it.
    across: Option<usize>,
}

pub fn read(zone: &Node, axes: Vec<Vec<f64>>, rind: &[usize], patches: Vec<Patch>) -> Result<Contents> {
    let counts = wholes(&zone.numbers()?)?;
    let rank = counts.len() / 3;
    let size = [0, 1, 2].map(|index| if index < rank { counts[index] } else { 1 });
    let coordinates = axes.into_iter().map(|axis| without_rind(axis, size, rind)).collect();
    let mut contents = Contents::of_volumes(&[Volume { size, coordinates, blanks: Vec::new() }], "CGNS")?;
    let block = &contents.blocks[0];
    let kept = [[0, 1], [0, 2], [1, 2]].into_iter().find(|pair| pair.map(|k| size[k]) == [block.ni + 1, block.nj + 1]);
    let kept = kept.expect("a block is a plane of its zone");
    let plane = Plane { block, rank, kept, across: Some(3 - kept[0] - kept[1]).filter(|&index| size[index] > 1) };
    let mut joined = Vec::new();
    for patch in patches {
        let no_side = || damaged(format!("the boundary {:?} is not part of a side", patch.node.name()));
        let indices = patch.indices()?;
        // Joins are found from the points, so one that is stated unclearly does no harm.
        let spans = plane.spans(&indices).or(patch.markers.is_empty().then(Vec::new)).ok_or_else(no_side)?;
        let group = (!indices.is_range || indices.location != "Vertex").then_some(Relation::Group);
        joined.extend(spans.iter().filter(|_| patch.markers.is_empty()));
        contents.markers.extend(patch.markers.into_iter().map(|marker| Marker {
            spans: spans.clone(),
            relation: marker.relation.or(group),
            ..marker
        }));
    }
    // Gmsh puts a condition without a type on each interface too.
    let joined = Cover::new(joined);
    for marker in contents.markers.iter_mut().filter(|marker| names::role(marker).is_none()) {
        marker.spans = marker.spans.iter().flat_map(|&span| joined.rest_of(span)).collect();
    }
    Ok(contents)
}

/// An array of any other length than the rind implies is left for the caller to refuse.
fn without_rind(values: Vec<f64>, size: [usize; 3], rind: &[usize]) -> Vec<f64> {
    let stored = [0, 1, 2].map(|index| size[index] + rind[2 * index] + rind[2 * index + 1]);
    if stored == size || stored.into_iter().try_fold(1, usize::checked_mul) != Some(values.len()) {
        return values;
    }
    let is_real = |at: usize| {
        let indices = [at % stored[0], at / stored[0] % stored[1], at / (stored[0] * stored[1])];
        (0..3).all(|index| (rind[2 * index]..rind[2 * index] + size[index]).contains(&indices[index]))
    };
    values.into_iter().enumerate().filter(|it| is_real(it.0)).map(|it| it.1).collect()
}

impl Plane<'_> {
    /// Empty for a patch that lies in the plane. `None` for one that is neither there nor on a side.
    fn spans(&self, Indices { values, is_range, location }: &Indices) -> Option<Vec<Span>> {
        let Block { ni, nj, .. } = *self.block;
        let in_plane = |index: &[usize]| self.kept.map(|k| index[k].wrapping_sub(1));
        let (listed, at_points) = (Vec::from_iter(values.chunks_exact(self.rank)), location == "Vertex");
        let places: HashSet<[usize; 2]> = if *is_range {
            let &[from, to] = &listed[..] else { return None };
            let [from, to] = [in_plane(from), in_plane(to)];
            let [i, j] = [0, 1].map(|k| from[k].min(to[k])..=from[k].max(to[k]));
            if from[0] != to[0] && from[1] != to[1] {
                return Some(Vec::new());
            } else if *i.end() > ni || *j.end() > nj {
                return None;
            }
            i.flat_map(|i| j.clone().map(move |j| [i, j])).collect()
        } else {
            listed.iter().map(|index| in_plane(index)).collect()
        };
        let is_inside = |&[i, j]: &[usize; 2]| i > 0 && j > 0 && i + 1 < ni && j + 1 < nj;
        let is_one_layer =
            self.across.is_some_and(|k| at_points && listed.iter().all(|index| index[k] == listed[0][k]));
        if !is_range && (places.is_empty() || is_one_layer || places.iter().any(is_inside)) {
            return (places.is_empty() || self.rank == 3 || !at_points).then(Vec::new);
        }
        let mut spans = Vec::new();
        let only = ["IFaceCenter", "JFaceCenter", "KFaceCenter"].iter().position(|name| name == location);
        for side in Side::ALL.into_iter().filter(|side| only.is_none_or(|index| self.kept[1 - side.axis()] == index)) {
            let whole = Span { block: 0, side, start: 0, end: side.faces(self.block) };
            let level = if side.direction() > 0 { [nj, ni][side.axis()] } else { 0 };
            let has = |level: usize, k: usize| places.contains(&if side.axis() == 1 { [level, k] } else { [k, level] });
            // A face has the index of its points across the side, or with some programs that of its cell.
            let holds = |&k: &usize| match at_points {
                true => has(level, k) && has(level, k + 1),
                false => has(level, k) || has(level.saturating_sub(1), k),
            };
            whole.faces().filter(holds).for_each(|k| add_face(&mut spans, whole, k));
        }
        if !at_points && spans.len() > 1 {
            // The index of a face at a corner fits the first face of the next side too.
            spans.retain(|span| span.faces().len() > 1 || span.start > 0 && span.end < span.side.faces(self.block));
        }
        Some(spans).filter(|spans| !spans.is_empty() || only.is_some_and(|index| !self.kept.contains(&index)))
    }
}
