//! The points of a plane that a run's own bound admits, traced for the page.

use std::f64::consts::TAU;

use serde::{Deserialize, Serialize};

/// Rays to begin with, and how often the angle between two of them may be halved.
const RAYS: usize = 16;
const MOST_SPLITS: usize = 9;
/// No ray goes farther than this many spans, which is well out of view.
const FARTHEST: f64 = 6.0;
/// An edge is placed to within this share of a span, which is about a pixel, or of its distance.
const RESOLUTION: f64 = 0.002;
const RELATIVE_RESOLUTION: f64 = 0.02;
/// A region smaller than this share of a span is not looked for.
const SMALLEST: f64 = 1e-7;
/// A ray or a chord is tested at the ends of so many pieces.
const PIECES: usize = 4;

type Point = [f64; 2];
/// The upper bound of each constraint at a point.
pub type UpperBounds<'a> = &'a dyn Fn(&[f64]) -> Vec<f64>;

/// Two variables, or one twice, and how far the picture extends in each.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Plane {
    pub variables: [usize; 2],
    pub spans: Point,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Region {
    /// How many samples had been taken.
    pub samples: usize,
    /// The iterate, in the user's variables. The plane goes through it.
    pub origin: Vec<f64>,
    /// Counterclockwise. On a line, the two ends.
    pub outline: Vec<Point>,
}

/// An end of a ray: its angle, and its distance in spans.
#[derive(Clone, Copy)]
struct Ray {
    angle: f64,
    reach: f64,
}

impl Ray {
    fn end(self) -> Point {
        let (sin, cos) = libm::sincos(self.angle);
        [self.reach * cos, self.reach * sin]
    }
}

impl Plane {
    /// The part of the set that can be seen from `origin`, which is where steps go.
    pub fn outline(&self, origin: &[f64], upper_bounds: UpperBounds) -> Vec<Point> {
        let [i, j] = self.variables;
        let place = |[u, v]: Point| [origin[i] + u * self.spans[0], origin[j] + v * self.spans[1]];
        let at_offset = |offset: Point| {
            let (mut x, point) = (origin.to_vec(), place(offset));
            (x[j], x[i]) = (point[1], point[0]);
            upper_bounds(&x)
        };
        let set = Set(&at_offset);
        let rays = match i == j {
            true => vec![cast(TAU / 2.0, 1.0, set), cast(0.0, 1.0, set)],
            false => fan(set),
        };
        rays.into_iter().map(|ray| place(ray.end())).collect()
    }
}

/// The points, in spans from the origin, at which no upper bound is above 0.
#[derive(Clone, Copy)]
struct Set<'a>(&'a dyn Fn(Point) -> Vec<f64>);

