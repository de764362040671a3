//! Contour pictures: a field in a frame, with a colour bar.

use std::path::Path;

use glam::DVec2;

use super::axis::{self, Frame, LABEL_SIZE, ROOM_BELOW, Scale, TICK_SIZE};
use super::canvas::{Canvas, INK, Mark, Pen, Rect, WHITE};
use super::contours::{self, BOLD_WIDTH};
use super::heading::Heading;
use super::levels::{Levels, Palette, Survey};
use super::raster::Raster;
use super::streamlines::Velocity;
use super::text::{Align, Text};
use super::view::View;
use super::{encode, regions};
use crate::error::Result;
use crate::folder::Written;
use crate::mesh::Block;

/// Room above the frame for the title and caption, and beside or below it for the colour bar.
const ROOM_ABOVE: f64 = 100.0;
const ROOM_UNTITLED: f64 = 24.0;
const BAR_BESIDE: f64 = 186.0;
const BAR_BELOW: f64 = 116.0;
const BAR_THICKNESS: f64 = 24.0;
/// The largest frame with the bar beside it, and with the bar below.
const USUAL_ROOM: [DVec2; 2] = [DVec2::new(1280.0, 920.0), DVec2::new(1450.0, 720.0)];
const LEAST_WIDTH: f64 = 1000.0;

/// How a picture is set out.
#[derive(Clone, Copy)]
pub struct Page {
    /// In pixels. Without one, the picture takes the window's shape.
    pub size: Option<[u32; 2]>,
    pub has_heading: bool,
    /// The origin and the unit of the numbers on the axes.
    pub units: (DVec2, f64),
}

/// The layout of a picture, which serves any number of fields on one mesh.
pub struct FieldPicture<'a> {
    view: View<'a>,
    frame: Frame,
    /// The same frame in the units of its axes.
    axes: Frame,
    size: DVec2,
    bar_below: bool,
    /// Of the x axis, the y axis and the colour bar.
    labels: [&'a str; 3],
    pub style: Style<'a>,
}

/// What is drawn besides the bands, and in what form.
#[derive(Default)]
pub struct Style<'a> {
    /// A value whose isoline is drawn in bold, and its name.
    pub bold: Option<(f64, &'a str)>,
    pub grid_lines: bool,
    pub streamlines: Option<Velocity>,
    pub is_vector: bool,
}

