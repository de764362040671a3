//! The viscous and preconditioned fluxes, their Jacobians and the turbulence model, against their definitions.

use glam::{DMat2, DMat4, DVec2, DVec4};

use super::{AREA, GAMMA, Gas, N, STREAM, four, from_four, gas, of};
use crate::physics::algebra::Mat4;
use crate::physics::blocks::inverse;
use crate::physics::flux::preconditioned::{WaveFloors, preconditioned_dissipation, waves};
use crate::physics::flux::viscous::viscous_flux;
use crate::physics::jacobian::{dissipation_matrix, equations, flux_jacobian};
use crate::physics::metrics::FaceMetrics;
use crate::physics::properties::{Properties, laminar_viscosity, properties, with_change};
use crate::physics::state::to_conserved;
use crate::physics::turbulence::scalars::TurbulentGas;
use crate::physics::turbulence::spalart_allmaras::{eddy_viscosity, net_production, scalar_diffusivities};
use crate::physics::{FreeStream, Scalar};

fn stream(least_mach_squared: f64) -> FreeStream<N> {
    let inviscid = FreeStream::new(GAMMA, STREAM.velocity, None, true);
    of(FreeStream { viscosity: 0.01, inverse_prandtl: 1.0 / 0.72, sutherland: 0.4, least_mach_squared, ..inviscid })
}

fn derived(gas: Gas) -> Properties<N> {
    properties(&stream(1.0), to_conserved(gas.cell()))
}

/// (p, u, v, T).
fn variables(gas: Gas) -> DVec4 {
    DVec4::new(gas.pressure, gas.velocity.x, gas.velocity.y, gas.sound().powi(2))
}

fn of_variables(w: DVec4) -> Gas {
    gas(GAMMA * w.x / w.w, w.y, w.z, w.x)
}

/// By central differences with respect to (p, u, v, T).
fn jacobian(at: Gas, of: impl Fn(Gas) -> DVec4) -> DMat4 {
    let column = |unit: DVec4| {
        (of(of_variables(variables(at) + 1e-6 * unit)) - of(of_variables(variables(at) - 1e-6 * unit))) / 2e-6
    };
    DMat4::from_cols(column(DVec4::X), column(DVec4::Y), column(DVec4::Z), column(DVec4::W))
}

fn matrix(block: Mat4<N>) -> DMat4 {
    DMat4::from_cols(four(block.x), four(block.y), four(block.z), four(block.w))
}

fn face(normal_weight: DVec2, tangent_weight: DVec2) -> FaceMetrics<N> {
    let [area, normal_weight, tangent_weight] = [AREA, normal_weight, tangent_weight].map(Into::into);
    of(FaceMetrics { area, normal_weight, tangent_weight, inverse_radius: 1.0, kind: 0.0 })
}

fn no_floors() -> WaveFloors<N> {
    of(WaveFloors::default())
}

#[test]
fn the_viscous_flux_of_a_linear_field_is_newtons_and_fouriers() {
    let (by_x, by_y) = (DVec4::new(0.0, 0.3, -0.2, 0.1), DVec4::new(0.0, 0.5, 0.4, -0.2));
    let (across, along, middle) = (DVec2::new(0.2, 0.05), DVec2::new(-0.1, 0.6), gas(1.1, 0.4, -0.2, 0.8));
    let at = |offset: DVec2| derived(of_variables(variables(middle) + by_x * offset.x + by_y * offset.y));
    let dual = DMat2::from_cols(across, along).inverse().transpose();
    let cells = [&at(-0.5 * across), &at(0.5 * across)];
    let found =
        viscous_flux(&stream(1.0), &face(dual.x_axis, dual.y_axis), cells, from_four(by_x * along.x + by_y * along.y));

    let gradient = DMat2::from_cols(DVec2::new(by_x.y, by_x.z), DVec2::new(by_y.y, by_y.z));
    let traction = 0.01 * (gradient + gradient.transpose() - 2.0 / 3.0 * (by_x.y + by_y.z) * DMat2::IDENTITY) * AREA;
    let heat = 0.01 / (0.72 * (GAMMA - 1.0)) * DVec2::new(by_x.w, by_y.w).dot(AREA);
    assert!(
        four(found).abs_diff_eq(-DVec4::new(0.0, traction.x, traction.y, traction.dot(middle.velocity) + heat), 1e-14)
    );
}

#[test]
fn viscosity_follows_sutherland() {
    let stream = FreeStream { is_sutherland: Scalar(1.0), ..stream(1.0) };
    assert!((laminar_viscosity(&stream, Scalar(1.5)).0 - 0.01 * 2.5f64.powf(1.5) * 1.4 / 2.9).abs() < 1e-15);
}