impl Set<'_> {
    fn admits(self, point: Point) -> bool {
        self.0(point).iter().all(|bound| *bound <= 0.0)
    }

    /// The share of the way at which a point is found barred. An obstacle may lie between the points
    /// tested, so each bound is also tested where a parabola through three of them peaks.
    fn barred_between(self, from: Point, to: Point) -> Option<f64> {
        let at = |share: f64| [0, 1].map(|k| from[k] + share * (to[k] - from[k]));
        let share = |k: usize, offset: f64| (k as f64 + offset) / PIECES as f64;
        let bounds: Vec<Vec<f64>> = (0..=PIECES).map(|k| self.0(at(share(k, 0.0)))).collect();
        let is_barred = |&k: &usize| !bounds[k].iter().all(|bound| *bound <= 0.0);
        let peak = |(k, i): (usize, usize)| {
            let [before, here, after] = [k - 1, k, k + 1].map(|k| bounds[k][i]);
            let (slope, bend) = ((after - before) / 2.0, before - 2.0 * here + after);
            let offset = -slope / bend;
            let is_near_limit = here + slope * offset / 2.0 > here / 2.0;
            (bend < 0.0 && offset.abs() < 1.0 && is_near_limit).then(|| share(k, offset))
        };
        (1..PIECES).find(is_barred).map(|k| share(k, 0.0)).or_else(|| {
            let all = (1..PIECES).flat_map(|k| (0..bounds[0].len()).map(move |i| (k, i)));
            all.filter_map(peak).find(|&share| !self.admits(at(share)))
        })
    }

    /// Whether an obstacle lies within the triangle of the origin, a and b. Each bound is tested
    /// where the quadratic through six points of the triangle peaks.
    fn has_island(self, a: Point, b: Point) -> bool {
        let at = |[s, t]: Point| [0, 1].map(|k| s * a[k] + t * b[k]);
        let nodes = [[0.0, 0.0], [0.5, 0.0], [1.0, 0.0], [0.0, 0.5], [0.0, 1.0], [0.5, 0.5]];
        let bounds = nodes.map(|node| self.0(at(node)));
        let peak = |i: usize| {
            let [origin, near_a, a, near_b, b, middle] = bounds.each_ref().map(|node| node[i]);
            let [ss, tt] = [a - 2.0 * near_a, b - 2.0 * near_b].map(|sum| 4.0 * (sum + origin));
            let st = 4.0 * (middle - near_a - near_b + origin);
            let (gs, gt) = (a - origin - ss / 2.0, b - origin - tt / 2.0);
            let determinant = ss * tt - st * st;
            let [s, t] = [st * gt - tt * gs, st * gs - ss * gt].map(|part| part / determinant);
            (ss < 0.0 && determinant > 0.0 && s > 0.0 && t > 0.0 && s + t < 1.0).then_some([s, t])
        };
        (0..bounds[0].len()).filter_map(peak).any(|peak| !self.admits(at(peak)))
    }
}

/// Rays all around, with more wherever the chord between two misses the edge.
fn fan(set: Set) -> Vec<Ray> {
    let (mut pending, mut reach) = (Vec::new(), 1.0);
    for k in (0..RAYS).rev() {
        pending.push(cast(TAU * k as f64 / RAYS as f64, reach, set));
        reach = pending[pending.len() - 1].reach;
    }
    pending.insert(0, Ray { angle: TAU, ..pending[RAYS - 1] });
    let mut rays = Vec::new();
    while let (Some(from), Some(&to)) = (pending.pop(), pending.last()) {
        let is_inside = || {
            let (a, b) = (from.end(), to.end());
            from.reach * to.reach == 0.0
                || set.barred_between(a, b).is_none() && !set.has_island(a, b)
        };
        if to.angle - from.angle < TAU / (RAYS << MOST_SPLITS) as f64 {
            rays.push(from);
            // Where a shadow begins, the edge runs along the longer ray.
            let angle = if from.reach > to.reach { from.angle } else { to.angle };
            rays.extend((!is_inside()).then_some(Ray { angle, reach: from.reach.min(to.reach) }));
            continue;
        }
        let middle = cast(from.angle.midpoint(to.angle), from.reach.midpoint(to.reach), set);
        let ([ax, ay], [bx, by], [mx, my]) = (from.end(), to.end(), middle.end());
        let chord = libm::hypot(bx - ax, by - ay);
        let bulge = ((bx - ax) * (my - ay) - (by - ay) * (mx - ax)).abs();
        let longest = from.reach.max(to.reach).max(middle.reach);
        // Out of view, less care is needed.
        let allowed = 2.0 * tolerance(longest) * longest.max(1.0);
        let is_near = bulge <= allowed * chord && middle.reach <= from.reach.max(to.reach) + chord;
        if is_near && is_inside() { rays.push(from) } else { pending.extend([middle, from]) }
    }
    rays
}

fn tolerance(reach: f64) -> f64 {
    (RESOLUTION * reach.max(1.0)).min(RELATIVE_RESOLUTION * reach)
}

