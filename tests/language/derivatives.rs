//! Derivatives against central differences.

use safestep::Model;

use crate::{examples, parse, values};

fn assert_matches_differences(model: &Model, x: &[f64]) {
    const STEP: f64 = 1e-5;
    let found = model.differentiate(x).unwrap();
    let plain = values(model, x);
    assert_eq!((found.objective, &found.constraints[..]), (plain[0], &plain[1..]));
    let rows = [vec![found.gradient.unwrap()], found.jacobian.unwrap()].concat();
    for j in 0..x.len() {
        let [ahead, behind] = [STEP, -STEP].map(|step| {
            let mut x = x.to_vec();
            x[j] += step;
            values(model, &x)
        });
        for (i, row) in rows.iter().enumerate() {
            let expected = (ahead[i] - behind[i]) / (2.0 * STEP);
            let tolerance = 1e-7 * (1.0 + expected.abs()) + 1e-9 * plain[i].abs();
            assert!((row[j] - expected).abs() <= tolerance, "row {i}, variable {j}");
        }
    }
}

#[test]
fn every_operation() {
    let model = parse(
        "var x = 1; var y = 1; var unused = 0
         let s = x*y - x/y
         minimize s*sin(s)
         sqrt(x) + exp(-y) + log(x + y) <= 0; cos(s) + tan(x/2) <= atan(s)*tanh(y)
         x^y + 2^s <= s^2; s^3 + x^-2 + y^0.3 + (x/2)^17 + s^0 <= 0; x/x + x^x <= 0; 1 <= 2; y <= 0
         log2(x) + log10(y) + cbrt(x - 3) <= asin(x/3)*acos(y/3); sinh(x)*cosh(y) <= erf(s)
         asinh(s) + acosh(1 + x) <= atanh(y/3); norm(x, y, s) <= cot(x)*sec(y/2)*csc(x)",
    );
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        assert_matches_differences(&model, &[(); 3].map(|_| 0.5 + 1.5 * random.f64()));
    }
}

#[test]
fn every_example() {
    let mut random = fastrand::Rng::with_seed(2);
    for model in examples::NAMES.map(examples::model) {
        let x: Vec<_> = model.problem().start().iter().map(|x| x + 0.2 * random.f64()).collect();
        assert_matches_differences(&model, &x);
    }
}

#[test]
fn rows_that_share_a_long_recurrence() {
    // Their lists of steps add up to more than a model keeps.
    let model = parse(
        "var x = 1; let s[0] = x; let s[t] = s[t-1] + x for t in 1..4200
         minimize x; s[t] <= 0 for t in 1..4200",
    );
    let jacobian = model.differentiate(&[1.0]).unwrap().jacobian.unwrap();
    assert!((2..).zip(jacobian).all(|(count, row)| row == [f64::from(count)]));
}

#[test]
fn a_row_outside_its_domain_leaves_the_others_alone() {
    let found = parse("var x = 1; minimize log(x); x^2 <= 1").differentiate(&[-2.0]).unwrap();
    assert!(found.gradient.unwrap()[0].is_nan());
    assert_eq!(found.jacobian.unwrap(), [[-4.0]]);
}

#[test]
fn a_missing_slope_spoils_no_other_function() {
    let model = parse(
        "var x = 0; var y = 2; minimize x*y\n sqrt(x)^2 <= 1; x + y <= 9; log(x)*y <= 1\n\
         k*x*y <= 1 for k in 1..12",
    );
    let found = model.differentiate(&[0.0, 2.0]).unwrap();
    let rows = found.jacobian.unwrap();
    assert_eq!(found.gradient.unwrap(), [2.0, 0.0]);
    assert!(rows[0][0].is_nan() && rows[0][1] == 0.0 && rows[2][0].is_nan());
    assert_eq!(rows[1], [1.0, 1.0]);
    assert_eq!(rows[3..], Vec::from_iter((1..=12).map(|k| vec![2.0 * f64::from(k), 0.0])));
}
