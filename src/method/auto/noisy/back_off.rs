//! The slack to keep from each limit for now (N8). Hugging a limit early leaves no room to move along
//! it, and keeping off costs nothing that the last steps cannot win back.

use serde::{Deserialize, Serialize};

use super::features::Features;
use super::fit::Fit;
use super::tuning::*;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct BackOff {
    /// For each constraint, the slack to keep and its multiplier. Empty at first.
    pub slacks: Vec<f64>,
    pub multipliers: Vec<f64>,
}

impl BackOff {
    /// What to add to the objective for coming too close.
    pub fn penalty(&self, fits: &[Fit], at: &mut Features) -> f64 {
        let held = (0..self.slacks.len()).filter(|&k| self.slacks[k] > 0.0);
        let mut intrusion = |k: usize| (fits[k + 1].mean(at) + self.slacks[k]).max(0.0);
        held.map(|k| BACK_OFF_PRICE * self.multipliers[k] * intrusion(k)).sum()
    }
}
