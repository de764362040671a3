//! Says where a run went wrong.

use super::run::Run;
use crate::error::Result;
use crate::scheme::op::Field;

/// Names the cell of a level's `State` that is nearest to a vacuum, or is no longer a number.
pub fn worst_place(run: &mut Run, level: usize) -> Result<String> {
    let (restore, gas, stream) = (run.scales.restorer(), run.problem.gas, run.problem.stream);
    let mut rows = run.plan.levels[level].rows();
    let mut worst = (f64::INFINITY, 0, 0, 0);
    run.engine.download(level, Field::State, &mut |block, cells| {
        let j = rows.next().map_or(0, |(_, j, _)| j);
        for (i, cell) in cells.iter().enumerate() {
            let state = gas.primitive(&restore(cell));
            let ratios = [state.density / stream.density, state.pressure / stream.pressure];
            let health = if ratios.iter().all(|ratio| ratio.is_finite()) { ratios[0].min(ratios[1]) } else { f64::MIN };
            if health < worst.0 {
                worst = (health, block, i, j);
            }
        }
    })?;
    let (_, block, i, j) = worst;
    let lines = &run.plan.levels[level].patches[block].lines;
    let (i, j) = ((lines[0][i] + lines[0][i + 1]) / 2, (lines[1][j] + lines[1][j + 1]) / 2);
    let center = run.plan.mesh.blocks[block].center(i, j);
    Ok(format!("near cell ({}, {}) of block {}, at x = {:.4}, y = {:.4}", i + 1, j + 1, block + 1, center.x, center.y))
}

pub fn divergence(run: &Run, place: &str) -> String {
    let method = &run.problem.method;
    let recover = if method.recover { "" } else { " set solver.recover = true," };
    let (unit, cycles) = (if run.constants.transient { "step" } else { "cycle" }, run.cycles);
    format!(
        "the solution diverged at {unit} {cycles}, {place}. Lower solver.cfl (now {}),{recover} or check the mesh \
         and the boundaries there with `sonicline mesh`.",
        method.cfl
    )
}
