//! Enclosures against sampled values, differences, eigenvalues and a more precise arithmetic.

use std::ops::{Add, Div, Mul, Neg};

use fastrand::Rng;

use super::{Enclosure, Interval, spectrum};
use crate::language::Model;
use crate::problem::Matrix;

const VARIABLES: usize = 3;

fn model(formula: &str) -> Result<Model, crate::Error> {
    Model::parse(&format!("var x = 0; var y = 0; var z = 0; minimize {formula}"))
}

/// The enclosure of a formula over a cube.
fn over(formula: &str, lower: f64, upper: f64) -> Enclosure {
    model(formula).unwrap().enclose(&[lower; VARIABLES], &[upper; VARIABLES]).remove(0)
}

fn random_formula(random: &mut Rng, depth: usize) -> String {
    if depth == 0 {
        return ["x", "y", "z", "x", "y", "0.3", "2", "7.1"][random.usize(..8)].to_owned();
    }
    let [a, b] = [depth - 1, random.usize(..depth)].map(|depth| random_formula(random, depth));
    match random.usize(..10) {
        0..6 => format!("({a} {} {b})", ["+", "-", "*", "*", "/", "^"][random.usize(..6)]),
        6 => format!(
            "({a})^{}",
            [2.0, 3.0, 4.0, -1.0, -2.0, 1.5, 0.3, -0.7, 17.0][random.usize(..9)]
        ),
        _ => {
            let functions = "- sqrt exp log sin cos tan atan tanh \
                log2 log10 cbrt asin acos sinh cosh asinh acosh atanh erf";
            let functions: Vec<&str> = functions.split(' ').collect();
            format!("({}({a}))", functions[random.usize(..functions.len())])
        }
    }
}

fn random_box(random: &mut Rng) -> [[f64; VARIABLES]; 2] {
    let width = 10_f64.powf(0.7 - 5.0 * random.f64());
    let lower = [(); VARIABLES].map(|_| 5.0 * random.f64() - 2.0);
    [lower, lower.map(|side| side + width * random.f64())]
}

/// Often on a side, where the extremes tend to be.
fn random_point(random: &mut Rng, [lower, upper]: [[f64; VARIABLES]; 2]) -> [f64; VARIABLES] {
    std::array::from_fn(|j| {
        let fraction = 2.0 * random.f64() - 0.5;
        (lower[j] + fraction * (upper[j] - lower[j])).clamp(lower[j], upper[j])
    })
}

/// Central differences of the gradient.
fn differenced_hessian(model: &Model, x: [f64; VARIABLES], step: f64) -> Matrix {
    let slope = |i: usize, j: usize, shift: f64| {
        let mut x = x;
        x[j] += shift;
        model.differentiate(&x).unwrap().gradient.unwrap()[i]
    };
    let entry = |i, j| (slope(i, j, step) - slope(i, j, -step)) / (2.0 * step);
    let hessian = Matrix::from_fn(VARIABLES, VARIABLES, entry);
    0.5 * (&hessian + hessian.transpose())
}

fn is_near(interval: Interval, value: f64, tolerance: f64) -> bool {
    interval.lower - tolerance <= value && value <= interval.upper + tolerance
}

