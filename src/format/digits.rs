//! Rounding for what people read.

/// To this many decimal places. Adding zero turns the −0 of a symmetric flow into 0.
pub fn rounded(value: f64, places: i32) -> f64 {
    let scale = 10f64.powi(places);
    (value * scale).round() / scale + 0.0
}
