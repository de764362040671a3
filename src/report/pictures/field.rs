//! Contours of a field on a mesh.

use std::path::Path;

use glam::DVec2;
use strum::{IntoStaticStr, VariantArray};

use super::caption::Outcome;
use super::framing::Geometry;
use super::section_axes::SectionAxes;
use crate::error::{Error, Remedy, Result};
use crate::folder::Written;
use crate::gas::{Gas, Primitive};
use crate::mesh::{Mesh, Role, Span};
use crate::plot::{
    self, FieldPicture, Heading, INK, Levels, Outline, Page, Palette, Pen, Rect, Survey, Velocity, View,
};
use crate::post::fields::{self, Medium, Quantity};
use crate::problem::{Problem, Viscosity};
use crate::solve::{BlockField, Snapshot};

/// Relative differences under this may be the rounding of single precision.
const NOISE: f64 = 1e-5;

/// What a picture can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq, IntoStaticStr, VariantArray)]
#[strum(serialize_all = "snake_case")]
pub enum Field {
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
#[derive(Clone, Copy, Debug)]
pub struct Drawing {
    pub field: Field,
    pub window: Option<Rect>,
    pub range: Option<[f64; 2]>,
    pub size: Option<[u32; 2]>,
    pub grid_lines: bool,
    pub palette: Palette,
    pub levels: Option<u8>,
    pub streamlines: bool,
    pub has_title: bool,
}

impl Drawing {
    pub fn of(field: Field) -> Self {
        Self {
            field,
            window: None,
            range: None,
            size: None,
            grid_lines: false,
            palette: Palette::Spectrum,
            levels: None,
            streamlines: false,
            has_title: true,
        }
    }
}

/// What all the pictures of a run have in common.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub title: &'a str,
    pub mesh: &'a Mesh,
    pub roles: &'a [(Span, Role)],
    pub gas: Gas,
    pub stream: Primitive,
    pub section: Option<SectionAxes>,
    pub viscosity: Option<Viscosity>,
}

impl<'a> Scene<'a> {
    pub fn of(title: &'a str, problem: &'a Problem, roles: &'a [(Span, Role)]) -> Self {
        Self {
            title,
            mesh: &problem.mesh,
            roles,
            gas: problem.gas,
            stream: problem.stream,
            section: SectionAxes::of(problem),
            viscosity: problem.terms.viscosity,
        }
    }

    pub(super) fn medium(&self) -> Medium {
        Medium { gas: self.gas, stream: self.stream, viscosity: self.viscosity }
    }

    pub fn save(&self, path: &Path, drawing: &Drawing, snapshot: &Snapshot, outcome: &Outcome) -> Result<Written> {
        let mut picture = self.picture(drawing, Some(snapshot))?;
        let component = |axis: usize| {
            let of_block = |field: &BlockField| {
                field.cells.iter().map(|cell| self.gas.primitive(cell).velocity[axis] as f32).collect()
            };
            picture.sample(&fields::at_points(self.mesh, &snapshot.blocks.iter().map(of_block).collect::<Vec<_>>()))
        };
        picture.streamlines = drawing.streamlines.then(|| Velocity([0, 1].map(component)));
        picture.is_vector = plot::is_vector(path);
        let cells = drawing.field.source().of_blocks(&self.medium(), self.mesh, &snapshot.blocks);
        let raster = picture.sample(&self.at_points(drawing.field, cells));
        let levels = self.levels(drawing, raster.extent(), &raster.survey())?;
        let heading =
            Heading { title: self.title.into(), caption: outcome.caption(self.mesh, self.roles, &self.gas, snapshot) };
        let heading = if drawing.has_title { heading } else { Heading::default() };
        plot::save(&picture.draw(&heading, &raster, &levels), path)
    }

    /// With a snapshot, the window takes in its supersonic pocket.
    pub(super) fn picture(&self, drawing: &Drawing, snapshot: Option<&Snapshot>) -> Result<FieldPicture<'a>> {
        if !drawing.field.source().exists_in(&self.stream) {
            return Err(Error::input("this run has no moving stream, and so no Cp.").remedied_by([Remedy::Set(
                "draw the pressure",
                "field",
                "pressure",
            )]));
        }
        if drawing.field == Field::EddyViscosity && self.viscosity.is_none_or(|it| it.turbulence.is_none()) {
            return Err(Error::input("this run has no turbulence model, and so no eddy viscosity.")
                .remedied_by([Remedy::Set("draw the vorticity", "field", "vorticity")]));
        }
        let geometry = self.geometry();
        let usual = || geometry.window(self.gas.mach(&self.stream), || self.supersonic_bounds(snapshot?));
        let is_subsonic = self.gas.mach(&self.stream) < 1.0;
        let viscous =
            || self.viscosity.filter(|_| is_subsonic).and_then(|_| geometry.viscous_window(self.stream.velocity));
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
        let [x, y] = if self.section.is_some() { SectionAxes::LABELS } else { geometry.axes() };
        let units = self.section.map_or((DVec2::ZERO, 1.0), |section| (section.origin.into(), section.chord));
        let page = Page { size: drawing.size, has_heading: drawing.has_title, units };
        let mut picture = FieldPicture::new(view, [x, y, drawing.field.label()], page);
        picture.grid_lines = drawing.grid_lines;
        picture.bold = (drawing.field == Field::Mach).then_some((1.0, "sonic line"));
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
        let whole = self.geometry().bounds();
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
            Field::Mach | Field::Entropy | Field::EddyViscosity => (Palette::Spectrum, 1.0),
            Field::Cp => (Palette::Spectrum, self.gas.mach(&self.stream).powi(-2).min(100.0)),
            Field::Pressure | Field::Density | Field::Temperature => (Palette::Spectrum, extent[1]),
            Field::Vorticity => (Palette::Spectrum, self.gas.sound_speed(&self.stream) / whole.size().max_element()),
            Field::Schlieren => (Palette::Shadow, self.stream.density / whole.size().max_element()),
        };
        // Ahead of its first shock a supersonic stream is uniform, however little of the picture that fills.
        let in_stream = drawing.field.source().of_cells(&self.gas, &self.stream, &[self.gas.conserved(&self.stream)]);
        let plateau = (self.gas.mach(&self.stream) > 1.0).then_some(in_stream[0].into());
        let range =
            drawing.range.or_else(|| vorticity_range(extent, survey).filter(|_| drawing.field == Field::Vorticity));
        let (palette, survey) =
            (if palette == Palette::Shadow { palette } else { drawing.palette }, Survey { values: survey, plateau });
        let mut levels = Levels::counted(palette, extent, survey, NOISE * unit, range, drawing.levels);
        // Two families of thin lines could not be told apart.
        levels.has_isolines &= !drawing.streamlines;
        Ok(levels)
    }

    fn geometry(&self) -> Geometry<'a> {
        Geometry { mesh: self.mesh, roles: self.roles }
    }

    fn supersonic_bounds(&self, snapshot: &Snapshot) -> Option<Rect> {
        Rect::around(self.mesh.blocks.iter().zip(&snapshot.blocks).flat_map(|(block, field)| {
            // A few thousand cells outline the pocket well enough.
            let cells = field.cells.iter().enumerate().step_by((block.cells() / 20_000) | 1);
            let supersonic = cells.filter(|(_, cell)| self.gas.mach(&self.gas.primitive(cell)) > 1.0);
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
