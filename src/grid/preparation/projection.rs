//! Moves a state toward a list of goals by sparse Levenberg–Marquardt steps.
//!
//! The unknowns are the bus voltages, of which everything else is an explicit function. So the
//! search needs no power flow on the way, and can begin where there is none.

use super::goal::Goal;
use crate::grid::physics::{Flows, Network, pattern_of};
use crate::grid::sparse::{Block, BlockMatrix, Pair, Pattern, add, dot, scaled, subtract};
use crate::grid::topology;
use crate::problem::Error;

const FIRST_DAMPING: f64 = 1.0;
const LEAST_DAMPING: f64 = 1e-6;
const MOST_DAMPING: f64 = 1e12;
/// Newton iterations on one linearization, each with a better guess at which goals are missed.
const MOST_REFINEMENTS: usize = 12;

pub struct Projection<'a> {
    network: &'a Network,
    /// Of the normal equations, which join buses up to two branches apart.
    pattern: Pattern,
    /// Linearizations so far.
    pub steps: usize,
}

/// A goal's reading, to first order in the change of state.
struct Linearized<'a> {
    goal: &'a Goal,
    value: Pair,
    slopes: Vec<(usize, Block)>,
}

impl Linearized<'_> {
    fn change(&self, step: &[Pair]) -> Pair {
        self.slopes.iter().fold([0.0; 2], |sum, &(bus, slope)| add(sum, slope * step[bus]))
    }
}

impl<'a> Projection<'a> {
    pub fn new(network: &'a Network) -> Result<Self, Error> {
        let near = topology::neighbours(&network.case);
        let within_two = near.iter().enumerate().map(|(bus, first)| {
            let second = first.iter().flat_map(|&other| &near[other]);
            let mut list: Vec<usize> = first.iter().chain(second).copied().collect();
            list.sort_unstable();
            list.dedup();
            list.retain(|&other| other != bus);
            list
        });
        let pattern = pattern_of(within_two.collect()).map_err(|fault| fault.locate(""))?;
        Ok(Self { network, pattern, steps: 0 })
    }

    /// Stops after `most_steps`, or when a full step removes under `least_gain` of the penalty.
    pub fn approach(
        &mut self,
        flows: &mut Flows,
        goals: &[Goal],
        most_steps: usize,
        least_gain: f64,
    ) {
        let mut damping = FIRST_DAMPING;
        let mut penalty = self.penalty(flows, goals);
        for _ in 0..most_steps {
            if !(1e-18..f64::INFINITY).contains(&penalty) || damping > MOST_DAMPING {
                return;
            }
            self.steps += 1;
            let step = self.damped_step(flows, goals, damping);
            let trials = [1.0, 0.5, 0.25, 0.125].into_iter().map(|length| {
                let moved = flows.state.iter().zip(&step).map(|(&y, &s)| add(y, scaled(length, s)));
                let trial = Flows::new(self.network, moved.collect());
                (length, self.penalty(&trial, goals), trial)
            });
            let Some((length, lower, trial)) = { trials }.find(|trial| trial.1 < penalty) else {
                damping *= 30.0;
                continue;
            };
            // A small gain means little while damping is what holds the step back.
            let (gain, drag) =
                (penalty - lower, step.iter().map(|&s| damping * dot(s, s)).sum::<f64>());
            let has_settled = length == 1.0 && gain < least_gain * penalty && drag < 0.05 * gain;
            (*flows, penalty) = (trial, lower);
            damping = if length == 1.0 { damping / 5.0 } else { damping * 2.0 / length };
            damping = damping.max(LEAST_DAMPING);
            if has_settled {
                return;
            }
        }
    }

    fn penalty(&self, flows: &Flows, goals: &[Goal]) -> f64 {
        goals.iter().map(|goal| goal.penalty(flows.read(self.network, goal.reading))).sum()
    }

    /// Minimizes the penalty of the linearized readings, which is convex, plus damping |step|²/2.
    fn damped_step(&self, flows: &Flows, goals: &[Goal], damping: f64) -> Vec<Pair> {
        let rows = goals.iter().map(|goal| Linearized {
            goal,
            value: flows.read(self.network, goal.reading),
            slopes: flows.slopes(self.network, goal.reading),
        });
        let mut rows: Vec<Linearized> = rows.collect();
        let mut step = vec![[0.0; 2]; self.network.size()];
        for _ in 0..MOST_REFINEMENTS {
            let direction = self.newton_direction(&rows, &step, damping);
            let changes: Vec<Pair> = rows.iter().map(|row| row.change(&direction)).collect();
            let length = line_minimum(|t| {
                let rows = rows.iter().zip(&changes);
                let goals =
                    rows.map(|(row, &c)| dot(row.goal.pull(add(row.value, scaled(t, c))), c));
                let moves =
                    step.iter().zip(&direction).map(|(&s, &d)| dot(add(s, scaled(t, d)), d));
                goals.sum::<f64>() + damping * moves.sum::<f64>()
            });
            for (row, change) in rows.iter_mut().zip(changes) {
                row.value = add(row.value, scaled(length, change));
            }
            for (step, direction) in step.iter_mut().zip(direction) {
                *step = add(*step, scaled(length, direction));
            }
            if length > 0.95 {
                break;
            }
        }
        step
    }

    fn newton_direction(&self, rows: &[Linearized], step: &[Pair], damping: f64) -> Vec<Pair> {
        let mut matrix = BlockMatrix::zeros(&self.pattern);
        matrix.blocks[..step.len()].fill(Block::diagonal([damping; 2]));
        let mut direction: Vec<Pair> = step.iter().map(|&step| scaled(-damping, step)).collect();
        for Linearized { goal, value, slopes } in rows {
            let Some(stiffness) = goal.stiffness(*value) else { continue };
            let pull = goal.pull(*value);
            for &(bus, slope) in slopes {
                direction[bus] = subtract(direction[bus], slope.transposed() * pull);
                let left = slope.transposed() * stiffness;
                for &(other, right) in slopes {
                    matrix.blocks[self.pattern.slot(bus, other)] += left * right;
                }
            }
        }
        matrix.factorize(&self.pattern);
        matrix.solve(&self.pattern, &mut direction);
        direction
    }
}

/// Roughly where on (0, 1] a convex function with this slope is least. Errs on the far side, so
/// that the goal which stops the step is felt by the next.
fn line_minimum(slope: impl Fn(f64) -> f64) -> f64 {
    let mut beyond = 1.0;
    while beyond > 1e-12 && slope(beyond / 2.0) > 0.0 {
        beyond /= 2.0;
    }
    let mut before = beyond / 2.0;
    for _ in 0..6 {
        let middle = (before + beyond) / 2.0;
        *if slope(middle) > 0.0 { &mut beyond } else { &mut before } = middle;
    }
    beyond
}