/// Returns how many points were checked in full.
fn check_at_points(
    model: &Model,
    formula: &str,
    sides: [[f64; VARIABLES]; 2],
    random: &mut Rng,
) -> usize {
    let bounds = model.enclose(&sides[0], &sides[1]).remove(0);
    let case = format!("{formula} on {sides:?}: {bounds:?}");
    let rough = model.enclose_roughly(&sides[0], &sides[1]).remove(0);
    assert!(rough.smoothness >= bounds.smoothness, "{case}");
    assert!(rough.curvature_above >= bounds.curvature_above, "{case}");
    let numbers = [bounds.lipschitz, bounds.smoothness, bounds.curvature_above, bounds.rounding];
    assert!(numbers.iter().all(|&number| number >= 0.0), "{case}");
    if numbers.iter().any(|&number| number > 1e6) {
        return 0;
    }
    let mut checked = 0;
    let mut entries = [[Interval::ZERO; VARIABLES]; VARIABLES];
    for &(i, j, entry) in bounds.hessian.as_ref().unwrap() {
        (entries[i][j], entries[j][i]) = (entry, entry);
    }
    for _ in 0..6 {
        let x = random_point(random, sides);
        let values = model.differentiate(&x).unwrap();
        assert!(bounds.value.contains(values.objective), "{case}");
        let gradient = values.gradient.unwrap();
        let norm = gradient.iter().map(|slope| slope * slope).sum::<f64>().sqrt();
        let tolerance = 1e-11 * (1.0 + norm);
        assert!(norm <= bounds.lipschitz + tolerance, "{case}");
        for (j, &slope) in gradient.iter().enumerate() {
            let entry = bounds.gradient.iter().find(|entry| entry.0 == j);
            assert!(is_near(entry.map_or(Interval::ZERO, |e| e.1), slope, tolerance), "{case}");
        }

        let [hessian, coarser] = [1e-6, 1e-5].map(|step| differenced_hessian(model, x, step));
        let tolerance = 1e-7 * (1.0 + norm + hessian.norm()) + (&hessian - coarser).norm();
        if !tolerance.is_finite() {
            continue;
        }
        for (k, &entry) in entries.as_flattened().iter().enumerate() {
            assert!(is_near(entry, hessian[k], tolerance), "{case}");
        }
        let eigenvalues = hessian.symmetric_eigenvalues();
        assert!(eigenvalues.amax() <= bounds.smoothness + tolerance, "{case}");
        assert!(eigenvalues.max() <= bounds.curvature_above + tolerance, "{case}");
        checked += 1;
    }
    checked
}

#[test]
fn bounds_hold_at_sampled_points() {
    let mut random = Rng::with_seed(1);
    let mut checked = 0;
    for round in 0..6000 {
        let formula = random_formula(&mut random, 1 + round % 4);
        let Ok(model) = model(&formula) else { continue };
        let sides = random_box(&mut random);
        checked += check_at_points(&model, &formula, sides, &mut random);
    }
    assert!(checked > 20_000, "{checked}");
}

#[test]
fn bounds_hold_through_long_recurrences() {
    let (mut random, mut checked) = (Rng::with_seed(5), 0);
    for _ in 0..150 {
        let steps = [
            "s[t-1] + 0.3*x*s[t-1]*(1 - s[t-1]) - 0.1*y*s[t-1]",
            "s[t-1] + 0.2*(x*(1 - s[t-1]) - z*v[t-1])",
            "0.9*s[t-1] - 0.3*v[t-1] + 0.1*sin(y*s[t-1])",
            "s[t-1]*exp(0.2*(x - s[t-1]))",
        ];
        let (step, length) = (steps[random.usize(..steps.len())], random.usize(20..120));
        let text = format!(
            "var x = 0; var y = 0; var z = 0; let s[0] = 0.2; let v[0] = z
             for t in 1..{length}; let s[t] = {step}; let v[t] = v[t-1] + 0.2*(s[t] - v[t-1]); end
             minimize s[{length}] + v[{length}]^2"
        );
        let width = 10_f64.powf(-1.5 - 3.0 * random.f64());
        let lower = [(); VARIABLES].map(|_| 0.3 + random.f64());
        let sides = [lower, lower.map(|side| side + width)];
        checked += check_at_points(&Model::parse(&text).unwrap(), &text, sides, &mut random);
    }
    assert!(checked > 750, "{checked}");
}

