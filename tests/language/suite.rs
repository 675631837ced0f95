//! The benchmark problems that lie beside the crate, against their published optima.

use serde_json::Value;

use crate::{parse, values};

#[test]
#[ignore = "needs the suite of problems in ../shared"]
fn suite_problems_take_their_optima_at_their_minimizers() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/suite/problems.json");
    let json = std::fs::read_to_string(path).unwrap_or_else(|error| panic!("{path}: {error}"));
    let problems: Vec<Value> = serde_json::from_str(&json).unwrap();
    assert_eq!(problems.len(), 35);
    for problem in problems {
        let list = |key: &str| problem[key].as_array().unwrap();
        let mut text = String::new();
        for (j, start) in list("start").iter().enumerate() {
            let (lower, upper) = (&list("lower")[j], &list("upper")[j]);
            text += &format!("var x{} = {start} in [{lower}, {upper}]\n", j + 1);
        }
        text += &format!("minimize {}\nsubject to\n", problem["objective"].as_str().unwrap());
        for constraint in list("constraints") {
            text += &format!("  {} <= 0\n", constraint.as_str().unwrap());
        }
        let model = parse(&text);
        assert!(values(&model, model.problem().start())[1..].iter().all(|&g| g < 0.0), "{text}");
        let minimizer: Vec<_> = list("minimizer").iter().map(|x| x.as_f64().unwrap()).collect();
        let optimum = problem["optimum"].as_f64().unwrap();
        let found = values(&model, &minimizer)[0];
        assert!((found - optimum).abs() <= 1e-6 * (1.0 + optimum.abs()), "{found}\n{text}");
    }
}
