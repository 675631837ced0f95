//! A binary column, by a shortcut for its separation factor: most profit within its purities.

use super::{Dial, Optimum, Plant, Shape};

pub const PLANT: Plant = Plant {
    name: "distillation",
    shape: Shape::Smooth,
    is_held_out: false,
    dials: &[
        Dial::new(75.0, [60.0, 160.0], 0.5), // feed, kmol/h
        Dial::new(4.5, [2.0, 6.0], 0.02),    // reflux ratio
        Dial::new(45.0, [40.0, 50.0], 0.05), // distillate, % of the feed
        Dial::new(1.5, [1.0, 3.0], 0.01),    // pressure, bar
    ],
    noise: &[1.6, 0.047, 0.097, 0.38, 0.54],
    optimum: Optimum { objective: -495.4053, x: &[160.0, 2.18809, 45.00337, 1.078963] },
    optimum_after_drift: Optimum {
        objective: -450.8356,
        x: &[157.1613, 2.68064, 44.5333, 1.656211],
    },
    truth,
};

const LIGHT_IN_FEED: f64 = 0.45;
const STAGES: i32 = 12;

/// Cost ($/h); the impurity of the top and of the bottom, flooding, and the steam valve (all %).
fn truth(x: &[f64]) -> Vec<f64> {
    let (feed, reflux, cut, pressure) = (x[0], x[1], x[2] / 100.0, x[3]);
    let volatility = 2.3 * pressure.powf(-0.08);
    let separation = (volatility / (1.0 + 1.0 / (reflux * LIGHT_IN_FEED)).sqrt()).powi(STAGES);
    let top = light_in_top(separation, cut);
    let bottom = (LIGHT_IN_FEED - cut * top) / (1.0 - cut);
    let vapour = (reflux + 1.0) * cut * feed;
    let boiling_point = 105.0 + 30.0 * pressure.ln();
    vec![
        0.7 * vapour - feed * (30.0 * cut + 12.0 * (1.0 - cut) - 16.0),
        100.0 * (1.0 - top) - 6.0,
        100.0 * bottom - 6.0,
        100.0 * vapour / (260.0 * pressure.sqrt()) - 85.0,
        100.0 * vapour / (11.0 * (150.0 - boiling_point)) - 90.0,
    ]
}

/// The separation factor and the mass balance make a quadratic, of which this is the root below 1.
fn light_in_top(separation: f64, cut: f64) -> f64 {
    let square = (separation - 1.0) * cut;
    let linear = (separation - 1.0) * (cut + LIGHT_IN_FEED) + 1.0;
    let constant = separation * LIGHT_IN_FEED;
    2.0 * constant / (linear + (linear * linear - 4.0 * square * constant).sqrt())
}
