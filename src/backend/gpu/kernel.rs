//! The kernels, and the WGSL that each is made from.

use crate::backend::Precision;
use crate::scheme::op::Form;

macro_rules! shaders {
    ($($name:literal),*) => { concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl"))),*) };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kernel {
    /// Each thread takes `rows` cells.
    Stage {
        transient: bool,
        form: Form,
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
        use Form::{Coarse, Matrix, Scalar};
        use Kernel::*;
        let forms = [(false, Scalar), (true, Scalar), (false, Matrix), (true, Matrix), (false, Coarse)];
        let stages = forms.map(|(transient, form)| [Self::MOST_ROWS, 1].map(|rows| Stage { transient, form, rows }));
        let transfers = [Touch, Fill, Bridge, Restrict, Prolong, Duplicate, DuplicateIfBest];
        [stages.as_flattened(), &transfers, &[SumCells, SumFaces, NoteBest, Record, SumProducts, Weights, Combine]]
            .concat()
    }

    /// The entry point, and the files beyond those that all kernels share.
    fn parts(self) -> (&'static str, &'static str) {
        const STAGE: &str = shaders!("flux", "implicit", "stage");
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
        let (transient, form, rows) = match self {
            Self::Stage { transient, form, rows } => (transient, form, rows),
            _ => (false, Form::Scalar, 1),
        };
        let (matrix, coarse) = (form != Form::Scalar, form == Form::Coarse);
        format!(
            "{enable} alias real = {}; const TRANSIENT = {transient}; const MATRIX = {matrix}; \
             const COARSE = {coarse}; const ROWS = {rows}u;\n{}{}",
            precision.name(),
            shaders!("common", "state"),
            self.parts().1
        )
    }
}
