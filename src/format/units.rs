//! The units that a file may name.

use Unit::{Chords, Degrees, Metres, Pascals};

use crate::format::text::words;

/// Each with its size.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Unit {
    Metres(f64),
    Chords(f64),
    Pascals(f64),
    Degrees(f64),
    #[default]
    Absent,
    /// Such as `A/A*`.
    Ratio,
    Unknown,
}

/// For messages.
pub const LENGTHS: &str = "m, cm, mm, in or ft";

const UNITS: [(&str, Unit); 16] = [
    ("m metre metres meter meters", Metres(1.0)),
    ("cm centimetre centimetres centimeter centimeters", Metres(1e-2)),
    ("mm millimetre millimetres millimeter millimeters", Metres(1e-3)),
    ("um µm μm micron microns", Metres(1e-6)),
    ("in inch inches", Metres(0.0254)),
    ("ft foot feet", Metres(0.3048)),
    ("c chord chords", Chords(1.0)),
    ("percent pct", Chords(0.01)),
    ("pa", Pascals(1.0)),
    ("kpa", Pascals(1e3)),
    ("mpa", Pascals(1e6)),
    ("bar", Pascals(1e5)),
    ("psi psia", Pascals(6894.757)),
    ("atm", Pascals(101_325.0)),
    ("deg degree degrees", Degrees(1.0)),
    ("rad radian radians", Degrees(180.0 / std::f64::consts::PI)),
];
/// Words of a label that say nothing about its unit.
const QUALIFIERS: &str = "axial cross section sectional flow inner duct nozzle sq square of wall upper lower half \
                          coordinate coord points";

pub fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// `word` is in lower case.
pub fn named(word: &str) -> Option<Unit> {
    UNITS.iter().find(|(names, _)| is_among(word, names)).map(|it| it.1)
}

/// The unit in a column's label, which may have no other word than its `names`. An area has a `power` of 2.
pub fn of_label(label: &str, names: &str, power: i32) -> Unit {
    let spelt = label.replace('%', " percent ").replace("per cent", "percent").replace('°', " deg ");
    // A letter that was not UTF-8 may have been the µ of µm.
    let mut rest = words(&spelt.replace("\u{fffd}m", "unknown"));
    rest.retain(|word| !is_among(word, names) && !is_among(word, QUALIFIERS));
    // The word may only introduce the unit, as in "x in mm".
    rest.drain(..usize::from(rest.len() > 1 && rest[0] == "in"));
    let mut units: Vec<Option<Unit>> = rest.iter().map(|word| named(word)).collect();
    // Both lines of a heading may give the unit.
    units.dedup();
    let is_scaled = label.contains("/2") || label.chars().any(|c| c.is_ascii_digit() && (c != '2' || power != 2));
    match units[..] {
        [Some(unit)] if !is_scaled => unit,
        [Some(Chords(a)), Some(Chords(b))] if !is_scaled => Chords(a * b),
        [Some(_)] => Unit::Unknown,
        _ if label.contains(['/', '%', '*']) => Unit::Ratio,
        [] if !is_scaled => Unit::Absent,
        _ => Unit::Unknown,
    }
}

/// Whether a title, a note or a heading names a unit of length other than the metre.
pub fn mentions_other_length(text: &str) -> bool {
    let is_unit = |word: &String| word != "in" && matches!(named(word), Some(Metres(size)) if size != 1.0);
    words(text).iter().any(is_unit) || ["(in)", "[in]", "in2", "in^2", "in²"].iter().any(|unit| text.contains(unit))
}
