/// The largest t with `curvature * t² + slope * t <= slack`; the first and last are not negative.
pub fn positive_root(curvature: f64, slope: f64, slack: f64) -> f64 {
    if !(curvature.is_finite() && slope.is_finite()) {
        return 0.0;
    }
    let root = (slope * slope + 4.0 * curvature * slack).sqrt();
    match (slope > 0.0, curvature > 0.0) {
        (true, _) => 2.0 * slack / (slope + root),
        (false, true) => (root - slope) / (2.0 * curvature),
        (false, false) => f64::INFINITY,
    }
}
