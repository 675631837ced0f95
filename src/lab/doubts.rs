//! Which readings to ask about before they are believed, and the slip that would explain each.

use serde::Serialize;

use super::Lab;
use super::dials::to_digits;
use super::setup::Trial;

/// A reading is asked about beyond so many standard deviations of its forecast. That is a little
/// more than it takes for `auto` to measure it again.
const SURPRISE: f64 = 5.0;
/// It takes only this share of that, if a slip would bring the reading within the second share.
const SLIP_SURPRISE: [f64; 2] = [0.6, 0.3];
/// Noise may take a reading so many standard deviations past what is possible, or past a limit.
const OVERSHOOT: f64 = 3.0;
/// A decimal point that slips, or is left out, moves by up to so many places.
const MOST_PLACES: i32 = 3;

#[derive(Clone, Copy, Debug)]
pub struct Expectation {
    pub centre: f64,
    pub reach: f64,
}

impl Expectation {
    /// In reaches, so a value is as expected up to 1.
    fn miss(self, value: f64) -> f64 {
        (value - self.centre).abs() / self.reach
    }
}

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Doubt {
    pub quantity: usize,
    pub cause: Cause,
    /// Where the reading should have been, if anything says so.
    pub expected: Option<[f64; 2]>,
    pub slip: Option<Slip>,
    /// The entry whose reading is the only ground for the doubt, and may itself be the slip.
    pub against: Option<usize>,
    #[serde(skip)]
    is_high: bool,
}

impl Doubt {
    pub fn is_like(&self, other: &Self) -> bool {
        (self.quantity, self.cause, self.is_high) == (other.quantity, other.cause, other.is_high)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Cause {
    Impossible,
    Unexpected,
    /// It breaks a limit at the setting that was given as safe.
    UnsafeStart,
}

/// With the value that was probably meant.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase", tag = "kind")]
pub enum Slip {
    Decimal { meant: f64 },
    Sign { meant: f64 },
    Swap { meant: f64, with: usize },
}

/// What is known of one quantity at the trial's settings.
#[derive(Clone, Copy)]
struct Grounds {
    /// By the method's fit, and by the nearest reading.
    forecast: Option<Expectation>,
    rough: Option<Expectation>,
    against: Option<usize>,
    noise: f64,
}

impl Lab {
    /// `distances` are from `x` to each entry.
    pub(super) fn doubts(&self, trial: &Trial, x: &[f64], distances: &[f64]) -> Vec<Doubt> {
        let grounds = self.grounds(x, distances);
        let is_start = !trial.earlier && x == self.session.spec().start;
        let doubt = |i: usize| {
            let (quantity, reading) = (&self.setup.quantities[i], trial.readings[i]?);
            let Grounds { forecast, rough, against, noise } = grounds[i];
            let slip = self.slip(i, &trial.readings, &grounds);
            let is_far = |expected: &Expectation| expected.miss(reading) > 1.0;
            let [odd, _] = SLIP_SURPRISE;
            let forecast = forecast.map(|Expectation { centre, reach }| Expectation {
                centre,
                reach: if slip.is_some() { odd * reach } else { reach },
            });
            let cause = if !self.is_possible(i, reading, noise) {
                Cause::Impossible
            } else if forecast.as_ref().is_some_and(is_far) {
                Cause::Unexpected
            } else if rough.as_ref().is_some_and(is_far) && slip.is_some() {
                // A rough expectation is too weak to doubt a reading that no slip explains.
                Cause::Unexpected
            } else if is_start && rough.is_none() && quantity.margin(reading) < -OVERSHOOT * noise {
                Cause::UnsafeStart
            } else {
                return None;
            };
            let ends = |Expectation { centre, reach }| {
                [centre - reach, centre + reach].map(|end| quantity.nearest_possible(end))
            };
            let expected = forecast.filter(is_far).or(rough.filter(is_far)).map(ends);
            let against = against.filter(|_| cause == Cause::Unexpected);
            let is_high =
                reading > expected.map_or(quantity.nearest_possible(reading), |ends| ends[1]);
            Some(Doubt { quantity: i, cause, expected, slip, against, is_high })
        };
        (0..trial.readings.len()).filter_map(doubt).collect()
    }

    fn grounds(&self, x: &[f64], distances: &[f64]) -> Vec<Grounds> {
        let estimates = self.estimates(&self.session.outlook(), x);
        let of = |(i, log): (usize, &super::log::Log)| {
            let (quantity, near) = (&self.setup.quantities[i], log.nearest(distances));
            let noise = self.noise(i).unwrap_or(0.0);
            let forecast = estimates[i].map(|estimate| Expectation {
                centre: estimate.mean,
                reach: SURPRISE * libm::hypot(estimate.deviation, noise)
                    + log.last_digit()
                    + self.drift_per_round(i),
            });
            Grounds {
                forecast: forecast.filter(|forecast| forecast.reach.is_finite()),
                rough: near.map(|near| log.expect(near, quantity, x.len())),
                against: near.filter(|_| log.len() == 1).map(|near| near.entry),
                noise,
            }
        };
        self.logs.iter().enumerate().map(of).collect()
    }

    /// The fits follow a steady drift, and a turn of it shows within about a round of probes.
    fn drift_per_round(&self, i: usize) -> f64 {
        let round = (self.setup.settings.len() + 1) as f64;
        self.of_state(i, |state, function| state.drift.rates[function]).unwrap_or(0.0) * 2.0 * round
    }

    fn is_possible(&self, i: usize, value: f64, noise: f64) -> bool {
        (value - self.setup.quantities[i].nearest_possible(value)).abs() <= OVERSHOOT * noise
    }

    /// The one that brings reading i nearest to what was expected, if any brings it within reach.
    fn slip(&self, i: usize, readings: &[Option<f64>], grounds: &[Grounds]) -> Option<Slip> {
        // With no expectation, a value is only as good as it is possible.
        let miss = |k: usize, value: f64| {
            let Grounds { forecast, rough, noise, .. } = grounds[k];
            let expected =
                forecast.into_iter().chain(rough).min_by(|a, b| a.reach.total_cmp(&b.reach));
            let miss = expected.map_or(1.0, |expected| expected.miss(value));
            if self.is_possible(k, value, noise) { miss } else { f64::INFINITY }
        };
        let reading = readings[i]?;
        let swap = |with: usize| {
            let meant = readings[with].filter(|&other| with != i && miss(with, other) > 1.0)?;
            (miss(i, meant).max(miss(with, reading)) <= 1.0).then_some(Slip::Swap { meant, with })
        };
        // Two readings that are both far off are seldom two slips.
        if let Some(swap) = (0..readings.len()).find_map(swap) {
            return Some(swap);
        }
        let shifted = (1..=MOST_PLACES).flat_map(|places| [-places, places]).map(|places| {
            let meant = to_digits(reading * libm::pow(10.0, places.into()), 15);
            (miss(i, meant), Slip::Decimal { meant })
        });
        let negated = (miss(i, -reading), Slip::Sign { meant: -reading });
        let slips = [negated].into_iter().chain(shifted).filter(|(miss, _)| *miss <= 1.0);
        let best = slips.min_by(|a, b| a.0.total_cmp(&b.0));
        let ([odd, close], typed) = (SLIP_SURPRISE, miss(i, reading));
        let is_likely = |mended: f64| typed > 1.0 || typed > odd && mended <= close;
        best.filter(|(mended, _)| is_likely(*mended)).map(|(_, slip)| slip)
    }
}
