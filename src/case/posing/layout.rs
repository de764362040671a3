//! A mesh with the case's boundary entries laid over the roles that it came with.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::sync::Arc;

use glam::DVec2;

use super::axis::{self, Axis};
use super::names::Names;
use super::patch::{BoundaryPatch, Special};
use crate::case::keys::boundary::{Address, Entry, Rule, SideRange, kind_names};
use crate::case::keys::mesh::{MeshPlan, Source};
use crate::error::{Error, Result};
use crate::format::digits;
use crate::mesh::{BySide, Cover, Domain, Join, JoinEditor, Mesh, Role, Span, body};
use crate::meshgen::cluster::cluster;
use crate::meshgen::respace::respace;
use crate::problem::Condition;

/// How far the points of a periodic pair may miss each other, over the length of the nearest face.
const PERIODIC_MISMATCH: f64 = 1e-3;

/// It serves every case that differs from its maker only in the flow, the scheme or when to stop.
#[derive(Clone)]
pub struct Layout {
    pub mesh: Arc<Mesh>,
    pub patches: Vec<BoundaryPatch>,
    /// The part of the boundary that has no condition.
    pub open: Vec<Span>,
    /// What the mesh's maker calls parts of the boundary.
    pub names: Vec<(Span, String)>,
    /// What was assumed or changed on the way, for the user to read.
    pub notes: Vec<String>,
}

impl Layout {
    pub fn roles(&self) -> Vec<(Span, Role)> {
        self.patches.iter().map(|patch| (patch.span, patch.role)).collect()
    }

    pub(super) fn build(plan: &MeshPlan, entries: &[Entry], axis: Option<&Axis>, is_viscous: bool) -> Result<Self> {
        let mut domain = plan.build()?;
        let usable = Names::of(&domain, plan);
        let given = lay_entries(&mut domain.mesh, entries, &usable)?;
        let taken =
            domain.mesh.joins.iter().flat_map(|join| [join.a, join.b]).chain(given.iter().map(|patch| patch.span));
        let taken = Cover::new(taken);
        let rest = |&(span, role): &(Span, Role)| taken.rest_of(span).into_iter().map(move |span| (span, role));
        domain.roles = domain.roles.iter().flat_map(rest).collect();
        body::restate(&mut domain);
        if let Source::Grid { respace: wanted, .. } = plan.source
            && !is_viscous
        {
            respace(&mut domain, &given.iter().map(|patch| (patch.span, patch.role)).collect::<Vec<_>>(), wanted);
        }
        let Domain { mut mesh, roles, names, slip_walls, mut notes } = domain;
        let mut patches = given;
        let slips = |span| slip_walls.iter().any(|wall| wall.overlaps(span)).then_some(Special::SlipWall);
        patches.extend(roles.into_iter().map(|(span, role)| BoundaryPatch {
            span,
            role,
            entry: None,
            special: slips(span),
        }));
        if let Some(axis) = axis {
            let runs = axis.find(&mut mesh)?;
            let is_news =
                |run: &Span| patches.iter().any(|patch| patch.role != Role::Symmetry && patch.span.overlaps(*run));
            notes.extend(
                runs.iter().filter(|run| is_news(run)).map(|run| format!("{run} lies on y = 0, and is the axis")),
            );
            axis::lay(&mut patches, &runs, entries)?;
        }
        patches.sort_by_key(|patch| patch.span);
        if let Some(layer) = plan.layer_to_cluster() {
            let grips = |patch: &&BoundaryPatch| match patch.entry {
                Some(index) => matches!(entries[index].rule, Rule::Fixed(Condition::NoSlipWall { .. })),
                None => patch.role == Role::Wall && patch.special.is_none(),
            };
            let walls: Vec<_> = patches.iter().filter(grips).map(|patch| patch.span).collect();
            notes.extend(cluster(
                &mut mesh,
                &walls,
                &patches.iter().map(|patch| patch.span).collect::<Vec<_>>(),
                layer,
            ));
        }
        let open = mesh.open_spans(&patches.iter().map(|patch| patch.span).collect::<Vec<_>>());
        Ok(Self { mesh: Arc::new(mesh), patches, open, names, notes })
    }

