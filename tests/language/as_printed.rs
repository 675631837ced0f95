//! Problems as textbooks, lecture notes and forums print them, each with its known optimum.

use safestep::internal::solve_watched;
use safestep::{Model, Options, Status};

/// Why the text is not solved, if it is not. Safety is judged by evaluating each point here.
pub fn shortfall(text: &str, best: f64) -> Option<String> {
    let attempt = || {
        let (model, mut unsafe_points) = (Model::parse(text)?, 0);
        let is_unsafe = |x: &[f64]| model.evaluate(x).unwrap().constraints.iter().any(|g| *g > 0.0);
        let report = solve_watched(&model, &Options::default(), |x| {
            unsafe_points += usize::from(is_unsafe(x))
        })?;
        assert_eq!(model.evaluate(&report.x)?.objective, report.objective, "{text}");
        let is_right = (report.objective - best).abs() <= 1e-4 * (1.0 + best.abs());
        let is_solved = is_right && unsafe_points == 0 && report.status != Status::Failed;
        Ok((!is_solved).then(|| format!("{} and not {best}. {}", report.objective, report.message)))
    };
    attempt().unwrap_or_else(|error: safestep::Error| Some(error.to_string()))
}

/// Each with its title and its optimum.
pub fn texts() -> impl Iterator<Item = (&'static str, &'static str, f64)> {
    include_str!("as_printed.txt").split("=== ").skip(1).map(|entry| {
        let (head, text) = entry.split_once('\n').unwrap();
        let (best, title) = head.split_once(' ').unwrap();
        (title, text, best.parse().unwrap())
    })
}

#[test]
fn printed_problems_are_solved() {
    let failure = |(title, text, best)| Some(format!("{title}: {}", shortfall(text, best)?));
    let failures: Vec<String> = texts().filter_map(failure).collect();
    assert!(texts().count() >= 40 && failures.is_empty(), "{}", failures.join("\n"));
}
