//! `[exact]`: a closed-form solution to start from, to feed an inlet and to measure the error against.

use std::sync::Arc;

use glam::DVec2;

use super::mesh::{Form, MeshPlan};
use super::stream::FreeStream;
use crate::case::reader::{Table, angle, key, number, one_of, vector};
use crate::error::Result;
use crate::exact::cone::ConicalFlow;
use crate::exact::oblique_shock::ObliqueShock;
use crate::exact::vortex::{carried_vortex, free_vortex};
use crate::gas::Primitive;
use crate::meshgen::channel::RAMP_CORNER;
use crate::problem::Profile;

/// The state at a point and time, in the mesh's units before scaling.
type Field = Arc<dyn Fn(DVec2, f64) -> Primitive + Send + Sync>;
type Reader = fn(&Table, Option<Form>, FreeStream) -> Result<Option<Field>>;

#[derive(Clone)]
pub struct Exact {
    field: Field,
    scale: f64,
    /// The shock cases start from the uniform stream instead, so that the solver has to find the shocks.
    pub is_start: bool,
}

impl Exact {
    pub fn read(root: &Table, mesh: &MeshPlan, stream: FreeStream) -> Result<Option<Self>> {
        if !root.has("exact") {
            return Ok(None);
        }
        let table = root.table("exact");
        let kinds: [(_, Option<(Reader, _)>); 6] = [
            ("vortex", Some((vortex, true))),
            ("supersonic_vortex", Some((supersonic_vortex, true))),
            ("ramp", Some((ramp, false))),
            ("cone", Some((cone, false))),
            ("shock_reflection", Some((shock_reflection, false))),
            ("none", None),
        ];
        let Some((read, is_start)) = table.require(key::kind, one_of(&kinds))? else { return Ok(None) };
        let field = read(&table, mesh.form(), stream)?;
        if field.is_none() {
            table.warn(key::kind, "theory gives no attached shock in this stream, so there is no `density_error`.");
        }
        Ok(field.map(|field| Self { field, scale: mesh.scale, is_start }))
    }

    pub fn at_time(&self, time: f64) -> Profile {
        let Self { field, scale, .. } = self.clone();
        Arc::new(move |point| field(point / scale, time / scale))
    }
}

fn upright_box(table: &Table, form: Option<Form>) -> Result<[DVec2; 2]> {
    match form {
        Some(Form::UprightBox([x0, x1, y0, y1])) => Ok([DVec2::new(x0, y0), DVec2::new(x1, y1)]),
        _ => Err(table.error(key::kind, "this solution needs mesh.kind = \"box\", with no rotation.")),
    }
}

fn vortex(table: &Table, form: Option<Form>, FreeStream { gas, state, .. }: FreeStream) -> Result<Option<Field>> {
    let [low, high] = upright_box(table, form)?;
    let (strength, center) = (table.or(key::strength, number(), 5.0)?, table.or(key::center, vector(), [0.0, 0.0])?);
    let core = carried_vortex(&gas, &state, strength, DVec2::ZERO);
    if !(core.density > 0.0 && core.pressure > 0.0) {
        return Err(table.error(key::strength, "leaves a vacuum at the centre. Give a weaker vortex."));
    }
    Ok(Some(Arc::new(move |point, time| {
        let (offset, size) = (point - center - time * state.velocity, high - low);
        carried_vortex(&gas, &state, strength, offset - size * (offset / size).round())
    })))
}

fn supersonic_vortex(table: &Table, form: Option<Form>, stream: FreeStream) -> Result<Option<Field>> {
    let Some(Form::Annulus(inner)) = form else {
        return Err(table.error(key::kind, "this solution needs mesh.kind = \"annulus\"."));
    };
    Ok(Some(Arc::new(move |point, _| free_vortex(&stream.gas, &stream.state, inner, point))))
}

fn ramp(table: &Table, form: Option<Form>, stream: FreeStream) -> Result<Option<Field>> {
    let Some(Form::Ramp(angle)) = form else {
        return Err(table.error(key::kind, "this solution needs mesh.kind = \"ramp\", in planar flow."));
    };
    let ahead = stream.state;
    let shock = ObliqueShock::turning(&stream.gas, &ahead, angle).filter(|_| angle > 0.0 && stream.angle == 0.0);
    let Some(shock) = shock else { return Ok(None) };
    Ok(Some(Arc::new(
        move |point, _| if shock.has_passed(RAMP_CORNER * DVec2::X, point) { shock.behind } else { ahead },
    )))
}

fn cone(table: &Table, form: Option<Form>, stream: FreeStream) -> Result<Option<Field>> {
    let Some(Form::Cone(angle)) = form else {
        return Err(table.error(key::kind, "this solution needs mesh.kind = \"ramp\" and mesh.axisymmetric = true."));
    };
    let Some(flow) = ConicalFlow::past(&stream.gas, &stream.state, angle) else { return Ok(None) };
    Ok(Some(Arc::new(move |point, _| flow.at((point - RAMP_CORNER * DVec2::X).to_angle()))))
}

fn shock_reflection(table: &Table, form: Option<Form>, stream: FreeStream) -> Result<Option<Field>> {
    let [low, high] = upright_box(table, form)?;
    let lean = table.or(key::shock_angle, angle(), 29.0)?;
    let ahead = stream.state;
    let incident = ObliqueShock::leaning(&stream.gas, &ahead, -lean);
    let reflected = ObliqueShock::turning(&stream.gas, &incident.behind, -incident.behind.velocity.to_angle())
        .filter(|_| stream.mach() * lean.sin() > 1.0 && lean.cos() > 0.0 && stream.angle == 0.0)
        .ok_or_else(|| table.error(key::kind, "this stream and shock angle give no regular reflection. Change one."))?;
    let foot = DVec2::new(low.x + (high.y - low.y) / lean.tan(), low.y);
    Ok(Some(Arc::new(move |point, _| match point.x < foot.x {
        true if incident.has_passed(foot, point) => incident.behind,
        true => ahead,
        false if reflected.has_passed(foot, point) => reflected.behind,
        false => incident.behind,
    })))
}
