//! Step 3: turning the direction along nearby walls.
//!
//! All of it happens in the metric of the quasi-Newton matrix, where the direction of (10) is the
//! steepest one. Projected in any other, it may lead uphill.

use crate::method::Context;
use crate::problem::{Matrix, Vector};
use crate::safety::LocalModel;
use crate::subproblem::{BallQcqp, Balls, Metric, bounded_least_squares};

/// The share of a constraint's slack that one step may aim to use.
const APPROACH: f64 = 0.9;

#[derive(Clone, Debug)]
pub struct Steering {
    /// Without it, a wall is near if the full step could reach it.
    pub h: Option<f64>,
    pub tan_theta: f64,
}

pub struct Heading {
    pub unprojected: Vector,
    pub p: Vector,
    /// One multiplier for each constraint.
    pub lambda: Vector,
}

#[derive(Clone)]
struct NearWall {
    /// None for a bound.
    constraint: Option<usize>,
    normal: Vector,
    /// How far its value may rise in this step.
    room: f64,
}

impl Steering {
    /// `floors[i]` is the slack that constraint i should keep.
    pub fn head(
        &self,
        model: &LocalModel,
        metric: &Metric,
        floors: &Vector,
        context: &Context,
    ) -> Heading {
        let gradient = metric.gradient(model.gradient(0));
        let mut walls = self.near_walls(model, metric, gradient.norm(), floors, context);

        let mut course = Course::projected(&walls, &gradient);
        course.hold_walls(&mut walls);
        course = Course::within(&walls, &gradient).unwrap_or(course);

        // Turning farther than a wall can bend over the whole step buys nothing.
        let length = metric.step(&course.u).norm();
        let bend = |i: usize| {
            (model.gradient_error(i, context) + context.constants.smoothness[i] * length) * length
        };
        let turned = course.turned(&walls, &gradient, self.tan_theta, bend);
        let Course { u, pressures } = turned.unwrap_or(course);

        let mut lambda = Vector::zeros(context.constraints().len());
        for (wall, pressure) in walls.iter().zip(pressures) {
            wall.constraint.inspect(|i| lambda[i - 1] = pressure);
        }
        Heading { unprojected: -metric.step(&gradient), p: metric.step(&u), lambda }
    }

    /// (11), and the bounds that a step of `length` could reach.
    fn near_walls(
        &self,
        model: &LocalModel,
        metric: &Metric,
        length: f64,
        floors: &Vector,
        context: &Context,
    ) -> Vec<NearWall> {
        let spare = |i: usize| (context.slack(&model.at, i) - floors[i]).max(0.0);
        let constraints = context.constraints().map(|i| NearWall {
            constraint: Some(i),
            normal: metric.gradient(model.gradient(i)),
            room: APPROACH * spare(i),
        });
        let bounds = context.bounds.sides(&model.at.x).map(|(j, sign, value)| {
            let mut axis = vec![0.0; context.dimension()];
            axis[j] = sign;
            NearWall { constraint: None, normal: metric.gradient(&axis), room: -value }
        });
        let is_near = |wall: &NearWall| match (wall.constraint, self.h) {
            (Some(i), Some(h)) => spare(i) <= h,
            _ => wall.room <= wall.normal.norm() * length,
        };
        constraints.chain(bounds).filter(is_near).collect()
    }
}

/// A direction in the metric's coordinates, and its multiplier for each near wall.
struct Course {
    u: Vector,
    pressures: Vec<f64>,
}

impl Course {
    /// (12) to (15), on the walls that stand in the way. One that the step would never meet could
    /// still take the pressure from one that it does.
    fn projected(walls: &[NearWall], gradient: &Vector) -> Self {
        let ahead = Self::within(walls, gradient);
        let is_met = |k: usize| ahead.as_ref().is_none_or(|ahead| ahead.pressures[k] > 0.0);
        let caps: Vec<f64> =
            (0..walls.len()).map(|k| if is_met(k) { f64::INFINITY } else { 0.0 }).collect();
        let normals = Matrix::from_fn(gradient.len(), walls.len(), |j, k| walls[k].normal[j]);
        let pressures = bounded_least_squares(&normals, gradient, &caps);
        Self { u: -(gradient + &normals * &pressures), pressures: pressures.as_slice().to_vec() }
    }

    /// The projection that lets each wall rise by its room. None unless it leads down.
    fn within(walls: &[NearWall], gradient: &Vector) -> Option<Self> {
        let mut rows = Balls::new(gradient.len());
        walls.iter().for_each(|wall| rows.push(wall.normal.as_slice(), 0.0, -wall.room));
        let mut pressures = Vec::new();
        let u = BallQcqp::default().solve(&rows, gradient, &mut pressures).ok()?;
        (u.dot(gradient) < 0.0).then_some(Self { u, pressures })
    }

    /// Projection keeps every wall at its distance, and would end short of an optimum on one. So a
    /// wall keeps its room once closing in on it is a fair share of all there is to gain.
    fn hold_walls(&self, walls: &mut [NearWall]) {
        let gains: Vec<f64> =
            walls.iter().zip(&self.pressures).map(|(wall, p)| p * wall.room).collect();
        let total = self.u.norm_squared() / 2.0 + gains.iter().sum::<f64>();
        let fair_share = total / (2 * gains.iter().filter(|gain| **gain > 0.0).count()) as f64;
        for (wall, gain) in walls.iter_mut().zip(gains) {
            if wall.constraint.is_some() && gain > 0.0 && gain < fair_share {
                wall.room = 0.0;
            }
        }
    }

    /// (16) and (17) as a loss of room, so that at a corner the direction turns from each wall.
    fn turned(
        &self,
        walls: &[NearWall],
        gradient: &Vector,
        tan_theta: f64,
        bend: impl Fn(usize) -> f64,
    ) -> Option<Self> {
        // Turning costs descent, so near an optimum the angle has to shrink.
        let price: f64 = (walls.iter().zip(&self.pressures))
            .filter(|(wall, _)| wall.constraint.is_some())
            .map(|(wall, pressure)| pressure * wall.normal.norm())
            .sum();
        let affordable = -gradient.dot(&self.u) / (2.0 * price);
        let turn = (tan_theta * self.u.norm()).min(affordable);
        let away = |wall: &NearWall| {
            wall.constraint.map_or(0.0, |i| (turn * wall.normal.norm()).min(bend(i)))
        };
        // A thin strip has no room for a full turn from both of its sides.
        [1.0, 0.1, 0.01, 0.001].into_iter().find_map(|share| {
            let mut nearer = walls.to_vec();
            nearer.iter_mut().for_each(|wall| wall.room -= share * away(wall));
            Self::within(&nearer, gradient)
        })
    }
}
