//! What every reader gives.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use glam::{DVec2, DVec3};

use crate::error::{Error, Result};
use crate::format::plot3d::{Plane, Volume, flatten};
use crate::format::units::Unit;
use crate::mesh::{Block, Span};

#[derive(Clone, Debug, Default)]
pub struct Contents {
    pub blocks: Vec<Block>,
    /// Of two that share a face, the earlier gives it its usual name.
    pub markers: Vec<Marker>,
    pub declared: Declared,
    /// The format and its variant, in words.
    pub format: String,
    pub notes: Vec<String>,
}

/// What a file says beside its points and names, and what changes the answer.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Declared {
    pub unit: Unit,
    /// Whether the flow turns about the x axis.
    pub is_axisymmetric: bool,
    /// Degrees to add to the angle of attack.
    pub alpha: f64,
    /// Whether any marker has a [`Relation`].
    pub has_relations: bool,
    /// Something that cannot be followed, as the object of "the file declares".
    pub unmet: Option<&'static str>,
}

/// A part of the boundary.
#[derive(Clone, Debug, Default)]
pub struct Marker {
    pub name: String,
    /// The type of condition, in a format that has one.
    pub kind: String,
    pub spans: Vec<Span>,
    pub relation: Option<Relation>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    /// It groups faces in another way than the plain boundaries of its format do.
    Group,
    /// The translation to its periodic partner, which is NaN if no translation leads there. It has no name.
    Periodic(DVec3),
}

impl Marker {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    pub fn periodic(shift: DVec3) -> Self {
        Self { relation: Some(Relation::Periodic(shift)), ..Self::default() }
    }
}

/// Whether two translations agree as well as single precision tells.
pub fn is_same_shift(a: DVec3, b: DVec3) -> bool {
    a.distance(b) <= 1e-5 * a.length() || a.is_nan() && b.is_nan()
}

impl Contents {
    pub fn of_plane(Plane { blocks, description, is_wedge }: Plane) -> Self {
        let declared = Declared { is_axisymmetric: is_wedge, ..Declared::default() };
        Self { blocks, format: description, declared, ..Self::default() }
    }

    pub fn of_volumes(volumes: &[Volume], format: &str) -> Result<Self> {
        for (Volume { size, coordinates, .. }, number) in volumes.iter().zip(1..) {
            let [ni, nj, nk] = size;
            if size.iter().filter(|&&points| points > 1).count() < 2 || coordinates.len() < 3 && *nk > 1 {
                return Err(Error::input(format!(
                    "block {number} has {ni} x {nj} x {nk} points, which is no plane of cells. Export the whole grid."
                )));
            }
            let points = ni.checked_mul(*nj).and_then(|plane| plane.checked_mul(*nk));
            if coordinates.len() < 2 || coordinates.iter().any(|axis| Some(axis.len()) != points || axis.is_empty()) {
                return Err(damaged(format!("block {number} does not have the {ni} x {nj} x {nk} points it claims")));
            }
        }
        if volumes.is_empty() || volumes.iter().any(|it| it.coordinates.len() != volumes[0].coordinates.len()) {
            return Err(damaged("there are no blocks with the same coordinates in the file"));
        }
        let plane = flatten(volumes)?;
        Ok(Self::of_plane(Plane { description: format!("{format}: structured, {}", plane.description), ..plane }))
    }

    /// The zones or pieces of one file, as one mesh.
    pub fn merged(parts: Vec<Self>) -> Result<Self> {
        let mut parts = parts.into_iter();
        let mut all = parts.next().ok_or_else(|| damaged("there are no cells in the file"))?;
        for part in parts {
            if part.declared.unit != all.declared.unit {
                return Err(Error::input("its zones do not have the same unit of length. Export them in one unit."));
            }
            let moved = |span: &Span| Span { block: span.block + all.blocks.len(), ..*span };
            let moved = |it: Marker| Marker { spans: it.spans.iter().map(moved).collect(), ..it };
            all.markers.extend(part.markers.into_iter().map(moved));
            all.blocks.extend(part.blocks);
            all.notes.extend(part.notes);
            all.declared.is_axisymmetric |= part.declared.is_axisymmetric;
            all.declared.unmet = all.declared.unmet.or(part.declared.unmet);
        }
        Ok(all)
    }

    /// Names the faces that lie on named lines, which a file lists apart from its cells.
    pub fn name_faces(&mut self, lines: Vec<(String, Vec<[DVec2; 2]>)>) {
        let key = |ends: [DVec2; 2]| sorted(ends.map(|end| (end + 0.0).to_array().map(f64::to_bits)));
        let mut owners = HashMap::<_, Vec<usize>>::new();
        for (name, edges) in lines {
            edges.into_iter().for_each(|ends| owners.entry(key(ends)).or_default().push(self.markers.len()));
            self.markers.push(Marker { relation: Some(Relation::Group), ..Marker::named(name) });
        }
        for side in Span::sides(&self.blocks) {
            for k in side.faces() {
                let ends = [k, k + 1].map(|k| side.side.point(&self.blocks[side.block], k));
                owners
                    .get(&key(ends))
                    .into_iter()
                    .flatten()
                    .for_each(|&it| add_face(&mut self.markers[it].spans, side, k));
            }
        }
    }
}

/// Adds face `k` of a side to spans that are being built along it.
pub fn add_face(spans: &mut Vec<Span>, side: Span, k: usize) {
    match spans.last_mut() {
        Some(last) if (last.block, last.side) == (side.block, side.side) && last.end >= k => last.end = k + 1,
        _ => spans.push(Span { start: k, end: k + 1, ..side }),
    }
}

pub fn sorted<T: Ord, const N: usize>(mut items: [T; N]) -> [T; N] {
    items.sort_unstable();
    items
}

/// Keeps the first of each.
pub fn drop_repeats<T: Copy + Eq + Hash>(items: &mut Vec<T>) {
    let mut seen = HashSet::new();
    items.retain(|item| seen.insert(*item));
}

/// From x, y and z of each point in turn.
pub fn volume(size: [usize; 3], points: &[f64]) -> Volume {
    let axis = |axis: usize| points.iter().skip(axis).step_by(3).copied().collect();
    Volume { size, coordinates: (0..3).map(axis).collect(), blanks: Vec::new() }
}

/// Refuses an array, if by its name it hides some of the points or cells.
pub fn check_blanking(name: &str, values: impl FnOnce() -> Result<Vec<f64>>) -> Result<()> {
    // VTK's bits for a hidden point and a hidden cell.
    const HIDDEN: u8 = 2 | 32;
    let is_hidden: fn(&&f64) -> bool = match name.to_lowercase().as_str() {
        "iblank" | "blanking" => |flag| **flag == 0.0,
        "vtkghosttype" => |flag| **flag as u8 & HIDDEN != 0,
        _ => return Ok(()),
    };
    match values()?.iter().filter(is_hidden).count() {
        0 => Ok(()),
        count => Err(Error::input(format!(
            "its array {name} blanks out {count} points or cells. Export the visible cells \
             alone, as blocks that meet point to point."
        ))),
    }
}

pub fn damaged(fault: impl std::fmt::Display) -> Error {
    Error::input(format!("{fault}. Export the grid again."))
}

/// A count or an index that was stored as a number of any type.
pub fn whole(value: f64) -> Result<usize> {
    let is_whole = value.fract() == 0.0 && (0.0..9e15).contains(&value);
    if is_whole { Ok(value as usize) } else { Err(damaged(format!("{value:?} stands where a count or index belongs"))) }
}

pub fn wholes(values: &[f64]) -> Result<Vec<usize>> {
    values.iter().copied().map(whole).collect()
}
