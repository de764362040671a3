mod lines;

use std::collections::HashSet;
use std::sync::Arc;

use super::dispatch::{Arguments, Dispatch, arguments};
use super::interface::{Port, ports};
use super::machine::{Machine, flattened};
use super::memory::Memory;
use super::{Context, Gpu, Kernel, adapter, layout, queue};
use crate::backend::tests::{
    F32_TOLERANCE, STORED, assert_matches_reference, begun, operations, problems, problems_with_terms,
};
use crate::backend::{Engine, Precision};
use crate::error::ErrorKind;
use crate::physics::{BoundaryFace, Components, FreeStream};
use crate::problem::Problem;
use crate::scheme::Field;
use crate::scheme::fusion::fused;
use crate::scheme::rre;
use crate::scheme::setup::{self};
use crate::scheme::{CycleBuilder, Discretisation, Monitors, Op, PerimeterFace, Relaxation, Stencils};
use crate::testing::{difference, problem};

fn parsed(kernel: Kernel, precision: Precision) -> naga::Module {
    let source = kernel.source(precision);
    naga::front::wgsl::parse_str(&source).unwrap_or_else(|error| panic!("{}", error.emit_to_string(&source)))
}

#[test]
fn every_shader_is_valid_and_needs_no_optional_feature_in_f32() {
    use naga::valid::{Capabilities, ValidationFlags, Validator};
    for (precision, capabilities) in [(Precision::F32, Capabilities::empty()), (Precision::F64, Capabilities::FLOAT64)]
    {
        for kernel in Kernel::all() {
            let module = parsed(kernel, precision);
            let outcome = Validator::new(ValidationFlags::all(), capabilities).validate(&module);
            outcome.unwrap_or_else(|error| panic!("{}", error.emit_to_string(&kernel.source(precision))));
            assert!(module.entry_points.iter().any(|entry| entry.name == kernel.entry_point()));
        }
    }
}

#[test]
fn every_kind_of_boundary_has_a_case_in_its_shader() {
    let shader = include_str!("../../../shaders/physics/boundary/conditions.wgsl");
    for name in <crate::problem::Kind as strum::VariantNames>::VARIANTS {
        assert!([",", ":"].iter().any(|end| shader.contains(&format!(" {name}{end}"))), "{name}");
    }
}

fn assert_layouts<T>(precision: Precision) {
    let module = parsed(Kernel::SumFaces, precision);
    let in_wgsl = |name: &str| {
        let (_, found) = module.types.iter().find(|(_, found)| found.name.as_deref() == Some(name)).unwrap();
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!() };
        (*span as usize, members.iter().map(|member| (member.offset as usize, member.ty)).collect::<Vec<_>>())
    };
    for (name, size, offsets) in layout::layouts::<T>() {
        let (span, members) = in_wgsl(name);
        assert_eq!(members.iter().map(|&(offset, _)| offset).collect::<Vec<_>>(), offsets, "{name}");
        // Only the elements of arrays must end alike.
        assert!(span == size || (["Point", "Globals"].contains(&name) && span <= size.next_multiple_of(32)), "{name}");
    }
    // A record is packed in Rust, so in WGSL its last member must end after as many numbers.
    let counts = [<FreeStream>::COUNT, <BoundaryFace>::COUNT, <PerimeterFace>::COUNT, <Monitors>::COUNT];
    for (name, count) in ["FreeStream", "BoundaryFace", "PerimeterFace", "Monitors"].into_iter().zip(counts) {
        let (offset, last) = *in_wgsl(name).1.last().unwrap();
        assert_eq!(offset + module.types[last].inner.size(module.to_ctx()) as usize, count * size_of::<T>(), "{name}");
    }
}

#[test]
fn structs_lie_alike_in_rust_and_wgsl() {
    assert_layouts::<f32>(Precision::F32);
    assert_layouts::<f64>(Precision::F64);
}

/// A machine with no device behind it, ready for the problem's operations.
fn planned(problem: &Problem, limits: wgpu::Limits) -> Machine<f32> {
    let memory = Memory { context: None, precision: Precision::F32, limits, taken: 0.into() };
    let hierarchy = Arc::new(setup::hierarchy(problem));
    let mut machine = Machine::new(hierarchy.clone(), memory, 1);
    machine.begin(Discretisation::new(problem, &hierarchy, Stencils::new(problem, &hierarchy).as_ref()), 0).unwrap();
    machine
}

