//! The values at which colours change, and the colours.

use strum::IntoStaticStr;

use super::canvas::Color;

const MOST_BANDS: f64 = 40.0;
const GREYS: f64 = 250.0;
/// The darkest grey is e to the minus this.
const SHADOW_DEPTH: f32 = 4.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Palette {
    /// Bands from blue to red, with isolines between them.
    #[default]
    Spectral,
    /// Perceptually uniform, from dark blue to yellow.
    Viridis,
    /// From dark to light, for print without colour.
    Grey,
    /// White darkening exponentially, as in a schlieren photograph.
    Shadow,
}

/// Bands that cover the range `low..high`, in equal steps of the value or, in a shadow, of the grey.
#[derive(Clone, Debug)]
pub struct Levels {
    pub(super) low: f64,
    pub(super) high: f64,
    /// Where the first band starts, at or below `low`.
    origin: f64,
    step: f64,
    pub(super) colors: Vec<Color>,
    pub(super) palette: Palette,
    pub has_isolines: bool,
    /// Whether the data go below and above the range.
    pub(super) exceeded: [bool; 2],
}

/// What is known of the data besides their extent.
#[derive(Clone, Copy, Default)]
pub struct Survey<'a> {
    /// A fair sample.
    pub values: &'a [f64],
    /// The value of a uniform region that may be too small to show in the sample.
    pub plateau: Option<f64>,
}

impl Levels {
    /// Levels for data that span `extent`. Differences under `resolution` are rounding noise. A `range` fixes the
    /// ends of the colour bar, and a `count` the number of bands.
    pub fn new(
        palette: Palette,
        extent: [f64; 2],
        survey: Survey,
        resolution: f64,
        range: Option<[f64; 2]>,
        count: Option<u8>,
    ) -> Self {
        let Survey { values: survey, plateau } = survey;
        let [least, most] = extent;
        let mean = 0.5 * (least + most);
        let [mut low, mut high] = match (range, palette) {
            (Some(range), _) => range,
            (None, Palette::Shadow) => [0.0, quantiles(survey, [0.995])[0].max(0.02 * most).max(100.0 * resolution)],
            _ if most - least > resolution => extent,
            _ => [-1.0, 1.0].map(|side| mean + side * (0.1 * mean.abs()).max(1e3 * resolution)),
        };
        let count = count.map(f64::from).filter(|_| palette != Palette::Shadow);
        let (step, origin) = match (palette, count) {
            (Palette::Shadow, _) => ((high - low) / GREYS, low),
            (_, Some(count)) if range.is_some() => ((high - low) / count, low),
            (_, Some(count)) => covering([low, high], count, |step| phase(survey, plateau, step)),
            (_, None) => {
                let usual = band_width(high - low);
                // Round a subsonic body the extremes lie at the nose, and the rest would get only a few isolines.
                let [bottom, top] = quantiles(survey, [0.05, 0.95]);
                let is_sparse = range.is_none() && (usual..6.0 * usual).contains(&(top - bottom));
                let step = if is_sparse { band_width(0.5 * (high - low)) } else { usual };
                let phase = phase(survey, plateau, step);
                (step, ((low / step - phase + 1e-3).floor() + phase) * step)
            }
        };
        let bands = count.unwrap_or(((high - origin) / step - 1e-3).ceil().clamp(1.0, GREYS));
        if range.is_none() {
            // The bar of a quantity that is never negative stops at zero, even within a band.
            [low, high] = [if low >= 0.0 { origin.max(0.0) } else { origin }, origin + bands * step];
        }
        let colors = (0..bands as usize).map(|band| palette.color(band as f64 / (bands - 1.0).max(1.0))).collect();
        let exceeded = [least < low - 0.01 * step, most > high + 0.01 * step];
        Self { low, high, origin, step, colors, palette, has_isolines: palette != Palette::Shadow, exceeded }
    }

