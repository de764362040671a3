//! Solves a transonic airfoil and reads its forces, wall pressures and field.
//!
//! `cargo run --release --example airfoil`

use std::ops::ControlFlow;

use sonicline::{Case, Device};

fn main() -> sonicline::Result<()> {
    let section = Case::load("naca2412")?.with("mesh.cells", "[128, 128]")?;
    let case = section.with("flow.mach", 0.72)?.with("flow.alpha", 1.0)?;

    let solution = case.solve_with(&Device::default(), |progress| {
        if progress.cycle % 20 == 0 {
            println!("cycle {}: residual {:.1e}", progress.cycle, progress.residual);
        }
        ControlFlow::Continue(())
    })?;

    println!("{:?} after {} cycles", solution.status(), solution.cycles());
    if let Some(forces) = solution.forces() {
        println!("CL {:.4}, CD {:.5}, CM {:.4}", forces.cl, forces.cd, forces.cm);
    }
    if let Some(peak) = solution.surface().iter().min_by(|a, b| a.cp.total_cmp(&b.cp)) {
        println!("lowest Cp {:.3}, at x = {:.3}", peak.cp, peak.position[0]);
    }
    let supersonic = solution.blocks().flat_map(|block| block.cells()).filter(|cell| cell.mach > 1.0);
    println!("{} supersonic cells", supersonic.count());
    Ok(())
}
