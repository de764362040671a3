//! Arrays stored as one plane per component, and the unchecked access that kernels have to them.

use std::marker::PhantomData;

use memmap2::MmapMut;

use super::algebra::{Pair, Quad};
use super::number::{MOST_LANES, Number, Real};
use super::team::Team;

const PAGE: usize = 4096;
const HUGE_PAGE: usize = 2 << 20;

pub struct Planes<T> {
    /// Owns the memory. All access goes through `first`.
    storage: MmapMut,
    first: *mut T,
    pitch: usize,
}

// SAFETY: the memory is reached only through views, whose users must keep threads apart.
unsafe impl<T: Send> Send for Planes<T> {}
unsafe impl<T: Send> Sync for Planes<T> {}

impl<T: Real> Planes<T> {
    /// Zeroed planes. Pages that are never written take no memory.
    pub fn new(planes: usize, slots: usize) -> Self {
        // An odd number of vectors keeps the planes on different cache sets; the spare ones take over-reads.
        Self::with_pitch(planes, ((slots.div_ceil(MOST_LANES) + 2) | 1) * MOST_LANES)
    }

    /// Planes whose pages the team has fetched together. In a kernel, one thread would clear each while the rest wait.
    pub fn resident(planes: usize, slots: usize, team: Team) -> Self {
        let made = Self::new(planes, slots);
        let (view, values) = (made.view(), planes * slots);
        team.each(&|member| {
            for value in team.share(member, values).step_by(PAGE / size_of::<T>()) {
                // SAFETY: the value lies in the planes, and in no other member's share.
                unsafe { view.at(value).set_value(T::default()) };
            }
        });
        made
    }

    pub fn with_pitch(planes: usize, pitch: usize) -> Self {
        let bytes = planes * pitch * size_of::<T>();
        let alignment = if bytes >= HUGE_PAGE { HUGE_PAGE } else { 1 };
        let mut storage = MmapMut::map_anon(bytes + alignment)
            .unwrap_or_else(|_| std::alloc::handle_alloc_error(std::alloc::Layout::new::<T>()));
        let offset = storage.as_ptr().align_offset(alignment);
        // A stage walks 17 planes at once, and on small pages it waits for their addresses.
        #[cfg(target_os = "linux")]
        let _ = storage.advise_range(memmap2::Advice::HugePage, offset, bytes / HUGE_PAGE * HUGE_PAGE);
        Self { first: storage[offset..].as_mut_ptr().cast(), storage, pitch }
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        View { first: self.first, pitch: self.pitch, owner: PhantomData }
    }

    pub fn plane(&mut self, plane: usize) -> &mut [T] {
        assert!(self.first.wrapping_add((plane + 1) * self.pitch).addr() <= self.storage.as_ptr_range().end.addr());
        // SAFETY: the plane lies in the storage, and no view outlives the exclusive borrow.
        unsafe { std::slice::from_raw_parts_mut(self.first.add(plane * self.pitch), self.pitch) }
    }
}

/// A place in some planes. Checking each load would cost the stage kernel about as much as its arithmetic.
///
/// # Safety
/// Every `unsafe` method needs the values that it touches to lie inside the planes, and no other thread
/// to write them meanwhile (or to read them, if it writes). A level's layout leaves a whole vector of
/// room round every row of cells and ghosts.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    first: *mut T,
    pitch: usize,
    owner: PhantomData<&'a T>,
}

// SAFETY: a view is an address; using it is unsafe.
unsafe impl<T: Send> Send for View<'_, T> {}
unsafe impl<T: Send> Sync for View<'_, T> {}

