//! The problem at each point of a polar.

use std::cell::RefCell;
use std::rc::Rc;

use super::identity;
use crate::case::{Layout, Setting};
use crate::error::{Error, Result};
use crate::format::polar_table::{Point, Target};
use crate::problem::Problem;
use crate::problem::identity::Identity;
use crate::workflow::Setup;

/// A mesh, and the numbers that tell it from another.
struct Meshed {
    reynolds: Option<f64>,
    /// In radians, where the mesh turns with the stream.
    alpha: Option<f64>,
    layout: Layout,
    numbers: Vec<f64>,
}

/// A generated mesh is clustered for its Reynolds number, so each has its own, as it would in a run alone. So has
/// each α beside the ground or a tunnel.
pub struct PointProblems<'a> {
    setup: &'a Setup,
    meshes: RefCell<Vec<Rc<Meshed>>>,
}

pub fn settings(mach: Option<f64>, target: Option<Target>, reynolds: Option<f64>) -> Vec<Setting> {
    let [alpha, cl] =
        ["alpha", "cl"].map(|name| target.map(Target::key_and_value).filter(|it| it.0 == name).map(|it| it.1));
    Setting::of_given([("flow.mach", mach), ("flow.alpha", alpha), ("flow.cl", cl), ("flow.reynolds", reynolds)])
}

impl<'a> PointProblems<'a> {
    pub fn new(setup: &'a Setup) -> Result<Self> {
        let (layout, reynolds) = (setup.layout.clone(), setup.case.two_dimensional()?.given_reynolds());
        let first = Meshed {
            reynolds,
            alpha: setup.case.two_dimensional()?.mesh_alpha(),
            numbers: identity::mesh_numbers(&layout.mesh),
            layout,
        };
        Ok(Self { setup, meshes: RefCell::new(vec![first.into()]) })
    }

    /// The problem at one point, and the case's warnings there.
    pub fn at(&self, point: Point) -> Result<(Problem, Vec<String>)> {
        let settings = settings(Some(point.mach), Some(point.target), point.reynolds);
        let (problem, warnings) = self.setup.variant(&settings, &self.mesh(point)?.layout)?;
        match problem.reference {
            Some(_) => Ok((problem, warnings)),
            None => Err(Error::input("a stream at rest has no force coefficients. Leave out Mach 0.")),
        }
    }

    pub fn identify(&self, point: Point) -> Result<Identity> {
        // A point of a viscous polar is none of an inviscid one's, though the case could be posed there.
        if point.reynolds.is_some() != self.setup.case.two_dimensional()?.given_reynolds().is_some() {
            return Err(Error::input("a point of another kind of flow"));
        }
        Ok(identity::of(&self.at(point)?.0, &self.mesh(point)?.numbers))
    }

    fn mesh(&self, Point { reynolds, target, .. }: Point) -> Result<Rc<Meshed>> {
        let (mut meshes, is_file) = (self.meshes.borrow_mut(), self.setup.case.two_dimensional()?.cells().is_none());
        let target = meshes[0].alpha.map(|_| target);
        let alpha = target.map(|target| target.key_and_value().1.to_radians());
        if let Some(made) = meshes.iter().find(|mesh| is_file || (mesh.reynolds, mesh.alpha) == (reynolds, alpha)) {
            return Ok(made.clone());
        }
        let layout = self.setup.case.with(&settings(None, target, reynolds))?.two_dimensional()?.layout()?;
        let made = Rc::new(Meshed { reynolds, alpha, numbers: identity::mesh_numbers(&layout.mesh), layout });
        meshes.push(made.clone());
        Ok(made)
    }
}
