//! NACA 0012, on the grids of Vassberg and Jameson and on the default one.

use std::sync::Arc;

use glam::DVec2;

use super::check::{CHOSEN_BAND, FIRST_RUN, HOST_SUM, largest};
use super::lab::{Lab, built_in};
use crate::error::Result;
use crate::mesh::Side;
use crate::meshgen::airfoil::Spacing;
use crate::solve::Forces;

const CASE: &str = "naca0012-vj";
const PAPER: &str = "Vassberg, Jameson";
/// The paper's continuum CD at Mach 0.8 and 0°.
const WAVE_DRAG: f64 = 0.008342;
const SUBSONIC: &str = "flow.mach=0.5";
const NO_VORTEX: &str = "flow.vortex_correction=false";

fn forces(lab: &Lab, cells: [usize; 2], settings: &str) -> Result<Forces> {
    Ok(lab.solve_case(CASE, cells, settings)?.forces())
}

/// With lift, the error on this grid is several percent and falls only at first order, so no result is claimed. Without
/// lift, the published codes agree and this grid comes close.
pub fn transonic(lab: &Lab) -> Result<()> {
    const FACES: usize = 128;
    let flow = lab.solve_case(CASE, [FACES; 2], "")?;
    let Forces { cl, cd, .. } = flow.forces();
    lab.measure("CL", cl).against(0.36, CHOSEN_BAND).within(0.015);
    lab.measure("CD", cd).against(0.0226, CHOSEN_BAND).within(0.0014);
    let without_lift = forces(lab, [FACES; 2], "flow.alpha=0")?;
    lab.measure("CD without lift", without_lift.cd).against(WAVE_DRAG, PAPER).within_percent(2.0);

    let ambient = flow.problem.stream.pressure;
    let force = flow.faces(Side::JMin).map(|face| (face.state.pressure - ambient) * face.normal).sum();
    let difference = flow.coefficients(force).distance(DVec2::new(cd, cl));
    let difference = lab.measure("forces, device's sum less host's", difference);
    difference.against(0.0, HOST_SUM).at_most(lab.roundings(FACES as f64));
    Ok(())
}

/// The paper's three flows. With lift at Mach 0.8, which is the first case of AGARD AR-211, its codes differ by 1 %,
/// and the values are OVERFLOW's.
pub fn default_grid(lab: &Lab) -> Result<()> {
    let solve =
        |flow| forces(lab, Spacing::Clustered.usual_cells(), &format!("mesh.spacing=clustered {NO_VORTEX} {flow}"));
    let (lifting, level, subsonic) = (solve("flow.alpha=1.25")?, solve("flow.alpha=0")?, solve(SUBSONIC)?);
    lab.measure("CL at Mach 0.8", lifting.cl).against(0.351663, PAPER).within_percent(1.0);
    lab.measure("CD at Mach 0.8", lifting.cd).against(0.022453, PAPER).within(1.5e-4);
    lab.measure("CD at Mach 0.8, no lift", level.cd).against(WAVE_DRAG, PAPER).within(3e-5);
    lab.measure("CL at Mach 0.5", subsonic.cl).against(0.17978, PAPER).within(1e-4);
    Ok(())
}

pub fn units(lab: &Lab) -> Result<()> {
    let usual = forces(lab, [64, 64], "")?;
    let mut problem = built_in(CASE, [64, 64], "flow.pressure=1")?.problem()?;
    let points = Arc::make_mut(&mut problem.mesh).blocks.iter_mut().flat_map(|block| &mut block.points);
    points.for_each(|point| *point *= 100.0);
    if let Some(reference) = &mut problem.reference {
        reference.length *= 100.0;
        reference.moment_center *= 100.0;
    }
    let scaled = lab.solve(problem)?.forces();
    let change = largest([scaled.cl - usual.cl, scaled.cd - usual.cd, scaled.cm - usual.cm]);
    lab.measure("change of coefficients at 1 Pa and 100 m", change).against(0.0, FIRST_RUN).at_most(1e-5);
    Ok(())
}

pub fn matrix_dissipation(lab: &Lab) -> Result<()> {
    let scalar = forces(lab, [128, 128], &format!("{SUBSONIC} {NO_VORTEX}"))?;
    let matrix = forces(lab, [128, 128], &format!("{SUBSONIC} {NO_VORTEX} scheme.dissipation=matrix"))?;
    lab.measure("false drag, over that of scalar", (matrix.cd / scalar.cd).abs()).at_most(0.5);
    lab.measure("CL at Mach 0.5", matrix.cl).against(0.17978, PAPER).within_percent(1.0);
    Ok(())
}

pub fn far_field(lab: &Lab) -> Result<()> {
    let far = forces(lab, [256, 256], SUBSONIC)?;
    // The count keeps the cells square, so that only the far field changes.
    let near = forces(lab, [256, 174], &format!("{SUBSONIC} mesh.farfield=20"))?;
    // The vortex adds 0.3 % to this lift, so a wider tolerance would pass without it.
    lab.measure("CL at 150 chords", far.cl).against(0.18035, PAPER).within_percent(0.1);
    lab.measure("CL at 20 chords over that at 150", near.cl / far.cl).against(1.0, FIRST_RUN).within_percent(0.5);
    Ok(())
}

pub fn continuum(lab: &Lab) -> Result<()> {
    let subsonic = forces(lab, [512, 512], &format!("{SUBSONIC} {NO_VORTEX}"))?;
    lab.measure("CL at Mach 0.5", subsonic.cl).against(0.17978, PAPER).within(1e-4);
    lab.measure("CD at Mach 0.5", subsonic.cd).against(0.0, "d'Alembert").within(1e-5);
    let transonic = forces(lab, [512, 512], &format!("flow.alpha=0 {NO_VORTEX}"))?;
    lab.measure("CD at Mach 0.8, no lift", transonic.cd).against(WAVE_DRAG, PAPER).within(3e-5);
    Ok(())
}
