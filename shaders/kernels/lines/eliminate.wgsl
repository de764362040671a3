// Factors block-tridiagonal lines. The recurrence B = (D − A B₋₁)⁻¹ C is a scan over the stretches of a workgroup.

// The map B → p + q B (I − r B)⁻¹ s that some cells in a row make of it.
struct Elimination {
    p: Block,
    q: Block,
    r: Block,
    s: Block,
}

// Redheffer's star product (J. Math. Phys. 41, 1962).
fn composed(first: Elimination, then: Elimination) -> Elimination {
    let middle = inverted(unit_block() - product(then.r, first.p));
    let up = product(middle, then.s);
    let down = product(middle, product(then.r, first.q));
    let through = product(then.q, first.p);
    let q = product(then.q, first.q) + product(through, down);
    return Elimination(then.p + product(through, up), q, first.r + product(first.s, down), product(first.s, up));
}

// The block of the thread that is `distance` earlier, or of the first thread.
fn earlier(thread: u32, distance: u32, block: Block) -> Block {
    workgroupBarrier();
    messages[thread].block = block;
    workgroupBarrier();
    return messages[max(thread, distance) - distance].block;
}

// The batch begins with the dispatch's first pair.
fn row_of(stretch: u32, k: u32) -> u32 {
    return point * batch.batch_cells + STRETCH * (stretch - pair_of(0u).x) + k;
}

// The blocks of the four links, and then the diagonal one. Padding takes the value of the cell after it.
fn block_of(stretch: u32, k: u32, index: u32) -> Block {
    if slots_of(stretch)[k] == NOTHING {
        return unit_block() * (real(index == 4u) - real(index == 1u));
    }
    return assembled[row_of(stretch, k)].blocks[index];
}

// A of the recurrence, which begins afresh with each line.
fn previous_block(stretch: u32, k: u32) -> Block {
    if k == 0u && links_of(stretch).x != ONWARD {
        return Block();
    }
    return block_of(stretch, k, 0u);
}

@compute @workgroup_size(LINE_GROUP)
fn eliminate(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    let pair = pair_of(group.x);
    var carried = Block();
    for (var run = pair.x; run < pair.z; run += LINE_GROUP) {
        let stretch = min(run + thread, pair.z - 1u);
        var map = Elimination(Block(), unit_block(), Block(), unit_block());
        if thread == 0u {
            map.p = carried;
        }
        for (var k = 0u; k < STRETCH; k++) {
            let previous = previous_block(stretch, k);
            let pivot = inverted(block_of(stretch, k, 4u) - product(previous, map.p));
            let p = product(pivot, block_of(stretch, k, 1u));
            let q = product(pivot, product(previous, map.q));
            map = Elimination(p, q, map.r + product(map.s, q), product(map.s, p));
        }
        for (var distance = 1u; distance < section.reach; distance *= 2u) {
            let p = earlier(thread, distance, map.p);
            let q = earlier(thread, distance, map.q);
            let r = earlier(thread, distance, map.r);
            let s = earlier(thread, distance, map.s);
            if thread >= distance {
                map = composed(Elimination(p, q, r, s), map);
            }
        }
        var backward = earlier(thread, 1u, map.p);
        if thread == 0u {
            backward = carried;
        }
        carried = messages[LINE_GROUP - 1u].block;
        for (var k = 0u; k < STRETCH && run + thread < pair.z; k++) {
            let pivot = inverted(block_of(stretch, k, 4u) - product(previous_block(stretch, k), backward));
            backward = product(pivot, block_of(stretch, k, 1u));
            keep_factors(stretch, k, pivot);
        }
    }
}
