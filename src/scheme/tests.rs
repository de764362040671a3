use glam::DVec2;

use super::cycle::{steps, work_units};
use super::fusion::fused;
use super::setup::hierarchy;
use super::{CycleBuilder, Discretisation, Field, Op, Relaxation, rre, vortex};
use crate::mesh::Level;
use crate::testing::problem;

#[test]
fn a_v_cycle_has_five_residuals_on_top_nine_between_and_eight_at_the_bottom() {
    let problem = problem("naca0012-vj", [64, 64], &[]);
    let hierarchy = hierarchy(&problem);
    assert_eq!(hierarchy.levels.iter().map(|level| level.cells).collect::<Vec<_>>(), [4096, 1024, 256, 64, 16]);
    let mut builder = CycleBuilder::new(&hierarchy, &problem, Relaxation::new(&problem, 0), 0);
    builder.cycle(0);
    for ops in [builder.ops.clone(), fused(&builder.ops)] {
        assert_eq!(work_units(&hierarchy, &ops), 5.0 + 9.0 * (1.0 / 4.0 + 1.0 / 16.0 + 1.0 / 64.0) + 8.0 / 256.0);
        assert_eq!([0, 1, 4].map(|level| steps(level, &ops)), [1, 2, 2]);
    }
}

#[test]
fn every_residual_follows_a_fill_of_its_source_and_every_update_fuses() {
    for (name, settings) in [("bump", &[][..]), ("bump", &["scheme.dissipation=matrix"]), ("step", &[])] {
        let problem = problem(name, [30, 10], settings);
        let hierarchy = hierarchy(&problem);
        for fallbacks in 0..=Relaxation::MOST_FALLBACKS {
            let mut builder = CycleBuilder::new(&hierarchy, &problem, Relaxation::new(&problem, fallbacks), 0);
            if name == "step" {
                builder.march(1.0)
            } else {
                builder.cycle(0)
            }
            for pair in builder.ops.windows(2) {
                if let Op::Residual { residual, stage, target } = pair[1] {
                    assert!(
                        matches!(pair[0], Op::Fill { level, field, .. } if (level, field) == (residual.level, residual.source))
                    );
                    assert!(target != residual.source && stage.is_none_or(|stage| target != stage.base));
                }
            }
            assert!(!fused(&builder.ops).iter().any(|op| matches!(op, Op::Update { .. })));
        }
    }
}

#[test]
fn the_boundary_is_closed_and_the_volume_kept_on_every_level() {
    // A 3 by 1 tunnel with a step 2.4 by 0.2, in three blocks.
    let mut problem = problem("step", [45, 15], &[]);
    problem.goal = crate::problem::Goal::Steady { orders: 6.0, max_cycles: 1, force_tolerance: None, lift: None };
    problem.method.multigrid = true;
    let (hierarchy, mut volumes) = (hierarchy(&problem), Vec::new());
    assert!(hierarchy.levels.len() > 2);
    for (index, patches) in Discretisation::new(&problem, &hierarchy, None).patches.iter().enumerate() {
        let faces = || patches.iter().flat_map(|patch| &patch.faces);
        assert!(faces().map(|face| DVec2::from(face.area)).sum::<DVec2>().length() < 1e-12);
        volumes = hierarchy.volumes(index, &volumes);
        let by_cells: f64 = hierarchy.levels[index].rows().flat_map(|(_, _, row)| &volumes[row]).sum();
        let by_faces: f64 = faces().map(|face| face.position.x * face.area.x).sum();
        for volume in [by_cells, by_faces] {
            assert!((volume * hierarchy.length.powi(2) - 2.52).abs() < 1e-12, "{volume} on level {index}");
        }
    }
}

/// The block, i and j of the cell that the ghost diagonally beyond cell (i, j) copies.
fn corner_donor(level: &Level, block: usize, [i, j]: [usize; 2], outward: [isize; 2]) -> (usize, usize, usize) {
    let layout = &level.blocks[block];
    let ghost = layout.slot(i, j).wrapping_add_signed(outward[0] + outward[1] * layout.stride as isize);
    let donor = level.copies.iter().find(|copy| copy[0] as usize == ghost).unwrap()[1] as usize;
    level.rows().find(|(_, _, row)| row.contains(&donor)).map(|(block, j, row)| (block, donor - row.start, j)).unwrap()
}

#[test]
fn a_corner_ghost_is_the_diagonal_neighbour_or_else_the_corner_cell() {
    let periodic = &hierarchy(&problem("vortex", [7, 5], &[])).levels[0];
    assert_eq!(corner_donor(periodic, 0, [0, 0], [-1, -1]), (0, 6, 4));
    assert_eq!(corner_donor(periodic, 0, [6, 0], [1, -1]), (0, 0, 4));
    // The blocks are below the step's top, above that, and over the step.
    let step = &hierarchy(&problem("step", [30, 10], &[])).levels[0];
    assert_eq!(corner_donor(step, 0, [5, 1], [1, 1]), (2, 0, 0));
    assert_eq!(corner_donor(step, 2, [0, 0], [-1, -1]), (0, 5, 1));
    assert_eq!(corner_donor(step, 0, [0, 0], [-1, -1]), (0, 0, 0));
}

#[test]
fn cell_flags_mark_the_cells_and_nothing_else() {
    let level = &hierarchy(&problem("step", [85, 15], &[])).levels[0];
    let flags = level.cell_flags();
    let flagged = (0..level.slots).filter(|slot| flags[slot / 32] >> (slot % 32) & 1 == 1);
    assert!(flagged.eq(level.rows().flat_map(|(_, _, row)| row)));
    assert_eq!([0, 1].map(Field::total_components), [22, 26]);
}

#[test]
fn extrapolation_finds_the_fixed_point_of_a_linear_iteration() {
    // Three modes of error, which six cycles alone leave at over half their size.
    let iterate = |count: usize| [0.9_f64, -0.6, 0.3].map(|rate| rate.powi(count as i32));
    let change = |k: usize, mode: usize| iterate(k + 1)[mode] - iterate(k)[mode];
    let column =
        |k: usize, mode| if k + 1 < rre::DEPTH { change(k + 1, mode) - change(k, mode) } else { change(k, mode) };
    let products =
        std::array::from_fn(|a| std::array::from_fn(|b| (0..3).map(|mode| column(a, mode) * column(b, mode)).sum()));
    let weights = rre::weights(products);
    for mode in 0..3 {
        let taken: f64 = weights.iter().enumerate().map(|(k, weight)| weight * change(k + 1, mode)).sum();
        assert!((iterate(rre::DEPTH)[mode] - taken).abs() < 0.05, "mode {mode}: {weights:?}");
    }
}

#[test]
fn the_vortex_stands_at_the_quarter_chord_of_a_lone_body_in_subsonic_flow() {
    let position = |name, settings: &[&str]| vortex::position(&problem(name, [48, 16], settings));
    assert!(position("naca0012", &["flow.mach=0.5"]).unwrap().abs_diff_eq(DVec2::new(0.25, 0.0), 3e-3));
    assert_eq!(position("naca0012", &["flow.mach=1.2"]), None);
    assert_eq!(position("naca0012", &["flow.mach=0.5", "flow.vortex_correction=false"]), None);
    assert_eq!(position("cascade", &[]), None);
}
