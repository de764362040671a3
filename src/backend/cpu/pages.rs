//! Zeroed memory on huge pages, where the system has them.
//!
//! A stage walks 17 planes at once, and on small pages it waits for their addresses. Small pages also cost ten times as
//! much to fetch, which is a tenth of a small run.

use std::alloc::{Layout, handle_alloc_error};
use std::cell::RefCell;
use std::sync::{Arc, Weak};

use memmap2::{MmapMut, MmapRaw};

const HUGE_PAGE: usize = 2 << 20;
/// Arrays under this size follow each other in a region of the second, which lasts as long as any of them.
const SMALL: usize = 2 * HUGE_PAGE;
const SHARED_REGION: usize = 8 * HUGE_PAGE;
const CACHE_LINE: usize = 64;

pub struct Pages {
    _region: Arc<MmapRaw>,
    pub first: *mut u8,
}

thread_local! {
    /// The region that this thread is filling, and the offset of its free part.
    static FILLING: RefCell<(Weak<MmapRaw>, usize)> = RefCell::default();
}

impl Pages {
    pub fn new(bytes: usize) -> Self {
        let at =
            |region: Arc<MmapRaw>, offset| Self { first: region.as_mut_ptr().wrapping_add(offset), _region: region };
        if bytes >= SMALL {
            let (region, offset) = mapped(bytes);
            return at(region, offset);
        }
        FILLING.with_borrow_mut(|(last, free)| {
            let with_room = last.upgrade().filter(|region| *free + bytes <= region.len());
            let (region, offset) = with_room.map_or_else(|| mapped(SHARED_REGION), |region| (region, *free));
            (*last, *free) = (Arc::downgrade(&region), offset + bytes.next_multiple_of(CACHE_LINE));
            at(region, offset)
        })
    }
}

/// A region, and the offset in it from which `bytes` begin with a huge page.
fn mapped(bytes: usize) -> (Arc<MmapRaw>, usize) {
    let region = MmapMut::map_anon(bytes + HUGE_PAGE).unwrap_or_else(|_| handle_alloc_error(Layout::new::<u8>()));
    let offset = region.as_ptr().align_offset(HUGE_PAGE);
    #[cfg(target_os = "linux")]
    let _ = region.advise_range(memmap2::Advice::HugePage, offset, bytes / HUGE_PAGE * HUGE_PAGE);
    (Arc::new(region.into()), offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn small_arrays_lie_apart_and_their_region_ends_with_the_last() {
        let sizes = [100, 0, SMALL - 1, 7, SMALL - 1, SMALL - 1, SMALL - 1, SMALL - 1, SMALL];
        let all = sizes.map(Pages::new);
        let mut spans: Vec<_> =
            all.iter().zip(sizes).map(|(it, size)| [it.first.addr(), it.first.addr() + size]).collect();
        spans.sort();
        assert!(spans.as_flattened().is_sorted() && spans.iter().all(|[first, _]| first % CACHE_LINE == 0));
        drop(all);
        assert!(FILLING.with_borrow(|(last, _)| last.upgrade().is_none()));
    }
}
