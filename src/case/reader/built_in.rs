//! The case files that are compiled in.

use crate::error::{Error, Result};

macro_rules! cases {
    ($($name:literal)*) => {
        &[$(($name, include_str!(concat!("../../../cases/", $name, ".toml")))),*]
    };
}

/// Each name, with its commented case file.
pub const CASES: &[(&str, &str)] = cases!(
    "bump" "bump-subsonic" "bump-supersonic" "bump-smooth" "naca0012-vj" "ramp" "shock-reflection"
    "supersonic-vortex" "vortex" "riemann-2d" "step" "double-mach" "blunt-body" "cascade" "nozzle" "sod" "pipe"
    "couette" "flat-plate" "cylinder" "cone" "naca0012-turbulent" "bump-turbulent"
);

pub fn text(name: &str) -> Result<&'static str> {
    let found = CASES.iter().find(|(known, _)| *known == name).map(|(_, text)| *text);
    found.ok_or_else(|| Error::input(format!("there is no built-in case `{name}`. {}", advice(name))))
}

/// What to tell someone who asked for a case that is not here.
pub fn advice(name: &str) -> String {
    let distances = CASES.iter().map(|(known, _)| (strsim::osa_distance(&name.to_lowercase(), known), known));
    let guess =
        distances.min().filter(|(distance, _)| *distance <= 2).map(|(_, known)| format!("Did you mean `{known}`? "));
    format!("{}`sonicline cases` lists the built-in cases.", guess.unwrap_or_default())
}
