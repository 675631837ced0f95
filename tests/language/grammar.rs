//! What text means.

use std::f64::consts::PI;

use safestep::Problem;

use crate::{parse, values};

/// A formula at x = 3, y = 2.
fn value(formula: &str) -> f64 {
    values(&parse(&format!("var x = 3; var y = 2; minimize {formula}")), &[3.0, 2.0])[0]
}

/// The names of the rows, and their values at x = 3, y = 2.
#[track_caller]
fn assert_rows(constraints: &str, expected: &[(&str, f64)]) {
    let model = parse(&format!("var x = 3; var y = 2; minimize x\n{constraints}"));
    let names = model.problem().constraint_names().iter().map(String::as_str);
    let found: Vec<_> = names.zip(model.evaluate(&[3.0, 2.0]).unwrap().constraints).collect();
    assert_eq!(found, expected);
}

#[test]
fn formulas_read_as_in_mathematics() {
    for (formula, expected) in [
        ("-x^2", -9.0),
        ("y^x^y", 512.0),
        ("y**-x", 0.125),
        ("x - y - 1", 0.0),
        ("12/x/y", 2.0),
        ("x - -y + +1", 6.0),
        ("(-x)^3 + (-y)^18", 262117.0),
        ("1e-05*1E+5 + .5 + 2.", 3.5),
        ("2x^2 + 2 y + 2(x + 1) + (x + y)(x - y)", 35.0),
        ("x^2 y + x²y³ + y⁻¹", 90.5),
        ("x × y − x · y ÷ 4", 4.5),
        ("2π + PI", 3.0 * PI),
        ("abs(y - x)^2 + abs(-4) + max(1, 5, 2) + min(i for i in 7..9)", 17.0),
        ("sum(i*j*x for i in 1..3, j in i..2) + sum(y for i in 1..0) + sum(x, y)", 26.0),
        ("x +\n  # why\n  y * (x\n  - 1)", 7.0),
        ("SIN(x) + cos(y) + tan(x)", 3_f64.sin() + 2_f64.cos() + 3_f64.tan()),
        ("atan(x) + tanh(y) + exp(y)", 3_f64.atan() + 2_f64.tanh() + 2_f64.exp()),
        ("log(x) + ln(y) + sqrt(x) + y^0.3", 6_f64.ln() + 3_f64.sqrt() + 2_f64.powf(0.3)),
    ] {
        assert!((value(formula) - expected).abs() <= 1e-14 * expected.abs(), "{formula}");
    }
}

#[test]
fn a_formula_is_nan_outside_its_domain() {
    for formula in [
        "sqrt(-x)",
        "log(x - 3)",
        "atan(1/(x - 3))",
        "(x - 3)^-1",
        "(-x)^1.5",
        "(-x)^y",
        "log(-x)^0",
    ] {
        assert!(value(formula).is_nan(), "{formula}");
    }
}

#[test]
fn the_problem_carries_what_the_text_declares() {
    let model = parse(
        "param top = 2*2; var a = top/4 in [-inf, top]; var θ₁ = 0 in [0, ∞]
         maximize a + 1; a >= θ₁; lipschitz 5; smoothness ?, 0; noise 0.1, 0.2",
    );
    let problem = model.problem();
    assert_eq!(problem.variable_names(), ["a", "θ₁"]);
    assert_eq!(problem.start(), [1.0, 0.0]);
    assert_eq!(problem.lower(), [f64::NEG_INFINITY, 0.0]);
    assert_eq!(problem.upper(), [4.0, f64::INFINITY]);
    assert_eq!(values(&model, problem.start()), [2.0, -1.0]);
    let expected: Problem = (problem.clone().with_lipschitz(5.0).with_noise([0.1, 0.2]))
        .with_smoothness(safestep::PerFunction::Each(vec![None, Some(0.0)]));
    assert_eq!(problem, &expected);
    assert!(model.evaluate(&[1.0]).is_err() && model.differentiate(&[1.0; 3]).is_err());
}

#[test]
fn pasted_text_means_the_same() {
    let plain = parse("var x1 = 1\nminimize x1^2\nsubject to\na: x1 <= 2\nb: x1 >= -1e-1");
    for text in [
        "\u{feff}VAR x1 = 1;\r\nMinimise x1²;\r\nSubject  To:\r\n\ta: x1 ≤ 2;\r\n\tb: x1 ≥ −1e−1;\r\n",
        "var\u{a0}x\u{200b}1 = 1\rmin x1**2\rs.t. a: x1 < 2, b: x1 > -0.1",
        "var x1 = 1; minimize:\n x1*x1 such that a: 2 => x1; b: -.1 =<\n x1 # done",
        "var x1 = 1\nMIN (x1)^2 S.T.\na:\n  x1 <= 2\n\n\nb: x1 >= -0.1",
    ] {
        let pasted = parse(text);
        assert_eq!(pasted.problem(), plain.problem());
        assert_eq!(values(&pasted, &[0.7]), values(&plain, &[0.7]));
    }
}

