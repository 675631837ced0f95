//! Points that are safe to measure next: steps toward the goal, probes around the centre, and
//! sites to repeat. Each has passed `admits`, at the very position of the dials that it asks for.

use super::lattice::neighbours;
use super::mishaps::Mishaps;
use super::outlook::{Outlook, affine};
use super::plan::{Goal, Planner};
use crate::method::kit::Random;
use crate::problem::Vector;
use crate::subproblem::{Metric, dot, norm};

/// The share of the confidence to which a site must be safe to be measured again.
pub const REVISIT: f64 = 0.6;
const MOST_HALVINGS: usize = 40;

pub struct Candidate {
    pub x: Vector,
    pub u: Vector,
    /// Present if it has been measured before.
    pub site: Option<usize>,
}

pub struct Candidates<'a> {
    outlook: &'a Outlook<'a>,
    planner: &'a Planner<'a>,
    mishaps: &'a Mishaps,
    /// How far each variable may land from where it is asked, in scales.
    slop: Vector,
    pub found: Vec<Candidate>,
}

impl<'a> Candidates<'a> {
    pub fn new(
        outlook: &'a Outlook<'a>,
        planner: &'a Planner<'a>,
        mishaps: &'a Mishaps,
        slop: Vector,
    ) -> Self {
        Self { outlook, planner, mishaps, slop, found: Vec::new() }
    }

    /// Constraint i's ceiling, with room for a setting that lands a little off.
    fn ceiling(&self, i: usize, u: &Vector) -> f64 {
        let slopes = self.outlook.fits[i].gradient().iter().zip(&self.slop);
        let room: f64 = slopes.map(|(slope, slop)| slope.abs() * slop).sum();
        self.outlook.ceiling_down_to(i, u.as_slice(), -room) + room
    }

    /// The point of the dials nearest to the step's end, if that may be asked for.
    fn admits(&self, u: &Vector) -> Option<Candidate> {
        let (outlook, chart) = (self.outlook, &self.outlook.chart);
        let x = chart.point(u);
        let (u, site) = (chart.step_to(&x), chart.ledger.find(&x));
        let is_safe = self.mishaps.allow(&x, outlook)
            && match site {
                Some(k) => outlook.is_safe_site(k, REVISIT),
                None => {
                    self.mishaps.is_within_reach(&u, &chart.notches)
                        && outlook.constraints().all(|i| self.ceiling(i, &u) <= 0.0)
                }
            };
        is_safe.then_some(Candidate { x, u, site })
    }

    fn keep(&mut self, candidate: Candidate) {
        let is_lost_in_slop = candidate.site.is_none()
            && candidate.u.iter().zip(&self.slop).all(|(u, slop)| u.abs() <= *slop);
        if !is_lost_in_slop && self.found.iter().all(|other| other.x != candidate.x) {
            self.found.push(candidate);
        }
    }

    /// Keeps the step, or about as much of it as is safe. True if it is all of it.
    fn cut_back(&mut self, u: &Vector) -> bool {
        self.cut_back_to(&(0.0 * u), u)
    }

    /// The same for a step `u` that begins at `base`.
    fn cut_back_to(&mut self, base: &Vector, u: &Vector) -> bool {
        let share = |halvings: usize| libm::ldexp(1.0, -(halvings as i32));
        // Ever faster, so that a way that is barred altogether costs little.
        let mut tries = (0..).map(|k| k * (k + 3) / 4).take_while(|&k| k <= MOST_HALVINGS);
        let Some((mut safe, mut candidate)) =
            tries.find_map(|k| Some((share(k), self.admits(&(base + share(k) * u))?)))
        else {
            return false;
        };
        let (is_whole, mut barred) = (safe == 1.0, (4.0 * safe).min(1.0));
        for _ in 0..if is_whole { 0 } else { 3 } {
            let middle = (safe * barred).sqrt();
            match self.admits(&(base + middle * u)) {
                Some(farther) => (safe, candidate) = (middle, farther),
                None => barred = middle,
            }
        }
        self.keep(candidate);
        is_whole
    }

    /// Minimizes a model, holding each wall back by what its ceiling was found to need.
    fn approach(&mut self, gradient: &[f64], metric: &Metric, attempts: usize) {
        let mut planes = self.planner.planes();
        planes[0] = affine(gradient);
        for _ in 0..attempts {
            let Some((u, _)) = self.planner.solve(&planes, metric) else { return };
            if self.cut_back(&u) {
                return;
            }
            for i in self.outlook.constraints() {
                let ceiling = self.ceiling(i, &u);
                if ceiling > 0.0 {
                    let reserve =
                        ceiling - dot(self.outlook.fits[i].plane(), &affine(u.as_slice()));
                    let held = self.outlook.fits[i].plane()[0] + reserve + 0.15 * reserve.abs();
                    planes[i][0] = held.max(planes[i][0]);
                }
            }
        }
    }

