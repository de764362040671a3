//! The field that a run begins from.

use super::layer::Layer;
use super::run::Run;
use super::solution::{BlockField, Start};
use super::stepper::Command;
use crate::error::{Error, Result};
use crate::gas::Conserved;
use crate::mesh::for_each_row;
use crate::physics::turbulence::models::named_scalars;
use crate::problem::Turbulence;
use crate::scheme::speed::slowed_stream;
use crate::scheme::{Field, Op, Scales};

pub async fn clear(run: &mut Run<'_>) {
    run.perform(0, |builder| builder.ops.push(Op::Clear { level: 0, field: Field::State })).await;
    upload_scalars(run, |_, _, _, _| None).await;
}

/// In a turbulent run, uploads what `value` gives for each scalar, block, i and j, or else the stream's.
async fn upload_scalars(run: &Run<'_>, value: impl Fn(usize, usize, usize, usize) -> Option<f64> + Sync) {
    if let Some(Turbulence { model, in_stream }) = run.problem.terms.turbulence() {
        let mut slots = vec![in_stream; run.hierarchy.levels[0].slots];
        for_each_row(&mut slots, 0, run.hierarchy.levels[0].rows(), |&(block, j, _), row| {
            for (i, slot) in row.iter_mut().enumerate() {
                (0..model.keys().len()).for_each(|k| slot[k] = value(k, block, i, j).unwrap_or(slot[k]));
            }
        });
        run.ask(Command::UploadScalars(slots)).await;
    }
}

/// Uploads the state that `state` gives for each block, i and j.
async fn upload_cells<'a>(run: &Run<'a>, state: impl Fn(usize, usize, usize) -> Conserved + Sync + 'a) {
    let store = run.scales.storer();
    let rows = move |block, j, row: &mut [[f64; 4]]| {
        row.iter_mut().enumerate().for_each(|(i, cell)| *cell = store(&state(block, i, j)));
    };
    run.ask(Command::Upload(Box::new(rows))).await;
}

/// Sets `State`, and on resuming the counters too.
pub async fn upload<'a>(run: &mut Run<'a>, start: Start<'a>) -> Result<()> {
    let (problem, scales, blocks) = (run.problem, run.scales, &run.problem.mesh.blocks);
    let (gas, hierarchy, stencils) = (problem.gas, run.hierarchy, run.stencils);
    let earlier = match start {
        Start::Fresh => None,
        Start::Resume(snapshot) | Start::Guess(snapshot) | Start::Near(snapshot) => Some(snapshot),
    };
    let scalars = named_scalars(problem.terms.viscosity, &problem.stream);
    let earlier_scalar = |k: usize, block: usize| {
        let field = earlier?.blocks.get(block)?;
        Some((field, field.scalar(scalars[k].0.name)?))
    };
    let lacks_layer = earlier.is_none() || (0..scalars.len()).any(|k| earlier_scalar(k, 0).is_none());
    let layer = Layer::of(problem).filter(|_| lacks_layer && !run.is_in_time());
    let distance = move |block: usize, i, j| {
        stencils.map_or(f64::INFINITY, |it| {
            it.wall_distances[hierarchy.levels[0].blocks[block].slot(i, j)] * hierarchy.length
        })
    };
    // The preconditioned flux is unstable in gas that is far from the speed that it was set for.
    let slowed = (run.stream.least_mach_squared < 1.0 && !run.is_in_time()).then(|| slowed_stream(problem)).flatten();
    let in_layer = move |state, block, i, j| layer.map_or(state, |layer| layer.state(state, distance(block, i, j)));
    let position = move |block: usize, i: usize, j: usize| {
        [(i as f64 + 0.5) / blocks[block].ni as f64, (j as f64 + 0.5) / blocks[block].nj as f64]
    };
    match (start, &problem.initial) {
        (Start::Fresh, None) if layer.is_none() && slowed.is_none() => clear(run).await,
        (Start::Fresh, profile) => {
            let outside = move |block: usize, i, j| {
                profile.as_ref().map_or(slowed.unwrap_or(problem.stream), |it| it(blocks[block].center(i, j)))
            };
            upload_cells(run, move |block, i, j| gas.conserved(&in_layer(outside(block, i, j), block, i, j))).await;
        }
        (Start::Resume(snapshot), _) => {
            let sizes = snapshot.blocks.iter().map(|field| (field.ni, field.nj));
            if !sizes.eq(blocks.iter().map(|block| (block.ni, block.nj))) {
                return Err(Error::input("the restart is for another mesh. Start afresh."));
            }
            upload_cells(run, |block, i, j| snapshot.blocks[block].cells[j * blocks[block].ni + i]).await;
            (run.cycles, run.work, run.time) = (snapshot.cycles, snapshot.work_units, snapshot.time);
            run.first_residual = run.first_residual.max(snapshot.first_residual);
        }
        (Start::Guess(snapshot) | Start::Near(snapshot), _) => {
            let (theirs, ours) = (snapshot.blocks.len(), blocks.len());
            if theirs != ours {
                return Err(Error::input(format!(
                    "the restart has {theirs} blocks and this mesh {ours}. Start afresh."
                )));
            }
            // The guess departs from this run's stream as it does from its own.
            let their_scales = Scales::new(gas, snapshot.stream, scales.length);
            let state = move |block: usize, i: usize, j: usize| {
                let field = &snapshot.blocks[block];
                let theirs = gas.primitive(&interpolated(field, position(block, i, j), |cell| field.cells[cell]));
                gas.conserved(&in_layer(scales.primitive(their_scales.departure(&theirs)), block, i, j))
            };
            upload_cells(run, state).await;
        }
    }
    let in_stream = problem.terms.turbulence().map(|turbulence| turbulence.in_stream).unwrap_or_default();
    let scalar = |k: usize, block, i, j| match earlier_scalar(k, block) {
        Some((field, values)) => {
            Some(interpolated(field, position(block, i, j), |cell| [values[cell]])[0] / scalars[k].1)
        }
        None => {
            layer.map(|layer| in_stream[k] + (scalars[k].0.in_layer)(layer.eddy_viscosity_ratio(distance(block, i, j))))
        }
    };
    upload_scalars(run, scalar).await;
    Ok(())
}

/// Bilinear, at fractions of the block's two index ranges.
fn interpolated<const N: usize>(
    field: &BlockField,
    [along_i, along_j]: [f64; 2],
    values: impl Fn(usize) -> [f64; N],
) -> [f64; N] {
    let neighbours = |fraction: f64, count: usize| {
        let position = (fraction * count as f64 - 0.5).clamp(0.0, (count - 1) as f64);
        let low = position as usize;
        let weight = position - low as f64;
        [(low, 1.0 - weight), ((low + 1).min(count - 1), weight)]
    };
    let mut state = [0.0; N];
    for (j, weight_j) in neighbours(along_j, field.nj) {
        for (i, weight_i) in neighbours(along_i, field.ni) {
            state.iter_mut().zip(values(j * field.ni + i)).for_each(|(sum, value)| *sum += weight_i * weight_j * value);
        }
    }
    state
}
