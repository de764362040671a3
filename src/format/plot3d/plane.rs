//! Takes the two-dimensional grid out of a file that is flat, one cell thick, or a wedge.

use glam::DVec2;

use super::layout::Volume;
use crate::error::{Error, Result};
use crate::mesh::Block;

/// Coordinates that differ by less than this fraction of a block's size are the same.
const FLATNESS: f64 = 1e-6;

#[derive(Debug)]
pub struct Plane {
    pub blocks: Vec<Block>,
    /// In words, where the plane was found.
    pub description: String,
    /// Whether the grid is that plane turned about the x axis.
    pub is_wedge: bool,
}

pub fn flatten(volumes: &[Volume]) -> Result<Plane> {
    for (volume, number) in volumes.iter().zip(1..) {
        volume.check_values().map_err(|error| error.about(format_args!("block {number}")))?;
    }
    if volumes[0].coordinates.len() == 2 {
        let blocks = volumes.iter().map(|volume| volume.block(2, [0, 1])).collect();
        return Ok(Plane { blocks, description: "2D".into(), is_wedge: false });
    }
    let find = |volumes: &[Volume], (normal, kept, name): (usize, [usize; 2], &str), is_wedge| {
        let thin = volumes.iter().map(|volume| volume.thin_index(normal)).collect::<Option<Vec<_>>>()?;
        let blocks = volumes.iter().zip(&thin).map(|(volume, &thin)| volume.block(thin, kept)).collect();
        let [i, j] = others(thin[0]).map(|index| ["i", "j", "k"][index]);
        let renamed = if thin[0] == 2 { String::new() } else { format!(" (its {i} and {j} are i and j here)") };
        Some(Plane { blocks, description: format!("3D with the flow in the {name} plane{renamed}"), is_wedge })
    };
    let planes = [(2, [0, 1], "x-y"), (1, [0, 2], "x-z"), (0, [1, 2], "y-z")];
    let wedge =
        || find(&volumes.iter().map(Volume::unrolled).collect::<Option<Vec<_>>>()?, (2, [0, 1], "wedge's x-r"), true);
    if let Some(plane) = planes.into_iter().find_map(|plane| find(volumes, plane, false)).or_else(wedge) {
        return Ok(plane);
    }
    let fault = match volumes.iter().zip(1..).find(|(volume, _)| volume.size.iter().all(|&points| points > 2)) {
        Some((Volume { size: [ni, nj, nk], .. }, number)) => format!("block {number} has {ni} x {nj} x {nk} points"),
        None => "its planes are curved, tilted or unlike each other".into(),
    };
    Err(Error::input(format!("the grid is three-dimensional: {fault}. Export one plane of it, at constant x, y or z.")))
}

fn others(index: usize) -> [usize; 2] {
    [[1, 2], [0, 2], [0, 1]][index]
}

impl Volume {
    fn check_values(&self) -> Result<()> {
        let point = |at: usize| {
            let [ni, nj, _] = self.size;
            format!("point i = {}, j = {}, k = {}", at % ni + 1, at / ni % nj + 1, at / (ni * nj) + 1)
        };
        if let Some(at) = self.coordinates.iter().find_map(|axis| axis.iter().position(|value| !value.is_finite())) {
            return Err(Error::input(format!("{} is not a finite number. Export the grid again.", point(at))));
        }
        if self.blanks.iter().any(|flag| flag.fract() != 0.0) {
            return Err(Error::input(
                "there are more coordinates than the header has dimensions. Give the points along k as well.",
            ));
        }
        match self.blanks.iter().position(|&flag| flag == 0.0) {
            Some(at) => Err(Error::input(format!(
                "{} is blanked out. Overset grids are not supported: export blocks that meet point to point.",
                point(at)
            ))),
            None => Ok(()),
        }
    }

    /// In x and the radius, if the block is two planes through the x axis.
    fn unrolled(&self) -> Option<Self> {
        let [x, y, z] = &self.coordinates[..] else { return None };
        let across: Vec<DVec2> = y.iter().zip(z).map(|(&y, &z)| DVec2::new(y, z)).collect();
        let outermost = across.iter().copied().max_by(|a, b| a.length().total_cmp(&b.length()))?;
        let thin = (0..3).rev().find(|&index| self.size[index] == 2)?;
        let layer = |at: usize| at / self.stride(thin) % 2;
        let ray =
            |k: usize| (0..across.len()).filter(|&at| layer(at) == k).map(|at| across[at]).sum::<DVec2>().normalize();
        let rays = [ray(0), ray(1)];
        let is_on_ray =
            |at: usize| across[at].distance(rays[layer(at)] * across[at].length()) <= FLATNESS * outermost.length();
        let coordinates = vec![x.clone(), across.iter().map(|it| it.length()).collect(), vec![0.0; x.len()]];
        (0..across.len()).all(is_on_ray).then(|| Self { size: self.size, coordinates, blanks: Vec::new() })
    }

    fn stride(&self, index: usize) -> usize {
        self.size[..index].iter().product()
    }

    /// The index along which this block is flat, or is one plane repeated along the axis `normal`.
    fn thin_index(&self, normal: usize) -> Option<usize> {
        let reach = |axis: &Vec<f64>| axis.iter().map(|value| (value - axis[0]).abs()).fold(0.0, f64::max);
        let tolerance =
            FLATNESS * others(normal).map(|axis| reach(&self.coordinates[axis])).into_iter().fold(0.0, f64::max);
        let is_thin = |&thin: &usize| {
            let stride = self.stride(thin);
            let point_fits = |at: usize| {
                let layer = at / stride % self.size[thin] * stride;
                let same = |axis: usize, to: usize| {
                    (self.coordinates[axis][at] - self.coordinates[axis][to]).abs() <= tolerance
                };
                same(normal, layer) && others(normal).iter().all(|&axis| same(axis, at - layer))
            };
            self.size[thin] <= 2
                && others(thin).iter().all(|&index| self.size[index] > 1)
                && (0..self.coordinates[0].len()).all(point_fits)
        };
        (0..3).rev().find(is_thin)
    }

    fn block(&self, thin: usize, axes: [usize; 2]) -> Block {
        let indices = others(thin);
        let ([ni, nj], [step_i, step_j]) = (indices.map(|n| self.size[n] - 1), indices.map(|n| self.stride(n)));
        Block::from_fn(ni, nj, |i, j| DVec2::from(axes.map(|axis| self.coordinates[axis][i * step_i + j * step_j])))
    }
}
