//! The flow's state or a model's scalars, as the kernels that carry a field from place to place see them: `K` numbers.

use super::lanes::Lanes;
use crate::physics::FreeStream;
use crate::physics::number::Recast;
use crate::physics::turbulence::models::of_model;
use crate::physics::update::clipped_update;
use crate::scheme::System;

/// `value` after a change, which is limited as the system's are.
#[inline(always)]
pub fn updated<N: Lanes, const K: usize>(
    system: System,
    stream: &FreeStream<N>,
    value: [N; K],
    change: [N; K],
) -> [N; K] {
    match system {
        System::Scalars(model) if K != 4 => {
            of_model!(model, it => it::updated_scalars(stream, value.recast(), change.recast())).recast()
        }
        _ => clipped_update(stream, value.recast(), change.recast()).recast(),
    }
}

/// An array whose `k`th number is this expression. A closure would lose the vector instructions.
macro_rules! each {
    ($k:ident => $number:expr) => {{
        let mut numbers = [N::splat(0.0); K];
        for ($k, number) in numbers.iter_mut().enumerate() {
            *number = $number;
        }
        numbers
    }};
}
pub(super) use each;
