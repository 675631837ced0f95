//! The model along a line or over a plane through the best point, as numbers to draw.
//!
//! Positions are shares of a setting's range, on its own scale. Where equalities tie the settings,
//! the others give way by as little as they can, each measured in its range.

use serde::Serialize;

use super::Lab;
use crate::problem::{Error, Matrix, Vector};

/// Points along a line, and along each side of a plane.
const LINE_POINTS: usize = 61;
const PLANE_POINTS: usize = 45;
/// Equalities leave a setting free if it keeps more than this share of a move.
const FREE: f64 = 1e-9;

#[derive(Serialize)]
pub struct Slice {
    /// In order, and without those that would put another setting out of its range.
    points: Vec<SlicePoint>,
    best: f64,
    trials: Vec<Place>,
}

#[derive(Serialize)]
struct SlicePoint {
    at: f64,
    /// For each quantity.
    means: Vec<Option<f64>>,
    ranges: Vec<Option<[f64; 2]>>,
    safe: bool,
}

/// Row by row, from the lowest values of both settings.
#[derive(Serialize)]
pub struct Map {
    side: usize,
    goal: Vec<f64>,
    /// Believed safe where this is at most 0.
    bound: Vec<f64>,
    /// Expected to break a limit or a rule where this is above 0.
    excess: Vec<f64>,
    /// Another setting would leave its range where this is above 0.
    outside: Vec<f64>,
    best: Vec<f64>,
    next: Option<Place>,
    trials: Vec<Place>,
}

/// Where a trial falls in a picture, and how far it lies off that line or plane, in ranges.
#[derive(Serialize)]
struct Place {
    entry: usize,
    at: Vec<f64>,
    off: f64,
}

/// The points that differ from the best in the `chosen` settings alone, as far as equalities let them.
struct Section<'a> {
    lab: &'a Lab,
    chosen: &'a [usize],
    origin: Vec<f64>,
    /// A column for each chosen setting: the move of all, in ranges, when it moves by its range.
    directions: Matrix,
}

impl<'a> Section<'a> {
    /// None if those settings cannot move independently.
    fn new(lab: &'a Lab, chosen: &'a [usize]) -> Option<Self> {
        let free = lab.free_moves()?;
        let projection = &free * (free.transpose() * &free).cholesky()?.solve(&free.transpose());
        let columns = projection.select_columns(chosen);
        let among = columns.select_rows(chosen).cholesky()?;
        let is_free = among.l_dirty().diagonal().min().powi(2) > FREE;
        let directions = among.solve(&columns.transpose()).transpose();
        is_free.then(|| Self { lab, chosen, origin: lab.session.report().x, directions })
    }

    fn position(&self, x: &[f64]) -> Vec<f64> {
        let lower = &self.lab.session.spec().lower;
        self.chosen.iter().map(|&j| (x[j] - lower[j]) / self.lab.dials.range(j)).collect()
    }

    fn point(&self, position: &[f64]) -> Vec<f64> {
        let moved =
            Vector::from_column_slice(position) - Vector::from_vec(self.position(&self.origin));
        let step = &self.directions * moved;
        (0..step.len()).map(|j| self.origin[j] + step[j] * self.lab.dials.range(j)).collect()
    }

    /// Within the ranges, and by how much of one the settings that give way would leave theirs.
    fn nearest_point(&self, position: &[f64]) -> (Vec<f64>, f64) {
        let (spec, mut x, mut outside) = (self.lab.session.spec(), self.point(position), -1.0);
        for (j, value) in x.iter_mut().enumerate() {
            if !self.chosen.contains(&j) && self.directions.row(j).amax() > FREE {
                let excess = (spec.lower[j] - *value).max(*value - spec.upper[j]);
                outside = f64::max(outside, excess / self.lab.dials.range(j) - FREE);
            }
            *value = value.max(spec.lower[j]).min(spec.upper[j]);
        }
        (x, outside)
    }

    fn place(&self, entry: usize, x: &[f64]) -> Place {
        let at = self.position(x);
        Place { entry, off: self.lab.dials.distance(x, &self.point(&at)), at }
    }

    fn trials(&self) -> Vec<Place> {
        let used = self.lab.entries.iter().enumerate().filter(|(_, entry)| entry.unused.is_none());
        used.map(|(k, entry)| self.place(k, &entry.x)).collect()
    }
}

