//! The engine for readings that are noisy, or variables that move in steps.
//!
//! Before each request it fits every function to the readings so far, moves its centre to the best
//! safe site, and asks for the safe point whose reading is worth most. Comments cite the formulas
//! (N1) and on of docs/algorithm.md.

mod acquisition;
mod back_off;
mod candidates;
mod data_set;
mod fit;
mod ground;
mod initial_design;
mod lattice;
mod margin;
mod revisits;
mod sample_set;
mod scaling;
mod screening;
mod selection;
mod subproblem;
mod surrogate;
mod trust_region;
mod tuning;
mod wariness;

use back_off::BackOff;
use data_set::{DataSet, Site};
use fit::{Fit, Hyperparameters};
use initial_design::{InitialDesign, stuck_dials};
use sample_set::{SampleSet, most_members};
use scaling::Scaling;
use screening::{Forecast, Screening, disagreements};
use selection::{Purpose, Selection, select};
use surrogate::Surrogate;
use trust_region::TrustRegion;
use tuning::*;
use wariness::{Behaviour, Misses, Wariness};

use crate::history::{Observation, Origin};
use crate::method::{Context, Next, Request, Shape, Stop, Wall};
use crate::problem::wording::rounded;
use crate::problem::{Error, Matrix, Sample, Vector};
use crate::safety::bound::{Bound, UNKNOWN};
use crate::safety::{Guarantee, State};
use crate::subproblem::norm;

#[derive(Clone, Debug)]
pub struct Noisy {
    caution: f64,
    data: DataSet,
    scales: Scaling,
    region: TrustRegion,
    /// The site around which functions are fitted.
    centre: usize,
    /// For each function. Empty until the first fit.
    hyperparameters: Vec<Hyperparameters>,
    /// Those behind the latest request, and the upper bounds by which each of its points was admitted.
    fits: Vec<Fit>,
    admitted: Vec<(Vector, Vec<f64>)>,
    /// The time at which both hold.
    fitted_for: f64,
    /// The remote constraints that have lately barred a point, each with the number of that sample.
    barriers: Vec<(usize, usize)>,
    screening: Screening,
    misses: Vec<Misses>,
    wariness: Vec<Wariness>,
    back_off: BackOff,
    /// The objective at the last clear gain, and how many samples had been taken then.
    last_gain: (f64, usize),
    /// Since which sample nothing worth the noise has been in sight.
    quiet_since: Option<usize>,
    /// The rates of drift by which the readings were sorted into sites.
    rates: Vector,
    /// Readings that were set aside because later ones at their points agreed against them.
    overruled: Vec<usize>,
}

impl Noisy {
    pub fn can_fit(state: &State) -> bool {
        state.dimension() <= MOST_VARIABLES && state.constraints().len() <= MOST_CONSTRAINTS
    }

    /// `start` is the first point of the history that still holds.
    pub fn new(caution: f64, start: &Sample, state: &State) -> Result<Self, Error> {
        if !Self::can_fit(state) {
            return Err(Error::new(format!(
                "With noise, drift or dial steps, auto takes {MOST_VARIABLES} free variables and \
                 {MOST_CONSTRAINTS} constraints. lb-sgd takes noise on larger problems."
            )));
        }
        Ok(Self {
            caution,
            data: DataSet::new(start),
            scales: Scaling::new(state),
            region: TrustRegion::new(state.dimension()),
            centre: 0,
            hyperparameters: Vec::new(),
            fits: Vec::new(),
            admitted: Vec::new(),
            fitted_for: start.time,
            misses: vec![Misses::default(); start.f.len()],
            wariness: Vec::new(),
            barriers: Vec::new(),
            screening: Screening::default(),
            back_off: BackOff::default(),
            last_gain: (state.iterate.f[0], state.iterate.id + 1),
            quiet_since: None,
            rates: state.drift.rates.clone(),
            overruled: Vec::new(),
        })
    }

