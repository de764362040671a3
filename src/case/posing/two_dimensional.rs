//! A two-dimensional case, and the problem that it poses on a mesh.

mod remarks;

use glam::DVec2;

use super::axis::Axis;
use super::layout::Layout;
use super::patch::{BoundaryPatch, Special};
use super::{layer, pairing};
use crate::case::keys::boundary::{Defaults, Entry, Rule, SLIP_WALL};
use crate::case::keys::exact::Exact;
use crate::case::keys::initial::{self, Layer};
use crate::case::keys::mesh::{Declarations, Form, MeshKind, MeshPlan, Source};
use crate::case::keys::method::{self, MethodPlan};
use crate::case::keys::sources::{self, Zone};
use crate::case::keys::stream::FreeStream;
use crate::case::keys::viscosity::ViscosityPlan;
use crate::case::reader::{Table, between, boolean, key, positive, vector};
use crate::error::{Error, Remedy, Result};
use crate::mesh::{Chord, Role, Span, contour};
use crate::meshgen::section::Section;
use crate::problem::identity::Entries;
use crate::problem::{Boundary, Condition, Goal, Method, Problem, Profile, Reference, Terms};
use crate::solve::Snapshot;

#[derive(Clone)]
pub struct Case2d {
    mesh: MeshPlan,
    defaults: Defaults,
    entries: Vec<Entry>,
    regions: Vec<Layer>,
    viscosity: Option<ViscosityPlan>,
    axis: Option<Axis>,
    sources: Vec<Zone>,
    reference_length: Option<f64>,
    moment_center: Option<DVec2>,
    vortex_correction: bool,
    method: MethodPlan,
    goal: Goal,
    choices: Entries,
    /// Set when nothing would move. The mesh is still of use, so this waits until a problem is asked for.
    no_stream: Option<Error>,
}

impl Case2d {
    pub fn read(root: &Table, kind: MeshKind) -> Result<Self> {
        let declarations = Declarations::read(root, kind)?;
        let stream = FreeStream::read(root, declarations.followed.alpha.to_radians())?;
        let has_axis = declarations.followed.is_axisymmetric;
        let (viscosity, axis) = (ViscosityPlan::read(root, &stream)?, Axis::read(root, &stream, has_axis)?);
        let (is_viscous, is_axisymmetric) = (viscosity.is_some(), axis.is_some());
        let mesh = MeshPlan::read(root, kind, declarations, &stream, is_viscous)?;
        let (flow, reference) = (root.table("flow"), root.table("reference"));
        let vortex_correction = flow.or(key::vortex_correction, boolean(), true)?;
        let reference_length = reference.get(key::length, positive())?;
        let moment_center = reference.get(key::moment_center, vector())?;
        let defaults = Defaults { stream, exact: Exact::read(root, &mesh, stream)?, is_viscous, is_axisymmetric };
        let sources = root.entries("source").iter().map(Zone::read).collect::<Result<Vec<_>>>()?;
        let entries: Vec<_> =
            root.entries("boundary").iter().map(|entry| Entry::read(entry, &defaults)).collect::<Result<_>>()?;
        let regions = root.entries("initial").iter().map(|entry| Layer::read(entry, &stream)).collect::<Result<_>>()?;
        let method = MethodPlan::read(root, stream.mach())?;
        let goal = method::goal(root, &method, stream.lift)?;
        let needs_no_stream = !sources.is_empty() || entries.iter().any(Entry::is_driving_wall);
        let no_stream = missing_stream(root, &stream).filter(|_| !needs_no_stream);
        if !is_viscous {
            warn_of_stall(&flow, &stream, &mesh);
        } else if matches!(mesh.source, Source::Grid { respace: Some(true), .. }) {
            root.table("mesh").warn(key::respace, "has no effect: a viscous run keeps the file's points.");
        }
        let mut case = Self {
            mesh,
            defaults,
            entries,
            regions,
            viscosity,
            axis,
            sources,
            reference_length,
            moment_center,
            vortex_correction,
            method,
            goal,
            choices: root.choices(),
            no_stream,
        };
        if let Some(viscosity) = case.terms(None).viscosity.filter(|_| case.cells().is_some()) {
            let y_plus = root.table("mesh").get(key::y_plus, between(0.01, 100.0))?;
            case.mesh.layer = layer::expected(viscosity, &stream, &case.entries, y_plus);
        }
        Ok(case)
    }