#[test]
fn a_norm_has_a_bounded_slope_around_its_origin() {
    let mut random = Rng::with_seed(6);
    for formula in ["norm(x, y, z)", "sqrt(4*x^2 + (y - z)^2)", "3*norm(sin(x), x*y) - z"] {
        let (model, bounds) = (model(formula).unwrap(), over(formula, -0.5, 0.7));
        assert!(bounds.lipschitz < 10.0 && bounds.smoothness.is_infinite(), "{formula}");
        for _ in 0..2000 {
            let [a, b] = [(); 2].map(|_| random_point(&mut random, [[-0.5; 3], [0.7; 3]]));
            let [at_a, at_b] = [a, b].map(|x| model.evaluate(&x).unwrap().objective);
            let distance = (0..VARIABLES).map(|j| (a[j] - b[j]).powi(2)).sum::<f64>().sqrt();
            assert!((at_a - at_b).abs() <= bounds.lipschitz * distance + 1e-12, "{formula}");
            assert!(bounds.value.contains(at_a), "{formula}");
        }
    }
}

/// An unevaluated sum of two doubles, good to about 30 digits.
#[derive(Clone, Copy)]
struct Precise(f64, f64);

impl Precise {
    fn of(value: f64) -> Self {
        Self(value, 0.0)
    }

    fn sum(a: f64, b: f64) -> Self {
        let part = (a + b) - a;
        Self(a + b, (a - ((a + b) - part)) + (b - part))
    }

    /// The terms of the exponential series with these signs in turn, for a moderate argument.
    fn series(self, signs: [f64; 4]) -> Self {
        let (mut sum, mut term) = (Self::of(0.0), Self::of(1.0));
        for k in 0..90 {
            sum = sum + term * Self::of(signs[k % 4]);
            term = term * self / Self::of(k as f64 + 1.0);
        }
        sum
    }

    fn exp(self) -> Self {
        self.series([1.0; 4])
    }

    fn sin(self) -> Self {
        self.series([0.0, 1.0, 0.0, -1.0])
    }

    fn cos(self) -> Self {
        self.series([1.0, 0.0, -1.0, 0.0])
    }

    /// This and the next: one Newton step from the double.
    fn log(self) -> Self {
        let guess = Self::of(self.0.ln());
        guess + self / guess.exp() + Self::of(-1.0)
    }

    fn atan(self) -> Self {
        let guess = Self::of(self.0.atan());
        guess + (self * guess.cos() + -guess.sin()) * guess.cos()
    }
}

impl Neg for Precise {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl Add for Precise {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let Self(high, low) = Self::sum(self.0, other.0);
        Self::sum(high, low + self.1 + other.1)
    }
}

impl Mul for Precise {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let high = self.0 * other.0;
        Self::sum(high, self.0.mul_add(other.0, -high) + self.0 * other.1 + self.1 * other.0)
    }
}

impl Div for Precise {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let guess = self.0 / other.0;
        Self::sum(guess, (self + -(other * Self::of(guess))).0 / other.0)
    }
}