    /// The name of the boundary that holds the whole span.
    pub fn name_of(&self, span: Span) -> Option<&str> {
        let holds = |named: Span| named.overlaps(span) && named.start <= span.start && span.end <= named.end;
        self.names.iter().find(|(named, _)| holds(*named)).map(|(_, name)| name.as_str())
    }

    /// Lists the open sides, with the lines that would close them.
    pub fn advice_on_open_sides(&self) -> Option<String> {
        if self.open.is_empty() {
            return None;
        }
        let kinds: Vec<_> = kind_names().iter().map(|(name, _)| *name).collect();
        let mut text = format!(
            "{} side(s) of the mesh have no boundary condition. Add these lines to the case file, each with one of the \
             kinds {}.\n",
            self.open.len(),
            kinds.join(", ")
        );
        let is_open = |(span, name): &&(Span, String)| {
            self.open.iter().any(|open| open.overlaps(*span)) && self.name_of(*span) == Some(name)
        };
        for name in self.names.iter().filter(is_open).map(|entry| entry.1.as_str()).collect::<BTreeSet<_>>() {
            let _ = write!(text, "\n[[boundary]]\nname = {}\nkind = \"\"\n", toml::Value::from(name));
        }
        let named = Cover::new(self.names.iter().map(|entry| entry.0));
        for span in self.open.iter().flat_map(|&span| named.rest_of(span)) {
            let [from, to] = [span.start, span.end].map(|k| span.side.point(&self.mesh.blocks[span.block], k));
            let [from, to] =
                [from, to].map(|end| digits::point(end, from.distance(to)).replace('[', "(").replace(']', ")"));
            let _ = write!(
                text,
                "\n[[boundary]]  # from {from} to {to}\nblock = {}\nside = \"{}\"\npoints = [{}, {}]\nkind = \"\"\n",
                span.block + 1,
                span.side.name(),
                span.start + 1,
                span.end + 1
            );
        }
        Some(text)
    }
}

/// Entries for whole sides go first, so that one for a range overrides them wherever it stands in the file.
fn lay_entries(mesh: &mut Mesh, entries: &[Entry], names: &Names) -> Result<Vec<BoundaryPatch>> {
    let mut order: Vec<_> = entries.iter().enumerate().collect();
    order.sort_by_key(|(_, entry)| entry.stretch.has_points());
    let mut joins = JoinEditor::new(&mesh.joins);
    let (mut patches, mut laid) = (BySide::<BoundaryPatch>::default(), BySide::<(Span, &Entry)>::default());
    for (index, entry) in order {
        let blame = |error: Error| error.about(&entry.place);
        let mut spans = claim(mesh, &mut joins, &entry.stretch, names).map_err(blame)?;
        if let Rule::Periodic { partner, offset } = &entry.rule {
            let pairs = periodic_joins(mesh, [&entry.stretch, partner], *offset, names).map_err(blame)?;
            spans = pairs.iter().flat_map(|join| [join.a, join.b]).collect();
            spans.iter().for_each(|&span| joins.unjoin(span));
            pairs.into_iter().for_each(|join| joins.add(join));
        }
        for span in spans {
            let (patches, laid) = (patches.beside_mut(span), laid.beside_mut(span));
            if let Some((_, other)) = laid.iter().find(|(theirs, other)| theirs.overlaps(span) && clash(entry, other)) {
                return Err(blame(Error::input(format!(
                    "{span} has a condition already ({}). Keep one.",
                    other.place
                ))));
            }
            let rest = |patch: BoundaryPatch| patch.span.without(span).map(move |span| BoundaryPatch { span, ..patch });
            *patches = patches.drain(..).flat_map(rest).collect();
            patches.extend(entry.role().map(|role| BoundaryPatch { span, role, entry: Some(index), special: None }));
            laid.push((span, entry));
        }
    }
    mesh.joins = joins.finish();
    Ok(patches.into_values().collect())
}

