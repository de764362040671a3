// The weights of the extrapolation in `rre.wgsl`, which the flow alone decides.

var<storage, read_write> partials: array<Four>;

@compute @workgroup_size(GROUP)
fn sum_products(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    var sums: array<Four, PARTIALS_PER_CHUNK>;
    for (var at = group.x * CHUNK + thread; at < min((group.x + 1u) * CHUNK, scope.count); at += GROUP) {
        let slot = point * job.history_slots + at;
        let a = (change_1[slot] - change_0[slot]) * CHANGE_SCALE;
        let b = (change_2[slot] - change_1[slot]) * CHANGE_SCALE;
        let c = (change_3[slot] - change_2[slot]) * CHANGE_SCALE;
        let d = (change_4[slot] - change_3[slot]) * CHANGE_SCALE;
        let e = (change_5[slot] - change_4[slot]) * CHANGE_SCALE;
        let f = change_5[slot] * CHANGE_SCALE;
        sums[0] += Four(dot(a, a), dot(a, b), dot(a, c), dot(a, d));
        sums[1] += Four(dot(a, e), dot(a, f), dot(b, b), dot(b, c));
        sums[2] += Four(dot(b, d), dot(b, e), dot(b, f), dot(c, c));
        sums[3] += Four(dot(c, d), dot(c, e), dot(c, f), dot(d, d));
        sums[4] += Four(dot(d, e), dot(d, f), dot(e, e), dot(e, f));
    }
    for (var k = 0u; k < PARTIALS_PER_CHUNK; k++) {
        let total = summed(thread, sums[k]);
        if thread == 0u {
            partials[point * job.partial_sums + PARTIALS_PER_CHUNK * (scope.origin / CHUNK + group.x) + k] = total;
        }
    }
}

var<storage, read_write> new_globals: array<Globals, MOST_POINTS>;

@compute @workgroup_size(GROUP)
fn weights(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    var totals: array<Four, PARTIALS_PER_CHUNK>;
    for (var k = 0u; k < PARTIALS_PER_CHUNK; k++) {
        var sum = Four();
        for (var chunk = thread; chunk < job.chunks; chunk += GROUP) {
            sum += partials[point * job.partial_sums + PARTIALS_PER_CHUNK * chunk + k];
        }
        totals[k] = summed(thread, sum);
    }
    if thread != 0u {
        return;
    }
    var products: array<array<real, 6>, 5>;
    var next = 0u;
    for (var row = 0; row < 5; row++) {
        for (var column = row; column < 6; column++) {
            products[row][column] = totals[next / 4u][next % 4u];
            next++;
        }
        products[row][row] = products[row][row] * (1.0 + RIDGE) + TINY_PIVOT;
    }
    for (var pivot = 0; pivot < 5; pivot++) {
        for (var row = pivot + 1; row < 5; row++) {
            let factor = products[pivot][row] / products[pivot][pivot];
            for (var column = row; column < 6; column++) {
                products[row][column] -= factor * products[pivot][column];
            }
        }
    }
    var found: array<real, 5>;
    for (var row = 4; row >= 0; row--) {
        var known = real(0.0);
        for (var column = row + 1; column < 5; column++) {
            known += products[row][column] * found[column];
        }
        found[row] = (products[row][5] - known) / products[row][row];
    }
    new_globals[point].weights = Four(found[0], found[1], found[2], found[3]);
    new_globals[point].last_weight = found[4];
}
