//! The method of characteristics, for isentropic subsonic flow in a duct of constant area.
//!
//! The net of characteristics is built one front at a time. Its points have times of their own, so each cell centre
//! keeps the fronts that have passed it, and the flow at one instant is interpolated from those.

use std::collections::VecDeque;

use glam::DVec2;

use super::cell::Cell;
use super::step::{Breakdown, Step};
use super::{End, Goal, Problem};
use crate::error::{Error, Result};
use crate::exact::nozzle::Supply;
use crate::gas::Primitive;

/// States whose p/ρ^γ differ by less than this fraction count as having one entropy.
const ENTROPY_TOLERANCE: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
struct Point {
    x: f64,
    time: f64,
    velocity: f64,
    sound: f64,
}

impl Point {
    fn towards(&self, other: &Self, fraction: f64) -> Self {
        let mix = |value: fn(&Self) -> f64| value(self) + fraction * (value(other) - value(self));
        Self { x: mix(|p| p.x), time: mix(|p| p.time), velocity: mix(|p| p.velocity), sound: mix(|p| p.sound) }
    }

    /// dx/dt of the line to `other` that runs right (`sign` 1) or left (−1).
    fn slope_to(&self, other: &Self, sign: f64) -> f64 {
        0.5 * (self.velocity + other.velocity + sign * (self.sound + other.sound))
    }
}

pub struct Net<'a> {
    problem: &'a Problem,
    /// A state on the one isentrope.
    datum: Primitive,
    ends: [End; 2],
    end_time: f64,
    /// From end to end.
    front: Vec<Point>,
    centers: Vec<f64>,
    passed: Vec<VecDeque<Point>>,
}

/// Refuses a problem that the method cannot solve.
pub fn check(problem: &Problem) -> Result<()> {
    let pieces = problem.pieces();
    let mixed = |state| problem.gas.entropy_rise(state, &pieces[0].state).abs() > ENTROPY_TOLERANCE;
    let obstacles = [
        (problem.is_steady(), "a time-accurate run"),
        (!problem.shape.is_straight(), "a constant area"),
        (problem.friction != 0.0 || problem.heat != 0.0, "a wall without friction or heat"),
        (pieces.iter().any(|piece| mixed(&piece.state)), "the same entropy everywhere at the start"),
        (problem.ends.iter().any(|end| matches!(end, End::Reservoir(Supply { mach: Some(_), .. }))), "subsonic ends"),
    ];
    match obstacles.into_iter().find(|(stands, _)| *stands) {
        Some((_, need)) => Err(Error::input(format!("`characteristics` needs {need}. Use `lax_wendroff` or `jst`."))),
        None => Ok(()),
    }
}

impl<'a> Net<'a> {
    pub fn new(problem: &'a Problem, cells: &[Cell], warnings: &mut Vec<String>) -> Self {
        let (gas, datum, centers) = (&problem.gas, problem.pieces()[0].state, problem.centers());
        let exponent = (gas.gamma - 1.0) / gas.gamma;
        let ends = problem.ends.map(|end| {
            let End::Reservoir(supply) = end else { return end };
            let total_temperature = gas.temperature(&datum) * (supply.total_pressure / datum.pressure).powf(exponent);
            if (total_temperature / supply.total_temperature - 1.0).abs() > ENTROPY_TOLERANCE {
                warnings.push(format!(
                    "the method has one entropy, so any gas that enters from the reservoir at {:.1} K is taken to be \
                     at {total_temperature:.1} K",
                    supply.total_temperature
                ));
            }
            End::Reservoir(Supply { total_temperature, ..supply })
        });
        let start = |x: f64, cell: &Cell| {
            let sound = gas.sound_speed(&datum) * (cell.pressure / datum.pressure).powf(0.5 * exponent);
            Point { x, time: 0.0, velocity: cell.velocity, sound }
        };
        let on_face = |(face, x): (usize, f64)| {
            start(x, &cells[face.saturating_sub(1)]).towards(&start(x, &cells[face.min(cells.len() - 1)]), 0.5)
        };
        let front = problem.faces().into_iter().enumerate().map(on_face).collect();
        let passed = centers.iter().zip(cells).map(|(x, cell)| VecDeque::from([start(*x, cell)])).collect();
        let end_time = if let Goal::Transient { end } = problem.goal { end } else { f64::INFINITY };
        Self { problem, datum, ends, end_time, front, centers, passed }
    }

