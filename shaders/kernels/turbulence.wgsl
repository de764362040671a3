// Carries the turbulence model's variable between levels, with the families of `transfer.wgsl`, and through the
// extrapolation.

@group(0) @binding(4) var<storage, read_write> nu_tilde_out: array<real>;
@group(0) @binding(5) var<storage> fine_turbulence: array<real>;
@group(0) @binding(6) var<storage> fine_cells: array<CellMetrics>;

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn restrict_turbulence(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let parent = family(group.x, local.xy);
    if !parent.present {
        return;
    }
    // Where a row or a column is not split, each child counts twice, which leaves the mean as it is.
    var sums = Vec2();
    for (var k = 0u; k < 4u; k++) {
        let slot = parent.rows[k / 2u] + parent.columns[k % 2u];
        sums += Vec2(fine_turbulence[other_slots() + slot], 1.0) * fine_cells[slot].volume;
    }
    nu_tilde_out[parent.slot] = sums.x / sums.y;
}

@group(0) @binding(5) var<storage> coarse_gases: array<Properties>;

@compute @workgroup_size(TILE_WIDTH, TILE_HEIGHT)
fn interpolate_turbulence(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_id) local: vec3<u32>) {
    enter(group.y);
    let parent = family(group.x, local.xy);
    if !parent.present {
        return;
    }
    let offset = select(Vec2(0.0), Vec2(0.25), vec2(parent.columns.x != parent.columns.y, parent.rows.x != parent.rows.y));
    let centre = coarse_gases[parent.slot].nu_tilde;
    for (var k = 0u; k < 4u; k++) {
        let beside = coarse_gases[parent.slot + 2u * (k % 2u) - 1u].nu_tilde;
        let over = coarse_gases[parent.slot + 2u * (k / 2u) * parent.stride - parent.stride].nu_tilde;
        nu_tilde_out[other_slots() + parent.rows[k / 2u] + parent.columns[k % 2u]] = changed_nu_tilde(centre, dot(offset, Vec2(beside, over) - centre));
    }
}

// The value, and then its history. Each plane is `job.other_slots` long.
@group(0) @binding(2) var<storage, read_write> planes: array<real>;
@group(0) @binding(3) var<uniform> globals: array<Globals, MOST_POINTS>;

// `job.second_origin` is the place in the history.
@compute @workgroup_size(GROUP)
fn store_turbulence(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.count {
        let slot = own_slots() + job.first + id.x;
        planes[slot + (1u + job.second_origin) * job.other_slots] = planes[slot];
    }
}

@compute @workgroup_size(GROUP)
fn extrapolate_turbulence(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    if id.x < job.count {
        let slot = own_slots() + job.first + id.x;
        var taken = real(0.0);
        for (var k = 0u; k < 5u; k++) {
            let change = planes[slot + (k + 2u) * job.other_slots] - planes[slot + (k + 1u) * job.other_slots];
            taken += change * select(globals[point].weights[k % 4u], globals[point].last_weight, k == 4u);
        }
        planes[slot] = changed_nu_tilde(planes[slot], -taken);
    }
}
