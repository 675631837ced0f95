//! Points that are safe to measure next: steps toward the target, probes around the centre, and
//! sites to repeat. Each has passed `admits`, at the very position of the dials that it asks for.

use std::cell::RefCell;

use super::features::Features;
use super::fit::Fit;
use super::lattice::neighbours;
use super::program::Program;
use super::subproblem::{Subproblem, Target};
use super::surrogate::Surrogate;
use super::trust_region::TrustRegion;
use super::tuning::*;
use crate::problem::Random;
use crate::problem::Vector;
use crate::safety::bound::affine;
use crate::subproblem::{dot, norm};

#[derive(Clone)]
pub struct Candidate {
    pub x: Vector,
    pub u: Vector,
    /// Present if it has been measured before.
    pub site: Option<usize>,
    /// For each function, the upper bound by which it was admitted. Infinite outside the working set.
    pub bounds: Vec<f64>,
}

pub struct Candidates<'a> {
    surrogate: &'a Surrogate<'a>,
    subproblem: &'a Subproblem<'a>,
    region: &'a TrustRegion,
    /// How far each variable may land from where it is asked, in scales.
    actuation_error: Vector,
    /// For each function, what that may add to it.
    room: Vec<f64>,
    /// The measured constraints of the working set. The latest to bar a point is asked first.
    order: RefCell<Vec<usize>>,
    pub found: Vec<Candidate>,
}

impl<'a> Candidates<'a> {
    pub fn new(
        surrogate: &'a Surrogate<'a>,
        subproblem: &'a Subproblem<'a>,
        region: &'a TrustRegion,
        actuation_error: Vector,
    ) -> Self {
        let room = |fit: &Fit| {
            fit.gradient()
                .iter()
                .zip(&actuation_error)
                .map(|(slope, error)| slope.abs() * error)
                .sum()
        };
        let room = surrogate.fits.iter().map(room).collect();
        let measured = surrogate.working_set.iter().filter(|&&i| !surrogate.set.state.is_known(i));
        let order = RefCell::new(measured.copied().collect());
        Self { surrogate, subproblem, region, actuation_error, room, order, found: Vec::new() }
    }

    /// Constraint i's upper bound, with room for a setting that lands a little off.
    fn upper_bound(&self, i: usize, u: &Vector) -> f64 {
        self.surrogate.upper_bound_down_to(i, u.as_slice(), -self.room[i]) + self.room[i]
    }

    /// The bounds of a candidate that is chosen, where rough ones were enough to admit it.
    pub fn tightened(&self, candidate: &Candidate) -> Vec<f64> {
        let mut bounds = candidate.bounds.clone();
        let is_fitted = |&&i: &&usize| candidate.site.is_none() && !self.surrogate.proof.covers(i);
        for &i in self.order.borrow().iter().filter(is_fitted) {
            bounds[i] = bounds[i].min(self.upper_bound(i, &candidate.u));
        }
        bounds
    }

    /// If that position of the dials may be asked for.
    fn admits(&self, x: Vector) -> Option<Candidate> {
        let (surrogate, set) = (self.surrogate, &self.surrogate.set);
        let (u, site) = (set.step_to(&x), set.near.find(&x, set.data));
        if !self.region.allow(&x, surrogate)
            || site.is_none() && !self.region.contains(&u, &set.grid_steps)
        {
            return None;
        }
        // Short steps and coarse dials lead to the same sites again and again.
        let is_same = |found: &&Candidate| found.site == site;
        if let Some(found) = site.and_then(|_| self.found.iter().find(is_same)) {
            return Some(found.clone());
        }
        let known = set.state.transform.known_values(&x);
        if !known.iter().all(|value| *value <= 0.0) {
            return None;
        }
        let mut bounds = vec![f64::INFINITY; surrogate.fits.len()];
        bounds[1..=known.len()].copy_from_slice(&known);
        let bars = |&i: &usize| {
            let bound = match site {
                Some(k) => surrogate.site_bound(i, k, REVISIT),
                None => {
                    surrogate.upper_bound_if_below(i, u.as_slice(), -self.room[i]) + self.room[i]
                }
            };
            bounds[i] = if bound > 0.0 { set.state.bound_on_grid(i, &x, bound) } else { bound };
            bounds[i] > 0.0 || bounds[i].is_nan()
        };
        let mut order = self.order.borrow_mut();
        if let Some(k) = order.iter().position(bars) {
            order[..=k].rotate_right(1);
            return None;
        }
        Some(Candidate { x, u, site, bounds })
    }

