//! Estimates L and M for each function: the largest exact derivatives at points spread over the
//! safe set, times a safety factor. They are not bounds, since other points may be worse.

use fastrand::Rng;

use super::dispatch::{set_points, usable_outputs};
use super::goal::{Goal, Set, goals};
use super::projection::Projection;
use super::scale::variable_scale;
use super::sensitivity::{Derivatives, Sensitivity};
use crate::grid::case::{ACTIVE, Range};
use crate::grid::formulation::{Formulation, Limit};
use crate::grid::physics::{Flows, Reading, VOLTAGE};
use crate::grid::sparse::Pair;
use crate::problem::{Error, Vector};

/// Other safe points of the Power Grid Library's cases exceed the sampled peaks by up to 70%.
const SAFETY_FACTOR: f64 = 2.0;
/// Each point costs time in proportion to the square of the buses, so large grids get fewer.
const POINTS_TIMES_BUSES: usize = 1_800;
const FEWEST_POINTS: usize = 5;
const MOST_POINTS: usize = 32;
/// A wish counts as a goal whose scale is this many times its range, so that limits prevail.
const WISH_SCALE: f64 = 5.0;

pub struct Constants {
    /// As `Spec::scale`.
    pub scale: Vec<f64>,
    /// The objective's first, then each constraint's.
    pub lipschitz: Vec<f64>,
    pub smoothness: Vec<f64>,
    /// How many operating points they were taken from.
    pub points: usize,
}

pub fn estimate_constants(model: &Formulation, start: &[Pair]) -> Result<Constants, Error> {
    let mut random = Rng::with_seed(0);
    let count = (POINTS_TIMES_BUSES / model.network.size()).clamp(FEWEST_POINTS, MOST_POINTS);
    let scale = variable_scale(model, &Flows::new(&model.network, start.to_vec()), &mut random);
    let points = spread_points(model, &scale, start, count, &mut random)?;
    let peaks: Vec<Pair> = (0..=model.limits.len())
        .map(|function| largest_derivatives(&points, function, &mut random))
        .collect();
    let functions = || [0].into_iter().chain(model.constraints.iter().map(|c| c.limit + 1));
    if !peaks.as_flattened().iter().all(|peak| peak.is_finite()) {
        return Err(Error::new("The model's derivatives overflow. Check the file's magnitudes."));
    }
    Ok(Constants {
        lipschitz: functions().map(|i| SAFETY_FACTOR * peaks[i][0]).collect(),
        smoothness: functions().map(|i| SAFETY_FACTOR * peaks[i][1]).collect(),
        scale: scale.clone(),
        points: count,
    })
}

/// The start, and points on or just beyond the edge of the safe set.
///
/// Random points of the box would not do: in many dimensions all are far from safe.
fn spread_points<'a>(
    model: &'a Formulation,
    scale: &'a [f64],
    start: &[Pair],
    count: usize,
    random: &mut Rng,
) -> Result<Vec<Sensitivity<'a>>, Error> {
    let mut projection = Projection::new(&model.network)?;
    let limits = goals(model, 0.0);
    let points = (0..count).map(|index| {
        let mut flows = Flows::new(&model.network, start.to_vec());
        if let Some(wish) = index.checked_sub(1) {
            let goals = [limits.clone(), wishes(model, &flows, wish, random)].concat();
            projection.approach(&mut flows, &goals, 8, 0.03);
        }
        Sensitivity::new(model, scale, &set_points(model, &flows), flows)
    });
    Ok(points.collect())
}

/// Weak goals for an extreme dispatch and extreme voltages.
///
/// The first two load the cheapest generators first, as an optimizer will; later ones take them in
/// random order. Voltages go all up, all down, or each its own way.
fn wishes(model: &Formulation, start: &Flows, index: usize, random: &mut Rng) -> Vec<Goal> {
    let case = model.case();
    let ranges = usable_outputs(case, ACTIVE);
    let priority = |unit: usize| match index {
        0 | 1 => (case.generators[unit].costs[ACTIVE].expand(ranges[unit].at(0.5))[1], unit),
        _ => (random.f64(), unit),
    };
    let mut order: Vec<(f64, usize)> = (0..ranges.len()).map(priority).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));

    let mut left = start.generation.iter().map(|power| power[ACTIVE]).sum::<f64>()
        - ranges.iter().map(|range| range.lower).sum::<f64>();
    let mut by_bus = vec![(0.0, 0.0); case.buses.len()];
    for (_, unit) in order {
        let (range, (output, width)) = (ranges[unit], &mut by_bus[case.generators[unit].bus]);
        let share = range.clamp(range.lower + left);
        left -= share - range.lower;
        (*output, *width) = (*output + share, *width + range.width());
    }

    let wish = |reading: Reading, axis: usize, value: f64, width: f64| Goal {
        reading,
        set: Set::along(axis, Range::new(value, value)),
        scale: WISH_SCALE * width,
    };
    let outputs = by_bus.into_iter().enumerate().filter(|(_, (_, width))| *width > 0.0);
    let outputs = outputs.map(|(bus, (p, width))| wish(Reading::Generation(bus), ACTIVE, p, width));
    let voltages = model.variables.iter().filter(|v| v.generator.is_none()).map(|variable| {
        let range = variable.bounds.around(start.voltage(variable.bus), Limit::WIDEST_VOLTAGE);
        let level = [1.0, 0.0, random.f64().round(), random.f64().round()][index % 4];
        wish(Reading::Phasor(variable.bus), VOLTAGE, range.at(level), range.width())
    });
    outputs.chain(voltages).collect()
}

/// The largest norms of a function's gradient and Hessian at the points.
fn largest_derivatives(points: &[Sensitivity], function: usize, random: &mut Rng) -> Pair {
    let mut direction: Option<Vector> = None;
    points.iter().fold([0.0; 2], |[slope, curvature], point| {
        let derivatives = point.of(function);
        // The most curved direction changes little between points, so each inherits the last one's.
        // Noise keeps it from being blind to a rival.
        let noise = derivatives.gradient.map(|_| random.f64() - 0.5).normalize();
        let least_products = if direction.is_some() { 2 } else { 5 };
        let guess = direction.take().map(|inherited| inherited + 0.2 * &noise).unwrap_or(noise);
        let norm = hessian_norm(&derivatives, direction.insert(guess), least_products);
        [larger(slope, derivatives.steepest), larger(curvature, norm)]
    })
}

/// Unlike `f64::max`, keeps a NaN.
fn larger(a: f64, b: f64) -> f64 {
    if a > b || a.is_nan() { a } else { b }
}

/// Power iteration, whose estimates rise toward the norm.
fn hessian_norm(derivatives: &Derivatives, direction: &mut Vector, least_products: usize) -> f64 {
    const MOST_PRODUCTS: usize = 30;
    const SETTLED: f64 = 1.03;
    direction.normalize_mut();
    let mut norm = 0.0;
    for products in 1..=MOST_PRODUCTS {
        let product = (derivatives.hessian_times)(direction);
        let previous = std::mem::replace(&mut norm, product.norm());
        if !norm.is_normal() {
            break;
        }
        *direction = product / norm;
        if products >= least_products && norm <= SETTLED * previous {
            break;
        }
    }
    norm
}