    pub fn begin(&mut self, context: &mut Context) -> Next {
        // It asks for no derivatives, so safety needs L after all, and it keeps no `LocalModel`.
        context.forgo_derivatives();
        self.follow_drift(context);
        // It was admitted a moment ago, and nothing has been believed since to say otherwise.
        let is_admitted = |x: &&Vector| {
            let is_kept =
                |i: usize| context.is_known(i) || self.bound_at(x, context)(i, 0.0)[1] <= 0.0;
            self.admitted.iter().any(|(point, _)| point == *x)
                && (!context.drift.is_present() || context.constraints().all(is_kept))
        };
        if let Some(x) =
            self.screening.awaited().filter(is_admitted).filter(|_| self.region.alarm.is_none())
        {
            return Ok(Request::probes(vec![x.clone()]));
        }
        context.notes.set_aside.extend(self.screening.give_up());
        if self.data.sites.len() == 1 && self.data.repeats == 0 {
            let stuck = stuck_dials(context);
            let remedy = "Give \"lipschitz\" by variable, or as it holds within the limits, or leave it out.";
            if stuck.len() == context.dimension() {
                return Err(Stop::Stalled(format!(
                    "By \"lipschitz\", a single step of any dial could break a limit. {} {remedy}",
                    stuck[0]
                )));
            }
            let findings = &mut context.notes.findings;
            let news = stuck
                .into_iter()
                .map(|cause| format!("{cause} That dial cannot move from the start. {remedy}"));
            findings
                .extend(news.filter(|sentence| !findings.contains(sentence)).collect::<Vec<_>>());
        }
        let Self { data, centre, region, caution, .. } = self;
        let design = InitialDesign {
            data,
            centre: *centre,
            scales: &self.scales.lengths,
            region,
            caution: *caution,
        };
        if let Some(request) = design.next(context) {
            self.fits.clear();
            self.last_gain.1 = context.history.samples()
                + request.as_ref().map_or(0, |request| request.points.len());
            return request;
        }
        let fits = self.review(context);
        self.publish_constants(&fits, context);
        self.wariness = self.assess(&fits, context);
        let mut selection = self.select(&fits, context);
        self.admitted = std::mem::take(&mut selection.admitted);
        self.fits.clone_from(&fits);
        self.fitted_for = context.drift.due;
        self.sketch(&fits, &selection, context);
        self.back_off.clone_from(&selection.back_off);
        context.notes.multipliers = Some(Vector::from_column_slice(&self.back_off.multipliers));
        match self.conclude(selection, fits[0].plane()[0], context.history.samples(), context) {
            Err(_) if self.scales.widen(&fits, context) => {
                (self.hyperparameters, self.quiet_since) = (Vec::new(), None);
                self.begin(context)
            }
            next => next,
        }
    }

    /// After a request that was measured without a setback.
    pub fn advance(&mut self, _: Vec<Sample>, context: &mut Context) -> Next {
        self.region.relax();
        self.begin(context)
    }

