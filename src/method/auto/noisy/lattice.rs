//! The positions of the dials around a step.

use super::subproblem::Target;
use super::surrogate::Surrogate;
use super::tuning::*;
use crate::problem::Vector;
use crate::subproblem::norm;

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

/// False if the gain in sight lies between the notches: no position near the centre or a target can
/// be both better and within the limits.
pub fn has_better_position(surrogate: &Surrogate, targets: &[Target], far_target: &Target) -> bool {
    let (set, fits) = (&surrogate.set, &surrogate.fits);
    let may_be_better = |u: Vector| {
        let u = set.step_to(&set.point(&u));
        let lowest = |i: usize| {
            fits[i].mean(u.as_slice()) - GRID_DEVIATIONS * fits[i].deviation(u.as_slice())
        };
        u.norm() > 0.0
            && lowest(0) < fits[0].plane()[0]
            && surrogate.constraints().all(|i| lowest(i) <= ON_LIMIT * norm(fits[i].gradient()))
    };
    let mut around =
        [&far_target.u, &set.members[0].1].into_iter().flat_map(|u| neighbours(u, &set.grid_steps));
    set.grid_steps.min() == 0.0
        || targets.iter().chain([far_target]).map(|target| target.u.clone()).any(may_be_better)
        || around.any(may_be_better)
}
