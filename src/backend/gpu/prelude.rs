//! The WGSL that the host writes ahead of every kernel: whatever Rust defines and the shaders share.

use std::fmt::Write;

use strum::{VariantArray, VariantNames};

use super::layout::{BOTTOM_FLAGS, KERNEL_CONSTANTS, STRUCTS};
use crate::backend::select::choice::Precision;
use crate::mesh::Role;
use crate::physics::boundary::conditions::Imposed;
use crate::physics::boundary::mirror::Mirror;
use crate::physics::constants::PHYSICS_CONSTANTS;
use crate::physics::flux::preconditioned::WaveFloors;
use crate::physics::metrics::{CellMetrics, FaceMetrics};
use crate::physics::properties::Properties;
use crate::physics::source::CellSource;
use crate::physics::{BoundaryFace, Cell, Components, FluxKind, FreeStream, JstCoefficients};
use crate::problem::{Kind, Limiter, Riemann};
use crate::scheme::monitors::MONITOR_CONSTANTS;
use crate::scheme::rre::RRE_CONSTANTS;
use crate::scheme::{Field, Monitors, PerimeterFace, Step};

const RECORDS: [&str; 13] = [
    <Properties>::WGSL,
    <FaceMetrics>::WGSL,
    <CellMetrics>::WGSL,
    <CellSource>::WGSL,
    <WaveFloors>::WGSL,
    <Mirror>::WGSL,
    <FreeStream>::WGSL,
    <Cell>::WGSL,
    <JstCoefficients>::WGSL,
    <Imposed>::WGSL,
    <BoundaryFace>::WGSL,
    <PerimeterFace>::WGSL,
    <Monitors>::WGSL,
];

const KIND_SETS: [(&str, Role); 4] =
    [("WALLS", Role::Wall), ("SYMMETRIES", Role::Symmetry), ("INLETS", Role::Inlet), ("OUTLETS", Role::Outlet)];

pub fn prelude(precision: Precision) -> String {
    let enable = if precision == Precision::F64 { "enable wgpu_f64;" } else { "" };
    let aliases = "alias N = real; alias T = real; alias Four = vec4<real>; alias Indices = vec4<u32>; \
                   alias IndexPair = vec2<u32>; alias TwoFours = array<Four, 2>;";
    let mut text = format!("{enable} alias real = {}; {aliases}\n{}{STRUCTS}", precision.name(), RECORDS.concat());
    for (name, value) in [PHYSICS_CONSTANTS, RRE_CONSTANTS].concat() {
        let _ = writeln!(text, "const {name} = {value:?};");
    }
    let enums =
        [<Kind as VariantNames>::VARIANTS, FluxKind::VARIANTS, Step::VARIANTS, <Field as VariantNames>::VARIANTS];
    let variants = enums.into_iter().flat_map(|names| names.iter().copied().zip(0..));
    let riemanns = Riemann::VARIANTS.iter().map(|&riemann| (riemann.into(), riemann as usize));
    let variants =
        variants.chain(riemanns).chain(Limiter::VARIANTS.iter().map(|&limiter| (limiter.into(), limiter as usize)));
    let kinds = |role| <Kind as VariantArray>::VARIANTS.iter().filter(move |kind| kind.role() == role);
    let sets = KIND_SETS.map(|(name, role)| (name, kinds(role).map(|&kind| 1 << kind as usize).sum()));
    let flags = BOTTOM_FLAGS.iter().map(|&(name, flag)| (name, flag as usize));
    for (name, value) in variants.chain(sets).chain(flags).chain([KERNEL_CONSTANTS, MONITOR_CONSTANTS].concat()) {
        let _ = writeln!(text, "const {} = {value}u;", name.to_uppercase());
    }
    text
}
