//! That a flow does not notice how its grid is cut into blocks.

use std::sync::Arc;

use glam::DVec2;

use super::lab::{Lab, built_in};
use crate::error::Result;
use crate::mesh::{Block, Join, Mesh, Span};
use crate::problem::{Boundary, Problem};

/// The problem with its one block cut into four unequal ones, of which one is turned and one mirrored.
pub(super) fn quartered(problem: &Problem) -> Result<Problem> {
    let whole = &problem.mesh.blocks[0];
    let (&Block { ni, nj, .. }, cut) = (whole, [whole.ni * 3 / 8, whole.nj / 4]);
    let rest = [ni - cut[0], nj - cut[1]];
    let mut mesh = Mesh::joined(vec![
        Block::from_fn(cut[0], cut[1], |i, j| whole.point(i, j)),
        Block::from_fn(cut[1], rest[0], |i, j| whole.point(ni - j, i)),
        Block::from_fn(cut[0], rest[1], |i, j| whole.point(i, nj - j)),
        Block::from_fn(rest[0], rest[1], |i, j| whole.point(cut[0] + i, cut[1] + j)),
    ])?;
    let ends = |blocks: &[Block], span: &Span, [start, end]: [usize; 2]| {
        [start, end].map(|k| span.side.point(&blocks[span.block], k))
    };
    let is_same = |a: [DVec2; 2], b: [DVec2; 2]| a[0].abs_diff_eq(b[0], 1e-12) && a[1].abs_diff_eq(b[1], 1e-12);
    let periodic = problem.mesh.joins.iter().filter(|join| join.is_periodic(&problem.mesh.blocks));
    let open = mesh.open_spans(&[]);
    for shift in periodic.map(|join| join.shift(&problem.mesh.blocks)) {
        for (&a, &b) in open.iter().flat_map(|a| open.iter().map(move |b| (a, b))) {
            let [here, [first, last]] = [a, b].map(|span| ends(&mesh.blocks, &span, [span.start, span.end]));
            let reversed = [false, true]
                .into_iter()
                .find(|&it| is_same(here.map(|at| at + shift), if it { [last, first] } else { [first, last] }));
            mesh.joins.extend(reversed.map(|reversed| Join { a, b, reversed }));
        }
    }
    let boundaries = mesh.open_spans(&[]).into_iter().filter_map(|span| {
        let [start, end] = ends(&mesh.blocks, &span, [span.start, span.start + 1]);
        let has_face = |old: &&Boundary| {
            let mut faces = old.span.faces().map(|k| ends(&problem.mesh.blocks, &old.span, [k, k + 1]));
            faces.any(|face| is_same(face, [start, end]) || is_same(face, [end, start]))
        };
        Some(Boundary { span, condition: problem.boundaries.iter().find(has_face)?.condition.clone() })
    });
    Ok(Problem { boundaries: boundaries.collect(), mesh: Arc::new(mesh), ..problem.clone() })
}

/// The cuts cross the boundary layer and the wall, so lines, gradients and the wall distance all pass through joins.
pub fn turbulent_airfoil(lab: &Lab) -> Result<()> {
    let problem = built_in("naca0012-turbulent", [128, 48], "stop.orders=8")?.problem()?;
    let [whole, cut] = [lab.solve(problem.clone())?.forces(), lab.solve(quartered(&problem)?)?.forces()];
    let tolerance = lab.roundings(100.0).max(1e-7);
    lab.measure("CL on four blocks", cut.cl).against(whole.cl, "one block").within(tolerance);
    lab.measure("CD on four blocks", cut.cd).against(whole.cd, "one block").within(0.1 * tolerance);
    Ok(())
}
