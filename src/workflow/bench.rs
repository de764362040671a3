//! Times every back end on the same grids.

pub mod chart;
pub mod runs;
pub mod solves;

use crate::backend::{self, Backend, DeviceInfo, DeviceRequest, Precision, Workload};
use crate::case::{self, Case, Setting};
use crate::error::Result;
use crate::problem::Problem;
use crate::solve::{Solver, Start};

/// The case whose stage is timed, unless another is named.
pub const CASE: &str = "naca0012-vj";
/// The side of a grid on which start-up counts for nothing.
pub const LARGE_SIDE: usize = 2048;
/// Unless grids are given, a case's own counts are multiplied by this many quarters.
const QUARTERS: [usize; 6] = [1, 2, 4, 8, 16, 32];

fn case(name: &str, cells: [usize; 2]) -> Result<Case> {
    Case::parse(name, case::built_in::text(name)?, &[Setting::new("mesh.cells", cells).given_by("--cells")])
}

pub fn problem(name: &str, cells: [usize; 2]) -> Result<Problem> {
    case(name, cells)?.problem()
}

/// Those that are `given`, or else the case's usual ones. They rise in size, and each is one that the case can have.
pub fn grids(name: &str, given: &[[usize; 2]]) -> Result<Vec<[usize; 2]>> {
    let own = Case::parse(name, case::built_in::text(name)?, &[])?.two_dimensional()?.cells().unwrap_or_default();
    let usual = QUARTERS.map(|quarters| own.map(|count| (count * quarters).div_ceil(4)));
    let mut grids = if given.is_empty() { &usual[..] } else { given }.to_vec();
    grids.sort_by_key(|[ni, nj]| ni * nj);
    grids.iter().try_for_each(|&cells| case(name, cells).map(drop)).map(|()| grids)
}

/// What `request` becomes for one run on this grid.
pub fn automatic(request: &DeviceRequest, cells: [usize; 2]) -> Result<DeviceRequest> {
    let case = case(CASE, cells)?;
    let plan = case.two_dimensional()?;
    backend::settle(request, &Workload::unmeshed(cells, plan.goal(), plan.method(), 1))
}

/// The side of the smallest square grid for which `request` takes a GPU, in steps of 64.
pub fn first_side_on_gpu(request: &DeviceRequest) -> Result<Option<usize>> {
    if backend::resolve(request)?.backend != Backend::Gpu {
        return Ok(None);
    }
    for side in (64..=LARGE_SIDE).step_by(64) {
        if automatic(request, [side; 2])?.backend == Backend::Gpu {
            return Ok(Some(side));
        }
    }
    Ok(None)
}

pub type Contender = (DeviceRequest, DeviceInfo);

/// Every back end and precision that this machine has, the reference first, and why any is missing.
pub fn devices(adapter: Option<String>, threads: Option<usize>) -> Result<(Vec<Contender>, Vec<String>)> {
    use Backend::{Cpu, Gpu, Reference};
    use Precision::{F32, F64};
    let (mut found, mut missing) = (Vec::new(), Vec::new());
    for (backend, precision) in [(Reference, F64), (Cpu, F64), (Cpu, F32), (Gpu, F64), (Gpu, F32)] {
        let adapter = adapter.clone().filter(|_| backend == Gpu);
        let request =
            DeviceRequest { backend, precision: Some(precision), adapter, threads, ..DeviceRequest::default() };
        match backend::resolve(&request) {
            Ok(device) => found.push((request, device)),
            Err(error) if request.adapter.is_some() && precision == F32 => return Err(error),
            Err(error) => missing.push(format!("no {} {}: {error}", backend.name(), precision.name())),
        }
    }
    Ok((found, missing))
}

pub fn label(device: &DeviceInfo) -> String {
    let software = if device.software { " (software)" } else { "" };
    format!("{} {}{software}", device.backend.name(), device.precision.name())
}

/// Has a GPU's driver start on its kernels, so that no timing includes that.
pub fn warm_up(request: &DeviceRequest) -> Result<()> {
    let problem = problem(CASE, [32, 32])?;
    Solver::new(&problem, request)?.run(&problem, Start::Fresh, &mut ()).map(drop)
}
