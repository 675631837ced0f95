//! The benchmark problems, if they lie beside the crate, against their published optima.

use serde_json::Value;

use crate::{parse, values};

#[test]
fn suite_problems_take_their_optima_at_their_minimizers() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../shared/suite/problems.json");
    let Ok(json) = std::fs::read_to_string(path) else {
        return eprintln!("Skipped: {path} is absent.");
    };
    for problem in serde_json::from_str::<Vec<Value>>(&json).unwrap() {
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
