//! Everything that a run was told, in the user's terms and in the order of telling. The core's own
//! history is in the methods' variables, and forgets.

use std::collections::HashMap;

use crate::problem::Values;

/// Values by name, as they were read off the rig.
pub type Readings = Vec<(String, f64)>;

/// A model's constraints can be computed again, so they are dropped past so many values (200 MB).
const MOST_SIMULATED_VALUES: usize = 25_000_000;

#[derive(Clone)]
struct Row {
    x: Vec<f64>,
    is_earlier: bool,
    time: f64,
    objective: f64,
    /// The largest constraint that was measured, or NaN.
    tightest: f64,
    is_complete: bool,
    constraints: Vec<f64>,
    /// Each with the index of its name.
    readings: Vec<(usize, f64)>,
}

#[derive(Clone, Default)]
pub struct History {
    rows: Vec<Row>,
    reading_names: HashMap<String, usize>,
    has_dropped_constraints: bool,
}

/// The first rows of a history.
pub struct Table {
    /// Row after row: whether it is earlier, whether it has every value, its time, objective and
    /// tightest constraint; then its variables, constraints and readings. NaN where there is none.
    pub cells: Vec<f64>,
    pub constraints: usize,
    pub reading_names: Vec<String>,
}

impl History {
    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// `values` is None for a trial that gave no reading.
    pub fn push(&mut self, x: Vec<f64>, values: Option<Values>, is_earlier: bool) {
        let Values { objective, constraints, time, .. } =
            values.unwrap_or_else(|| Values::new(f64::NAN, []));
        self.rows.push(Row {
            x,
            is_earlier,
            time: time.unwrap_or(f64::NAN),
            objective,
            tightest: constraints.iter().copied().fold(f64::NAN, f64::max),
            is_complete: objective.is_finite() && constraints.iter().all(|g| g.is_finite()),
            constraints: if self.has_dropped_constraints { Vec::new() } else { constraints },
            readings: Vec::new(),
        });
    }

    pub fn push_simulated(&mut self, x: Vec<f64>, values: Values) {
        let is_full = self.rows.len() * values.constraints.len() > MOST_SIMULATED_VALUES;
        if is_full && !std::mem::replace(&mut self.has_dropped_constraints, true) {
            self.rows.iter_mut().for_each(|row| row.constraints = Vec::new());
        }
        self.push(x, Some(values), false);
    }

    pub fn set_readings(&mut self, row: usize, readings: Readings) {
        let indexed = readings.into_iter().map(|(name, value)| {
            let next = self.reading_names.len();
            (*self.reading_names.entry(name).or_insert(next), value)
        });
        let indexed = indexed.collect();
        if let Some(row) = self.rows.get_mut(row) {
            row.readings = indexed;
        }
    }

    /// Those of each row.
    pub fn readings(&self) -> Vec<Readings> {
        let names = self.names();
        let named = |&(k, value): &(usize, f64)| (names[k].clone(), value);
        self.rows.iter().map(|row| row.readings.iter().map(named).collect()).collect()
    }

    pub fn table(&self, count: usize) -> Table {
        let rows = &self.rows[..count.min(self.rows.len())];
        let constraints = rows.iter().map(|row| row.constraints.len()).max().unwrap_or(0);
        let indices = rows.iter().flat_map(|row| &row.readings).map(|(k, _)| k + 1);
        let mut reading_names = self.names();
        reading_names.truncate(indices.max().unwrap_or(0));
        let mut cells = Vec::new();
        for row in rows {
            cells.extend([row.is_earlier, row.is_complete].map(f64::from));
            cells.extend([row.time, row.objective, row.tightest]);
            cells.extend(&row.x);
            let first_reading = cells.len() + constraints;
            cells.extend(&row.constraints);
            cells.resize(first_reading + reading_names.len(), f64::NAN);
            row.readings.iter().for_each(|&(k, value)| cells[first_reading + k] = value);
        }
        Table { cells, constraints, reading_names }
    }

    fn names(&self) -> Vec<String> {
        let mut names = vec![String::new(); self.reading_names.len()];
        self.reading_names.iter().for_each(|(name, &k)| names[k].clone_from(name));
        names
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_simulation_with_many_constraints_keeps_only_the_tightest() {
        let (mut history, mut constraints) = (History::default(), vec![-2.0; 50_000]);
        constraints[7] = -1.0;
        for count in 1..=600 {
            history.push_simulated(vec![0.5], Values::new(3.0, constraints.clone()));
            assert_eq!(history.table(1).constraints, if count <= 501 { 50_000 } else { 0 });
        }
        assert_eq!(history.table(600).cells[6 * 599 + 3..], [3.0, -1.0, 0.5]);
    }
}