    pub fn observe(&mut self, observation: &Observation, context: &mut Context) {
        let (reading, asked) = (&observation.sample, observation.asked());
        let step = &reading.x - &self.data.sites[self.centre].mean.x;
        let distance = step.component_div(&self.scales.lengths).norm();
        if reading.failed() {
            if observation.origin != Origin::Earlier {
                context.notes.set_aside.extend(self.screening.give_up());
                self.region.exclude(&reading.x, distance);
            }
            return;
        }
        if let Some(asked) = asked {
            // A value that has been applied before says nothing of how new ones land.
            let is_new = |&j: &usize| self.data.sites.iter().all(|site| site.mean.x[j] != asked[j]);
            self.region.note_displacements(
                (0..asked.len()).filter(is_new).map(|j| (j, reading.x[j] - asked[j])),
            );
            if *asked != reading.x {
                context.notes.set_aside.extend(self.screening.give_up());
            }
        }
        let is_answer = asked == Some(&reading.x);
        // Until every slope has been measured, a forecast is no ground for doubt.
        let can_forecast = !self.fits.is_empty() && self.data.sites.len() > context.dimension();
        // A proof allows for any drift within its rate, and the fits only for a steady one.
        let is_left_to_proof =
            context.drift.is_present() && context.guarantee() > Guarantee::Estimated;
        let forecast = (is_answer && can_forecast && !is_left_to_proof)
            .then(|| self.forecast(&reading.x, context));
        let verdict = self.screening.screen(reading.values_only(), forecast, context);
        let is_overruled = |&k: &usize| {
            let earlier = &self.data.sites[k];
            let is_alone = earlier.mean.repeats == 1 && earlier.is_fresh(reading.time, context);
            verdict.is_confirmed
                && is_alone
                && disagreements(&earlier.mean, reading, context).next().is_some()
        };
        let mut overruled = self.data.find(&reading.x).filter(is_overruled);
        context
            .notes
            .set_aside
            .retain(|id| verdict.believed.iter().all(|believed| believed.id != *id));
        context.notes.set_aside.extend(verdict.set_aside);
        for believed in verdict.believed {
            self.believe(&believed, is_answer, overruled.take(), context);
            let mean = &self.data.sites[self.data.find(&believed.x).unwrap_or(0)].mean;
            if asked.is_some() {
                if context.noise.violations(mean).next().is_some() {
                    self.region.exclude(&believed.x, distance);
                }
                self.region.alarm =
                    context.constraints().find(|&i| mean.f[i] > 0.0).map(|i| (mean.x.clone(), i));
            }
        }
    }

    fn forecast(&self, x: &Vector, state: &State) -> Forecast {
        let set = self.sample_set(state);
        let u = set.step_to(x);
        let (u, distance) = (u.as_slice(), set.departure(u.as_slice()).gap.distance);
        let each = |of: &dyn Fn(usize, &Fit) -> f64| {
            Vector::from_fn(self.fits.len(), |i, _| of(i, &self.fits[i]))
        };
        let size = |i: usize, fit: &Fit| norm(fit.gradient()) + self.data.sites[0].mean.f[i].abs();
        Forecast {
            means: each(&|_, fit| fit.mean(u)),
            deviations: each(&|_, fit| fit.deviation(u)),
            leeway: each(&|i, fit| PLAUSIBLE_SLOPE * size(i, fit) * distance),
            since: self.fitted_for - (state.dimension() + 1) as f64 * state.drift.interval(),
        }
    }

    /// `overruled` is the site whose only reading this one replaces.
    fn believe(
        &mut self,
        reading: &Sample,
        was_asked: bool,
        overruled: Option<usize>,
        context: &mut Context,
    ) {
        self.compare_with_forecast(reading, context);
        match overruled {
            Some(k) => {
                context.notes.set_aside.insert(self.data.sites[k].mean.id);
                self.overruled.push(self.data.sites[k].mean.id);
                self.data.replace(k, reading, context);
            }
            None => self.data.add(reading, was_asked, context),
        }
        if context.is_changing() {
            self.centre = self.data.forget_oldest(SITES_KEPT * most_members(context), self.centre);
        }
        self.data.report_scatter(context);
        for i in context.constraints().filter(|&i| self.misses[i].count >= CORNER_MISSES) {
            context.report_corner(i);
        }
    }

    pub fn bound_at<'a>(&'a self, x: &Vector, state: &'a State) -> Bound<'a> {
        if self.fits.is_empty() {
            return state.taylor_bound(x, None);
        }
        let (surrogate, x) = (self.surrogate(self.fits.clone(), state), x.clone());
        let admitted =
            self.admitted.iter().find(|(point, _)| *point == x).map(|(_, bounds)| bounds);
        Box::new(move |i, enough| {
            let drift = state.drift.between(i, self.fitted_for, state.drift.due);
            // A slab program that starts elsewhere may end a little higher than it did then.
            let high = admitted.map_or(f64::INFINITY, |bounds| bounds[i] + drift);
            let range =
                if high <= enough { UNKNOWN } else { surrogate.range(i, &x, enough - drift) };
            [(range[0] - drift).min(high), (range[1] + drift).min(high)]
        })
    }

