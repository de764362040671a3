//! The structs that the shaders share with the host. `shaders/common.wgsl` explains their members.

use bytemuck::{Pod, Zeroable};
use glam::DVec2;

use crate::backend::real::Real;
use crate::scheme::op::Reading;
use crate::scheme::scaling::Constants;

pub const TILE_WIDTH: usize = 32;
pub const TILE_HEIGHT: usize = 8;
/// The threads of a workgroup.
pub const GROUP: usize = 128;
/// The slots that one workgroup sums, and the most quads that it leaves.
pub const CHUNK: usize = 4096;
pub const QUADS_PER_CHUNK: usize = 5;
pub const LOG_LENGTH: usize = 64;
/// The kind of a [`Face`] that is a copy across a join.
pub const JOIN: u32 = 11;
pub const HUGE: f64 = 1e37;

#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Job<T> {
    pub first: u32,
    pub count: u32,
    pub origin: u32,
    pub second_origin: u32,
    pub forcing: u32,
    pub sets_step: u32,
    pub advances: u32,
    pub in_place: u32,
    pub factor: T,
    pub floor: T,
    pub k2: T,
    pub k4: T,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Stream<T> {
    pub velocity: [T; 2],
    pub turn: [T; 2],
    pub gamma: T,
    pub gamma_less_one: T,
    pub pressure: T,
    pub enthalpy: T,
    pub vortex: T,
    pub steady: T,
}

impl<T: Real> Stream<T> {
    pub fn new(constants: &Constants) -> Self {
        Self {
            velocity: pair(constants.velocity),
            turn: pair(constants.turn),
            gamma: T::narrow(constants.gamma),
            gamma_less_one: T::narrow(constants.gamma - 1.0),
            pressure: T::narrow(1.0 / constants.gamma),
            enthalpy: T::narrow(constants.enthalpy()),
            vortex: T::narrow(constants.vortex),
            steady: T::narrow(f64::from(!constants.transient)),
        }
    }
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Globals<T> {
    pub weights: [T; 4],
    pub last_weight: T,
    pub circulation: T,
    pub best: T,
    pub last: T,
    pub remaining: T,
    pub step: T,
    pub is_best: u32,
    pub readings: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub struct Tile {
    pub slot: u32,
    pub stride: u32,
    pub i: u32,
    pub j: u32,
    pub ni: u32,
    pub nj: u32,
    pub columns: u32,
    pub rows: u32,
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Face<T> {
    pub given: [T; 4],
    pub area: [T; 2],
    pub arm: [T; 2],
    pub slot: u32,
    pub inward: i32,
    pub deep: u32,
    pub kind: u32,
    pub index: u32,
    pub padding: [u32; 3],
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C, packed)]
pub struct Entry<T> {
    pub residual: T,
    pub magnitude: T,
    pub stiffness: T,
    pub lowest: T,
    pub force_x: T,
    pub force_y: T,
    pub moment: T,
    pub inflow: T,
    pub outflow: T,
    pub remaining: T,
    pub step: T,
    pub stamp: u32,
    pub padding: u32,
}

impl<T: Real> Entry<T> {
    pub fn reading(self) -> Reading {
        Reading {
            residual: self.residual.widen(),
            magnitude: self.magnitude.widen(),
            stiffness: self.stiffness.widen(),
            lowest: self.lowest.widen(),
            force: DVec2::new(self.force_x.widen(), self.force_y.widen()),
            moment: self.moment.widen(),
            inflow: self.inflow.widen(),
            outflow: self.outflow.widen(),
            remaining: self.remaining.widen(),
            step: self.step.widen(),
        }
    }
}

pub fn pair<T: Real>(vector: DVec2) -> [T; 2] {
    vector.to_array().map(T::narrow)
}