    fn keep(&mut self, candidate: Candidate) {
        let is_lost_in_error = candidate.site.is_none()
            && candidate
                .u
                .iter()
                .zip(&self.actuation_error)
                .all(|(u, actuation_error)| u.abs() <= *actuation_error);
        if !is_lost_in_error
            && self.found.iter().all(|other| other.x.as_slice() != candidate.x.as_slice())
        {
            self.found.push(candidate);
        }
    }

    /// Keeps the step, or about as much of it as is safe. True if it is all of it.
    pub fn cut_back(&mut self, u: &Vector) -> bool {
        self.cut_back_to(&self.surrogate.set.near.members[0].1, u)
    }

    /// The same for a step `u` that begins at `base`.
    fn cut_back_to(&mut self, base: &Vector, u: &Vector) -> bool {
        let share = |halvings: usize| libm::ldexp(1.0, -(halvings as i32));
        let mut step = vec![0.0; u.len()];
        let mut point = |share: f64| {
            let ends = base.as_slice().iter().zip(u.as_slice());
            step.iter_mut().zip(ends).for_each(|(step, (base, u))| *step = base + share * u);
            self.surrogate.set.point(&step)
        };
        // Ever faster, so that a way that is barred altogether costs little.
        let mut tries = (0..).map(|k| k * (k + 3) / 4).take_while(|&k| k <= MOST_HALVINGS);
        let Some((mut safe, mut candidate)) =
            tries.find_map(|k| Some((share(k), self.admits(point(share(k)))?)))
        else {
            return false;
        };
        let (is_whole, mut barred) = (safe == 1.0, (4.0 * safe).min(1.0));
        for _ in 0..if is_whole { 0 } else { BISECTIONS } {
            let middle = (safe * barred).sqrt();
            let x = point(middle);
            if x.as_slice() == candidate.x.as_slice() {
                safe = middle;
                continue;
            }
            match self.admits(x) {
                Some(farther) => (safe, candidate) = (middle, farther),
                None => barred = middle,
            }
        }
        self.keep(candidate);
        is_whole
    }

    /// Minimizes a model, holding each limit back by what its upper bound was found to need.
    fn approach(&mut self, gradient: &[f64], program: &mut Program, attempts: usize) {
        let surrogate = self.surrogate;
        let mut raised = Vec::new();
        for attempt in 1..=attempts {
            let Some(u) = self.subproblem.minimize(gradient, program) else { break };
            if self.cut_back(&u) || attempt == attempts {
                break;
            }
            let (features, before) = (affine(u.as_slice()), raised.len());
            for (k, &i) in surrogate.working_set.iter().enumerate() {
                let (upper_bound, plane) = (self.upper_bound(i, &u), surrogate.fits[i].plane());
                let reserve = upper_bound - dot(plane, &features);
                let held = plane[0] + reserve + MARGIN_RESERVE * reserve.abs();
                if upper_bound > 0.0 && held > program.level(k) {
                    raised.push((k, program.level(k)));
                    program.set_level(k, held);
                }
            }
            if raised.len() == before {
                break;
            }
        }
        raised.into_iter().rev().for_each(|(k, level)| program.set_level(k, level));
    }

