//! `[[boundary]]`: a piece of the boundary, and the condition on it.

use glam::DVec2;
use strum::VariantArray;

use super::exact::Exact;
use super::initial::uniform;
use super::stream::{FreeStream, mach_number};
use crate::case::reader::{Key, Table, angle, array, count, key, non_negative, number, one_of, positive, text, vector};
use crate::error::Result;
use crate::mesh::{Mesh, Role, Side, Span};
use crate::problem::{Condition, Kind, Profile, Thermal};

/// In an inviscid case it is the same as `wall`.
pub const SLIP_WALL: &str = "slip_wall";

/// Each `kind` that a case file may give. A periodic pair is a join, and has no kind of condition.
pub fn kind_names() -> Vec<(&'static str, Option<Kind>)> {
    let kinds = Kind::VARIANTS.iter().filter(|&&kind| kind != Kind::Wall);
    let mut names: Vec<_> = kinds.map(|&kind| (kind.name(), Some(kind))).collect();
    names.dedup_by_key(|(name, _)| *name);
    names.extend([(SLIP_WALL, Some(Kind::Wall)), ("periodic", None)]);
    names
}

/// A side or part of one, counted from 0 and not yet checked against a mesh.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct SideRange {
    pub block: usize,
    pub side: Side,
    pub points: Option<[usize; 2]>,
}

/// How an entry says which part of the boundary it means.
#[derive(Clone, Debug, PartialEq)]
pub enum Address {
    Range(SideRange),
    Name(String),
}

impl Address {
    fn read(entry: &Table) -> Result<Self> {
        if entry.choose(&[key::side, key::name])? == Some(key::name) {
            return entry.require(key::name, text()).map(Self::Name);
        }
        let sides = one_of(&Side::ALL.map(|side| (side.name(), side)));
        let side =
            entry.require(key::side, sides.described("one of imin, imax, jmin, jmax, or a `name` in its place"))?;
        let block = entry.or(key::block, count(1, 1_000_000), 1)? - 1;
        Ok(Self::Range(SideRange { block, side, points: points(entry, key::points)? }))
    }

    pub fn has_points(&self) -> bool {
        matches!(self, Self::Range(SideRange { points: Some(_), .. }))
    }
}

#[derive(Clone)]
pub enum Rule {
    Fixed(Condition),
    /// A velocity outlet at the stream's speed through it, which depends on how the side lies.
    StreamOutflow,
    Periodic {
        partner: Address,
        offset: Option<DVec2>,
    },
}

#[derive(Clone)]
pub struct Entry {
    pub stretch: Address,
    pub rule: Rule,
    /// Whether it gives a speed, and a direction, of its own in place of those of `[flow]`.
    pub overrides: [bool; 2],
    /// The file and line, for messages.
    pub place: String,
}

impl Entry {
    pub fn read(entry: &Table, defaults: &Defaults) -> Result<Self> {
        let stretch = Address::read(entry)?;
        let kind = entry.require(key::kind, one_of(&kind_names()))?;
        let keys: [&[Key]; 2] =
            [&[key::mach, key::speed, key::velocity, key::total_pressure], &[key::angle, key::velocity]];
        let overrides = keys.map(|keys| keys.iter().any(|&key| entry.has(key)));
        let rule = kind.map_or_else(|| periodic(entry, &stretch), |kind| defaults.rule(entry, kind))?;
        Ok(Self { stretch, rule, overrides, place: entry.place("") })
    }

    pub fn is_axis(&self) -> bool {
        matches!(self.rule, Rule::Fixed(Condition::Axis))
    }

    /// Whether it is a wall that moves or heats the gas.
    pub fn is_driving_wall(&self) -> bool {
        matches!(self.rule, Rule::Fixed(Condition::NoSlipWall { velocity, thermal })
            if velocity != DVec2::ZERO || thermal != Thermal::HeatFlux(0.0))
    }

    /// `None` for a periodic pair, which is a join.
    pub fn role(&self) -> Option<Role> {
        match &self.rule {
            Rule::Fixed(condition) => Some(condition.role()),
            Rule::StreamOutflow => Some(Role::Outlet),
            Rule::Periodic { .. } => None,
        }
    }
}

