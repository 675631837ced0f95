//! The ball QCQP against Clarabel, an interior-point solver, on seeded random instances.

use clarabel::algebra::CscMatrix;
use clarabel::solver::{
    DefaultSettings, DefaultSolver, IPSolver, NonnegativeConeT, SecondOrderConeT, SolverStatus,
};
use fastrand::Rng;
use nalgebra::DVector;
use safestep::internal::{BallQcqp, Balls, Infeasible};

type Vector = DVector<f64>;

#[derive(Clone)]
struct Row {
    a: Vector,
    w: f64,
    c: f64,
}

#[derive(Clone)]
struct Instance {
    q: Vector,
    rows: Vec<Row>,
}

fn direction(random: &mut Rng, dimension: usize) -> Vector {
    Vector::from_fn(dimension, |_, _| random.f64() - 0.5).normalize()
}

fn magnitude(random: &mut Rng, lowest: f64, highest: f64) -> f64 {
    10f64.powf(lowest + (highest - lowest) * random.f64())
}

/// An instance of order one with an interior point. The seed picks the kind of degeneracy.
fn instance(seed: u64) -> Instance {
    let random = &mut Rng::with_seed(seed);
    let (dimension, count) = match seed % 100 {
        0 => (100, 300),
        1..8 => (random.usize(20..=100), random.usize(20..=300)),
        _ => (random.usize(1..=12), random.usize(1..=40)),
    };
    let inward = direction(random, dimension);
    let mut q = direction(random, dimension) * magnitude(random, -0.5, 1.5);
    let vertex = 0.5 * &inward;
    let mut rows: Vec<Row> = Vec::new();
    for _ in 0..count {
        let mut a = direction(random, dimension);
        let mut w = if random.u8(..4) == 0 { 0.0 } else { magnitude(random, -3.0, 1.0) };
        let mut c = -magnitude(random, -3.0, 0.5);
        let earlier = random.choice(&rows).filter(|_| random.bool()).cloned();
        match (seed % 9, earlier) {
            // Duplicates, concentric or parallel rows, near duplicates, sums of other rows.
            (1, Some(row)) => Row { a, w, c } = row,
            (2, Some(row)) => Row { a, w, .. } = row,
            (3, Some(row)) => {
                (a, w, c) = (row.a + magnitude(random, -14.0, -5.0) * a, row.w, row.c)
            }
            (4, Some(row)) => {
                (a, w, c) = (row.a + &rows[0].a, row.w + rows[0].w, row.c + rows[0].c)
            }
            // Every boundary passes through 0, as when an iterate lies on many walls.
            (5, _) => (a, c) = (&a - (a.dot(&inward).max(0.0) * 2.0 + 0.2) * &inward, 0.0),
            // Every boundary passes through the optimum.
            (6, _) => {
                a += (0.1 - 2.0 * a.dot(&inward).min(0.0)) * &inward;
                c = -a.dot(&vertex) - w * vertex.norm_squared();
                q = -(&vertex + &a + 2.0 * w * &vertex);
            }
            // Half-spaces only, some of them bounds.
            (7, earlier) => {
                w = 0.0;
                if earlier.is_some() {
                    a.fill(0.0);
                    a[random.usize(..dimension)] = if random.bool() { 1.0 } else { -1.0 };
                }
            }
            // Rows without a slope.
            (8, Some(_)) => a.fill(0.0),
            _ => {}
        }
        rows.push(Row { a, w, c });
    }
    Instance { q, rows }
}

impl Instance {
    fn objective(&self, u: &Vector) -> f64 {
        0.5 * u.norm_squared() + self.q.dot(u)
    }

    /// The same problem in other units: its solution is `length` times as long.
    fn in_units(&self, length: f64, random: &mut Rng) -> Self {
        let rows = self.rows.iter().map(|row| {
            let unit = magnitude(random, -6.0, 6.0);
            Row { a: &row.a * (unit / length), w: row.w * unit / length.powi(2), c: row.c * unit }
        });
        Self { q: &self.q * length, rows: rows.collect() }
    }

    fn solve(&self, multipliers: &mut Vec<f64>) -> Result<Vector, Infeasible> {
        let mut balls = Balls::new(self.q.len());
        self.rows.iter().for_each(|row| balls.push(row.a.as_slice(), row.w, row.c));
        BallQcqp::default().solve(&balls, &self.q, multipliers)
    }

    fn contains(&self, u: &Vector) -> bool {
        self.rows.iter().all(|row| row.a.dot(u) + row.w * u.norm_squared() + row.c <= 0.0)
    }

    /// A lower bound on the objective, for any non-negative multipliers.
    fn dual(&self, multipliers: &[f64]) -> f64 {
        let (mut slope, mut rho, mut constant) = (self.q.clone(), 1.0, 0.0);
        for (row, &multiplier) in self.rows.iter().zip(multipliers) {
            assert!(multiplier >= 0.0);
            slope += multiplier * &row.a;
            rho += 2.0 * multiplier * row.w;
            constant += multiplier * row.c;
        }
        constant - slope.norm_squared() / (2.0 * rho)
    }

