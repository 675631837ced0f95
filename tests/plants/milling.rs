//! A slender end mill on the flank of a stability lobe: most metal removed without chatter.

use std::f64::consts::PI;

use super::oscillation::amplitude;
use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "milling",
    shape: Shape::Steep,
    is_held_out: false,
    dials: &[
        Dial::new(12000.0, [10500.0, 16500.0], 25.0), // spindle, rpm
        Dial::new(0.8, [0.3, 6.3], 0.02),             // depth, mm
        Dial::new(0.06, [0.03, 0.18], 0.001),         // feed per tooth, mm
    ],
    noise: &[0.6, 0.26, 3.4, 0.024],
    optimum: Optimum { objective: -134.743, x: &[15644.44, 3.441541, 0.1042755] },
    optimum_after_drift: Optimum { objective: -93.68412, x: &[15724.29, 3.491758, 0.07109507] },
    truth,
};

const TEETH: f64 = 3.0;
const NATURAL_HERTZ: f64 = 900.0;
const DAMPING_RATIO: f64 = 0.03;

/// Removal (cm³/min), negated; vibration (µm), the edge's temperature (°C), and roughness (µm).
fn truth(x: &[f64]) -> Vec<f64> {
    let (rpm, depth, feed) = (x[0], x[1], x[2]);
    let passing = TEETH * rpm / 60.0 / NATURAL_HERTZ;
    let forced = 1.5 + 4.0 * depth * feed / (1.0 - passing * passing);
    vec![
        -0.008 * TEETH * rpm * depth * feed,
        amplitude(1.0 - depth / stable_depth(passing), forced, 150.0) - 16.0,
        420.0 * (rpm / 12_000.0).powf(0.6) * (feed / 0.06).powf(0.2) - 550.0,
        0.3 + 90.0 * feed * feed - 1.6,
    ]
}

/// On the lobe with one whole wave between teeth. Frequencies are over the natural one.
fn stable_depth(passing: f64) -> f64 {
    let waves =
        |chatter: f64| 1.5 + (2.0 * DAMPING_RATIO * chatter).atan2(chatter * chatter - 1.0) / PI;
    let (mut low, mut high) = (1.0, 2.0);
    for _ in 0..52 {
        let middle = f64::midpoint(low, high);
        if middle < passing * waves(middle) { low = middle } else { high = middle }
    }
    let detuning = low * low - 1.0;
    5.5 * (detuning + (2.0 * DAMPING_RATIO * low).powi(2) / detuning)
}
