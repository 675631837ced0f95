//! Points that are safe to measure next: steps toward the target, probes around the centre, and
//! sites to repeat. Each has passed `admits`, at the very position of the dials that it asks for.

use super::lattice::neighbours;
use super::subproblem::{Subproblem, Target};
use super::surrogate::Surrogate;
use super::trust_region::TrustRegion;
use super::tuning::*;
use crate::problem::Random;
use crate::problem::Vector;
use crate::safety::bound::affine;
use crate::subproblem::{Metric, dot, norm};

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
    pub found: Vec<Candidate>,
}

impl<'a> Candidates<'a> {
    pub fn new(
        surrogate: &'a Surrogate<'a>,
        subproblem: &'a Subproblem<'a>,
        region: &'a TrustRegion,
        actuation_error: Vector,
    ) -> Self {
        Self { surrogate, subproblem, region, actuation_error, found: Vec::new() }
    }

    /// Constraint i's upper bound, with room for a setting that lands a little off.
    fn upper_bound(&self, i: usize, u: &Vector) -> f64 {
        let slopes = self.surrogate.fits[i].gradient().iter().zip(&self.actuation_error);
        let room: f64 = slopes.map(|(slope, actuation_error)| slope.abs() * actuation_error).sum();
        self.surrogate.upper_bound_down_to(i, u.as_slice(), -room) + room
    }

    /// The point of the dials nearest to the step's end, if that may be asked for.
    fn admits(&self, u: &Vector) -> Option<Candidate> {
        self.admits_point(self.surrogate.set.point(u))
    }

