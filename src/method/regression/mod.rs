//! What `auto` does when measurements are noisy or the variables move in steps.
//!
//! Before each request it fits every function to the readings so far, moves its centre to the best
//! safe site, and asks for the safe point whose reading is worth most. docs/safety.md has the
//! argument for safety, which involves only `ledger`, `bends`, `envelope` and `outlook`.

mod bends;
mod berth;
mod candidates;
mod chart;
mod choice;
mod envelope;
mod fit;
mod lattice;
mod least_squares;
mod ledger;
mod mishaps;
mod opening;
mod outlook;
mod plan;
mod scales;
mod worth;

use berth::Berth;
use chart::Chart;
use choice::{Choice, choose};
use fit::{Fit, Roughness};
use ledger::Ledger;
use mishaps::Mishaps;
use outlook::Outlook;
use scales::Scales;
use serde::{Deserialize, Serialize};

use super::kit::{Context, Next, Shape, Stop, Wall};
use crate::problem::wording::rounded;
use crate::problem::{Error, Matrix, Sample, Vector};
use crate::subproblem::norm;

/// Each request refits every function, at a cost that grows as the cube of the variables.
const MOST_VARIABLES: usize = 50;
const MOST_CONSTRAINTS: usize = 500;
/// Sites are ranked by the objective's mean plus so many standard deviations: hopefully for the
/// centre, and soberly for the result.
const CENTRE_DEVIATIONS: f64 = 0.5;
const BEST_DEVIATIONS: f64 = 2.0;
/// For so many samples per variable without a clear gain, points are measured once more.
const PATIENCE: usize = 10;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Regression {
    caution: f64,
    ledger: Ledger,
    scales: Scales,
    mishaps: Mishaps,
    /// The site around which functions are fitted.
    centre: usize,
    /// For each function. Empty until the first fit.
    roughness: Vec<Roughness>,
    berth: Berth,
    /// The objective at the last clear gain, and how many samples had been taken then.
    milestone: (f64, usize),
    /// Since which sample nothing worth the noise has been in sight.
    quiet_since: Option<usize>,
}

impl Regression {
    pub fn new(caution: f64, context: &Context) -> Result<Self, Error> {
        if context.dimension() > MOST_VARIABLES || context.constraints().len() > MOST_CONSTRAINTS {
            return Err(Error::new(format!(
                "With noise or dial steps, auto takes {MOST_VARIABLES} free variables and \
                 {MOST_CONSTRAINTS} constraints. lb-sgd takes noise on larger problems."
            )));
        }
        Ok(Self {
            caution,
            ledger: Ledger::new(&context.iterate),
            scales: Scales::new(context),
            mishaps: Mishaps::new(),
            centre: 0,
            roughness: Vec::new(),
            berth: Berth::default(),
            milestone: (context.iterate.f[0], context.samples),
            quiet_since: None,
        })
    }

    pub fn decide(&mut self, context: &mut Context) -> Next {
        // It asks for no derivatives, so safety needs L after all, and it keeps no `LocalModel`.
        (context.has_derivatives, context.model) = (false, None);
        if let Some(request) = self.opening(context) {
            return request;
        }
        let fits = self.review(context);
        self.publish_constants(&fits, context);
        let choice = self.choose(&fits, context);
        self.sketch(&fits, &choice, context);
        self.berth.clone_from(&choice.berth);
        context.multipliers = Some(Vector::from_column_slice(&self.berth.multipliers));
        match self.conclude(choice, fits[0].plane()[0], context) {
            Err(_) if self.scales.widen(&fits, context) => {
                (self.roughness, self.quiet_since) = (Vec::new(), None);
                self.decide(context)
            }
            next => next,
        }
    }

    /// After a request that was measured without a mishap.
    pub fn advance(&mut self, context: &mut Context) -> Next {
        self.mishaps.relax();
        self.decide(context)
    }

    pub fn learn(&mut self, reading: &Sample, asked: Option<&Vector>, context: &mut Context) {
        let step = &reading.x - &self.ledger.sites[self.centre].mean.x;
        let distance = step.component_div(&self.scales.lengths).norm();
        if reading.failed() {
            return self.mishaps.shun(&reading.x, distance);
        }
        let k = self.ledger.add(reading, asked == Some(&reading.x));
        self.ledger.check_noise(context);
        let Some(asked) = asked else { return };
        self.mishaps.note_displacement(&reading.x - asked);
        let mean = &self.ledger.sites[k].mean;
        if context.noise.violations(mean).next().is_some() {
            self.mishaps.shun(&reading.x, distance);
        }
        self.mishaps.alarm =
            context.constraints().find(|&i| mean.f[i] > 0.0).map(|i| (mean.x.clone(), i));
    }

    pub fn ranges_at(&self, x: &Vector, context: &Context) -> Vec<[f64; 2]> {
        if self.roughness.is_empty() {
            return context.ranges_at(x);
        }
        let outlook = self.outlook(self.refit(context), context);
        (0..self.roughness.len()).map(|i| outlook.range(i, x)).collect()
    }

    fn chart<'a>(&'a self, context: &'a Context) -> Chart<'a> {
        Chart::new(&self.ledger, self.centre, &self.scales.lengths, context)
    }

