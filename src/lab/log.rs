//! The readings that were believed, as they were typed. They give a rough expectation where the
//! method has none: before its first fit, and for quantities that it does not model.

use super::dials::Dials;
use super::doubts::Expectation;
use super::setup::Quantity;

/// Until slopes have been seen, a quantity may change by so many times its size over a range.
/// Afterwards, by so many times the steepest slope seen.
const SLOPE_RESERVE: f64 = 3.0;
/// Until the noise is known, it may reach this share of a quantity's size.
const PRESUMED_NOISE: f64 = 0.25;
/// Two readings differ by less than so many standard deviations of one.
const NOISE_REACH: f64 = 8.0;
/// So many repeats say something of the noise.
const ENOUGH_REPEATS: usize = 4;

/// Those of one quantity.
#[derive(Clone, Debug, Default)]
pub struct Log {
    /// The index of each entry, and its reading.
    readings: Vec<(usize, f64)>,
    /// The slopes seen between nearest points: how many, and the steepest, per range.
    slopes: (usize, f64),
    /// Half the summed squares of the differences between repeats, and their number.
    scatter: (f64, usize),
    /// The value of the finest last digit.
    last_digit: Option<f64>,
}

/// The reading that was taken nearest to some point.
#[derive(Clone, Copy)]
pub struct Neighbour {
    pub entry: usize,
    pub value: f64,
    distance: f64,
}

/// From `x` to each of the `points`, in ranges.
pub fn distances<'a>(
    x: &[f64],
    points: impl Iterator<Item = &'a [f64]>,
    dials: &Dials,
) -> Vec<f64> {
    points.map(|point| dials.distance(x, point)).collect()
}

impl Log {
    /// `distances` are to each entry. Of equally near readings it takes the latest.
    pub fn nearest(&self, distances: &[f64]) -> Option<Neighbour> {
        let neighbour =
            |&(entry, value): &(usize, f64)| Neighbour { entry, value, distance: distances[entry] };
        self.readings.iter().rev().map(neighbour).min_by(|a, b| a.distance.total_cmp(&b.distance))
    }

    pub fn add(&mut self, entry: usize, value: f64, distances: &[f64]) {
        match self.nearest(distances).map(|near| (near.distance, (value - near.value).abs())) {
            Some((0.0, change)) => {
                self.scatter = (self.scatter.0 + change * change / 2.0, self.scatter.1 + 1);
            }
            Some((distance, change)) => {
                self.slopes = (self.slopes.0 + 1, self.slopes.1.max(change / distance));
            }
            None => {}
        }
        self.readings.push((entry, value));
        self.last_digit = Some(last_digit(value).min(self.last_digit.unwrap_or(1.0)));
    }

    pub fn len(&self) -> usize {
        self.readings.len()
    }

    pub fn first(&self) -> Option<f64> {
        self.readings.first().map(|(_, value)| *value)
    }

    pub fn last_digit(&self) -> f64 {
        self.last_digit.unwrap_or(0.0)
    }

    pub fn expect(&self, near: Neighbour, quantity: &Quantity, settings: usize) -> Expectation {
        let margin = Some(quantity.margin(near.value)).filter(|margin| margin.is_finite());
        let size = near.value.abs().max(margin.unwrap_or(0.0));
        let (squares, repeats) = self.scatter;
        let measured = (repeats >= ENOUGH_REPEATS).then(|| (squares / repeats as f64).sqrt());
        let sigma = quantity.noise.into_iter().chain(measured).reduce(f64::max);
        let noise = sigma.map_or(PRESUMED_NOISE * size, |sigma| NOISE_REACH * sigma);
        let slope = if self.slopes.0 > 2 * settings { self.slopes.1 } else { size };
        let drift = quantity.drift.unwrap_or(0.0) * self.len() as f64;
        let reach = noise + self.last_digit() + drift + SLOPE_RESERVE * slope * near.distance;
        Expectation { centre: near.value, reach }
    }
}

/// 0.01 for 2.27.
fn last_digit(value: f64) -> f64 {
    let decimals = value.to_string().split_once('.').map_or(0, |(_, decimals)| decimals.len());
    libm::pow(10.0, -(decimals as f64))
}
