//! The structs and constants of the kernels. Each is written once here, and declared to WGSL from the same text.

use bytemuck::{Pod, Zeroable};

use crate::physics::boundary::mirror::Mirror;
use crate::physics::constants::constants;
use crate::physics::source::CellSource;
use crate::physics::{BoundaryFace, FreeStream};
use crate::scheme::Monitors;

constants! {
    KERNEL_CONSTANTS: usize;

    TILE_WIDTH = 32;
    TILE_HEIGHT = 8;
    /// The threads of a workgroup that is not a tile.
    GROUP = 128;
    /// The slots that one workgroup sums, and the most groups of four sums that it leaves.
    CHUNK = 4096;
    PARTIALS_PER_CHUNK = 5;
    /// Monitors go round a log of this length, which the host copies after each submission.
    LOG_LENGTH = 64;
    /// The most flows that are solved side by side.
    MOST_POINTS = 64;
    /// The blocks in one uniform table. Unit tests take few, so that small meshes need several tables.
    MOST_BLOCKS = if cfg!(test) { 2 } else { 512 };
    /// The threads of the workgroup that runs the bottom of a cycle, the most that every device allows.
    BOTTOM_GROUP = 256;
    /// The fields that it keeps for each cell: the first five of the table.
    SCRATCH_FIELDS = 5;
    /// A neighbour there with this bit set is not a cell but an entry of the boundary table.
    BOUNDARY = 1 << 31;
    /// The threads of a workgroup of the line solver, and the cells of a line that each takes.
    LINE_GROUP = 128;
    STRETCH = 4;
    /// A line's link with this bit set is to a cell that each sweep has solved already.
    SOLVED = 1 << 30;
    /// One with this bit is to a row of the table, which has a link for each cell of the stretch.
    LISTED = 1 << 31;
    /// The link to the next stretch of the same line, and that to a boundary.
    ONWARD = 0xffff_fffe;
    NOTHING = 0xffff_ffff;
    /// The bits that tell which way a cell's line runs.
    ALONG_J = 1 << 31;
    FALLING = 1 << 30;
    /// What a ghost copies. Gradients need another corner than fluxes do, so a viscous corner has the last two.
    STATE_AND_GAS = 0;
    STATE_ALONE = 1;
    MIRRORED_GAS = 2;
}

constants! {
    BOTTOM_FLAGS: u32;

    DEFINES_FORCING = 1;
    IS_FUSED = 1 << 1;
    IS_LINEAR = 1 << 2;
    CORRECTS = 1 << 3;
    RESTRICTS = 1 << 4;
}

pub fn flag(flag: u32, is_set: bool) -> u32 {
    if is_set { flag } else { 0 }
}

type Vec2<T> = [T; 2];
type Four<T> = [T; 4];
type TwoFours<T> = [[T; 4]; 2];
type Indices = [u32; 4];

macro_rules! plain_data {
    ($($record:ident),*) => {$(
        // SAFETY: a record is `repr(C)` and holds only numbers of one type, so it has no padding.
        unsafe impl<T: Zeroable> Zeroable for $record<T> {}
        unsafe impl<T: Pod> Pod for $record<T> {}
    )*};
}
plain_data!(FreeStream, BoundaryFace, Monitors, Mirror, CellSource);

