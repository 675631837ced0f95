//! Experiments as a laboratory has them: a few dials, a few limits, and noisy instruments.

use fastrand::Rng;
use safestep::{Options, Problem, Report, Session, Values};

pub struct Rig {
    pub name: &'static str,
    /// Each setting's lower bound, upper bound, dial step and start.
    pub dials: &'static [[f64; 4]],
    /// The objective's, and then each constraint's.
    pub noise: &'static [f64],
    /// The objective, which is minimized, and then the constraints.
    pub truth: fn(&[f64]) -> Vec<f64>,
}

pub const RIGS: [Rig; 5] = [
    Rig {
        name: "curing oven",
        dials: &[[150.0, 260.0, 1.0, 170.0], [0.5, 3.0, 0.05, 1.0], [20.0, 100.0, 5.0, 40.0]],
        noise: &[0.5, 0.5, 0.1],
        truth: |x| {
            let (rise, speed, fan) = (x[0] - 25.0, x[1], x[2]);
            let warming = rise * (1.0 - (-(1.2 + 0.03 * fan) / speed).exp());
            let cure = 1.0 - (-3.2 * ((warming - 135.0) / 28.0).exp() / speed).exp();
            let losses = 0.055 * rise * (1.0 + 0.004 * fan) + 4.0 * (fan / 100.0).powi(3);
            vec![-60.0 * speed * cure, warming - 150.0, losses + 0.022 * speed * warming - 24.0]
        },
    },
    // A -> B -> C in a tube: most B, with little C and a cool hot spot.
    Rig {
        name: "flow reactor",
        dials: &[[40.0, 120.0, 1.0, 55.0], [1.0, 20.0, 0.5, 4.0], [0.2, 2.0, 0.05, 0.6]],
        noise: &[0.008, 0.002, 0.3],
        truth: |x| {
            let (heat, minutes, feed) = (x[0] - 80.0, x[1], x[2]);
            let (first, second) = (0.25 * (heat / 25.0).exp(), 0.012 * (heat / 16.0).exp());
            let left = (-first * minutes).exp();
            let wanted = first / (first - second) * ((-second * minutes).exp() - left);
            vec![-feed * wanted, 1.0 - left - wanted - 0.08, heat + 60.0 * first * feed - 20.0]
        },
    },
    // Turning steel: most metal removed, within the spindle's power and a surface finish.
    Rig {
        name: "lathe",
        dials: &[[80.0, 300.0, 5.0, 120.0], [0.05, 0.5, 0.01, 0.12], [0.5, 4.0, 0.1, 1.0]],
        noise: &[1.0, 0.05, 0.05, 5.0],
        truth: |x| {
            let (speed, feed, depth) = (x[0], x[1], x[2]);
            let power = 0.028 * speed * feed.powf(0.75) * depth;
            let finish = 40.0 * feed * feed + 60.0 / speed + 0.1 * depth;
            let edge = 105.0 * speed.powf(0.4) * feed.powf(0.2) * depth.powf(0.1);
            vec![-speed * feed * depth, power - 5.5, finish - 3.2, edge - 720.0]
        },
    },
    // A position loop: quick settling, without much overshoot or effort.
    Rig {
        name: "servo",
        dials: &[[1.0, 60.0, 1.0, 5.0], [0.0, 15.0, 0.25, 4.0]],
        noise: &[0.01, 0.005, 0.5],
        truth: |x| {
            let (gain, damping) = (x[0], x[1] + 1.0);
            let overshoot =
                (-3.6 * damping / (2.0 * gain.sqrt()) - damping * damping / (2.0 * gain)).exp();
            vec![damping / gain + 1.0 / damping, overshoot - 0.1, gain + 0.4 * x[1] * x[1] - 55.0]
        },
    },
    // Four burners' air, with its best inside the limits.
    Rig {
        name: "boiler",
        dials: &[
            [0.0, 100.0, 2.0, 80.0],
            [0.0, 100.0, 2.0, 70.0],
            [0.0, 100.0, 2.0, 76.0],
            [0.0, 100.0, 2.0, 84.0],
        ],
        noise: &[0.05, 3.0],
        truth: |x| {
            let excess = x.iter().zip([30.0, 42.0, 25.0, 36.0]).map(|(air, need)| air - need);
            let smoke: f64 = excess.clone().map(|excess| 60.0 * (-excess / 12.0).exp()).sum();
            vec![0.03 * excess.sum::<f64>() + 0.02 * smoke, smoke - 150.0]
        },
    },
];

pub struct Tuning {
    pub report: Report,
    /// Of the possible improvement, truly.
    pub share: f64,
    pub violations: usize,
}

pub fn normal(random: &mut Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).sin()
}

impl Rig {
    pub fn column(&self, k: usize) -> Vec<f64> {
        self.dials.iter().map(|dial| dial[k]).collect()
    }

