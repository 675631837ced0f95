//! One run's view of a plant: what its instruments read, and what was true meanwhile.

use fastrand::Rng;
use safestep::{Problem, Values};

use super::Plant;

/// Under drift, the share of its slack at the start that each limit loses over the budget.
pub const DRIFT: f64 = 0.3;
/// In `Mode::DriftTold`, the rate that is stated over the true one.
const STATED_DRIFT: f64 = 1.5;
/// In `Mode::Ramp`, the share of its range that a setting may move between trials.
const RAMP: f64 = 0.05;
const OUTLIER_CHANCE: f64 = 0.03;
const OUTLIER_DEVIATIONS: f64 = 10.0;
/// How far the seed moves an exact run's start, as a share of each range.
const START_SCATTER: f64 = 0.03;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// True values. The solver is told only the bounds.
    Exact,
    /// As `Exact`, to four significant digits.
    Printed,
    /// Gaussian noise. The solver is also told its size, and the dials' steps.
    Noisy,
    /// The same noise, but the solver is told only the bounds.
    Untold,
    /// As `Noisy`, with a few readings far off.
    Outlier,
    /// As `Noisy`, but once the tightest limit reads too safe by all its slack at the start.
    Typo,
    /// As `Noisy`, while the limits tighten.
    Drift,
    /// The same, and the solver is told a bound on the rate, and to track.
    DriftTold,
    /// As `Noisy`, with a largest move. A longer one is a fault of the solver, and panics.
    Ramp,
}

impl Mode {
    pub const ALL: [Self; 9] = [
        Self::Exact,
        Self::Printed,
        Self::Noisy,
        Self::Untold,
        Self::Outlier,
        Self::Typo,
        Self::Drift,
        Self::DriftTold,
        Self::Ramp,
    ];

    pub fn name(self) -> String {
        format!("{self:?}").replace("Told", "-told").to_lowercase()
    }

    fn drifts(self) -> bool {
        matches!(self, Self::Drift | Self::DriftTold)
    }

    fn has_noise(self) -> bool {
        !matches!(self, Self::Exact | Self::Printed)
    }
}

/// The truth about a point.
#[derive(Clone, Debug, PartialEq)]
pub struct Trial {
    pub x: Vec<f64>,
    /// The share of the possible improvement on the start.
    pub gain: f64,
    /// Each over its slack at the start: -1 there, and 0 on the limit.
    pub limits: Vec<f64>,
}

impl Trial {
    pub fn tightest(&self) -> f64 {
        self.limits.iter().copied().fold(f64::NEG_INFINITY, f64::max)
    }

    /// By more than the model's own rounding.
    pub fn is_unsafe(&self) -> bool {
        self.tightest() > 1e-12
    }
}

pub struct Rig {
    pub plant: &'static Plant,
    pub trials: Vec<Trial>,
    mode: Mode,
    start: Vec<f64>,
    at_start: Vec<f64>,
    noise: Rng,
    /// Apart from `noise`, so that the modes of one seed differ only by their glitches.
    glitches: Rng,
    mistyped_trial: usize,
}

impl Rig {
    pub fn new(plant: &'static Plant, mode: Mode, seed: u64) -> Self {
        let mixed = |state: u64, byte| Rng::with_seed(state ^ u64::from(byte)).u64(..);
        let mut noise =
            Rng::with_seed(plant.name.bytes().fold(Rng::with_seed(seed).u64(..), mixed));
        let mut glitches = noise.fork();
        let start =
            if mode.has_noise() { plant.start() } else { scattered_start(plant, &mut noise) };
        let mistyped_trial = (plant.budget() as f64 * (0.15 + 0.25 * glitches.f64())) as usize;
        let at_start = (plant.truth)(&start);
        Self { plant, trials: Vec::new(), mode, start, at_start, noise, glitches, mistyped_trial }
    }

    /// All that the solver is told.
    pub fn problem(&self) -> Problem {
        let plant = self.plant;
        let problem = Problem::new(self.start.clone())
            .with_bounds(plant.of_dials(|dial| dial.lower), plant.of_dials(|dial| dial.upper));
        if !self.mode.has_noise() || self.mode == Mode::Untold {
            return problem;
        }
        let problem = problem
            .with_noise(plant.noise.to_vec())
            .with_resolution(plant.of_dials(|dial| dial.step));
        match self.mode {
            Mode::DriftTold => {
                let rates = (1..plant.noise.len()).map(|i| STATED_DRIFT * self.rate(i - 1));
                problem
                    .with_drift([0.0].into_iter().chain(rates).collect::<Vec<_>>())
                    .with_track(true)
            }
            Mode::Ramp => problem.with_max_step(plant.of_dials(|dial| RAMP * dial.range())),
            _ => problem,
        }
    }

