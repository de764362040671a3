//! A run's summary in words.

use std::path::Path;

use crate::backend::{Backend, DeviceInfo};
use crate::format::digits::{self, rounded, significant, whole_tenths};
use crate::format::restart;
use crate::format::summary::Summary;
use crate::post::drag::DragParts;
use crate::post::friction::ViscousFigures;
use crate::post::passage::{Passage, PassageKind, Station};
use crate::problem::FlowModel;
use crate::solve::Status;

/// A longer list of files says no more than the folder's name.
const MOST_FILES_NAMED: usize = 14;
const MOST_PLACES_NAMED: usize = 8;

pub fn text(summary: &Summary, folder: &Path) -> String {
    let mut lines = vec![headline(summary)];
    if summary.status != Status::Diverged {
        lines.extend(rows(summary).into_iter().map(|(label, value)| format!("  {label:<15}{value}")));
    }
    lines.extend(summary.details.iter().cloned());
    match summary.files.len() {
        0 => {}
        1..=MOST_FILES_NAMED => lines.push(format!("In {}: {}", folder.display(), summary.files.join(" "))),
        count => lines.push(format!("In {}: {count} files", folder.display())),
    }
    lines.join("\n")
}

fn headline(summary: &Summary) -> String {
    let time = summary.figures.get("time").and_then(|time| time.as_f64());
    let outcome = match summary.status {
        Status::Converged => "converged",
        Status::Finished => "finished",
        Status::CycleLimit => "NOT converged: stopped at the limit",
        Status::LiftOutOfReach => "the lift is OUT OF REACH",
        Status::Diverged => "DIVERGED",
        Status::Interrupted => "interrupted",
    };
    let cycles = grouped(summary.cycles as u64);
    let plural = if summary.cycles == 1 { "" } else { "s" };
    let effort = match time {
        Some(time) => format!("{cycles} step{plural}, at time {}", digits(time)),
        None if summary.status == Status::Finished => format!("{cycles} step{plural}"),
        None if summary.status == Status::Diverged => format!("{cycles} cycle{plural}"),
        None => format!(
            "{cycles} cycle{plural} ({:.1} orders, {:.0} work units)",
            whole_tenths(summary.orders),
            summary.work_units
        ),
    };
    format!("{}: {outcome} after {effort}, in {:.2} s", summary.title, summary.total_seconds)
}