impl<T: Real> View<'_, T> {
    #[inline(always)]
    pub fn at(self, slot: usize) -> Self {
        Self { first: self.first.wrapping_add(slot), ..self }
    }

    #[inline(always)]
    pub fn shift(self, slots: isize) -> Self {
        Self { first: self.first.wrapping_offset(slots), ..self }
    }

    #[inline(always)]
    pub fn plane(self, plane: usize) -> Self {
        self.at(plane * self.pitch)
    }

    /// Restates the pitch as a constant, so that planes are addressed without a register each.
    #[inline(always)]
    pub fn of_pitch(self, pitch: usize) -> Self {
        assert_eq!(self.pitch, pitch);
        Self { pitch, ..self }
    }

    #[inline(always)]
    pub unsafe fn value(self) -> T {
        unsafe { *self.first }
    }

    #[inline(always)]
    pub unsafe fn set_value(self, value: T) {
        unsafe { *self.first = value }
    }

    /// Starts to load the first `planes` planes into the second-level cache. Any address is safe.
    #[inline(always)]
    pub fn prefetch(self, planes: usize) {
        for plane in 0..planes {
            let _address = self.plane(plane).first;
            // SAFETY: a prefetch never faults.
            #[cfg(target_arch = "x86_64")]
            unsafe {
                std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T1 }>(_address.cast());
            }
        }
    }

    /// Copies one slot of a state.
    #[inline(always)]
    pub unsafe fn set_from(self, source: Self) {
        for plane in 0..4 {
            unsafe { self.plane(plane).set_value(source.plane(plane).value()) }
        }
    }

    #[inline(always)]
    pub unsafe fn get<N: Number<Real = T>>(self) -> N {
        // Going through a slice would test every address for null.
        const { assert!(size_of::<N>() == N::LANES * size_of::<T>()) };
        unsafe { self.first.cast::<N>().read_unaligned() }
    }

    #[inline(always)]
    pub unsafe fn set<N: Number<Real = T>>(self, value: N) {
        unsafe { self.first.cast::<N>().write_unaligned(value) }
    }

    #[inline(always)]
    pub unsafe fn pair<N: Number<Real = T>>(self) -> Pair<N> {
        unsafe { Pair { x: self.get(), y: self.plane(1).get() } }
    }

    #[inline(always)]
    pub unsafe fn quad<N: Number<Real = T>>(self) -> Quad<N> {
        unsafe { Quad::new(self.get(), self.plane(1).pair(), self.plane(3).get()) }
    }

    #[inline(always)]
    pub unsafe fn set_quad<N: Number<Real = T>>(self, value: Quad<N>) {
        unsafe {
            self.set(value.mass);
            self.plane(1).set(value.x);
            self.plane(2).set(value.y);
            self.plane(3).set(value.last);
        }
    }

    /// Up to a vector of `count` states, `step` slots apart. Lanes past `count` hold anything.
    #[inline(always)]
    pub unsafe fn gather<N: Number<Real = T>>(self, step: usize, count: usize) -> Quad<N> {
        if step == 1 && count >= N::LANES {
            return unsafe { self.quad() };
        }
        let mut lanes = [[T::default(); MOST_LANES]; 4];
        for lane in 0..count.min(N::LANES) {
            for (plane, values) in lanes.iter_mut().enumerate() {
                values[lane] = unsafe { self.plane(plane).at(lane * step).value() };
            }
        }
        let [mass, x, y, last] = &lanes;
        let n = N::LANES;
        Quad { mass: N::load(&mass[..n]), x: N::load(&x[..n]), y: N::load(&y[..n]), last: N::load(&last[..n]) }
    }

    /// The reverse of `gather`.
    #[inline(always)]
    pub unsafe fn scatter<N: Number<Real = T>>(self, step: usize, count: usize, value: Quad<N>) {
        if step == 1 && count >= N::LANES {
            return unsafe { self.set_quad(value) };
        }
        let lanes = [value.mass.lanes(), value.x.lanes(), value.y.lanes(), value.last.lanes()];
        for lane in 0..count.min(N::LANES) {
            for (plane, values) in lanes.iter().enumerate() {
                unsafe { self.plane(plane).at(lane * step).set_value(values[lane]) };
            }
        }
    }
}