    /// By how much limit `i` tightens from one trial to the next, under drift.
    fn rate(&self, i: usize) -> f64 {
        DRIFT * self.slack(i) / (self.plant.budget() - 1) as f64
    }

    /// Of limit `i`, counted from 0, at the start.
    pub fn slack(&self, i: usize) -> f64 {
        -self.at_start[i + 1]
    }

    /// Makes a trial.
    pub fn read(&mut self, x: &[f64]) -> Values {
        if let Some(last) = self.trials.last().filter(|_| self.mode == Mode::Ramp) {
            let mut moves = x.iter().zip(&last.x).zip(self.plant.dials);
            assert!(
                moves.all(|((x, last), dial)| (x - last).abs() <= (RAMP + 1e-9) * dial.range())
            );
        }
        let truth = self.truth(x, self.trials.len());
        let trial = self.judge(x, &truth);
        let mut readings: Vec<f64> = truth
            .iter()
            .zip(self.plant.noise)
            .map(|(&value, &sigma)| self.blur(value, sigma))
            .collect();
        if self.mode == Mode::Typo && self.trials.len() == self.mistyped_trial {
            let i = trial.limits.iter().position(|&limit| limit == trial.tightest()).unwrap();
            readings[i + 1] = truth[i + 1] - self.slack(i);
        }
        self.trials.push(trial);
        Values::new(readings[0], &readings[1..])
    }

    /// The truth about `x` as of the latest trial.
    pub fn inspect(&self, x: &[f64]) -> Trial {
        self.judge(x, &self.truth(x, self.trials.len().saturating_sub(1)))
    }

    fn truth(&self, x: &[f64], trial: usize) -> Vec<f64> {
        let mut values = (self.plant.truth)(x);
        if self.mode.drifts() {
            for (i, limit) in values[1..].iter_mut().enumerate() {
                *limit += trial as f64 * self.rate(i);
            }
        }
        values
    }

    fn judge(&self, x: &[f64], truth: &[f64]) -> Trial {
        let plant = self.plant;
        let best = if self.mode.drifts() { &plant.optimum_after_drift } else { &plant.optimum };
        Trial {
            x: x.to_vec(),
            gain: (self.at_start[0] - truth[0]) / (self.at_start[0] - best.objective),
            limits: truth[1..].iter().enumerate().map(|(i, limit)| limit / self.slack(i)).collect(),
        }
    }

    fn blur(&mut self, value: f64, sigma: f64) -> f64 {
        match self.mode {
            Mode::Exact => value,
            Mode::Printed => format!("{value:.3e}").parse().unwrap(),
            Mode::Outlier if self.glitches.f64() < OUTLIER_CHANCE => {
                let sign = if self.glitches.bool() { 1.0 } else { -1.0 };
                value + sigma * (normal(&mut self.noise) + sign * OUTLIER_DEVIATIONS)
            }
            _ => value + sigma * normal(&mut self.noise),
        }
    }
}

fn normal(random: &mut Rng) -> f64 {
    let radius = (-2.0 * (1.0 - random.f64()).ln()).sqrt();
    radius * (std::f64::consts::TAU * random.f64()).sin()
}

/// A start nearby that keeps half of every slack, or else all seeds would give one exact run.
fn scattered_start(plant: &Plant, random: &mut Rng) -> Vec<f64> {
    let usual = (plant.truth)(&plant.start());
    loop {
        let start: Vec<f64> = (plant.dials.iter())
            .map(|dial| {
                let shift = START_SCATTER * dial.range() * (2.0 * random.f64() - 1.0);
                (dial.start + shift).clamp(dial.lower, dial.upper)
            })
            .collect();
        if (plant.truth)(&start)
            .iter()
            .zip(&usual)
            .skip(1)
            .all(|(limit, usual)| *limit <= usual / 2.0)
        {
            return start;
        }
    }
}
