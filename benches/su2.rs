//! SU2 and sonicline on the same grids, one after the other, one thread each: inviscid flow to six orders, and
//! turbulent flow to settled forces.
//!
//! ```sh
//! micromamba create -y -p ./su2env -c conda-forge su2=8.5.0    # and GNU time, at /usr/bin/time
//! PATH="$PWD/su2env/bin:$PATH" cargo bench --bench su2 [-- CASE]
//! ```
//!
//! The turbulent cases need two public grids, in the folder that `GRIDS` names: `n0012_225-65.p2dfmt` of NASA's
//! Turbulence Modeling Resource, and the NPARC archive's RAE 2822 grid as Plot3D text, `rae2822_369x65.p2dfmt`.

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SONICLINE: &str = env!("CARGO_BIN_EXE_sonicline");
const ORDERS: f64 = 6.0;
/// That of drag is a tenth of it.
const LIFT_TOLERANCE: f64 = 1e-4;

/// The fastest settings known for SU2 8.5 on these cases: implicit steps inside a W-cycle.
const FASTEST: &str = "TIME_DISCRE_FLOW=EULER_IMPLICIT; MGLEVEL=3;
    MGCYCLE=W_CYCLE; MG_PRE_SMOOTH=(1,1,1,1); MG_DAMP_RESTRICTION=1; MG_DAMP_PROLONGATION=1; LINEAR_SOLVER=FGMRES;
    LINEAR_SOLVER_PREC=ILU; LINEAR_SOLVER_ITER=10; LINEAR_SOLVER_ERROR=0.1; ITER=5000";
const AIRFOIL_STEPS: &str = "CFL_NUMBER=3000; CENTRAL_JACOBIAN_FIX_FACTOR=1.5";
/// With the airfoil's steps SU2 diverges on the bump.
const CHANNEL_STEPS: &str = "CFL_NUMBER=1000; CENTRAL_JACOBIAN_FIX_FACTOR=2";
/// One cheap step, whose residual is that of uniform flow. Both codes count their orders from there.
const FIRST_STEP: &str = "TIME_DISCRE_FLOW=EULER_EXPLICIT; CFL_NUMBER=0.1; MGLEVEL=0; ITER=1";
const INVISCID: &str = "SOLVER=EULER; CONV_NUM_METHOD_FLOW=JST; JST_SENSOR_COEFF=(0.5,0.02); MARKER_EULER=(wall);
    FREESTREAM_PRESSURE=101325; FREESTREAM_TEMPERATURE=288.15";
/// The fastest known on the turbulent cases: Roe's flux, implicit steps and no multigrid.
const TURBULENT: &str = "SOLVER=RANS; KIND_TURB_MODEL=SA; REYNOLDS_LENGTH=1; FREESTREAM_NU_FACTOR=3;
    MARKER_HEATFLUX=(wall,0); MARKER_FAR=(farfield); NUM_METHOD_GRAD=GREEN_GAUSS; CONV_NUM_METHOD_TURB=SCALAR_UPWIND;
    MUSCL_TURB=NO; TIME_DISCRE_FLOW=EULER_IMPLICIT; TIME_DISCRE_TURB=EULER_IMPLICIT; LINEAR_SOLVER=FGMRES;
    LINEAR_SOLVER_PREC=ILU; LINEAR_SOLVER_ITER=20; LINEAR_SOLVER_ERROR=0.05; CONV_NUM_METHOD_FLOW=ROE; MUSCL_FLOW=YES;
    SLOPE_LIMITER_FLOW=VAN_ALBADA_EDGE; CFL_NUMBER=50; CFL_ADAPT=YES; CFL_ADAPT_PARAM=(0.7,1.2,50,1000); MGLEVEL=0;
    CONV_RESIDUAL_MINVAL=-13";
