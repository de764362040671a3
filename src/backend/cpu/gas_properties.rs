//! The properties of the gas in every slot, and in the ghosts that gradients need.

use std::ops::Range;

use super::lanes::{Kernel, Lanes};
use super::planes::View;
use crate::physics::boundary::mirror::{Mirror, mirrored};
use crate::physics::number::Recast;
use crate::physics::properties::{Properties, properties};
use crate::physics::turbulence::models::of_model;
use crate::physics::turbulence::scalars::TurbulentGas;
use crate::physics::turbulence::transport::mirrored_scalars;
use crate::physics::{Components, FreeStream, Number, Real, Scalar};
use crate::problem::Model;
use crate::scheme::halo::HaloEntry;

pub struct GasProperties<'a, T> {
    pub slots: Range<usize>,
    pub state: View<'a, T>,
    pub model: Option<Model>,
    pub scalars: View<'a, T>,
    pub properties: View<'a, T>,
    pub stream: &'a FreeStream,
}

impl<T: Real> Kernel<T> for GasProperties<'_, T> {
    type Output = ();

    #[inline(always)]
    unsafe fn run<N: Lanes<Real = T>>(self) {
        let stream = FreeStream::converted(*self.stream, N::splat);
        for slot in self.slots.clone().step_by(N::LANES) {
            // SAFETY: the slots are the level's, and no other kernel has them.
            unsafe {
                let mut gas = properties::<N>(&stream, self.state.at(slot).get());
                if let Some(model) = self.model {
                    gas.eddy_viscosity =
                        of_model!(model, it => it::eddy_viscosity(&stream, &self.turbulent(model, gas, slot)));
                }
                self.properties.at(slot).set(gas);
            }
        }
    }
}

impl<T: Real> GasProperties<'_, T> {
    #[inline(always)]
    unsafe fn turbulent<N: Lanes<Real = T>>(&self, model: Model, gas: Properties<N>, slot: usize) -> TurbulentGas<N> {
        let scalars = of_model!(model, it => unsafe { self.scalars.at(slot).get::<[N; it::SCALARS.len()]>() }.recast());
        TurbulentGas { gas, scalars }
    }

    /// # Safety
    /// The entries must name slots of the level, whose cells no other thread writes meanwhile.
    pub unsafe fn fill_halo(&self, entries: &[HaloEntry]) {
        let stream = FreeStream::converted(*self.stream, Scalar::<T>::splat);
        for &HaloEntry { ghost, cell, mirror } in entries {
            let (mirror, beyond) = (Mirror::converted(mirror, Scalar::splat), self.properties.at(ghost));
            unsafe {
                let inside = self.properties.at(cell).get();
                beyond.set(mirrored(
                    &stream,
                    &mirror,
                    &inside,
                    beyond.get::<Properties<Scalar<T>>>().variables.pressure,
                ));
                if let Some(model) = self.model {
                    let scalars = mirrored_scalars(model, &stream, &mirror, &self.turbulent(model, inside, cell));
                    (0..model.keys().len()).for_each(|k| self.scalars.plane(k).at(ghost).set(scalars[k]));
                }
            }
        }
    }
}
