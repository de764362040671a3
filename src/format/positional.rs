//! Release 0.1 stored a problem's identity as lists of numbers without names. This file gives them their names.
//!
//! It describes files that exist, so it is frozen: a later key or boundary kind needs nothing here.

use serde::Deserialize;

use crate::problem::identity::{Entries, Identity};

const SIDES: [&str; 4] = ["imin", "imax", "jmin", "jmax"];
const BACKENDS: [&str; 4] = ["auto", "gpu", "cpu", "reference"];
/// Block, side, first point, last point and the kind's number.
const BOUNDARY_HEAD: usize = 5;

/// A boundary's values: the name of each, and how many numbers it takes.
type Values = &'static [(&'static str, usize)];

/// The kinds by their numbers. A far field with a state of its own has the number of one without.
const KINDS: [(f64, &str, Values); 11] = [
    (0.0, "wall", &[]),
    (1.0, "farfield", &[]),
    (1.0, "farfield", &[("state", 4)]),
    (2.0, "total_inlet", &[("total_pressure", 1), ("total_temperature", 1), ("angle", 1), ("mach", 1)]),
    (3.0, "total_inlet", &[("total_pressure", 1), ("total_temperature", 1), ("speed", 1), ("angle", 1)]),
    (4.0, "velocity_inlet", &[("velocity", 2), ("temperature", 1), ("pressure", 1)]),
    (5.0, "supersonic_inlet", &[("state", 4)]),
    (6.0, "pressure_outlet", &[("pressure", 1)]),
    (7.0, "velocity_outlet", &[("speed", 1)]),
    (8.0, "supersonic_outlet", &[]),
    (9.0, "symmetry", &[]),
];

/// The identity in a polar record of version 1.
#[derive(Deserialize)]
pub struct PolarLists {
    mesh: Vec<f64>,
    flow: Vec<f64>,
    reference: [f64; 3],
    stop: [f64; 2],
    attempt: [f64; 10],
}

impl PolarLists {
    pub fn named(&self) -> Option<Identity> {
        let mut identity = Identity { flow: flow(&self.flow)?, choices: choices(), ..Identity::default() };
        let [multigrid, recover, backend, precision, cfl, ref stages @ .., max_cycles] = self.attempt;
        identity.mesh.add("mesh", &self.mesh[..]);
        let (length, center) = (self.reference[0], &self.reference[1..]);
        identity.reference.add("reference.length", length).add("reference.moment_center", center);
        identity.stop.add("stop.orders", self.stop[0]).add_unless("stop.force_tolerance", self.stop[1], 0.0);
        let iteration = identity.iteration.add("stop.max_cycles", max_cycles);
        iteration.add("solver.multigrid", multigrid != 0.0).add("solver.recover", recover != 0.0);
        iteration.add("solver.cfl", cfl).add("solver.stages", *stages);
        iteration.add("backend", name(&BACKENDS, backend)?).add("precision", name(&["f32", "f64"], precision)?);
        Some(identity)
    }
}

/// Every result of the release has the first version of the defaults.
pub fn choices() -> Entries {
    Entries::default().add("version", 1).clone()
}

/// A restart file's `settings`, or a polar record's `flow`. `None` if the release cannot have written the list.
pub fn flow(numbers: &[f64]) -> Option<Entries> {
    let (&[gamma, gas_constant, density, pressure, speed], rest) = numbers.split_first_chunk()?;
    let (&[k2, k4, dissipation, vortex_correction, goal, target], rest) = rest.split_first_chunk()?;
    let mut flow = Entries::default();
    flow.add("gas.gamma", gamma).add("gas.gas_constant", gas_constant);
    flow.add("flow.density", density).add("flow.pressure", pressure).add("flow.speed", speed);
    flow.add("flow.vortex_correction", vortex_correction != 0.0).add("scheme.k2", k2).add("scheme.k4", k4);
    flow.add("scheme.dissipation", name(&["scalar", "matrix", "first_order"], dissipation)?);
    flow.add(name(&["flow.alpha", "flow.cl", "flow.alpha"], goal)?, target);
    let (initial, boundaries) = rest.split_at_checked(if goal == 2.0 { 4 } else { 0 })?;
    if goal == 2.0 {
        flow.add("time", true).add_unless("initial", initial, &[0.0; 4]);
    }
    add_boundaries(&mut flow, boundaries).map(|()| flow)
}

fn add_boundaries(flow: &mut Entries, numbers: &[f64]) -> Option<()> {
    // Only what follows a far field tells whether it has a state, so the list is divided from its end.
    let mut starting_at: Vec<Option<(&str, Values)>> = vec![None; numbers.len()];
    for (at, head) in numbers.windows(BOUNDARY_HEAD).enumerate().rev().filter(|(_, head)| span(head).is_some()) {
        let fits = |values: Values| {
            let next = at + BOUNDARY_HEAD + values.iter().map(|(_, count)| count).sum::<usize>();
            next == numbers.len() || starting_at.get(next).is_some_and(Option::is_some)
        };
        let kind = KINDS.into_iter().find(|&(number, _, values)| number == head[4] && fits(values));
        starting_at[at] = kind.map(|(_, kind, values)| (kind, values));
    }
    let mut rest = numbers;
    while !rest.is_empty() {
        let ((kind, values), mut entries) = (starting_at[numbers.len() - rest.len()]?, Entries::default());
        let prefix = span(rest.split_off(..BOUNDARY_HEAD)?)?;
        entries.add("kind", kind);
        for &(name, count) in values {
            match rest.split_off(..count)? {
                &[number] => entries.add(name, number),
                several => entries.add(name, several),
            };
        }
        flow.add_under(&prefix, entries);
    }
    Some(())
}

