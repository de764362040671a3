//! The square blocks of the line solver, by columns: 4×4 for the flow, and one row for each of a model's scalars.
#![allow(clippy::needless_range_loop, reason = "counted loops unroll, and closures would lose the vector instructions")]

use super::Number;

pub type Block<N, const K: usize> = [[N; K]; K];

/// `sum − block × vector`.
#[inline(always)]
pub fn less_product<N: Number, const K: usize>(mut sum: [N; K], block: &Block<N, K>, vector: [N; K]) -> [N; K] {
    for column in 0..K {
        for row in 0..K {
            sum[row] = sum[row].plus(-block[column][row], vector[column]);
        }
    }
    sum
}

#[inline(always)]
pub fn product<N: Number, const K: usize>(left: &Block<N, K>, right: &Block<N, K>) -> Block<N, K> {
    let mut result = *right;
    for column in 0..K {
        for row in 0..K {
            result[column][row] = left[0][row] * right[column][0];
            for inner in 1..K {
                result[column][row] = result[column][row].plus(left[inner][row], right[column][inner]);
            }
        }
    }
    result
}

/// By Gauss–Jordan elimination in place. The dissipation keeps the diagonal large, so it needs no pivoting.
#[inline(always)]
pub fn inverse<N: Number, const K: usize>(mut block: Block<N, K>) -> Block<N, K> {
    for pivot in 0..K {
        let scale = block[pivot][pivot].recip();
        block[pivot][pivot] = N::splat(1.0);
        for row in 0..K {
            block[pivot][row] = block[pivot][row] * scale;
        }
        for column in 0..K {
            if column != pivot {
                let factor = std::mem::replace(&mut block[column][pivot], N::splat(0.0));
                for row in 0..K {
                    block[column][row] = block[column][row].plus(-block[pivot][row], factor);
                }
            }
        }
    }
    block
}
