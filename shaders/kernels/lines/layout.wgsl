// The lines of one section of a level, as `src/backend/gpu/lines.rs` lays them out. A thread takes a stretch of a line,
// and a workgroup a bundle of whole lines. `flow.wgsl` or `scalars.wgsl` says what the blocks are.

struct Section {
    stretches: u32,
    // The length of each array in `vectors`: the section's cells, and then copies of its neighbours in other sections.
    unknowns: u32,
    // The stretches of the longest line, or a workgroup's threads if those are fewer.
    reach: u32,
}

var<uniform> section: Section;
var<storage> lines: array<Indices>;
// The right sides, and the unknowns of even and of odd sweeps. Two lines of one colour may be neighbours, so a sweep
// must not overwrite the unknowns of the one before.
var<storage, read_write> vectors: array<Unknown>;

// What lies before a stretch, after it, and on its low and its high side.
fn links_of(stretch: u32) -> Indices {
    return lines[stretch];
}

// A line's last stretch is padded with cells whose slot is `NOTHING`.
fn slots_of(stretch: u32) -> Indices {
    return lines[section.stretches + stretch];
}

// The first stretch of a pair's bundle of each colour, and the end of the second.
fn pair_of(group: u32) -> Indices {
    return lines[2u * section.stretches + scope.first + group];
}

// Neighbouring threads have neighbouring numbers.
fn number_of(stretch: u32, k: u32) -> u32 {
    return k * section.stretches + stretch;
}

// A cell's place in one of the planes of an array of factors.
fn factor_of(number: u32, plane: u32, planes: u32) -> u32 {
    return (point * planes + plane) * STRETCH * section.stretches + number;
}

fn right_side(number: u32) -> u32 {
    return 3u * point * section.unknowns + number;
}

// What the threads pass to each other in a scan. With the value beside it, a block's stride spares the banks.
struct Message {
    block: Block,
    value: Unknown,
}

var<workgroup> messages: array<Message, LINE_GROUP>;
