//! The axis of an axisymmetric case: where a mesh lies on it, and what cannot turn about it.

use super::patch::BoundaryPatch;
use crate::case::keys::boundary::Entry;
use crate::case::keys::stream::FreeStream;
use crate::case::reader::{Table, boolean, key};
use crate::error::{Error, Result};
use crate::format::digits;
use crate::mesh::{Mesh, Role, Span};

/// A point lies on the axis if it is nearer than this share of the mesh's greatest radius.
const ON_AXIS: f64 = 1e-12;

#[derive(Clone)]
pub struct Axis {
    /// Where `mesh.axisymmetric` was given, for messages.
    place: String,
}

impl Axis {
    /// `None` for planar flow. `is_declared` by the mesh's file, which the key overrides.
    pub fn read(root: &Table, stream: &FreeStream, is_declared: bool) -> Result<Option<Self>> {
        let (mesh, flow) = (root.table("mesh"), root.table("flow"));
        if !(is_declared || mesh.has(key::axisymmetric)) || !mesh.or(key::axisymmetric, boolean(), true)? {
            return Ok(None);
        }
        if stream.lift.is_some() {
            return Err(flow.error(key::cl, "axisymmetric flow has no lift. Leave it out."));
        }
        if stream.angle.sin().abs() > 1e-9 {
            let key = if flow.has(key::velocity) { key::velocity } else { key::alpha };
            return Err(flow.error(key, "with mesh.axisymmetric the stream runs along the x axis. Give it no angle."));
        }
        Ok(Some(Self { place: mesh.place(key::axisymmetric) }))
    }

    /// The runs of faces that lie on the axis. Points that miss it by rounding are put on it.
    pub fn find(&self, mesh: &mut Mesh) -> Result<Vec<Span>> {
        let refusal = |message: &str| Error::input(message).about(&self.place);
        let greatest = mesh.blocks.iter().flat_map(|block| &block.points).fold(0.0, |most, at| at.y.abs().max(most));
        for point in mesh.blocks.iter_mut().flat_map(|block| &mut block.points) {
            if point.y.abs() <= ON_AXIS * greatest {
                point.y = 0.0;
            } else if point.y < 0.0 {
                return Err(refusal(&format!(
                    "the mesh crosses its axis, y = 0: it has a point at {}. Give a mesh of the half at y ≥ 0 alone.",
                    digits::point(*point, 0.0)
                )));
            }
        }
        if mesh
            .joins
            .iter()
            .any(|join| join.is_periodic(&mesh.blocks) && join.shift(&mesh.blocks).y.abs() > 1e-6 * greatest)
        {
            return Err(refusal("a periodic pair lies at two radii. In axisymmetric flow it can only repeat along x."));
        }
        let mut runs = Vec::new();
        for side in Span::sides(&mesh.blocks) {
            let is_on = |k: usize| [k, k + 1].iter().all(|&k| side.side.point(&mesh.blocks[side.block], k).y == 0.0);
            let faces: Vec<_> = side.faces().filter(|&k| is_on(k)).collect();
            let chunks = faces.chunk_by(|a, b| a + 1 == *b);
            runs.extend(chunks.map(|run| Span { start: run[0], end: run[0] + run.len(), ..side }));
        }
        Ok(runs)
    }
}

/// Gives the faces of `axis` to the axis, whatever the mesh's maker or an entry for their whole side made of them.
pub fn lay(patches: &mut Vec<BoundaryPatch>, axis: &[Span], entries: &[Entry]) -> Result<()> {
    let mut kept = Vec::new();
    for patch in patches.drain(..) {
        let cut = |rest: Vec<Span>, &run: &Span| rest.into_iter().flat_map(|span| span.without(run)).collect();
        let rest = axis.iter().fold(vec![patch.span], cut);
        if let Some(entry) = patch.entry.map(|index| &entries[index]) {
            let refusal = |message: String| Err(Error::input(message).about(&entry.place));
            if let Some(span) = rest.first().filter(|_| entry.is_axis()) {
                return refusal(format!("{span} does not lie on the axis, y = 0. Give it another kind."));
            }
            if rest.is_empty() && patch.role != Role::Symmetry {
                return refusal(format!("{} lies on the axis, y = 0. Make its kind \"axis\".", patch.span));
            }
        }
        kept.extend(rest.into_iter().map(|span| BoundaryPatch { span, ..patch }));
    }
    kept.extend(axis.iter().map(|&span| BoundaryPatch::on_axis(span)));
    *patches = kept;
    Ok(())
}
