//! One file per file format.

pub mod area_table;
mod delimited;
pub mod digits;
pub mod grid;
mod heading;
pub mod measured;
pub mod neutral_map;
pub mod plot3d;
pub mod plot3d_solution;
pub mod polar_table;
mod positional;
mod profile;
pub mod restart;
pub mod results;
mod rows;
pub mod section;
pub mod su2;
pub mod summary;
pub mod table;
#[cfg(test)]
mod tests;
pub mod text;
pub mod timing;
pub mod units;
pub mod vtk;
pub mod wall_table;
