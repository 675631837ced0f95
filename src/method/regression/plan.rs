//! Where the fits say to go, and where they might if their errors fell otherwise.

use super::berth::Berth;
use super::outlook::{Outlook, affine};
use crate::method::kit::Random;
use crate::problem::{Matrix, Vector};
use crate::subproblem::{Balls, Metric, dot, norm};

/// Pairs of planes drawn from the fits.
const DRAWS: usize = 2;
/// Dampings, each four times the last.
const RUNGS: usize = 24;

/// A step to the minimum of one model.
#[derive(Clone)]
pub struct Goal {
    pub u: Vector,
    /// What that model expects of it, and what more than of the fits' own goal.
    pub gain: f64,
    pub regret: f64,
    pub damping: f64,
    pub multipliers: Vec<f64>,
}

/// A value and a gradient for each function.
type Planes = Vec<Vec<f64>>;

pub struct Planner<'a> {
    outlook: &'a Outlook<'a>,
    /// Of the Lagrangian.
    hessian: Matrix,
    /// The box of steps.
    sides: Vec<(usize, f64, f64)>,
    least_damping: f64,
    pub berth: Berth,
}

impl<'a> Planner<'a> {
    pub fn new(outlook: &'a Outlook<'a>, multipliers: &[f64], reach: &Vector) -> Self {
        let (chart, objective) = (&outlook.chart, &outlook.fits[0]);
        let mut hessian = objective.hessian();
        for (fit, &multiplier) in
            outlook.fits[1..].iter().zip(multipliers).filter(|(_, m)| **m > 0.0)
        {
            hessian += multiplier * fit.hessian();
        }
        let bounds = &chart.context.bounds;
        let (below, above) = (chart.step_to(&bounds.lower), chart.step_to(&bounds.upper));
        let side =
            |j: usize| [(j, -1.0, below[j].max(-reach[j])), (j, 1.0, -above[j].min(reach[j]))];
        let sides = (0..reach.len()).flat_map(side).collect();
        let doubt = objective.deviation(&vec![0.01; reach.len()]);
        let least_damping = (norm(objective.gradient()) + doubt) / 64.0;
        Self { outlook, hessian, sides, least_damping, berth: Berth::default() }
    }

    pub fn planes(&self) -> Planes {
        self.held_back(self.outlook.fits.iter().map(|fit| fit.plane().to_vec()).collect())
    }

    fn held_back(&self, mut planes: Planes) -> Planes {
        planes[1..]
            .iter_mut()
            .zip(&self.berth.reserves)
            .for_each(|(plane, reserve)| plane[0] += reserve);
        planes
    }

    /// None unless `damping` makes the model convex.
    pub fn metric(&self, damping: f64) -> Option<Metric> {
        let size = self.hessian.nrows();
        Metric::new(&(&self.hessian + Matrix::from_diagonal_element(size, size, damping)))
    }

    /// Minimizes the first plane plus the metric's square, where the others are at most 0.
    pub fn solve(&self, planes: &Planes, metric: &Metric) -> Option<(Vector, Vec<f64>)> {
        let mut rows = Balls::new(self.hessian.nrows());
        planes[1..].iter().for_each(|plane| rows.push(&plane[1..], 0.0, plane[0]));
        self.sides.iter().for_each(|&side| rows.push_side(side));
        let (u, mut multipliers) = metric.minimize(&planes[0][1..], &rows)?;
        multipliers.truncate(planes.len() - 1);
        u.iter().chain(&multipliers).all(|entry| entry.is_finite()).then_some((u, multipliers))
    }

    fn gain(&self, planes: &Planes, u: &Vector) -> f64 {
        let relief = self.berth.penalty(&self.outlook.fits, &vec![0.0; u.len()]);
        relief - dot(&planes[0][1..], u.as_slice()) - u.dot(&(&self.hessian * u)) / 2.0
    }

