//! A run's history as rows of numbers, so that a run that goes on keeps it.

use crate::solve::{Forces, MassFlow, Sample};

/// A longer history is thinned, to keep the header within its limit.
const MOST_ROWS: usize = 100_000;

/// `cycle`, `work_units`, `seconds`, `residual`, α, `time`, CL, CD, CM, and the mass flow in and out.
pub type Row = [Option<f64>; 11];

pub fn rows(history: &[Sample]) -> Vec<Row> {
    let row = |sample: &Sample| {
        let Sample { cycle, work_units, seconds, residual, alpha, time, forces, mass_flow } = *sample;
        let [cycle, work_units, seconds, residual, alpha] =
            [cycle as f64, work_units, seconds, residual, alpha].map(Some);
        let [cl, cd, cm] = forces.map_or([None; 3], |it| [it.cl, it.cd, it.cm].map(Some));
        let [inlet, outlet] = mass_flow.map_or([None; 2], |it| [it.inlet, it.outlet].map(Some));
        [cycle, work_units, seconds, residual, alpha, time, cl, cd, cm, inlet, outlet]
    };
    history.iter().step_by(history.len().div_ceil(MOST_ROWS).max(1)).map(row).collect()
}

pub fn samples(rows: &[Row]) -> Vec<Sample> {
    let sample = |&[cycle, work_units, seconds, residual, alpha, time, cl, cd, cm, inlet, outlet]: &Row| {
        Some(Sample {
            cycle: cycle? as usize,
            work_units: work_units?,
            seconds: seconds?,
            residual: residual?,
            alpha: alpha?,
            time,
            forces: cl.zip(cd).zip(cm).map(|((cl, cd), cm)| Forces { cl, cd, cm }),
            mass_flow: inlet.zip(outlet).map(|(inlet, outlet)| MassFlow { inlet, outlet }),
        })
    };
    rows.iter().filter_map(sample).collect()
}
