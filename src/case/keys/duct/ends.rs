//! `[[boundary]]` in a duct.

use strum::{IntoStaticStr, VariantArray};

use super::state::state;
use crate::case::keys::stream::mach_number;
use crate::case::reader::{Table, key, non_negative, one_of, positive, variant};
use crate::duct::{End, Piston, Shape};
use crate::error::Result;
use crate::exact::nozzle::Supply;
use crate::gas::{Gas, Primitive};

/// A back pressure of this fraction of the inlet's leaves any exit supersonic.
const NEAR_VACUUM: f64 = 1e-12;

#[derive(Clone, Copy, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
enum Kind {
    Wall,
    TotalInlet,
    SupersonicInlet,
    PressureOutlet,
    SupersonicOutlet,
    Reservoir,
    Piston,
}

/// An end without an entry is closed in gas at rest, and otherwise lets the stream through.
pub fn read(root: &Table, gas: &Gas, stream: &Primitive, shape: &Shape, steady: bool) -> Result<[End; 2]> {
    let mut ends = [End::Reservoir(supply_of(gas, stream)), End::PressureOutlet(stream.pressure)];
    if stream.velocity.x == 0.0 {
        ends = [End::Closed; 2];
    } else if stream.velocity.x < 0.0 {
        ends.reverse();
    }
    let mut tables = [root.table("flow"), root.table("flow")];
    for entry in root.entries("boundary") {
        let side = entry.require(key::side, one_of(&[("imin", 0), ("imax", 1)]))?;
        if tables[side].has(key::side) {
            let message = format!("this end has a condition already ({}). Keep one.", tables[side].place(""));
            return Err(entry.error(key::side, &message));
        }
        ends[side] = end(&entry, gas, stream, shape.area(shape.span()[side]))?;
        tables[side] = entry;
    }
    if steady { for_steady_flow(ends, &tables) } else { Ok(ends) }
}

fn supply_of(gas: &Gas, state: &Primitive) -> Supply {
    let mach = gas.mach(state);
    Supply {
        total_pressure: gas.total_pressure(state),
        total_temperature: gas.temperature(state) * gas.total_temperature_ratio(mach),
        mach: (mach > 1.0).then_some(mach),
    }
}

fn end(entry: &Table, gas: &Gas, stream: &Primitive, area: f64) -> Result<End> {
    let pressure = || Result::Ok(entry.get(key::pressure, positive())?.unwrap_or(stream.pressure));
    let has_totals = entry.has(key::total_pressure) || entry.has(key::total_temperature);
    Ok(match entry.require(key::kind, variant())? {
        Kind::Wall => End::Closed,
        Kind::TotalInlet => End::Reservoir(total_inlet(entry, supply_of(gas, stream))?),
        Kind::SupersonicInlet => {
            let supply = match has_totals {
                true => total_inlet(entry, supply_of(gas, stream))?,
                false => supply_of(gas, &state(entry, gas, stream)?),
            };
            supply.mach.ok_or_else(|| entry.error(key::mach, "a supersonic inlet needs a Mach number above 1."))?;
            End::Reservoir(supply)
        }
        Kind::PressureOutlet => End::PressureOutlet(pressure()?),
        Kind::SupersonicOutlet => End::Transmissive,
        Kind::Reservoir => End::Reservoir(Supply {
            total_pressure: pressure()?,
            total_temperature: entry.get(key::temperature, positive())?.unwrap_or(gas.temperature(stream)),
            mach: None,
        }),
        Kind::Piston => End::Piston(piston(entry, area)?),
    })
}

fn total_inlet(entry: &Table, usual: Supply) -> Result<Supply> {
    let expected = "a Mach number above 1 (a subsonic inlet takes none: the back pressure decides it)";
    Ok(Supply {
        total_pressure: entry.get(key::total_pressure, positive())?.unwrap_or(usual.total_pressure),
        total_temperature: entry.get(key::total_temperature, positive())?.unwrap_or(usual.total_temperature),
        mach: entry.get(key::mach, mach_number().such_that(expected, |mach| *mach > 1.0))?.or(usual.mach),
    })
}

fn piston(entry: &Table, area: f64) -> Result<Piston> {
    let stroke = match entry.choose(&[key::stroke, key::displacement])? {
        Some(key::displacement) => entry.require(key::displacement, positive())? / area,
        _ => entry.require(key::stroke, positive().described("the stroke in m, or `displacement` in m³"))?,
    };
    let frequency = entry.require(key::frequency, positive().described("the frequency in Hz, a positive number"))?;
    Ok(Piston { frequency, stroke, ramp_periods: entry.or(key::ramp_periods, non_negative(), 0.0)? })
}

/// `tables` are where the two ends were given.
fn for_steady_flow(mut ends: [End; 2], tables: &[Table; 2]) -> Result<[End; 2]> {
    for (side, table) in tables.iter().enumerate() {
        match (ends[side], ends[1 - side]) {
            (End::Piston(_), _) => {
                return Err(table.error(key::kind, "a piston needs [time], with `end` or `periods`."));
            }
            (End::PressureOutlet(back), End::Reservoir(Supply { total_pressure, .. })) if back > total_pressure => {
                let message = format!(
                    "is above the inlet's total pressure of {total_pressure} Pa. Lower it or, for flow the other way, \
                     make this end a `reservoir`."
                );
                return Err(table.error(key::pressure, &message));
            }
            // Gas that starts at rest would never set out towards an end that imposes nothing.
            (End::Transmissive, End::Reservoir(supply @ Supply { mach: None, .. })) => {
                ends[side] = End::PressureOutlet(NEAR_VACUUM * supply.total_pressure);
            }
            _ => {}
        }
    }
    if ends.contains(&End::Closed) || !ends.iter().any(|end| matches!(end, End::Reservoir(_))) {
        tables[0].warn(
            "",
            "no steady flow can pass without an inlet and an outlet. Give both in [[boundary]], or add [time].",
        );
    }
    Ok(ends)
}
