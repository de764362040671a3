//! The cross-section along a duct.

use std::f64::consts::PI;

use crate::exact::nozzle::nparc_area;

/// What a size is a size of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Area,
    Diameter,
}

impl Measure {
    pub fn area(self, size: f64) -> f64 {
        match self {
            Self::Area => size,
            Self::Diameter => 0.25 * PI * size * size,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// The NPARC converging-diverging nozzle: 10 m long, with areas of 2.5, 1 and 1.5 m².
    Nparc,
    /// A = 1 − 0.15 sin³(π x^0.8) on [0, 1].
    Mcgill,
    /// Two or more rows of x, rising, and a size that is linear between them.
    Table { measure: Measure, rows: Vec<[f64; 2]> },
}

impl Shape {
    pub fn straight(length: f64, area: f64) -> Self {
        Self::Table { measure: Measure::Area, rows: vec![[0.0, area], [length, area]] }
    }

    /// The ends and, between them, every x at which the area may turn.
    pub fn stations(&self) -> Vec<f64> {
        match self {
            Self::Nparc => vec![0.0, 5.0, 10.0],
            Self::Mcgill => vec![0.0, 0.5_f64.powf(1.25), 1.0],
            Self::Table { rows, .. } => rows.iter().map(|[x, _]| *x).collect(),
        }
    }

    pub fn span(&self) -> [f64; 2] {
        match self {
            Self::Nparc => [0.0, 10.0],
            Self::Mcgill => [0.0, 1.0],
            Self::Table { rows, .. } => [rows[0][0], rows[rows.len() - 1][0]],
        }
    }

    pub fn area(&self, x: f64) -> f64 {
        match self {
            Self::Nparc => nparc_area(x),
            Self::Mcgill => 1.0 - 0.15 * (PI * x.powf(0.8)).sin().powi(3),
            Self::Table { measure, rows } => {
                let next = rows.partition_point(|row| row[0] <= x).clamp(1, rows.len() - 1);
                let ([x0, size0], [x1, size1]) = (rows[next - 1], rows[next]);
                measure.area(size0 + (size1 - size0) * (x - x0) / (x1 - x0))
            }
        }
    }

    /// Of a circle with the area at `x`.
    pub fn diameter(&self, x: f64) -> f64 {
        (4.0 * self.area(x) / PI).sqrt()
    }

    pub fn throat_area(&self) -> f64 {
        self.stations().into_iter().map(|x| self.area(x)).fold(f64::INFINITY, f64::min)
    }

    pub fn is_straight(&self) -> bool {
        matches!(self, Self::Table { rows, .. } if rows.iter().all(|row| row[1] == rows[0][1]))
    }
}