    fn admits_point(&self, x: Vector) -> Option<Candidate> {
        let (surrogate, set) = (self.surrogate, &self.surrogate.set);
        let (u, site) = (set.step_to(&x), set.data.find(&x));
        if !self.region.allow(&x, surrogate)
            || site.is_none() && !self.region.contains(&u, &set.grid_steps)
        {
            return None;
        }
        let mut bounds = [vec![f64::INFINITY], set.state.transform.known_values(&x)].concat();
        if !bounds[1..].iter().all(|value| *value <= 0.0) {
            return None;
        }
        bounds.resize(surrogate.fits.len(), f64::INFINITY);
        for &i in surrogate.working_set.iter().filter(|&&i| !set.state.is_known(i)) {
            let bound = site
                .map_or_else(|| self.upper_bound(i, &u), |k| surrogate.site_bound(i, k, REVISIT));
            let bound = if bound > 0.0 { set.state.bound_on_grid(i, &x, bound) } else { bound };
            bounds[i] = Some(bound).filter(|bound| *bound <= 0.0)?;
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
        if !is_lost_in_error && self.found.iter().all(|other| other.x != candidate.x) {
            self.found.push(candidate);
        }
    }

    /// Keeps the step, or about as much of it as is safe. True if it is all of it.
    pub fn cut_back(&mut self, u: &Vector) -> bool {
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
        for _ in 0..if is_whole { 0 } else { BISECTIONS } {
            let middle = (safe * barred).sqrt();
            match self.admits(&(base + middle * u)) {
                Some(farther) => (safe, candidate) = (middle, farther),
                None => barred = middle,
            }
        }
        self.keep(candidate);
        is_whole
    }

    /// Minimizes a model, holding each limit back by what its upper bound was found to need.
    fn approach(&mut self, gradient: &[f64], metric: &Metric, attempts: usize) {
        let mut planes = self.subproblem.planes();
        planes[0] = affine(gradient);
        for _ in 0..attempts {
            let Some((u, _)) = self.subproblem.solve(&planes, metric) else { return };
            if self.cut_back(&u) {
                return;
            }
            for &i in &self.surrogate.working_set {
                let upper_bound = self.upper_bound(i, &u);
                if upper_bound > 0.0 {
                    let reserve =
                        upper_bound - dot(self.surrogate.fits[i].plane(), &affine(u.as_slice()));
                    let held = self.surrogate.fits[i].plane()[0]
                        + reserve
                        + MARGIN_RESERVE * reserve.abs();
                    planes[i][0] = held.max(planes[i][0]);
                }
            }
        }
    }

    pub fn add_steps(&mut self, targets: &[Target]) {
        let gradient = self.surrogate.fits[0].gradient();
        let slope = norm(gradient) / targets[0].u.norm();
        let damping = targets[0].damping;
        for damping in STEP_DAMPINGS
            .map(|factor| factor * damping)
            .into_iter()
            .chain(SLOPE_DAMPINGS.map(|factor| factor * slope))
        {
            if let Some(metric) = self.subproblem.metric(damping) {
                self.approach(gradient, &metric, STEP_ATTEMPTS);
            }
        }
        for target in targets {
            self.cut_back(&target.u);
        }
    }

    /// Both ways along each variable, turned inward where a limit is in the way.
    pub fn add_probes(&mut self, lengths: &[f64], random: &mut Random) {
        let set = &self.surrogate.set;
        let (size, metric) =
            (self.actuation_error.len(), Metric::identity(self.actuation_error.len()));
        for (j, sign) in (0..size).flat_map(|j| [(j, 1.0), (j, -1.0)]) {
            let least = set.grid_steps[j].max(2.0 * self.actuation_error[j]);
            for length in lengths {
                let mut wish = vec![0.0; size];
                wish[j] = -sign
                    * (length * (PROBE_JITTER[0] + PROBE_JITTER[1] * random.uniform())).max(least);
                self.approach(&wish, &metric, PROBE_ATTEMPTS);
            }
        }
    }

    /// Along each variable from a site with more room than the centre, which may have none.
    pub fn add_side_probes(&mut self, length: f64, random: &mut Random) {
        let (set, fits) = (&self.surrogate.set, &self.surrogate.fits);
        let room = |u: &Vector| {
            (self.surrogate.working_set.iter().filter(|&&i| !set.state.is_known(i)))
                .map(|&i| -fits[i].mean(u.as_slice()) / norm(fits[i].gradient()))
                .fold(f64::INFINITY, f64::min)
        };
        let least = 2.0 * room(&set.members[0].1).max(0.0);
        let roomy: Vec<&Vector> =
            set.members.iter().map(|(_, u)| u).filter(|u| room(u) > least).collect();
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
        let set = &self.surrogate.set;
        let mut members: Vec<_> = set.members.iter().collect();
        members[1..].sort_by_key(|(k, _)| std::cmp::Reverse((set.data.sites[*k].mean.repeats, *k)));
        for (k, _) in members
            .into_iter()
            .take(REPEAT_CANDIDATES[0] * self.actuation_error.len() + REPEAT_CANDIDATES[1])
        {
            if let Some(candidate) = self.admits_site(*k) {
                self.keep(candidate);
            }
        }
    }

    /// Straight back within the margins for drift.
    pub fn add_retreat(&mut self) {
        let size = self.actuation_error.len();
        self.approach(&vec![0.0; size], &Metric::identity(size), STEP_ATTEMPTS);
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
                if let Some(candidate) = self.admits_point(stop) {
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
        self.admits_point(x.clone()).filter(|_| state.dials.snap(x, &state.bounds) == *x)
    }

    /// Rounding to the dials can spoil a step. Mends the best by turning one or two dials a notch.
    pub fn add_grid_neighbours(&mut self) {
        let (set, fits) = (&self.surrogate.set, &self.surrogate.fits);
        let objective = |u: &Vector| {
            fits[0].mean(u.as_slice()) + self.subproblem.back_off.penalty(fits, u.as_slice())
        };
        for _ in 0..GRID_MOVES {
            let steps = self.found.iter().map(|candidate| &candidate.u);
            let Some(best) = steps.min_by(|a, b| objective(a).total_cmp(&objective(b))) else {
                return;
            };
            let mut near: Vec<(f64, Vector)> =
                neighbours(best, &set.grid_steps).map(|u| (objective(&u), u)).collect();
            let level = objective(best);
            near.retain(|(value, u)| {
                *value < level
                    && fits[1..]
                        .iter()
                        .all(|fit| fit.mean(u.as_slice()) < ON_LIMIT * norm(fit.gradient()))
            });
            near.sort_by(|left, right| left.0.total_cmp(&right.0));
            let is_new =
                |candidate: &Candidate| self.found.iter().all(|other| other.x != candidate.x);
            match near.iter().take(GRID_NEIGHBOURS).find_map(|(_, u)| self.admits(u).filter(is_new))
            {
                Some(better) => self.keep(better),
                None => return,
            }
        }
    }
}