    fn sample_set<'a>(&'a self, state: &'a State) -> SampleSet<'a> {
        SampleSet::new(&self.data, self.centre, &self.scales.lengths, state)
    }

    fn surrogate<'a>(&'a self, fits: Vec<Fit>, state: &'a State) -> Surrogate<'a> {
        Surrogate::new(self.sample_set(state), fits, &self.wariness)
    }

    fn refit(&self, state: &State) -> Vec<Fit> {
        self.sample_set(state).fits(&self.hyperparameters)
    }

    /// Reports drift that the revisits show. When a rate is raised, by them or by the gate, the readings
    /// are sorted into sites anew.
    fn follow_drift(&mut self, context: &mut Context) {
        let measured: Vec<usize> = context.transform.measured(0..self.rates.len()).collect();
        let trends: Vec<_> =
            measured.iter().map(|&i| self.data.revisits.trend(i, context)).collect();
        let is_proof = context.guarantee() > Guarantee::Estimated;
        let needed = if is_proof { DRIFT_AGAINST_PROOF } else { CONFIRMED_DRIFT };
        if trends.iter().any(|trend| trend.significance > needed) {
            // Once the plant is known to drift, a suspicion is enough.
            let suspects = measured
                .into_iter()
                .zip(trends)
                .filter(|(_, trend)| trend.significance > SUSPECTED_DRIFT / 2.0);
            suspects.for_each(|(i, trend)| context.report_drift(i, trend.rate));
        }
        let history = context.history;
        let Some(start) = history.start().filter(|_| self.rates != context.drift.rates) else {
            return;
        };
        self.rates.clone_from(&context.drift.rates);
        for id in self.overruled.drain(..).chain(self.screening.give_up()) {
            context.notes.set_aside.remove(&id);
        }
        self.data = DataSet::new(start);
        for Observation { sample, origin, .. } in
            history.current().filter(|seen| !std::ptr::eq(&seen.sample, start))
        {
            if !(sample.failed()
                || origin.is_sample() && context.notes.set_aside.contains(&sample.id))
            {
                self.data.add(sample, origin.was_asked(), context);
            }
        }
        self.data.report_scatter(context);
        self.centre = self.data.find(&context.iterate.x).unwrap_or(0);
        self.misses.fill(Misses::default());
        (self.hyperparameters, self.fits, self.admitted) = Default::default();
    }

    /// Takes in the latest readings: tunes the fits, checks the constants, names the best site, and
    /// moves the centre. Returns the fits around it.
    fn review(&mut self, context: &mut Context) -> Vec<Fit> {
        let sample_set = self.sample_set(context);
        let tuned = |i: usize| {
            sample_set.hyperparameters(i, self.hyperparameters.get(i).copied(), self.caution)
        };
        self.hyperparameters = (0..context.iterate.f.len()).map(tuned).collect();
        let fits = self.refit(context);
        let surrogate = self.surrogate(fits.clone(), context);
        for i in surrogate.proof.contradicted(&surrogate.working_set) {
            let widest = self.scales.lengths.max();
            context.report_contradiction(i);
            context.report_derivatives(i, 0.0, fits[i].hessian().amax() / (widest * widest));
        }

        let surrogate = self.surrogate(fits, context);
        let centre = surrogate.best_site(CENTRE_DEVIATIONS, REVISIT, &self.back_off);
        let best = surrogate.best_site(BEST_DEVIATIONS, 1.0, &BackOff::default());
        let best = Sample { f: surrogate.values_at(best), ..self.data.sites[best].mean.clone() };
        let (fits, mean) = (surrogate.fits, self.data.sites[centre].mean.clone());
        let has_moved = std::mem::replace(&mut self.centre, centre) != centre;
        if has_moved {
            self.scales.follow(&mean.x);
            context.accept(mean);
        } else {
            context.remeasure(mean);
        }
        context.nominate(best);
        if has_moved { self.refit(context) } else { fits }
    }

