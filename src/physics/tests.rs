//! Each flux and step against its textbook formula, written here in whole variables and plain f64.

mod boundary;
mod upwind;
mod viscous;

use glam::{DVec2, DVec4};

use super::flux::euler::euler_flux;
use super::flux::jst::{jst_flux, shock_sensor};
use super::flux::positivity::positivity_limiter;
use super::implicit::point_implicit_change;
use super::state::{from_primitive, to_conserved};
use super::time_step::local_time_step;
use super::update::clipped_update;
use super::{
    Cell, Components, Conserved, FacePair, Flux, FluxKind, FreeStream, JstCoefficients, Number, Primitive, Scalar, Vec2,
};

type N = Scalar<f64>;

const GAMMA: f64 = 1.4;
const STREAM: Gas = Gas { density: 1.0, velocity: DVec2::new(0.5, 0.1), pressure: 1.0 / GAMMA };
const AREA: DVec2 = DVec2::new(1.2, 0.5);
const NORMAL: DVec2 = DVec2::new(1.2 / 1.3, 0.5 / 1.3);

#[derive(Clone, Copy, Debug)]
struct Gas {
    density: f64,
    velocity: DVec2,
    pressure: f64,
}

fn gas(density: f64, u: f64, v: f64, pressure: f64) -> Gas {
    Gas { density, velocity: DVec2::new(u, v), pressure }
}

impl Gas {
    fn sound(self) -> f64 {
        (GAMMA * self.pressure / self.density).sqrt()
    }

    fn enthalpy(self) -> f64 {
        self.sound().powi(2) / (GAMMA - 1.0) + 0.5 * self.velocity.length_squared()
    }

    fn w(self) -> DVec4 {
        self.density * DVec4::new(1.0, self.velocity.x, self.velocity.y, self.enthalpy())
    }

    fn conserved(self) -> DVec4 {
        self.w() - self.pressure * DVec4::W
    }

    fn of_conserved(state: DVec4) -> Self {
        let velocity = DVec2::new(state.y, state.z) / state.x;
        Self {
            density: state.x,
            velocity,
            pressure: (GAMMA - 1.0) * (state.w - 0.5 * state.x * velocity.length_squared()),
        }
    }

    fn flux(self, area: DVec2) -> DVec4 {
        self.w() * self.velocity.dot(area) + self.pressure * DVec4::new(0.0, area.x, area.y, 0.0)
    }

    fn departure(self) -> Primitive {
        let velocity = (self.velocity - STREAM.velocity).into();
        Primitive { density: self.density - 1.0, velocity, pressure: self.pressure - STREAM.pressure }
    }

    fn of_departure(state: Primitive<N>) -> Self {
        let [density, u, v, pressure] = four(state).to_array();
        gas(1.0 + density, STREAM.velocity.x + u, STREAM.velocity.y + v, STREAM.pressure + pressure)
    }

    fn cell(self) -> Cell<N> {
        from_primitive(&stream(), of(self.departure()))
    }

    /// |A| ΔU as the sum of Roe's waves, with the least acoustic and convective speeds over the spectral radius.
    fn absolute_jacobian(self, area: DVec2, jump: DVec4, floors: [f64; 2]) -> DVec4 {
        let (n, u, c) = (area.normalize(), self.velocity, self.sound());
        let impulse = DVec2::new(jump.y, jump.z) - u * jump.x;
        let pressure = (GAMMA - 1.0) * (jump.w - u.dot(impulse) - 0.5 * u.length_squared() * jump.x);
        let speed = |speed: f64, floor: f64| speed.abs().max(floor * (u.dot(n).abs() + c)) * area.length();
        let waves = [1.0, -1.0].map(|sign| {
            let shape =
                DVec4::new(1.0, u.x + sign * c * n.x, u.y + sign * c * n.y, self.enthalpy() + sign * c * u.dot(n));
            (shape * (pressure + sign * c * impulse.dot(n)) / (2.0 * c * c), speed(u.dot(n) + sign * c, floors[0]))
        });
        let convected = jump - waves[0].0 - waves[1].0;
        waves[0].0 * waves[0].1 + waves[1].0 * waves[1].1 + convected * speed(u.dot(n), floors[1])
    }
}

fn of<R: Components<Number = N>>(host: impl Components<Number = f64>) -> R {
    R::converted(host, N::splat)
}

fn from_four<R: Components<Number = N>>(values: DVec4) -> R {
    let mut values = values.to_array().into_iter();
    R::build(|| Scalar(values.next().unwrap()))
}

fn four(record: impl Components<Number = N>) -> DVec4 {
    let mut values = Vec::new();
    record.visit(|value| values.push(value.0));
    DVec4::from_slice(&values)
}

