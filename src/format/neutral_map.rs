//! Neutral Map Files, which name the boundaries and joins of the Plot3D grid of the same stem.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::text;
use super::units::is_among;
use crate::error::{Error, Result};
use crate::folder::{Written, atomic};
use crate::mesh::{Block, BySide, Domain, Join, JoinEditor, Mesh, Role, Side, Span};

/// Words in the boundary names of FUN3D, CFL3D, VULCAN and Construct2D.
const ROLES: [(&[&str], Role); 5] = [
    (&["symmetry", "axis"], Role::Symmetry),
    (&["farfield", "freestream", "riem"], Role::Farfield),
    (&["inflow", "inlet"], Role::Inlet),
    (&["outflow", "outlet", "backpressure", "extrap"], Role::Outlet),
    (&["wall", "visc", "solid", "tangency", "slip"], Role::Wall),
];
/// Words in the names of walls that slip in viscous flow too.
const SLIPPING: [&str; 4] = ["inviscid", "tangency", "euler", "slip"];
const JOINS: [&str; 3] = ["onetoone", "1to1", "periodic"];

/// The role that the words in a boundary's type or name stand for, or else what is wrong with it.
pub(super) fn role_named(name: &str) -> std::result::Result<Role, &'static str> {
    let name = squeezed(name);
    let named = ROLES.iter().filter(|(keys, _)| keys.iter().any(|key| name.contains(key)));
    match named.map(|&(_, role)| role).collect::<Vec<_>>()[..] {
        // A plane of symmetry slips, and a far field lets gas in and out.
        [role] | [role @ Role::Symmetry, Role::Wall] | [role @ Role::Farfield, .., Role::Inlet | Role::Outlet] => {
            Ok(role)
        }
        [] => Err("unknown"),
        _ => Err("ambiguous"),
    }
}

/// Whether a wall of this type or name slips in viscous flow too.
pub(super) fn slips(name: &str) -> bool {
    let named = |keys: &[&str]| keys.iter().any(|key| squeezed(name).contains(key));
    named(&SLIPPING) && !named(&["noslip", "nonslip"])
}

/// Whether a type or name stands for the axis of axisymmetric flow. A "symmetry axis" may be that of a planar one.
pub(super) fn names_axis(name: &str) -> bool {
    let words = text::words(name);
    let has = |list: &str| words.iter().any(|word| is_among(word, list));
    words.len() == 1 && has("axisymmetric bcdegenerateline") || has("axis") && !has("symmetry sym symm")
}

/// Whether a map has an axis, or planes that are periodic by an angle, such as NASA's `periodic_1deg`.
pub(super) fn is_axisymmetric(path: &Path) -> bool {
    let declares =
        |kind: &&str| names_axis(kind) || squeezed(kind).starts_with("periodic") && squeezed(kind).contains("deg");
    text::load(path, |text| Ok(text.lines().any(|line| words(line).first().is_some_and(declares)))).unwrap_or(false)
}

fn squeezed(name: &str) -> String {
    name.chars().filter(char::is_ascii_alphanumeric).collect::<String>().to_ascii_lowercase()
}

/// The map file of a grid, if there is one.
pub fn beside(grid: &Path) -> Option<PathBuf> {
    let grid = if grid.extension().is_some_and(|ending| ending == "gz") { &grid.with_extension("") } else { grid };
    ["nmf", "NMF"].into_iter().map(|extension| grid.with_extension(extension)).find(|map| map.is_file())
}

/// Gives the boundaries the roles in a map file. One listed there overrides a join found from the points.
pub fn apply(path: &Path, domain: &mut Domain) -> Result<()> {
    let text = text::decode(&text::read(path)?).map_err(|error| error.about(path.display()))?;
    read(&text, domain).map_err(|error| {
        let remedy = "Correct the map file, or move it away and give [[boundary]] entries.";
        Error::input(format!("{}: {error}. {remedy}", path.display()))
    })?;
    let name = |span, role: Role| if domain.slip_walls.contains(span) { "slip wall" } else { role.name() };
    let roles = domain.roles.iter().map(|(span, role)| format!(" {span}: {}.", name(span, *role))).collect::<String>();
    domain.notes.push(format!("Boundaries are from {}, with the values of [flow].{roles}", path.display()));
    Ok(())
}

