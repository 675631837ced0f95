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
/// Points tried on the way out along a ray, and between the ends of two rays.
const ON_RAY: u32 = 4;
const ON_CHORD: [f64; 3] = [0.5, 0.25, 0.75];

type Point = [f64; 2];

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
    pub fn outline(&self, origin: &[f64], admits: &dyn Fn(&[f64]) -> bool) -> Vec<Point> {
        let [i, j] = self.variables;
        let place = |[u, v]: Point| [origin[i] + u * self.spans[0], origin[j] + v * self.spans[1]];
        let admits = |offset: Point| {
            let (mut x, point) = (origin.to_vec(), place(offset));
            (x[j], x[i]) = (point[1], point[0]);
            admits(&x)
        };
        let rays = match i == j {
            true => vec![cast(TAU / 2.0, 1.0, &admits), cast(0.0, 1.0, &admits)],
            false => fan(&admits),
        };
        rays.into_iter().map(|ray| place(ray.end())).collect()
    }
}

/// Rays all around, with more wherever the chord between two misses the edge.
fn fan(admits: &dyn Fn(Point) -> bool) -> Vec<Ray> {
    let (mut pending, mut reach) = (Vec::new(), 1.0);
    for k in (0..RAYS).rev() {
        pending.push(cast(TAU * k as f64 / RAYS as f64, reach, admits));
        reach = pending[pending.len() - 1].reach;
    }
    pending.insert(0, Ray { angle: TAU, ..pending[RAYS - 1] });
    let mut rays = Vec::new();
    while let (Some(from), Some(&to)) = (pending.pop(), pending.last()) {
        let between =
            |share: f64| [0, 1].map(|k| from.end()[k] + share * (to.end()[k] - from.end()[k]));
        let is_inside = || {
            from.reach == 0.0 || to.reach == 0.0 || ON_CHORD.into_iter().map(between).all(admits)
        };
        if to.angle - from.angle < TAU / (RAYS << MOST_SPLITS) as f64 {
            rays.push(from);
            rays.extend((!is_inside()).then_some(Ray { reach: 0.0, ..from }));
            continue;
        }
        let middle = cast(from.angle.midpoint(to.angle), from.reach.midpoint(to.reach), admits);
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
fn cast(angle: f64, guess: f64, admits: &dyn Fn(Point) -> bool) -> Ray {
    let admits = |reach: f64| admits(Ray { angle, reach }.end());
    let (mut inside, mut outside, mut next) = (0.0, f64::INFINITY, guess.clamp(1e-3, FARTHEST));
    loop {
        *(if admits(next) { &mut inside } else { &mut outside }) = next;
        if outside < SMALLEST {
            return Ray { angle, reach: 0.0 };
        } else if inside == FARTHEST || outside - inside <= tolerance(inside) {
            // A ray may have jumped an obstacle.
            let mut on_the_way = (1..ON_RAY).map(|k| inside * f64::from(k) / f64::from(ON_RAY));
            match on_the_way.find(|&reach| !admits(reach)) {
                Some(barred) => (inside, outside) = (0.0, barred),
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
        let outline = plane.outline(&[0.99, 0.0, 7.0], &|x| x[2] == 7.0 && x[0].hypot(x[1]) <= 1.0);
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
                number(0.05, 0.4)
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
