//! The problem language, through its public interface.

mod as_printed;
mod derivatives;
mod errors;
mod examples;
mod grammar;
mod robustness;
mod suite;

use safestep::Model;

#[track_caller]
fn parse(text: &str) -> Model {
    Model::parse(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

/// The objective, then the constraints.
fn values(model: &Model, x: &[f64]) -> Vec<f64> {
    let values = model.evaluate(x).unwrap();
    [&[values.objective], &values.constraints[..]].concat()
}