    fn compare_with_forecast(&mut self, reading: &Sample, state: &State) {
        if self.fits.is_empty() {
            return;
        }
        let set = self.sample_set(state);
        let u = set.step_to(&reading.x);
        let distance = set.departure(u.as_slice()).gap.distance;
        let deviation =
            |i: usize| norm(&[self.fits[i].deviation(u.as_slice()), set.variance(i, 1).sqrt()]);
        let deviations: Vec<f64> = (0..self.fits.len()).map(deviation).collect();
        for i in state.constraints().filter(|&i| !state.is_known(i)) {
            self.misses[i].note(
                reading.f[i] - self.fits[i].mean(u.as_slice()),
                deviations[i],
                distance,
                self.wariness.get(i).map_or(0.0, |wariness| wariness.corner(distance)),
            );
        }
    }

    fn assess(&self, fits: &[Fit], state: &State) -> Vec<Wariness> {
        let set = self.sample_set(state);
        let (start, multipliers) = (&self.data.sites[0].mean, &self.back_off.multipliers);
        let binding = multipliers.iter().filter(|multiplier| **multiplier > 0.0).count();
        let spare_gain =
            SPARE_GAIN * (start.f[0] - fits[0].plane()[0]).max(0.0) / binding.max(1) as f64;
        let distance =
            |site: &Site| (&site.mean.x - &start.x).component_div(&self.scales.lengths).norm();
        let extent = self.data.sites.iter().map(distance).fold(f64::MIN_POSITIVE, f64::max);
        let assess = |(i, fit): (usize, &Fit)| {
            let lowest = self.data.sites.iter().map(|site| site.mean.f[i]).fold(0.0, f64::min);
            let multiplier =
                i.checked_sub(1).and_then(|k| multipliers.get(k)).copied().unwrap_or(0.0);
            let spare = if multiplier > 0.0 { spare_gain / multiplier } else { f64::INFINITY };
            let highest = self.data.sites.iter().map(|site| site.mean.f[i]).fold(lowest, f64::max);
            let seen = Behaviour {
                first_slack: start.f[i].abs(),
                height: (fit.plane()[0] - lowest).max(0.0),
                slope: norm(fit.gradient()),
                mean_slope: (highest - lowest) / extent,
                spare_slack: spare,
                noise: set.variance(i, 1).sqrt(),
                is_straight: set.is_planar(i, fit),
                misses: self.misses[i],
                round: state.dimension() + 1,
            };
            Wariness::new(&seen, self.caution)
        };
        fits.iter().enumerate().map(assess).collect()
    }

    /// For the model of rounding, and for the report.
    fn publish_constants(&self, fits: &[Fit], context: &mut Context) {
        let scales = &self.scales.lengths;
        let slopes =
            Matrix::from_fn(scales.len(), fits.len(), |j, i| fits[i].gradient()[j] / scales[j]);
        context.report_gradients(&[], &slopes);
        let estimate =
            |i: usize, _| fits[i].hyperparameters.curvature / (scales.min() * scales.min());
        context.report_smoothness(Vector::from_fn(fits.len(), estimate));
        context.prove_near(&(PROOF_RADIUS * scales));
    }

