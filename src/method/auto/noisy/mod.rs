//! The engine for readings that are noisy, or variables that move in steps.
//!
//! Before each request it fits every function to the readings so far, moves its centre to the best
//! safe site, and asks for the safe point whose reading is worth most. Comments cite the formulas
//! (N1) and on of docs/algorithm.md.

mod acquisition;
mod assessment;
mod back_off;
mod candidates;
mod data_set;
mod features;
mod fit;
mod ground;
mod initial_design;
mod lattice;
mod margin;
mod neighbourhood;
mod program;
mod readings;
mod revisits;
mod sample_set;
mod scaling;
mod screening;
mod selection;
mod subproblem;
mod surface;
mod surrogate;
mod termination;
mod trust_region;
mod tuning;
mod wariness;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use back_off::BackOff;
use data_set::DataSet;
use fit::{Fit, Hyperparameters};
use initial_design::{InitialDesign, report_stuck_dials};
use neighbourhood::Neighbourhood;
use sample_set::{SampleSet, most_members};
use scaling::Scaling;
use screening::Screening;
use selection::{Purpose, Selection, select};
use surrogate::Surrogate;
use trust_region::TrustRegion;
use tuning::*;
use wariness::{Misses, Wariness};

use crate::method::{Context, Errand, Next, Request};
use crate::problem::{Error, Matrix, Sample, Vector};
use crate::safety::State;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Noisy {
    caution: f64,
    data: DataSet,
    scales: Scaling,
    region: TrustRegion,
    /// The site around which functions are fitted.
    centre: usize,
    /// As the latest fits saw it. None once a reading has changed the data.
    neighbourhood: Option<Neighbourhood>,
    /// For each function. Empty until the first fit.
    hyperparameters: Vec<Hyperparameters>,
    /// Those behind the latest request, and the upper bounds by which each of its points was admitted.
    fits: Vec<Fit>,
    admitted: Vec<(Vector, Vec<f64>)>,
    /// The time at which both hold.
    fitted_for: f64,
    errand: Option<Errand>,
    /// The remote constraints that have lately barred a point, each with the number of that sample.
    barriers: Vec<(usize, usize)>,
    screening: Screening,
    misses: Vec<Misses>,
    wariness: Vec<Wariness>,
    back_off: BackOff,
    /// The objective at the last clear gain, and how many samples had been taken then.
    last_gain: (f64, usize),
    /// What the latest selections expected to be left, as a running mean.
    gain_in_sight: f64,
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
            neighbourhood: None,
            hyperparameters: Vec::new(),
            fits: Vec::new(),
            admitted: Vec::new(),
            fitted_for: start.time,
            errand: None,
            misses: vec![Misses::default(); start.f.len()],
            wariness: Vec::new(),
            barriers: Vec::new(),
            screening: Screening::default(),
            back_off: BackOff::default(),
            last_gain: (state.iterate.f[0], state.iterate.id + 1),
            gain_in_sight: 0.0,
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
            report_stuck_dials(context)?;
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
        (self.fitted_for, self.errand) = (context.drift.due, selection.errand);
        self.gain_in_sight +=
            (selection.predicted_reduction - self.gain_in_sight) / (context.dimension() + 1) as f64;
        self.back_off.clone_from(&selection.back_off);
        context.notes.multipliers = Some(Vector::from_column_slice(&self.back_off.multipliers));
        self.fits = fits;
        match self.conclude(selection, self.fits[0].plane()[0], context.history.samples(), context)
        {
            Err(_) if self.scales.widen(&self.fits, context) => {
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

    fn sample_set<'a>(&'a self, state: &'a State) -> SampleSet<'a> {
        SampleSet::new(&self.data, self.neighbourhood(state), &self.scales.lengths, state)
    }

    fn neighbourhood(&self, state: &State) -> Cow<'_, Neighbourhood> {
        let (scales, most) = (&self.scales.lengths, most_members(state));
        match self.neighbourhood.as_ref().filter(|near| near.is_for(self.centre, scales, most)) {
            Some(near) => Cow::Borrowed(near),
            None => Cow::Owned(Neighbourhood::new(&self.data, self.centre, scales, most)),
        }
    }

    fn keep_neighbourhood(&mut self, state: &State) {
        self.neighbourhood = Some(self.neighbourhood(state).into_owned());
    }

    fn surrogate<'a>(&'a self, fits: &'a [Fit], state: &'a State) -> Surrogate<'a> {
        Surrogate::new(self.sample_set(state), fits, &self.wariness)
    }

    fn refit(&self, state: &State) -> Vec<Fit> {
        self.sample_set(state).fits(&self.hyperparameters)
    }

    /// Takes in the latest readings: tunes the fits, checks the constants, names the best site, and
    /// moves the centre. Returns the fits around it.
    fn review(&mut self, context: &mut Context) -> Vec<Fit> {
        self.keep_neighbourhood(context);
        let sample_set = self.sample_set(context);
        let tuned = |i: usize| {
            sample_set.hyperparameters(i, self.hyperparameters.get(i).copied(), self.caution)
        };
        self.hyperparameters = (0..context.iterate.f.len()).map(tuned).collect();
        let fits = self.refit(context);
        let surrogate = self.surrogate(&fits, context);
        for i in surrogate.proof.contradicted(&surrogate.working_set) {
            let widest = self.scales.lengths.max();
            context.report_contradiction(i);
            context.report_derivatives(i, 0.0, fits[i].hessian().amax() / (widest * widest));
        }

        let surrogate = self.surrogate(&fits, context);
        let centre = surrogate.best_site(CENTRE_DEVIATIONS, REVISIT, &self.back_off);
        let best = surrogate.best_site(BEST_DEVIATIONS, 1.0, &BackOff::default());
        let best = Sample { f: surrogate.values_at(best), ..self.data.sites[best].mean.clone() };
        let mean = self.data.sites[centre].mean.clone();
        let has_moved = std::mem::replace(&mut self.centre, centre) != centre;
        if has_moved {
            self.scales.follow(&mean.x);
            context.accept(mean);
            self.keep_neighbourhood(context);
        } else {
            context.remeasure(mean);
        }
        context.nominate(best);
        if has_moved { self.refit(context) } else { fits }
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
        // Earlier measurements can end the initial design before the samples that it counted on.
        let samples = context.history.samples();
        let repeats =
            1 + samples.saturating_sub(self.last_gain.1) / (PATIENCE * (context.dimension() + 1));
        let can_hide_drift = context.formulas.is_none()
            && (context.is_changing()
                || context.noise.is_present() && !context.noise.is_repeatable);
        let is_check = can_hide_drift && self.data.revisits.is_check_due(samples, context);
        let purpose = if is_check { Purpose::Check } else { Purpose::Search { repeats } };
        let mut random = context.notes.random.clone();
        let memory = BARRIER_ROUNDS * (context.dimension() + 1);
        self.barriers.retain(|(_, sample)| sample + memory > samples);
        let selection = loop {
            let mut surrogate = self.surrogate(fits, context);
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
}