/// Defines structs that lie alike in Rust and WGSL. What follows a semicolon is padding that WGSL adds by itself.
macro_rules! shared_structs {
    ($($(#[$doc:meta])* pub struct $name:ident $(<$real:ident>)? {
        $($(#[$about:meta])* pub $member:ident: $type:ident $(<$of:ident>)?),* $(,)? $(; $padding:ty)?
    })*) => {
        $($(#[$doc])* #[derive(Clone, Copy, Default, Pod, Zeroable)] #[repr(C, packed)]
        pub struct $name $(<$real>)? { $($(#[$about])* pub $member: $type $(<$of>)?,)* $(pub padding: $padding)? })*

        pub const STRUCTS: &str = concat!($(
            "struct ", stringify!($name), " { ", $(stringify!($member), ": ", stringify!($type), ", ",)* "}\n",
        )*);

        /// Each struct's name and size, and the offsets of its members.
        #[cfg(test)]
        pub fn layouts<T>() -> Vec<(&'static str, usize, Vec<usize>)> {
            vec![$({
                let value = std::mem::MaybeUninit::<$name $(<$real>)?>::uninit();
                // SAFETY: only the members' addresses are taken.
                let offsets = unsafe { vec![$((&raw const (*value.as_ptr()).$member).addr() - value.as_ptr().addr()),*] };
                (stringify!($name), size_of_val(&value), offsets)
            }),*]
        }
    };
}

shared_structs! {
    /// One of the flows of a dispatch. The first index says which part of each array is its own.
    pub struct Point<T> {
        pub index: Indices,
        pub stream: FreeStream<T>,
    }

    /// What the operations carry from one to the next.
    pub struct Globals<T> {
        /// The first four weights of an extrapolation, and its fifth.
        pub weights: Four<T>,
        pub last_weight: T,
        pub circulation: T,
        pub best_residual: T,
        pub time_left: T,
        pub time_step: T,
        pub missing_mass: T,
        pub is_best: u32,
        pub logged: u32,
    }

    /// A block, whose tiles are numbered row by row from `first_tile`.
    pub struct BlockEntry {
        pub first_tile: u32,
        pub slot: u32,
        pub stride: u32,
        pub ni: u32,
        pub nj: u32,
        /// Where the block's table of children begins: its columns', and then its rows'.
        pub children: u32,
        pub perimeter: u32,
        pub unused: u32,
    }

    /// A slot's low faces along i and j, and its cell.
    pub struct SlotMetrics<T> {
        /// Each one's area and normal weight.
        pub faces: TwoFours<T>,
        pub tangent_weights: Four<T>,
        pub kinds: Vec2<T>,
        pub volume: T,
        pub wall_distance: T,
    }

    /// What only flow about an axis or with sources has of them.
    pub struct SlotExtras<T> {
        pub inverse_radii: Four<T>,
        pub source: CellSource<T>,
    }

    /// The area vectors of a cell's low faces.
    #[allow(dead_code, reason = "the host writes them as four numbers")]
    pub struct FaceVectors<T> {
        pub i: Vec2<T>,
        pub j: Vec2<T>,
    }

    pub struct BoundaryEntry<T> {
        pub face: BoundaryFace<T>,
        /// The cell behind the face, and the step from it to the next cell in.
        pub slot: u32,
        pub inward: i32,
        pub has_second_cell: u32,
        pub kind: u32,
        pub perimeter: u32,
        /// Whether the face counts in the forces.
        pub is_loaded: u32;
        [u32; 2]
    }

    /// A cell at the bottom of a cycle. Its faces are low i, high i, low j and high j, and cells are named by their
    /// place in this table.
    pub struct BottomCell<T> {
        pub area_x: Four<T>,
        pub area_y: Four<T>,
        /// Each child's share of the volume; 0 where there is no such child.
        pub child_shares: Four<T>,
        pub children: Indices,
        pub neighbours: Indices,
        pub parent: u32,
        /// The parent's neighbours on this cell's side, along i and j; or the parent, where there is no slope.
        pub beside_parent_i: u32,
        pub beside_parent_j: u32,
        pub slot: u32,
        pub unused: Indices,
    }

    /// One operation there, on `count` cells from the `first`.
    pub struct BottomOp<T> {
        pub coefficient: T,
        pub flags: u32,
        pub first: u32,
        pub count: u32,
        pub source: u32,
        pub base: u32,
        pub result: u32,
    }

    pub struct LogEntry<T> {
        pub monitors: Monitors<T>,
        /// The count of entries up to this one, by which the host knows that the work was really done.
        pub stamp: u32,
        pub unused: u32,
    }
}
