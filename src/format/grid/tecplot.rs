//! Tecplot's text format: ordered zones, and finite-element zones of quadrilaterals.

use std::collections::HashMap;

use glam::DVec2;

use super::contents::{Contents, check_blanking, damaged, volume, wholes};
use super::cursor::{Cursor, Scalar, cut_short, number, quoted};
use super::elements::{Elements, Shape, three_dimensional};
use crate::error::{Error, Result};
use crate::format::text::words;
use crate::format::units::{self, Unit, is_among};

/// Repeat counts shorten no real grid by more than this.
const MOST_NUMBERS_PER_BYTE: usize = 16;

/// Words that may stand beside the letter of a coordinate.
const COORDINATE: &str = "coordinate coord coor grid position pos";

enum Zone {
    Cells(Contents),
    /// The edges of a zone of lines, which may name a boundary.
    Lines(Vec<[DVec2; 2]>),
}

/// The lines between two runs of data.
#[derive(Default)]
struct Header {
    variables: Vec<String>,
    has_zone: bool,
    /// The zone's `key = value` pairs, in lower case but for its title.
    keys: HashMap<String, String>,
}

/// A zone that is a line of points is a table, and no grid.
pub fn has_cells(head: &[u8]) -> bool {
    let header = Header::read(&mut Cursor::new(head));
    let is_plane = ["i", "j", "k"].iter().filter(|key| header.count(&[key]).is_some_and(|count| count > 1)).count() > 1;
    header.has_zone && (is_plane || header.count(&["e", "elements"]).is_some() && !header.says("lineseg"))
}

pub fn parse(bytes: &[u8]) -> Result<Contents> {
    let (mut file, mut variables) = (Cursor::new(bytes), Vec::new());
    let (mut zones, mut lines, mut first_time, mut later) = (Vec::new(), Vec::new(), None, 0);
    loop {
        let mut header = Header::read(&mut file);
        if !header.has_zone {
            break;
        }
        if !header.variables.is_empty() {
            variables = std::mem::take(&mut header.variables);
        }
        let time = header.keys.get("solutiontime").and_then(|time| number(time.as_bytes()));
        first_time = first_time.or(time);
        match header.zone(&mut file, &variables, MOST_NUMBERS_PER_BYTE * bytes.len())? {
            _ if time.is_some() && time != first_time => later += 1,
            Zone::Cells(contents) => zones.push(contents),
            Zone::Lines(edges) => lines.extend(header.keys.remove("t").map(|title| (title, edges))),
        }
    }
    if !file.word().is_empty() {
        return Err(file.error("the zone holds more than it claims"));
    }
    let mut contents = Contents::merged(zones)?;
    contents.name_faces(lines);
    contents.notes.extend((later > 0).then(|| format!("{later} zone(s) of a later SOLUTIONTIME are left out.")));
    Ok(contents)
}

impl Header {
    fn read(file: &mut Cursor) -> Self {
        let mut text = String::new();
        while !file.rest().is_empty() {
            let mut ahead = file.clone();
            let line = ahead.line().trim_ascii();
            if line.first().is_some_and(|first| b"0123456789+-.".contains(first)) {
                break;
            }
            if !line.starts_with(b"#") {
                text.extend([&String::from_utf8_lossy(line), " "]);
            }
            *file = ahead;
        }
        let (tokens, mut header, mut in_variables) = (tokens(&text), Self::default(), false);
        for (k, token) in tokens.iter().map(|token| token.to_lowercase()).enumerate() {
            if let Some(["=", value]) = tokens.get(k + 1..k + 3) {
                in_variables = token == "variables";
                let value = if token == "t" { value.trim().into() } else { value.to_lowercase() };
                header.keys.insert(token, value);
            } else if token == "zone" || token.ends_with("auxdata") {
                (header.has_zone, in_variables) = (header.has_zone || token == "zone", false);
            } else if in_variables && token != "=" {
                match header.variables.last_mut() {
                    Some(name) if token.starts_with(['(', '[']) => *name += &token,
                    _ => header.variables.push(token),
                }
            }
        }
        header
    }

    fn count(&self, keys: &[&str]) -> Option<usize> {
        keys.iter().find_map(|&key| self.keys.get(key)?.parse().ok())
    }