impl<'a> FieldPicture<'a> {
    /// The view at true aspect ratio.
    pub fn new(view: View<'a>, labels: [&'a str; 3], Page { size, has_heading, units }: Page) -> Self {
        let above = if has_heading { ROOM_ABOVE } else { ROOM_UNTITLED };
        let size = size.map(|size| glam::UVec2::from(size).as_dvec2());
        let zoom = size.map_or(1.0, |size| (size / DVec2::new(1400.0, 650.0)).min_element().max(0.45));
        let layout = |bar_below: bool, left: f64| {
            let bar = if bar_below { DVec2::new(44.0, BAR_BELOW) } else { DVec2::new(BAR_BESIDE, 4.0) };
            let margins = DVec2::new(left, (above + ROOM_BELOW) * zoom) + bar * zoom;
            let room = size.map_or(USUAL_ROOM[usize::from(bar_below)], |size| (size - margins).floor().max(DVec2::ONE));
            let (window, pixels) = view.fit(room, zoom);
            let size = size.unwrap_or((pixels + margins).max(DVec2::X * LEAST_WIDTH).round());
            let corner = (DVec2::new(left, above * zoom) + 0.5 * (size - margins - pixels)).floor();
            let [min, max] = [window.min, window.max].map(|corner| (corner - units.0) / units.1);
            let frame = |window| Frame::showing(window, Rect { min: corner, max: corner + pixels }, zoom);
            (frame(Rect { min, max }), frame(window), size)
        };
        let [beside, below] = [false, true].map(|bar_below| layout(bar_below, 120.0 * zoom).0);
        let bar_below = below.area.size().x > beside.area.size().x || beside.area.size().y < 200.0 * zoom;
        let left = if bar_below { below } else { beside }.room_left();
        let (axes, frame, size) = layout(bar_below, left.min(size.map_or(left, |size| 0.4 * size.x)));
        Self { view, frame, axes, size, bar_below, labels, style: Style::default() }
    }

    /// Samples the values at the points of each block.
    pub fn sample(&self, values: &[Vec<f32>]) -> Raster {
        self.view.raster(&self.frame, |block, point| values[block][point])
    }

    pub fn draw(&self, heading: &Heading, raster: &Raster, levels: &Levels) -> Canvas {
        let (frame, zoom) = (&self.frame, self.frame.zoom);
        let mut canvas = Canvas::of_kind(self.size, self.style.is_vector);
        let in_view = self.paint(&mut canvas, raster, levels);
        if let Some(velocity) = &self.style.streamlines {
            velocity.draw(&mut canvas, frame.area, if levels.palette == Palette::Viridis { WHITE } else { INK }, zoom);
        }
        if self.style.grid_lines {
            self.view.draw_grid_lines(&mut canvas, frame, [70; 3]);
        }
        self.view.draw_outlines(&mut canvas, frame);
        self.axes.draw_axes(&mut canvas, [self.labels[0], self.labels[1]], self.axes.room_left());
        let bar = self.draw_bar(&mut canvas, levels);
        if let Some(bold) = self.style.bold.filter(|_| in_view) {
            self.mark_bold(&mut canvas, &bar, bold);
        }
        let corner = DVec2::new(frame.area.min.x.min(130.0 * zoom), frame.area.min.y - ROOM_ABOVE * zoom);
        heading.draw(&mut canvas, corner, zoom);
        canvas
    }

    /// Returns whether the bold isoline is in view.
    fn paint(&self, canvas: &mut Canvas, raster: &Raster, levels: &Levels) -> bool {
        let (Frame { area, zoom, .. }, bold) = (self.frame, self.style.bold.map(|bold| bold.0));
        if !self.style.is_vector {
            return contours::paint(canvas, area.min, raster, levels, bold, zoom);
        }
        if levels.palette != Palette::Shadow {
            return regions::paint(canvas, area, raster, levels, bold, zoom);
        }
        // A schlieren picture has no bands to outline, and stays an image.
        let mut image = Canvas::new(area.size());
        let in_view = contours::paint(&mut image, DVec2::ZERO, raster, levels, bold, zoom);
        canvas.record(Mark::Image { corner: area.min, size: image.size(), rgb: image.rgb() });
        in_view
    }

    /// The point of the bar that is `along` its length and `across` towards its labels.
    fn on_bar(&self, bar: &Frame, along: f64, across: f64) -> DVec2 {
        if self.bar_below { bar.at(along, 1.0 - across) } else { bar.at(across, along) }
    }

    fn bar(&self, levels: &Levels) -> Frame {
        let (area, zoom) = (self.frame.area, self.frame.zoom);
        let (near, far) = if self.bar_below {
            let corner = DVec2::new(area.center().x - 0.3 * area.size().x, area.max.y + (ROOM_BELOW + 12.0) * zoom);
            (corner, corner + DVec2::new(0.6 * area.size().x, BAR_THICKNESS * zoom))
        } else {
            let [bottom, top] = levels.exceeded.map(|pointed| f64::from(pointed) * BAR_THICKNESS * zoom);
            let corner = DVec2::new(area.max.x + 28.0 * zoom, area.min.y + top);
            (corner, DVec2::new(corner.x + BAR_THICKNESS * zoom, area.max.y - bottom))
        };
        let scale = Scale::linear(levels.low, levels.high);
        Frame { area: Rect { min: near.round(), max: far.round() }, x: scale, y: scale, zoom }
    }

    fn draw_bar(&self, canvas: &mut Canvas, levels: &Levels) -> Frame {
        let (bar, zoom) = (self.bar(levels), self.frame.zoom);
        let at = |along: f64, across: f64| self.on_bar(&bar, along, across);
        for (band, &color) in levels.colors.iter().enumerate() {
            // Each band runs on under the later ones, so that no seam shows between them.
            let (from, to) = (at(bar.x.fraction(levels.level(band)).clamp(0.0, 1.0), 0.0), at(1.0, 1.0));
            canvas.fill_rect(Rect { min: from.min(to), max: from.max(to) }, color);
        }
        // A pointed end says that the data go beyond it.
        for end in [0, 1].into_iter().filter(|&end| levels.exceeded[end]) {
            let along = end as f64;
            let tip = at(along, 0.5) + (at(along, 0.5) - at(0.5, 0.5)).normalize() * BAR_THICKNESS * zoom;
            let corners = [at(along, 0.0), tip, at(along, 1.0)];
            canvas.polygon(&corners, levels.colors[end * (levels.colors.len() - 1)], None);
            canvas.polyline(corners, Pen::new(INK, zoom), bar.area.grown(self.size.x));
        }
        canvas.outline(bar.area, INK, zoom);

        let (ticks, outward) = if self.bar_below { (bar.x_ticks(), DVec2::Y) } else { (bar.y_ticks(), DVec2::X) };
        for tick in ticks.iter().filter(|tick| tick.label.is_some()) {
            bar.draw_tick(canvas, tick, at(tick.fraction, 1.0), outward);
        }
        let label = Text::fitted(self.labels[2], LABEL_SIZE * zoom, bar.area.size().max_element());
        if self.bar_below {
            label.draw(canvas, at(0.5, 1.0) + outward * 56.0 * zoom, Align::Middle);
        } else {
            let gap = axis::label_width(&ticks, zoom) + 34.0 * zoom;
            label.turned().draw(canvas, at(0.5, 1.0) + outward * gap, Align::Middle);
        }
        bar
    }

    /// Marks the bold isoline on the bar, and names it under the frame's right end.
    fn mark_bold(&self, canvas: &mut Canvas, bar: &Frame, (value, name): (f64, &str)) {
        let zoom = self.frame.zoom;
        let along = bar.x.fraction(value);
        if (0.0..=1.0).contains(&along) {
            canvas.rule(self.on_bar(bar, along, 0.05), self.on_bar(bar, along, 0.95), INK, BOLD_WIDTH * zoom);
        }
        let name = Text::new(name, TICK_SIZE * zoom);
        let mut end = self.frame.area.max + DVec2::Y * 56.0 * zoom;
        end.x = end.x.max(self.frame.area.center().x + name.width + 110.0 * zoom);
        name.draw(canvas, end, Align::End);
        let key = |gap: f64| end - DVec2::X * (name.width + gap * zoom);
        canvas.rule(key(48.0), key(12.0), INK, BOLD_WIDTH * zoom);
    }
}

