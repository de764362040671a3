//! Line charts: one or more panels under a title.

use std::path::Path;

use glam::DVec2;

use super::axis::{Axis, Frame, ROOM_BELOW, TICK_SIZE};
use super::canvas::{Canvas, Color, MUTED, Pen, Rect};
use super::encode;
use super::heading::Heading;
use super::legend::{self, Legend};
use super::series::{Ink, Look, Series};
use super::text::{Align, Text};
use crate::error::Result;
use crate::folder::Written;

const GRID: Color = [228, 229, 233];
const ROOM_RIGHT: f64 = 44.0;

/// A picture of panels, which fill its rows from the left.
#[derive(Clone, Debug)]
pub struct Chart {
    heading: Heading,
    columns: usize,
    panels: Vec<Panel>,
}

/// A pair of axes and what is drawn on them.
#[derive(Clone, Debug)]
pub struct Panel {
    x: Axis,
    y: Axis,
    title: String,
    height: Option<f64>,
    true_shape: bool,
    series: Vec<Series>,
    guides: Vec<Guide>,
}

/// A dashed line across a panel, where coordinate `axis` has this value.
#[derive(Clone, Debug)]
struct Guide {
    axis: usize,
    value: f64,
    label: String,
}

impl Chart {
    pub fn new(title: impl Into<String>) -> Self {
        Self { heading: Heading { title: title.into(), caption: String::new() }, columns: 1, panels: Vec::new() }
    }

    /// A smaller line under the title.
    pub fn caption(mut self, caption: impl Into<String>) -> Self {
        self.heading.caption = caption.into();
        self
    }

    pub fn columns(self, columns: usize) -> Self {
        Self { columns: columns.max(1), ..self }
    }

    pub fn panel(mut self, panel: Panel) -> Self {
        self.panels.push(panel);
        self
    }

    pub fn save(&self, path: &Path) -> Result<Written> {
        encode::save(&self.draw(encode::is_vector(path)), path)
    }

    fn draw(&self, is_vector: bool) -> Canvas {
        let columns = self.columns.min(self.panels.len()).max(1);
        let (width, usual_height) = match (columns, self.panels.len()) {
            (1, 1) => (1200.0, 620.0),
            (1, _) => (1200.0, 300.0),
            _ => (760.0, 420.0),
        };
        // Frames line up: a row shares the room above it, and a column the room to its left.
        let mut frames: Vec<Frame> = self.panels.iter().map(|panel| panel.frame(usual_height)).collect();
        let left_of = |column| frames.iter().skip(column).step_by(columns).map(Frame::room_left).fold(0.0, f64::max);
        let lefts: Vec<f64> = (0..columns).map(|column| left_of(column).ceil()).collect();
        let mut top = self.heading.height();
        for (panels, frames) in self.panels.chunks(columns).zip(frames.chunks_mut(columns)) {
            let above = panels.iter().zip(&lefts).map(|(panel, left)| panel.room_above(width - left - ROOM_RIGHT));
            top += above.fold(0.0, f64::max);
            let bottom = top + frames.iter().map(|frame| frame.area.size().y).fold(0.0, f64::max);
            for (column, frame) in frames.iter_mut().enumerate() {
                let start = column as f64 * width;
                frame.area = Rect::new([start + lefts[column], start + width - ROOM_RIGHT], [top, bottom]);
                if panels[column].true_shape {
                    *frame = frame.with_equal_scales();
                }
            }
            top = bottom + if panels.iter().all(|panel| panel.x.label.is_empty()) { 44.0 } else { ROOM_BELOW };
        }
        let mut canvas = Canvas::of_kind(DVec2::new(columns as f64 * width, top + 6.0), is_vector);
        self.heading.draw(&mut canvas, DVec2::X * lefts[0], 1.0);
        for (index, (panel, frame)) in self.panels.iter().zip(&frames).enumerate() {
            panel.draw(&mut canvas, frame, lefts[index % columns]);
        }
        canvas
    }
}

impl Panel {
    pub fn new(x: Axis, y: Axis) -> Self {
        Self { x, y, title: String::new(), height: None, true_shape: false, series: Vec::new(), guides: Vec::new() }
    }

    pub fn title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The height of the frame in pixels, where the usual one does not suit.
    pub fn height(self, pixels: f64) -> Self {
        Self { height: Some(pixels), ..self }
    }

    /// Gives both axes one scale, by widening the range of one. They must be linear and not inverted.
    pub fn true_shape(self) -> Self {
        Self { true_shape: true, ..self }
    }

    /// Later series are drawn over earlier ones.
    pub fn series(mut self, series: Series) -> Self {
        self.series.push(series);
        self
    }

    /// A dashed reference line, which the y axis stretches to show.
    pub fn horizontal(mut self, y: f64, label: impl Into<String>) -> Self {
        self.guides.push(Guide { axis: 1, value: y, label: label.into() });
        self
    }

