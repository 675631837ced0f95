//! Writes an operating point back into the file that the grid came from.

use super::PowerGrid;
use super::fault::Place;
use crate::problem::Error;

impl PowerGrid {
    /// The file with Pg, Qg, Vg, Vm and Va as they are at `x`, and not a character else changed.
    /// `None` if there is no file, or no power flow.
    pub(crate) fn file_at(&mut self, x: &[f64]) -> Result<Option<String>, Error> {
        let (Some(point), Some(file)) = (self.operating_point(x)?, self.file()) else {
            return Ok(None);
        };
        let mut edits: Vec<(Place, f64)> = Vec::new();
        for (bus, state) in self.case().buses.iter().zip(point.buses) {
            edits.extend(bus.cells.into_iter().zip([state.voltage, state.angle]));
        }
        for (generator, set) in self.case().generators.iter().zip(point.generators) {
            let values = [set.output, set.reactive_output, set.voltage];
            edits.extend(generator.cells.into_iter().zip(values));
        }
        edits.sort_by_key(|(cell, _)| cell.start);
        let (mut written, mut copied) = (String::new(), 0);
        for (cell, value) in edits {
            // Every digit: an optimum lies so near its limits that rounding could cross one.
            written += &format!("{}{value:?}", &file[copied..cell.start]);
            copied = cell.end;
        }
        Ok(Some(written + &file[copied..]))
    }
}

#[cfg(test)]
mod tests {
    use crate::grid::{PowerGrid, Simulator};

    #[test]
    fn the_written_file_holds_the_point_and_the_same_grid() {
        let text = include_str!("../../tests/grid/features.m");
        let mut grid = PowerGrid::parse(text).unwrap();
        let x: Vec<f64> = grid.problem().start().iter().map(|value| 1.01 * value).collect();
        let written = grid.file_at(&x).unwrap().unwrap();
        assert_eq!(written.lines().count(), text.lines().count());

        let mut reread = Simulator::parse(&written).unwrap();
        assert!(reread.file_point().iter().zip(&x).all(|(a, b)| (a - b).abs() < 1e-15));
        let (before, after) = (grid.evaluate(&x).unwrap(), reread.evaluate(&x));
        assert!((before.objective - after.objective).abs() < 1e-9);
        assert_eq!(before.constraints.len(), after.constraints.len());
    }
}