/// Contours over two axes of unrelated scale, such as x and time. `labels` are those of the axes and the values,
/// and there is a value for each x at each y, x fastest.
pub fn diagram(
    path: &Path,
    heading: &Heading,
    labels: [&str; 3],
    xs: &[f64],
    ys: &[f64],
    values: &[f64],
) -> Result<Written> {
    assert!(!values.is_empty() && values.len() == xs.len() * ys.len(), "a value for each x at each y");
    let blocks = [Block::from_fn(xs.len() - 1, ys.len() - 1, |i, j| DVec2::new(xs[i], ys[j]))];
    let [x, y] = [xs, ys].map(|values| axis::Axis::linear("").fit(values.iter().copied(), 0.0));
    let mut frame = Frame { area: Rect::new([0.0, 1050.0], [ROOM_ABOVE, ROOM_ABOVE + 800.0]), x, y, zoom: 1.0 };
    let left = DVec2::X * frame.room_left().ceil();
    frame.area = Rect { min: frame.area.min + left, max: frame.area.max + left };
    let view = View { blocks: &blocks, window: frame.area, shifts: vec![DVec2::ZERO], outlines: Vec::new() };
    let raster = view.raster(&frame, |_, point| values[point] as f32);
    let extent = raster.extent().unwrap_or_default();
    let resolution = (1e-5 * extent[0].abs().max(extent[1].abs())).max(1e-30);
    let survey = Survey { values: &raster.survey(), plateau: None };
    let levels = Levels::new(Palette::Spectral, extent, survey, resolution, None, None);
    let size = frame.area.max + DVec2::new(BAR_BESIDE, ROOM_BELOW + 4.0);
    let picture = FieldPicture { view, frame, axes: frame, size, bar_below: false, labels, style: Style::default() };
    encode::save(&picture.draw(heading, &raster, &levels), path)
}