    /// A dashed reference line, which the x axis stretches to show.
    pub fn vertical(mut self, x: f64, label: impl Into<String>) -> Self {
        self.guides.push(Guide { axis: 0, value: x, label: label.into() });
        self
    }

    /// A frame of the right height and scales, yet to be placed.
    fn frame(&self, usual_height: f64) -> Frame {
        let values = |axis: usize| {
            let guides = self.guides.iter().filter(move |guide| guide.axis == axis).map(|guide| guide.value);
            self.series.iter().flat_map(|series| &series.points).map(move |point| point[axis]).chain(guides)
        };
        let bars = self.series.iter().flat_map(|series| series.points.iter().zip(&series.errors));
        let bar_ends = bars.flat_map(|(point, error)| [point.y - error, point.y + error]);
        let area = Rect::new([0.0, 1.0], [0.0, self.height.unwrap_or(usual_height).round()]);
        Frame { area, x: self.x.fit(values(0), 0.025), y: self.y.fit(values(1).chain(bar_ends), 0.06), zoom: 1.0 }
    }

    fn looks(&self) -> Vec<Look> {
        let mut next = 0..;
        let number = |series: &Series| match series.ink {
            Ink::Next => next.next(),
            Ink::Numbered(number) => Some(number),
            Ink::Black | Ink::Open => None,
        };
        let numbers: Vec<Option<usize>> = self.series.iter().map(number).collect();
        let count = numbers.iter().flatten().max().map_or(0, |last| last + 1);
        let mut shapes = 0..;
        let look = |(number, series): (&Option<usize>, &Series)| match number {
            Some(number) => Look::numbered(*number, count),
            None if series.ink == Ink::Open => Look::open(shapes.next().unwrap_or(0)),
            None => Look::BLACK,
        };
        numbers.iter().zip(&self.series).map(look).collect()
    }

    /// The legend goes above the frame, where it hides no data.
    fn legend(&self, width: f64) -> Legend {
        Legend::new(self.series.iter().map(|series| series.label.as_str()), width)
    }

    fn room_above(&self, width: f64) -> f64 {
        10.0 + self.legend(width).height() + if self.title.is_empty() { 0.0 } else { legend::ROW }
    }

    fn draw(&self, canvas: &mut Canvas, frame: &Frame, room_left: f64) {
        let (looks, width) = (self.looks(), frame.area.size().x);
        frame.draw_grid(canvas, GRID);
        for (index, guide) in self.guides.iter().enumerate() {
            guide.draw(canvas, frame, self.guides[..index].iter().filter(|other| other.axis == guide.axis).count());
        }
        for (series, &look) in self.series.iter().zip(&looks) {
            series.draw(canvas, frame, look);
        }
        frame.draw_axes(canvas, [&self.x.label, &self.y.label], room_left);

        let mut first_row = frame.area.min - DVec2::Y * (self.room_above(width) - 21.0);
        if !self.title.is_empty() {
            Text::fitted(&self.title, TICK_SIZE + 2.0, width).draw(canvas, first_row, Align::Start);
            first_row.y += legend::ROW;
        }
        let key = |canvas: &mut Canvas, index: usize, room| self.series[index].draw_key(canvas, room, looks[index]);
        self.legend(width).draw(canvas, first_row, key);
    }
}

impl Guide {
    /// Labels are staggered by `rank`, so that those of close lines stay apart.
    fn draw(&self, canvas: &mut Canvas, frame: &Frame, rank: usize) {
        let fraction = [frame.x, frame.y][self.axis].fraction(self.value);
        if !(0.0..=1.0).contains(&fraction) {
            return;
        }
        let label = Text::new(&self.label, TICK_SIZE).color(MUTED);
        let ends = [0.0, 1.0].map(|end| if self.axis == 0 { frame.at(fraction, end) } else { frame.at(end, fraction) });
        canvas.polyline(ends, Pen { color: MUTED, width: 1.5, dashed: true }, frame.area.grown(0.5));
        let (at, align) = match self.axis {
            0 if ends[1].x + label.width + 16.0 < frame.area.max.x => {
                (ends[1] + DVec2::new(8.0, 20.0 + 26.0 * (rank % 4) as f64), Align::Start)
            }
            0 => (ends[1] + DVec2::new(-8.0, 20.0 + 26.0 * (rank % 4) as f64), Align::End),
            _ => {
                let lift = DVec2::Y * if ends[0].y - frame.area.min.y > 32.0 { -17.0 } else { 17.0 };
                let places = [(ends[1] - DVec2::X * 10.0, Align::End), (ends[0] + DVec2::X * 10.0, Align::Start)];
                (places[rank % 2].0 + lift, places[rank % 2].1)
            }
        };
        label.draw(canvas, at, align);
    }
}