fn points(entry: &Table, key: Key) -> Result<Option<[usize; 2]>> {
    let kind = array(count(1, 1_000_000_000))
        .such_that("two different points counted from 1, such as [1, 65]", |[a, b]| a != b);
    Ok(entry.get(key, kind)?.map(|[a, b]| [a.min(b) - 1, a.max(b) - 1]))
}

/// What a boundary falls back on where it is given no values.
#[derive(Clone)]
pub struct Defaults {
    pub stream: FreeStream,
    pub exact: Option<Exact>,
    pub is_viscous: bool,
    pub is_axisymmetric: bool,
}

const STATE_KEYS: [Key; 7] =
    [key::mach, key::speed, key::velocity, key::angle, key::pressure, key::temperature, key::density];

impl Defaults {
    pub fn condition(&self, role: Role) -> Condition {
        let stream = &self.stream;
        let is_supersonic = stream.mach() > 1.0;
        match role {
            Role::Wall if self.is_viscous => {
                Condition::NoSlipWall { velocity: DVec2::ZERO, thermal: Thermal::HeatFlux(0.0) }
            }
            Role::Wall => Condition::Wall,
            Role::Symmetry => Condition::Symmetry,
            Role::Farfield => Condition::Farfield,
            Role::Inlet if is_supersonic => Condition::SupersonicInlet(self.inflow()),
            Role::Inlet => Condition::TotalInlet {
                total_pressure: stream.gas.total_pressure(&stream.state),
                total_temperature: stream.total_temperature(),
                angle: stream.angle,
                mach: stream.mach(),
            },
            Role::Outlet if is_supersonic => Condition::SupersonicOutlet,
            Role::Outlet => Condition::PressureOutlet { pressure: stream.state.pressure },
        }
    }

    pub fn stream_outflow(&self, mesh: &Mesh, span: Span) -> Condition {
        Condition::VelocityOutlet { speed: self.stream.state.velocity.dot(mean_normal(mesh, span)) }
    }

    fn inflow(&self) -> Profile {
        self.exact.as_ref().map_or_else(|| uniform(self.stream.state), |exact| exact.at_time(0.0))
    }

    fn rule(&self, entry: &Table, kind: Kind) -> Result<Rule> {
        let stream = &self.stream;
        let own_state = || STATE_KEYS.iter().any(|&key| entry.has(key)).then(|| stream.varied_by(entry)).transpose();
        Ok(Rule::Fixed(match kind {
            Kind::Wall => Condition::Wall,
            Kind::NoSlipWall => self.wall(entry)?,
            Kind::Axis if !self.is_axisymmetric => {
                return Err(
                    entry.error(key::kind, "an axis needs mesh.axisymmetric = true. In planar flow give \"symmetry\".")
                );
            }
            Kind::Axis => Condition::Axis,
            Kind::Symmetry => Condition::Symmetry,
            Kind::Farfield | Kind::GivenFarfield => own_state()?.map_or(Condition::Farfield, Condition::GivenFarfield),
            Kind::TotalInlet | Kind::TotalInletAtSpeed => self.total_inlet(entry)?,
            Kind::VelocityInlet => {
                let state = stream.varied_by(entry)?;
                let temperature = stream.gas.temperature(&state);
                Condition::VelocityInlet { velocity: state.velocity, temperature, pressure: state.pressure }
            }
            Kind::SupersonicInlet if entry.has(key::total_pressure) || entry.has(key::total_temperature) => {
                Condition::SupersonicInlet(self.expanded_from_rest(entry)?)
            }
            Kind::SupersonicInlet => Condition::SupersonicInlet(own_state()?.map_or_else(|| self.inflow(), uniform)),
            Kind::PressureOutlet => Condition::PressureOutlet {
                pressure: entry.get(key::pressure, positive())?.unwrap_or(stream.state.pressure),
            },
            Kind::VelocityOutlet => match entry.get(key::speed, non_negative())? {
                Some(speed) => Condition::VelocityOutlet { speed },
                None => return Ok(Rule::StreamOutflow),
            },
            Kind::SupersonicOutlet => Condition::SupersonicOutlet,
        }))
    }

