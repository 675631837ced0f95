//! What chatter and combustion noise have in common.

/// The amplitude of an oscillator that is shaken at random and whose growth saturates.
///
/// `damping` is 1 without feedback and 0 at the edge of stability. Well inside that edge the
/// amplitude is `forced / sqrt(damping)`; beyond it, a limit cycle of `cycle * sqrt(-damping)`.
pub fn amplitude(damping: f64, forced: f64, cycle: f64) -> f64 {
    cycle * ((damping.hypot(2.0 * forced / cycle) - damping) / 2.0).sqrt()
}
