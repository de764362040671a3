//! The pictures of a time-accurate run, drawn from the fields that it wrote as it went.

use std::path::Path;

use super::caption;
use super::field::{Drawing, Scene};
use crate::error::{Error, Result};
use crate::folder::{Folder, Written};
use crate::format::vtk;
use crate::plot;

pub const ANIMATION: &str = "animation.png";
pub const FOLDER: &str = "frames";
pub const STEM: &str = "flow";

impl Scene<'_> {
    /// Draws each frame that a run's folder holds beside it, and all of them as an animation.
    pub fn animate(&self, animation: &Path, drawing: &Drawing, run: &Folder) -> Result<Written> {
        let folder = run.path.join(FOLDER);
        let count = (0..).take_while(|&index| folder.join(vtk::file_name(&stem(index), self.mesh)).exists()).count();
        if count == 0 {
            let complaint = "there are no frames here. Run the case with time.frame_interval set.";
            return Err(Error::input(complaint).about(run.path.display()));
        }
        let picture = self.picture(drawing, None)?;
        let time = |index| vtk::read_time(&folder, &stem(index), self.mesh, &self.medium.stream);
        let sample = |index| {
            let cells = vtk::read_cells(&folder, &stem(index), self.mesh, &self.medium, drawing.field.source())?;
            Ok(picture.sample(&self.at_points(drawing.field, cells)))
        };
        let (mut extent, mut survey) = (None::<[f64; 2]>, Vec::new());
        for index in 0..count {
            let raster = sample(index)?;
            extent = extent.into_iter().chain(raster.extent()).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
            survey.extend(raster.survey().into_iter().step_by(count));
        }
        let (levels, end) = (self.levels(drawing, extent, &survey)?, time(count - 1)?);
        let (mut animated, mut frames) = (Written::default(), Written::default());
        run.write_in(FOLDER, |pictures| {
            animated = plot::save_animation(animation, count, |index| {
                let heading = self.heading(drawing, caption::frame(self.mesh, time(index)?, end));
                let canvas = picture.draw(&heading, &sample(index)?, &levels);
                frames.add(plot::save(&canvas, &pictures.join(format!("{}_{index:04}.png", drawing.field.name())))?);
                Ok(canvas)
            })?;
            Ok(frames)
        })?;
        Ok(animated)
    }
}

pub fn stem(index: usize) -> String {
    format!("{STEM}_{index:04}")
}
