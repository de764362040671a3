// The metrics of a slot, from the packed form that spares planar flow the numbers it does not need.

var<storage> metrics: array<SlotMetrics>;
var<storage> extras: array<SlotExtras>;

// 1/r of the two faces and of the cell.
fn inverse_radii(slot: u32) -> Four {
    if stream.is_axisymmetric > 0.0 {
        return extras[slot].inverse_radii;
    }
    return Four(1.0);
}

// The slot's low face.
fn face_at(slot: u32, is_along_j: bool) -> FaceMetrics {
    let axis = u32(is_along_j);
    let own = metrics[slot].faces[axis];
    let tangent_weight = select(metrics[slot].tangent_weights.xy, metrics[slot].tangent_weights.zw, is_along_j);
    return FaceMetrics(own.xy, own.zw, tangent_weight, inverse_radii(slot)[axis], metrics[slot].kinds[axis]);
}

fn cell_at(slot: u32) -> CellMetrics {
    return CellMetrics(metrics[slot].volume, metrics[slot].wall_distance, inverse_radii(slot).z, 0.0);
}