    /// With nothing said of the noise.
    pub fn bare_problem(&self) -> Problem {
        let problem = Problem::new(self.column(3)).with_bounds(self.column(0), self.column(1));
        problem.with_resolution(self.column(2))
    }

    pub fn problem(&self) -> Problem {
        self.bare_problem().with_noise(self.noise.to_vec())
    }

    pub fn is_safe(&self, x: &[f64]) -> bool {
        (self.truth)(x)[1..].iter().all(|&g| g <= 0.0)
    }

    pub fn read(&self, x: &[f64], random: &mut Rng) -> Values {
        let mut values = (self.truth)(x);
        values
            .iter_mut()
            .zip(self.noise)
            .for_each(|(value, sigma)| *value += sigma * normal(random));
        Values::new(values[0], &values[1..])
    }

    /// Every `stride`-th position of the dials.
    pub fn positions(&self, stride: usize) -> impl Iterator<Item = Vec<f64>> {
        let counts: Vec<usize> = self
            .dials
            .iter()
            .map(|[low, high, step, _]| ((high - low) / step).round() as usize + 1)
            .collect();
        (0..counts.iter().product()).step_by(stride).map(move |mut index: usize| {
            let position = |(dial, count): (&[f64; 4], &usize)| {
                let notch = index % count;
                index /= count;
                dial[0] + notch as f64 * dial[2]
            };
            self.dials.iter().zip(&counts).map(position).collect()
        })
    }

    /// By trying every position.
    pub fn optimum(&self) -> f64 {
        let safe = self
            .positions(1)
            .map(|x| (self.truth)(&x))
            .filter(|f| f[1..].iter().all(|&g| g <= 0.0));
        safe.map(|values| values[0]).fold(f64::INFINITY, f64::min)
    }

    /// L and M per range of each setting: the largest differences at some positions, plus a tenth.
    pub fn constants(&self) -> [Vec<f64>; 2] {
        const H: f64 = 1e-3;
        let size = self.dials.len();
        let [mut lipschitz, mut smoothness] = [0, 1].map(|_| vec![0.0; self.noise.len()]);
        let odd_stride = (self.positions(1).size_hint().0 / 3000 * 30 / 29) | 1;
        for x in self.positions(odd_stride) {
            let at = |moves: &[usize]| {
                let mut x = x.clone();
                moves.iter().for_each(|&j| x[j] += H * (self.dials[j][1] - self.dials[j][0]));
                (self.truth)(&x)
            };
            for (i, (l, m)) in lipschitz.iter_mut().zip(&mut smoothness).enumerate() {
                let slope = |j: usize| (at(&[j])[i] - at(&[])[i]) / H;
                let bend = |j: usize, k: usize| ((at(&[j, k])[i] - at(&[k])[i]) / H - slope(j)) / H;
                let slopes: f64 = (0..size).map(|j| slope(j).powi(2)).sum();
                let bends: f64 = (0..size * size).map(|n| bend(n / size, n % size).powi(2)).sum();
                *l = f64::max(*l, 1.1 * slopes.sqrt());
                *m = f64::max(*m, 1.1 * bends.sqrt());
            }
        }
        [lipschitz, smoothness]
    }

    /// The problem with each setting in `units`.
    pub fn problem_in(&self, units: &[f64]) -> Problem {
        let column = |k| -> Vec<f64> {
            self.column(k).iter().zip(units).map(|(x, unit)| x / unit).collect()
        };
        let problem = Problem::new(column(3)).with_bounds(column(0), column(1));
        problem.with_resolution(column(2)).with_noise(self.noise.to_vec())
    }

    pub fn ranges(&self) -> Vec<f64> {
        self.dials.iter().map(|dial| dial[1] - dial[0]).collect()
    }

    /// Runs `problem`, whose settings are in `units`, against the rig's `optimum`.
    pub fn tune(
        &self,
        (problem, units): (&Problem, &[f64]),
        options: &Options,
        optimum: f64,
        seed: u64,
    ) -> Tuning {
        let applied =
            |x: &[f64]| -> Vec<f64> { x.iter().zip(units).map(|(x, unit)| x * unit).collect() };
        let (mut random, mut violations) = (Rng::with_seed(seed), 0);
        let mut session = Session::new(problem, &options.clone().with_seed(seed)).unwrap();
        while let Some(x) = session.ask().as_deref().map(applied) {
            violations += usize::from(!self.is_safe(&x));
            session.tell(self.read(&x, &mut random)).unwrap();
        }
        let report = session.report();
        let [first, last] = [self.column(3), applied(&report.x)].map(|x| (self.truth)(&x)[0]);
        Tuning { report, share: (first - last) / (first - optimum), violations }
    }
}