    /// The value at which a band starts.
    pub(super) fn level(&self, band: usize) -> f64 {
        let steps = match self.palette {
            Palette::Spectral | Palette::Viridis | Palette::Grey => band as f64,
            Palette::Shadow => {
                let darkness = band as f64 / GREYS * f64::from(darkness(1.0));
                -GREYS * (1.0 - darkness).ln() / f64::from(SHADOW_DEPTH)
            }
        };
        self.origin + steps * self.step
    }

    /// Gives the band of a value. One beyond the range takes the nearest.
    pub(super) fn bander(&self) -> impl Fn(f32) -> u8 {
        let (origin, per_step, last) = (self.origin as f32, self.step.recip() as f32, (self.colors.len() - 1) as u8);
        let (is_shadow, greys) = (self.palette == Palette::Shadow, GREYS as f32);
        let per_darkness = greys / darkness(1.0);
        move |value| {
            let steps = (value - origin) * per_step;
            ((if is_shadow { per_darkness * darkness(steps / greys) } else { steps }) as u8).min(last)
        }
    }
}

impl Palette {
    /// Those that a user can choose.
    pub const CHOICES: [Self; 3] = [Self::Spectral, Self::Viridis, Self::Grey];

    pub fn name(self) -> &'static str {
        self.into()
    }

    fn color(self, fraction: f64) -> Color {
        match self {
            // The very ends are too dark for isolines to show.
            Self::Spectral => colorous::SPECTRAL.eval_continuous(0.97 - 0.93 * fraction).into_array(),
            Self::Viridis => colorous::VIRIDIS.eval_continuous(0.08 + 0.92 * fraction).into_array(),
            Self::Grey => [(70.0 + 182.0 * fraction) as u8; 3],
            Self::Shadow => [(255.0 * (1.0 - fraction as f32 * darkness(1.0))) as u8; 3],
        }
    }
}

/// Of a shadow, at this fraction of its range.
fn darkness(fraction: f32) -> f32 {
    1.0 - (-SHADOW_DEPTH * fraction).exp()
}

/// The least round step with which so many bands cover a range, and where the first then starts.
fn covering([low, high]: [f64; 2], count: f64, phase: impl Fn(f64) -> f64) -> (f64, f64) {
    let decade = 10f64.powf(((high - low) / count).log10().floor());
    let steps = [1.0, 10.0]
        .into_iter()
        .flat_map(|ten| [1.0, 1.2, 1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0].map(|digit| digit * ten * decade));
    let mut choices = steps.map(|step| (step, ((low / step - phase(step) + 1e-3).floor() + phase(step)) * step));
    choices.find(|(step, origin)| origin + count * step >= high).unwrap_or(((high - low) / count, low))
}

/// The smallest round width that needs no more than the most bands.
fn band_width(span: f64) -> f64 {
    let least = span / MOST_BANDS;
    let decade = 10f64.powf(least.log10().floor());
    decade * [1.0, 2.0, 2.5, 5.0].into_iter().find(|digit| digit * decade >= 0.999 * least).unwrap_or(10.0)
}

/// The part of a step by which levels are moved off round values. A level that lay on a region of uniform flow
/// would trace its rounding noise.
fn phase(survey: &[f64], plateau: Option<f64>, step: f64) -> f64 {
    let share_on_levels = |phase: f64| {
        let is_near = |value: &&f64| (**value / step - phase + 0.03).rem_euclid(1.0) < 0.06;
        survey.iter().filter(is_near).count() as f64 / survey.len().max(1) as f64
    };
    let clears_plateau = |phase: &f64| plateau.is_none_or(|value| (value / step - phase + 0.2).rem_euclid(1.0) > 0.4);
    let phases = [0.0, 0.5, 0.25, 0.75].into_iter().filter(clears_plateau);
    let shares: Vec<_> = phases.map(|phase| (phase, share_on_levels(phase))).collect();
    let least = shares.iter().map(|share| share.1).fold(1.0, f64::min);
    shares.iter().find(|share| share.1 <= least + 0.05).map_or(0.0, |share| share.0)
}

