use super::{BETA, Belief, LENGTH, OBSERVATIONS, PROMISE, SCALE, SPAN, Search, Surrogate};
use crate::method::{Context, Info, Setting, Settings, Shape};
use crate::problem::{Error, Vector};
use crate::safety::Guarantee;
use crate::safety::State;

/// Finding expanders takes time as the square of this.
const MOST_POINTS: usize = 20_000;

#[derive(Clone, Debug)]
pub struct Grid {
    per_axis: usize,
    /// The start, then the grid. They follow from the process, so they are not saved.
    beliefs: Vec<Belief>,
}

impl Search for Grid {
    const INFO: Info = Info {
        name: "safeopt",
        title: "SafeOpt",
        summary: "Learns a Gaussian process, and grows a region of grid points it believes safe.",
        needs: &[],
        first_order: false,
        promise: PROMISE,
        guarantee: Guarantee::None,
        settings: &[
            BETA,
            LENGTH,
            SCALE,
            SPAN,
            OBSERVATIONS,
            Setting::integer("grid", "n", None, [2, 2001], "Points along each variable"),
        ],
    };

    fn new(settings: &Settings, _: &Surrogate, state: &State) -> Result<Self, Error> {
        let dimension = state.dimension();
        let usual = match dimension {
            1 => 201,
            2 => 61,
            _ => 15,
        };
        let per_axis = settings.optional("grid").map_or(usual, |count| count as usize);
        if per_axis.checked_pow(dimension as u32).is_none_or(|points| points > MOST_POINTS) {
            return Err(Error::new(format!(
                "safeopt's grid would have {per_axis}^{dimension} points; the limit is \
                 {MOST_POINTS}. Use safeopt-swarm, or a smaller \"grid\"."
            )));
        }
        Ok(Self { per_axis, beliefs: Vec::new() })
    }

    fn choose(&mut self, surrogate: &Surrogate, context: &mut Context) -> Option<Belief> {
        let Surrogate { process, beta, region, start } = surrogate;
        let sides = (&region.upper - &region.lower) / (self.per_axis - 1) as f64;
        if self.beliefs.is_empty() {
            let grid =
                self.nodes(start.len()).map(|node| &region.lower + node.component_mul(&sides));
            let points = std::iter::once(start.clone()).chain(grid);
            self.beliefs = points.map(|x| process.belief(x)).collect();
        }
        self.beliefs.iter_mut().for_each(|belief| process.refresh(belief));
        let (mut safe, doubtful): (Vec<&Belief>, Vec<&Belief>) =
            self.beliefs.iter().partition(|belief| belief.x == *start || belief.is_safe(*beta));
        let x = context.iterate.x.clone();
        context.sketch(|| {
            vec![Shape::LikelySafe {
                centres: safe.iter().map(|belief| &belief.x - &x).collect(),
                sides,
            }]
        });

        let ceiling =
            safe.iter().map(|belief| belief.bound(0, *beta)).fold(f64::INFINITY, f64::min);
        safe.sort_by(|a, b| b.variance.total_cmp(&a.variance));
        let qualifies = |belief: &&Belief| {
            belief.bound(0, -beta) <= ceiling || is_expander(belief, &doubtful, surrogate)
        };
        let chosen = safe.into_iter().find(qualifies)?;
        if chosen.x.metric_distance(&x) <= context.reach {
            return Some(chosen.clone());
        }
        // The reach may be shorter than a cell, so go part of the way.
        let between = process.belief((&chosen.x - &x).cap_magnitude(context.reach) + x);
        between.is_safe(*beta).then_some(between)
    }
}

impl Grid {
    /// Every point of the grid, counted in cells from its lowest corner.
    fn nodes(&self, dimension: usize) -> impl Iterator<Item = Vector> + use<> {
        let n = self.per_axis;
        (0..n.pow(dimension as u32))
            .map(move |k| Vector::from_fn(dimension, |j, _| (k / n.pow(j as u32) % n) as f64))
    }
}

/// Whether the most hopeful readings at `candidate` would make some doubtful point safe.
fn is_expander(candidate: &Belief, doubtful: &[&Belief], surrogate: &Surrogate) -> bool {
    let Surrogate { process, beta, .. } = surrogate;
    let spread = candidate.variance + process.noise;
    doubtful.iter().any(|other| {
        let worst_mean = other.means.iter().skip(1).copied().fold(f64::NEG_INFINITY, f64::max);
        // No reading moves a mean by more than β deviations, which rules out most points cheaply.
        worst_mean <= beta * other.deviation() && {
            let covariance = process.covariance(candidate, other);
            let shift = covariance * beta * candidate.deviation() / spread;
            let variance = (other.variance - covariance * covariance / spread).max(0.0);
            worst_mean - shift + beta * variance.sqrt() <= 0.0
        }
    })
}