/// Writes the map of a grid as `plot3d::write` lays it out.
pub fn write(path: &Path, mesh: &Mesh, boundaries: &[(Span, &str)]) -> Result<Written> {
    let face = |span: Span, reversed: bool| {
        let (from, to) = if reversed { (span.end + 1, span.start + 1) } else { (span.start + 1, span.end + 1) };
        let ranges = if span.side.axis() == 1 { [from, to, 1, 1] } else { [1, 1, from, to] };
        format!("{:4} {:2}{}", span.block + 1, span.side as usize + 3, ranges.map(|n| format!(" {n:5}")).concat())
    };
    atomic::write(path, |out| {
        writeln!(out, "# Neutral Map File\n# Block IDIM JDIM KDIM\n{}\n", mesh.blocks.len())?;
        for (block, number) in mesh.blocks.iter().zip(1..) {
            writeln!(out, "{number} {} {} 1", block.ni + 1, block.nj + 1)?;
        }
        writeln!(out, "\n# Type B1 F1 S1 E1 S2 E2 B2 F2 S1 E1 S2 E2 Swap")?;
        for &(span, kind) in boundaries {
            writeln!(out, "{:18} {}", kind.to_uppercase(), face(span, false))?;
        }
        mesh.joins.iter().try_for_each(|&Join { a, b, reversed }| {
            let swap = if a.side.axis() == b.side.axis() { "FALSE" } else { "TRUE" };
            writeln!(out, "{:18} {} {} {swap}", "ONE_TO_ONE", face(a, false), face(b, reversed))
        })
    })
}

fn read(text: &str, domain: &mut Domain) -> Result<()> {
    let mut lines = text.lines().zip(1..).filter_map(|(line, number)| {
        let words = words(line);
        (!words.is_empty()).then_some((number, words))
    });
    let blocks = domain.mesh.blocks.len();
    let on_line = |number: usize| move |error: Error| error.about(format_args!("line {number}"));
    let mut header = || lines.next().ok_or_else(|| Error::input("the file ends before its list of blocks does"));
    let (number, count) = header()?;
    let [count] = integers(&count).map_err(on_line(number))?;
    if count != blocks {
        return Err(on_line(number)(Error::input(format!("it lists {count} blocks, and the grid has {blocks}"))));
    }
    let mut thin = Vec::new();
    for block in &domain.mesh.blocks {
        let (number, size) = header()?;
        thin.push(thin_index(&size, block).map_err(on_line(number))?);
    }
    let mut lines: Vec<_> = lines.collect();
    if thin.iter().all(|&thin| thin == 2) && lines.iter().any(|(_, words)| is_planar_entry(words)) {
        lines.iter_mut().for_each(|(_, words)| renumber_planar_faces(words));
    }
    let mut laid = Laid { joins: JoinEditor::new(&domain.mesh.joins), roles: BySide::default() };
    lines
        .iter()
        .try_for_each(|&(number, ref words)| entry(words, &thin, domain, &mut laid).map_err(on_line(number)))?;
    domain.mesh.joins = laid.joins.finish();
    Ok(())
}

/// In Construct2D's two-dimensional map, faces 1 and 2 are lines. In any other they are planes.
fn is_planar_entry(words: &[&str]) -> bool {
    matches!(words, [_, _, "1" | "2", _, _, "1", "1", ..])
}

/// That map has faces 1 to 4 for imin, imax, jmin and jmax, and gives the range along each first.
fn renumber_planar_faces(words: &mut [&str]) {
    for face in words[1..].chunks_exact_mut(6) {
        let Some(side) = ["1", "2", "3", "4"].iter().position(|number| *number == face[1]) else { continue };
        face[1] = ["3", "4", "5", "6"][side];
        if side > 1 {
            face[2..].rotate_left(2);
        }
    }
}

/// What the lines so far have made of the boundary.
struct Laid {
    joins: JoinEditor,
    roles: BySide<(Span, Role)>,
}

/// A quoted name is one word, spaces and all.
fn words(line: &str) -> Vec<&str> {
    let data = line.split('#').next().unwrap_or_default().trim();
    let quoted = data.strip_prefix(['\'', '"']).and_then(|rest| rest.split_once(['\'', '"']));
    let rest = quoted.map_or(data, |(_, rest)| rest).split(|c: char| c.is_whitespace() || matches!(c, ',' | '\\'));
    quoted.map(|(name, _)| name).into_iter().chain(rest.filter(|word| !word.is_empty())).collect()
}

fn integers<const N: usize>(words: &[&str]) -> Result<[usize; N]> {
    let found: Vec<usize> = words.iter().take(N).map_while(|word| word.parse().ok().filter(|&n| n > 0)).collect();
    let wanted = || if N == 1 { "a whole number".into() } else { format!("{N} whole numbers") };
    found.try_into().map_err(|_| Error::input(format!("expected {} from 1 up", wanted())))
}

