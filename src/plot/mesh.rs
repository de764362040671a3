//! Pictures of a mesh.

use glam::DVec2;

use super::axis::{Frame, ROOM_BELOW};
use super::canvas::{Canvas, Color, Rect, WHITE};
use super::contours::SOLID;
use super::heading::Heading;
use super::legend::Legend;
use super::view::View;

/// Pale tints that tell blocks apart.
const TINTS: [Color; 5] = [WHITE, [232, 242, 252], [253, 243, 226], [232, 247, 236], [247, 235, 246]];
const ROOM_RIGHT: f64 = 40.0;

/// Views of one mesh, side by side or, if they are wide, one above the other. The first one's outlines make the legend.
pub fn mesh_picture(heading: &Heading, views: &[View], labels: [&str; 2]) -> Canvas {
    let stacked = views.len() == 1 || views.iter().any(|view| view.window.size().x > 2.0 * view.window.size().y);
    let room = match (stacked, views.len()) {
        (true, 1) => DVec2::new(1450.0, 950.0),
        (true, _) => DVec2::new(1450.0, 650.0),
        _ => DVec2::new(1200.0, 800.0),
    };
    let outlines = &views[0].outlines;
    let legend = Legend::new(outlines.iter().map(|outline| outline.label), 1050.0);
    let mut corner = DVec2::new(0.0, heading.height() + legend.height() + 14.0);
    let (mut frames, mut size) = (Vec::new(), DVec2::new(1200.0, 0.0));
    for view in views {
        let (window, pixels) = view.fit(room, 1.0);
        let min =
            corner + DVec2::X * Frame::showing(window, Rect { min: DVec2::ZERO, max: pixels }, 1.0).room_left().ceil();
        frames.push(Frame::showing(window, Rect { min, max: min + pixels }, 1.0));
        let end = min + pixels + DVec2::new(ROOM_RIGHT, ROOM_BELOW + 4.0);
        corner = if stacked { corner.with_y(end.y) } else { corner.with_x(end.x) };
        size = size.max(end);
    }

    let mut canvas = Canvas::new(size);
    for (view, frame) in views.iter().zip(&frames) {
        tint_blocks(&mut canvas, view, frame);
        view.draw_grid_lines(&mut canvas, frame, [84, 92, 108]);
        frame.draw_axes(&mut canvas, labels, frame.room_left());
        view.draw_outlines(&mut canvas, frame);
    }
    let left = frames[0].area.min.x;
    heading.draw(&mut canvas, DVec2::X * left, 1.0);
    legend.draw(&mut canvas, DVec2::new(left, heading.height() + 15.0), |canvas, index, room| {
        canvas.polyline([room.min, room.max], outlines[index].pen, room.grown(1.0));
    });
    canvas
}

fn tint_blocks(canvas: &mut Canvas, view: &View, frame: &Frame) {
    let raster = view.raster(frame, |block, _| (block % TINTS.len()) as f32 + 0.5);
    for (y, row) in raster.values.chunks(raster.width).enumerate() {
        let pixels = &mut canvas.row(frame.area.min.y as usize + y)[frame.area.min.x as usize..];
        for (pixel, &tint) in pixels.iter_mut().zip(row) {
            pixel[..3].copy_from_slice(if tint.is_nan() { &SOLID } else { &TINTS[tint as usize] });
        }
    }
}
