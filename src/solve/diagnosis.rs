//! Says where a run went wrong.

use super::run::Run;
use super::stepper::Command;
use crate::scheme::speed::has_strong_bow_shock;

/// Names the cell of a level's `State` that is nearest to a vacuum, or is no longer a number.
pub async fn worst_place(run: &Run<'_>, level: usize) -> String {
    let (gas, stream) = (run.problem.gas, run.problem.stream);
    let mut worst = (f64::INFINITY, 0, 0, 0);
    for (block, field) in run.ask(Command::Download(level, run.scales)).await.blocks.iter().enumerate() {
        for (index, state) in field.cells.iter().map(|cell| gas.primitive(cell)).enumerate() {
            let ratios = [state.density / stream.density, state.pressure / stream.pressure];
            let lowest = if ratios.iter().all(|ratio| ratio.is_finite()) { ratios[0].min(ratios[1]) } else { f64::MIN };
            if lowest < worst.0 {
                worst = (lowest, block, index % field.ni, index / field.ni);
            }
        }
    }
    let (_, block, i, j) = worst;
    let lines = &run.hierarchy.levels[level].blocks[block].lines;
    let (i, j) = ((lines[0][i] + lines[0][i + 1]) / 2, (lines[1][j] + lines[1][j + 1]) / 2);
    let center = run.problem.mesh.blocks[block].center(i, j);
    format!("near cell ({}, {}) of block {}, at x = {:.4}, y = {:.4}", i + 1, j + 1, block + 1, center.x, center.y)
}

pub fn divergence(run: &Run, place: &str) -> String {
    let method = &run.problem.method;
    let recover = if method.recover { "" } else { " set solver.recover = true," };
    let (unit, cycles) = (if run.is_in_time() { "step" } else { "cycle" }, run.cycles);
    if run.relaxation.implicit.is_some() && has_strong_bow_shock(run.problem) {
        return format!(
            "the solution diverged at {unit} {cycles}, {place}. The line-implicit smoother, which the turbulence model \
             needs, does not hold so strong a bow shock. Try flow.model = \"laminar\" with scheme.flux = \"hllc\"."
        );
    }
    if run.relaxation.implicit.is_some() {
        let step = if run.is_in_time() { " Lower time.step," } else { "" };
        let advice = format!("{step}{recover}");
        let check = if advice.is_empty() { " Check" } else { " or check" };
        return format!(
            "the solution diverged at {unit} {cycles}, {place}.{advice}{check} the mesh and the boundaries there with \
             `sonicline mesh`."
        );
    }
    format!(
        "the solution diverged at {unit} {cycles}, {place}. Lower solver.cfl (now {}),{recover} or check the mesh \
         and the boundaries there with `sonicline mesh`.",
        method.cfl
    )
}
