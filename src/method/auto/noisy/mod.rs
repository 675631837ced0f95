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
mod initial_design;
mod lattice;
mod sample_set;
mod scaling;
mod selection;
mod subproblem;
mod surrogate;
mod trust_region;
mod tuning;

use back_off::BackOff;
use data_set::DataSet;
use fit::{Fit, Hyperparameters};
use initial_design::InitialDesign;
use sample_set::SampleSet;
use scaling::Scaling;
use selection::{Selection, select};
use surrogate::Surrogate;
use trust_region::TrustRegion;
use tuning::*;

use crate::history::{Observation, Origin};
use crate::method::{Context, Next, Shape, Stop, Wall};
use crate::problem::wording::rounded;
use crate::problem::{Error, Matrix, Sample, Vector};
use crate::safety::State;
use crate::safety::bound::{Bound, UNKNOWN};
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
    back_off: BackOff,
    /// The objective at the last clear gain, and how many samples had been taken then.
    last_gain: (f64, usize),
    /// Since which sample nothing worth the noise has been in sight.
    quiet_since: Option<usize>,
}

impl Noisy {
    /// `start` is the first point of the history that still holds.
    pub fn new(caution: f64, start: &Sample, state: &State) -> Result<Self, Error> {
        if state.dimension() > MOST_VARIABLES || state.constraints().len() > MOST_CONSTRAINTS {
            return Err(Error::new(format!(
                "With noise or dial steps, auto takes {MOST_VARIABLES} free variables and \
                 {MOST_CONSTRAINTS} constraints. lb-sgd takes noise on larger problems."
            )));
        }
        Ok(Self {
            caution,
            data: DataSet::new(start),
            scales: Scaling::new(state),
            region: TrustRegion::new(),
            centre: 0,
            hyperparameters: Vec::new(),
            fits: Vec::new(),
            admitted: Vec::new(),
            back_off: BackOff::default(),
            last_gain: (state.iterate.f[0], state.iterate.id + 1),
            quiet_since: None,
        })
    }

    pub fn begin(&mut self, context: &mut Context) -> Next {
        // It asks for no derivatives, so safety needs L after all, and it keeps no `LocalModel`.
        context.forgo_derivatives();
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
        let mut selection = self.select(&fits, context);
        self.admitted = std::mem::take(&mut selection.admitted);
        self.fits.clone_from(&fits);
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

    /// After a request that was measured without a mishap.
    pub fn advance(&mut self, _: Vec<Sample>, context: &mut Context) -> Next {
        self.region.relax();
        self.begin(context)
    }

    pub fn observe(&mut self, observation: &Observation, context: &mut Context) {
        let (reading, asked) = (&observation.sample, observation.asked());
        let step = &reading.x - &self.data.sites[self.centre].mean.x;
        let distance = step.component_div(&self.scales.lengths).norm();
        if reading.failed() && observation.origin == Origin::Earlier {
            return;
        } else if reading.failed() {
            return self.region.exclude(&reading.x, distance);
        }
        let k = self.data.add(reading, asked == Some(&reading.x));
        context.report_scatter(&self.data.scatter, self.data.repeats);
        let Some(asked) = asked else { return };
        self.region.note_displacement(&reading.x - asked);
        let mean = &self.data.sites[k].mean;
        if context.noise.violations(mean).next().is_some() {
            self.region.exclude(&reading.x, distance);
        }
        self.region.alarm =
            context.constraints().find(|&i| mean.f[i] > 0.0).map(|i| (mean.x.clone(), i));
    }

    pub fn bound_at<'a>(&'a self, x: &Vector, state: &'a State) -> Bound<'a> {
        if self.fits.is_empty() {
            return state.taylor_bound(x, None);
        }
        let (surrogate, x) = (self.surrogate(self.fits.clone(), state), x.clone());
        let admitted =
            self.admitted.iter().find(|(point, _)| *point == x).map(|(_, bounds)| bounds);
        Box::new(move |i, enough| {
            // A slab program that starts elsewhere may end a little higher than it did then.
            let high = admitted.map_or(f64::INFINITY, |bounds| bounds[i]);
            let range = if high <= enough { UNKNOWN } else { surrogate.range(i, &x, enough) };
            [range[0].min(high), range[1].min(high)]
        })
    }

    fn sample_set<'a>(&'a self, state: &'a State) -> SampleSet<'a> {
        SampleSet::new(&self.data, self.centre, &self.scales.lengths, state)
    }

    fn surrogate<'a>(&'a self, fits: Vec<Fit>, state: &'a State) -> Surrogate<'a> {
        Surrogate::new(self.sample_set(state), fits)
    }

    fn refit(&self, state: &State) -> Vec<Fit> {
        let sample_set = self.sample_set(state);
        self.hyperparameters
            .iter()
            .enumerate()
            .map(|(i, hyperparameters)| sample_set.fit(i, *hyperparameters))
            .collect()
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
        for i in self.surrogate(fits.clone(), context).proof.contradicted() {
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
        let mut random = context.notes.random.clone();
        let selection = loop {
            let surrogate = self.surrogate(fits.to_vec(), context);
            let selection =
                select(&surrogate, &self.region, &self.back_off.multipliers, repeats, &mut random);
            if self.region.alarm.take().is_none() || selection.request.is_some() {
                break selection;
            }
        };
        context.notes.random = random;
        selection
    }

    /// The request, unless it is time to stop.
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
        match selection.request {
            Some(request) if !is_quiet && !is_idle => Ok(request),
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