#[test]
fn rounding_bounds_the_distance_to_a_precise_value() {
    type Reference = fn(Precise, Precise, Precise) -> Precise;
    let cases: [(&str, Reference); 17] = [
        ("x + y", |x, y, _| x + y),
        ("x*y", |x, y, _| x * y),
        ("x/y", |x, y, _| x / y),
        ("x^3", |x, _, _| x * x * x),
        ("x^-3", |x, _, _| Precise::of(1.0) / (x * x * x)),
        ("x^16", |x, _, _| (1..16).fold(x, |power, _| power * x)),
        ("(x + 1e8) - 1e8 - y*z", |x, y, z| x + -(y * z)),
        ("sqrt(x)", |x, _, _| (Precise::of(0.5) * x.log()).exp()),
        ("x^0.3", |x, _, _| (Precise::of(0.3) * x.log()).exp()),
        ("x^y", |x, y, _| (y * x.log()).exp()),
        ("exp(x*y)", |x, y, _| (x * y).exp()),
        ("log(x)", |x, _, _| x.log()),
        ("sin(x)", |x, _, _| x.sin()),
        ("tan(x)", |x, _, _| x.sin() / x.cos()),
        ("atan(x)", |x, _, _| x.atan()),
        ("tanh(x)", |x, _, _| (x.exp() + -(-x).exp()) / (x.exp() + (-x).exp())),
        ("cos(x + y)/(z^2 - x)", |x, y, z| (x + y).cos() / (z * z + -x)),
    ];
    let mut random = Rng::with_seed(2);
    for (formula, reference) in cases {
        let model = model(formula).unwrap();
        let mut closest = 0.0_f64;
        for round in 0..1000 {
            let around = random_box(&mut random);
            let x = random_point(&mut random, around);
            let sides = if round % 2 == 0 { [x, x] } else { around };
            let Enclosure { value, rounding, .. } = model.enclose(&sides[0], &sides[1]).remove(0);
            if rounding.is_infinite() || x.iter().any(|x| x.abs() > 3.0) {
                continue;
            }
            let exact = reference(Precise::of(x[0]), Precise::of(x[1]), Precise::of(x[2]));
            let above = |number: f64| (exact + Precise::of(-number)).0;
            let error = above(model.evaluate(&x).unwrap().objective).abs();
            assert!(error <= rounding, "{formula} at {x:?}: {error:e} > {rounding:e}");
            assert!(above(value.lower) >= 0.0 && above(value.upper) <= 0.0, "{formula} at {x:?}");
            closest = closest.max(error / rounding);
        }
        assert!(closest > 0.05, "{formula}: errors reach only {closest} of the bound");
    }
}

#[test]
fn eigenvalue_bounds_hold_and_are_sharp_for_point_matrices() {
    let mut random = Rng::with_seed(3);
    for round in 0..600 {
        let (n, scale) = (random.usize(1..9), 10_f64.powi(random.i32(-12..12)));
        let width = [0.0, 0.1, 2.0][round % 3];
        let mut entries = Vec::new();
        for (i, j) in (0..n).flat_map(|i| (i..n).map(move |j| (i, j))) {
            let lower = scale * (2.0 * random.f64() - 1.0);
            if random.f64() < 0.8 {
                entries.push((i, j, Interval::new(lower, lower + scale * width * random.f64())));
            }
        }
        let bounds = spectrum::narrow(Interval::ENTIRE, &entries, usize::MAX);
        for _ in 0..10 {
            let mut matrix = Matrix::zeros(n, n);
            for &(i, j, entry) in &entries {
                matrix[(i, j)] = if random.bool() { entry.lower } else { entry.upper };
                matrix[(j, i)] = matrix[(i, j)];
            }
            let eigenvalues = matrix.symmetric_eigenvalues();
            assert!(eigenvalues.iter().all(|&value| is_near(bounds, value, 1e-14 * scale)));
            assert!(width > 0.0 || bounds.magnitude() <= eigenvalues.amax() * (1.0 + 1e-6));
        }
    }
}

#[test]
fn known_constants_are_met_closely() {
    let golden = (1.0 + 5_f64.sqrt()) / 2.0;
    for (formula, lipschitz, smoothness, curvature_above) in [
        ("3*x - 4*y/1 + 7", 5.0, 0.0, 0.0),
        ("x*x", 2.0, 2.0, 2.0),
        ("x^4", 4.0, 12.0, 12.0),
        ("-x^4", 4.0, 12.0, 0.0),
        ("x*y - x^2/2", 5_f64.sqrt(), golden, golden - 1.0),
        ("-(x + y + z)^2", 6.0 * 3_f64.sqrt(), 6.0, 0.0),
        ("-exp(x + y)", 2_f64.sqrt() * 2_f64.exp(), 2.0 * 2_f64.exp(), 0.0),
        ("log(x + y + 3)", 2_f64.sqrt(), 2.0, 0.0),
        ("1.5*sin(2*x)", 3.0, 6.0, 6.0),
    ] {
        let found = over(formula, -1.0, 1.0);
        for (found, exact) in [
            (found.lipschitz, lipschitz),
            (found.smoothness, smoothness),
            (found.curvature_above, curvature_above),
        ] {
            assert!((exact..=exact * (1.0 + 1e-6)).contains(&found), "{formula}: {found}, {exact}");
        }
    }
    assert_eq!(over("(x - 0.5)^2 + y^4", -1.0, 1.0).value.lower, 0.0);
}

