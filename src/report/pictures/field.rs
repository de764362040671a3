//! Contours of a field on a mesh.

use std::path::Path;

use glam::DVec2;
use strum::{IntoStaticStr, VariantArray};

use super::caption::Outcome;
use super::framing::Geometry;
use super::section_axes::SectionAxes;
use crate::error::{Error, Remedy, Result};
use crate::folder::Written;
use crate::gas::Primitive;
use crate::mesh::{Mesh, Role, Span};
use crate::plot::{
    self, FieldPicture, Heading, INK, Levels, Outline, Page, Palette, Pen, Rect, Survey, Velocity, View,
};
use crate::post::fields::{self, Medium, Quantity};
use crate::problem::Problem;
use crate::solve::Snapshot;

/// Relative differences under this may be the rounding of single precision.
const NOISE: f64 = 1e-5;

/// What a picture can show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Field {
    #[default]
    Mach,
    Cp,
    Pressure,
    Density,
    Entropy,
    Schlieren,
    Temperature,
    Vorticity,
    EddyViscosity,
}

impl Field {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The quantity in the cells that the field is made from.
    pub(super) fn source(self) -> Quantity {
        match self {
            Self::Mach => Quantity::Mach,
            Self::Cp => Quantity::Cp,
            Self::Pressure => Quantity::Pressure,
            Self::Density | Self::Schlieren => Quantity::Density,
            Self::Entropy => Quantity::Entropy,
            Self::Temperature => Quantity::Temperature,
            Self::Vorticity => Quantity::Vorticity,
            Self::EddyViscosity => Quantity::EddyViscosity,
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Mach => "Mach number",
            Self::Cp => "Pressure coefficient C_{p}",
            Self::Pressure => "Pressure (Pa)",
            Self::Density => "Density (kg/m³)",
            Self::Entropy => "Entropy rise (p/p_{∞})(ρ_{∞}/ρ)^{γ} − 1",
            Self::Schlieren => "Density gradient (kg/m⁴)",
            Self::Temperature => "Temperature (K)",
            Self::Vorticity => "Vorticity (1/s)",
            Self::EddyViscosity => "Eddy viscosity μ_{t}/μ",
        }
    }
}

/// The choices that make one picture. What is `None` is chosen to suit the flow.
#[derive(Clone, Copy, Debug, Default)]
pub struct Drawing {
    pub field: Field,
    pub window: Option<Rect>,
    pub range: Option<[f64; 2]>,
    pub size: Option<[u32; 2]>,
    pub grid_lines: bool,
    pub palette: Palette,
    pub levels: Option<u8>,
    pub streamlines: bool,
    pub no_title: bool,
}

/// What all the pictures of a run have in common.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub title: &'a str,
    pub mesh: &'a Mesh,
    pub roles: &'a [(Span, Role)],
    pub medium: Medium,
    pub section: Option<SectionAxes>,
}

impl<'a> Scene<'a> {
    pub fn of(title: &'a str, problem: &'a Problem, roles: &'a [(Span, Role)]) -> Self {
        Self { title, mesh: &problem.mesh, roles, medium: Medium::of(problem), section: SectionAxes::of(problem) }
    }

    pub fn save(&self, path: &Path, drawing: &Drawing, snapshot: &Snapshot, outcome: &Outcome) -> Result<Written> {
        let (gas, mut picture) = (&self.medium.gas, self.picture(drawing, Some(snapshot))?);
        let component = |axis: usize| {
            let velocity = |state: &Primitive| state.velocity[axis];
            picture.sample(&fields::part_at_points(self.mesh, gas, &snapshot.blocks, velocity))
        };
        picture.style.streamlines = drawing.streamlines.then(|| Velocity([0, 1].map(component)));
        picture.style.is_vector = plot::is_vector(path);
        let cells = drawing.field.source().of_blocks(&self.medium, self.mesh, &snapshot.blocks);
        let raster = picture.sample(&self.at_points(drawing.field, cells));
        let levels = self.levels(drawing, raster.extent(), &raster.survey())?;
        let heading = self.heading(drawing, outcome.caption(self.mesh, self.roles, &self.medium, snapshot));
        plot::save(&picture.draw(&heading, &raster, &levels), path)
    }

    pub(super) fn heading(&self, drawing: &Drawing, caption: String) -> Heading {
        if drawing.no_title { Heading::default() } else { Heading { title: self.title.into(), caption } }
    }

