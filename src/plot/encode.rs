//! Picture files: SVG, PDF, and PNG still or animated.

use std::io;
use std::path::Path;

use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{ExtendedColorType, ImageEncoder, ImageError};

use super::canvas::Canvas;
use super::{pdf, svg};
use crate::error::Result;
use crate::folder::{Written, atomic};

/// Flat colours pack well unfiltered at the lowest level; the next saves an eighth and takes three times as long.
const EFFORT: u8 = 1;

fn ends_in(path: &Path, ending: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(ending))
}

pub fn is_vector(path: &Path) -> bool {
    ends_in(path, "svg") || ends_in(path, "pdf")
}

/// The canvas is of the kind that the path's ending asks for.
pub fn save(canvas: &Canvas, path: &Path) -> Result<Written> {
    let [width, height] = canvas.size();
    if let Some(marks) = canvas.marks() {
        let write = if ends_in(path, "pdf") { pdf::write } else { svg::write };
        return atomic::write(path, |out| write(out, canvas.size(), marks));
    }
    atomic::write(path, |out| {
        let encoder = PngEncoder::new_with_quality(out, CompressionType::Level(EFFORT), FilterType::NoFilter);
        encoder.write_image(&canvas.rgb(), width, height, ExtendedColorType::Rgb8).map_err(|error| match error {
            ImageError::IoError(cause) => cause,
            other => io::Error::other(other),
        })
    })
}

/// Writes `count` frames of one size as a PNG that plays in a loop. `frame` draws them one at a time.
pub fn save_animation(path: &Path, count: usize, mut frame: impl FnMut(usize) -> Result<Canvas>) -> Result<Written> {
    let mut canvas = frame(0)?;
    let mut failure = None;
    let written = atomic::write(path, |out| {
        let [width, height] = canvas.size();
        let mut encoder = png::Encoder::new(out, width, height);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_deflate_compression(png::DeflateCompression::Level(EFFORT));
        encoder.set_filter(png::Filter::NoFilter);
        encoder.set_animated(count as u32, 0)?;
        // About five seconds in all, at 4 to 25 frames a second.
        encoder.set_frame_delay((5000 / count).clamp(40, 250) as u16, 1000)?;
        let mut writer = encoder.write_header()?;
        for index in 0..count {
            if index > 0 {
                canvas = frame(index).map_err(|error| io::Error::other(failure.insert(error).clone()))?;
            }
            writer.write_image_data(&canvas.rgb())?;
        }
        writer.finish().map_err(io::Error::from)
    });
    failure.map_or(written, Err)
}
