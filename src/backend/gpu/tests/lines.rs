//! What a turbulent cycle costs a card, counted without one; and the line solver across small bindings.

use super::super::interface::ports;
use super::super::machine::{Machine, flattened};
use super::super::{Gpu, Kernel};
use super::{context, planned};
use crate::backend::select::capacity::Footprint;
use crate::backend::tests::{F32_TOLERANCE, assert_matches_reference};
use crate::backend::{Backend, Precision};
use crate::problem::Problem;
use crate::scheme::{CycleBuilder, Forcing, Op, Relax, Relaxation, System, TimeStepUse, rre};
use crate::solve::Status;
use crate::testing::{device, dyed, problem, solve};

const DEFAULT_CELLS: [usize; 2] = [256, 128];

fn cycles(problem: &Problem, machine: &Machine<f32>, top: usize, counts: std::ops::Range<usize>) -> Vec<Op> {
    let mut builder = CycleBuilder::new(&machine.hierarchy, problem, Relaxation::new(problem, 0), top);
    if counts.start == 0 {
        builder.relax_and_measure();
    }
    for count in counts {
        builder.cycle(count);
        if count % rre::DEPTH == rre::DEPTH - 1 {
            builder.keep_if_best();
        }
    }
    builder.ops
}

#[test]
fn the_default_turbulent_airfoil_takes_few_cycles_and_dispatches() {
    // A GPU has one more cycle in flight than the verdict needs.
    let [(problem, usual), (_, slow)] = ["flow.mach=0.15", "flow.mach=0.005"].map(|mach| {
        let problem = problem("naca0012-turbulent", DEFAULT_CELLS, &[mach]);
        let solution = solve(&problem, &device(Backend::Cpu, Precision::F32));
        assert_eq!(solution.status, Status::Converged);
        (problem, solution.snapshot.cycles + 1)
    });
    // A tenth more than the 22 and 26 that they take with whole couplings and six sweeps on every level.
    assert!(usual <= 24 && slow <= 28, "{usual} and {slow}");
    let mut machine = planned(&problem, wgpu::Limits::default());
    // The run starts on two coarser grids. Its first measurement and the moves between them take the rest of 2,600.
    let ops = [(2, 5), (1, 5), (0, usual)].map(|(top, count)| cycles(&problem, &machine, top, 0..count));
    let dispatches = flattened(&machine.lists(&ops.concat())).len();
    assert!(dispatches <= 2570, "{dispatches}");
}

/// How many times an operation reads or writes each byte of an array that one of its kernels binds whole. `None` where
/// it is once for each of the two that the kernel's text does.
fn passes(op: &Op, kernel: Kernel, array: &str) -> Option<f64> {
    let count = |conditions: &[bool]| conditions.iter().filter(|&&it| it).count() as f64;
    Some(match (*op, kernel, array) {
        // Only ghosts and the cells beside them.
        (_, Kernel::Fill | Kernel::Linearise, "field") => 0.0,
        (_, Kernel::GasProperties(_), "field" | "scalars") => 1.0,
        (Op::TermResidual(_), _, "result") => 1.0,
        (Op::TermResidual(it), _, "forcing") => count(&[it.forcing != Forcing::None, it.forcing == Forcing::Define]),
        (Op::TermResidual(it), _, "time_step") => count(&[it.time_step != TimeStepUse::Leave]),
        (_, Kernel::Prolong(_), "state" | "coarse_start") => 1.0,
        (_, Kernel::Restrict(System::Scalars(_)), "fine_work") => 0.0,
        // The scalars' right sides, of one number, in the first of three arrays of four.
        (_, Kernel::Eliminate(_), "vectors") => 1.0 / 12.0,
        (Op::Relax(Relax { system, base, sweeps, weight, .. }), ..) => {
            let (sweeps, is_flow) = (sweeps as f64, system == System::Flow);
            let in_place = !is_flow || base == crate::scheme::Field::State;
            match array {
                // The first pass has no sides.
                "couplings" => sweeps - if is_flow { 0.25 } else { 0.0 },
                // Half of the table is links, and half is the slots of the first sweep and the last.
                "lines" => 0.5 * (sweeps + 2.0),
                // Right sides, new unknowns, those of the neighbours, and the old ones that damp a sweep.
                "vectors" => {
                    let damped = if weight == 1.0 { 0.0 } else { sweeps - 1.0 };
                    (3.0 * sweeps - 0.5 + damped) / if is_flow { 3.0 } else { 12.0 }
                }
                "state" => count(&[true, in_place]),
                "base" => count(&[!in_place]),
                _ => 1.0,
            }
        }
        _ => return None,
    })
}

