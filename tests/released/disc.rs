//! The system behind every fixture: -(a + 2b) on a disc is least at (0.5, 1), where it is -2.5.

use safestep::{Problem, Session, Values};

pub const TEXT: &str = include_str!("fixtures/disc.txt");

pub fn black_box() -> Problem {
    Problem::new([0.2, 0.2]).with_bounds([0.0; 2], vec![2.0; 2])
}

pub fn with_constants() -> Problem {
    black_box().with_lipschitz(6.0).with_smoothness(2.0)
}

pub fn measure(x: &[f64]) -> Values {
    Values::new(-(x[0] + 2.0 * x[1]), [x[0] * x[0] + x[1] * x[1] - 1.25, x[0] - 1.5])
}

pub fn with_derivatives(x: &[f64]) -> Values {
    let jacobian = vec![vec![2.0 * x[0], 2.0 * x[1]], vec![1.0, 0.0]];
    measure(x).with_derivatives(vec![-1.0, -2.0], jacobian)
}

pub fn blurred(x: &[f64], sigma: f64, random: &mut fastrand::Rng) -> Values {
    let mut values = measure(x);
    for value in values.constraints.iter_mut().chain([&mut values.objective]) {
        *value += sigma * ((0..12).map(|_| random.f64()).sum::<f64>() - 6.0);
    }
    values
}

pub fn is_safe(x: &[f64]) -> bool {
    measure(x).constraints.iter().all(|&value| value <= 0.0)
}

pub fn gap(x: &[f64]) -> f64 {
    measure(x).objective + 2.5
}

pub fn advance(session: &mut Session, samples: usize) {
    for _ in 0..samples {
        let x = session.ask().unwrap();
        session.tell(measure(&x)).unwrap();
    }
}

pub fn fixture(name: &str) -> String {
    let path = format!("{}/tests/released/fixtures/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}
