//! The numeric factorization, and solves with it.
//!
//! Pivots are the diagonal blocks, in the pattern's order. Inverting a whole block copes with any
//! ratio of resistance to reactance, and Newton's method corrects what rounding is left.

use super::{Block, Pair, Pattern, subtract};

/// A matrix laid out by a `Pattern`, and after `factorize` its LU factors.
#[derive(Clone, Debug)]
pub struct BlockMatrix {
    /// By `Pattern::slot`.
    pub blocks: Vec<Block>,
}

impl BlockMatrix {
    pub fn zeros(pattern: &Pattern) -> Self {
        Self { blocks: vec![Block::default(); pattern.slot_count()] }
    }

    pub fn clear(&mut self) {
        self.blocks.fill(Block::default());
    }

    /// Returns the sign of the determinant. After a singular pivot, solves are not finite.
    pub fn factorize(&mut self, pattern: &Pattern) -> f64 {
        let blocks = &mut self.blocks;
        let mut updates = pattern.updates.iter();
        let mut sign = 1.0;
        for (pivot, links) in &pattern.pivots {
            sign *= blocks[*pivot].determinant().signum();
            let inverse = blocks[*pivot].inverse();
            blocks[*pivot] = inverse;
            for row in links.clone() {
                let multiplier = blocks[pattern.lower(row)] * inverse;
                blocks[pattern.lower(row)] = multiplier;
                for (column, &slot) in links.clone().zip(&mut updates) {
                    let product = multiplier * blocks[pattern.upper(column)];
                    blocks[slot as usize] -= product;
                }
            }
        }
        sign
    }

    /// Replaces b by A⁻¹ b.
    pub fn solve(&self, pattern: &Pattern, b: &mut [Pair]) {
        for (pivot, links) in &pattern.pivots {
            let known = b[*pivot];
            for link in links.clone() {
                let node = pattern.links[link];
                b[node] = subtract(b[node], self.blocks[pattern.lower(link)] * known);
            }
        }
        for (pivot, links) in pattern.pivots.iter().rev() {
            let rest = links.clone().fold(b[*pivot], |rest, link| {
                subtract(rest, self.blocks[pattern.upper(link)] * b[pattern.links[link]])
            });
            b[*pivot] = self.blocks[*pivot] * rest;
        }
    }

    /// The factors of Aᵀ, from those of A.
    pub fn transposed(&self, pattern: &Pattern) -> Self {
        let mut blocks = self.blocks.clone();
        for (pivot, links) in &pattern.pivots {
            let inverse = self.blocks[*pivot];
            blocks[*pivot] = inverse.transposed();
            for link in links.clone() {
                let (upper, lower) = (pattern.upper(link), pattern.lower(link));
                blocks[upper] = (self.blocks[lower] * inverse.inverse()).transposed();
                blocks[lower] = (inverse * self.blocks[upper]).transposed();
            }
        }
        Self { blocks }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Matrix, Vector};

    #[test]
    fn agrees_with_dense_algebra() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in 1..25 {
            let joined = |i: usize, j: usize| i != j && (i * j + i + j).is_multiple_of(5);
            let lists = (0..size).map(|i| (0..size).filter(|&j| joined(i, j)).collect());
            let pattern = Pattern::new(lists.collect()).unwrap();
            let mut sparse = BlockMatrix::zeros(&pattern);
            let dense = Matrix::from_fn(2 * size, 2 * size, |i, j| {
                if i / 2 != j / 2 && !joined(i / 2, j / 2) {
                    return 0.0;
                }
                // Large entries off the diagonal of each pivot: scalar pivots would not do.
                let entry = random.f64() - 0.5 + if i ^ 1 == j { 9.0 } else { 0.0 };
                sparse.blocks[pattern.slot(i / 2, j / 2)].0[i % 2][j % 2] = entry;
                entry
            });
            assert_eq!(sparse.factorize(&pattern), dense.determinant().signum());
            let transposed = (sparse.transposed(&pattern), dense.transpose());
            for (factors, matrix) in [(sparse, dense), transposed] {
                let mut x = vec![[1.0; 2]; size];
                factors.solve(&pattern, &mut x);
                let product = matrix * Vector::from_column_slice(x.as_flattened());
                assert!(product.add_scalar(-1.0).amax() < 1e-12);
            }
        }
    }
}
