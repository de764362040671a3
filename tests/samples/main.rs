//! Real users' files, kept outside the project in `../shared/samples`. Ignored where that folder is missing.

mod airfoils;
mod grids;
mod meshes;
#[allow(dead_code)]
#[path = "../cli/support.rs"]
mod support;
mod tools;

use std::path::Path;

use libtest_mimic::{Arguments, Trial};

/// A named test, given the folder of samples.
type SampleTest = (&'static str, fn(&Path));

fn main() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/samples");
    let trials =
        airfoils::TESTS.iter().chain(grids::TESTS).chain(meshes::TESTS).chain(tools::TESTS).map(|&(name, test)| {
            let samples = folder.clone();
            let trial = Trial::test(name, move || {
                test(&samples);
                Ok(())
            });
            trial.with_ignored_flag(!folder.is_dir())
        });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}
