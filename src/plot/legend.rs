//! Keys and their labels, in rows.

use glam::DVec2;

use super::axis::TICK_SIZE;
use super::canvas::{Canvas, Rect};
use super::text::{Align, Text};

pub const ROW: f64 = 30.0;
const KEY_WIDTH: f64 = 40.0;
const KEY_AND_GAP: f64 = KEY_WIDTH + 8.0;

pub struct Legend {
    /// The number of each label among those given, its text and its offset.
    entries: Vec<(usize, Text, DVec2)>,
}

impl Legend {
    /// Empty labels are left out.
    pub fn new<'a>(labels: impl Iterator<Item = &'a str>, width: f64) -> Self {
        let (mut entries, mut offset) = (Vec::new(), DVec2::ZERO);
        for (index, label) in labels.enumerate().filter(|(_, label)| !label.is_empty()) {
            let label = Text::fitted(label, TICK_SIZE, width - KEY_AND_GAP);
            let length = KEY_AND_GAP + label.width;
            if offset.x > 0.0 && offset.x + length > width {
                offset = DVec2::new(0.0, offset.y + ROW);
            }
            entries.push((index, label, offset));
            offset.x += length + 26.0;
        }
        Self { entries }
    }

    pub fn height(&self) -> f64 {
        self.entries.last().map_or(0.0, |(_, _, offset)| offset.y + ROW)
    }

    /// `start` is the middle of the first row's left end; `key` draws one key along a flat rectangle.
    pub fn draw(&self, canvas: &mut Canvas, start: DVec2, key: impl Fn(&mut Canvas, usize, Rect)) {
        for (index, label, offset) in &self.entries {
            let at = start + *offset;
            key(canvas, *index, Rect { min: at, max: at + DVec2::X * KEY_WIDTH });
            label.draw(canvas, at + DVec2::X * KEY_AND_GAP, Align::Start);
        }
    }
}
