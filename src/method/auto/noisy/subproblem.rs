//! The targets (N8): where the fits say to go, and where they might if their errors fell otherwise.

use std::cell::{OnceCell, RefCell};

use super::back_off::BackOff;
use super::features::Features;
use super::program::{Frame, Program, Side};
use super::surrogate::Surrogate;
use super::tuning::*;
use crate::problem::Random;
use crate::problem::{Matrix, Vector};
use crate::safety::bound::affine;
use crate::subproblem::{BallQcqp, Metric, dot, norm};

/// A step to the minimum of one model.
#[derive(Clone)]
pub struct Target {
    pub u: Vector,
    /// What that model expects of it, and what more than of the fits' own target.
    pub gain: f64,
    pub regret: f64,
    pub damping: f64,
    pub multipliers: Vec<f64>,
}

impl Target {
    /// Gives up a share of the target's gain, and no more slack than the way there could use.
    pub fn back_off(&self, surrogate: &Surrogate) -> BackOff {
        let binding = self.multipliers.iter().filter(|multiplier| **multiplier > 0.0).count();
        let allowance = BACK_OFF_SHARE * self.gain.max(0.0) / binding as f64;
        let reserve = |(&multiplier, i): (&f64, usize)| {
            let useful = (if surrogate.proof.covers(i) { 1.0 } else { USEFUL_BACK_OFF })
                * surrogate.remainder_bound(i, self.u.as_slice());
            if multiplier > 0.0 { useful.min(allowance / multiplier) } else { 0.0 }
        };
        let slacks = self.multipliers.iter().zip(1..).map(reserve).collect();
        BackOff { slacks, multipliers: self.multipliers.clone() }
    }
}

/// A value and a gradient for each function.
type Planes = Vec<Vec<f64>>;

pub struct Subproblem<'a> {
    surrogate: &'a Surrogate<'a>,
    /// Of the Lagrangian.
    hessian: Matrix,
    /// The box of steps.
    sides: Vec<Side>,
    least_damping: f64,
    /// For each rung of damping.
    frames: [OnceCell<Option<Frame>>; DAMPINGS],
    solver: RefCell<BallQcqp>,
    /// Those of the latest target, if there are enough variables to gain by a warm start.
    multipliers: RefCell<Vec<f64>>,
    /// Of the margins for drift, as much as there is room for.
    margin_share: f64,
    pub back_off: BackOff,
}

impl<'a> Subproblem<'a> {
    pub fn new(surrogate: &'a Surrogate<'a>, multipliers: &[f64], radius: &Vector) -> Self {
        let (set, objective) = (&surrogate.set, &surrogate.fits[0]);
        let mut hessian = objective.hessian();
        for (fit, &multiplier) in
            surrogate.fits[1..].iter().zip(multipliers).filter(|(_, m)| **m > 0.0)
        {
            hessian += multiplier * fit.hessian();
        }
        let bounds = &set.state.bounds;
        let (below, above) = (set.step_to(&bounds.lower), set.step_to(&bounds.upper));
        let side =
            |j: usize| [(j, -1.0, below[j].max(-radius[j])), (j, 1.0, -above[j].min(radius[j]))];
        let sides = (0..radius.len()).flat_map(side).collect();
        let deviation = objective.deviation(&mut Features::at(&vec![SHORT_STEP; radius.len()]));
        let least_damping = LEAST_DAMPING * (norm(objective.gradient()) + deviation);
        let back_off = BackOff::default();
        let mut subproblem = Self {
            surrogate,
            hessian,
            sides,
            least_damping,
            margin_share: 1.0,
            back_off,
            frames: Default::default(),
            solver: RefCell::default(),
            multipliers: RefCell::default(),
        };
        for share in BACK_OFF_CUTS.into_iter().filter(|_| set.state.drift.is_present()) {
            if subproblem.is_feasible() {
                break;
            }
            subproblem.margin_share *= share;
        }
        subproblem
    }

    fn is_feasible(&self) -> bool {
        self.solve(&self.planes(), None).is_some()
    }

    pub fn planes(&self) -> Planes {
        self.held_back(self.surrogate.fits.iter().map(|fit| fit.plane().to_vec()).collect())
    }

    fn within_margins(&self, mut planes: Planes) -> Planes {
        planes
            .iter_mut()
            .zip(&self.surrogate.margins)
            .for_each(|(plane, margin)| plane[0] += self.margin_share * margin);
        planes
    }

    fn held_back(&self, planes: Planes) -> Planes {
        let mut planes = self.within_margins(planes);
        planes[1..]
            .iter_mut()
            .zip(&self.back_off.slacks)
            .for_each(|(plane, reserve)| plane[0] += reserve);
        planes
    }

    /// None unless `damping` makes the model convex.
    pub fn frame(&self, damping: f64) -> Option<Frame> {
        let size = self.hessian.nrows();
        let metric =
            Metric::new(&(&self.hessian + Matrix::from_diagonal_element(size, size, damping)))?;
        Some(Frame::new(metric, size))
    }