    pub fn add_steps(&mut self, goals: &[Goal]) {
        let gradient = self.outlook.fits[0].gradient();
        let slope = norm(gradient) / goals[0].u.norm();
        let damping = goals[0].damping;
        for damping in [damping / 4.0, damping, 4.0 * damping, 16.0 * damping, slope, 4.0 * slope] {
            if let Some(metric) = self.planner.metric(damping) {
                self.approach(gradient, &metric, 3);
            }
        }
        for goal in goals {
            self.cut_back(&goal.u);
        }
    }

    /// Both ways along each variable, turned inward where a wall is in the way.
    pub fn add_probes(&mut self, lengths: &[f64], random: &mut Random) {
        let chart = &self.outlook.chart;
        let (size, metric) = (self.slop.len(), Metric::identity(self.slop.len()));
        for (j, sign) in (0..size).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            let least = chart.notches[j].max(2.0 * self.slop[j]);
            for length in lengths {
                let mut wish = vec![0.0; size];
                wish[j] = -sign * (length * (0.7 + 0.6 * random.uniform())).max(least);
                self.approach(&wish, &metric, 2);
            }
        }
    }

    /// Along each variable from a site with more room than the centre, which may have none.
    pub fn add_side_probes(&mut self, length: f64, random: &mut Random) {
        let (chart, fits) = (&self.outlook.chart, &self.outlook.fits[1..]);
        let room = |u: &Vector| {
            fits.iter()
                .map(|fit| -fit.mean(u.as_slice()) / norm(fit.gradient()))
                .fold(f64::INFINITY, f64::min)
        };
        let least = 2.0 * room(&chart.members[0].1).max(0.0);
        let roomy: Vec<&Vector> =
            chart.members.iter().map(|(_, u)| u).filter(|u| room(u) > least).collect();
        if roomy.is_empty() {
            return;
        }
        let base = roomy[random.index(roomy.len())];
        for (j, sign) in (0..base.len()).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            self.cut_back_to(
                base,
                &Vector::from_fn(base.len(), |k, _| f64::from(k == j) * sign * length),
            );
        }
    }

    /// The centre, and the sites that have been measured most.
    pub fn add_repeats(&mut self) {
        let chart = &self.outlook.chart;
        let mut members: Vec<_> = chart.members.iter().collect();
        members[1..]
            .sort_by_key(|(k, _)| std::cmp::Reverse((chart.ledger.sites[*k].mean.repeats, *k)));
        for (k, u) in members.into_iter().take(3 * self.slop.len() + 4) {
            let x = chart.ledger.sites[*k].mean.x.clone();
            let is_on_dials = chart.context.dials.snap(&x, &chart.context.bounds) == x;
            if is_on_dials
                && self.mishaps.allow(&x, self.outlook)
                && self.outlook.is_safe_site(*k, REVISIT)
            {
                self.keep(Candidate { x, u: u.clone(), site: Some(*k) });
            }
        }
    }

    /// Rounding to the dials can spoil a step. Mends the best by turning one or two dials a notch.
    pub fn add_notches(&mut self) {
        let (chart, fits) = (&self.outlook.chart, &self.outlook.fits);
        let objective = |u: &Vector| {
            fits[0].mean(u.as_slice()) + self.planner.berth.penalty(fits, u.as_slice())
        };
        for _ in 0..3 {
            let steps = self.found.iter().map(|candidate| &candidate.u);
            let Some(best) = steps.min_by(|a, b| objective(a).total_cmp(&objective(b))) else {
                return;
            };
            let mut near: Vec<(f64, Vector)> =
                neighbours(best, &chart.notches).map(|u| (objective(&u), u)).collect();
            let level = objective(best);
            near.retain(|(value, u)| {
                *value < level && fits[1..].iter().all(|fit| fit.mean(u.as_slice()) < 0.0)
            });
            near.sort_by(|left, right| left.0.total_cmp(&right.0));
            let is_new =
                |candidate: &Candidate| self.found.iter().all(|other| other.x != candidate.x);
            match near.iter().take(30).find_map(|(_, u)| self.admits(u).filter(is_new)) {
                Some(better) => self.keep(better),
                None => return,
            }
        }
    }
}
