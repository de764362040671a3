//! Whether a generated mesh has enough cells to follow its shape.

use glam::DVec2;

use super::layout::Layout;
use crate::case::keys::mesh::{MeshPlan, Source};
use crate::mesh::{Chord, Mesh, Role, Span};

/// With this many cells along the walls, no generator is checked.
const PLENTY: usize = 64;
/// The mesh that stands for the true shape.
const FINE: [usize; 2] = [384, 16];
/// The most by which the walls may miss the shape, over its height.
const LARGEST_MISS: f64 = 0.05;

pub fn warning(plan: &MeshPlan, layout: &Layout) -> Option<String> {
    let Source::Generated { shape, cells } = &plan.source else { return None };
    if cells[0] >= PLENTY {
        return None;
    }
    let (name, height) = shape.feature?;
    let mut fine = plan.clone();
    fine.source = Source::Generated { shape: shape.clone(), cells: FINE };
    let fine = fine.build().ok()?;
    let walls = fine.roles.iter().filter(|entry| entry.1 == Role::Wall);
    let faces: Vec<Chord> = layout.patches.iter().flat_map(|patch| faces(&layout.mesh, patch.span)).collect();
    let miss = |point: DVec2| faces.iter().map(|face| face.distance(point)).fold(f64::INFINITY, f64::min);
    let worst = walls.flat_map(|wall| self::faces(&fine.mesh, wall.0)).map(|face| miss(face.nose)).fold(0.0, f64::max);
    (height > 0.0 && worst > LARGEST_MISS * height * plan.scale).then(|| {
        format!(
            "the grid is too coarse to follow the geometry: its wall misses the shape by {:.0} % of the {name}, so the \
             results are those of another shape. Give more cells along the wall, with mesh.cells.",
            100.0 * worst / (height * plan.scale)
        )
    })
}

fn faces(mesh: &Mesh, span: Span) -> impl Iterator<Item = Chord> {
    let point = move |k| span.side.point(&mesh.blocks[span.block], k);
    span.faces().map(move |k| Chord { nose: point(k), tail: point(k + 1) })
}