fn span(head: &[f64]) -> Option<String> {
    let (block, side, first, last) = (index(head[0])?, name(&SIDES, head[1])?, index(head[2])?, index(head[3])?);
    (first < last).then(|| format!("boundary.{}.{side}.{}-{}", block + 1, first + 1, last + 1))
}

fn index(number: f64) -> Option<usize> {
    (f64::from(number as u32) == number).then_some(number as usize)
}

fn name(names: &[&'static str], number: f64) -> Option<&'static str> {
    names.get(index(number)?).copied()
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use glam::dvec2;

    use super::*;
    use crate::gas::Primitive;
    use crate::mesh::{Side, Span};
    use crate::problem::{Boundary, Condition, Goal, Problem};

    /// At rest and of unit density and pressure, so that its numbers could also be a boundary's span.
    const STATE: Primitive = Primitive { density: 1.0, velocity: glam::DVec2::ZERO, pressure: 1.0 };
    const HEAD: [f64; 9] = [1.4, 287.058, 1.0, 1.0, 0.0, 1.0, 0.03125, 0.0, 1.0];

    fn problem(conditions: Vec<Condition>) -> Problem {
        let span = |k| Span { block: 0, side: Side::JMin, start: k, end: k + 1 };
        let boundaries = conditions.into_iter().enumerate().map(|(k, condition)| Boundary { span: span(k), condition });
        let case = crate::case::Case::parse("box", "mesh.kind = 'bump'\nmesh.cells = [24, 8]\nflow.mach = 0.5", &[]);
        let mut problem =
            Problem { boundaries: boundaries.collect(), stream: STATE, ..case.unwrap().problem().unwrap() };
        (problem.method.k2, problem.method.k4) = (1.0, 0.03125);
        problem
    }

    #[test]
    fn every_boundary_kind_of_the_release_is_recognised() {
        let (total_pressure, total_temperature, angle) = (2.0, 3.0, 0.1);
        let (conditions, lists): (Vec<_>, Vec<&[f64]>) = [
            (Condition::Farfield, &[1.0][..]),
            (Condition::GivenFarfield(STATE), &[1.0, 1.0, 0.0, 0.0, 1.0]),
            (Condition::Wall, &[0.0]),
            (Condition::TotalInlet { total_pressure, total_temperature, angle, mach: 4.0 }, &[2.0, 2.0, 3.0, 0.1, 4.0]),
            (
                Condition::TotalInletAtSpeed { total_pressure, total_temperature, speed: 5.0, angle },
                &[3.0, 2.0, 3.0, 5.0, 0.1],
            ),
            (
                Condition::VelocityInlet { velocity: dvec2(6.0, 7.0), temperature: 8.0, pressure: 9.0 },
                &[4.0, 6.0, 7.0, 8.0, 9.0],
            ),
            (Condition::SupersonicInlet(Arc::new(|_| STATE)), &[5.0, 1.0, 0.0, 0.0, 1.0]),
            (Condition::PressureOutlet { pressure: 0.5 }, &[6.0, 0.5]),
            (Condition::VelocityOutlet { speed: 0.25 }, &[7.0, 0.25]),
            (Condition::SupersonicOutlet, &[8.0]),
            (Condition::Symmetry, &[9.0]),
            (Condition::GivenFarfield(STATE), &[1.0, 1.0, 0.0, 0.0, 1.0]),
        ]
        .into_iter()
        .unzip();
        let mut numbers = [&HEAD[..], &[0.0, 0.0]].concat();
        for (k, list) in lists.into_iter().enumerate() {
            numbers.extend([0.0, 2.0, k as f64, k as f64 + 1.0].iter().chain(list));
        }
        let current = problem(conditions).identity().flow;
        assert_eq!(flow(&numbers).unwrap().difference(&current), None);
        for at in 0..numbers.len() {
            let mut altered = numbers.clone();
            altered[at] = if numbers[at] == 0.0 { 1.0 } else { 0.0 };
            for list in [&altered[..], &numbers[..at]] {
                assert!(flow(list).is_none_or(|stored| stored.difference(&current).is_some()), "number {at}");
            }
        }
    }

    #[test]
    fn a_polar_record_at_fixed_lift_is_recognised_in_every_group() {
        let mut problem = problem(vec![]);
        problem.goal = Goal::Steady { orders: 7.0, max_cycles: 90, force_tolerance: Some(1e-5), lift: Some(0.3) };
        problem.reference = Some(crate::problem::Reference { length: 2.0, moment_center: dvec2(0.5, 0.1) });
        let method = &mut problem.method;
        (method.multigrid, method.recover, method.cfl, method.stages) = (true, false, 2.0, [0.1, 0.2, 0.5, 1.0]);
        let lists = PolarLists {
            mesh: vec![24.0, 8.0],
            flow: [&HEAD[..], &[1.0, 0.3]].concat(),
            reference: [2.0, 0.5, 0.1],
            stop: [7.0, 1e-5],
            attempt: [1.0, 0.0, 2.0, 1.0, 2.0, 0.1, 0.2, 0.5, 1.0, 90.0],
        };
        let mut current = Identity { choices: choices(), ..problem.identity() };
        current.mesh.add("mesh", [24.0, 8.0]);
        current.iteration.add("backend", "cpu").add("precision", "f64");
        assert_eq!(serde_json::to_value(lists.named().unwrap()).unwrap(), serde_json::to_value(current).unwrap());
    }
}