#[test]
fn most_keywords_stay_free_as_names() {
    let model = parse(
        "var noise = 1; param max = 3; let end = 2*noise; let pi = 4; let plot = pi
         max noise; noise <= max; end <= plot; smoothness: max(noise, end) <= 5; noise 0.5",
    );
    assert_eq!(values(&model, &[1.0]), [1.0, -2.0, -2.0, -4.0, -3.0]);
}

#[test]
fn every_row_has_a_name_of_its_own() {
    assert_rows("x  +\n y <= 9 # c\nx + y <= 9", &[("x + y <= 9", -4.0), ("x + y <= 9 #2", -4.0)]);
    assert_rows("1 <= x <= 7", &[("1 <= x", -2.0), ("x <= 7", -4.0)]);
    assert_rows("band: 7 >= x >= 1", &[("band (upper)", -4.0), ("band (lower)", -2.0)]);
    assert_rows("a: x <= k for k in 4..5", &[("a[4]", -1.0), ("a[5]", -2.0)]);
    assert_rows("a[k - 3, 0]: x <= k for k in 4..4", &[("a[1,0]", -1.0)]);
    assert_rows("x <= k for k in 4..4", &[("x <= k for k = 4", -1.0)]);
    let long = format!("{}y <= 99", "x + ".repeat(20));
    assert_rows(&long, &[("x + x + x + x + x + x + x + x +… x + x + y <= 99", -37.0)]);
}

#[test]
fn corners_split_into_smooth_rows() {
    assert_rows("a: abs(x - 1) <= 5", &[("a (upper)", -3.0), ("a (lower)", -7.0)]);
    assert_rows("a: min(x, y) >= 1", &[("a (1 of 2)", -2.0), ("a (2 of 2)", -1.0)]);

    type Reference = fn(f64, f64) -> f64;
    let cases: [(&str, Reference); 4] = [
        ("abs(x) + 2*abs(y) <= 1", |x, y| x.abs() + 2.0 * y.abs() - 1.0),
        ("y >= max(abs(x), x^2, 0.2)/2", |x, y| x.abs().max(x * x).max(0.2) / 2.0 - y),
        ("let m = min(x, y); -3*m <= 1 - abs(x)", |x, y| -3.0 * x.min(y) - 1.0 + x.abs()),
        ("max(k*x for k in -1..2) - min(y, 0) <= 1", |x, y| (-x).max(2.0 * x) - y.min(0.0) - 1.0),
    ];
    let mut random = fastrand::Rng::with_seed(1);
    for (constraint, reference) in cases {
        let model = parse(&format!("var x = 0; var y = 0; minimize x; {constraint}"));
        for _ in 0..100 {
            let [x, y] = [(); 2].map(|_| 4.0 * random.f64() - 2.0);
            let worst = values(&model, &[x, y])[1..].iter().copied().fold(f64::MIN, f64::max);
            assert!((worst - reference(x, y)).abs() < 1e-14, "{constraint}");
        }
    }
}

#[test]
fn arrays_and_recurrences_unroll_in_order() {
    let model = parse(
        "param A = [[1, 2], [3, 4]]
         var u[0..1, 1..2] = 1 in [0, 9]
         var v[i] = A[i][1] in [0, A[i, 2]] for i in 1..2
         let f[0] = [v[1], v[2]]
         for t in 1..10
           let next = f[t-1, 1] + f[t-1, 2]
           let f[t] = [f[t-1, 2], next]
         end
         minimize f[10, 1]",
    );
    let problem = model.problem();
    assert_eq!(problem.variable_names(), ["u[0,1]", "u[0,2]", "u[1,1]", "u[1,2]", "v[1]", "v[2]"]);
    assert_eq!(problem.upper(), [9.0, 9.0, 9.0, 9.0, 2.0, 4.0]);
    // The eleventh Lucas number.
    assert_eq!(values(&model, problem.start()), [199.0]);
}

#[test]
fn the_reference_manual_holds_only_problems_that_parse() {
    let manual = include_str!("../../docs/language.md");
    let problems: Vec<_> = manual.split("```text").skip(1).collect();
    assert!(!problems.is_empty());
    for block in problems {
        parse(block.split("```").next().unwrap());
    }
}
