//! The search for a point with room: less room if need be, other guesses, and whole numbers.

use super::descent::Linearization;
use super::rows::Rows;
use crate::problem::{Dials, Random};
use crate::spec::Spec;

/// Multiplications for one search: about a second's worth.
const MOST_WORK: usize = 500_000_000;
/// What an operation of the tape, or an entry of the Jacobian, costs in those.
const WORK_PER_ENTRY: usize = 20;
const GUESSES: usize = 40;
/// The sizes of the guesses after the first, in turn.
const GUESS_SIZES: [f64; 8] = [1.0, 10.0, 0.1, 3.0, 100.0, 0.01, 1e3, 1e5];
const ITERATIONS: usize = 60;
/// Less room than this is none.
const LEAST_ROOM: f64 = 1e-11;
/// Limits that are missed by this many times the room asked for will be missed with less room too.
const HOPELESS: f64 = 30.0;
/// A row is party to a conflict if it is missed by this share of the worst miss.
const PARTY: f64 = 0.01;
/// A dial's length is at least this many of its steps, so that the room asked for is one step.
const STEPS_PER_LENGTH: f64 = 10.0;
/// Positions tried for a dial, by their distance from the nearest in the direction of its ideal.
const DIAL_OFFSETS: [f64; 4] = [0.0, 1.0, -1.0, 2.0];

/// A point, or else the rows that are at odds.
type Outcome = Result<Vec<f64>, Vec<usize>>;

pub struct Search<'a> {
    rows: &'a Rows,
    spec: &'a Spec,
    is_held: Vec<bool>,
    work: usize,
    /// The smallest miss that a descent has ended with, and the rows that were party to it.
    closest: (f64, Vec<usize>),
}

impl<'a> Search<'a> {
    pub fn new(rows: &'a Rows, spec: &'a Spec, is_held: &[bool]) -> Self {
        let is_held = (0..is_held.len()).map(|j| is_held[j] || spec.lower[j] == spec.upper[j]);
        Self {
            rows,
            spec,
            is_held: is_held.collect(),
            work: 0,
            closest: (f64::INFINITY, Vec::new()),
        }
    }

    /// From the start, or from a little beside it if no slope shows the way.
    pub fn nearby(&mut self, room: f64) -> Outcome {
        self.try_guesses(room, 4, |search, random, j, _| {
            search.spec.start[j]
                + room * search.length(j, search.spec.start[j]) * (random.uniform() - 0.25)
        })
    }

    pub fn anywhere(&mut self, room: f64) -> Outcome {
        self.try_guesses(room, GUESSES, |search, random, j, attempt| {
            let (lower, upper) = (search.spec.lower[j], search.spec.upper[j]);
            // Most quantities are positive, so the first round of guesses is.
            let shift = if attempt <= GUESS_SIZES.len() { 0.0 } else { 0.5 };
            match GUESS_SIZES[(attempt - 1) % GUESS_SIZES.len()] {
                size if upper - lower <= 100.0 * size => lower + (upper - lower) * random.uniform(),
                size => search.spec.start[j] + 2.0 * size * (random.uniform() - shift),
            }
        })
    }

    fn try_guesses(
        &mut self,
        room: f64,
        count: usize,
        guess: impl Fn(&Self, &mut Random, usize, usize) -> f64,
    ) -> Outcome {
        let mut random = Random::new(0, 0);
        for attempt in 0..count {
            let value = |j: usize| {
                if attempt == 0 || self.is_held[j] {
                    self.spec.start[j]
                } else {
                    guess(self, &mut random, j, attempt)
                }
            };
            let x: Vec<f64> = (0..self.is_held.len()).map(value).collect();
            if let Some(x) = self.on_dials(x, room) {
                return Ok(x);
            }
        }
        Err(std::mem::take(&mut self.closest.1))
    }

