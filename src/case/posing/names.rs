//! The names that a `[[boundary]]` entry can use.

use crate::case::keys::mesh::{Form, MeshPlan};
use crate::error::{Error, Result};
use crate::mesh::contour::contours;
use crate::mesh::{Domain, Role, Side, Span};

/// Those of the grid file, or else the usual ones for each role and place. A span may have several.
pub struct Names(Vec<(Span, String)>);

impl Names {
    pub fn of(domain: &Domain, plan: &MeshPlan) -> Self {
        if plan.shape().is_none() && !domain.names.is_empty() {
            return Self(domain.names.clone());
        }
        let mut on_body = vec![false; domain.roles.len()];
        for body in contours(&domain.mesh, &domain.roles).iter().filter(|contour| contour.is_body) {
            body.pieces.iter().for_each(|piece| on_body[piece.boundary] = true);
        }
        let usual = |(&(span, role), on_body): (&(Span, Role), bool)| {
            let name = match (role, span.side, plan.form()) {
                _ if on_body => "body",
                (Role::Wall, _, Some(Form::Forebody | Form::Cone(_))) => "body",
                _ if domain.names.iter().any(|(named, _)| *named == span) => role.name(),
                (Role::Inlet | Role::Outlet | Role::Farfield, ..) | (_, _, None) => role.name(),
                (_, Side::JMax, _) => "upper",
                (_, Side::JMin, _) | (_, _, Some(Form::Step)) => "lower",
                (_, Side::IMin, _) => "left",
                (_, Side::IMax, _) => "right",
            };
            (span, name.to_owned())
        };
        Self(domain.names.iter().cloned().chain(domain.roles.iter().zip(on_body).map(usual)).collect())
    }

    /// Capitals count only where they tell two names apart.
    pub fn spans(&self, name: &str) -> Result<Vec<Span>> {
        let is_exact = self.0.iter().any(|(_, known)| known == name);
        let matches = |known: &String| if is_exact { known == name } else { known.eq_ignore_ascii_case(name) };
        let spans: Vec<Span> = self.0.iter().filter(|(_, known)| matches(known)).map(|entry| entry.0).collect();
        if !spans.is_empty() {
            return Ok(spans);
        }
        let mut known: Vec<String> = self.0.iter().map(|(_, known)| format!("{known:?}")).collect();
        known.sort();
        known.dedup();
        Err(Error::input(match known[..] {
            [] => "this mesh has no named boundaries. Give `side` and `block` in place of `name`.".into(),
            _ => format!("no boundary is named {name:?}. The names are {}.", known.join(", ")),
        }))
    }
}
