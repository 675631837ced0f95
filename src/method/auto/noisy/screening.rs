//! Readings far from their forecasts, (N11). One is held out of the fits until a second reading
//! confirms or disproves it.

use serde::{Deserialize, Serialize};

use super::tuning::*;
use crate::problem::{Sample, Vector};
use crate::safety::State;

/// What the fits expected of a reading.
pub struct Forecast {
    pub means: Vector,
    /// Of the true values.
    pub deviations: Vector,
    /// For each function, the most that any plausible slope could add beyond measured ground.
    pub leeway: Vector,
    /// Since when a drift may have gone against the one that was fitted.
    pub since: f64,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Screening {
    /// Each to be measured again, with the means that were forecast.
    held: Vec<(Sample, Vector)>,
    /// The latest that read unsafe and was not believed.
    doubted: Option<Sample>,
    set_aside: usize,
    /// Those of them that a repeat has disproved, and for each function half the summed squares of
    /// those disputes.
    disproved: usize,
    disputes: Option<Vector>,
}

/// What to do with the readings in hand.
#[derive(Default)]
pub struct Verdict {
    pub believed: Vec<Sample>,
    pub set_aside: Vec<usize>,
    /// The believed readings confirm each other, against whatever was read there before.
    pub is_confirmed: bool,
}

impl Screening {
    /// The point of a reading that waits for its repeat.
    pub fn awaited(&self) -> Option<&Vector> {
        self.held.first().map(|(reading, _)| &reading.x)
    }

    /// Sets the waiting readings aside unconfirmed, and returns their numbers.
    pub fn give_up(&mut self) -> Vec<usize> {
        self.held.drain(..).map(|(reading, _)| reading.id).collect()
    }

    /// An instrument that is known to glitch gets less benefit of the doubt.
    pub fn is_glitchy(&self) -> bool {
        self.disproved >= PROVEN_GLITCHES
    }

    /// Glitches are rare. If they are not, the noise is larger than stated and must be learnt.
    fn are_rare(&self, latest: &Sample) -> bool {
        let chance = 1.0 - libm::pow(1.0 - MOST_GLITCHES, latest.f.len() as f64);
        self.set_aside <= SPARE_GLITCHES + (chance * latest.id as f64) as usize
    }

    /// Once there are too many for glitches: the scatter of the disputed readings, and their number.
    pub fn take_scatter(&mut self, latest: &Sample) -> Option<(Vector, usize)> {
        let is_noise = !self.are_rare(latest);
        Some((self.disputes.take_if(|_| is_noise)?, std::mem::take(&mut self.disproved)))
    }

    /// `forecast` is None for a reading that none was made for.
    pub fn screen(
        &mut self,
        reading: Sample,
        forecast: Option<Forecast>,
        state: &State,
    ) -> Verdict {
        if let Some(k) = self.held.iter().position(|(first, _)| first.x == reading.x) {
            let (first, means) = self.held.remove(k);
            return self.compare(first, reading, &means, state);
        }
        let is_screening =
            state.noise.is_present() && !state.noise.is_repeatable && self.are_rare(&reading);
        let is_glitchy = self.is_glitchy();
        let threshold = if is_glitchy { LIKELY_GLITCH } else { GLITCH };
        let believe = |reading| Verdict { believed: vec![reading], ..Verdict::default() };
        let Some(forecast) = forecast.filter(|_| is_screening) else { return believe(reading) };
        // In deviations, of which the fit's counts with this `share`.
        let miss = |i: usize, share: f64, leeway: f64| {
            let deviation = libm::hypot(share * forecast.deviations[i], error(i, state));
            let drift = state.drift.between(i, forecast.since, reading.time);
            let excess = (reading.f[i] - forecast.means[i]).abs() - 2.0 * drift - leeway;
            // A known row is computed, so a miss there is its polynomial's, and no glitch.
            if state.is_known(i) { 0.0 } else { excess / deviation }
        };
        let is_far = |i: usize, leeway: f64| miss(i, 1.0, leeway) > threshold;
        // A limit's rise would slow every later step, so it is worth a repeat sooner.
        let is_odd = |i: usize| {
            i > 0 && reading.f[i] > forecast.means[i] && miss(i, 1.0, 0.0) > SURPRISE
                || self.disproved > 0 && miss(i, PLAIN_DEVIATION, 0.0) > SUSPECTED_GLITCH
        };
        let is_in_doubt = |i: usize| is_far(i, 0.0) || !reading.violates() && is_odd(i);
        let is_plausibly_unsafe = state.noise.violations(&reading).any(|i| !is_far(i, 0.0));
        if is_plausibly_unsafe || !(0..reading.f.len()).any(is_in_doubt) {
            return believe(reading);
        }
        let mut above =
            state.constraints().filter(|&i| reading.f[i] > 0.0 && is_far(i, 0.0)).peekable();
        if above.peek().is_none() {
            self.held.push((reading, forecast.means));
            return Verdict::default();
        }
        // It read unsafe, so it is not repeated. Only the readings around it can disprove it.
        let is_again = |first: &mut Sample| {
            reading.id <= first.id + DOUBT_SAMPLES && above.clone().any(|i| first.f[i] > 0.0)
        };
        if let Some(first) = self.doubted.take_if(is_again) {
            return Verdict { believed: vec![first, reading], ..Verdict::default() };
        }
        if !is_glitchy && !above.all(|i| is_far(i, forecast.leeway[i])) {
            return believe(reading);
        }
        self.set_aside += 1;
        let id = self.doubted.insert(reading).id;
        Verdict { set_aside: vec![id], ..Verdict::default() }
    }

    /// Where two readings of a function disagree, the one nearer to the forecast stands.
    fn compare(&mut self, first: Sample, second: Sample, means: &Vector, state: &State) -> Verdict {
        let disputed: Vec<usize> = disagreements(&first, &second, state).collect();
        if disputed.is_empty() {
            return Verdict {
                believed: vec![first, second],
                set_aside: Vec::new(),
                is_confirmed: true,
            };
        }
        let (mut merged, mut set_aside) = ((&first.f + &second.f) / 2.0, Vec::new());
        for i in disputed {
            let is_first_nearer = (first.f[i] - means[i]).abs() < (second.f[i] - means[i]).abs();
            let [kept, dropped] =
                if is_first_nearer { [&first, &second] } else { [&second, &first] };
            merged[i] = kept.f[i];
            set_aside.push(dropped.id);
        }
        (self.set_aside, self.disproved) = (self.set_aside + 1, self.disproved + 1);
        let squares = (&first.f - &second.f).map(|change| change * change / 2.0);
        *self.disputes.get_or_insert_with(|| 0.0 * &squares) += &squares;
        let kept = if set_aside.contains(&first.id) { second } else { first };
        Verdict { believed: vec![Sample { f: merged, ..kept }], set_aside, is_confirmed: false }
    }
}

fn error(i: usize, state: &State) -> f64 {
    state.noise.sigma[i] + state.benefit_of_doubt(i)
}

/// The functions in which two readings at one point differ by more than noise and drift explain.
pub fn disagreements(
    first: &Sample,
    second: &Sample,
    state: &State,
) -> impl Iterator<Item = usize> {
    (0..first.f.len()).filter(move |&i| {
        let unexplained =
            (first.f[i] - second.f[i]).abs() - state.drift.between(i, first.time, second.time);
        unexplained > GLITCH * std::f64::consts::SQRT_2 * error(i, state)
    })
}
