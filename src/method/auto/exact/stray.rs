//! Whether the first slopes were only noise, as nobody has to say that there is any.

use super::line_search::LineSearch;
use super::models::Models;
use super::tuning::*;
use crate::problem::Vector;
use crate::safety::State;

/// The length of the first trial of a search, in probes, and the changes that the slopes foretold.
fn foretold(search: &LineSearch, k: usize, models: &Models) -> (f64, Vector) {
    let step = &search.at(k).1.x - &search.at(0).1.x;
    (models.scaling.scaled(&step).norm() / models.probe_length, models.gradients.best.tr_mul(&step))
}

/// After a short first trial: some function changed far less than its slopes foretold.
pub fn is_suspect(search: &LineSearch, models: &Models, state: &State) -> bool {
    let (probes, foretold) = foretold(search, 1, models);
    let found = &search.at(1).1.f - &search.at(0).1.f;
    let is_missed = |i: usize| {
        let least = CLEARLY_VISIBLE * probes.max(1.0) * state.value_error(i);
        foretold[i].abs() > least + 2.0 * found[i].abs()
    };
    search.trials() == 1
        && probes * models.probe_length <= SHORT_TRIAL * FIRST_TRIAL * PROBE
        && (0..found.len()).any(is_missed)
}

/// After a second trial halfway: how far each function's probes strayed, unless the miss was only
/// curvature. Three values give a slope of their own to compare with the probes'.
pub fn measure(search: &LineSearch, models: &Models, state: &State) -> Option<Vector> {
    let (probes, foretold) = foretold(search, 2, models);
    let [start, middle, end] = [0, 1, 2].map(|k| &search.at(k).1.f);
    let found = 4.0 * middle - 3.0 * start - end;
    let (misses, bends) = ((&foretold - &found).abs(), (end - 2.0 * middle + start).abs());
    let strays = |i: usize| {
        misses[i]
            > foretold[i].abs() / 4.0
                + bends[i]
                + CLEARLY_VISIBLE * probes.max(1.0) * state.value_error(i)
    };
    // Within a few probes, their own bias by curvature would explain any miss.
    (probes >= SHORTEST_SECANT && (0..misses.len()).any(strays))
        .then(|| STRAY_RESERVE / probes.max(1.0) * misses)
}
