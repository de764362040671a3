//! Checks of viscous flow: the grid at the walls, shedding, and what the models cannot do.

use crate::format::digits;
use crate::mesh::Chord;
use crate::mesh::contour::{contours, loaded_spans};
use crate::post::friction::{LayerFace, layer_faces};
use crate::post::wake::Wake;
use crate::post::wall_flow::tracks;
use crate::problem::{FlowModel, Goal, Problem};
use crate::solve::{BoundaryFace, Solution, Status};

/// Every layer is unresolved at a sharp nose, so this share of the walls may be.
const UNRESOLVED_SHARE: f64 = 0.2;
/// Of the first cell's centre. The whole cell then lies in the viscous sublayer, which ends at y⁺ = 5.
const GREATEST_Y_PLUS: f64 = 2.5;
/// Of the speed outside a laminar layer. Blasius' layer has it in the first of about four equal cells.
const GREATEST_FIRST_SPEED: f64 = 0.2;
const FEWEST_TURBULENT_CELLS: usize = 10;
/// A cylinder's wake is unstable above this Reynolds number on its width (Provansal, Mathis and Boyer, JFM 182, 1987),
/// and those of other bluff bodies at about the same.
const SHEDDING_REYNOLDS: f64 = 47.0;
/// A body counts as bluff if gas flows back this many of its widths behind it, at this share of the stream's speed.
const BLUFF_WAKE: f64 = 1.0;
const BLUFF_BACKFLOW: f64 = 0.08;
/// Wakes are steady from about here on.
const SHEDDING_MACH: f64 = 0.9;
/// Smaller swings of the lift coefficient are the iteration's own.
const LEAST_SWING: f64 = 1e-3;
/// Reversed flow over this share of the chord is the beginning of a stall.
const STALLED_CHORD: f64 = 0.2;
/// A flat plate's layer is turbulent by here even in a very quiet stream (Schubauer and Skramstad, NACA Report 909).
const TRANSITION_REYNOLDS: f64 = 4e6;

const IN_TIME: &str = "Solve it in time: add [time] with an `end`, as in the built-in case `cylinder`.";

pub fn coarse_layer(problem: &Problem, solution: &Solution) -> Option<String> {
    // The value of `measure` that the worst part of the walls exceeds, by area.
    let worst = |measure: &dyn Fn(&LayerFace) -> f64| {
        let mut faces: Vec<_> =
            layer_faces(problem, solution).map(|it| (measure(&it), it.face.normal.length())).collect();
        faces.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut left = UNRESOLVED_SHARE * faces.iter().map(|face| face.1).sum::<f64>();
        faces.into_iter().find_map(|(value, area)| {
            left -= area;
            (left <= 0.0).then_some(value)
        })
    };
    let still = 1e-6 * problem.gas.sound_speed(&problem.stream);
    let profile = |face: &LayerFace| {
        let speeds = face.speeds(problem, solution);
        let fastest = speeds.iter().copied().fold(still, f64::max);
        speeds.into_iter().map(move |speed| speed / fastest)
    };
    let finding = if problem.terms.model() == FlowModel::Sa {
        let y_plus = worst(&|face| face.y_plus(problem))?;
        let cells = -worst(&|face| -(profile(face).take_while(|&speed| speed < 0.9).count() as f64))?;
        if y_plus > GREATEST_Y_PLUS {
            format!("y⁺ is {y_plus:.1} or more, and the model needs about 1")
        } else {
            (cells < FEWEST_TURBULENT_CELLS as f64).then(|| format!("the layer has only {cells} cells"))?
        }
    } else {
        let first = worst(&|face| profile(face).next().unwrap_or(0.0)).filter(|&first| first > GREATEST_FIRST_SPEED)?;
        format!("the first cell has {:.0} % or more of the speed outside the layer", 100.0 * first)
    };
    Some(format!(
        "the grid is too coarse for its boundary layer: over a fifth of the walls {finding}. Friction, heat flux and \
         separation are not to be trusted. Give more cells across the layer, or cluster them towards the walls."
    ))
}

