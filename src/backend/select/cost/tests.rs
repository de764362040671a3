use std::cell::Cell;

use super::*;
use crate::backend::{Backend, DeviceRequest, TimedJob};
use crate::error::Error;
use crate::problem::{Goal, Method};

const STEADY: Goal = Goal::Steady { orders: 6.0, max_cycles: 1000, force_tolerance: None, lift: None };

fn discrete() -> Card {
    Card { name: "the card".into(), is_software: false, is_integrated: false, holds_grid: true }
}

fn run(side: usize) -> Workload {
    Workload::unmeshed([side; 2], STEADY, Method::default(), 1)
}

fn verdict(workload: &Workload, threads: usize, card: Card) -> Result<String, String> {
    weigh(Some(workload), threads, &Record::default(), || Ok(card))
}

fn takes_gpu(workload: &Workload, threads: usize) -> bool {
    verdict(workload, threads, discrete()).is_ok()
}

/// By docs/performance.md, the H200 starts in 0.43 s and then solves 256×256 cells in 0.09 s and 512×512 in 0.11 s.
/// One thread takes 0.3 and 1.6 s for those, and sixteen take 0.12 and 0.38 s, and so 1.5 s for 1024×1024.
#[test]
fn the_thresholds_agree_with_the_measured_card() {
    for (threads, on_cpu, on_gpu) in [(1, 256, 512), (16, 512, 1024)] {
        assert!(!takes_gpu(&run(on_cpu), threads) && takes_gpu(&run(on_gpu), threads), "{threads}");
    }
}

#[test]
fn a_small_job_loads_no_driver() {
    for (threads, side) in [(1, 128), (4, 256), (64, 256)] {
        let verdict = weigh(Some(&run(side)), threads, &Record::default(), || panic!("the driver was loaded"));
        assert!(verdict.unwrap_err().contains("no sooner on a GPU"));
    }
}

#[test]
fn points_lines_and_steps_make_a_job_large() {
    assert!(!takes_gpu(&Workload { points: 2, ..run(128) }, 4) && takes_gpu(&Workload { points: 100, ..run(128) }, 4));
    assert!(!takes_gpu(&run(256), 4) && takes_gpu(&Workload { method: Method::preconditioned(), ..run(256) }, 4));

    let (goal, method) = (
        Goal::Transient { end: 1.0, frame_interval: None, max_steps: usize::MAX },
        Method { multigrid: false, ..Method::default() },
    );
    let in_time = |side, steps| takes_gpu(&Workload { goal, steps, method, ..run(side) }, 4);
    assert!(!in_time(256, 50.0) && in_time(256, 5000.0));
    // However many steps there are, the dispatches of each take longer than the CPU does.
    assert!(!in_time(32, 1e9));
}

#[test]
fn a_cycle_limit_makes_a_job_small() {
    let goal = Goal::Steady { orders: 6.0, max_cycles: 1, force_tolerance: None, lift: None };
    assert!(!takes_gpu(&Workload { goal, ..run(1024) }, 4));
}

#[test]
fn an_integrated_gpu_beats_few_cores_and_not_many() {
    let integrated = || Card { is_integrated: true, ..discrete() };
    assert!(verdict(&run(2048), 2, integrated()).is_ok());
    assert!(verdict(&run(2048), 16, integrated()).unwrap_err().contains("is integrated"));
    assert_eq!(weigh(None, 16, &Record::default(), || Ok(integrated())).unwrap(), "it is a hardware GPU");
}

#[test]
fn no_card_a_software_one_or_a_small_one_leaves_the_job_to_the_cpu() {
    assert_eq!(weigh(Some(&run(2048)), 1, &Record::default(), || Err("none".into())).unwrap_err(), "none");
    assert!(verdict(&run(2048), 1, Card { is_software: true, ..discrete() }).unwrap_err().contains("software"));
    assert!(verdict(&run(2048), 1, Card { holds_grid: false, ..discrete() }).unwrap_err().contains("does not fit"));
}

/// Against four threads that take a second for each 512×512 cells, as it is after a trip through its file.
fn record_of(start_up: f64, share_of_cpu: f64) -> Record {
    let job = |side: usize| {
        let cpu_seconds = (side as f64 / 512.0).powi(2);
        TimedJob { workload: run(side), cpu_seconds, gpu_seconds: start_up + share_of_cpu * cpu_seconds }
    };
    let (mut record, folder) = (Record::default(), tempfile::tempdir().unwrap());
    record.update("the card", 4, &[64, 32].map(job));
    record.update("the card", 4, &[1024, 128, 512, 256].map(job));
    record.write(&folder.path().join("new/record")).unwrap();
    Record::read(&folder.path().join("new/record")).unwrap()
}

#[test]
fn the_users_own_times_overrule_the_thresholds_for_their_card_threads_and_kind_of_job() {
    let on_gpu = |record: &Record, workload: Workload, threads, name: &str| {
        weigh(Some(&workload), threads, record, || Ok(Card { name: name.into(), ..discrete() })).is_ok()
    };
    // The two lines cross where the CPU takes twice the start-up.
    for (start_up, side) in [(0.0703125, 192), (1.125, 768), (8.0, 2048)] {
        let record = record_of(start_up, 0.5);
        assert!(!on_gpu(&record, run(side - 2), 4, "the card") && on_gpu(&record, run(side + 2), 4, "the card"));
    }
    assert!(!on_gpu(&record_of(0.1, 1.5), run(8192), 4, "the card"));
    let quick = record_of(0.0, 0.5);
    assert!(on_gpu(&quick, run(128), 4, "the card") && !on_gpu(&quick, run(64), 4, "the card"));
    assert!(!on_gpu(&quick, run(128), 4, "another") && !on_gpu(&quick, run(128), 8, "the card"));
    assert!(!on_gpu(&quick, Workload { points: 2, ..run(128) }, 4, "the card"));
}

#[test]
fn the_cpu_takes_over_only_from_a_gpu_that_was_chosen_automatically() {
    let (named, tries) = (DeviceRequest { backend: Backend::Gpu, ..DeviceRequest::default() }, Cell::new(0));
    let work = |request: &DeviceRequest| {
        tries.set(tries.get() + 1);
        if request.backend == Backend::Gpu { Err(Error::device("it is full.")) } else { Ok(request.reason.clone()) }
    };
    assert!(named.with_fallback(work).is_err() && tries.get() == 1);
    let chosen = DeviceRequest { reason: Some("it is sooner".into()), ..named };
    assert_eq!(chosen.with_fallback(work).unwrap().unwrap(), "it is full");
}
