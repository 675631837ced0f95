use crate::problem::Vector;
use crate::subproblem::dot;

/// Gaussian processes of mean 0 and variance 1, one per function, with one kernel between them.
#[derive(Clone, Debug)]
pub struct Process {
    /// The kernel's length scale along each variable.
    pub lengths: Vector,
    /// λ, the variance of an observation's noise.
    pub noise: f64,
    functions: usize,
    observations: Vec<Observation>,
}

#[derive(Clone, Debug)]
struct Observation {
    x: Vector,
    /// Its row of C, the Cholesky factor of K + λI.
    row: Vec<f64>,
    diagonal: f64,
    /// Its entry of C⁻¹y, for each function.
    weights: Vector,
}

/// The posterior at one point.
#[derive(Clone, Debug)]
pub struct Belief {
    pub x: Vector,
    pub means: Vector,
    pub variance: f64,
    /// C⁻¹k(X, x), over the observations that it has taken in.
    loadings: Vec<f64>,
}

impl Belief {
    pub fn deviation(&self) -> f64 {
        self.variance.sqrt()
    }

    /// Function i's mean plus `beta` deviations.
    pub fn bound(&self, i: usize, beta: f64) -> f64 {
        self.means[i] + beta * self.deviation()
    }

    pub fn is_safe(&self, beta: f64) -> bool {
        (1..self.means.len()).all(|i| self.bound(i, beta) < 0.0)
    }
}

impl Process {
    pub fn new(lengths: Vector, noise: f64, functions: usize) -> Self {
        Self { lengths, noise, functions, observations: Vec::new() }
    }

    pub fn count(&self) -> usize {
        self.observations.len()
    }

    pub fn kernel(&self, a: &Vector, b: &Vector) -> f64 {
        let (a, b) = (a.as_slice(), b.as_slice());
        let scaled = a.iter().zip(b).zip(self.lengths.as_slice()).map(|((a, b), l)| (a - b) / l);
        libm::exp(-scaled.map(|r| r * r).sum::<f64>() / 2.0)
    }

    pub fn covariance(&self, a: &Belief, b: &Belief) -> f64 {
        self.kernel(&a.x, &b.x) - dot(&a.loadings, &b.loadings)
    }

    pub fn belief(&self, x: Vector) -> Belief {
        let (means, loadings) = (Vector::zeros(self.functions), Vec::with_capacity(self.count()));
        let mut belief = Belief { x, means, variance: 1.0, loadings };
        self.refresh(&mut belief);
        belief
    }

    /// Takes in the observations made since, by going on with the forward substitution.
    pub fn refresh(&self, belief: &mut Belief) {
        for seen in &self.observations[belief.loadings.len()..] {
            let unexplained = self.kernel(&seen.x, &belief.x) - dot(&seen.row, &belief.loadings);
            let loading = unexplained / seen.diagonal;
            belief.means.axpy(loading, &seen.weights, 1.0);
            belief.variance = (belief.variance - loading * loading).max(0.0);
            belief.loadings.push(loading);
        }
    }

    pub fn observe(&mut self, x: Vector, y: &Vector) {
        let Belief { x, means, variance, loadings } = self.belief(x);
        let diagonal = (variance + self.noise).sqrt();
        let weights = (y - means) / diagonal;
        self.observations.push(Observation { x, row: loadings, diagonal, weights });
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::Matrix;

    #[test]
    fn agrees_with_the_closed_form_posterior() {
        let point = |x: f64| Vector::from_element(1, x);
        let (xs, y) = ([0.0, 0.4, 1.1].map(point), Vector::from_vec(vec![1.0, -0.5, 2.0]));
        let mut process = Process::new(point(0.7), 0.01, 1);
        let mut belief = process.belief(point(0.6));
        for (x, &y) in xs.iter().zip(&y) {
            process.observe(x.clone(), &point(y));
            process.refresh(&mut belief);
        }
        let gram = Matrix::from_fn(3, 3, |a, b| process.kernel(&xs[a], &xs[b]));
        let k = Vector::from_fn(3, |a, _| process.kernel(&xs[a], &belief.x));
        let solved = (gram + 0.01 * Matrix::identity(3, 3)).lu().solve(&k).unwrap();
        assert!((belief.means[0] - solved.dot(&y)).abs() < 1e-12);
        assert!((belief.variance - (1.0 - solved.dot(&k))).abs() < 1e-12);
    }
}
