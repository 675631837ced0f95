//! The check before any verdict, (E10): the Lagrangian's slope and curvature along each direction
//! that the active limits leave open, by differences long enough to be seen.
//!
//! Each direction is made conjugate to those before it. So a soft direction is measured apart from
//! the stiff ones, the Newton step is a sum over directions, and a saddle shows as one of negative
//! curvature.

use super::directions::{Direction, Directions};
use super::models::Models;
use super::tuning::*;
use crate::problem::{Sample, Vector};
use crate::safety::State;

#[derive(Clone, Debug)]
pub struct SecondOrderCheck {
    pub directions: Directions,
    pub measured: Vec<Measured>,
    /// Whether directions are also measured in pairs.
    pub is_paired: bool,
    /// How often the present direction has been measured, and whether it is as long as it can be.
    rounds: usize,
    is_longest: bool,
    /// The directions among `measured` with which it is being paired.
    partners: Vec<usize>,
}

/// L(x + t·step) ≈ L(x) + slope t + curvature t²/2
#[derive(Clone, Debug)]
pub struct Measured {
    pub direction: Direction,
    pub slope: f64,
    pub curvature: f64,
    /// What the objective's slope exceeds that of L by. Only a step off a limit has any.
    push: f64,
    /// A bound on the rounding of a difference of L.
    pub error: f64,
}

pub enum Outcome {
    Measure(Vec<Vector>),
    /// A way down from a saddle.
    Escape(Sample),
    Done,
}

/// The t of a direction's second point. A simple ratio to the first would look like a lattice.
fn second_offset(is_one_sided: bool) -> f64 {
    if is_one_sided { 1.0 + SECOND_OFFSET } else { -SECOND_OFFSET }
}

impl Measured {
    fn rise(&self) -> f64 {
        self.slope + self.curvature / 2.0
    }

    /// Nothing was seen along it.
    pub fn is_flat(&self) -> bool {
        (self.slope + self.push).abs().max(self.curvature.abs()) <= CLEARLY_VISIBLE * self.error
    }

    /// An edge along which L rises at once, however it bends.
    fn is_held(&self) -> bool {
        self.direction.is_one_sided()
            && self.slope + self.push
                > CLEARLY_VISIBLE * self.error + self.curvature.abs() * LEAST_CONJUGATE_SHARE
    }

    /// It seems to bend downward, though no point along it was lower.
    pub fn is_unsettled(&self) -> bool {
        self.curvature < -CLEARLY_VISIBLE * self.error
            && self.slope.abs() < -self.curvature
            && !self.is_held()
    }

    /// Its curvature is known well enough to divide by.
    fn is_curved(&self) -> bool {
        self.curvature > CLEARLY_VISIBLE * self.error
    }

    /// The t of the lowest point, with no more slope than is sure, and what that would gain.
    pub fn newton_step(&self) -> (f64, f64) {
        let slope = self.slope + self.push;
        let slope = slope.signum() * (slope.abs() - 2.0 * self.error).max(0.0);
        let t = -slope / self.curvature.max(self.error);
        let t = t.max(-self.direction.room_behind());
        (t, -t * (slope + self.curvature.max(self.error) * t / 2.0))
    }
}

impl SecondOrderCheck {
    pub fn new(directions: Directions) -> Self {
        let is_paired = directions.open.len() <= MOST_PAIRED;
        Self {
            directions,
            measured: Vec::new(),
            is_paired,
            rounds: 0,
            is_longest: false,
            partners: Vec::new(),
        }
    }

    /// The points for the present direction: two along it, then one with each partner.
    pub fn ask(&mut self, models: &Models, state: &State) -> Outcome {
        while let Some(direction) = self.directions.open.last().cloned() {
            let is_partner = |&k: &usize| {
                let direction = &self.measured[k].direction;
                self.is_paired && direction.step.amax() > 0.0
            };
            self.partners = (0..self.measured.len()).filter(is_partner).collect();
            let mut step = direction.step.clone();
            for _ in 0..MOST_SHORTENINGS {
                if let Some(points) = self.points(&step, direction.is_one_sided(), models, state) {
                    self.present().step = step;
                    return Outcome::Measure(points);
                }
                (step, self.is_longest) = (step / SHORTENING, true);
            }
            // No difference along it is safe, so nothing has been seen.
            let direction = Direction { step: 0.0 * direction.step, ..direction };
            let error = models.lagrangian_error(&self.directions.multipliers, state);
            self.finish(Measured { direction, slope: 0.0, curvature: 0.0, push: 0.0, error });
        }
        Outcome::Done
    }

    fn present(&mut self) -> &mut Direction {
        let last = self.directions.open.len() - 1;
        &mut self.directions.open[last]
    }

    fn points(
        &mut self,
        step: &Vector,
        is_one_sided: bool,
        models: &Models,
        state: &State,
    ) -> Option<Vec<Vector>> {
        let place = |step: &Vector| self.directions.place(step, models, state);
        let mut points = vec![place(step)?, place(&(second_offset(is_one_sided) * step))?];
        // Halfway between two points that are safe is nearly always safe too.
        let between = |k: usize| place(&((step + &self.measured[k].direction.step) / 2.0));
        self.partners.retain(|&k| between(k).map(|point| points.push(point)).is_some());
        // Three variables may matter only together, as the sides of a box do.
        let flat = self.partners.iter().map(|&k| &self.measured[k]).filter(|other| other.is_flat());
        let count = 1 + flat.clone().count();
        if count > 2 {
            let sum = flat.fold(step.clone(), |sum, other| sum + &other.direction.step);
            let signs: &[f64] = if is_one_sided { &[1.0] } else { &[1.0, -1.0] };
            points.extend(signs.iter().filter_map(|sign| place(&(sign / count as f64 * &sum))));
        }
        Some(points)
    }

