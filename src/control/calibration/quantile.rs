//! From held-out errors to the number of standard deviations that a bar must span.

/// `worst` has each window's largest error, in standard deviations, of so many `errors` in all.
/// The second result says whether the windows were too few, so that a normal law was assumed.
///
/// With exchangeable windows, a new one exceeds the k-th largest of n with a chance of k / (n + 1).
/// Here one surprise spoils up to `horizon` windows in a row, which makes k uncertain by about
/// √(k horizon). That much is taken off it.
pub fn bar_factor(
    mut worst: Vec<f64>,
    risk: f64,
    horizon: usize,
    errors: usize,
    independent_windows: f64,
) -> (f64, bool) {
    worst.sort_by(|a, b| b.total_cmp(a));
    let rank = (risk * (worst.len() + 1) as f64) as usize;
    match rank.checked_sub((rank * horizon).isqrt().max(horizon)) {
        Some(above) => (worst[above], false),
        None => {
            // Bonferroni's inequality, over both sides of every error.
            let normal = student_quantile(risk / (2 * errors) as f64, independent_windows);
            (normal.max(worst[rank.saturating_sub(1)]), true)
        }
    }
}

/// What Student's t exceeds with this chance, by Fisher's expansion (Abramowitz and Stegun, 26.7.5).
fn student_quantile(chance: f64, degrees: f64) -> f64 {
    let (mut low, mut z) = (0.0, 10.0);
    for _ in 0..50 {
        let middle = f64::midpoint(low, z);
        let tail = libm::erfc(middle / std::f64::consts::SQRT_2) / 2.0;
        *if tail > chance { &mut low } else { &mut z } = middle;
    }
    let square = z * z;
    let second = (5.0 * square * square + 16.0 * square + 3.0) / (96.0 * degrees * degrees);
    z * (1.0 + (square + 1.0) / (4.0 * degrees) + second)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_match_the_tables() {
        assert!((student_quantile(0.025, 1e9) - 1.959_964).abs() < 1e-6);
        assert!((student_quantile(0.001, 30.0) - 3.385).abs() < 2e-3);
    }
}
