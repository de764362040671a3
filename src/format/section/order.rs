//! Puts a file's points in one run around the section.

use glam::DVec2;

use crate::error::{Error, Result};
use crate::meshgen::section::{Listed, check_limits, size};

/// What MSES puts between the elements of a high-lift system.
const ELEMENT_SEPARATOR: DVec2 = DVec2::splat(999.0);

/// The points in order around the section, with none repeated but perhaps the first as the last.
pub fn contour(points: Vec<Listed>, notes: &mut Vec<String>) -> Result<Vec<Listed>> {
    let mut points = one_element(points)?;
    points.dedup_by_key(|point| point.at);
    if let Some(second) = second_surface(&points) {
        notes.push(format!(
            "Read as two surfaces that run the same way (Lednicer order), the second from {}.",
            points[second]
        ));
        points[..second].reverse();
        points.dedup_by_key(|point| point.at);
    }
    let mut rest = &points[..];
    let mut later_elements = Vec::new();
    while let Some(next) = next_element(rest) {
        rest = &rest[next..];
        later_elements.push(rest[0]);
    }
    match later_elements[..] {
        [] => Ok(points),
        [second, ..] => Err(several_elements(later_elements.len() + 1, second)),
    }
}

/// Without a closing separator, and without the pair of a Lednicer file that counts the points of each surface.
pub fn one_element(points: Vec<Listed>) -> Result<Vec<Listed>> {
    check_limits(&points)?;
    let elements: Vec<&[Listed]> = points.split(|it| it.at == ELEMENT_SEPARATOR).filter(|it| !it.is_empty()).collect();
    let (all, first, rest, last) = match elements[..] {
        [_, second, ..] => return Err(several_elements(elements.len(), second[0])),
        [all @ [first, _, .., last]] => (all, first, &all[1..], last),
        _ => return Err(Error::input(format!("{} points are too few. List both surfaces.", points.len()))),
    };
    let ([upper, lower], size) = (first.at.to_array(), size(rest));
    let are_whole = [upper, lower].iter().all(|count| *count >= 2.0 && count.fract() == 0.0);
    let distance = |point: &Listed| point.at.distance(first.at) / size;
    if are_whole && upper + lower == rest.len() as f64 && distance(last) > 0.05 {
        Ok(rest.into())
    } else if are_whole && rest.iter().all(|point| distance(point) > 0.6) {
        let remedy = "If none is missing, correct or delete it";
        Err(Error::input(format!("{first} counts {upper} + {lower} points, but {} follow. {remedy}.", rest.len())))
    } else {
        Ok(all.into())
    }
}

fn several_elements(count: usize, second: Listed) -> Error {
    Error::input(format!(
        "there are {count} elements, the second from {second}, and only a single one can be meshed. \
         Keep one, or bring a grid of them all, as from Gmsh."
    ))
}

/// Where the list jumps back to its start, to run along the section again.
fn second_surface(points: &[Listed]) -> Option<usize> {
    let (first, last, size) = (points.first()?.at, points.last()?.at, size(points));
    (2..points.len() - 1).find(|&k| {
        let at = points[k].at;
        at.distance(points[k - 1].at) > 0.7 * size && at.distance(first) < 0.2 * size && at.distance(last) > 0.3 * size
    })
}

/// Where the list, having come back to its start, goes on to something else.
fn next_element(points: &[Listed]) -> Option<usize> {
    let from_start = |point: &Listed| point.at.distance(points[0].at);
    let mut reach = 0.0_f64;
    let closed = (1..points.len().saturating_sub(3)).find(|&k| {
        let [before, here, after] = [points[k - 1], points[k], points[k + 1]];
        reach = reach.max(from_start(&here));
        let leaps = after.at.distance(here.at) > 3.0 * here.at.distance(before.at);
        let interrupted = leaps || after.number > here.number + 1;
        from_start(&here) < reach * if interrupted { 0.03 } else { 1e-6 }
    })?;
    points[closed + 1..].iter().any(|point| from_start(point) > 0.1 * reach).then_some(closed + 1)
}
