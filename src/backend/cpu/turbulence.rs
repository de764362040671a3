//! Carries ν̃ between levels and through the extrapolation. One number a cell is too little work to share out.

use super::term_arrays::TermArrays;
use super::transfer::Nest;
use crate::physics::properties::Properties;
use crate::physics::turbulence::changed_nu_tilde;
use crate::physics::{Components, FreeStream, Number, Real, Scalar};
use crate::scheme::rre;

pub fn restrict_turbulence<T: Real>(nest: Nest, fine: &mut TermArrays<T>, coarse: &mut TermArrays<T>) {
    let (values, volumes, means) = (&*fine.turbulence.plane(0), &*fine.cells.plane(0), coarse.turbulence.plane(0));
    for (j, rows) in nest.nesting[1].first_child.windows(2).enumerate() {
        for (i, columns) in nest.nesting[0].first_child.windows(2).enumerate() {
            let (mut content, mut volume) = (0.0, 0.0);
            for row in rows[0]..rows[1] {
                for slot in nest.fine.slot(columns[0], row)..nest.fine.slot(columns[1], row) {
                    content += values[slot].widen() * volumes[slot].widen();
                    volume += volumes[slot].widen();
                }
            }
            means[nest.coarse.slot(i, j)] = T::narrow(content / volume);
        }
    }
}

/// From the coarse level's properties, which have ghosts.
pub fn interpolate_turbulence<T: Real>(
    nest: Nest,
    fine: &mut TermArrays<T>,
    coarse: &mut TermArrays<T>,
    stream: &FreeStream,
) {
    let stream = FreeStream::converted(*stream, Scalar::<T>::splat);
    let (values, parents) = (fine.turbulence.plane(0), coarse.properties.plane(<Properties>::COUNT - 1));
    for (j, &(row, up)) in nest.nesting[1].parent.iter().enumerate() {
        for (i, &(column, right)) in nest.nesting[0].parent.iter().enumerate() {
            let (parent, centre) = (nest.coarse.slot(column, row), parents[nest.coarse.slot(column, row)].widen());
            let slope = |offset: f64, step: usize| {
                offset.abs() * (parents[if offset < 0.0 { parent - step } else { parent + step }].widen() - centre)
            };
            let change = slope(right, 1) + slope(up, nest.coarse.stride);
            values[nest.fine.slot(i, j)] = changed_nu_tilde(&stream, Scalar::splat(centre), Scalar::splat(change)).0;
        }
    }
}

/// Keeps ν̃ as the `index`th of its history.
pub fn store_turbulence<T: Real>(arrays: &mut TermArrays<T>, index: usize) {
    let values = arrays.turbulence.plane(0).to_vec();
    arrays.turbulence.plane(1 + index).copy_from_slice(&values);
}

/// Takes back the same shares of its changes as the flow does.
pub fn extrapolate_turbulence<T: Real>(
    arrays: &mut TermArrays<T>,
    weights: [f64; rre::DEPTH - 1],
    stream: &FreeStream,
) {
    let mut taken = vec![0.0; arrays.turbulence.plane(0).len()];
    for (index, weight) in weights.into_iter().enumerate() {
        for (plane, factor) in [(index + 2, weight), (index + 1, -weight)] {
            taken
                .iter_mut()
                .zip(arrays.turbulence.plane(plane))
                .for_each(|(sum, value)| *sum += factor * value.widen());
        }
    }
    let stream = FreeStream::converted(*stream, Scalar::<T>::splat);
    for (value, taken) in arrays.turbulence.plane(0).iter_mut().zip(taken) {
        *value = changed_nu_tilde(&stream, Scalar(*value), Scalar::splat(-taken)).0;
    }
}
