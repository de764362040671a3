//! The kernels, and the WGSL that each is made from.

use crate::backend::Precision;

macro_rules! shaders {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    /// Each thread takes `rows` cells.
    Stage {
        transient: bool,
        matrix: bool,
        rows: usize,
    },
    Touch,
    Fill,
    Bridge,
    Restrict,
    Prolong,
    SumCells,
    SumFaces,
    Duplicate,
    DuplicateIfBest,
    NoteBest,
    Record,
    SumProducts,
    Weights,
    Combine,
}

impl Kernel {
    /// The rows that a thread of the stage takes when there are cells enough.
    pub const MOST_ROWS: usize = 4;

    pub fn all() -> Vec<Self> {
        use Kernel::*;
        let forms = [(false, false), (false, true), (true, false), (true, true)];
        let stages =
            [Self::MOST_ROWS, 1].map(|rows| forms.map(|(transient, matrix)| Stage { transient, matrix, rows }));
        let transfers = [Touch, Fill, Bridge, Restrict, Prolong, Duplicate, DuplicateIfBest];
        [stages.as_flattened(), &transfers, &[SumCells, SumFaces, NoteBest, Record, SumProducts, Weights, Combine]]
            .concat()
    }

    /// The entry point, and the files beyond those that all kernels share.
    fn parts(self) -> (&'static str, &'static str) {
        const STAGE: &str = shaders!("flux", "stage");
        const FILL: &str = shaders!("flux", "kinds", "boundary", "fill");
        const MEASURE: &str = shaders!("kinds", "reduce", "measure");
        const ACCELERATE: &str = shaders!("reduce", "accelerate");
        match self {
            Self::Stage { .. } => ("stage", STAGE),
            Self::Touch => ("touch", STAGE),
            Self::Fill => ("fill", FILL),
            Self::Bridge => ("bridge", FILL),
            Self::Restrict => ("restrict_level", shaders!("transfer")),
            Self::Prolong => ("prolong", shaders!("transfer")),
            Self::SumCells => ("sum_cells", MEASURE),
            Self::SumFaces => ("sum_faces", MEASURE),
            Self::Duplicate => ("duplicate", shaders!("copy")),
            Self::DuplicateIfBest => ("duplicate_if_best", shaders!("copy")),
            Self::NoteBest => ("note_best", shaders!("copy")),
            Self::Record => ("record", ACCELERATE),
            Self::SumProducts => ("sum_products", ACCELERATE),
            Self::Weights => ("weights", ACCELERATE),
            Self::Combine => ("combine", ACCELERATE),
        }
    }

    pub fn entry_point(self) -> &'static str {
        self.parts().0
    }

    pub fn source(self, precision: Precision) -> String {
        let enable = if precision == Precision::F64 { "enable wgpu_f64;" } else { "" };
        let (transient, matrix, rows) = match self {
            Self::Stage { transient, matrix, rows } => (transient, matrix, rows),
            _ => (false, false, 1),
        };
        format!(
            "{enable} alias real = {}; const TRANSIENT = {transient}; const MATRIX = {matrix}; const ROWS = {rows}u;\n{}{}",
            precision.name(),
            shaders!("common", "state"),
            self.parts().1
        )
    }
}