    pub fn add_steps(&mut self, targets: &[Target]) {
        let gradient = self.surrogate.fits[0].gradient();
        let slope = norm(gradient) / targets[0].u.norm();
        let (damping, planes) = (targets[0].damping, self.subproblem.planes());
        for damping in STEP_DAMPINGS
            .map(|factor| factor * damping)
            .into_iter()
            .chain(SLOPE_DAMPINGS.map(|factor| factor * slope))
        {
            if let Some(frame) = self.subproblem.frame(damping) {
                let mut program = self.subproblem.program(&planes, Some(&frame));
                self.approach(gradient, &mut program, STEP_ATTEMPTS);
            }
        }
        for target in targets {
            self.cut_back(&target.u);
        }
    }

    /// Both ways along each of `variables`, turned inward where a limit is in the way.
    pub fn add_probes(&mut self, variables: &[usize], lengths: &[f64], random: &mut Random) {
        let set = &self.surrogate.set;
        let size = self.actuation_error.len();
        let mut program = self.subproblem.program(&self.subproblem.planes(), None);
        let per_direction = MOST_PROBES as f64 / (2 * variables.len()) as f64;
        for (j, sign) in both_ways(variables) {
            let least = set.grid_steps[j].max(2.0 * self.actuation_error[j]);
            let mut wish = vec![0.0; size];
            for length in some_of(lengths, per_direction, random) {
                let jitter = PROBE_JITTER[0] + PROBE_JITTER[1] * random.uniform();
                let entry = -sign * (length * jitter).max(least);
                // Lengths below a notch are all the same.
                if std::mem::replace(&mut wish[j], entry) != entry {
                    self.approach(&wish, &mut program, PROBE_ATTEMPTS);
                }
            }
        }
    }

    /// Along `variables` from a site with more room than the centre, which may have none.
    pub fn add_side_probes(&mut self, variables: &[usize], length: f64, random: &mut Random) {
        let (set, fits) = (&self.surrogate.set, &self.surrogate.fits);
        let mut at = Features::default();
        let mut room = |u: &Vector| {
            at.move_to(u.as_slice());
            (self.surrogate.working_set.iter().filter(|&&i| !set.state.is_known(i)))
                .map(|&i| -fits[i].mean(&mut at) / norm(fits[i].gradient()))
                .fold(f64::INFINITY, f64::min)
        };
        let least = 2.0 * room(&set.near.members[0].1).max(0.0);
        let roomy: Vec<&Vector> =
            set.near.members.iter().map(|(_, u)| u).filter(|u| room(u) > least).collect();
        if roomy.is_empty() {
            return;
        }
        let base = roomy[random.index(roomy.len())];
        let directions: Vec<(usize, f64)> = both_ways(variables).collect();
        for &(j, sign) in some_of(&directions, MOST_SIDE_PROBES as f64, random) {
            self.cut_back_to(
                base,
                &Vector::from_fn(base.len(), |k, _| f64::from(k == j) * sign * length),
            );
        }
    }

    /// The centre, and the sites that have been measured most.
    pub fn add_repeats(&mut self) {
        let set = &self.surrogate.set;
        let mut members: Vec<_> = set.near.members.iter().collect();
        members[1..].sort_by_key(|(k, _)| std::cmp::Reverse((set.data.sites[*k].mean.repeats, *k)));
        let [per_variable, spare, most] = REPEAT_CANDIDATES;
        let count = (per_variable * self.actuation_error.len() + spare).min(most);
        for (k, _) in members.into_iter().take(count) {
            if let Some(candidate) = self.admits_site(*k) {
                self.keep(candidate);
            }
        }
    }

    /// Straight back within the margins for drift.
    pub fn add_retreat(&mut self) {
        let mut program = self.subproblem.program(&self.subproblem.planes(), None);
        self.approach(&vec![0.0; self.actuation_error.len()], &mut program, STEP_ATTEMPTS);
    }