fn vector(value: DVec2) -> Vec2<N> {
    of(Vec2::from(value))
}

fn stream() -> FreeStream<N> {
    of(FreeStream::new(GAMMA, STREAM.velocity, None, false))
}

fn jst(least_eps2: f64, k2: f64, k4: f64) -> JstCoefficients<N> {
    of(JstCoefficients { least_eps2, k2, k4 })
}

fn faces(area: DVec2) -> FacePair<N> {
    FacePair { low: vector(area), high: vector(area) }
}

#[track_caller]
fn assert_near(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected}");
}

#[track_caller]
fn assert_all_near(found: DVec4, expected: DVec4, tolerance: f64) {
    assert!(found.abs_diff_eq(expected, tolerance), "{found} is not {expected}");
}

#[test]
fn states_and_the_euler_flux_are_the_textbook_ones_less_the_free_stream() {
    let gas = gas(1.7, -0.4, 0.9, 2.2);
    assert_all_near(four(to_conserved(gas.cell())), gas.conserved() - STREAM.conserved(), 1e-14);
    assert_all_near(four(euler_flux(&stream(), vector(AREA), gas.cell())), gas.flux(AREA) - STREAM.flux(AREA), 1e-14);
    assert_near(shock_sensor(Scalar(2.0), Scalar(0.1), Scalar(0.5), Scalar(-0.3)).0, 1.2 / 8.8, 1e-15);
}

#[test]
fn the_scalar_flux_is_that_of_jameson_schmidt_and_turkel() {
    let line = [gas(1.0, 0.5, 0.0, 0.7), gas(1.1, 0.6, -0.1, 0.8), gas(1.3, 0.4, 0.2, 1.0), gas(0.9, 0.7, 0.1, 0.6)];
    let [far_left, left, right, far_right] = line;
    // Both differences, the second alone, and the cap on it.
    for (sensor, eps2, eps4) in [(0.01, 0.015, 0.02), (0.1, 0.15, 0.0), (0.9, 0.5, 0.0)] {
        let sound = (0.5 * (left.sound().powi(2) + right.sound().powi(2))).sqrt();
        let radius = (0.5 * (left.velocity + right.velocity)).dot(AREA).abs() + sound * AREA.length();
        let third = far_right.w() - 3.0 * right.w() + 3.0 * left.w() - far_left.w();
        let expected =
            0.5 * (left.flux(AREA) + right.flux(AREA)) - radius * (eps2 * (right.w() - left.w()) - eps4 * third);
        let (cells, outer) = ([left.cell(), right.cell()], from_four(far_right.w() - far_left.w()));
        let found = jst_flux(
            &stream(),
            (FluxKind::JstScalar, &jst(0.0, 1.5, 0.04)),
            vector(AREA),
            cells,
            outer,
            Scalar(sensor),
        );
        assert_all_near(four(found) + STREAM.flux(AREA), expected, 1e-14);
    }
}

#[test]
fn matrix_dissipation_is_the_sum_of_roes_waves_and_keeps_total_enthalpy() {
    let kinds = [(FluxKind::JstMatrix, [0.25, 0.1]), (FluxKind::FirstOrderMatrix, [0.07; 2])];
    // No floor, the convective floor, and the acoustic floor.
    for ((kind, floors), speed) in kinds.into_iter().flat_map(|kind| [0.4, 0.01, -0.95].map(|speed| (kind, speed))) {
        let mean = Gas { density: 1.2, velocity: speed * NORMAL + 0.2 * NORMAL.perp(), pressure: 0.85 };
        let [left, right] = [-1e-5, 1e-5].map(|step| {
            let (velocity, pressure) = (mean.velocity + step * DVec2::new(0.7, -1.3), mean.pressure + step);
            let sound_squared = (GAMMA - 1.0) * (mean.enthalpy() - 0.5 * velocity.length_squared());
            Gas { density: GAMMA * pressure / sound_squared, velocity, pressure }
        });
        let (cells, outer) = ([left.cell(), right.cell()], from_four(DVec4::ZERO));
        let flux = jst_flux(&stream(), (kind, &jst(0.3, 0.0, 0.0)), vector(AREA), cells, outer, Scalar(0.0));
        let found = 0.5 * (left.flux(AREA) + right.flux(AREA)) - STREAM.flux(AREA) - four(flux);
        let expected = 0.3 * mean.absolute_jacobian(AREA, right.conserved() - left.conserved(), floors);
        assert_all_near(found, expected.with_w(mean.enthalpy() * expected.x), 1e-13);
    }
}

