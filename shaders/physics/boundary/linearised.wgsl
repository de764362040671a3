// How a boundary's flux depends on the cell behind it.

fn boundary_jacobian(kind: u32, face: BoundaryFace, circulation: real, cell: Conserved) -> Mat4 {
    let speed = stream.speed_scale;
    let steps = Vec4(speed * speed, speed, speed, 1.0) * BOUNDARY_DERIVATIVE_STEP;
    // Each flux pushes the earlier ones along. The last is that of the cell as it is.
    var fluxes = Mat4();
    var own = Vec4();
    for (var column = 0u; column < 5u; column++) {
        let moved = with_change(cell, select(Vec4(), steps, vec4(0u, 1u, 2u, 3u) == vec4(column)));
        fluxes = Mat4(fluxes[1], fluxes[2], fluxes[3], own);
        own = equations(boundary_values(kind, face, circulation, moved, moved, false).flux);
    }
    return Mat4((fluxes[0] - own) / steps.x, (fluxes[1] - own) / steps.y, (fluxes[2] - own) / steps.z, (fluxes[3] - own) / steps.w);
}
