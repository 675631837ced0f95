//! The spacing of a function's readings, measured from their differences: (S2).
//!
//! A value that was printed, kept in single precision or taken as a small difference of large
//! numbers lies on a lattice, and still does after any change of units. Every difference of two
//! readings is then a whole number of spacings, so Euclid's algorithm bounds the spacing.

use serde::{Deserialize, Serialize};

/// A spacing is believed once the chance of so many fits by luck is below e to minus this.
const EVIDENCE: f64 = 14.0;

/// A length, and a bound on its error.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Gap {
    size: f64,
    error: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Lattice {
    last: Gap,
    previous: Option<Gap>,
    /// The coarsest spacing that fits the latest differences, and the evidence for it.
    candidate: Option<(Gap, f64)>,
    /// No lattice coarser than this holds all readings.
    coarsest: f64,
}

impl Lattice {
    pub fn new(value: f64) -> Self {
        let last = Gap { size: value, error: 0.0 };
        Self { last, previous: None, candidate: None, coarsest: f64::INFINITY }
    }

    /// The spacing, or 0 if the readings have shown none.
    pub fn spacing(&self) -> f64 {
        self.candidate.filter(|(_, evidence)| *evidence > EVIDENCE).map_or(0.0, |(gap, _)| gap.size)
    }

    /// The coarsest spacing that the readings have not ruled out.
    pub fn coarsest(&self) -> f64 {
        self.coarsest
    }

    pub fn last(&self) -> f64 {
        self.last.size
    }

    /// `error` is what arithmetic after the lattice may have added to `value`.
    pub fn observe(&mut self, value: f64, error: f64) {
        let gap =
            Gap { size: (value - self.last.size).abs(), error: error + self.last.error.max(error) };
        if gap.size <= 2.0 * gap.error {
            return;
        }
        self.last = Gap { size: value, error };
        let fitted = self.candidate.and_then(|(spacing, evidence)| {
            let Some((refined, more)) = fit(spacing, gap) else {
                // The gaps so far may all have been even multiples.
                return Some(common_divisor(gap, spacing))
                    .filter(|(_, evidence)| *evidence > EVIDENCE);
            };
            // One that can no longer be tested must not keep a better one from being found.
            (more > 0.0 || evidence > EVIDENCE).then_some((refined, evidence + more))
        });
        // The bound rests on the differences alone, never on a spacing refined by what may be luck.
        let divisor = self.previous.map(|previous| common_divisor(gap, previous));
        let (unrefined, evidence) = divisor.unwrap_or((gap, 0.0));
        self.coarsest = self.coarsest.min(unrefined.size + unrefined.error);
        let fresh = || {
            // Without an offset the value itself lies on the lattice.
            let own = fit(unrefined, Gap { size: value.abs(), error }).map_or(0.0, |fit| fit.1);
            let refined = self
                .previous
                .into_iter()
                .chain([gap])
                .try_fold(unrefined, |spacing, gap| Some(fit(spacing, gap)?.0));
            (refined.unwrap_or(unrefined), evidence + own)
        };
        let is_possible = |(spacing, _): &(Gap, f64)| spacing.size - spacing.error <= self.coarsest;
        self.candidate = fitted.filter(is_possible).or_else(|| Some(fresh()).filter(is_possible));
        self.previous = Some(gap);
    }
}

/// If `gap` may be a multiple of `spacing`: the spacing, refined, and the log of the odds against
/// that being luck.
fn fit(spacing: Gap, gap: Gap) -> Option<(Gap, f64)> {
    let count = nearest_multiple(gap, spacing);
    let error = gap.error + count * spacing.error;
    if 4.0 * error >= spacing.size || gap.size == 0.0 {
        return Some((spacing, 0.0));
    }
    (count > 0.0 && (gap.size - count * spacing.size).abs() <= error).then(|| {
        let refined = Gap { size: gap.size / count, error: gap.error / count };
        let best = if refined.error < spacing.error { refined } else { spacing };
        (best, evidence(spacing, count, error))
    })
}

/// WebAssembly has an instruction for `floor`, and none for `round`.
fn nearest_multiple(gap: Gap, spacing: Gap) -> f64 {
    (gap.size / spacing.size + 0.5).floor()
}

/// The same difference twice shows nothing: a function returns to its value once a probe is over.
fn evidence(spacing: Gap, count: f64, error: f64) -> f64 {
    if count > 1.0 { libm::log(spacing.size / (2.0 * error)).max(0.0) } else { 0.0 }
}

/// Euclid's algorithm, for as long as the errors allow.
fn common_divisor(first: Gap, second: Gap) -> (Gap, f64) {
    let (mut large, mut small) =
        if first.size >= second.size { (first, second) } else { (second, first) };
    loop {
        let count = nearest_multiple(large, small);
        let rest = Gap {
            size: (large.size - count * small.size).abs(),
            error: large.error + count * small.error,
        };
        if rest.size.partial_cmp(&rest.error).is_none_or(|order| order.is_le()) {
            return (small, evidence(small, count, rest.error));
        }
        (large, small) = (small, rest);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn after(read: impl Fn(f64) -> f64, step: f64, seed: u64) -> Lattice {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut lattice = Lattice::new(read(1.5));
        for _ in 0..8 {
            let value = read(1.5 + step * random.f64());
            lattice.observe(value, 2.0 * f64::EPSILON * value.abs());
        }
        lattice
    }

    #[test]
    fn finds_the_spacing_in_any_units_and_never_rules_it_out() {
        for seed in 0..200 {
            let spacing = 0.3 * 2f64.powi(-26);
            let converted = after(|x| 0.3 * ((1e8 + x) - (1e8 + 1.7)), 1e-6, seed);
            let printed = after(|x| 1.8 * (x * 100.0).round() / 100.0, 1.0, seed);
            for (lattice, spacing) in [(converted, spacing), (printed, 0.018)] {
                let ratio = lattice.spacing() / spacing;
                assert!((0.999..3.001).contains(&ratio), "seed {seed}: {ratio}");
                assert!(lattice.coarsest() >= 0.999 * spacing, "seed {seed}");
            }
        }
    }

    #[test]
    fn finds_none_in_clean_values() {
        for seed in 0..2000 {
            let lattice = after(f64::exp, [1e-7, 1e-3, 1.0][seed as usize % 3], seed);
            assert!(lattice.spacing() == 0.0 && lattice.coarsest() < 1e-6, "seed {seed}");
        }
    }
}
