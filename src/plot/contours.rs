//! Filled bands and anti-aliased isolines from a raster.

use glam::{DVec2, Vec2};

use super::canvas::{self, Canvas, Color, INK};
use super::levels::Levels;
use super::raster::Raster;

/// The colour of what is not fluid.
pub const SOLID: Color = [205, 207, 212];
pub const BOLD_WIDTH: f64 = 2.6;
const NO_BAND: u8 = u8::MAX;

/// Paints the raster with its top left at `corner`. Returns whether the isoline at `bold` is in view.
pub fn paint(
    canvas: &mut Canvas,
    corner: DVec2,
    raster: &Raster,
    levels: &Levels,
    bold: Option<f64>,
    zoom: f64,
) -> bool {
    let mut lines = Lines { raster, opacity: vec![0; raster.values.len()] };
    let mut bold_in_view = false;
    if let Some(level) = bold.map(|level| level as f32) {
        let sides = classify(raster, |value| u8::from(value >= level));
        bold_in_view = lines.trace(&sides, |_| level, (BOLD_WIDTH * zoom) as f32, 255.0);
    }
    let bands = classify(raster, levels.bander());
    if levels.has_isolines {
        lines.trace(&bands, |band| levels.level(band.into()) as f32, zoom.max(1.0) as f32, 110.0);
    }

    let opaque = |[red, green, blue]: Color| [red, green, blue, 255];
    let colors: [[u8; 4]; 256] = std::array::from_fn(|band| opaque(*levels.colors.get(band).unwrap_or(&SOLID)));
    for (y, (bands, opacities)) in bands.chunks(raster.width).zip(lines.opacity.chunks(raster.width)).enumerate() {
        let pixels = &mut canvas.row(corner.y as usize + y)[corner.x as usize..];
        for (pixel, (&band, &opacity)) in pixels.iter_mut().zip(bands.iter().zip(opacities)) {
            *pixel = colors[usize::from(band)];
            if opacity > 0 {
                canvas::blend(pixel, INK, opacity);
            }
        }
    }
    bold_in_view
}

fn classify(raster: &Raster, band: impl Fn(f32) -> u8) -> Vec<u8> {
    raster.values.iter().map(|&value| if value.is_nan() { NO_BAND } else { band(value) }).collect()
}

/// How much of each pixel the isolines cover. Segments combine by the maximum, so their joints do not show.
struct Lines<'a> {
    raster: &'a Raster,
    opacity: Vec<u8>,
}

impl Lines<'_> {
    /// Marching squares between the samples; `level` is the value at which a band starts. Returns whether it drew.
    fn trace(&mut self, bands: &[u8], level: impl Fn(u8) -> f32, width: f32, opacity: f32) -> bool {
        const STRETCH: usize = 16;
        let (columns, mut drew) = (self.raster.width, false);
        for y in 1..self.raster.height {
            for start in (0..columns - 1).step_by(STRETCH) {
                let end = (start + STRETCH).min(columns - 1);
                let [above, below] = [y - 1, y].map(|row| &bands[row * columns..][start..=end]);
                if above.iter().zip(below).fold(0, |differs, (a, b)| differs | (a ^ above[0]) | (b ^ above[0])) == 0 {
                    continue;
                }
                for (x, (above, below)) in (start..).zip(above.windows(2).zip(below.windows(2))) {
                    let lowest = above[0].min(above[1]).min(below[0].min(below[1]));
                    let highest = above[0].max(above[1]).max(below[0].max(below[1]));
                    if highest != NO_BAND {
                        for band in lowest..highest {
                            self.square(x, y - 1, level(band + 1), width, opacity);
                            drew = true;
                        }
                    }
                }
            }
        }
        drew
    }

    fn square(&mut self, x: usize, y: usize, level: f32, width: f32, opacity: f32) {
        let corners = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1)]
            .map(|(x, y)| (Vec2::new(x as f32, y as f32), self.raster.values[y * self.raster.width + x] - level));
        let mut entry = None;
        for side in 0..4 {
            let ((from, before), (to, after)) = (corners[side], corners[(side + 1) % 4]);
            if (before < 0.0) != (after < 0.0) {
                let crossing = from.lerp(to, before / (before - after));
                match entry.take() {
                    Some(entry) => self.segment(entry, crossing, width, opacity),
                    None => entry = Some(crossing),
                }
            }
        }
    }

    fn segment(&mut self, from: Vec2, to: Vec2, width: f32, opacity: f32) {
        let reach = 0.5 * width + 0.5;
        let limit = glam::UVec2::new(self.raster.width as u32, self.raster.height as u32);
        let [first, end] = [from.min(to) - reach, from.max(to) + reach].map(|at| (at + 1.0).as_uvec2().min(limit));
        let along = to - from;
        let projector = along / along.length_squared().max(1e-12);
        for y in first.y..end.y {
            for x in first.x..end.x {
                let offset = Vec2::new(x as f32, y as f32) - from;
                let distance = offset.distance(along * offset.dot(projector).clamp(0.0, 1.0));
                let pixel = &mut self.opacity[y as usize * self.raster.width + x as usize];
                *pixel = (*pixel).max(((reach - distance).min(1.0) * opacity) as u8);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::levels::Palette;
    use super::*;

    #[test]
    fn the_bold_isoline_of_a_cone_is_a_circle_of_the_right_radius() {
        let radius = |index: usize| DVec2::new((index % 90) as f64, (index / 90) as f64).distance(DVec2::splat(44.3));
        let raster = Raster { width: 90, height: 90, values: (0..8100).map(|k| radius(k) as f32 / 30.0).collect() };
        let levels = Levels::new(Palette::Spectral, raster.extent().unwrap(), Default::default(), 1e-5, None, None);
        let mut canvas = Canvas::new(DVec2::splat(90.0));
        assert!(paint(&mut canvas, DVec2::ZERO, &raster, &levels, Some(1.0), 1.0));
        for (index, pixel) in canvas.pixels().iter().enumerate() {
            let off = (radius(index) - 30.0).abs();
            assert!((0.75..0.85).contains(&off) || (pixel[..3] == INK) == (off < 0.8), "{off} from the circle");
        }
        assert!(!paint(&mut canvas, DVec2::ZERO, &raster, &levels, Some(3.0), 1.0));
    }
}
