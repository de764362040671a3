//! Arrays stored as one plane per component, and the unchecked access that kernels have to them.

use std::marker::PhantomData;

use super::lanes::{Lanes, MOST_LANES};
use super::pages::Pages;
use super::threads::Team;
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
        assert!(R::COUNT == self.planes && first + records.len() <= self.pitch);
        for (slot, record) in (first..).zip(records) {
            let mut next = self.view().at(slot);
            record.visit(|value| {
                // SAFETY: the slot and the plane are in range, and the planes are borrowed exclusively.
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
        let mut next = self.first;
        R::build(
            #[inline(always)]
            || {
                // Going through a slice would test every address for null.
                let number = unsafe { next.cast::<R::Number>().read_unaligned() };
                next = next.wrapping_add(self.pitch);
                number
            },
        )
    }

    #[inline(always)]
    pub unsafe fn set<R: Components<Number: Lanes<Real = T>>>(self, record: R) {
        self.check(R::COUNT, R::Number::LANES);
        let mut next = self.first;
        record.visit(
            #[inline(always)]
            |number| {
                unsafe { next.cast::<R::Number>().write_unaligned(number) };
                next = next.wrapping_add(self.pitch);
            },
        );
    }

    /// A record of shortened numbers, from planes that are one such number long.
    #[inline(always)]
    pub unsafe fn get_short<R: Components<Number: Lanes<Real = T>>>(self) -> R {
        self.check(R::COUNT, R::Number::SHORT);
        let mut next = self.first;
        R::build(
            #[inline(always)]
            || {
                let number = unsafe { R::Number::read_short(next) };
                next = next.wrapping_add(self.pitch);
                number
            },
        )
    }

    #[inline(always)]
    pub unsafe fn set_short<R: Components<Number: Lanes<Real = T>>>(self, record: R) {
        self.check(R::COUNT, R::Number::SHORT);
        let mut next = self.first;
        record.visit(
            #[inline(always)]
            |number| {
                unsafe { number.write_short(next) };
                next = next.wrapping_add(self.pitch);
            },
        );
    }

    /// Up to a vector of `count` records, `step` slots apart. Lanes past `count` hold anything.
    #[inline(always)]
    pub unsafe fn gather<R: Components<Number: Lanes<Real = T>>>(self, step: usize, count: usize) -> R {
        if step == 1 && count >= R::Number::LANES {
            return unsafe { self.get() };
        }
        let (count, mut next) = (count.min(R::Number::LANES), self);
        self.check(R::COUNT, (count - 1) * step + 1);
        R::build(
            #[inline(always)]
            || {
                let mut lanes = [T::default(); MOST_LANES];
                for (lane, value) in lanes.iter_mut().enumerate().take(R::Number::LANES) {
                    *value = unsafe { *next.at(lane.min(count - 1) * step).first };
                }
                next = next.plane(1);
                R::Number::load(&lanes[..R::Number::LANES])
            },
        )
    }

    /// A vector of records from every second slot. It reads the slots between them too. If they `FALL`, the
    /// first slot is the last lane's.
    #[inline(always)]
    pub unsafe fn get_alternate<R: Components<Number: Lanes<Real = T>>, const FALL: bool>(self) -> R {
        let mut next = self;
        R::build(
            #[inline(always)]
            || {
                let (low, high) = unsafe { (next.get::<R::Number>(), next.at(R::Number::LANES).get()) };
                next = next.plane(1);
                if FALL { low.deinterleave(high).0.reverse() } else { low.deinterleave(high).0 }
            },
        )
    }

    /// A record for each lane, from the slots that begin `slots`.
    #[inline(always)]
    pub unsafe fn get_listed<R: Components<Number: Lanes<Real = T>>>(self, slots: &[u32]) -> R {
        let (slots, mut next) = (&slots[..R::Number::LANES], self);
        #[cfg(test)]
        slots.iter().for_each(|&slot| self.at(slot as usize).check(R::COUNT, 1));
        R::build(
            #[inline(always)]
            || {
                let mut lanes = [T::default(); MOST_LANES];
                for lane in 0..R::Number::LANES {
                    lanes[lane] = unsafe { *next.at(slots[lane] as usize).first };
                }
                next = next.plane(1);
                R::Number::load(&lanes[..R::Number::LANES])
            },
        )
    }

    /// Writes as many lanes as there are `slots`.
    #[inline(always)]
    pub unsafe fn set_listed<R: Components<Number: Lanes<Real = T>>>(self, slots: &[u32], record: R) {
        #[cfg(test)]
        slots.iter().for_each(|&slot| self.at(slot as usize).check(R::COUNT, 1));
        let mut next = self;
        record.visit(
            #[inline(always)]
            |number| {
                let lanes = number.lanes();
                for lane in 0..R::Number::LANES.min(slots.len()) {
                    unsafe { *next.at(slots[lane] as usize).first = lanes[lane] };
                }
                next = next.plane(1);
            },
        );
    }

    /// The reverse of `gather`, which writes only `count` slots.
    #[inline(always)]
    pub unsafe fn scatter<R: Components<Number: Lanes<Real = T>>>(self, step: usize, count: usize, record: R) {
        if step == 1 && count >= R::Number::LANES {
            return unsafe { self.set(record) };
        }
        let (count, mut next) = (count.min(R::Number::LANES), self);
        self.check(R::COUNT, (count - 1) * step + 1);
        record.visit(
            #[inline(always)]
            |number| {
                for (lane, &value) in number.lanes().iter().enumerate().take(count) {
                    unsafe { *next.at(lane * step).first = value };
                }
                next = next.plane(1);
            },
        );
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
