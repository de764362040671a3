//! The line under a title, which says what was run and what came of it.

use crate::format::digits::{self, whole_tenths};
use crate::gas::Primitive;
use crate::mesh::{Mesh, Role, Span};
use crate::plot::decimal;
use crate::post::fields::Medium;
use crate::post::passage::{Passage, PassageKind};
use crate::problem::{Goal, Problem, Viscosity};
use crate::solve::{Forces, Snapshot, Solution, Status};

const GAP: &str = "     ";

/// What is known of a run besides its field.
#[derive(Clone, Copy, Default)]
pub struct Outcome {
    pub transient: bool,
    pub forces: Option<Forces>,
    pub status: Option<Status>,
    pub passage: Option<Passage>,
    pub mass_flow: Option<f64>,

    pub is_axisymmetric: bool,
}

impl Outcome {
    pub fn of(problem: &Problem, solution: &Solution) -> Self {
        let transient = matches!(problem.goal, Goal::Transient { .. });
        let (passage, mass_flow) = (Passage::of(problem, solution), solution.mass_flow.map(|flow| flow.inlet));
        let (forces, status) = (solution.forces, Some(solution.status));
        Self { transient, forces, status, passage, mass_flow, is_axisymmetric: problem.terms.is_axisymmetric }
    }

    pub(super) fn caption(&self, mesh: &Mesh, roles: &[(Span, Role)], medium: &Medium, snapshot: &Snapshot) -> String {
        let mut parts = Vec::new();
        // First, so that a caption cut short still has it.
        parts.extend(self.status.and_then(|status| shortfall(status, self.transient)));
        // The ends of a passage that has not settled disagree, so its figures wait for the end of the run.
        let is_final = self.status.is_none_or(|status| shortfall(status, self.transient).is_none());
        match self.passage.filter(|passage| passage.is_internal() && is_final) {
            Some(passage) => parts.extend(self.passage_parts(medium, &passage)),
            None => parts.extend(self.stream_parts(roles, medium, &snapshot.stream)),
        }
        if self.transient {
            parts.push(time(snapshot.time, snapshot.time));
        }
        parts.push(cells(mesh));
        parts.join(GAP)
    }

    fn stream_parts(&self, roles: &[(Span, Role)], medium: &Medium, stream: &Primitive) -> Vec<String> {
        let (mach, alpha) = (medium.gas.mach(stream), stream.velocity.to_angle().to_degrees());
        let mut parts = Vec::new();
        if mach > 0.0 {
            parts.push(mach_label(mach, roles));
            parts.extend(medium.viscosity.and_then(viscous_label));
            if !self.is_axisymmetric && (self.forces.is_some() || alpha != 0.0) {
                parts.push(alpha_label(alpha));
            }
        }
        let is_nozzle = self.passage.is_some_and(|passage| passage.kind == PassageKind::Nozzle);
        if let Some(Forces { cl, cd, cm }) = self.forces.filter(|_| !is_nozzle) {
            let forces = [("L", cl, 4), ("D", cd, 5), ("M", cm, 4)];
            let forces = forces.into_iter().filter(|force| force.0 == "D" || !self.is_axisymmetric);
            parts.extend(forces.map(|(name, value, places)| format!("C_{{{name}}} = {}", decimal(value, places))));
        }
        parts
    }

    fn passage_parts(&self, medium: &Medium, passage: &Passage) -> Vec<String> {
        let Passage { inlet, outlet, .. } = passage;
        let mut parts = vec![format!("M_{{in}} = {}", decimal(inlet.mach, 3))];
        parts.extend(medium.viscosity.and_then(viscous_label));
        let span = if self.is_axisymmetric { "" } else { "/m" };
        // In time, the outlet has not yet seen what the inlet lets in.
        if self.transient {
            return parts;
        }
        parts.push(format!("M_{{out}} = {}", decimal(outlet.mach, 3)));
        let choked = if passage.choked { ", choked" } else { "" };
        parts.extend(self.mass_flow.map(|flow| format!("ṁ = {} kg/s{span}{choked}", four_digits(flow))));
        match (passage.kind, passage.loss_coefficient) {
            (PassageKind::Cascade, Some(loss)) => {
                parts.extend([
                    format!("turning {}°", decimal(passage.turning, 2)),
                    format!("loss {}", decimal(loss, 4)),
                ]);
            }
            _ => parts.push(format!("p_{{t,out}}/p_{{t,in}} = {}", decimal(passage.total_pressure_ratio, 4))),
        }
        if passage.kind == PassageKind::Nozzle {
            parts.push(format!("thrust {} N{span}", four_digits(passage.thrust)));
        }
        parts
    }
}

