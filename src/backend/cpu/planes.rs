//! Arrays stored as one plane per component, and the unchecked access that kernels have to them.

use std::marker::PhantomData;
use std::ops::Range;

use rayon::prelude::*;

use super::lanes::{Lanes, MOST_LANES};
use super::pages::Pages;
use super::threads::Team;
use crate::mesh::SLOTS_PER_TASK;
use crate::physics::{Components, Real, Scalar};

const PAGE: usize = 4096;

pub struct Planes<T> {
    /// Owns the memory. All access goes through `first`.
    _storage: Pages,
    first: *mut T,
    planes: usize,
    pitch: usize,
}

// SAFETY: the memory is reached only through views, whose users must keep threads apart.
unsafe impl<T: Send> Send for Planes<T> {}
unsafe impl<T: Send> Sync for Planes<T> {}

impl<T: Real> Planes<T> {
    /// Zeroed planes. Large ones take no memory until they are written.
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
                unsafe { view.at(value).set(Scalar(T::default())) };
            }
        });
        made
    }

    pub fn with_pitch(planes: usize, pitch: usize) -> Self {
        let storage = Pages::new(planes * pitch * size_of::<T>());
        Self { first: storage.first.cast(), _storage: storage, planes, pitch }
    }

    #[inline(always)]
    pub fn view(&self) -> View<'_, T> {
        View {
            first: self.first,
            pitch: self.pitch,
            #[cfg(test)]
            bounds: [self.first.addr(), self.first.addr() + self.planes * self.pitch * size_of::<T>()],
            owner: PhantomData,
        }
    }

    /// A record in each slot from `first`.
    pub fn write_records<R: Components<Number = f64>>(&mut self, first: usize, records: &[R]) {
        // SAFETY: the planes are borrowed exclusively.
        unsafe { self.write_shared(first, records) }
    }

    /// Fills `slots` on every thread. `records` gives those of each chunk, counted from the first slot.
    pub fn write_chunks<R: Components<Number = f64>, Chunk: AsRef<[R]>>(
        &mut self,
        slots: Range<usize>,
        size: usize,
        records: impl Fn(Range<usize>) -> Chunk + Sync,
    ) {
        (0..slots.len()).into_par_iter().step_by(size).with_min_len(SLOTS_PER_TASK / size).for_each(|first| {
            let chunk = first..slots.len().min(first + size);
            // SAFETY: the planes are borrowed exclusively, and the chunks lie apart.
            unsafe { self.write_shared(slots.start + first, &records(chunk.clone()).as_ref()[..chunk.len()]) }
        });
    }

    /// # Safety
    /// No other thread may use these slots meanwhile.
    unsafe fn write_shared<R: Components<Number = f64>>(&self, first: usize, records: &[R]) {
        assert!(R::COUNT == self.planes && first + records.len() <= self.pitch);
        for (slot, record) in (first..).zip(records) {
            let mut next = self.view().at(slot);
            record.visit(|value| {
                unsafe { next.set(Scalar(T::narrow(value))) };
                next = next.plane(1);
            });
        }
    }

    pub fn four_planes(&mut self) -> [&mut [T]; 4] {
        assert!(self.planes == 4);
        // SAFETY: the planes lie apart in the storage, and no view outlives the exclusive borrow.
        std::array::from_fn(|plane| unsafe {
            std::slice::from_raw_parts_mut(self.first.add(plane * self.pitch), self.pitch)
        })
    }

    pub fn plane(&mut self, plane: usize) -> &mut [T] {
        assert!(plane < self.planes);
        // SAFETY: the plane lies in the storage, and no view outlives the exclusive borrow.
        unsafe { std::slice::from_raw_parts_mut(self.first.add(plane * self.pitch), self.pitch) }
    }
}

/// A place in some planes. Checking each load would cost the stage kernel about as much as its arithmetic, so
/// only unit tests do.
///
/// # Safety
/// Every `unsafe` method needs the values that it touches to lie inside the planes, and no other thread
/// to write them meanwhile (or to read them, if it writes). A level's layout leaves a whole vector of
/// room round every row of cells and ghosts.
#[derive(Clone, Copy)]
pub struct View<'a, T> {
    first: *mut T,
    pitch: usize,
    #[cfg(test)]
    bounds: [usize; 2],
    owner: PhantomData<&'a T>,
}

// SAFETY: a view is an address; using it is unsafe.
unsafe impl<T: Send> Send for View<'_, T> {}
unsafe impl<T: Send> Sync for View<'_, T> {}

/// A record of the numbers that an expression gives, with `$plane` at each of a view's planes in turn.
macro_rules! from_planes {
    ($plane:ident in $view:expr => $number:expr) => {{
        let mut next = $view;
        R::build(
            #[inline(always)]
            || {
                let $plane = next;
                next = next.plane(1);
                unsafe { $number }
            },
        )
    }};
}