/// Enough for SU2's forces to have settled long since.
const LONG_RUN: usize = 350;
const OUR_OPTIONS: &str = "--backend cpu --precision f64 --threads 1 --set reference.length=1
    --set output.files=[\"summary\",\"surface.csv\"]";
const COMMON: &str = "MESH_FILENAME=mesh.su2; REF_DIMENSIONALIZATION=FREESTREAM_PRESS_EQ_ONE;
    REF_AREA=1; CONV_FIELD=RMS_DENSITY; HISTORY_OUTPUT=(ITER,RMS_RES,AERO_COEFF); OUTPUT_FILES=(SURFACE_CSV);
    OUTPUT_WRT_FREQ=1000000; MARKER_MONITORING=(wall); MARKER_PLOTTING=(wall)";

fn main() -> Result<()> {
    let heating = 1.0 + 0.2 * 0.675_f64.powi(2);
    let inlet = format!("{},{},1,0,0", 288.15 * heating, 101_325.0 * heating.powf(3.5));
    let channel =
        format!("MACH_NUMBER=0.675; MARKER_INLET=(total_inlet,{inlet}); MARKER_OUTLET=(pressure_outlet,101325)");
    let cases = [
        ("naca0012-vj", "256x256", "MACH_NUMBER=0.8; AOA=1.25; MARKER_FAR=(farfield)", AIRFOIL_STEPS),
        ("bump", "384x128", &channel, CHANNEL_STEPS),
    ];
    let chosen = std::env::args().skip(1).find(|word| !word.starts_with('-'));
    for (case, cells, flow, steps) in
        cases.into_iter().filter(|(case, ..)| chosen.as_ref().is_none_or(|name| name == case))
    {
        compare(case, cells, &format!("{INVISCID}; {flow}"), steps, tempfile::tempdir()?.path())?;
    }
    let turbulent = [("rae2822_369x65", [0.729, 2.31, 6.5e6, 255.56]), ("n0012_225-65", [0.15, 10.0, 6e6, 300.0])];
    for (grid, flow) in turbulent.into_iter().filter(|(grid, _)| chosen.as_ref().is_none_or(|name| name == grid)) {
        match std::env::var_os("GRIDS") {
            Some(grids) => {
                compare_turbulent(&Path::new(&grids).join(format!("{grid}.p2dfmt")), flow, tempfile::tempdir()?.path())?
            }
            None => println!("{grid}: left out, because GRIDS is not set"),
        }
    }
    Ok(())
}

/// SU2 runs once to find when its forces have settled, and is then timed up to there. sonicline stops by itself.
fn compare_turbulent(grid: &Path, [mach, alpha, reynolds, temperature]: [f64; 4], folder: &Path) -> Result<()> {
    std::fs::copy(grid, folder.join("grid.p2dfmt")).map_err(|cause| format!("{}: {cause}", grid.display()))?;
    let flow =
        format!("mach={mach},alpha={alpha},reynolds={reynolds},temperature={temperature},vortex_correction=false");
    let case = format!("grid.p2dfmt --set flow={{{flow}}}");
    timed(folder, SONICLINE, &format!("mesh {case} --export mesh.su2"))?;
    let settings = format!(
        "{TURBULENT}; MACH_NUMBER={mach}; AOA={alpha}; REYNOLDS_NUMBER={reynolds}; FREESTREAM_TEMPERATURE={temperature}"
    );
    let (_, last) = su2(folder, &format!("{settings}; ITER={LONG_RUN}"))?;
    let iterations = settled(&columns(&folder.join("history.csv"), ["CL", "CD"])?);
    let (theirs, _) = su2(folder, &format!("{settings}; ITER={iterations}"))?;

    let run = format!("run {case} {OUR_OPTIONS} --out ours");
    timed(folder, SONICLINE, &format!("{run} --set stop.orders=9 --set output.files=[\"history\"]"))?;
    let settles = settled(&columns(&folder.join("ours/history.csv"), ["cl", "cd"])?);
    let (ours, summary) = median(folder, &format!("{run} --set stop.force_tolerance={LIFT_TOLERANCE}"))?;
    let (whole, to_six_orders) = median(folder, &run)?;
    let [lift, drag, cycles] = ["cl", "cd", "cycles"].map(|key| number(&summary, key));

    println!("{}", grid.file_name().unwrap_or_default().display());
    println!("  SU2        {theirs}  CL {:.6}  CD {:.6}  {iterations} iterations", last.lift, last.drag);
    println!("  sonicline  {ours}  CL {lift:.6}  CD {drag:.6}  stops in cycle {cycles}, settled in {settles}");
    println!("  ratio      {:7.1}   {:5.1}", theirs.seconds / ours.seconds, theirs.megabytes / ours.megabytes);
    println!("  sonicline to six orders  {whole}  {} cycles", to_six_orders["cycles"]);
    Ok(())
}

/// The cost and summary of the median of five of our runs.
fn median(folder: &Path, arguments: &str) -> Result<(Cost, Value)> {
    let mut runs =
        (0..5).map(|_| timed(folder, SONICLINE, &format!("{arguments} --json"))).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
    let (cost, output) = runs.swap_remove(2);
    Ok((cost, serde_json::from_str(&output)?))
}

fn number(summary: &Value, key: &str) -> f64 {
    summary[key].as_f64().unwrap_or(f64::NAN)
}

/// The iterations until CL and CD stay within their tolerances of their last values.
fn settled(history: &[[f64; 2]]) -> usize {
    let [lift, drag] = history.last().copied().unwrap_or_default();
    let is_off = |[cl, cd]: &[f64; 2]| (cl - lift).abs().max(10.0 * (cd - drag).abs()) > LIFT_TOLERANCE;
    history.iter().rposition(is_off).map_or(1, |row| row + 2)
}

fn columns<const N: usize>(path: &Path, wanted: [&str; N]) -> Result<Vec<[f64; N]>> {
    let mut table = csv::ReaderBuilder::new().trim(csv::Trim::All).from_path(path)?;
    let names = table.headers()?.clone();
    let row = |record: csv::Result<csv::StringRecord>| {
        let (record, mut values) = (record?, [0.0; N]);
        for (value, name) in values.iter_mut().zip(wanted) {
            let column = names.iter().position(|found| found.trim_matches('"') == name);
            *value = record[column.ok_or(format!("{} has no {name}", path.display()))?].parse()?;
        }
        Ok(values)
    };
    table.records().map(row).collect()
}

fn compare(case: &str, cells: &str, flow: &str, steps: &str, folder: &Path) -> Result<()> {
    timed(folder, SONICLINE, &format!("mesh {case} --cells {cells} --export mesh.su2"))?;
    let (_, start) = su2(folder, &format!("{flow}; {FIRST_STEP}"))?;
    let (theirs, last) =
        su2(folder, &format!("{flow}; {FASTEST}; {steps}; CONV_RESIDUAL_MINVAL={}", start.residual - ORDERS))?;
    if start.residual - last.residual < ORDERS {
        return Err(format!("SU2 did not converge on {case}").into());
    }
    let solve =
        |orders: f64| median(folder, &format!("run {case} --cells {cells} {OUR_OPTIONS} --set stop.orders={orders}"));
    let ((ours, summary), (_, settled)) = (solve(ORDERS)?, solve(11.0)?);
    let [lift, drag] = ["cl", "cd"].map(|key| number(&summary, key));

    println!("{case}, {cells}");
    println!("  SU2        {theirs}  CL {:.6}  CD {:.6}", last.lift, last.drag);
    println!("  sonicline  {ours}  CL {lift:.6}  CD {drag:.6}");
    println!("  ratio      {:7.1}   {:5.1}", theirs.seconds / ours.seconds, theirs.megabytes / ours.megabytes);
    println!(
        "  from 6 to 11 orders our CL moves by {:.1e} and CD by {:.1e}",
        number(&settled, "cl") - lift,
        number(&settled, "cd") - drag
    );
    Ok(())
}

struct Cost {
    seconds: f64,
    megabytes: f64,
}

impl std::fmt::Display for Cost {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{:7.3} s {:5.0} MB", self.seconds, self.megabytes)
    }
}

