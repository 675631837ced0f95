//! Plants in state space, which the code under test never sees.

use nalgebra::{DMatrix, DVector};
use safestep::control::{Record, Rows};

pub type Matrix = DMatrix<f64>;
pub type Vector = DVector<f64>;

/// Park and Miller's generator, from which the reference values were computed.
pub struct Draws(pub u64);

impl Draws {
    /// In (-1, 1).
    pub fn next(&mut self) -> f64 {
        self.0 = 48271 * self.0 % 2_147_483_647;
        2.0 * self.0 as f64 / 2_147_483_647.0 - 1.0
    }

    /// From 1 to `most`.
    pub fn count(&mut self, most: usize) -> usize {
        1 + (self.next().abs() * most as f64) as usize
    }

    pub fn rows(&mut self, steps: usize, width: usize, size: f64) -> Rows {
        (0..steps).map(|_| (0..width).map(|_| size * self.next()).collect()).collect()
    }

    pub fn matrix(&mut self, rows: usize, columns: usize) -> Matrix {
        Matrix::from_fn(rows, columns, |_, _| self.next())
    }

    /// Noise within `bound`, one output after the other.
    pub fn blur(&mut self, rows: &Rows, bound: f64) -> Rows {
        self.shift(rows, |draw| bound * draw)
    }

    /// Noise that is always at its bound.
    pub fn blur_fully(&mut self, rows: &Rows, bound: f64) -> Rows {
        self.shift(rows, |draw| bound * draw.signum())
    }

    fn shift(&mut self, rows: &Rows, noise: impl Fn(f64) -> f64) -> Rows {
        let mut rows = rows.clone();
        for j in 0..rows[0].len() {
            rows.iter_mut().for_each(|row| row[j] += noise(self.next()));
        }
        rows
    }
}

#[derive(Clone)]
pub struct Plant {
    pub a: Matrix,
    pub b: Matrix,
    pub c: Matrix,
    pub d: Matrix,
    pub state: Vector,
}

impl Plant {
    fn new(a: Matrix, b: Matrix, c: Matrix) -> Self {
        Self { d: Matrix::zeros(c.nrows(), b.ncols()), state: Vector::zeros(a.nrows()), a, b, c }
    }

    /// Example 1.5.1.
    pub fn double_integrator(rho: f64) -> Self {
        Self::new(
            rho * by_rows(&[[1.0, 0.25], [0.0, 1.0]]),
            by_rows(&[[0.0], [0.1]]),
            by_rows(&[[1.0, -1.0]]),
        )
    }

    /// Example 2.6.1.
    pub fn third_order() -> Self {
        let a = 0.99 * by_rows(&[[0.7, 0.2, 0.0], [0.3, 0.7, -0.1], [0.0, -0.2, 0.8]]);
        Self::new(a, by_rows(&[[1.0], [2.0], [1.5]]), by_rows(&[[1.0, 1.0, 1.0]]))
    }

    /// Example 2.6.2.
    pub fn room() -> Self {
        let a = by_rows(&[
            [0.8511, 0.0541, 0.0707],
            [0.1293, 0.8635, 0.0055],
            [0.0989, 0.0032, 0.7541],
        ]);
        Self::new(
            a,
            by_rows(&[[0.07], [0.006], [0.004]]),
            by_rows(&[[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]),
        )
    }

    /// Stable, since ‖A‖₂ < 1.
    pub fn random(draws: &mut Draws, order: usize, inputs: usize, outputs: usize) -> Self {
        let a = draws.matrix(order, order);
        let a = (0.85 + 0.13 * draws.next()) / a.singular_values().max() * a;
        Self::new(a, draws.matrix(order, inputs), draws.matrix(outputs, order))
    }

    pub fn at(&self, state: Vector) -> Self {
        Self { state, ..self.clone() }
    }

    pub fn run(&mut self, inputs: &[Vec<f64>]) -> Rows {
        let step = |input: &Vec<f64>| {
            let input = Vector::from_column_slice(input);
            let output = &self.c * &self.state + &self.d * &input;
            self.state = &self.a * &self.state + &self.b * input;
            output.as_slice().to_vec()
        };
        inputs.iter().map(step).collect()
    }

    /// G, with an input for all steps but the last, and y₀.
    pub fn responses(&self, horizon: usize) -> (Matrix, Vector) {
        let width = self.b.ncols();
        let respond = |mut plant: Self, impulse: usize| {
            let input = |step| (0..width).map(|j| f64::from(step * width + j == impulse)).collect();
            Vector::from_vec(plant.run(&(0..horizon).map(input).collect::<Rows>()).concat())
        };
        let at_rest = self.at(0.0 * &self.state);
        let columns: Vec<_> =
            (0..width * (horizon - 1)).map(|j| respond(at_rest.clone(), j)).collect();
        (Matrix::from_columns(&columns), respond(self.clone(), usize::MAX))
    }
}

pub fn record(inputs: &Rows, outputs: &Rows) -> Record {
    Record::new(inputs, outputs).unwrap()
}

pub fn column(values: &[f64]) -> Rows {
    values.iter().map(|&value| vec![value]).collect()
}

fn by_rows<const WIDTH: usize>(rows: &[[f64; WIDTH]]) -> Matrix {
    Matrix::from_row_slice(rows.len(), WIDTH, rows.as_flattened())
}

pub fn matrix(rows: &Rows) -> Matrix {
    Matrix::from_row_slice(rows.len(), rows[0].len(), &rows.concat())
}

/// The exact record and the recent samples of example 1.5.1, and the plant after them.
pub fn double_integrator_data(rho: f64) -> (Record, Record, Plant) {
    let plant = Plant::double_integrator(rho);
    let inputs = Draws(1).rows(200, 1, 1.0);
    let recent = record(&column(&[0.0; 2]), &column(&[6.0 / (rho * rho), 6.0 / rho]));
    (
        record(&inputs, &plant.clone().run(&inputs)),
        recent,
        plant.at(Vector::from_vec(vec![6.0, 0.0])),
    )
}
