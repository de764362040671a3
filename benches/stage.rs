//! One Runge–Kutta stage on 256×256 cells, on each back end, with one CPU thread: `cargo bench --bench stage`.
//!
//! The `gpu` rows time whatever adapter is first. On a software adapter they are not a GPU's times.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use sonicline::Backend::{Cpu, Gpu, Reference};
use sonicline::Precision::{F32, F64};
use sonicline::benchmarks::stage_timer;

const SIDE: usize = 256;

fn stage(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("stage");
    group.throughput(Throughput::Elements((SIDE * SIDE) as u64)).sample_size(20);
    for (backend, precision) in [(Reference, F64), (Cpu, F64), (Cpu, F32), (Gpu, F64), (Gpu, F32)] {
        let name = format!("{backend:?} {precision:?}").to_lowercase();
        match stage_timer(backend, precision, SIDE) {
            Ok(mut timer) => {
                group.bench_function(name, |bencher| {
                    bencher.iter_custom(|repeats| timer(repeats).expect("the stage runs"))
                });
            }
            Err(error) => eprintln!("{name} is left out: {error}"),
        }
    }
}

criterion_group!(benches, stage);
criterion_main!(benches);
