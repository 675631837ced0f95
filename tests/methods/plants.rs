//! Systems to tune, and a counter of violations that does not trust the solver's.

use safestep::{Options, Problem, Report, Values, minimize};

pub fn convex(x: &[f64]) -> Values {
    Values::new(0.1 * x[0] * x[0] + x[1], [-x[0], x[1] - 1.0, x[0] * x[0] - x[1]]).with_derivatives(
        vec![0.2 * x[0], 1.0],
        vec![vec![-1.0, 0.0], vec![0.0, 1.0], vec![2.0 * x[0], -1.0]],
    )
}

pub fn nonconvex(x: &[f64]) -> Values {
    let mut values = convex(x);
    let (dx, dy) = (x[0] + 0.5, x[1] - 0.5);
    values.constraints[0] = 0.5 - dx * dx - dy * dy;
    values.jacobian.as_mut().unwrap()[0] = vec![-2.0 * dx, -2.0 * dy];
    values
}

/// The start and constants of the thesis for both plants above.
pub fn thesis_problem() -> Problem {
    Problem::new([0.9, 0.9]).with_lipschitz(5.0).with_smoothness(3.0)
}

pub struct Watched {
    pub report: Report,
    pub samples: Vec<(Vec<f64>, Values)>,
}

/// Runs a method on a black box: the plant's derivatives are withheld.
pub fn watch(
    problem: &Problem,
    options: &Options,
    mut plant: impl FnMut(&[f64]) -> Values,
) -> Watched {
    let mut samples = Vec::new();
    let report = minimize(problem, options, |x| {
        let values = plant(x);
        samples.push((x.to_vec(), values.clone()));
        Values::new(values.objective, values.constraints)
    });
    Watched { report: report.unwrap(), samples }
}

fn is_unsafe(values: &Values) -> bool {
    values.constraints.iter().any(|&g| g > 0.0)
}

impl Watched {
    pub fn violations(&self) -> usize {
        self.samples.iter().filter(|(_, values)| is_unsafe(values)).count()
    }

    /// How many samples it took until a safe one had an objective below `level`.
    pub fn samples_to(&self, level: f64) -> usize {
        let reached = |values: &Values| !is_unsafe(values) && values.objective < level;
        self.samples.iter().position(|(_, values)| reached(values)).map_or(usize::MAX, |k| k + 1)
    }
}

/// The η of the thesis's (3.2), from exact gradients.
pub fn exact_kkt_residual(values: &Values, multipliers: &[f64]) -> f64 {
    let mut stationarity = values.gradient.clone().unwrap();
    let mut residual: f64 = 0.0;
    for (i, &lambda) in multipliers.iter().enumerate() {
        assert!(lambda >= 0.0);
        let row = &values.jacobian.as_ref().unwrap()[i];
        stationarity.iter_mut().zip(row).for_each(|(sum, slope)| *sum += lambda * slope);
        residual = residual.max((lambda * values.constraints[i]).abs());
    }
    residual.max(stationarity.iter().map(|r| r * r).sum::<f64>().sqrt())
}
