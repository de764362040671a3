//! Lettering in DejaVu Sans, with subscripts and superscripts.

use std::collections::HashSet;
use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, Glyph, ScaleFont};
use glam::DVec2;

use super::canvas::{Canvas, Color, INK, Lettering, Mark, Run};

pub static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("the built-in font is valid"));

/// The height of a capital over the size of the text.
const CAP_HEIGHT: f64 = 0.63;

#[derive(Clone, Copy)]
pub enum Align {
    Start,
    Middle,
    End,
}

/// One line of text, laid out.
pub struct Text {
    glyphs: Vec<Glyph>,
    runs: Vec<Run>,
    size: f64,
    color: Color,
    upright: bool,
    pub width: f64,
}

impl Text {
    pub fn new(text: &str, size: f64) -> Self {
        let (mut glyphs, mut placed, mut x) = (Vec::new(), Vec::new(), 0.0_f32);
        for (run, rise) in runs(text) {
            let font = FONT.as_scaled(size as f32 * if rise == 0.0 { 1.0 } else { 0.74 });
            let (text, mut previous) = (run.replace(char::is_control, " "), None);
            let em = f64::from(font.h_scale_factor() * FONT.units_per_em().unwrap_or(2048.0));
            let whole = Run { text: text.clone(), start: x.into(), rise: f64::from(rise) * size, em };
            placed.extend((!text.is_empty()).then_some(whole));
            for letter in text.chars() {
                let id = font.glyph_id(letter);
                x += previous.replace(id).map_or(0.0, |previous| font.kern(previous, id));
                glyphs.push(id.with_scale_and_position(font.scale(), (x, (-rise * size as f32).round())));
                x += font.h_advance(id);
            }
        }
        Self { glyphs, runs: placed, size, color: INK, upright: true, width: x.into() }
    }

    /// Text no wider than `room`: smaller if need be, and cut short as a last resort.
    pub fn fitted(text: &str, size: f64, room: f64) -> Self {
        let mut kept: String = text.chars().take(300).collect();
        let size = size * (0.999 * room / Self::new(&kept, size).width).clamp(0.7, 1.0);
        let mut line = Self::new(&kept, size);
        while line.width > room && kept.pop().is_some() {
            line = Self::new(&format!("{kept}…"), size);
        }
        line
    }

    pub fn color(self, color: Color) -> Self {
        Self { color, ..self }
    }

    /// Reads upwards.
    pub fn turned(self) -> Self {
        Self { upright: false, ..self }
    }

    /// Across the line, `at` is half way up a capital.
    pub fn draw(&self, canvas: &mut Canvas, at: DVec2, align: Align) {
        if canvas.marks().is_some() && !self.runs.is_empty() {
            let Self { width, upright, color, .. } = *self;
            let at = at + 0.5 * CAP_HEIGHT * self.size * if upright { DVec2::Y } else { DVec2::X };
            let lettering =
                Lettering { runs: self.runs.clone(), at, align: 0.5 * f64::from(align as u8), width, upright, color };
            return canvas.record(Mark::Text(lettering));
        }
        let start = -(0.5 * f64::from(align as u8) * self.width).round() as i32;
        let baseline = (0.5 * CAP_HEIGHT * self.size).round() as i32;
        let at = at.round().as_ivec2();
        for outline in self.glyphs.iter().filter_map(|glyph| FONT.outline_glyph(glyph.clone())) {
            let corner = outline.px_bounds().min;
            outline.draw(|x, y, coverage| {
                let (along, down) = (start + corner.x as i32 + x as i32, baseline + corner.y as i32 + y as i32);
                let (x, y) = if self.upright { (along, down) } else { (down, -along) };
                canvas.blend(at.x + x, at.y + y, self.color, coverage);
            });
        }
    }
}

/// The letters that would be drawn as boxes, each once.
pub fn missing_letters(text: &str) -> String {
    let mut seen = HashSet::new();
    text.chars().filter(|&letter| !letter.is_control() && FONT.glyph_id(letter).0 == 0 && seen.insert(letter)).collect()
}

/// Pieces of text, each with its height above the baseline in units of the size.
fn runs(mut text: &str) -> Vec<(&str, f32)> {
    let mut runs = Vec::new();
    while let Some(start) = ["_{", "^{"].iter().filter_map(|mark| text.find(mark)).min()
        && let Some((script, rest)) = text[start + 2..].split_once('}')
    {
        runs.extend([(&text[..start], 0.0), (script, if text[start..].starts_with('_') { -0.18 } else { 0.34 })]);
        text = rest;
    }
    runs.push((text, 0.0));
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_closed_braces_make_a_subscript() {
        let pieces = |text| runs(text).into_iter().map(|run| run.0).collect::<Vec<_>>();
        assert_eq!(pieces("C_{L} = 1"), ["C", "L", " = 1"]);
        assert_eq!(pieces("my_wing_{2"), ["my_wing_{2"]);
    }

    #[test]
    fn a_long_title_is_made_to_fit() {
        let width = Text::fitted(&"wing ".repeat(500), 30.0, 400.0).width;
        assert!((350.0..=400.0).contains(&width), "{width}");
    }
}
