//! Records of numbers, which a back end can load, store and declare in WGSL without naming their members.

/// The most numbers in a record that is converted.
const LONGEST: usize = 32;

/// One number, or a record whose members are all made of one type of number.
pub trait Components: Copy {
    type Number: Copy;
    const COUNT: usize = 1;
    /// A record's declaration as a WGSL struct, whose numbers have the type `N`.
    const WGSL: &str = "";

    fn pull(next: &mut impl FnMut() -> Self::Number) -> Self;
    fn push(self, take: &mut impl FnMut(Self::Number));

    /// Makes the numbers in order.
    #[inline(always)]
    fn build(mut next: impl FnMut() -> Self::Number) -> Self {
        Self::pull(&mut next)
    }

    /// Gives the numbers in order.
    #[inline(always)]
    fn visit(self, mut take: impl FnMut(Self::Number)) {
        self.push(&mut take);
    }

    /// The same record from the host's f64, with `convert` applied to each number.
    #[inline(always)]
    fn converted<Host: Components<Number = f64>>(host: Host, convert: impl Fn(f64) -> Self::Number) -> Self {
        const { assert!(Host::COUNT == Self::COUNT && Self::COUNT <= LONGEST) };
        let (mut values, mut stored, mut taken) = ([0.0; LONGEST], 0, 0);
        host.visit(|value| (values[stored], stored) = (value, stored + 1));
        Self::build(
            #[inline(always)]
            || {
                taken += 1;
                convert(values[taken - 1])
            },
        )
    }
}

/// Makes a type of number its own single component.
macro_rules! single_number {
    ($([$($generics:tt)*] $number:ty),*) => {$(
        impl<$($generics)*> $crate::physics::components::Components for $number {
            type Number = Self;
            #[inline(always)]
            fn pull(next: &mut impl FnMut() -> Self) -> Self {
                next()
            }
            #[inline(always)]
            fn push(self, take: &mut impl FnMut(Self)) {
                take(self);
            }
        }
    )*};
}
pub(super) use single_number;

single_number!([] f32, [] f64);

impl<R: Components, const LENGTH: usize> Components for [R; LENGTH] {
    type Number = R::Number;
    const COUNT: usize = LENGTH * R::COUNT;

    #[inline(always)]
    fn pull(next: &mut impl FnMut() -> R::Number) -> Self {
        let mut items = [R::pull(next); LENGTH];
        for item in &mut items[1..] {
            *item = R::pull(next);
        }
        items
    }

    #[inline(always)]
    fn push(self, take: &mut impl FnMut(R::Number)) {
        for item in &self {
            item.push(take);
        }
    }
}

/// Defines a struct over the number type `N`, and its [`Components`].
macro_rules! record {
    ($(#[$doc:meta])* pub struct $name:ident<N> { $($(#[$about:meta])* pub $member:ident: $type:ident $(<$n:ident>)?,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        #[repr(C)]
        pub struct $name<N = f64> { $($(#[$about])* pub $member: $type $(<$n>)?,)* }

        impl<N: $crate::physics::components::Components<Number = N>> $crate::physics::components::Components for $name<N> {
            type Number = N;
            const COUNT: usize = 0 $(+ <$type $(<$n>)?>::COUNT)*;
            const WGSL: &str =
                concat!("struct ", stringify!($name), " { ", $(stringify!($member), ": ", stringify!($type), ", ",)* "}\n");
            #[inline(always)]
            fn pull(next: &mut impl FnMut() -> N) -> Self {
                Self { $($member: <$type $(<$n>)?>::pull(next),)* }
            }
            #[inline(always)]
            fn push(self, take: &mut impl FnMut(N)) {
                $(self.$member.push(take);)*
            }
        }
    };
}
pub(crate) use record;
