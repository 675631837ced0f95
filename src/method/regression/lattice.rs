//! The positions of the dials around a step.

use super::outlook::Outlook;
use super::plan::Goal;
use crate::problem::Vector;

/// A position is ruled out only by so many standard deviations.
const DEVIATIONS: f64 = 2.0;

/// The steps that differ from `u` by one or two notches.
pub fn neighbours<'a>(u: &'a Vector, notches: &'a Vector) -> impl Iterator<Item = Vector> + 'a {
    let turns = || {
        (0..u.len()).filter(|&j| notches[j] > 0.0).flat_map(|j| [(j, notches[j]), (j, -notches[j])])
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

/// False if the gain in sight lies between the notches: no position near the centre or a goal can
/// be both better and within the limits.
pub fn has_better_position(outlook: &Outlook, goals: &[Goal], far_goal: &Goal) -> bool {
    let (chart, fits) = (&outlook.chart, &outlook.fits);
    let may_be_better = |u: Vector| {
        let u = chart.step_to(&chart.point(&u));
        let lowest =
            |i: usize| fits[i].mean(u.as_slice()) - DEVIATIONS * fits[i].deviation(u.as_slice());
        u.norm() > 0.0
            && lowest(0) < fits[0].plane()[0]
            && outlook.constraints().all(|i| lowest(i) <= 0.0)
    };
    let mut around =
        [&far_goal.u, &chart.members[0].1].into_iter().flat_map(|u| neighbours(u, &chart.notches));
    chart.notches.min() == 0.0
        || goals.iter().chain([far_goal]).map(|goal| goal.u.clone()).any(may_be_better)
        || around.any(may_be_better)
}
