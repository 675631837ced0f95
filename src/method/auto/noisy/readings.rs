//! How a reading gets into the data: screened for glitches, sorted into sites, and watched for drift.

use super::Noisy;
use super::data_set::DataSet;
use super::fit::Fit;
use super::ground::{Departure, Gap};
use super::sample_set::most_members;
use super::screening::{Forecast, disagreements};
use super::tuning::*;
use super::wariness::Misses;
use crate::history::{Observation, Origin};
use crate::method::Context;
use crate::problem::{Sample, Vector};
use crate::safety::{Guarantee, State};
use crate::subproblem::norm;

impl Noisy {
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
        let is_screened = is_answer || observation.is_suspect;
        let forecast = (is_screened && can_forecast && !is_left_to_proof)
            .then(|| self.forecast(&reading.x, context));
        let verdict = self.screening.screen(reading.values_only(), forecast, context);
        if let Some((scatter, repeats)) = self.screening.take_scatter(reading) {
            self.data.add_scatter(&scatter, repeats, context);
        }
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
        if verdict.believed.is_empty() && context.noise.violations(reading).next().is_some() {
            self.region.doubt(&reading.x, !self.screening.is_glitchy());
        }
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
        let Departure { mut at, gap: Gap { distance, .. }, .. } =
            set.near.ground.departure(u.as_slice());
        let each = |of: &mut dyn FnMut(usize, &Fit) -> f64| {
            Vector::from_fn(self.fits.len(), |i, _| of(i, &self.fits[i]))
        };
        let size = |i: usize, fit: &Fit| norm(fit.gradient()) + self.data.sites[0].mean.f[i].abs();
        Forecast {
            means: each(&mut |_, fit| fit.mean(&mut at)),
            deviations: each(&mut |_, fit| fit.deviation(&mut at)),
            leeway: each(&mut |i, fit| PLAUSIBLE_SLOPE * size(i, fit) * distance),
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
        self.neighbourhood = None;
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

    /// Reports drift that the revisits show. When a rate is raised, by them or by the gate, the readings
    /// are sorted into sites anew.
    pub(super) fn follow_drift(&mut self, context: &mut Context) {
        let measured: Vec<usize> = context.transform.measured(0..self.rates.len()).collect();
        let trends: Vec<_> =
            measured.iter().map(|&i| self.data.revisits.trend(i, context)).collect();
        let is_proof = context.guarantee() > Guarantee::Estimated;
        let needed = if is_proof { DRIFT_AGAINST_PROOF } else { CONFIRMED_DRIFT };
        if trends.iter().any(|trend| trend.significance > needed) {
            let suspects = measured
                .into_iter()
                .zip(trends)
                .filter(|(_, trend)| trend.significance > ACCOMPANYING_DRIFT);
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
        (self.data, self.neighbourhood) = (DataSet::new(start), None);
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
}