/// The map's index that the plane does not have. A map may describe the 3D form of a 2D file.
fn thin_index(words: &[&str], block: &Block) -> Result<usize> {
    let [_, size @ ..] = integers::<4>(words)?;
    let points = [block.ni + 1, block.nj + 1];
    let fits = |&thin: &usize| size[thin] <= 2 && (0..3).filter(|&n| n != thin).map(|n| size[n]).eq(points);
    (0..3).rev().find(fits).ok_or_else(|| {
        let ([i, j, k], [ni, nj]) = (size, points);
        Error::input(format!("it describes a block of {i} x {j} x {k} points, and the grid's has {ni} x {nj}"))
    })
}

fn entry(words: &[&str], thin: &[usize], domain: &mut Domain, laid: &mut Laid) -> Result<()> {
    let name = squeezed(words[0]);
    let named = |keys: &[&str]| keys.iter().any(|key| name.contains(key));
    let Some((span, backward)) = face(&words[1..], thin, &domain.mesh.blocks)? else { return Ok(()) };
    if named(&JOINS) && words.len() > 8 {
        let other = face(&words[7..], thin, &domain.mesh.blocks)?;
        let (b, other_backward) = other.ok_or_else(|| Error::input("it joins a side to the plane of the grid"))?;
        return add_join(Join { a: span, b, reversed: backward != other_backward }, &domain.mesh.blocks, laid);
    }
    let role = match role_named(&name) {
        Ok(role) => role,
        Err(fault) => {
            domain.notes.push(format!("The map's type {:?} on {span} is {fault} and was left out.", words[0]));
            return Ok(());
        }
    };
    check_unclaimed(span, laid)?;
    laid.joins.unjoin(span);
    laid.roles.beside_mut(span).push((span, role));
    domain.roles.push((span, role));
    if role == Role::Wall && slips(&name) {
        domain.slip_walls.push(span);
    }
    Ok(())
}

/// A span and whether its range runs backward; `None` for the two faces that lie in the plane.
fn face(words: &[&str], thin: &[usize], blocks: &[Block]) -> Result<Option<(Span, bool)>> {
    let [block, face, ranges @ ..] = integers::<6>(words)?;
    if block > blocks.len() || face > 6 {
        return Err(Error::input(format!("the grid has no face {face} of block {block}")));
    }
    // Faces 1 to 6 are kmin, kmax, imin, imax, jmin, jmax; the two ranges follow in cyclic order.
    let (block, thin, constant) = (block - 1, thin[block - 1], [2, 0, 1][(face - 1) / 2]);
    if constant == thin {
        return Ok(None);
    }
    let running = 3 - constant - thin;
    let side = Side::ALL[2 * usize::from(constant > running) + (face - 1) % 2];
    let range = if running == (constant + 1) % 3 { &ranges[..2] } else { &ranges[2..] };
    let span = Span { block, side, start: range[0].min(range[1]) - 1, end: range[0].max(range[1]) - 1 };
    if span.start == span.end || span.end > side.faces(&blocks[block]) {
        return Err(Error::input(format!("{span} is not part of {}", Span::whole(blocks, block, side))));
    }
    Ok(Some((span, range[0] > range[1])))
}

fn check_unclaimed(span: Span, laid: &Laid) -> Result<()> {
    match laid.roles.on(span.block, span.side).iter().find(|(other, _)| other.overlaps(span)) {
        Some((other, role)) => Err(Error::input(format!("{span} overlaps the {} on {other}", role.name()))),
        None => Ok(()),
    }
}

/// Joins that meet have been found already; one with a translation between its spans is periodic.
fn add_join(join: Join, blocks: &[Block], laid: &mut Laid) -> Result<()> {
    let Join { a, b, .. } = join;
    check_unclaimed(a, laid)?;
    check_unclaimed(b, laid)?;
    let end = |k| a.side.point(&blocks[a.block], k);
    let size = a.faces().map(|k| end(k).distance(end(k + 1))).sum::<f64>();
    let parallel = |k| join.shift_at(blocks, k).distance(join.shift(blocks)) <= 1e-6 * size;
    if a.faces().len() != b.faces().len() || !(a.start..=a.end).all(parallel) {
        return Err(Error::input(format!("it joins {a} to {b}, but their points do not match")));
    }
    if join.is_periodic(blocks) {
        laid.joins.unjoin(a);
        laid.joins.unjoin(b);
        laid.joins.add(join);
    }
    Ok(())
}
