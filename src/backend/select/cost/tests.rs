use std::cell::RefCell;

use super::*;
use crate::problem::Method;

const STEADY: Goal = Goal::Steady { orders: 6.0, max_cycles: 1000, force_tolerance: None, lift: None };

/// A made-up machine, which notes what is asked of its driver.
struct Machine {
    host: Host,
    card: Option<Card>,
    opens: bool,
    calls: RefCell<Vec<&'static str>>,
}

impl Driver for Machine {
    fn find(&self) -> Result<Card, String> {
        self.calls.borrow_mut().push("find");
        self.card.clone().ok_or("no GPU was found".into())
    }

    fn open(&self) -> Result<(), String> {
        self.calls.borrow_mut().push("open");
        if self.opens { Ok(()) } else { Err("cannot open the card".into()) }
    }
}

impl Machine {
    fn new(threads: usize, class: Class) -> Self {
        let card = Card { name: "the card".into(), class, has_f64: true, holds_grid: true };
        Self { host: Host { threads, holds_grid: true }, card: Some(card), opens: true, calls: RefCell::default() }
    }

    fn with_card(mut self, change: fn(&mut Card)) -> Self {
        self.card.iter_mut().for_each(change);
        self
    }

    fn verdict(&self, workload: &Workload) -> Verdict {
        choose(Some(workload), None, self.host, self)
    }

    fn takes_gpu(&self, workload: &Workload) -> bool {
        matches!(self.verdict(workload), Verdict::Gpu(_))
    }
}

fn steady(side: usize, solves: Solves) -> Workload {
    Workload::unmeshed([side; 2], STEADY, Method::default(), solves)
}

fn run(side: usize) -> Workload {
    steady(side, Solves::Points(1))
}

fn cpu(reason: &str) -> Verdict {
    Verdict::Cpu(reason.into())
}

#[test]
fn a_small_job_takes_the_cpu_and_loads_no_driver() {
    for (threads, side) in [(1, 128), (4, 256), (64, 256)] {
        let machine = Machine::new(threads, Class::Discrete);
        assert_eq!(machine.verdict(&run(side)), cpu("a job of this size is estimated to end no sooner on a GPU"));
        assert!(machine.calls.borrow().is_empty());
    }
}

#[test]
fn a_large_job_takes_a_discrete_card_and_opens_it() {
    for (threads, side) in [(1, 512), (16, 1024), (128, 4096)] {
        let machine = Machine::new(threads, Class::Discrete);
        assert!(matches!(machine.verdict(&run(side)), Verdict::Gpu(reason) if reason.contains("estimated")));
        assert_eq!(*machine.calls.borrow(), ["find", "open"]);
    }
}

#[test]
fn points_grids_and_steps_make_a_job_large() {
    let machine = Machine::new(4, Class::Discrete);
    assert!(
        !machine.takes_gpu(&steady(128, Solves::Points(2))) && machine.takes_gpu(&steady(128, Solves::Points(100)))
    );
    let first = |solves| (1..).find(|&side| machine.takes_gpu(&steady(side, solves))).unwrap();
    assert!(first(Solves::Grids(4)) < first(Solves::Grids(1)));

    let goal = Goal::Transient { end: 1.0, frame_interval: None, max_steps: usize::MAX };
    let in_time = |steps| Workload { goal, steps, method: Method { multigrid: false, ..run(1).method }, ..run(256) };
    assert!(!machine.takes_gpu(&in_time(50.0)) && machine.takes_gpu(&in_time(5000.0)));
}

#[test]
fn a_cycle_limit_makes_a_job_small() {
    let goal = Goal::Steady { orders: 6.0, max_cycles: 1, force_tolerance: None, lift: None };
    assert!(!Machine::new(4, Class::Discrete).takes_gpu(&Workload { goal, ..run(1024) }));
}

#[test]
fn an_integrated_gpu_beats_few_cores_and_not_many() {
    assert!(Machine::new(2, Class::Integrated).takes_gpu(&run(2048)));
    let many = Machine::new(16, Class::Integrated);
    assert_eq!(many.verdict(&run(2048)), cpu("the card is integrated, and estimated to be no faster than the CPU"));
    assert_eq!(*many.calls.borrow(), ["find"]);
    assert!(Machine::new(16, Class::Apple).takes_gpu(&run(2048)));
}

#[test]
fn a_card_that_is_too_small_is_not_opened() {
    let machine = Machine::new(4, Class::Discrete).with_card(|card| card.holds_grid = false);
    assert_eq!(machine.verdict(&run(8192)), cpu("the grid does not fit the card"));
    assert_eq!(*machine.calls.borrow(), ["find"]);
}

#[test]
fn a_grid_that_only_the_card_holds_goes_there_whatever_its_speed() {
    let machine = Machine { host: Host { threads: 16, holds_grid: false }, ..Machine::new(16, Class::Integrated) };
    assert_eq!(machine.verdict(&run(8192)), Verdict::Gpu("the grid does not fit the CPU's memory".into()));
}

#[test]
fn a_card_that_fails_to_open_leaves_the_job_to_the_cpu() {
    let machine = Machine { opens: false, ..Machine::new(4, Class::Discrete) };
    assert_eq!(machine.verdict(&run(2048)), cpu("cannot open the card"));
    assert_eq!(choose(None, None, machine.host, &machine), cpu("cannot open the card"));
}

#[test]
fn no_card_a_software_one_or_one_without_f64_leaves_the_job_to_the_cpu() {
    let bare = Machine { card: None, ..Machine::new(1, Class::Discrete) };
    assert_eq!(bare.verdict(&run(2048)), cpu("no GPU was found"));
    assert_eq!(Machine::new(1, Class::Software).verdict(&run(2048)), cpu("the only GPU adapter is a software one"));
    let single = Machine::new(1, Class::Discrete).with_card(|card| card.has_f64 = false);
    assert_eq!(choose(Some(&run(2048)), Some(Precision::F64), single.host, &single), cpu("the card has no f64"));
    assert!(single.takes_gpu(&run(2048)));
}

#[test]
fn work_of_no_stated_size_takes_any_hardware_gpu() {
    let machine = Machine::new(64, Class::Integrated);
    assert_eq!(choose(None, None, machine.host, &machine), Verdict::Gpu("it is a hardware GPU".into()));
}