    /// Solves as if dials were continuous, holds one at a step near that, and so on, depth first.
    fn on_dials(&mut self, x: Vec<f64>, room: f64) -> Option<Vec<f64>> {
        let is_free_dial = |j: &usize| !self.is_held[*j] && self.spec.dial_step(*j) > 0.0;
        let dials: Vec<usize> = (0..x.len()).filter(is_free_dial).collect();
        // For each dial that is held: the solution before that, and how many steps have been tried.
        let mut path = vec![(self.with_most_room(x, room, !dials.is_empty())?, 0)];
        while let Some(&j) = dials.get(path.len().checked_sub(1)?) {
            let (before, tried) = path.last_mut()?;
            let Some(offset) = DIAL_OFFSETS.get(*tried) else {
                self.is_held[j] = false;
                path.pop();
                continue;
            };
            let (origin, step, mut x) =
                (self.spec.start[j], self.spec.dial_step(j), before.clone());
            let ideal = (x[j] - origin) / step;
            x[j] = Dials::position(
                origin,
                step,
                ideal.round() + offset * (ideal - ideal.round()).signum(),
            );
            (*tried, self.is_held[j]) = (*tried + 1, true);
            if (self.spec.lower[j]..=self.spec.upper[j]).contains(&x[j]) {
                let found = self.with_most_room(x, room, path.len() < dials.len());
                path.extend(found.map(|x| (x, 0)));
            }
        }
        path.pop().map(|(x, _)| x)
    }

    /// With `is_relaxed`, a point that only just touches its limits will do.
    fn with_most_room(
        &mut self,
        mut x: Vec<f64>,
        mut room: f64,
        is_relaxed: bool,
    ) -> Option<Vec<f64>> {
        loop {
            let here = self.descend(&mut x, room)?;
            if let Some(x) = self.tidied(&x, room / 2.0) {
                return Some(x);
            }
            let misses: Vec<f64> = here.shortfalls(room).into_iter().map(f64::abs).collect();
            let worst = misses.iter().copied().fold(0.0, f64::max);
            let is_last = room <= LEAST_ROOM;
            if is_last && is_relaxed && worst <= HOPELESS * room {
                return Some(x);
            } else if is_last || worst > HOPELESS * room || worst == 0.0 {
                if 0.0 < worst && worst < self.closest.0 {
                    self.closest = (
                        worst,
                        (0..misses.len()).filter(|&k| misses[k] >= PARTY * worst).collect(),
                    );
                }
                return None;
            }
            room /= 10.0;
        }
    }

    /// Moves `x` until it has half the room, or gains no more. None once the work is spent.
    fn descend(&mut self, x: &mut Vec<f64>, room: f64) -> Option<Linearization<'a>> {
        let (mut here, mut damping) = (self.linearize(x)?, 1e-6);
        for _ in 0..ITERATIONS {
            if here.has_room(room / 2.0, false) || damping > 1e6 {
                break;
            }
            let (next, work) = here.step(room, damping);
            self.work += work + WORK_PER_ENTRY * self.rows.size();
            let (before, after) = (here.merit(x, room), here.merit(&next, room));
            if after < before {
                (*x, damping) = (next, (damping / 100.0).max(1e-12));
                here = self.linearize(x)?;
                if after > (1.0 - 1e-6) * before {
                    break;
                }
            } else {
                damping *= 30.0;
            }
        }
        Some(here)
    }

    /// `x` in as few digits as leave it its room, if it has that.
    fn tidied(&mut self, x: &[f64], room: f64) -> Option<Vec<f64>> {
        // Only rows that cannot have room, as equalities or one another pin them, go without.
        let may_touch = room <= LEAST_ROOM;
        [2, 3, 5, 14, 17].into_iter().find_map(|digits: usize| {
            let tidy = |(j, &value): (usize, &f64)| match value {
                _ if self.is_held[j] => value,
                _ if value.abs() < LEAST_ROOM / 100.0 => 0.0,
                _ => format!("{value:.*e}", digits - 1).parse().unwrap_or(value),
            };
            let within =
                |(j, value): (usize, f64)| value.max(self.spec.lower[j]).min(self.spec.upper[j]);
            let x: Vec<f64> = x.iter().enumerate().map(tidy).enumerate().map(within).collect();
            self.linearize(&x)?.has_room(room, may_touch).then_some(x)
        })
    }

    fn linearize(&mut self, x: &[f64]) -> Option<Linearization<'a>> {
        let entries = self.rows.size() + self.rows.kinds.len().saturating_mul(x.len());
        self.work = self.work.saturating_add(entries.saturating_mul(WORK_PER_ENTRY));
        let length =
            |(j, &value): (usize, &f64)| if self.is_held[j] { 0.0 } else { self.length(j, value) };
        (self.work <= MOST_WORK && self.rows.are_searchable())
            .then(|| Linearization::at(self.rows, x, x.iter().enumerate().map(length).collect()))
    }

    fn length(&self, j: usize, value: f64) -> f64 {
        let size = value.abs().max(1.0).min(self.spec.upper[j] - self.spec.lower[j]);
        size.max(STEPS_PER_LENGTH * self.spec.dial_step(j))
    }
}
