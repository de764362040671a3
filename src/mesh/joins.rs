//! Finds the joins of a mesh from its points, and cuts them where they are walls.

use glam::DVec2;

use super::{Join, Mesh, Span};
use crate::error::{Error, Result};
use crate::mesh::Block;

/// One face of a block's boundary.
struct Face {
    span: Span,
    ends: [DVec2; 2],
    outward: DVec2,
    /// How far the ends of a matching face may lie from these.
    tolerance: f64,
}

impl Mesh {
    /// Joins the blocks wherever two faces of their boundaries coincide.
    pub fn joined(blocks: Vec<Block>) -> Result<Self> {
        let mut mesh = Self { joins: merge_runs(matching_faces(faces(&blocks, Span::sides(&blocks)))?), blocks };
        for join in &mesh.joins.clone() {
            mesh.close_gap(join);
        }
        mesh.weld();
        Ok(mesh)
    }

    /// The periodic joins between two parts of the boundary, if one is a translation of the other.
    pub fn paired(&self, a: &[Span], b: &[Span]) -> Option<Vec<Join>> {
        let [mut ours, theirs] = [a, b].map(|spans| faces(&self.blocks, spans.iter().copied()));
        let count = Some(ours.len()).filter(|&count| count == theirs.len() && a != b)?;
        let center = |faces: &[Face]| faces.iter().flat_map(|face| face.ends).sum::<DVec2>() / (2 * count) as f64;
        let shift = center(&theirs) - center(&ours);
        ours.iter_mut().flat_map(|face| &mut face.ends).for_each(|end| *end += shift);
        ours.extend(theirs);
        matching_faces(ours).ok().filter(|joins| joins.len() == count).map(merge_runs)
    }

    /// Rounding can exceed the height of a thin cell, and the join would then pass for periodic.
    fn close_gap(&mut self, join: &Join) {
        let point = join.a.point(&self.blocks, join.a.start);
        let block = &mut self.blocks[join.b.block];
        let index = join.b.side.point_index(block, join.point_across(join.a.start));
        block.points[index] = point;
    }
}

fn faces(blocks: &[Block], spans: impl Iterator<Item = Span>) -> Vec<Face> {
    let handedness: Vec<f64> = blocks.iter().map(Block::handedness).collect();
    let face = |side: Span, k: usize| {
        let block = &blocks[side.block];
        let ends = [k, k + 1].map(|k| side.side.point(block, k));
        let length = ends[0].distance(ends[1]);
        let [i, j] = side.side.first_cell(block, k);
        // Tight enough to keep the two sides of a cusp apart, loose enough for single precision.
        let small = (1e-3 * length).min(0.25 * block.area(i, j) / length);
        let rounding = (2e-7 * ends[0].length().max(ends[1].length())).min(1e-2 * length);
        let outward = side.side.outward(block, handedness[side.block], k);
        Face { span: Span { start: k, end: k + 1, ..side }, ends, outward, tolerance: small.max(rounding) }
    };
    spans.flat_map(|side| side.faces().map(move |k| face(side, k))).collect()
}

/// Joins of one face each, found by a sweep along a direction that no straight side is likely to face.
fn matching_faces(mut faces: Vec<Face>) -> Result<Vec<Join>> {
    let sweep = DVec2::from_angle(1.0);
    let place = |face: &Face| 0.5 * (face.ends[0] + face.ends[1]).dot(sweep);
    faces.sort_by(|a, b| place(a).total_cmp(&place(b)));
    let mut joins = Vec::new();
    for (rank, a) in faces.iter().enumerate() {
        for b in faces[rank + 1..].iter().take_while(|b| place(b) - place(a) <= a.tolerance) {
            let tolerance = a.tolerance.min(b.tolerance);
            let meets = |turn: usize| (0..2).all(|end| a.ends[end].distance(b.ends[end ^ turn]) <= tolerance);
            let Some(turn) = (0..2).find(|&turn| meets(turn)) else { continue };
            let (first, second) = (a.span.min(b.span), a.span.max(b.span));
            if a.outward.dot(b.outward) > 0.0 {
                return Err(Error::input(format!(
                    "the cells behind {first} overlap those behind {second}. Blocks must meet point to point: \
                     remove the repeated block or cells."
                )));
            }
            joins.push(Join { a: first, b: second, reversed: turn == 1 });
        }
    }
    Ok(joins)
}

fn merge_runs(mut faces: Vec<Join>) -> Vec<Join> {
    faces.sort_by_key(|face| face.a);
    let mut joins: Vec<Join> = Vec::new();
    for face in faces {
        match joins.last_mut() {
            Some(run) if continues(run, &face) => {
                run.a.end = face.a.end;
                run.b = Span { start: run.b.start.min(face.b.start), end: run.b.end.max(face.b.end), ..run.b };
            }
            _ => joins.push(face),
        }
    }
    joins
}

fn continues(run: &Join, face: &Join) -> bool {
    let sides = |join: &Join| (join.a.block, join.a.side, join.b.block, join.b.side, join.reversed);
    sides(run) == sides(face)
        && run.a.end == face.a.start
        && run.point_across(run.a.end) == face.point_across(run.a.end)
}
