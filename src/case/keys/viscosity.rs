//! The keys of `[flow]` and `[gas]` that make a case viscous.

use super::stream::FreeStream;
use crate::case::reader::{Table, between, key, one_of, positive};
use crate::error::{Note, Result};
use crate::problem::{FlowModel, Model, Turbulence, Viscosity, ViscosityLaw};

/// A case that names no model is turbulent from this Reynolds number on.
const TURBULENT_REYNOLDS: f64 = 1e5;
/// ν̃/ν in the stream, as NASA's Turbulence Modeling Resource recommends.
const NU_TILDE_RATIO: f64 = 3.0;

#[derive(Clone, Copy)]
enum Amount {
    Reynolds(f64),
    Dynamic(f64),
}

/// A viscosity, but for the length that its Reynolds number is on, which a grid file tells only when it is read.
#[derive(Clone, Copy)]
pub struct ViscosityPlan {
    amount: Amount,
    pub reynolds_length: Option<f64>,
    model: Option<FlowModel>,
    law: ViscosityLaw,
    prandtl: f64,
    nu_tilde_ratio: f64,
    /// ρU of the stream.
    mass_flux: f64,
}

impl ViscosityPlan {
    /// `None` for an inviscid case.
    pub fn read(root: &Table, stream: &FreeStream) -> Result<Option<Self>> {
        let (flow, gas) = (root.table("flow"), root.table("gas"));
        let model = flow.get(key::model, one_of(&FlowModel::ALL.map(|model| (model.name(), model))))?;
        if model == Some(FlowModel::Euler) {
            return Ok(None);
        }
        let amount = match root.choose_among(&[(&gas, key::viscosity), (&flow, key::reynolds)])? {
            Some(key::viscosity) => Amount::Dynamic(gas.require(key::viscosity, positive())?),
            Some(_) => {
                let reynolds = between(1e-3, 1e12).described("a Reynolds number from 0.001 to 1e12");
                Amount::Reynolds(flow.require(key::reynolds, reynolds)?)
            }
            None if model.is_some() => {
                return Err(flow.error(key::model, "needs a viscosity. Give flow.reynolds or gas.viscosity."));
            }
            None => return Ok(None),
        };
        let mass_flux = stream.state.density * stream.state.velocity.length();
        if matches!(amount, Amount::Reynolds(_)) && mass_flux == 0.0 {
            return Err(
                flow.error(key::reynolds, "needs a moving stream. Give flow.mach, or gas.viscosity in its place.")
            );
        }
        let laws = one_of(&[("sutherland", ViscosityLaw::Sutherland), ("constant", ViscosityLaw::Constant)]);
        let nu_tilde_ratio = match model {
            Some(FlowModel::Laminar) => None,
            _ => flow.get(key::nu_tilde_ratio, between(1e-3, 1e3))?,
        };
        Ok(Some(Self {
            amount,
            reynolds_length: flow.get(key::reynolds_length, positive())?,
            model,
            law: gas.or(key::viscosity_law, laws, "sutherland")?,
            prandtl: gas.or(key::prandtl, between(1e-3, 1e3), 0.72)?,
            nu_tilde_ratio: nu_tilde_ratio.unwrap_or(NU_TILDE_RATIO),
            mass_flux,
        }))
    }

    pub fn given_reynolds(&self) -> Option<f64> {
        if let Amount::Reynolds(reynolds) = self.amount { Some(reynolds) } else { None }
    }

    /// `reference_length` serves where the case gives no `reynolds_length`. Without either, a Reynolds number that is
    /// given is on 1 m, and one that follows from a viscosity is on `size`, so that it picks the right model.
    pub fn on(&self, reference_length: Option<f64>, size: f64) -> Viscosity {
        let Self { law, prandtl, nu_tilde_ratio, .. } = *self;
        let length = self.reynolds_length.or(reference_length).unwrap_or(self.given_reynolds().map_or(size, |_| 1.0));
        let (at_stream, reynolds) = match self.amount {
            Amount::Reynolds(reynolds) => (self.mass_flux * length / reynolds, reynolds),
            Amount::Dynamic(viscosity) => (viscosity, self.mass_flux * length / viscosity),
        };
        let is_turbulent = self.model.map_or(reynolds >= TURBULENT_REYNOLDS, |model| model == FlowModel::Sa);
        let turbulence =
            is_turbulent.then_some(Turbulence { model: Model::SpalartAllmaras, in_stream: [nu_tilde_ratio, 0.0] });
        Viscosity { at_stream, law, prandtl, turbulence, reynolds, reynolds_length: length }
    }

    /// Says which model was taken, where the case leaves that open.
    pub fn note(&self, viscosity: &Viscosity) -> Option<Note> {
        let choice = match viscosity.turbulence {
            _ if self.mass_flux == 0.0 => "laminar, the default without a stream",
            None => "laminar, the default below a Reynolds number of 1e5",
            Some(_) => "turbulent (Spalart–Allmaras), the default from a Reynolds number of 1e5",
        };
        self.model.is_none().then(|| Note::of_default(format!("the flow is {choice}"), "flow.model"))
    }
}