    pub fn tell(&mut self, mut samples: Vec<Sample>, models: &Models, state: &State) -> Outcome {
        let multipliers = &self.directions.multipliers;
        let rises: Vec<f64> =
            samples.iter().map(|at| (&at.f - &state.iterate.f).dot(multipliers)).collect();
        let largest = rises.iter().fold(0.0, |largest, rise| rise.abs().max(largest));
        let error = models.lagrangian_error(multipliers, state) + LEAST_LENGTH * largest;
        let t = second_offset(self.present().is_one_sided());
        let curvature = 2.0 * (rises[1] - t * rises[0]) / (t * (t - 1.0));
        let slope = rises[0] - curvature / 2.0;
        let direction = self.present().clone();
        let (changes, multipliers) =
            (models.gradients.best.tr_mul(&direction.step), &self.directions.multipliers);
        let push =
            if direction.is_one_sided() { changes[0] - changes.dot(multipliers) } else { 0.0 };
        let mut now = Measured { direction, slope, curvature, push, error };
        self.rounds += 1;
        let may_repeat = self.rounds < MOST_CHECK_ROUNDS;

        let lowest =
            (0..rises.len()).fold(0, |best, k| if rises[k] < rises[best] { k } else { best });
        let is_concave = curvature < -CLEARLY_VISIBLE * error && (slope + push).abs() < -curvature;
        let is_joint_fall = lowest >= 2 + self.partners.len() && now.is_flat();
        if (is_concave || is_joint_fall) && rises[lowest] < -CLEARLY_VISIBLE * error {
            // Far enough for ordinary probes to see the slope.
            if rises[lowest] < -ESCAPE_FALL * error || !(may_repeat && self.lengthen(models, state))
            {
                return Outcome::Escape(samples.swap_remove(lowest));
            }
            return self.ask(models, state);
        }

        // (x + (p + q)/2) gives the mixed derivative along p and q.
        let half_rise = |along: &Measured| along.slope / 2.0 + along.curvature / 8.0;
        let mixed: Vec<(usize, f64)> = (self.partners.iter().zip(&rises[2..]))
            .map(|(&k, rise)| (k, 4.0 * (rise - half_rise(&now) - half_rise(&self.measured[k]))))
            .collect();
        if may_repeat
            && !now.is_held()
            && let Some(step) = self.saddle_direction(&now, &mixed)
        {
            // It is measured in place of the present one, which it spans with its partner.
            self.present().step = step;
            return self.ask(models, state);
        }
        for (k, mixed) in mixed {
            let other = &self.measured[k];
            // An edge may be added, but not taken away.
            if other.is_curved() && (mixed < 0.0 || !other.direction.is_one_sided()) {
                let share = mixed / other.curvature;
                now.direction.step -= share * &other.direction.step;
                now.slope -= share * other.slope;
                now.push -= share * other.push;
                now.curvature -= share * mixed;
                now.error += share.abs() * (other.error + 4.0 * error);
            }
        }
        self.present().step.copy_from(&now.direction.step);
        // After much cancellation, what is left is mostly the cubic terms of the stiff directions.
        let is_cancelled =
            now.curvature < LEAST_CONJUGATE_SHARE * curvature.abs() && now.curvature != curvature;
        let is_seen = now.is_curved()
            || (now.slope + now.push).abs() > CLEARLY_VISIBLE * CLEARLY_VISIBLE * now.error;
        let goes_on = may_repeat
            && (!is_seen && self.lengthen(models, state)
                || is_cancelled && now.rise() != 0.0 && curvature.abs() > CLEARLY_VISIBLE * error);
        if !goes_on {
            self.finish(now);
        }
        self.ask(models, state)
    }

    /// A combination with a partner along which the curvature is clearly negative.
    fn saddle_direction(&self, now: &Measured, mixed: &[(usize, f64)]) -> Option<Vector> {
        mixed.iter().find_map(|&(k, mixed)| {
            let other = &self.measured[k];
            let [own, others] = [now, other].map(|along| along.curvature.max(0.0));
            let excess = mixed.abs() - SADDLE_EXCESS * (own * others).sqrt();
            let is_open = !other.direction.is_one_sided() || mixed < 0.0 && !other.is_held();
            let [a, b] = [others, own].map(|curvature| (curvature + excess).sqrt());
            (is_open && excess > CLEARLY_VISIBLE * (now.error + other.error)).then(|| {
                (a * &now.direction.step - mixed.signum() * b * &other.direction.step) / a.max(b)
            })
        })
    }

    /// False if the present direction is as long as it can be.
    fn lengthen(&mut self, models: &Models, state: &State) -> bool {
        let room = 1.0 / models.scaling.share_of_widest(&self.present().step, state);
        let can_lengthen = !self.is_longest && room > SHORTENING;
        if can_lengthen {
            self.present().step *= SAME_ORDER.min(room / 2.0);
        }
        can_lengthen
    }

    fn finish(&mut self, measured: Measured) {
        self.directions.open.pop();
        self.measured.push(measured);
        (self.rounds, self.is_longest) = (0, false);
    }
}
