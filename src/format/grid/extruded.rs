//! A mesh that is one layer of hexahedra, as programs without a two-dimensional mode need it.

use glam::DVec3;

/// A hexahedron's opposite faces, corner for corner. Every format that is read numbers its nodes so.
const OPPOSITES: [[[usize; 4]; 2]; 3] =
    [[[0, 1, 2, 3], [4, 5, 6, 7]], [[0, 1, 5, 4], [3, 2, 6, 7]], [[0, 3, 7, 4], [1, 2, 6, 5]]];

/// The lower face of each hexahedron, if each is a face in one plane swept along the axis `normal`. `low` and `high`
/// bound the points.
pub fn footprints(
    points: &[DVec3],
    hexahedra: &[[u32; 8]],
    normal: usize,
    [low, high]: [DVec3; 2],
    tolerance: f64,
) -> Option<Vec<[u32; 4]>> {
    let sweep = DVec3::AXES[normal] * (high - low)[normal];
    let is_swept = |[from, to]: [u32; 2]| {
        let [from, to] = [from, to].map(|node| points[node as usize]);
        from[normal] - low[normal] <= tolerance && (from + sweep).abs_diff_eq(to, tolerance)
    };
    let footprint = |nodes: &[u32; 8]| {
        let mut pairs =
            OPPOSITES.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]).map(|it| it.map(|face| face.map(|k| nodes[k])));
        pairs.find(|[from, to]| (0..4).all(|k| is_swept([from[k], to[k]]))).map(|[from, _]| from)
    };
    hexahedra.iter().map(footprint).collect()
}