    /// The flow at the cell centres after a sound wave has crossed a cell, or after `longest` if that is less.
    pub fn step(&mut self, cells: &[Cell], time: f64, longest: f64) -> std::result::Result<Step, Breakdown> {
        let gas = &self.problem.gas;
        let duration = longest.min(self.problem.spacing() / gas.sound_speed(&self.datum));
        let time = time + duration;
        while self.passed.iter().any(|points| points[points.len() - 1].time < time) {
            self.advance_front()?;
        }
        for points in &mut self.passed {
            while points[1].time < time {
                points.pop_front();
            }
        }
        let now = |points: &VecDeque<Point>| {
            let point = points[0].towards(&points[1], (time - points[0].time) / (points[1].time - points[0].time));
            Cell::of(gas, &self.state(&point))
        };
        let next: Vec<Cell> = self.passed.iter().map(now).collect();
        let density_rates = cells.iter().zip(&next).map(|(old, new)| (new.density() - old.density()) / duration);
        let mass_flow = [(0, &next[0]), (1, &next[next.len() - 1])].map(|(side, cell)| {
            let face = self.ends[side].face(gas, side, cell.primitive(), time);
            face.density * face.velocity.x * self.problem.shape.area(self.centers[0])
        });
        Ok(Step { density_rates: density_rates.collect(), cells: next, duration, mass_flow })
    }

    fn state(&self, point: &Point) -> Primitive {
        let gas = &self.problem.gas;
        let warming = (point.sound / gas.sound_speed(&self.datum)).powi(2);
        gas.isentropic(&self.datum, warming, point.velocity * DVec2::X)
    }

    fn advance_front(&mut self) -> std::result::Result<(), Breakdown> {
        let between: Vec<Point> =
            self.front.windows(2).map(|pair| self.meet(&pair[0], &pair[1])).collect::<std::result::Result<_, _>>()?;
        let mut front = vec![self.reach_end(0, &between[0])?];
        for pair in between.windows(2) {
            self.extend(&mut front, self.meet(&pair[0], &pair[1])?);
        }
        self.extend(&mut front, self.reach_end(1, &between[between.len() - 1])?);

        let mut segment = 0;
        for (x, points) in self.centers.iter().zip(&mut self.passed) {
            while front[segment + 1].x < *x {
                segment += 1;
            }
            let (left, right) = (&front[segment], &front[segment + 1]);
            points.push_back(left.towards(right, (x - left.x) / (right.x - left.x)));
        }
        self.front = front;
        Ok(())
    }

    /// Appends a point, and one before it where an expansion has spread the lines too far apart.
    fn extend(&self, front: &mut Vec<Point>, point: Point) {
        let last = front[front.len() - 1];
        if point.x - last.x > 2.0 * self.problem.spacing() {
            front.push(last.towards(&point, 0.5));
        }
        front.push(point);
    }

    /// Where the right-running line from `left` meets the left-running one from `right`.
    fn meet(&self, left: &Point, right: &Point) -> std::result::Result<Point, Breakdown> {
        let half = 0.5 * (self.problem.gas.gamma - 1.0);
        let (alpha, beta) = (left.sound + half * left.velocity, right.sound - half * right.velocity);
        let new = Point { velocity: 0.5 * (alpha - beta) / half, sound: 0.5 * (alpha + beta), ..*left };
        let (forward, backward) = (left.slope_to(&new, 1.0), right.slope_to(&new, -1.0));
        let flight = (right.x - left.x + backward * (left.time - right.time)) / (forward - backward);
        self.checked(Point { x: left.x + forward * flight, time: left.time + flight, ..new }, left.time.max(right.time))
    }

    /// Where the line from `inner` reaches the left (0) or right (1) end.
    fn reach_end(&self, side: usize, inner: &Point) -> std::result::Result<Point, Breakdown> {
        let (gas, sign) = (&self.problem.gas, [-1.0, 1.0][side]);
        let mut point = Point { x: self.problem.shape.span()[side], ..*inner };
        // A piston's velocity and the time of arrival depend on each other, but weakly.
        for _ in 0..3 {
            point.velocity = self.ends[side].face(gas, side, self.state(inner), point.time).velocity.x;
            point.sound = inner.sound + sign * 0.5 * (gas.gamma - 1.0) * (inner.velocity - point.velocity);
            point.time = inner.time + (point.x - inner.x) / inner.slope_to(&point, sign);
        }
        self.checked(point, inner.time)
    }

    /// A point no later than one that it came from means that two lines of a family have crossed.
    fn checked(&self, point: Point, parent_time: f64) -> std::result::Result<Point, Breakdown> {
        let Point { x, time, .. } = point;
        if time > self.end_time {
            Ok(point)
        } else if point.velocity.abs() >= 0.999 * point.sound {
            Err(Breakdown::Sonic { x })
        } else if time > parent_time {
            Ok(point)
        } else {
            Err(Breakdown::Crossing { x, time })
        }
    }
}
