//! The kernels, the WGSL that each is made from, and how it uses its bindings.

use super::prelude::prelude;
use crate::backend::select::choice::Precision;
use crate::physics::FluxKind;
use crate::problem::{Dissipation, Method, Riemann, Upwind};
use crate::scheme::fields::Needs;
use crate::scheme::{Step, System};

macro_rules! shaders {
    ($($folder:literal: $($name:literal),*);*) => {
        concat!($($(include_str!(concat!("../../../shaders/", $folder, "/", $name, ".wgsl"))),*),*)
    };
}

const COMMON: &str = shaders!("physics": "algebra", "state", "update"; "kernels": "common");
const FLUXES: &str =
    shaders!("physics/flux": "euler", "matrix", "jst", "positivity"; "physics": "time_step", "implicit");
const UPWIND: &str = shaders!("physics/flux": "muscl", "shock", "upwind"; "kernels": "upwind");
const BOUNDARIES: &str =
    shaders!("physics/boundary": "characteristic", "farfield", "inlet", "outlet", "conditions", "face");
/// What the terms and the implicit smoother add to the fluxes.
const TERMS: &str = shaders!(
    "physics": "metrics", "properties", "turbulence", "source", "jacobian", "turbulent_transport";
    "physics/flux": "viscous", "preconditioned"
);
const LINES: &str = shaders!("physics": "blocks"; "kernels": "lines");

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    /// Each thread takes `rows` cells.
    Sweep {
        is_transient: bool,
        flux: FluxKind,
        rows: usize,
    },
    Update {
        flux: FluxKind,
        step: Step,
    },
    Touch,
    Bottom,
    Fill,
    Bridge,
    Restrict,
    Prolong,
    SumCells,
    SumFaces,
    Duplicate,
    StoreChange,
    SumProducts,
    Weights,
    Combine,
    Derive,
    Halo,
    Balance,
    Linearise,
    Assemble(System),
    Eliminate(System),
    Relax(System),
    Finish(System),
    Advance,
    RestrictTurbulence,
    InterpolateTurbulence,
    StoreTurbulence,
    ExtrapolateTurbulence,
}

impl Kernel {
    /// The rows that a thread of a sweep takes when there are cells enough.
    pub const MOST_ROWS: usize = 4;

    /// The sweep of a level with this many cells, on a device that it takes `busy_threads` to fill.
    pub fn sweep(is_transient: bool, flux: FluxKind, cells: usize, busy_threads: usize) -> Self {
        Self::Sweep {
            is_transient,
            flux,
            rows: if cells / Self::MOST_ROWS >= busy_threads { Self::MOST_ROWS } else { 1 },
        }
    }

    /// Those that a run with no fallback needs, the slowest to compile first. Any other is compiled when it is met.
    pub fn of_run(
        method: &Method,
        needs: Option<Needs>,
        is_transient: bool,
        cells: usize,
        busy_threads: usize,
    ) -> Vec<Self> {
        use Kernel::*;
        let flux = if method.dissipation == Dissipation::Matrix { FluxKind::JstMatrix } else { FluxKind::JstScalar };
        let flux = method.upwind.map_or(flux, FluxKind::Upwind);
        let sweep = |flux, cells| Self::sweep(is_transient, flux, cells, busy_threads);
        let mut kernels = vec![Fill, SumFaces, SumCells, Duplicate];
        kernels.extend(needs.map(|_| [Balance, Derive, Halo]).into_iter().flatten());
        if let Some(needs) = needs.filter(|needs| needs.lines) {
            kernels.splice(0..0, Self::of_lines(System::Flow).into_iter().chain([Linearise, Weights]));
            kernels.extend([Prolong, Restrict, SumProducts, Combine, StoreChange]);
            kernels.extend(needs.turbulence.then(Self::of_turbulence).into_iter().flatten());
            return kernels;
        }
        kernels.insert(0, sweep(flux, cells));
        if method.multigrid && !is_transient {
            let coarse = [cells / 4, 0].map(|cells| sweep(FluxKind::FirstOrderMatrix, cells));
            kernels.splice(0..0, [Bottom, coarse[0], coarse[1], sweep(flux, 0), Weights]);
            kernels.extend([Prolong, Restrict, SumProducts, Combine, StoreChange]);
        }
        kernels
    }

