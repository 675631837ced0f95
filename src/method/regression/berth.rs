//! How wide a berth to give each limit for now. Hugging a wall early leaves no room to move along
//! it, and keeping off costs nothing that the last steps cannot win back.

use serde::{Deserialize, Serialize};

use super::fit::Fit;
use super::outlook::Outlook;
use super::plan::Goal;

/// Of the gain in sight, the share that is put off for the sake of room.
const SHARE: f64 = 0.6;
/// Coming too close costs this many times what it gains.
const PRICE: f64 = 2.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Berth {
    /// For each constraint, the slack to keep and its multiplier. Empty at first.
    pub reserves: Vec<f64>,
    pub multipliers: Vec<f64>,
}

impl Berth {
    /// Gives up a share of the goal's gain, and no more slack than the way there could use.
    pub fn for_goal(goal: &Goal, outlook: &Outlook) -> Self {
        let binding = goal.multipliers.iter().filter(|multiplier| **multiplier > 0.0).count();
        let allowance = SHARE * goal.gain.max(0.0) / binding as f64;
        let reserve = |(&multiplier, i): (&f64, usize)| {
            let useful = outlook.lasting_doubt(i, goal.u.as_slice());
            if multiplier > 0.0 { useful.min(allowance / multiplier) } else { 0.0 }
        };
        let reserves = goal.multipliers.iter().zip(1..).map(reserve).collect();
        Self { reserves, multipliers: goal.multipliers.clone() }
    }

    /// What to add to the objective at `u` for coming too close.
    pub fn penalty(&self, fits: &[Fit], u: &[f64]) -> f64 {
        let held = (0..self.reserves.len()).filter(|&k| self.reserves[k] > 0.0);
        let intrusion = |k: usize| (fits[k + 1].mean(u) + self.reserves[k]).max(0.0);
        held.map(|k| PRICE * self.multipliers[k] * intrusion(k)).sum()
    }
}