    fn says(&self, word: &str) -> bool {
        ["f", "datapacking", "zonetype", "et"].iter().any(|&key| self.keys.get(key).is_some_and(|it| it.contains(word)))
    }

    /// Whether a variable, counted from 1, is in a list such as `([3-5, 7] = cellcentered)`.
    fn is_in_cells(&self, variable: usize) -> bool {
        let holds = |range: &str| {
            let (from, to) = range.split_once('-').unwrap_or((range, range));
            from.trim().parse().is_ok_and(|from: usize| from <= variable)
                && to.trim().parse().is_ok_and(|to: usize| variable <= to)
        };
        let mut sets = self.keys.get("varlocation").into_iter().flat_map(|list| list.split('['));
        sets.any(|set| {
            set.split_once(']').is_some_and(|(set, place)| place.contains("cell") && set.split(',').any(holds))
        })
    }

    fn zone(&self, file: &mut Cursor, variables: &[String], most: usize) -> Result<Zone> {
        if ["varsharelist", "passivevarlist", "connectivitysharezone", "d"]
            .iter()
            .any(|&key| self.keys.contains_key(key))
        {
            return Err(Error::input("its zones share data. Save it from Tecplot without sharing."));
        }
        if ["tetra", "polyhedron"].iter().any(|shape| self.says(shape)) {
            return Err(three_dimensional("it has solid elements"));
        }
        if self.says("polygon") {
            return Err(Error::input("the mesh has polygons. Export it as quadrilaterals."));
        }
        let size = ["i", "j", "k"].map(|key| self.count(&[key]).unwrap_or(1));
        // Old files count the nodes by I and the elements by J.
        let is_old = self.says("fepoint") || self.says("feblock");
        let elements = self.count(&["e", "elements"]).or(is_old.then_some(size[1]));
        let product = |counts: [usize; 3]| counts.into_iter().fold(1, usize::saturating_mul);
        let points = self.count(&["n", "nodes"]).unwrap_or(if is_old { size[0] } else { product(size) });
        let cells = elements.unwrap_or(product(size.map(|count| count.max(2) - 1)));
        let in_first_row = || {
            let mut row = Cursor::new(file.clone().line());
            std::iter::from_fn(|| Some(row.word()).filter(|word| !word.is_empty())).count()
        };
        let width = if !variables.is_empty() {
            variables.len()
        } else if self.says("block") {
            2
        } else {
            in_first_row()
        };
        let by_blocks = self.says("block") || self.keys.contains_key("varlocation");
        let lengths: Vec<usize> = (1..=width).map(|k| if self.is_in_cells(k) { cells } else { points }).collect();
        let values = values(file, lengths.iter().copied().fold(0, usize::saturating_add), most)?;
        let (axes, unit) = axes(variables, width)?;
        if axes.iter().any(|&axis| lengths[axis] != points) {
            return Err(Error::input("its coordinates are those of the cells' centres. Save those of the nodes."));
        }
        let column = |variable: usize| {
            let (start, stride) = if by_blocks { (lengths[..variable].iter().sum(), 1) } else { (variable, width) };
            values.iter().skip(start).step_by(stride).take(lengths[variable]).copied()
        };
        variables.iter().enumerate().try_for_each(|(k, name)| check_blanking(name, || Ok(column(k).collect())))?;
        let mut xyz = vec![0.0; 3 * points];
        for (axis, &variable) in axes.iter().enumerate() {
            column(variable).enumerate().for_each(|(point, value)| xyz[3 * point + axis] = value);
        }
        let point = |node: usize| xyz.as_chunks::<3>().0.get(node).map_or(DVec2::NAN, |it| DVec2::from_slice(it));
        let mut contents = if let Some(count) = elements {
            let shapes =
                [("lineseg", Shape::Line, 2), ("triangle", Shape::Polygon, 3), ("brick", Shape::Hexahedron, 8)];
            let (_, shape, corners) = shapes.into_iter().find(|it| self.says(it.0)).unwrap_or(("", Shape::Polygon, 4));
            let nodes = wholes(&file.numbers(count.saturating_mul(corners), Scalar::Signed(4))?)?;
            let nodes: Vec<usize> = nodes.into_iter().map(|node| node.wrapping_sub(1)).collect();
            if shape == Shape::Line {
                return Ok(Zone::Lines(nodes.as_chunks().0.iter().map(|ends| ends.map(point)).collect()));
            }
            let mut mesh = Elements::with_points(&xyz);
            nodes.chunks(corners).try_for_each(|nodes| mesh.add(shape, nodes, &[]))?;
            mesh.into_contents("Tecplot")?
        } else if size.iter().filter(|&&count| count > 1).count() < 2 {
            return Ok(Zone::Lines((1..points).map(|k| [k - 1, k].map(point)).collect()));
        } else {
            Contents::of_volumes(&[volume(size, &xyz)], "Tecplot")?
        };
        contents.declared.unit = unit;
        Ok(Zone::Cells(contents))
    }
}