    fn select(&mut self, fits: &[Fit], context: &mut Context) -> Selection {
        // The longer gains stay away, the more a reading must be repeated to show anything new.
        let repeats = 1
            + (context.history.samples() - self.last_gain.1)
                / (PATIENCE * (context.dimension() + 1));
        let samples = context.history.samples();
        let can_hide_drift = context.formulas.is_none()
            && (context.is_changing()
                || context.noise.is_present() && !context.noise.is_repeatable);
        let is_check = can_hide_drift && self.data.revisits.is_check_due(samples, context);
        let purpose = if is_check { Purpose::Check } else { Purpose::Search { repeats } };
        let mut random = context.notes.random.clone();
        let memory = BARRIER_ROUNDS * (context.dimension() + 1);
        self.barriers.retain(|(_, sample)| sample + memory > samples);
        let selection = loop {
            let mut surrogate = self.surrogate(fits.to_vec(), context);
            surrogate.include(self.barriers.iter().map(|(i, _)| *i));
            let mut selection =
                select(&surrogate, &self.region, &self.back_off.multipliers, purpose, &mut random);
            let barriers: Vec<usize> = selection
                .admitted
                .iter_mut()
                .flat_map(|(x, bounds)| surrogate.complete(x, bounds))
                .collect();
            if !barriers.is_empty() {
                self.barriers.extend(barriers.into_iter().map(|i| (i, samples)));
            } else if self.region.alarm.take().is_none() || selection.request.is_some() {
                break selection;
            }
        };
        context.notes.random = random;
        selection
    }

    /// The request, unless it is time to stop: (N10).
    fn conclude(
        &mut self,
        selection: Selection,
        objective: f64,
        samples: usize,
        state: &State,
    ) -> Next {
        let weights = std::iter::once(&1.0).chain(&self.back_off.multipliers);
        let noise_levels = weights.enumerate().map(|(i, weight)| {
            weight * (state.noise.sigma[i] + FLOOR_ROUNDINGS * state.rounding.of(i))
        });
        let noise_level = norm(&noise_levels.collect::<Vec<f64>>());
        let fall = (self.data.sites[0].mean.f[0] - objective).abs();
        let floor = (noise_level / 2.0).max(LEAST_FLOOR * fall);
        let round = state.dimension() + 1;
        if objective < self.last_gain.0 - CLEAR_GAIN * floor {
            self.last_gain = (objective, samples);
        }
        self.quiet_since =
            (selection.predicted_reduction < floor).then(|| self.quiet_since.unwrap_or(samples));
        let is_quiet = self
            .quiet_since
            .is_some_and(|since| samples >= since + 2 * round + since / QUIET_SHARE);
        let is_idle = !state.noise.is_present() && samples > self.last_gain.1 + IDLE_ROUNDS * round;
        let (centre, track) = (&state.iterate.x, state.transform.spec.track);
        let can_stay =
            || state.constraints().all(|i| self.bound_at(centre, state)(i, 0.0)[1] <= 0.0);
        let is_away = !state.transform.is_one_move(&state.last_applied, centre);
        match selection.request {
            Some(request) if track || !is_quiet && !is_idle => Ok(request),
            None if state.drift.is_present() && !can_stay() => Err(Stop::Overtaken),
            None if track || is_away => Ok(Request::probes(vec![centre.clone()])),
            None if self.data.sites.len() == 1 => Err(Stop::NoSafeStep),
            _ if state.noise.is_present() && self.quiet_since.is_some() => {
                Err(Stop::Stalled(format!(
                    "The noise floor is reached: what is left to gain nearby seems less than {}.",
                    rounded(floor)
                )))
            }
            _ => Err(Stop::Stalled(
                "No setting nearby that can be shown safe promises a gain.".into(),
            )),
        }
    }

    fn sketch(&self, fits: &[Fit], selection: &Selection, context: &mut Context) {
        let scales = &self.scales.lengths;
        let gradient = |fit: &Fit| Vector::from_column_slice(fit.gradient()).component_div(scales);
        let barrier = |fit: &Fit| Wall { a: gradient(fit), e: 0.0, w: 0.0, c: fit.plane()[0] };
        context.sketch(|| {
            let (barriers, direction) =
                (fits[1..].iter().map(barrier).collect(), selection.target.u.component_mul(scales));
            vec![
                Shape::Guides(barriers),
                Shape::Descent(-gradient(&fits[0])),
                Shape::Direction(direction),
            ]
        });
    }
}
