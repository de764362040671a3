//! Where the rays and rings of an O-grid lie in the circle's plane.

use std::f64::consts::{PI, TAU};

use crate::exact::root::halved;

/// At the trailing edge, clustered rays are this share closer together than elsewhere.
const TAIL_CLUSTERING: f64 = 0.8;
/// The bearing, on an even grid, over which that fades.
const CLUSTERING_WIDTH: f64 = 0.4;
/// Rays and rings also gather at a nose whose scale is less than this, that of a radius of 1.3 % of the chord. At high
/// lift the false drag of a thin section comes from there, and goes as the cube of the spacing.
const BLUNT_NOSE_SCALE: f64 = 0.08;
const MOST_NOSE_CLUSTERING: f64 = 0.6;
/// The height of a clustered grid's wall cells over the width of an even grid's. At the nose that makes them about
/// square, where the errors along and across the wall cancel most nearly.
const WALL_HEIGHT: f64 = 1.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spacing {
    /// Equal bearings and square cells, as in Vassberg and Jameson (J. Aircraft 47(4), 2010).
    Even,
    /// Rays gather at the trailing edge, and rings near the section. Behind a shock, streams of unequal total pressure
    /// meet at that edge, and the error in lift is proportional to the spacing along the wall there.
    Clustered,
}

impl Spacing {
    pub fn usual_cells(self) -> [usize; 2] {
        match self {
            Self::Even => [256, 256],
            Self::Clustered => [384, 96],
        }
    }
}

/// A spacing as it suits one section.
#[derive(Clone, Copy)]
pub(super) struct FittedSpacing {
    spacing: Spacing,
    nose_clustering: f64,
}

impl FittedSpacing {
    /// `nose_scale` is the length along the wall at the nose for each radian of bearing, in chords. It is √(r/2) for a
    /// nose of radius r, and `None` for a sharp one.
    pub fn new(spacing: Spacing, nose_scale: Option<f64>) -> Self {
        let clustering = |scale: f64| (1.0 - (scale / BLUNT_NOSE_SCALE).powf(1.5)).clamp(0.0, MOST_NOSE_CLUSTERING);
        Self { spacing, nose_clustering: nose_scale.map_or(0.0, clustering) }
    }

    /// The bearing of the ray that an even grid has at `even`. Both run from 0 to 2π.
    pub fn bearing(self, even: f64) -> f64 {
        let ramp = |angle: f64| CLUSTERING_WIDTH * (angle / CLUSTERING_WIDTH).tanh();
        let clustered =
            |angle: f64| angle - TAIL_CLUSTERING * ramp(angle) - self.nose_clustering * (ramp(PI) - ramp(PI - angle));
        match self.spacing {
            Spacing::Even => even,
            Spacing::Clustered if even > PI => TAU - self.bearing(TAU - even),
            Spacing::Clustered => PI * clustered(even) / clustered(PI),
        }
    }

    /// The inverse of [`Self::bearing`].
    pub fn even_bearing(self, bearing: f64) -> f64 {
        if self.spacing == Spacing::Even {
            return bearing;
        }
        halved([0.0, TAU], f64::MANTISSA_DIGITS, |even| self.bearing(even) < bearing)[1]
    }

    /// The radius of each ring over the wall's. Even cells are square where it grows by e^(2π/ni) a ring.
    pub fn ring_radii(self, [ni, nj]: [usize; 2], outermost: f64) -> impl Iterator<Item = f64> {
        let square = TAU * (nj as f64 / ni as f64);
        // Nobody needs the far field to 2 %, and this keeps the classic grid of N × N square cells.
        let total = if (outermost.ln() - TAU).abs() < 0.02 { TAU } else { outermost.ln() };
        let (height, power) =
            if self.spacing == Spacing::Even { (1.0, 1) } else { (WALL_HEIGHT * (1.0 - self.nose_clustering), 2) };
        // With too few rings the cells start square and lengthen outward; with too many, all are equally flat.
        let at_wall = (height * square).min(total);
        let radius = move |out: f64| (out * (at_wall + (total - at_wall) * out.powi(power))).exp();
        (0..=nj).map(move |j| radius(j as f64 / nj as f64))
    }
}