    /// The optimal objective by Clarabel, in the variables (u, s) with |u|² <= s as one cone.
    fn by_clarabel(&self) -> (SolverStatus, f64) {
        let n = self.q.len();
        let unit =
            |j: usize, value: f64| (0..=n).map(|k| if k == j { value } else { 0.0 }).collect();
        let mut a: Vec<Vec<f64>> =
            self.rows.iter().map(|row| [row.a.as_slice(), &[row.w]].concat()).collect();
        // The cone is best conditioned with its corner near |u|, which is at most 2|q|.
        let corner = (0.3 * self.q.norm()).max(1.0);
        a.extend([unit(n, -1.0 / corner), unit(n, -1.0 / corner)]);
        a.extend((0..n).map(|j| unit(j, -2.0)));
        let b = self.rows.iter().map(|row| -row.c).chain([corner, -corner]).chain(vec![0.0; n]);
        let settings = DefaultSettings {
            verbose: false,
            max_step_fraction: 0.9,
            tol_gap_abs: 1e-12,
            tol_gap_rel: 1e-10,
            tol_feas: 1e-11,
            ..DefaultSettings::default()
        };
        let mut solver = DefaultSolver::new(
            &CscMatrix::from(
                &(0..=n).map(|j| unit(j, f64::from(j < n))).collect::<Vec<Vec<f64>>>(),
            ),
            &[self.q.as_slice(), &[0.0]].concat(),
            &CscMatrix::from(&a),
            &b.collect::<Vec<f64>>(),
            &[NonnegativeConeT(self.rows.len()), SecondOrderConeT(n + 2)],
            settings,
        )
        .unwrap();
        solver.solve();
        (solver.solution.status, solver.solution.obj_val)
    }
}

#[test]
fn agrees_with_clarabel_in_any_units_and_stays_inside() {
    let mut worst: f64 = 0.0;
    for seed in 0..2000 {
        let plain = instance(seed);
        let (status, reference) = plain.by_clarabel();
        // The stated objective, |u + q|²/2, can be 0; then |q|²/2 is its natural size.
        let half_square = 0.5 * plain.q.norm_squared();
        let size = (reference + half_square).max(1e-2 * half_square);
        let random = &mut Rng::with_seed(seed);
        let length = magnitude(random, -6.0, 6.0);
        for (instance, length) in [(plain.in_units(length, random), length), (plain, 1.0)] {
            let mut multipliers = Vec::new();
            let u = instance.solve(&mut multipliers).unwrap();
            assert!(instance.contains(&u), "seed {seed}: outside a ball");
            let objective = instance.objective(&u) / length.powi(2);
            let error = (objective - reference).abs() / size;
            assert!(error <= 1e-7, "seed {seed}: {objective} against {reference} ({status:?})");
            let gap = (objective - instance.dual(&multipliers) / length.powi(2)) / size;
            assert!(gap <= 1e-9, "seed {seed}: duality gap {gap:e}");
            worst = worst.max(error);
        }
    }
    println!("largest relative difference from Clarabel: {worst:.1e}");
}

/// SZO-QQ ends with steps 1e9 times shorter than q. Clarabel cannot resolve those; duality can.
#[test]
fn resolves_a_tiny_step_toward_a_far_target() {
    for seed in (0..1000).filter(|seed| seed % 9 != 7) {
        let mut instance = instance(seed);
        instance.q *= 1e9;
        instance.rows.push(Row { a: 0.0 * &instance.q, w: 1.0, c: -100.0 });
        let mut multipliers = Vec::new();
        let u = instance.solve(&mut multipliers).unwrap();
        assert!(instance.contains(&u), "seed {seed}");
        let gap = instance.objective(&u) - instance.dual(&multipliers);
        assert!(gap <= 1e-9 * instance.q.norm() * u.norm().max(1e-3), "seed {seed}: gap {gap:e}");
    }
}

#[test]
fn any_warm_start_gives_the_cold_answer() {
    for seed in 0..600 {
        let (instance, random) = (instance(seed), &mut Rng::with_seed(seed));
        let mut multipliers = Vec::new();
        let cold = instance.solve(&mut multipliers).unwrap();
        let arbitrary = (0..random.usize(..50)).map(|_| random.f64() - 0.3).collect();
        for mut warm in [multipliers, arbitrary] {
            let u = instance.solve(&mut warm).unwrap();
            assert!(instance.contains(&u), "seed {seed}");
            assert!((u - &cold).norm() <= 1e-7 * instance.q.norm(), "seed {seed}");
        }
    }
}

#[test]
fn tells_empty_intersections_as_clarabel_does() {
    let mut empty = 0;
    for seed in (0..400).filter(|seed| seed % 100 >= 8) {
        let mut instance = instance(seed);
        instance.rows[0].c = 0.02;
        let (status, reference) = instance.by_clarabel();
        match instance.solve(&mut Vec::new()) {
            Ok(u) => assert!((instance.objective(&u) - reference).abs() < 1e-6, "seed {seed}"),
            Err(Infeasible) => {
                assert_ne!(status, SolverStatus::Solved, "seed {seed}");
                empty += 1;
            }
        }
    }
    assert!((50..320).contains(&empty), "{empty} empty instances test too little");
}

#[test]
fn balls_that_only_touch_give_the_point_of_contact() {
    let ball = |slope: f64| Row { a: Vector::from_vec(vec![slope, 0.0]), w: 1.0, c: 0.0 };
    for rows in [vec![ball(1.0), ball(-2.0)], vec![ball(0.0)]] {
        let instance = Instance { q: Vector::from_vec(vec![0.3, 1.0]), rows };
        assert_eq!(instance.solve(&mut Vec::new()).unwrap().norm(), 0.0);
    }
}
