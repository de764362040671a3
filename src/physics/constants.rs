//! Every clamp and threshold of the physics, with its reason. The shaders get the same names and values.

/// Defines constants of one type, and the table from which the shaders' copies are written.
macro_rules! constants {
    ($table:ident: $type:ty; $($(#[$doc:meta])* $name:ident = $value:expr;)*) => {
        $($(#[$doc])* pub const $name: $type = $value;)*
        pub const $table: &[(&str, $type)] = &[$((stringify!($name), $name)),*];
    };
}
pub(crate) use constants;

constants! {
    PHYSICS_CONSTANTS: f64;

    /// Keeps a division finite where a face has no area.
    TINY_AREA = 1e-30;
    /// Keeps a division finite where a speed or a distance vanishes. Its reciprocal, times a state, still fits f32.
    TINY = 1e-20;
    /// Stands in for infinity, which WGSL cannot write.
    HUGE = 1e37;

    /// At this ε₂ the JST flux is the first-order Rusanov flux, which needs no more.
    MOST_EPS2 = 0.5;
    /// ε₄ falls by this times the sensor, because fourth differences ring at a shock.
    EPS4_SHUTOFF = 2.0;
    /// The least acoustic and convective eigenvalues of matrix dissipation, over the spectral radius. They would
    /// vanish at sonic lines and stagnation points, and leave those undamped.
    ACOUSTIC_FLOOR = 0.25;
    CONVECTIVE_FLOOR = 0.1;
    /// Both floors on coarse levels, where a first-order flux already damps strongly.
    COARSE_FLOOR = 0.07;

    /// The most that density or pressure may change by across a cell, over its value. Its faces then keep a tenth.
    MOST_SLOPE = 1.8;
    /// Limiters spare jumps under about this share of the density, the pressure or the speed of sound, which keeps
    /// smooth peaks of second order. A steady run needs more, or the limiter switches to and fro and stalls it.
    SMOOTH_JUMP = 5e-4;
    STEADY_SMOOTH_JUMP = 0.05;
    /// As (p₊ − p₋)/(p₊ + p₋) goes from the first of these to the second, an upwind flux turns into HLL's.
    SHOCK_ONSET = 0.05;
    FULL_SHOCK = 0.25;
    /// And between these its cells lose their slopes.
    FLATTENING_ONSET = 0.08;
    FULL_FLATTENING = 0.3;
    /// The weight of an expansion's (Δu/c)² against the square of that ratio. A sound wave needs ½, but the fan at a
    /// corner much more: flat cells there lose so much total pressure that the flow separates.
    EXPANSION_WEIGHT = 8.0;
    /// In a shock the fan of waves is wider by this many speeds of sound each way, so that no wave stands undamped.
    SHOCK_WIDENING = 0.5;
    /// The least share of the HLL flux in a steady run. Without it nothing damps entropy where the gas stagnates.
    STEADY_HLL_SHARE = 0.1;

    /// The least convective eigenvalue of the point-implicit step, over the spectral radius. Much less is unstable at
    /// a stagnation point, where the wall is stiffer than the flow.
    STAGNATION_FLOOR = 0.18;
    /// The weight of the dissipation's rate in the time step, against the waves'. It rules in shocks.
    DAMPING_WEIGHT = 5.0;
    /// The same in a time-accurate run, where a moving shock's sensor feeds back on it from stage to stage.
    TRANSIENT_DAMPING_WEIGHT = 10.0;

    /// The most that one steady update may change density or pressure by, as a share. It carries a run through its start.
    MOST_RELATIVE_CHANGE = 0.25;
    /// An update smaller than this share of the density is not tested against that limit. Nearly all are.
    NEGLIGIBLE_CHANGE = 2e-3;

    /// The positivity limiter looks only at faces with a sensor above this, or a jump of velocity above this in Mach
    /// number squared. Smooth flow cannot empty a cell in one stage.
    TROUBLED_SENSOR = 0.01;
    TROUBLED_MACH_SQUARED = 0.01;
    /// The least share of a cell's density and pressure that a stage, or a boundary's linear wave, leaves.
    VACUUM_MARGIN = 0.1;

    /// Linear extrapolation lowers a ghost's density or pressure by at most this share, or it could pass a vacuum.
    MOST_GHOST_FALL = 0.4;
    /// And its pressure by at most this share, when kinetic energy is extrapolated as well.
    MOST_GHOST_PRESSURE_FALL = 0.75;
    /// With an upwind flux, a jump of ln(p/ρ^γ) this large between the first two cells halves the ghost's slope.
    ROUGH_ENTROPY = 0.02;
    /// The most that the far field's vortex may change the temperature by, as a share: the range of its series.
    MOST_VORTEX_HEATING = 0.2;
    /// Keeping total enthalpy may lower a face's temperature by at most this share, so that it stays positive.
    MOST_COOLING = 0.5;
    /// Below this normal Mach number an outlet's waves are linear, which keeps a velocity outlet's speed exact.
    SHOCK_ONSET_MACH = 0.8;
    /// The Mach number of a linear wave's back-flow at which the gas drawn in from rest becomes sonic.
    MOST_BACKFLOW_MACH = 1.5;
    /// The most that back-flow lowers an outlet's pressure by, as a share: about the fall from rest to Mach 1.
    MOST_SUCTION = 0.5;
    /// The least pressure behind a total inlet, over that of its supply. The series for a power is 0.1 % off there.
    LEAST_PRESSURE_RATIO = 0.01;
    /// The least c₀²/q² of a choked inlet. Without it, inflow that grazes its face would expand to a vacuum.
    LEAST_CHOKED_RATIO = 0.5;

    /// The kinds of face, in the order of how much they hold fixed: nothing, the normal velocity, all of it, and the
    /// temperature too.
    INTERIOR_FACE = 0.0;
    OPEN_FACE = 1.0;
    SLIP_FACE = 2.0;
    NO_SLIP_FACE = 3.0;
    ISOTHERMAL_FACE = 4.0;

    /// As `EPS4_SHUTOFF`, for the preconditioned flux. With more, a turbulent airfoil's nose has too little dissipation.
    GENTLE_EPS4_SHUTOFF = 0.25;
    /// The least temperature that a viscosity is found at, or that a cooled wall has, over the free stream's.
    COLDEST = 0.01;
    /// The most that an implicit update may change |u| + |v| by, over the flow's speed.
    MOST_VELOCITY_CHANGE = 0.5;
    /// An explicit step at CFL 1 is stable against diffusion with this weight on Σ ν|S|/h.
    DIFFUSION_WEIGHT = 2.0;
    /// The relative steps of derivatives by differences: large enough for f32, and only the smoother uses them.
    DERIVATIVE_STEP = 1e-3;
    BOUNDARY_DERIVATIVE_STEP = 4e-3;

    /// The largest number of 16 bits, in which an f32 run keeps the factored couplings of its lines.
    LARGEST_HALF = 65504.0;

    KARMAN = 0.41;
    TURBULENT_PRANDTL = 0.9;
}