    fn of_lines(system: System) -> [Self; 4] {
        [Self::Assemble, Self::Eliminate, Self::Relax, Self::Finish].map(|kernel| kernel(system))
    }

    fn of_turbulence() -> Vec<Self> {
        use Kernel::*;
        [
            Self::of_lines(System::Turbulence),
            [RestrictTurbulence, InterpolateTurbulence, StoreTurbulence, ExtrapolateTurbulence],
        ]
        .concat()
    }

    pub fn all() -> Vec<Self> {
        use FluxKind::{FirstOrderMatrix, JstMatrix, JstScalar};
        use Kernel::*;
        let fluxes =
            [(false, JstScalar), (true, JstScalar), (false, JstMatrix), (true, JstMatrix), (false, FirstOrderMatrix)];
        let upwind = |is_transient: bool| {
            let roe = Upwind { riemann: Riemann::Roe, ..Upwind::usual(is_transient) };
            [Upwind::usual(!is_transient), roe].map(|upwind| (is_transient, FluxKind::Upwind(upwind)))
        };
        let fluxes = fluxes.into_iter().chain(upwind(false)).chain(upwind(true));
        let sweeps =
            fluxes.flat_map(|(is_transient, flux)| [Self::MOST_ROWS, 1].map(|rows| Sweep { is_transient, flux, rows }));
        let updates = [Step::Local, Step::PointImplicit, Step::Global].map(|step| Update { flux: JstMatrix, step });
        let moves = [Touch, Bottom, Fill, Bridge, Restrict, Prolong, Duplicate];
        let sums = [SumCells, SumFaces, StoreChange, SumProducts, Weights, Combine];
        let terms = [Derive, Halo, Balance, Linearise, Advance];
        [
            &sweeps.collect::<Vec<_>>()[..],
            &updates,
            &moves,
            &sums,
            &terms,
            &Self::of_lines(System::Flow),
            &Self::of_turbulence(),
        ]
        .concat()
    }

