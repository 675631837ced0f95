use serde::{Deserialize, Serialize};

use crate::problem::wording::{counted, rounded};
use crate::problem::{Error, Vector};
use crate::transform::Transform;

/// β of the thesis's Remark 3.3.
const GROWTH: f64 = 2.0;

/// L and M for each function, the objective first. Infinite where unknown.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Constants {
    pub lipschitz: Vector,
    pub smoothness: Vector,
    given_lipschitz: Vector,
    given_smoothness: Vector,
    /// For each function that was given them, its bounds by variable. L and M follow from those.
    pub slopes: Vec<Option<Vector>>,
    pub curvatures: Vec<Option<Vector>>,
    /// Where M is unknown: a guess by a method that makes one. Nothing is proved with it.
    pub estimated_smoothness: Vector,
    /// For each function, whether a sample has contradicted its constants.
    refuted: Vec<bool>,
    /// The largest slope and curvature that the formulas have at some iterate.
    audited: Vec<[f64; 2]>,
}

impl Constants {
    pub fn new(transform: &Transform, functions: usize) -> Result<Self, Error> {
        let bounds = |order: i32| -> Result<(Vector, Vec<Option<Vector>>), Error> {
            let bounds = transform.derivative_bounds(order, functions)?.into_iter();
            let (overall, rows): (Vec<f64>, _) = bounds.map(|b| (b.overall, b.by_variable)).unzip();
            Ok((Vector::from_vec(overall), rows))
        };
        let ((lipschitz, slopes), (smoothness, curvatures)) = (bounds(1)?, bounds(2)?);
        Ok(Self {
            slopes,
            curvatures,
            given_lipschitz: lipschitz.clone(),
            given_smoothness: smoothness.clone(),
            lipschitz,
            smoothness,
            estimated_smoothness: Vector::from_element(functions, f64::INFINITY),
            refuted: vec![false; functions],
            audited: vec![[0.0; 2]; functions],
        })
    }

    /// By a sample or by the formulas.
    pub fn is_refuted(&self, i: usize) -> bool {
        let [slope, curvature] = self.audited[i];
        self.refuted[i] || slope > self.given_lipschitz[i] || curvature > self.given_smoothness[i]
    }

    pub fn are_all_given(&self) -> bool {
        self.given_lipschitz.iter().chain(&self.given_smoothness).all(|c| c.is_finite())
    }

    pub fn are_any_given(&self) -> bool {
        self.given_lipschitz.iter().chain(&self.given_smoothness).any(|c| c.is_finite())
    }

    pub fn smoothness_or_estimate(&self, i: usize) -> f64 {
        let smoothness = self.smoothness[i];
        if smoothness.is_finite() { smoothness } else { self.estimated_smoothness[i] }
    }

    pub fn has_given_lipschitz(&self, i: usize) -> bool {
        self.given_lipschitz[i].is_finite()
    }

    pub fn has_given_smoothness(&self, i: usize) -> bool {
        self.given_smoothness[i].is_finite()
    }

    /// The given bound on ∂fᵢ/∂xⱼ, or infinity.
    pub fn partial_bound(&self, i: usize, j: usize) -> f64 {
        match &self.slopes[i] {
            Some(slopes) if !self.is_refuted(i) => slopes[j],
            _ if self.has_given_lipschitz(i) => self.lipschitz[i],
            _ => f64::INFINITY,
        }
    }

    /// Puts proved constants where none are given.
    pub fn supply(&mut self, i: usize, lipschitz: f64, smoothness: f64) {
        if !self.has_given_lipschitz(i) {
            self.lipschitz[i] = lipschitz;
        }
        if !self.has_given_smoothness(i) {
            self.smoothness[i] = smoothness;
        }
    }

    /// The largest L that is known; 0 if none is.
    pub fn largest_lipschitz(&self) -> f64 {
        self.lipschitz.iter().copied().filter(|l| l.is_finite()).fold(0.0, f64::max)
    }

    /// Takes note that function i has at least this slope and curvature somewhere.
    pub fn confront(&mut self, i: usize, slope: f64, curvature: f64) {
        // Safety does not rest on the objective's constants, so they need no reserve.
        let reserve = if i == 0 { 1.0 } else { GROWTH };
        for (constant, given, seen) in [
            (&mut self.lipschitz[i], self.given_lipschitz[i], slope),
            (&mut self.smoothness[i], self.given_smoothness[i], curvature),
        ] {
            if given.is_finite() && seen > *constant * (1.0 + 1e-9) {
                *constant = reserve * seen;
                self.refuted[i] = true;
            }
        }
    }

    /// Remark 3.3, after constraint i was violated.
    pub fn grow(&mut self, i: usize) {
        self.lipschitz[i] *= GROWTH;
        self.smoothness[i] *= GROWTH;
        self.refuted[i] = true;
    }

    pub fn restore_given(&mut self) {
        (self.lipschitz, self.smoothness) =
            (self.given_lipschitz.clone(), self.given_smoothness.clone());
        self.refuted.fill(false);
    }

    /// Like `confront`, for what the formulas show. Methods learn only from samples, so this
    /// raises nothing.
    pub fn audit(&mut self, i: usize, slope: f64, curvature: f64) {
        let [steepest, most_curved] = self.audited[i];
        self.audited[i] = [steepest.max(slope), most_curved.max(curvature)];
    }

    /// A sentence for each function whose given constants are too small.
    pub fn warnings(&self, transform: &Transform) -> Vec<String> {
        const MOST: usize = 10;
        let mut all = (0..self.lipschitz.len()).filter_map(|i| self.warning(i, transform));
        let mut warnings: Vec<String> = all.by_ref().take(MOST).collect();
        match all.count() {
            0 => {}
            more => warnings.push(format!("Likewise for {}.", counted(more, "more constraint"))),
        }
        warnings
    }

    fn warning(&self, i: usize, transform: &Transform) -> Option<String> {
        let given = [("L", self.given_lipschitz[i]), ("M", self.given_smoothness[i])];
        let above_given = |values: [f64; 2], phrase: fn(&str, String, String) -> String| {
            let larger = given.iter().zip(values).filter(|((_, given), value)| value > given);
            let phrases =
                larger.map(|((name, old), new)| phrase(name, rounded(*old), rounded(new)));
            Some(phrases.collect::<Vec<_>>().join(" and ")).filter(|list| !list.is_empty())
        };
        let label = || transform.function_label(i);
        let in_use = [self.lipschitz[i], self.smoothness[i]];
        above_given(in_use, |name, old, new| format!("{name} from {old} to {new}"))
            .map(|list| format!("Samples refuted the constants of {}: raised {list}.", label()))
            .or_else(|| {
                above_given(self.audited[i], |name, old, new| format!("{name} ≥ {new}, not {old}"))
                    .map(|list| format!("The formula of {} needs {list}.", label()))
            })
    }
}