#[test]
fn a_singularity_spoils_only_its_own_function() {
    for formula in ["1/x", "sqrt(x)", "log(x)", "x^-2", "x^0.3", "tan(2*x)", "x^y", "0*log(x)"] {
        let text = format!("var x = 1; var y = 1; minimize x^2; {formula} <= 9; y <= 3");
        let bounds = Model::parse(&text).unwrap().enclose(&[0.0; 2], &[1.0; 2]);
        assert_eq!((bounds[0].smoothness, bounds[2].smoothness), (2.0, 0.0));
        let Enclosure { lipschitz, smoothness, curvature_above, rounding, .. } = bounds[1];
        assert_eq!([lipschitz, smoothness, curvature_above, rounding], [f64::INFINITY; 4]);
    }
    let gentle = over("x^1.5", 0.0, 1.0);
    assert!(gentle.lipschitz < 1.5001 && gentle.smoothness.is_infinite());
}

#[test]
fn unbounded_and_extreme_boxes_give_no_nan() {
    let everywhere = |formula| over(formula, f64::NEG_INFINITY, f64::INFINITY);
    assert_eq!(everywhere("x - 1").lipschitz, 1.0);
    assert_eq!(everywhere("x^2 + y").smoothness, 2.0);
    assert!(everywhere("sin(x) + atan(y) + tanh(z)").smoothness < 1.0001);

    let ends =
        [f64::NEG_INFINITY, -1e308, -1.0, -0.0, 0.0, 5e-324, 1e-160, 1.0, 1e200, f64::INFINITY];
    let mut random = Rng::with_seed(4);
    for _ in 0..20_000 {
        let formula = random_formula(&mut random, 3);
        let Ok(model) = model(&formula) else { continue };
        let pairs = [(); VARIABLES].map(|_| [(); 2].map(|_| ends[random.usize(..ends.len())]));
        let (lower, upper) = (pairs.map(|[a, b]| a.min(b)), pairs.map(|[a, b]| a.max(b)));
        let bounds = model.enclose(&lower, &upper).remove(0);
        let case = format!("{formula} on {pairs:?}: {bounds:?}");
        assert!(!case.contains("NaN"), "{case}");
        if bounds.rounding.is_finite() && lower.iter().all(|side| side.is_finite()) {
            assert!(bounds.value.contains(model.evaluate(&lower).unwrap().objective), "{case}");
        }
    }
}

#[test]
fn navigation_is_enclosed_whole() {
    let model = Model::parse(include_str!("../../../www/examples/navigation.txt")).unwrap();
    let start = model.problem().start();
    let [lower, upper] = [-0.01, 0.01].map(|d| start.iter().map(|x| x + d).collect::<Vec<_>>());
    let bounds = model.enclose(&lower, &upper);
    let [low, high] = [&lower, &upper].map(|x| model.differentiate(x).unwrap().jacobian.unwrap());
    let distance = 0.02 * (start.len() as f64).sqrt();
    assert!(bounds.iter().all(|bounds| bounds.hessian.is_some() && bounds.smoothness < 1e3));
    for (i, bounds) in bounds[1..].iter().enumerate() {
        let change: f64 = low[i].iter().zip(&high[i]).map(|(a, b)| (a - b).powi(2)).sum();
        assert!(change.sqrt() <= bounds.smoothness * distance);
    }
}

#[test]
fn a_hessian_too_large_to_list_still_has_bounds() {
    let text = "var x[1..2500] = 0; let s = sum(x[i] for i in 1..2500); minimize s^2 + (s - 1)^2";
    let bounds = Model::parse(text).unwrap().enclose(&[0.0; 2500], &[1.0; 2500]).remove(0);
    assert!(bounds.hessian.is_none());
    assert!((10_000.0..10_000.1).contains(&bounds.smoothness));
}
