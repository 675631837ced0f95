//! The positions of the dials around a step.

use super::features::Features;
use super::subproblem::Target;
use super::surrogate::Surrogate;
use super::tuning::*;
use crate::problem::Vector;
use crate::subproblem::{Balls, Side, minimize_on_lattice, norm};

/// The steps that differ from `u` by one or two notches.
pub fn neighbours<'a>(u: &'a Vector, grid_steps: &'a Vector) -> impl Iterator<Item = Vector> + 'a {
    let turns = || {
        (0..u.len())
            .filter(|&j| grid_steps[j] > 0.0)
            .flat_map(|j| [(j, grid_steps[j]), (j, -grid_steps[j])])
    };
    turns().flat_map(move |(j, first)| {
        let seconds = turns().filter(move |&(k, second)| k < j || (k, second) == (j, first));
        seconds.chain([(j, 0.0)]).map(move |(k, second)| {
            let mut u = u.clone();
            u[j] += first;
            u[k] += second;
            u
        })
    })
}

/// The best step within `radius` by the planes of the fits, which may lie many notches from the
/// rounded target. It is sought only on exact formulas, where the planes deserve such trust.
pub fn best_by_planes(surrogate: &Surrogate, radius: &Vector) -> Option<Vector> {
    let (set, fits, state) = (&surrogate.set, &surrogate.fits, surrogate.set.state);
    let is_exact = state.formulas.is_some() && !state.noise.is_present() && !state.is_changing();
    if !is_exact || !state.dials.are_present() {
        return None;
    }
    let mut rows = Balls::new(radius.len());
    for fit in &fits[1..] {
        rows.push(fit.gradient(), 0.0, fit.plane()[0] - ON_LIMIT * norm(fit.gradient()));
    }
    let [low, high] = [&state.bounds.lower, &state.bounds.upper].map(|end| set.step_to(end));
    let side = |j: usize| Side {
        range: [low[j].max(-radius[j]), high[j].min(radius[j])],
        notch: set.grid_steps[j],
    };
    let sides: Vec<Side> = (0..radius.len()).map(side).collect();
    minimize_on_lattice(fits[0].gradient(), &rows, &sides)
}

/// False if the gain in sight lies between the notches: no position near the centre or a target can
/// be both better and within the limits.
pub fn has_better_position(
    surrogate: &Surrogate,
    targets: &[Target],
    far_target: &Target,
    by_planes: Option<&Vector>,
) -> bool {
    let (set, fits) = (&surrogate.set, &surrogate.fits);
    let may_be_better = |u: Vector| {
        let u = set.step_to(&set.point(u.as_slice()));
        let at = &mut Features::at(u.as_slice());
        let mut lowest = |i: usize| fits[i].mean(at) - GRID_DEVIATIONS * fits[i].deviation(at);
        u.norm() > 0.0
            && lowest(0) < fits[0].plane()[0]
            && surrogate.constraints().all(|i| lowest(i) <= ON_LIMIT * norm(fits[i].gradient()))
    };
    let mut around = [&far_target.u, &set.near.members[0].1]
        .into_iter()
        .flat_map(|u| neighbours(u, &set.grid_steps));
    set.grid_steps.min() == 0.0
        || targets.iter().chain([far_target]).map(|target| target.u.clone()).any(may_be_better)
        || around.any(may_be_better)
        || by_planes.cloned().is_some_and(may_be_better)
}