    /// Under `maxStep`, a point that is out of reach gives way to the first stop toward it.
    pub fn bring_within_one_move(&mut self) {
        let state = self.surrogate.set.state;
        let (from, transform) = (&state.last_applied, &state.transform);
        let is_far = |candidate: &mut Candidate| !transform.is_one_move(from, &candidate.x);
        for far in self.found.extract_if(.., is_far).collect::<Vec<_>>() {
            let stops =
                [transform.move_each_toward(from, &far.x), transform.move_toward(from, &far.x)];
            for stop in stops.into_iter().filter(|stop| transform.is_one_move(from, stop)) {
                if let Some(candidate) = self.admits(stop) {
                    self.keep(candidate);
                }
            }
        }
    }

    /// The site whose reading now would say most about drift.
    pub fn oldest_site(&self) -> Option<Candidate> {
        let (data, state) = (self.surrogate.set.data, self.surrogate.set.state);
        let is_usable = |&k: &usize| {
            let x = &data.sites[k].mean.x;
            state.transform.is_one_move(&state.last_applied, x) && data.find(x) == Some(k)
        };
        let mut sites: Vec<usize> = (0..data.sites.len()).filter(is_usable).collect();
        sites.sort_by(|&k, &l| data.sites[k].mean.time.total_cmp(&data.sites[l].mean.time));
        let has_room = |k: &usize| self.surrogate.is_safe_site(*k, CHECK_CONFIDENCE);
        sites.into_iter().filter(has_room).find_map(|k| self.admits_site(k))
    }

    fn admits_site(&self, k: usize) -> Option<Candidate> {
        let (x, state) = (&self.surrogate.set.data.sites[k].mean.x, self.surrogate.set.state);
        self.admits(x.clone()).filter(|_| state.dials.snap(x, &state.bounds) == *x)
    }

    /// Rounding to the dials can spoil a step. Mends the best by turning one or two dials a notch.
    pub fn add_grid_neighbours(&mut self) {
        let (set, fits) = (&self.surrogate.set, &self.surrogate.fits);
        if !set.state.dials.are_present() {
            return;
        }
        let objective =
            |at: &mut Features| fits[0].mean(at) + self.subproblem.back_off.penalty(fits, at);
        let mut at = Features::default();
        for _ in 0..GRID_MOVES {
            let steps = self.found.iter().map(|candidate| &candidate.u);
            let valued = steps.map(|u| (objective(at.move_to(u.as_slice())), u));
            let Some((level, best)) = valued.min_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            let better = |u: Vector| {
                let value = objective(at.move_to(u.as_slice()));
                let is_kept = |fit: &Fit| fit.mean(&mut at) < ON_LIMIT * norm(fit.gradient());
                (value < level && fits[1..].iter().all(is_kept)).then_some((value, u))
            };
            let mut near: Vec<(f64, Vector)> =
                neighbours(best, &set.grid_steps).filter_map(better).collect();
            near.sort_by(|left, right| left.0.total_cmp(&right.0));
            let is_new =
                |candidate: &Candidate| self.found.iter().all(|other| other.x != candidate.x);
            match near
                .iter()
                .take(GRID_NEIGHBOURS)
                .find_map(|(_, u)| self.admits(set.point(u.as_slice())).filter(is_new))
            {
                Some(better) => self.keep(better),
                None => return,
            }
        }
    }
}

fn both_ways(variables: &[usize]) -> impl Iterator<Item = (usize, f64)> {
    variables.iter().flat_map(|&j| [(j, 1.0), (j, -1.0)])
}

/// All `items`, or a run of them from a random place that is on average `count` long.
fn some_of<'a, T>(
    items: &'a [T],
    count: f64,
    random: &mut Random,
) -> impl Iterator<Item = &'a T> + use<'a, T> {
    let (first, count) = if count < items.len() as f64 {
        (random.index(items.len()), (count + random.uniform()) as usize)
    } else {
        (0, items.len())
    };
    items.iter().cycle().skip(first).take(count)
}