    fn outlook<'a>(&'a self, fits: Vec<Fit>, context: &'a Context) -> Outlook<'a> {
        Outlook::new(self.chart(context), fits)
    }

    fn refit(&self, context: &Context) -> Vec<Fit> {
        let chart = self.chart(context);
        self.roughness.iter().enumerate().map(|(i, roughness)| chart.fit(i, *roughness)).collect()
    }

    /// Takes in the latest readings: tunes the fits, checks the constants, names the best site, and
    /// moves the centre. Returns the fits around it.
    fn review(&mut self, context: &mut Context) -> Vec<Fit> {
        let chart = self.chart(context);
        let tuned = |i: usize| chart.roughness(i, self.roughness.get(i).copied(), self.caution);
        self.roughness = (0..context.iterate.f.len()).map(tuned).collect();
        let fits = self.refit(context);
        for i in self.outlook(fits.clone(), context).contradicted() {
            let widest = self.scales.lengths.max();
            context.constants.grow(i);
            context.constants.confront(i, 0.0, fits[i].hessian().amax() / (widest * widest));
        }

        let outlook = self.outlook(fits, context);
        let centre = outlook.best_site(CENTRE_DEVIATIONS, candidates::REVISIT, &self.berth);
        let best = outlook.best_site(BEST_DEVIATIONS, 1.0, &Berth::default());
        let best = Sample { f: outlook.values_at(best), ..self.ledger.sites[best].mean.clone() };
        let (fits, mean) = (outlook.fits, self.ledger.sites[centre].mean.clone());
        let has_moved = std::mem::replace(&mut self.centre, centre) != centre;
        if has_moved {
            self.scales.follow(&mean.x);
            context.accept(mean);
        } else {
            context.iterate = mean;
        }
        if context.noise.is_present() {
            context.best = best;
        }
        if has_moved { self.refit(context) } else { fits }
    }

    /// For the model of rounding, and for the report.
    fn publish_constants(&self, fits: &[Fit], context: &mut Context) {
        let scales = &self.scales.lengths;
        let slopes =
            Matrix::from_fn(scales.len(), fits.len(), |j, i| fits[i].gradient()[j] / scales[j]);
        context.rounding.observe(&context.iterate, &[], &slopes);
        for (estimate, fit) in context.constants.estimated_smoothness.iter_mut().zip(fits) {
            *estimate = fit.roughness.curvature / (scales.min() * scales.min());
        }
        context.prove_near(&(scales / 64.0));
    }

    fn choose(&mut self, fits: &[Fit], context: &mut Context) -> Choice {
        // The longer gains stay away, the more a reading must be repeated to show anything new.
        let repeats =
            1 + (context.samples - self.milestone.1) / (PATIENCE * (context.dimension() + 1));
        let mut random = context.random.clone();
        let choice = loop {
            let outlook = self.outlook(fits.to_vec(), context);
            let choice =
                choose(&outlook, &self.mishaps, &self.berth.multipliers, repeats, &mut random);
            if self.mishaps.alarm.take().is_none() || choice.request.is_some() {
                break choice;
            }
        };
        context.random = random;
        choice
    }

    /// The request, unless it is time to stop.
    fn conclude(&mut self, choice: Choice, objective: f64, context: &Context) -> Next {
        let weights = std::iter::once(&1.0).chain(&self.berth.multipliers);
        let blurs = weights
            .enumerate()
            .map(|(i, weight)| weight * (context.noise.sigma[i] + 100.0 * context.rounding.of(i)));
        let blur = norm(&blurs.collect::<Vec<f64>>());
        let fall = (self.ledger.sites[0].mean.f[0] - objective).abs();
        let floor = (blur / 2.0).max(1e-9 * fall);
        let (samples, round) = (context.samples, context.dimension() + 1);
        if objective < self.milestone.0 - 6.0 * floor {
            self.milestone = (objective, samples);
        }
        self.quiet_since = (choice.promise < floor).then(|| self.quiet_since.unwrap_or(samples));
        let is_quiet =
            self.quiet_since.is_some_and(|since| samples >= since + 2 * round + since / 5);
        let is_idle = !context.noise.is_present() && samples > self.milestone.1 + 15 * round;
        match choice.request {
            Some(request) if !is_quiet && !is_idle => Ok(request),
            None if self.ledger.sites.len() == 1 => Err(too_close()),
            _ if context.noise.is_present() && self.quiet_since.is_some() => {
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

    fn sketch(&self, fits: &[Fit], choice: &Choice, context: &mut Context) {
        let scales = &self.scales.lengths;
        let gradient = |fit: &Fit| Vector::from_column_slice(fit.gradient()).component_div(scales);
        let wall = |fit: &Fit| Wall { a: gradient(fit), e: 0.0, w: 0.0, c: fit.plane()[0] };
        context.sketch(|| {
            let (walls, direction) =
                (fits[1..].iter().map(wall).collect(), choice.goal.u.component_mul(scales));
            vec![
                Shape::Guides(walls),
                Shape::Descent(-gradient(&fits[0])),
                Shape::Direction(direction),
            ]
        });
    }
}

fn too_close() -> Stop {
    Stop::Stalled("A constraint is so close to its limit that no move can be shown safe.".into())
}