/// For a steady run whose flow is not steady. The iteration may follow the shedding, or settle on the steady solution
/// of the equations, which is unstable.
pub fn shedding(problem: &Problem, solution: &Solution) -> Option<String> {
    let viscosity = problem.terms.viscosity?;
    if let Some(swing) = lift_swing(problem, solution) {
        return Some(format!(
            "the flow has no steady state: it is separated and the lift keeps swinging by ±{swing:.3}, so it probably \
             sheds vortices. {IN_TIME}"
        ));
    }
    let stream = solution.snapshot.stream;
    let Wake { width, length, backflow } = Wake::of(problem, solution)?;
    let reynolds = stream.density * stream.velocity.length() * width / viscosity.at_stream;
    let is_bluff = length > BLUFF_WAKE * width && backflow > BLUFF_BACKFLOW;
    (is_bluff && reynolds > SHEDDING_REYNOLDS && problem.gas.mach(&stream) < SHEDDING_MACH).then(|| {
        format!(
            "a real flow would shed vortices here: gas flows back for {:.1} widths behind the body, at a Reynolds \
             number of {} on that width, and such a wake is unstable above about {SHEDDING_REYNOLDS}. A \
             steady solution has too long a wake and too little drag. {IN_TIME}",
            length / width,
            digits::reynolds(reynolds)
        )
    })
}

/// Half the range of a lift that still swings to and fro in the last third of a run, in separated flow.
fn lift_swing(problem: &Problem, solution: &Solution) -> Option<f64> {
    let is_free = matches!(problem.goal, Goal::Steady { lift: None, .. }) && solution.status == Status::CycleLimit;
    let last = &solution.history[2 * solution.history.len() / 3..];
    let lifts: Vec<f64> = last.iter().filter(|_| is_free).filter_map(|sample| Some(sample.forces?.cl)).collect();
    let swing = |lifts: &[f64]| {
        let [low, high] = [f64::min, f64::max].map(|pick| lifts.iter().copied().reduce(pick));
        Some(0.5 * (high? - low?))
    };
    let (earlier, later) = lifts.split_at(lifts.len() / 2);
    let (before, now, mean) = (swing(earlier)?, swing(later)?, lifts.iter().sum::<f64>() / lifts.len() as f64);
    let crossings = lifts.windows(2).filter(|pair| (pair[0] > mean) != (pair[1] > mean)).count();
    let separates = || tracks(problem, solution).iter().any(|track| !track.separations().is_empty());
    (now > LEAST_SWING && now > 0.6 * before && crossings >= 3 && separates()).then_some(now)
}

/// Where the flow is of a kind that its model gets wrong.
pub fn beyond_model(problem: &Problem, solution: &Solution) -> Option<String> {
    let viscosity = problem.terms.viscosity?;
    layer_faces(problem, solution).next()?;
    if viscosity.turbulence.is_none() {
        return (viscosity.reynolds > TRANSITION_REYNOLDS).then(|| {
            "a real boundary layer would be turbulent at this Reynolds number, with more friction and later separation \
             than this laminar one. flow.model = \"sa\" solves that flow."
                .into()
        });
    }
    contours(&problem.mesh, &problem.roles()).iter().find(|contour| contour.is_body)?;
    let Chord { nose, tail } = Chord::of_walls(&problem.mesh, &loaded_spans(&problem.mesh, &problem.roles()))?;
    // Gas runs forward from the stagnation point too, and has more than the stream's pressure there.
    let is_at_nose = |face: &BoundaryFace| {
        face.state.pressure > problem.stream.pressure && face.center.distance(nose) < face.center.distance(tail)
    };
    let reversed =
        layer_faces(problem, solution).filter(|it| it.face.stress.dot(tail - nose) < 0.0 && !is_at_nose(it.face));
    let share =
        reversed.map(|it| it.face.normal.perp_dot(tail - nose).abs()).sum::<f64>() / nose.distance_squared(tail);
    (share > STALLED_CHORD).then(|| {
        format!(
            "the flow is separated, and reversed over {:.0} % of the chord. The turbulence model gives stall only \
             roughly: it tends to come late, with too much lift.",
            100.0 * share.min(1.0)
        )
    })
}
