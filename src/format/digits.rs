//! Rounding for what people read.

use glam::DVec2;

/// A fall of the residual, cut down to a tenth, so that one just short of its target does not seem to have met it.
pub fn whole_tenths(orders: f64) -> f64 {
    (10.0 * orders).floor() / 10.0
}

/// To this many decimal places. Adding zero turns the −0 of a symmetric flow into 0.
pub fn rounded(value: f64, places: i32) -> f64 {
    let scale = 10f64.powi(places);
    (value * scale).round() / scale + 0.0
}

pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

/// A positive bound, raised to two significant digits.
pub fn rounded_up(bound: f64) -> f64 {
    let places = 1 - bound.log10().floor() as i32;
    // The small step back keeps a bound that has only two digits as it is.
    rounded(bound + 0.499 * 10f64.powi(-places), places)
}

/// A Reynolds number to four digits, as people write it: 5000 or 6.5e6.
pub fn reynolds(number: f64) -> String {
    let number = significant(number, 4);
    if number < 1e5 { number.to_string() } else { format!("{number:e}") }
}

/// A point, to the seven digits that count beside its own size and a `length` of its surroundings.
pub fn point(point: DVec2, length: f64) -> String {
    let size = point.abs().max_element().max(length).max(1e-30);
    let [x, y] = point.to_array().map(|value| rounded(value, 6 - size.log10().floor() as i32) as f32);
    format!("[{x}, {y}]")
}
