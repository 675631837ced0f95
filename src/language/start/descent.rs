//! Levenberg and Marquardt's method on the distances by which a point lacks room from its limits.

use super::rows::{Kind, Rows, rounding};

/// Conjugate gradients end after this many steps beyond twice the number of variables, or in all.
const SPARE_STEPS: usize = 10;
const MOST_STEPS: usize = 300;

/// The rows at one point, each scaled to be a distance in units of the variables' lengths.
pub struct Linearization<'a> {
    rows: &'a Rows,
    x: Vec<f64>,
    /// 0 for a variable that is held.
    lengths: Vec<f64>,
    values: Vec<f64>,
    /// Row by row, of length 1, or 0 where no free variable has an effect.
    normals: Vec<f64>,
    slopes: Vec<f64>,
    roundings: Vec<f64>,
}

impl<'a> Linearization<'a> {
    pub fn at(rows: &'a Rows, x: &[f64], lengths: Vec<f64>) -> Self {
        let (values, mut normals) = rows.differentiate(x);
        let (mut slopes, mut roundings) = (Vec::new(), Vec::new());
        for normal in normals.chunks_mut(x.len()) {
            roundings.push(rounding(normal, x));
            for (entry, &length) in normal.iter_mut().zip(&lengths) {
                *entry = if length == 0.0 { 0.0 } else { *entry * length };
            }
            let slope = dot(normal, normal).sqrt();
            let is_usable = slope.is_finite() && slope > 0.0;
            normal
                .iter_mut()
                .for_each(|entry| *entry = if is_usable { *entry / slope } else { 0.0 });
            slopes.push(slope);
        }
        Self { rows, x: x.to_vec(), lengths, values, normals, slopes, roundings }
    }

    /// By how much row k lacks `room` if it has this value. NaN if it has none.
    fn shortfall(&self, k: usize, value: f64, room: f64) -> f64 {
        let is_flat = !(self.slopes[k].is_finite() && self.slopes[k] > 0.0);
        let distance = if is_flat { value } else { value / self.slopes[k] };
        match self.rows.kinds[k] {
            Kind::Equality => distance,
            _ if value.is_nan() => value,
            _ => (distance + if is_flat { 0.0 } else { room }).max(0.0),
        }
    }

    pub fn shortfalls(&self, room: f64) -> Vec<f64> {
        (0..self.rows.kinds.len()).map(|k| self.shortfall(k, self.values[k], room)).collect()
    }

    /// The sum of squared shortfalls at `x`, over the rows that have a value here.
    pub fn merit(&self, x: &[f64], room: f64) -> f64 {
        let values = if x == self.x { self.values.clone() } else { self.rows.values(x) };
        let defined = (0..self.rows.kinds.len()).filter(|&k| self.values[k].is_finite());
        defined.map(|k| self.shortfall(k, values[k], room)).map(|lack| lack * lack).sum()
    }

    /// Every function has a value and a slope, equalities hold, and the other rows have this room.
    /// With `may_touch`, a known row needs none.
    pub fn has_room(&self, room: f64, may_touch: bool) -> bool {
        let is_kept = |(k, kind): (usize, &Kind)| match kind {
            Kind::Equality => self.values[k].abs() <= self.roundings[k],
            Kind::Known if may_touch => self.values[k] <= 0.0,
            _ => self.shortfall(k, self.values[k], room) == 0.0,
        };
        self.values.iter().chain(&self.slopes).all(|value| value.is_finite())
            && self.rows.kinds.iter().enumerate().all(is_kept)
    }

    /// The point after the step d that minimizes |J d + r|² + damping |d|², over the rows that
    /// lack room. Also the number of multiplications that this took.
    pub fn step(&self, room: f64, damping: f64) -> (Vec<f64>, usize) {
        let (size, shortfalls) = (self.x.len(), self.shortfalls(room));
        let is_active = |k: &usize| {
            shortfalls[*k].is_finite()
                && (shortfalls[*k] > 0.0 || self.rows.kinds[*k] == Kind::Equality)
        };
        let active: Vec<usize> = (0..shortfalls.len()).filter(is_active).collect();
        let normal = |k: usize| &self.normals[k * size..][..size];
        let combination = |weight: &dyn Fn(usize) -> f64| {
            let mut sum = vec![0.0; size];
            active.iter().for_each(|&k| add(&mut sum, weight(k), normal(k)));
            sum
        };
        let (mut step, mut residual) = (vec![0.0; size], combination(&|k| -shortfalls[k]));
        let (mut direction, first, mut work) = (residual.clone(), dot(&residual, &residual), 0);
        for _ in 0..(2 * size + SPARE_STEPS).min(MOST_STEPS) {
            let before = dot(&residual, &residual);
            if before <= f64::EPSILON * f64::EPSILON * first {
                break;
            }
            let mut image = combination(&|k| dot(normal(k), &direction));
            add(&mut image, damping, &direction);
            let length = before / dot(&direction, &image);
            add(&mut step, length, &direction);
            add(&mut residual, -length, &image);
            let growth = dot(&residual, &residual) / before;
            direction
                .iter_mut()
                .zip(&residual)
                .for_each(|(entry, rest)| *entry = rest + growth * *entry);
            work += 2 * active.len() * size;
        }
        let moved =
            self.x.iter().zip(step).zip(&self.lengths).map(|((x, step), length)| x + step * length);
        (moved.collect(), work)
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn add(sum: &mut [f64], factor: f64, vector: &[f64]) {
    sum.iter_mut().zip(vector).for_each(|(sum, entry)| *sum += factor * entry);
}