/// Words, equals signs, quoted strings without their quotes, and groups in brackets.
fn tokens(mut text: &str) -> Vec<&str> {
    let (mut tokens, divides) = (Vec::new(), |c: char| c.is_whitespace() || c == ',');
    while let Some(first) = text.trim_start_matches(divides).chars().next() {
        text = text.trim_start_matches(divides);
        let closed = |mark: char| text[1..].find(mark).map_or(text.len(), |at| at + 2);
        let length = match first {
            '=' => 1,
            '"' | '\'' => closed(first),
            '(' => closed(')'),
            _ => text.find(|c| divides(c) || c == '=' || c == '"').unwrap_or(text.len()),
        };
        tokens.push(text[..length].trim_matches(['"', '\'']));
        text = &text[length..];
    }
    tokens
}

/// The variables that are x, y and z, and their unit. A radius may stand for y. Without names they are the first two.
fn axes(variables: &[String], width: usize) -> Result<(Vec<usize>, Unit)> {
    let named = |axis: &str| {
        let names = format!("{axis} coordinate{axis} {axis}coordinate {axis}coord");
        let is_axis = |label: &String| {
            let mut words = words(label.split(['(', '[', '/']).next().unwrap_or_default());
            words.retain(|word| !is_among(word, COORDINATE) && !matches!(units::named(word), Some(Unit::Metres(_))));
            matches!(&words[..], [word] if is_among(word, &names))
        };
        let index = variables.iter().position(is_axis)?;
        let unit = units::of_label(&variables[index], &format!("{names} {COORDINATE}"), 1);
        Some((index, if matches!(unit, Unit::Ratio | Unit::Chords(_)) { Unit::Absent } else { unit }))
    };
    let mut found: Vec<(usize, Unit)> = ["x", "y", "z"].into_iter().filter_map(named).collect();
    found.extend(named("r").filter(|_| found.len() == 1));
    let mut units: Vec<Unit> = found.iter().map(|it| it.1).filter(|unit| *unit != Unit::Absent).collect();
    units.dedup();
    let are_nameless = variables.iter().all(|name| words(name).iter().all(|word| word == "v"));
    match (found.len(), &units[..]) {
        (2.., [] | [_]) => Ok((found.iter().map(|it| it.0).collect(), units.pop().unwrap_or_default())),
        (2.., _) => Err(Error::input("its coordinates have different units. Save them in one.")),
        _ if width > 1 && are_nameless => Ok((vec![0, 1], Unit::Absent)),
        _ if width > 1 => {
            Err(Error::input("no two of its VARIABLES are named as coordinates. Name them \"X\" and \"Y\"."))
        }
        _ => Err(damaged("the zone has no x and y")),
    }
}

/// `3*0.5` is three numbers.
fn values(file: &mut Cursor, count: usize, most: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    while values.len() < count {
        let word = file.word();
        if word.is_empty() || count > most {
            return Err(cut_short());
        }
        if word.starts_with(b"#") {
            file.line();
            continue;
        }
        let (repeats, value) = match word.iter().position(|&byte| byte == b'*') {
            Some(star) => (number(&word[..star]), number(&word[star + 1..])),
            None => (Some(1.0), number(word)),
        };
        let fault = || file.error(format!("{} is not a finite number", quoted(word)));
        let (repeats, value) =
            repeats.zip(value).filter(|it| it.0 <= (count - values.len()) as f64).ok_or_else(fault)?;
        values.extend(std::iter::repeat_n(value, repeats as usize));
    }
    Ok(values)
}
