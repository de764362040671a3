//! The JSON header of a restart file.

use std::path::Path;

use serde::{Deserialize, Serialize};
use strum::VariantArray;

use super::{Restart, history};
use crate::format::positional;
use crate::gas::{Gas, Primitive};
use crate::mesh::{Block, Join, Mesh, Role, Side, Span};
use crate::physics::turbulence::models::named_scalars;
use crate::problem::identity::Entries;
use crate::problem::{Boundary, Goal, Model, NoSlip, Problem, Turbulence, Viscosity, ViscosityLaw};
use crate::solve::{BlockField, Sample, Snapshot, Status};

/// Unknown keys are ignored, so that later versions can add some without a new format version.
#[derive(Serialize, Deserialize)]
pub struct Header {
    title: String,
    pub blocks: Vec<[usize; 2]>,
    joins: Vec<StoredJoin>,
    boundaries: Vec<StoredBoundary>,
    gamma: f64,
    gas_constant: f64,
    density: f64,
    velocity: [f64; 2],
    pressure: f64,
    /// Absent in a steady run.
    time: Option<f64>,
    pub status: Option<String>,
    pub cycles: usize,
    work_units: f64,
    first_residual: f64,
    /// Absent in a file of release 0.1.
    identity: Option<Entries>,
    /// What that release had instead.
    #[serde(default, skip_serializing)]
    settings: Vec<f64>,
    #[serde(default)]
    choices: Entries,
    #[serde(default)]
    history: Vec<history::Row>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    viscosity: Option<StoredViscosity>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    axisymmetric: bool,
    /// The scalars that follow each block's cells.
    #[serde(skip)]
    pub scalars: Vec<&'static str>,
}

#[derive(Clone, Serialize, Deserialize)]
struct StoredViscosity {
    /// At the stream's temperature.
    dynamic: f64,
    sutherland: bool,
    prandtl: f64,
    reynolds: f64,
    reynolds_length: f64,
    /// Those of the turbulence model, which they tell.
    #[serde(flatten)]
    keys: serde_json::Map<String, serde_json::Value>,
}

impl From<Viscosity> for StoredViscosity {
    fn from(Viscosity { at_stream, law, prandtl, turbulence, reynolds, reynolds_length }: Viscosity) -> Self {
        let keys = turbulence.into_iter().flat_map(Turbulence::keys).map(|(key, value)| (key.into(), value.into()));
        Self {
            dynamic: at_stream,
            sutherland: law == ViscosityLaw::Sutherland,
            prandtl,
            reynolds,
            reynolds_length,
            keys: keys.collect(),
        }
    }
}

impl From<StoredViscosity> for Viscosity {
    fn from(
        StoredViscosity { dynamic, sutherland, prandtl, reynolds, reynolds_length, keys }: StoredViscosity,
    ) -> Self {
        let law = if sutherland { ViscosityLaw::Sutherland } else { ViscosityLaw::Constant };
        let turbulence = Model::VARIANTS.iter().find_map(|&model| {
            let mut in_stream = [0.0; _];
            for (value, &key) in in_stream.iter_mut().zip(model.keys()) {
                *value = keys.get(key)?.as_f64()?;
            }
            Some(Turbulence { model, in_stream })
        });
        Self { at_stream: dynamic, law, prandtl, turbulence, reynolds, reynolds_length }
    }
}

/// Counted from 1, as in a case file.
#[derive(Serialize, Deserialize)]
struct StoredSpan {
    block: usize,
    side: String,
    points: [usize; 2],
}

#[derive(Serialize, Deserialize)]
struct StoredJoin {
    a: StoredSpan,
    b: StoredSpan,
    reversed: bool,
}

#[derive(Serialize, Deserialize)]
struct StoredBoundary {
    #[serde(flatten)]
    span: StoredSpan,
    role: String,
    /// Only of a wall without slip.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    velocity: Option<[f64; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    temperature: Option<f64>,
}

