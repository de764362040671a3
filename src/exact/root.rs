//! Root finding for the implicit relations of gas dynamics.

/// Where `holds` stops holding on the way from `from` to `to`, to the last bit.
pub fn bisect(mut from: f64, mut to: f64, holds: impl Fn(f64) -> bool) -> f64 {
    loop {
        let middle = 0.5 * (from + to);
        if !(from.min(to) < middle && middle < from.max(to)) {
            return from;
        }
        if holds(middle) {
            from = middle;
        } else {
            to = middle;
        }
    }
}