    /// The counts of a generated mesh; `None` for a grid file.
    pub fn cells(&self) -> Option<[usize; 2]> {
        match self.mesh.source {
            Source::Generated { cells, .. } => Some(cells),
            Source::Grid { .. } => None,
        }
    }

    pub fn section(&self) -> Option<&Section> {
        self.mesh.shape()?.section.as_deref()
    }

    /// The direction of the stream, where each needs a mesh of its own.
    pub fn mesh_alpha(&self) -> Option<f64> {
        if let Form::Confined(alpha) = self.mesh.form()? { Some(alpha) } else { None }
    }

    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// As far as it can be told before there is a mesh.
    pub fn method(&self) -> Method {
        self.method.choose(&self.terms(None), None)
    }

    /// `flow.reynolds`, where the case gives its viscosity so.
    pub fn given_reynolds(&self) -> Option<f64> {
        self.viscosity?.given_reynolds()
    }

    /// Refuses a case in which nothing would move.
    pub fn check_stream(&self) -> Result<()> {
        self.no_stream.clone().map_or(Ok(()), Err)
    }

    /// Makes or reads the mesh. It needs no stream, and may leave sides open.
    pub fn layout(&self) -> Result<Layout> {
        Layout::build(&self.mesh, &self.entries, self.axis.as_ref(), self.viscosity.is_some())
    }

    /// Each bounded piece of the boundary, with its `kind` as a case file spells it.
    pub fn boundary_kinds(&self, layout: &Layout) -> Vec<(Span, &'static str)> {
        let name = |condition: Condition| match condition {
            Condition::Wall if self.viscosity.is_some() => SLIP_WALL,
            _ => condition.kind().name(),
        };
        layout.patches.iter().map(|patch| (patch.span, name(self.condition(layout, patch)))).collect()
    }

    pub fn problem(&self, layout: &Layout) -> Result<Problem> {
        if let Some(advice) = layout.advice_on_open_sides() {
            // The notes may say why a side is open.
            return Err(Error::input([&[advice], &layout.notes[..]].concat().join("\n")));
        }
        self.check_stream()?;
        let boundary = |patch: &BoundaryPatch| Boundary { span: patch.span, condition: self.condition(layout, patch) };
        let reference = self.reference(layout);
        let mut problem = Problem {
            mesh: layout.mesh.clone(),
            boundaries: layout.patches.iter().map(boundary).collect(),
            names: layout.patches.iter().map(|patch| layout.name_of(patch.span).map(String::from)).collect(),
            gas: self.defaults.stream.gas,
            stream: self.defaults.stream.state,
            reference,
            terms: self.terms(reference),
            vortex_correction: self.vortex_correction,
            initial: self.initial(),
            method: Method::default(),
            goal: self.goal,
            choices: self.choices.clone(),
        };
        problem.method = self.method.choose(&problem.terms, Some(&problem));
        self.method.check(&problem)?;
        pairing::refuse_ill_posed(&problem)?;
        refuse_goal_without_forces(&problem)?;
        Ok(problem)
    }

    /// Whether the speed, and the direction, of `[flow]` reach the gas through some inlet or far field.
    pub fn follows_flow(&self, layout: &Layout) -> [bool; 2] {
        let feeds = || layout.patches.iter().filter(|patch| matches!(patch.role, Role::Inlet | Role::Farfield));
        [0, 1].map(|k| feeds().any(|patch| patch.entry.is_none_or(|index| !self.entries[index].overrides[k])))
    }

    pub fn exact(&self, time: f64) -> Option<Profile> {
        self.defaults.exact.as_ref().map(|exact| exact.at_time(time))
    }

    /// The mean, by area, of the absolute error in density, over the stream's density.
    pub fn density_error(&self, problem: &Problem, snapshot: &Snapshot) -> Option<f64> {
        let exact = self.exact(snapshot.time)?;
        let (mut error, mut area) = (0.0, 0.0);
        for (block, field) in problem.mesh.blocks.iter().zip(&snapshot.blocks) {
            for ((i, j), cell) in block.cell_indices().zip(&field.cells) {
                error += (cell[0] - exact(block.center(i, j)).density).abs() * block.area(i, j);
                area += block.area(i, j);
            }
        }
        Some(error / (area * problem.stream.density))
    }