/// Runs a statement for each number of a record, with `$plane` at each of a view's planes in turn.
macro_rules! to_planes {
    ($plane:ident in $view:expr, $number:ident in $record:expr => $statement:expr) => {{
        let mut $plane = $view;
        $record.visit(
            #[inline(always)]
            |$number| {
                unsafe { $statement };
                $plane = $plane.plane(1);
            },
        )
    }};
}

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

    /// In unit tests, panics unless `slots` slots of `planes` planes from here lie inside the array.
    #[inline(always)]
    fn check(self, _planes: usize, _slots: usize) {
        #[cfg(test)]
        if self.first.addr() < self.bounds[0] || self.plane(_planes - 1).at(_slots).first.addr() > self.bounds[1] {
            panic!("a kernel reached outside its array");
        }
    }

    /// A number or a record of them, one member from each plane.
    #[inline(always)]
    pub unsafe fn get<R: Components<Number: Lanes<Real = T>>>(self) -> R {
        self.check(R::COUNT, R::Number::LANES);
        // Going through a slice would test every address for null.
        from_planes!(plane in self => plane.first.cast::<R::Number>().read_unaligned())
    }

    #[inline(always)]
    pub unsafe fn set<R: Components<Number: Lanes<Real = T>>>(self, record: R) {
        self.check(R::COUNT, R::Number::LANES);
        to_planes!(plane in self, number in record => plane.first.cast::<R::Number>().write_unaligned(number));
    }

    /// A record of shortened numbers, from planes that are one such number long.
    #[inline(always)]
    pub unsafe fn get_short<R: Components<Number: Lanes<Real = T>>>(self) -> R {
        self.check(R::COUNT, R::Number::SHORT);
        from_planes!(plane in self => R::Number::read_short(plane.first))
    }

    #[inline(always)]
    pub unsafe fn set_short<R: Components<Number: Lanes<Real = T>>>(self, record: R) {
        self.check(R::COUNT, R::Number::SHORT);
        to_planes!(plane in self, number in record => number.write_short(plane.first));
    }

    /// One number, whose lanes lie in the slots that `slot` gives.
    #[inline(always)]
    unsafe fn get_lanes<N: Lanes<Real = T>>(self, slot: impl Fn(usize) -> usize) -> N {
        let mut lanes = [T::default(); MOST_LANES];
        for (lane, value) in lanes.iter_mut().enumerate().take(N::LANES) {
            *value = unsafe { self.at(slot(lane)).get::<Scalar<T>>().0 };
        }
        N::load(&lanes[..N::LANES])
    }

    #[inline(always)]
    unsafe fn set_lanes<N: Lanes<Real = T>>(self, count: usize, slot: impl Fn(usize) -> usize, number: N) {
        for (lane, &value) in number.lanes().iter().enumerate().take(count.min(N::LANES)) {
            unsafe { self.at(slot(lane)).set(Scalar(value)) };
        }
    }

    /// Up to a vector of `count` records, `step` slots apart. Lanes past `count` hold anything.
    #[inline(always)]
    pub unsafe fn gather<R: Components<Number: Lanes<Real = T>>>(self, step: usize, count: usize) -> R {
        if step == 1 && count >= R::Number::LANES {
            return unsafe { self.get() };
        }
        from_planes!(plane in self => plane.get_lanes(|lane| lane.min(count - 1) * step))
    }

    /// The reverse of `gather`, which writes only `count` slots.
    #[inline(always)]
    pub unsafe fn scatter<R: Components<Number: Lanes<Real = T>>>(self, step: usize, count: usize, record: R) {
        if step == 1 && count >= R::Number::LANES {
            return unsafe { self.set(record) };
        }
        to_planes!(plane in self, number in record => plane.set_lanes(count, |lane| lane * step, number));
    }

    /// A vector of records from every second slot. It reads the slots between them too. If they `FALL`, the
    /// first slot is the last lane's.
    #[inline(always)]
    pub unsafe fn get_alternate<R: Components<Number: Lanes<Real = T>>, const FALL: bool>(self) -> R {
        from_planes!(plane in self => {
            let even = plane.get::<R::Number>().deinterleave(plane.at(R::Number::LANES).get()).0;
            if FALL { even.reverse() } else { even }
        })
    }

    /// A record for each lane, from the slots that begin `slots`.
    #[inline(always)]
    pub unsafe fn get_listed<R: Components<Number: Lanes<Real = T>>>(self, slots: &[u32]) -> R {
        let slots = &slots[..R::Number::LANES];
        from_planes!(plane in self => plane.get_lanes(|lane| slots[lane] as usize))
    }

    /// Writes as many lanes as there are `slots`.
    #[inline(always)]
    pub unsafe fn set_listed<R: Components<Number: Lanes<Real = T>>>(self, slots: &[u32], record: R) {
        to_planes!(plane in self, number in record => plane.set_lanes(slots.len(), |lane| slots[lane] as usize, number));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::physics::state::Conserved;

    #[test]
    #[should_panic(expected = "outside its array")]
    fn a_load_beyond_the_last_plane_is_caught() {
        unsafe { Planes::<f64>::new(4, 100).view().plane(1).get::<Conserved<Scalar<f64>>>() };
    }
}
