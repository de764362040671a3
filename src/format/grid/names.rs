//! What the names and periodic pairs in a grid file say about its boundary.

use std::collections::{BTreeMap, BTreeSet};

use glam::DVec3;

use super::contents::{Contents, Marker, Relation, is_same_shift};
use crate::format::neutral_map;
use crate::format::text::words;
use crate::mesh::{BySide, Cover, Domain, JoinEditor, Role, Span};

/// Names that are plain only as whole words.
const WORDS: [(&[&str], Role); 5] = [
    (&["sym", "symm", "centerline", "centreline", "bcdegenerateline"], Role::Symmetry),
    (&["far"], Role::Farfield),
    (&["in"], Role::Inlet),
    (&["out", "exit"], Role::Outlet),
    (&["airfoil", "aerofoil", "body", "blade", "wing", "cylinder", "plate", "ground"], Role::Wall),
];
/// Words for a line between blocks.
const INTERFACES: [&str; 6] = ["interface", "connect", "cut", "wake", "interior", "internal"];
/// No real mesh repeats in more directions. The limit keeps the search for partners short.
pub const MOST_SHIFTS: usize = 64;

/// The type of condition that the file gives comes before the name.
pub fn role(Marker { name, kind, .. }: &Marker) -> Option<Role> {
    let of = |text: &str| {
        let words = words(text);
        let is_word = |(known, _): &&(&[&str], Role)| matches!(&words[..], [word] if known.contains(&word.as_str()));
        neutral_map::role_named(text).ok().or(WORDS.iter().find(is_word).map(|it| it.1))
    };
    of(kind).or_else(|| of(name))
}

/// Adds what the markers declare by being there.
pub fn declare(Contents { blocks, markers, declared, .. }: &mut Contents) {
    markers.retain(|marker| !marker.spans.is_empty());
    declared.has_relations = markers.iter().any(|marker| marker.relation.is_some());
    let is_axis = |it: &&Marker| [&it.name, &it.kind].iter().any(|text| neutral_map::names_axis(text));
    for span in markers.iter().filter(is_axis).flat_map(|marker| &marker.spans) {
        let [from, to] = [span.start, span.end].map(|k| span.side.point(&blocks[span.block], k));
        if from.y.abs().max(to.y.abs()) < 1e-6 * from.distance(to) {
            declared.is_axisymmetric = true;
        } else {
            declared.unmet = Some("an axis that does not lie on y = 0");
        }
    }
}

/// Names the boundary, gives plain names their roles, and joins the periodic pairs. It returns the parts of which the
/// file says what cannot be followed. They have no role, and must not be given one by guesswork.
pub fn apply(markers: Vec<Marker>, domain: &mut Domain) -> Vec<Span> {
    let mut joins = JoinEditor::new(&domain.mesh.joins);
    let (mut told, mut undecided, mut roles) = (BTreeMap::new(), Vec::new(), BySide::<(Span, Role)>::default());
    let (mut by_name, mut by_shift) = (BTreeMap::<String, Vec<Span>>::new(), Vec::<(DVec3, Vec<Span>)>::new());
    for mut marker in markers {
        if let Some(Relation::Periodic(shift)) = marker.relation {
            match by_shift.iter().position(|it| is_same_shift(it.0, shift)) {
                Some(known) => by_shift[known].1.extend(marker.spans),
                None if by_shift.len() < MOST_SHIFTS => by_shift.push((shift, marker.spans)),
                None => undecided.extend(marker.spans),
            }
            continue;
        }
        let (role, lower_case) = (role(&marker), marker.name.to_lowercase());
        // Faces that only touch, such as those of a thin plate, were joined by their points.
        if role.is_none() && INTERFACES.iter().any(|word| lower_case.contains(word)) {
            marker.spans = marker.spans.iter().flat_map(|&span| joins.open_parts(span)).collect();
        }
        for &span in &marker.spans {
            joins.unjoin(span);
            domain.names.push((span, marker.name.clone()));
            if lower_case.contains("periodic") || lower_case.contains("cyclic") {
                by_name.entry(marker.name.clone()).or_default().push(span);
            } else if let Some(role) = role {
                let earlier = roles.beside_mut(span);
                let rivals = earlier.iter().filter(|it| it.0.overlaps(span) && it.1 != role);
                undecided.extend(rivals.map(|it| Span {
                    start: span.start.max(it.0.start),
                    end: span.end.min(it.0.end),
                    ..span
                }));
                let rest = Cover::new(earlier.iter().map(|it| it.0)).rest_of(span);
                earlier.extend(rest.iter().map(|&span| (span, role)));
                domain.roles.extend(rest.iter().map(|&span| (span, role)));
                let slips = role == Role::Wall && [&marker.kind, &marker.name].iter().any(|it| neutral_map::slips(it));
                domain.slip_walls.extend(slips.then_some(span));
                told.insert(marker.name.clone(), if slips { "slip wall" } else { role.name() }.to_owned());
            }
        }
    }
    domain.notes.extend(undecided.first().map(|span| format!("The file gives {span} two conditions that differ.")));
    let paired = pair_shifts(by_shift, domain, &mut joins, &mut undecided);
    by_name.retain(|_, spans| {
        *spans = spans.iter().flat_map(|&span| paired.rest_of(span)).collect();
        !spans.is_empty()
    });
    while let Some((name, spans)) = by_name.pop_first() {
        let pair = |(other, theirs): (&String, &Vec<Span>)| Some((other.clone(), domain.mesh.paired(&spans, theirs)?));
        if let Some((other, pairs)) = by_name.iter().find_map(pair) {
            pairs.into_iter().for_each(|join| joins.add(join));
            by_name.remove(&other);
            told.insert(name, format!("periodic with {other:?}"));
        } else {
            domain.notes.push(format!("No other periodic boundary is a translation of {name:?}, point for point."));
            undecided.extend(spans);
        }
    }
    domain.roles = without(&domain.roles, &Cover::new(undecided.iter().copied()));
    domain.mesh.joins = joins.finish();
    if !told.is_empty() {
        let list: Vec<_> = told.iter().map(|(name, role)| format!("{name:?} is {role}")).collect();
        domain.notes.push(format!("Unless a [[boundary]] entry names it, {}.", list.join(", ")));
    }
    undecided
}

