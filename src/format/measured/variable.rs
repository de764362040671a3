//! What the label of a measured column stands for, and its unit.

use strum::{IntoStaticStr, VariantArray};

use crate::format::text::words;
use crate::format::units::{self, Unit, is_among};

/// Its name is that of its column in our own tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "lowercase")]
pub enum Variable {
    X,
    Cp,
    Cf,
    Mach,
    Pressure,
    Alpha,
    Cl,
    Cd,
    Cm,
}

#[derive(Clone, Copy)]
pub struct Column {
    pub index: usize,
    /// To SI units, degrees or chords.
    pub scale: f64,
    pub in_chords: Option<bool>,
}

/// Words that say only which surface a column is of, or that it was measured.
const QUALIFIERS: &str = "upper lower top bottom experiment exp measured wall static";

impl Variable {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Each may be written as several words, as `C_p` is.
    fn spellings(self) -> &'static str {
        match self {
            Self::X => "x xu xl xupper xlower",
            Self::Cp => "cp cpi cpv cpu cpl cpupper cplower cpexp pressurecoefficient",
            Self::Cf => "cf cfx skinfriction skinfrictioncoefficient skinfrictioncoefficientx",
            Self::Mach => "mach machnumber m ma",
            Self::Pressure => "pressure p",
            Self::Alpha => "alpha alfa α aoa angleofattack",
            Self::Cl => "cl liftcoefficient",
            Self::Cd => "cd dragcoefficient",
            Self::Cm => "cm cmz momentcoefficient",
        }
    }

    /// `None` unless the label is one of its names with nothing beside it that is not understood. `-Cp` is negated.
    pub(super) fn column(self, index: usize, label: &str) -> Option<Column> {
        let label = label.trim_start_matches('%').replace("c/4", "").replace("xc", "x/c");
        let mut words = words(&label);
        words.retain(|word| !is_among(word, QUALIFIERS));
        let name = (1..=words.len().min(4))
            .rev()
            .map(|count| &words[..count])
            .find(|it| is_among(&it.concat(), self.spellings()))?;
        let (scale, in_chords) = match (self, units::of_label(&label, &format!("{} {QUALIFIERS}", name.join(" ")), 1)) {
            (_, Unit::Absent) => (1.0, None),
            (Self::X, Unit::Metres(scale)) => (scale, Some(false)),
            (Self::X, Unit::Chords(scale)) => (scale, Some(true)),
            (Self::Pressure, Unit::Pascals(scale)) | (Self::Alpha, Unit::Degrees(scale)) => (scale, None),
            _ => return None,
        };
        // SU2's moment is positive nose down.
        let is_negated = label.starts_with('-') != (name.concat() == "cmz");
        Some(Column { index, scale: if is_negated { -scale } else { scale }, in_chords })
    }
}
