use super::rows::UnitRows;

/// What `Face::solve` left in its `multipliers`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Dual {
    /// The maximum of the dual function over the working set, signs disregarded.
    Point,
    /// A direction in which the dual function rises for ever: the rows have no common point.
    Ray,
}

/// The problem with a working set of rows held as equalities, which has a closed-form solution.
pub trait Face {
    /// Whether it pays to let several rows enter between two solves.
    const ENTERS_IN_BLOCKS: bool;

    fn reset(&mut self, dimension: usize, rows: usize);

    fn rows(&self) -> impl Iterator<Item = usize>;

    fn insert(&mut self, row: usize);

    fn remove(&mut self, row: usize);

    /// Writes the entries of `multipliers` that belong to the working set.
    fn solve(&mut self, rows: UnitRows, q: &[f64], multipliers: &mut [f64]) -> Dual;

    /// The primal point, after `solve` gave a `Dual::Point` with no negative multiplier.
    fn primal(&mut self, rows: UnitRows, q: &[f64], u: &mut [f64]);
}
