//! From the keys of a two-dimensional case to its mesh, its boundaries and the problem on them.

pub mod axis;
pub mod fidelity;
pub mod layer;
pub mod layout;
pub mod method;
pub mod names;
pub mod pairing;
pub mod patch;
pub mod two_dimensional;
