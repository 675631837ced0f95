//! Sparse matrices of 2 × 2 blocks, a block row and column for each bus.

mod block;
mod lu;
mod pattern;

pub use block::{Block, Pair, add, dot, length, scaled, subtract};
pub use lu::BlockMatrix;
pub use pattern::Pattern;