impl Header {
    pub fn new(title: &str, problem: &Problem, snapshot: &Snapshot, history: &[Sample], status: Status) -> Self {
        let join = |join: &Join| StoredJoin { a: join.a.into(), b: join.b.into(), reversed: join.reversed };
        let boundary = |boundary: &Boundary| StoredBoundary {
            span: boundary.span.into(),
            role: boundary.condition.role().name().into(),
            velocity: boundary.no_slip().map(|wall| wall.velocity.into()),
            temperature: boundary.no_slip().and_then(|wall| wall.temperature),
        };
        Self {
            title: title.into(),
            blocks: problem.mesh.blocks.iter().map(|block| [block.ni, block.nj]).collect(),
            joins: problem.mesh.joins.iter().map(join).collect(),
            boundaries: problem.boundaries.iter().map(boundary).collect(),
            gamma: problem.gas.gamma,
            gas_constant: problem.gas.gas_constant,
            density: snapshot.stream.density,
            velocity: snapshot.stream.velocity.into(),
            pressure: snapshot.stream.pressure,
            time: matches!(problem.goal, Goal::Transient { .. }).then_some(snapshot.time),
            status: Some(status.name().into()),
            cycles: snapshot.cycles,
            work_units: snapshot.work_units,
            // JSON has no NaN, and a run that blew up at once may never have had a finite residual.
            first_residual: if snapshot.first_residual.is_finite() { snapshot.first_residual } else { 0.0 },
            identity: Some(problem.identity().flow),
            settings: Vec::new(),
            choices: problem.choices.clone(),
            history: history::rows(history),
            viscosity: problem.terms.viscosity.map(Into::into),
            axisymmetric: problem.terms.is_axisymmetric,
            scalars: Vec::new(),
        }
    }

    pub fn name_scalars(&mut self) {
        let scalars = named_scalars(self.viscosity.clone().map(Into::into), &self.stream());
        self.scalars = scalars.iter().map(|(variable, _)| variable.name).collect();
    }

    fn stream(&self) -> Primitive {
        Primitive { density: self.density, velocity: self.velocity.into(), pressure: self.pressure }
    }

    /// The size of the arrays that follow, or `None` if the counts are impossible.
    pub fn array_bytes(&self) -> Option<u64> {
        let cell_bytes = 32 + 8 * self.scalars.len() as u128;
        let total = self.blocks.iter().try_fold(0u64, |total, &[ni, nj]| {
            let [ni, nj] = [ni, nj].map(|count| u128::from(u32::try_from(count).unwrap_or(0)));
            let bytes = u64::try_from(16 * (ni + 1) * (nj + 1) + cell_bytes * ni * nj).ok()?;
            total.checked_add(bytes).filter(|_| ni * nj > 0)
        });
        total.filter(|&bytes| bytes > 0)
    }

    /// `None` if a join or a boundary lies outside its block.
    pub fn into_restart(self, path: &Path, blocks: Vec<Block>, fields: Vec<BlockField>) -> Option<Restart> {
        let join = |join: &StoredJoin| {
            let (a, b) = (join.a.within(&blocks)?, join.b.within(&blocks)?);
            (a.faces().len() == b.faces().len()).then_some(Join { a, b, reversed: join.reversed })
        };
        let boundary = |boundary: &StoredBoundary| {
            let &role = Role::VARIANTS.iter().find(|role| role.name() == boundary.role)?;
            Some((boundary.span.within(&blocks)?, role))
        };
        let joins = self.joins.iter().map(join).collect::<Option<_>>()?;
        let roles = self.boundaries.iter().map(boundary).collect::<Option<_>>()?;
        let no_slip = |wall: &StoredBoundary| {
            Some(NoSlip {
                span: wall.span.within(&blocks)?,
                velocity: wall.velocity?.into(),
                temperature: wall.temperature,
            })
        };
        let no_slip_walls = self.boundaries.iter().filter_map(no_slip).collect();
        let stream = self.stream();
        Some(Restart {
            path: path.to_owned(),
            title: self.title,
            mesh: Mesh { blocks, joins },
            roles,
            no_slip_walls,
            gas: Gas { gamma: self.gamma, gas_constant: self.gas_constant },
            viscosity: self.viscosity.map(Into::into),
            is_axisymmetric: self.axisymmetric,
            transient: self.time.is_some(),
            status: self.status.as_deref().and_then(|name| name.parse().ok()),
            snapshot: Snapshot {
                blocks: fields,
                stream,
                cycles: self.cycles,
                work_units: self.work_units,
                time: self.time.unwrap_or(0.0),
                first_residual: self.first_residual,
            },
            history: history::samples(&self.history),
            choices: if self.identity.is_some() { self.choices } else { positional::choices() },
            identity: self.identity.or_else(|| positional::flow(&self.settings)).unwrap_or_default(),
        })
    }
}

impl From<Span> for StoredSpan {
    fn from(span: Span) -> Self {
        Self { block: span.block + 1, side: span.side.name().into(), points: [span.start + 1, span.end + 1] }
    }
}

impl StoredSpan {
    fn within(&self, blocks: &[Block]) -> Option<Span> {
        let block = self.block.checked_sub(1)?;
        let side = Side::ALL.into_iter().find(|side| side.name() == self.side)?;
        let (start, end) = (self.points[0].checked_sub(1)?, self.points[1].checked_sub(1)?);
        (start < end && end <= side.faces(blocks.get(block)?)).then_some(Span { block, side, start, end })
    }
}