#[test]
fn every_kernel_gets_each_of_its_arguments_and_no_other() {
    let (mut names, small) =
        (HashSet::new(), wgpu::Limits { max_storage_buffer_binding_size: 1 << 17, ..Default::default() });
    let whole = problems().into_iter().chain(problems_with_terms()).map(|problem| (problem, wgpu::Limits::default()));
    for (problem, limits) in
        whole.chain([(problem("vortex", [150, 130], &[]), small)].into_iter().chain(lines::in_small_bindings()))
    {
        let mut machine = planned(&problem, limits);
        let mut ops = fused(&operations(&problem, &machine.hierarchy));
        ops.push(Op::Clear { level: 0, field: Field::State });
        let stage = ops.iter().find_map(|op| if let Op::Stage(stage) = op { Some(stage) } else { None });
        let lists = [machine.lists(&ops), stage.iter().map(|stage| machine.touch(stage).into()).collect()].concat();
        names.extend(flattened(&lists).iter().map(|dispatch| dispatch.kernel.name()));
    }
    assert_eq!(names, Kernel::all().into_iter().map(Kernel::name).collect());
}

#[test]
fn an_argument_that_is_forgotten_or_misnamed_is_refused() {
    let problem = problem("bump", [24, 8], &[]);
    let is_taken = |given: Arguments| {
        let machine = planned(&problem, wgpu::Limits::default());
        let dispatch = || {
            machine.dispatch(
                Kernel::Touch,
                0,
                (&machine.everywhere(0, 0..1), 1),
                &[&given, &machine.levels[0].tiles[0].1],
            )
        };
        std::panic::catch_unwind(std::panic::AssertUnwindSafe(dispatch)).is_ok()
    };
    let (source, base, result) = (Field::State, Field::Start, Field::Work);
    assert!(is_taken(arguments! { source, base, result }));
    assert!(!is_taken(arguments! { source, base }));
    assert!(!is_taken(arguments! { source, base, result, time_steps: Field::TimeStep }));
}

#[test]
fn no_kernel_binds_more_than_seven_storage_buffers_and_three_structs() {
    for kernel in Kernel::all() {
        let count = |is: fn(&Port) -> bool| ports(kernel, Precision::F32).iter().filter(|port| is(port)).count();
        assert!(count(|port| port.passes > 0) <= 7 && count(|port| !port.members.is_empty()) <= 3, "{kernel:?}");
    }
}