    /// With a snapshot, the window takes in its supersonic pocket.
    pub(super) fn picture(&self, drawing: &Drawing, snapshot: Option<&Snapshot>) -> Result<FieldPicture<'a>> {
        let Medium { gas, stream, viscosity } = self.medium;
        if !drawing.field.source().exists_in(&stream) {
            return Err(Error::input("this run has no moving stream, and so no Cp.").remedied_by([Remedy::Set(
                "draw the pressure",
                "field",
                "pressure",
            )]));
        }
        if drawing.field == Field::EddyViscosity && viscosity.is_none_or(|it| it.turbulence.is_none()) {
            return Err(Error::input("this run has no turbulence model, and so no eddy viscosity.")
                .remedied_by([Remedy::Set("draw the vorticity", "field", "vorticity")]));
        }
        let geometry = self.geometry();
        let usual = || geometry.window(gas.mach(&stream), || self.supersonic_bounds(snapshot?));
        let is_subsonic = gas.mach(&stream) < 1.0;
        let viscous = || viscosity.filter(|_| is_subsonic).and_then(|_| geometry.viscous_window(stream.velocity));
        let window = drawing.window.or_else(viscous).unwrap_or_else(usual);
        let walls =
            Outline { label: "wall", points: geometry.trace(&geometry.spans(Role::Wall)), pen: Pen::new(INK, 2.2) };
        let others = [Role::Symmetry, Role::Farfield, Role::Inlet, Role::Outlet].map(|role| geometry.spans(role));
        let boundary =
            Outline { label: "boundary", points: geometry.trace(&others.concat()), pen: Pen::new([110; 3], 1.4) };
        let view = View {
            blocks: &self.mesh.blocks,
            window,
            shifts: geometry.shifts(window),
            outlines: vec![boundary, walls],
        };
        let [x, y] = self.axes();
        let units = self.section.map_or((DVec2::ZERO, 1.0), |section| (section.origin.into(), section.chord));
        let page = Page { size: drawing.size, has_heading: !drawing.no_title, units };
        let mut picture = FieldPicture::new(view, [x, y, drawing.field.label()], page);
        picture.style.grid_lines = drawing.grid_lines;
        picture.style.bold = (drawing.field == Field::Mach).then_some((1.0, "sonic line"));
        Ok(picture)
    }

    /// `cells` are those of the field's source.
    pub(super) fn at_points(&self, field: Field, mut cells: Vec<Vec<f32>>) -> Vec<Vec<f32>> {
        if field == Field::Schlieren {
            cells = fields::slopes(self.mesh, &fields::at_points(self.mesh, &cells));
        }
        fields::at_points(self.mesh, &cells)
    }

    pub(super) fn levels(&self, drawing: &Drawing, extent: Option<[f64; 2]>, survey: &[f64]) -> Result<Levels> {
        let (Medium { gas, stream, .. }, whole) = (self.medium, self.geometry().bounds());
        let extent = match (extent, drawing.window) {
            (None, Some(_)) => {
                let Rect { min, max } = whole;
                return Err(Error::input(format!(
                    "the window holds no part of the flow. The mesh spans x from {:.4} to {:.4} and y from {:.4} to {:.4}.",
                    min.x, max.x, min.y, max.y
                )));
            }
            _ => extent.unwrap_or_default(),
        };
        let (palette, unit) = match drawing.field {
            Field::Mach | Field::Entropy | Field::EddyViscosity => (Palette::Spectral, 1.0),
            Field::Cp => (Palette::Spectral, gas.mach(&stream).powi(-2).min(100.0)),
            Field::Pressure | Field::Density | Field::Temperature => (Palette::Spectral, extent[1]),
            Field::Vorticity => (Palette::Spectral, gas.sound_speed(&stream) / whole.size().max_element()),
            Field::Schlieren => (Palette::Shadow, stream.density / whole.size().max_element()),
        };
        // Ahead of its first shock a supersonic stream is uniform, however little of the picture that fills.
        let in_stream = drawing.field.source().of_cells(&gas, &stream, &[gas.conserved(&stream)]);
        let plateau = (gas.mach(&stream) > 1.0).then_some(in_stream[0].into());
        let range =
            drawing.range.or_else(|| vorticity_range(extent, survey).filter(|_| drawing.field == Field::Vorticity));
        let (palette, survey) =
            (if palette == Palette::Shadow { palette } else { drawing.palette }, Survey { values: survey, plateau });
        let mut levels = Levels::new(palette, extent, survey, NOISE * unit, range, drawing.levels);
        // Two families of thin lines could not be told apart.
        levels.has_isolines &= !drawing.streamlines;
        Ok(levels)
    }

    pub(super) fn axes(&self) -> [&'static str; 2] {
        if self.section.is_some() { ["x/c", "y/c"] } else { self.geometry().axes() }
    }

    fn geometry(&self) -> Geometry<'a> {
        Geometry { mesh: self.mesh, roles: self.roles }
    }

    fn supersonic_bounds(&self, snapshot: &Snapshot) -> Option<Rect> {
        Rect::around(self.mesh.blocks.iter().zip(&snapshot.blocks).flat_map(|(block, field)| {
            // A few thousand cells outline the pocket well enough.
            let cells = field.cells.iter().enumerate().step_by((block.cells() / 20_000) | 1);
            let supersonic = cells.filter(|(_, cell)| self.medium.gas.is_supersonic(cell));
            supersonic.map(|(index, _)| block.center(index % block.ni, index / block.ni))
        }))
    }
}

/// Even about zero, where the vorticity has both signs. It leaves out the peaks at the walls, which would hide a wake.
fn vorticity_range([least, most]: [f64; 2], survey: &[f64]) -> Option<[f64; 2]> {
    let mut sizes: Vec<f64> = survey.iter().map(|value| value.abs()).collect();
    sizes.sort_by(f64::total_cmp);
    let size = sizes.get(sizes.len() * 98 / 100)?.max(1e-4 * most.max(-least));
    (least < 0.0 && most > 0.0).then_some([-size, size])
}