    fn wall(&self, entry: &Table) -> Result<Condition> {
        if !self.is_viscous {
            let advice =
                "an inviscid wall slips and conducts no heat. Give flow.reynolds or gas.viscosity, or remove this.";
            let viscous_key = [key::temperature, key::heat_flux, key::velocity].into_iter().find(|&key| entry.has(key));
            return viscous_key.map_or(Ok(Condition::Wall), |key| Err(entry.error(key, advice)));
        }
        let thermal = match entry.choose(&[key::temperature, key::heat_flux])? {
            Some(key::temperature) => Thermal::Temperature(entry.require(key::temperature, positive())?),
            _ => Thermal::HeatFlux(entry.get(key::heat_flux, number())?.unwrap_or(0.0)),
        };
        Ok(Condition::NoSlipWall { velocity: entry.get(key::velocity, vector())?.unwrap_or_default(), thermal })
    }

    /// Total pressure, total temperature and angle.
    fn reservoir(&self, entry: &Table) -> Result<(f64, f64, f64)> {
        Ok((
            entry.get(key::total_pressure, positive())?.unwrap_or(self.stream.gas.total_pressure(&self.stream.state)),
            entry.get(key::total_temperature, positive())?.unwrap_or(self.stream.total_temperature()),
            entry.get(key::angle, angle())?.unwrap_or(self.stream.angle),
        ))
    }

    /// The Mach number that the entry gives, itself or as a speed.
    fn inlet_mach(&self, entry: &Table, total_temperature: f64) -> Result<Option<f64>> {
        if entry.choose(&[key::mach, key::speed])? != Some(key::speed) {
            return entry.get(key::mach, mach_number());
        }
        let (gas, speed) = (self.stream.gas, entry.require(key::speed, non_negative())?);
        let temperature = total_temperature - 0.5 * speed * speed / gas.heat_capacity();
        if temperature <= 0.0 {
            let most = (2.0 * gas.heat_capacity() * total_temperature).sqrt();
            return Err(entry.error(key::speed, &format!("this total temperature allows less than {most:.4} m/s.")));
        }
        Ok(Some(speed / (gas.gamma * gas.gas_constant * temperature).sqrt()))
    }

    fn total_inlet(&self, entry: &Table) -> Result<Condition> {
        let (total_pressure, total_temperature, angle) = self.reservoir(entry)?;
        Ok(match self.inlet_mach(entry, total_temperature)? {
            Some(mach) if mach < 1.0 => {
                let gas = self.stream.gas;
                let temperature = total_temperature / gas.total_temperature_ratio(mach);
                let speed = mach * (gas.gamma * gas.gas_constant * temperature).sqrt();
                Condition::TotalInletAtSpeed { total_pressure, total_temperature, speed, angle }
            }
            mach => Condition::TotalInlet {
                total_pressure,
                total_temperature,
                angle,
                mach: mach.unwrap_or(self.stream.mach()),
            },
        })
    }

    fn expanded_from_rest(&self, entry: &Table) -> Result<Profile> {
        let (gas, (total_pressure, total_temperature, angle)) = (self.stream.gas, self.reservoir(entry)?);
        let mach = self.inlet_mach(entry, total_temperature)?.unwrap_or(self.stream.mach());
        let pressure = total_pressure / gas.total_pressure_ratio(mach);
        Ok(uniform(gas.stream(mach, angle, pressure, total_temperature / gas.total_temperature_ratio(mach))))
    }
}

fn periodic(entry: &Table, own: &Address) -> Result<Rule> {
    let Address::Range(own) = own else {
        let partner = entry.require(key::partner, text().described("the name of the other boundary of the pair"))?;
        return Ok(Rule::Periodic { partner: Address::Name(partner), offset: None });
    };
    let opposite = own.side.opposite();
    let partner = SideRange {
        side: entry.or(key::partner_side, one_of(&Side::ALL.map(|side| (side.name(), side))), opposite.name())?,
        block: entry.or(key::partner_block, count(1, 1_000_000), own.block + 1)? - 1,
        points: points(entry, key::partner_points)?.or(own.points),
    };
    Ok(Rule::Periodic { partner: Address::Range(partner), offset: entry.get(key::offset, vector())? })
}

/// The outward normal of the straight line across a span; zero for a closed loop.
pub fn mean_normal(mesh: &Mesh, span: Span) -> DVec2 {
    let block = &mesh.blocks[span.block];
    let handedness = block.handedness();
    let faces = span.faces().map(|k| span.side.outward(block, handedness, k));
    let (sum, length) = faces.fold((DVec2::ZERO, 0.0), |(sum, length), face| (sum + face, length + face.length()));
    if sum.length() > 1e-6 * length { sum.normalize() } else { DVec2::ZERO }
}