    /// The entry point, the access to each binding after the job and the free stream (`u` is uniform, `r` is read, and
    /// `w` is read and written), and the files beyond those that all kernels share.
    fn parts(self) -> (&'static str, &'static str, &'static [&'static str]) {
        const STEADY: &[&str] = &[FLUXES, shaders!("kernels": "sweep", "steady")];
        const TRANSIENT: &[&str] = &[FLUXES, shaders!("kernels": "sweep", "transient")];
        const FILL: &[&str] = &[BOUNDARIES, shaders!("physics/flux": "euler"; "kernels": "fill")];
        const TRANSFER: &[&str] = &[shaders!("kernels": "transfer")];
        const MEASURE: &[&str] = &[FLUXES, TERMS, shaders!("kernels": "reduce", "measure")];
        const RRE: &[&str] = &[shaders!("kernels": "reduce", "rre")];
        const DERIVE: &[&str] = &[FLUXES, TERMS, shaders!("physics/boundary": "mirror"; "kernels": "derive")];
        const CARRY: &[&str] = &[shaders!("physics": "turbulence"; "kernels": "transfer", "turbulence")];
        let lines = |system| -> &'static [&'static str] {
            match system {
                System::Flow => &[FLUXES, TERMS, LINES, shaders!("kernels": "flow_lines")],
                System::Turbulence => &[FLUXES, TERMS, LINES, shaders!("kernels": "turbulence_lines")],
            }
        };
        match self {
            Self::Derive => ("derive", "wrr", DERIVE),
            Self::Halo => ("fill_halo", "wr", DERIVE),
            Self::Balance => ("balance", "rrrrwwww", &[FLUXES, TERMS, shaders!("kernels": "balance")]),
            Self::Linearise => (
                "linearise",
                "urrw",
                &[FLUXES, TERMS, BOUNDARIES, shaders!("physics/boundary": "linearised"; "kernels": "linearise")],
            ),
            Self::Assemble(system) => ("assemble", "rwwwrrrr", lines(system)),
            Self::Eliminate(system) => ("eliminate", "rwwwr", lines(system)),
            Self::Relax(system) => ("relax", "rwwwrr", lines(system)),
            Self::Finish(system) => ("finish", "rwrwu", lines(system)),
            Self::Advance => ("advance", "rwwww", &[shaders!("physics": "turbulence"; "kernels": "advance")]),
            Self::RestrictTurbulence => ("restrict_turbulence", "rrwrr", CARRY),
            Self::InterpolateTurbulence => ("interpolate_turbulence", "rrwr", CARRY),
            Self::StoreTurbulence => ("store_turbulence", "w", CARRY),
            Self::ExtrapolateTurbulence => ("extrapolate_turbulence", "wu", CARRY),
            Self::Sweep { is_transient: false, flux: FluxKind::Upwind(_), .. } => {
                ("sweep_upwind", "urrrrrwww", const { &[STEADY[0], STEADY[1], UPWIND] })
            }
            Self::Sweep { flux: FluxKind::Upwind(_), .. } => {
                ("sweep_upwind", "urrrrrwwr", const { &[TRANSIENT[0], TRANSIENT[1], UPWIND] })
            }
            Self::Sweep { is_transient: false, .. } => ("sweep", "urrrrrwww", STEADY),
            Self::Sweep { .. } => ("sweep", "urrrrrwwr", TRANSIENT),
            Self::Update { .. } => ("update", "urrrrrrrw", &[FLUXES, shaders!("kernels": "update")]),
            Self::Touch => ("touch", "urrrrrwww", STEADY),
            Self::Bottom => ("bottom", "urrrwrrw", &[FLUXES, BOUNDARIES, shaders!("kernels": "bottom")]),
            Self::Fill => ("fill", "rwwru", FILL),
            Self::Bridge => ("bridge", "rww", FILL),
            Self::Restrict => ("restrict_level", "rrrrrww", TRANSFER),
            Self::Prolong => ("prolong", "rrrrw", TRANSFER),
            Self::SumCells => ("sum_cells", "wrrrrr", MEASURE),
            Self::SumFaces => ("sum_faces", "wrrww", MEASURE),
            Self::Duplicate => ("duplicate", "urw", &[shaders!("kernels": "copy")]),
            Self::StoreChange => ("store_change", "wrrw", RRE),
            Self::SumProducts => ("sum_products", "wrrrrrr", RRE),
            Self::Weights => ("weights", "ww", RRE),
            Self::Combine => ("combine", "wrrrrru", RRE),
        }
    }

    pub fn entry_point(self) -> &'static str {
        self.parts().0
    }

    /// For a profile.
    pub fn name(self) -> String {
        use Kernel::*;
        let (Assemble(system) | Eliminate(system) | Relax(system) | Finish(system)) = self else {
            return self.entry_point().into();
        };
        format!("{}{}", self.entry_point(), if system == System::Flow { "" } else { "_scalars" })
    }

    pub fn bindings(self) -> impl Iterator<Item = wgpu::BufferBindingType> {
        "uu".chars().chain(self.parts().1.chars()).map(|access| match access {
            'u' => wgpu::BufferBindingType::Uniform,
            _ => wgpu::BufferBindingType::Storage { read_only: access == 'r' },
        })
    }

    pub fn source(self, precision: Precision) -> String {
        let (flux, step, rows) = match self {
            Self::Sweep { flux, rows, .. } => (flux, Step::Local, rows),
            Self::Update { flux, step } => (flux, step, 1),
            Self::Bottom => (FluxKind::FirstOrderMatrix, Step::PointImplicit, 1),
            _ => (FluxKind::JstScalar, Step::Local, 1),
        };
        let mut variant =
            format!("const FLUX = {}u; const STEP = {}u; const ROWS = {rows}u;\n", flux.index(), step as u32);
        if let FluxKind::Upwind(Upwind { riemann, limiter }) = flux {
            variant += &format!("const RIEMANN = {}u; const LIMITER = {}u;\n", riemann as u32, limiter as u32);
        }
        [&prelude(precision), &variant, COMMON, &self.parts().2.concat()].concat()
    }
}