impl Lab {
    /// None before there is a model, and for a setting that cannot move.
    pub fn slice(&self, setting: usize) -> Result<Option<Slice>, Error> {
        let (outlook, chosen) = (self.session.outlook(), self.checked([setting])?);
        let Some(section) = Section::new(self, &chosen).filter(|_| outlook.has_model()) else {
            return Ok(None);
        };
        let best = section.position(&section.origin)[0];
        let point = |at: f64| {
            let (x, outside) = section.nearest_point(&[at]);
            if outside > 0.0 {
                return None;
            }
            let (ranges, transform) = (outlook.constraint_ranges(&x), self.session.transform());
            let estimates = self.estimates(&outlook, &x).into_iter().zip(&self.setup.quantities);
            Some(SlicePoint {
                at,
                means: estimates
                    .map(|(estimate, q)| Some(q.nearest_possible(estimate?.mean)))
                    .collect(),
                safe: ranges.iter().all(|range| range[1] <= 0.0)
                    && transform.keeps_known(&transform.reduce(&x))
                    && !outlook.shuns(&x),
                ranges: self
                    .quantity_ranges([outlook.objective_range(&x)?].into_iter().chain(ranges)),
            })
        };
        let mut positions: Vec<f64> = shares(LINE_POINTS).chain([best]).collect();
        positions.sort_by(f64::total_cmp);
        let points = positions.into_iter().filter_map(point).collect();
        Ok(Some(Slice { points, best, trials: section.trials() }))
    }

    /// None before there is a model, and for settings that cannot move independently.
    pub fn map(&self, across: usize, up: usize) -> Result<Option<Map>, Error> {
        let (outlook, chosen) = (self.session.outlook(), self.checked([across, up])?);
        let Some(section) = Section::new(self, &chosen).filter(|_| outlook.has_model()) else {
            return Ok(None);
        };
        let goal = &self.setup.quantities[self.setup.goal.quantity];
        let mut map = Map {
            side: PLANE_POINTS,
            goal: Vec::new(),
            bound: Vec::new(),
            excess: Vec::new(),
            outside: Vec::new(),
            best: section.position(&section.origin),
            next: self.suggestions().first().map(|x| section.place(self.entries.len(), x)),
            trials: section.trials(),
        };
        let (sizes, known) =
            (self.sizes(&section.origin), self.session.transform().first_measured() - 1);
        let worst = |values: &[f64]| {
            let shares = values.iter().zip(&sizes).map(|(value, size)| (value / size).min(1.0));
            shares.fold(-1.0, f64::max)
        };
        for position in shares(PLANE_POINTS).flat_map(|y| shares(PLANE_POINTS).map(move |x| [x, y]))
        {
            let (x, outside) = section.nearest_point(&position);
            let Some(estimates) = outlook.estimates(&x) else { return Ok(None) };
            let mut bounds = outlook.upper_bounds(&x);
            let bound = worst(&bounds);
            map.bound.push(if bound <= 0.0 && outlook.shuns(&x) { FREE - bound } else { bound });
            bounds.splice(known.., estimates[1..].iter().map(|e| e.mean - e.deviation));
            map.excess.push(worst(&bounds));
            map.goal.push(goal.nearest_possible(estimates[0].mean));
            map.outside.push(outside);
        }
        Ok(Some(map))
    }

    /// For each constraint, the known rows first, about its change over a range. Divided by these,
    /// the largest of them still crosses 0 smoothly.
    fn sizes(&self, x: &[f64]) -> Vec<f64> {
        let (outlook, transform) = (self.session.outlook(), self.session.transform());
        let values = |x: &[f64]| -> Vec<f64> {
            let means =
                outlook.estimates(x).unwrap_or_default().into_iter().skip(1).map(|e| e.mean);
            transform.known_values(&transform.reduce(x)).into_iter().chain(means).collect()
        };
        let here = values(x);
        let mut sizes: Vec<f64> = here.iter().map(|v| v.abs().max(f64::MIN_POSITIVE)).collect();
        for &j in &transform.free {
            let mut moved = x.to_vec();
            moved[j] += self.dials.range(j);
            for ((size, there), here) in sizes.iter_mut().zip(values(&moved)).zip(&here) {
                *size = size.max((there - here).abs());
            }
        }
        sizes
    }

    /// A column for each free variable: how all settings move with it, in ranges.
    fn free_moves(&self) -> Option<Matrix> {
        let (transform, size) = (self.session.transform(), self.setup.settings.len());
        let weight = |j: usize, k: usize| transform.weight(j, transform.free[k]);
        let moves = Matrix::from_fn(size, transform.free.len(), |j, k| {
            weight(j, k) * self.dials.range(transform.free[k]) / self.dials.range(j)
        });
        (!moves.is_empty()).then_some(moves)
    }

    fn checked<const N: usize>(&self, settings: [usize; N]) -> Result<[usize; N], Error> {
        let exist = settings.iter().all(|&j| j < self.setup.settings.len());
        exist.then_some(settings).ok_or_else(|| Error::new("There is no such setting."))
    }
}

/// So many even steps from 0 to 1.
fn shares(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |k| k as f64 / (count - 1) as f64)
}