/// The Mach number, and the angle or the lift.
pub fn flow_caption(problem: &Problem) -> String {
    let target = match problem.goal {
        Goal::Steady { lift: Some(lift), .. } => format!("C_{{L}} = {}", trimmed(lift, 4)),
        _ => alpha_label(problem.stream.velocity.to_angle().to_degrees()),
    };
    let mach = mach_label(problem.gas.mach(&problem.stream), &problem.roles());
    let parts = [Some(mach), problem.terms.viscosity.and_then(viscous_label), Some(target)];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}

fn viscous_label(viscosity: Viscosity) -> Option<String> {
    let model = if viscosity.turbulence.is_some() { "SA" } else { "laminar" };
    (viscosity.reynolds > 0.0).then(|| format!("{} ({model})", reynolds_label(viscosity.reynolds)))
}

pub fn reynolds_label(reynolds: f64) -> String {
    let text = digits::reynolds(reynolds);
    match text.split_once('e') {
        Some(("1", power)) => format!("Re = 10^{{{power}}}"),
        Some((digits, power)) => format!("Re = {digits}×10^{{{power}}}"),
        None => format!("Re = {text}"),
    }
}

/// A passage has no free stream, and its inlet need not have the Mach number that the case gives.
fn mach_label(mach: f64, roles: &[(Span, Role)]) -> String {
    let has = |role| roles.iter().any(|entry| entry.1 == role);
    if has(Role::Inlet) && !has(Role::Farfield) {
        format!("nominal M = {}", trimmed(mach, 4))
    } else {
        stream_mach_label(mach)
    }
}

pub fn stream_mach_label(mach: f64) -> String {
    format!("M_{{∞}} = {}", trimmed(mach, 4))
}

fn alpha_label(degrees: f64) -> String {
    format!("α = {}°", trimmed(degrees, 3))
}

fn shortfall(status: Status, transient: bool) -> Option<String> {
    match status {
        Status::CycleLimit if transient => Some("STOPPED EARLY".to_owned()),
        Status::CycleLimit => Some("NOT CONVERGED".to_owned()),
        Status::LiftOutOfReach => Some("LIFT OUT OF REACH".to_owned()),
        Status::Diverged | Status::Interrupted => Some(status.name().to_uppercase()),
        Status::Converged | Status::Finished => None,
    }
}

/// How far a run got.
pub(super) fn progress(Solution { status, snapshot, orders, .. }: &Solution, transient: bool) -> String {
    let reached = match status {
        _ if transient => format!("{} steps{GAP}{}", snapshot.cycles, time(snapshot.time, snapshot.time)),
        Status::Diverged => format!("{} cycles", snapshot.cycles),
        _ => format!("{} cycles{GAP}{} orders", snapshot.cycles, decimal(whole_tenths(*orders), 1)),
    };
    shortfall(*status, transient).into_iter().chain([reached]).collect::<Vec<_>>().join(GAP)
}

/// The time keeps the same digits up to `end`, so that the caption stands still in an animation.
pub(super) fn frame(mesh: &Mesh, now: f64, end: f64) -> String {
    [time(now, end), cells(mesh)].join(GAP)
}

pub(super) fn cells(mesh: &Mesh) -> String {
    match &mesh.blocks[..] {
        [block] => format!("{}×{} cells", block.ni, block.nj),
        blocks => format!("{} cells in {} blocks", mesh.cells(), blocks.len()),
    }
}

fn time(now: f64, end: f64) -> String {
    let units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")];
    let (size, unit) = units.into_iter().find(|(size, _)| end >= 0.1 * size || end == 0.0).unwrap_or((1e-9, "ns"));
    let places = (3.0 - (end / size).log10().floor()).clamp(0.0, 4.0) as usize;
    format!("t = {} {unit}", decimal(now / size, places))
}

fn four_digits(value: f64) -> String {
    decimal(value, (3.0 - value.abs().log10().floor()).clamp(0.0, 8.0) as usize)
}

fn trimmed(value: f64, places: usize) -> String {
    decimal(value, places).trim_end_matches('0').trim_end_matches('.').into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_keep_the_digits_that_matter() {
        assert_eq!([trimmed(10.0, 3), trimmed(-1.25, 3), trimmed(-1e-9, 3)], ["10", "−1.25", "0"]);
        assert_eq!([time(0.0, 4.0), time(5e-4, 2e-3)], ["t = 0.000 s", "t = 0.500 ms"]);
    }
}