/// The last line of SU2's history. `residual` is a logarithm.
struct Iteration {
    residual: f64,
    lift: f64,
    drag: f64,
}

fn su2(folder: &Path, settings: &str) -> Result<(Cost, Iteration)> {
    let lines: Vec<&str> = COMMON.split(';').chain(settings.split(';')).map(str::trim).collect();
    std::fs::write(folder.join("case.cfg"), lines.join("\n") + "\n")?;
    let (cost, _) = timed(folder, "SU2_CFD", "case.cfg")?;
    let history = columns(&folder.join("history.csv"), ["rms[Rho]", "CL", "CD"])?;
    let &[residual, lift, drag] = history.last().ok_or("SU2 wrote no history")?;
    Ok((cost, Iteration { residual, lift, drag }))
}

/// Runs a whole process, and gives its cost and its standard output.
fn timed(folder: &Path, program: &str, arguments: &str) -> Result<(Cost, String)> {
    let mut command = Command::new("/usr/bin/time");
    command.current_dir(folder).args(["-f", "%M", "-o", "peak.txt", program]).args(arguments.split_whitespace());
    // One thread, and no search by Open MPI for a network.
    command.envs([("OMP_NUM_THREADS", "1"), ("OPENBLAS_NUM_THREADS", "1"), ("OMPI_MCA_pml", "ob1")]);
    command.envs([("OMPI_MCA_btl", "self"), ("OMPI_MCA_osc", "^ucx")]);
    let start = Instant::now();
    let output = command.output().map_err(|cause| format!("cannot run /usr/bin/time: {cause}. Install GNU time."))?;
    let (seconds, text) = (start.elapsed().as_secs_f64(), String::from_utf8_lossy(&output.stdout).into_owned());
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        return Err(format!("{program} failed; the top of benches/su2.rs says what to install. {errors} {text}").into());
    }
    let kibibytes: f64 =
        std::fs::read_to_string(folder.join("peak.txt"))?.lines().last().unwrap_or_default().parse()?;
    Ok((Cost { seconds, megabytes: kibibytes / 1024.0 }, text))
}
