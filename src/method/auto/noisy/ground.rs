//! The ground that has been measured safe: each safe site, and the way to it from the centre.

use serde::{Deserialize, Serialize};

use super::features::Features;
use super::tuning::*;
use crate::subproblem::{dot, norm};

const GROUP: usize = 8;
/// The first look is off by far less than this share of a step's squared length.
const ROUGHNESS: f64 = 1e-12;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Ground {
    /// The steps to the sites, one after another, and their squared lengths.
    steps: Vec<f64>,
    squares: Vec<f64>,
    /// The same as unit directions, for a first look at several sites at once. Each group has its
    /// lengths and then one entry for each variable.
    groups: Vec<[f64; GROUP]>,
    /// The lowest and the highest step of each variable.
    extremes: Vec<[f64; 2]>,
}

/// How a step lies to the ground.
#[derive(Default)]
pub struct Departure {
    pub at: Features,
    /// The nearest point of the ground.
    pub nearest: Features,
    pub gap: Gap,
    /// For each site, about what `project` saves.
    savings: Vec<[f64; GROUP]>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Gap {
    pub distance: f64,
    /// The most by which one variable goes beyond all its safe values so far.
    pub excursion: f64,
}

impl Ground {
    pub fn new<'a>(dimension: usize, steps: impl Iterator<Item = &'a [f64]>) -> Self {
        let mut ground = Self { extremes: vec![[0.0; 2]; dimension], ..Self::default() };
        for step in steps.filter(|step| dot(step, step) > 0.0) {
            let (place, length) = (ground.squares.len() % GROUP, norm(step));
            if place == 0 {
                ground.groups.resize(ground.groups.len() + 1 + dimension, [0.0; GROUP]);
            }
            let first = ground.groups.len() - dimension;
            ground.groups[first - 1][place] = length;
            (0..dimension).for_each(|j| ground.groups[first + j][place] = step[j] / length);
            ground.steps.extend_from_slice(step);
            ground.squares.push(dot(step, step));
            for ([low, high], &entry) in ground.extremes.iter_mut().zip(step) {
                (*low, *high) = (low.min(entry), high.max(entry));
            }
        }
        ground
    }

    pub fn departure(&self, u: &[f64]) -> Departure {
        let mut departure = Departure::default();
        self.depart(u, &mut departure);
        departure
    }

    /// The same, into the memory of another.
    pub fn depart(&self, u: &[f64], departure: &mut Departure) {
        let least = self.look(u, &mut departure.savings) - ROUGHNESS * dot(u, u);
        let (mut most, mut nearest) = (0.0, (u, 0.0));
        let rough = departure.savings.as_flattened().iter().zip(&self.squares).enumerate();
        for (k, (_, &square)) in rough.filter(|(_, (saving, _))| **saving >= least) {
            let site = &self.steps[k * u.len()..][..u.len()];
            let (share, saving) = project(dot(u, site), square);
            if saving > most {
                (most, nearest) = (saving, (site, share));
            }
        }
        departure.at.move_to(u);
        departure.nearest.move_along(nearest.0, nearest.1);
        departure.gap = Gap {
            distance: (dot(u, u) - most).max(0.0).sqrt(),
            excursion: self.excursion(u, |_| 0.0),
        };
    }

    /// Fills in the rough `savings`, and returns the largest.
    fn look(&self, u: &[f64], savings: &mut Vec<[f64; GROUP]>) -> f64 {
        // Unlike `f64::max`, these are one instruction for two numbers.
        let (larger, smaller) =
            (|a: f64, b| if a < b { b } else { a }, |a: f64, b| if b < a { b } else { a });
        let mut most = [0.0; GROUP];
        savings.clear();
        for group in self.groups.chunks_exact(1 + u.len()) {
            let mut along = [0.0; GROUP];
            for (directions, entry) in group[1..].iter().zip(u) {
                (0..GROUP).for_each(|k| along[k] += entry * directions[k]);
            }
            for k in 0..GROUP {
                let way = smaller(larger(along[k], 0.0), group[0][k]);
                along[k] = way * (2.0 * along[k] - way);
                most[k] = larger(most[k], along[k]);
            }
            savings.push(along);
        }
        most.into_iter().fold(0.0, larger)
    }

    /// What would be left of a departure's gap if `site` were measured safe too.
    pub fn gap_with(&self, Departure { at, gap, .. }: &Departure, site: &[f64]) -> Gap {
        let step = at.step();
        let square =
            dot(step, step) - project(dot(step, site), dot(site, site).max(f64::MIN_POSITIVE)).1;
        Gap {
            distance: gap.distance.min(square.max(0.0).sqrt()),
            excursion: self.excursion(step, |j| site[j]),
        }
    }

    /// Whether `u` leaves the ground toward `doubted` by too much of the way there.
    pub fn rushes_toward(&self, u: &[f64], doubted: &[f64]) -> bool {
        let Departure { nearest, gap: Gap { distance, .. }, .. } = self.departure(doubted);
        let (from, most) = (nearest.step(), DOUBT_APPROACH * distance);
        let along: f64 = (0..u.len()).map(|j| (u[j] - from[j]) * (doubted[j] - from[j])).sum();
        along > most * distance && self.departure(u).gap.distance > most
    }

    /// `also(j)` is one more safe value of variable j.
    fn excursion(&self, u: &[f64], also: impl Fn(usize) -> f64) -> f64 {
        let beyond = |(j, [low, high]): (usize, &[f64; 2])| {
            (low.min(also(j)) - u[j]).max(u[j] - high.max(also(j)))
        };
        self.extremes.iter().enumerate().map(beyond).fold(0.0, f64::max)
    }
}

/// The share of the way to a site that is nearest to a step, and by how much its squared distance is
/// below that of the centre. `along` is the dot product of the two, and `square` the site's own.
fn project(along: f64, square: f64) -> (f64, f64) {
    let share = (along / square).clamp(0.0, 1.0);
    (share, share * (2.0 * along - share * square))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_between_sites_is_new_ground_but_no_excursion() {
        let ground = Ground::new(2, [[2.0, 0.0], [0.0, 3.0]].iter().map(|step| &step[..]));
        let between = ground.departure(&[1.5, 1.0]);
        assert_eq!(
            (between.nearest.step().to_vec(), between.gap),
            (vec![1.5, 0.0], Gap { distance: 1.0, excursion: 0.0 })
        );
        let beyond = ground.departure(&[5.0, -4.0]);
        assert_eq!(beyond.gap, Gap { distance: 5.0, excursion: 4.0 });
        assert_eq!(ground.gap_with(&beyond, &[2.5, -2.0]).excursion, 2.5);
    }

    #[test]
    fn a_doubted_point_is_approached_in_stages_and_bars_no_other_way() {
        let ground = Ground::new(2, [[2.0, 0.0]].iter().map(|step| &step[..]));
        let rushes = |u: [f64; 2]| ground.rushes_toward(&u, &[5.0, 0.0]);
        assert!(rushes([4.9, 0.1]) && rushes([3.5, 4.0]));
        assert!(!rushes([2.9, 0.0]) && !rushes([2.0, 4.0]) && !rushes([-4.0, 0.0]));
    }
}
