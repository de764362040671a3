//! Tables of a wall's points. docs/channels.md lists the forms that are read.

use std::path::Path;

use glam::DVec2;

use super::delimited::Line;
use super::profile::{self, Kind, Size};
use super::{rows, text};
use crate::error::{Error, Result};
use crate::meshgen::section::{Listed, check_limits};
use crate::meshgen::wall::turn;

const WALLS: Kind = Kind {
    positions: "x axial position distance length z",
    sizes: &[
        Size { names: "y r radius height h z", power: 1, factor: 1.0 },
        Size { names: "diameter d", power: 1, factor: 0.5 },
    ],
    is_drawing: true,
};
/// A row that is out of order must fit between its new neighbours this well.
const SORTED_TURN: f64 = 10_f64.to_radians();

pub struct WallTable {
    /// In metres, with x rising.
    pub points: Vec<DVec2>,
    pub notes: Vec<String>,
}

pub fn read(path: &Path) -> Result<WallTable> {
    let mut wall = text::load(path, parse)?;
    wall.notes.iter_mut().for_each(|note| *note = format!("{}: {note}", path.display()));
    Ok(wall)
}

/// Whether a file is meant as a wall, even a faulty one: its points run one way, and do not come back as a section's do.
pub fn looks_like_wall(path: &Path) -> bool {
    let Ok(text) = text::read(path).and_then(|bytes| text::decode(&bytes)) else { return false };
    let lines = rows::lines(&text);
    let rows: Vec<&[f64]> = lines.iter().map(Line::numbers).filter(|numbers| numbers.len() > 1).collect();
    // The first row of a section may be its two counts of points, which would hide that x turns back.
    let rows = &rows[usize::from(rows.len() > 3)..];
    let rises = rows.windows(2).filter(|pair| pair[1][0] > pair[0][0]).count();
    let [low, high] = rows.iter().fold([f64::MAX, f64::MIN], |[low, high], row| [low.min(row[0]), high.max(row[0])]);
    let travel: f64 = rows.windows(2).map(|pair| (pair[1][0] - pair[0][0]).abs()).sum();
    let runs_one_way = rises > 0 && travel < 1.5 * (high - low) && rows.iter().all(|row| row.len() == 2);
    runs_one_way || parse(&text).is_ok()
}

pub(super) fn parse(text: &str) -> Result<WallTable> {
    let (lines, mut notes) = (rows::lines(text), Vec::new());
    let profile = profile::read(&lines, &WALLS)?;
    notes.extend(match profile.scale {
        None => Some("x and y are ratios, which count as metres unless mesh.scale converts them.".into()),
        Some(DVec2::ONE) => None,
        Some(DVec2 { x, y }) => {
            Some(format!("By its heading, x is multiplied by {x} and y by {y} to give metres, before any mesh.scale."))
        }
    });
    let points = profile.rows.into_iter().map(|(line, at)| Listed::on_line(at, line.number)).collect();
    Ok(WallTable { points: ordered(points, &mut notes)?, notes })
}

/// The points with x rising. A few may stand out of order, as when a mesher lists a curve's ends first.
pub fn ordered(mut points: Vec<Listed>, notes: &mut Vec<String>) -> Result<Vec<DVec2>> {
    check_limits(&points)?;
    points.dedup_by_key(|point| point.at);
    if points.windows(2).filter(|pair| pair[1].at.x < pair[0].at.x).count()
        > points.len() / 2 - usize::from(points.len() == 2)
    {
        points.reverse();
    }
    let back = points.windows(2).find(|pair| pair[1].at.x < pair[0].at.x).map(|pair| pair[0].and(pair[1]));
    let mut order: Vec<usize> = (0..points.len()).collect();
    order.sort_by(|&a, &b| points[a].at.x.total_cmp(&points[b].at.x));
    order.dedup_by_key(|k| points[*k].at);
    let sorted: Vec<DVec2> = order.iter().map(|&k| points[k].at).collect();
    if let Some(places) = back {
        let jumps: Vec<usize> = (1..order.len()).filter(|&k| order[k] != order[k - 1] + 1).collect();
        let step = |k: usize| sorted[k].x - sorted[k - 1].x;
        let longest = (1..order.len()).filter(|k| jumps.binary_search(k).is_err()).map(step).fold(0.0, f64::max);
        let fits = |&k: &usize| turn(&sorted, k - 1).max(turn(&sorted, k)) < SORTED_TURN && step(k) <= 3.0 * longest;
        if jumps.len() > 4 + order.len() / 20 || !jumps.iter().all(fits) {
            return Err(Error::input(format!(
                "x turns back between {places}. A wall runs one way along x: look for a mistyped number, or \
                 sort the rows."
            )));
        }
        notes.push(format!("x turns back between {places}. Sorted by x the points make a smooth wall, so they are."));
    }
    if sorted.len() < 2 {
        return Err(Error::input("a wall needs two or more points."));
    }
    let least = 1e-9 * (sorted[sorted.len() - 1].x - sorted[0].x);
    match (1..sorted.len()).find(|&k| sorted[k].x - sorted[k - 1].x <= least) {
        Some(k) => Err(Error::input(format!(
            "{} have the same x. Give the step some length, or bring a grid file with a block on each side.",
            points[order[k - 1]].and(points[order[k]])
        ))),
        None => Ok(sorted),
    }
}
