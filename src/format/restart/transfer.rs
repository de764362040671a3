//! A first guess from another kind of grid round the same body, as from an inviscid O-grid to a viscous C-grid.

use glam::DVec2;
use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::Restart;
use crate::mesh::{Block, Mesh, Role, Span, bounding_box};
use crate::problem::identity::Entries;
use crate::problem::{Goal, Problem};
use crate::solve::BlockField;

/// How far the box round the walls may have moved, over its diagonal.
const SAME_BODY: f64 = 0.03;

impl Restart {
    /// Moves the field to the problem's mesh, if only the grids stand in the way of a first guess and one of the two
    /// flows is viscous. Each cell takes the state of the nearest. Says whether it did.
    pub fn transfer_to(&mut self, problem: &Problem) -> bool {
        let (roles, [low, high]) = (problem.roles(), wall_box(&self.mesh, &self.roles));
        let [new_low, new_high] = wall_box(&problem.mesh, &roles);
        let is_same_body = low.distance(new_low).max(high.distance(new_high)) < SAME_BODY * low.distance(high);
        let is_viscous = self.viscosity.or(problem.terms.viscosity).is_some();
        if !(is_viscous && is_same_body && matches!(problem.goal, Goal::Steady { .. }))
            || self.has_layout_of(problem).is_ok()
        {
            return false;
        }
        let centers = self.mesh.blocks.iter().enumerate().flat_map(|(number, block)| {
            block
                .cell_indices()
                .map(move |(i, j)| GeomWithData::new(block.center(i, j).to_array(), (number, j * block.ni + i)))
        });
        let (tree, old) = (RTree::bulk_load(centers.collect()), &self.snapshot.blocks);
        let field = |block @ &Block { ni, nj, .. }: &Block| {
            let nearest = |k: usize| Some(tree.nearest_neighbor(block.center(k % ni, k / ni).to_array())?.data);
            let donors: Vec<(usize, usize)> = (0..block.cells()).into_par_iter().filter_map(nearest).collect();
            let cells = donors.iter().map(|&(number, index)| old[number].cells[index]).collect();
            let values = |k: usize| donors.iter().map(|&(number, index)| old[number].scalars[k].1[index]).collect();
            let scalars = old[0].scalars.iter().enumerate().map(|(k, &(name, _))| (name, values(k))).collect();
            BlockField { ni, nj, cells, scalars }
        };
        self.snapshot.blocks = problem.mesh.blocks.iter().map(field).collect();
        // Without an identity it is never more than a guess.
        (self.mesh, self.roles, self.identity) = (Mesh::clone(&problem.mesh), roles, Entries::default());
        true
    }
}

fn wall_box(mesh: &Mesh, roles: &[(Span, Role)]) -> [DVec2; 2] {
    let walls = roles.iter().filter(|entry| entry.1 == Role::Wall);
    bounding_box(walls.flat_map(|(span, _)| span.points(&mesh.blocks)))
}
