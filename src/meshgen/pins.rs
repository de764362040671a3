//! Moves the lines of a smooth grid a little, so that one meets each corner of a wall.

/// Line `.0` of the grid takes the place of the fractional line `.1`. Between two pins the lines are spread evenly.
pub type Pin = (usize, f64);

/// The most by which pinning may stretch or squeeze the cells, for the sake of the coarser grids.
const STRETCH: std::ops::RangeInclusive<f64> = 0.8..=1.25;

/// The line for each of `places`, which rise and lie between 0 and `count`. Where they can be, the lines are multiples
/// of 8, 4 or 2, which coarser grids keep. Places within `together` of each other share one. `None` if lines run out.
pub fn lines_for(places: &[f64], count: usize, together: impl Fn(usize) -> bool) -> Option<Vec<usize>> {
    let on_multiples = |grain: usize| {
        let mut lines: Vec<usize> = Vec::new();
        for (k, place) in places.iter().enumerate() {
            let nearest = (place / grain as f64).round() as usize * grain;
            let last = lines.last().copied().unwrap_or(0);
            lines.push(if k > 0 && together(k) { last } else { nearest.min(count - grain).max(last + grain) });
        }
        lines.last().is_none_or(|&last| last < count).then_some(lines)
    };
    let is_gentle = |lines: &Vec<usize>| {
        let inner = lines.iter().copied().zip(places.iter().copied());
        let pins: Vec<Pin> = [(0, 0.0)].into_iter().chain(inner).chain([(count, count as f64)]).collect();
        pins.windows(2)
            .all(|it| it[0].0 == it[1].0 || STRETCH.contains(&((it[1].1 - it[0].1) / (it[1].0 - it[0].0) as f64)))
    };
    let grains = [8, 4, 2].into_iter().filter(|&grain| count.is_multiple_of(grain));
    grains.filter_map(on_multiples).find(is_gentle).or_else(|| on_multiples(1))
}

/// The place of each line from the first pin's to the last one's.
pub fn spread(pins: &[Pin]) -> Vec<f64> {
    let between = |pair: &[Pin]| {
        let [(first, from), (last, to)] = [pair[0], pair[1]];
        (first..last).map(move |line| from + (to - from) * (line - first) as f64 / (last - first) as f64)
    };
    pins.windows(2).flat_map(between).chain(pins.last().map(|pin| pin.1)).collect()
}