    /// Keeps the `planes` of the working set at most 0, within the box.
    pub fn program<'b>(&self, planes: &Planes, frame: Option<&'b Frame>) -> Program<'b> {
        let working = self.surrogate.working_set.iter().map(|&i| planes[i].as_slice());
        Program::new(frame, working, &self.sides)
    }

    pub fn minimize(&self, gradient: &[f64], program: &mut Program) -> Option<Vector> {
        program.solve(gradient, &mut self.solver.borrow_mut())
    }

    /// Minimizes the first plane plus the metric's square, where the others are at most 0.
    fn solve(&self, planes: &Planes, frame: Option<&Frame>) -> Option<(Vector, Vec<f64>)> {
        let mut program = self.program(planes, frame);
        program.start_from(&self.multipliers.borrow());
        let u = self.minimize(&planes[0][1..], &mut program)?;
        if u.len() > MOST_COLD_STARTED {
            self.multipliers.replace(program.multipliers().to_vec());
        }
        let mut multipliers = vec![0.0; planes.len() - 1];
        let duals = self.surrogate.working_set.iter().zip(program.multipliers());
        duals.for_each(|(i, dual)| multipliers[i - 1] = *dual);
        Some((u, multipliers))
    }

    fn gain(&self, planes: &Planes, u: &Vector) -> f64 {
        let relief =
            self.back_off.penalty(self.surrogate.fits, &mut Features::at(&vec![0.0; u.len()]));
        relief - dot(&planes[0][1..], u.as_slice()) - u.dot(&(&self.hessian * u)) / 2.0
    }

    /// The step whose gain most exceeds the `doubt` about the functions that matter there.
    fn target(&self, planes: &Planes, deviation: impl Fn(usize, &[f64]) -> f64) -> Option<Target> {
        let mut best: Option<(f64, Target, &Frame)> = None;
        for (rung, frame) in self.frames.iter().enumerate() {
            let damping = libm::ldexp(self.least_damping, 2 * rung as i32);
            let Some(frame) = frame.get_or_init(|| self.frame(damping)) else { continue };
            let (u, multipliers) = self.solve(planes, Some(frame))?;
            let gain = self.gain(planes, &u);
            let weights = std::iter::once(&1.0)
                .chain(&multipliers)
                .enumerate()
                .filter(|(_, weight)| **weight > 0.0);
            let deviation =
                weights.map(|(i, weight)| weight * deviation(i, u.as_slice())).sum::<f64>();
            if best.as_ref().is_none_or(|(value, ..)| gain - deviation > *value) {
                best = Some((
                    gain - deviation,
                    Target { u, gain, regret: 0.0, damping, multipliers },
                    frame,
                ));
            }
            // More damping only lowers the gain.
            if best.as_ref().is_some_and(|(value, ..)| *value >= gain - NEARLY_ALL * gain.abs()) {
                break;
            }
        }
        let (_, mut target, frame) = best?;
        self.correct_second_order(planes, frame, &mut target);
        Some(target)
    }

    /// The second-order correction of sequential quadratic programming.
    fn correct_second_order(&self, planes: &Planes, frame: &Frame, target: &mut Target) {
        let at = &mut Features::at(target.u.as_slice());
        let (mut planes, features) = (planes.clone(), affine(target.u.as_slice()));
        for (plane, fit) in planes.iter_mut().zip(self.surrogate.fits).skip(1) {
            plane[0] += fit.mean(at) - dot(fit.plane(), &features);
        }
        let corrected = self.solve(&planes, Some(frame));
        if let Some((u, _)) = corrected.filter(|(u, _)| (u - &target.u).norm() < target.u.norm()) {
            target.u = u;
        }
    }

    fn stay(&self) -> Target {
        Target {
            u: Vector::zeros(self.hessian.nrows()),
            gain: 0.0,
            regret: 0.0,
            damping: self.least_damping,
            multipliers: vec![0.0; self.surrogate.fits.len() - 1],
        }
    }

    /// Where the fits alone would lead, right up to the limits or their margins for drift.
    pub fn far_target(&self) -> Target {
        let planes = self.surrogate.fits.iter().map(|fit| fit.plane().to_vec()).collect();
        self.target(&self.within_margins(planes), |i, u| self.surrogate.fitted_remainder(i, u))
            .unwrap_or_else(|| self.stay())
    }

    /// Keeps this back-off from now on, or as much of it as there is room for.
    pub fn keep(&mut self, back_off: BackOff) {
        self.back_off = back_off;
        for share in BACK_OFF_CUTS {
            if self.is_feasible() {
                break;
            }
            self.back_off.slacks.iter_mut().for_each(|reserve| *reserve *= share);
        }
    }

    fn near_target(&self, planes: &Planes) -> Option<Target> {
        self.target(planes, |i, u| self.surrogate.remainder_bound(i, u))
    }

    /// The target of the fits, and then those of planes drawn from them: Thompson's sampling.
    pub fn targets(&self, random: &mut Random) -> Vec<Target> {
        let mut targets = vec![self.near_target(&self.planes()).unwrap_or_else(|| self.stay())];
        for _ in 0..DRAWS {
            let draws = self.surrogate.fits.iter().map(|fit| fit.draw_planes(random).into());
            let (first, second): (Planes, Planes) = draws.unzip();
            for planes in [first, second].map(|planes| self.held_back(planes)) {
                targets.extend(self.near_target(&planes).map(|target| Target {
                    regret: (target.gain - self.gain(&planes, &targets[0].u)).max(0.0),
                    ..target
                }));
            }
        }
        targets
    }
}