    fn condition(&self, layout: &Layout, patch: &BoundaryPatch) -> Condition {
        match patch.entry.map(|index| &self.entries[index].rule) {
            Some(Rule::Fixed(condition)) => condition.clone(),
            Some(Rule::StreamOutflow) => self.defaults.stream_outflow(&layout.mesh, patch.span),
            Some(Rule::Periodic { .. }) | None => match patch.special {
                Some(Special::SlipWall) => Condition::Wall,
                Some(Special::Axis) => Condition::Axis,
                None => self.defaults.condition(patch.role),
            },
        }
    }

    fn terms(&self, reference: Option<Reference>) -> Terms {
        let is_cascade = self.mesh.form() == Some(Form::Cascade);
        let of_shape = self.mesh.chord().map(|chord| chord.length).or(is_cascade.then_some(self.mesh.scale));
        let length = self.reference_length.or(reference.map(|reference| reference.length)).or(of_shape);
        let is_axisymmetric = self.axis.is_some();
        let sources = sources::combined(&self.sources, is_axisymmetric);
        Terms { viscosity: self.viscosity.map(|plan| plan.on(length, self.mesh.size())), is_axisymmetric, sources }
    }

    fn initial(&self) -> Option<Profile> {
        let exact = self.defaults.exact.as_ref().filter(|exact| exact.is_start).map(|exact| exact.at_time(0.0));
        if self.regions.is_empty() {
            return exact;
        }
        Some(initial::layered(&self.regions, exact.unwrap_or_else(|| initial::uniform(self.defaults.stream.state))))
    }

    fn gives_reference(&self) -> bool {
        self.reference_length.is_some() || self.moment_center.is_some()
    }

    fn reference(&self, layout: &Layout) -> Option<Reference> {
        let chord = self.mesh.chord();
        let is_body = chord.is_some() || matches!(self.mesh.form(), None | Some(Form::Cascade | Form::Cone(_)));
        let walls = contour::loaded_spans(&layout.mesh, &layout.roles());
        let of_walls = Chord::of_walls(&layout.mesh, &walls)?;
        let mut usual = chord.unwrap_or(of_walls.into());
        if self.axis.is_some() {
            let radii = walls.iter().flat_map(|span| span.points(&layout.mesh.blocks)).map(|point| point.y);
            usual.length = 2.0 * radii.fold(0.0, f64::max);
        }
        ((is_body || self.gives_reference()) && self.defaults.stream.mach() > 0.0).then(|| Reference {
            length: self.reference_length.unwrap_or(usual.length),
            moment_center: self.moment_center.unwrap_or(usual.moment_center),
        })
    }
}

fn missing_stream(root: &Table, stream: &FreeStream) -> Option<Error> {
    let is_driven = root.has("boundary") || root.has("time") && (root.has("initial") || root.has("exact"));
    let message = match (stream.is_given, is_driven) {
        (false, true) if root.has("time") => return None,
        (false, _) => {
            let remedy = Remedy::With("give the stream's Mach number", "mach");
            return Some(root.table("flow").error(key::mach, "missing.").remedied_by([remedy]));
        }
        (true, false) if stream.mach() == 0.0 => {
            "the stream is at rest and nothing else drives the gas. Give it a speed."
        }
        (true, _) => return None,
    };
    Some(root.table("flow").error(key::mach, message))
}

fn warn_of_stall(flow: &Table, stream: &FreeStream, mesh: &MeshPlan) {
    if matches!(mesh.form(), Some(Form::Airfoil | Form::Confined(_)))
        && stream.angle.cos() < 15.01_f64.to_radians().cos()
    {
        flow.warn(
            key::alpha,
            "a real airfoil would probably stall at this angle, which an inviscid solver cannot show.",
        );
    }
}

fn refuse_goal_without_forces(problem: &Problem) -> Result<()> {
    let Goal::Steady { lift, force_tolerance, .. } = problem.goal else { return Ok(()) };
    let follows_alpha = |boundary: &Boundary| matches!(boundary.condition, Condition::Farfield);
    if lift.is_some() && !(problem.reference.is_some() && problem.boundaries.iter().any(follows_alpha)) {
        return Err(Error::input("flow.cl: a fixed lift needs a body in a far field. Give flow.alpha instead."));
    }
    if force_tolerance.is_some() && problem.reference.is_none() {
        return Err(Error::input(
            "stop.force_tolerance: this case has no forces. Give reference.length, or use stop.orders.",
        ));
    }
    Ok(())
}
