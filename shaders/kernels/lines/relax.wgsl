// Zebra sweeps over factored lines. A substitution, y = v − M y₋₁, is a scan of affine maps over the stretches of a
// workgroup (Stone, J. ACM 20, 1973).

struct Sweeps {
    weight: real,
    // A pass solves the lines of one colour. These are the dispatch's, and the number of them in all.
    first_pass: u32,
    end_pass: u32,
    passes: u32,
    // A colour's first pass forms its right sides, and its last applies its change, for this many slots of the window.
    window_slots: u32,
    solves: u32,
    keeps_mass: u32,
    base_in_result: u32,
}

var<uniform> sweeps: Sweeps;
var<private> sweep: u32;

alias Values = array<Unknown, STRETCH>;

// The place of a cell's unknown of this sweep, or of the one before.
fn unknown(number: u32, is_new: bool) -> u32 {
    return right_side(number) + section.unknowns * select(1u, 2u, (sweep % 2u == 1u) == is_new);
}

// The newest value beyond a link that is safe to read.
fn linked(link: u32) -> Unknown {
    let is_solved = (link & SOLVED) != 0u;
    let is_known = link < LISTED && (is_solved || sweep > 0u);
    return select(Unknown(), vectors[unknown(select(0u, link & ~SOLVED, is_known), is_solved)], is_known);
}

// The links of a stretch's cells on one side.
fn side_links(link: u32) -> Indices {
    if link < LISTED {
        return link + Indices(0u, 1u, 2u, 3u) * section.stretches;
    }
    if link == NOTHING {
        return Indices(NOTHING);
    }
    return lines[link - LISTED];
}

// Substitutes along a run of stretches, forward if `way` is 0 and backward if it is 1. `place` counts the threads
// that way. Takes the last value of the run before, and gives this run's.
fn substituted(place: u32, stretch: u32, way: u32, values: ptr<function, Values>, carried: Unknown) -> Unknown {
    let first = way * (STRETCH - 1u);
    var blocks: array<Block, STRETCH>;
    for (var k = 0u; k < STRETCH; k++) {
        blocks[k] = coupling(number_of(stretch, k ^ first), way);
    }
    let link = links_of(stretch)[way];
    if link != ONWARD {
        (*values)[first] = less_product((*values)[first], blocks[0], linked(link));
        blocks[0] = Block();
    }
    var map = Message(blocks[0], (*values)[first]);
    if place == 0u {
        map.value = less_product(map.value, map.block, carried);
    }
    for (var k = 1u; k < STRETCH; k++) {
        map = Message(product(blocks[k], map.block) * -1.0, less_product((*values)[k ^ first], blocks[k], map.value));
    }
    for (var distance = 1u; distance < section.reach; distance *= 2u) {
        messages[place] = map;
        workgroupBarrier();
        if place >= distance {
            let other = messages[place - distance];
            map = Message(product(map.block, other.block) * -1.0, less_product(map.value, map.block, other.value));
        }
        workgroupBarrier();
    }
    messages[place].value = map.value;
    workgroupBarrier();
    var last = select(messages[max(place, 1u) - 1u].value, carried, place == 0u);
    let onward = messages[LINE_GROUP - 1u].value;
    workgroupBarrier();
    for (var k = 0u; k < STRETCH; k++) {
        last = less_product((*values)[k ^ first], blocks[k], last);
        (*values)[k ^ first] = last;
    }
    return onward;
}

