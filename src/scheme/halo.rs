//! The first ring of ghosts round each block, as gradients see it: where each ghost stands, and what fills it.

use glam::DVec2;

use super::Scales;
use crate::mesh::neighbours::{Neighbour, Neighbours, Place};
use crate::mesh::{Hierarchy, Side};
use crate::physics::boundary::mirror::Mirror;
use crate::physics::constants::{INTERIOR_FACE, ISOTHERMAL_FACE, NO_SLIP_FACE, OPEN_FACE, SLIP_FACE};
use crate::problem::{Boundary, Condition, Problem, Thermal};

/// A ghost that is filled from `cell`.
#[derive(Clone, Copy)]
pub struct Ghost {
    pub slot: usize,
    pub cell: usize,
    pub position: DVec2,
    /// `None` across a join.
    pub reflection: Option<Reflection>,
}

#[derive(Clone, Copy)]
pub struct Reflection {
    /// Which of the problem's boundaries.
    pub boundary: usize,
    normal: DVec2,
    /// From the cell to its image.
    pub distance: f64,
}

/// A ghost with one problem's values.
#[derive(Clone, Copy)]
pub struct HaloEntry {
    pub ghost: usize,
    pub cell: usize,
    pub mirror: Mirror,
}

pub fn face_kind(condition: &Condition) -> f64 {
    match condition {
        Condition::NoSlipWall { thermal: Thermal::Temperature(_), .. } => ISOTHERMAL_FACE,
        Condition::NoSlipWall { .. } => NO_SLIP_FACE,
        Condition::Wall | Condition::Symmetry | Condition::Axis => SLIP_FACE,
        _ => OPEN_FACE,
    }
}

fn center(hierarchy: &Hierarchy, level: usize, Place { block, cell: [i, j] }: Place) -> DVec2 {
    let point = |i, j| hierarchy.point(level, block, [i, j]);
    0.25 * (point(i, j) + point(i + 1, j) + point(i + 1, j + 1) + point(i, j + 1))
}

/// The ghosts of a level: first one for each perimeter face, in their order, and then the corners.
pub fn ghosts(hierarchy: &Hierarchy, index: usize, boundaries: &[Boundary]) -> Vec<Ghost> {
    let (level, neighbours) = (&hierarchy.levels[index], Neighbours::new(hierarchy, index));
    let mut boundary_at = vec![0; level.perimeter_faces];
    for (number, Boundary { span, .. }) in boundaries.iter().enumerate() {
        let layout = &level.blocks[span.block];
        layout.span(span).faces().for_each(|k| boundary_at[layout.perimeter_face(span.side, k)] = number);
    }
    let beyond = |slot: usize, place: Place, side: Side, shift: DVec2| match neighbours.step(place, side) {
        Neighbour::Cell(next) => {
            let position = center(hierarchy, index, next.place) + next.shift + shift;
            Ghost { slot, cell: neighbours.slot(next.place), position, reflection: None }
        }
        Neighbour::Boundary(face) => {
            let [start, end] = [0, 1].map(|along| {
                let mut corner = place.cell;
                corner[side.axis()] += along;
                corner[1 - side.axis()] += usize::from(side.direction() > 0);
                hierarchy.point(index, place.block, corner)
            });
            let inside = center(hierarchy, index, place);
            let across = (end - start).perp().try_normalize().unwrap_or_else(|| (start - inside).normalize());
            let offset = 2.0 * across * across.dot(start - inside);
            let reflection =
                Reflection { boundary: boundary_at[face], normal: offset.normalize(), distance: offset.length() };
            Ghost {
                slot,
                cell: neighbours.slot(place),
                position: inside + offset + shift,
                reflection: Some(reflection),
            }
        }
    };
    let (mut ghosts, mut corners) = (Vec::new(), Vec::new());
    for (block, layout) in level.blocks.iter().enumerate() {
        for side in Side::ALL {
            let ghost =
                |k| beyond(layout.slot_beside(side, k, -1), neighbours.behind(block, side, k), side, DVec2::ZERO);
            ghosts.extend((0..[layout.ni, layout.nj][side.axis()]).map(ghost));
        }
        for is_high in [[false, false], [true, false], [false, true], [true, true]] {
            let sides = [0, 1].map(|axis| Side::at_end(axis, is_high[axis]));
            let place = neighbours.behind(block, sides[0], if is_high[1] { layout.nj - 1 } else { 0 });
            let slot = neighbours
                .slot(place)
                .wrapping_add_signed(sides[0].direction() + sides[1].direction() * layout.stride as isize);
            // Across a join, the corner is what the neighbour has beyond its own side.
            let round_join = [0, 1].into_iter().find_map(|axis| {
                let Neighbour::Cell(next) = neighbours.step(place, sides[axis]) else { return None };
                Some(beyond(
                    slot,
                    next.place,
                    Side::at_end(next.heading.axis(), is_high[1 - axis] != next.is_reversed),
                    next.shift,
                ))
            });
            // Between two boundaries it repeats the ghost of the one that holds more fixed.
            corners.push(round_join.unwrap_or_else(|| {
                let [a, b] = sides.map(|side| beyond(slot, place, side, DVec2::ZERO));
                let kind = |ghost: Ghost| ghost.reflection.map(|it| face_kind(&boundaries[it.boundary].condition));
                if kind(a) > kind(b) { a } else { b }
            }));
        }
    }
    [ghosts, corners].concat()
}

/// The part of a wall's velocity that lies along a face.
pub fn sliding(velocity: DVec2, normal: DVec2) -> DVec2 {
    velocity - normal * velocity.dot(normal)
}

pub fn entry(ghost: &Ghost, problem: &Problem, scales: &Scales) -> HaloEntry {
    let mirror = ghost.reflection.map(|Reflection { boundary, normal, distance }| {
        let condition = &problem.boundaries[boundary].condition;
        let (velocity, thermal) = match *condition {
            Condition::NoSlipWall { velocity, thermal } => (sliding(velocity, normal), thermal),
            _ => (DVec2::ZERO, Thermal::HeatFlux(0.0)),
        };
        Mirror {
            normal: normal.into(),
            velocity: ((velocity - scales.stream.velocity) / scales.speed).into(),
            distance: distance / scales.length,
            thermal: match thermal {
                Thermal::Temperature(temperature) => scales.sound_squared(temperature) - 1.0,
                Thermal::HeatFlux(flux) => flux / scales.energy_flux(),
            },
            kind: face_kind(condition),
            padding: 0.0,
        }
    });
    HaloEntry {
        ghost: ghost.slot,
        cell: ghost.cell,
        mirror: mirror.unwrap_or(Mirror { kind: INTERIOR_FACE, ..Mirror::default() }),
    }
}
