//! What the unit tests of several modules share.

use crate::backend::{Backend, DeviceRequest, Precision};
use crate::case::{Case, Setting};
use crate::physics::turbulence::dyed::DYE;
use crate::problem::{Model, Problem, Turbulence};
use crate::solve::{Solution, Solver, Start};

/// A built-in case or a section, with settings as `--set` takes them.
pub fn problem(name: &str, cells: [usize; 2], settings: &[&str]) -> Problem {
    let mut settings: Vec<Setting> = settings.iter().map(|text| Setting::parse(text).unwrap()).collect();
    settings.push(Setting::new("mesh.cells", cells));
    Case::load(name, &settings).unwrap().problem().unwrap()
}

/// A turbulent problem, with the model of two scalars in place of its own.
pub fn dyed(mut problem: Problem) -> Problem {
    let turbulence = Turbulence { model: Model::Dyed, in_stream: [3.0, 3.0 * DYE] };
    problem.terms.viscosity.as_mut().unwrap().turbulence = Some(turbulence);
    problem
}

pub fn device(backend: Backend, precision: Precision) -> DeviceRequest {
    DeviceRequest { backend, precision: Some(precision), threads: Some(1), ..DeviceRequest::default() }
}

/// In the one precision asked for, with no start in f32.
pub fn solve(problem: &Problem, device: &DeviceRequest) -> Solution {
    Solver::new(problem, device).unwrap().in_one_precision().run(problem, Start::Fresh, &mut ()).unwrap()
}

/// The largest difference of any value, and infinite if any is not a number.
pub fn difference(ours: &[[f64; 4]], theirs: &[[f64; 4]]) -> f64 {
    assert!(!ours.is_empty() && ours.len() == theirs.len());
    let gaps = ours.as_flattened().iter().zip(theirs.as_flattened()).map(|(a, b)| (a - b).abs());
    gaps.fold(0.0, |largest, gap| if gap.is_nan() { f64::INFINITY } else { gap.max(largest) })
}

/// Makes each function of a [`Backend`] two tests.
macro_rules! on_both_back_ends {
    ($($check:ident),* $(,)?) => {$(
        mod $check {
            #[test]
            fn cpu() {
                super::$check(crate::backend::Backend::Cpu);
            }

            #[test]
            #[ignore = "needs a GPU adapter"]
            fn gpu() {
                super::$check(crate::backend::Backend::Gpu);
            }
        }
    )*};
}
pub(crate) use on_both_back_ends;
