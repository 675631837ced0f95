//! What has gone wrong lately, and how it holds the search back. It only ever forbids points.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::features::Features;
use super::surrogate::Surrogate;
use super::tuning::*;
use crate::problem::Vector;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct TrustRegion {
    /// How far each variable may move, in scales.
    radius: f64,
    /// Points that gave no reading, or broke a limit beyond doubt.
    excluded: VecDeque<Vector>,
    /// Points whose unsafe readings were taken for glitches. Only they themselves are kept away from.
    doubted: VecDeque<Vector>,
    /// For so many more requests the latest of them may yet prove true, and is approached in stages.
    doubt_left: usize,
    /// A point whose readings are above the limit of this constraint, until the next choice.
    pub alarm: Option<(Vector, usize)>,
    /// For each variable, by how much its latest settings missed the values asked for, and the number
    /// of each among the `settings` applied.
    displacements: Vec<VecDeque<(f64, usize)>>,
    settings: usize,
}

impl TrustRegion {
    pub fn new(dimension: usize) -> Self {
        Self {
            radius: LARGEST_RADIUS,
            excluded: VecDeque::new(),
            doubted: VecDeque::new(),
            doubt_left: 0,
            alarm: None,
            displacements: vec![VecDeque::new(); dimension],
            settings: 0,
        }
    }

    /// In scales, and never less than a notch of a dial.
    pub fn radius(&self, grid_steps: &Vector) -> Vector {
        grid_steps.map(|notch| notch.max(self.radius))
    }

    /// The length of the first probes, where `usual` would be without a setback.
    pub fn shorten(&self, usual: f64) -> f64 {
        usual.min(self.radius)
    }

    /// Keeps away from `x`, which lay `distance` scales from the centre.
    pub fn exclude(&mut self, x: &Vector, distance: f64) {
        if distance > 0.0 {
            self.radius = self.radius.min(RETREAT * distance);
            self.excluded.truncate(MOST_EXCLUDED - 1);
            self.excluded.push_front(x.clone());
        }
    }

    pub fn doubt(&mut self, x: &Vector, may_be_true: bool) {
        self.doubt_left = if may_be_true { DOUBT_SAMPLES } else { 0 };
        self.doubted.truncate(MOST_EXCLUDED - 1);
        self.doubted.push_front(x.clone());
    }

    pub fn contains(&self, u: &Vector, grid_steps: &Vector) -> bool {
        u.as_slice()
            .iter()
            .zip(grid_steps.as_slice())
            .all(|(u, notch)| u.abs() <= NOTCH_RESERVE * notch.max(self.radius))
    }

    pub fn excludes(&self, x: &Vector) -> bool {
        self.excluded.contains(x)
    }

    /// After a request that went well.
    pub fn relax(&mut self) {
        self.doubt_left = self.doubt_left.saturating_sub(1);
        self.radius = (2.0 * self.radius).min(LARGEST_RADIUS);
    }

    /// Of one setting, for each variable of which it says something.
    pub fn note_displacements(&mut self, displacements: impl Iterator<Item = (usize, f64)>) {
        self.settings += 1;
        for (j, displacement) in displacements {
            self.displacements[j].truncate(DISPLACEMENTS_KEPT - 1);
            self.displacements[j].push_front((displacement.abs(), self.settings));
        }
    }

    /// How far each variable tends to land from where it is asked. One miss is no habit.
    pub fn actuation_error(&self, scales: &Vector) -> Vector {
        scales.map_with_location(|j, _, scale| {
            let counts = |&&(miss, number): &&(f64, usize)| {
                miss > 0.0 && (miss < WILD_MISS * scale || self.settings < number + WILD_MEMORY)
            };
            let mut misses: Vec<f64> =
                self.displacements[j].iter().filter(counts).map(|(miss, _)| *miss).collect();
            misses.sort_by(f64::total_cmp);
            let [.., second, largest] = misses[..] else { return 0.0 };
            MISS_RESERVE * largest.min(USUAL_MISSES * second) / scale
        })
    }

    /// A point may go halfway to a shunned one, so a stray failure bars nothing for long. After an
    /// alarm it must be clearly farther from that limit.
    pub fn allow(&self, x: &Vector, surrogate: &Surrogate) -> bool {
        if self.doubted.is_empty() && self.excluded.is_empty() && self.alarm.is_none() {
            return true;
        }
        let set = &surrogate.set;
        let u = set.step_to(x);
        let is_clear = |excluded: &Vector| {
            let excluded = set.step_to(excluded);
            u.metric_distance(&excluded) >= excluded.norm() / 2.0
        };
        let retreats = |(alarming, i): &(Vector, usize)| {
            let value = |u: &Vector| surrogate.fits[*i].mean(&mut Features::at(u.as_slice()));
            value(&u) < value(&set.step_to(alarming)) - set.state.noise.sigma[*i]
        };
        let rushes_to = |doubted: &Vector| {
            set.near.ground.rushes_toward(u.as_slice(), set.step_to(doubted).as_slice())
        };
        !self.doubted.contains(x)
            && !self.doubted.front().filter(|_| self.doubt_left > 0).is_some_and(rushes_to)
            && self.excluded.iter().all(is_clear)
            && self.alarm.as_ref().is_none_or(retreats)
    }
}