// Threads past the end repeat the last stretch, and keep nothing.
fn solve(first: u32, end: u32, thread: u32, are_sides_zero: bool) {
    var values: Values;
    var carried = Unknown();
    for (var run = first; run < end; run += LINE_GROUP) {
        let stretch = min(run + thread, end - 1u);
        for (var k = 0u; k < STRETCH; k++) {
            values[k] = vectors[right_side(number_of(stretch, k))];
        }
        for (var side = 2u; side < 4u && !are_sides_zero; side++) {
            let links = side_links(links_of(stretch)[side]);
            for (var k = 0u; k < STRETCH; k++) {
                values[k] = less_product(values[k], coupling(number_of(stretch, k), side), linked(links[k]));
            }
        }
        carried = substituted(thread, stretch, 0u, &values, carried);
        // The last run's values stay in the registers.
        if run + LINE_GROUP < end {
            for (var k = 0u; k < STRETCH; k++) {
                vectors[unknown(number_of(stretch, k), true)] = values[k];
            }
        }
    }
    for (var runs = (end - first + LINE_GROUP - 1u) / LINE_GROUP; runs > 0u; runs--) {
        let run = first + (runs - 1u) * LINE_GROUP;
        let stretch = min(run + thread, end - 1u);
        if run + LINE_GROUP < end {
            for (var k = 0u; k < STRETCH; k++) {
                values[k] = vectors[unknown(number_of(stretch, k), true)];
            }
        }
        carried = substituted(LINE_GROUP - 1u - thread, stretch, 1u, &values, carried);
        if sweeps.weight != 1.0 {
            for (var k = 0u; k < STRETCH; k++) {
                let old = linked(number_of(stretch, k));
                values[k] = old + (values[k] - old) * sweeps.weight;
            }
        }
        if run + thread < end {
            for (var k = 0u; k < STRETCH; k++) {
                vectors[unknown(number_of(stretch, k), true)] = values[k];
            }
        }
    }
}

fn begin_stretch(stretch: u32) {
    for (var k = 0u; k < STRETCH; k++) {
        let slot = slots_of(stretch)[k];
        if slot == NOTHING {
            vectors[right_side(number_of(stretch, k))] = Unknown();
        } else if slot - scope.origin < sweeps.window_slots {
            begin_cell(number_of(stretch, k), own_slots() + slot - scope.origin);
        }
    }
}

fn finish_stretch(stretch: u32) {
    for (var k = 0u; k < STRETCH; k++) {
        let slot = slots_of(stretch)[k] - scope.origin;
        if slot < sweeps.window_slots {
            finish_cell(own_slots() + slot, vectors[unknown(number_of(stretch, k), true)]);
        }
    }
}

// A level with one pair of bundles has one workgroup, which makes all the passes in one dispatch.
@compute @workgroup_size(LINE_GROUP)
fn relax(@builtin(workgroup_id) group: vec3<u32>, @builtin(local_invocation_index) thread: u32) {
    enter(group.y);
    for (var count = sweeps.first_pass; count < sweeps.end_pass; count++) {
        sweep = count / 2u;
        let pair = pair_of(group.x);
        let bundle = select(pair.xy, pair.yz, count % 2u == 1u);
        if count < 2u && sweeps.window_slots > 0u {
            for (var stretch = bundle.x + thread; stretch < bundle.y; stretch += LINE_GROUP) {
                begin_stretch(stretch);
            }
        }
        storageBarrier();
        if bool(sweeps.solves) {
            solve(bundle.x, bundle.y, thread, count == 0u);
        }
        if count + 2u >= sweeps.passes {
            for (var stretch = bundle.x + thread; stretch < bundle.y; stretch += LINE_GROUP) {
                finish_stretch(stretch);
            }
        }
    }
}

struct Exchange {
    donor_unknowns: u32,
    exchanged_sweep: u32,
}

var<uniform> exchanging: Exchange;
// Each is a number here, and that of the same cell in the donor's section.
var<storage> imports: array<IndexPair>;
var<storage> donors: array<Unknown>;

// Copies the newest unknowns of neighbours that lie in another section.
@compute @workgroup_size(GROUP)
fn exchange(@builtin(global_invocation_id) id: vec3<u32>) {
    enter(id.y);
    sweep = exchanging.exchanged_sweep;
    if id.x < scope.count {
        let numbers = imports[scope.first + id.x];
        vectors[unknown(numbers.x, true)] = donors[(3u * point + 1u + sweep % 2u) * exchanging.donor_unknowns + numbers.y];
    }
}
