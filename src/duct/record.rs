//! What a time-accurate run keeps on its way: the probes' pressures and the rows of an x–t diagram.

use std::collections::VecDeque;

use super::cell::Cell;
use super::{Goal, Problem};
use crate::gas::Primitive;

/// The most rows, and the most columns, of the diagram.
const RESOLUTION: usize = 400;
/// Behind a piston the diagram shows only this many periods, the last, since more would blur.
const PERIODS_SHOWN: f64 = 3.0;

#[derive(Clone, Debug, Default)]
pub struct Recording {
    /// The start, and the end of every step.
    pub times: Vec<f64>,
    /// For each probe, the pressure at those times.
    pub probes: Vec<Vec<f64>>,
    /// The x of the diagram's columns.
    pub columns: Vec<f64>,
    /// The diagram: a time, and the state in each column.
    pub rows: VecDeque<(f64, Vec<Primitive>)>,
}

/// The range of a probe's pressure.
#[derive(Clone, Copy, Debug)]
pub struct Swing {
    pub lowest: f64,
    pub highest: f64,
    /// The share of the time that it takes to climb from 10 % of the range to 90 %: 0.295 of a sine's period.
    pub rise: f64,
    /// The same on the way down.
    pub fall: f64,
}

impl Recording {
    pub(super) fn new(problem: &Problem) -> Self {
        let columns = problem.centers().into_iter().step_by(problem.cells.div_ceil(RESOLUTION)).collect();
        Self { probes: vec![Vec::new(); problem.probes.len()], columns, ..Self::default() }
    }

    pub(super) fn add(&mut self, problem: &Problem, time: f64, cells: &[Cell]) {
        let Goal::Transient { end } = problem.goal else { return };
        self.times.push(time);
        for (x, series) in problem.probes.iter().zip(&mut self.probes) {
            series.push(pressure_at(problem, cells, *x, time));
        }
        let window = problem.period().map_or(end, |period| end.min(PERIODS_SHOWN * period));
        if time == end || self.rows.back().is_none_or(|(last, _)| time - last >= window / RESOLUTION as f64) {
            let row = cells.iter().step_by(cells.len().div_ceil(RESOLUTION)).map(Cell::primitive).collect();
            self.rows.push_back((time, row));
            self.rows.retain(|(earlier, _)| time - earlier <= window);
        }
    }

    /// Over the last `period`, or else the whole run.
    pub fn swing(&self, probe: usize, period: Option<f64>) -> Swing {
        let since = period.zip(self.times.last()).map_or(0.0, |(period, end)| end - period);
        let first = self.times.partition_point(|time| *time < since);
        let (times, pressures) = (&self.times[first..], &self.probes[probe][first..]);
        let lowest = pressures.iter().copied().fold(f64::INFINITY, f64::min);
        let highest = pressures.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let level = |pressure: f64| ((pressure - lowest) / (highest - lowest)).clamp(0.1, 0.9);
        let [mut rise, mut fall] = [0.0; 2];
        for (time, pressure) in times.windows(2).zip(pressures.windows(2)) {
            let change = pressure[1] - pressure[0];
            if change != 0.0 {
                let in_band = (level(pressure[1]) - level(pressure[0])) * (highest - lowest) / change;
                let share = in_band * (time[1] - time[0]) / (times[times.len() - 1] - times[0]);
                *(if change > 0.0 { &mut rise } else { &mut fall }) += share;
            }
        }
        Swing { lowest, highest, rise, fall }
    }
}

/// Linear between the cell centres, and from the outermost ones to the end faces.
fn pressure_at(problem: &Problem, cells: &[Cell], x: f64, time: f64) -> f64 {
    let last = cells.len() - 1;
    let position = (x - problem.shape.span()[0]) / problem.spacing() - 0.5;
    let on_face =
        |side: usize, cell: &Cell| problem.ends[side].face(&problem.gas, side, cell.primitive(), time).pressure;
    let (from, to, fraction) = if position < 0.0 {
        (cells[0].pressure, on_face(0, &cells[0]), -2.0 * position)
    } else if position >= last as f64 {
        (cells[last].pressure, on_face(1, &cells[last]), 2.0 * (position - last as f64))
    } else {
        (cells[position as usize].pressure, cells[position as usize + 1].pressure, position.fract())
    };
    from + fraction * (to - from)
}
