//! The kernels, and the WGSL that each is made from.

use strum::VariantArray;

use super::prelude::prelude;
use crate::backend::select::choice::Precision;
use crate::physics::FluxKind;
use crate::physics::turbulence::models::of_model;
use crate::problem::{Dissipation, Method, Model, Riemann, Upwind};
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
    "physics": "metrics", "properties", "source", "jacobian";
    "physics/flux": "viscous", "preconditioned";
    "kernels": "geometry"
);
const LINES: &str = shaders!("physics": "blocks"; "kernels/lines": "layout", "assemble", "eliminate", "relax");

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
    Restrict(System),
    Prolong(System),
    SumCells,
    SumFaces,
    Duplicate(System),
    StoreChange(System),
    SumProducts,
    Weights,
    Combine(System),
    /// A flow without turbulence takes any model's, and has no scalars.
    GasProperties(Model),
    PropertiesBridge(Model),
    TermResidual,
    Linearise,
    Assemble(System),
    Eliminate(System),
    Relax(System),
    Exchange(System),
    Advance(System),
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
        let mut kernels = vec![Fill, SumFaces, SumCells, Duplicate(System::Flow)];
        kernels.extend(
            needs.map(|needs| [TermResidual, GasProperties(needs.model.unwrap_or_default())]).into_iter().flatten(),
        );
        if let Some(needs) = needs.filter(|needs| needs.lines) {
            let systems = [System::Flow].into_iter().chain(needs.model.map(System::Scalars));
            kernels.extend(needs.model.map(|model| Duplicate(System::Scalars(model))));
            kernels.splice(0..0, systems.clone().flat_map(Self::of_lines).chain([Linearise, Weights, SumProducts]));
            kernels.extend(systems.flat_map(Self::of_cycles));
            return kernels;
        }
        kernels.insert(0, sweep(flux, cells));
        if method.multigrid && !is_transient {
            let coarse = [cells / 4, 0].map(|cells| sweep(FluxKind::FirstOrderMatrix, cells));
            kernels.splice(0..0, [Bottom, coarse[0], coarse[1], sweep(flux, 0), Weights, SumProducts]);
            kernels.extend(Self::of_cycles(System::Flow));
        }
        kernels
    }

    fn of_lines(system: System) -> [Self; 3] {
        [Self::Relax, Self::Eliminate, Self::Assemble].map(|kernel| kernel(system))
    }

    fn of_cycles(system: System) -> [Self; 4] {
        [Self::Prolong, Self::Restrict, Self::Combine, Self::StoreChange].map(|kernel| kernel(system))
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
        let others = [Touch, Bottom, Fill, Bridge, SumCells, SumFaces, SumProducts, Weights, TermResidual, Linearise];
        let of_system =
            |it| [&Self::of_lines(it)[..], &Self::of_cycles(it), &[Duplicate(it), Advance(it), Exchange(it)]].concat();
        let of_model =
            |&model| [of_system(System::Scalars(model)), vec![GasProperties(model), PropertiesBridge(model)]].concat();
        sweeps
            .chain(updates)
            .chain(others)
            .chain(of_system(System::Flow))
            .chain(Model::VARIANTS.iter().flat_map(of_model))
            .collect()
    }

    /// The entry point, and the files beyond those that all kernels share.
    fn parts(self) -> (&'static str, Vec<&'static str>) {
        const FILL: &str = shaders!("physics/flux": "euler"; "kernels": "fill");
        const MEASURE: &str = shaders!("kernels": "reduce", "measure");
        const RRE: &str = shaders!("kernels": "rre");
        const WEIGHTS: &str = shaders!("kernels": "reduce", "rre_weights");
        const PROPERTIES: &str = shaders!("physics/boundary": "mirror"; "kernels": "fill", "gas_properties");
        let sweep = |is_transient| match is_transient {
            true => vec![FLUXES, shaders!("kernels": "sweep", "transient")],
            false => vec![FLUXES, shaders!("kernels": "sweep", "steady")],
        };
        let (carried, lines) = match self.system() {
            System::Flow => {
                (shaders!("kernels": "flow"), vec![FLUXES, TERMS, LINES, shaders!("kernels/lines": "flow")])
            }
            System::Scalars(_) => (shaders!("kernels": "scalars"), vec![LINES, shaders!("kernels/lines": "scalars")]),
        };
        match self {
            Self::GasProperties(_) => ("gas_properties", vec![BOUNDARIES, PROPERTIES]),
            Self::PropertiesBridge(_) => ("properties_bridge", vec![BOUNDARIES, PROPERTIES]),
            Self::TermResidual => ("term_residual", vec![FLUXES, TERMS, shaders!("kernels": "term_residual")]),
            Self::Linearise => (
                "linearise",
                vec![FLUXES, TERMS, BOUNDARIES, shaders!("physics/boundary": "linearised"; "kernels": "linearise")],
            ),
            Self::Assemble(_) => ("assemble", lines),
            Self::Eliminate(_) => ("eliminate", lines),
            Self::Relax(_) => ("relax", lines),
            Self::Exchange(_) => ("exchange", lines),
            Self::Advance(_) => ("advance", vec![carried, shaders!("kernels": "advance")]),
            Self::Sweep { is_transient, flux: FluxKind::Upwind(_), .. } => {
                ("sweep_upwind", [sweep(is_transient), vec![UPWIND]].concat())
            }
            Self::Sweep { is_transient, .. } => ("sweep", sweep(is_transient)),
            Self::Update { .. } => ("update", vec![FLUXES, shaders!("kernels": "update")]),
            Self::Touch => ("touch", sweep(false)),
            Self::Bottom => ("bottom", vec![FLUXES, BOUNDARIES, shaders!("kernels": "bottom")]),
            Self::Fill => ("fill", vec![BOUNDARIES, FILL]),
            Self::Bridge => ("bridge", vec![BOUNDARIES, FILL]),
            Self::Restrict(_) => ("restrict_level", vec![carried, shaders!("kernels": "transfer")]),
            Self::Prolong(_) => ("prolong", vec![carried, shaders!("kernels": "transfer")]),
            Self::SumCells => ("sum_cells", vec![FLUXES, TERMS, MEASURE]),
            Self::SumFaces => ("sum_faces", vec![FLUXES, TERMS, MEASURE]),
            Self::Duplicate(_) => ("duplicate", vec![carried, shaders!("kernels": "copy")]),
            Self::StoreChange(_) => ("store_change", vec![carried, RRE]),
            Self::SumProducts => ("sum_products", vec![carried, RRE, WEIGHTS]),
            Self::Weights => ("weights", vec![carried, RRE, WEIGHTS]),
            Self::Combine(_) => ("combine", vec![carried, RRE]),
        }
    }

    /// Whose fields it works on.
    pub fn system(self) -> System {
        use Kernel::*;
        match self {
            Assemble(system) | Eliminate(system) | Relax(system) | Exchange(system) | Advance(system)
            | Restrict(system) | Prolong(system) | Duplicate(system) | StoreChange(system) | Combine(system) => system,
            _ => System::Flow,
        }
    }

    pub fn entry_point(self) -> &'static str {
        self.parts().0
    }

    /// For a profile.
    pub fn name(self) -> String {
        format!("{}{}", self.entry_point(), if self.system() == System::Flow { "" } else { "_scalars" })
    }

    /// The text to compile, with a binding numbered for each uniform and storage variable.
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
        let short = match precision {
            Precision::F64 => shaders!("kernels/lines": "short_f64"),
            _ => shaders!("kernels/lines": "short_f32"),
        };
        let mut turbulence = [""; 4];
        if let (Self::GasProperties(model) | Self::PropertiesBridge(model), _) | (_, System::Scalars(model)) =
            (self, self.system())
        {
            let (scalars, members) = [("real", "x"), ("Vec2", "xy")][model.keys().len() - 1];
            variant += &format!("alias Scalars = {scalars}; const SCALARS = {}u;\n", members.len());
            variant += &format!("fn scalars_of(pair: Vec2) -> Scalars {{ return pair.{members}; }}\n");
            variant.extend(
                of_model!(model, it => it::CONSTANTS)
                    .iter()
                    .map(|(name, value)| format!("const {name} = {value:?};\n")),
            );
            turbulence =
                [FLUXES, TERMS, shaders!("physics/turbulence": "transport"), of_model!(model, it => it::SHADER)];
        }
        let (text, mut bindings) = ([COMMON, short, &turbulence.concat(), &self.parts().1.concat()].concat(), 0..);
        let numbered = |line: &str| {
            let is_bound = line.starts_with("var<uniform") || line.starts_with("var<storage");
            // Mesa 22's software driver crashes if a uniform that a branch tests is not among the first three.
            let number = is_bound
                .then(|| bindings.next())
                .flatten()
                .map(|it| it + if line.contains("array<") { 500 } else { 0 });
            number.map_or(line.into(), |number| format!("@group(0) @binding({number}) {line}"))
        };
        prelude(precision) + &variant + &text.split_inclusive('\n').map(numbered).collect::<String>()
    }
}
