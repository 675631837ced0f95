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
        let (case, islands) = (self.case(), &self.simulator.model.islands);
        // A reference bus keeps the file's angle, and its island turns with it.
        let mut turns = vec![0.0; self.simulator.model.slacks.len()];
        for (index, bus) in case.buses.iter().enumerate().filter(|(_, bus)| bus.is_reference) {
            turns[islands[index]] = bus.angle.to_degrees() - point.buses[index].angle;
        }
        let mut edits: Vec<(Place, f64)> = Vec::new();
        for ((bus, state), &island) in case.buses.iter().zip(point.buses).zip(islands) {
            let values = [state.voltage, state.angle + turns[island]];
            let cells = if bus.is_reference { 0..1 } else { 0..2 };
            edits.extend(cells.map(|k| (bus.cells[k], values[k] / case.bus_factors[k])));
        }
        for (machine, set) in case.machines().zip(point.generators) {
            let values = [set.output, set.reactive_output, set.voltage];
            edits.extend(
                (0..3).map(|k| (machine[0].cells[k], values[k] / case.generator_factors[k])),
            );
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

    #[test]
    fn the_written_file_keeps_its_reference_angle_and_its_units() {
        let text = include_str!("../../tests/grid/features.m");
        let written = |text: &str| {
            let mut grid = PowerGrid::parse(text).unwrap();
            let start = grid.problem().start().to_vec();
            Simulator::parse(&grid.file_at(&start).unwrap().unwrap()).unwrap().model
        };
        let turned = text.replace("10 3 0 0 0 0 1 1 0", "10 3 0 0 0 0 1 1 30");
        let halved = format!("{turned}mpc.gen(:, 3) = mpc.gen(:, 3) / 2;");
        let (plain, changed) = (written(text), written(&halved));
        for (a, b) in plain.case().buses.iter().zip(&changed.case().buses) {
            assert!(((b.angle - a.angle).to_degrees() - 30.0).abs() < 1e-9);
        }
        for (a, b) in plain.case().generators.iter().zip(&changed.case().generators) {
            assert!((a.outputs[1] - b.outputs[1]).abs() < 1e-9);
        }
    }
}