/// A periodic pair may be written from both of its sides.
fn clash(a: &Entry, b: &Entry) -> bool {
    a.stretch.has_points() == b.stretch.has_points() && (a.role().is_some() || b.role().is_some())
}

fn checked_span(mesh: &Mesh, SideRange { block, side, points }: SideRange) -> Result<Span> {
    if block >= mesh.blocks.len() {
        return Err(Error::input(format!("there is no block {}: the mesh has {}.", block + 1, mesh.blocks.len())));
    }
    let whole = Span::whole(&mesh.blocks, block, side);
    let [start, end] = points.unwrap_or([0, whole.end]);
    if end > whole.end {
        let (side, last) = (side.name(), whole.end + 1);
        return Err(Error::input(format!("there is no point {}: {side} has points 1 to {last}.", end + 1)));
    }
    Ok(Span { start, end, ..whole })
}

/// A side that is partly joined, such as a C-grid's, gives up only its open parts unless points are named.
fn claim(mesh: &Mesh, joins: &mut JoinEditor, address: &Address, names: &Names) -> Result<Vec<Span>> {
    let stretch = match address {
        Address::Range(stretch) => *stretch,
        Address::Name(name) => return names.spans(name).inspect(|all| all.iter().for_each(|&span| joins.unjoin(span))),
    };
    let span = checked_span(mesh, stretch)?;
    let open = joins.open_parts(span);
    if stretch.points.is_none() && !open.is_empty() {
        return Ok(open);
    }
    joins.unjoin(span);
    Ok(vec![span])
}

fn periodic_joins(mesh: &Mesh, pair: [&Address; 2], offset: Option<DVec2>, names: &Names) -> Result<Vec<Join>> {
    let spans = |address: &Address| match address {
        Address::Range(stretch) => checked_span(mesh, *stretch).map(|span| vec![span]),
        Address::Name(name) => names.spans(name),
    };
    let (a, b) = (spans(pair[0])?, spans(pair[1])?);
    match pair {
        [Address::Name(ours), Address::Name(theirs)] => mesh.paired(&a, &b).ok_or_else(|| {
            Error::input(format!("no translation takes the points of {ours:?} to those of {theirs:?}. Check the pair."))
        }),
        _ => periodic_join(mesh, a[0], b[0], offset).map(|join| vec![join]),
    }
}

fn periodic_join(mesh: &Mesh, a: Span, b: Span, offset: Option<DVec2>) -> Result<Join> {
    if a.faces().len() != b.faces().len() || a.overlaps(b) {
        return Err(Error::input(format!(
            "{a} cannot pair with {b}: a periodic pair is two sides with as many points."
        )));
    }
    let point = |span: Span, k| span.side.point(&mesh.blocks[span.block], k);
    let shift = |join: &Join, k| join.shift_at(&mesh.blocks, k);
    let matches = |join: &Join| {
        a.faces().all(|k| {
            let tolerance = PERIODIC_MISMATCH * point(a, k).distance(point(a, k + 1));
            shift(join, k + 1).distance(shift(join, k)) <= tolerance
        })
    };
    let Some(join) = [false, true].map(|reversed| Join { a, b, reversed }).into_iter().find(matches) else {
        return Err(Error::input(format!("no translation takes the points of {a} to those of {b}. Check the pair.")));
    };
    let found = join.shift(&mesh.blocks);
    if offset
        .is_some_and(|offset| offset.distance(found).min(offset.distance(-found)) > PERIODIC_MISMATCH * found.length())
    {
        return Err(Error::input(format!(
            "the offset from {a} to {b} is {}. Correct `offset`, or leave it out.",
            digits::point(found, 0.0)
        )));
    }
    Ok(join)
}
