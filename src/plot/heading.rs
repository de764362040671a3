//! The lines at the top of a picture.

use glam::DVec2;

use super::axis::{TICK_SIZE, TITLE_SIZE};
use super::canvas::{Canvas, MUTED};
use super::text::{Align, Text};

/// Either line may be empty.
#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub title: String,
    pub caption: String,
}

impl Heading {
    pub(super) fn height(&self) -> f64 {
        self.title_height() + if self.caption.is_empty() { 0.0 } else { 34.0 }
    }

    fn title_height(&self) -> f64 {
        if self.title.is_empty() { 14.0 } else { 56.0 }
    }

    pub(super) fn draw(&self, canvas: &mut Canvas, corner: DVec2, zoom: f64) {
        let room = f64::from(canvas.size()[0]) - corner.x - 16.0 * zoom;
        Text::fitted(&self.title, TITLE_SIZE * zoom, room).draw(canvas, corner + DVec2::Y * 34.0 * zoom, Align::Start);
        let at = corner + DVec2::Y * (self.title_height() + 14.0) * zoom;
        Text::fitted(&self.caption, (TICK_SIZE + 1.0) * zoom, room).color(MUTED).draw(canvas, at, Align::Start);
    }
}
