//! The numbers that the user gives for each function, for the functions and variables that methods see.

use super::Transform;
use crate::problem::{Error, PerFunction, Vector};

/// A bound on the derivatives of one function.
#[derive(Clone)]
pub struct Bound {
    /// Infinite if it is not known.
    pub overall: f64,
    pub by_variable: Option<Vector>,
}

impl Transform {
    /// One entry for each of so many `functions`. Known rows have none.
    pub fn spread(
        &self,
        name: &str,
        values: &PerFunction,
        functions: usize,
    ) -> Result<Vec<Option<f64>>, Error> {
        let mut spread = values.spread(name, functions - self.first_measured())?;
        spread.splice(1..1, std::iter::repeat_n(None, self.first_measured() - 1));
        Ok(spread)
    }

    /// L for each function if `order` is 1, and M if it is 2.
    pub fn derivative_bounds(&self, order: i32, functions: usize) -> Result<Vec<Bound>, Error> {
        let (name, given) = match order {
            1 => ("lipschitz", &self.spec.lipschitz),
            _ => ("smoothness", &self.spec.smoothness),
        };
        let stretch =
            if order == 1 { self.squared_stretch().sqrt() } else { self.squared_stretch() };
        let bound = |(i, overall): (usize, Option<f64>)| {
            let Some(overall) = overall else {
                return Bound { overall: f64::INFINITY, by_variable: None };
            };
            let measured = i.saturating_sub(self.first_measured() - 1);
            match given.by_variable(measured).map(|row| self.reduce_row(row, order)) {
                Some(row) if order == 1 => {
                    Bound { overall: row.norm() * (1.0 + 1e-12), by_variable: Some(row) }
                }
                by_variable => Bound { overall: stretch * overall, by_variable },
            }
        };
        Ok(self.spread(name, given, functions)?.into_iter().enumerate().map(bound).collect())
    }

    /// A step moves all variables by at most the root of this times what it moves the free ones:
    /// 1 + |W|², and |W|² is at most the largest sum of a row times that of a column.
    fn squared_stretch(&self) -> f64 {
        let (mut columns, mut widest) = (vec![0.0; self.spec.start.len()], 0.0);
        for dependent in &self.dependents {
            dependent.weights.iter().for_each(|&(j, w)| columns[j] += w.abs());
            widest = dependent.weights.iter().map(|(_, w)| w.abs()).sum::<f64>().max(widest);
        }
        1.0 + widest * columns.into_iter().fold(0.0, f64::max)
    }

    /// Shares each dependent variable's bound among the free ones. Curvatures use Cauchy and Schwarz:
    /// (Σ wd)² <= Σ|w| Σ|w|d².
    fn reduce_row(&self, row: &[f64], order: i32) -> Vector {
        let mut total = row.to_vec();
        for dependent in &self.dependents {
            let sum: f64 = dependent.weights.iter().map(|(_, w)| w.abs()).sum();
            let own = row[dependent.variable] * if order == 1 { 1.0 } else { sum };
            dependent.weights.iter().for_each(|&(j, w)| total[j] += w.abs() * own);
        }
        Vector::from_iterator(self.free.len(), self.free.iter().map(|&j| total[j]))
    }

    /// Given constants cannot be carried through an equality that holds a logarithmic variable.
    pub fn check_constants_carry(&self) -> Result<(), Error> {
        let spec = &self.spec;
        let are_given =
            spec.lipschitz != PerFunction::Unknown || spec.smoothness != PerFunction::Unknown;
        for dependent in self.dependents.iter().filter(|_| are_given) {
            let mut involved =
                dependent.weights.iter().map(|(j, _)| *j).chain([dependent.variable]);
            if let Some(j) = involved.find(|&j| spec.is_logarithmic(j)) {
                return Err(Error::new(format!(
                    "\"lipschitz\" and \"smoothness\" cannot be used where {} is both on a \
                     \"logScale\" and in the equality \"{}\". Leave out those, or the log scale.",
                    spec.variable_label(j),
                    dependent.equality
                )));
            }
        }
        Ok(())
    }
}