/// Joins the faces of each translation to those of its opposite, and returns them all. Meshers also use such pairs just
/// to copy a spacing, so a face that its name gives a role keeps that.
fn pair_shifts(
    mut groups: Vec<(DVec3, Vec<Span>)>,
    domain: &mut Domain,
    joins: &mut JoinEditor,
    undecided: &mut Vec<Span>,
) -> Cover {
    let (named, mut paired) = (Cover::new(domain.roles.iter().map(|it| it.0)), Vec::new());
    if let Some(span) = groups.iter().flat_map(|it| &it.1).find(|&&span| named.rest_of(span) != [span]) {
        domain.notes.push(format!("The file makes {span} periodic, but its name gives it a condition, which counts."));
    }
    for (_, spans) in &mut groups {
        // A file may state a pair from both of its sides.
        let faces = spans.iter().flat_map(|&span| named.rest_of(span));
        let faces = faces.flat_map(|span| span.faces().map(move |k| Span { start: k, end: k + 1, ..span }));
        *spans = BTreeSet::from_iter(faces).into_iter().collect();
    }
    while let Some((shift, spans)) = groups.pop() {
        let partner = groups.iter().position(|it| is_same_shift(it.0, -shift));
        let theirs = partner.map_or(Vec::new(), |index| groups.swap_remove(index).1);
        let Some(first) = spans.iter().chain(&theirs).next() else { continue };
        let Some(pairs) = domain.mesh.paired(&spans, &theirs) else {
            domain.notes.push(format!(
                "The file makes {first} and the faces beside it periodic, but no translation takes them to their \
                 partners. Periodicity by rotation is not supported."
            ));
            undecided.extend(spans.into_iter().chain(theirs));
            continue;
        };
        domain.notes.push(format!("As the file declares, {} is periodic with {}.", pairs[0].a, pairs[0].b));
        for join in pairs {
            paired.extend([join.a, join.b]);
            [join.a, join.b].into_iter().for_each(|span| joins.unjoin(span));
            joins.add(join);
        }
    }
    Cover::new(paired)
}

pub fn without(roles: &[(Span, Role)], taken: &Cover) -> Vec<(Span, Role)> {
    roles.iter().flat_map(|&(span, role)| taken.rest_of(span).into_iter().map(move |span| (span, role))).collect()
}

/// Tells which named boundaries got these roles from the shape of the grid.
pub fn tell_inferred(inferred: &[(Span, Role)], domain: &mut Domain) {
    for role in [Role::Wall, Role::Farfield] {
        let spans = Cover::new(inferred.iter().filter(|it| it.1 == role).map(|it| it.0));
        let named = domain.names.iter().filter(|(span, _)| spans.rest_of(*span) != [*span]);
        let names = Vec::from_iter(BTreeSet::from_iter(named.map(|(_, name)| format!("{name:?}"))));
        let note = format!(
            "No condition follows from the name {}, so the grid's shape makes it {}.",
            names.join(" or "),
            role.name()
        );
        domain.notes.extend((!names.is_empty()).then_some(note));
    }
}

/// `lower` and `upper` are walls, as on a generated channel, where nothing else has given them a role.
pub fn assume_channel_walls(domain: &mut Domain, undecided: &[Span]) {
    let joined = domain.mesh.joins.iter().flat_map(|join| [join.a, join.b]);
    let taken = Cover::new(domain.roles.iter().map(|entry| entry.0).chain(joined).chain(undecided.iter().copied()));
    for side in ["lower", "upper"] {
        let named = domain.names.iter().filter(|(_, name)| name.eq_ignore_ascii_case(side));
        let spans: Vec<Span> = named.flat_map(|(span, _)| taken.rest_of(*span)).collect();
        if !spans.is_empty() {
            domain.notes.push(format!("Unless a [[boundary]] entry names it, {side:?} is wall."));
        }
        domain.roles.extend(spans.into_iter().map(|span| (span, Role::Wall)));
    }
}
