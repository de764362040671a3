//! The title that heads a case's pictures and summary.

use crate::case::Setting;
use crate::case::reader::kinds;

/// The title, and then any flap, ground or tunnel, which change the forces and may lie outside a picture. A written
/// case keeps the bare title, so that it stays true when these keys are set anew.
pub fn with_configuration(title: String, resolved: &[Setting]) -> String {
    let number = |key: &str| (kinds::number().read)(&resolved.iter().find(|setting| setting.key == key)?.value);
    let flap = number("mesh.flap.angle").filter(|&angle| angle != 0.0).zip(number("mesh.flap.hinge"));
    let parts = [
        Some(title).filter(|title| !title.is_empty()),
        flap.map(|(angle, hinge)| format!("flap {angle}° (hinge at {hinge}c)")),
        number("mesh.ground").map(|height| format!("{height}c over the ground")),
        number("mesh.tunnel").map(|height| format!("in a tunnel {height}c high")),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
}
