//! The ground that has been measured safe: each safe site, and the way to it from the centre.

use crate::subproblem::dot;

#[derive(Default)]
pub struct Ground {
    /// The steps to the sites, one after another, and their squared lengths.
    steps: Vec<f64>,
    squares: Vec<f64>,
    /// The lowest and the highest step of each variable.
    extremes: Vec<[f64; 2]>,
}

/// How a step lies to the ground.
#[derive(Default)]
pub struct Departure {
    pub step: Vec<f64>,
    /// The nearest point of the ground.
    pub nearest: Vec<f64>,
    pub gap: Gap,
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
            ground.steps.extend_from_slice(step);
            ground.squares.push(dot(step, step));
            for ([low, high], &entry) in ground.extremes.iter_mut().zip(step) {
                (*low, *high) = (low.min(entry), high.max(entry));
            }
        }
        ground
    }

    pub fn departure(&self, u: &[f64]) -> Departure {
        let (mut most, mut nearest) = (0.0, (u, 0.0));
        for (site, &square) in self.steps.chunks_exact(u.len()).zip(&self.squares) {
            let (share, saving) = project(u, site, square);
            if saving > most {
                (most, nearest) = (saving, (site, share));
            }
        }
        Departure {
            step: u.to_vec(),
            nearest: nearest.0.iter().map(|entry| nearest.1 * entry).collect(),
            gap: Gap {
                distance: (dot(u, u) - most).max(0.0).sqrt(),
                excursion: self.excursion(u, |_| 0.0),
            },
        }
    }

    /// What would be left of a departure's gap if `site` were measured safe too.
    pub fn gap_with(&self, Departure { step, gap, .. }: &Departure, site: &[f64]) -> Gap {
        let square =
            dot(step, step) - project(step, site, dot(site, site).max(f64::MIN_POSITIVE)).1;
        Gap {
            distance: gap.distance.min(square.max(0.0).sqrt()),
            excursion: self.excursion(step, |j| site[j]),
        }
    }

    /// `also(j)` is one more safe value of variable j.
    fn excursion(&self, u: &[f64], also: impl Fn(usize) -> f64) -> f64 {
        let beyond = |(j, [low, high]): (usize, &[f64; 2])| {
            (low.min(also(j)) - u[j]).max(u[j] - high.max(also(j)))
        };
        self.extremes.iter().enumerate().map(beyond).fold(0.0, f64::max)
    }
}

/// The share of the way to `site` that is nearest to `u`, and by how much its squared distance is
/// below that of the centre.
fn project(u: &[f64], site: &[f64], square: f64) -> (f64, f64) {
    let along = dot(u, site);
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
            (between.nearest, between.gap),
            (vec![1.5, 0.0], Gap { distance: 1.0, excursion: 0.0 })
        );
        let beyond = ground.departure(&[5.0, -4.0]);
        assert_eq!(beyond.gap, Gap { distance: 5.0, excursion: 4.0 });
        assert_eq!(ground.gap_with(&beyond, &[2.5, -2.0]).excursion, 2.5);
    }
}
