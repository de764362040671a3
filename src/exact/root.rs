//! Root finding by bisection.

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

/// The bracket that is left after so many halvings, where each trial is costly or a mesh depends on their number.
pub fn halved([mut from, mut to]: [f64; 2], halvings: u32, mut holds: impl FnMut(f64) -> bool) -> [f64; 2] {
    for _ in 0..halvings {
        let middle = from.midpoint(to);
        if holds(middle) { from = middle } else { to = middle }
    }
    [from, to]
}