/// The first edge along a ray, by doubling from a `guess` and then by bisection.
fn cast(angle: f64, guess: f64, set: Set) -> Ray {
    let end = |reach: f64| Ray { angle, reach }.end();
    let (mut inside, mut outside, mut next) = (0.0, f64::INFINITY, guess.clamp(1e-3, FARTHEST));
    loop {
        *(if set.admits(end(next)) { &mut inside } else { &mut outside }) = next;
        if outside < SMALLEST {
            return Ray { angle, reach: 0.0 };
        } else if inside == FARTHEST || outside - inside <= tolerance(inside) {
            // A ray may have jumped an obstacle.
            match set.barred_between([0.0; 2], end(inside)) {
                Some(share) => (inside, outside) = (0.0, share * inside),
                None => return Ray { angle, reach: inside - tolerance(inside) / 2.0 },
            }
        }
        next = match (inside, outside) {
            (_, f64::INFINITY) => (2.0 * inside).min(FARTHEST),
            (0.0, _) => outside / 4.0,
            _ => inside.midpoint(outside),
        };
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::language::Model;
    use crate::problem::Random;
    use crate::safety::Guarantee;
    use crate::session::Simulation;
    use crate::spec::Options;

    #[test]
    fn an_outline_follows_a_known_set() {
        let plane = Plane { variables: [1, 0], spans: [2.0, 4.0] };
        let outline =
            plane.outline(&[0.99, 0.0, 7.0], &|x| vec![7.0 - x[2], x[0].hypot(x[1]) - 1.0]);
        let edges = outline.iter().zip(outline.iter().cycle().skip(1));
        let area: f64 = edges.map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum();
        assert!((0.96..1.0).contains(&(area / std::f64::consts::PI)), "{area}");
    }

    /// Discs to stay out of, a wave and an ellipse, all clear of the origin.
    fn random_problem(random: &mut Random) -> String {
        let mut number = |low: f64, high: f64| low + (high - low) * random.uniform();
        let mut text = "var x = 0 in [-3, 3]; var y = 0 in [-3, 3]\n".to_owned();
        text +=
            &format!("minimize (x - {})^2 + (y - {})^2\n", number(-3.0, 3.0), number(-3.0, 3.0));
        text += &format!(
            "y <= 1 + 0.6*sin({}*x); x^2 + {}*y^2 <= 5\n",
            number(0.5, 2.0),
            number(0.5, 2.0)
        );
        for _ in 0..2 {
            let (angle, distance) = (number(0.0, TAU), number(0.8, 1.6));
            text += &format!(
                "(x - {})^2 + (y - {})^2 >= {}\n",
                distance * angle.cos(),
                distance * angle.sin(),
                number(0.03, 0.6).powi(2)
            );
        }
        text
    }

    #[test]
    fn under_a_proof_every_point_of_a_region_is_safe() {
        let modes = [
            "",
            "lipschitz 20; smoothness 4",
            "lipschitz 20; smoothness 4; noise 0.01",
            "noise 0.01",
            "lipschitz 20; smoothness 4; drift 0.001",
        ];
        let (mut random, plane) = (Random::new(1, 0), Plane { variables: [0, 1], spans: [3.0; 2] });
        for (mode, rounds) in modes.into_iter().zip([25, 10, 2, 2, 1]) {
            let mut farthest = 0.0_f64;
            for _ in 0..rounds {
                let model = Model::parse(&(random_problem(&mut random) + mode)).unwrap();
                let spec = model.problem().spec(&Options::default().with_max_samples(16)).unwrap();
                let mut simulation = Simulation::new(model.clone(), &spec, true).unwrap();
                while simulation.step().is_some() {
                    let Region { origin, outline, .. } = simulation.region(&plane).unwrap();
                    for (a, b) in outline.iter().zip(outline.iter().cycle().skip(1)) {
                        for depth in [1.0, 1.0, random.uniform(), random.uniform()] {
                            let share = random.uniform();
                            let x = [0, 1].map(|k| {
                                origin[k] + depth * (a[k] + share * (b[k] - a[k]) - origin[k])
                            });
                            let values = model.evaluate(&x).unwrap().constraints;
                            assert!(values.iter().all(|g| *g <= 0.0), "{mode}: {x:?} {values:?}");
                            farthest = farthest.max((x[0] - origin[0]).hypot(x[1] - origin[1]));
                        }
                    }
                }
                assert!(simulation.report().guarantee > Guarantee::Estimated, "{mode}");
            }
            assert!(farthest > 0.1, "{mode}: {farthest}");
        }
    }
}