    /// The step whose gain most exceeds the `doubt` about the functions that matter there.
    fn goal(&self, planes: &Planes, doubt: impl Fn(usize, &[f64]) -> f64) -> Option<Goal> {
        let mut best: Option<(f64, Goal)> = None;
        for rung in 0..RUNGS {
            let damping = libm::ldexp(self.least_damping, 2 * rung as i32);
            let Some(metric) = self.metric(damping) else { continue };
            let (u, multipliers) = self.solve(planes, &metric)?;
            let gain = self.gain(planes, &u);
            let weights = std::iter::once(&1.0)
                .chain(&multipliers)
                .enumerate()
                .filter(|(_, weight)| **weight > 0.0);
            let doubt = weights.map(|(i, weight)| weight * doubt(i, u.as_slice())).sum::<f64>();
            if best.as_ref().is_none_or(|(worth, _)| gain - doubt > *worth) {
                best = Some((gain - doubt, Goal { u, gain, regret: 0.0, damping, multipliers }));
            }
            // More damping only lowers the gain.
            if best.as_ref().is_some_and(|(worth, _)| *worth >= gain - 0.05 * gain.abs()) {
                break;
            }
        }
        let (_, mut goal) = best?;
        self.bend_along_walls(planes, &mut goal);
        Some(goal)
    }

    /// The second-order correction of sequential quadratic programming.
    fn bend_along_walls(&self, planes: &Planes, goal: &mut Goal) {
        let (mut planes, features) = (planes.clone(), affine(goal.u.as_slice()));
        for (plane, fit) in planes.iter_mut().zip(&self.outlook.fits).skip(1) {
            plane[0] += fit.mean(goal.u.as_slice()) - dot(fit.plane(), &features);
        }
        let corrected = self.metric(goal.damping).and_then(|metric| self.solve(&planes, &metric));
        if let Some((u, _)) = corrected.filter(|(u, _)| (u - &goal.u).norm() < goal.u.norm()) {
            goal.u = u;
        }
    }

    fn stay(&self) -> Goal {
        Goal {
            u: Vector::zeros(self.hessian.nrows()),
            gain: 0.0,
            regret: 0.0,
            damping: self.least_damping,
            multipliers: vec![0.0; self.outlook.fits.len() - 1],
        }
    }

    /// Where the fits alone would lead, right up to the limits.
    pub fn far_goal(&self) -> Goal {
        let planes = self.outlook.fits.iter().map(|fit| fit.plane().to_vec()).collect();
        self.goal(&planes, |i, u| self.outlook.fitted_doubt(i, u)).unwrap_or_else(|| self.stay())
    }

    /// Keeps this berth from now on, or as much of it as there is room for.
    pub fn keep(&mut self, berth: Berth) {
        self.berth = berth;
        let metric = Metric::identity(self.hessian.nrows());
        for share in [0.5, 0.5, 0.25, 0.0] {
            if self.solve(&self.planes(), &metric).is_none() {
                self.berth.reserves.iter_mut().for_each(|reserve| *reserve *= share);
            }
        }
    }

    fn near_goal(&self, planes: &Planes) -> Option<Goal> {
        self.goal(planes, |i, u| self.outlook.lasting_doubt(i, u))
    }

    /// The goal of the fits, and then those of planes drawn from them: Thompson's sampling.
    pub fn goals(&self, random: &mut Random) -> Vec<Goal> {
        let mut goals = vec![self.near_goal(&self.planes()).unwrap_or_else(|| self.stay())];
        for _ in 0..DRAWS {
            let draws = self.outlook.fits.iter().map(|fit| fit.draw_planes(random).into());
            let (first, second): (Planes, Planes) = draws.unzip();
            for planes in [first, second].map(|planes| self.held_back(planes)) {
                goals.extend(self.near_goal(&planes).map(|goal| Goal {
                    regret: (goal.gain - self.gain(&planes, &goals[0].u)).max(0.0),
                    ..goal
                }));
            }
        }
        goals
    }
}