fn context(limits: wgpu::Limits) -> Arc<Context> {
    Context::open(&adapter::adapters()[0], Precision::F32, limits).unwrap()
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_runs_within_default_limits_and_across_small_bindings() {
    let limits = wgpu::Limits {
        max_storage_buffer_binding_size: 1 << 17,
        max_compute_workgroups_per_dimension: 40,
        ..Default::default()
    };
    let context = context(limits);
    // The periodic square joins its first row to its last, which no one window holds.
    let periodic = problem("vortex", [150, 130], &[]);
    for problem in [problem("naca2412", [190, 130], &["flow.mach=0.7"]), periodic] {
        assert!(16 * problem.mesh.cells() > 2 << 17);
        assert_matches_reference(
            &problem,
            &|hierarchy| Box::new(Gpu::<f32>::new(hierarchy, context.clone()).unwrap()),
            F32_TOLERANCE,
        );
    }
}

#[test]
fn an_inviscid_cycle_on_a_million_cells_is_lean() {
    let problem = problem("naca0012-vj", [1024, 1024], &[]);
    let (mut machine, cells) = (planned(&problem, wgpu::Limits::default()), problem.mesh.cells() as u64);
    let hierarchy = machine.hierarchy.clone();
    let mut builder = CycleBuilder::new(&hierarchy, &problem, Relaxation::new(&problem, 0), 0);
    builder.cycle(rre::DEPTH - 1);
    builder.keep_if_best();

    let bound = |dispatch: &Dispatch| dispatch.bytes.iter().sum::<u64>();
    let ops = fused(&builder.ops);
    let lists = machine.lists(&ops);
    assert_eq!(flattened(&lists).len(), 106);
    for op in ops.iter().filter(|op| matches!(op, Op::Stage(_) | Op::Residual { .. }) && op.level() == 0) {
        let stage = &machine.lists(&[*op])[0];
        assert_eq!(stage.len(), 1);
        assert!((68 * cells..=75 * cells).contains(&bound(&stage[0])), "{}", bound(&stage[0]) as f64 / cells as f64);
    }
    let many = flattened(&lists).repeat(20);
    let stages = |part: &&[&Dispatch]| part.iter().filter(|dispatch| bound(dispatch) >= 68 * cells).count();
    assert!(queue::split(&many, Precision::F32).iter().map(stages).all(|count| count <= 30));
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_bottom_of_a_cycle_in_one_workgroup_equals_its_operations_one_by_one() {
    let (context, mut shortened) = (context(wgpu::Limits::default()), 0);
    let mut blocks = problem("step", [60, 20], &[]);
    (blocks.goal, blocks.method.multigrid) = (problems()[0].goal, true);
    blocks.stream.velocity *= 0.2;
    for problem in problems().into_iter().chain([blocks, problem("naca2412", [70, 45], &["flow.mach=0.5"])]) {
        let hierarchy = Arc::new(setup::hierarchy(&problem));
        let mut builder = CycleBuilder::new(&hierarchy, &problem, Relaxation::new(&problem, 0), 0);
        builder.copy(Field::State, Field::Start);
        builder.relax_and_measure();
        builder.cycle(0);
        let ops = fused(&builder.ops);
        let run = |length: usize| {
            let mut gpu =
                begun(&problem, &hierarchy, &|levels| Box::new(Gpu::<f32>::new(levels, context.clone()).unwrap()));
            ops.chunks(length).for_each(|ops| gpu.submit(ops).unwrap());
            (gpu.download(0, Field::State, &STORED).unwrap().concat(), gpu.dispatches())
        };
        if hierarchy.levels.len() > 1 {
            let ((together, fewer), (apart, more)) = (run(ops.len()), run(1));
            assert!(difference(&together, &apart) < F32_TOLERANCE.values, "{:e}", difference(&together, &apart));
            shortened += usize::from(fewer < more);
        }
    }
    assert_eq!(shortened, 16, "all but those with a sensor on their coarse levels");
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_prepares_exactly_the_kernels_that_a_run_needs() {
    for problem in [problem("bump", [128, 64], &[]), problem("riemann-2d", [20, 20], &["scheme.dissipation=matrix"])] {
        let (context, hierarchy) = (context(wgpu::Limits::default()), Arc::new(setup::hierarchy(&problem)));
        let mut gpu = Gpu::<f32>::new(hierarchy.clone(), context.clone()).unwrap();
        gpu.begin(Discretisation::new(&problem, &hierarchy, None)).unwrap();
        let mut builder = CycleBuilder::new(&hierarchy, &problem, Relaxation::new(&problem, 0), 0);
        if problem.method.multigrid {
            builder.cycle(rre::DEPTH - 1);
            builder.keep_if_best();
        } else {
            builder.march(1.0);
        }
        gpu.machine.lists(&fused(&builder.ops));
        let prepared =
            Kernel::of_run(&problem.method, None, !problem.method.multigrid, problem.mesh.cells(), usize::MAX);
        let of_one_row = |kernel| {
            if let Kernel::Sweep { is_transient, flux, .. } = kernel {
                Kernel::Sweep { is_transient, flux, rows: 1 }
            } else {
                kernel
            }
        };
        let used: HashSet<_> = context.pipelines.kernels().into_iter().map(of_one_row).collect();
        assert_eq!(used, prepared.into_iter().collect());
    }
}

#[test]
#[ignore = "needs a GPU adapter"]
fn gpu_that_is_lost_is_a_device_error() {
    let (problem, context) = (problem("bump", [24, 8], &[]), context(wgpu::Limits::default()));
    let hierarchy = Arc::new(setup::hierarchy(&problem));
    let mut gpu =
        begun(&problem, &hierarchy, &|hierarchy| Box::new(Gpu::<f32>::new(hierarchy, context.clone()).unwrap()));
    context.device.destroy();
    let mut builder = CycleBuilder::new(&hierarchy, &problem, Relaxation::new(&problem, 0), 0);
    builder.measure();
    let error = gpu.submit(&builder.ops).and_then(|()| gpu.collect()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Device);
    assert!(error.to_string().to_lowercase().contains("solve on the cpu"), "{error}");
}
