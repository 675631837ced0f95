use serde::{Deserialize, Serialize};

use crate::problem::wording::{counted, rounded};
use crate::problem::{Error, Problem, Vector};

/// β of the thesis's Remark 3.3.
const GROWTH: f64 = 2.0;

/// L and M for each function, the objective first. Infinite where unknown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constants {
    pub lipschitz: Vector,
    pub smoothness: Vector,
    given_lipschitz: Vector,
    given_smoothness: Vector,
    /// A sample has contradicted the constants of a constraint.
    refuted: bool,
}

impl Constants {
    pub fn new(problem: &Problem, constraints: usize) -> Result<Self, Error> {
        let vector = |values: Vec<Option<f64>>| {
            Vector::from_iterator(values.len(), values.iter().map(|v| v.unwrap_or(f64::INFINITY)))
        };
        let lipschitz = vector(problem.lipschitz.spread("lipschitz", constraints)?);
        let smoothness = vector(problem.smoothness.spread("smoothness", constraints)?);
        Ok(Self {
            given_lipschitz: lipschitz.clone(),
            given_smoothness: smoothness.clone(),
            lipschitz,
            smoothness,
            refuted: false,
        })
    }

    pub fn refuted(&self) -> bool {
        self.refuted
    }

    pub fn has_given_lipschitz(&self, i: usize) -> bool {
        self.given_lipschitz[i].is_finite()
    }

    pub fn has_given_smoothness(&self, i: usize) -> bool {
        self.given_smoothness[i].is_finite()
    }

    /// The largest L that is known; 0 if none is.
    pub fn largest_lipschitz(&self) -> f64 {
        self.lipschitz.iter().copied().filter(|l| l.is_finite()).fold(0.0, f64::max)
    }

    /// Takes note that function i has at least this slope and curvature somewhere.
    pub fn confront(&mut self, i: usize, slope: f64, curvature: f64) {
        // Safety does not rest on the objective's constants, so they need no reserve.
        let reserve = if i == 0 { 1.0 } else { GROWTH };
        for (constant, seen) in
            [(&mut self.lipschitz[i], slope), (&mut self.smoothness[i], curvature)]
        {
            if seen > *constant * (1.0 + 1e-9) {
                *constant = reserve * seen;
                self.refuted |= i > 0;
            }
        }
    }

    /// Remark 3.3, after constraint i was violated.
    pub fn grow(&mut self, i: usize) {
        self.lipschitz[i] *= GROWTH;
        self.smoothness[i] *= GROWTH;
        self.refuted = true;
    }

    /// A sentence for each function whose given constants had to be raised.
    pub fn warnings(&self, problem: &Problem) -> Vec<String> {
        const MOST: usize = 10;
        let change = |symbol: &str, given: f64, now: f64| {
            (now > given).then(|| format!("{symbol} from {} to {}", rounded(given), rounded(now)))
        };
        let mut raised = (0..self.lipschitz.len()).filter_map(|i| {
            let lipschitz = change("L", self.given_lipschitz[i], self.lipschitz[i]);
            let smoothness = change("M", self.given_smoothness[i], self.smoothness[i]);
            let changes: Vec<String> = lipschitz.into_iter().chain(smoothness).collect();
            let (label, changes) = (problem.function_label(i), changes.join(" and "));
            (!changes.is_empty())
                .then(|| format!("Samples refuted the constants of {label}: raised {changes}."))
        });
        let mut warnings: Vec<String> = raised.by_ref().take(MOST).collect();
        match raised.count() {
            0 => {}
            more => warnings.push(format!("Likewise for {}.", counted(more, "more constraint"))),
        }
        warnings
    }
}