/// The bytes that an operation moves, by kernel.
fn traffic(machine: &mut Machine<f32>, op: &Op) -> Vec<(String, f64)> {
    let (lists, cells) = (machine.lists(&[*op]), machine.hierarchy.levels[op.level()].cells as f64);
    let (mut seen, mut moved) = (Vec::new(), Vec::new());
    for dispatch in flattened(&lists) {
        // The batches and the passes of one kernel share its arrays between them, but each batch reads all the places.
        let (kernel, is_repeated) = (dispatch.kernel, seen.contains(&dispatch.kernel));
        seen.push(kernel);
        for (port, &bytes) in ports(kernel, Precision::F32).iter().zip(&dispatch.bytes) {
            let bytes = match &port.name[..] {
                "line_places" => bytes as f64,
                _ if is_repeated => 0.0,
                "assembled" => 4.0 * cells * super::super::lines::row_numbers(kernel.system()) as f64,
                name => bytes as f64 * passes(op, kernel, name).unwrap_or(port.passes.into()),
            };
            moved.push((kernel.name(), bytes));
        }
    }
    moved
}

#[test]
fn a_turbulent_cycle_on_a_million_cells_is_lean() {
    let problem = problem("naca0012-turbulent", [1536, 704], &[]);
    // One binding for each array, so that none is counted in parts.
    let limits =
        wgpu::Limits { max_storage_buffer_binding_size: 1 << 30, max_buffer_size: 1 << 30, ..Default::default() };
    let (mut machine, cells) = (planned(&problem, limits), problem.mesh.cells() as f64);
    let mut by_kernel = std::collections::BTreeMap::<String, f64>::new();
    // Once a run has settled in, six cycles have one factoring and one extrapolation.
    for op in cycles(&problem, &machine, 0, 2 * rre::DEPTH..3 * rre::DEPTH) {
        for (name, bytes) in traffic(&mut machine, &op) {
            *by_kernel.entry(name).or_default() += bytes / cells / rre::DEPTH as f64;
        }
    }
    let (moved, held) = (by_kernel.values().sum::<f64>(), machine.memory.taken.get() as f64);
    println!("{moved:.0} bytes moved and {:.0} held for each cell: {by_kernel:.0?}", held / cells);
    assert!(moved <= 3000.0 && held <= 800.0 * cells);
    let estimate = Footprint::of(&machine.hierarchy, Some(machine.needs())).device_bytes(Precision::F32);
    assert!((1.0..1.05).contains(&(estimate / held)), "{}", estimate / held);
}

#[test]
fn two_million_turbulent_cells_keep_within_the_default_limits() {
    let (problem, limits) = (problem("naca0012-turbulent", [2048, 1024], &[]), wgpu::Limits::default());
    let mut machine = planned(&problem, limits.clone());
    let lists = machine.lists(&cycles(&problem, &machine, 0, 0..rre::DEPTH));
    let largest = flattened(&lists).into_iter().flat_map(|dispatch| dispatch.bytes.clone()).max();
    assert!(largest <= Some(limits.max_storage_buffer_binding_size), "{largest:?}");
}

/// Each has several windows and sections. The first has a wake cut, and the second lines that close on themselves.
pub fn in_small_bindings() -> [(Problem, wgpu::Limits); 2] {
    let limits = wgpu::Limits { max_storage_buffer_binding_size: 1 << 19, ..Default::default() };
    let periodic = ["flow.reynolds=200", "flow.model=laminar", "time.step=0.2"];
    [dyed(problem("naca0012-turbulent", [128, 62], &[])), problem("vortex", [91, 98], &periodic)]
        .map(|it| (it, limits.clone()))
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_solves_lines_across_small_bindings_and_longer_than_a_workgroup() {
    let long = (problem("couette", [5, 1100], &[]), wgpu::Limits::default());
    for (problem, limits) in in_small_bindings().into_iter().chain([long]) {
        let context = context(limits);
        let make = |hierarchy| Box::new(Gpu::<f32>::new(hierarchy, context.clone()).unwrap()) as _;
        assert_matches_reference(&problem, &make, F32_TOLERANCE.with_terms(&problem));
    }
}
