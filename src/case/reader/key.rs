//! Every key of a case file, with the tables that take it.
//!
//! A value can be read only by one of these constants, and one that nothing reads is dead code. So the keys that a file
//! may have are just those that are read.

#![allow(non_upper_case_globals)]

/// The name of a key within its table.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Key(&'static str);

impl AsRef<str> for Key {
    fn as_ref(&self) -> &str {
        self.0
    }
}

impl std::fmt::Display for Key {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.0)
    }
}

macro_rules! keys {
    ($($tables:literal: $($name:ident)*;)*) => {
        $($(pub const $name: Key = Key(stringify!($name));)*)*
        /// Tables, with spaces between, and the names that each of them takes.
        pub const DECLARED: &[(&str, &[&str])] = &[$(($tables, &[$(stringify!($name)),*])),*];
    };
}

/// The tables that are written `[[name]]`.
pub const LISTS: [&str; 3] = ["boundary", "initial", "source"];

keys! {
    "": title version;
    "mesh exact boundary": kind;
    "mesh": cells scale shape thickness section farfield file respace extent waviness radii stagger pitch throat spacing;
    "mesh": radius body lowest_mach axisymmetric y_plus close_base lower upper smooth ground tunnel area diameter;
    "mesh": as_declared;
    "mesh.flap": hinge;
    "gas": gamma gas_constant viscosity_law prandtl;
    "flow boundary": mach;
    "flow boundary initial": velocity pressure temperature density;
    "flow": alpha cl vortex_correction reynolds reynolds_length model nu_tilde_ratio;
    "reference mesh": length;
    "reference": moment_center;
    "exact": strength center shock_angle;
    "scheme": flux limiter k2 k4 dissipation epsilon;
    "gas scheme": viscosity;
    "solver": multigrid cfl stages recover smoother stepping;
    "stop": orders max_cycles force_tolerance;
    "time": end frame_interval max_steps step periods;
    "output": files restart_interval probes;
    "boundary": name side block points partner partner_side partner_block partner_points offset;
    "boundary": total_pressure total_temperature speed heat_flux frequency stroke displacement ramp_periods;
    "mesh mesh.flap boundary": angle;
    "mesh initial source": rotation;
    "initial source": region circle;
    "source": acceleration;
    "source wall": heat;
    "wall": friction;
}
