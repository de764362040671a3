//! `sonicline probe`.

use std::path::PathBuf;

use glam::DVec2;

use super::console::{self, Console};
use super::exit::Exit;
use super::options::{ThreadArgs, numbers};
use crate::error::{Error, Result};
use crate::format::digits::significant;
use crate::format::restart;
use crate::post::probe;

const COLUMNS: &str = "x,y,density,u,v,pressure,temperature,mach";

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("places").required(true))]
pub struct Args {
    /// The folder of a run, or its restart file
    #[arg(value_name = "RUN_DIR")]
    run: PathBuf,
    /// A point, in metres (repeatable)
    #[arg(long, group = "places", value_name = "X,Y", value_parser = |text: &str| numbers::<2>(text, "0.5,0.1"))]
    point: Vec<[f64; 2]>,
    /// The two ends of a line
    #[arg(long, group = "places", value_name = "X0,Y0,X1,Y1", value_parser = |text: &str| numbers::<4>(text, "0,0.5,3,0.5"))]
    line: Option<[f64; 4]>,
    /// The number of points on the line, its ends included
    #[arg(long, value_name = "N", default_value_t = 101, conflicts_with = "point",
        value_parser = clap::value_parser!(u32).range(2..=100_000))]
    count: u32,
    #[command(flatten)]
    threads: ThreadArgs,
}

pub fn run(args: Args) -> Result<Exit> {
    args.threads.apply();
    let (saved, console) = (restart::read_run(&args.run)?, Console { json: false, quiet: false });
    let on_line = |[x0, y0, x1, y1]: [f64; 4]| {
        (0..args.count)
            .map(move |k| DVec2::new(x0, y0).lerp(DVec2::new(x1, y1), f64::from(k) / f64::from(args.count - 1)))
    };
    let points: Vec<DVec2> =
        args.point.iter().map(|&point| point.into()).chain(args.line.into_iter().flat_map(on_line)).collect();
    let (gas, states) =
        (saved.gas, probe::states(&saved.mesh, &saved.no_slip_walls, &saved.gas, &saved.snapshot.blocks, &points));
    match states.iter().filter(|state| state.is_none()).count() {
        0 => {}
        outside if outside == points.len() => {
            return Err(Error::input("no point lies in the flow. Give x and y in metres, outside any body.")
                .about(args.run.display()));
        }
        outside => console.warn(&format!("{outside} of the points lie outside the flow, and their rows are empty.")),
    }
    if let Some(status) = saved.status.filter(|status| !status.reached_goal()) {
        console.warn(&format!("this run did not reach its goal: its status is {}.", status.name()));
    }
    let mut table = format!("{COLUMNS}\n");
    for (point, state) in points.iter().zip(states) {
        let values = state
            .map(|it| [it.density, it.velocity.x, it.velocity.y, it.pressure, gas.temperature(&it), gas.mach(&it)]);
        let cells = values.map_or(",".repeat(5), |values| values.map(|value| format!("{:?}", value as f32)).join(","));
        // Twelve digits drop the rounding of the steps along a line.
        let [x, y] = point.to_array().map(|value| significant(value, 12));
        table += &format!("{x:?},{y:?},{cells}\n");
    }
    console::output(&table);
    Ok(Exit::Done)
}