/// Only |A| squares to A² and has no negative eigenvalue.
#[test]
fn the_dissipation_is_the_absolute_value_of_the_preconditioned_jacobian() {
    for (state, least) in
        [(gas(1.1, 0.04, -0.07, 0.8), 0.03), (gas(0.9, 0.5, 0.3, 0.7), 0.03), (gas(0.9, -0.2, 0.1, 0.7), 1.0)]
    {
        let (stream, cell) = (stream(least), derived(state));
        let waves = waves(&stream, &no_floors(), &face(AREA, DVec2::ZERO), [&cell, &cell]);
        let columns = DVec4::AXES.map(|unit| four(preconditioned_dissipation(&stream, &waves, from_four(unit))));
        let dissipation = DMat4::from_cols(columns[0], columns[1], columns[2], columns[3]);

        let slowing = (state.velocity.length_squared() / state.sound().powi(2)).max(least).recip() - 1.0;
        let mut preconditioner = jacobian(state, Gas::conserved);
        preconditioner.x_axis += state.w() / state.density * slowing / state.sound().powi(2);
        let [absolute, plain] =
            [dissipation, jacobian(state, |gas| gas.flux(AREA))].map(|it| preconditioner.inverse() * it);
        assert!((absolute * absolute).abs_diff_eq(plain * plain, 1e-7), "{state:?}");
        assert!((0..40).all(|k| (absolute + 0.05 * f64::from(k) * DMat4::IDENTITY).determinant() > 0.0));

        let combined = |column: DVec4| four(equations(&stream, from_four(column)));
        let expected =
            DMat4::from_cols(combined(columns[0]), combined(columns[1]), combined(columns[2]), combined(columns[3]));
        assert!((2.0 * matrix(dissipation_matrix(&stream, &waves))).abs_diff_eq(expected, 1e-12));
    }
}

#[test]
fn the_flux_jacobian_is_the_derivative_of_the_flux() {
    let state = gas(1.2, 0.7, -0.3, 0.6);
    let expected = jacobian(state, |gas| four(equations(&stream(1.0), from_four(gas.flux(AREA)))));
    assert!(matrix(flux_jacobian(&stream(1.0), &derived(state), super::vector(AREA))).abs_diff_eq(expected, 1e-8));
}

#[test]
fn a_change_of_variables_is_exact() {
    let (before, after) = (gas(1.2, 0.7, -0.3, 0.6), gas(0.8, 0.1, 0.2, 0.9));
    let found = with_change(&stream(1.0), to_conserved(before.cell()), from_four(variables(after) - variables(before)));
    assert!(four(found).abs_diff_eq(after.conserved() - STREAM.conserved(), 1e-14));
}

#[test]
fn a_block_times_its_inverse_is_the_identity() {
    let block = [[4.0, 1.0, -2.0, 0.5], [0.3, 3.0, 1.0, -1.0], [1.0, -0.7, 5.0, 2.0], [-2.0, 0.2, 1.0, 6.0]];
    let found = inverse(block.map(|column| column.map(Scalar))).map(|column| column.map(|value: N| value.0));
    assert!(
        (DMat4::from_cols_array_2d(&found) * DMat4::from_cols_array_2d(&block)).abs_diff_eq(DMat4::IDENTITY, 1e-14)
    );
}

/// P − D as the Turbulence Modeling Resource writes it.
fn textbook_production(nu_tilde: f64, nu: f64, vorticity: f64, d: f64) -> f64 {
    let (cb1, kappa, chi) = (0.1355, 0.41f64, nu_tilde / nu);
    let cw1 = cb1 / kappa.powi(2) + 1.622 * 1.5;
    if nu_tilde < 0.0 {
        return cb1 * (1.0 - 1.2) * vorticity * nu_tilde + cw1 * (nu_tilde / d).powi(2);
    }
    let fv1 = chi.powi(3) / (chi.powi(3) + 7.1f64.powi(3));
    let bar = nu_tilde * (1.0 - chi / (1.0 + chi * fv1)) / (kappa * d).powi(2);
    let s = vorticity
        + if bar >= -0.7 * vorticity {
            bar
        } else {
            vorticity * (0.49 * vorticity + 0.9 * bar) / (-0.5 * vorticity - bar)
        };
    let r = if s == 0.0 { 10.0 } else { (nu_tilde / (s * (kappa * d).powi(2))).min(10.0) };
    let (g, ft2) = (r + 0.3 * (r.powi(6) - r), 1.2 * (-0.5 * chi * chi).exp());
    let fw = g * (65.0 / (g.powi(6) + 64.0)).powf(1.0 / 6.0);
    cb1 * (1.0 - ft2) * s * nu_tilde - (cw1 * fw - cb1 * ft2 / kappa.powi(2)) * (nu_tilde / d).powi(2)
}

#[test]
fn the_turbulence_source_is_that_of_sa_neg() {
    for chi in [-4.0, 0.3, 1.5, 3.0, 8.0, 40.0, 2000.0] {
        for vorticity in [0.0, 0.02, 1.0, 30.0, 1e4] {
            for distance in [2e-3, 0.05, 1.0] {
                let expected = textbook_production(chi * 1e-5, 1e-5, vorticity, distance);
                let found = net_production(Scalar(chi * 1e-5), Scalar(1e-5), Scalar(vorticity), Scalar(distance)).0;
                assert!(
                    (found / expected - 1.0).abs() < 1e-8,
                    "χ {chi}, Ω {vorticity}, d {distance}: {found} for {expected}"
                );
            }
        }
    }
    let (stream, gas) = (
        FreeStream { viscosity: Scalar(1.0), ..stream(1.0) },
        crate::physics::Components::converted(Properties { viscosity: 1.0, ..Default::default() }, Scalar),
    );
    let with = |nu_tilde| TurbulentGas { gas, scalars: [Scalar(nu_tilde); 2] };
    // The resource gives this ratio for the free stream.
    assert!((eddy_viscosity::<N>(&stream, &with(3.0)).0 - 0.210438).abs() < 1e-6);
    assert_eq!(eddy_viscosity(&stream, &with(-3.0)).0, 0.0);
    let negative = scalar_diffusivities(&stream, Scalar(1.0), [&with(-2.0); 2])[0].0;
    assert!((negative - 1.5 * (1.0 - 2.0 * (16.0 - 8.0) / (16.0 + 8.0))).abs() < 1e-14);
}
