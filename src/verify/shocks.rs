//! Strong shocks: a bow shock, a Mach reflection, and a plane shock that a flaw in the grid must not break up.

use std::sync::Arc;

use glam::DVec2;

use super::check::{SHOCK_THEORY, SYMMETRY, crossings, largest};
use super::flow::{Flow, impose};
use super::lab::Lab;
use super::tubes::walled;
use crate::error::Result;
use crate::exact::oblique_shock::ObliqueShock;
use crate::gas::{Gas, Primitive};
use crate::mesh::Side;
use crate::meshgen::blunt::stand_off;
use crate::meshgen::shapes::rectangle;
use crate::problem::{Condition, Riemann, Upwind};

const GAS: Gas = Gas::AIR;

/// The state behind a shock that stands across `stream`.
fn behind_normal_shock(stream: &Primitive) -> Primitive {
    ObliqueShock::leaning(&GAS, stream, 90f64.to_radians()).behind
}

/// What a Pitot tube reads in a supersonic stream.
pub(super) fn pitot_pressure(stream: &Primitive) -> f64 {
    GAS.total_pressure(&behind_normal_shock(stream))
}

pub fn blunt_body(lab: &Lab) -> Result<()> {
    let [ni, nj] = lab.sized([64, 48]);
    // A strong shock creeps to its place cell by cell, so the cycles grow with the rows.
    let most_cycles = 200.0 * nj as f64 / 48.0;
    for (mach, flux) in [(3.0, "hllc"), (8.0, "roe"), (20.0, "hllc")] {
        let flow = lab.solve_case("blunt-body", [ni, nj], &format!("flow.mach={mach} scheme.flux={flux}"))?;
        let (name, stream) = (|what: &str| format!("Mach {mach}, {flux}, {what}"), flow.problem.stream);

        let nose = largest(flow.faces(Side::JMin).map(|face| face.state.pressure)) / stream.pressure;
        let pitot = pitot_pressure(&stream) / stream.pressure;
        lab.measure(name("nose pressure ratio"), nose).against(pitot, SHOCK_THEORY).within_percent(1.0);

        let axis: Vec<_> = flow.column(ni / 2).map(|cell| (-1.0 - cell.center.x, cell.state.pressure)).collect();
        let halfway = 0.5 * (stream.pressure + behind_normal_shock(&stream).pressure);
        let found = lab.measure(name("stand-off, radii"), crossings(&axis, halfway).next().unwrap_or(f64::NAN));
        found.against(stand_off(mach), "Billig's fit").within_percent(10.0);

        let density = |i, j| flow.cell(0, i, j).state.density;
        let cells = flow.problem.mesh.blocks[0].cell_indices();
        let asymmetry = largest(cells.map(|(i, j)| density(i, j) / density(ni - 1 - i, j) - 1.0));
        lab.measure(name("asymmetry of density"), asymmetry).against(0.0, SYMMETRY).at_most(1e-3);
        lab.measure(name("cycles"), flow.solution.snapshot.cycles as f64).at_most(most_cycles);
    }
    Ok(())
}

/// The x at which the shock stands in a row of cells: the last at which the density passes `level`.
fn front(flow: &Flow, j: usize, level: f64) -> f64 {
    let row: Vec<_> = flow.row(j).map(|cell| (cell.center.x, cell.state.density)).collect();
    crossings(&row, level).next_back().unwrap_or(f64::NAN)
}

/// Along the roof the incident shock is still plane, and the gas behind it is that of the inlet.
pub fn double_mach(lab: &Lab) -> Result<()> {
    const BEHIND: f64 = 116.5;
    let [ni, nj] = lab.sized([120, 60]);
    let flow = lab.solve_case("double-mach", [ni, nj], "")?;
    let position = lab.measure("incident shock's position", front(&flow, nj - 1, 0.5 * (1.4 + 8.0)));
    // The waves that the abrupt start leaves behind lack some mass, which puts the shock about a cell ahead.
    position.against(0.45 + 10.0 * 0.085, SHOCK_THEORY).within(2.0 * 1.5 / ni as f64);
    let highest = largest(flow.cells().filter(|cell| cell.center.y > 0.8).map(|cell| cell.state.pressure));
    lab.measure("highest pressure behind it", highest).against(BEHIND, SHOCK_THEORY).within_percent(2.0);
    Ok(())
}

/// Quirk's test (Int. J. Numer. Methods Fluids 18, 1994): a Mach 6 shock runs along a channel of unit cells, whose
/// middle grid line zigzags. With plain HLLC or Roe fluxes a wedge grows out of it.
pub fn plane_shock(lab: &Lab) -> Result<()> {
    const WIDTH: usize = 20;
    const ZIGZAG: f64 = 1e-3;
    const START: f64 = 5.0;
    let [length, _] = lab.sized([400, WIDTH]);
    let (ahead, travel) = (Primitive { density: GAS.gamma, velocity: DVec2::ZERO, pressure: 1.0 }, 0.9 * length as f64);
    let standing = behind_normal_shock(&Primitive { velocity: 6.0 * DVec2::X, ..ahead });
    let behind = Primitive { velocity: (6.0 - standing.velocity.x) * DVec2::X, ..standing };
    for riemann in [Riemann::Hllc, Riemann::Roe] {
        let mut domain = rectangle([0.0, length as f64, 0.0, WIDTH as f64], 0.0, 0.0, [length, WIDTH])?;
        let middle = &mut domain.mesh.blocks[0].points[WIDTH / 2 * (length + 1)..][..=length];
        middle.iter_mut().zip([ZIGZAG, -ZIGZAG].into_iter().cycle()).for_each(|(point, offset)| point.y += offset);
        let mut problem = walled(domain, ahead, travel / 6.0, move |at| if at.x < START { behind } else { ahead });
        impose(&mut problem, Side::IMin, &Condition::SupersonicInlet(Arc::new(move |_| behind)));
        problem.method.upwind = Some(Upwind { riemann, ..Upwind::usual(false) });
        let (flow, name) = (lab.solve(problem)?, |what: &str| format!("{}, {what}", <&str>::from(riemann)));

        let fronts = (0..WIDTH).map(|j| front(&flow, j, 0.5 * (ahead.density + behind.density)));
        let first = front(&flow, 0, 0.5 * (ahead.density + behind.density));
        lab.measure(name("shock's position"), first).against(START + travel, SHOCK_THEORY).within(1.0);
        lab.measure(name("its bend, in cells"), largest(fronts.map(|x| x - first))).at_most(0.01);
        let sideways = largest(flow.cells().map(|cell| cell.state.velocity.y)) / behind.velocity.x;
        lab.measure(name("sideways velocity, over the gas's"), sideways).at_most(ZIGZAG);
    }
    Ok(())
}