type Rows = Vec<(&'static str, String)>;

fn rows(summary: &Summary) -> Rows {
    let figure = |key: &str| summary.figures.get(key)?.as_f64();
    let passage: Option<Passage> = summary.group();
    // A nozzle's coefficients refer to a stream that it does not have.
    let is_nozzle = passage.is_some_and(|passage| passage.kind == PassageKind::Nozzle);
    let mut rows = if is_nozzle { Vec::new() } else { coefficient_rows(summary) };
    if summary.figures.contains_key("axisymmetric") {
        rows.retain(|(label, _)| !["alpha", "CL", "CM"].contains(label));
    }
    rows.extend(summary.group().into_iter().flat_map(|figures| viscous_rows(figures, !is_nozzle)));
    rows.extend(passage.iter().flat_map(|passage| passage_rows(passage, figure("cd").is_some())));
    if let (Some(inlet), Some(outlet)) = (figure("mass_flow_in"), figure("mass_flow_out")) {
        let choked = if passage.is_some_and(|passage| passage.choked) { ", choked" } else { "" };
        rows.push(("mass flow", format!(" {} in, {} out{choked}", digits(inlet), digits(outlet))));
    }
    rows.push(("peak Mach", format!(" {:.4}", summary.mach_max)));
    for key in ["shocks", "separation", "reattachment"] {
        let walls = summary.figures.get("walls").and_then(|walls| walls.as_array()).into_iter().flatten();
        let places = walls.filter_map(|wall| wall[key].as_array()).flatten().filter_map(|x| x.as_f64());
        let places: Vec<_> = places.map(|x| format!("{:.3}", rounded(x, 3))).collect();
        if (1..=MOST_PLACES_NAMED).contains(&places.len()) {
            rows.push((key, format!(" on the walls at x = {}", places.join(", "))));
        }
    }
    rows.extend(figure("wake_length").map(|length| ("wake", format!(" flows back for {length:.3} behind the body"))));
    rows.extend(figure("density_error").map(|error| ("density error", format!(" {error:.3e}"))));
    rows
}

fn coefficient_rows(summary: &Summary) -> Rows {
    let figure = |key: &str| summary.figures.get(key)?.as_f64();
    let mut rows = Vec::new();
    let error = |key: &str| {
        let error = summary.figures.get("error_estimate").and_then(|errors| errors[key].as_f64());
        error.filter(|&error| error > 0.0).map_or(String::new(), |error| format!("   grid error up to about {error}"))
    };
    rows.extend(figure("alpha").map(|alpha| ("alpha", format!("{alpha: >9.4}°{}", error("alpha")))));
    for (label, key) in [("CL", "cl"), ("CD", "cd"), ("CM", "cm")] {
        rows.extend(figure(key).map(|value| (label, format!("{:>9.6}{}", rounded(value, 6), error(key)))));
    }
    if let Some(DragParts { cd_wave, cd_spurious }) = summary.group() {
        let remark = match figure("cd") == Some(cd_spurious) {
            true if summary.mach_max < 1.0 => "subcritical flow: all of CD is numerical error".into(),
            true => "any shock is too weak to tell from the numerical error in CD".into(),
            false => format!("numerical error adds about {:.6} to CD", rounded(cd_spurious, 6)),
        };
        rows.push(("wave drag", format!("{:>9.6}   {remark}", rounded(cd_wave, 6))));
    }
    rows
}

fn viscous_rows(figures: ViscousFigures, has_coefficients: bool) -> Rows {
    let parts = [("pressure drag", figures.cd_pressure), ("friction drag", figures.cd_friction)];
    let part = |(label, value): (_, Option<f64>)| Some((label, format!("{:>9.6}", rounded(value?, 6))));
    let mut rows: Rows = parts.into_iter().filter(|_| has_coefficients).filter_map(part).collect();
    let mut text = format!(" {}", if figures.model == FlowModel::Sa { "turbulent (sa)" } else { "laminar" });
    text.extend((figures.reynolds > 0.0).then(|| format!(", Re {}", digits::reynolds(figures.reynolds))));
    text.extend(figures.y_plus_max.map(|y_plus| format!(", y+ up to {y_plus:.2}")));
    rows.push(("model", text));
    rows
}

fn passage_rows(passage: &Passage, has_coefficients: bool) -> Rows {
    let station = |it: &Station| {
        let [pressure, total, temperature] = [it.pressure, it.total_pressure, it.total_temperature].map(digits);
        format!(" Mach {:.4} at {:.2}°, p {pressure}, pt {total}, Tt {temperature}", it.mach, rounded(it.angle, 2))
    };
    let mut rows = vec![("inlet", station(&passage.inlet)), ("outlet", station(&passage.outlet))];
    let loss =
        passage.loss_coefficient.map_or(String::new(), |loss| format!("   loss coefficient {:.6}", rounded(loss, 6)));
    rows.push(("pt out / in", format!(" {:.6}{loss}", passage.total_pressure_ratio)));
    if passage.kind == PassageKind::Cascade {
        rows.push(("turning", format!("{:>7.4}°", rounded(passage.turning, 4))));
        let on_inlet =
            passage.inlet_coefficients.map(|it| format!("{:>9.6}   on the inlet's state", rounded(it.cl, 6)));
        rows.extend(on_inlet.map(|text| ("CL", text)));
    } else if passage.kind == PassageKind::Nozzle || !has_coefficients {
        rows.push(("thrust", format!(" {}", digits(passage.thrust))));
    }
    rows
}

/// Why a run did not reach its goal, and how to go on.
pub fn shortfall(summary: &Summary, folder: &Path) -> Option<String> {
    let (reason, raise) = match summary.status {
        Status::Converged | Status::Finished => return None,
        _ if summary.failure.is_some() => return summary.failure.clone(),
        Status::Diverged => return Some("the solution blew up.".into()),
        Status::LiftOutOfReach => return Some("no angle of attack gives this lift.".into()),
        Status::CycleLimit => {
            ("the run reached its cycle limit, so these figures are not final.", " and a higher limit")
        }
        Status::Interrupted => ("the run was interrupted, so these figures are not final.", ""),
    };
    let mut text = reason.to_owned();
    if summary.files.iter().any(|file| file == restart::FILE_NAME) {
        text += &format!(" To go on, repeat the command with --restart {}{raise}.", folder.display());
    }
    Some(text)
}

pub fn device_text(device: &DeviceInfo) -> String {
    let manner = match (device.backend, device.threads) {
        (Backend::Gpu, _) if device.software => ", a software adapter".into(),
        (Backend::Cpu, 2..) => format!(", {} threads", device.threads),
        _ => String::new(),
    };
    let reason = device.reason.as_ref().map_or(String::new(), |reason| format!(": {reason}"));
    format!("{} ({}, {}{manner}){reason}", device.backend.name(), device.name, device.precision.name())
}

/// With a comma between thousands.
pub fn grouped(number: u64) -> String {
    indicatif::HumanCount(number).to_string()
}

/// Six significant digits.
fn digits(value: f64) -> String {
    let rounded = significant(value, 6);
    if rounded == 0.0 || (1e-3..1e7).contains(&rounded.abs()) { rounded.to_string() } else { format!("{rounded:e}") }
}
