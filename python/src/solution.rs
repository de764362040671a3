//! A solution's numbers, as NumPy arrays under the names of the CSV files' columns.

use std::path::PathBuf;

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use sonicline::{Block, Cell, Picture, Probe, Progress, SurfacePoint};

use crate::work;

type Columns<'py> = PyResult<Bound<'py, PyDict>>;
/// A name, and how to read its value from a row.
type Column<Row, Value = f64> = (&'static str, fn(&Row) -> Value);

const SURFACE: [Column<SurfacePoint>; 5] = [
    ("x", |it| it.position[0]),
    ("y", |it| it.position[1]),
    ("cp", |it| it.cp),
    ("mach", |it| it.mach),
    ("pressure", |it| it.pressure),
];
const VISCOUS_SURFACE: [Column<SurfacePoint>; 4] = [
    ("cf", |it| it.cf),
    ("y_plus", |it| it.y_plus),
    ("temperature", |it| it.temperature),
    ("heat_flux", |it| it.heat_flux),
];
const HISTORY: [Column<Progress, Option<f64>>; 10] = [
    ("work_units", |it| Some(it.work_units)),
    ("seconds", |it| Some(it.seconds)),
    ("residual", |it| Some(it.residual)),
    ("cl", |it| Some(it.forces?.cl)),
    ("cd", |it| Some(it.forces?.cd)),
    ("cm", |it| Some(it.forces?.cm)),
    ("mass_flow_in", |it| Some(it.mass_flow?[0])),
    ("mass_flow_out", |it| Some(it.mass_flow?[1])),
    ("alpha", |it| Some(it.alpha)),
    ("time", |it| it.time),
];
const PROBE: [Column<Probe>; 6] = [
    ("density", |it| it.density),
    ("u", |it| it.velocity[0]),
    ("v", |it| it.velocity[1]),
    ("pressure", |it| it.pressure),
    ("temperature", |it| it.temperature),
    ("mach", |it| it.mach),
];
const FIELDS: [Column<Cell>; 9] = [
    ("x", |it| it.center[0]),
    ("y", |it| it.center[1]),
    ("density", |it| it.density),
    ("u", |it| it.velocity[0]),
    ("v", |it| it.velocity[1]),
    ("pressure", |it| it.pressure),
    ("temperature", |it| it.temperature),
    ("mach", |it| it.mach),
    ("eddy_viscosity", |it| it.eddy_viscosity),
];

#[pyclass(frozen, module = "sonicline._native")]
pub struct Solution(pub sonicline::Solution);

/// The keywords of `Run.plot`, as a dict.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Options {
    window: Option<[f64; 4]>,
    range: Option<[f64; 2]>,
    size: Option<[i64; 2]>,
    colormap: Option<String>,
    levels: Option<i64>,
    streamlines: bool,
    mesh: bool,
    title: bool,
}

#[pymethods]
impl Solution {
    /// The status, CL, CD and CM, α, the cycles and the warnings.
    fn outcome(&self) -> (&str, [f64; 3], f64, usize, Vec<String>) {
        let forces = self.0.forces().map_or([f64::NAN; 3], |forces| [forces.cl, forces.cd, forces.cm]);
        (self.0.status().name(), forces, self.0.alpha(), self.0.cycles(), self.0.warnings().into())
    }

    fn summary_json(&self, py: Python<'_>) -> PyResult<String> {
        work::brief(py, || Ok(self.0.summary_json()))
    }

    fn surface<'py>(&self, py: Python<'py>) -> Columns<'py> {
        let (columns, points) = (PyDict::new(py), self.0.surface());
        let walls: Vec<_> = points.iter().map(|point| &self.0.walls()[point.wall]).collect();
        columns.set_item("wall", py.import("numpy")?.call_method1("array", (walls, "U"))?)?;
        let viscous = VISCOUS_SURFACE.into_iter().filter(|_| self.0.reynolds().is_some());
        for (name, value) in SURFACE.into_iter().chain(viscous) {
            columns.set_item(name, PyArray1::from_iter(py, points.iter().map(value)))?;
        }
        Ok(columns)
    }

    fn history<'py>(&self, py: Python<'py>) -> Columns<'py> {
        let (columns, rows) = (PyDict::new(py), Vec::from_iter(self.0.history()));
        columns.set_item("cycle", PyArray1::from_iter(py, rows.iter().map(|row| row.cycle as i64)))?;
        for (name, value) in HISTORY.into_iter().filter(|(_, value)| rows.first().and_then(value).is_some()) {
            columns.set_item(name, PyArray1::from_iter(py, rows.iter().map(|row| value(row).unwrap_or(f64::NAN))))?;
        }
        Ok(columns)
    }

    fn blocks<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyDict>>> {
        self.0.blocks().map(|block| fields(py, block)).collect()
    }

    fn probe<'py>(&self, py: Python<'py>, points: Vec<[f64; 2]>) -> Columns<'py> {
        let (columns, found) = (PyDict::new(py), work::brief(py, || Ok(self.0.probe(&points)))?);
        for (name, value) in PROBE {
            let values = found.iter().map(|probe| probe.as_ref().map_or(f64::NAN, value));
            columns.set_item(name, PyArray1::from_iter(py, values))?;
        }
        Ok(columns)
    }

    fn plot(&self, py: Python<'_>, subject: &str, options: Options, path: PathBuf) -> PyResult<()> {
        // The library refuses a count of zero, and says what it takes.
        let count = |count: i64| count.try_into().unwrap_or(0);
        let mut picture = Picture::default();
        (picture.window, picture.range, picture.colormap) = (options.window, options.range, options.colormap);
        (picture.size, picture.levels) = (options.size.map(|size| size.map(count)), options.levels.map(count));
        (picture.streamlines, picture.mesh, picture.no_title) = (options.streamlines, options.mesh, !options.title);
        work::brief(py, || self.0.plot(subject, &picture, path))
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<PathBuf> {
        work::brief(py, || self.0.save(folder))
    }
}

/// Each array is indexed [i, j].
fn fields<'py>(py: Python<'py>, block: Block) -> Columns<'py> {
    let (arrays, [ni, nj], cells) = (PyDict::new(py), block.size(), Vec::from_iter(block.cells()));
    for (name, value) in FIELDS {
        arrays.set_item(name, Array2::from_shape_fn((ni, nj), |(i, j)| value(&cells[j * ni + i])).into_pyarray(py))?;
    }
    for (axis, name) in ["grid_x", "grid_y"].into_iter().enumerate() {
        let coordinate = |(i, j)| block.point(i, j).map_or(f64::NAN, |point| point[axis]);
        arrays.set_item(name, Array2::from_shape_fn((ni + 1, nj + 1), coordinate).into_pyarray(py))?;
    }
    Ok(arrays)
}
