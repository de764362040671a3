//! SU2 and sonicline on the same grids, one after the other, one thread each, to six orders.
//!
//! ```sh
//! micromamba create -y -p ./su2env -c conda-forge su2=8.5.0    # and GNU time, at /usr/bin/time
//! PATH="$PWD/su2env/bin:$PATH" cargo bench --bench su2 [-- CASE]
//! ```

use std::error::Error;
use std::path::Path;
use std::process::Command;
use std::time::Instant;

use serde_json::Value;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const SONICLINE: &str = env!("CARGO_BIN_EXE_sonicline");
const ORDERS: f64 = 6.0;

/// The fastest settings known for SU2 8.5 on these cases: implicit steps inside a W-cycle.
const FASTEST: &str = "TIME_DISCRE_FLOW=EULER_IMPLICIT; MGLEVEL=3;
    MGCYCLE=W_CYCLE; MG_PRE_SMOOTH=(1,1,1,1); MG_DAMP_RESTRICTION=1; MG_DAMP_PROLONGATION=1; LINEAR_SOLVER=FGMRES;
    LINEAR_SOLVER_PREC=ILU; LINEAR_SOLVER_ITER=10; LINEAR_SOLVER_ERROR=0.1; ITER=5000";
const AIRFOIL_STEPS: &str = "CFL_NUMBER=3000; CENTRAL_JACOBIAN_FIX_FACTOR=1.5";
/// With the airfoil's steps SU2 diverges on the bump.
const CHANNEL_STEPS: &str = "CFL_NUMBER=1000; CENTRAL_JACOBIAN_FIX_FACTOR=2";
/// One cheap step, whose residual is that of uniform flow. Both codes count their orders from there.
const FIRST_STEP: &str = "TIME_DISCRE_FLOW=EULER_EXPLICIT; CFL_NUMBER=0.1; MGLEVEL=0; ITER=1";
const COMMON: &str = "SOLVER=EULER; CONV_NUM_METHOD_FLOW=JST; JST_SENSOR_COEFF=(0.5,0.02); MESH_FILENAME=mesh.su2;
    FREESTREAM_PRESSURE=101325; FREESTREAM_TEMPERATURE=288.15; REF_DIMENSIONALIZATION=FREESTREAM_PRESS_EQ_ONE;
    REF_AREA=1; CONV_FIELD=RMS_DENSITY; HISTORY_OUTPUT=(ITER,RMS_RES,AERO_COEFF); OUTPUT_FILES=(SURFACE_CSV);
    OUTPUT_WRT_FREQ=1000000; MARKER_EULER=(wall); MARKER_MONITORING=(wall); MARKER_PLOTTING=(wall)";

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
        compare(case, cells, flow, steps, tempfile::tempdir()?.path())?;
    }
    Ok(())
}

fn compare(case: &str, cells: &str, flow: &str, steps: &str, folder: &Path) -> Result<()> {
    timed(folder, SONICLINE, &format!("mesh {case} --cells {cells} --export mesh.su2"))?;
    let (_, start) = su2(folder, &format!("{flow}; {FIRST_STEP}"))?;
    let (theirs, last) =
        su2(folder, &format!("{flow}; {FASTEST}; {steps}; CONV_RESIDUAL_MINVAL={}", start.residual - ORDERS))?;
    if start.residual - last.residual < ORDERS {
        return Err(format!("SU2 did not converge on {case}").into());
    }
    let solve = |orders: f64| -> Result<(Cost, Value)> {
        let options = "--backend cpu --precision f64 --threads 1 --set reference.length=1 --set output.files=[\"summary\",\"surface\"]";
        let (cost, output) = timed(
            folder,
            SONICLINE,
            &format!("run {case} --cells {cells} {options} --set stop.orders={orders} --json"),
        )?;
        Ok((cost, serde_json::from_str(&output)?))
    };
    let mut runs = (0..5).map(|_| solve(ORDERS)).collect::<Result<Vec<_>>>()?;
    runs.sort_by(|a, b| a.0.seconds.total_cmp(&b.0.seconds));
    let ((ours, summary), (_, settled)) = (&runs[runs.len() / 2], solve(11.0)?);
    let number = |summary: &Value, key: &str| summary[key].as_f64().unwrap_or(f64::NAN);
    let [lift, drag] = ["cl", "cd"].map(|key| number(summary, key));

    println!("{case}, {cells}");
    println!(
        "  SU2        {:7.3} s {:5.0} MB  CL {:.6}  CD {:.6}",
        theirs.seconds, theirs.megabytes, last.lift, last.drag
    );
    println!(
        "  sonicline  {:7.3} s {:5.0} MB  CL {lift:.6}  CD {drag:.6}  (median of 5)",
        ours.seconds, ours.megabytes
    );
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
    let mut history = csv::ReaderBuilder::new().trim(csv::Trim::All).from_path(folder.join("history.csv"))?;
    let names = history.headers()?.clone();
    let last = history.records().last().ok_or("SU2 wrote no history")??;
    let value = |name: &str| -> Result<f64> {
        let column = names
            .iter()
            .position(|found| found.trim_matches('"') == name)
            .ok_or(format!("SU2's history has no {name}"))?;
        Ok(last[column].parse()?)
    };
    Ok((cost, Iteration { residual: value("rms[Rho]")?, lift: value("CL")?, drag: value("CD")? }))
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
    let kibibytes: f64 = std::fs::read_to_string(folder.join("peak.txt"))?.trim().parse()?;
    Ok((Cost { seconds, megabytes: kibibytes / 1024.0 }, text))
}