/// The values below which these shares of the samples lie.
fn quantiles<const N: usize>(survey: &[f64], shares: [f64; N]) -> [f64; N] {
    let mut sorted = survey.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    shares.map(|share| sorted.get((share * sorted.len() as f64) as usize).copied().unwrap_or(0.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn spectrum(survey: &[f64], range: Option<[f64; 2]>) -> Levels {
        let extent = super::super::axis::extent(survey.iter().copied()).unwrap();
        Levels::new(Palette::Spectral, extent, Survey { values: survey, plateau: None }, 1e-5, range, None)
    }

    fn distance_to_a_level(levels: &Levels, value: f64) -> f64 {
        (0..=levels.colors.len()).map(|band| (levels.level(band) - value).abs() / levels.step).fold(1.0, f64::min)
    }

    #[test]
    fn a_smooth_field_gets_round_levels_and_a_given_range_is_kept() {
        let survey: Vec<f64> = (13..1370).map(|k| f64::from(k) / 1e3).collect();
        let levels = spectrum(&survey, None);
        assert_eq!((levels.low, levels.step, levels.colors.len(), levels.exceeded), (0.0, 0.05, 28, [false; 2]));
        let levels = spectrum(&survey, Some([0.0, 0.93]));
        assert_eq!((levels.low, levels.high, levels.exceeded), (0.0, 0.93, [false, true]));
    }

    #[test]
    fn a_count_of_levels_is_kept_and_covers_the_data() {
        for count in [2, 7, 12, 100] {
            let levels = Levels::new(Palette::Viridis, [0.013, 1.37], Survey::default(), 1e-5, None, Some(count));
            assert_eq!((levels.colors.len(), levels.exceeded), (count.into(), [false; 2]));
            assert!(levels.high < 2.0, "{levels:?}");
        }
    }

    #[test]
    fn a_field_whose_extremes_are_rare_gets_more_levels() {
        let survey: Vec<f64> = (250..350).map(|k| f64::from(k) / 1e3).chain([0.02, 0.55]).collect();
        assert_eq!(spectrum(&survey, None).step, 0.01);
    }

    #[test]
    fn the_bar_of_a_gas_at_rest_does_not_go_below_zero() {
        let levels = spectrum(&[0.0, 0.0, 0.0, 1.57, 3.13], None);
        assert!(levels.origin < 0.0 && levels.low == 0.0, "{levels:?}");
    }

    #[test]
    fn a_shadow_shows_no_steps_and_agrees_with_its_bar() {
        let levels = Levels::new(Palette::Shadow, [0.0, 9.0], Survey::default(), 1e-5, Some([0.0, 8.0]), None);
        assert!(levels.colors.windows(2).all(|pair| pair[0][0] - pair[1][0] <= 2));
        for band in 0..levels.colors.len() {
            let middle = 0.5 * (levels.level(band) + levels.level(band + 1));
            assert_eq!(usize::from(levels.bander()(middle as f32)), band);
        }
        assert!((levels.level(levels.colors.len()) - 8.0).abs() < 1e-4);
    }

    #[test]
    fn no_level_lies_on_a_stream_that_fills_little_of_the_picture() {
        let values: Vec<f64> = (0..2000).map(|k| f64::from(k) / 1e3).collect();
        for stream in [1.2, 1.21, 1.225, 1.24] {
            let survey = Survey { values: &values, plateau: Some(stream) };
            assert!(
                distance_to_a_level(&Levels::new(Palette::Spectral, [0.0, 2.0], survey, 1e-5, None, None), stream)
                    > 0.19
            );
        }
    }

    #[test]
    fn no_level_lies_on_uniform_flow() {
        let with_plateau: Vec<f64> = (0..1000).map(|k| (1.3 + f64::from(k) / 700.0).min(2.0)).chain([2.6]).collect();
        assert!(distance_to_a_level(&spectrum(&with_plateau, None), 2.0) > 0.2);
        for value in [0.0, 0.5, 101_325.0] {
            let levels = spectrum(&[value - 1e-7, value + 1e-7], None);
            assert!(levels.low < value && value < levels.high && distance_to_a_level(&levels, value) > 0.02);
        }
    }
}
