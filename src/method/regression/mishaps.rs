//! What has gone wrong lately, and how it holds the search back. It only ever forbids points.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::outlook::Outlook;
use crate::problem::Vector;

/// The longest step, in scales.
const FULL_REACH: f64 = 0.5;
const DISPLACEMENTS_KEPT: usize = 32;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mishaps {
    /// How far each variable may move, in scales.
    reach: f64,
    /// Points that gave no reading, or broke a limit beyond doubt.
    shunned: Vec<Vector>,
    /// A point whose readings are above the limit of this constraint, until the next choice.
    pub alarm: Option<(Vector, usize)>,
    /// By how much the latest settings missed the points asked for.
    displacements: VecDeque<Vector>,
}

impl Mishaps {
    pub fn new() -> Self {
        Self { reach: FULL_REACH, shunned: Vec::new(), alarm: None, displacements: VecDeque::new() }
    }

    /// In scales, and never less than a notch of a dial.
    pub fn reach(&self, notches: &Vector) -> Vector {
        notches.map(|notch| notch.max(self.reach))
    }

    /// The length of the first probes, where `usual` would be without a mishap.
    pub fn shorten(&self, usual: f64) -> f64 {
        usual.min(self.reach)
    }

    /// Keeps away from `x`, which lay `distance` scales from the centre.
    pub fn shun(&mut self, x: &Vector, distance: f64) {
        if distance > 0.0 {
            self.reach = self.reach.min(distance / 4.0);
            self.shunned.push(x.clone());
        }
    }

    pub fn is_within_reach(&self, u: &Vector, notches: &Vector) -> bool {
        u.iter().zip(notches).all(|(u, notch)| u.abs() <= 1.001 * notch.max(self.reach))
    }

    pub fn shuns(&self, x: &Vector) -> bool {
        self.shunned.contains(x)
    }

    /// After a request that went well.
    pub fn relax(&mut self) {
        self.reach = (2.0 * self.reach).min(FULL_REACH);
    }

    pub fn note_displacement(&mut self, displacement: Vector) {
        self.displacements.truncate(DISPLACEMENTS_KEPT - 1);
        self.displacements.push_front(displacement.abs());
    }

    /// How far each variable tends to land from where it is asked. One miss is no habit.
    pub fn slop(&self, scales: &Vector) -> Vector {
        scales.map_with_location(|j, _, scale| {
            let mut misses: Vec<f64> =
                self.displacements.iter().map(|d| d[j]).filter(|d| *d > 0.0).collect();
            misses.sort_by(f64::total_cmp);
            let [_, .., largest] = misses[..] else { return 0.0 };
            1.5 * largest.min(3.0 * misses[(misses.len() - 1) / 2]) / scale
        })
    }

    /// A point may go halfway to a shunned one, so a stray failure bars nothing for long. After an
    /// alarm it must be clearly farther from that limit.
    pub fn allow(&self, x: &Vector, outlook: &Outlook) -> bool {
        let chart = &outlook.chart;
        let u = chart.step_to(x);
        let is_clear = |shunned: &Vector| {
            let shunned = chart.step_to(shunned);
            u.metric_distance(&shunned) >= shunned.norm() / 2.0
        };
        let retreats = |(alarming, i): &(Vector, usize)| {
            let value = |u: &Vector| outlook.fits[*i].mean(u.as_slice());
            value(&u) < value(&chart.step_to(alarming)) - chart.context.noise.sigma[*i]
        };
        self.shunned.iter().all(is_clear) && self.alarm.as_ref().is_none_or(retreats)
    }
}