#[test]
fn the_point_implicit_step_inverts_the_absolute_jacobians() {
    let (i, j, residual) = (DVec2::new(0.9, 0.2), DVec2::new(-0.05, 0.4), DVec4::new(0.3, -0.7, 0.2, 1.1));
    for gas in [gas(1.1, 0.6, 0.05, 0.8), gas(1.1, 2.3, 2.4, 0.8), gas(0.8, 0.0, 0.0, 0.9)] {
        let flux = (FluxKind::FirstOrderMatrix, &jst(0.16, 0.0, 0.0));
        let change =
            point_implicit_change(&stream(), flux, gas.cell(), [i, j].map(faces), Scalar(0.0), from_four(residual));
        let [along_i, along_j] = [i, j].map(|area| gas.absolute_jacobian(area, four(change), [0.07, 0.18]));
        assert_all_near(along_i + along_j, residual, 1e-12);
    }
}

#[test]
fn the_time_step_of_a_rectangle_is_the_classic_one_until_a_shock_rules() {
    let (gas, dx, dy) = (gas(1.2, 0.6, -0.3, 0.9), 2.0, 0.5);
    let time_step = |sensor: f64| {
        let faces = [DVec2::new(dy, 0.0), DVec2::new(0.0, dx)].map(faces);
        local_time_step(&stream(), &jst(0.0, 1.0, 0.01), gas.cell(), faces, [Scalar(sensor); 2], false).0 * dx * dy
    };
    assert_near(time_step(0.0), 1.0 / (0.6 / dx + 0.3 / dy + gas.sound() * (1.0 / dx).hypot(1.0 / dy)), 1e-14);
    assert_near(time_step(0.5), 1.0 / (2.5 * ((0.6 + gas.sound()) / dx + (0.3 + gas.sound()) / dy)), 1e-14);
}

#[test]
fn an_update_is_clipped_to_a_quarter_of_density_or_pressure() {
    let gas = gas(1.2, 0.6, -0.3, 0.9);
    let updated = |change: DVec4| {
        let state = clipped_update(&stream(), to_conserved(gas.cell()), from_four(change));
        Gas::of_conserved(four(state) + STREAM.conserved())
    };
    assert_near(updated(-2.0 * gas.conserved()).density, 0.75 * gas.density, 1e-14);
    assert_near(updated(9.0 * DVec4::W).pressure, 1.25 * gas.pressure, 1e-14);
    assert_near(updated(0.1 * gas.conserved()).density, 1.1 * gas.density, 1e-14);
}

#[test]
fn the_positivity_limiter_keeps_a_quarter_cell_positive_and_leaves_a_safe_flux_alone() {
    let (left, right, step) = (gas(0.01, -1.0, 0.0, 0.001), gas(1.0, 0.2, 0.0, 0.7), 0.02);
    let limited = |flux: DVec4| {
        let states: [Conserved<N>; 2] = [left, right].map(|gas| to_conserved(gas.cell()));
        let flux: Flux<N> = from_four(flux - STREAM.flux(AREA));
        four(positivity_limiter(&stream(), vector(AREA), states, [Scalar(step); 2], flux)) + STREAM.flux(AREA)
    };
    let after = |flux: DVec4| Gas::of_conserved(left.conserved() - 4.0 * step * (flux - left.flux(AREA)));
    let central = 0.5 * (left.flux(AREA) + right.flux(AREA));
    assert!(after(central).pressure < 0.0 || after(central).density < 0.0);
    assert!(after(limited(central)).pressure > 0.0 && after(limited(central)).density > 0.0);
    assert_all_near(limited(left.flux(AREA)), left.flux(AREA), 1e-14);
}

/// The names of a file's functions that are not methods.
fn functions(text: &str) -> Vec<&str> {
    let declared = text.lines().filter_map(|line| line.strip_prefix("pub ").unwrap_or(line).strip_prefix("fn "));
    declared.map(|rest| rest.split(['<', '(']).next().unwrap()).collect()
}

#[test]
fn the_shaders_mirror_this_folder() {
    let (root, mut compared) = (std::path::Path::new(env!("CARGO_MANIFEST_DIR")), 0);
    for folder in ["physics", "physics/flux", "physics/boundary", "physics/turbulence"] {
        for path in std::fs::read_dir(root.join("src").join(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            if path.is_dir() || path.ends_with("tests.rs") || path.ends_with("models.rs") {
                continue;
            }
            let twin = root.join("shaders").join(folder).join(path.with_extension("wgsl").file_name().unwrap());
            let (ours, theirs) =
                (std::fs::read_to_string(&path).unwrap(), std::fs::read_to_string(&twin).unwrap_or_default());
            for name in functions(&ours) {
                assert!(functions(&theirs).contains(&name), "{} lacks {name}", twin.display());
                compared += 1;
            }
        }
    }
    assert!(compared > 40);
}
